//! `scenery render`.

use super::console::Console;
use super::location::At;
use super::look::Look;
use super::options::{self, ANY, Force, POSITIVE, Pick, count};
use super::word_options::WordOptions;
use crate::base::choice::Choice;
use crate::base::error::{Result, bail};
use crate::base::output;
use crate::charts::sheet;
use crate::classic::figure::{Drawing, Figure};
use crate::classic::game::{Chances, Game};
use crate::classic::visits::Stops;
use crate::cover::CoverRoot;
use crate::cover::location::Location;
use crate::formats::{png, points, svg};
use crate::picture::image::Image;
use crate::picture::size::Size;
use crate::render::orbit::Orbit;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::style::{Colouring, Style};
use crate::render::{camera, cloud};
use crate::system::System;
use crate::system::camera::Camera;
use crate::system::shadow::AXES;
use crate::zoom::{Purpose, Zoom, word};
use clap::ValueEnum;
use serde_json::json;
use std::path::PathBuf;

const FIGURES: usize = 4_000_000;

#[derive(
    Clone, Copy, PartialEq, ValueEnum, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
enum Method {
    /// Stamp a point cloud at each piece, at any depth
    Stamp,
    /// The chaos game, coloured by visits
    Chaos,
    /// Apply all maps to a seed figure, round after round
    Deterministic,
}

impl Choice for Method {}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum View {
    X,
    Y,
    Z,
    /// All three, side by side
    Axes,
}

/// Draw one picture: the whole attractor, or the photo at a word
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  scenery render levy --out levy.png
  scenery render figure1 --steps 1000 --seed 1 --size 1920x1080 --out deep.png
  scenery render fern --at 0.1682505866,1.2864102602 --span 0.11 --out leaf.png
  scenery render heighway --method chaos --points 1e8 --stops 1:blue,5:cyan,150:white --out game.png
  scenery render gasket --figure marked --rounds 1 --out maps.svg
  scenery render menger --points 160000 --out sponge.ply")]
pub struct Render {
    /// A gallery name, a file, or - for standard input
    system: PathBuf,
    /// A .png; an .svg of seed figures; or points as .ply or as a POV-Ray .inc
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// In pixels
    #[arg(long, value_name = "WxH", default_value = "1600x1000", value_parser = |typed: &str| Size::typed(typed)?.within_poster_limits())]
    size: Size,
    #[command(flatten)]
    pick: Pick,
    #[command(flatten)]
    force: Force,
    /// [default: stamp, unless another method's option is given]
    #[arg(long, value_name = "HOW", ignore_case = true, help_heading = "Method")]
    method: Option<Method>,
    /// Points of the chaos game, or the most to export [default: 20 a pixel; 100000 to export]
    #[arg(long, value_name = "N", value_parser = count(POSITIVE), help_heading = "Method")]
    points: Option<u64>,
    /// In the chaos game, give all maps the same chance
    #[arg(long, help_heading = "Method")]
    equal: bool,
    /// Colours at numbers of visits, such as 1:blue,5:#ff8000,150:white [default: equalised levels]
    #[arg(long, value_name = "STOPS", help_heading = "Method")]
    stops: Option<String>,
    /// The seed figure [default: cube]
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Method")]
    figure: Option<Figure>,
    /// How often the maps are applied to the seed figure [default: 3]
    #[arg(long, value_name = "N", value_parser = count(ANY), help_heading = "Method")]
    rounds: Option<u64>,
    /// Maps to leave out of the seed figure's images, such as 2,3
    #[arg(long, value_name = "MAPS", help_heading = "Method")]
    hide: Option<String>,
    /// In space, look along an axis
    #[arg(long, value_name = "AXIS", ignore_case = true, help_heading = "Look", conflicts_with_all = ["azimuth", "elevation", "distance"])]
    view: Option<View>,
    #[command(flatten)]
    word_options: WordOptions,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    look: Look,
}

