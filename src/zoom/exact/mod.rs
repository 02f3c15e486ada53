//! Flags in exact arithmetic.

mod direction;
pub mod flag;
pub(super) mod memo;
