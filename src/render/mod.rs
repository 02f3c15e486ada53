//! Clouds, stamping, tone and colour, and the camera.

pub mod camera;
pub mod cloud;
#[cfg(test)]
mod direct;
pub mod figure;
pub mod game;
mod heights;
pub mod image;
mod ink;
pub mod lettering;
pub mod orbit;
pub mod painter;
pub mod palette;
mod plane;
pub mod plot;
pub mod quantiser;
mod raster;
mod relief;
pub mod scene;
pub mod sheet;
pub mod sight;
pub mod size;
mod solid;
pub mod style;
pub mod visits;
