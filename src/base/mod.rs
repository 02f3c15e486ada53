//! What every other module may use: errors, limits, seeded chance, and long work's reins.

pub mod choice;
pub mod error;
pub mod limits;
pub mod output;
pub mod random;
pub mod text;
pub mod thinning;
pub mod watch;
