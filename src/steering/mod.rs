//! Which subpiece comes next: the letters of a word, and the choosers past its end.

pub mod letters;
mod scenic;
