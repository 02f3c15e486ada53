//! Contact sheets: many small pictures, each with a few lines of text.

use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::size::Size;
use crate::render::style::Style;
use rayon::prelude::*;

/// Draws `count` cells on all threads; `cell` gives a picture of the size `cell_size`, and its label.
pub fn sheet(
    count: usize,
    cell_size: Size,
    style: &Style,
    cell: impl Fn(usize) -> Result<(Image, String)> + Sync + Send,
) -> Result<Image> {
    let columns = ((count as f64 * 1.4).sqrt().ceil() as usize).clamp(1, count.max(1));
    let cells = (0..count)
        .into_par_iter()
        .map(cell)
        .collect::<Result<Vec<_>>>()?;
    let lines = cells
        .iter()
        .map(|(_, label)| label.lines().count())
        .max()
        .unwrap_or(1)
        .max(1);
    let (gap, line) = (
        cell_size.width / 24 + 1,
        (cell_size.width / (7 + 4 * lines * lines).min(20)).max(14),
    );
    let (across, down) = (cell_size.width + gap, cell_size.height + lines * line + gap);
    let mut sheet = Image::filled(
        Size::new(
            columns * across + gap,
            count.div_ceil(columns).max(1) * down + gap,
        )?,
        style.background.colour(),
    );
    let height = 0.72 * line as f64;
    let room = (across as f64 / lettering::advance(height)) as usize;
    for (k, (image, label)) in cells.into_iter().enumerate() {
        let (left, top) = (gap + k % columns * across, gap + k / columns * down);
        sheet.paste(&image, left, top);
        for (text, row) in label.lines().zip(0..) {
            let is_cut = text.chars().count() > room;
            let text: String = text
                .chars()
                .take(room - usize::from(is_cut))
                .chain(is_cut.then_some('…'))
                .collect();
            let point = [
                left as f64 + cell_size.width as f64 / 2.0,
                (top + cell_size.height) as f64 + (0.6 + f64::from(row)) * line as f64,
            ];
            lettering::write(
                &mut sheet,
                &text,
                point,
                height,
                Anchor::Centre,
                style.background.foreground(),
            );
        }
    }
    Ok(sheet)
}
