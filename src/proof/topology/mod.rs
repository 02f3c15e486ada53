//! Is the attractor connected, a Cantor set or a disk?

pub mod cantor;
pub mod cluster;
pub mod connectedness;
pub mod contact;
pub mod crossing;
pub mod segment;
pub mod subsystem;
