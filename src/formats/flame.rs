//! Flames, the XML of flam3, Apophysis and JWildfire, as far as they are affine.
//!
//! A flame has a transform, or `xform`, for each map. That applies the affine map `coefs`, then a
//! weighted sum of named functions, its variations, and then the affine map `post`. It is affine if
//! its only variation is `linear`. A final transform moves each point before it is drawn.

use super::decode::{self, written};
use super::entry::Entry;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Error, Result, bail, error};
use crate::base::{limits, text};
use crate::picture::palette::{Background, Palette, hex, spread};
use crate::system::definition::{Definition, Digit, Source};
use crate::system::recognise::exact_if_possible;
use quick_xml::events::{BytesStart, Event};

/// The variations that leave a point of the plane as it is.
const LINEAR: [&str; 2] = ["linear", "linear3D"];
/// The attributes of a transform that are no variations.
const SETTINGS: [&str; 14] = [
    "weight", "color", "symmetry", "coefs", "post", "opacity", "animate", "chaos", "name",
    "plotmode", "enabled", "material", "var", "var1",
];
/// An attribute that starts with one of these is no variation either.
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
/// An attribute with `_` is a parameter of a variation, unless it starts with one of these.
const VARIATION_STARTS: [&str; 3] = ["pre_", "post_", "dc_"];
/// JWildfire's affine maps of the other two coordinate planes, which must be the identity.
const OTHER_PLANES: [&str; 4] = ["yzCoefs", "zxCoefs", "yzPost", "zxPost"];
/// Attributes are looked up one by one, so their number is bounded to keep reading quick.
const MOST_ATTRIBUTES: usize = 500;
/// A message names at most this many variations, so that it stays short.
const NAMED_VARIATIONS: usize = 6;
/// A written flame asks for a square picture of this many pixels a side.
const SIDE: f64 = 1024.0;
/// The attractor spans this part of that picture, which leaves a margin.
const FILLED: f64 = 0.9;
/// A flame's palette has this many colours, which flam3 writes eight to a line.
const PALETTE_COLOURS: usize = 256;
const COLOURS_A_LINE: usize = 8;

/// An element of XML, without its content.
struct Element {
    name: String,
    offset: usize,
    /// Each key with its value.
    attributes: Vec<(String, String)>,
}

