//! The words of the flags, back to ancestors whose flags are known exactly.
//!
//! An error grows with every magnification, so the doubles of a flag that survives must be *mended*,
//! or worked out anew, from time to time. The many flags of a photo come from the few pieces that held
//! the whole window some steps ago. Only those get exact arithmetic, and doubles do the rest again.

use super::children::FLAGS_PER_TASK;
use super::flag::Flag;
use super::step::{Link, rounding};
use crate::algebra::affine::{self, Affine};
use crate::algebra::exact_map::ExactMap;
use crate::algebra::map::RoundedMap;
use crate::algebra::matrix::Smooth;
use crate::system::System;
use crate::system::rational_form::RationalForm;
use crate::zoom::place::Place;
use crate::zoom::step::Step;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Doubles are mended when an error may exceed this part of the attractor's radius. It is below the
/// margins by which counts settle a tie.
const TOLERANCE: f64 = 5e-10;
/// Ancestors are taken from a photo that is magnified at most so many octaves less. Further back
/// they are fewer, but the error that doubles bring from there is 2^LAG roundings.
const LAG: f64 = 8.0;
/// At most so many generations are kept, however little they magnify.
const MOST_GENERATIONS: usize = 512;
/// D is taken to have this relative error, in the direction that it flattens most.
pub const DRIFT: f64 = 16.0 * f64::EPSILON;

pub fn form_of(system: &System) -> &RationalForm {
    system
        .rational_form()
        .expect("only exact data have a history")
}

/// A [`Link`] whose path is a range of [`Generation::paths`].
#[derive(Clone, Copy)]
struct StoredLink {
    parent: u32,
    start: u32,
    end: u32,
}

/// How the flags of one photo came from those of the one before.
pub struct Generation {
    /// The subpiece that became the reference.
    entered: u16,
    new_from_old: Affine,
    place: Place,
    /// The link of each flag.
    links: Vec<StoredLink>,
    paths: Vec<u16>,
}

impl Generation {
    pub fn new(step: &Step) -> Self {
        Self {
            entered: step.piece as u16,
            new_from_old: step.new_from_old(),
            place: step.after,
            links: Vec::new(),
            paths: Vec::new(),
        }
    }

    /// Adds the link of the next flag.
    pub fn push(&mut self, link: Link) {
        let stored = self.store(link);
        self.links.push(stored);
    }

    /// Gives a flag another link, which leads to the same map.
    pub fn relink(&mut self, index: usize, link: Link) {
        self.links[index] = self.store(link);
    }

    fn store(&mut self, link: Link) -> StoredLink {
        let start = self.paths.len() as u32;
        self.paths.extend(link.path);
        StoredLink {
            parent: link.parent as u32,
            start,
            end: self.paths.len() as u32,
        }
    }

    pub fn link(&self, index: usize) -> Link<'_> {
        let StoredLink { parent, start, end } = self.links[index];
        Link {
            parent: parent as usize,
            path: &self.paths[start as usize..end as usize],
        }
    }
}

/// The ancestor of a piece, by its index, and the pieces that lead down from there.
pub struct Origin {
    pub ancestor: usize,
    pub word: Vec<u16>,
}

impl Origin {
    /// Traces a child of the last of some generations back through them all.
    fn of(child: Link, generations: &[Arc<Generation>]) -> Self {
        let mut word: Vec<u16> = child.path.iter().rev().copied().collect();
        let mut ancestor = child.parent;
        for generation in generations.iter().rev() {
            let link = generation.link(ancestor);
            word.extend(link.path.iter().rev());
            ancestor = link.parent;
        }
        word.reverse();
        Self { ancestor, word }
    }
}

#[derive(Clone)]
pub struct History {
    /// The exact flags before the first generation that have descendants, by their indices.
    ancestors: Arc<FxHashMap<usize, ExactMap>>,
    smooth: Arc<Smooth>,
    generations: Vec<Arc<Generation>>,
    /// The magnification, in octaves, at which doubles were last mended.
    mended_at: f64,
}

impl History {
    /// The history of the whole attractor, which is its own ancestor.
    pub fn new(form: &RationalForm) -> Self {
        let ancestors = [(0, form.word_map(&[]))].into_iter().collect();
        Self {
            ancestors: Arc::new(ancestors),
            smooth: form.smooth().into(),
            generations: Vec::new(),
            mended_at: 0.0,
        }
    }

    pub fn push(&mut self, generation: Generation) {
        self.generations.push(generation.into());
    }

    /// Works out the doubles of the latest flags anew, if that is due.
    pub fn mend(&mut self, step: &Step, flags: &mut [Flag]) {
        if !self.is_mending_due(step, flags) {
            return;
        }
        let now = step.after.octaves();
        // The latest generation is at no distance from now, so one is always found.
        let first_within_lag = self
            .generations
            .iter()
            .position(|generation| now - generation.place.octaves() <= LAG)
            .unwrap_or(0);
        let surplus = self.generations.len().saturating_sub(MOST_GENERATIONS / 2);
        let folded = (first_within_lag + 1).max(surplus);
        let living = self.living(folded, flags.len());
        let place = self.generations[folded - 1].place;
        self.fold(form_of(step.system), folded, &living[0]);

        for (flag, fresh) in flags.iter_mut().zip(self.replay(step, &place, &living)) {
            if fresh.error < flag.shape.error {
                flag.shape.map = fresh.map;
                flag.shape.norm = affine::norm(&fresh.map.linear);
                flag.shape.error = fresh.error;
            }
        }
        self.mended_at = now;
    }

