//! Neighbour counts against steps, one panel a run, side by side on one scale.

use crate::picture::image::Image;
use crate::picture::lettering::{Anchor, write};
use crate::picture::palette::mix;
use crate::picture::size::Size;
use crate::render::style::Style;

pub struct Series {
    pub name: String,
    /// From step 1 on.
    pub counts: Vec<u32>,
}

/// A spacing of 1, 2 or 5 times a power of ten that gives about `ticks` ticks up to `most`.
fn spacing(most: usize, ticks: usize) -> usize {
    (0..18)
        .flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)))
        .find(|spacing| spacing * ticks >= most)
        .unwrap_or(most)
}

pub fn plot(title: &str, series: &[Series], style: &Style, size: Size) -> Image {
    let mut image = Image::filled(size, style.background.colour());
    let ink = style.background.foreground();
    let faint = mix(style.background.shade(), ink, 0.16);
    let text = (size.height as f64 / 30.0)
        .min(size.width as f64 / 70.0)
        .max(9.0);
    let steps = series
        .iter()
        .map(|series| series.counts.len())
        .max()
        .unwrap_or(0)
        .max(1);
    let most = series
        .iter()
        .flat_map(|series| &series.counts)
        .max()
        .map_or(1, |&most| (most as usize).max(1));
    let (across, up) = (spacing(steps, 5), spacing(most, 6));
    let (top, bottom, margin) = (4.2 * text, size.height as f64 - 3.4 * text, 3.6 * text);
    let panel = (size.width as f64 - margin) / series.len().max(1) as f64;
    let y = |count: f64| bottom - (bottom - top) * count / most.next_multiple_of(up) as f64;
    write(
        &mut image,
        &format!("{title}: neighbours on the photo"),
        [margin, 1.2 * text],
        1.1 * text,
        Anchor::Left,
        ink,
    );

    for (k, Series { name, counts }) in series.iter().enumerate() {
        let left = margin + k as f64 * panel;
        let x = |step: usize| left + (panel - 2.4 * text) * step as f64 / steps as f64;
        for count in (0..=most.next_multiple_of(up)).step_by(up) {
            image.line(
                [x(0), y(count as f64)],
                [x(steps), y(count as f64)],
                1.0,
                if count == 0 { ink } else { faint },
            );
            if k == 0 {
                write(
                    &mut image,
                    &count.to_string(),
                    [left - 0.5 * text, y(count as f64)],
                    text,
                    Anchor::Right,
                    ink,
                );
            }
        }
        for step in (0..=steps).step_by(across) {
            write(
                &mut image,
                &step.to_string(),
                [x(step), bottom + text],
                text,
                Anchor::Centre,
                ink,
            );
        }
        write(
            &mut image,
            "step",
            [(x(0) + x(steps)) / 2.0, bottom + 2.3 * text],
            text,
            Anchor::Centre,
            ink,
        );

        let colour = style
            .palette
            .of_letter(k, series.len().max(3), style.background);
        let mean =
            counts.iter().map(|&count| f64::from(count)).sum::<f64>() / counts.len().max(1) as f64;
        let heading = format!(
            "{name}: mean {mean:.1}, max {}",
            counts.iter().max().unwrap_or(&0)
        );
        write(
            &mut image,
            &heading,
            [left, top - 1.2 * text],
            text,
            Anchor::Left,
            colour,
        );
        // Where steps outnumber pixels, each column shows the range of its steps.
        let group = steps.div_ceil(size.width);
        let mut previous = [x(0), y(0.0)];
        for (index, counts) in counts.chunks(group).enumerate() {
            for count in [counts.iter().min(), counts.iter().max()]
                .into_iter()
                .flatten()
            {
                let place = [x(index * group + 1), y(f64::from(*count))];
                image.line(
                    std::mem::replace(&mut previous, place),
                    place,
                    text / 14.0,
                    colour,
                );
            }
        }
    }
    image
}
