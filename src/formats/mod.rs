//! The files that Scenery reads and writes, with one module for each format.
//!
//! A system is loaded through `catalogue`, which asks `which` for the right reader, and is written
//! through `convert`.

mod aifs;
mod arrays;
pub mod bookmarks;
pub mod catalogue;
pub mod certificate;
pub mod chaos_file;
pub mod convert;
pub mod decode;
pub mod entry;
pub mod expression;
pub mod flag;
mod flame;
mod fractint;
pub mod gallery;
pub mod graph;
mod mat;
mod octave;
pub mod png;
pub mod points;
pub mod report;
mod report_shape;
mod script;
pub mod svg;
pub mod system_file;
pub mod table;
pub mod toml_tree;
mod which;

use crate::base::text::printable;
use crate::system::definition::Definition;
use crate::system::recognise;

/// Replaces a system's doubles, if it has any, by the exact numbers that they are recognised as.
fn exact_if_possible(definition: Definition) -> Definition {
    if definition.is_exact() {
        definition
    } else {
        recognise::recognised(definition)
    }
}

/// A name without the characters that XML forbids even when they are escaped.
fn xml_characters(name: &str) -> String {
    printable(name).replace(['\u{fffe}', '\u{ffff}'], "")
}

/// The byte at which `part` starts in `text`, of which it must be a slice.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}
