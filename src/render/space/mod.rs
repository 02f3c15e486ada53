//! Drawing in space: pieces go into a height buffer, from which light and shade are read.

pub mod clearance;
mod heights;
pub mod relief;
pub mod skin;
pub mod solid;
