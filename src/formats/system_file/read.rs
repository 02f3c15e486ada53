//! From the system file to a definition.

use super::digits::body;
use super::maps::Reader;
use crate::algebra::field::Origin;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, error};
use crate::base::{limits, text};
use crate::formats::expression::{self, Notation, Value};
use crate::formats::toml_tree::{self, Node};
use crate::system::camera::Camera;
use crate::system::definition::{Definition, Projection, Source};
use crate::system::recognise;
use crate::system::shadow::AXES;
use crate::system::symmetry::Rosette;
use crate::zoom::word::{self, Letter};

/// Roots that are nearer to each other than this, relatively, are blurred in doubles.
const CLOSE_PAIR: f64 = 1e-6;
/// The version that this release reads and writes.
const FORMAT: u32 = 1;
const KEYS: [&str; 20] = [
    "name",
    "description",
    "credit",
    "g",
    "h",
    "f",
    "probabilities",
    "sets",
    "root",
    "numbers",
    "projection",
    "corners",
    "ratio",
    "grid",
    "symmetry",
    "rounded",
    "word",
    "up",
    "camera",
    "format",
];

/// Reads a system file, or the system that a film recipe carries.
pub fn read(text: &str, file: &str) -> Result<Definition> {
    toml_tree::read(text, file, |top| {
        match top.get("system").filter(|system| system.is_table()) {
            Some(system) => {
                let mut definition = from_node(system)?;
                definition.word = top.optional("word", word)?.unwrap_or_default();
                definition
                .notes
                .push("of a recipe or bookmark only the system is taken here; --word stored follows its word".into());
                Ok(definition)
            }
            None => from_node(top),
        }
    })
}

/// Whether a line starts to give the maps.
pub fn has_key(line: &str) -> bool {
    let key = line
        .split_once('=')
        .map(|(key, _)| key.trim().trim_matches('"').to_lowercase());
    key.is_some_and(|key| ["g", "h", "f", "corners", "grid", "sets"].contains(&&*key))
        && !line.ends_with(|c: char| c.is_ascii_digit())
        || line.starts_with("[sets")
}

pub fn from_node(top: Node) -> Result<Definition> {
    top.check_format(FORMAT)?;
    top.allow(&KEYS)?;
    let mut reader = Reader {
        rounded: top.optional("rounded", Node::boolean)?.unwrap_or(false),
        ..Reader::default()
    };
    for (name, node) in top.optional("numbers", Node::entries)?.unwrap_or_default() {
        let number = declared(name, node, &mut reader)?;
        reader.notation.numbers.insert(name.into(), number);
    }
    let expansion = top.optional("g", |g| reader.expansion(g))?;
    if let Some(Value::Number(g)) = &expansion {
        reader
            .notation
            .numbers
            .entry("g".into())
            .or_insert_with(|| g.clone());
    }

    let mut definition = body(top, &mut reader)?;
    if let (Some(g), Some(node)) = (expansion, top.get("g")) {
        definition.expansion = Some(
            match (g, definition.digits.first().map(|digit| &digit.map)) {
                (Value::Number(g), Some(Map::Real(h))) if g.is_real() => {
                    RealMap::scaling(h.dimension(), &g).into()
                }
                (Value::Number(g), _) => Map::multiplication(g),
                (Value::Map(g), _) => g,
                _ => return Err(node.expected("a matrix or a number")),
            },
        );
    }
    let blamed = ["g", "f", "corners", "grid", "sets"]
        .into_iter()
        .find_map(|key| top.get(key));
    definition.source = Source {
        offset: blamed.map(Node::offset),
        ..top.source.clone()
    };
    definition.projection = top.optional("projection", |node| {
        projection(node, &definition, &mut reader)
    })?;
    if let Some(node) = top.get("symmetry") {
        definition = Rosette::parse(node.string()?)
            .and_then(|group| group.symmetrise(&definition))
            .map_err(|e| node.blame(e))?;
    }
    for (key, field) in [
        ("name", &mut definition.name),
        ("description", &mut definition.description),
        ("credit", &mut definition.credit),
    ] {
        *field = top.optional(key, Node::string)?.unwrap_or_default().into();
    }
    definition.word = top.optional("word", word)?.unwrap_or_default();
    let axis = |node: Node| {
        AXES.iter()
            .position(|&axis| node.as_str() == Some(axis))
            .ok_or_else(|| node.expected("x, y or z"))
    };
    definition.camera = top
        .optional("camera", camera)?
        .or(top.optional("up", axis)?.map(Camera::Up));
    Ok(if reader.rounded {
        recognise::recognised(definition)
    } else {
        definition
    })
}