impl Render {
    pub fn run(&self, console: &mut Console) -> Result<()> {
        let ending = options::ending(&self.out, &["png", "svg", "ply", "inc", "pov"])?;
        let system = self.pick.load(&self.system, console)?;
        // A named window has no reference piece to stand out.
        let colouring = if self.at.is_given() || self.stays_at_camera(&system) {
            Colouring::Piece
        } else {
            Colouring::default()
        };
        let (style, method) = (
            self.look
                .over(Style {
                    colouring,
                    ..Style::default()
                })
                .facing(&system),
            self.method(&system, &ending, console)?,
        );
        self.look.warn_of_idle_options(&system, console);
        if self.view.is_some() && !system.in_space() {
            bail!("--view is for systems in space");
        }
        let write = |text: String| output::write(&self.out, text.as_bytes(), self.force.existing());
        match &*ending {
            "png" => png::save(
                &self.picture(&system, method, &style, console)?,
                &self.out,
                self.force.existing(),
            )?,
            "svg" if system.in_space() || method != Method::Deterministic => {
                bail!("SVG holds the seed figures of a plane system; write a .png")
            }
            "svg" => write(svg::write(
                &self.drawing(&system, &style, self.size, svg::FIGURES)?,
                system.name(),
                &style,
                self.size,
            ))?,
            "ply" => write(points::ply(
                system.name(),
                &self.points(&system, method, &style, console)?,
            ))?,
            "inc" | "pov" => {
                let upright = system.in_space().then_some(style.orbit.upright);
                write(points::pov_ray(
                    system.name(),
                    &self.points(&system, method, &style, console)?,
                    upright,
                ))?;
            }
            other => unreachable!("the ending {other} was refused"),
        }
        console.done(
            format!("wrote {}", self.out.display()),
            json!({ "name": system.name(), "out": self.out.to_string_lossy() }),
        )
    }

    /// The method asked for, or the one that the other options belong to.
    fn method(&self, system: &System, ending: &str, console: &Console) -> Result<Method> {
        let exported = !["png", "svg"].contains(&ending);
        let asked = [
            (
                Method::Stamp,
                "--word, --steps, --choose, --at, --colour, --ratio, --style, --squares and --caption go",
                self.word_options.word.is_some()
                    || self.at.is_given()
                    || self.word_options.steps.is_some()
                    || self.word_options.choose.is_some()
                    || self.look.concerns_photo(),
            ),
            (
                Method::Deterministic,
                "--figure, --rounds and --hide go",
                self.figure.is_some() || self.rounds.is_some() || self.hide.is_some(),
            ),
            (
                Method::Chaos,
                "--points, --equal and --stops go",
                self.equal || self.stops.is_some() || self.points.is_some() && !exported,
            ),
        ];
        let implied = asked
            .iter()
            .rfind(|(.., given)| *given)
            .map(|(method, ..)| *method)
            .or((ending == "svg").then_some(Method::Deterministic));
        let method = match (self.method.or(implied), system.geometry()) {
            (Some(method), _) => method,
            (None, Err(error))
                if system
                    .definition()
                    .digits
                    .iter()
                    .all(|digit| digit.probability.is_some()) =>
            {
                console.note(format!("{}; playing the chaos game instead", error.cause()));
                Method::Chaos
            }
            (None, _) => Method::Stamp,
        };
        if let Some((other, options, _)) = asked
            .iter()
            .find(|(other, _, given)| *given && *other != method)
        {
            bail!("{options} with --method {}", other.name());
        }
        if exported && (asked[0].2 || asked[1].2) {
            bail!("points are exported for the whole attractor only; --points says how many");
        }
        Ok(method)
    }

    /// Whether the file names a window, and no option leads elsewhere.
    fn stays_at_camera(&self, system: &System) -> bool {
        let WordOptions {
            word,
            steps,
            choose,
            ..
        } = &self.word_options;
        let has_window =
            matches!(system.definition().camera, Some(Camera::Plane(_))) && !system.in_space();
        has_window
            && word.is_none()
            && steps.is_none()
            && choose.is_none()
            && !self.look.concerns_photo()
    }

    fn picture(
        &self,
        system: &System,
        method: Method,
        style: &Style,
        console: &Console,
    ) -> Result<Image> {
        if method != Method::Stamp || self.view == Some(View::Axes) {
            Size::new(self.size.width, self.size.height)
                .map_err(|e| e.advise("only one stamped view can be larger"))?;
        }
        let size = if self.view == Some(View::Axes) {
            Size::new(
                (self.size.width * 10 / 32).max(1),
                (self.size.width * 10 / 32).clamp(1, self.size.height),
            )?
        } else {
            self.size
        };
        if self.at.is_given() && (self.word_options.choose.is_some() || style.caption) {
            bail!(
                "--at names a window and takes no steps, so there is no use for --choose or --caption"
            );
        }
        let stays = method == Method::Stamp && self.stays_at_camera(system);
        let location = self.at.location(system, console)?.or_else(|| {
            stays
                .then(|| window_of_file(system, style, size, console))
                .flatten()
        });
        let precise_window = location
            .map(|location| PreciseWindow::of_location(system, &location, style, size))
            .transpose()?;
        let photo = (method == Method::Stamp && precise_window.is_none())
            .then(|| self.descend(system, style, size, console))
            .transpose()?;
        let game = (method == Method::Chaos).then(|| {
            Game::new(
                system,
                if self.equal {
                    Chances::Equal
                } else {
                    Chances::Natural
                },
                console.seed(self.word_options.seed),
            )
        });
        let stops = self
            .stops
            .as_ref()
            .map(|stops| Stops::parse(stops, style))
            .transpose()?;
        let watch = &console.watch;
        let draw = |style: &Style| match (&precise_window, &photo, &game) {
            (Some(precise_window), ..) => {
                Painter::precise_window(precise_window, style, size, &Default::default())
            }
            (_, Some((zoom, next)), _) => {
                Painter::photo(zoom, style, size, *next, &Default::default())
            }
            (.., Some(game)) => Ok(game
                .visits(
                    self.points.unwrap_or(20 * size.pixels() as u64),
                    style,
                    size,
                    watch,
                )?
                .image(stops.as_ref(), style)),
            _ => Ok(self
                .drawing(system, style, size, FIGURES)?
                .draw(style, size)),
        };
        let along = |axis: usize| {
            draw(&Style {
                orbit: Orbit::along(axis),
                ..*style
            })
        };
        match self.view {
            None => draw(style),
            Some(View::Axes) => sheet::sheet(3, size, style, |axis| {
                Ok((along(axis)?, format!("along {}", AXES[axis])))
            }),
            Some(view) => along(view as usize),
        }
    }

