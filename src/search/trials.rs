//! Trying the systems of a family, and keeping those that pass filters.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::perron;
use crate::algebra::rational::ratio;
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::base::watch::Watch;
use crate::proof::graph::Graph;
use crate::proof::neighbour_search::NeighbourSearch;
use crate::proof::report::{Report, Settings};
use crate::proof::verdict::{Evidence, Osc};
use crate::proof::{boundary, growth};
use crate::system::System;
use crate::system::cube::Symmetry;
use crate::system::definition::Definition;
use crate::system::symmetry::Rosette;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The usual tries of a search, and its flags for each system.
pub const TRIES: u64 = 5000;
pub const BUDGET: usize = 20_000;
/// The members that are tried at once.
const BATCH: usize = 256;
/// Far more than the error of |g| or of a dimension in doubles. It decides only what a search lets pass.
const ROUNDING: f64 = 1e-9;

/// The systems g(A) = ⋃ hⱼ(A) whose digits are a symmetry followed by a shift of a lattice.
/// The first digit has no shift, since moving the origin can bring that about.
pub struct Family {
    expansion: Map,
    symmetries: Vec<Map>,
    /// A basis of the lattice, written like [`Map::shift`].
    basis: Vec<Vec<Number>>,
    maps: usize,
    /// The largest coordinate of a shift in that basis.
    range: usize,
}

impl Family {
    /// `group` is Zn or Dn, whose lattice is that of the nth roots of unity, or `cube` or `cube-turns`.
    pub fn new(g: &Number, group: &str, maps: usize, range: usize) -> Result<Self> {
        if !g.is_exact() || g.value().norm() <= 1.0 + ROUNDING {
            bail!("g must be an exact number of modulus above 1");
        }
        let units = |d: usize| {
            RealMap::scaling(d, &Number::ONE)
                .linear
                .chunks(d)
                .map(<[Number]>::to_vec)
                .collect()
        };
        if let Some(kind @ ("" | "-turns")) = group.strip_prefix("cube") {
            if !g.is_real() {
                bail!("in space, g must be a real number");
            }
            let wanted = Symmetry::all()
                .filter(|a| kind.is_empty() || a.matrix().cast::<f64>().determinant() > 0.0);
            return Ok(Self {
                expansion: RealMap::scaling(3, g).into(),
                symmetries: wanted.map(|a| a.linear().into()).collect(),
                basis: units(3),
                maps,
                range,
            });
        }
        let rosette = Rosette::parse(group)
            .map_err(|e| e.advise("in space the groups are cube and cube-turns"))?;
        let (expansion, symmetries) = (Map::multiplication(g.clone()), rosette.elements());
        // On the square lattice, integer matrices are much quicker than complex numbers.
        if 4 % rosette.turns == 0 && expansion.real().rational().is_some() {
            let symmetries = symmetries
                .iter()
                .map(|symmetry| symmetry.real().into())
                .collect();
            return Ok(Self {
                expansion: expansion.real().into(),
                symmetries,
                basis: units(2),
                maps,
                range,
            });
        }
        let generator = match rosette.turns {
            1 | 2 if g.is_real() => Number::i(),
            1 | 2 => g.clone(),
            turns => Number::root_of_unity(&ratio(1, turns as i64)),
        };
        let Some(degree) = generator.field().map(|field| field.degree()) else {
            bail!(Limit: "the lattice of {group} is past the limit on degrees")
        };
        let basis = std::iter::successors(Some(vec![Number::ONE]), |power| {
            Some(vec![&power[0] * &generator])
        })
        .take(degree)
        .collect();
        Ok(Self {
            expansion,
            symmetries,
            basis,
            maps,
            range,
        })
    }

    /// The digits that there are to choose from.
    fn digits(&self) -> Option<usize> {
        (2 * self.range + 1)
            .checked_pow(self.basis.len() as u32)?
            .checked_mul(self.symmetries.len())
    }

