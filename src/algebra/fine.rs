//! Complex numbers to some 300 decimal places, for evaluating exact numbers whose large
//! coefficients cancel.

use super::polynomial::Polynomial;
use super::rational::{self, IBig, Rational, UBig};
use dashu_base::BitTest;
use num_complex::Complex64;

/// Binary places.
pub const PLACES: usize = 1024;

/// (re + i·im) / 2^PLACES.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fine {
    pub re: IBig,
    pub im: IBig,
}

/// A fixed-point number's value.
pub fn fraction(fixed: &IBig) -> f64 {
    let dropped = fixed.bit_len().saturating_sub(100);
    libm::ldexp((fixed >> dropped).to_f64().value(), dropped as i32 - PLACES as i32)
}

impl Fine {
    pub fn rational(q: &Rational) -> Self {
        Self { re: (q.numerator() << PLACES) / q.denominator(), im: IBig::ZERO }
    }

    pub fn of(z: Complex64) -> Option<Self> {
        let part = |x: f64| Some(Self::rational(&Rational::try_from(x).ok()?).re);
        Some(Self { re: part(z.re)?, im: part(z.im)? })
    }

    /// The nearest doubles, where a part that is mere rounding residue counts as zero.
    pub fn approximate(&self) -> Complex64 {
        let part = |x: &IBig| if x.bit_len() < PLACES / 2 { 0.0 } else { fraction(x) };
        Complex64::new(part(&self.re), part(&self.im))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { re: &self.re + &other.re, im: &self.im + &other.im }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            re: (&self.re * &other.re - &self.im * &other.im) >> PLACES,
            im: (&self.re * &other.im + &self.im * &other.re) >> PLACES,
        }
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im }
    }

    /// The binary digits that the larger part has; the fewer, the closer to zero.
    pub fn bits(&self) -> usize {
        self.re.bit_len().max(self.im.bit_len())
    }

    pub fn evaluate(&self, polynomial: &Polynomial) -> Self {
        let terms = polynomial.coefficients().iter().rev();
        terms.fold(Self::default(), |sum, c| sum.times(self).plus(&Self::rational(c)))
    }

    /// The simple root near `start`, by Newton's method; `None` if that does not settle.
    pub fn root(polynomial: &Polynomial, start: Complex64) -> Option<Self> {
        let scale: UBig = rational::common_denominator(polynomial.coefficients());
        let polynomial = polynomial.scaled(&scale.into());
        let derivative = polynomial.derivative();
        let mut root = Self::of(start)?;
        for _ in 0..60 {
            let slope = root.evaluate(&derivative);
            let norm = slope.times(&slope.conjugate()).re;
            if norm.is_zero() {
                return None;
            }
            let step = root.evaluate(&polynomial).times(&slope.conjugate());
            let step = Self { re: -(step.re << PLACES) / &norm, im: -(step.im << PLACES) / &norm };
            root = root.plus(&step);
            if step.bits() < PLACES / 4 {
                return Some(root);
            }
        }
        None
    }
}
