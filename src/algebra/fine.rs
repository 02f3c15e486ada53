//! Complex numbers in fixed point, to some 300 decimal places, or more on demand. Such a *fine* number
//! says which root of a polynomial is meant. Fine numbers also evaluate exact numbers whose large coefficients cancel.
//!
//! Errors are bounded by powers of two, and a number is *known to k places* if it is within 2⁻ᵏ.

use super::polynomial::Polynomial;
use super::rational::{self, IBig, Rational};
use dashu_base::BitTest;
use num_complex::Complex64;

/// The binary places that numbers are written to, unless more are asked for.
pub const PLACES: usize = 1024;
/// The value of any exact number is known to this many places.
pub const KNOWN: usize = 768;
/// A root is known to this many places. Sums of a few roots with small weights lose at most 16 of them.
const ROOT_KNOWN: usize = 848;
const SUM_KNOWN: usize = ROOT_KNOWN - 16;
/// No other root of its polynomial agrees with a root to this many places, and a part that is zero to
/// these places has the double 0.
pub const ISOLATED: usize = PLACES / 2;
/// Newton's method doubles the digits near a simple root, but gains only one a round on the way into a close pair.
const NEWTON_ROUNDS: usize = 60;
/// The 50 binary digits of a double, doubled in each of this many rounds, are more than [`PLACES`].
const RADICAL_ROUNDS: usize = 6;
/// Newton's method works with this many more places than its bounds ask for, so that its own rounding does not show.
const GUARD_PLACES: usize = 32;
/// The leading bits from which a double is rounded, well over the 53 that it keeps.
const LEADING_BITS: usize = 100;
/// An evaluation has fewer than 2⁶ terms, each with a factor below 2⁶ and a few roundings. Their sum
/// can be off by this many more places than its worst term.
const SUM_LOSS: usize = 14;
/// The degree of a polynomial is below 2 to this power.
const DEGREE_BITS: isize = 6;

/// The number (re + i·im) / 2^places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fine {
    pub re: IBig,
    pub im: IBig,
    places: usize,
}

/// The value of a fixed-point number with [`PLACES`] places.
pub fn fraction(fixed: &IBig) -> f64 {
    let dropped = fixed.bit_len().saturating_sub(LEADING_BITS);
    libm::ldexp(
        (fixed >> dropped).to_f64().value(),
        dropped as i32 - PLACES as i32,
    )
}

impl Fine {
    pub fn rational(q: &Rational) -> Self {
        Self::rational_to(q, PLACES)
    }

    fn rational_to(q: &Rational, places: usize) -> Self {
        Self {
            re: (q.numerator() << places) / q.denominator(),
            im: IBig::ZERO,
            places,
        }
    }

    /// The value of a double; `None` unless it is finite.
    pub fn of(z: Complex64) -> Option<Self> {
        let part = |x: f64| Some(Self::rational(&Rational::try_from(x).ok()?).re);
        Some(Self {
            re: part(z.re)?,
            im: part(z.im)?,
            places: PLACES,
        })
    }

    /// The same number, written to another number of places.
    pub fn to(&self, places: usize) -> Self {
        let part = |x: &IBig| {
            (x << places.saturating_sub(self.places)) >> self.places.saturating_sub(places)
        };
        Self {
            re: part(&self.re),
            im: part(&self.im),
            places,
        }
    }

    /// The nearest doubles, where a part that is zero to [`ISOLATED`] places counts as zero.
    pub fn approximate(&self) -> Complex64 {
        let part = |x: &IBig| {
            if x.bit_len() < PLACES - ISOLATED - 2 {
                0.0
            } else {
                fraction(x)
            }
        };
        Complex64::new(part(&self.re), part(&self.im))
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            re: &self.re + &other.re,
            im: &self.im + &other.im,
            places: self.places,
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self {
            re: &self.re - &other.re,
            im: &self.im - &other.im,
            places: self.places,
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            re: (&self.re * &other.re - &self.im * &other.im) >> self.places,
            im: (&self.re * &other.im + &self.im * &other.re) >> self.places,
            places: self.places,
        }
    }

