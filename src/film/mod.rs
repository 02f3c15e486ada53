//! Films: the camera's path, and frames on their way to PNG, GIF and video.
//!
//! A [`plan`] becomes a [`camera_path`], which says where the camera stands at each frame. [`frame_source`] draws
//! the frames along it, and [`drawer`] brings them to their files.
//!
//! Time is counted in frames, and need not be whole. An octave is a magnification by 2.

mod apng;
pub mod camera_path;
mod cycle;
pub mod destination;
pub mod drawer;
mod flight;
pub mod frame_folder;
mod frame_source;
mod gif;
mod keyframes;
mod method;
mod pace;
mod parts;
pub mod plan;
pub mod rate;
mod schedule;
pub mod spelling;
mod steps;
pub mod transition;
mod video;
mod walk;
