//! Neighbour counts against steps, one panel a run, side by side on one scale.
//!
//! Lengths are measured in ems, the height of the lettering. They were chosen by eye.

use crate::picture::image::Image;
use crate::picture::lettering::{self, Anchor};
use crate::picture::palette::{Rgb, mix};
use crate::picture::size::Size;
use crate::render::style::Style;

/// The picture is at least so many ems high and wide, unless an em would then have too few pixels to be read.
const EMS_HIGH: f64 = 30.0;
const EMS_WIDE: f64 = 70.0;
const LEAST_EM: f64 = 9.0;
/// The room above the panels, below them, left of the first, and right of each.
const TOP_MARGIN: f64 = 4.2;
const BOTTOM_MARGIN: f64 = 3.4;
const LEFT_MARGIN: f64 = 3.6;
const GAP: f64 = 2.4;
/// The middle of the title lies so far below the picture's top, and that of a heading so far above its panel.
const HEADING_OFFSET: f64 = 1.2;
const TITLE_HEIGHT: f64 = 1.1;
/// Counts end so far left of the first panel, and the word "step" lies so far below each.
const COUNT_OFFSET: f64 = 0.5;
const AXIS_NAME_OFFSET: f64 = 2.3;
/// So many curves side by side are an em wide.
const CURVES_PER_EM: f64 = 14.0;
/// The axes are cut into at most so many parts.
const STEP_TICKS: usize = 5;
const COUNT_TICKS: usize = 6;
/// Grid lines have this part of the lettering's contrast.
const GRID_CONTRAST: f32 = 0.16;
/// Fewer curves take their colours as if there were so many.
const LEAST_COLOURS: usize = 3;

pub struct Series {
    pub name: String,
    /// The first count is that of step 1.
    pub counts: Vec<u32>,
}

impl Series {
    fn most(&self) -> u32 {
        self.counts.iter().copied().fold(0, u32::max)
    }

    fn heading(&self) -> String {
        let sum: f64 = self.counts.iter().map(|&count| f64::from(count)).sum();
        let mean = sum / self.counts.len().max(1) as f64;
        format!("{}: mean {mean:.1}, max {}", self.name, self.most())
    }
}

/// The least spacing of 1, 2 or 5 times a power of ten at which so many ticks reach `most`.
fn spacing(most: usize, ticks: usize) -> usize {
    let mut power = 1;
    loop {
        for spacing in [power, 2 * power, 5 * power] {
            if spacing * ticks >= most {
                return spacing;
            }
        }
        power *= 10;
    }
}

/// A panel's place in the picture, in pixels, and its scales.
#[derive(Clone, Copy)]
struct Panel {
    em: f64,
    left: f64,
    width: f64,
    top: f64,
    bottom: f64,
    /// The step at the right edge.
    steps: usize,
    /// The count at the top edge, which is a multiple of the spacing of the grid lines.
    top_count: usize,
    count_spacing: usize,
    /// Only the first panel labels its counts, which all share.
    is_first: bool,
}

impl Panel {
    fn x(&self, step: usize) -> f64 {
        self.left + self.width * step as f64 / self.steps as f64
    }

    fn y(&self, count: usize) -> f64 {
        self.bottom - (self.bottom - self.top) * count as f64 / self.top_count as f64
    }

    /// Draws the grid lines, and labels the axes.
    fn draw_axes(&self, image: &mut Image, style: &Style) {
        let foreground = style.background.foreground();
        let faint = mix(style.background.shade(), foreground, GRID_CONTRAST);
        let right = self.x(self.steps);
        for count in (0..=self.top_count).step_by(self.count_spacing) {
            let y = self.y(count);
            let colour = if count == 0 { foreground } else { faint };
            image.line([self.left, y], [right, y], 1.0, colour);
            if self.is_first {
                let place = [self.left - COUNT_OFFSET * self.em, y];
                lettering::write(
                    image,
                    &count.to_string(),
                    place,
                    self.em,
                    Anchor::Right,
                    foreground,
                );
            }
        }
        let mut write = |text: &str, place: [f64; 2]| {
            lettering::write(image, text, place, self.em, Anchor::Centre, foreground);
        };
        for step in (0..=self.steps).step_by(spacing(self.steps, STEP_TICKS)) {
            write(&step.to_string(), [self.x(step), self.bottom + self.em]);
        }
        let middle = (self.left + right) / 2.0;
        write("step", [middle, self.bottom + AXIS_NAME_OFFSET * self.em]);
    }

    fn draw_series(&self, image: &mut Image, series: &Series, colour: Rgb) {
        let place = [self.left, self.top - HEADING_OFFSET * self.em];
        lettering::write(
            image,
            &series.heading(),
            place,
            self.em,
            Anchor::Left,
            colour,
        );
        // Where steps outnumber pixels, each column shows the range of its steps.
        let steps_per_column = self.steps.div_ceil(image.size.width);
        let mut previous = [self.x(0), self.y(0)];
        for (column, counts) in series.counts.chunks(steps_per_column).enumerate() {
            let least = counts.iter().copied().fold(u32::MAX, u32::min);
            let most = counts.iter().copied().fold(0, u32::max);
            for count in [least, most] {
                let place = [
                    self.x(column * steps_per_column + 1),
                    self.y(count as usize),
                ];
                image.line(previous, place, self.em / CURVES_PER_EM, colour);
                previous = place;
            }
        }
    }
}

pub fn plot(title: &str, series: &[Series], style: &Style, size: Size) -> Image {
    let em = (size.height as f64 / EMS_HIGH)
        .min(size.width as f64 / EMS_WIDE)
        .max(LEAST_EM);
    // Each axis goes at least to 1, so that it has a length.
    let steps = series
        .iter()
        .map(|run| run.counts.len())
        .fold(1, usize::max);
    let most = series.iter().map(Series::most).fold(1, u32::max) as usize;
    let count_spacing = spacing(most, COUNT_TICKS);
    let stride = (size.width as f64 - LEFT_MARGIN * em) / series.len().max(1) as f64;
    let first = Panel {
        em,
        left: LEFT_MARGIN * em,
        width: stride - GAP * em,
        top: TOP_MARGIN * em,
        bottom: size.height as f64 - BOTTOM_MARGIN * em,
        steps,
        top_count: most.next_multiple_of(count_spacing),
        count_spacing,
        is_first: true,
    };

    let mut image = Image::filled(size, style.background.colour());
    lettering::write(
        &mut image,
        &format!("{title}: neighbours on the photo"),
        [first.left, HEADING_OFFSET * em],
        TITLE_HEIGHT * em,
        Anchor::Left,
        style.background.foreground(),
    );
    let colours = series.len().max(LEAST_COLOURS);
    for (k, run) in series.iter().enumerate() {
        let panel = Panel {
            left: first.left + k as f64 * stride,
            is_first: k == 0,
            ..first
        };
        panel.draw_axes(&mut image, style);
        let colour = style.palette.of_letter(k, colours, style.background);
        panel.draw_series(&mut image, run, colour);
    }
    image
}
