//! The interior: the neighbourhoods that recur for ever, and how often each appears.
//!
//! Enter each subpiece with its share of the natural measure. Neighbourhoods then form a Markov chain. A
//! sheltered piece has one neighbourhood wherever it stands, so every neighbourhood leads to that one, and those
//! that it leads to are the only closed class. Their stationary distribution says how often each appears along
//! almost every word (Bandt).

use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::{Neighbourhood, NeighbourhoodTable};
use crate::proof::open_set::shelter::Shelter;
use crate::zoom::word::Letter;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The frequencies have settled when a round changes them by this in all, and the next would change less.
const SETTLED: f64 = 1e-13;
/// Listing a member of a neighbourhood takes as long as this many products in a round.
const PRODUCTS_PER_MEMBER: usize = 16;
/// Shortest words are sought for so many of the most frequent.
pub const SHOWN: usize = 48;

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
    /// The most frequent, in falling order.
    pub(crate) scenes: Vec<Recurrent>,
}

#[derive(Clone, Debug)]
pub(crate) struct Recurrent {
    pub neighbourhood: Neighbourhood,
    pub frequency: f64,
    /// Of a piece that has it.
    pub word: Vec<Letter>,
}

/// Neighbourhoods in the order of a breadth-first search, each with the one before it and the letter between.
struct Tree {
    known: IndexSet<Neighbourhood, FxBuildHasher>,
    parents: Vec<(usize, Letter)>,
    /// For each that has been left, where its letters lead.
    successors: Vec<Box<[u32]>>,
}

impl Tree {
    fn new(root: Neighbourhood) -> Self {
        Self {
            known: [root].into_iter().collect(),
            parents: vec![(0, 0)],
            successors: Vec::new(),
        }
    }

    /// Leaves the next neighbourhood, and returns the members that it listed; `None` if all have been left.
    fn grow(&mut self, neighbourhood_table: &NeighbourhoodTable) -> Option<usize> {
        let (from, mut spent) = (self.successors.len(), 0);
        let own = self.known.get_index(from)?.clone();
        let successors = neighbourhood_table.letters(&own).map(|letter| {
            let (index, is_new) = self
                .known
                .insert_full(neighbourhood_table.step(&own, letter));
            self.parents.extend(is_new.then_some((from, letter)));
            spent += 4 + self.known[index].len();
            index as u32
        });
        let successors = successors.collect();
        self.successors.push(successors);
        Some(spent)
    }

    fn word(&self, index: usize) -> Vec<Letter> {
        let trail = std::iter::successors(Some(index), |&index| Some(self.parents[index].0))
            .take_while(|&index| index != 0);
        let mut word: Vec<Letter> = trail.map(|index| self.parents[index].1).collect();
        word.reverse();
        word
    }
}

impl Interior {
    /// `shares` are each piece's of its set, and `budget` is in members of neighbourhoods. The error says how far it got.
    pub(crate) fn new(
        (graph, neighbourhood_table): (&Graph, &NeighbourhoodTable),
        shelter: &Shelter,
        shares: &[f64],
        budget: usize,
        watch: &Watch,
    ) -> Result<Self, String> {
        let to_shelter: Vec<Letter> = shelter
            .pieces
            .iter()
            .map(|&piece| graph.system.letter(piece))
            .collect();
        let mut class = Tree::new(
            to_shelter
                .iter()
                .fold(NeighbourhoodTable::start(), |own, &letter| {
                    neighbourhood_table.step(&own, letter)
                }),
        );
        let mut spent = 0;
        while let Some(members) = class.grow(neighbourhood_table) {
            spent += members;
            if spent > budget
                || class.successors.len().is_multiple_of(256)
                    && !watch.go_on("recurring neighbourhoods", class.known.len())
            {
                return Err(format!(
                    "more than {} neighbourhoods recur",
                    class.known.len()
                ));
            }
        }
        let count = class.known.len();
        let chances = |from: usize| &shares[graph.system.pieces_of(class.known[from][0] as usize)];
        let frequencies = stationary(
            &class.successors,
            chances,
            PRODUCTS_PER_MEMBER * budget,
            watch,
        )
        .ok_or_else(|| {
            format!("{count} neighbourhoods recur, but their frequencies have not settled")
        })?;

        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| (frequencies[b] as f32).total_cmp(&(frequencies[a] as f32)));
        order.truncate(SHOWN);
        let mut words: FxHashMap<usize, Vec<Letter>> = FxHashMap::default();
        let (mut from_top, mut spent) = (Tree::new(NeighbourhoodTable::start()), 0);
        while words.len() < order.len() && spent < budget / 4 && !watch.stopped() {
            let index = from_top.successors.len();
            let Some(members) = from_top.grow(neighbourhood_table) else {
                break;
            };
            let shown = class
                .known
                .get_index_of(&from_top.known[index])
                .filter(|own| order.contains(own));
            words.extend(shown.map(|own| (own, from_top.word(index))));
            spent += members;
        }
        let scene = |index: usize| Recurrent {
            neighbourhood: class.known[index].clone(),
            frequency: frequencies[index],
            word: words
                .remove(&index)
                .unwrap_or_else(|| [&to_shelter[..], &class.word(index)].concat()),
        };
        Ok(Self {
            neighbourhoods: count,
            mean_neighbours: class
                .known
                .iter()
                .zip(&frequencies)
                .map(|(own, p)| (own.len() - 1) as f64 * p)
                .sum(),
            scenes: order.into_iter().map(scene).collect(),
        })
    }
}

/// The stationary distribution of a chain with one class. Each state in turn hands most of its mass on, and the
/// flow through it is counted: that is Gauss and Seidel's method, damped so that no period can swing.
fn stationary<'a>(
    successors: &[Box<[u32]>],
    chances: impl Fn(usize) -> &'a [f64],
    mut work: usize,
    watch: &Watch,
) -> Option<Vec<f64>> {
    let (n, edges) = (
        successors.len(),
        successors.iter().map(|row| row.len()).sum::<usize>(),
    );
    let (mut waiting, mut flow) = (vec![1.0 / n as f64; n], vec![0.0; n]);
    loop {
        work = work.checked_sub(edges).filter(|_| !watch.stopped())?;
        let mut change = 0.0;
        for from in 0..n {
            let leaving = 0.9 * waiting[from];
            waiting[from] -= leaving;
            successors[from]
                .iter()
                .zip(chances(from))
                .for_each(|(&to, chance)| waiting[to as usize] += leaving * chance);
            change += (leaving - std::mem::replace(&mut flow[from], leaving)).abs();
        }
        let total: f64 = flow.iter().sum();
        if change < SETTLED * total {
            return Some(flow.into_iter().map(|own| own / total).collect());
        }
    }
}
