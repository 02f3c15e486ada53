//! Loading, checking, drawing, filming and searching in one call.

use super::options::{Options, forgive};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::proof::report::Report;
use crate::request::{
    CheckRequest, FilmRequest, LoadRequest, Look, Search, SearchRequest, StillRequest, Trace,
    TraceRequest, Word,
};
use crate::system::System;
use std::path::Path;

impl System {
    /// Loads a file in any of the known formats, or the gallery system of this name. Of a file
    /// with several entries it takes the first.
    ///
    /// ```
    /// let levy = scenery::System::load("levy")?;
    /// assert_eq!(levy.name(), "Lévy curve");
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path_or_name, &Options::new())
    }

    /// Loads the entry of this name from a Fractint or IFStile file.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("two.ifs");
    /// std::fs::write(&path, "a { .5 0 0 .5 0 0 1 }\nb { .4 0 0 .4 1 0 1 }").unwrap();
    /// assert_eq!(scenery::System::load_entry(&path, "b")?.name(), "b");
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn load_entry(path: impl AsRef<Path>, entry: &str) -> Result<Self> {
        Self::load_with(path, &Options::new().with("entry", entry))
    }

    /// Like [`Self::load`], with the options of a [`LoadRequest`].
    pub fn load_with(path_or_name: impl AsRef<Path>, options: &Options) -> Result<Self> {
        options
            .request::<LoadRequest>()?
            .load(path_or_name, &options.watch)
    }

    /// Reads a text in any of the known formats, with the options of [`Self::load_with`].
    ///
    /// ```
    /// let options = scenery::Options::new().with("columns", "a,b,e,c,d,f");
    /// let halves = scenery::System::from_text("1/2 0 0 0 1/2 0\n1/2 0 1 0 1/2 0", &options)?;
    /// assert_eq!(halves.points(2)?.len(), 2);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn from_text(text: &str, options: &Options) -> Result<Self> {
        options.request::<LoadRequest>()?.read(text, &options.watch)
    }

    /// Reads the text of a system file.
    ///
    /// ```
    /// let thirds = scenery::System::from_toml("f = ['z/3', 'z/3 + 2/3']")?;
    /// assert!(thirds.is_exact());
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self> {
        LoadRequest::read_toml(text)
    }

    /// Decides the open set condition and all else that the default budgets allow.
    ///
    /// ```
    /// let report = scenery::System::load("cantor")?.check()?;
    /// assert_eq!((report.cantor, report.connected), (Some(true), Some(false)));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn check(&self) -> Result<Report> {
        CheckRequest::default().check(self, &Watch::default())
    }

    /// Like [`Self::check`], with the options of a [`CheckRequest`].
    pub fn check_with(&self, options: &Options) -> Result<Report> {
        let mut request: CheckRequest = options.request()?;
        let conflicts = request.conflicts();
        forgive(&mut request, &conflicts, &["thorough"], &options.watch);
        request.check(self, &options.watch)
    }

    /// The neighbour graph as `check --graph` writes it in JSON, with the option `budget`.
    pub fn graph_json(&self, options: &Options) -> Result<String> {
        let request: CheckRequest = options.request_of(|key| key == "budget")?;
        Ok(request.graph(self, &options.watch)?.to_json())
    }

    /// The evidence for the verdict as `check --certificate` writes it, with the option `budget`.
    pub fn certificate_json(&self, options: &Options) -> Result<String> {
        let request: CheckRequest = options.request_of(|key| key == "budget")?;
        request.certificate(self, &options.watch)
    }

    /// The steps of a magnification, with the options of a [`TraceRequest`].
    pub fn trace(&self, options: &Options) -> Result<Trace> {
        options
            .request::<TraceRequest>()?
            .trace(self, &options.watch)
    }

    /// Draws what `scenery render` does, with the options of a [`StillRequest`] other than `size` and `force`.
    ///
    /// ```
    /// let options = scenery::Options::new().with("at", "0.5,0").with("span", "1e-40").with("palette", "ember");
    /// assert_eq!(scenery::System::load("gasket")?.draw(64, 48, &options)?.width(), 64);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn draw(&self, width: u32, height: u32, options: &Options) -> Result<Image> {
        let mut request = options.still(width, height)?;
        let conflicts = request.conflicts(self);
        forgive(&mut request, &conflicts, Look::PHOTO_KEYS, &options.watch);
        request.draw(self, &options.watch)
    }

    /// Writes the file that `scenery render` does, with the options of a [`StillRequest`].
    pub fn render(&self, path: impl AsRef<Path>, options: &Options) -> Result<()> {
        options
            .request::<StillRequest>()?
            .save(self, path, &options.watch)
    }

    /// Records a film as `scenery record` does, and returns its warnings. The options are those of a [`FilmRequest`].
    /// The seed is 0 unless given. The same call resumes a film that was interrupted.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("levy.gif");
    /// let options = scenery::Options::new().with("word", "1,2").with("size", "48x27").with("frames-per-step", 3);
    /// scenery::System::load("levy")?.record(&path, &options)?;
    /// assert!(path.exists());
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn record(&self, path: impl AsRef<Path>, options: &Options) -> Result<Vec<String>> {
        let watch = options.watch.with_own_remarks();
        let mut request: FilmRequest = options.request()?;
        // An empty word asks for nothing, and so conflicts with nothing.
        request
            .route
            .word
            .take_if(|word| *word == Word::Letters(Vec::new()));
        let conflicts = request.conflicts();
        forgive(
            &mut request,
            &conflicts,
            &["steps", "choose", "frames-per-step"],
            &watch,
        );
        request.record(self, path, &watch)?;
        Ok(watch.warnings())
    }
}

impl Search {
    /// Starts with the options of a [`SearchRequest`].
    ///
    /// ```
    /// let options = scenery::Options::new().with("g", "1 + i").with("maps", 2).with("neighbours", "41");
    /// let levy = scenery::Search::new(&options)?.next().unwrap()?;
    /// assert_eq!(levy.check()?.proper_neighbours, Some(41));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn new(options: &Options) -> Result<Self> {
        let mut request: SearchRequest = options.request()?;
        let conflicts = request.conflicts();
        forgive(&mut request, &conflicts, &["tries", "seed"], &options.watch);
        let mut search = request.search(&options.watch)?;
        // Options that were interrupted stay so, and must not keep the iterator from going on.
        search.watch = Watch::default();
        Ok(search)
    }

    /// The next find. It can be interrupted through `options`, and then asked for again.
    pub fn next_with(&mut self, options: &Options) -> Result<Option<System>> {
        options.warn_of_all();
        Ok(self.next_find(&options.watch)?.map(|find| find.system))
    }
}
