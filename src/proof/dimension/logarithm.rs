//! The exact form of a dimension: log λ / log R, with an algebraic integer λ.
//!
//! If every ratio is a power of 1/R, a graph of steps can be rewritten so that each edge shrinks by just R.
//! Its growth is then log λ / log R, where λ is the spectral radius of its adjacency matrix.

use super::growth::{self, Step};
use crate::algebra::factor;
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::{IBig, Rational};
use crate::base::watch::Watch;
use crate::proof::volume;
use crate::system::System;
use indexmap::IndexSet;

/// No ratio is taken for a higher power of 1/R than this, since each power adds a vertex to every edge of its piece.
const HIGHEST_POWER: usize = 12;
/// Dimensions in doubles have about twelve digits. What is derived from them is taken to agree if it does to this.
const AGREEMENT: f64 = 1e-9;

/// For each vertex of a graph, the targets of its edges.
type Successors = Vec<Vec<usize>>;

/// A number R of which every map's ratio is exactly a negative power.
#[derive(Clone, Debug)]
pub struct Scale {
    /// R in doubles.
    pub expansion: f64,
    /// R is given exactly by R^`exponent` = `value`.
    pub exponent: usize,
    pub value: Number,
    /// For each map, the k for which its ratio is R⁻ᵏ.
    powers: Vec<usize>,
}

/// A dimension that is log λ / log R.
#[derive(Clone, Debug)]
pub struct Logarithm {
    pub lambda: f64,
    /// The minimal polynomial of λ.
    pub polynomial: Polynomial,
    pub scale: Scale,
}

impl Scale {
    /// Doubles guess the powers, and the determinants prove them.
    pub fn of(system: &System, ratios: &[f64]) -> Option<Self> {
        let largest = (0..ratios.len())
            .max_by(|&a, &b| ratios[a].total_cmp(&ratios[b]))
            .filter(|&k| ratios[k] < 1.0)?;
        let powers = (1..=HIGHEST_POWER).find_map(|power_of_largest| {
            let power = |ratio: &f64| {
                let power = power_of_largest as f64 * ratio.ln() / ratios[largest].ln();
                let whole = power.round();
                ((power - whole).abs() < AGREEMENT && whole <= HIGHEST_POWER as f64)
                    .then_some(whole as usize)
            };
            ratios.iter().map(power).collect::<Option<Vec<usize>>>()
        })?;
        let volumes = volume::factors(system)?;
        let raised =
            |x: &Number, power: usize| (0..power).fold(Number::ONE, |product, _| &product * x);
        let agrees = |k: usize| {
            (&raised(&volumes[k], powers[largest]) - &raised(&volumes[largest], powers[k]))
                .is_zero()
        };
        if !(0..ratios.len()).all(agrees) {
            return None;
        }
        let mut exponent = system.dimension() * powers[largest];
        let mut value = Number::ONE.over(&volumes[largest])?;
        // R = 2 reads better than R² = 4.
        if exponent > 1 && value.rational().is_some() {
            let root = value.radical(exponent);
            if root.rational().is_some() {
                exponent = 1;
                value = root;
            }
        }
        Some(Self {
            expansion: ratios[largest].powf(-1.0 / powers[largest] as f64),
            exponent,
            value,
            powers,
        })
    }

    /// The exact form of a dimension that is the growth of these steps. `None` if that takes a polynomial of
    /// more than `largest_degree`, or if doubles cannot tell which of its factors has the root λ.
    pub fn logarithm(
        &self,
        steps: &[Step],
        dimension: f64,
        largest_degree: usize,
        watch: &Watch,
    ) -> Option<Logarithm> {
        let lambda = self.expansion.powf(dimension);
        let below = Rational::try_from(lambda * (1.0 - AGREEMENT)).ok()?;
        let above = Rational::try_from(lambda * (1.0 + AGREEMENT)).ok()?;
        let component = self.component_with(dimension, steps, watch)?;
        let graph = lumped(&self.with_unit_steps(&component)?, largest_degree)?;
        let mut factors = factor::irreducible_factors(&characteristic(&graph).squarefree())?;
        factors
            .retain(|factor| value_at(factor, &below) * value_at(factor, &above) < Rational::ZERO);
        let [polynomial] = <[_; 1]>::try_from(factors).ok()?;
        Some(Logarithm {
            lambda,
            polynomial,
            scale: self.clone(),
        })
    }

