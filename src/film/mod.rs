//! Films: the camera's path, and frames on their way to PNG, GIF and video.
//!
//! A [`plan`] becomes a [`script`]: a [`camera_path`], which says where the camera stands at each frame, or a
//! [`morph`]. [`frame_source`] draws the frames along a path by the quickest [`method`], and [`drawer`] brings them
//! to their files.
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
pub mod morph;
mod pace;
mod parts;
pub mod plan;
pub mod rate;
mod schedule;
pub mod script;
pub mod spelling;
mod steps;
pub mod transition;
mod video;
mod walk;
mod yuv;