    fn is_mending_due(&self, step: &Step, flags: &[Flag]) -> bool {
        // Mending again soon after the last time would start from nearly the same ancestors.
        let has_moved_on = (step.after.octaves() - self.mended_at).abs() >= LAG / 2.0;
        let is_coarse = |flag: &Flag| flag.shape.error > TOLERANCE * step.geometry.radius;
        self.generations.len() >= MOST_GENERATIONS || has_moved_on && flags.iter().any(is_coarse)
    }

    /// The *living* flags are the `count` latest and those that they come from. This lists their rising
    /// indices for the last of the first `folded` generations, and for each later one.
    fn living(&self, folded: usize, count: usize) -> Vec<Vec<usize>> {
        let mut living = vec![(0..count).collect::<Vec<_>>()];
        for generation in self.generations[folded..].iter().rev() {
            let mut parents: Vec<usize> = living[living.len() - 1]
                .iter()
                .map(|&index| generation.link(index).parent)
                .collect();
            parents.sort_unstable();
            parents.dedup();
            living.push(parents);
        }
        living.reverse();
        living
    }

    /// Forgets the first `folded` generations. These flags of the last of them become the ancestors.
    fn fold(&mut self, form: &RationalForm, folded: usize, living: &[usize]) {
        let generations = &self.generations[..folded];
        let entered: Vec<u16> = generations.iter().map(|step| step.entered).collect();
        let identity = form.word_map(&[]);
        // The new flag is f_u⁻¹ h f_v, for the letters u and v of all these steps at once. The
        // reference needs no arithmetic, so f_u is inverted only if there is another flag.
        let mut undoing = None;
        let mut exact = |parent: usize| {
            let origin = Origin::of(Link { parent, path: &[] }, generations);
            if origin.word == entered && self.ancestors[&origin.ancestor] == identity {
                return identity.clone();
            }
            let undoing = undoing.get_or_insert_with(|| {
                let ExactMap { linear, shift } = form.word_map(&entered);
                let inverse = linear.inverse().expect("singular pieces are never entered");
                identity.undone_by(&inverse, &shift)
            });
            undoing.smoothly_after(&self.map_of(form, &origin), &self.smooth)
        };
        self.ancestors = Arc::new(living.iter().map(|&index| (index, exact(index))).collect());
        self.generations.drain(..folded);
    }

    /// The latest flags in doubles, by all steps from the ancestors, whose photo is at `place`.
    fn replay(&self, step: &Step, place: &Place, living: &[Vec<usize>]) -> Vec<Bounded> {
        let mut maps: Vec<_> = living[0]
            .iter()
            .map(|index| Bounded::on_photo(step, place, &self.ancestors[index]))
            .collect();
        for (k, generation) in self.generations.iter().enumerate() {
            let parents = &living[k];
            let child = |&index: &usize| {
                let link = generation.link(index);
                let parent = &maps[parents.partition_point(|&other| other < link.parent)];
                parent.child(step, generation, link.path)
            };
            maps = living[k + 1]
                .par_iter()
                .with_min_len(FLAGS_PER_TASK)
                .map(child)
                .collect();
        }
        maps
    }

    /// Where a child of the latest flags comes from.
    pub fn origin(&self, child: Link) -> Origin {
        Origin::of(child, &self.generations)
    }

    /// The exact map of a piece, in the frame of the ancestors' reference.
    pub fn map_of(&self, form: &RationalForm, origin: &Origin) -> ExactMap {
        let ancestor = &self.ancestors[&origin.ancestor];
        ancestor.smoothly_after(&form.word_map(&origin.word), &self.smooth)
    }

    /// The words that lead to two children from the latest flag that both come from, if there is one.
    pub fn endings<'a>(
        &'a self,
        mut first: Link<'a>,
        mut second: Link<'a>,
    ) -> Option<[Vec<u16>; 2]> {
        let mut u = Vec::new();
        let mut v = Vec::new();
        let mut earlier = self.generations.iter().rev();
        loop {
            u.extend(first.path.iter().rev());
            v.extend(second.path.iter().rev());
            if first.parent == second.parent {
                u.reverse();
                v.reverse();
                return Some([u, v]);
            }
            let generation = earlier.next()?;
            first = generation.link(first.parent);
            second = generation.link(second.parent);
        }
    }
}

/// A piece on a photo, with a bound on the error of any of its points.
struct Bounded {
    map: Affine,
    error: f64,
}

impl Bounded {
    /// The piece D·h of an exact flag h.
    fn on_photo(step: &Step, place: &Place, flag: &ExactMap) -> Self {
        let projector = &form_of(step.system).projector;
        let RoundedMap {
            map,
            linear_error,
            shift_error,
        } = projector.map(&flag.linear, &flag.shift);
        let extent = step.geometry.extent;
        let error = shift_error
            + linear_error * extent
            + DRIFT * (map.shift.norm() + map.linear.norm() * extent);
        Self {
            map: Affine::linear(place.orientation) * map,
            error: error * affine::norm(&place.orientation),
        }
    }

    /// Its child f_i⁻¹ h f_v in the next generation, for the pieces v of a path.
    fn child(&self, step: &Step, generation: &Generation, path: &[u16]) -> Self {
        let rounded = |map: &Affine| rounding(&map.shift, map.linear.norm(), step.geometry.extent);
        let expansion = generation.new_from_old.linear.m11;
        let mut map = generation.new_from_old * self.map;
        let mut error = (self.error + rounded(&self.map)) * expansion;
        for &j in path {
            error += rounded(&map);
            map = map * step.system.pieces()[usize::from(j)].map;
        }
        Self { map, error }
    }
}
