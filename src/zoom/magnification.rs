//! The state of a magnification: the flags round the reference piece, and the step to a subpiece.

use super::exact::flag::{Flag, Flags};
use super::exact::memo::{Entry, Memo};
use super::word::{self, Letter};
use crate::algebra::affine::{self, Affine, Linear};
use crate::algebra::matrix::Matrix;
use crate::base::error::{Error, Result, error};
use crate::system::System;
use crate::system::geometry::Geometry;

/// The memo is emptied when it has grown by this many machine words.
const MEMO_WORDS: usize = 3 << 20;
/// An error of this part of the attractor's radius is about a pixel in the largest pictures.
const PIXEL: f64 = 1e-3;

/// How far round the reference the pieces must be known, now and after any further steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    /// The radius of windows centred on the control point.
    pub centred: f64,
    /// The radius of windows centred anywhere in the reference piece.
    pub roaming: f64,
}

impl Reach {
    pub fn covering(self, other: Self) -> Self {
        Self { centred: self.centred.max(other.centred), roaming: self.roaming.max(other.roaming) }
    }
}

#[derive(Clone, Copy, Debug)]
struct Member {
    id: u32,
    /// How many of the pieces in `lineage` are real, up to [`Neighbour::GENERATIONS`].
    generations: u32,
    lineage: u64,
    count: u64,
    weight: f64,
}

/// A piece on the photo: the reference or a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    pub flag: Flag,
    pub is_reference: bool,
    pub set: usize,
    /// The flag h, in the frame of the reference.
    pub map: Affine,
    /// The words that lead to it; it saturates.
    pub count: u64,
    /// The probability of those words, against that of the heaviest piece.
    pub weight: f64,
    lineage: u64,
    generations: u32,
}

impl Neighbour {
    pub const GENERATIONS: u32 = 5;

    /// The last few pieces of its word, the latest first.
    pub fn ancestors(&self) -> impl Iterator<Item = usize> + use<> {
        let lineage = self.lineage;
        (0..self.generations).map(move |k| (lineage >> (12 * k) & 0xfff) as usize)
    }
}

/// What is known of the reference piece and of the way to it.
#[derive(Clone, Copy, Default)]
struct Place {
    set: usize,
    orientation: Linear,
    depth: u64,
    log_magnification: f64,
    merged: bool,
    first_overlap: Option<u64>,
    first_untrusted: Option<u64>,
}

#[derive(Clone)]
pub struct Zoom {
    system: System,
    reach: Reach,
    budget: usize,
    memo: Memo,
    memo_floor: usize,
    /// The words that earlier memos grew by.
    past_work: usize,
    /// In the order of their words.
    members: Vec<Member>,
    spare: Vec<Member>,
    /// For each numbered flag, the round in which it was last seen and where it went then.
    seen: Vec<(u64, u32)>,
    round: u64,
    place: Place,
}

impl Zoom {
    pub const DEFAULT_BUDGET: usize = 200_000;

