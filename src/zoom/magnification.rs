//! The state of a magnification: where it stands, and the flags round it.

use super::exact::{Patience, Table};
use super::neighbours::{Neighbour, Neighbours, Outcome};
use crate::base::budget::OverBudget;
use super::place::Place;
use super::rounded::{Means, Rounded};
use super::step::{NEAR, Reach, Step};
use super::trail::Trail;
use super::word::Letter;
use crate::algebra::affine::{Affine, Linear};
use crate::base::error::{Error, Result, error};
use crate::system::System;
use crate::system::geometry::Geometry;

/// An error of this part of the attractor's radius is about a pixel in the largest pictures.
const PIXEL: f64 = 1e-3;

/// What the flags are wanted for, which decides how much is spent on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Pictures are drawn from a table, or else without flags; so few rounded flags are kept.
    Pictures,
    /// Counts that are exact within the budget.
    Counts,
    /// Counts that must be there in a moment: exact within a small budget.
    QuickCounts,
    /// Exact flags within the budget, whatever their digits cost.
    Flags,
    /// The same, and an error in place of a sample.
    FlagsOrNothing,
    /// The counts of greedy choice, which are shown to nobody and so need no proof.
    Choice,
}

impl Purpose {
    fn patience(self) -> Patience {
        match self {
            Self::Flags | Self::FlagsOrNothing => Patience::Endless,
            // To prove each match of many rounded flags takes longer still.
            Self::Counts => Patience::Long,
            Self::Pictures | Self::QuickCounts | Self::Choice => Patience::Short,
        }
    }

    fn rounded(self, system: &System, place: &Place, reach: Reach, budget: usize) -> Rounded {
        let (most, sample, proves) = match self {
            // Only the error of approximate data is of use, and a few flags tell it.
            Self::Pictures if system.rational_form().is_some() => (1, 1, false),
            Self::Pictures => (2000, 300, false),
            // A step and its count take a millisecond for about a thousand flags.
            Self::QuickCounts => (8000, 1500, true),
            Self::Counts | Self::Flags | Self::FlagsOrNothing => (usize::MAX, 4000, true),
            // The errors of a sample add up from step to step, but alike for all subpieces.
            Self::Choice => (usize::MAX, 300, false),
        };
        Rounded::new(
            system,
            place,
            reach,
            Means {
                budget: budget.min(most),
                sample,
                proves,
            },
        )
    }
}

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

/// What has happened on the way down. A step is counted from 1.
#[derive(Clone, Copy, Default)]
struct Findings {
    merged: bool,
    first_overlap: Option<u64>,
    first_untrusted: Option<u64>,
    first_sampled: Option<u64>,
}

#[derive(Clone)]
pub struct Zoom {
    system: System,
    purpose: Purpose,
    reach: Reach,
    budget: usize,
    place: Place,
    trail: Trail,
    kept: Kept,
    findings: Findings,
    /// Where these flags cannot answer greedy choice, a zoom that is made for nothing else does.
    /// So the word does not depend on the size of a picture, or on a small budget.
    chooser: Option<Box<Zoom>>,
}

impl Zoom {
    pub const DEFAULT_BUDGET: usize = 200_000;

    /// The whole attractor, as the reference piece of depth 0.
    pub fn new(system: &System, purpose: Purpose, reach: Reach, budget: usize) -> Result<Self> {
        Self::alone_at(system, Place::top(system), purpose, reach, budget)
    }

    /// The whole attractor, with no more flags than its own picture and the choosers need.
    pub fn whole(system: &System) -> Result<Self> {
        Self::new(
            system,
            Purpose::Pictures,
            Reach::default(),
            Self::DEFAULT_BUDGET,
        )
    }