    fn over(&self, divisor: &Self) -> Option<Self> {
        let norm = divisor.re.sqr() + divisor.im.sqr();
        if norm.is_zero() {
            return None;
        }
        Some(Self {
            re: ((&self.re * &divisor.re + &self.im * &divisor.im) << self.places) / &norm,
            im: ((&self.im * &divisor.re - &self.re * &divisor.im) << self.places) / &norm,
            places: self.places,
        })
    }

    pub fn conjugate(&self) -> Self {
        Self {
            im: -&self.im,
            ..self.clone()
        }
    }

    /// An m with |self| < 2^m, and with 2^(m − 2) ≤ |self| unless it is zero.
    fn magnitude(&self) -> isize {
        self.re.bit_len().max(self.im.bit_len()) as isize + 1 - self.places as isize
    }

    /// Whether it agrees with another root of its polynomial so far that the two are one.
    pub fn is_same_root(&self, other: &Self) -> bool {
        self.minus(other).magnitude() < -(ISOLATED as isize)
    }

    /// The sign of the real part, if the places to which the number is known decide it.
    pub fn sign(&self, known: usize) -> Option<std::cmp::Ordering> {
        (self.re.bit_len() + known > self.places + 1).then(|| self.re.cmp(&IBig::ZERO))
    }

    /// The value of a polynomial here, by Horner's scheme.
    fn horner(&self, polynomial: &Polynomial) -> Self {
        let terms = polynomial.coefficients().iter().rev();
        let zero = Self::rational_to(&Rational::ZERO, self.places);
        terms.fold(zero, |sum, c| {
            sum.times(self).plus(&Self::rational_to(c, self.places))
        })
    }

    /// How many fewer places [`Self::horner`] knows than its argument is known to.
    ///
    /// With |z| < 2^m and m ≥ 0, an error δ in z moves the term c·zᵏ by at most |c|·k·2^(m(k − 1))·δ, and
    /// the rounding of a step is multiplied by at most 2^(m(k − 1)). [`SUM_LOSS`] allows for the sum and
    /// the factors k.
    fn loss(&self, polynomial: &Polynomial) -> usize {
        let m = self.magnitude().max(0) as usize;
        let term = |(k, c): (usize, &Rational)| {
            (c.numerator().bit_len() + 1).saturating_sub(c.denominator().bit_len())
                + m * k.saturating_sub(1)
        };
        polynomial
            .coefficients()
            .iter()
            .enumerate()
            .map(term)
            .max()
            .unwrap_or(0)
            + SUM_LOSS
    }

    /// An m with 2^m ≤ |p(z)|, provided that the error of the evaluation is below 2^m. Two places go
    /// to the slack of [`Self::magnitude`], and one to that error.
    fn least_magnitude(&self, polynomial: &Polynomial) -> isize {
        self.horner(polynomial).magnitude() - 3
    }

    /// The places to which it is proved that a root of the polynomial agrees with this number. For the
    /// degree n there is one within n·|p(z)/p′(z)|, because p′/p is the sum of 1/(z − root).
    fn places_of_root(&self, polynomial: &Polynomial) -> isize {
        let derivative = polynomial.derivative();
        let places = self.places as isize;
        // With its error, |p(z)| is below 2^value.
        let error = self.loss(polynomial) as isize - places;
        let value = self.horner(polynomial).magnitude().max(error) + 1;
        let slope = self.least_magnitude(&derivative);
        if slope < self.loss(&derivative) as isize - places {
            isize::MIN
        } else {
            slope - value - DEGREE_BITS
        }
    }

