//! A system from any source, and its data for other programs.

use super::options::Options;
use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::base::error::Result;
use crate::formats::catalogue::Catalogue;
use crate::formats::system_file::{self, Form};
use crate::formats::table::Columns;
use crate::formats::{flag, gallery, points};
use crate::render::cloud;
use crate::system::{System, snap};
use serde_json::{Value, json};
use std::path::Path;

fn picked(
    options: &Options,
    open: impl FnOnce(Option<&Columns>) -> Result<Catalogue>,
) -> Result<System> {
    options.allow("entry columns snap")?;
    let catalogue = open(options.read("columns", Columns::parse)?.as_ref())?;
    let definition = catalogue.entries[catalogue.position(options.text("entry"))?].definition()?;
    System::new(if options.switch("snap")? == Some(true) {
        snap::apply(definition)
    } else {
        snap::offer(definition)
    })
}

impl System {
    /// Like [`Self::load`], with the options `entry`, `columns` and `snap`.
    pub fn load_with(path_or_name: impl AsRef<Path>, options: &Options) -> Result<Self> {
        picked(options, |columns| {
            Catalogue::open(path_or_name.as_ref(), columns)
        })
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
        picked(options, |columns| {
            Catalogue::of_bytes(text.as_bytes(), Path::new("text"), columns)
        })
    }

    /// The names of a file's entries, or with no file those of the gallery.
    pub fn names(path: Option<&Path>) -> Result<Vec<String>> {
        let entries = path.map_or_else(
            || Ok(gallery::entries()),
            |path| Catalogue::open(path, None).map(|file| file.entries),
        )?;
        Ok(entries.into_iter().map(|entry| entry.name).collect())
    }

    /// The text of its system file.
    pub fn to_toml(&self) -> String {
        system_file::write(self.definition(), Form::Rows, None)
    }

    /// A JSON object with `g`, the digits `h` and the contractions `f`, each as the rows of [matrix | shift]. A rational
    /// number is an integer or a string "p/q", and any other is a double. Without an expansion, `g` and `h` are null.
    ///
    /// ```
    /// let json = scenery::System::from_toml("f = [[[0.5, 1]]]")?.maps_json()?;
    /// assert_eq!(json, r#"{"g":null,"h":null,"f":[[["1/2",1]]]}"#);
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn maps_json(&self) -> Result<String> {
        let number = |x: &Number| {
            x.rational()
                .map_or_else(|| x.value().re.into(), flag::exact_number)
        };
        let rows = |map: &Map, dropped: usize| -> Value {
            map.real()
                .rows()
                .iter()
                .map(|row| {
                    row[..row.len() - dropped]
                        .iter()
                        .map(number)
                        .collect::<Value>()
                })
                .collect()
        };
        let definition = self.definition();
        let g = definition.expansion.as_ref();
        let h = g.map(|_| {
            definition
                .digits
                .iter()
                .map(|digit| rows(&digit.map, 0))
                .collect::<Value>()
        });
        let f: Value = definition
            .contractions()?
            .iter()
            .map(|map| rows(map, 0))
            .collect();
        Ok(json!({ "g": g.map(|g| rows(g, 1)), "h": h, "f": f }).to_string())
    }

    /// At most so many points of the attractor, evenly spread, each with its one to three coordinates.
    pub fn points(&self, most: usize) -> Result<Vec<Vec<f64>>> {
        points::admit(most as u64)?;
        let points = cloud::deterministic_points(self, most.max(1))?;
        Ok(points
            .iter()
            .take(most)
            .map(|(point, _)| point.as_slice()[..self.dimension()].to_vec())
            .collect())
    }
}
