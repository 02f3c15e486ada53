//! The small TOML file that draws a chaotic map again.

use super::toml_tree::{self, Node};
use crate::base::error::Result;
use crate::chaos::group::{Group, PlanePoint};
use crate::chaos::map::ChaoticMap;
use crate::chaos::orbit;
use crate::chaos::picture::{Cells, Look};
use crate::classic::visits::Stops;
use crate::picture::gradient::Gradient;
use crate::picture::ground::Ground;

/// The version of the format. A file of a later one is refused.
const FORMAT: u32 = 1;
/// A picture has at most this many cells each way, at which a cell of the usual size is one pixel.
pub const MOST_CELLS: usize = 1000;
/// A written line has this many parameters, which keeps it short enough to edit.
const PARAMETERS_A_LINE: usize = 6;

pub struct ChaosFile {
    pub map: ChaoticMap,
    /// The first point of the orbit.
    pub start: PlanePoint,
    pub look: Look,
}

impl ChaosFile {
    pub fn read(text: &str, file: &str) -> Result<Self> {
        toml_tree::read(text, file, |top| {
            top.check_format(FORMAT)?;
            top.allow(&[
                "format",
                "group",
                "parameters",
                "start",
                "palette",
                "background",
                "stops",
                "cells",
                "points",
                "quality",
            ])?;
            let name = top.need("group")?;
            let parameters = top.need("parameters")?;
            let group = Group::parse(name.string()?).map_err(|e| name.blame(e))?;
            let map = ChaoticMap::new(group, parameters.each(Node::float)?)
                .map_err(|e| parameters.blame(e))?;
            let start = top
                .optional("start", |start| start.exactly(2, "numbers", Node::float))?
                .map_or(orbit::START, PlanePoint::from_vec);
            let look = read_look(top)?;
            Ok(Self { map, start, look })
        })
    }

    pub fn text(&self) -> String {
        let Self { map, start, look } = self;
        let mut lines = vec![
            format!("format = {FORMAT}"),
            format!("group = \"{}\"", map.group),
            "parameters = [".into(),
        ];
        for row in map.parameters.chunks(PARAMETERS_A_LINE) {
            let numbers: Vec<String> = row.iter().map(|x| format!("{x:?}")).collect();
            lines.push(format!("  {},", numbers.join(", ")));
        }
        lines.extend([
            "]".into(),
            format!("start = [{:?}, {:?}]", start.x, start.y),
            format!("palette = \"{}\"", look.style.palette),
            format!("background = \"{}\"", look.style.background),
        ]);
        if let Some(stops) = &look.stops {
            lines.push(format!("stops = \"{}\"", stops.text()));
        }
        if let Some(Cells { across, down }) = look.cells {
            lines.push(match down {
                Some(down) => format!("cells = [{across}, {down}]"),
                None => format!("cells = {across}"),
            });
        }
        if let Some(points) = look.points {
            lines.push(format!("points = {points}"));
        }
        if let Some(quality) = look.style.quality {
            lines.push(format!("quality = {quality}"));
        }
        lines.join("\n") + "\n"
    }
}

/// The look that a file states. What it leaves out keeps its default.
fn read_look(top: Node) -> Result<Look> {
    let mut look = Look {
        points: top.optional("points", |points| points.within(1..=u64::MAX))?,
        ..Look::default()
    };
    let style = &mut look.style;
    let palette = |node: Node| Gradient::parse(node.string()?).map_err(|e| node.blame(e));
    let background = |node: Node| Ground::parse(node.string()?).map_err(|e| node.blame(e));
    style.palette = top.optional("palette", palette)?.unwrap_or_default();
    style.background = top.optional("background", background)?.unwrap_or_default();
    style.quality = top.optional("quality", |quality| quality.within(1..=4))?;
    look.stops = top.optional("stops", |stops| {
        Stops::parse(stops.string()?, &look.style).map_err(|e| stops.blame(e))
    })?;
    look.cells = top.optional("cells", read_cells)?;
    Ok(look)
}

/// Reads one number of cells across, or a list of those across and down.
fn read_cells(cells: Node) -> Result<Cells> {
    if cells.as_list().is_none() {
        return Ok(Cells::across(cells.within(1..=MOST_CELLS)?));
    }
    let counts = cells.exactly(2, "numbers", |count| count.within(1..=MOST_CELLS))?;
    Ok(Cells {
        across: counts[0],
        down: Some(counts[1]),
    })
}
