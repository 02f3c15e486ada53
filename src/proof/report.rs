//! Everything that `check` says about a system.

use super::address::Address;
use super::dimension::growth::{Logarithm, Scale};
use super::dimension::hausdorff::{self, Facts, Hausdorff};
use super::neighbours::graph::{self, Witness};
use super::neighbours::neighbourhoods::{Densest, NeighbourhoodTable};
use super::open_set::convex;
use super::open_set::reasons;
use super::open_set::verdict::{Evidence, Osc, Verdict};
use super::photo_counts::PhotoCounts;
use super::structure::boundary;
use super::structure::inside::{Finding, Inside};
use super::structure::interior::Interior;
use super::topology::connectedness::Topology;
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::{System, branch};
use crate::zoom::word;

/// For each flag of the budget, the links of clusters and the members of neighbourhoods that may be listed.
/// Each part then takes about as long as the neighbour graph.
const LINKS_PER_FLAG: usize = 40;
const MEMBERS_PER_FLAG: usize = 32;
/// The same for the members of sets of overlapping pieces.
const OVERLAPS_PER_FLAG: usize = 8;
/// A thorough report gives the parts after the verdict this many times their budgets, which fills about a minute.
const THOROUGH: usize = 20;
/// The largest degree of a polynomial that is factored for a dimension, usually and in a thorough report.
const DEGREES: [usize; 2] = [48, 160];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// In flags of the neighbour graph. The other parts' budgets are proportional.
    pub budget: usize,
    pub quick: bool,
    pub thorough: bool,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            budget: graph::DEFAULT_BUDGET,
            quick: false,
            thorough: false,
            seed: 0,
        }
    }
}

impl Settings {
    /// For the parts after the verdict, in flags.
    fn later_budget(&self) -> usize {
        self.budget
            .saturating_mul(if self.thorough { THOROUGH } else { 1 })
    }

    pub fn neighbourhood_budget(&self, neighbourhood_table: &NeighbourhoodTable) -> usize {
        let budget = self.budget.saturating_mul(MEMBERS_PER_FLAG);
        if self.thorough {
            budget.saturating_mul(THOROUGH / 4)
        } else {
            neighbourhood_table.hurried(budget)
        }
    }
}

/// What is known of a system. `None` stands for unknown, or for a notion that does not apply.
///
/// ```
/// let report = scenery::System::from_toml("f = ['z/3', 'z/3 + 1', 'z/3 + 3']")?.check()?;
/// assert_eq!(report.witness, Some([vec![1, 3], vec![2, 1]]));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The similarity dimension, approximately; only for similarities.
    pub dimension: Option<f64>,
    /// The verdict on the open set condition.
    pub osc: Osc,
    /// Two shortest words with the same map, letters counted from 1. Too much volume violates the condition without any.
    pub witness: Option<[Vec<usize>; 2]>,
    /// The number of maps h = f_u⁻¹f_v with h(A) ∩ A ≠ ∅, the identity aside.
    pub proper_neighbours: Option<usize>,
    /// Whether the attractor is connected.
    pub connected: Option<bool>,
    /// Whether the attractor is a Cantor set.
    pub cantor: Option<bool>,
    /// The dimension of the sets where pieces touch, approximately.
    pub boundary_dimension: Option<f64>,
    /// The Hausdorff dimension, approximately, where a theorem gives it.
    pub hausdorff_dimension: Option<f64>,
    /// The neighbourhoods that recur, under the open set condition.
    pub interior: Option<Interior>,
    /// For a plane tile, whether it is a disk, up to bending and stretching.
    pub disk_like: Option<bool>,
    pub(crate) system: System,
    pub(crate) is_quick: bool,
    pub(crate) hausdorff: Option<Hausdorff>,
    /// The Hausdorff dimension and that of the boundary, where they are log λ / log R.
    pub(crate) logarithms: [Option<Logarithm>; 2],
    pub(crate) inside: Option<Inside>,
    pub(crate) disk_reason: Option<String>,
    pub(crate) continuum: Option<Address>,
    /// Whether all maps are similarities, in some basis.
    pub(crate) is_similar: bool,
    pub(crate) osc_reason: String,
    /// Why there is no neighbour graph.
    pub(crate) unfinished: Option<String>,
    pub(crate) cantor_reason: Option<String>,
    pub(crate) densest: Option<Densest>,
    pub(crate) photo: Option<PhotoCounts>,
}

/// What a report was worked out from, for those who go on with it.
pub(crate) struct Workings {
    pub verdict: Verdict,
    pub neighbourhood_table: Option<NeighbourhoodTable>,
}

