//! Running a film request: from its recipe to its files, taking up what an earlier run has left.

use super::options::FilmRequest;
use super::recipe::Recipe;
use crate::base::error::{Error, Result, bail};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::film::camera_path::CameraPath;
use crate::film::destination::{Destination, Format};
use crate::film::drawer::Drawer;
use crate::film::frame_folder::{FrameFolder, RECIPE};
use crate::film::morph::Morph;
use crate::film::script::Script;
use crate::formats::decode;
use crate::request::field::Request;
use crate::request::load::LoadRequest;
use crate::request::route::Seed;
use crate::system::System;
use rayon::ThreadPool;
use std::ops::Range;
use std::path::{Path, PathBuf};

const ALL_FRAMES: Range<u64> = 0..u64::MAX;

/// What a film is made of.
pub enum Filmed {
    System(System),
    /// An earlier film, which the request may change.
    Recipe(Box<Recipe>),
}

impl Filmed {
    /// Reads a recipe, or else a system as `load` says.
    pub fn load(path_or_name: &Path, load: &LoadRequest, watch: &Watch) -> Result<Self> {
        if !path_or_name.is_file() && path_or_name != Path::new("-") {
            return load.load(path_or_name, watch).map(Self::System);
        }
        // Standard input can be read only once.
        let bytes = decode::read(path_or_name)?;
        match Recipe::in_bytes(&bytes, path_or_name)? {
            Some(recipe) => {
                for key in load.given(&["entry", "snap", "columns"]) {
                    watch.warn(format!(
                        "--{key} does nothing here, as a recipe holds its system as it was read"
                    ));
                }
                Ok(Self::Recipe(recipe.into()))
            }
            None => load
                .pick(&load.open_bytes(&bytes, path_or_name)?, watch)
                .map(Self::System),
        }
    }
}

/// What a run has done for a film.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recorded {
    /// The frames of the whole film.
    pub frames: u64,
    /// The frames that this run drew, and did not find from an earlier one.
    pub drawn: u64,
    /// Whether the film now has all its frames, and its animation or video if it is one.
    pub complete: bool,
    /// Whether this run made the animation or the video.
    pub assembled: bool,
    /// The seed in its recipe.
    pub seed: u64,
}

/// A film that is ready to be drawn.
pub struct Recording {
    recipe: Recipe,
    script: Script,
    destination: Destination,
    existing: Existing,
    /// The frames asked for that the film has.
    range: Range<u64>,
}

impl FilmRequest {
    /// Films a system into a folder of frames, or a .gif, .apng, .mp4 or .webm file, and writes the recipe with it.
    /// The same call resumes a film that was interrupted.
    pub fn record(
        &self,
        system: &System,
        path: impl AsRef<Path>,
        watch: &Watch,
    ) -> Result<Recorded> {
        self.prepare(&Filmed::System(system.clone()), path.as_ref(), watch)?
            .run(None, watch)
    }

    /// Records the film of a recipe, with the options of this request in place of the recipe's own.
    pub fn replay(
        &self,
        recipe: &Recipe,
        path: impl AsRef<Path>,
        watch: &Watch,
    ) -> Result<Recorded> {
        self.prepare(&Filmed::Recipe(recipe.clone().into()), path.as_ref(), watch)?
            .run(None, watch)
    }

    /// Refuses a name that no film can have, before any work.
    pub(crate) fn admit_path(path: &Path) -> Result<()> {
        Destination::new(path).map(drop)
    }

    /// Refuses all that can be refused before any frame is drawn.
    pub(crate) fn prepare(&self, filmed: &Filmed, path: &Path, watch: &Watch) -> Result<Recording> {
        let destination = Destination::new(path)?;
        let recipe = self.recipe(filmed, &destination, watch)?.as_read()?;
        let system = recipe.system()?;
        let film = recipe.options.film(&system)?;
        let range = self.frames.clone().unwrap_or(ALL_FRAMES);
        if let Some(format) = destination.format {
            format.admit(&film)?;
        }
        // A machine that only draws some of the frames needs no ffmpeg.
        if let Some(Format::Video(codec)) = destination.format.filter(|_| range == ALL_FRAMES) {
            codec.try_out()?;
        }
        let script = match recipe.options.morph_target(watch)? {
            Some(target) => Script::Morph(Morph::new(&system, &target, film, watch)?.into()),
            None => Script::Magnification(CameraPath::new(system, film, watch)?.into()),
        };
        if range.start >= script.frames() {
            bail!(
                "--frames starts at {}, but the film has only {} frames",
                range.start,
                script.frames()
            );
        }
        let recording = Recording {
            range: range.start..range.end.clamp(range.start, script.frames()),
            existing: Existing::by_force(self.force()),
            recipe,
            script,
            destination,
        };
        recording.refuse_taken_names()?;
        Ok(recording)
    }

