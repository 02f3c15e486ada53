//! Which pieces touch? The neighbour graph, and the neighbourhoods that pieces have.

pub mod graph;
pub mod neighbour_search;
pub mod neighbourhoods;
pub mod partition;
pub mod patch;
pub mod recurrence;
pub mod slabs;