fn camera(node: Node) -> Result<Camera> {
    let number = |item: Node| item.between(-limits::MAGNITUDE..=limits::MAGNITUDE);
    let parts = node.each(|item| {
        if item.as_list().is_some() {
            item.exactly(3, "numbers", number)
        } else {
            Ok(vec![number(item)?])
        }
    })?;
    Camera::new(&parts.concat()).map_err(|e| node.blame(e))
}

/// A word, as text or as a list.
pub fn word(node: Node) -> Result<Vec<Letter>> {
    let typed = match node.as_str() {
        Some(typed) => typed.to_owned(),
        None => toml_tree::list(node.each(Node::whole::<u64>)?),
    };
    word::parse(&typed).map_err(|e| node.blame(e))
}

/// A number under `[numbers]`: an expression, or the root of a polynomial nearest to a point.
fn declared(name: &str, node: Node, reader: &mut Reader) -> Result<Number> {
    let is_name = name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_');
    if !is_name || Notation::is_reserved(name) {
        return Err(node.blame(error!(
            "`{}` cannot name a number: it is taken, or is not a word",
            text::excerpt(name)
        )));
    }
    if !node.is_table() {
        return reader.number(node);
    }
    let (typed, near) = (
        node.allow(&["polynomial", "near"])?.need("polynomial")?,
        node.need("near")?,
    );
    let polynomial = expression::polynomial(typed.string()?).map_err(|e| typed.blame(e))?;
    let point = reader.number(near)?.value();
    let mut roots = polynomial.squarefree().roots();
    roots.sort_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()));
    if roots
        .get(1)
        .is_some_and(|second| (second - point).norm() < 2.0 * (roots[0] - point).norm())
    {
        return Err(near.blame(error!(
            "this is about as near to the root {:.4} as to {:.4}; say which is meant",
            roots[0], roots[1]
        )));
    }
    // Doubles place each of two close roots only to half their digits. From the point itself, Newton's
    // method leads to the nearer.
    let is_close_pair = roots
        .get(1)
        .is_some_and(|second| (second - roots[0]).norm() < CLOSE_PAIR * roots[0].norm());
    Ok(Number::root(
        name.into(),
        Origin::Declared,
        &polynomial,
        if is_close_pair { point } else { roots[0] },
    ))
}

fn projection(node: Node, definition: &Definition, reader: &mut Reader) -> Result<Projection> {
    if !node.is_table() {
        let rows = node
            .as_list()
            .filter(|rows| (1..=3).contains(&rows.len()))
            .ok_or_else(|| node.expected("1 to 3 rows, or a table"))?;
        return rows
            .into_iter()
            .map(|row| row.each(|entry| reader.number(entry)))
            .collect::<Result<_>>()
            .map(Projection::Rows);
    }
    let chosen = node
        .allow(&["matrix", "eigenspaces"])?
        .optional("eigenspaces", |list| list.each(Node::whole))?;
    let matrix = match &definition.expansion {
        Some(g) if node.get("matrix").is_none() => g.real(),
        _ => reader.matrix(node.need("matrix")?)?,
    };
    Ok(Projection::Eigenspaces {
        matrix,
        chosen: chosen.unwrap_or(vec![0]),
    })
}
