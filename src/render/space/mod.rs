//! Stamping in space. Pieces go from [`front_to_back`] into a buffer of [`heights`], from which
//! [`lighting`] reads light and shade. [`solid::draw`] does both for a scene. In a flight through a set that is
//! made of cubes, [`rays`] find the heights instead.
//!
//! A **height** is how far the nearest thing in a pixel stands towards the viewer, in pixels, and −∞ where there is none.

pub mod ball;
mod cell;
pub mod clearance;
mod front_to_back;
mod funnel;
mod grid;
mod heights;
mod leaf;
pub mod lighting;
mod packet;
mod rays;
pub mod solid;
mod visible;
