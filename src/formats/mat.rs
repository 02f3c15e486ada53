//! MATLAB's MAT 5 files, compressed or not, in either byte order.

use super::arrays::{self, Array};
use super::decode;
use crate::algebra::map::RealMap;
use crate::base::error::{Result, bail, error};
use crate::base::limits;
use crate::system::definition::Definition;
use crate::zoom::word::Letter;
use flate2::read::ZlibDecoder;
use std::io::Read;

const HEADER: usize = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

/// Whether the bytes are MAT 5, or a binary relative that deserves a clear refusal.
pub fn recognises(bytes: &[u8]) -> bool {
    let marked = matches!(
        bytes.get(124..HEADER),
        Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
    );
    marked
        || [&b"MATLAB "[..], b"Octave-1-", b"\x89HDF"]
            .iter()
            .any(|magic| bytes.starts_with(magic))
}

/// A run of data elements.
#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        }
    }

    /// The type and the data of the next element.
    fn next(&mut self) -> Result<(u32, &'a [u8])> {
        let cut_short = || error!("the data are cut short");
        let tag = self.bytes.get(..8).ok_or_else(cut_short)?;
        let (kind, size) = (
            self.unsigned(&tag[..4]) as u32,
            self.unsigned(&tag[4..]) as usize,
        );
        // A small element packs its size and up to four bytes of data into the tag.
        let (kind, data, end) = match kind >> 16 {
            0 if kind == COMPRESSED => (kind, self.bytes.get(8..8 + size), 8 + size),
            0 => (
                kind,
                self.bytes.get(8..8 + size),
                8 + size.next_multiple_of(8),
            ),
            size => (kind & 0xffff, tag.get(4..4 + size as usize), 8),
        };
        self.bytes = self.bytes.get(end..).unwrap_or_default();
        Ok((kind, data.ok_or_else(cut_short)?))
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (kind, data) = self.next()?;
        let (width, value): (usize, fn(u64) -> f64) = match kind {
            1 => (1, |x| (x as i8).into()),
            3 => (2, |x| (x as i16).into()),
            5 => (4, |x| (x as i32).into()),
            12 => (8, |x| x as i64 as f64),
            2 => (1, |x| x as f64),
            4 => (2, |x| x as f64),
            6 => (4, |x| x as f64),
            13 => (8, |x| x as f64),
            7 => (4, |x| arrays::widened(f32::from_bits(x as u32))),
            9 => (8, f64::from_bits),
            _ => bail!("the data have the unknown type {kind}"),
        };
        if data.len() / width > limits::UNPACKED_BYTES / 8 {
            bail!(Limit: "the data are past the limit of {} MiB", limits::UNPACKED_BYTES >> 20);
        }
        Ok(data
            .chunks_exact(width)
            .map(|bytes| value(self.unsigned(bytes)))
            .collect())
    }

    /// The flags, shape and name at the start of a matrix.
    fn heading(&mut self) -> Result<(u32, Vec<usize>, String)> {
        let flags = self.numbers()?.first().map_or(0, |&flags| flags as u32);
        // Objects such as strings and tables have no shape before their name.
        let shape = if flags & 0xff == 17 {
            Vec::new()
        } else {
            self.numbers()?.iter().map(|&n| n as usize).collect()
        };
        Ok((flags, shape, String::from_utf8_lossy(self.next()?.1).into()))
    }

    fn array(mut self) -> Result<Array> {
        let (flags, shape, name) = self.heading()?;
        if !(6..=15).contains(&(flags & 0xff)) {
            bail!("it must be a full numeric array, not a cell, struct, text or sparse matrix");
        }
        let values = self.numbers()?;
        if flags & 0x800 != 0 && self.numbers()?.iter().any(|&imaginary| imaginary != 0.0) {
            bail!("it must be real, not complex");
        }
        if shape.len() < 2
            || shape
                .iter()
                .try_fold(1_usize, |size, &n| size.checked_mul(n))
                != Some(values.len())
        {
            bail!("its {} numbers do not fill its shape", values.len());
        }
        Ok(Array {
            name,
            shape,
            values,
        })
    }
}

