//! Roots of numbers, of polynomials and of unity, and the sines and cosines that roots of unity give.

use super::estimate::{Estimate, Parts};
use super::factor;
use super::field::{Field, Generator, Origin};
use super::fine::Fine;
use super::number::{Number, estimate_of};
use super::polynomial::Polynomial;
use super::rational::{self, Rational, UBig, ratio};
use crate::base::limits;
use dashu_base::{SquareRoot, UnsignedAbs};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The radical of a number with longer coefficients is approximate. This keeps factoring cheap, and the
/// number within the range of the doubles that tell which root is meant.
const RADICAND_BITS: usize = 256;
/// The squares of the numbers below this are taken out of a square root, by trial division. One that
/// is left in only makes the name longer.
const TRIAL_DIVISORS: u32 = 1000;

pub struct CosSin {
    pub cos: Number,
    pub sin: Number,
}

impl Number {
    /// The number e^(2πi·turn). It is approximate if its degree is past the limit.
    pub fn root_of_unity(turn: &Rational) -> Self {
        let turn = turn - Rational::from(turn.floor());
        let exact = || {
            let k = usize::try_from(turn.numerator()).ok()?;
            let n = usize::try_from(turn.denominator()).ok()?;
            if n <= 2 {
                return Some(Self::from(if k == 0 { 1 } else { -1 }));
            }
            let field = Field::generated_by([Generator::unity(n)?])?;
            Some(Self::in_field(
                &field,
                &Polynomial::monomial(k) % &field.modulus,
            ))
        };
        exact().unwrap_or_else(|| {
            let angle = Estimate::rounded((TAU * rational::to_f64(&turn)).into(), Parts::both(0.0));
            angle.image(Complex64::cis(angle.value.re), 1.0).into()
        })
    }

    pub fn i() -> Self {
        Self::root_of_unity(&ratio(1, 4))
    }

    /// The root of `polynomial` at the good approximation `near`. If it cannot be isolated, it is `near`
    /// with an unknown error.
    pub fn root(name: String, origin: Origin, polynomial: &Polynomial, near: Complex64) -> Self {
        let exact =
            Fine::of(near).and_then(|start| Self::exact_root(name, origin, polynomial, &start));
        exact.unwrap_or(Estimate::rounded(near, Parts::both(f64::INFINITY)).into())
    }

    /// The root that Newton's method finds from `start`, if it can be isolated. It is approximate if
    /// its minimal polynomial is not found.
    fn exact_root(
        name: String,
        origin: Origin,
        polynomial: &Polynomial,
        start: &Fine,
    ) -> Option<Self> {
        let squarefree = polynomial.squarefree();
        let value = start.root(&squarefree)?;
        let Some(polynomial) = factor::irreducible_factors(&squarefree)
            .and_then(|factors| value.factor_among(factors))
        else {
            return Some(estimate_of(&value).into());
        };
        Some(match polynomial.degree() {
            1 => Self::from(-polynomial.coefficient(0)),
            _ => Self::generator(Generator {
                name,
                polynomial,
                value,
                origin,
            }),
        })
    }

    /// The principal nth root, for n ≥ 2.
    pub fn radical(&self, n: usize) -> Self {
        let near = if n == 2 {
            self.value().sqrt()
        } else {
            self.value().powf(1.0 / n as f64)
        };
        let approximate = || {
            self.estimate()
                .power(Self::ratio(1, n as i64).estimate(), near)
                .into()
        };
        let minimal = match self {
            Self::Rational(q) if q.is_zero() => return Self::ZERO,
            Self::Rational(q) if n == 2 => return Self::rational_sqrt(q),
            Self::Rational(q) => Polynomial::of_relation(vec![q.clone()]),
            Self::Algebraic(field, element) => field.minimal_polynomial(element),
            _ => return approximate(),
        };
        // An imaginary part that is lost to doubles leaves the branch open.
        let hides_branch = self.value().im == 0.0 && self.value().re <= 0.0 && !self.is_real();
        if minimal.degree().saturating_mul(n) > limits::FIELD_DEGREE
            || self.bits() > RADICAND_BITS
            || hides_branch
        {
            return approximate();
        }
        let name = if n == 2 {
            format!("sqrt({self})")
        } else {
            format!("(({self})^(1/{n}))")
        };
        // The radicals of the number's conjugates may be nearer than a double can tell, so the start
        // comes from the number's own places. It must then be the root already.
        let exact = || {
            let start = self.fine()?.radical(n, near)?;
            let polynomial = minimal.of_power(n);
            if !start.root(&polynomial)?.is_same_root(&start) {
                return None;
            }
            Self::exact_root(
                name,
                Origin::Derived(self.declarations()),
                &polynomial,
                &start,
            )
        };
        exact().unwrap_or_else(approximate)
    }

