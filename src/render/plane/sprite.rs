//! A leaf drawn once, finely, and then added wherever it recurs. A lattice system has only a few
//! kinds of leaf in a frame, so this replaces hundreds of points by a few vector additions.

use super::buffer::{Buffer, MARGIN, PLANES, spline};
use super::leaf::Leaf;
use multiversion::multiversion;

/// Positions within a pixel, along each axis, for which the leaf is drawn. Others are interpolated.
const PHASES: usize = 4;
const LANES: usize = 8;

pub struct Sprite {
    /// Of its top left pixel, from the pixel that holds the leaf's centre.
    corner: [isize; 2],
    /// For each row, the groups of columns that hold anything.
    spans: Vec<std::ops::Range<usize>>,
    /// The groups of columns in a row.
    groups: usize,
    /// By phase down, phase across (each from 0 to `PHASES` inclusive), row and group.
    values: Vec<[f32; LANES]>,
}

impl Sprite {
    pub fn new(points: &[[f32; 4]], factor: f32, [a, b, c, d]: [f32; 4]) -> Self {
        let placed = || {
            points
                .iter()
                .map(|&[u, v, _, weight]| ([a * u + b * v, c * u + d * v], weight * factor))
        };
        let bound = |axis: usize, pick: fn(f32, f32) -> f32| {
            placed()
                .map(|(point, _)| point[axis])
                .reduce(pick)
                .unwrap_or(0.0)
                .floor() as isize
        };
        let corner = [0, 1].map(|axis| bound(axis, f32::min) - 1);
        let [width, height] =
            [0, 1].map(|axis| (bound(axis, f32::max) + 3 - corner[axis]) as usize);
        let groups = width.div_ceil(LANES);

        // Entry q along an axis is the value at pixel p for phase k, where q = PHASES·(p + 1) − k.
        let fine_width = PHASES * (groups * LANES + 2);
        let mut fine = vec![0.0; fine_width * PHASES * (height + 2)];
        for (point, weight) in placed() {
            let [(left, across), (top, down)] =
                [0, 1].map(|axis| taps(point[axis] - corner[axis] as f32));
            for (line, share) in fine[top * fine_width + left..]
                .chunks_mut(fine_width)
                .zip(down)
            {
                line.iter_mut()
                    .zip(across)
                    .for_each(|(cell, tap)| *cell += tap * (share * weight));
            }
        }
        let mut values = Vec::with_capacity((PHASES + 1).pow(2) * height * groups);
        let mut spans = vec![(groups, 0); height];
        for phase in 0..(PHASES + 1).pow(2) {
            for (row, span) in spans.iter_mut().enumerate() {
                let line = &fine[(PHASES * (row + 1) - phase / (PHASES + 1)) * fine_width
                    + PHASES
                    - phase % (PHASES + 1)..];
                for group in 0..groups {
                    let lanes: [f32; LANES] =
                        std::array::from_fn(|lane| line[PHASES * (group * LANES + lane)]);
                    if lanes != [0.0; LANES] {
                        *span = (span.0.min(group), span.1.max(group + 1));
                    }
                    values.push(lanes);
                }
            }
        }
        Self {
            corner,
            spans: spans
                .into_iter()
                .map(|(first, end)| first.min(end)..end)
                .collect(),
            groups,
            values,
        }
    }

    pub fn stamp(&self, leaf: &Leaf, buffer: &mut Buffer) {
        stamp(self, leaf, buffer);
    }
}

/// The first fine entry that a point at `x` reaches, and its share in that and the following ones.
fn taps(x: f32) -> (usize, [f32; 3 * PHASES]) {
    let first = (x * PHASES as f32).floor();
    let mut taps = [0.0; 3 * PHASES];
    for k in 0..PHASES {
        let [left, middle, right] = spline(x - ((first + 1.0 + k as f32) / PHASES as f32 - 0.5));
        (taps[k], taps[k + PHASES], taps[k + 2 * PHASES]) = (left, middle, right);
    }
    (first as usize + 1 - PHASES, taps)
}

#[multiversion(targets("x86_64+avx2"))]
fn stamp(sprite: &Sprite, leaf: &Leaf, buffer: &mut Buffer) {
    stamp_plainly(sprite, leaf, buffer);
}

/// It takes the instructions of its caller.
#[inline(always)]
fn stamp_plainly(sprite: &Sprite, leaf: &Leaf, buffer: &mut Buffer) {
    let [(left, across, right_share), (top, down, lower_share)] = [0, 1].map(|axis| {
        let pixel = leaf.centre[axis].floor();
        let fine = (leaf.centre[axis] - pixel) * PHASES as f32;
        let phase = (fine as usize).min(PHASES - 1);
        (
            pixel as isize + sprite.corner[axis],
            phase,
            fine - phase as f32,
        )
    });
    let (height, groups) = (sprite.spans.len(), sprite.groups);
    let (left, top) = ((left + MARGIN as isize) as usize, top - buffer.top as isize);
    buffer.mark(left, left + groups * LANES);
    let phases = [0, 1, PHASES + 1, PHASES + 2].map(|k| {
        &sprite.values[(down * (PHASES + 1) + across + k) * height * groups..][..height * groups]
    });
    let shares = [
        (1.0 - right_share) * (1.0 - lower_share),
        right_share * (1.0 - lower_share),
        (1.0 - right_share) * lower_share,
        right_share * lower_share,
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
    use crate::render::plane::buffer::splat_plainly;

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
        let (leaves, sprite): (Vec<Leaf>, _) = (
            (0..50).map(leaf).collect(),
            Sprite::new(&points, 1.0, linear),
        );
        let drawn = |add: &dyn Fn(&Leaf, &mut Buffer)| {
            let mut bits = Vec::new();
            Buffer::with(60, 0, 20, |buffer| {
                buffer.mark(0, usize::MAX);
                leaves.iter().for_each(|leaf| add(leaf, buffer));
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
            drawn(&|leaf, buffer| buffer.splat(leaf, &points, 1.0))
                == drawn(&|leaf, buffer| splat_plainly(buffer, leaf, &points, 1.0))
        );
    }
}
