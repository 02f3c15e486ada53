//! Numbers as people write them: exact while they can be, and marked as approximate after.
//!
//! This file has their arithmetic. `roots.rs` has roots, sines and cosines, and `printing.rs` their text.

use super::estimate::{Estimate, Parts};
use super::field::{Field, Generator, Origin};
use super::fine::{self, Fine};
use super::polynomial::Polynomial;
use super::rational::{self, Rational, ratio};
use num_complex::Complex64;
use std::cmp::Ordering;
use std::f64::consts::PI;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

/// An approximate number is taken for real if its imaginary part is no more than some hundred roundings.
const NEARLY_REAL: f64 = 1e-13;

#[derive(Clone, Debug)]
pub enum Number {
    Rational(Rational),
    /// An irrational element of a field, as a polynomial in its θ.
    Algebraic(Arc<Field>, Polynomial),
    /// A nonzero multiple of π, kept so that its sine and cosine are exact.
    Pi(Rational),
    Approximate(Estimate),
}

/// The most binary places that are worked out for a sign. A quadratic number within the limit on size needs no more.
const SIGN_PLACES: usize = 4 * crate::base::limits::NUMBER_BITS;

impl From<Estimate> for Number {
    fn from(estimate: Estimate) -> Self {
        Self::Approximate(estimate)
    }
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Self::Rational(n.into())
    }
}

impl From<Rational> for Number {
    fn from(q: Rational) -> Self {
        Self::Rational(q)
    }
}

