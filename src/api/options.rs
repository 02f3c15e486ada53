//! Options by the names that the command line and recipes give them.

use crate::base::error::{Result, bail};
use crate::base::text;
use crate::base::watch::Watch;
use crate::picture::size::Size;
use crate::request::StillRequest;
use crate::request::field::{Conflict, Request};
use indexmap::IndexMap;
use std::fmt::Display;

/// A way to fill in a request by the names of the command's options, without their dashes, and by texts.
/// Each function that takes them names its own, and refuses others.
///
/// ```
/// let options = scenery::Options::new().with("quick", true).with("budget", 1000);
/// assert_eq!(scenery::System::load("levy")?.check_with(&options)?.proper_neighbours, Some(41));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    values: IndexMap<String, String>,
    pub(super) watch: Watch,
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.values.fmt(f)
    }
}

impl Options {
    /// None at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same with one more. A switch is `true` or `false`.
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.values
            .insert(name.replace('_', "-"), value.to_string());
        self
    }

    /// Ends, from any thread, the work that has these options or a clone of them. It fails as [`crate::ErrorKind::Interrupted`].
    ///
    /// ```
    /// let options = scenery::Options::new();
    /// options.interrupt();
    /// let error = scenery::System::load("levy")?.check_with(&options).unwrap_err();
    /// assert_eq!(error.kind(), scenery::ErrorKind::Interrupted);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn interrupt(&self) {
        self.watch.stop();
    }

    /// The warnings of all work that had these options or a clone of them, each once.
    ///
    /// ```
    /// let options = scenery::Options::new().with("azimuth", 50);
    /// scenery::System::load("gasket")?.draw(32, 32, &options)?;
    /// assert!(options.warnings()[0].contains("not in space"));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<String> {
        self.watch.warnings()
    }

    /// A request with these options.
    pub(super) fn request<R: Request>(&self) -> Result<R> {
        self.request_of(|_| true)
    }

    /// The same for a function that takes only some of the request's options.
    pub(super) fn request_of<R: Request>(&self, takes: impl Fn(&str) -> bool) -> Result<R> {
        let mut request = R::default();
        if self.values.is_empty() {
            return Ok(request);
        }
        let mut fields = request.fields();
        fields.retain(|field| takes(&field.key));
        for (name, typed) in &self.values {
            let Some(field) = fields.iter_mut().find(|field| field.key == *name) else {
                let known: Vec<&str> = fields.iter().map(|field| &*field.key).collect();
                bail!(
                    "there is no option `{}` here; there are {}",
                    text::excerpt(name),
                    known.join(", ")
                );
            };
            field
                .slot
                .set(typed)
                .map_err(|e| e.about(format!("`{name}`")))?;
        }
        drop(fields);
        Ok(request)
    }

    /// The request for an image of this size. An image is no file, so there is nothing to `force`.
    pub(super) fn still(&self, width: u32, height: u32) -> Result<StillRequest> {
        let mut request: StillRequest = self.request_of(|key| !["size", "force"].contains(&key))?;
        request.size = Some(Size {
            width: width as usize,
            height: height as usize,
        });
        Ok(request)
    }

    /// For a function that takes options only so that it can be interrupted.
    pub(super) fn warn_of_all(&self) {
        for name in self.values.keys() {
            self.watch.warn(format!(
                "the option `{}` does nothing here",
                text::excerpt(name)
            ));
        }
    }
}

/// Takes the options with these keys out of their conflicts, and warns that they are ignored.
///
/// A request refuses a conflict. But functions that take [`Options`] were released as ignoring some, and must keep working.
pub(super) fn forgive(
    request: &mut impl Request,
    conflicts: &[Conflict],
    keys: &[&str],
    watch: &Watch,
) {
    for mut field in request.fields() {
        let conflict = conflicts.iter().find(|conflict| conflict.key == field.key);
        if let Some(Conflict { key, other }) = conflict.filter(|_| keys.contains(&&*field.key)) {
            watch.warn(format!(
                "--{key} is ignored, for it cannot be used with {other}"
            ));
            field.slot.clear();
        }
    }
}