    fn alone_at(
        system: &System,
        place: Place,
        purpose: Purpose,
        reach: Reach,
        budget: usize,
    ) -> Result<Self> {
        let reach = reach.covering(Reach {
            centred: NEAR * system.geometry()?.farthest(),
            roaming: 0.0,
        });
        // Between several sets only the maps of closed paths need be integral, so a table gets its try.
        let may_recur = |form: &crate::system::rational_form::RationalForm| {
            system.is_similar() && (system.set_count() > 1 || form.expands_by_integers())
        };
        let kept = if place.depth == 0
            && system
                .rational_form()
                .is_some_and(|form| purpose.patience() == Patience::Endless || may_recur(form))
        {
            Kept::Exact(Table::new(system, reach, budget, purpose.patience())?.into())
        } else {
            Kept::Rounded(purpose.rounded(system, &place, reach, budget))
        };
        let (trail, findings) = (Trail::new(place), Findings::default());
        Ok(Self {
            system: system.clone(),
            purpose,
            reach,
            budget,
            place,
            trail,
            kept,
            findings,
            chooser: None,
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
        self.findings.first_untrusted
    }

    /// The first step that kept only a sample of the flags.
    pub fn first_sampled(&self) -> Option<u64> {
        self.findings.first_sampled
    }

    /// A plain statement of [`Self::first_untrusted`], where that concerns the purpose.
    pub fn distrust(&self) -> Option<String> {
        let (what, cause) = match (self.system.is_exact(), self.table()) {
            (false, _) => ("picture", "the rounding of the data"),
            (true, Some(_)) => ("picture", "rounding in the drawing"),
            (true, None) if self.purpose == Purpose::Pictures => return None,
            (true, None) => ("neighbour count", "rounding"),
        };
        let step = self.first_untrusted()?;
        Some(format!(
            "from step {step} on the {what} cannot be trusted: {cause} can exceed a pixel"
        ))
    }

    /// A plain statement of [`Self::first_sampled`].
    pub fn sampling(&self) -> Option<String> {
        let step = self.first_sampled()?;
        Some(format!(
            "from step {step} on the pieces are too many to keep; counts are estimates from a sample"
        ))
    }

    /// The reference and all pieces kept round it, in the order of their words.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Neighbour> {
        (0..self.neighbours().len()).map(|index| match &self.kept {
            Kept::Exact(table) => table.piece(index, &self.place),
            Kept::Rounded(rounded) => rounded.piece(index, &self.place),
        })
    }

    /// The flag h of the piece with this index in [`Self::pieces`].
    pub fn flag(&self, index: usize) -> Affine {
        self.neighbours().flag(index, &self.place)
    }

    /// Makes a subpiece the reference. On an error nothing has changed.
    pub fn enter(&mut self, letter: Letter) -> Result<()> {
        let step = Step::new(&self.system, &self.place, letter)?;
        let entered = self
            .kept
            .neighbours()
            .enter(&step)
            .map(|outcome| (outcome, step.after));
        let Ok((Outcome { merged, error }, place)) = entered else {
            return self.leave_table().and_then(|()| self.enter(letter));
        };
        self.place = place;
        self.trail.push(letter, &place);
        let is_sample = matches!(&self.kept, Kept::Rounded(rounded) if rounded.is_sample());
        let (found, is_untrusted) = (self.findings, error > PIXEL * self.geometry().radius);
        let first = |earlier: Option<u64>, now: bool| earlier.or(now.then_some(place.depth));
        self.findings = Findings {
            merged,
            first_overlap: first(found.first_overlap, merged),
            first_untrusted: first(found.first_untrusted, is_untrusted),
            first_sampled: first(found.first_sampled, is_sample),
        };
        Ok(())
    }

    fn over_budget(&self) -> Error {
        error!(
            "step {} needs more than the budget of {} exact flags; raise --budget, or lower --ratio",
            self.place.depth + 1,
            self.budget
        )
    }

    /// Takes all steps again with rounded flags, which never refuse one.
    fn leave_table(&mut self) -> Result<()> {
        if self.purpose == Purpose::FlagsOrNothing {
            return Err(self.over_budget());
        }
        let (place, findings) = (self.trail.start(), Findings::default());
        let kept =
            Kept::Rounded(
                self.purpose
                    .rounded(&self.system, &place, self.reach, self.budget),
            );
        let (system, trail) = (self.system.clone(), Trail::new(place));
        let mut again = Self {
            system,
            place,
            trail,
            kept,
            findings,
            chooser: None,
            ..*self
        };
        again.follow(&self.trail)?;
        // What the table proved stays proved, and its steps were no samples.
        (self.kept, self.findings.first_untrusted) = (again.kept, again.findings.first_untrusted);
        Ok(())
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
            kept: self.table().map_or_else(
                || self.kept.clone(),
                |table| Kept::Exact(table.snapshot().into()),
            ),
            chooser: None,
            ..*self
        }
    }

