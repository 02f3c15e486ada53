//! A proof that the attractor holds a continuum: points that stay joined at every level.
//!
//! Take finitely many marked points of the sets, such that each is the image of a marked point in one of
//! the pieces. For each proper neighbour h, claim that some of the marks of A and h(A) are joined within
//! A ∪ h(A). Split the two: the claims on their pieces that touch then join some marks, and any claim that
//! they do not bear out is withdrawn. If all that remain are borne out, each holds by chains of ever smaller
//! pieces, so its marks lie in one component. Two such marks that differ show a continuum in A ∪ h(A), and
//! a finite union of totally disconnected compact sets has none.
//!
//! Claims on pairs let a curve weave between two pieces without end, which no connected subsystem can.

use crate::base::watch::Watch;
use crate::proof::address::Address;
use crate::proof::neighbours::graph::Graph;
use crate::system::System;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The periods of the marks, and the letters before those, in the order in which they are tried.
const MARKS: [(usize, usize); 14] = [
    (1, 1),
    (2, 1),
    (1, 3),
    (3, 1),
    (2, 3),
    (4, 1),
    (3, 3),
    (2, 5),
    (4, 3),
    (6, 1),
    (3, 5),
    (5, 3),
    (4, 5),
    (6, 3),
];

/// How far a search without success got: the most marks that it finished with.
pub struct Tried(pub usize);

/// A point on a continuum. `work` counts the marks that are joined.
pub fn find(graph: &Graph, mut work: usize, watch: &Watch) -> Result<Address, Tried> {
    let mut tried = 0;
    for (period, start) in MARKS {
        let edges = (0..graph.vertices.len())
            .map(|vertex| 1 + graph.edges(vertex).len())
            .sum::<usize>();
        // Claims settle in some dozens of rounds.
        let Some(marks) = Marks::new(&graph.system, period, start, work / edges / 16) else {
            continue;
        };
        let Some(claims) = settled(graph, &marks, &mut work, watch) else {
            break;
        };
        if let Some(address) = distinct(graph, &marks, &claims) {
            return Ok(address);
        }
        tried = tried.max(marks.addresses.iter().map(Vec::len).sum());
    }
    Err(Tried(tried))
}

struct Marks {
    /// For each set.
    addresses: Vec<Vec<Address>>,
    /// For each set and mark, its first piece, and its number among the marks of that piece's set.
    sources: Vec<Vec<(usize, usize)>>,
}

impl Marks {
    /// All points with a period and a start of at most these lengths, unless they are more than `most`.
    fn new(system: &System, period: usize, start: usize, most: usize) -> Option<Self> {
        let pieces = system.pieces();
        let mut all: indexmap::IndexSet<Address> = indexmap::IndexSet::new();
        let mut words: Vec<Vec<usize>> = (0..pieces.len()).map(|piece| vec![piece]).collect();
        for length in 1..=period {
            let is_closed =
                |word: &&Vec<usize>| pieces[word[length - 1]].set == pieces[word[0]].owner;
            let is_primitive = |word: &&Vec<usize>| {
                (1..length).all(|k| length % k != 0 || word[k..] != word[..length - k])
            };
            let periodic = words.iter().filter(is_closed).filter(is_primitive);
            all.extend(periodic.map(|word| Address {
                start: Vec::new(),
                period: word.clone(),
            }));
            let longer = |word: &Vec<usize>| {
                pieces
                    .of(pieces[word[length - 1]].set)
                    .map(|piece| [&word[..], &[piece]].concat())
                    .collect::<Vec<_>>()
            };
            words = words
                .iter()
                .filter(|_| length < period)
                .flat_map(longer)
                .take(most + 1)
                .collect();
            (words.len() <= most).then_some(())?;
        }
        let set_of = |address: &Address| {
            address
                .pieces()
                .next()
                .map_or(0, |piece| pieces[piece].owner)
        };
        let mut next = 0;
        while let Some(address) = all
            .get_index(next)
            .filter(|address| address.start.len() < start)
            .cloned()
        {
            // The period's last piece before it gives a periodic point, which is there already.
            let is_new =
                |piece: &usize| !address.start.is_empty() || address.period.last() != Some(piece);
            let before = (0..pieces.len())
                .filter(|&piece| pieces[piece].set == set_of(&address))
                .filter(is_new);
            all.extend(before.map(|piece| Address {
                start: [&[piece], &address.start[..]].concat(),
                ..address.clone()
            }));
            (all.len() <= most).then_some(())?;
            next += 1;
        }
        let mut addresses = vec![Vec::new(); pieces.set_count()];
        all.iter()
            .for_each(|address| addresses[set_of(address)].push(address.clone()));
        let numbers: FxHashMap<&Address, usize> = addresses
            .iter()
            .flat_map(|of_set| of_set.iter().zip(0..))
            .collect();
        let source = |address: &Address| {
            let mut rest = address.clone();
            let first = if rest.start.is_empty() {
                rest.period.rotate_left(1);
                address.period[0]
            } else {
                rest.start.remove(0)
            };
            (first, numbers[&rest])
        };
        let sources = addresses
            .iter()
            .map(|of_set| of_set.iter().map(source).collect())
            .collect();
        Some(Self { addresses, sources })
    }
}

