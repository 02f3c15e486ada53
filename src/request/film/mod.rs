//! Films.
//!
//! ```text
//! FilmRequest --resolve--> Recipe --film--> Film --Recording--> frames, an animation or a video
//! ```
//!
//! A new option of films goes into `options`, and nowhere else: declare it in [`FilmRequest`], and hand it to the
//! [`Film`](crate::film::plan::Film) in `FilmRequest::film`. The command, its help, recipes, `Options` and Python then have it.

mod options;
mod recipe;
mod recording;

pub use options::FilmRequest;
pub use recipe::Recipe;
pub use recording::{Filmed, Recorded};
