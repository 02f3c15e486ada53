//! A sample of the small pieces on a picture, for sets whose pieces are too many to draw.
//!
//! Pieces that overlap or get thin multiply faster than they shrink. They are split an octave at a
//! time, and counted cell by cell. While they are large, crowded cells are thinned. Once they are
//! small, the pieces of a crowded cell are split no further, since a few small pieces would show as
//! flecks that are not in the set. So the edge of a set is drawn in full, and only its body from a sample.
//!
//! The shares and amounts here trade time against noise, and are tuned, not derived.

use super::cells::Cells;
use super::sampler::{POINT_LIKE, SampledPiece, Sampler, WHOLE};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::thinning::{self, Entry, Quota, Worklist};
use crate::base::watch::Watch;
use crate::render::piece_colour::ColourScheme;
use crate::render::scene::Scene;
use crate::render::stamping::Role;
use crate::render::style::{Colouring, Style};
use crate::system::measure::NEGLIGIBLE;

/// Pieces that are longer than the picture each have many parts on it. So their quota is smaller by
/// this factor, and that of one cell by the same factor again.
const LARGE_DIVISOR: usize = 6;
/// A round of splitting ends when the pieces are so many times as many as may be kept.
const ROUND_SURPLUS: usize = 4;
/// Pieces are set aside whole once they are so many times as many.
const CROWD_SURPLUS: usize = 2;
/// Where an octave takes more than so many children of each piece, fewer are kept, down to this part.
const CHILDREN_PER_OCTAVE: f64 = 10.0;
const LEAST_SHARE: f64 = 0.2;
/// Splitting ends after so many children for each piece that may be kept, and large pieces remain.
const CHILDREN_IN_ALL: usize = 2000;
/// Where a set has many pieces, one octave may have at most so many children for each piece that is wanted.
const FLOOD: usize = 8;
/// Maps that differ by less than this part of a pixel draw the same, and are kept once.
const ALIKE: f64 = 0.02;
/// This odd offset keeps round numbers away from the edges of the classes of alike maps.
const CLASS_OFFSET: f64 = 0.37;
/// No cell for thinning is wider than this part of the picture's unit.
const WIDEST_CELL: f64 = 1.0 / 8.0;
/// The reference in focus has at least this part of the mass, or it would drown among its neighbours.
const REFERENCE_SHARE: f64 = 0.02;

impl SampledPiece {
    /// Makes up for the pieces that were left out, where one in so many was kept.
    fn stand_for_more(&mut self, factor: f64) {
        self.mass *= factor;
        self.share *= factor as f32;
        self.stands_for *= factor as f32;
    }

    /// A hash of its map, which pieces that draw the same mostly share; see [`ALIKE`].
    fn key(&self) -> u64 {
        // This is 2⁶⁴ over the golden ratio, the usual multiplier of such a hash.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let [x, y] = self.centre;
        let [a, b, c, d] = self.linear;
        [x, y, a, b, c, d]
            .into_iter()
            .fold(u64::from(self.set), |hash, x| {
                let class = (x / ALIKE + CLASS_OFFSET) as i64;
                (hash.rotate_left(23) ^ class as u64).wrapping_mul(MIXER)
            })
    }
}

