//! The stated limits. `docs/formats.md` lists them for users.

pub const FILE_BYTES: usize = 32 << 20;
pub const UNPACKED_BYTES: usize = 64 << 20;
/// Brackets inside brackets, and definitions that refer to definitions.
pub const NESTING: usize = 128;
/// Of a power, and of ten in a decimal.
pub const EXPONENT: i64 = 1000;
/// Of one exact number, numerators and denominators together.
pub const NUMBER_BITS: usize = 1 << 14;
/// Products of small numbers in the expressions of one system; real files need a hundredth of it.
pub const ARITHMETIC: usize = 12_000_000;
/// Of the rational space Qⁿ that exact data live in.
pub const DIMENSION: usize = 32;
/// Of a number field. Numbers that need a larger one are kept as approximations.
pub const FIELD_DEGREE: usize = 32;
/// Twelve bits hold the index of a map.
pub const MAPS: usize = 4096;
/// No window is smaller than ten to minus this power. The time to reach one grows with its square.
pub const WINDOW_DIGITS: i64 = 10_000;
pub const PICTURE_SIDE: u32 = 16_384;
pub const PICTURE_PIXELS: u64 = 1 << 26;
/// Of a still that is stamped. Its bytes are all that is held of it in full, and take up to 1 GiB.
pub const POSTER_SIDE: u32 = 32_768;
pub const POSTER_PIXELS: u64 = 1 << 28;
/// Of any coefficient, so that products of a few never overflow a double.
pub const MAGNITUDE: f64 = 1e30;
