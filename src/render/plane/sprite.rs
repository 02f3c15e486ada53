//! A **sprite** is a leaf that is drawn once, finely, and then added wherever it recurs. A lattice system has only a few
//! kinds of leaf in a frame, so this replaces hundreds of points by a few vector additions.

use super::buffer::{Buffer, MARGIN, PLANES, spline};
use super::leaf::Leaf;
use multiversion::multiversion;
use std::ops::Range;

/// The leaf is drawn for so many positions within a pixel along each axis, its **phases**. Others are interpolated.
const PHASES: usize = 4;
/// The columns of a **group**, which one vector instruction adds.
const LANES: usize = 8;

pub struct Sprite {
    /// The offset of its top left pixel from the pixel that holds the leaf's centre.
    corner: [isize; 2],
    /// For each row, the groups that hold anything.
    spans: Vec<Range<usize>>,
    /// The number of groups in a row.
    groups: usize,
    /// The mass, by phase down, phase across (each from 0 to `PHASES` inclusive), row and group.
    values: Vec<[f32; LANES]>,
}

impl Sprite {
    /// The sprite of a cloud's points under a matrix, with their weights times `factor`.
    pub fn new(points: &[[f32; 4]], factor: f32, [a, b, c, d]: [f32; 4]) -> Self {
        let placed = || {
            points
                .iter()
                .map(|&[u, v, _, weight]| ([a * u + b * v, c * u + d * v], weight * factor))
        };
        let bound = |axis: usize, pick: fn(f32, f32) -> f32| {
            let extreme = placed().map(|(point, _)| point[axis]).reduce(pick);
            extreme.expect("a cloud has a point").floor() as isize
        };
        // The spline reaches one pixel to either side, and the phases shift it by up to one more.
        let corner = [0, 1].map(|axis| bound(axis, f32::min) - 1);
        let [width, height] =
            [0, 1].map(|axis| (bound(axis, f32::max) + 3 - corner[axis]) as usize);
        let groups = width.div_ceil(LANES);

        // Entry q along an axis is the value at pixel p for phase k, where q = PHASES·(p + 1) − k.
        let fine_width = PHASES * (groups * LANES + 2);
        let mut fine = vec![0.0; fine_width * PHASES * (height + 2)];
        for ([x, y], weight) in placed() {
            let (left, across) = fine_shares(x - corner[0] as f32);
            let (top, down) = fine_shares(y - corner[1] as f32);
            let lines = fine[top * fine_width + left..].chunks_mut(fine_width);
            for (line, down) in lines.zip(down) {
                for (cell, across) in line.iter_mut().zip(across) {
                    *cell += across * (down * weight);
                }
            }
        }
        Self::by_phases(&fine, fine_width, corner, groups, height)
    }

    /// Sorts the entries of the fine grid by their phases.
    fn by_phases(
        fine: &[f32],
        fine_width: usize,
        corner: [isize; 2],
        groups: usize,
        height: usize,
    ) -> Self {
        let mut values = Vec::with_capacity((PHASES + 1).pow(2) * height * groups);
        let mut spans = vec![0..0; height];
        for phase in 0..(PHASES + 1).pow(2) {
            let down = phase / (PHASES + 1);
            let across = phase % (PHASES + 1);
            for (row, span) in spans.iter_mut().enumerate() {
                let line = &fine[(PHASES * (row + 1) - down) * fine_width + PHASES - across..];
                for group in 0..groups {
                    let lanes: [f32; LANES] =
                        std::array::from_fn(|lane| line[PHASES * (group * LANES + lane)]);
                    if lanes != [0.0; LANES] {
                        let first = if span.end == 0 {
                            group
                        } else {
                            span.start.min(group)
                        };
                        *span = first..span.end.max(group + 1);
                    }
                    values.push(lanes);
                }
            }
        }
        Self {
            corner,
            spans,
            groups,
            values,
        }
    }

    /// Adds the sprite to the buffer, at a leaf's place and with its load.
    pub fn stamp(&self, leaf: &Leaf, buffer: &mut Buffer) {
        stamp(self, leaf, buffer);
    }
}

/// The first fine entry that a point at `x` reaches, and its shares in that and the following ones.
fn fine_shares(x: f32) -> (usize, [f32; 3 * PHASES]) {
    let first = (x * PHASES as f32).floor();
    let mut shares = [0.0; 3 * PHASES];
    for k in 0..PHASES {
        let [left, middle, right] = spline(x - ((first + 1.0 + k as f32) / PHASES as f32 - 0.5));
        shares[k] = left;
        shares[k + PHASES] = middle;
        shares[k + 2 * PHASES] = right;
    }
    (first as usize + 1 - PHASES, shares)
}

