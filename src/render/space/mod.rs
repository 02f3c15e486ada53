//! Stamping in space. Pieces go from [`front_to_back`] into a buffer of [`heights`], from which
//! [`lighting`] reads light and shade. [`solid::draw`] does both for a scene.
//!
//! A **height** is how far the nearest thing in a pixel stands towards the viewer, in pixels, and −∞ where there is none.

pub mod ball;
pub mod clearance;
mod front_to_back;
mod funnel;
mod heights;
mod leaf;
pub mod lighting;
pub mod solid;
pub mod visible;