    /// Whether at most one root of the polynomial agrees with this number to nearly [`ISOLATED`]
    /// places. That is so if p′ changes by less than its size there, for then p is one-to-one.
    pub fn isolates(&self, polynomial: &Polynomial) -> bool {
        let derivative = polynomial.derivative();
        // The disc is four places wider than that within which two roots count as one.
        let change = self.loss(&derivative) as isize + 4 - ISOLATED as isize;
        self.least_magnitude(&derivative) > change
    }

    /// Picks the factor that has this root, from the factors of a polynomial whose root this number isolates.
    pub fn factor_among(&self, factors: Vec<Polynomial>) -> Option<Polynomial> {
        factors
            .into_iter()
            .find(|factor| self.places_of_root(&integral(factor)) > ISOLATED as isize)
    }

    /// The root that Newton's method finds from here, known to so many places.
    fn polished(&self, polynomial: &Polynomial, known: usize) -> Option<Self> {
        let derivative = polynomial.derivative();
        let mut root = self.clone();
        for _ in 0..NEWTON_ROUNDS {
            let step = root.horner(polynomial).over(&root.horner(&derivative))?;
            root = root.minus(&step);
            if step.magnitude() < -(known as isize) {
                break;
            }
        }
        (root.places_of_root(polynomial) >= known as isize).then_some(root)
    }

    /// The simple root that Newton's method finds from here; `None` unless it is proved to be known
    /// and isolated.
    pub fn root(&self, polynomial: &Polynomial) -> Option<Self> {
        let polynomial = integral(polynomial);
        // An isolated root has |p′| > 2^(loss(p′) − ISOLATED), which bounds the places that the quotient p/p′ loses.
        let places = ROOT_KNOWN + ISOLATED + self.magnitude().max(0) as usize + GUARD_PLACES;
        let root = self
            .to(places)
            .polished(&polynomial, ROOT_KNOWN + 1)?
            .to(PLACES);
        root.isolates(&polynomial).then_some(root)
    }

    /// An nth root, by Newton's method from a double that tells which.
    pub fn radical(&self, n: usize, start: Complex64) -> Option<Self> {
        let mut root = Self::of(start)?;
        let factor = Self::rational(&n.into());
        for _ in 0..RADICAL_ROUNDS {
            let lower = (2..n).fold(root.clone(), |power, _| power.times(&root));
            root = root.minus(&lower.times(&root).minus(self).over(&lower.times(&factor))?);
        }
        Some(root)
    }

    /// The value p(θ) to `known` places, where this is an isolated root θ of `modulus`, or a small sum of roots.
    pub fn evaluate(
        &self,
        polynomial: &Polynomial,
        modulus: &Polynomial,
        known: usize,
    ) -> Option<Self> {
        let needed = known + self.loss(polynomial);
        if needed <= SUM_KNOWN {
            return Some(self.horner(polynomial));
        }
        let places = needed + ISOLATED + self.magnitude().max(0) as usize + GUARD_PLACES;
        let finer = self.to(places).polished(&integral(modulus), needed)?;
        finer
            .to(PLACES)
            .is_same_root(self)
            .then(|| finer.horner(polynomial))
    }
}

/// The multiple with integer coefficients, which fixed point holds exactly.
fn integral(polynomial: &Polynomial) -> Polynomial {
    polynomial.scaled(&rational::common_denominator(polynomial.coefficients()).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_root_is_refused_and_a_close_pair_is_told_apart() {
        let start = |x: f64| Fine::of(x.into()).unwrap();
        assert_eq!(start(1.1).root(&Polynomial::of_integers(&[1, -2, 1])), None);
        // (x − 1)² = 2·10⁻¹⁸.
        let pair =
            Polynomial::of_integers(&[10_i64.pow(18) - 2, -2 * 10_i64.pow(18), 10_i64.pow(18)]);
        let [above, below] = [1.1, 0.9].map(|x| start(x).root(&pair).unwrap());
        assert!(!above.is_same_root(&below));
        assert!((above.minus(&below).approximate().re / 8e-18_f64.sqrt() - 1.0).abs() < 1e-14);
    }
}
