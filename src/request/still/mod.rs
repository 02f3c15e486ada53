//! One picture. `options` has what can be asked and what it comes to, `draw` makes an image of it, and `export` a file.

mod draw;
mod export;
mod options;

pub use draw::overview;
pub use options::{Method, StillRequest, View};
