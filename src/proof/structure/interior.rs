//! The interior: the neighbourhoods that recur for ever, and how often each appears.
//!
//! Enter each subpiece with its share of the natural measure. Neighbourhoods then form a Markov chain. A
//! shelter has one neighbourhood wherever it stands, so every neighbourhood leads to that one, and those
//! that it leads to are the only closed class. Their stationary distribution says how often each appears along
//! almost every word (Bandt).

use crate::base::budget::{Budget, OverBudget};
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::{self, Listing, Neighbourhood, NeighbourhoodTable};
use crate::proof::open_set::shelter::Shelter;
use crate::proof::{address, volume};
use crate::system::pieces::Pieces;
use crate::zoom::word::Letter;
use rustc_hash::FxHashMap;

/// The frequencies have settled when a round changes them by less than this in all, which is near their rounding.
const FREQUENCIES_SETTLED: f64 = 1e-13;
/// In a round each state hands on this part of its mass. The rest stays, so that no period can swing.
const HANDED_ON: f64 = 0.9;
/// Listing a member of a neighbourhood takes as long as this many products in a round.
const PRODUCTS_PER_MEMBER: usize = 16;
/// The masses of several sets have settled when they all grow by one factor, to within this.
const MASSES_SETTLED: f64 = 1e-11;
/// They are given up after so many rounds.
const MASS_ROUNDS: usize = 20_000;
/// So many of the most frequent neighbourhoods are kept with their words. They fill one sheet of pictures.
const SHOWN: usize = 48;
/// Their shortest words are only a convenience, so the search for those gets the budget divided by this.
const WORD_SEARCH_DIVISOR: usize = 4;

/// The neighbourhoods that recur.
///
/// ```
/// let interior = scenery::System::load("carpet")?.check()?.interior.unwrap();
/// assert_eq!(interior.neighbourhoods, 30);
/// assert!((interior.mean_neighbours - 216.0 / 35.0).abs() < 1e-9);
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interior {
    /// How many there are.
    pub neighbourhoods: usize,
    /// The number of pieces that touch a typical deep piece, on average.
    pub mean_neighbours: f64,
    /// The most frequent neighbourhoods, in falling order.
    pub(crate) most_frequent: Vec<Recurrent>,
}

#[derive(Clone, Debug)]
pub(crate) struct Recurrent {
    pub neighbourhood: Neighbourhood,
    pub frequency: f64,
    /// The word of a piece that has this neighbourhood.
    pub word: Vec<Letter>,
}

impl Interior {
    /// `budget` is in members of neighbourhoods. The error says how far the search got.
    pub(super) fn new(
        graph: &Graph,
        table: &NeighbourhoodTable,
        shelter: &Shelter,
        budget: usize,
        watch: &Watch,
    ) -> Result<Self, String> {
        let pieces = graph.system.pieces();
        let shares = shares(pieces).ok_or("the masses of the sets have not settled")?;
        let to_shelter = address::letters(&graph.system, &shelter.pieces);
        let mut sheltered = NeighbourhoodTable::start();
        for &letter in &to_shelter {
            sheltered = table.step(&sheltered, letter);
        }
        let chain = Chain::below(sheltered, table, Budget::new(budget), watch)?;
        let class = &chain.listing.known;
        let count = class.len();
        let products = Budget::new(budget.saturating_mul(PRODUCTS_PER_MEMBER));
        let Ok(frequencies) = chain.stationary(pieces, &shares, products, watch) else {
            return Err(format!(
                "{count} neighbourhoods recur, but their frequencies have not settled"
            ));
        };

        // Frequencies that are equal but for rounding agree as f32, and so keep the order of the listing.
        let mut shown: Vec<usize> = (0..count).collect();
        shown.sort_by(|&a, &b| (frequencies[b] as f32).total_cmp(&(frequencies[a] as f32)));
        shown.truncate(SHOWN);
        let for_words = Budget::new(budget / WORD_SEARCH_DIVISOR);
        let mut shortest = chain.shortest_words(&shown, table, for_words, watch);
        let recurrent = |index: usize| Recurrent {
            neighbourhood: class[index].clone(),
            frequency: frequencies[index],
            // Where no shortest word was found, the longer one through the shelter serves.
            word: shortest
                .remove(&index)
                .unwrap_or_else(|| [&to_shelter[..], &chain.listing.word(index)].concat()),
        };
        Ok(Self {
            neighbourhoods: count,
            mean_neighbours: class
                .iter()
                .zip(&frequencies)
                .map(|(own, frequency)| neighbourhoods::touching(own) as f64 * frequency)
                .sum(),
            most_frequent: shown.into_iter().map(recurrent).collect(),
        })
    }
}

