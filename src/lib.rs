//! Scenery magnifies self-similar fractals without limit. It keeps only the exact positions of the
//! pieces round a reference piece, so step one million is as exact and as cheap as step one.
//!
//! The library does four things: it loads a [`System`], steps a [`Zoom`] into it, draws an
//! [`Image`] or records a film, and checks the system for a [`Report`]. [`Options`] go by the command line's names.
//!
//! ```
//! use scenery::{Osc, System, Zoom};
//!
//! let levy = System::from_toml(r#"
//!     g = "1 + i"
//!     h = ["z", "i*z + 1"]
//! "#)?;
//! let report = levy.check()?;
//! assert_eq!((report.osc, report.proper_neighbours), (Osc::Holds, Some(41)));
//!
//! let mut zoom = Zoom::new(&System::load("figure1")?)?;
//! for subpiece in [1, 3, 3, 2, 3, 1] {
//!     zoom.enter(subpiece)?;
//! }
//! assert_eq!(zoom.neighbour_count(), 45);
//!
//! while zoom.depth() < 1000 {
//!     zoom.enter_greedily(7)?;
//! }
//! let png = zoom.draw(640, 360)?.to_png()?;
//! assert!(png.starts_with(b"\x89PNG"));
//! # Ok::<(), scenery::Error>(())
//! ```
//!
//! The default feature `cli` holds the command `scenery`. A program that only uses the library can turn it off, and
//! then needs no crate for terminals or arguments.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Much is reached only from the command line. The build with it finds what is truly unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod algebra;
mod api;
mod base;
mod chaos;
mod charts;
mod classic;
#[cfg(feature = "cli")]
mod cli;
mod cover;
mod film;
mod formats;
mod picture;
mod proof;
mod render;
mod request;
mod search;
mod steering;
mod system;
#[cfg(feature = "cli")]
mod tui;
mod zoom;

pub use api::{Options, Search, Zoom};
pub use base::error::{Error, ErrorKind, Result};
pub use base::watch::{Remark, Watch};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_command, run_command_line};
pub use formats::flag::{Coefficient, Flag, NeighbourMap};
pub use formats::graph::{Edge, NeighbourGraph, Vertex};
pub use picture::image::Image;
pub use proof::open_set::verdict::Osc;
pub use proof::report::Report;
pub use proof::structure::interior::Interior;
pub use system::System;
