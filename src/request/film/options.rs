//! The options of a film, and all of its defaults.

use super::target::MorphTarget;
use crate::base::error::{Result, bail};
use crate::base::watch::Watch;
use crate::film::plan::Film;
use crate::film::rate::Rate;
use crate::film::spelling::{self, Length};
use crate::picture::size::Size;
use crate::render::style::{Colouring, Effort, Style};
use crate::render::tiles::Tiles;
use crate::request::field::{Conflict, Request, request};
use crate::request::look::Look;
use crate::request::route::{Route, Seed, Window, Word};
use crate::steering::letters::Chooser;
use crate::system::System;
use crate::zoom::word;
use std::ops::Range;

/// A film's word is held in memory and written into its recipe, which bounds its length.
const MOST_STEPS: u64 = 100_000_000;
/// A film that is told no length has so many steps. With `densest`, it goes so far beyond the densest place.
pub(super) const STEPS: u64 = 10;

request! {
    /// A film of a magnification, as `scenery record` makes it.
    ///
    /// ```
    /// use scenery::{FilmRequest, Size, System, Watch};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("levy.gif");
    ///
    /// let mut request = FilmRequest::default();
    /// request.size = Some(Size { width: 48, height: 27 });
    /// request.route.steps = Some(2);
    /// request.frames_per_step = Some(3);
    /// let recorded = request.record(&System::load("levy")?, &path, &Watch::default())?;
    /// assert_eq!(recorded.frames, 6);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub struct FilmRequest {
        /// The way that the film takes.
        route: Route,
        /// The window that it ends at, in place of a route.
        window: Window,
        /// The colours and the camera.
        look: Look,
        "" {
            /// In pixels
            size: Size = Size { width: 1280, height: 720 }, "WxH";
            /// Frames for each magnification; with --at, for each doubling
            frames_per_step: u64 = 30, "K" in 1..=100_000;
            /// The film's length. Unless told where to go, it opens on the whole attractor and chooses scenically
            duration: f64, "SECONDS" in 0.01..=86_400.0;
            /// Magnify N steps before filming; --steps counts them too
            skip: u64 = 0, "N" in 0..=MOST_STEPS;
            /// Film a seamless loop of the repeated word
            looped as "loop": bool = false;
            /// Frames a second in an animation or a video, such as 24 or 29.97
            frame_rate as "fps": f64 = 30.0, "RATE" in 1.0..=240.0;
            /// Draw each frame from its own points, and not from key pictures or by rays; --quality does so too
            direct: bool = false;
            /// Write only the frames from A to B - 1
            frames: Range<u64>, "A..B";
            /// Replace what exists under the same name
            force: bool = false;
        }
        "Direction" {
            /// Play backwards, and so zoom out
            reverse: bool = false;
            /// Start and end gently
            ease: bool = false;
            /// Over the whole film, roll the camera anticlockwise by this angle; in space, go round the set by it
            turn: f64 = 0.0, "DEGREES" in -36_000.0..=36_000.0;
            /// Start a flight far enough away to show the whole set [default: on]
            approach: bool, "on|off";
            /// Instead of magnifying, turn the whole attractor into that of this gallery system or file; with --loop, and back
            morph: MorphTarget, "SYSTEM";
            /// One system of that file, by name or by number
            morph_entry: String, "NAME";
        };
        short_forms {
            /// A whole number of frames a second, in place of `frame_rate`.
            fps: u64 => frame_rate by |fps| fps as f64;
        }
    }
}

/// The style of a film that asks for none.
pub fn plain_style() -> Style {
    Style {
        colouring: Colouring::Piece,
        effort: Effort::Frame,
        ..Style::default()
    }
}

pub(super) fn refuse_too_many(steps: Option<u64>) -> Result<()> {
    if let Some(steps) = steps.filter(|&steps| steps > MOST_STEPS) {
        bail!(Limit: "{steps} steps are past the limit of {MOST_STEPS} for a film");
    }
    Ok(())
}