impl Sampler<'_> {
    /// The pieces to draw, of which about `most` are in work at any time. A reference in focus has a
    /// sample of its own.
    pub fn sample(
        &self,
        scene: &Scene,
        style: &Style,
        most: usize,
        watch: &Watch,
    ) -> Result<Vec<SampledPiece>> {
        let mut focus = Vec::new();
        let mut others = Vec::new();
        for stamp in &scene.stamps {
            let piece = self.piece_of(stamp);
            if !self.is_seen(&piece) {
                continue;
            }
            if stamp.role == Role::Reference && style.colouring == Colouring::Focus {
                focus.push(piece);
            } else {
                others.push(piece);
            }
        }
        let mut focus = Subdivision::new(self, focus, most, watch).run()?;
        let mut pieces = Subdivision::new(self, others, most, watch).run()?;
        let mass = |pieces: &[SampledPiece]| pieces.iter().map(|piece| piece.mass).sum::<f64>();
        let factor = (REFERENCE_SHARE * mass(&pieces) / mass(&focus)).max(1.0);
        for piece in &mut focus {
            piece.mass *= factor;
        }
        pieces.append(&mut focus);
        Ok(pieces)
    }

    /// The cells in which pieces of this size are counted. They are half as wide, within bounds.
    fn cells_for(&self, size: f64) -> Cells {
        Cells::new(
            self.half
                .map(|half| half + size.min(self.unit * POINT_LIKE)),
            (size / 2.0)
                .min(self.unit * WIDEST_CELL)
                .max(2.0 * self.leaf_radius),
        )
    }

    /// How many pieces of this size to keep, where `most` small ones may be.
    fn quota(&self, size: f64, most: usize) -> Quota {
        if size > self.plain {
            let in_all = most / LARGE_DIVISOR;
            Quota {
                in_all,
                in_a_cell: in_all / LARGE_DIVISOR,
            }
        } else {
            Quota::of(most)
        }
    }

    fn thin(&self, pieces: &mut Vec<SampledPiece>, size: f64, quota: Quota, random: &mut Random) {
        // Exact overlaps would fill the sample with copies. Those are merged while they have no colours of their own.
        if size > self.plain {
            thinning::merge(pieces, SampledPiece::key, |piece, twin| {
                piece.mass += twin.mass
            });
        }
        let cells = self.cells_for(size);
        let entry = |piece: &SampledPiece| {
            let contact = self.contact(piece);
            Entry {
                cell: cells.of(contact.point),
                weight: contact.mass,
                is_exempt: false,
            }
        };
        thinning::thin(pieces, quota, random, entry, SampledPiece::stand_for_more);
    }

    /// Moves the pieces of the most crowded cells to those that are left whole. Cells are crowded once
    /// all pieces, the whole ones too, are more than `crowd`.
    fn set_aside(
        &self,
        pieces: &mut Vec<SampledPiece>,
        size: f64,
        crowd: usize,
        whole: &mut Vec<SampledPiece>,
    ) {
        let cells = self.cells_for(size);
        let counts = cells.sums(
            pieces
                .iter()
                .chain(&*whole)
                .map(|piece| (piece.centre, 1.0)),
        );
        let crowded = thinning::water_level(&counts, crowd as f64);
        whole.extend(pieces.extract_if(.., |piece| {
            counts[cells.of(piece.centre) as usize] > crowded
        }));
    }
}

/// How many pieces each cell would have after one more split, and how many it may have.
struct Crowding {
    cells: Cells,
    counts: Vec<f64>,
    level: f64,
}

impl Crowding {
    /// One in so many of a piece's children is taken.
    fn stride(&self, piece: &SampledPiece) -> usize {
        (self.counts[self.cells.of(piece.centre) as usize] / self.level)
            .round()
            .max(1.0) as usize
    }
}

/// The splitting of some pieces, down to the radius of a leaf or until they are crowded.
struct Subdivision<'a> {
    sampler: &'a Sampler<'a>,
    list: Worklist<SampledPiece>,
    /// The pieces that are split no further.
    whole: Vec<SampledPiece>,
    /// How many pieces are wanted, and how many may be kept in the present octave.
    wanted: usize,
    most: usize,
    random: Random,
    /// A unit of it is one child.
    budget: Budget,
    watch: &'a Watch,
}

impl<'a> Subdivision<'a> {
    fn new(
        sampler: &'a Sampler<'a>,
        pieces: Vec<SampledPiece>,
        wanted: usize,
        watch: &'a Watch,
    ) -> Self {
        Self {
            sampler,
            list: Worklist::new(pieces),
            whole: Vec::new(),
            wanted,
            most: wanted,
            random: Random::stream(0, 0),
            // The child that reaches the limit is the one that ends the splitting.
            budget: Budget::new((CHILDREN_IN_ALL * wanted).saturating_sub(1)),
            watch,
        }
    }

    fn run(mut self) -> Result<Vec<SampledPiece>> {
        let leaf_radius = self.sampler.leaf_radius;
        let norms = self.list.small.iter().map(|piece| piece.norm);
        let mut size = norms.fold(2.0 * leaf_radius, f64::max);
        let mut octaves = 0;
        while size > leaf_radius && self.budget.check().is_ok() {
            self.watch.tick("octaves of the sample", octaves)?;
            octaves += 1;
            size = (size / 2.0).max(leaf_radius);
            self.split_down_to(size)?;
        }
        // Crowded pieces up to this size are left whole in any case.
        let is_coarse = |piece: &SampledPiece| piece.norm > WHOLE * leaf_radius;
        if self.list.small.iter().any(is_coarse) {
            self.watch.warn("the maps shrink too slowly for all pieces to be split, so parts of the picture are coarse");
        }
        self.whole.append(&mut self.list.small);
        Ok(self.whole)
    }

