//! Squares that cover a rectangle round the origin, to count in.

pub struct Cells {
    pub side: f64,
    /// Half the width and half the height of the rectangle.
    pub half: [f64; 2],
    /// How many columns and rows there are.
    counts: [u32; 2],
}

impl Cells {
    pub fn new(half: [f64; 2], side: f64) -> Self {
        Self {
            side,
            half,
            counts: half.map(|half| (2.0 * half / side).ceil().max(1.0) as u32),
        }
    }

    fn count(&self) -> usize {
        self.counts[0] as usize * self.counts[1] as usize
    }

    /// The cell of a point, or else the nearest one.
    #[inline]
    pub fn of(&self, point: [f64; 2]) -> u32 {
        let along = |axis: usize| {
            (((point[axis] + self.half[axis]) / self.side) as u32).min(self.counts[axis] - 1)
        };
        along(1) * self.counts[0] + along(0)
    }

    /// For each cell, the sum of the amounts at its points.
    pub fn sums(&self, amounts: impl Iterator<Item = ([f64; 2], f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        for (point, amount) in amounts {
            sums[self.of(point) as usize] += amount;
        }
        sums
    }
}
