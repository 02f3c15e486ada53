//! What can be proved of a system. Each folder answers one question, and `report` asks them all.

pub mod address;
pub mod dimension;
pub mod flat;
pub mod neighbours;
pub mod open_set;
mod photo_counts;
pub mod report;
pub mod structure;
pub mod topology;
