//! Films: their recipes, the camera's path, and frames on their way to PNG, GIF and video.

mod cycle;
mod gif;
mod keys;
pub mod leg;
mod mp4;
mod path;
pub mod recipe;
pub mod record;
mod reel;
pub mod spelling;
mod steps;
mod walk;
