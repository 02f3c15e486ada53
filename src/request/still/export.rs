//! A still as a file.

use super::options::{Medium, Method, Plan, StillRequest};
use crate::base::error::{Result, bail};
use crate::base::output::{self, Existing};
use crate::base::watch::Watch;
use crate::formats::{png, points, svg};
use crate::render::cloud;
use crate::system::System;
use std::path::Path;

/// The points of an export that is not told their number.
const POINTS: u64 = 100_000;

impl StillRequest {
    /// Writes a .png, an .svg of seed figures, or points as a .ply or as a POV-Ray .inc.
    pub fn save(&self, system: &System, path: impl AsRef<Path>, watch: &Watch) -> Result<()> {
        let path = path.as_ref();
        let existing = Existing::by_force(self.force());
        let text = match &*output::ending_among(path, &["png", "svg", "ply", "inc", "pov"])? {
            "png" => return png::save(&self.draw(system, watch)?, path, existing),
            "svg" => self.svg(system, watch)?,
            ending => {
                let plan = self.resolve(system, Medium::Points, watch)?;
                let points = self.coloured_points(system, &plan, watch)?;
                let upright = system.in_space().then_some(plan.style.orbit.upright);
                match ending {
                    "ply" => points::ply(system.name(), &points),
                    _ => points::pov_ray(system.name(), &points, upright),
                }
            }
        };
        watch.check()?;
        output::write(path, text.as_bytes(), existing)
    }

    fn svg(&self, system: &System, watch: &Watch) -> Result<String> {
        let Plan { method, style, .. } = self.resolve(system, Medium::Svg, watch)?;
        if system.in_space() || method != Method::Deterministic {
            bail!("SVG holds the seed figures of a plane system; write a .png");
        }
        let size = self.size();
        let figures = self.figures(system, &style, size, svg::FIGURES, watch)?;
        Ok(svg::write(&figures, system.name(), &style, size))
    }

    /// Points of the attractor, each in the colour of its first-level piece.
    fn coloured_points(
        &self,
        system: &System,
        plan: &Plan,
        watch: &Watch,
    ) -> Result<Vec<points::Coloured>> {
        let count = self.points.unwrap_or(POINTS);
        points::admit(count)?;
        let mut points = Vec::new();
        if plan.method == Method::Chaos {
            self.game(system, watch)
                .play(0, count, |point, letter| points.push((*point, letter)))?;
        } else {
            points = cloud::deterministic_points(system, count as usize)?;
        }
        let pieces = system.pieces_of(0);
        let colour = |letter| {
            plan.style
                .palette
                .of_letter(letter, pieces.len(), plan.style.background)
        };
        let colours: Vec<_> = pieces.clone().map(colour).collect();
        Ok(points
            .into_iter()
            .map(|(point, letter)| (point, colours[usize::from(letter)]))
            .collect())
    }
}
