//! Going through families of systems: the search for new ones, and the census of the cube family.

pub mod census;
pub mod family;
pub mod filter;
pub mod relatives;
pub mod trials;
