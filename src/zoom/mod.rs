//! Virtual magnification.
//!
//! Round a reference piece f_u(A), each piece f_v(A) near it is known by its flag h = f_u⁻¹f_v.
//! Entering subpiece i replaces each flag h by
//!
//! ```text
//! f_i⁻¹ h f_j    for all j,
//! ```
//!
//! and drops those too far away to matter again. [`step`] says which those are. The flags are kept
//! in one of two ways, each behind [`neighbours::Neighbours`]: in an [`exact`] table, or [`rounded`].
//! [`RationalForm::step`](crate::system::rational_form::RationalForm::step) is the same line in plain big rationals, and a test holds all to it.

pub mod choice;
pub mod exact;
mod magnification;
mod neighbours;
pub mod photo;
mod place;
mod rounded;
pub mod step;
pub mod trail;
pub mod word;

pub use magnification::{Purpose, Zoom};
pub use neighbours::Neighbour;
pub use place::Place;
pub use step::Reach;