    /// Goes down one octave.
    fn split_down_to(&mut self, size: f64) -> Result<()> {
        let quota = self.sampler.quota(size, self.most);
        self.list
            .reopen(|piece| piece.norm > size || ColourScheme::must_split(&piece.colour));
        for piece in &mut self.list.open {
            piece.share = 1.0;
        }
        let stride = self.avert_flood(size);
        let mut children = 0;
        while !self.list.open.is_empty() && self.budget.check().is_ok() {
            let crowding = self.crowding(size);
            let stride_of = |parent: &SampledPiece| {
                crowding
                    .as_ref()
                    .map_or(stride, |crowding| crowding.stride(parent))
            };
            let mut parents = std::mem::take(&mut self.list.open);
            children += self.split_some(&mut parents, size, stride_of)?;
            self.list
                .open
                .retain(|piece| piece.share >= NEGLIGIBLE as f32);
            // The parents that are left wait for the next round. If they are many they are reduced too,
            // or else pieces that shrink slowly into many parts would pile up there.
            if parents.len() > self.most {
                self.list.open.append(&mut parents);
            }
            self.reduce_if_due(size, quota);
            self.list.open.append(&mut parents);
        }
        self.list.small.append(&mut self.list.open);
        let per_piece = children as f64 / self.list.count().max(quota.in_a_cell) as f64;
        let share = (CHILDREN_PER_OCTAVE / per_piece).clamp(LEAST_SHARE, 1.0);
        self.most = (self.wanted as f64 * share) as usize;
        Ok(())
    }

    /// One split of the pieces of a set with many maps can give far more children than are wanted. Small pieces are
    /// then left whole, as their clouds are fine enough. For large ones it returns a *stride*: throughout
    /// the octave only one child in so many is taken, and stands for the others.
    fn avert_flood(&mut self, size: f64) -> usize {
        let pieces = self.sampler.clouds.system.pieces();
        let allowed = FLOOD * self.wanted;
        if !pieces.are_many() || self.children_of_open() <= allowed {
            return 1;
        }
        if size <= WHOLE * self.sampler.leaf_radius {
            let has_colour = |piece: &mut SampledPiece| !ColourScheme::must_split(&piece.colour);
            self.whole.extend(self.list.open.extract_if(.., has_colour));
        }
        self.children_of_open().div_ceil(allowed).max(1)
    }

    /// Tells how crowded small pieces would get, if they would be too many with those that are set aside. A crowded
    /// cell has a few points for each of its pieces, so a part of them, with more points each, looks the same.
    fn crowding(&self, size: f64) -> Option<Crowding> {
        let sampler = self.sampler;
        let pieces = sampler.clouds.system.pieces();
        let allowed = ROUND_SURPLUS * self.wanted;
        if self.children_of_open() + self.whole.len() <= allowed
            || size > WHOLE * sampler.leaf_radius
            || pieces.are_many()
        {
            return None;
        }
        let cells = sampler.cells_for(size);
        let children = self
            .list
            .open
            .iter()
            .map(|piece| (piece.centre, pieces.of(piece.set.into()).len() as f64));
        let counts = cells.sums(children.chain(self.whole.iter().map(|piece| (piece.centre, 1.0))));
        Some(Crowding {
            level: thinning::water_level(&counts, allowed as f64),
            cells,
            counts,
        })
    }

    /// The children that one split of the open pieces has.
    fn children_of_open(&self) -> usize {
        let pieces = self.sampler.clouds.system.pieces();
        self.list
            .open
            .iter()
            .map(|piece| pieces.of(piece.set.into()).len())
            .sum()
    }

    /// Takes parents from the end and splits each once. That can multiply the pieces by the number of
    /// maps, so it ends when they are too many. Returns how many children were looked at.
    fn split_some(
        &mut self,
        parents: &mut Vec<SampledPiece>,
        size: f64,
        stride: impl Fn(&SampledPiece) -> usize,
    ) -> Result<usize> {
        let sampler = self.sampler;
        let mut children = 0;
        while let Some(mut parent) = parents.pop() {
            self.watch.check()?;
            let subpieces = sampler.clouds.system.pieces_of(parent.set.into());
            let stride = stride(&parent).min(subpieces.len());
            let first = if stride > 1 {
                self.random.below(stride)
            } else {
                0
            };
            parent.stand_for_more(stride as f64);
            let subpieces = subpieces.skip(first).step_by(stride);
            children += subpieces.len();
            for child in subpieces.filter_map(|j| sampler.child(&parent, j)) {
                self.list.push(child, |child| child.norm > size);
            }
            if self.list.count() >= ROUND_SURPLUS * self.most {
                break;
            }
        }
        self.budget.record(children);
        Ok(children)
    }

    /// Thins the pieces while they are large, and sets some aside once they are small.
    fn reduce_if_due(&mut self, size: f64, quota: Quota) {
        let sampler = self.sampler;
        let crowd = CROWD_SURPLUS * self.most;
        // A reduction must be due before the pieces are so many that a round ends at once.
        self.list.grow_from_at_most(crowd);
        let must_split = |piece: &SampledPiece| piece.norm > size;
        self.list.reduce_if_due(quota, must_split, |pieces| {
            if size > WHOLE * sampler.leaf_radius {
                sampler.thin(pieces, size, quota, &mut self.random);
            } else {
                sampler.set_aside(pieces, size, crowd, &mut self.whole);
            }
        });
    }
}