    fn recipe(&self, filmed: &Filmed, destination: &Destination, watch: &Watch) -> Result<Recipe> {
        let (system, earlier) = match filmed {
            Filmed::System(system) => (system.clone(), None),
            Filmed::Recipe(recipe) => (recipe.system()?, Some(&recipe.options)),
        };
        let recipe = Recipe {
            is_older: false,
            options: self.resolve(&system, earlier, watch)?,
            system: system.definition().clone(),
        };
        let seed = recipe.options.route.seed;
        let is_fresh = seed == Some(Seed::Fresh)
            && recipe.options.morph.is_none()
            && recipe.options.film(&system)?.is_random();
        // The same command must resume, and the parts of a film must agree. So an earlier run's seed is taken over, and
        // so is the way in which an earlier release drew.
        let beside = || {
            destination
                .format
                .and_then(|_| stored(&destination.recipe_beside()))
        };
        if let Some(begun) = stored(&destination.folder().join(RECIPE)).or_else(beside) {
            let mut same = recipe.with_seed(if is_fresh {
                begun.seed()
            } else {
                Seed::fixed(seed)
            });
            if begun.is_older && !self.force() {
                same.options.direct = self.direct.or(begun.options.direct);
                same.options.approach = self.approach.or(begun.options.approach);
            }
            if begun.has_same_frames(&same) {
                return Ok(same);
            }
        }
        Ok(recipe.with_seed(if is_fresh {
            Seed::draw(seed, watch)
        } else {
            Seed::fixed(seed)
        }))
    }
}

/// The recipe at a path, if there is one that can be read. Any other file there counts as that of another film, and
/// so is not replaced unasked.
fn stored(path: &Path) -> Option<Recipe> {
    Recipe::load(path)
        .and_then(Recipe::with_densest_spelled)
        .ok()
}

impl Recording {
    fn refuse_taken_names(&self) -> Result<()> {
        let destination = &self.destination;
        if destination.format.is_none()
            || self.existing == Existing::Replace
            || self.was_assembled()
        {
            return Ok(());
        }
        match [&destination.path, &destination.recipe_beside()]
            .into_iter()
            .find(|file| file.exists())
        {
            Some(file) => Err(output::taken(file)),
            None => Ok(()),
        }
    }

    /// Whether an earlier run made this very film into one file, as the recipe beside that tells.
    fn was_assembled(&self) -> bool {
        let is_same = |stored: Recipe| {
            stored.has_same_frames(&self.recipe)
                && stored.options.rate() == self.recipe.options.rate()
        };
        self.destination.format.is_some()
            && stored(&self.destination.recipe_beside()).is_some_and(is_same)
    }

    /// Where the recipe lies while the film is unfinished.
    pub fn recipe_file(&self) -> PathBuf {
        self.destination.folder().join(RECIPE)
    }

    pub fn frames_asked_for(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// Draws on the threads of `pool`, or else on those of the caller's own pool, or else on the global ones.
    pub fn run(&self, pool: Option<&ThreadPool>, watch: &Watch) -> Result<Recorded> {
        let destination = &self.destination;
        let frames = self.script.frames();
        let mut recorded = Recorded {
            frames,
            drawn: 0,
            complete: true,
            assembled: false,
            seed: self.recipe.seed(),
        };
        for warning in self.script.warnings() {
            watch.warn(warning);
        }
        let was_assembled = self.was_assembled();
        if was_assembled && destination.path.exists() && self.existing == Existing::Keep {
            return Ok(recorded);
        }
        let text = self.recipe.text();
        let is_same_film =
            |file: &Path| stored(file).is_some_and(|stored| stored.has_same_frames(&self.recipe));
        let folder = FrameFolder::open(&destination.folder(), &text, is_same_film, self.existing)?;
        let advise_to_resume = |e: Error| {
            let kept = folder.path().display();
            e.advise(format!(
                "what is finished is kept in {kept}, and recording the same film again resumes"
            ))
        };
        recorded.complete = self.range == (0..frames);
        let format = destination.format.filter(|_| recorded.complete);
        let drawer = Drawer::new(&self.script, &folder, pool, watch);
        recorded.drawn = drawer
            .fill(self.range.clone(), format)
            .map_err(advise_to_resume)?;
        if let Some(format) = format {
            let draft = output::draft(&destination.path)?;
            drawer
                .assemble(format, &draft)
                .map_err(|e| advise_to_resume(e.in_file(destination.path.display())))?;
            let existing_recipe = if was_assembled {
                Existing::Replace
            } else {
                self.existing
            };
            output::write(
                &destination.recipe_beside(),
                text.as_bytes(),
                existing_recipe,
            )?;
            output::publish(draft, &destination.path, self.existing)?;
            folder.discard()?;
            recorded.assembled = true;
        }
        Ok(recorded)
    }
}
