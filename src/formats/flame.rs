//! Flames, the XML of flam3, Apophysis and JWildfire, as far as they are affine.

use super::decode::{self, written};
use super::entry::Entry;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail, error};
use crate::base::{limits, text};
use crate::picture::palette::{Background, Palette, hex, spread};
use crate::system::definition::{Definition, Digit, Source};
use crate::system::recognise;
use quick_xml::events::{BytesStart, Event};

const LINEAR: [&str; 2] = ["linear", "linear3D"];
/// The attributes of a transform that are no variations, and the starts of such.
const SETTINGS: [&str; 14] = [
    "weight", "color", "symmetry", "coefs", "post", "opacity", "animate", "chaos", "name",
    "plotmode", "enabled", "material", "var", "var1",
];
const SETTING_STARTS: [&str; 8] = [
    "color_",
    "var_color",
    "mod_",
    "material_",
    "wfield_",
    "mirror_",
    "antialias_",
    "motion_",
];
/// JWildfire's further planes, which must be left alone.
const PLANES: [&str; 4] = ["yzCoefs", "zxCoefs", "yzPost", "zxPost"];
const ATTRIBUTES: usize = 500;
/// Of the picture that a written flame asks for.
const SIDE: f64 = 1024.0;

struct Element {
    name: String,
    offset: usize,
    attributes: Vec<(String, String)>,
}

impl Element {
    fn new(tag: &BytesStart, offset: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        // Finding repeated names would take time in the square of their number.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|e| error!("this is not XML: {e}"))?;
            let value = attribute.value;
            let value = quick_xml::escape::unescape(&value)
                .map_or_else(|_| value.to_string(), String::from);
            if attributes.len() == ATTRIBUTES {
                bail!(Limit: "the element is past the limit of {ATTRIBUTES} attributes");
            }
            attributes.push((attribute.key.as_ref().into(), value));
        }
        Ok(Self {
            name: tag.name().as_ref().to_lowercase(),
            offset,
            attributes,
        })
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    fn numbers(&self, name: &str) -> Result<Vec<Number>> {
        let numbers = self
            .get(name)
            .unwrap_or_default()
            .split_whitespace()
            .take(limits::MAPS)
            .map(decode::decimal);
        numbers
            .collect::<Result<_>>()
            .map_err(|e| e.about(format!("`{name}`")))
    }

    /// The identity, if the attribute is missing.
    fn affine(&self, name: &str) -> Result<RealMap> {
        match &self.numbers(name)?[..] {
            [] if name != "coefs" => Ok(RealMap::scaling(2, &Number::ONE)),
            [a, c, b, d, e, f] => Ok(RealMap::from_rows(
                &[[a, b, e], [c, d, f]].map(|row| row.map(Number::clone).to_vec()),
            )),
            _ => bail!("`{name}` must have six numbers"),
        }
    }

