//! Under the open set condition, what are the boundary and the interior like?

pub mod band;
pub mod boundary;
pub mod inside;
pub mod interior;
