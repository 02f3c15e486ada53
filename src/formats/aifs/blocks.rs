//! A file as blocks of `name=expression`, each block inheriting from its parent.

use crate::base::error::{Error, Result, error};
use crate::base::{limits, text};
use crate::formats::expression::{self, Expression};
use crate::system::definition::Source;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Range;
use std::sync::OnceLock;

pub type Definitions<'a> = IndexMap<&'a str, &'a Statement, FxBuildHasher>;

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
    statements: Vec<Statement>,
    /// The first line that is no definition.
    stray: Option<usize>,
}

pub struct Statement {
    name: String,
    /// Where its expression stands.
    pub range: Range<usize>,
    /// Parsed once, however many blocks inherit it. An error comes with its offset.
    parsed: OnceLock<std::result::Result<Expression, (usize, Error)>>,
}

impl Statement {
    /// The language's own names, which start with `$`, may have any letter case.
    fn new(name: &str, range: Range<usize>) -> Self {
        Self {
            name: if name.starts_with('$') {
                name.to_lowercase()
            } else {
                name.into()
            },
            range,
            parsed: OnceLock::new(),
        }
    }

    pub fn text<'a>(&self, file: &'a File) -> &'a str {
        file.code[self.range.clone()].trim()
    }

    pub fn expression(&self, file: &File) -> std::result::Result<&Expression, &(usize, Error)> {
        self.parsed
            .get_or_init(|| expression::parse(&file.code[..self.range.end], self.range.start))
            .as_ref()
    }
}

/// The name that a line starts to define, and where its expression begins.
fn defined_name(line: &str) -> Option<(&str, usize)> {
    let (name, _) = line.split_once('=')?;
    let word = name.trim().trim_start_matches('&');
    let is_name = !word.is_empty()
        && word
            .trim_start_matches('$')
            .chars()
            .all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some((word, name.len() + 1))
}

impl File {
    pub fn split(source: &Source) -> Result<Self> {
        let text = source.text();
        let mut file = Self {
            source: source.clone(),
            code: String::with_capacity(text.len()),
            blocks: Vec::new(),
            by_id: FxHashMap::default(),
        };
        for line in text.split_inclusive('\n') {
            let (start, code) = (file.code.len(), line.split('#').next().unwrap_or_default());
            file.code.push_str(code);
            file.code
                .extend(std::iter::repeat_n(' ', line.len() - code.len()));
            let refuse = |cause: &str| Err(source.blame(Some(start), error!("{cause}")));
            match (code.trim(), file.blocks.last_mut()) {
                ("", _) => {}
                (line, _) if line.starts_with("@@version") => {}
                (line, _) if line.starts_with("@@import") => {
                    return refuse("`@@import` is not supported; paste the other file's blocks in");
                }
                (line, _) if line.starts_with("@@") => {
                    return refuse("JavaScript sections (`@@`) are not supported");
                }
                (line, _) if line.starts_with('@') => {
                    let (id, parent) = line[1..].split_once(':').unwrap_or((&line[1..], ""));
                    file.by_id
                        .entry(id.trim().into())
                        .or_insert(file.blocks.len());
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
                    (Some((name, from)), _) => block
                        .statements
                        .push(Statement::new(name, start + from..start + code.len())),
                    (None, Some(statement)) => statement.range.end = start + code.len(),
                    (None, None) => block.stray = block.stray.or(Some(start)),
                },
            }
        }
        Ok(file)
    }

    /// A setting of the block itself, which its children do not inherit.
    fn own(&self, block: usize, name: &str) -> Option<&str> {
        self.blocks[block]
            .statements
            .iter()
            .rfind(|statement| statement.name == name)
            .map(|statement| statement.text(self))
    }

    /// A named block with neither parent nor dimension is a function for others to call.
    pub fn is_hidden(&self, block: usize) -> bool {
        let Block { id, parent, .. } = &self.blocks[block];
        let is_function = self.blocks.len() > 1
            && !id.is_empty()
            && parent.is_empty()
            && self.own(block, "$dim").is_none();
        is_function
            || self
                .own(block, "$a")
                .is_some_and(|attributes| attributes.contains(['h', 'H']))
    }

    pub fn name(&self, block: usize) -> &str {
        self.own(block, "$n").unwrap_or(&self.blocks[block].id)
    }

    /// All definitions that hold in a block, in the order in which their names first appear.
    pub fn definitions(&self, block: usize) -> Result<Definitions<'_>> {
        let mut lineage = vec![&self.blocks[block]];
        while let Some(child) = lineage.last().filter(|child| !child.parent.is_empty()) {
            let fail = |cause| Err(self.source.blame(Some(child.offset), cause));
            match self.by_id.get(&child.parent) {
                _ if lineage.len() > limits::NESTING => {
                    return fail(error!(
                        Limit: "the block inherits from itself, or past the limit of {} parents",
                        limits::NESTING
                    ));
                }
                Some(&parent) => lineage.push(&self.blocks[parent]),
                None => {
                    return fail(error!(
                        "there is no block `{}` to inherit from",
                        text::excerpt(&child.parent)
                    ));
                }
            }
        }
        if let Some(stray) = lineage.iter().find_map(|block| block.stray) {
            return Err(self.source.blame(
                Some(stray),
                error!("expected a definition, `name=expression`"),
            ));
        }
        Ok(lineage
            .iter()
            .rev()
            .flat_map(|block| &block.statements)
            .map(|statement| (&*statement.name, statement))
            .collect())
    }
}
