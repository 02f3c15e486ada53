//! IFStile's `.aifs` files.

mod blocks;
mod builtins;
mod instance;
mod read;
mod write;

pub use write::write;

use super::entry::Entry;
use crate::base::error::Result;
use crate::system::definition::Source;
use std::sync::Arc;

/// The visible blocks of a file. Nothing is evaluated until an entry is asked for.
pub fn entries(source: &Source) -> Result<Vec<Entry>> {
    let file = Arc::new(blocks::File::split(source)?);
    let visible = (0..file.blocks.len()).filter(|&block| !file.is_hidden(block));
    Ok(visible
        .map(|block| {
            let (own, same) = (Arc::clone(&file), Arc::clone(&file));
            Entry::new(file.name(block), move || read::definition(&own, block))
                .template_if(move || read::is_template(&same, block))
        })
        .collect())
}
