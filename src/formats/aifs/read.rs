//! The system that one block defines.

use super::blocks::{File, Statement};
use super::instance::Instance;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::base::error::{Result, bail, error};
use crate::base::{limits, text};
use crate::formats::expression::{Scope, Term, Value};
use crate::system::camera::Camera;
use crate::system::definition::{Definition, Digit, Projection, Source};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// Whether the block leaves some of its numbers or maps to a search.
pub fn is_template(file: &File, block: usize) -> bool {
    let is_template = Cell::new(false);
    drop(evaluated(file, block, &is_template));
    is_template.get()
}

pub fn definition(file: &File, block: usize) -> Result<Definition> {
    let is_template = Cell::new(false);
    let mut definition = evaluated(file, block, &is_template)?;
    let note = "the block is a search template, and each of its ranges was taken at its middle";
    definition
        .notes
        .extend(is_template.get().then(|| note.into()));
    Ok(definition)
}

fn evaluated(file: &File, block: usize, is_template: &Cell<bool>) -> Result<Definition> {
    let source = Source {
        offset: Some(file.blocks[block].offset),
        ..file.source.clone()
    };
    let work = Cell::new(0);
    let instance = Instance {
        file,
        definitions: file.definitions(block)?,
        values: FxHashMap::default(),
        dimension: 0,
        work: &work,
        depth: 0,
        lists: Vec::new(),
        is_template,
    };
    // A construct that cannot be read explains a failure better than whatever it left undefined.
    let unread = || {
        let definitions = file.definitions(block).ok()?;
        let (offset, error) = definitions
            .iter()
            .filter(|(name, _)| !name.starts_with('$'))
            .find_map(|(_, statement)| statement.expression(file).err())?;
        Some(source.blame(Some(*offset), error.clone()))
    };
    let definition =
        system_of(instance).map_err(|e| unread().unwrap_or_else(|| source.blame(None, e)))?;
    Ok(Definition {
        source,
        ..definition
    })
}

fn system_of(mut block: Instance) -> Result<Definition> {
    let dimension = block
        .name("$dim")?
        .number()?
        .integer()
        .filter(|n| (1..=limits::DIMENSION as i64).contains(n));
    let n = dimension.ok_or_else(|| {
        error!(
            "$dim must be a whole number from 1 to the limit of {}",
            limits::DIMENSION
        )
    })? as usize;
    block.dimension = n;

    let (mut sets, first) = block.sets();
    let stated = block
        .definitions
        .get("$root")
        .map(|statement| statement.text(block.file));
    let root = stated
        .or(first)
        .ok_or_else(|| error!("the block defines no set, as A=(f|g)*A would"))?;
    if !sets.contains(&root) {
        sets.push(root);
    }
    if sets.len() > limits::MAPS {
        bail!(Limit: "{} sets are past the limit of {}", sets.len(), limits::MAPS);
    }
    for (set, &name) in sets.iter().enumerate() {
        block.values.insert(
            name,
            Value::Union(Rc::new(vec![Term {
                map: RealMap::scaling(n, &Number::ONE),
                set: Some(set),
            }])),
        );
    }

    // Sets that the root does not lead to may still be templates, so they are never evaluated.
    let mut definition = Definition {
        sets: sets.iter().map(|&name| name.into()).collect(),
        ..Definition::default()
    };
    let mut reached: Vec<usize> = sets
        .iter()
        .position(|&name| name == root)
        .into_iter()
        .collect();
    let mut next = 0;
    while let Some(&owner) = reached.get(next) {
        let statement = block.definitions.get(sets[owner]).copied().ok_or_else(|| {
            error!(
                "$root names `{}`, which is not defined",
                text::excerpt(root)
            )
        })?;
        for Term { map, set } in block.evaluate(statement)?.terms(n)?.iter().cloned() {
            let set = set.filter(|_| map.linear.iter().chain(&map.shift).all(Number::is_real));
            let set = set.ok_or_else(|| {
                block.locate(
                    statement.range.start,
                    error!(
                        "every term of `{}` must be a real map applied to a set",
                        sets[owner]
                    ),
                )
            })?;
            reached.extend(Some(set).filter(|set| !reached.contains(set)));
            definition.digits.push(Digit {
                owner,
                set,
                offset: Some(statement.range.start),
                ..Digit::new(map)
            });
        }
        if definition.digits.len() > limits::MAPS {
            bail!(Limit: "the block is past the limit of {} maps", limits::MAPS);
        }
        next += 1;
    }
    definition.keep_sets_below(reached[0]);
    if let Some(&statement) = block.definitions.get("$subspace") {
        definition.projection = Some(
            block
                .projection(statement)
                .map_err(|e| block.locate(statement.range.start, e))?,
        );
    }
    if block.definitions.contains_key("$camera") {
        match block.camera() {
            Ok(camera) => definition.camera = Some(camera),
            Err(error) => definition
                .notes
                .push(format!("$camera is ignored: {}", error.cause())),
        }
    }
    // By custom `g` is the expansion, and keeping it gives the digits in the paper's form.
    let g = block
        .definitions
        .contains_key("g")
        .then(|| block.name("g").and_then(|g| g.map(n)).ok())
        .flatten()
        .map(Map::from);
    if let Some(g) =
        g.filter(|g| g.is_linear() && g.real().rational().is_some() && g.inverse().is_some())
    {
        definition = definition.with_maps(|f| g.after(f));
        definition.expansion = Some(g);
    }
    Ok(definition)
}