impl FilmRequest {
    /// The film of a request that is resolved, and so leaves nothing open.
    pub(super) fn film(&self, system: &System) -> Result<Film> {
        let word = self.route.letters(system, &Watch::default())?;
        Ok(Film {
            rule: self.route.rule(word),
            steps: self.route.steps,
            location: self.window.parse()?,
            duration: self.duration,
            skip: self.skip(),
            looped: self.looped(),
            reverse: self.reverse(),
            ease: self.ease(),
            turn: self.turn(),
            approach: self.approach == Some(true) && self.can_approach(),
            frames_per_step: self.frames_per_step(),
            size: self.size().within_limits()?,
            style: Style {
                is_direct: self.direct() || self.look.quality.is_some(),
                ..self.look.over(plain_style())
            },
            fps: self.rate(),
            budget: self.route.budget(),
        })
    }

    pub(super) fn rate(&self) -> Rate {
        Rate::new(self.frame_rate())
    }

    pub(crate) fn conflicts(&self) -> Vec<Conflict> {
        let mut conflicts = match self.morph {
            Some(_) => self.conflicts_with_a_morph(),
            None => self.window.conflicts(self, &["choose"]),
        };
        if self.duration.is_some() {
            conflicts.extend(Conflict::of(
                self,
                &["frames-per-step"],
                "--duration, which sets the number of frames",
            ));
        }
        if self.looped() && self.morph.is_none() {
            conflicts.extend(self.conflicts_with_a_loop());
        }
        conflicts
    }

    fn conflicts_with_a_loop(&self) -> Vec<Conflict> {
        let keys: &[&str] = if self.route.choose().is_random() {
            &["steps", "choose"]
        } else {
            &["steps"]
        };
        Conflict::of(
            self,
            keys,
            "--loop, as a loop repeats its word and finds its own length",
        )
    }

    /// The request with all that was left open decided, except a fresh seed. `recipe` is the film that it changes, if any.
    pub(super) fn resolve(
        &self,
        system: &System,
        recipe: Option<&Self>,
        watch: &Watch,
    ) -> Result<Self> {
        self.check_limits()?;
        let mut film = recipe.map_or_else(|| self.clone(), |recipe| self.over(recipe));
        // What the recipe morphs into conflicts with this request as if that had asked for it.
        Conflict::refuse(
            &Self {
                morph: film.morph.clone(),
                ..self.clone()
            }
            .conflicts(),
        )?;
        if recipe.is_some_and(Self::looped) && film.morph.is_none() {
            Conflict::refuse(&self.conflicts_with_a_loop())?;
        }
        self.size().within_limits()?;
        system.geometry()?;
        self.look.warn_of_idle_options(system, watch)?;
        if self.morph_entry.is_some() && !matches!(self.morph, Some(MorphTarget::Named(_))) {
            watch.warn("--morph-entry does nothing here, as --morph names no file");
        }
        if film.morph.is_some() {
            return self.resolve_morph(film, system, watch);
        }
        if let Some(location) = film.window.location(system, watch)? {
            film.window = Window::of(&location);
        }
        let is_tiling = Tiles::find(system, watch)?.is_some();
        let mut style = self.resolve_style(&film, system, recipe);
        // Outlines that would change no frame must not make it another film.
        style.outlines &= is_tiling;
        film.look = Look::of(&style);
        if self.approach.is_some() && !film.can_approach() {
            watch.warn("--approach does nothing here, as the film is no flight from the whole set");
        }
        film.approach = Some(film.can_approach() && film.approach != Some(false));
        if film.route.choose.is_none() && film.duration.is_some() && !film.window.is_given() {
            // Scenic choice would keep to the edge of a tiling.
            let shows_tiles = is_tiling && Tiles::are_wanted(&style);
            film.route.choose = Some(if shows_tiles {
                Chooser::Greedy
            } else {
                Chooser::Scenic
            });
        }
        self.warn_of_idle_choice(&film, watch);
        film.route = film.resolve_route(system, watch)?;
        Ok(film)
    }

    fn can_approach(&self) -> bool {
        self.look.flight == Some(true) && self.skip() == 0 && !self.looped()
    }

