//! Where a system came from, so that it can be read again.

use crate::request::LoadRequest;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// A path or a gallery name; `None` for standard input or an unsaved edit.
    pub name: Option<PathBuf>,
    pub load: LoadRequest,
}

impl Origin {
    /// The same file, read in the same way, but for this entry.
    pub fn with_entry(&self, entry: Option<String>) -> Self {
        Self {
            name: self.name.clone(),
            load: LoadRequest {
                entry,
                ..self.load.clone()
            },
        }
    }

    pub fn named(name: impl Into<PathBuf>) -> Self {
        Self {
            name: Some(name.into()),
            ..Self::default()
        }
    }
}
