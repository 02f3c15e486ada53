//! Does the open set condition hold? `verdict` tries the proofs of this folder in turn.

pub mod convex;
pub mod excess;
pub mod reasons;
pub mod separation;
pub mod shelter;
pub mod verdict;
