//! Films: their recipes, the camera's path, and frames on their way to PNG, GIF and video.

mod camera_path;
mod cycle;
mod flight;
mod footage;
mod gif;
mod keys;
pub mod leg;
mod mp4;
pub mod recipe;
pub mod record;
mod reel;
pub mod spelling;
mod steps;
