//! The data of systems, reports and images, for other programs.

use crate::algebra::map::Map;
use crate::algebra::number::Number;
use crate::base::error::Result;
use crate::formats::system_file::{self, Form};
use crate::formats::{flag, gallery, png, points, report};
use crate::picture::image::Image;
use crate::proof::report::Report;
use crate::render::cloud;
use crate::request::LoadRequest;
use crate::system::System;
use serde_json::{Value, json};
use std::path::Path;

impl System {
    /// The names of a file's entries, or with no file those of the gallery.
    pub fn names(path: Option<&Path>) -> Result<Vec<String>> {
        let entries = match path {
            Some(path) => LoadRequest::default().open(path)?.entries,
            None => gallery::entries(),
        };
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
        let number = |x: &Number| match x.rational() {
            Some(q) => flag::exact_number(q),
            None => x.value().re.into(),
        };
        let list = |row: &[Number]| row.iter().map(number).collect::<Value>();
        // Each row ends with its entry of the shift.
        let rows = |map: &Map| -> Value { map.real().rows().iter().map(|row| list(row)).collect() };
        let linear_rows = |map: &Map| -> Value {
            let rows = map.real().rows();
            rows.iter().map(|row| list(&row[..row.len() - 1])).collect()
        };
        let definition = self.definition();
        let g = definition.expansion.as_ref();
        let digits = definition.digits.iter().map(|digit| rows(&digit.map));
        let h = g.map(|_| digits.collect::<Value>());
        let f: Value = definition.contractions()?.iter().map(rows).collect();
        Ok(json!({ "g": g.map(linear_rows), "h": h, "f": f }).to_string())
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

impl Report {
    /// Every finding, as `check --json` prints it.
    ///
    /// ```
    /// assert!(scenery::System::load("gasket")?.check()?.to_json().contains(r#""proper_neighbours":6"#));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        report::json(self).to_string()
    }

    /// The findings in words, each after its topic, and first of all the verdict.
    pub fn findings(&self) -> Vec<(&'static str, String)> {
        [
            vec![("verdict", report::verdict(self).into())],
            report::findings(self),
        ]
        .concat()
    }
}

impl Image {
    /// Red, green, blue and, if it is transparent, alpha, row by row from the top.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes of a PNG file.
    ///
    /// ```
    /// # let mut zoom = scenery::Zoom::new(&scenery::System::load("gasket")?)?;
    /// assert!(zoom.draw(64, 48)?.to_png()?.starts_with(b"\x89PNG"));
    /// # Ok::<(), scenery::Error>(())
    /// ```
    pub fn to_png(&self) -> Result<Vec<u8>> {
        png::encode(self)
    }
}