    /// The steps of a strong component that has this growth. The largest are tried first.
    fn component_with(&self, dimension: f64, steps: &[Step], watch: &Watch) -> Option<Vec<Step>> {
        let mut components = growth::strong_components(steps);
        if components.len() == 1 {
            return components.pop();
        }
        let ratios: Vec<f64> = self
            .powers
            .iter()
            .map(|&power| self.expansion.powi(-(power as i32)))
            .collect();
        components.sort_by_key(|steps| std::cmp::Reverse(steps.len()));
        components.into_iter().find(|steps| {
            growth::dimension(steps, &ratios, watch)
                .is_some_and(|own| (own - dimension).abs() < AGREEMENT)
        })
    }

    /// A graph with the growth of a strong component, in which every edge shrinks by just R.
    fn with_unit_steps(&self, steps: &[Step]) -> Option<Successors> {
        let vertices = steps.iter().map(|step| step.from + 1).max()?;
        let mut leaving = vec![Vec::new(); vertices];
        for step in steps {
            leaving[step.from].push(step);
        }
        let mut graph = vec![Vec::new(); vertices];
        for from in 0..vertices {
            let mut open = leaving[from].clone();
            while let Some(step) = open.pop() {
                // An edge that does not shrink gives way to those after it.
                let Some(piece) = step.piece else {
                    open.extend(&leaving[step.to]);
                    continue;
                };
                // One that shrinks by more than R gets new vertices on its way.
                let mut next = step.to;
                for _ in 1..self.powers[piece] {
                    graph.push(vec![next]);
                    next = graph.len() - 1;
                }
                graph[from].push(next);
            }
        }
        Some(graph)
    }
}

fn value_at(polynomial: &Polynomial, x: &Rational) -> Rational {
    let from_highest = polynomial.coefficients().iter().rev();
    from_highest.fold(Rational::ZERO, |sum, coefficient| sum * x + coefficient)
}

/// Merges vertices into classes, whose members have equally many edges into each class. That keeps the number
/// of paths of each length, and so the spectral radius. `None` if there are more than `most` classes.
fn lumped(graph: &Successors, most: usize) -> Option<Successors> {
    let mut classes = vec![0; graph.len()];
    let mut count = 1;
    loop {
        // Two vertices stay in one class if their edges lead into the same classes.
        let mut known: IndexSet<(usize, Vec<usize>)> = IndexSet::new();
        let class = |(targets, own): (&Vec<usize>, &usize)| {
            let mut successors: Vec<usize> = targets.iter().map(|&to| classes[to]).collect();
            successors.sort_unstable();
            known.insert_full((*own, successors)).0
        };
        // Classes are numbered as they first appear, so a round that splits none keeps their numbers.
        classes = graph.iter().zip(&classes).map(class).collect();
        if known.len() == count {
            let of_classes = known.into_iter().map(|(_, successors)| successors);
            return Some(of_classes.collect());
        }
        count = known.len();
        if count > most {
            return None;
        }
    }
}

/// det(xI − M) for the adjacency matrix M, without its factors x. The Faddeev–LeVerrier recursion starts with
/// P₀ = 0 and c₀ = 1, and takes Pₖ = M·(Pₖ₋₁ + cₖ₋₁·I) and cₖ = −trace(Pₖ)/k, which is the coefficient of xⁿ⁻ᵏ.
fn characteristic(graph: &Successors) -> Polynomial {
    let n = graph.len();
    let mut coefficients = vec![IBig::ONE];
    let mut p = vec![vec![IBig::ZERO; n]; n];
    for k in 1..=n {
        for (i, row) in p.iter_mut().enumerate() {
            row[i] += &coefficients[k - 1];
        }
        let row = |successors: &Vec<usize>| {
            (0..n)
                .map(|j| successors.iter().map(|&to| &p[to][j]).sum())
                .collect()
        };
        p = graph.iter().map(row).collect();
        let trace: IBig = (0..n).map(|i| &p[i][i]).sum();
        coefficients.push(-trace / IBig::from(k));
    }
    let from_lowest = coefficients.into_iter().rev().skip_while(IBig::is_zero);
    Polynomial::new(from_lowest.map(Rational::from).collect())
}