impl Report {
    /// An interrupted part is unknown.
    pub(crate) fn new(
        system: &System,
        settings: &Settings,
        watch: &Watch,
    ) -> Result<(Self, Workings)> {
        let verdict = Verdict::new(system, settings.budget, watch)?;
        let (osc, graph, ratios) = (
            verdict.evidence.osc(),
            verdict.graph.as_ref().ok(),
            system.similarity_ratios(),
        );
        let is_dust = matches!(verdict.evidence, Evidence::Apart)
            && system.pieces().iter().all(|piece| piece.inverse.is_some());
        let mut report = Self {
            dimension: ratios
                .as_ref()
                .and_then(|ratios| system.pieces().growth_exponent(ratios)),
            osc,
            witness: match &verdict.evidence {
                Evidence::Overlap(Witness(words)) => {
                    Some(words.each_ref().map(|letters| word::numbers(letters)))
                }
                _ => None,
            },
            proper_neighbours: graph
                .map(|graph| graph.proper().len())
                .or(is_dust.then_some(0)),
            connected: None,
            cantor: None,
            boundary_dimension: None,
            hausdorff_dimension: None,
            interior: None,
            disk_like: None,
            system: system.clone(),
            is_quick: settings.quick,
            hausdorff: None,
            logarithms: [None, None],
            inside: None,
            disk_reason: None,
            continuum: None,
            is_similar: ratios.is_some(),
            osc_reason: reasons::of_verdict(system, &verdict, settings.budget),
            unfinished: verdict
                .graph
                .as_ref()
                .err()
                .map(|&why| reasons::of_unfinished(system, why, settings.budget)),
            cantor_reason: None,
            densest: None,
            photo: None,
        };
        if settings.quick {
            return Ok((
                report,
                Workings {
                    verdict,
                    neighbourhood_table: None,
                },
            ));
        }
        let (neighbourhood_table, budget, ratios) = (
            graph.map(NeighbourhoodTable::new),
            settings.later_budget(),
            ratios.as_deref(),
        );
        let topology = || {
            Topology::new(
                system,
                &verdict,
                budget.saturating_mul(LINKS_PER_FLAG),
                watch,
            )
        };
        let inside = || {
            let known = graph
                .zip(neighbourhood_table.as_ref())
                .filter(|_| osc == Osc::Holds);
            known.map(|(graph, neighbourhood_table)| {
                Inside::new(graph, neighbourhood_table, ratios, budget, watch)
            })
        };
        let densest = || {
            neighbourhood_table.as_ref().map(|neighbourhood_table| {
                neighbourhood_table
                    .densest(settings.neighbourhood_budget(neighbourhood_table), watch)
            })
        };
        let photo = || PhotoCounts::new(system, settings.budget, settings.seed, watch);
        let shape = || {
            let topology = topology();
            let has_continuum = topology.cantor == Some(false) && topology.is_more_than_a_point;
            let facts = Facts {
                ratios,
                neighbourhood_table: neighbourhood_table.as_ref(),
                has_continuum,
            };
            (
                topology,
                hausdorff::dimension(
                    system,
                    &verdict,
                    &facts,
                    budget.saturating_mul(OVERLAPS_PER_FLAG),
                    watch,
                ),
            )
        };
        let (topology, hausdorff);
        (
            ((topology, hausdorff), report.inside),
            (report.densest, report.photo),
        ) = rayon::join(
            || rayon::join(shape, inside),
            || rayon::join(densest, photo),
        );
        (
            report.connected,
            report.cantor,
            report.cantor_reason,
            report.continuum,
        ) = (
            topology.connected,
            topology.cantor,
            topology.cantor_reason,
            topology.continuum,
        );
        report.hausdorff = Some(hausdorff);
        report.sum_up(
            system,
            &verdict,
            ratios,
            DEGREES[usize::from(settings.thorough)],
            watch,
        );
        Ok((
            report,
            Workings {
                verdict,
                neighbourhood_table,
            },
        ))
    }

    /// Fills in what follows from the parts.
    fn sum_up(
        &mut self,
        system: &System,
        verdict: &Verdict,
        ratios: Option<&[f64]>,
        degree: usize,
        watch: &Watch,
    ) {
        let scale = ratios.and_then(|ratios| Scale::of(system, ratios));
        let logarithm = |steps: &[_], dimension: f64| {
            scale.as_ref()?.logarithm(steps, dimension, degree, watch)
        };
        if let Some(Hausdorff::Known(dimension, _, steps)) = &mut self.hausdorff {
            self.hausdorff_dimension = Some(*dimension);
            self.logarithms[0] = steps.take().and_then(|steps| logarithm(&steps, *dimension));
        }
        let mut disk = None;
        if let (Some(inside), Ok(graph)) = (&self.inside, &verdict.graph) {
            self.boundary_dimension = ratios.and_then(|_| inside.boundary.dimension());
            let positive = self.boundary_dimension.filter(|&dimension| dimension > 0.0);
            self.logarithms[1] =
                positive.and_then(|dimension| logarithm(&boundary::steps(graph), dimension));
            (self.interior, disk) = (inside.interior.clone().ok(), inside.disk.clone());
        }
        // A tile of several sets may be a polygon, which nothing above can tell.
        let is_open = disk.as_ref().is_some_and(|disk| disk.answer.is_none())
            || matches!(verdict.evidence, Evidence::Convex(_));
        let convex =
            || branch::real(system).and_then(|branches| convex::find(system, &branches, watch));
        if is_open
            && system.dimension() == 2
            && convex().is_some_and(|sets| sets.is_filled && sets.dimension == 2)
        {
            disk = Some(Finding::new(true, "it is a convex polygon"));
        }
        (self.disk_like, self.disk_reason) =
            disk.map_or((None, None), |disk| (disk.answer, Some(disk.reason)));
    }
}
