//! Drawing in space: pieces go into a height buffer, from which light and shade are read.

pub mod clearance;
mod heights;
pub mod lighting;
pub mod solid;
pub mod visible;

pub use lighting as relief;
