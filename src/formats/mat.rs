//! MATLAB's MAT 5 files, compressed or not, in either byte order.
//!
//! After its header, a file is a run of **elements**. Each is a tag, which gives its type and size,
//! and then its data. A variable is an element whose data are again elements: its flags, shape, name
//! and numbers. All codes are those of MathWorks' manual "MAT-File Format".

use super::arrays::{self, Array, Variable, Variables};
use super::decode;
use crate::algebra::map::RealMap;
use crate::base::budget::{Budget, OverBudget};
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::system::definition::Definition;
use crate::zoom::word::Letter;
use flate2::read::ZlibDecoder;
use std::io::Read;
use std::ops::{Range, RangeInclusive};

/// The header is a description, 8 bytes that are not used here, the version and the byte order.
const HEADER_BYTES: usize = 128;
const DESCRIPTION_BYTES: usize = 116;
const VERSION_AND_ORDER: Range<usize> = 124..HEADER_BYTES;
const BYTE_ORDER: Range<usize> = 126..HEADER_BYTES;
/// A tag has this size, and data are padded to a multiple of it.
const TAG_BYTES: usize = 8;
/// A variable's flags, shape and name lie within so many bytes, since a name has at most 63 letters.
const HEADING_BYTES: u64 = 512;

// These are the types of elements.
const INT8: u32 = 1;
const UINT8: u32 = 2;
const INT16: u32 = 3;
const UINT16: u32 = 4;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const SINGLE: u32 = 7;
const DOUBLE: u32 = 9;
const INT64: u32 = 12;
const UINT64: u32 = 13;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// The lowest byte of a variable's flags is its class.
const DOUBLE_CLASS: u8 = 6;
const NUMERIC_CLASSES: RangeInclusive<u8> = DOUBLE_CLASS..=15;
/// Objects such as strings and tables have this class, and no shape before their name.
const OPAQUE_CLASS: u8 = 17;
const COMPLEX_FLAG: u32 = 0x800;

const OCTAVE_BINARY: &[u8] = b"Octave-1-";
const HDF5: &[u8] = b"\x89HDF";

/// Whether the bytes are MAT 5, or a binary relative that deserves a clear refusal.
pub fn recognises(bytes: &[u8]) -> bool {
    let has_version = matches!(
        bytes.get(VERSION_AND_ORDER),
        Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
    );
    let starts = [b"MATLAB ", OCTAVE_BINARY, HDF5];
    has_version || starts.iter().any(|start| bytes.starts_with(start))
}

struct Element<'a> {
    kind: u32,
    data: &'a [u8],
}

/// What a variable has before its numbers.
struct Heading {
    flags: u32,
    shape: Vec<usize>,
    name: String,
}

