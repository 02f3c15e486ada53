//! Flags in exact arithmetic, numbered in a table. With lattice data only finitely many ever come
//! near, so a step soon is nothing but look-ups.

mod direction;
pub mod flag;
mod lattice;
mod memo;

use super::neighbours::{Neighbour, Neighbours, Outcome};
use crate::base::budget::OverBudget;
use super::place::Place;
use super::step::{Reach, Step};
use super::word::Letter;
use crate::algebra::affine::{self, Affine};
use crate::algebra::matrix::Matrix;
use crate::base::error;
use crate::system::System;
use flag::{Flag, Flags};
use memo::{Limits, Memo};

/// The memo is emptied when it has grown by this many units of 8 bytes.
const MEMO_FOOTPRINT: usize = 3 << 20;
/// A table that is not endlessly patient may spend so many units of 8 bytes on fractions at first, and so many more with
/// each step. A lattice soon needs no new ones, and other data are far quicker in doubles.
const FRACTION_WORDS: [usize; 2] = [1 << 20, 2000];

/// When a table gives up within its budget, so that rounded flags take over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    Endless,
    /// When fractions keep appearing; see [`FRACTION_WORDS`].
    Long,
    /// Also when a single step fills the memo, which then can never pay.
    Short,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    id: u32,
    count: u64,
    descent: Descent,
}

/// What a piece has inherited through its word, which pictures colour it by.
#[derive(Clone, Copy, Debug)]
pub struct Descent {
    /// The probability of its words, against that of the heaviest piece.
    pub weight: f64,
    /// The last pieces of its word, twelve bits each, the latest lowest.
    lineage: u64,
    /// How many of those are real.
    generations: u32,
}

impl Descent {
    pub const GENERATIONS: u32 = 5;

    /// The last few pieces of its word, the latest first.
    pub fn ancestors(&self) -> impl Iterator<Item = usize> + use<> {
        let lineage = self.lineage;
        (0..self.generations).map(move |k| (lineage >> (12 * k) & 0xfff) as usize)
    }
}

#[derive(Clone)]
pub struct Table {
    reach: Reach,
    budget: usize,
    patience: Patience,
    /// What the memo had grown by in all when this photo was reached.
    spent_before: usize,
    memo: Memo,
    /// The words of the memo, and of its fractions, that were there from its start.
    floor: [usize; 2],
    /// The words that earlier memos, and their fractions, grew by.
    past: [usize; 2],
    /// In the order of their words.
    members: Vec<Member>,
    spare: Vec<Member>,
    /// For each numbered flag, the round in which it was last seen and where it went then.
    seen: Vec<(u64, u32)>,
    round: u64,
}

impl Table {
    /// The whole attractor, of a system with exact data.
    pub fn new(
        system: &System,
        reach: Reach,
        budget: usize,
        patience: Patience,
    ) -> error::Result<Self> {
        let mut memo = Memo::new(Flags::new(system)?);
        let descent = Descent {
            weight: 1.0,
            lineage: 0,
            generations: 0,
        };
        let members = vec![Member {
            id: memo.number(Flag::identity(0)),
            count: 1,
            descent,
        }];
        let (floor, (past, spare, seen, round)) = (
            [memo.footprint(), memo.flags.fraction_footprint()],
            Default::default(),
        );
        Ok(Self {
            reach,
            budget,
            patience,
            spent_before: 0,
            memo,
            floor,
            past,
            members,
            spare,
            seen,
            round,
        })
    }

    /// The words that the memo, and the fractions in it, have grown by in all.
    fn spent(&self) -> [usize; 2] {
        let now = [self.memo.footprint(), self.memo.flags.fraction_footprint()];
        [0, 1].map(|k| self.past[k] + now[k] - self.floor[k])
    }

    /// The same state with an empty memo, and so as small as can be.
    pub fn snapshot(&self) -> Self {
        let mut memo = Memo::new(self.memo.flags.fresh());
        let flags = memo.flags.adopt(
            (0..self.len()).map(|index| self.numbered(index)),
            &self.memo.flags,
        );
        let members = self
            .members
            .iter()
            .zip(flags)
            .map(|(member, flag)| Member {
                id: memo.number(flag),
                ..*member
            })
            .collect();
        let floor = [memo.footprint(), memo.flags.fraction_footprint()];
        Self {
            floor,
            past: self.spent(),
            memo,
            members,
            spare: Vec::new(),
            seen: Vec::new(),
            ..*self
        }
    }

    fn numbered(&self, index: usize) -> Flag {
        self.memo.known[self.members[index].id as usize]
    }

    /// s and t of a piece's flag, in the coordinates of the system's rational form.
    pub fn exact(&self, index: usize) -> (Matrix, Matrix) {
        self.memo.flags.exact(self.numbered(index))
    }

    pub fn descent(&self, index: usize) -> Descent {
        self.members[index].descent
    }

    /// Calls `visit` for each child of each member, with the member's index, the child's index in
    /// the memo, and its index among the distinct children.
    #[inline]
    fn visit_children(
        &mut self,
        step: &Step,
        mut visit: impl FnMut(&Memo, usize, &Member, usize, usize),
    ) -> Result<(), OverBudget> {
        let allowance = FRACTION_WORDS[0]
            .saturating_add(FRACTION_WORDS[1].saturating_mul(step.before.depth as usize));
        let fraction_footprint = if self.patience != Patience::Endless {
            self.floor[1].saturating_add(allowance.saturating_sub(self.past[1]))
        } else {
            usize::MAX
        };
        let limits = Limits {
            radius: step.radius(self.reach),
            flags: self.budget,
            fraction_footprint,
        };
        let letter = usize::from(step.system.letter(step.piece));
        self.round += 1;
        let mut distinct = 0;
        for (parent, member) in self.members.iter().enumerate() {
            let children = self.memo.children_of(member.id, step, letter, &limits)?;
            if self.seen.len() < self.memo.known.len() {
                self.seen.resize(self.memo.known.len() + 1024, (0, 0));
            }
            for child in children {
                let seen = &mut self.seen[self.memo.children[child].id as usize];
                if seen.0 != self.round {
                    *seen = (self.round, distinct);
                    distinct += 1;
                }
                visit(&self.memo, parent, member, child, seen.1 as usize);
            }
            // Adding up the memo costs as much as a look-up, so it is done now and then.
            let is_futile = || {
                self.patience == Patience::Short
                    && self.spent()[0] - self.spent_before > MEMO_FOOTPRINT
            };
            if distinct as usize > self.budget || parent % 256 == 255 && is_futile() {
                return Err(OverBudget);
            }
        }
        Ok(())
    }

