//! Films.
//!
//! ```text
//! FilmRequest --resolve--> Recipe --film--> Film --Recording--> frames, an animation or a video
//! ```
//!
//! A new option of films is one row of [`FilmRequest`] in `options`, which gives its type, default, limits and help. The
//! command, recipes, `Options` and Python then have it. To let the drawing code see it, add a field to
//! [`Film`](crate::film::plan::Film), and copy the value there in `FilmRequest::film`, just below the row.
//!
//! An older recipe lacks the new key, and gets its default. If that would change its frames, give it its old meaning in
//! `with_defaults_of_format_1`, in `recipe`. A test asks for a row of the new option in `tests/data/options.tsv`.

mod morph;
mod options;
mod recipe;
mod recording;
mod target;

pub use options::FilmRequest;
pub use recipe::Recipe;
pub use recording::{Filmed, Recorded};
pub use target::MorphTarget;
