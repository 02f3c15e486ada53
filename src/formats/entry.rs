//! One system of a file.

use crate::base::error::Result;
use crate::system::definition::Definition;
use std::sync::Arc;

/// One system of a file, read only when asked for.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    read: Arc<dyn Fn() -> Result<Definition> + Send + Sync>,
}

impl Entry {
    pub fn new(name: &str, read: impl Fn() -> Result<Definition> + Send + Sync + 'static) -> Self {
        Self { name: name.into(), read: Arc::new(read) }
    }

    pub fn definition(&self) -> Result<Definition> {
        let mut definition = (self.read)()?;
        if definition.name.is_empty() {
            definition.name = self.name.clone();
        }
        Ok(definition)
    }
}