impl Number {
    pub const ZERO: Self = Self::Rational(Rational::ZERO);
    pub const ONE: Self = Self::Rational(Rational::ONE);

    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        ratio(numerator, denominator).into()
    }

    /// A double of unknown history, such as one from a file.
    pub fn real(x: f64) -> Self {
        Estimate::stored(x.into()).into()
    }

    /// The number in doubles, no longer exact.
    pub fn rounded(&self) -> Self {
        self.estimate().into()
    }

    pub fn pi_times(q: Rational) -> Self {
        if q.is_zero() { Self::ZERO } else { Self::Pi(q) }
    }

    pub fn in_field(field: &Arc<Field>, element: Polynomial) -> Self {
        if element.degree() == 0 {
            element.coefficient(0).into()
        } else {
            Self::Algebraic(Arc::clone(field), element)
        }
    }

    /// A generator as an element of its own field. It is approximate if that field is past the limit on degrees.
    pub(super) fn generator(generator: Generator) -> Self {
        let estimate = estimate_of(&generator.value);
        match Field::generated_by([generator]) {
            Some(field) => Self::in_field(&field, Polynomial::monomial(1)),
            None => estimate.into(),
        }
    }

    /// The value in doubles. It is NaN if an algebraic number cannot be evaluated, and its estimate then has no bound.
    pub fn value(&self) -> Complex64 {
        match self {
            Self::Rational(q) => rational::to_f64(q).into(),
            Self::Algebraic(..) => self
                .fine()
                .map_or(f64::NAN.into(), |fine| fine.approximate()),
            Self::Pi(q) => (PI * rational::to_f64(q)).into(),
            Self::Approximate(z) => z.value,
        }
    }

    /// The value in doubles, with a bound on its error.
    pub fn estimate(&self) -> Estimate {
        match self {
            Self::Approximate(z) => *z,
            Self::Algebraic(field, _) => {
                let im_error = if has_real_generators(field) {
                    0.0
                } else {
                    fine_error()
                };
                Estimate::rounded(
                    self.value(),
                    Parts {
                        re: fine_error(),
                        im: im_error,
                    },
                )
            }
            Self::Rational(_) | Self::Pi(_) => {
                // A tiny number underflows.
                let error = if self.is_zero() {
                    0.0
                } else {
                    f64::MIN_POSITIVE
                };
                Estimate::rounded(self.value(), Parts::real(error))
            }
        }
    }

    /// The sign of the real part; `None` unless it is proved.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Rational(q) | Self::Pi(q) => Some(q.cmp(&Rational::ZERO)),
            Self::Approximate(z) => z.sign(),
            Self::Algebraic(field, element) => {
                let places = std::iter::successors(Some(fine::ISOLATED), |known| Some(2 * known));
                places
                    .take_while(|&known| known <= SIGN_PLACES)
                    .find_map(|known| field.value(element, known)?.sign(known))
            }
        }
    }

    /// The absolute value of a real number.
    pub fn abs(&self) -> Self {
        match self.sign() {
            Some(Ordering::Less) => -self,
            Some(_) => self.clone(),
            None => Estimate {
                value: self.value().re.abs().into(),
                ..self.estimate()
            }
            .into(),
        }
    }

    /// The value of an exact number, known to [`fine::KNOWN`] places.
    pub fn fine(&self) -> Option<Fine> {
        match self {
            Self::Rational(q) => Some(Fine::rational(q)),
            Self::Algebraic(field, element) => {
                Some(field.value(element, fine::KNOWN)?.to(fine::PLACES))
            }
            Self::Pi(_) | Self::Approximate(_) => None,
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Rational(_) | Self::Algebraic(..))
    }

    /// For an exact number this is proved. An approximate one only has to be real within rounding.
    pub fn is_real(&self) -> bool {
        let z = self.value();
        let Self::Algebraic(field, element) = self else {
            return z.im.abs() <= NEARLY_REAL * z.re.abs().max(1.0);
        };
        if z.im != 0.0 || has_real_generators(field) {
            return z.im == 0.0;
        }
        // An imaginary part can be too small for a double. The conjugate is a root of the same polynomial.
        match self - &self.conjugate() {
            Self::Approximate(_) => self
                .fine()
                .is_some_and(|z| z.isolates(&field.minimal_polynomial(element))),
            difference => difference.is_zero(),
        }
    }

    /// Whether it is exactly zero; an approximation never is.
    pub fn is_zero(&self) -> bool {
        self.rational().is_some_and(Rational::is_zero)
    }

    pub fn rational(&self) -> Option<&Rational> {
        if let Self::Rational(q) = self {
            Some(q)
        } else {
            None
        }
    }

    pub fn integer(&self) -> Option<i64> {
        rational::to_i64(self.rational()?)
    }

    pub fn field(&self) -> Option<&Arc<Field>> {
        if let Self::Algebraic(field, _) = self {
            Some(field)
        } else {
            None
        }
    }

    /// The number in a field that its own was joined into.
    pub fn element_of(&self, field: &Field) -> Option<Polynomial> {
        match self {
            Self::Rational(q) => Some(Polynomial::constant(q.clone())),
            Self::Algebraic(own, element) => field.embed(element, own),
            Self::Pi(_) | Self::Approximate(_) => None,
        }
    }

    /// The binary digits of its longest coefficient, which measure what arithmetic with it costs.
    pub fn bits(&self) -> usize {
        match self {
            Self::Rational(q) | Self::Pi(q) => rational::bits(q),
            Self::Algebraic(_, element) => element
                .coefficients()
                .iter()
                .map(rational::bits)
                .max()
                .unwrap_or(0),
            Self::Approximate(_) => 0,
        }
    }

    /// The declared numbers that its text names.
    pub fn declarations(&self) -> Vec<Generator> {
        self.field()
            .iter()
            .flat_map(|field| &field.generators)
            .flat_map(Generator::declarations)
            .collect()
    }

    /// The result of an operation in a field that holds both numbers. It is `None` if there is no such
    /// field within the limits, and the caller then goes on with estimates.
    fn in_common_field(
        &self,
        other: &Self,
        operation: impl Fn(&Field, &Polynomial, &Polynomial) -> Polynomial,
    ) -> Option<Self> {
        if !self.is_exact() || !other.is_exact() {
            return None;
        }
        let field = match (self.field(), other.field()) {
            (Some(a), Some(b)) => a.join(b)?,
            (a, b) => Arc::clone(a.or(b)?),
        };
        let result = operation(
            &field,
            &self.element_of(&field)?,
            &other.element_of(&field)?,
        );
        Some(Self::in_field(&field, result))
    }

    /// The quotient self / divisor; `None` if the divisor is zero, or too small for doubles.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let reciprocal = match (self, divisor) {
            _ if divisor.is_zero() => return None,
            (Self::Pi(p), Self::Pi(q)) => return Some((p / q).into()),
            (_, Self::Rational(q)) => (Rational::ONE / q).into(),
            (_, Self::Algebraic(field, element)) => {
                Self::in_field(field, field.reciprocal(element)?)
            }
            _ => {
                let reciprocal = divisor.estimate().reciprocal();
                if !reciprocal.value.is_finite() {
                    return None;
                }
                reciprocal.into()
            }
        };
        Some(self * &reciprocal)
    }

    pub fn halved(&self) -> Self {
        self * &Self::ratio(1, 2)
    }

    /// The complex conjugate. It is approximate if it needs a field past the limit on degrees.
    pub fn conjugate(&self) -> Self {
        let (field, element) = match self {
            Self::Algebraic(field, element) => (field, element),
            Self::Approximate(z) => return z.conjugate().into(),
            Self::Rational(_) | Self::Pi(_) => return self.clone(),
        };
        if let [
            Generator {
                origin: Origin::Unity(order),
                ..
            },
        ] = field.generators[..]
        {
            // The conjugate of θᵏ is θ^(order − k).
            let mirrored = (0..order).map(|k| element.coefficient((order - k) % order));
            return Self::in_field(field, &Polynomial::new(mirrored.collect()) % &field.modulus);
        }
        let terms = field.generators.iter().zip(&field.weights);
        let theta = terms.fold(Self::ZERO, |sum, (generator, weight)| {
            &sum + &(&conjugate_of(generator) * &weight.clone().into())
        });
        match &theta {
            Self::Algebraic(field, theta) => {
                Self::in_field(field, element.substitute(theta, &field.modulus))
            }
            _ => self.estimate().conjugate().into(),
        }
    }

    /// The real and imaginary parts.
    pub fn parts(&self) -> Parts<Self> {
        if self.is_exact() && self.is_real() {
            return Parts {
                re: self.clone(),
                im: Self::ZERO,
            };
        }
        let conjugate = self.conjugate();
        let re = (self + &conjugate).halved();
        let im = (&(&conjugate - self) * &Self::i()).halved();
        if re.is_exact() && im.is_exact() {
            return Parts { re, im };
        }
        let Parts { re, im } = self.estimate().parts();
        Parts {
            re: re.into(),
            im: im.into(),
        }
    }
}

