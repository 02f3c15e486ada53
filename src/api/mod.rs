//! The library's short cuts. Each fills in a request, from nothing or from [`Options`], or hands out data as they are.

mod data;
mod options;
mod system;
mod zoom;

pub use options::Options;
