//! The ways in which a system file gives all of its maps: as a list, for several sets, by corners,
//! or as a grid.

use super::maps;
use super::numbers::Reader;
use crate::base::error::{Result, error};
use crate::base::{limits, text};
use crate::formats::toml_tree::Node;
use crate::system::cube::{self, Symmetry};
use crate::system::definition::{Definition, Digit};
use crate::system::forms;

/// A definition that has only the file's sets and digits.
pub fn read(top: Node, reader: &mut Reader) -> Result<Definition> {
    let mut definition = match key_of_maps(top)? {
        "sets" => return several_sets(top, reader),
        "grid" => grid(top.need("grid")?)?,
        "corners" => corners(top, reader)?,
        _ => Definition {
            digits: listed(top, top, reader)?,
            ..Definition::default()
        },
    };
    add_probabilities(top, &mut definition.digits, reader)?;
    Ok(definition)
}

/// The one key that gives the maps. Keys that do not go with it are refused.
fn key_of_maps(top: Node) -> Result<&'static str> {
    let refuse = |key: &str, cause: &str| Err(top.need(key)?.blame(error!("{cause}")));
    for (key, needed) in [("ratio", "corners"), ("root", "sets")] {
        if top.has(key) && !top.has(needed) {
            return refuse(key, &format!("`{key}` goes with `{needed}`"));
        }
    }
    let keys = ["h", "f", "sets", "corners", "grid"];
    let given: Vec<&str> = keys.into_iter().filter(|key| top.has(key)).collect();
    match given[..] {
        [] => Err(top.blame(error!(
            "there are no maps: give `g` and `h`, or `f`, `sets`, `corners` or `grid`"
        ))),
        [first, second, ..] => refuse(second, &format!("give `{first}` or `{second}`, not both")),
        [key @ ("corners" | "grid")] if top.has("g") => {
            refuse("g", &format!("`{key}` has its own ratio, and takes no `g`"))
        }
        ["sets"] if top.has("probabilities") => refuse(
            "probabilities",
            "with several sets, each has its own probabilities",
        ),
        [key] => Ok(key),
    }
}

/// Reads a table's list `h` if the file has `g`, and else its list `f`.
fn listed(top: Node, table: Node, reader: &mut Reader) -> Result<Vec<Digit>> {
    let list = if top.has("g") {
        if let Some(stray) = table.get("f") {
            return Err(stray.blame(error!(
                "`f` gives the contractions themselves, so it takes no `g`; digits are `h`"
            )));
        }
        table.need("h")?
    } else {
        if let Some(stray) = table.get("h") {
            return Err(stray.blame(error!(
                "the digits `h` need the expansion `g`; contractions are `f`"
            )));
        }
        table.need("f")?
    };
    check_count(list)?;
    let digits = list.each(|node| {
        let probability = maps::probability(node, reader)?;
        let map = maps::read(node, reader)?;
        Ok(Digit {
            offset: Some(node.offset()),
            probability,
            ..Digit::new(map)
        })
    })?;
    let differs_from_first =
        |digit: &&Digit| digit.probability.is_some() != digits[0].probability.is_some();
    if let Some(odd) = digits.iter().find(differs_from_first) {
        let error = error!("either all maps end in a probability, or none");
        return Err(list.source.blame(odd.offset, error));
    }
    Ok(digits)
}

fn check_count(list: Node) -> Result<()> {
    if list.list_length() > limits::MAPS {
        return Err(list.expected(&format!("at most the limit of {} maps", limits::MAPS)));
    }
    Ok(())
}

/// Gives the digits their table's `probabilities`, if it has that key.
fn add_probabilities(table: Node, digits: &mut [Digit], reader: &mut Reader) -> Result<()> {
    let Some(list) = table.get("probabilities") else {
        return Ok(());
    };
    if digits.iter().any(|digit| digit.probability.is_some()) {
        return Err(list.blame(error!("the maps already end in their probabilities")));
    }
    let items = list.exactly(digits.len(), "probabilities, one for each map", Ok)?;
    for (digit, item) in digits.iter_mut().zip(items) {
        digit.probability = Some(reader.probability(item)?);
    }
    Ok(())
}

fn several_sets(top: Node, reader: &mut Reader) -> Result<Definition> {
    let sets = top.need("sets")?;
    let (names, tables): (Vec<&str>, Vec<Node>) = sets.entries()?.into_iter().unzip();
    if !(1..=limits::MAPS).contains(&names.len()) {
        return Err(sets.blame(error!("there must be 1 to {} sets", limits::MAPS)));
    }
    let mut definition = Definition {
        sets: names.iter().map(|&name| name.into()).collect(),
        ..Definition::default()
    };
    for (owner, table) in tables.into_iter().enumerate() {
        table.allow(&["h", "f", "of", "probabilities"])?;
        let mut digits = listed(top, table, reader)?;
        add_probabilities(table, &mut digits, reader)?;
        let copied_sets = match table.get("of") {
            Some(of) => of.exactly(digits.len(), "names of sets, one for each map", |name| {
                set_index(name, &names)
            })?,
            None => vec![owner; digits.len()],
        };
        for (digit, set) in digits.into_iter().zip(copied_sets) {
            definition.digits.push(Digit {
                owner,
                set,
                ..digit
            });
        }
    }
    let root = top.optional("root", |name| set_index(name, &names))?;
    definition.keep_sets_below(root.unwrap_or(0));
    Ok(definition)
}

fn set_index(node: Node, names: &[&str]) -> Result<usize> {
    let name = node.string()?;
    let index = names.iter().position(|&known| known == name);
    index.ok_or_else(|| {
        node.blame(error!(
            "there is no set `{}`{}",
            text::excerpt(name),
            text::suggestion(name, names.iter().copied())
        ))
    })
}

fn corners(top: Node, reader: &mut Reader) -> Result<Definition> {
    let list = top.need("corners")?;
    let ratio = reader.real(top.need("ratio")?)?;
    check_count(list)?;
    // The first corner gives the dimension. If it is no list, the error asks for a point of the plane.
    let n = match list.as_list().as_deref() {
        Some([first, ..]) if first.is_list() => first.list_length().clamp(1, 3),
        _ => 2,
    };
    let maps =
        list.each(|corner| Ok(forms::towards_corner(&reader.vector(corner, n)?, &ratio).into()))?;
    Ok(Definition::new(None, maps))
}

/// Reads the cells of a grid from one text or from a list. In a list, a pair of names is one cell.
fn grid(node: Node) -> Result<Definition> {
    let cells = match node.as_str() {
        Some(names) => {
            // One cell past the limit is enough for the grid to be refused.
            let cells = names.split_whitespace().take(limits::MAPS + 1).map(cell);
            cells.collect::<Result<_>>().map_err(|e| node.blame(e))?
        }
        None => node.each(|item| {
            let name = if item.is_list() {
                item.exactly(2, "names", Node::string)?.join(",")
            } else {
                item.string()?.into()
            };
            cell(&name).map_err(|e| item.blame(e))
        })?,
    };
    cube::grid(&cells).map_err(|e| node.blame(e))
}

fn cell(name: &str) -> Result<Option<Symmetry>> {
    if name.eq_ignore_ascii_case("none") {
        Ok(None)
    } else {
        Symmetry::parse(name).map(Some)
    }
}
