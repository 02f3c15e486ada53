//! Which pieces touch? `neighbour_search` builds the neighbour `graph`, on which most other proofs rest.
//! With it, `neighbourhoods` follows what touches one piece from level to level, and `patch` follows many pieces.

pub(super) mod edges;
pub mod graph;
pub mod neighbour_search;
pub mod neighbourhoods;
pub(super) mod partition;
pub mod patch;
pub(super) mod recurrence;
mod slabs;
mod witness;
