//! The small TOML file that draws a chaotic map again.

use super::toml_tree::{self, Node, list};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::chaos::group::{Group, PlanePoint};
use crate::chaos::map::ChaoticMap;
use crate::chaos::orbit;
use crate::chaos::picture::Look;
use crate::classic::visits::Stops;

const FORMAT: u32 = 1;
pub const MOST_CELLS: usize = 1000;

pub struct ChaosFile {
    pub map: ChaoticMap,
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
            let (group, parameters) = (top.need("group")?, top.need("parameters")?);
            let group = Group::parse(group.string()?).map_err(|e| group.blame(e))?;
            let map = ChaoticMap::new(group, parameters.each(Node::float)?)
                .map_err(|e| parameters.blame(e))?;
            let start = top
                .optional("start", |start| start.exactly(2, "numbers", Node::float))?
                .map_or(orbit::START, PlanePoint::from_vec);
            let mut look = Look {
                points: top.optional("points", |points| points.within(1..=u64::MAX))?,
                ..Look::default()
            };
            look.style.palette = top.optional("palette", Node::choice)?.unwrap_or_default();
            look.style.background = top
                .optional("background", Node::choice)?
                .unwrap_or_default();
            look.style.quality = top.optional("quality", |quality| quality.within(1..=4))?;
            look.stops = top.optional("stops", |stops| {
                Stops::parse(stops.string()?, &look.style).map_err(|e| stops.blame(e))
            })?;
            look.cells = top.optional("cells", |cells| match cells.as_list() {
                Some(_) => cells
                    .exactly(2, "numbers", |count| count.within(1..=MOST_CELLS))
                    .map(|counts| (counts[0], Some(counts[1]))),
                None => Ok((cells.within(1..=MOST_CELLS)?, None)),
            })?;
            Ok(Self { map, start, look })
        })
    }

    pub fn text(&self) -> String {
        let Look {
            style,
            stops,
            cells,
            points,
        } = &self.look;
        let rows = self.map.parameters.chunks(6).map(|row| {
            format!(
                "  {},",
                row.iter()
                    .map(|x| format!("{x:?}"))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        });
        let mut lines = vec![
            format!("format = {FORMAT}"),
            format!("group = \"{}\"", self.map.group),
            "parameters = [".into(),
        ];
        lines.extend(rows.chain([
            "]".into(),
            format!("start = [{:?}, {:?}]", self.start.x, self.start.y),
        ]));
        lines.extend([
            format!("palette = \"{}\"", style.palette.name()),
            format!("background = \"{}\"", style.background.name()),
        ]);
        lines.extend(
            stops
                .as_ref()
                .map(|stops| format!("stops = \"{}\"", stops.text())),
        );
        lines.extend(cells.map(|(across, down)| {
            format!(
                "cells = {}",
                down.map_or(across.to_string(), |down| list([across, down]))
            )
        }));
        lines.extend(points.map(|points| format!("points = {points}")));
        lines.extend(style.quality.map(|quality| format!("quality = {quality}")));
        lines.join("\n") + "\n"
    }
}