/// Where a leaf's centre lies along one axis.
struct Position {
    pixel: isize,
    /// The last phase before it, and the part of the way from there to the next.
    phase: usize,
    way: f32,
}

impl Position {
    #[inline(always)]
    fn new(x: f32) -> Self {
        let pixel = x.floor();
        let fine = (x - pixel) * PHASES as f32;
        let phase = (fine as usize).min(PHASES - 1);
        Self {
            pixel: pixel as isize,
            phase,
            way: fine - phase as f32,
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn stamp(sprite: &Sprite, leaf: &Leaf, buffer: &mut Buffer) {
    stamp_plainly(sprite, leaf, buffer);
}

/// This is compiled into each caller with that caller's instructions, so a test can compare them.
#[inline(always)]
fn stamp_plainly(sprite: &Sprite, leaf: &Leaf, buffer: &mut Buffer) {
    let across = Position::new(leaf.centre[0]);
    let down = Position::new(leaf.centre[1]);
    let height = sprite.spans.len();
    let groups = sprite.groups;
    let left = (across.pixel + sprite.corner[0] + MARGIN as isize) as usize;
    let top = down.pixel + sprite.corner[1] - buffer.top as isize;
    // Softening spreads it by a column.
    buffer.mark(left - 1, left + groups * LANES);
    // The four phases round the leaf's centre are mixed, each by how near it is.
    let first_phase = down.phase * (PHASES + 1) + across.phase;
    let phases = [0, 1, PHASES + 1, PHASES + 2]
        .map(|k| &sprite.values[(first_phase + k) * height * groups..][..height * groups]);
    let shares = [
        (1.0 - across.way) * (1.0 - down.way),
        across.way * (1.0 - down.way),
        (1.0 - across.way) * down.way,
        across.way * down.way,
    ];
    let stride = buffer.stride;

    for row in (-top).max(0)..(buffer.height as isize - top).min(height as isize) {
        let line = &mut buffer.values[(top + row) as usize * PLANES * stride..][..PLANES * stride];
        for group in sprite.spans[row as usize].clone() {
            let [p, q, r, s] = phases.map(|phase| &phase[row as usize * groups + group]);
            let mass: [f32; LANES] = std::array::from_fn(|k| {
                (p[k] * shares[0] + q[k] * shares[1]) + (r[k] * shares[2] + s[k] * shares[3])
            });
            for (plane, load) in leaf.load.into_iter().enumerate() {
                let cells = line[plane * stride + left + group * LANES..]
                    .first_chunk_mut::<LANES>()
                    .expect("the margin has room");
                *cells = std::array::from_fn(|k| cells[k] + mass[k] * load);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::render::plane::buffer::add_points_plainly;

    #[test]
    fn vector_instructions_give_the_bits_of_plain_ones() {
        let mut random = Random::stream(1, 0);
        let mut number = move || random.unit() as f32;
        let points: Vec<[f32; 4]> = (0..300)
            .map(|_| [number() - 0.5, number() - 0.5, 0.0, number()])
            .collect();
        let linear = [9.0, -4.0, 4.0, 9.0];
        let leaf = |_| Leaf {
            centre: [60.0 * number(), 20.0 * number()],
            radius: 8.0,
            linear,
            load: [0.3, 1.0, 0.7, 0.1, number()],
            kind: 0,
        };
        let leaves: Vec<Leaf> = (0..50).map(leaf).collect();
        let sprite = Sprite::new(&points, 1.0, linear);
        let drawn = |add: &dyn Fn(&Leaf, &mut Buffer)| {
            let mut bits = Vec::new();
            Buffer::with(60, 0, 20, |buffer| {
                buffer.mark(0, usize::MAX);
                for leaf in &leaves {
                    add(leaf, buffer);
                }
                bits = buffer.values.iter().map(|value| value.to_bits()).collect();
            });
            assert!(bits.iter().filter(|&&value| value != 0).count() > 3000);
            bits
        };
        assert!(
            drawn(&|leaf, buffer| sprite.stamp(leaf, buffer))
                == drawn(&|leaf, buffer| stamp_plainly(&sprite, leaf, buffer))
        );
        assert!(
            drawn(&|leaf, buffer| buffer.add_points(leaf, &points, 1.0))
                == drawn(&|leaf, buffer| add_points_plainly(buffer, leaf, &points, 1.0))
        );
    }
}
