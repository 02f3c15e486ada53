//! Is a plane tile a disk? By a theorem of Luo, Rao and Tan it is just if its interior is connected.
//!
//! Take the tile with all its neighbours in one place, and split them. A piece of the tile that touches
//! no piece of a neighbour lies in the interior. Let c be such a piece.
//!
//! - If chains of such pieces join c to each f_i(c), then the interior has a component that holds every
//!   f_w(c). These come near all its points, so there is no other. The tile is a disk.
//! - If a closed chain of the neighbours' pieces winds round one such piece and not round another, the two
//!   lie in different components. The tile is no disk.
//!
//! One of the two shows at some level. Only the pieces along the boundary need be split further.

use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::base::watch::Watch;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::patch::PlacedPatch;
use crate::proof::open_set::shelter::Shelter;
use crate::system::bounds::Bounds;
use crate::zoom::step::SAME_SIZE;
use petgraph::unionfind::UnionFind;

/// A piece takes part in a closed chain only if both points are this many of its radii from its centre. Two
/// pieces that touch then lie in a convex set without the points, and the angle between their centres is small.
const CLEARANCE: f64 = 4.0;
/// The error of a piece in doubles is taken for this many times that of the bounds. It comes from the
/// flag, which is worked out in full, and from a word below that.
const ERRORS: f64 = 1024.0;
/// So many components are held against the first, at each level.
const COMPARED: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Neighbour,
    Boundary,
    /// In the interior, and part of the piece with this number, the first that was found there.
    Interior(u32),
}

/// Whether the first set's interior is connected, or else the level that was reached. `budget` is in links of pieces.
pub fn is_disk(
    graph: &Graph,
    shelter: &Shelter,
    mut budget: usize,
    watch: &Watch,
) -> Result<bool, usize> {
    let system = graph.system.standard();
    let bounds = Bounds::new(system).ok().flatten().ok_or(0_usize)?;
    let mut band = surrounded(graph, shelter).ok_or(0_usize)?;
    if system.set_count() > 1 && graph.connected() != Some(true) {
        return Err(0);
    }
    let least = system
        .pieces()
        .iter()
        .map(|piece| affine::mean_ratio(&piece.map.linear, Ambient::Plane))
        .fold(1.0, f64::min);
    // A point of each interior piece, the pairs of those that touch, and how many of them must be joined.
    let (mut points, mut pairs): (Vec<Point>, Vec<(u32, u32)>) = Default::default();
    let (mut first_size, mut wanted) = (None, None);
    for level in 1.. {
        budget = budget
            .checked_sub(band.patch.links.len() * system.pieces().len())
            .ok_or(level - 1)?;
        band.split(graph, system.pieces())
            .filter(|_| watch.go_on("levels along the boundary", level))
            .ok_or(level)?;
        let mut exposed = vec![false; band.parts.len()];
        band.patch
            .pairs()
            .filter(|&(_, to)| band.carried[to] == Side::Neighbour)
            .for_each(|(from, _)| exposed[from] = true);
        for piece in (0..exposed.len()).filter(|&piece| !exposed[piece]) {
            if band.carried[piece] == Side::Boundary {
                band.carried[piece] = Side::Interior(points.len() as u32);
                points.push(
                    band.parts[piece]
                        .map
                        .apply(&bounds.extents[band.parts[piece].set].point),
                );
                first_size =
                    first_size.or((band.parts[piece].set == 0).then_some(band.sizes[piece]));
            }
        }
        let mut kept: Vec<bool> = band
            .carried
            .iter()
            .map(|&side| side == Side::Boundary)
            .collect();
        for (from, to) in band.patch.pairs() {
            match (band.carried[from], band.carried[to]) {
                (Side::Interior(a), Side::Interior(b)) if a < b => pairs.push((a, b)),
                (_, Side::Boundary) => kept[from] = true,
                _ => {}
            }
        }
        band.retain(&kept);
        // Once no piece is larger than an f_i(c), the interior pieces so far cover those.
        let largest = band.sizes.iter().copied().fold(0.0, f64::max);
        wanted = wanted.or(first_size
            .filter(|size| largest <= size * least * SAME_SIZE)
            .map(|_| points.len()));

        let mut joined = UnionFind::<u32>::new(points.len());
        pairs.retain(|&(a, b)| joined.union(a, b));
        let mut seen = rustc_hash::FxHashSet::default();
        let apart: Vec<usize> = (0..wanted.unwrap_or(points.len()))
            .filter(|&k| seen.insert(joined.find_mut(k as u32)))
            .collect();
        if wanted.is_some() && apart.len() == 1 {
            return Ok(true);
        }
        if apart
            .iter()
            .skip(1)
            .take(COMPARED)
            .any(|&other| separates(&band, &bounds, [points[0], points[other]]))
        {
            return Ok(false);
        }
    }
    unreachable!("the budget ends the levels")
}

