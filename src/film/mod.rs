//! Films: their recipes, the camera's path, and frames on their way to PNG, GIF and video.

mod apng;
mod camera_path;
mod cycle;
mod flight;
mod footage;
mod gif;
mod keys;
pub mod recipe;
pub mod record;
mod reel;
pub mod spelling;
mod steps;
pub mod transition;
mod video;
