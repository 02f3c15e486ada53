//! Text on a picture.

use crate::algebra::affine::Point;

/// Text at a point of the view.
#[derive(Clone)]
pub struct Label {
    pub point: Point,
    pub text: String,
    pub selected: bool,
}

/// Moves each label to the nearest place where it covers no earlier one. A character has this size in the view.
pub fn spread(labels: &mut [Label], [wide, tall]: [f64; 2]) {
    // A label moves by at most so many of its own widths and heights. If no place is free, it stays.
    const REACH: i32 = 4;
    // Labels that are exactly one width apart must count as apart, whatever the rounding.
    const NEARLY: f64 = 0.99;
    let mut moves: Vec<(i32, i32)> = (-REACH..=REACH)
        .flat_map(|x| (-REACH..=REACH).map(move |y| (x, y)))
        .collect();
    // A move up or down counts double. Among equals, those to the right come first.
    moves.sort_by_key(|&(x, y)| (x * x + 2 * y * y, -x, y));
    let longest = labels
        .iter()
        .map(|label| label.text.len())
        .max()
        .unwrap_or(0);
    let width = wide * (1 + longest) as f64;
    for k in 0..labels.len() {
        let is_free = |point: &Point| {
            labels[..k].iter().all(|other| {
                (other.point.x - point.x).abs() > NEARLY * width
                    || (other.point.y - point.y).abs() > NEARLY * tall
            })
        };
        let mut places = moves.iter().map(|&(x, y)| {
            labels[k].point + Point::new(f64::from(x) * width, f64::from(y) * tall, 0.0)
        });
        labels[k].point = places.find(is_free).unwrap_or(labels[k].point);
    }
}
