//! Convex hulls in the plane.

use crate::algebra::affine::Point;

/// An edge of a simplified hull replaces at most this many, which keeps the time linear.
const LONGEST_SKIP: usize = 32;

/// Twice the area of the triangle, positive when it runs counterclockwise.
fn turn(a: &Point, b: &Point, c: &Point) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// Some of the points, whose convex hull comes within `tolerance` of them all (Andrew's monotone chain).
pub fn convex_hull(mut points: Vec<Point>, tolerance: f64) -> Vec<Point> {
    // Adding 0 turns −0 into 0, so that points on the y-axis are ordered by y.
    points.sort_unstable_by(|a, b| {
        (a.x + 0.0)
            .total_cmp(&(b.x + 0.0))
            .then(a.y.total_cmp(&b.y))
    });
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut hull = Vec::new();
    add_simplified(&mut hull, &chain(points.iter()), tolerance);
    add_simplified(&mut hull, &chain(points.iter().rev()), tolerance);
    hull
}

/// The lower half of the hull of points that come from left to right, or the upper half if from right to left.
fn chain<'a>(points: impl Iterator<Item = &'a Point>) -> Vec<Point> {
    let mut chain: Vec<Point> = Vec::new();
    for point in points {
        while matches!(&chain[..], [.., a, b] if turn(a, b, point) <= 0.0) {
            chain.pop();
        }
        chain.push(*point);
    }
    chain
}

/// Adds a chain to the hull, without its last point, and without those within `tolerance` of an edge that passes them.
fn add_simplified(hull: &mut Vec<Point>, chain: &[Point], tolerance: f64) {
    let mut start = 0;
    while start + 1 < chain.len() {
        hull.push(chain[start]);
        let can_reach = |end: &usize| {
            chain[start + 1..*end]
                .iter()
                .all(|p| distance(p, &chain[start], &chain[*end]) <= tolerance)
        };
        // The next point can always be reached.
        start = (start + 1..chain.len())
            .take(LONGEST_SKIP)
            .take_while(can_reach)
            .last()
            .unwrap_or(start + 1);
    }
}

/// The distance from a point to the segment from a to b.
fn distance(point: &Point, a: &Point, b: &Point) -> f64 {
    let along = ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0);
    (point - a - (b - a) * along).norm()
}

/// How far a point lies outside a hull of [`convex_hull`]; 0 if it is inside.
pub fn distance_outside(hull: &[Point], point: &Point) -> f64 {
    let edges = || hull.iter().zip(hull.iter().cycle().skip(1));
    if hull.len() > 2 && edges().all(|(a, b)| turn(a, b, point) >= 0.0) {
        return 0.0;
    }
    let to_edge = |(a, b): (&Point, &Point)| {
        if a == b {
            (point - a).norm()
        } else {
            distance(point, a, b)
        }
    };
    edges().map(to_edge).fold(f64::MAX, f64::min)
}
