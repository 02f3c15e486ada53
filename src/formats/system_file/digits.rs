//! The ways in which a system file gives all of its maps.

use super::maps::Reader;
use crate::base::error::{Result, error};
use crate::base::{limits, text};
use crate::formats::toml_tree::Node;
use crate::system::cube::{self, Symmetry};
use crate::system::definition::{Definition, Digit};
use crate::system::forms;

/// The maps, in whichever of the ways the file gives them.
pub fn body(top: Node, reader: &mut Reader) -> Result<Definition> {
    let given: Vec<&str> = ["h", "f", "sets", "corners", "grid"]
        .into_iter()
        .filter(|key| top.get(key).is_some())
        .collect();
    let has_g = top.get("g").is_some();
    for (key, needs) in [("ratio", "corners"), ("root", "sets")] {
        if let Some(stray) = top.get(key).filter(|_| top.get(needs).is_none()) {
            return Err(stray.blame(error!("`{key}` goes with `{needs}`")));
        }
    }
    let mut definition = match given[..] {
        [] => {
            return Err(top.blame(error!(
                "there are no maps: give `g` and `h`, or `f`, `sets`, `corners` or `grid`"
            )));
        }
        [first, second, ..] => {
            return Err(top
                .need(second)?
                .blame(error!("give `{first}` or `{second}`, not both")));
        }
        [key @ ("corners" | "grid")] if has_g => {
            return Err(top
                .need("g")?
                .blame(error!("`{key}` has its own ratio, and takes no `g`")));
        }
        ["sets"] if top.get("probabilities").is_some() => {
            return Err(top
                .need("probabilities")?
                .blame(error!("with several sets, each has its own probabilities")));
        }
        ["sets"] => return several_sets(top, reader),
        ["grid"] => grid(top.need("grid")?)?,
        ["corners"] => {
            let (corners, ratio) = (top.need("corners")?, reader.real(top.need("ratio")?)?);
            check_count(corners)?;
            let n = corners
                .as_list()
                .and_then(|corners| corners.first()?.as_list())
                .map_or(2, |corner| corner.len().clamp(1, 3));
            Definition::new(
                None,
                corners.each(|corner| {
                    Ok(forms::towards_corner(&reader.vector(corner, n)?, &ratio).into())
                })?,
            )
        }
        [_] => Definition {
            digits: digits(top, has_g, reader)?,
            ..Definition::default()
        },
    };
    weigh(top, &mut definition.digits, reader)?;
    Ok(definition)
}

/// The list `h` of a system with g, or `f` of one without.
fn digits(table: Node, has_g: bool, reader: &mut Reader) -> Result<Vec<Digit>> {
    let (key, other, cause) = if has_g {
        (
            "h",
            "f",
            "`f` gives the contractions themselves, so it takes no `g`; digits are `h`",
        )
    } else {
        (
            "f",
            "h",
            "the digits `h` need the expansion `g`; contractions are `f`",
        )
    };
    if let Some(stray) = table.get(other) {
        return Err(stray.blame(error!("{cause}")));
    }
    let list = table.need(key)?;
    check_count(list)?;
    let digits = list.each(|node| {
        Ok(Digit {
            offset: Some(node.offset()),
            probability: reader.probability(node)?,
            ..Digit::new(reader.map(node)?)
        })
    })?;
    match digits
        .iter()
        .find(|digit| digit.probability.is_some() != digits[0].probability.is_some())
    {
        Some(odd) => Err(list.source.blame(
            odd.offset,
            error!("either all maps end in a probability, or none"),
        )),
        None => Ok(digits),
    }
}

fn check_count(list: Node) -> Result<()> {
    if list.as_list().is_some_and(|maps| maps.len() > limits::MAPS) {
        return Err(list.expected(&format!("at most the limit of {} maps", limits::MAPS)));
    }
    Ok(())
}

fn weigh(table: Node, digits: &mut [Digit], reader: &mut Reader) -> Result<()> {
    let Some(node) = table.get("probabilities") else {
        return Ok(());
    };
    if digits.iter().any(|digit| digit.probability.is_some()) {
        return Err(node.blame(error!("the maps already end in their probabilities")));
    }
    let weights = node.exactly(digits.len(), "probabilities, one for each map", |item| {
        reader.weight(item)
    })?;
    digits
        .iter_mut()
        .zip(weights)
        .for_each(|(digit, weight)| digit.probability = Some(weight));
    Ok(())
}

fn several_sets(top: Node, reader: &mut Reader) -> Result<Definition> {
    let tables = top.need("sets")?.entries()?;
    if !(1..=limits::MAPS).contains(&tables.len()) {
        return Err(top
            .need("sets")?
            .blame(error!("there must be 1 to {} sets", limits::MAPS)));
    }
    let names: Vec<&str> = tables.iter().map(|(name, _)| *name).collect();
    let set = |node: Node| {
        let name = node.string()?;
        let unknown = || {
            node.blame(error!(
                "there is no set `{}`{}",
                text::excerpt(name),
                text::suggestion(name, names.iter().copied())
            ))
        };
        names
            .iter()
            .position(|known| *known == name)
            .ok_or_else(unknown)
    };
    let mut definition = Definition {
        sets: names.iter().map(|&name| name.into()).collect(),
        ..Definition::default()
    };
    for (owner, (_, table)) in tables.iter().enumerate() {
        let mut own = digits(
            table.allow(&["h", "f", "of", "probabilities"])?,
            top.get("g").is_some(),
            reader,
        )?;
        weigh(*table, &mut own, reader)?;
        let copies = table.optional("of", |of| {
            of.exactly(own.len(), "names of sets, one for each map", set)
        })?;
        let copies = copies.unwrap_or_else(|| vec![owner; own.len()]);
        definition
            .digits
            .extend(own.into_iter().zip(copies).map(|(digit, set)| Digit {
                owner,
                set,
                ..digit
            }));
    }
    definition.keep_sets_below(top.optional("root", set)?.unwrap_or(0));
    Ok(definition)
}

fn grid(node: Node) -> Result<Definition> {
    let cell = |name: &str| {
        if name.eq_ignore_ascii_case("none") {
            Ok(None)
        } else {
            Symmetry::parse(name).map(Some)
        }
    };
    let cells = match node.as_str() {
        Some(names) => names
            .split_whitespace()
            .take(limits::MAPS + 1)
            .map(cell)
            .collect::<Result<_>>()
            .map_err(|e| node.blame(e))?,
        None => node.each(|item| {
            let name = if item.as_list().is_some() {
                item.exactly(2, "names", Node::string)?.join(",")
            } else {
                item.string()?.into()
            };
            cell(&name).map_err(|e| item.blame(e))
        })?,
    };
    cube::grid(&cells).map_err(|e| node.blame(e))
}
