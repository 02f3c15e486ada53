//! Lines and triangles as pixels.

use super::size::Size;

/// A line that rises by fewer pixels than this counts as level, so that nothing is divided by 0.
const LEVEL: f64 = 1e-9;
/// The squared length of a line counts as at least this, for the same reason.
const LEAST_SQUARED_LENGTH: f64 = 1e-18;
/// A triangle is widened by this part, so that rounding leaves no gap along an edge that two of them share.
const EDGE_TOLERANCE: f64 = 1e-9;

/// The nearest whole number to one from 0 to 2²³. Added to 2²³ it stands in the low bits, and so is converted without a
/// branch, which vectorises.
#[inline(always)]
pub fn whole(x: f32) -> u32 {
    const BITS: u32 = 23;
    (x + (1 << BITS) as f32).to_bits() & ((1 << BITS) - 1)
}

/// The pixels from `low` to `high` that lie within 0..`count`.
fn span(low: f64, high: f64, count: usize) -> std::ops::Range<usize> {
    low.max(0.0) as usize..((high + 1.0).max(0.0) as usize).min(count)
}

/// Calls `plot` with the column, row, part of the way, and coverage of each pixel of a line.
pub fn line(
    from: [f64; 2],
    to: [f64; 2],
    width: f64,
    size: Size,
    mut plot: impl FnMut(usize, usize, f64, f32),
) {
    let dx = to[0] - from[0];
    let dy = to[1] - from[1];
    // A pixel whose centre is this far from the middle of the line is just not covered.
    let reach = width / 2.0 + 0.5;
    let top = from[1].min(to[1]) - reach;
    let bottom = from[1].max(to[1]) + reach;
    for y in span(top, bottom, size.height) {
        // Only the stretch of the line between these parts of the way comes within reach of the row.
        let ways = if dy.abs() < LEVEL {
            [0.0, 1.0]
        } else {
            [-reach, reach].map(|rim| ((y as f64 + 0.5 + rim - from[1]) / dy).clamp(0.0, 1.0))
        };
        let [a, b] = ways.map(|way| from[0] + way * dx);
        for x in span(a.min(b) - reach, a.max(b) + reach, size.width) {
            let px = x as f64 + 0.5 - from[0];
            let py = y as f64 + 0.5 - from[1];
            let squared_length = (dx * dx + dy * dy).max(LEAST_SQUARED_LENGTH);
            let way = ((px * dx + py * dy) / squared_length).clamp(0.0, 1.0);
            let coverage = reach - (px - way * dx).hypot(py - way * dy);
            if coverage > 0.0 {
                plot(x, y, way, coverage.min(1.0) as f32);
            }
        }
    }
}

/// Calls `plot` with the column, row and height of each pixel whose centre lies in a triangle.
pub fn triangle([a, b, c]: [[f64; 3]; 3], size: Size, mut plot: impl FnMut(usize, usize, f64)) {
    // This is twice the signed area of the triangle of p, q and (x, y).
    let area = |p: [f64; 3], q: [f64; 3], x: f64, y: f64| {
        (q[0] - p[0]) * (y - p[1]) - (q[1] - p[1]) * (x - p[0])
    };
    let whole = area(a, b, c[0], c[1]);
    let range = |axis: usize, count| {
        span(
            a[axis].min(b[axis]).min(c[axis]),
            a[axis].max(b[axis]).max(c[axis]),
            count,
        )
    };
    for y in range(1, size.height) {
        for x in range(0, size.width) {
            // These are the barycentric coordinates of the pixel's centre.
            let shares = [(b, c), (c, a), (a, b)]
                .map(|(p, q)| area(p, q, x as f64 + 0.5, y as f64 + 0.5) / whole);
            if shares.iter().all(|&share| share >= -EDGE_TOLERANCE) {
                plot(x, y, shares[0] * a[2] + shares[1] * b[2] + shares[2] * c[2]);
            }
        }
    }
}
