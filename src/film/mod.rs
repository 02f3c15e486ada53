//! Films: their recipes, the camera's path, and frames on their way to PNG, GIF and video.

mod cycle;
mod gif;
pub mod leg;
mod mp4;
pub mod path;
pub mod recipe;
pub mod record;
mod reel;
