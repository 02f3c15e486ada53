//! One reader or writer a file.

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
