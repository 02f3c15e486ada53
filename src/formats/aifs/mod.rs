//! IFStile's `.aifs` files.
//!
//! A file is a list of **blocks**. Each starts with `@id:parent`, has definitions `name=expression`,
//! and inherits those of its parent. A block states a system, or serves others as a parent or a
//! function. Names that start with `$` are the language's own. A **search template** is a block that
//! leaves some numbers or maps for IFStile's search to choose.

mod blocks;
mod builtins;
mod instance;
mod read;
mod write;

pub use write::write;

use super::entry::Entry;
use crate::base::error::Result;
use crate::system::definition::Source;
use blocks::File;
use std::sync::Arc;

/// The visible blocks of a file. Nothing is evaluated until an entry is asked for.
pub fn entries(source: &Source) -> Result<Vec<Entry>> {
    let file = Arc::new(File::split(source)?);
    let visible = (0..file.blocks.len()).filter(|&block| !file.is_hidden(block));
    Ok(visible.map(|block| entry(&file, block)).collect())
}

fn entry(file: &Arc<File>, block: usize) -> Entry {
    let to_read = Arc::clone(file);
    let to_test = Arc::clone(file);
    Entry::new(file.name(block), move || read::definition(&to_read, block))
        .template_if(move || read::is_template(&to_test, block))
}
