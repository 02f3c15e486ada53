//! Dimensions as the growth of paths in a graph, and the algebraic numbers behind them.

use crate::algebra::matrix::Matrix;
use crate::algebra::number::Number;
use crate::algebra::perron::Edge;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::rational::{IBig, Rational};
use crate::algebra::{factor, perron};
use crate::base::watch::Watch;
use crate::system::{System, branch};
use rustc_hash::FxHashMap;

/// No piece is taken for more than this power of a common ratio.
const POWERS: usize = 12;
/// A dimension in doubles gives its λ to this, relatively.
const KNOWN: f64 = 1e-9;
/// What a product of the maps' numbers may cost for their ratios to be compared exactly.
const COST: usize = 400;

/// An edge that enters a piece of the reference, or only splits a neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub piece: Option<usize>,
}

pub fn weighted(steps: &[Step], ratios: &[f64]) -> Vec<Edge> {
    let edge = |step: &Step| Edge {
        from: step.from as u32,
        to: step.to as u32,
        ratio: step.piece.map_or(1.0, |k| ratios[k]),
    };
    steps.iter().map(edge).collect()
}

/// A number R of which every map's ratio is exactly a negative power.
#[derive(Clone, Debug)]
pub struct Scale {
    pub expansion: f64,
    /// R to the first is the second.
    pub equation: (usize, Number),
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
        let powers = (1..=POWERS).find_map(|root| {
            let power = |ratio: &f64| {
                let power = root as f64 * ratio.ln() / ratios[largest].ln();
                ((power - power.round()).abs() < KNOWN && power < POWERS as f64 + 0.5)
                    .then_some(power.round() as usize)
            };
            ratios.iter().map(power).collect::<Option<Vec<usize>>>()
        })?;
        let volumes = volumes(system)?;
        let raised =
            |x: &Number, power: usize| (0..power).fold(Number::ONE, |product, _| &product * x);
        let agrees = |k: usize| {
            (&raised(&volumes[k], powers[largest]) - &raised(&volumes[largest], powers[k]))
                .is_zero()
        };
        (0..ratios.len()).all(agrees).then_some(())?;
        let (mut exponent, mut value) = (
            system.dimension() * powers[largest],
            Number::ONE.over(&volumes[largest])?,
        );
        // R = 2 reads better than R² = 4.
        if let Some(root) = (exponent > 1)
            .then(|| value.rational().map(|_| value.radical(exponent)))
            .flatten()
            .filter(|root| root.rational().is_some())
        {
            (exponent, value) = (1, root);
        }
        Some(Self {
            expansion: ratios[largest].powf(-1.0 / powers[largest] as f64),
            equation: (exponent, value),
            powers,
        })
    }

    /// For a dimension that is the growth of these steps, unless more than `most` vertices differ in their paths.
    pub fn logarithm(
        &self,
        steps: &[Step],
        dimension: f64,
        most: usize,
        watch: &Watch,
    ) -> Option<Logarithm> {
        let lambda = self.expansion.powf(dimension);
        let ends = [1.0 - KNOWN, 1.0 + KNOWN]
            .map(|factor| Rational::try_from(lambda * factor).unwrap_or_default());
        let has_root = |factor: &Polynomial| {
            let value = |x: &Rational| {
                factor
                    .coefficients()
                    .iter()
                    .rev()
                    .fold(Rational::ZERO, |sum, c| sum * x + c)
            };
            value(&ends[0]) * value(&ends[1]) < Rational::ZERO
        };
        let rows = lumped(&self.unit_steps(steps, dimension, watch)?, most)?;
        let factors = factor::irreducible_factors(&characteristic(&rows).squarefree())?;
        let [polynomial] =
            <[_; 1]>::try_from(factors.into_iter().filter(has_root).collect::<Vec<_>>()).ok()?;
        Some(Logarithm {
            lambda,
            polynomial,
            scale: self.clone(),
        })
    }

    /// The successors of each vertex in a strong component with this dimension, where every edge shrinks by just R.
    fn unit_steps(&self, steps: &[Step], dimension: f64, watch: &Watch) -> Option<Vec<Vec<usize>>> {
        let ratios: Vec<f64> = self
            .powers
            .iter()
            .map(|&power| self.expansion.powi(-(power as i32)))
            .collect();
        let mut inner = strong_components(steps);
        let has_dimension = |steps: &Vec<Step>| {
            perron::dimension(&weighted(steps, &ratios), perron::WORK, watch)
                .is_some_and(|own| (own - dimension).abs() < KNOWN)
        };
        inner.sort_by_key(|steps| std::cmp::Reverse(steps.len()));
        let steps = if inner.len() == 1 {
            inner.pop()
        } else {
            inner.into_iter().find(has_dimension)
        }?;
        let mut leaving = vec![Vec::new(); steps.iter().map(|step| step.from + 1).max()?];
        steps.iter().for_each(|step| leaving[step.from].push(step));
        let mut rows = vec![Vec::new(); leaving.len()];
        for from in 0..leaving.len() {
            // An edge that does not shrink gives way to those after it, and one that shrinks more gets vertices on its way.
            let mut open = leaving[from].clone();
            while let Some(step) = open.pop() {
                let Some(piece) = step.piece else {
                    open.extend(&leaving[step.to]);
                    continue;
                };
                let next = (1..self.powers[piece]).fold(step.to, |next, _| {
                    rows.push(vec![next]);
                    rows.len() - 1
                });
                rows[from].push(next);
            }
        }
        Some(rows)
    }
}