    fn map(&self) -> Result<RealMap> {
        let is_setting = |key: &str| {
            [&SETTINGS[..], &LINEAR, &PLANES]
                .iter()
                .any(|names| names.contains(&key))
                || SETTING_STARTS.iter().any(|start| key.starts_with(start))
        };
        // A parameter of a variation that is not in use may be left over. JWildfire marks those in use.
        let is_variation = |key: &str| {
            let has_own_name = !key.contains('_')
                || ["pre_", "post_", "dc_"]
                    .iter()
                    .any(|start| key.starts_with(start));
            !is_setting(key) && (has_own_name || self.get(&format!("{key}_fx_priority")).is_some())
        };
        let used = self.attributes.iter().filter(|(key, value)| {
            value.trim().parse().is_ok_and(|x: f64| x != 0.0) && is_variation(key)
        });
        let mut used: Vec<String> = used
            .map(|(key, _)| format!("`{}`", text::excerpt(key)))
            .take(6)
            .collect();
        let (listed, numbered) = (self.numbers("var")?, self.numbers("var1")?);
        if listed.iter().skip(1).chain(&numbered).any(|x| !x.is_zero()) {
            used.push("of another number than 0".into());
        }
        if !used.is_empty() {
            bail!(
                "the variation {} is not affine; only `linear` is",
                used.join(", ")
            );
        }
        for plane in PLANES {
            if !is_same(&self.affine(plane)?, &RealMap::scaling(2, &Number::ONE)) {
                bail!("`{plane}` leaves the plane, and is not supported");
            }
        }
        let stated = [
            self.numbers(LINEAR[0])?,
            self.numbers(LINEAR[1])?,
            listed,
            numbered.iter().map(|_| Number::ONE).collect(),
        ];
        if stated.iter().all(Vec::is_empty) {
            bail!("the transform has no `linear` variation");
        }
        let factor = stated
            .iter()
            .filter_map(|numbers| numbers.first())
            .fold(Number::ZERO, |sum, x| &sum + x);
        Ok(self
            .affine("post")?
            .after(&RealMap::scaling(2, &factor))
            .after(&self.affine("coefs")?))
    }
}

fn is_same(a: &RealMap, b: &RealMap) -> bool {
    Map::from(a.clone()).same(&b.clone().into())
}

fn mirror() -> RealMap {
    RealMap::diagonal(&[Number::ONE, Number::from(-1)])
}

pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<flame") || text.contains("<jwf-flame"))
}

pub fn entries(source: &Source) -> Result<Vec<Entry>> {
    let mut reader = quick_xml::Reader::from_str(source.text());
    // Apophysis names the outer element after the file, with spaces and all.
    reader.config_mut().check_end_names = false;
    let mut flames: Vec<Vec<Element>> = Vec::new();
    let mut edits = 0_usize;
    loop {
        let offset = reader.buffer_position() as usize;
        let blame = |e| source.blame(Some(offset), e);
        let tag = match reader
            .read_event()
            .map_err(|e| blame(error!("this is not XML: {e}")))?
        {
            Event::Eof => break,
            // The history of a flame holds those that it came from.
            Event::Start(tag) if tag.name().as_ref() == "edit" => {
                edits += 1;
                continue;
            }
            Event::End(tag) if tag.name().as_ref() == "edit" => {
                edits = edits.saturating_sub(1);
                continue;
            }
            Event::Start(tag) | Event::Empty(tag) if edits == 0 => tag,
            _ => continue,
        };
        match tag.name().as_ref() {
            "flame" | "jwf-flame" => flames.push(vec![Element::new(&tag, offset).map_err(blame)?]),
            "xform" | "finalxform" | "symmetry" | "layer" => {
                let element = Element::new(&tag, offset).map_err(blame)?;
                flames
                    .last_mut()
                    .into_iter()
                    .zip([element])
                    .for_each(|(flame, element)| flame.push(element));
            }
            _ => {}
        }
    }
    let entry = |elements: Vec<Element>| {
        let (name, source) = (
            elements[0].get("name").unwrap_or_default().to_owned(),
            Source {
                offset: Some(elements[0].offset),
                ..source.clone()
            },
        );
        Entry::new(&name, move || {
            definition(&elements[1..], &source).map_err(|e| source.blame(None, e))
        })
    };
    Ok(flames.into_iter().map(entry).collect())
}

