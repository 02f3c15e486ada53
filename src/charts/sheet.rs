//! Contact sheets: many small pictures, each with a few lines of text. Their proportions were chosen by eye.

use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::size::Size;
use crate::render::style::Style;
use rayon::prelude::*;

/// A sheet has about so many columns for each row.
const COLUMNS_PER_ROW: f64 = 1.4;
/// A cell is about so many times as wide as the gap between two.
const GAPS_PER_CELL: usize = 24;
/// A cell is so many times as wide as a line of its label is high, for labels of one line and of more.
const LINES_PER_CELL_FOR_ONE: usize = 11;
const LINES_PER_CELL_FOR_MORE: usize = 20;
/// A line is at least so many pixels high, so that it can be read.
const LEAST_LINE_HEIGHT: usize = 14;
/// The lettering has this part of the height of its line, and its middle lies this part down the line.
const TEXT_HEIGHT: f64 = 0.72;
const TEXT_MIDDLE: f64 = 0.6;

/// The text if it has at most `room` characters, and else its start with an ellipsis.
fn shortened(text: &str, room: usize) -> String {
    if text.chars().count() <= room {
        return text.into();
    }
    text.chars()
        .take(room.saturating_sub(1))
        .chain(['…'])
        .collect()
}

/// Draws `count` cells on all threads; `cell` gives a picture of the size `cell_size`, and its label.
pub fn sheet(
    count: usize,
    cell_size: Size,
    style: &Style,
    cell: impl Fn(usize) -> Result<(Image, String)> + Sync + Send,
) -> Result<Image> {
    let cells = (0..count)
        .into_par_iter()
        .map(cell)
        .collect::<Result<Vec<_>>>()?;
    let columns = ((count as f64 * COLUMNS_PER_ROW).sqrt().ceil() as usize).clamp(1, count.max(1));
    let rows = count.div_ceil(columns).max(1);
    let lines = cells
        .iter()
        .map(|(_, label)| label.lines().count())
        .fold(1, usize::max);
    let lines_per_cell = if lines == 1 {
        LINES_PER_CELL_FOR_ONE
    } else {
        LINES_PER_CELL_FOR_MORE
    };
    let line_height = (cell_size.width / lines_per_cell).max(LEAST_LINE_HEIGHT);
    let gap = cell_size.width / GAPS_PER_CELL + 1;
    let column_width = cell_size.width + gap;
    let row_height = cell_size.height + lines * line_height + gap;
    let size = Size::new(columns * column_width + gap, rows * row_height + gap)?;
    let text_height = TEXT_HEIGHT * line_height as f64;
    let room = (column_width as f64 / lettering::advance(text_height)) as usize;

    let mut sheet = Image::filled(size, style.background.colour());
    for (k, (image, label)) in cells.into_iter().enumerate() {
        let left = gap + k % columns * column_width;
        let top = gap + k / columns * row_height;
        sheet.paste(&image, left, top);
        for (line, text) in label.lines().enumerate() {
            let middle = [
                left as f64 + cell_size.width as f64 / 2.0,
                (top + cell_size.height) as f64 + (TEXT_MIDDLE + line as f64) * line_height as f64,
            ];
            lettering::write(
                &mut sheet,
                &shortened(text, room),
                middle,
                text_height,
                Anchor::Centre,
                style.background.foreground(),
            );
        }
    }
    Ok(sheet)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_shortened_to_any_room() {
        assert_eq!(shortened("gasket", 6), "gasket");
        assert_eq!(shortened("gasket", 5), "gask…");
        assert_eq!(shortened("gasket", 0), "…");
    }
}