impl<'a> Instance<'a> {
    /// The names that stand for sets because they refer back to themselves, and the first name that
    /// refers to one of those.
    fn sets(&self) -> (Vec<&'a str>, Option<&'a str>) {
        let mut uses = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = self.definitions.iter().map(|_| uses.add_node(())).collect();
        for (k, (_, statement)) in self
            .definitions
            .iter()
            .enumerate()
            .filter(|(_, (name, _))| !name.starts_with('$'))
        {
            if let Ok(expression) = statement.expression(self.file) {
                expression.names(&mut |name| {
                    uses.extend_with_edges(
                        self.definitions
                            .get_index_of(name)
                            .map(|used| (nodes[k], nodes[used])),
                    )
                });
            }
        }
        let (mut cyclic, mut is_set) = (vec![false; nodes.len()], vec![false; nodes.len()]);
        // Components come with what they use before them.
        for component in petgraph::algo::kosaraju_scc(&uses) {
            for &node in &component {
                cyclic[node.index()] = component.len() > 1 || uses.contains_edge(node, node);
                is_set[node.index()] =
                    cyclic[node.index()] || uses.neighbors(node).any(|used| is_set[used.index()]);
            }
        }
        let named = |chosen: Vec<bool>| {
            self.definitions
                .keys()
                .copied()
                .zip(chosen)
                .filter(|(_, chosen)| *chosen)
                .map(|(name, _)| name)
        };
        (named(cyclic).collect(), named(is_set).next())
    }

    fn camera(&mut self) -> Result<Camera> {
        let Value::List(items) = self.name("$camera")? else {
            bail!("it must be a list")
        };
        let numbers = items.iter().take(5).map(|item| {
            item.number()
                .map(|x| vec![x.clone()])
                .or_else(|_| item.numbers())
        });
        Camera::new(
            &numbers
                .collect::<Result<Vec<_>>>()?
                .concat()
                .iter()
                .map(|x| x.value().re)
                .collect::<Vec<_>>(),
        )
    }

    /// `$subspace=[M,0,2]`, or `$subspace=M 0 2`.
    fn projection(&mut self, statement: &Statement) -> Result<Projection> {
        let typed = statement.text(self.file);
        let items = if typed.starts_with('[') {
            let Value::List(items) = self.evaluate(statement)? else {
                bail!("$subspace must be a list")
            };
            items.to_vec()
        } else {
            let item = |word: &str| {
                if word.starts_with(char::is_numeric) {
                    self.literal(word).map(Value::Number)
                } else {
                    self.name(word)
                }
            };
            typed.split_whitespace().map(item).collect::<Result<_>>()?
        };
        let index = |item: &Value| item.number().ok()?.integer()?.try_into().ok();
        match (
            items.first(),
            items
                .iter()
                .skip(1)
                .map(index)
                .collect::<Option<Vec<usize>>>(),
        ) {
            (Some(matrix), Some(chosen)) if !chosen.is_empty() => Ok(Projection::Eigenspaces {
                matrix: matrix.map(self.dimension)?,
                chosen,
            }),
            _ => bail!("$subspace needs a matrix and the numbers of its eigenspaces"),
        }
    }
}