    /// Takes over the flags that another zoom keeps for greedy choice, which saves taking their
    /// steps again. Its word must be a start of this one's.
    pub fn take_chooser_of(&mut self, other: &Self) {
        self.chooser = other
            .chooser
            .as_ref()
            .map(|chooser| chooser.snapshot().into());
    }

    /// The n_i of greedy choice for these subpieces: the other flags with |t| < 2a₀ after entering
    /// each. Past the default budget they are estimates, up to a common factor.
    pub fn near_after(&mut self, letters: &[Letter]) -> Result<Vec<f64>> {
        // Rounded flags may estimate, and an estimate depends on their reach and their budget.
        let is_final = matches!(self.purpose, Purpose::Choice | Purpose::FlagsOrNothing);
        if is_final || self.table().is_some() {
            let steps = letters
                .iter()
                .map(|&letter| Step::new(&self.system, &self.place, letter));
            match self
                .kept
                .neighbours()
                .near_after(&steps.collect::<Result<Vec<_>>>()?)
            {
                Ok(near) => return Ok(near),
                Err(OverBudget) if is_final => {
                    return self.leave_table().and_then(|()| self.near_after(letters));
                }
                Err(OverBudget) => {}
            }
        }
        let start = self.trail.start();
        let chooser = match self
            .chooser
            .take()
            .filter(|chooser| chooser.depth() >= start.depth)
        {
            Some(chooser) => chooser,
            None => {
                let budget = self.budget.max(Self::DEFAULT_BUDGET);
                Self::alone_at(
                    &self.system,
                    start,
                    Purpose::Choice,
                    Reach::default(),
                    budget,
                )?
                .into()
            }
        };
        let chooser = self.chooser.insert(chooser);
        chooser.follow(&self.trail)?;
        chooser.near_after(letters)
    }

    /// Where a piece of a table's next photo comes from: given its index in [`Self::pieces`] after
    /// entering `letter`, the index of its parent now and the letters between the two.
    pub fn parent_of(&mut self, letter: Letter, wanted: usize) -> Result<(usize, Vec<Letter>)> {
        let step = Step::new(&self.system, &self.place, letter)?;
        let found = if let Kept::Exact(table) = &mut self.kept {
            table.parent_of(&step, wanted)
        } else {
            None
        };
        found.ok_or_else(|| error!("there is no such piece"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::affine::Point;
    use crate::algebra::matrix::Matrix;
    use crate::base::random::Random;

    /// The flags within this distance are compared. The plain step keeps those within three times it.
    const NEAR: f64 = 2.937;

    /// Follows a word by the plain step, by a table and by rounded flags. All maps must have one ratio.
    fn assert_all_agree(text: &str) {
        let system = System::from_toml(text).unwrap();
        let (form, pieces) = (system.rational_form().unwrap(), system.pieces().len());
        let reach = Reach {
            centred: NEAR,
            roaming: 0.0,
        };
        let table = Zoom::new(&system, Purpose::FlagsOrNothing, reach, 100_000).unwrap();
        let rounded =
            Kept::Rounded(Purpose::Counts.rounded(&system, &table.place, table.reach, 100_000));
        let mut zooms = [
            Zoom {
                kept: rounded,
                ..table.clone()
            },
            table,
        ];
        let (mut plain, mut random) = (vec![form.word_map(&[])], Random::stream(3, 0));
        let shift = |flag: &(Matrix, Matrix)| form.projector.column(&flag.1, 0).0;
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
            for zoom in &mut zooms {
                zoom.enter(i as Letter).unwrap();
                let found: Vec<Point> = (0..zoom.pieces().len())
                    .map(|index| zoom.flag(index).shift)
                    .filter(|t| t.norm() < NEAR)
                    .collect();
                assert_eq!(found.len(), wanted.len(), "{text}");
                assert!(
                    wanted
                        .iter()
                        .all(|t| found.iter().any(|own| (own - t).norm() < 1e-6)),
                    "{text}"
                );
            }
            let table = zooms[1].table().unwrap();
            let mut exact = (0..zooms[1].pieces().len()).map(|index| table.exact(index));
            assert!(
                exact.all(|h| shift(&h).norm() >= NEAR || plain.contains(&h)),
                "{text}"
            );
        }
        assert!(plain.len() > 3, "{text}");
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