    /// The whole attractor, as the reference piece of depth 0.
    pub fn new(system: &System, reach: Reach, budget: usize) -> Result<Self> {
        let mut memo = Memo::new(Flags::new(system)?);
        let id = memo.number(Flag::identity(0));
        Ok(Self {
            system: system.clone(),
            // Greedy choice looks at control points up to 2a₀ away.
            reach: reach.covering(Reach { centred: 2.0 * system.geometry()?.farthest(system), roaming: 0.0 }),
            budget,
            memo_floor: memo.words(),
            past_work: 0,
            memo,
            members: vec![Member { id, generations: 0, lineage: 0, count: 1, weight: 1.0 }],
            spare: Vec::new(),
            seen: Vec::new(),
            round: 0,
            place: Place { orientation: Affine::identity(system.in_space()).linear, ..Place::default() },
        })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn geometry(&self) -> &Geometry {
        self.system.geometry().expect("a zoom starts only if there is an attractor")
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

    /// The design's D, which takes the frame of the reference to that of the photo.
    pub fn orientation(&self) -> &Linear {
        &self.place.orientation
    }

    pub fn log10_magnification(&self) -> f64 {
        self.place.log_magnification / std::f64::consts::LN_10
    }

    /// The arithmetic done so far, in machine words produced. Unlike time, it is the same in every run.
    pub fn work(&self) -> usize {
        self.past_work + self.memo.words() - self.memo_floor
    }

    /// Whether the last step found two words for one piece.
    pub fn merged(&self) -> bool {
        self.place.merged
    }

    /// The first step that found two words for one piece.
    pub fn first_overlap(&self) -> Option<u64> {
        self.place.first_overlap
    }

    /// The first step at which rounding could have moved a piece by a pixel.
    pub fn first_untrusted(&self) -> Option<u64> {
        self.place.first_untrusted
    }

    /// A plain statement of [`Self::first_untrusted`].
    pub fn distrust(&self) -> Option<String> {
        let cause = if self.system.is_exact() { "rounding in the drawing" } else { "the rounding of the data" };
        self.place
            .first_untrusted
            .map(|step| format!("from step {step} on the picture cannot be trusted: {cause} can exceed a pixel"))
    }

    /// The reference and all pieces kept round it, in the order of their words.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Neighbour> {
        self.members.iter().map(|member| {
            let flag = self.memo.known[member.id as usize];
            let direction = self.memo.flags.direction(flag);
            Neighbour {
                flag,
                is_reference: flag == Flag::identity(self.place.set),
                set: direction.to,
                map: Affine { linear: direction.linear, shift: self.memo.facts[member.id as usize].position },
                count: member.count,
                weight: member.weight,
                lineage: member.lineage,
                generations: member.generations,
            }
        })
    }

    /// s and t of a flag in the coordinates of the system's lift, for exact data.
    pub fn exact(&self, flag: Flag) -> Option<(Matrix, Matrix)> {
        self.memo.flags.exact(flag)
    }

    /// D after entering a piece, and the factor by which that step magnifies. Self-affine steps
    /// keep the reference at standard length, but never zoom out.
    pub fn turned(system: &System, orientation: &Linear, piece: usize) -> (Linear, f64) {
        let piece = &system.pieces()[piece];
        let product = orientation * piece.map.linear;
        if system.is_similar() {
            return (affine::straighten(&(product / piece.ratio)), 1.0 / piece.ratio);
        }
        let expansion = (1.0 / affine::norm(&product)).clamp(1.0, 1e100);
        (product * expansion, expansion)
    }

    /// The radius to keep is that of a ball round all windows that can follow, so what a later step
    /// needs is never dropped by an earlier one.
    fn entry<'a>(&self, system: &'a System, piece: usize) -> Entry<'a> {
        let geometry = system.geometry().expect("a zoom starts only if there is an attractor");
        let set = system.pieces()[piece].set;
        let (extent, controls) = (&geometry.extents[set], geometry.control_radii[set]);
        let Reach { centred, roaming } = self.reach;
        let distortion = (!system.is_similar()).then(|| Self::turned(system, &self.place.orientation, piece).0);
        let radius = match &distortion {
            Some(d) => affine::norm(d) * controls + centred.max(roaming),
            None => (centred + extent.centre.norm())
                .max(controls + centred * geometry.largest_piece)
                .max(controls + roaming * geometry.largest_piece.max(1.0)),
        };
        Entry { system, geometry, piece, distortion, radius: radius * (1.0 + 1e-7), budget: self.budget }
    }

    fn over_budget(&self) -> Error {
        let thinner = if self.system.is_similar() {
            "thin the set by a larger g"
        } else {
            "stop sooner: self-affine pieces get ever thinner and more numerous"
        };
        error!(
            "step {} needs more than the budget of {} flags; raise --budget, lower --ratio, or {thinner}",
            self.place.depth + 1,
            self.budget
        )
    }

    /// Calls `visit` for each child of each member, with the child's place among the distinct
    /// children. Returns how many of those there are.
    #[inline]
    fn visit_children(
        &mut self,
        letter: usize,
        mut visit: impl FnMut(&Memo, usize, &Member, usize, usize),
    ) -> Result<usize> {
        let system = self.system.clone();
        let entry = self.entry(&system, word::piece(&system, self.place.set, letter, self.place.depth + 1)?);
        self.round += 1;
        let mut distinct = 0;
        for (parent, member) in self.members.iter().enumerate() {
            let Some(children) = self.memo.children_of(member.id, &entry, letter) else {
                return Err(self.over_budget());
            };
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
            if distinct as usize > self.budget {
                return Err(self.over_budget());
            }
        }
        Ok(distinct as usize)
    }

    /// Makes a subpiece the reference. On an error nothing has changed.
    pub fn enter(&mut self, letter: Letter) -> Result<()> {
        self.advance(letter)?;
        if self.memo.words() > 2 * self.memo_floor + MEMO_WORDS {
            *self = self.snapshot();
        }
        Ok(())
    }

    /// Looks at the photo of a subpiece without staying there.
    pub fn peek<T>(&mut self, letter: Letter, look: impl FnOnce(&Self) -> T) -> Result<T> {
        let (members, place) = (self.members.clone(), self.place);
        self.advance(letter)?;
        let seen = look(self);
        (self.members, self.place) = (members, place);
        Ok(seen)
    }

    fn advance(&mut self, letter: Letter) -> Result<()> {
        let mut next = std::mem::take(&mut self.spare);
        next.clear();
        let (mut merged, mut heaviest) = (false, f64::MIN_POSITIVE);
        self.visit_children(letter.into(), |memo, _, parent, child, place| {
            let child = &memo.children[child];
            let mut weight = parent.weight * child.probability;
            if let Some(twin) = next.get_mut(place) {
                twin.count = twin.count.saturating_add(parent.count);
                twin.weight += weight;
                (merged, weight) = (true, twin.weight);
            } else {
                let lineage = parent.lineage.checked_shl(12 * child.depth).unwrap_or(0) | child.lineage;
                let generations = (parent.generations + child.depth).min(Neighbour::GENERATIONS);
                next.push(Member { id: child.id, generations, lineage, count: parent.count, weight });
            }
            heaviest = if weight > heaviest { weight } else { heaviest };
        })?;
        let scale = 1.0 / heaviest;
        next.iter_mut().for_each(|member| member.weight *= scale);
        self.spare = std::mem::replace(&mut self.members, next);

        let piece = self.system.pieces_of(self.place.set).start + usize::from(letter);
        let (orientation, expansion) = Self::turned(&self.system, &self.place.orientation, piece);
        (self.place.orientation, self.place.set, self.place.merged) =
            (orientation, self.system.pieces()[piece].set, merged);
        self.place.depth += 1;
        self.place.log_magnification += expansion.ln();
        self.place.first_overlap = self.place.first_overlap.or(merged.then_some(self.place.depth));
        if self.place.first_untrusted.is_none() && self.rounding_error() > PIXEL * self.geometry().radius {
            self.place.first_untrusted = Some(self.place.depth);
        }
        Ok(())
    }

    /// A bound on how far rounding has moved any piece on the photo.
    fn rounding_error(&self) -> f64 {
        if self.system.is_similar() {
            let errors = self.members.iter().map(|member| self.memo.facts[member.id as usize].error);
            return errors.fold(0.0, |largest, error| if error > largest { error } else { largest });
        }
        // D is known to a rounding per step, and flags far out along its short axis magnify that.
        let drift = f64::EPSILON * (self.place.depth + 4) as f64;
        let extent = self.geometry().farthest(&self.system);
        let errors = self.members.iter().map(|member| {
            let facts = &self.memo.facts[member.id as usize];
            let norm = self.memo.flags.direction(self.memo.known[member.id as usize]).norm;
            facts.error + drift * (facts.position.norm() + norm * extent)
        });
        errors.fold(0.0, f64::max) * affine::norm(&self.place.orientation)
    }

    /// The same state with an empty memo, and so as small as can be.
    pub fn snapshot(&self) -> Self {
        let mut memo = Memo::new(self.memo.flags.fresh());
        let flags =
            memo.flags.adopt(self.members.iter().map(|member| self.memo.known[member.id as usize]), &self.memo.flags);
        let members =
            self.members.iter().zip(flags).map(|(member, flag)| Member { id: memo.number(flag), ..*member }).collect();
        Self {
            system: self.system.clone(),
            memo_floor: memo.words(),
            past_work: self.work(),
            memo,
            members,
            spare: Vec::new(),
            seen: Vec::new(),
            ..*self
        }
    }

    /// The n_i of greedy choice: the other flags with |t| < 2a₀ after entering a subpiece.
    pub fn near_after(&mut self, letter: Letter) -> Result<usize> {
        let piece = word::piece(&self.system, self.place.set, letter.into(), self.place.depth + 1)?;
        let distortion =
            (!self.system.is_similar()).then(|| Self::turned(&self.system, &self.place.orientation, piece).0);
        // Control points at exactly 2a₀ are common, and must not depend on rounding.
        let bound = (2.0 * self.geometry().farthest(&self.system) * (1.0 - 1e-8)).powi(2);
        let (mut near, mut distinct) = (0_usize, 0);
        self.visit_children(letter.into(), |memo, _, _, child, place| {
            if place == distinct {
                distinct += 1;
                let position = memo.facts[memo.children[child].id as usize].position;
                near += usize::from(distortion.map_or(position, |d| d * position).norm_squared() < bound);
            }
        })?;
        Ok(near.saturating_sub(1))
    }

    /// Where a piece of the next photo comes from: given its place in [`Self::pieces`] after entering
    /// `letter`, the place of its parent now and the letters between the two.
    pub fn parent_of(&mut self, letter: Letter, wanted: usize) -> Result<(usize, Vec<Letter>)> {
        let mut found = None;
        self.visit_children(letter.into(), |memo, parent, _, child, place| {
            if place == wanted && found.is_none() {
                let child = &memo.children[child];
                found = Some((parent, memo.paths[child.path as usize..][..child.depth as usize].to_vec()));
            }
        })?;
        let (parent, pieces) = found.ok_or_else(|| error!("there is no such piece"))?;
        Ok((parent, pieces.into_iter().map(|piece| self.system.letter(piece.into())).collect()))
    }
}