impl Element {
    fn new(tag: &BytesStart, offset: usize) -> Result<Self> {
        let mut attributes = Vec::new();
        // Finding repeated names would take time in the square of their number.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(not_xml)?;
            if attributes.len() == MOST_ATTRIBUTES {
                bail!(Limit: "the element is past the limit of {MOST_ATTRIBUTES} attributes");
            }
            // A value with a stray `&` was never escaped, and so is meant as it stands.
            let value = quick_xml::escape::unescape(&attribute.value)
                .map_or_else(|_| attribute.value.to_string(), String::from);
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

    /// The numbers in an attribute, of which a missing one has none.
    fn numbers(&self, name: &str) -> Result<Vec<Number>> {
        let Some(value) = self.get(name) else {
            return Ok(Vec::new());
        };
        // The longest list that has a meaning is `chaos`, with a number for each map.
        let words = value.split_whitespace().take(limits::MAPS);
        let numbers: Result<_> = words.map(decode::decimal).collect();
        numbers.map_err(|e| e.about(format!("`{name}`")))
    }

    /// The map in an attribute, which lists its columns. All but `coefs` may be left out for the identity.
    fn affine(&self, name: &str) -> Result<RealMap> {
        match &self.numbers(name)?[..] {
            [] if name != "coefs" => Ok(identity()),
            [a, c, b, d, e, f] => Ok(RealMap {
                linear: [a, b, c, d].map(Number::clone).into(),
                shift: [e, f].map(Number::clone).into(),
            }),
            _ => bail!("`{name}` must have six numbers"),
        }
    }

    /// The map of a transform.
    fn map(&self) -> Result<RealMap> {
        self.refuse_other_variations()?;
        for plane in OTHER_PLANES {
            if !is_same(&self.affine(plane)?, &identity()) {
                bail!("`{plane}` leaves the plane, and is not supported");
            }
        }
        let variation = RealMap::scaling(2, &self.linear_weight()?);
        let post = self.affine("post")?;
        Ok(post.after(&variation).after(&self.affine("coefs")?))
    }

    /// Whether an attribute is the weight of a variation other than the linear ones.
    fn is_other_variation(&self, key: &str) -> bool {
        let has_start = |starts: &[&str]| starts.iter().any(|start| key.starts_with(start));
        let is_setting =
            SETTINGS.contains(&key) || OTHER_PLANES.contains(&key) || has_start(&SETTING_STARTS);
        if is_setting || LINEAR.contains(&key) {
            return false;
        }
        // A parameter may be left over from a variation that is not in use, and does no harm.
        // JWildfire marks the variations that are in use, whatever their names.
        !key.contains('_')
            || has_start(&VARIATION_STARTS)
            || self.get(&format!("{key}_fx_priority")).is_some()
    }

    fn refuse_other_variations(&self) -> Result<()> {
        let is_in_use = |weight: &str| weight.trim().parse().is_ok_and(|x: f64| x != 0.0);
        let mut others: Vec<String> = self
            .attributes
            .iter()
            .filter(|(key, weight)| is_in_use(weight) && self.is_other_variation(key))
            .map(|(key, _)| format!("`{}`", text::excerpt(key)))
            .take(NAMED_VARIATIONS)
            .collect();
        // Old files number the variations, and `linear` is number 0. The attribute `var` lists the
        // weights of all, and `var1` gives the number of one that has the weight 1.
        let weights = self.numbers("var")?;
        let chosen = self.numbers("var1")?;
        if weights.iter().skip(1).chain(&chosen).any(|x| !x.is_zero()) {
            others.push("of another number than 0".into());
        }
        if !others.is_empty() {
            let others = others.join(", ");
            bail!("the variation {others} is not affine; only `linear` is");
        }
        Ok(())
    }

    /// The sum of the weights that a transform gives the linear variation, under any of its names.
    fn linear_weight(&self) -> Result<Number> {
        let mut weights = Vec::new();
        for name in LINEAR.into_iter().chain(["var"]) {
            weights.extend(self.numbers(name)?.into_iter().next());
        }
        if !self.numbers("var1")?.is_empty() {
            weights.push(Number::ONE);
        }
        if weights.is_empty() {
            bail!("the transform has no `linear` variation");
        }
        Ok(weights.iter().fold(Number::ZERO, |sum, x| &sum + x))
    }
}

fn not_xml(cause: impl std::fmt::Display) -> Error {
    error!("this is not XML: {cause}")
}

fn is_same(a: &RealMap, b: &RealMap) -> bool {
    Map::from(a.clone()).same(&b.clone().into())
}

fn identity() -> RealMap {
    RealMap::scaling(2, &Number::ONE)
}

/// Flame programs draw y downwards. This map turns it upwards.
fn mirror() -> RealMap {
    RealMap::diagonal(&[Number::ONE, Number::from(-1)])
}

pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<flame") || text.contains("<jwf-flame"))
}

/// The element of a flame, and those within it that bear on its maps.
struct Flame {
    head: Element,
    parts: Vec<Element>,
}

pub fn entries(source: &Source) -> Result<Vec<Entry>> {
    let entry = |Flame { head, parts }| {
        let source = Source {
            offset: Some(head.offset),
            ..source.clone()
        };
        Entry::new(head.get("name").unwrap_or(""), move || {
            definition(&parts, &source).map_err(|e| source.blame(None, e))
        })
    };
    Ok(flames(source)?.into_iter().map(entry).collect())
}

