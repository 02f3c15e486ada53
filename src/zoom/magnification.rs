//! The state of a magnification: where it stands, and the flags round it.

use super::exact::Table;
use super::findings::{Cause, Findings};
use super::neighbours::{self, Neighbour, Neighbours, Outcome};
use super::place::Place;
use super::pruning::Reach;
use super::purpose::Purpose;
use super::rounded::Rounded;
use super::step::Step;
use super::trail::Trail;
use super::word::Letter;
use crate::algebra::affine::{Affine, Linear};
use crate::base::budget::OverBudget;
use crate::base::error::{Result, bail, error};
use crate::system::System;
use crate::system::geometry::Geometry;

/// An error of this part of the attractor's radius is about a pixel in the largest pictures.
const PIXEL: f64 = 1e-3;

/// The flags, in one of the two ways in which they can be kept.
#[derive(Clone)]
enum Kept {
    Exact(Box<Table>),
    Rounded(Rounded),
}

impl Kept {
    fn neighbours(&mut self) -> &mut dyn Neighbours {
        match self {
            Self::Exact(table) => &mut **table,
            Self::Rounded(rounded) => rounded,
        }
    }
}

/// A magnification: the reference piece, and the flags of the pieces round it.
#[derive(Clone)]
pub struct Zoom {
    system: System,
    purpose: Purpose,
    reach: Reach,
    /// The most flags that a photo may have.
    budget: usize,
    place: Place,
    trail: Trail,
    kept: Kept,
    findings: Findings,
    /// Where these flags cannot answer greedy choice, a zoom that is made for nothing else does.
    /// So the word does not depend on the size of a picture, or on a small budget.
    greedy_zoom: Option<Box<Zoom>>,
}

impl Zoom {
    /// A photo may have so many flags, unless the user says otherwise.
    pub const DEFAULT_BUDGET: usize = 200_000;

    /// The whole attractor, as the reference piece of depth 0. This is step 1 of the paper's algorithm.
    pub fn new(system: &System, purpose: Purpose, reach: Reach, budget: usize) -> Result<Self> {
        Self::alone_at(system, Place::top(system), purpose, reach, budget)
    }

    /// The whole attractor, with the least reach. It can be drawn as it is, and it can be stepped to
    /// spell a word, since it keeps the flags that choosers need. Those are too few for later photos.
    pub fn whole(system: &System) -> Result<Self> {
        Self::new(
            system,
            Purpose::Pictures,
            Reach::default(),
            Self::DEFAULT_BUDGET,
        )
    }

