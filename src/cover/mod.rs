//! The pieces that meet any window, at any magnification, of any system.
//!
//! Flags can draw the pictures where only finitely many of them occur. Elsewhere the pieces round a point multiply without end,
//! and which of them matter depends on the window. So a [`Cover`] goes down from the whole attractor
//! towards a window that is known beforehand: it splits the large pieces, drops those that miss the
//! window, and thins the rest by their mass.
//!
//! Doubles do nearly all of that, each piece in a [`frame`] of its own. The few pieces that outlive
//! their frames get new ones from their words, worked out in as many bits as the window needs.
//!
//! In this folder a name with `log` is a logarithm to base 2, and a difference of two is in *octaves*.

mod cache;
mod descent;
mod frame;
pub mod location;
mod piece;
mod pieces;
mod precise;
mod root;
mod word_tree;

pub use cache::CoverCache;
pub use descent::Goal;
pub use pieces::Cover;
pub use precise::PrecisePoint;
pub use root::{Ball, CoverRoot, HORIZON, Reference};
