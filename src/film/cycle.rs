//! The stretch of a repeated word that makes a seamless loop.

use crate::algebra::affine::Linear;
use crate::algebra::exact_map::ExactMap;
use crate::base::budget::{Budget, OverBudget};
use crate::base::error::{Error, Result, bail, error};
use crate::base::watch::Watch;
use crate::render::style::Colouring;
use crate::zoom::word::Letter;
use crate::zoom::{Neighbour, Zoom};
use nalgebra::{Matrix3, Rotation3, UnitQuaternion};
use rustc_hash::FxHashMap;

/// The photos must begin to repeat within so many steps after the skipped ones, or within so many words if those are
/// longer. Flags on a lattice recur far sooner, and others may never.
const MOST_STEPS: usize = 600;
const MOST_WORDS: usize = 3;
/// All photos that were seen hold at most so many flags together, which bounds the memory of the search.
const MOST_FLAGS: usize = 500_000;
/// Doubles are compared after rounding to one part in so many, which no picture shows.
const RESOLUTION: f64 = 1e5;
/// A turn whose half angle has a smaller sine is the rounding of none.
const NO_TURN: f64 = 1e-9;
/// More than two periods are filmed only while they are at most so many steps, so that a loop stays short.
const LONGEST: u64 = 16;
/// Each step of a loop counts as much against it as a turn of so many radians a step. It was chosen by eye.
const COST_OF_A_STEP: f64 = 0.004;

pub struct Cycle {
    /// The depth at which the loop begins.
    pub start: u64,
    pub steps: u64,
    /// What the photo has turned by at the end, which the camera must undo on the way.
    pub turn: UnitQuaternion<f64>,
}

/// All that decides how a photo looks, apart from its turn.
#[derive(PartialEq, Eq, Hash)]
struct Appearance {
    pieces: Vec<PieceAppearance>,
    /// DᵀD for the orientation D, which tells how a self-affine photo has been squeezed.
    squeeze: Matrix3<i64>,
}

#[derive(PartialEq, Eq, Hash)]
struct PieceAppearance {
    set: usize,
    flag: ExactMap,
    /// A piece inherits its colour from these.
    ancestors: Vec<usize>,
    /// The piece's measure counts only where it is shown.
    weight: Option<i64>,
}

impl Appearance {
    fn of(zoom: &Zoom, colouring: Colouring) -> Self {
        let rounded = |x: f64| (x * RESOLUTION).round() as i64;
        let table = zoom.table().expect("a loop's zoom insists on a table");
        let describe = |(index, piece): (usize, Neighbour)| {
            let descent = table.descent(index);
            PieceAppearance {
                set: piece.set,
                flag: table.exact_map(index),
                ancestors: descent.ancestors().collect(),
                weight: (colouring == Colouring::Measure).then(|| rounded(descent.weight)),
            }
        };
        Self {
            pieces: zoom.pieces().enumerate().map(describe).collect(),
            squeeze: (zoom.orientation().transpose() * zoom.orientation()).map(rounded),
        }
    }
}

/// The steps from a photo to the next one that looks the same.
struct Period {
    start: u64,
    steps: u64,
    /// The later orientation times the inverse of the earlier. It may be a reflection.
    turn: Linear,
}

/// Repeats the word until the flags recur exactly, and with them the colours that they inherit. The loop starts at
/// depth `skip` or later.
pub fn find(
    zoom: Zoom,
    word: &[Letter],
    skip: u64,
    colouring: Colouring,
    watch: &Watch,
) -> Result<Cycle> {
    if zoom.system().rational_form().is_none() {
        bail!("a loop needs exact data, and the numbers of this system are approximate");
    }
    Period::first(zoom, word, skip, colouring, watch)?.calmest_cycle()
}

/// The orientation D of a similarity is an isometry, and can always be inverted. A self-affine D keeps its longest
/// axis and shrinks the others at every step, until doubles lose them. As a rule the flags then never recur, but they
/// do for a set that lies along that axis. After enough skipped steps its D has no inverse, or one that overflows.
fn too_flat(depth: u64) -> Error {
    error!(
        "after {depth} steps the pieces are too flat to tell how a loop turns; use a smaller --skip"
    )
}

impl Period {
    fn first(
        mut zoom: Zoom,
        word: &[Letter],
        skip: u64,
        colouring: Colouring,
        watch: &Watch,
    ) -> Result<Self> {
        // A plane orientation sends z to 0, and must keep it to have an inverse.
        let keep_z =
            Linear::from_diagonal(&[0.0, 0.0, f64::from(!zoom.system().in_space())].into());
        // The word that passes the limit is still finished.
        let mut steps =
            Budget::new(skip as usize + MOST_STEPS.max(MOST_WORDS * word.len()) + word.len());
        let mut flags = Budget::new(MOST_FLAGS);
        let mut seen = FxHashMap::default();
        loop {
            let depth = zoom.depth();
            let no_loop = |OverBudget| {
                error!(
                    "the photos of this word do not repeat within {depth} steps, so there is no loop; lattice systems always have one"
                )
            };
            if depth >= skip {
                let orientation = zoom.orientation() + keep_z;
                let appearance = Appearance::of(&zoom, colouring);
                if let Some((start, earlier)) = seen.insert(appearance, (depth, orientation)) {
                    let inverse = earlier.try_inverse().ok_or_else(|| too_flat(start))?;
                    return Ok(Self {
                        start,
                        steps: depth - start,
                        turn: orientation * inverse,
                    });
                }
                flags.spend(zoom.pieces().len()).map_err(no_loop)?;
            }
            steps.spend(word.len()).map_err(no_loop)?;
            watch.tick("steps", depth as usize)?;
            for &letter in word {
                zoom.enter(letter)?;
            }
        }
    }

    /// The loop of so many periods, unless it ends in a mirror image, which no turn of the camera undoes.
    fn repeated(&self, times: u64) -> Option<Cycle> {
        let matrix = self.turn.pow(times as u32);
        let mut turn =
            UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(matrix));
        if turn.imag().norm() < NO_TURN {
            turn = UnitQuaternion::identity();
        }
        (matrix.determinant() > 0.0).then_some(Cycle {
            start: self.start,
            steps: times * self.steps,
            turn,
        })
    }

    /// Takes as many periods as make the camera turn slowly in a short loop. Two never end in a mirror image, so
    /// there is none to take only if doubles have lost the turn.
    fn calmest_cycle(&self) -> Result<Cycle> {
        let cost = |cycle: &Cycle| {
            cycle.turn.angle() / cycle.steps as f64 + COST_OF_A_STEP * cycle.steps as f64
        };
        (1..=(LONGEST / self.steps).max(2))
            .filter_map(|times| self.repeated(times))
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .ok_or_else(|| too_flat(self.start))
    }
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
        let after = |skip| {
            find(
                zoom.clone(),
                &[0],
                skip,
                Colouring::Piece,
                &Watch::default(),
            )
        };
        assert_eq!(after(1000).unwrap().steps, 1);
        for skip in [1030, 1100] {
            let refusal = after(skip).err().unwrap().to_string();
            assert!(refusal.contains("too flat"), "{refusal}");
        }
    }
}
