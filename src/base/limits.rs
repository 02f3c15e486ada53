//! The limits past which input is refused. `docs/formats.md` lists them for users.
//!
//! They are round numbers that leave room for real files, and bound the time and memory that any file can take.

pub const FILE_BYTES: usize = 32 << 20;
/// A compressed file may unpack to this many bytes.
pub const UNPACKED_BYTES: usize = 64 << 20;
/// Brackets, lists and the parents of a block may be nested this deep, which bounds the stack.
pub const NESTING: usize = 128;
/// This bounds the exponent of a power, and the digits and the power of ten of a decimal.
pub const EXPONENT: i64 = 1000;
/// A coefficient of an exact number may have this many binary digits, in numerator and denominator together.
pub const NUMBER_BITS: usize = 1 << 14;
/// The expressions of one system may take this many products of small numbers. Real files need a hundredth of it.
pub const ARITHMETIC: usize = 12_000_000;
/// This is the largest n for the rational space Qⁿ that exact data live in.
pub const DIMENSION: usize = 32;
/// A number field may have this degree. Numbers that need a larger one are kept as approximations.
pub const FIELD_DEGREE: usize = 32;
/// A system may have this many maps, so that twelve bits hold the index of one.
pub const MAPS: usize = 4096;
/// No window is smaller than ten to minus this power. The time to reach one grows with its square.
pub const WINDOW_DIGITS: i64 = 10_000;
/// A picture may have this many pixels along a side, and the second number in all.
pub const PICTURE_SIDE: u32 = 16_384;
pub const PICTURE_PIXELS: u64 = 1 << 26;
/// A *poster* is a still that is stamped. It may be larger than other pictures, since only its
/// finished bytes are held in full. Those take up to 1 GiB.
pub const POSTER_SIDE: u32 = 32_768;
pub const POSTER_PIXELS: u64 = 1 << 28;
/// No coefficient of a map is larger, so that products of a few never overflow a double.
pub const MAGNITUDE: f64 = 1e30;
