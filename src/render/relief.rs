//! Light on a picture of which only the heights are known. Fractals have no normals, so slopes and
//! shadows are both read off the heights.

use super::image::Size;

/// For each pixel, how far the nearest thing stands towards the viewer, in pixels; −∞ where there is none.
pub struct Relief<'a> {
    heights: &'a [f32],
    size: Size,
    /// Where to look for things that shade a pixel, with their distances.
    probes: Vec<([isize; 2], f32)>,
    step: isize,
}

impl<'a> Relief<'a> {
    pub fn new(heights: &'a [f32], size: Size) -> Self {
        let probe = |k: usize| {
            // A spiral at the golden angle, scaled with the picture.
            let (distance, angle) =
                (1.0 + size.unit() as f32 * 0.11 * ((k as f32 + 0.5) / 16.0).powi(2), 2.399_963 * k as f32);
            ([libm::cosf(angle), libm::sinf(angle)].map(|x| (x * distance).round() as isize), distance)
        };
        Self {
            heights,
            size,
            probes: (0..16).map(probe).collect(),
            step: (size.unit() / 350.0).clamp(1.0, 3.0).round() as isize,
        }
    }

    #[inline]
    fn height(&self, x: usize, y: usize, [dx, dy]: [isize; 2]) -> f32 {
        let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
        if x < self.size.width && y < self.size.height {
            self.heights[y * self.size.width + x]
        } else {
            f32::NEG_INFINITY
        }
    }

    /// The brightness of a pixel that shows something, about 0.2 to 1.15.
    pub fn light(&self, x: usize, y: usize) -> f32 {
        let own = self.height(x, y, [0, 0]);
        // At a cliff, the side without the jump has the true slope.
        let slope = |dx: isize, dy: isize| {
            let (ahead, behind) = (self.height(x, y, [dx, dy]) - own, own - self.height(x, y, [-dx, -dy]));
            let limit = 4.0 * self.step as f32;
            let rise = match (ahead.abs() < limit, behind.abs() < limit) {
                (true, true) => (ahead + behind) / 2.0,
                (true, false) => ahead,
                (false, true) => behind,
                (false, false) => 0.0,
            };
            rise / self.step as f32
        };
        let (across, down) = (slope(self.step, 0), slope(0, self.step));
        // The lamp stands above the viewer's left shoulder.
        let facing = (0.45 * across + 0.62 * down + 0.64) / (1.0 + across * across + down * down).sqrt();
        let hidden = |&(offset, distance): &([isize; 2], f32)| {
            let rise = (self.height(x, y, offset) - own).max(0.0) / distance;
            rise / (rise + 1.0) / (1.0 + 0.02 * rise)
        };
        let open = 1.0 - self.probes.iter().map(hidden).sum::<f32>() / self.probes.len() as f32;
        (0.6 + 0.68 * facing.max(0.0)) * (0.15 + 1.15 * open * open).min(1.0)
    }
}