    fn digit(&self, number: usize) -> Map {
        let symmetry = &self.symmetries[number % self.symmetries.len()];
        let mut shift = vec![Number::ZERO; self.basis[0].len()];
        let mut rest = number / self.symmetries.len();
        for vector in &self.basis {
            // The coordinates run 0, 1, −1, 2, …, so that the first digits have no shift.
            let code = (rest % (2 * self.range + 1)) as i64;
            let coordinate = Number::from(if code % 2 == 1 {
                (code + 1) / 2
            } else {
                -code / 2
            });
            shift = shift
                .iter()
                .zip(vector)
                .map(|(x, y)| x + &(y * &coordinate))
                .collect();
            rest /= 2 * self.range + 1;
        }
        symmetry.clone().shifted(shift)
    }

    /// Each member once, as rising numbers of digits.
    fn all(&self, digits: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        let (maps, symmetries) = (self.maps, self.symmetries.len());
        let next = move |member: &Vec<usize>| {
            let k = (0..maps).rfind(|&k| member[k] < digits - maps + k)?;
            Some(
                member[..k]
                    .iter()
                    .copied()
                    .chain(member[k] + 1..)
                    .take(maps)
                    .collect(),
            )
        };
        std::iter::successors(Some((0..self.maps).collect()), next)
            .take_while(move |member| member[0] < symmetries)
    }

    fn random(&self, digits: usize, mut random: Random) -> Vec<usize> {
        let mut member = vec![random.below(self.symmetries.len())];
        while member.len() < self.maps {
            member.extend(Some(random.below(digits)).filter(|digit| !member.contains(digit)));
        }
        member
    }
}

pub struct Filter {
    /// `None` lets both verdicts pass.
    pub osc: Option<Osc>,
    pub connected: Option<bool>,
    pub neighbours: RangeInclusive<usize>,
    pub cantor: Option<bool>,
    pub disk: Option<bool>,
    pub dimension: Option<RangeInclusive<f64>>,
    pub boundary_dimension: Option<RangeInclusive<f64>>,
    pub neighbourhoods: Option<RangeInclusive<usize>>,
    pub mean_neighbours: Option<RangeInclusive<f64>>,
}

impl Filter {
    fn needs_report(&self) -> bool {
        let ranges = [
            &self.dimension,
            &self.boundary_dimension,
            &self.mean_neighbours,
        ];
        self.cantor.or(self.disk).is_some()
            || self.neighbourhoods.is_some()
            || ranges.iter().any(|range| range.is_some())
    }

    /// `None` if nothing speaks against the system, but something that is asked for is unknown.
    fn admits(&self, report: &Report) -> Option<bool> {
        let is = |wanted: Option<bool>, found: Option<bool>| {
            wanted.map_or(Some(true), |wanted| Some(wanted == found?))
        };
        // The ends are included, and a dimension such as 2 is found only to twelve digits.
        let within = |range: &Option<RangeInclusive<f64>>, found: Option<f64>| {
            range.as_ref().map_or(Some(true), |range| {
                Some((range.start() - ROUNDING..=range.end() + ROUNDING).contains(&found?))
            })
        };
        let interior = report.interior.as_ref();
        let answers = [
            is(self.cantor, report.cantor),
            is(
                self.disk,
                report
                    .disk_like
                    .or(report.disk_reason.is_none().then_some(false)),
            ),
            within(&self.dimension, report.hausdorff_dimension),
            within(&self.boundary_dimension, report.boundary_dimension),
            within(
                &self.mean_neighbours,
                interior.map(|interior| interior.mean_neighbours),
            ),
            self.neighbourhoods.as_ref().map_or(Some(true), |range| {
                Some(range.contains(&interior?.neighbourhoods))
            }),
        ];
        if answers.contains(&Some(false)) {
            Some(false)
        } else {
            answers.iter().all(Option::is_some).then_some(true)
        }
    }
}

