//! The words of the flags, back to ancestors whose flags are known exactly.
//!
//! An error grows with every magnification, so the doubles of a flag that survives must be worked
//! out anew from time to time. The many flags of a photo come from the few pieces that held the
//! whole window some steps ago. Only those get exact arithmetic, and doubles do the rest again.

use super::flag::Flag;
use super::step::rounding;
use crate::algebra::affine::{self, Affine};
use crate::algebra::matrix::Matrix;
use crate::system::System;
use crate::system::rational_form::{self, RationalForm};
use crate::zoom::place::Place;
use crate::zoom::step::Step;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Doubles are mended when an error may exceed this part of the attractor's radius. It is below the
/// margins by which counts settle a tie.
const TOLERANCE: f64 = 5e-10;
/// Ancestors are taken from a photo that is magnified at most so many octaves less. Further back
/// they are fewer, but the error that doubles bring from there is 2^LAG roundings.
const LAG: f64 = 8.0;
/// The most generations to keep, however little they magnify.
const GENERATIONS: usize = 512;
/// The error of D, relatively, in the direction that it flattens most.
const DRIFT: f64 = 16.0 * f64::EPSILON;

/// A flag's parent, and the pieces between the two.
pub type Link<'a> = (usize, &'a [u16]);

/// How the flags of one photo came from those of the one before.
pub struct Generation {
    entered: u16,
    new_from_old: Affine,
    place: Place,
    /// For each flag its parent, and the start and end of its pieces in `paths`.
    links: Vec<[u32; 3]>,
    paths: Vec<u16>,
}

impl Generation {
    pub fn new(step: &Step) -> Self {
        let (links, paths) = Default::default();
        Self {
            entered: step.piece as u16,
            new_from_old: step.new_from_old(),
            place: step.after,
            links,
            paths,
        }
    }

    pub fn push(&mut self, parent: usize, path: &[u16]) {
        self.links.push([0; 3]);
        self.relink(self.links.len() - 1, parent, path);
    }

    pub fn relink(&mut self, index: usize, parent: usize, path: &[u16]) {
        self.links[index] =
            [parent, self.paths.len(), self.paths.len() + path.len()].map(|x| x as u32);
        self.paths.extend(path);
    }

    pub fn link(&self, index: usize) -> Link<'_> {
        let [parent, start, end] = self.links[index].map(|x| x as usize);
        (parent, &self.paths[start..end])
    }
}

#[derive(Clone)]
pub struct History {
    /// s and t of the flags before the first generation that have descendants, by their indices.
    ancestors: Arc<FxHashMap<usize, (Matrix, Matrix)>>,
    generations: Vec<Arc<Generation>>,
    /// The magnification, in octaves, at which doubles were last mended.
    mended: f64,
}

impl History {
    pub fn new(form: &RationalForm) -> Self {
        let ancestors = [(0, form.word_map(&[]))].into_iter().collect();
        Self {
            ancestors: Arc::new(ancestors),
            generations: Vec::new(),
            mended: 0.0,
        }
    }

    pub fn push(&mut self, generation: Generation) {
        self.generations.push(generation.into());
    }

    /// Works out the doubles of the latest flags anew, if that is due.
    pub fn mend(&mut self, step: &Step, flags: &mut [Flag]) {
        let now = step.after.octaves();
        let is_coarse = || {
            flags
                .iter()
                .any(|flag| flag.shape.error > TOLERANCE * step.geometry.radius)
        };
        if self.generations.len() < GENERATIONS
            && !((now - self.mended).abs() >= LAG / 2.0 && is_coarse())
        {
            return;
        }
        let early = self
            .generations
            .iter()
            .position(|generation| now - generation.place.octaves() <= LAG);
        let folded =
            (early.unwrap_or(0) + 1).max(self.generations.len().saturating_sub(GENERATIONS / 2));
        let living = self.living(folded, flags.len());
        let place = self.generations[folded - 1].place;
        self.fold(step.system, folded, &living[0]);

        let mut maps: Vec<_> = living[0]
            .iter()
            .map(|index| on_photo(step, &place, &self.ancestors[index]))
            .collect();
        for (generation, pair) in self.generations.iter().zip(living.windows(2)) {
            let replay = |&index: &usize| {
                let (parent, path) = generation.link(index);
                replayed(
                    step,
                    generation,
                    maps[pair[0].partition_point(|&other| other < parent)],
                    path,
                )
            };
            maps = pair[1].iter().map(replay).collect();
        }
        let shapes = flags.iter_mut().map(|flag| &mut flag.shape);
        for (shape, (map, error)) in shapes
            .zip(maps)
            .filter(|(shape, (_, error))| *error < shape.error)
        {
            (shape.map, shape.norm, shape.error) = (map, affine::norm(&map.linear), error);
        }
        self.mended = now;
    }

    /// For the last of the first `folded` generations and each later one, the rising indices of its
    /// flags that are among the `count` latest or have descendants there.
    fn living(&self, folded: usize, count: usize) -> Vec<Vec<usize>> {
        let mut living = vec![(0..count).collect::<Vec<_>>()];
        for generation in self.generations[folded..].iter().rev() {
            let mut parents: Vec<usize> = living[living.len() - 1]
                .iter()
                .map(|&k| generation.link(k).0)
                .collect();
            parents.sort_unstable();
            parents.dedup();
            living.push(parents);
        }
        living.reverse();
        living
    }

