//! Complex numbers in doubles with a bound on their error, so that they can take part in proofs.
//!
//! The two parts have separate bounds. A part that is exactly zero then stays so, and a number that
//! is real is known to be.

use num_complex::Complex64;
use std::cmp::Ordering;
use std::ops::{Add, Mul};

/// The relative error of a result: one rounding for arithmetic, and up to four units in the last
/// place for the functions of the system's library, which are within one or two.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A bound is itself a sum of a few rounded products, and is widened by this factor for that.
const OUTWARD: f64 = 1.0 + 16.0 * f64::EPSILON;
/// A double from a file came from some program's arithmetic. It stands for any number this near, relatively.
const STORED: f64 = 1e-13;

/// One value for the real part of a number, and one for the imaginary part.
#[derive(Clone, Copy, Debug)]
pub struct Parts<T> {
    pub re: T,
    pub im: T,
}

impl Parts<f64> {
    /// The error of a number that is known to be real.
    pub fn real(re: f64) -> Self {
        Self { re, im: 0.0 }
    }

    pub fn both(error: f64) -> Self {
        Self {
            re: error,
            im: error,
        }
    }
}

/// A number whose parts differ from those of `value` by at most `error`, which may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: Complex64,
    pub error: Parts<f64>,
}

impl Estimate {
    /// A result that was within `error` before it was rounded.
    pub fn rounded(value: Complex64, error: Parts<f64>) -> Self {
        let bound = |part: f64, error: f64| {
            let bound = (error + ROUNDING * part.abs()) * OUTWARD;
            if bound.is_nan() { f64::INFINITY } else { bound }
        };
        Self {
            value,
            error: Parts {
                re: bound(value.re, error.re),
                im: bound(value.im, error.im),
            },
        }
    }

    /// A double of unknown history.
    pub fn stored(value: Complex64) -> Self {
        Self {
            value,
            error: Parts {
                re: STORED * value.re.abs(),
                im: STORED * value.im.abs(),
            },
        }
    }

    /// The real part, and the imaginary part, each as a real number.
    pub fn parts(self) -> Parts<Self> {
        let real = |part: f64, error: f64| Self {
            value: part.into(),
            error: Parts::real(error),
        };
        Parts {
            re: real(self.value.re, self.error.re),
            im: real(self.value.im, self.error.im),
        }
    }

    pub fn conjugate(self) -> Self {
        Self {
            value: self.value.conj(),
            ..self
        }
    }

    /// The sign of the real part, if the bound decides it.
    pub fn sign(self) -> Option<Ordering> {
        if self.value.re.abs() > self.error.re || self.error.re == 0.0 {
            self.value.re.partial_cmp(&0.0)
        } else {
            None
        }
    }

    /// The radius of a disc round the value that holds the number.
    pub fn radius(self) -> f64 {
        self.error.re + self.error.im
    }

    fn is_real(self) -> bool {
        self.value.im == 0.0 && self.error.im == 0.0
    }

    /// The same number, with the value that another formula gave for it.
    pub fn around(self, value: Complex64) -> Self {
        let moved = value - self.value;
        let re = self.error.re + moved.re.abs();
        let im = self.error.im + moved.im.abs();
        Self::rounded(value, Parts { re, im })
    }

    /// f(self), from f(value) and a bound on |f′| over the disc, by the mean value inequality.
    pub fn image(self, value: Complex64, slope: f64) -> Self {
        // A complex function is rounded relatively to its modulus, not to each part, and may underflow.
        let error = slope * self.radius() + ROUNDING * value.norm() + f64::MIN_POSITIVE;
        let stays_real = self.is_real() && value.im == 0.0;
        let im = if stays_real { 0.0 } else { error };
        Self::rounded(value, Parts { re: error, im })
    }

    /// The least modulus on the disc.
    fn least(self) -> f64 {
        (self.value.norm() / OUTWARD - self.radius()).max(0.0)
    }

