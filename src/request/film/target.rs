//! The system that a film morphs into.

use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::formats::system_file::{self, Form};
use crate::request::load::LoadRequest;
use crate::request::value::Value;
use crate::system::System;
use std::path::PathBuf;

/// The system that a film morphs into.
///
/// ```
/// use scenery::{FilmRequest, MorphTarget, Size, System};
/// # let folder = tempfile::tempdir().unwrap();
///
/// let mut request = FilmRequest::default();
/// request.morph = Some(MorphTarget::System(System::load("carpet")?));
/// request.size = Some(Size { width: 48, height: 27 });
/// request.duration = Some(0.2);
/// let recorded = request.record(&System::load("gasket")?, folder.path(), &Default::default())?;
/// assert_eq!(recorded.frames, 6);
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum MorphTarget {
    /// That of a file in any of the known formats, or the gallery system of this name.
    Named(PathBuf),
    /// This one.
    System(System),
}

impl MorphTarget {
    /// `entry` picks one system of a file that holds several.
    pub(super) fn load(&self, entry: Option<String>, watch: &Watch) -> Result<System> {
        match self {
            Self::Named(name) => {
                let request = LoadRequest {
                    entry,
                    ..LoadRequest::default()
                };
                request.pick_by("morph-entry", &request.open(name)?, watch)
            }
            Self::System(system) => Ok(system.clone()),
        }
    }
}

impl Value for MorphTarget {
    /// A text of several lines is a system file itself. That is how a system is given through `Options` and Python.
    fn parse(typed: &str) -> Result<Self> {
        if typed.contains('\n') {
            LoadRequest::read_toml(typed).map(Self::System)
        } else {
            Ok(Self::Named(typed.into()))
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Named(name) => name.display().to_string(),
            Self::System(system) => system_file::write(system.definition(), Form::Rows, None),
        }
    }
}
