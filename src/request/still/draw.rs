//! A still as an image.

use super::options::{Medium, Method, Plan, StillRequest, View, missing_attractor};
use crate::base::error::{ErrorKind, Result, bail};
use crate::base::watch::Watch;
use crate::charts::sheet;
use crate::classic::figure::{Drawing, Rounds};
use crate::classic::game::{Chances, Game};
use crate::classic::visits::Stops;
use crate::cover::CoverRoot;
use crate::cover::location::Location;
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::camera;
use crate::render::orbit::Orbit;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::style::Style;
use crate::request::look::Look;
use crate::request::route::Seed;
use crate::system::System;
use crate::system::camera::Camera;
use crate::system::shadow::AXES;
use crate::zoom::word::{self, Letter};
use crate::zoom::{Purpose, Reach, Zoom};
use std::borrow::Cow;

/// The most seed figures in an image, which then takes some seconds and under a gigabyte.
const FIGURES: usize = 4_000_000;
/// The points of the chaos game for each pixel: in a still, and in a small picture among many.
const POINTS_PER_PIXEL: u64 = 20;
const OVERVIEW_POINTS_PER_PIXEL: u64 = 10;

/// Gives the flags of a place that has been reached already, as far round it as a picture needs.
pub type FlagsAtHand<'a> = &'a dyn Fn(Reach) -> Result<Cow<'a, Zoom>>;

/// What is drawn, from however many sides.
enum Subject<'a> {
    Window(PreciseWindow),
    /// The paper's style also marks the subpiece that comes next.
    Photo {
        zoom: Box<Cow<'a, Zoom>>,
        next: Option<Letter>,
    },
    Game {
        game: Game,
        stops: Option<Stops>,
    },
    Figures,
}

impl StillRequest {
    /// Draws the picture.
    pub fn draw(&self, system: &System, watch: &Watch) -> Result<Image> {
        self.draw_from(None, system, watch)
    }

    /// The same, with a photo drawn from flags at hand in place of those at the end of the route.
    pub(crate) fn draw_from(
        &self,
        at_hand: Option<FlagsAtHand>,
        system: &System,
        watch: &Watch,
    ) -> Result<Image> {
        let plan = self.resolve(system, Medium::Pixels, watch)?;
        let size = self.size_of_a_view(plan.method)?;
        let subject = self.subject(at_hand, system, &plan, size, watch)?;
        let draw = |style: &Style| match &subject {
            Subject::Window(window) => Painter::precise_window(window, style, size, watch),
            Subject::Photo { zoom, next } => Painter::photo(zoom, style, size, *next, watch),
            Subject::Game { game, stops } => {
                let points = self
                    .points
                    .unwrap_or(POINTS_PER_PIXEL * size.pixels() as u64);
                Ok(game
                    .visits(points, style, size, watch)?
                    .image(stops.as_ref(), style))
            }
            Subject::Figures => self
                .figures(system, style, size, FIGURES, watch)?
                .draw(style, size, watch),
        };
        let along = |axis: usize| {
            draw(&Style {
                orbit: Orbit::along(axis),
                ..plan.style
            })
        };
        let image = match self.view {
            None => draw(&plan.style),
            Some(View::X) => along(0),
            Some(View::Y) => along(1),
            Some(View::Z) => along(2),
            Some(View::Axes) => sheet::sheet(AXES.len(), size, &plan.style, |axis| {
                Ok((along(axis)?, format!("along {}", AXES[axis])))
            }),
        }?;
        watch.check().map(|()| image)
    }

    fn size_of_a_view(&self, method: Method) -> Result<Size> {
        let Size { width, height } = self.size();
        let has_three_views = self.view == Some(View::Axes);
        if method != Method::Stamp || has_three_views {
            Size::new(width, height)
                .map_err(|e| e.advise("only one stamped view can be larger"))?;
        }
        if !has_three_views {
            return Ok(Size { width, height });
        }
        // Three squares of 10 parts in 32 leave room for the gaps between them.
        let side = (width * 10 / 32).max(1);
        Size::new(side, side.min(height))
    }

