//! One system of a file.

use crate::base::error::Result;
use crate::system::definition::Definition;
use std::sync::Arc;

/// One system of a file, read only when asked for.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    read: Arc<dyn Fn() -> Result<Definition> + Send + Sync>,
    is_template: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Entry {
    pub fn new(name: &str, read: impl Fn() -> Result<Definition> + Send + Sync + 'static) -> Self {
        Self {
            name: name.into(),
            read: Arc::new(read),
            is_template: Arc::new(|| false),
        }
    }

    pub fn template_if(self, test: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self {
            is_template: Arc::new(test),
            ..self
        }
    }

    /// Whether it states a family to search in, and so is passed over for the first real system.
    pub fn is_template(&self) -> bool {
        (self.is_template)()
    }

    pub fn definition(&self) -> Result<Definition> {
        let mut definition = (self.read)()?;
        if definition.name.is_empty() {
            definition.name = self.name.clone();
        }
        Ok(definition)
    }
}