/// The conjugate of a generator, in the generator's own field where that is known to hold it.
fn conjugate_of(generator: &Generator) -> Number {
    if let Some(n) = generator.order() {
        return Number::root_of_unity(&ratio(-1, n as i64));
    }
    if generator.value.approximate().im == 0.0 {
        return Number::generator(generator.clone());
    }
    if generator.polynomial.degree() == 2 {
        let sum_of_roots = Number::from(-generator.polynomial.coefficient(1));
        return &sum_of_roots - &Number::generator(generator.clone());
    }
    // The conjugate of conj(x) is named x again.
    let inner = generator
        .name
        .strip_prefix("conj(")
        .and_then(|name| name.strip_suffix(')'));
    let declared = generator.declarations();
    let original = declared.iter().find(|g| Some(&*g.name) == inner).cloned();
    Number::generator(original.unwrap_or_else(|| Generator {
        name: format!("conj({})", generator.name),
        polynomial: generator.polynomial.clone(),
        value: generator.value.conjugate(),
        origin: Origin::Derived(declared),
    }))
}

/// Whether all generators are real. One that is not is isolated from its conjugate, so its double tells.
fn has_real_generators(field: &Field) -> bool {
    field
        .generators
        .iter()
        .all(|generator| generator.value.approximate().im == 0.0)
}

/// A bound on the part that [`Fine::approximate`] may take for zero.
fn fine_error() -> f64 {
    libm::ldexp(1.0, -(fine::ISOLATED as i32))
}

pub(super) fn estimate_of(fine: &Fine) -> Estimate {
    Estimate::rounded(fine.approximate(), Parts::both(fine_error()))
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        match (self, other) {
            (Number::Rational(p), Number::Rational(q)) => (p + q).into(),
            (Number::Pi(p), Number::Pi(q)) => Number::pi_times(p + q),
            (zero, x) | (x, zero) if zero.is_zero() => x.clone(),
            _ => self
                .in_common_field(other, |_, a, b| a + b)
                .unwrap_or_else(|| (self.estimate() + other.estimate()).into()),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        match (self, other) {
            (Number::Rational(p), Number::Rational(q)) => (p * q).into(),
            (Number::Pi(p), Number::Rational(q)) | (Number::Rational(q), Number::Pi(p)) => {
                Number::pi_times(p * q)
            }
            _ if self.is_zero() || other.is_zero() => Number::ZERO,
            _ => self
                .in_common_field(other, Field::product)
                .unwrap_or_else(|| (self.estimate() * other.estimate()).into()),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        self * &Number::from(-1)
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        self + &-other
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn w(n: i64) -> Number {
        Number::root_of_unity(&ratio(1, n))
    }

    fn sqrt(n: i64) -> Number {
        Number::from(n).radical(2)
    }

    #[test]
    fn identities_across_fields_are_exact() {
        assert!((&(&w(8) + &w(8).conjugate()) - &sqrt(2)).is_zero());
        assert!((&(&sqrt(2) * &sqrt(3)) - &sqrt(6)).is_zero());
        assert!((&(&Number::ONE + &sqrt(-3)).halved() - &w(6)).is_zero());
        let golden = (&Number::ONE + &sqrt(5)).halved();
        assert!((&Number::from(36).radians().cos_sin().cos - &golden.halved()).is_zero());
        assert!((&Number::ONE.over(&golden).unwrap() - &(&golden - &Number::ONE)).is_zero());
        let nested = (&Number::from(3) + &sqrt(8)).radical(2);
        assert_eq!((&nested - &sqrt(2)).integer(), Some(1));
    }

    #[test]
    fn signs_and_values_survive_any_cancellation() {
        let power = |x: &Number, n: usize| (0..n).fold(Number::ONE, |power, _| &power * x);
        let small = &Number::ONE - &sqrt(2);
        assert_eq!(power(&small, 1000).sign(), Some(Ordering::Greater));
        assert_eq!(power(&small, 1001).sign(), Some(Ordering::Less));
        assert_eq!((&power(&small, 1000) + &Number::ONE).value().re, 1.0);
        assert!(!(&(&power(&small, 1000) * &Number::i()) + &Number::ONE).is_real());
    }

    #[test]
    fn a_pisot_number_has_a_conjugate() {
        let polynomial = Polynomial::of_integers(&[1, 2, 4, 2, 1]);
        let x = Number::root(
            "x".into(),
            Origin::Declared,
            &polynomial,
            Complex64::new(-0.743, -1.529),
        );
        let Parts { re, im } = x.parts();
        assert!((&(&re + &(&im * &Number::i())) - &x).is_zero());
        assert!((im.value().re + 1.529_085_513_635_746).abs() < 1e-14);
    }
}