    /// Warns of a chooser, a weight or a seed that `film`, which is this request over its recipe, has no use for.
    fn warn_of_idle_choice(&self, film: &Self, watch: &Watch) {
        let route = &film.route;
        let is_all_word = match &route.word {
            Some(Word::Letters(word)) if !word.is_empty() => {
                route.steps.is_none_or(|steps| steps <= word.len() as u64)
            }
            _ => false,
        };
        let has_no_choice =
            film.window.is_given() || film.looped() || is_all_word && route.choose().is_random();
        if !has_no_choice {
            return self.route.warn_of_idle_weight(route.choose(), watch);
        }
        let mut idle = vec!["weight"];
        if self.route.seed != Some(Seed::Fresh) {
            idle.push("seed");
        }
        if route.choose().is_random() {
            idle.push("choose");
        }
        for key in self.given(&idle) {
            watch.warn(format!(
                "--{key} does nothing here, as this film chooses no subpiece"
            ));
        }
    }

    /// A recipe's options with these in their place. An option also displaces those that it would conflict with.
    fn over(&self, recipe: &Self) -> Self {
        let mut kept = recipe.clone();
        if self.window.is_given() {
            kept.route.word = None;
        }
        if self.window.is_given() || self.route.word.is_some() || self.route.steps.is_some() {
            kept.window = Window::default();
        }
        if self.route.word.is_some() {
            kept.route.steps = None;
        }
        // Where a recipe could not approach, it says so only for that reason.
        if !recipe.can_approach() {
            kept.approach = None;
        }
        if self.frames_per_step.is_some() {
            kept.duration = None;
        }
        let mut changed = self.clone();
        changed.route.seed.take_if(|seed| *seed == Seed::Fresh);
        changed.look = Look::of(&self.look.over(recipe.look.over(plain_style())));
        changed.or(kept)
    }

    /// The style of `film`, which is this request over its recipe. In space it flies, unless something speaks against that.
    fn resolve_style(&self, film: &Self, system: &System, recipe: Option<&Self>) -> Style {
        let recipe_flies = recipe.and_then(|recipe| recipe.look.flight);
        let look = Look {
            flight: recipe_flies,
            ..film.look.clone()
        };
        let mut style = look.over(plain_style()).facing(system);
        let may_fly = recipe_flies != Some(false)
            && !self.look.places_camera()
            && self.turn() == 0.0
            && !film.window.is_given();
        style.orbit.flies = self
            .look
            .flight
            .unwrap_or_else(|| may_fly && Film::can_fly(system, &style));
        style
    }

    /// The route with its letters and its length. A film with only a duration keeps no steps, and takes as many as fill it.
    pub(super) fn resolve_route(&self, system: &System, watch: &Watch) -> Result<Route> {
        let mut rule = self.route.rule(self.route.letters(system, watch)?);
        word::pieces(system, &rule.word)?;
        let densest_place = self.route.densest_place(system, watch)?;
        let to_densest = densest_place
            .as_ref()
            .map_or(Vec::new(), |place| place.densest.word.clone());
        let is_densest = rule.chooser == Chooser::Densest;
        let steps = match self.route.steps {
            _ if self.window.is_given() => Some(0),
            Some(steps) => Some(steps),
            None if is_densest => {
                Some((rule.word.len() + to_densest.len()) as u64 + self.skip() + STEPS)
            }
            None if !rule.word.is_empty() => Some(rule.word.len() as u64),
            None if self.duration.is_some() => None,
            None => Some(self.skip() + STEPS),
        };
        refuse_too_many(steps)?;
        if let Some(steps) = steps.filter(|_| is_densest) {
            // A later release may find a denser way, so the recipe gets the letters themselves.
            rule.word = if self.looped() {
                [rule.word, to_densest].concat()
            } else {
                spelling::spell(
                    system,
                    rule.clone(),
                    densest_place,
                    Length::Steps(steps as usize),
                    watch,
                )?
                .word
            };
            rule.chooser = Chooser::Greedy;
        }
        Ok(Route {
            word: Some(Word::of(&rule.word)),
            steps,
            choose: Some(rule.chooser),
            ..self.route.clone()
        })
    }
}