    fn subject<'a>(
        &self,
        at_hand: Option<FlagsAtHand<'a>>,
        system: &System,
        plan: &Plan,
        size: Size,
        watch: &Watch,
    ) -> Result<Subject<'a>> {
        let style = &plan.style;
        match plan.method {
            Method::Deterministic => return Ok(Subject::Figures),
            Method::Chaos => {
                let stops = self
                    .stops
                    .as_ref()
                    .map(|stops| Stops::parse(stops, style))
                    .transpose()?;
                return Ok(Subject::Game {
                    game: self.game(system, watch),
                    stops,
                });
            }
            Method::Stamp => {}
        }
        if let Some(location) = self.window.location(system, watch)? {
            return PreciseWindow::of_location(system, &location, style, size, watch)
                .map(Subject::Window);
        }
        if plan.shows_file_window
            && let Some(window) = window_of_file(system, style, size, watch)?
        {
            return Ok(Subject::Window(window));
        }
        let reach = camera::reach(system, style, size)?;
        let (zoom, next) = match at_hand {
            Some(flags) => (flags(reach)?, None),
            None => {
                let mut zoom = Zoom::new(system, Purpose::Pictures, reach, self.route.budget())?;
                let next = self.follow_route(&mut zoom, style, watch)?;
                (Cow::Owned(zoom), next)
            }
        };
        warn_of_doubts(&zoom, watch);
        Ok(Subject::Photo {
            zoom: zoom.into(),
            next,
        })
    }

    /// Takes the route's steps, and returns the next letter of its word, if there is one and the style marks it.
    fn follow_route(
        &self,
        zoom: &mut Zoom,
        style: &Style,
        watch: &Watch,
    ) -> Result<Option<Letter>> {
        let system = zoom.system();
        let mut walk = self
            .route
            .walk(system, self.route.letters(system, watch)?, 0, watch)?;
        if walk.steps == 0 && self.route.steps.is_none() && self.route.choose.is_some() {
            watch.warn("--choose has no step to take; give --steps");
        }
        walk.finish(zoom, |_| (), watch)?;
        if !style.squares || walk.letters.natural_length() as u64 <= walk.steps {
            return Ok(None);
        }
        walk.letters.next(zoom).map(Some)
    }

    pub(super) fn game(&self, system: &System, watch: &Watch) -> Game {
        let chances = if self.equal() {
            Chances::Equal
        } else {
            Chances::Natural
        };
        Game::new(system, chances, Seed::draw(self.route.seed, watch))
    }

    /// The images of the seed figure, which may be at most so many.
    pub(super) fn figures(
        &self,
        system: &System,
        style: &Style,
        size: Size,
        most: usize,
        watch: &Watch,
    ) -> Result<Drawing> {
        let hidden =
            word::parse(self.hide.as_deref().unwrap_or_default()).map_err(|e| e.about("--hide"))?;
        let maps = system.pieces().len();
        if let Some(letter) = hidden.iter().find(|&&letter| usize::from(letter) >= maps) {
            bail!("--hide names map {}, but there are only {maps}", letter + 1);
        }
        let rounds = Rounds {
            count: self.rounds(),
            hidden: &hidden,
            most_copies: most,
        };
        Drawing::new(system, self.figure(), rounds, style, size, watch)
    }
}

/// Warns if a photo may not be that of the exact system.
fn warn_of_doubts(zoom: &Zoom, watch: &Watch) {
    let is_in_flags = Scene::is_in_flags(zoom);
    // A cover of exact data owes nothing to the flags, however they were rounded.
    if let Some(warning) = zoom
        .distrust()
        .filter(|_| is_in_flags || !zoom.system().is_exact())
    {
        watch.warn(warning);
    }
    if !is_in_flags
        && let Some(omission) = CoverRoot::omission(zoom.trail(), zoom.place().octaves())
    {
        watch.warn(omission);
    }
}

/// The window of the file's own camera, unless that misses the attractor.
fn window_of_file(
    system: &System,
    style: &Style,
    size: Size,
    watch: &Watch,
) -> Result<Option<PreciseWindow>> {
    let Some(Camera::Plane {
        centre: [x, y],
        radius,
        ..
    }) = system.definition().camera
    else {
        return Ok(None);
    };
    let found = Location::parse(&format!("{x:?},{y:?}"), &format!("{:?}", 2.0 * radius)).and_then(
        |location| {
            Ok((
                PreciseWindow::of_location(system, &location, style, size, watch)?,
                location,
            ))
        },
    );
    match found {
        Ok((window, location)) => {
            watch.note(format!(
                "the file's camera is at {}; --steps 0 shows the whole",
                location.options()
            ));
            Ok(Some(window))
        }
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        Err(error) => {
            watch.warn(format!("the file's camera is ignored: {}", error.cause()));
            Ok(None)
        }
    }
}

/// A small picture of a whole system among others, as in a list.
pub fn overview(system: &System, look: &Look, size: Size, watch: &Watch) -> Result<Image> {
    let mut request = StillRequest {
        size: Some(size),
        look: look.clone(),
        ..StillRequest::default()
    };
    match missing_attractor(system) {
        Some(error) => {
            watch.warn(format!(
                "{}: {}; playing the chaos game instead",
                system.name(),
                error.cause()
            ));
            request.points = Some(OVERVIEW_POINTS_PER_PIXEL * size.pixels() as u64);
            request.look = look.without_photo();
        }
        None => request.route.steps = Some(0),
    }
    // The caller counts its pictures.
    request.draw(system, &watch.quiet())
}
