//! The options of a still, and the method and the style that they come to.

use crate::base::choice::Choice;
use crate::base::error::{Error, Result, bail};
use crate::base::watch::Watch;
use crate::classic::figure::Figure;
use crate::picture::size::Size;
use crate::render::style::{Colouring, Style};
use crate::request::field::{Conflict, Request, request};
use crate::request::look::Look;
use crate::request::route::{Route, Window};
use crate::system::System;
use crate::system::camera::Camera;

/// How a still is made.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Stamp a point cloud at each piece, at any depth
    Stamp,
    /// The chaos game, coloured by visits
    Chaos,
    /// Apply all maps to a seed figure, round after round
    Deterministic,
}

impl Choice for Method {}

/// A parallel view of a system in space.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum View {
    /// Along the x-axis
    X,
    /// Along the y-axis
    Y,
    /// Along the z-axis
    Z,
    /// All three, side by side
    Axes,
}

impl Choice for View {}

request! {
    /// One picture: the whole attractor, the photo at a word, or a window. It is what `scenery render` draws.
    ///
    /// ```
    /// use scenery::{Palette, Size, StillRequest, System, Watch, Word};
    ///
    /// let mut request = StillRequest::default();
    /// request.size = Some(Size { width: 64, height: 48 });
    /// request.route.word = Some(Word::Letters(vec![1, 3, 3]));
    /// request.look.palette = Some(Palette::Ember);
    /// let image = request.draw(&System::load("figure1")?, &Watch::default())?;
    /// assert_eq!(image.width(), 64);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub struct StillRequest {
        /// The way to the piece whose photo is drawn.
        route: Route,
        /// A window in its place.
        window: Window,
        /// The colours and the camera.
        look: Look,
        "" {
            /// In pixels
            size: Size = Size { width: 1600, height: 1000 }, "WxH";
            /// Replace what exists under the same name
            force: bool = false;
        }
        "Method" {
            /// How the picture is made [default: stamp, unless another method's option is given]
            method: Method, "HOW";
            /// Points of the chaos game, or the most to export [default: 20 a pixel; 100000 to export]
            points: u64, "N" in 1..=u64::MAX;
            /// In the chaos game, give all maps the same chance
            equal: bool = false;
            /// Colours at numbers of visits, such as 1:blue,5:#ff8000,150:white [default: each colour on equally many pixels]
            stops: String, "STOPS";
            /// The seed figure
            figure: Figure = Figure::Cube, "NAME";
            /// How often the maps are applied to the seed figure
            rounds: u64 = 3, "N";
            /// Maps to leave out of the seed figure's images, such as 2,3
            hide: String, "MAPS";
        }
        "Look" {
            /// In space, look along an axis
            view: View, "AXIS";
        }
    }
}

/// What a still is made into.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Pixels,
    Svg,
    Points,
}

/// What the options come to for one system.
pub struct Plan {
    pub method: Method,
    pub style: Style,
    /// Whether the picture is the window that the system's file names.
    pub shows_file_window: bool,
}

/// Why the chaos game stands in for stamping, if it does: probabilities can keep an orbit bounded without an attractor.
pub fn missing_attractor(system: &System) -> Option<Error> {
    let digits = &system.definition().digits;
    let has_probabilities = digits.iter().all(|digit| digit.probability.is_some());
    system.geometry().err().filter(|_| has_probabilities)
}

impl StillRequest {
    pub(crate) fn conflicts(&self, system: &System) -> Vec<Conflict> {
        let mut conflicts = self.window.conflicts(self, &["choose", "caption"]);
        if self.view.is_some() {
            conflicts.extend(Conflict::of(
                self,
                Look::CAMERA_KEYS,
                "--view, which places the camera itself",
            ));
        }
        if let Some(error) = missing_attractor(system).filter(|_| self.method.is_none()) {
            conflicts.extend(Conflict::of(
                self,
                Look::PHOTO_KEYS,
                &format!("this system: {}", error.cause()),
            ));
        }
        conflicts
    }

    pub(super) fn resolve(&self, system: &System, medium: Medium, watch: &Watch) -> Result<Plan> {
        self.check_limits()?;
        self.size().within_poster_limits()?;
        Conflict::refuse(&self.conflicts(system))?;
        if self.view.is_some() && !system.in_space() {
            bail!("--view is for systems in space");
        }
        let method = self.resolve_method(system, medium, watch)?;
        self.look.warn_of_idle_options(system, watch)?;
        if self.route.steps.is_some_and(|steps| steps > 0) {
            self.route.warn_of_idle_weight(self.route.choose(), watch);
        } else if self.route.weight.is_some() {
            watch.warn("--weight does nothing here, as no subpiece is chosen");
        }
        if self.look.flight == Some(true) && !system.in_space() {
            watch.warn("--flight does nothing here, as the system is not in space");
        }
        let has_window =
            matches!(system.definition().camera, Some(Camera::Plane { .. })) && !system.in_space();
        let stays_at_file_window = has_window && !self.asks_for(Method::Stamp, medium);
        // A window has no reference piece that could stand out.
        let colouring = if self.window.is_given() || stays_at_file_window {
            Colouring::Piece
        } else {
            Colouring::Focus
        };
        Ok(Plan {
            method,
            style: self
                .look
                .over(Style {
                    colouring,
                    ..Style::default()
                })
                .facing(system),
            shows_file_window: stays_at_file_window && method == Method::Stamp,
        })
    }

    /// The options that only this method has.
    fn keys_of(method: Method, medium: Medium) -> Vec<&'static str> {
        match method {
            Method::Stamp => {
                [&["word", "steps", "choose", "at", "span"], Look::PHOTO_KEYS].concat()
            }
            Method::Deterministic => vec!["figure", "rounds", "hide"],
            Method::Chaos if medium == Medium::Points => vec!["equal", "stops"],
            Method::Chaos => vec!["points", "equal", "stops"],
        }
    }

    fn asks_for(&self, method: Method, medium: Medium) -> bool {
        !self.given(&Self::keys_of(method, medium)).is_empty()
    }

    /// The method asked for, or the one that the other options belong to.
    fn resolve_method(&self, system: &System, medium: Medium, watch: &Watch) -> Result<Method> {
        let asked: Vec<Method> = [Method::Stamp, Method::Deterministic, Method::Chaos]
            .into_iter()
            .filter(|&method| self.asks_for(method, medium))
            .collect();
        let method = match self.method.or(asked.last().copied()) {
            Some(method) => method,
            None if medium == Medium::Svg => Method::Deterministic,
            None => match missing_attractor(system) {
                Some(error) => {
                    watch.warn(format!("{}; playing the chaos game instead", error.cause()));
                    Method::Chaos
                }
                None => Method::Stamp,
            },
        };
        if let Some(&other) = asked.iter().find(|&&other| other != method) {
            let key = self.given(&Self::keys_of(other, medium)).remove(0);
            bail!("--{key} goes with --method {}", other.name());
        }
        if medium == Medium::Points && asked.iter().any(|&method| method != Method::Chaos) {
            bail!("points are exported for the whole attractor only; --points says how many");
        }
        Ok(method)
    }
}
