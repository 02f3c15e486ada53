//! Bytes from a file, and text from bytes as people really save it.

use crate::algebra::number::Number;
use crate::algebra::rational;
use crate::base::error::{Error, Result, bail};
use crate::base::limits;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |e| Error::io(path, "read", e);
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path).map_err(unreadable)?)
    };
    at_most(source, limits::FILE_BYTES, "the file").map_err(|e| e.in_file(path.display()))
}

/// Everything from a reader, unless it is more than `limit` bytes.
pub fn at_most(source: impl Read, limit: usize, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Err(e) = source.take(limit as u64 + 1).read_to_end(&mut bytes) {
        bail!(Io: "cannot read {what}: {e}");
    }
    if bytes.len() > limit {
        bail!(Limit: "{what} is past the limit of {} MiB", limit >> 20);
    }
    Ok(bytes)
}

pub struct Text {
    /// With `\n` at the end of every line.
    pub text: String,
    /// Set when the encoding had to be guessed.
    pub note: Option<String>,
}

pub fn text(bytes: &[u8]) -> Result<Text> {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .take(400)
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let unmarked = [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, k)| zeros(k) > bytes.len().min(400) / 4 && zeros(1 - k) == 0);
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        bail!("the text is in UTF-32; save it as UTF-8");
    }
    let (text, note) = match (
        Encoding::for_bom(bytes)
            .map(|(encoding, _)| encoding)
            .or(unmarked.map(|(encoding, _)| encoding)),
        std::str::from_utf8(bytes),
    ) {
        (Some(encoding), _) => (encoding.decode(bytes).0, None),
        (None, Ok(text)) => (text.into(), None),
        // Code pages differ only in letters, and those stand only in names and comments.
        (None, Err(_)) => (
            WINDOWS_1252.decode(bytes).0,
            Some(
                "the text is not UTF-8 and was read as Windows-1252; accents in names may be wrong"
                    .into(),
            ),
        ),
    };
    let text = text
        .split('\x1a')
        .next()
        .unwrap_or_default()
        .trim_end_matches('\0');
    // Files that were joined have a byte-order mark at each seam.
    let text = text.replace('\u{feff}', "");
    if text.contains('\0') {
        bail!("this is neither text nor a MAT file");
    }
    Ok(Text {
        text: text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace(['\r', '\u{85}', '\u{2028}'], "\n"),
        note,
    })
}

/// The plain character that a word processor or a PDF has replaced by a typographic one.
pub fn plain(c: char) -> char {
    match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' => '-',
        '×' | '·' | '⋅' | '∗' => '*',
        '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' => ' ',
        _ => c,
    }
}

/// A decimal in another program's file: exact as typed, unless it has so many digits that it can
/// only be a printed double.
pub fn decimal(typed: &str) -> Result<Number> {
    let exact = rational::parse_decimal(typed)?;
    let mantissa = typed.split(['e', 'E']).next().unwrap_or_default();
    let digits = mantissa
        .trim_matches(['-', '+', '0', '.'])
        .bytes()
        .filter(u8::is_ascii_digit)
        .count();
    Ok(if digits >= 15 && !exact.is_int() {
        Number::real(rational::to_f64(&exact))
    } else {
        exact.into()
    })
}

/// A number for another program's file, in at most 24 bytes: a short decimal exactly, and else the nearest double.
pub fn written(number: &Number) -> String {
    let exact = number
        .rational()
        .and_then(rational::decimal)
        .filter(|text| text.len() <= 24);
    exact.unwrap_or_else(|| format!("{:.16e}", number.value().re))
}
