//! Roots of numbers, of polynomials and of unity, and the sines and cosines that roots of unity give.

use super::estimate::Estimate;
use super::factor;
use super::field::{Field, Generator, Origin};
use super::fine::Fine;
use super::number::{Number, estimate_of};
use super::polynomial::Polynomial;
use super::rational::{self, Rational, UBig, ratio};
use dashu_base::{SquareRoot, UnsignedAbs};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

impl Number {
    /// e^(2πi·turn).
    pub fn root_of_unity(turn: &Rational) -> Self {
        let turn = turn - Rational::from(turn.floor());
        let exact = || {
            let (k, n) = (
                usize::try_from(turn.numerator()).ok()?,
                usize::try_from(turn.denominator()).ok()?,
            );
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
            let angle = Estimate::rounded((TAU * rational::to_f64(&turn)).into(), [0.0; 2]);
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
        exact.unwrap_or(Estimate::rounded(near, [f64::INFINITY; 2]).into())
    }

    fn exact_root(
        name: String,
        origin: Origin,
        polynomial: &Polynomial,
        start: &Fine,
    ) -> Option<Self> {
        let value = start.root(&polynomial.squarefree())?;
        let Some(polynomial) = factor::irreducible_factors(&polynomial.squarefree())
            .and_then(|factors| value.factor_among(factors))
        else {
            return Some(estimate_of(Some(&value), false).into());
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
        if minimal.degree().saturating_mul(n) > crate::base::limits::FIELD_DEGREE
            || self.bits() > 256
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
            let (start, polynomial) = (self.fine()?.radical(n, near)?, minimal.of_power(n));
            start
                .root(&polynomial)
                .filter(|root| root.is_same_root(&start))?;
            Self::exact_root(
                name,
                Origin::Derived(self.declarations()),
                &polynomial,
                &start,
            )
        };
        exact().unwrap_or_else(approximate)
    }

    /// Takes out square factors, so that √8 and √(1/2) share the generator √2.
    fn rational_sqrt(q: &Rational) -> Self {
        let mut inside: UBig = q.numerator().unsigned_abs() * q.denominator();
        let mut outside = UBig::ONE;
        for d in 2u32..1000 {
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
    pub fn cos_sin(&self) -> (Self, Self) {
        let cos = |half_turns: Rational| {
            // Square roots read better than roots of unity, and generate smaller fields.
            let folded = (half_turns.clone() / Rational::from(2)).fract() * Rational::from(24);
            let square =
                rational::to_i64(&folded).and_then(|twelfths| match twelfths.rem_euclid(12) {
                    2 | 10 => Some(ratio(3, 4)),
                    3 | 9 => Some(ratio(1, 2)),
                    _ => None,
                });
            let angle = Estimate::rounded((PI * rational::to_f64(&folded) / 12.0).into(), [0.0; 2]);
            let value = angle.value.re.cos();
            if let Some(square) = square {
                return &Self::rational_sqrt(&square) * &Self::from(value.signum() as i64);
            }
            let w = Self::root_of_unity(&(half_turns / Rational::from(2)));
            if w.is_exact() {
                (&w + &w.conjugate()).halved()
            } else {
                angle.image(value.into(), 1.0).into()
            }
        };
        match self {
            Self::Pi(q) => (cos(q.clone()), cos(ratio(1, 2) - q)),
            _ if self.is_zero() => (Self::ONE, Self::ZERO),
            _ => {
                let [angle, _] = self.estimate().parts();
                [f64::cos, f64::sin]
                    .map(|wave| angle.image(wave(angle.value.re).into(), 1.0).into())
                    .into()
            }
        }
    }

    /// Degrees as radians.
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
            let (cos, sin) = Number::from(degrees).radians().cos_sin();
            let expected = Complex64::cis((degrees as f64).to_radians());
            assert!(
                (cos.value() - expected.re).norm() + (sin.value() - expected.im).norm() < 1e-14,
                "{degrees}"
            );
            assert!(degrees % 15 != 0 || cos.is_exact() && sin.is_exact());
        }
    }
}
