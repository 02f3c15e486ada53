//! Convex hulls in the plane.

use crate::algebra::affine::Point;

/// Twice the area of the triangle, positive when it runs counterclockwise.
fn turn(a: &Point, b: &Point, c: &Point) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// Some of the points, whose convex hull comes within `tolerance` of them all (Andrew's monotone chain).
pub fn convex_hull(mut points: Vec<Point>, tolerance: f64) -> Vec<Point> {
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
    for _ in 0..2 {
        let mut chain: Vec<Point> = Vec::new();
        for point in &points {
            while matches!(&chain[..], [.., a, b] if turn(a, b, point) <= 0.0) {
                chain.pop();
            }
            chain.push(*point);
        }
        let mut start = 0;
        while start + 1 < chain.len() {
            hull.push(chain[start]);
            let spans = |end: &usize| {
                chain[start + 1..*end]
                    .iter()
                    .all(|p| distance(p, &chain[start], &chain[*end]) <= tolerance)
            };
            start = (start + 1..chain.len())
                .take(32)
                .take_while(spans)
                .last()
                .unwrap_or(start + 1);
        }
        points.reverse();
    }
    hull
}

/// From a point to a segment.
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
