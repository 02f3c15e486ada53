//! Palettes in files: Fractint's `.map` and GIMP's `.gpl`.
//!
//! Both have a line for each colour, which starts with its red, green and blue from 0 to 255, and may go on with any
//! words. A `.gpl` file also has a head of up to three lines, and comments that start with `#`.

use super::decode;
use crate::base::error::{Lines, Result, error};
use crate::base::text;
use crate::picture::gradient::Gradient;
use std::path::Path;

/// The lines that are no colours start with one of these. Neither program knows `;`, but Fractint's other files do.
const NO_COLOURS: [&str; 6] = ["GIMP Palette", "Name:", "Columns:", "Channels:", "#", ";"];

impl Gradient {
    /// Reads the colours of a Fractint `.map` file or a GIMP `.gpl` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        decode::text(&decode::read(path)?)
            .and_then(|file| read(&file.text))
            .map_err(|e| e.in_file(path.display()))
    }
}

fn read(text: &str) -> Result<Gradient> {
    let mut colours = Vec::new();
    for line in text.lines().map(str::trim) {
        if line.is_empty() || NO_COLOURS.iter().any(|start| line.starts_with(start)) {
            continue;
        }
        let mut words = line
            .split(|c: char| c.is_whitespace() || ",;#".contains(c))
            .filter(|word| !word.is_empty());
        let mut channel = |name: &str| {
            let word = words.next().unwrap_or(&line[line.len()..]);
            word.parse::<u8>().map_err(|_| {
                let found = if word.is_empty() {
                    "the line ends".into()
                } else {
                    format!("found `{}`", text::excerpt(word))
                };
                let offset = word.as_ptr().addr() - text.as_ptr().addr();
                error!("expected a colour's {name}, as a whole number from 0 to 255, but {found}")
                    .at(Lines::new(text).position(offset))
            })
        };
        colours.push([channel("red")?, channel("green")?, channel("blue")?]);
    }
    Gradient::new(&colours)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_formats_give_their_colours() {
        let map = "  0   0 168  The famous blues\n252 84 0;orange\n\n";
        let gpl = "GIMP Palette\nName: 3 blues\nColumns: 2\n# 1 2 3\n  0   0 168\t50% blue\n252  84   0\t#fc5400";
        for text in [map, gpl] {
            assert_eq!(read(text).unwrap().to_string(), "#0000a8,#fc5400");
        }
    }

    #[test]
    fn a_bad_line_is_refused_at_its_place() {
        for (text, place, cause) in [
            ("1 2 3\n4 256 6", "2:3", "green"),
            ("1 2", "1:4", "blue"),
            ("0.5 0 0", "1:1", "red"),
        ] {
            let message = read(text).unwrap_err().in_file("a.map").to_string();
            assert!(
                message.contains(place) && message.contains(cause),
                "{message}"
            );
        }
        assert!(read("GIMP Palette\n").is_err());
    }
}