pub struct Search {
    pub family: Family,
    pub filter: Filter,
    /// The number of random members and their seed; `None` tries all.
    pub random: Option<(u64, u64)>,
    /// In flags, for each system.
    pub budget: usize,
}

pub struct Find {
    pub system: System,
    pub osc: Osc,
    pub neighbours: usize,
    pub connected: Option<bool>,
    pub boundary_dimension: Option<f64>,
    /// Where a filter needed it.
    pub report: Option<Report>,
}

/// A search under way. Its finds come in the order in which they were tried, whatever the number of threads.
pub struct Run {
    search: Arc<Search>,
    members: Box<dyn Iterator<Item = Vec<usize>> + Send>,
    /// The members of a batch that has not been finished, and the trials of one that has.
    batch: Vec<Vec<usize>>,
    trials: std::vec::IntoIter<(Trial, Option<Report>)>,
    seen: FxHashSet<u64>,
    pub tried: usize,
    pub repeats: usize,
    /// Systems for which the budget did not reach to what the filter asks.
    pub undecided: usize,
}

enum Trial {
    Passed(Box<Graph>, Osc),
    Repeated,
    Failed,
    Undecided,
}

impl Run {
    pub fn new(search: Search) -> Result<Self> {
        let search = Arc::new(search);
        let family = &search.family;
        let Some(digits) = family.digits().filter(|&digits| digits >= family.maps) else {
            bail!(
                "that range of shifts gives too few, or too many, different digits for {} maps",
                family.maps
            );
        };
        let room = family
            .expansion
            .approximate()
            .linear
            .column(0)
            .norm()
            .powi(family.expansion.dimension() as i32)
            * (1.0 + ROUNDING);
        if search.filter.osc == Some(Osc::Holds) && family.maps as f64 > room {
            bail!(
                "at most {} maps with this g can satisfy the open set condition; take fewer maps, a larger g, or --osc any",
                room.floor()
            );
        }
        let own = Arc::clone(&search);
        let members: Box<dyn Iterator<Item = Vec<usize>> + Send> = match search.random {
            Some((count, seed)) => Box::new(
                (0..count).map(move |k| own.family.random(digits, Random::stream(seed, k))),
            ),
            None => Box::new(family.all(digits)),
        };
        let (batch, trials, seen) = Default::default();
        Ok(Self {
            search,
            members,
            batch,
            trials,
            seen,
            tried: 0,
            repeats: 0,
            undecided: 0,
        })
    }

    /// After an interruption it can be asked again, and loses nothing.
    pub fn next(&mut self, watch: &Watch) -> Result<Option<Find>> {
        loop {
            watch.tick("systems", self.tried)?;
            let Some((trial, report)) = self.trials.next() else {
                self.batch
                    .extend(self.members.by_ref().take(BATCH - self.batch.len()));
                if self.batch.is_empty() {
                    return Ok(None);
                }
                self.try_batch(&watch.quiet())?;
                continue;
            };
            self.tried += 1;
            match (
                trial,
                report
                    .as_ref()
                    .map_or(Some(true), |report| self.search.filter.admits(report)),
            ) {
                (Trial::Passed(graph, osc), Some(true)) => {
                    return Ok(Some(Find {
                        report,
                        ..Find::new(&graph, osc, watch)
                    }));
                }
                (Trial::Repeated, _) => self.repeats += 1,
                (Trial::Undecided, _) | (_, None) => self.undecided += 1,
                _ => {}
            }
        }
    }