/// Pairs of marks that are claimed to be joined, each mark with the first of its class. Those of the
/// neighbour are numbered after the reference's.
type Claims = Vec<(u32, u32)>;

/// The greatest family of claims that bears itself out. Claims only ever shrink, so equal counts mean no change.
fn settled(graph: &Graph, marks: &Marks, work: &mut usize, watch: &Watch) -> Option<Vec<Claims>> {
    let count = |vertex: usize| {
        sides(graph, vertex)
            .map(|set| marks.addresses[set].len() as u32)
            .sum::<u32>()
    };
    let mut claims: Vec<Claims> = (0..graph.vertices.len())
        .map(|vertex| (1..count(vertex)).map(|mark| (0, mark)).collect())
        .collect();
    loop {
        let within: Vec<Joined> = (0..graph.system.set_count())
            .map(|set| Joined::within(graph, marks, &claims, set))
            .collect();
        let borne_out = |vertex: usize| borne_out(graph, marks, &claims, &within, vertex);
        let next: Vec<Claims> = (0..claims.len()).into_par_iter().map(borne_out).collect();
        let spent = |vertex: usize| {
            count(vertex) as usize
                + graph
                    .edges(vertex)
                    .iter()
                    .map(|edge| claims[edge.to()].len())
                    .sum::<usize>()
        };
        *work = work.checked_sub((0..claims.len()).map(spent).sum())?;
        let total = |claims: &[Claims]| claims.iter().map(Vec::len).sum::<usize>();
        if total(&next) == total(&claims) {
            return Some(next);
        }
        watch
            .go_on("claims on crossings", total(&next))
            .then_some(())?;
        claims = next;
    }
}

/// The sets whose marks a vertex has: one for an identity, and else two.
fn sides(graph: &Graph, vertex: usize) -> impl Iterator<Item = usize> {
    graph
        .sets(vertex)
        .into_iter()
        .take(if graph.is_identity(vertex) { 1 } else { 2 })
}

/// The marks of all pieces of one set, parted into the classes that the claims join within that set.
struct Joined {
    /// Where the marks of each letter start.
    starts: Vec<usize>,
    classes: Vec<u32>,
    count: usize,
}

impl Joined {
    fn within(graph: &Graph, marks: &Marks, claims: &[Claims], set: usize) -> Self {
        let (system, mut starts) = (&graph.system, vec![0]);
        for piece in &system.pieces()[system.pieces_of(set)] {
            starts.push(starts[starts.len() - 1] + marks.addresses[piece.set].len());
        }
        let mut joined = UnionFind::<u32>::new(starts[starts.len() - 1]);
        for edge in graph.edges(set) {
            let [i, j] = edge
                .labels()
                .map(|piece| piece.map_or(0, |piece| usize::from(system.letter(piece))));
            let own = starts[i + 1] - starts[i];
            let node = |mark: u32| {
                (if (mark as usize) < own {
                    starts[i]
                } else {
                    starts[j].wrapping_sub(own)
                })
                .wrapping_add(mark as usize) as u32
            };
            claims[edge.to()]
                .iter()
                .for_each(|&(a, b)| _ = joined.union(node(a), node(b)));
            // Two pieces with one map have the same marks.
            if graph.is_identity(edge.to()) {
                (0..own).for_each(|mark| {
                    _ = joined.union((starts[i] + mark) as u32, (starts[j] + mark) as u32)
                });
            }
        }
        let (mut numbers, mut count) = (vec![u32::MAX; starts[starts.len() - 1]], 0);
        let number = |root: u32| {
            if numbers[root as usize] == u32::MAX {
                (numbers[root as usize], count) = (count as u32, count + 1);
            }
            numbers[root as usize]
        };
        let classes = joined.into_labeling().into_iter().map(number).collect();
        Self {
            starts,
            classes,
            count,
        }
    }
}