    /// Makes these flags of the last of the first `folded` generations the ancestors.
    fn fold(&mut self, system: &System, folded: usize, living: &[usize]) {
        let form = system
            .rational_form()
            .expect("only exact data have a history");
        let entered: Vec<u16> = self.generations[..folded]
            .iter()
            .map(|generation| generation.entered)
            .collect();
        let mut undone = None;
        let mut exact = |&index: &usize| {
            let (ancestor, word) = self.word(folded, (index, &[]));
            let h = &self.ancestors[&ancestor];
            if word == entered && *h == form.word_map(&[]) {
                return (index, h.clone());
            }
            let undone = undone.get_or_insert_with(|| {
                let (linear, shift) = form.word_map(&entered);
                (
                    linear.inverse().expect("singular pieces are never entered"),
                    shift,
                )
            });
            // f_u⁻¹ h f_v, for the letters u and v of all these steps at once.
            let (linear, shift) = rational_form::compose(h, &form.word_map(&word));
            (
                index,
                (&undone.0 * &linear, &undone.0 * &(&shift - &undone.1)),
            )
        };
        self.ancestors = Arc::new(living.iter().map(&mut exact).collect());
        self.generations.drain(..folded);
    }

    /// The ancestor of a child of the last of so many generations, and the pieces between the two.
    fn word(&self, generations: usize, (mut index, path): Link) -> (usize, Vec<u16>) {
        let mut word: Vec<u16> = path.iter().rev().copied().collect();
        for generation in self.generations[..generations].iter().rev() {
            let (parent, path) = generation.link(index);
            word.extend(path.iter().rev());
            index = parent;
        }
        word.reverse();
        (index, word)
    }
}

/// D·h for an exact flag, and a bound on its error.
fn on_photo(step: &Step, place: &Place, (linear, shift): &(Matrix, Matrix)) -> (Affine, f64) {
    let projector = &step
        .system
        .rational_form()
        .expect("only exact data have a history")
        .projector;
    let ((linear, linear_error), (shift, shift_error)) =
        (projector.linear(linear), projector.column(shift, 0));
    let extent = step.geometry.extent;
    let error =
        shift_error + linear_error * extent + DRIFT * (shift.norm() + linear.norm() * extent);
    (
        Affine::linear(place.orientation) * Affine { linear, shift },
        error * affine::norm(&place.orientation),
    )
}

/// f_i⁻¹ h f_v for the pieces v of a path, and a bound on its error.
fn replayed(
    step: &Step,
    generation: &Generation,
    (h, error): (Affine, f64),
    path: &[u16],
) -> (Affine, f64) {
    let rounded = |map: &Affine| rounding(&map.shift, map.linear.norm(), step.geometry.extent);
    let moved = (
        generation.new_from_old * h,
        (error + rounded(&h)) * generation.new_from_old.linear.m11,
    );
    path.iter().fold(moved, |(map, error), &j| {
        (
            map * step.system.pieces()[usize::from(j)].map,
            error + rounded(&map),
        )
    })
}

/// The exact tests of one step. Most matches come from the same few equations between short words.
pub struct Proofs<'a> {
    form: &'a RationalForm,
    history: &'a History,
    equations: FxHashMap<[Vec<u16>; 2], bool>,
}

impl<'a> Proofs<'a> {
    pub fn new(system: &'a System, history: &'a History) -> Self {
        Self {
            form: system
                .rational_form()
                .expect("only exact data have a history"),
            history,
            equations: FxHashMap::default(),
        }
    }

    /// Whether two children of the latest flags are exactly one map.
    pub fn same_map(&mut self, first: Link, second: Link) -> bool {
        let words =
            || [first, second].map(|link| self.history.word(self.history.generations.len(), link));
        if self
            .endings(first, second)
            .is_some_and(|endings| self.is_equation(endings))
        {
            return true;
        }
        // After a singular map, different endings can give one map.
        let [(a, u), (b, v)] = words();
        let common = u.iter().zip(&v).take_while(|(x, y)| x == y).count();
        let singular = u[..common]
            .iter()
            .rposition(|&piece| self.form.maps[usize::from(piece)].inverse.is_none());
        if singular
            .filter(|_| a == b)
            .is_some_and(|start| self.is_equation([u[start..].into(), v[start..].into()]))
        {
            return true;
        }
        let map = |ancestor, word| {
            rational_form::compose(
                &self.history.ancestors[&ancestor],
                &self.form.word_map(word),
            )
        };
        map(a, &u) == map(b, &v)
    }

    /// The two words from the latest flag that both come from, if there is one.
    fn endings<'b>(&'b self, mut first: Link<'b>, mut second: Link<'b>) -> Option<[Vec<u16>; 2]> {
        let mut endings = [Vec::new(), Vec::new()];
        let mut earlier = self.history.generations.iter().rev();
        loop {
            endings[0].extend(first.1.iter().rev());
            endings[1].extend(second.1.iter().rev());
            if first.0 == second.0 {
                endings.iter_mut().for_each(|ending| ending.reverse());
                return Some(endings);
            }
            let generation = earlier.next()?;
            (first, second) = (generation.link(first.0), generation.link(second.0));
        }
    }

    fn is_equation(&mut self, words: [Vec<u16>; 2]) -> bool {
        *self
            .equations
            .entry(words)
            .or_insert_with_key(|[u, v]| self.form.word_map(u) == self.form.word_map(v))
    }
}