    fn try_batch(&mut self, watch: &Watch) -> Result<()> {
        let (search, mut fresh) = (&self.search, FxHashSet::default());
        let mut trials = self
            .batch
            .par_iter()
            .map(|member| search.try_member(member, watch))
            .collect::<Result<Vec<_>>>()?;
        for trial in &mut trials {
            let print = if let Trial::Passed(graph, _) = trial {
                Some(fingerprint(graph))
            } else {
                None
            };
            if print.is_some_and(|print| self.seen.contains(&print) || !fresh.insert(print)) {
                *trial = Trial::Repeated;
            }
        }
        let report = |trial: &Trial| match trial {
            Trial::Passed(graph, _) if search.filter.needs_report() => {
                let settings = Settings {
                    budget: search.budget,
                    ..Settings::default()
                };
                Report::new(&graph.system, &settings, watch).map(|(report, _)| Some(report))
            }
            _ => Ok(None),
        };
        let reports = trials.par_iter().map(report).collect::<Result<Vec<_>>>()?;
        watch.tick("systems", self.tried)?;
        self.seen.extend(fresh);
        (self.trials, self.batch) = (
            trials
                .into_iter()
                .zip(reports)
                .collect::<Vec<_>>()
                .into_iter(),
            Vec::new(),
        );
        Ok(())
    }
}

impl Search {
    fn try_member(&self, member: &[usize], watch: &Watch) -> Result<Trial> {
        let digits = member.iter().map(|&number| self.family.digit(number));
        let system = System::new(Definition::new(Some(self.family.expansion.clone()), digits))?;
        let mut search = NeighbourSearch::new(&system)?;
        search.run(self.budget, self.filter.osc == Some(Osc::Holds), watch);
        let searched = search.finish();
        let osc = Evidence::of(&searched, watch).osc();
        let wanted = self.filter.osc.is_none_or(|wanted| wanted == osc);
        Ok(match searched.graph {
            Err(_) if wanted || osc == Osc::Unknown => Trial::Undecided,
            Ok(graph)
                if wanted
                    && self.filter.neighbours.contains(&graph.proper().len())
                    && self
                        .filter
                        .connected
                        .is_none_or(|wanted| graph.connected() == Some(wanted)) =>
            {
                Trial::Passed(Box::new(graph), osc)
            }
            _ => Trial::Failed,
        })
    }
}

impl Find {
    fn new(graph: &Graph, osc: Osc, watch: &Watch) -> Self {
        let ratios = graph
            .system
            .similarity_ratios()
            .filter(|_| osc == Osc::Holds);
        Self {
            system: graph.system.clone(),
            osc,
            report: None,
            neighbours: graph.proper().len(),
            connected: graph.connected(),
            boundary_dimension: ratios.and_then(|ratios| {
                perron::dimension(
                    &growth::weighted(&boundary::steps(graph), &ratios),
                    perron::WORK,
                    watch,
                )
            }),
        }
    }
}

/// A hash of the neighbour graph that no renumbering of maps or vertices changes, and so no
/// change of coordinates: vertices and letters are coloured by their surroundings, round by round.
fn fingerprint(graph: &Graph) -> u64 {
    let mix = |parts: [u64; 4]| FxBuildHasher.hash_one(FxBuildHasher.hash_one(parts).swap_bytes());
    let mut vertices: Vec<u64> = (0..graph.vertices.len())
        .map(|vertex| graph.is_identity(vertex).into())
        .collect();
    let mut letters = vec![0u64; graph.system.pieces().len()];
    for _ in 0..6 {
        let (mut next_vertices, mut next_letters) = (vertices.clone(), letters.clone());
        for from in 0..vertices.len() {
            for edge in graph.edges(from) {
                let [i, j] = edge
                    .labels()
                    .map(|label| label.map_or(0, |piece| letters[piece]));
                let colour = mix([vertices[from], i, j, vertices[edge.to()]]);
                next_vertices[from] = next_vertices[from].wrapping_add(colour);
                if let [Some(piece), _] = edge.labels() {
                    next_letters[piece] = next_letters[piece].wrapping_add(colour);
                }
            }
        }
        (vertices, letters) = (next_vertices, next_letters);
    }
    vertices.into_iter().fold(0, u64::wrapping_add)
}
