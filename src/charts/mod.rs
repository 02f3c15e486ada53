//! Pictures of many things at once: plots of counts, and contact sheets.

pub mod findings;
pub mod plot;
pub mod sheet;