/// The tile at standard size with the neighbours that its shelter has, which cover all of its boundary.
fn surrounded(graph: &Graph, shelter: &Shelter) -> Option<PlacedPatch<Side>> {
    let system = graph.system.standard();
    let (mut patch, mut letters) = (
        PlacedPatch::whole(graph, Side::Boundary),
        shelter.pieces.iter().peekable(),
    );
    let reference = |patch: &PlacedPatch<Side>| {
        patch
            .carried
            .iter()
            .position(|&side| side == Side::Boundary)
    };
    // Larger neighbours are split too, until the reference's turn comes again.
    while letters.peek().is_some() || patch.sizes.iter().any(|&size| size > SAME_SIZE) {
        let before = reference(&patch)?;
        let origins = patch.split(graph, system.pieces())?;
        let entered = letters
            .next_if(|_| {
                origins
                    .iter()
                    .any(|&(parent, k)| parent == before && k.is_some())
            })
            .copied();
        let own = origins
            .iter()
            .position(|&origin| origin == (before, entered))?;
        let mut kept = vec![false; origins.len()];
        patch
            .patch
            .pairs()
            .filter(|&(from, _)| from == own)
            .for_each(|(_, to)| kept[to] = true);
        (patch.carried, kept[own]) = (vec![Side::Neighbour; origins.len()], true);
        patch.carried[own] = Side::Boundary;
        let unit = patch.sizes[own];
        patch.sizes.iter_mut().for_each(|size| *size /= unit);
        patch.retain(&kept);
    }
    let (own, maps, projector) = (
        reference(&patch)?,
        graph.exact_maps_of(system),
        &system.rational_form()?.projector,
    );
    patch.parts[own].map = Affine::identity(Ambient::Plane);
    for link in patch
        .patch
        .links
        .iter()
        .filter(|link| link.from as usize == own)
    {
        let (s, t) = &maps[link.label as usize];
        patch.parts[link.to as usize].map = Affine {
            linear: projector.linear(s).0,
            shift: projector.column(t, 0).0,
        };
    }
    Some(patch)
}

/// Whether the neighbours' pieces separate two points of the interior. They do if the angle under
/// which the two points are seen has no continuous choice on them (Borsuk).
/// Pieces near the points are left out, which can lose a chain but not make one.
fn separates(band: &PlacedPatch<Side>, bounds: &Bounds, [a, b]: [Point; 2]) -> bool {
    let extent = |piece: usize| &bounds.extents[band.parts[piece].set];
    let outside = || (0..band.parts.len()).filter(|&piece| band.carried[piece] == Side::Neighbour);
    let radius = outside()
        .map(|piece| affine::norm(&band.parts[piece].map.linear) * extent(piece).radius)
        .fold(0.0, f64::max);
    let clear = CLEARANCE * (radius + ERRORS * bounds.error);
    let mut angles = vec![None; band.parts.len()];
    for piece in outside() {
        let centre = band.parts[piece].map.apply(&extent(piece).centre);
        let [to_a, to_b] = [centre - a, centre - b];
        angles[piece] = (to_a.norm().min(to_b.norm()) > clear)
            .then(|| to_a.y.atan2(to_a.x) - to_b.y.atan2(to_b.x));
    }
    // Along a link each of the two angles changes by less than π/3, so the whole turns between the doubles are plain.
    let mut links: Vec<Vec<(usize, i32)>> = vec![Vec::new(); angles.len()];
    for (from, to) in band.patch.pairs() {
        if let (Some(before), Some(after)) = (angles[from], angles[to]) {
            links[from].push((
                to,
                ((before - after) / std::f64::consts::TAU).round() as i32,
            ));
        }
    }
    let mut turns: Vec<Option<i32>> = vec![None; angles.len()];
    for start in 0..angles.len() {
        let mut open = vec![(start, turns[start].unwrap_or(0))];
        while let Some((piece, count)) = open.pop() {
            match turns[piece].replace(count) {
                Some(known) if known != count => return true,
                Some(_) => {}
                None => open.extend(links[piece].iter().map(|&(to, more)| (to, count + more))),
            }
        }
    }
    false
}
