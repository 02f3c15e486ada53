//! The one error type, which names file, place and cause.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be used or a run could not go on. It displays as `file:line:column: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    cause: String,
    file: Option<String>,
    position: Option<Position>,
}

/// A position in a text, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

/// A text that can tell the place of a byte offset.
#[derive(Debug)]
pub(crate) struct Lines {
    pub text: String,
    /// Found only once something is wrong.
    starts: OnceLock<Vec<usize>>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), starts: OnceLock::new() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let starts = self
            .starts
            .get_or_init(|| [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect());
        let offset = self.text.floor_char_boundary(offset);
        let line = starts.partition_point(|&start| start <= offset);
        Position { line, column: self.text[starts[line - 1]..offset].chars().count() + 1 }
    }
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Details { cause: cause.into(), file: None, position: None }))
    }

    pub(crate) fn io(path: &Path, doing: &str, error: impl fmt::Display) -> Self {
        Self::new(format!("cannot {doing}: {error}")).in_file(path.display())
    }

    /// Adds the position, unless a more precise one is known.
    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.position.get_or_insert(position);
        self
    }

    /// Adds the file, unless one is known.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Says which part of the input the cause is about.
    pub(crate) fn about(mut self, part: impl fmt::Display) -> Self {
        self.0.cause = format!("{part}: {}", self.0.cause);
        self
    }

    /// Adds what the user can do about it.
    pub(crate) fn advise(mut self, advice: impl fmt::Display) -> Self {
        self.0.cause = format!("{}; {advice}", self.0.cause);
        self
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.position) {
            (Some(file), Some(Position { line, column })) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(Position { line, column })) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] with a formatted cause.
macro_rules! error {
    ($($cause:tt)*) => { $crate::base::error::Error::new(format!($($cause)*)) };
}

/// Returns an [`Error`] with a formatted cause.
macro_rules! bail {
    ($($cause:tt)*) => { return Err($crate::base::error::error!($($cause)*)) };
}

pub(crate) use {bail, error};