/// The closed class of the Markov chain.
struct Chain {
    listing: Listing,
    /// For each neighbourhood of the listing and each letter, the index that it leads to.
    successors: Vec<Box<[u32]>>,
}

impl Chain {
    /// Lists all neighbourhoods that one leads to. The error says how far that got.
    fn below(
        root: Neighbourhood,
        table: &NeighbourhoodTable,
        mut budget: Budget,
        watch: &Watch,
    ) -> Result<Self, String> {
        let mut listing = Listing::new(root);
        let mut successors = Vec::new();
        let mut row = Vec::new();
        while !listing.is_complete() {
            row.clear();
            listing.expand_next(table, &mut budget, |child| row.push(child as u32));
            successors.push(row.as_slice().into());
            if budget.check().is_err() || !listing.go_on("recurring neighbourhoods", watch) {
                let count = listing.known.len();
                return Err(format!("more than {count} neighbourhoods recur"));
            }
        }
        Ok(Self {
            listing,
            successors,
        })
    }

    /// The stationary distribution, where each piece is entered with its share. Each state in turn hands most of
    /// its mass on, and the flow through it is counted: that is Gauss and Seidel's method, damped.
    fn stationary(
        &self,
        pieces: &Pieces,
        shares: &[f64],
        mut products: Budget,
        watch: &Watch,
    ) -> Result<Vec<f64>, OverBudget> {
        let n = self.successors.len();
        let edges: usize = self.successors.iter().map(|row| row.len()).sum();
        let mut masses = vec![1.0 / n as f64; n];
        let mut flows = vec![0.0; n];
        while !watch.stopped() {
            products.spend(edges)?;
            let mut change = 0.0;
            for from in 0..n {
                let flow = HANDED_ON * masses[from];
                masses[from] -= flow;
                let set = neighbourhoods::set_of(&self.listing.known[from]);
                for (&to, share) in self.successors[from].iter().zip(&shares[pieces.of(set)]) {
                    masses[to as usize] += flow * share;
                }
                change += (flow - flows[from]).abs();
                flows[from] = flow;
            }
            let total: f64 = flows.iter().sum();
            if change < FREQUENCIES_SETTLED * total {
                return Ok(flows.into_iter().map(|flow| flow / total).collect());
            }
        }
        Err(OverBudget)
    }

    /// Shortest words from the whole attractor to the neighbourhoods with these indices, as far as the budget finds them.
    fn shortest_words(
        &self,
        wanted: &[usize],
        table: &NeighbourhoodTable,
        mut budget: Budget,
        watch: &Watch,
    ) -> FxHashMap<usize, Vec<Letter>> {
        let mut words = FxHashMap::default();
        let mut from_top = Listing::new(NeighbourhoodTable::start());
        while words.len() < wanted.len()
            && !from_top.is_complete()
            && budget.left() > 0
            && !watch.stopped()
        {
            let next = from_top.expanded();
            if let Some(index) = self.listing.known.get_index_of(&from_top.known[next])
                && wanted.contains(&index)
            {
                words.insert(index, from_top.word(next));
            }
            from_top.expand_next(table, &mut budget, |_| {});
        }
        words
    }
}

/// Each piece's share of its set under the natural measure: its ratio to the power of the dimension, times
/// the mass of the set that it is a copy of. A self-affine map has the ratio of its area or volume.
fn shares(pieces: &Pieces) -> Option<Vec<f64>> {
    let ratios = volume::mean_ratios(pieces);
    let exponent = pieces.growth_exponent(&ratios)?;
    let weights: Vec<f64> = ratios.iter().map(|ratio| ratio.powf(exponent)).collect();
    // The masses are an eigenvector of the weights. Each round goes halfway to their image, so that no period can swing.
    let mut masses = vec![1.0; pieces.set_count()];
    for _ in 0..MASS_ROUNDS {
        let mass_of_piece = |k: usize| weights[k] * masses[pieces[k].set];
        let sums: Vec<f64> = (0..masses.len())
            .map(|set| pieces.of(set).map(mass_of_piece).sum())
            .collect();
        let growth = |set: usize| sums[set] / masses[set];
        if (0..masses.len()).all(|set| (growth(set) - growth(0)).abs() < MASSES_SETTLED) {
            let share = |k: usize| mass_of_piece(k) / sums[pieces[k].owner];
            return Some((0..pieces.len()).map(share).collect());
        }
        for (mass, sum) in masses.iter_mut().zip(sums) {
            *mass = (*mass + sum) / 2.0;
        }
    }
    None
}
