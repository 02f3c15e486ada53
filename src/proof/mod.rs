//! What can be proved of a system: the neighbour graph, the verdict on the open set condition, and the shape of the attractor.

pub mod address;
mod cantor;
mod cluster;
mod contact;
mod convex;
pub mod crossing;
mod excess;
mod fences;
pub mod flat;
pub mod graph;
pub mod neighbour_search;
pub mod neighbourhoods;
mod partition;
pub mod patch;
mod reasons;
mod recurrence;
pub mod report;
mod separation;
pub mod shelter;
mod subsystem;
mod topology;
pub mod verdict;
