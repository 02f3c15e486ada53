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
pub mod digits;
pub mod entry;
pub mod expression;
mod fault;
pub mod flag;
mod flame;
mod fractint;
pub mod gallery;
pub mod graph;
mod mat;
mod maths;
mod octave;
mod palette_file;
mod pasted;
pub mod png;
pub mod points;
mod prose;
pub mod report;
mod report_shape;
mod script;
mod statements;
pub mod svg;
pub mod system_file;
pub mod table;
pub mod toml_tree;
mod unknown;
mod which;

use crate::base::text::printable;

/// A name without the characters that XML forbids even when they are escaped.
fn xml_characters(name: &str) -> String {
    printable(name).replace(['\u{fffe}', '\u{ffff}'], "")
}
