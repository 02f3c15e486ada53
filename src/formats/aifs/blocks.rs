//! A file as blocks of `name=expression`, each block inheriting from its parent.

use crate::base::error::{Result, error};
use crate::base::{limits, text};
use crate::system::definition::Source;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct File {
    pub source: Source,
    /// The text with its comments blanked, so that offsets are those of the source.
    pub code: String,
    pub blocks: Vec<Block>,
    pub by_id: FxHashMap<String, usize>,
}

pub struct Block {
    pub offset: usize,
    id: String,
    parent: String,
    /// Each name, and where its expression stands.
    statements: Vec<(String, Range<usize>)>,
    /// The first line that is no definition.
    stray: Option<usize>,
}

/// The name that a line starts to define, and where its expression begins.
fn defined_name(line: &str) -> Option<(&str, usize)> {
    let (name, _) = line.split_once('=')?;
    let word = name.trim().trim_start_matches('&');
    let is_name = !word.is_empty() && word.trim_start_matches('$').chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some((word, name.len() + 1))
}

impl File {
    pub fn split(source: &Source) -> Result<Self> {
        let text = source.text.as_deref().unwrap_or_default();
        let mut file = Self {
            source: source.clone(),
            code: String::with_capacity(text.len()),
            blocks: Vec::new(),
            by_id: FxHashMap::default(),
        };
        for line in text.split_inclusive('\n') {
            let (start, code) = (file.code.len(), line.split('#').next().unwrap_or_default());
            file.code.push_str(code);
            file.code.extend(std::iter::repeat_n(' ', line.len() - code.len()));
            let refuse = |cause: &str| Err(source.blame(Some(start), error!("{cause}")));
            match (code.trim(), file.blocks.last_mut()) {
                ("", _) => {}
                (line, _) if line.starts_with("@@version") => {}
                (line, _) if line.starts_with("@@import") => {
                    return refuse("`@@import` is not supported; paste the other file's blocks in");
                }
                (line, _) if line.starts_with("@@") => return refuse("JavaScript sections (`@@`) are not supported"),
                (line, _) if line.starts_with('@') => {
                    let (id, parent) = line[1..].split_once(':').unwrap_or((&line[1..], ""));
                    file.by_id.entry(id.trim().into()).or_insert(file.blocks.len());
                    file.blocks.push(Block {
                        offset: start,
                        id: id.trim().into(),
                        parent: parent.trim().into(),
                        statements: Vec::new(),
                        stray: None,
                    });
                }
                (_, None) if text.lines().any(|line| line.trim() == "@@") => {
                    return refuse("JavaScript before `@@` is not supported");
                }
                (_, None) => return refuse("expected `@`, which starts a block"),
                (_, Some(block)) => match (defined_name(code), block.statements.last_mut()) {
                    (Some((name, from)), _) => block.statements.push((name.into(), start + from..start + code.len())),
                    (None, Some((_, expression))) => expression.end = start + code.len(),
                    (None, None) => block.stray = block.stray.or(Some(start)),
                },
            }
        }
        Ok(file)
    }

    /// A setting of the block itself, which its children do not inherit.
    fn own(&self, block: usize, name: &str) -> Option<&str> {
        let (_, range) = self.blocks[block].statements.iter().rfind(|(defined, _)| defined == name)?;
        Some(self.code[range.clone()].trim())
    }

    pub fn is_hidden(&self, block: usize) -> bool {
        self.own(block, "$a").is_some_and(|attributes| attributes.contains('h'))
    }

    pub fn name(&self, block: usize) -> &str {
        self.own(block, "$n").unwrap_or(&self.blocks[block].id)
    }

    /// All definitions that hold in a block, in the order in which their names first appear.
    pub fn definitions(&self, block: usize) -> Result<IndexMap<&str, Range<usize>>> {
        let mut lineage = vec![&self.blocks[block]];
        while let Some(child) = lineage.last().filter(|child| !child.parent.is_empty()) {
            let fail = |cause| Err(self.source.blame(Some(child.offset), cause));
            match self.by_id.get(&child.parent) {
                _ if lineage.len() > limits::NESTING => {
                    return fail(error!(
                        "the block inherits from itself, or past the limit of {} parents",
                        limits::NESTING
                    ));
                }
                Some(&parent) => lineage.push(&self.blocks[parent]),
                None => return fail(error!("there is no block `{}` to inherit from", text::excerpt(&child.parent))),
            }
        }
        if let Some(stray) = lineage.iter().find_map(|block| block.stray) {
            return Err(self.source.blame(Some(stray), error!("expected a definition, `name=expression`")));
        }
        Ok(lineage
            .iter()
            .rev()
            .flat_map(|block| &block.statements)
            .map(|(name, range)| (&**name, range.clone()))
            .collect())
    }
}