fn definition(elements: &[Element], source: &Source) -> Result<Definition> {
    if elements.len() > limits::MAPS + 1 {
        bail!(Limit: "the flame is past the limit of {} maps", limits::MAPS);
    }
    let mut definition = Definition {
        source: source.clone(),
        ..Definition::default()
    };
    let mut last = RealMap::scaling(2, &Number::ONE);
    for element in elements {
        let mut read = || {
            match &*element.name {
                "layer" if definition.digits.is_empty() => {}
                "layer" => bail!("a flame of several layers is several systems; keep one"),
                "symmetry"
                    if element
                        .get("kind")
                        .is_some_and(|kind| ["0", "1"].contains(&kind)) => {}
                "symmetry" => bail!(
                    "`symmetry` adds maps that do not contract; the system file's `symmetry` is the way to such pictures"
                ),
                "finalxform" if element.get("enabled") == Some("0") => {}
                "finalxform" => last = element.map()?.after(&last),
                _ => {
                    let weight = element
                        .numbers("weight")?
                        .first()
                        .map_or(1.0, |weight| weight.value().re);
                    if element.numbers("chaos")?.iter().any(Number::is_zero) {
                        bail!(
                            "`chaos` forbids some transforms after this one, which is not supported"
                        );
                    }
                    if weight <= 0.0 {
                        definition.notes.push(
                            "a transform of weight 0 is never applied, and was left out".into(),
                        );
                        return Ok(());
                    }
                    let (probability, offset) =
                        (Some(weight.min(limits::MAGNITUDE)), Some(element.offset));
                    definition.digits.push(Digit {
                        probability,
                        offset,
                        ..Digit::new(element.map()?)
                    });
                }
            }
            Ok(())
        };
        read().map_err(|e| source.blame(Some(element.offset), e))?;
    }
    if definition.digits.is_empty() {
        bail!("the flame has no transforms");
    }
    // A last transform that only turns y upwards makes the flame's picture ours.
    if !is_same(&last, &mirror()) {
        let inverse = last
            .inverse()
            .ok_or_else(|| error!("the final transform is singular"))?;
        definition = definition.with_maps(|map| last.after(&map.real()).after(&inverse).into());
        definition.notes.push(
            "flame programs draw y downwards, so their picture is the mirror image of this one"
                .into(),
        );
    }
    Ok(if definition.is_exact() {
        definition
    } else {
        recognise::recognised(definition)
    })
}

/// A flame that shows the box between two corners, the right way up.
pub fn write(name: &str, maps: &[RealMap], weights: &[f64], [low, high]: [[f64; 2]; 2]) -> String {
    let name =
        quick_xml::escape::escape(text::printable(name).replace(['\u{fffe}', '\u{ffff}'], ""))
            .into_owned();
    let (x, y) = ((low[0] + high[0]) / 2.0, -(low[1] + high[1]) / 2.0);
    let scale = 0.9 * SIDE
        / (high[0] - low[0])
            .max(high[1] - low[1])
            .max(1.0 / limits::MAGNITUDE);
    let coefs = |map: &RealMap| {
        [0, 2, 1, 3]
            .map(|k| &map.linear[k])
            .into_iter()
            .chain(&map.shift)
            .map(written)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut lines = vec![
        "<flames>".to_owned(),
        format!(
            r#"<flame name="{name}" size="{SIDE} {SIDE}" center="{x:?} {y:?}" scale="{scale:?}" quality="50" brightness="4" gamma="2.5" background="0 0 0">"#
        ),
    ];
    for (k, (map, weight)) in maps.iter().zip(weights).enumerate() {
        let colour = spread(k, maps.len());
        lines.push(format!(
            r#"  <xform weight="{weight:?}" color="{colour}" linear="1" coefs="{}"/>"#,
            coefs(map)
        ));
    }
    lines.push(format!(
        r#"  <finalxform color="0" symmetry="1" linear="1" coefs="{}"/>"#,
        coefs(&mirror())
    ));
    lines.push(r#"  <palette count="256" format="RGB">"#.into());
    let colour = |k: usize| {
        hex(Palette::default().at(k as f32 / 255.0, Background::default()))[1..].to_uppercase()
    };
    lines.extend((0..32).map(|line| {
        format!(
            "    {}",
            (8 * line..8 * line + 8).map(colour).collect::<String>()
        )
    }));
    lines.join("\n") + "\n  </palette>\n</flame>\n</flames>\n"
}
