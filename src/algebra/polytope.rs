//! Convex polytopes of the line, the plane and space, in exact numbers.

use super::map::dot;
use super::number::Number;
use super::subspace::{self, Subspace};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// The points x with normal·x < offset.
#[derive(Clone, Debug)]
pub struct HalfSpace {
    pub normal: Vec<Number>,
    pub offset: Number,
}

impl HalfSpace {
    /// `Less` inside, `Equal` on the boundary. The test costs one unit of work.
    pub fn side(&self, point: &[Number], work: &mut usize) -> Option<Ordering> {
        *work = work.checked_sub(1)?;
        (&dot(&self.normal, point) - &self.offset).sign()
    }
}

/// A convex hull with interior points. Its surface is cut into simplices, so a face may stand several times.
#[derive(Clone, Debug)]
pub struct Polytope {
    points: Vec<Vec<Number>>,
    /// Each with the numbers of its corners, in rising order.
    facets: Vec<(Vec<usize>, HalfSpace)>,
    inner_point: Vec<Number>,
}

impl Polytope {
    /// The simplex on the first of these points that span the space, if any do.
    pub fn simplex(points: &[Vec<Number>], work: &mut usize) -> Option<Self> {
        let (first, mut span) = (points.first()?, Subspace::default());
        let is_new = |point: &&Vec<Number>| {
            span.extend(
                &point
                    .iter()
                    .zip(first)
                    .map(|(x, y)| x - y)
                    .collect::<Vec<_>>(),
            )
        };
        let corners: Vec<_> = [first]
            .into_iter()
            .chain(points.iter().filter(is_new))
            .cloned()
            .collect();
        let count = Some(corners.len()).filter(|&count| count == first.len() + 1)?;
        let weights = vec![Number::ratio(1, count as i64); count];
        let inner_point = (0..first.len())
            .map(|k| dot(corners.iter().map(|corner| &corner[k]), &weights))
            .collect();
        let mut simplex = Self {
            points: corners,
            facets: Vec::new(),
            inner_point,
        };
        for opposite in 0..count {
            simplex.add_facet(
                (0..count).filter(|&corner| corner != opposite).collect(),
                work,
            )?;
        }
        Some(simplex)
    }

    fn add_facet(&mut self, corners: Vec<usize>, work: &mut usize) -> Option<()> {
        let base = &self.points[corners[0]];
        let edge = |&corner: &usize| {
            self.points[corner]
                .iter()
                .zip(base)
                .map(|(x, y)| x - y)
                .collect()
        };
        let normal = subspace::cofactors(&corners[1..].iter().map(edge).collect::<Vec<_>>());
        let mut half = HalfSpace {
            offset: dot(&normal, base),
            normal,
        };
        if half.side(&self.inner_point, work)?.is_gt() {
            half = HalfSpace {
                normal: half.normal.iter().map(|x| -x).collect(),
                offset: -&half.offset,
            };
        }
        self.facets.push((corners, half));
        Some(())
    }

    /// Grows to hold a point, and says whether it had to. The facets that the point sees give way to
    /// the cone from the point to their rim.
    pub fn include(&mut self, point: &[Number], work: &mut usize) -> Option<bool> {
        let mut ridges: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        for (corners, half) in std::mem::take(&mut self.facets) {
            if half.side(point, work)?.is_le() {
                self.facets.push((corners, half));
                continue;
            }
            (0..corners.len()).for_each(|k| {
                *ridges
                    .entry([&corners[..k], &corners[k + 1..]].concat())
                    .or_default() += 1
            });
        }
        if ridges.is_empty() {
            return Some(false);
        }
        self.points.push(point.to_vec());
        for (ridge, _) in ridges.into_iter().filter(|&(_, seen)| seen == 1) {
            self.add_facet([ridge, vec![self.points.len() - 1]].concat(), work)?;
        }
        Some(true)
    }

    /// Points whose hull it is. Some may lie inside an edge or a face.
    pub fn vertices(&self) -> Vec<&Vec<Number>> {
        let used: std::collections::BTreeSet<usize> = self
            .facets
            .iter()
            .flat_map(|(corners, _)| corners)
            .copied()
            .collect();
        used.into_iter().map(|k| &self.points[k]).collect()
    }

    /// Its interior is their intersection.
    pub fn half_spaces(&self) -> impl Iterator<Item = &HalfSpace> {
        self.facets.iter().map(|(_, half)| half)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hull_of_a_grid_is_its_cube_in_every_dimension() {
        for d in 1..=3_u32 {
            let point = |code: i64, base: i64, from: i64| {
                (0..d).map(move |k| code / base.pow(k) % base + from)
            };
            // This order starts in the middle, and meets many points that lie in the plane of a face.
            let grid: Vec<Vec<Number>> = (0..4_i64.pow(d))
                .map(|k| {
                    point((k * 7 + 21) % 4_i64.pow(d), 4, 0)
                        .map(Number::from)
                        .collect()
                })
                .collect();
            let work = &mut 1_000_000;
            let mut hull = Polytope::simplex(&grid, work).unwrap();
            grid.iter()
                .for_each(|point| assert!(hull.include(point, work).is_some()));
            for code in 0..6_i64.pow(d) {
                let probe: Vec<Number> = point(code, 6, -1).map(Number::from).collect();
                let side = hull
                    .half_spaces()
                    .map(|half| half.side(&probe, work).unwrap())
                    .max();
                assert_eq!(
                    side,
                    point(code, 6, -1).map(|x| (2 * x - 3).abs().cmp(&3)).max()
                );
            }
        }
    }
}