/// A run of elements, of which those that were read are gone.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    /// The elements of a whole file.
    fn after_header(bytes: &'a [u8]) -> Result<Self> {
        if bytes.starts_with(b"MATLAB 7.3")
            || bytes.starts_with(HDF5)
            || matches!(bytes.get(VERSION_AND_ORDER), Some(b"\0\x02IM"))
        {
            bail!("this is a MAT 7.3 file, which is HDF5; save it again with `save -v7`");
        }
        if bytes.starts_with(OCTAVE_BINARY) {
            bail!("this is Octave's own binary format; save it again with `save -v7`");
        }
        let Some(order @ (b"IM" | b"MI")) = bytes.get(BYTE_ORDER) else {
            bail!("the header of the MAT file is cut short or damaged")
        };
        Ok(Self {
            bytes: &bytes[HEADER_BYTES..],
            big_endian: order == b"MI",
        })
    }

    /// The elements in other bytes of the same file.
    fn within<'b>(&self, bytes: &'b [u8]) -> Elements<'b> {
        Elements {
            bytes,
            big_endian: self.big_endian,
        }
    }

    /// The elements of a variable that was compressed together with its tag. If even the tag is cut
    /// short there are none, and reading one says so.
    fn within_unpacked<'b>(&self, unpacked: &'b [u8]) -> Elements<'b> {
        self.within(unpacked.get(TAG_BYTES..).unwrap_or_default())
    }

    /// Zeros in place of a tag are padding at the end of the file.
    fn is_at_end(&self) -> bool {
        self.bytes.iter().take(TAG_BYTES).all(|&byte| byte == 0)
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        }
    }

    fn next(&mut self) -> Result<Element<'a>> {
        let cut_short = || error!("the data are cut short");
        let (tag, rest) = self
            .bytes
            .split_at_checked(TAG_BYTES)
            .ok_or_else(cut_short)?;
        let (first_half, second_half) = tag.split_at(TAG_BYTES / 2);
        let kind = self.unsigned(first_half) as u32;
        // A small element has its size in the upper bits of its type, and its data inside the tag.
        let small_size = (kind >> 16) as usize;
        if small_size > 0 {
            self.bytes = rest;
            let data = second_half.get(..small_size).ok_or_else(cut_short)?;
            return Ok(Element {
                kind: kind & 0xffff,
                data,
            });
        }
        let size = self.unsigned(second_half) as usize;
        let data = rest.get(..size).ok_or_else(cut_short)?;
        let padded = if kind == COMPRESSED {
            size
        } else {
            size.next_multiple_of(TAG_BYTES)
        };
        // The last element may lack its padding.
        self.bytes = &rest[padded.min(rest.len())..];
        Ok(Element { kind, data })
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let Element { kind, data } = self.next()?;
        let (width, value): (usize, fn(u64) -> f64) = match kind {
            INT8 => (1, |x| (x as i8).into()),
            INT16 => (2, |x| (x as i16).into()),
            INT32 => (4, |x| (x as i32).into()),
            INT64 => (8, |x| x as i64 as f64),
            UINT8 => (1, |x| x as f64),
            UINT16 => (2, |x| x as f64),
            UINT32 => (4, |x| x as f64),
            UINT64 => (8, |x| x as f64),
            SINGLE => (4, |x| arrays::widened(f32::from_bits(x as u32))),
            DOUBLE => (8, f64::from_bits),
            _ => bail!("the data have the unknown type {kind}"),
        };
        if data.len() / width > arrays::MOST_VALUES {
            bail!(Limit: "the data are past the limit of {} MiB", limits::UNPACKED_BYTES >> 20);
        }
        let numbers = data.chunks_exact(width);
        Ok(numbers.map(|bytes| value(self.unsigned(bytes))).collect())
    }

    fn heading(&mut self) -> Result<Heading> {
        // Missing flags give the class 0, which is refused as not numeric.
        let flags = self.numbers()?.first().map_or(0, |&flags| flags as u32);
        let shape = match flags as u8 {
            OPAQUE_CLASS => Vec::new(),
            _ => self.numbers()?.iter().map(|&n| n as usize).collect(),
        };
        let name = String::from_utf8_lossy(self.next()?.data).into();
        Ok(Heading { flags, shape, name })
    }

    fn array(mut self) -> Result<Array> {
        let Heading { flags, shape, .. } = self.heading()?;
        if !NUMERIC_CLASSES.contains(&(flags as u8)) {
            bail!("it must be a full numeric array, not a cell, struct, text or sparse matrix");
        }
        let values = self.numbers()?;
        if flags & COMPLEX_FLAG != 0 && self.numbers()?.iter().any(|&imaginary| imaginary != 0.0) {
            bail!("it must be real, not complex");
        }
        Array::new(shape, values)
    }

    /// The name of the variable that an element holds. An element without one cannot be wanted, and
    /// is no error.
    fn name_of(&self, element: &Element) -> Result<Option<String>> {
        let heading = match element.kind {
            MATRIX => self.within(element.data).heading(),
            // Only the start is unpacked, so that large variables cost nothing unless they are wanted.
            COMPRESSED => {
                let mut start = Vec::new();
                ZlibDecoder::new(element.data)
                    .take(HEADING_BYTES)
                    .read_to_end(&mut start)
                    .map_err(|e| error!("the compressed data are damaged: {e}"))?;
                self.within_unpacked(&start).heading()
            }
            _ => return Ok(None),
        };
        Ok(heading.ok().map(|heading| heading.name))
    }
}

