//! Contact sheets: many small pictures, each with a line of text.

use crate::algebra::affine::Affine;
use crate::base::error::Result;
use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::scene::{Role, Scene, Shot, Stamp};
use crate::render::style::Style;
use crate::system::System;
use rayon::prelude::*;

/// Draws `count` cells on all threads; `cell` gives a picture of the size `cell_size`, and its label.
pub fn sheet(
    count: usize,
    cell_size: Size,
    style: &Style,
    cell: impl Fn(usize) -> Result<(Image, String)> + Sync + Send,
) -> Result<Image> {
    let columns = ((count as f64 * 1.4).sqrt().ceil() as usize).clamp(1, count.max(1));
    let (gap, line) = (cell_size.width / 24 + 1, (cell_size.width / 11).max(14));
    let (across, down) = (cell_size.width + gap, cell_size.height + line + gap);
    let mut sheet = Image::filled(
        Size::new(columns * across + gap, count.div_ceil(columns).max(1) * down + gap)?,
        style.background.colour(),
    );
    let height = 0.72 * line as f64;
    for (k, (image, label)) in (0..count).into_par_iter().map(cell).collect::<Result<Vec<_>>>()?.into_iter().enumerate()
    {
        let (left, top) = (gap + k % columns * across, gap + k / columns * down);
        sheet.paste(&image, left, top);
        let label: String = label.chars().take((across as f64 / lettering::advance(height)) as usize).collect();
        let place = [left as f64 + cell_size.width as f64 / 2.0, (top + cell_size.height) as f64 + 0.6 * line as f64];
        lettering::write(&mut sheet, &label, place, height, Anchor::Centre, style.background.foreground());
    }
    Ok(sheet)
}

/// The set `own` with the copy `map` of the set `other` beside it.
pub fn pair(
    painter: &Painter,
    system: &System,
    (own, other, map): (usize, usize, Affine),
    style: &Style,
    size: Size,
) -> Result<Image> {
    let (extents, space) = (&system.geometry()?.extents, system.in_space());
    let copies = [(Affine::identity(space), own, 0.05), (map, other, 0.8)];
    let outlines = copies.iter().flat_map(|(map, set, _)| extents[*set].outline.iter().map(|point| map.apply(point)));
    let view = Window::fitting(outlines, extents[own].slack, size, &style.orbit, space)
        .view_from_photo(&style.orbit.turn(space));
    let stamp = |(map, set, place): (Affine, usize, f32)| Stamp {
        view_from_set: view * map,
        set,
        role: Role::Plain(style.palette.at(place, style.background)),
        weight: 1.0,
        stands_for: 1.0,
        ancestors: Vec::new(),
    };
    Ok(painter.draw(
        &Shot { scene: Scene { stamps: copies.map(stamp).into(), ..Scene::default() }, ..Shot::default() },
        style,
        size,
    ))
}