/// The claims on a vertex that those on its children bear out.
fn borne_out(
    graph: &Graph,
    marks: &Marks,
    claims: &[Claims],
    within: &[Joined],
    vertex: usize,
) -> Claims {
    let (system, sets) = (&graph.system, graph.sets(vertex));
    // The class of a mark of one side, or of one of its pieces. The neighbour's classes follow the reference's.
    let class = |side: usize, piece: Option<usize>, mark: usize| {
        let (piece, mark) =
            piece.map_or_else(|| marks.sources[sets[side]][mark], |piece| (piece, mark));
        let joined = &within[sets[side]];
        joined.classes[joined.starts[usize::from(system.letter(piece))] + mark]
            + (side * within[sets[0]].count) as u32
    };
    let mut joined = UnionFind::<u32>::new(within[sets[0]].count + within[sets[1]].count);
    for edge in graph
        .edges(vertex)
        .iter()
        .filter(|_| !graph.is_identity(vertex))
    {
        let ([i, j], own) = (
            edge.labels(),
            marks.addresses[graph.sets(edge.to())[0]].len(),
        );
        let node = |mark: u32| {
            (mark as usize)
                .checked_sub(own)
                .map_or_else(|| class(0, i, mark as usize), |mark| class(1, j, mark))
        };
        if graph.is_identity(edge.to()) {
            (0..own).for_each(|mark| _ = joined.union(class(0, i, mark), class(1, j, mark)));
        } else {
            claims[edge.to()]
                .iter()
                .for_each(|&(a, b)| _ = joined.union(node(a), node(b)));
        }
    }
    let all = sides(graph, vertex)
        .zip(0..)
        .flat_map(|(set, side)| (0..marks.addresses[set].len()).map(move |mark| (side, mark)));
    let mut first = vec![u32::MAX; within[sets[0]].count + within[sets[1]].count];
    let claim = |((side, mark), number): ((usize, usize), u32)| {
        let first = &mut first[joined.find_mut(class(side, None, mark)) as usize];
        *first = number.min(*first);
        (*first != number).then_some((*first, number))
    };
    all.zip(0..).filter_map(claim).collect()
}

/// A mark that is joined to a different point, as a point of the first set.
fn distinct(graph: &Graph, marks: &Marks, claims: &[Claims]) -> Option<Address> {
    let (form, maps) = (graph.system.rational_form()?, graph.exact_maps());
    let mut points = FxHashMap::default();
    (0..claims.len()).find_map(|vertex| {
        let (sets, own) = (
            graph.sets(vertex),
            marks.addresses[graph.sets(vertex)[0]].len(),
        );
        let locate = |mark: u32| {
            (mark as usize)
                .checked_sub(own)
                .map_or((0, mark as usize), |mark| (1, mark))
        };
        let mut point = |mark: u32| {
            let (side, mark) = locate(mark);
            let point = points
                .entry((sets[side], mark))
                .or_insert_with(|| marks.addresses[sets[side]][mark].point(form));
            if side == 0 {
                point.clone()
            } else {
                &(&maps[vertex].0 * point) + &maps[vertex].1
            }
        };
        let (side, mark) = locate(
            claims[vertex]
                .iter()
                .find(|&&(a, b)| point(a) != point(b))?
                .0,
        );
        let address = &marks.addresses[sets[side]][mark];
        Some(Address {
            start: [&graph.words_to(vertex)[side][..], &address.start[..]].concat(),
            ..address.clone()
        })
    })
}
