//! Does the open set condition hold? `verdict` tries the proofs in turn, and `reasons` puts its result into words.
//!
//! It holds by `separation`, by `convex` sets, or by a finite neighbour graph with a `shelter`. It is violated
//! by an `excess` of volume, or by two words with one map, which the search for neighbours finds.

pub(super) mod convex;
mod excess;
pub mod reasons;
pub(super) mod separation;
pub mod shelter;
pub mod verdict;