pub fn read(bytes: &[u8]) -> Result<Definition> {
    if bytes.starts_with(b"MATLAB 7.3")
        || bytes.starts_with(b"\x89HDF")
        || matches!(bytes.get(124..HEADER), Some(b"\0\x02IM"))
    {
        bail!("this is a MAT 7.3 file, which is HDF5; save it again with `save -v7`");
    }
    if bytes.starts_with(b"Octave-1-") {
        bail!("this is Octave's own binary format; save it again with `save -v7`");
    }
    let Some(order @ (b"IM" | b"MI")) = bytes.get(126..HEADER) else {
        bail!("the header of the MAT file is cut short or damaged")
    };
    let mut file = Elements {
        bytes: &bytes[HEADER..],
        big_endian: order == b"MI",
    };
    let (mut wanted, mut others, mut unpacked_so_far) = (Vec::new(), Vec::new(), 0);
    while file.bytes.iter().take(8).any(|&byte| byte != 0) {
        let place = format!("at byte {}", bytes.len() - file.bytes.len());
        let (kind, data) = file.next().map_err(|e| e.about(&place))?;
        // Only the start of a variable is unpacked to learn its name, so large ones cost nothing.
        let mut start = Vec::new();
        let heading = match kind {
            MATRIX => data,
            COMPRESSED => {
                ZlibDecoder::new(data)
                    .take(512)
                    .read_to_end(&mut start)
                    .map_err(|e| error!("{place}: the compressed data are damaged: {e}"))?;
                start.get(8..).unwrap_or_default()
            }
            _ => continue,
        };
        let Ok((_, _, name)) = (Elements {
            bytes: heading,
            ..file
        })
        .heading() else {
            continue;
        };
        if !arrays::is_wanted(&name) {
            others.push(name);
            continue;
        }
        let array = if kind == MATRIX {
            Elements {
                bytes: data,
                ..file
            }
            .array()
        } else {
            let unpacked = decode::at_most(
                ZlibDecoder::new(data),
                limits::UNPACKED_BYTES,
                "its unpacked data",
            );
            unpacked_so_far += unpacked.as_ref().map_or(limits::UNPACKED_BYTES, Vec::len);
            if unpacked_so_far > 2 * limits::UNPACKED_BYTES {
                bail!(Limit: "{place}: the unpacked data are past the limit of {} MiB", limits::UNPACKED_BYTES >> 20);
            }
            unpacked.and_then(|unpacked| {
                Elements {
                    bytes: unpacked.get(8..).unwrap_or_default(),
                    ..file
                }
                .array()
            })
        };
        wanted.push((
            name.clone(),
            array.map_err(|e| e.about(format!("variable `{name}` {place}"))),
        ));
    }
    arrays::definition(&wanted, &others)
}

/// An uncompressed file with `g`, `H` and, for a word that is not empty, `w`.
pub fn write(g: &RealMap, digits: &[RealMap], word: &[Letter]) -> Vec<u8> {
    let d = g.dimension();
    let columns = |map: &RealMap| {
        (0..d * d)
            .map(|k| map.entry(k % d, k / d).value().re)
            .collect::<Vec<_>>()
    };
    let pages: Vec<f64> = digits
        .iter()
        .flat_map(|h| {
            columns(h)
                .into_iter()
                .chain(h.shift.iter().map(|x| x.value().re))
        })
        .collect();
    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by Scenery").into_bytes();
    bytes.extend(b"\0\0\0\0\0\0\0\0\0\x01IM");
    bytes.extend(variable("g", &[d, d], &columns(g)));
    bytes.extend(variable("H", &[d, d + 1, digits.len()], &pages));
    if !word.is_empty() {
        bytes.extend(variable(
            "w",
            &[1, word.len()],
            &word
                .iter()
                .map(|&letter| f64::from(letter) + 1.0)
                .collect::<Vec<_>>(),
        ));
    }
    bytes
}

fn variable(name: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    let element = |kind: u32, data: Vec<u8>| {
        let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
        [
            &kind.to_le_bytes()[..],
            &(data.len() as u32).to_le_bytes(),
            &data,
            &padding,
        ]
        .concat()
    };
    let parts = [
        element(6, vec![6, 0, 0, 0, 0, 0, 0, 0]),
        element(
            5,
            shape
                .iter()
                .flat_map(|&n| (n as u32).to_le_bytes())
                .collect(),
        ),
        element(1, name.into()),
        element(9, values.iter().flat_map(|x| x.to_le_bytes()).collect()),
    ];
    element(MATRIX, parts.concat())
}
