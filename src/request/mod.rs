//! The one way from a front end to the work.
//!
//! ```text
//! arguments, keys, Python, a recipe --fill in--> request --resolve--> plan --run--> image, film, steps, report
//! ```
//!
//! A request is a struct of what the user said, with each field optional. Resolving it applies the defaults, the limits
//! and the conflicts, so that no front end knows any. Work is stopped through a [`Watch`](crate::Watch),
//! which also hears of its progress, notes and warnings.
//!
//! | To | Ask a | In |
//! |---|---|---|
//! | Load a system | [`LoadRequest`] | `load` |
//! | Draw a still | [`StillRequest`] | `still/options` |
//! | Record a film | [`FilmRequest`] | `film/options` |
//! | List steps | [`TraceRequest`] | `trace` |
//! | Check a system | [`CheckRequest`] | `check` |
//! | Search a family | [`SearchRequest`] | `search` |
//! | Open an explorer | [`StartRequest`] | `start` |
//!
//! They share a [`Route`], a [`Window`] and a [`Look`]. `field` lets the front ends reach every field by its name.

mod check;
pub mod field;
mod film;
mod load;
mod look;
mod route;
mod search;
mod start;
mod still;
mod trace;
pub mod value;
mod zoom;

pub use crate::search::trials::Find;
pub use check::{Chart, CheckRequest, Checked};
pub use film::{FilmRequest, Filmed, MorphTarget, Recipe, Recorded};
pub use load::LoadRequest;
pub use look::{Look, Preset};
pub use route::{Route, Seed, Window, Word};
pub use search::{OscFilter, Search, SearchRequest};
pub use start::{StartRequest, StartingPlace};
pub use still::{Method, StillRequest, View, overview};
pub use trace::{Step, Trace, TraceRequest};
pub use zoom::Zoom;
