//! The neighbour graph and what follows from it; the search for systems; the census of the cube family.

pub mod cantor;
pub mod census;
mod cluster;
pub mod densest;
mod explore;
pub mod family;
pub mod graph;
mod partition;
pub mod report;
pub mod route;
mod scenic;
pub mod search;
mod subsystem;