fn flames(source: &Source) -> Result<Vec<Flame>> {
    let mut reader = quick_xml::Reader::from_str(source.text());
    // Apophysis names the outer element after the file, with spaces and all.
    reader.config_mut().check_end_names = false;
    let mut flames = Vec::new();
    // The elements `edit` hold the history of a flame, with the flames that it came from.
    let mut edit_depth = 0_usize;
    loop {
        let offset = reader.buffer_position() as usize;
        let blame = |e| source.blame(Some(offset), e);
        match reader.read_event().map_err(not_xml).map_err(blame)? {
            Event::Eof => return Ok(flames),
            Event::Start(tag) if tag.name().as_ref() == "edit" => edit_depth += 1,
            Event::End(tag) if tag.name().as_ref() == "edit" => {
                edit_depth = edit_depth.saturating_sub(1);
            }
            Event::Start(tag) | Event::Empty(tag) if edit_depth == 0 => match tag.name().as_ref() {
                "flame" | "jwf-flame" => flames.push(Flame {
                    head: Element::new(&tag, offset).map_err(blame)?,
                    parts: Vec::new(),
                }),
                "xform" | "finalxform" | "symmetry" | "layer" => {
                    let part = Element::new(&tag, offset).map_err(blame)?;
                    if let Some(flame) = flames.last_mut() {
                        flame.parts.push(part);
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
}

fn definition(parts: &[Element], source: &Source) -> Result<Definition> {
    // One part may be the final transform.
    if parts.len() > limits::MAPS + 1 {
        bail!(Limit: "the flame is past the limit of {} maps", limits::MAPS);
    }
    let mut definition = Definition {
        source: source.clone(),
        ..Definition::default()
    };
    let mut final_map = identity();
    for part in parts {
        read_part(part, &mut definition, &mut final_map)
            .map_err(|e| source.blame(Some(part.offset), e))?;
    }
    if definition.digits.is_empty() {
        bail!("the flame has no transforms");
    }
    // A final transform that only turns y upwards makes the flame's picture ours. Any other, F,
    // moves the attractor, and the maps F∘f∘F⁻¹ have the moved set as theirs.
    if !is_same(&final_map, &mirror()) {
        let Some(inverse) = final_map.inverse() else {
            bail!("the final transform is singular");
        };
        definition = definition.with_maps(|f| final_map.after(&f.real()).after(&inverse).into());
        definition.notes.push(
            "flame programs draw y downwards, so their picture is the mirror image of this one"
                .into(),
        );
    }
    Ok(exact_if_possible(definition))
}

fn read_part(part: &Element, definition: &mut Definition, final_map: &mut RealMap) -> Result<()> {
    match &*part.name {
        "layer" if definition.digits.is_empty() => {}
        "layer" => bail!("a flame of several layers is several systems; keep one"),
        // These two kinds add no maps.
        "symmetry" if matches!(part.get("kind"), Some("0" | "1")) => {}
        "symmetry" => bail!(
            "`symmetry` adds maps that do not contract; the system file's `symmetry` is the way to such pictures"
        ),
        "finalxform" if part.get("enabled") == Some("0") => {}
        "finalxform" => *final_map = part.map()?.after(final_map),
        _ => read_transform(part, definition)?,
    }
    Ok(())
}

fn read_transform(transform: &Element, definition: &mut Definition) -> Result<()> {
    // Transforms without weights are equally likely.
    let weights = transform.numbers("weight")?;
    let weight = weights.first().map_or(1.0, |weight| weight.value().re);
    if transform.numbers("chaos")?.iter().any(Number::is_zero) {
        bail!("`chaos` forbids some transforms after this one, which is not supported");
    }
    if weight <= 0.0 {
        let note = "a transform of weight 0 is never applied, and was left out";
        definition.notes.push(note.into());
    } else {
        definition.digits.push(Digit {
            probability: Some(weight.min(limits::MAGNITUDE)),
            offset: Some(transform.offset),
            ..Digit::new(transform.map()?)
        });
    }
    Ok(())
}

/// The rectangle that a written flame shows, by its least and greatest coordinates.
pub struct View {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

/// The text of a flame, with a final transform that turns it the right way up.
pub fn write(name: &str, maps: &[Map], weights: &[f64], View { low, high }: View) -> String {
    let name = super::xml_characters(name);
    let name = quick_xml::escape::escape(&name);
    let x = (low[0] + high[0]) / 2.0;
    let y = -(low[1] + high[1]) / 2.0;
    let longer_side = (high[0] - low[0]).max(high[1] - low[1]);
    // The scale is in pixels for a unit of length, and stays finite even for a single point.
    let scale = FILLED * SIDE / longer_side.max(1.0 / limits::MAGNITUDE);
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
            coefs(&map.real())
        ));
    }
    lines.push(format!(
        r#"  <finalxform color="0" symmetry="1" linear="1" coefs="{}"/>"#,
        coefs(&mirror())
    ));
    lines.extend(palette_lines());
    lines.join("\n") + "\n</flame>\n</flames>\n"
}

/// A map's matrix by columns, and then its shift.
fn coefs(map: &RealMap) -> String {
    let by_columns = [0, 2, 1, 3].map(|k| &map.linear[k]);
    let numbers = by_columns.into_iter().chain(&map.shift);
    numbers.map(written).collect::<Vec<_>>().join(" ")
}

fn palette_lines() -> Vec<String> {
    let digits = |k: usize| {
        let place = k as f32 / (PALETTE_COLOURS - 1) as f32;
        let colour = Palette::default().at(place, Background::default());
        hex(colour).trim_start_matches('#').to_uppercase()
    };
    let colours: Vec<String> = (0..PALETTE_COLOURS).map(digits).collect();
    let start = format!(r#"  <palette count="{PALETTE_COLOURS}" format="RGB">"#);
    let mut lines = vec![start];
    for line in colours.chunks(COLOURS_A_LINE) {
        lines.push(format!("    {}", line.concat()));
    }
    lines.push("  </palette>".into());
    lines
}
