//! A system in another format, with a warning for whatever that format cannot hold.

use super::catalogue::Catalogue;
use super::system_file::{self, Form};
use super::table::write::{csv, json};
use super::{aifs, flame, fractint, mat};
use crate::algebra::affine::Point;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail, error};
use crate::system::System;
use crate::system::bounds::Bounds;
use crate::system::definition::Definition;
use crate::system::measure::Measure;
use std::path::Path;

pub const ENDINGS: [&str; 7] = ["toml", "mat", "ifs", "aifs", "csv", "json", "flame"];

pub struct Converted {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

pub fn convert(system: &System, ending: &str, form: Form) -> Result<Converted> {
    let definition = system.definition();
    if system.set_count() > 1 && !["toml", "aifs"].contains(&ending) {
        bail!("a .{ending} file cannot hold several sets; use .toml or .aifs");
    }
    let read = |bytes: &[u8]| {
        Catalogue::of_bytes(bytes, Path::new(&format!("converted.{ending}")), None)?.entries[0]
            .definition()
    };
    // Formats that hold only decimals are exact when reading them back recovers the very maps.
    let read_back = |bytes: Vec<u8>, meant: &Definition| {
        let same = || -> Result<bool> {
            Ok(read(&bytes)?
                .contractions()?
                .iter()
                .zip(meant.contractions()?)
                .all(|(a, b)| a.same(&b)))
        };
        (same().unwrap_or(false), bytes)
    };
    let (exact, bytes) = match ending {
        "toml" if form == Form::Spherical => read_back(
            system_file::write(definition, form, None).into(),
            definition,
        ),
        "toml" => {
            let text = system_file::write(definition, form, None);
            read(text.as_bytes())
                .map_err(|e| error!("the file would not read back: {}", e.cause()))?;
            (true, text.into())
        }
        "mat" => {
            let (g, digits) = with_expansion(system);
            read_back(mat::write(&g, &digits, &definition.word), definition)
        }
        "flame" if system.in_space() => bail!("a flame holds only plane systems"),
        "ifs" | "csv" | "json" | "flame" => {
            let plain = visible(system).with_maps(|map| {
                if map.dimension() == 1 {
                    in_plane(&map.real()).into()
                } else {
                    map.clone()
                }
            });
            let (name, maps, weights) = (
                system.name(),
                plain.contractions()?,
                Measure::new(system.pieces()).probabilities,
            );
            let text = match ending {
                "ifs" => fractint::write(name, &maps, &weights),
                "csv" => csv(name, &maps, &weights),
                "json" => json(name, &maps, &weights),
                _ => flame::write(
                    name,
                    &maps.iter().map(Map::real).collect::<Vec<_>>(),
                    &weights,
                    outline(system),
                ),
            };
            read_back(text.into(), &plain)
        }
        "aifs" => match aifs::write(&definition.without_expansion()?) {
            Some(text) => (
                read(text.as_bytes())
                    .and_then(System::new)
                    .is_ok_and(|read| read.is_exact()),
                text.into(),
            ),
            None => (
                false,
                aifs::write(&in_doubles(system)).unwrap_or_default().into(),
            ),
        },
        _ => bail!("there is no format .{ending}"),
    };
    let mut warnings = Vec::new();
    if !exact && system.is_exact() {
        warnings.push(format!("the numbers were rounded to fit the .{ending} file, and may not read back exactly; the default .toml keeps them"));
    }
    if ["mat", "aifs"].contains(&ending)
        && definition
            .digits
            .iter()
            .any(|digit| digit.probability.is_some())
    {
        warnings.push(format!(
            "a .{ending} file has no place for the probabilities"
        ));
    }
    if !["toml", "mat"].contains(&ending) && !definition.word.is_empty() {
        warnings.push(format!("a .{ending} file has no place for the stored word"));
    }
    if ending == "ifs" && definition.digits.len() > fractint::MAPS {
        warnings.push(format!(
            "Fractint itself reads at most {} maps, and will refuse this file",
            fractint::MAPS
        ));
    }
    Ok(Converted { bytes, warnings })
}

/// The corners of a box round the attractor, or round the origin if there is none.
fn outline(system: &System) -> [[f64; 2]; 2] {
    let Ok(Some(bounds)) = Bounds::new(system) else {
        return [[-2.0; 2], [2.0; 2]];
    };
    [-1.0, 1.0].map(|side| {
        [Point::x(), Point::y()].map(|axis| side * bounds.sharp_support(0, &(axis * side)))
    })
}

/// The maps after projecting, as d×d matrices of doubles.
fn in_doubles(system: &System) -> Definition {
    let d = system.dimension();
    let mut definition = Definition {
        expansion: None,
        projection: None,
        ..system.definition().clone()
    };
    for (digit, piece) in definition.digits.iter_mut().zip(system.pieces().iter()) {
        let shift = (0..d).map(|k| Number::real(piece.map.shift[k])).collect();
        digit.map = RealMap::from_fn(d, |row, column| {
            Number::real(piece.map.linear[(row, column)])
        })
        .shifted(shift)
        .into();
    }
    definition
}

/// The system without a projection: itself where it has none.
fn visible(system: &System) -> Definition {
    if system.definition().projection.is_none() {
        system.definition().clone()
    } else {
        in_doubles(system)
    }
}

/// A map of the line as a similarity of the plane that keeps the x-axis.
fn in_plane(map: &RealMap) -> RealMap {
    RealMap::scaling(2, &map.linear[0]).shifted(vec![map.shift[0].clone(), Number::ZERO])
}

/// The paper's form. Where the file has no g, the inverse of the first map's matrix serves, and
/// makes the digits isometries if anything does.
fn with_expansion(system: &System) -> (RealMap, Vec<RealMap>) {
    let d = system.dimension();
    let definition = visible(system);
    let maps = || definition.digits.iter().map(|digit| digit.map.real());
    if let Some(g) = &definition.expansion {
        return (g.real(), maps().collect());
    }
    let first = maps()
        .next()
        .filter(|_| system.is_similar())
        .and_then(|f| f.shifted(vec![Number::ZERO; d]).inverse());
    let g = first.unwrap_or_else(|| RealMap::scaling(d, &Number::ONE));
    (g.clone(), maps().map(|f| g.after(&f)).collect())
}
