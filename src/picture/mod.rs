//! Pictures as pixels: their size and colours, and lines and letters on them. It knows no fractal.

pub mod gradient;
pub mod ground;
pub mod image;
pub mod lettering;
pub mod palette;
pub mod quantiser;
pub mod raster;
pub mod resample;
pub mod size;