    /// The reference at a place, without neighbours.
    fn alone_at(
        system: &System,
        place: Place,
        purpose: Purpose,
        reach: Reach,
        budget: usize,
    ) -> Result<Self> {
        let reach = reach.covering(Reach {
            centred: neighbours::NEAR * system.geometry()?.farthest(),
            roaming: 0.0,
        });
        let kept = if place.depth == 0 && purpose.tries_table(system) {
            Kept::Exact(Table::new(system, reach, budget, purpose.patience())?.into())
        } else {
            let limits = purpose.rounded_limits(system, budget);
            Kept::Rounded(Rounded::new(system, &place, reach, limits))
        };
        Ok(Self {
            system: system.clone(),
            purpose,
            reach,
            budget,
            place,
            trail: Trail::new(place),
            kept,
            findings: Findings::default(),
            greedy_zoom: None,
        })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn geometry(&self) -> &Geometry {
        self.system
            .geometry()
            .expect("a zoom starts only if there is an attractor")
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    /// The set that the reference is a copy of.
    pub fn set(&self) -> usize {
        self.place.set
    }

    pub fn depth(&self) -> u64 {
        self.place.depth
    }

    pub fn subpieces(&self) -> usize {
        self.system.pieces_of(self.place.set).len()
    }

    /// See [`Place::orientation`].
    pub fn orientation(&self) -> &Linear {
        &self.place.orientation
    }

    pub fn log10_magnification(&self) -> f64 {
        self.place.log_magnification / std::f64::consts::LN_10
    }

    fn neighbours(&self) -> &dyn Neighbours {
        match &self.kept {
            Kept::Exact(table) => &**table,
            Kept::Rounded(rounded) => rounded,
        }
    }

    /// The table, while the flags are kept in one.
    pub fn table(&self) -> Option<&Table> {
        if let Kept::Exact(table) = &self.kept {
            Some(table)
        } else {
            None
        }
    }

    /// The arithmetic done so far, by the memory that its results fill. Unlike time, it is the same in every run.
    pub fn work(&self) -> usize {
        self.neighbours().work()
    }

    /// Whether the last step found two words for one piece.
    pub fn merged(&self) -> bool {
        self.findings.merged
    }

    /// The first step that found two words for one piece.
    pub fn first_overlap(&self) -> Option<u64> {
        self.findings.first_overlap
    }

    /// The first step at which rounding could have moved a flag by a pixel.
    pub fn first_untrusted(&self) -> Option<u64> {
        self.findings.first_untrusted()
    }

    /// The first step that kept only a sample of the flags.
    pub fn first_sampled(&self) -> Option<u64> {
        self.findings.first_sampled
    }

    /// A plain statement of [`Self::first_untrusted`], where that concerns the purpose.
    pub fn distrust(&self) -> Option<String> {
        self.findings
            .distrust(&self.system, self.table(), self.purpose)
    }

    /// A plain statement of [`Self::first_sampled`].
    pub fn sampling(&self) -> Option<String> {
        self.findings.sampling()
    }

    /// The reference and all pieces kept round it, in the order of their words.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Neighbour> {
        (0..self.neighbours().len()).map(|index| match &self.kept {
            Kept::Exact(table) => table.piece(index, &self.place),
            Kept::Rounded(rounded) => rounded.piece(index, &self.place),
        })
    }

    /// The flag h of the piece with this index in [`Self::pieces`]. Under [`Purpose::Flags`],
    /// [`Self::distrust`] tells when rounded flags of a self-affine set can no longer be had.
    pub fn flag(&self, index: usize) -> Affine {
        self.neighbours().flag(index, &self.place)
    }

    /// Makes a subpiece the reference, which is step 3 of the paper's algorithm. On an error nothing
    /// has changed.
    pub fn enter(&mut self, letter: Letter) -> Result<()> {
        let step = Step::new(&self.system, &self.place, letter)?;
        let Ok(outcome) = self.kept.neighbours().enter(&step) else {
            self.leave_table()?;
            return self.enter(letter);
        };
        self.place = step.after;
        self.trail.push(letter, &self.place);
        self.record(&outcome);
        Ok(())
    }

    /// Adds the outcome of the last step to the findings.
    fn record(&mut self, outcome: &Outcome) {
        let step = self.place.depth;
        self.findings.merged = outcome.merged;
        if outcome.merged {
            self.findings.first_overlap.get_or_insert(step);
        }
        if let Some(cause) = self.cause_of_doubt(outcome) {
            self.findings.doubt(step, cause);
        }
        if matches!(&self.kept, Kept::Rounded(rounded) if rounded.is_sample()) {
            self.findings.first_sampled.get_or_insert(step);
        }
    }

    fn cause_of_doubt(&self, outcome: &Outcome) -> Option<Cause> {
        if outcome.error > PIXEL * self.geometry().radius {
            return Some(Cause::Rounding);
        }
        let Kept::Rounded(rounded) = &self.kept else {
            return None;
        };
        (self.purpose == Purpose::Flags && rounded.error_of_undoing(&self.place) > PIXEL)
            .then_some(Cause::ThinReference)
    }

    /// Takes all steps again with rounded flags, which never refuse one.
    fn leave_table(&mut self) -> Result<()> {
        if self.purpose == Purpose::FlagsOrNothing {
            bail!(
                "step {} needs more than the budget of {} exact flags; raise --budget, or lower --ratio",
                self.place.depth + 1,
                self.budget
            );
        }
        let mut again = self.rounded_at(self.trail.start());
        again.follow(&self.trail)?;
        // What the table proved stays proved, and its steps were no samples.
        self.kept = again.kept;
        self.findings.first_doubt = again.findings.first_doubt;
        Ok(())
    }

    /// A zoom like this one that starts afresh at a place, with rounded flags.
    fn rounded_at(&self, place: Place) -> Self {
        let limits = self.purpose.rounded_limits(&self.system, self.budget);
        Self {
            system: self.system.clone(),
            place,
            trail: Trail::new(place),
            kept: Kept::Rounded(Rounded::new(&self.system, &place, self.reach, limits)),
            findings: Findings::default(),
            greedy_zoom: None,
            ..*self
        }
    }

    /// Takes the steps of a trail that this zoom has not taken yet.
    fn follow(&mut self, trail: &Trail) -> Result<()> {
        trail
            .letters_from(self.depth())
            .try_for_each(|letter| self.enter(letter))
    }

    /// The same state, as small as can be.
    pub fn snapshot(&self) -> Self {
        Self {
            system: self.system.clone(),
            trail: self.trail.clone(),
            kept: match &self.kept {
                Kept::Exact(table) => Kept::Exact(table.snapshot().into()),
                Kept::Rounded(rounded) => Kept::Rounded(rounded.clone()),
            },
            greedy_zoom: None,
            ..*self
        }
    }

    /// Takes over the flags that another zoom keeps for greedy choice, which saves taking their
    /// steps again. Its word must be a start of this one's.
    pub fn take_chooser_of(&mut self, other: &Self) {
        self.greedy_zoom = other
            .greedy_zoom
            .as_ref()
            .map(|greedy_zoom| greedy_zoom.snapshot().into());
    }

    /// The n_i of greedy choice for these subpieces: the other flags with |t| < 2a₀ after entering
    /// each. Past the default budget they are estimates, up to a common factor.
    pub fn near_after(&mut self, letters: &[Letter]) -> Result<Vec<f64>> {
        // Rounded flags may estimate, and an estimate depends on their reach and their budget. So only
        // a table answers for itself, or a zoom that may not pass the question on.
        let must_answer = matches!(self.purpose, Purpose::Choice | Purpose::FlagsOrNothing);
        if must_answer || self.table().is_some() {
            let steps = letters
                .iter()
                .map(|&letter| Step::new(&self.system, &self.place, letter))
                .collect::<Result<Vec<_>>>()?;
            match self.kept.neighbours().near_after(&steps) {
                Ok(near) => return Ok(near),
                Err(OverBudget) if must_answer => {
                    self.leave_table()?;
                    return self.near_after(letters);
                }
                Err(OverBudget) => {}
            }
        }
        self.greedy_zoom()?.near_after(letters)
    }

    /// The zoom that answers greedy choice for this one, brought to the same place.
    fn greedy_zoom(&mut self) -> Result<&mut Self> {
        let start = self.trail.start();
        let greedy_zoom = match self.greedy_zoom.take() {
            // One that has fallen behind the start of the trail cannot catch up.
            Some(greedy_zoom) if greedy_zoom.depth() >= start.depth => greedy_zoom,
            _ => {
                let budget = self.budget.max(Self::DEFAULT_BUDGET);
                let reach = Reach::default();
                Self::alone_at(&self.system, start, Purpose::Choice, reach, budget)?.into()
            }
        };
        let greedy_zoom = self.greedy_zoom.insert(greedy_zoom);
        greedy_zoom.follow(&self.trail)?;
        Ok(greedy_zoom)
    }

    /// Where a piece of a table's next photo comes from: given its index in [`Self::pieces`] after
    /// entering `letter`, the index of its parent now and the letters between the two.
    pub fn parent_of(&mut self, letter: Letter, wanted: usize) -> Result<(usize, Vec<Letter>)> {
        let step = Step::new(&self.system, &self.place, letter)?;
        let found = match &mut self.kept {
            Kept::Exact(table) => table.parent_of(&step, wanted),
            Kept::Rounded(_) => None,
        };
        found.ok_or_else(|| error!("there is no such piece"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::affine::Point;
    use crate::algebra::exact_map::ExactMap;
    use crate::base::random::Random;

    /// The flags within this distance are compared. The plain step keeps those within three times it.
    const NEAR: f64 = 2.937;

    const REACH: Reach = Reach {
        centred: NEAR,
        roaming: 0.0,
    };

    /// The shifts of the flags within [`NEAR`] must be the wanted ones.
    fn assert_shifts(zoom: &Zoom, wanted: &[Point], text: &str) {
        let found: Vec<Point> = (0..zoom.pieces().len())
            .map(|index| zoom.flag(index).shift)
            .filter(|t| t.norm() < NEAR)
            .collect();
        assert_eq!(found.len(), wanted.len(), "{text}");
        for t in wanted {
            assert!(found.iter().any(|own| (own - t).norm() < 1e-6), "{text}");
        }
    }

    /// Follows a word by the plain step, by a table and by rounded flags. All maps must have one ratio.
    fn assert_all_agree(text: &str) {
        let system = System::from_toml(text).unwrap();
        let form = system.rational_form().unwrap();
        let pieces = system.pieces().len();
        let shift = |h: &ExactMap| form.projector.map(&h.linear, &h.shift).map.shift;

        let mut plain = vec![form.word_map(&[])];
        let mut exact = Zoom::new(&system, Purpose::FlagsOrNothing, REACH, 100_000).unwrap();
        let mut rounded = exact.rounded_at(exact.place);
        let mut random = Random::stream(3, 0);
        for _ in 0..12 {
            let i = random.below(pieces);
            let children = plain
                .iter()
                .flat_map(|h| (0..pieces).filter_map(move |j| form.step(h, [Some(i), Some(j)])));
            let near: indexmap::IndexSet<_> =
                children.filter(|h| shift(h).norm() < 3.0 * NEAR).collect();
            plain = near.into_iter().collect();
            let wanted: Vec<Point> = plain
                .iter()
                .map(shift)
                .filter(|t| t.norm() < NEAR)
                .collect();
            for zoom in [&mut rounded, &mut exact] {
                zoom.enter(i as Letter).unwrap();
                assert_shifts(zoom, &wanted, text);
            }
            for index in 0..exact.pieces().len() {
                let h = exact.table().unwrap().exact_map(index);
                assert!(shift(&h).norm() >= NEAR || plain.contains(&h), "{text}");
            }
        }
        assert!(plain.len() > 3, "{text}");
    }

    #[test]
    fn rounded_flags_are_distrusted_once_the_reference_is_too_thin_to_invert() {
        // Each step makes the reference seven times as thin, along a slanting line.
        let maps = "f = ['(x/2 + y/10, x/10 + y/10)', '(x/2 + y/10 + pi, x/10 + y/10 + 1)']";
        let system = System::from_toml(maps).unwrap();
        let mut zoom = Zoom::new(&system, Purpose::Flags, REACH, 1000).unwrap();
        for depth in 0..40 {
            zoom.enter(depth % 2).unwrap();
            let reference = zoom.pieces().position(|piece| piece.is_reference).unwrap();
            let identity = Affine::identity(system.ambient());
            let error = (zoom.flag(reference).linear - identity.linear).norm();
            assert!(error < PIXEL || zoom.first_untrusted().is_some());
        }
        assert!(zoom.first_untrusted().unwrap() > 10);
        assert!(zoom.distrust().unwrap().contains("too thin"));
    }

    #[test]
    fn machine_integers_follow_the_plain_step() {
        assert_all_agree("g = '1 + i'\nh = ['z', 'i*z + 1']");
        assert_all_agree("g = 2\nh = ['z', 'w6*z + 1', 'z + w6']");
    }

    #[test]
    fn big_rationals_follow_the_plain_step() {
        assert_all_agree("g = '2 + i'\nh = ['z', 'conj(z) + 1', 'i*z + i', '-z + 1 + i']");
        assert_all_agree("f = ['0.47z', '0.47i*z + 0.731', '0.47z + 0.5i']");
    }

    #[test]
    fn projected_flags_follow_the_plain_step_and_merge_where_they_are_equal() {
        assert_all_agree("g = '(1 + sqrt(5))/2'\nh = ['z', 'z + 1', 'z + i']");
    }
}
