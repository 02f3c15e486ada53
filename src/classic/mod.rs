//! The classic ways to draw an attractor: the chaos game, and rounds of a seed figure.

pub mod figure;
pub mod game;
pub mod visits;
