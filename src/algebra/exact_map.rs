//! Affine maps of Qⁿ in rational matrices, which are equal exactly when their entries are.

use super::matrix::{Matrix, Smooth};

/// The map x ↦ linear·x + shift. The paper writes s and t for the two parts of a flag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ExactMap {
    pub linear: Matrix,
    pub shift: Matrix,
}

impl ExactMap {
    pub fn identity(dimension: usize) -> Self {
        Self {
            linear: Matrix::identity(dimension),
            shift: Matrix::integer_vector(&vec![0; dimension]),
        }
    }

    pub fn apply(&self, point: &Matrix) -> Matrix {
        &(&self.linear * point) + &self.shift
    }

    pub fn after(&self, inner: &Self) -> Self {
        Self {
            linear: &self.linear * &inner.linear,
            shift: self.apply(&inner.shift),
        }
    }

    /// The same as [`Self::after`], and far quicker where one of the two has long numbers.
    pub fn smoothly_after(&self, inner: &Self, smooth: &Smooth) -> Self {
        Self {
            linear: smooth.product(&self.linear, &inner.linear),
            shift: smooth.sum(&smooth.product(&self.linear, &inner.shift), &self.shift),
        }
    }

    /// This map followed by f⁻¹, where f has this shift, and its linear part has this inverse.
    pub fn undone_by(&self, inverse: &Matrix, shift: &Matrix) -> Self {
        Self {
            linear: inverse * &self.linear,
            shift: inverse * &(&self.shift - shift),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::rational::ratio;
    use crate::base::random::Random;

    #[test]
    fn smooth_arithmetic_gives_the_same_lowest_terms() {
        let mut random = Random::stream(1, 0);
        let mut entries = |count: usize| -> Vec<_> {
            (0..count)
                .map(|_| {
                    ratio(
                        random.below(41) as i64 - 20,
                        [1, 4, 10, 15][random.below(4)],
                    )
                })
                .collect()
        };
        let smooth = Smooth(30u8.into());
        let mut long = ExactMap::identity(2);
        for _ in 0..60 {
            let short = ExactMap {
                linear: Matrix::new(2, &entries(4)),
                shift: Matrix::vector(&entries(2)),
            };
            assert_eq!(short.smoothly_after(&long, &smooth), short.after(&long));
            assert_eq!(long.smoothly_after(&short, &smooth), long.after(&short));
            long = long.after(&short);
        }
    }
}
