//! Scenery magnifies self-similar fractals without limit. It keeps only the exact positions of the
//! pieces round a reference piece, so step one million is as exact and as cheap as step one.
//!
//! Load a [`System`], check it for a [`Report`], step a [`Zoom`] into it, and draw an [`Image`]:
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
//! What the command `scenery` does with a system can be asked by a request: [`LoadRequest`], [`StillRequest`], [`FilmRequest`],
//! [`TraceRequest`], [`CheckRequest`] and [`SearchRequest`]. Start from its default, and set the fields that you need.
//! A [`Watch`] stops the work from another thread, and collects its warnings. [`Options`] sets the same fields by name.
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

pub use api::Options;
pub use base::error::{Error, ErrorKind, Result};
pub use base::watch::{Remark, Watch};
pub use classic::figure::Figure;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_command, run_command_line};
pub use formats::flag::{Coefficient, Flag, NeighbourMap};
pub use formats::graph::{Edge, NeighbourGraph, Vertex};
pub use picture::gradient::Gradient;
pub use picture::ground::Ground;
pub use picture::image::Image;
pub use picture::palette::{Background, Palette};
pub use picture::size::Size;
pub use proof::open_set::verdict::Osc;
pub use proof::report::Report;
pub use proof::structure::interior::Interior;
pub use render::style::Colouring;
pub use request::{
    CheckRequest, FilmRequest, LoadRequest, Look, Method, MorphTarget, OscFilter, Preset, Recipe,
    Recorded, Route, Search, SearchRequest, Seed, Step, StillRequest, Trace, TraceRequest, View,
    Window, Word, Zoom,
};
pub use steering::letters::Chooser;
pub use system::System;