    /// The zoom at the last step, and the subpiece that the paper's style shows as the next.
    fn descend(
        &self,
        system: &System,
        style: &Style,
        size: Size,
        console: &Console,
    ) -> Result<(Zoom, Option<word::Letter>)> {
        let mut zoom = Zoom::new(
            system,
            Purpose::Pictures,
            camera::reach(system, style, size)?,
            self.word_options.budget(),
        )?;
        let (mut letters, steps) = self.word_options.letters(system, 0, console)?;
        if steps == 0 && self.word_options.steps.is_none() && self.word_options.choose.is_some() {
            console.warn("--choose has no step to take; give --steps");
        }
        while zoom.depth() < steps {
            letters.advance(&mut zoom)?;
            console.watch.tick("steps", zoom.depth() as usize)?;
        }
        zoom.distrust()
            .into_iter()
            .for_each(|warning| console.warn(warning));
        if !Scene::is_in_flags(&zoom) {
            CoverRoot::omission(zoom.trail(), zoom.place().octaves())
                .into_iter()
                .for_each(|note| console.note(note));
        }
        let next = (style.squares && letters.natural_length() as u64 > steps)
            .then(|| letters.next(&mut zoom))
            .transpose()?;
        Ok((zoom, next))
    }

    fn drawing(&self, system: &System, style: &Style, size: Size, most: usize) -> Result<Drawing> {
        let hidden =
            word::parse(self.hide.as_deref().unwrap_or_default()).map_err(|e| e.about("--hide"))?;
        if let Some(letter) = hidden
            .iter()
            .find(|&&letter| usize::from(letter) >= system.pieces().len())
        {
            bail!(
                "--hide names map {}, but there are only {}",
                letter + 1,
                system.pieces().len()
            );
        }
        Drawing::new(
            system,
            self.figure.unwrap_or(Figure::Cube),
            self.rounds.unwrap_or(3),
            &hidden,
            style,
            size,
            most,
        )
    }

    fn points(
        &self,
        system: &System,
        method: Method,
        style: &Style,
        console: &Console,
    ) -> Result<Vec<points::Coloured>> {
        let count = self.points.unwrap_or(100_000);
        points::admit(count)?;
        let mut points = Vec::new();
        if method == Method::Chaos {
            Game::new(
                system,
                if self.equal {
                    Chances::Equal
                } else {
                    Chances::Natural
                },
                console.seed(self.word_options.seed),
            )
            .play(0, count, |point, letter| points.push((*point, letter)))?;
        } else {
            points = cloud::deterministic_points(system, count as usize)?;
        }
        let colours: Vec<_> = system
            .pieces_of(0)
            .map(|letter| {
                style
                    .palette
                    .of_letter(letter, system.pieces_of(0).len(), style.background)
            })
            .collect();
        Ok(points
            .into_iter()
            .map(|(point, letter)| (point, colours[usize::from(letter)]))
            .collect())
    }
}

/// The window of the file's own camera, unless that misses the attractor.
fn window_of_file(
    system: &System,
    style: &Style,
    size: Size,
    console: &Console,
) -> Option<Location> {
    let Some(Camera::Plane([x, y, radius, _])) =
        system.definition().camera.filter(|_| !system.in_space())
    else {
        return None;
    };
    let location = Location::parse(&format!("{x:?},{y:?}"), &format!("{:?}", 2.0 * radius));
    let seen = location.and_then(|location| {
        PreciseWindow::of_location(system, &location, style, size).map(|_| location)
    });
    let told = seen.as_ref().map_or_else(
        |e| format!("is ignored: {}", e.cause()),
        |seen| format!("is at {}; --steps 0 shows the whole", seen.options()),
    );
    console.note(format!("the file's camera {told}"));
    seen.ok()
}
