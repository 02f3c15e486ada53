//! Chaotic maps with a symmetry of the plane, after Carter, Eagles, Grimes, Hahn and Reiter.
//! They are not self-similar, so they are drawn and not magnified.
//!
//! A map has a symmetry if it commutes with it. `group` lists the groups, `map` has a family of maps
//! for each, `search` picks chaotic ones from that family, and `picture` draws their orbits.
//!
//! Chaos magnifies the last bit of every sine, so these come from `libm`, which is the same on every machine.

mod appearance;
pub mod group;
pub mod map;
pub mod orbit;
pub mod picture;
pub mod search;