    /// The square root of a rational. Square factors are taken out, so that √8 and √(1/2) share the generator √2.
    fn rational_sqrt(q: &Rational) -> Self {
        let mut inside: UBig = q.numerator().unsigned_abs() * q.denominator();
        let mut outside = UBig::ONE;
        for d in 2..TRIAL_DIVISORS {
            while &inside % (d * d) == 0 {
                inside /= d * d;
                outside *= d;
            }
        }
        if inside.sqrt().pow(2) == inside {
            outside *= inside.sqrt();
            inside = UBig::ONE;
        }
        let inside = Rational::from(inside);
        let real = Self::root(
            format!("sqrt({inside})"),
            Origin::Derived(Vec::new()),
            &Polynomial::of_relation(vec![inside.clone(), Rational::ZERO]),
            rational::to_f64(&inside).sqrt().into(),
        );
        let real = &real * &Rational::from_parts(outside.into(), q.denominator().clone()).into();
        if *q < Rational::ZERO {
            &real * &Self::i()
        } else {
            real
        }
    }

    /// The cosine and sine of a real angle in radians.
    pub fn cos_sin(&self) -> CosSin {
        match self {
            Self::Pi(q) => CosSin {
                cos: Self::cos_of_pi_times(q),
                sin: Self::cos_of_pi_times(&(ratio(1, 2) - q)),
            },
            _ if self.is_zero() => CosSin {
                cos: Self::ONE,
                sin: Self::ZERO,
            },
            _ => {
                let angle = self.estimate().parts().re;
                // Neither function has a slope above 1.
                let image = |value: f64| Self::from(angle.image(value.into(), 1.0));
                CosSin {
                    cos: image(angle.value.re.cos()),
                    sin: image(angle.value.re.sin()),
                }
            }
        }
    }

    fn cos_of_pi_times(q: &Rational) -> Self {
        let turns = q / Rational::from(2);
        // The angle less its whole turns, in units of π/12 = 15°.
        let twelfths = turns.fract() * Rational::from(24);
        let angle = Estimate::rounded(
            (PI * rational::to_f64(&twelfths) / 12.0).into(),
            Parts::both(0.0),
        );
        let value = angle.value.re.cos();
        // At 30° and 45° from the x-axis, square roots read better than roots of unity, and generate smaller fields.
        let square = match rational::to_i64(&twelfths).map(|k| k.rem_euclid(12)) {
            Some(2 | 10) => Some(ratio(3, 4)),
            Some(3 | 9) => Some(ratio(1, 2)),
            _ => None,
        };
        if let Some(square) = square {
            return &Self::rational_sqrt(&square) * &Self::from(value.signum() as i64);
        }
        let w = Self::root_of_unity(&turns);
        if w.is_exact() {
            (&w + &w.conjugate()).halved()
        } else {
            angle.image(value.into(), 1.0).into()
        }
    }

    /// This many degrees, in radians.
    pub fn radians(&self) -> Self {
        self * &Self::Pi(ratio(1, 180))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cmp::Ordering;

    fn sqrt(n: i64) -> Number {
        Number::from(n).radical(2)
    }

    #[test]
    fn a_radical_is_told_from_a_conjugate_nearer_than_doubles_can_tell() {
        let tiny = Number::from(Rational::from(10).pow(-20));
        for (sign, order) in [(1, Ordering::Greater), (-1, Ordering::Less)] {
            let nudge = &(&sqrt(3) * &tiny) * &sign.into();
            assert_eq!(
                (&(&Number::from(2) + &nudge).radical(2) - &sqrt(2)).sign(),
                Some(order)
            );
            // Just above the negative reals the principal root is near i, and just below near −i.
            let root = (&(&nudge * &Number::i()) - &Number::ONE).radical(2);
            assert!((root.value().im - sign as f64).abs() < 1e-15);
        }
    }

    #[test]
    fn sines_and_cosines_match_their_doubles() {
        for degrees in (-370..370).step_by(5) {
            let CosSin { cos, sin } = Number::from(degrees).radians().cos_sin();
            let expected = Complex64::cis((degrees as f64).to_radians());
            assert!(
                (cos.value() - expected.re).norm() + (sin.value() - expected.im).norm() < 1e-14,
                "{degrees}"
            );
            assert!(degrees % 15 != 0 || cos.is_exact() && sin.is_exact());
        }
    }
}