    pub fn reciprocal(self) -> Self {
        let value = self.value.inv();
        // The square of the modulus can overflow, or lose digits by underflow.
        let slope = if self.value.norm_sqr().is_normal() {
            1.0 / (self.least() * self.least())
        } else {
            f64::INFINITY
        };
        self.image(value, slope)
    }

    pub fn exp(self) -> Self {
        self.image(
            self.value.exp(),
            (self.value.re + self.radius()).exp() * OUTWARD,
        )
    }

    /// The principal logarithm. It jumps at the negative reals, so a disc across those has no bound.
    pub fn ln(self) -> Self {
        let Self { value, error } = self;
        let crosses = value.re < error.re && error.im > 0.0 && value.im.abs() <= error.im;
        let slope = if crosses {
            f64::INFINITY
        } else {
            1.0 / self.least()
        };
        // Adding 0 turns −0 into 0, so that the sign of a zero does not choose the branch.
        let value = Complex64::new(value.re, value.im + 0.0);
        // The modulus is rounded before its logarithm is taken.
        Self::rounded(value, error).image(value.ln(), slope)
    }

    /// The principal power, whose value in doubles is `value`.
    pub fn power(self, exponent: Self, value: Complex64) -> Self {
        (exponent * self.ln()).exp().around(value)
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let re = self.error.re + other.error.re;
        let im = self.error.im + other.error.im;
        Self::rounded(self.value + other.value, Parts { re, im })
    }
}

impl Mul for Estimate {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // (x + δ)(y + η) − xy = xη + δy + δη. The product is rounded too, and may underflow.
        let error = |a: Self, b: Self| {
            let x = a.value.re.abs();
            let y = b.value.re.abs();
            let delta = a.error.re;
            let eta = b.error.re;
            if x + delta == 0.0 || y + eta == 0.0 {
                return 0.0;
            }
            x * eta + delta * y + delta * eta + f64::EPSILON * x * y + f64::MIN_POSITIVE
        };
        let z = self.parts();
        let w = other.parts();
        let re = error(z.re, w.re) + error(z.im, w.im);
        let im = error(z.re, w.im) + error(z.im, w.re);
        Self::rounded(self.value * other.value, Parts { re, im })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(re: f64, im: f64) -> Estimate {
        Estimate {
            value: Complex64::new(re, im),
            error: Parts::both(0.0),
        }
    }

    #[test]
    fn cancellation_leaves_the_sign_undecided() {
        let difference = exact(1.0, 0.0).exp() + exact(-std::f64::consts::E, 0.0);
        assert_eq!((difference * exact(1e20, 0.0)).sign(), None);
        assert_eq!(
            (difference + exact(1e-13, 0.0)).sign(),
            Some(Ordering::Greater)
        );
        assert!(difference.reciprocal().radius().is_infinite());
    }

    #[test]
    fn real_numbers_stay_real() {
        let x = (exact(0.3, 0.0).exp() * exact(7.0, 0.0).ln()).reciprocal();
        assert_eq!(x.parts().im.sign(), Some(Ordering::Equal));
    }

    #[test]
    fn the_bound_holds_every_corner_of_the_argument() {
        let functions: [fn(Estimate) -> Estimate; 4] =
            [Estimate::exp, Estimate::ln, Estimate::reciprocal, |z| z * z];
        for (re, im) in [
            (0.3, 0.1),
            (-2.0, 0.005),
            (-2.0, 0.5),
            (0.02, -0.01),
            (5.0, 40.0),
        ] {
            for (function, corner) in functions
                .iter()
                .flat_map(|f| (0..4).map(move |corner| (f, corner)))
            {
                let bound = function(Estimate {
                    error: Parts::both(0.01),
                    ..exact(re, im)
                });
                let side = |bit: i32| if corner & bit == 0 { 0.01 } else { -0.01 };
                let moved = function(exact(re + side(1), im + side(2))).value - bound.value;
                assert!(
                    moved.re.abs() <= bound.error.re && moved.im.abs() <= bound.error.im,
                    "{re} {im}"
                );
            }
        }
    }
}