/// The factor by which each map changes volume.
pub fn volumes(system: &System) -> Option<Vec<Number>> {
    let form = system.rational_form().filter(|_| system.is_exact())?;
    if form.dimension() == system.dimension() {
        let mut known: FxHashMap<&Matrix, Number> = FxHashMap::default();
        return Some(
            form.maps
                .iter()
                .map(|map| {
                    known
                        .entry(&map.linear)
                        .or_insert_with(|| map.linear.volume().into())
                        .clone()
                })
                .collect(),
        );
    }
    let stated = branch::stated(system).filter(|branches| branch::cost(branches) <= COST)?;
    let branches = if system.definition().projection.is_some() {
        branch::real(system)?
    } else {
        stated
    };
    Some(
        branches
            .iter()
            .map(|branch| branch.map.determinant().abs())
            .collect(),
    )
}

/// The steps within each strong component, with its vertices numbered from 0.
pub fn strong_components(steps: &[Step]) -> Vec<Vec<Step>> {
    let component = branch::component_numbers(steps.iter().map(|step| (step.from, step.to)));
    let mut inner: Vec<Vec<Step>> = vec![Vec::new(); component.len()];
    let mut sizes = vec![0; component.len()];
    let numbers: Vec<usize> = component
        .iter()
        .map(|&own| (sizes[own], sizes[own] += 1).0)
        .collect();
    for step in steps
        .iter()
        .filter(|step| component[step.from] == component[step.to])
    {
        inner[component[step.from]].push(Step {
            from: numbers[step.from],
            to: numbers[step.to],
            ..*step
        });
    }
    inner.retain(|steps| !steps.is_empty());
    inner
}

/// The graph with vertices made one that have equally many edges into each class. That keeps the number
/// of paths of each length, and so the spectral radius.
fn lumped(rows: &[Vec<usize>], most: usize) -> Option<Vec<Vec<usize>>> {
    let (mut classes, mut count) = (vec![0; rows.len()], 1);
    loop {
        let mut known: indexmap::IndexSet<(usize, Vec<usize>)> = indexmap::IndexSet::new();
        let class = |(row, own): (&Vec<usize>, &usize)| {
            let mut successors: Vec<usize> = row.iter().map(|&to| classes[to]).collect();
            successors.sort_unstable();
            known.insert_full((*own, successors)).0
        };
        // Classes are numbered as they first appear, so a round that splits none keeps their numbers.
        classes = rows.iter().zip(&classes).map(class).collect();
        if known.len() == count {
            return Some(
                known
                    .into_iter()
                    .map(|(_, successors)| successors)
                    .collect(),
            );
        }
        count = Some(known.len()).filter(|&count| count <= most)?;
    }
}

/// det(xI − M) without its factors x, by the Faddeev–LeVerrier recursion on a sparse matrix of integers.
fn characteristic(rows: &[Vec<usize>]) -> Polynomial {
    let n = rows.len();
    let (mut coefficients, mut partial) = (vec![IBig::ONE], vec![vec![IBig::ZERO; n]; n]);
    for k in 1..=n {
        (0..n).for_each(|i| partial[i][i] += &coefficients[k - 1]);
        let row = |successors: &Vec<usize>| {
            (0..n)
                .map(|j| successors.iter().map(|&to| &partial[to][j]).sum())
                .collect()
        };
        partial = rows.iter().map(row).collect();
        coefficients.push(-(0..n).map(|i| &partial[i][i]).sum::<IBig>() / IBig::from(k));
    }
    Polynomial::new(
        coefficients
            .into_iter()
            .rev()
            .skip_while(IBig::is_zero)
            .map(Rational::from)
            .collect(),
    )
}
