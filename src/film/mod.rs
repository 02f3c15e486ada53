//! Films: their recipes, the camera's path, and frames on their way to PNG, GIF and video.

mod apng;
mod camera_path;
mod cycle;
mod flight;
mod frame_folder;
mod frame_source;
mod gif;
mod keyframes;
pub mod recipe;
pub mod record;
pub mod spelling;
mod steps;
pub mod transition;
mod video;
