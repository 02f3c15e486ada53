//! The neighbour graph and what follows from it; the search for systems; the census of the cube family.

mod cantor;
pub mod census;
mod cluster;
mod contact;
pub mod convex;
pub mod densest;
pub mod excess;
pub mod explore;
pub mod family;
mod fences;
pub mod flat;
pub mod graph;
mod partition;
mod reasons;
mod recurrence;
pub mod report;
pub mod route;
mod scenic;
pub mod search;
mod separation;
pub mod shelter;
mod subsystem;
mod topology;
pub mod verdict;