    /// Where the piece with this index after a step comes from: its parent's index now, and the
    /// letters between the two.
    pub fn parent_of(&mut self, step: &Step, wanted: usize) -> Option<(usize, Vec<Letter>)> {
        let mut found = None;
        let visited = self.visit_children(step, |memo, parent, _, child, index| {
            if index == wanted && found.is_none() {
                let child = &memo.children[child];
                let path = &memo.paths[child.path as usize..][..child.depth as usize];
                found = Some((
                    parent,
                    path.iter()
                        .map(|&piece| step.system.letter(piece.into()))
                        .collect(),
                ));
            }
        });
        visited.ok().and(found)
    }

    fn near_after_one(&mut self, step: &Step) -> Result<f64, OverBudget> {
        let distortion = (!step.system.is_similar()).then_some(step.after.orientation);
        let (bound, mut near, mut distinct) = (step.near().powi(2), 0_usize, 0);
        self.visit_children(step, |memo, _, _, child, index| {
            if index == distinct {
                distinct += 1;
                let position = memo.facts[memo.children[child].id as usize].position;
                near += usize::from(
                    distortion.map_or(position, |d| d * position).norm_squared() < bound,
                );
            }
        })?;
        Ok(near.saturating_sub(1) as f64)
    }

    /// A bound on how far rounding has moved any piece on the photo.
    fn rounding_error(&self, step: &Step) -> f64 {
        if step.system.is_similar() {
            let errors = self
                .members
                .iter()
                .map(|member| self.memo.facts[member.id as usize].error);
            return errors.fold(
                0.0,
                |largest, error| if error > largest { error } else { largest },
            );
        }
        // D is known to a rounding per step, and flags far out along its short axis magnify that.
        let drift = f64::EPSILON * (step.after.depth + 4) as f64;
        let extent = step.geometry.farthest();
        let errors = self.members.iter().map(|member| {
            let facts = &self.memo.facts[member.id as usize];
            let norm = self
                .memo
                .flags
                .direction(self.memo.known[member.id as usize])
                .norm;
            facts.error + drift * (facts.position.norm() + norm * extent)
        });
        errors.fold(0.0, f64::max) * affine::norm(&step.after.orientation)
    }
}

impl Neighbours for Table {
    fn enter(&mut self, step: &Step) -> Result<Outcome, OverBudget> {
        let mut next = std::mem::take(&mut self.spare);
        next.clear();
        let (mut merged, mut heaviest) = (false, f64::MIN_POSITIVE);
        self.visit_children(
            step,
            |memo, _, &Member { count, descent, .. }, child, index| {
                let child = &memo.children[child];
                let mut weight = descent.weight * child.probability;
                if let Some(twin) = next.get_mut(index) {
                    twin.count = twin.count.saturating_add(count);
                    twin.descent.weight += weight;
                    (merged, weight) = (true, twin.descent.weight);
                } else {
                    let lineage =
                        descent.lineage.checked_shl(12 * child.depth).unwrap_or(0) | child.lineage;
                    let generations = (descent.generations + child.depth).min(Descent::GENERATIONS);
                    next.push(Member {
                        id: child.id,
                        count,
                        descent: Descent {
                            weight,
                            lineage,
                            generations,
                        },
                    });
                }
                heaviest = if weight > heaviest { weight } else { heaviest };
            },
        )?;
        let scale = 1.0 / heaviest;
        next.iter_mut()
            .for_each(|member| member.descent.weight *= scale);
        self.spare = std::mem::replace(&mut self.members, next);
        let error = self.rounding_error(step);
        if self.memo.footprint() > 2 * self.floor[0] + MEMO_FOOTPRINT {
            *self = self.snapshot();
        }
        self.spent_before = self.spent()[0];
        Ok(Outcome { merged, error })
    }

    fn near_after(&mut self, steps: &[Step]) -> Result<Vec<f64>, OverBudget> {
        steps.iter().map(|step| self.near_after_one(step)).collect()
    }

    fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    fn piece(&self, index: usize, place: &Place) -> Neighbour {
        let Member { id, count, .. } = self.members[index];
        let (flag, shift) = (
            self.memo.known[id as usize],
            self.memo.facts[id as usize].position,
        );
        let direction = self.memo.flags.direction(flag);
        let photo_from_set = Affine {
            linear: affine::product(&place.orientation, &direction.linear),
            shift: affine::times(&place.orientation, &shift),
        };
        Neighbour {
            is_reference: flag == Flag::identity(place.set),
            set: direction.to,
            photo_from_set,
            count,
            stands_for: 1.0,
        }
    }

    #[inline]
    fn flag(&self, index: usize, _: &Place) -> Affine {
        Affine {
            linear: self.memo.flags.direction(self.numbered(index)).linear,
            shift: self.memo.facts[self.members[index].id as usize].position,
        }
    }

    fn work(&self) -> usize {
        self.spent()[0]
    }
}
