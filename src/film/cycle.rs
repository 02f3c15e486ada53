//! The stretch of a repeated word that makes a seamless loop.

use crate::algebra::affine::Linear;
use crate::base::error::{Error, Result, bail, error};
use crate::base::watch::Watch;
use crate::zoom::word::Letter;
use crate::zoom::{Neighbour, Zoom};
use nalgebra::{Rotation3, UnitQuaternion};
use rustc_hash::FxHashMap;

/// A smaller turn is the rounding of none.
const NO_TURN: f64 = 1e-9;
/// The steps within which the photos must begin to repeat, unless three words are more.
const PATIENCE: u64 = 600;
/// Several periods are filmed only while they are at most so many steps.
const LONGEST: u64 = 16;

pub struct Cycle {
    pub start: u64,
    pub steps: u64,
    /// What the photo has turned by at the end, which the camera must undo on the way.
    pub turn: UnitQuaternion<f64>,
}

/// Repeats the word until the flags recur exactly, and with them the colours that they inherit.
/// `weighed` asks the same, approximately, of their measures.
pub fn find(
    mut zoom: Zoom,
    word: &[Letter],
    skip: u64,
    weighed: bool,
    watch: &Watch,
) -> Result<Cycle> {
    let system = zoom.system().clone();
    if system.rational_form().is_none() {
        bail!("a loop needs exact data, and the numbers of this system are approximate");
    }
    let third = Linear::from_diagonal(&[0.0, 0.0, f64::from(!system.in_space())].into());
    let mut seen = FxHashMap::default();
    let (first, period, turn) = loop {
        if zoom.depth() >= skip {
            let rounded = |x: f64| (x * 1e5).round() as i64;
            let table = zoom.table().expect("a loop's zoom insists on a table");
            let described = |(index, piece): (usize, Neighbour)| {
                let descent = table.descent(index);
                let weight = weighed.then(|| rounded(descent.weight));
                (
                    piece.set,
                    table.exact(index),
                    descent.ancestors().collect::<Vec<_>>(),
                    weight,
                )
            };
            let pieces: Vec<_> = zoom.pieces().enumerate().map(described).collect();
            // A self-affine photo also depends on how D has been squeezed.
            let shape = (zoom.orientation().transpose() * zoom.orientation()).map(rounded);
            if let Some((depth, orientation)) =
                seen.insert((pieces, shape), (zoom.depth(), *zoom.orientation() + third))
            {
                let inverse = orientation.try_inverse().ok_or_else(|| too_flat(depth))?;
                break (
                    depth,
                    zoom.depth() - depth,
                    (zoom.orientation() + third) * inverse,
                );
            }
        }
        let held: usize = seen.keys().map(|(pieces, _)| pieces.len()).sum();
        if zoom.depth() > skip + PATIENCE.max(3 * word.len() as u64) || held > 500_000 {
            bail!(
                "the photos of this word do not repeat within {} steps, so there is no loop; lattice systems always have one",
                zoom.depth()
            );
        }
        watch.tick("steps", zoom.depth() as usize)?;
        word.iter().try_for_each(|&letter| zoom.enter(letter))?;
    };
    // A mirror image cannot be undone by turning, but two can. Of the rest, take the calmest.
    let candidates = (1..=(LONGEST / period).max(2)).filter_map(|times| {
        let matrix = turn.pow(times as u32);
        let turn = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(matrix));
        let turn = if turn.imag().norm() < NO_TURN {
            UnitQuaternion::identity()
        } else {
            turn
        };
        (matrix.determinant() > 0.0).then_some(Cycle {
            start: first,
            steps: times * period,
            turn,
        })
    });
    let cost = |cycle: &Cycle| cycle.turn.angle() / cycle.steps as f64 + 0.004 * cycle.steps as f64;
    candidates
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
        .ok_or_else(|| too_flat(first))
}

/// The orientation D of a similarity is an isometry, and can always be inverted. A self-affine D keeps its longest
/// axis and shrinks the others at every step, until doubles lose them. As a rule the flags then never recur, but they
/// do for a set that lies along that axis. After enough skipped steps its D has no inverse, or one that overflows.
fn too_flat(depth: u64) -> Error {
    error!(
        "after {depth} steps the pieces are too flat to tell how a loop turns; use a smaller --skip"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::System;
    use crate::zoom::{Purpose, Reach};

    /// Each step halves the height of D. Its inverse overflows from step 1,024 on, and from 1,075 on there is none.
    #[test]
    fn a_loop_of_pieces_too_flat_for_doubles_is_refused() {
        let system = System::from_toml("f = ['(x/2, y/4)', '(x/2 + 1/2, y/4)']").unwrap();
        let zoom = Zoom::new(&system, Purpose::FlagsOrNothing, Reach::default(), 1000).unwrap();
        let after = |skip| find(zoom.clone(), &[0], skip, false, &Watch::default());
        assert_eq!(after(1000).unwrap().steps, 1);
        for skip in [1030, 1100] {
            let refusal = after(skip).err().unwrap().to_string();
            assert!(refusal.contains("too flat"), "{refusal}");
        }
    }
}