pub fn read(bytes: &[u8]) -> Result<Definition> {
    let mut file = Elements::after_header(bytes)?;
    let mut variables = Variables::default();
    // Each variable has its own limit. This one, in bytes, stops a file that repeats a large variable.
    let mut unpacking = Budget::new(2 * limits::UNPACKED_BYTES);
    while !file.is_at_end() {
        let place = format!("at byte {}", bytes.len() - file.bytes.len());
        let element = file.next().map_err(|e| e.about(&place))?;
        let Some(name) = file.name_of(&element).map_err(|e| e.about(&place))? else {
            continue;
        };
        if !arrays::is_wanted(&name) {
            variables.other_names.push(name);
            continue;
        }
        let array = if element.kind == COMPRESSED {
            let packed = ZlibDecoder::new(element.data);
            let unpacked = decode::at_most(packed, limits::UNPACKED_BYTES, "its unpacked data");
            // A failure may have come only at the limit.
            let cost = unpacked.as_ref().map_or(limits::UNPACKED_BYTES, Vec::len);
            if let Err(OverBudget) = unpacking.spend(cost) {
                bail!(Limit: "{place}: the unpacked data are past the limit of {} MiB", limits::UNPACKED_BYTES >> 20);
            }
            unpacked.and_then(|unpacked| file.within_unpacked(&unpacked).array())
        } else {
            file.within(element.data).array()
        };
        let array = array.map_err(|e| e.about(format!("variable `{name}` {place}")));
        variables.wanted.push(Variable { name, array });
    }
    variables.definition()
}

/// Writes an uncompressed file with `g`, `H` and, for a word that is not empty, `w`.
pub fn write(g: &RealMap, digits: &[RealMap], word: &[Letter]) -> Vec<u8> {
    let d = g.dimension();
    let by_columns = |map: &RealMap| -> Vec<f64> {
        let entries = (0..d * d).map(|k| map.entry(k % d, k / d));
        entries.map(|x| x.value().re).collect()
    };
    let mut pages = Vec::new();
    for h in digits {
        pages.extend(by_columns(h));
        pages.extend(h.shift.iter().map(|x| x.value().re));
    }
    let description = "MATLAB 5.0 MAT-file, written by Scenery";
    let mut bytes = format!("{description:DESCRIPTION_BYTES$}").into_bytes();
    bytes.resize(VERSION_AND_ORDER.start, 0);
    bytes.extend(b"\0\x01IM");
    bytes.extend(variable("g", &[d, d], &by_columns(g)));
    bytes.extend(variable("H", &[d, d + 1, digits.len()], &pages));
    if !word.is_empty() {
        let letters: Vec<f64> = word.iter().map(|&letter| f64::from(letter) + 1.0).collect();
        bytes.extend(variable("w", &[1, word.len()], &letters));
    }
    bytes
}

fn variable(name: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let sizes = shape.iter().flat_map(|&n| (n as u32).to_le_bytes());
    let parts = [
        element(UINT32, u64::from(DOUBLE_CLASS).to_le_bytes().into()),
        element(INT32, sizes.collect()),
        element(INT8, name.into()),
        element(
            DOUBLE,
            values.iter().flat_map(|x| x.to_le_bytes()).collect(),
        ),
    ];
    element(MATRIX, parts.concat())
}

fn element(kind: u32, data: Vec<u8>) -> Vec<u8> {
    let mut bytes = [kind, data.len() as u32].map(u32::to_le_bytes).concat();
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(TAG_BYTES), 0);
    bytes
}
