//! Polynomials in one variable over the rationals.

use super::rational::{self, Rational};
use num_complex::Complex64;
use std::ops::{Add, AddAssign, Mul, Rem, Sub};

/// The starting points for roots are at least this far out, so that they differ.
const LEAST_BOUND: f64 = 1e-9;
/// The roots have settled when none moves by this part of the largest: a few dozen roundings.
const SETTLED: f64 = 1e-14;
/// The iteration for roots ends after this many rounds, since rounding can keep close roots from settling.
const ROOT_ROUNDS: usize = 1000;
/// The starting points are turned by this arbitrary angle. If they were symmetric about the real
/// axis, they would stay so, and a real one could never reach a root that is not real.
const START_ANGLE: f64 = 0.4;

/// Coefficients from the constant term up, the last never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<Rational>);

pub struct Division<P> {
    pub quotient: P,
    pub remainder: P,
}

impl Polynomial {
    pub fn new(mut coefficients: Vec<Rational>) -> Self {
        while coefficients.last().is_some_and(Rational::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn of_integers(coefficients: &[i64]) -> Self {
        Self::new(coefficients.iter().map(|&c| c.into()).collect())
    }

    pub fn constant(value: Rational) -> Self {
        Self::new(vec![value])
    }

    /// The power xⁿ.
    pub fn monomial(n: usize) -> Self {
        Self((0..=n).map(|k| u8::from(k == n).into()).collect())
    }

    /// xⁿ − Σ cₖxᵏ, for the n coefficients of a linear relation among powers.
    pub fn of_relation(coefficients: Vec<Rational>) -> Self {
        &Self::monomial(coefficients.len()) - &Self::new(coefficients)
    }

    /// The minimal polynomial of e^(2πi/n).
    pub fn cyclotomic(n: usize) -> Self {
        let all_roots = &Self::monomial(n) - &Self::monomial(0);
        (1..n)
            .filter(|&d| n.is_multiple_of(d))
            .fold(all_roots, |rest, d| rest.quotient(&Self::cyclotomic(d)))
    }

    /// The degree, which is 0 for every constant, the zero polynomial too.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficients(&self) -> &[Rational] {
        &self.0
    }

    pub fn coefficient(&self, k: usize) -> Rational {
        self.0.get(k).cloned().unwrap_or_default()
    }

    /// The first `n` coefficients, filled up with zeros.
    pub fn padded(&self, n: usize) -> Vec<Rational> {
        (0..n).map(|k| self.coefficient(k)).collect()
    }

    fn termwise(&self, other: &Self, operation: impl Fn(Rational, Rational) -> Rational) -> Self {
        Self::new(
            (0..self.0.len().max(other.0.len()))
                .map(|k| operation(self.coefficient(k), other.coefficient(k)))
                .collect(),
        )
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::new(self.0.iter().map(|c| c * factor).collect())
    }

    pub fn monic(&self) -> Self {
        self.0.last().map_or_else(Self::default, |leading| {
            self.scaled(&(Rational::ONE / leading))
        })
    }

    /// The polynomial p(xⁿ).
    pub fn of_power(&self, n: usize) -> Self {
        let spread = |k: usize| {
            if k.is_multiple_of(n) {
                self.coefficient(k / n)
            } else {
                Rational::ZERO
            }
        };
        Self::new((0..=self.degree() * n).map(spread).collect())
    }

    pub fn derivative(&self) -> Self {
        Self::new(
            self.0
                .iter()
                .enumerate()
                .skip(1)
                .map(|(k, c)| c * Rational::from(k))
                .collect(),
        )
    }

    /// The divisor must not be zero.
    pub fn divide(&self, divisor: &Self) -> Division<Self> {
        let n = divisor.degree();
        let mut rest = self.0.clone();
        let mut quotient = vec![Rational::ZERO; rest.len().saturating_sub(n)];
        for k in (0..quotient.len()).rev() {
            quotient[k] = &rest[k + n] / &divisor.0[n];
            if !quotient[k].is_zero() {
                for (x, c) in rest[k..].iter_mut().zip(&divisor.0) {
                    *x -= &quotient[k] * c;
                }
            }
        }
        Division {
            quotient: Self::new(quotient),
            remainder: Self::new(rest),
        }
    }

    pub fn quotient(&self, divisor: &Self) -> Self {
        self.divide(divisor).quotient
    }

    /// The monic polynomial with the same roots, each once. It is p over the greatest common divisor of p and p′.
    pub fn squarefree(&self) -> Self {
        let mut a = self.monic();
        let mut b = self.derivative().monic();
        while !b.is_zero() {
            let remainder = (&a % &b).monic();
            a = std::mem::replace(&mut b, remainder);
        }
        self.quotient(&a).monic()
    }

    /// The polynomial p(inner), modulo `modulus`.
    pub fn substitute(&self, inner: &Self, modulus: &Self) -> Self {
        self.0.iter().rev().fold(Self::default(), |sum, c| {
            &(&(&sum * inner) % modulus) + &Self::constant(c.clone())
        })
    }

    /// Approximations to all roots of a squarefree polynomial, by the Durand–Kerner iteration.
    pub fn roots(&self) -> Vec<Complex64> {
        let monic: Vec<f64> = self.monic().0.iter().map(rational::to_f64).collect();
        let n = self.degree();
        let bound = (0..n)
            .map(|k| monic[k].abs().powf(1.0 / (n - k) as f64))
            .fold(LEAST_BOUND, f64::max);
        let start = |k| {
            Complex64::from_polar(
                bound,
                START_ANGLE + std::f64::consts::TAU * k as f64 / n as f64,
            )
        };
        let mut roots: Vec<Complex64> = (0..n).map(start).collect();
        for _ in 0..ROOT_ROUNDS {
            let mut moved: f64 = 0.0;
            for k in 0..n {
                let value = monic
                    .iter()
                    .rev()
                    .fold(Complex64::ZERO, |sum, c| sum * roots[k] + c);
                let others: Complex64 = (0..n)
                    .filter(|&j| j != k)
                    .map(|j| roots[k] - roots[j])
                    .product();
                roots[k] -= value / others;
                moved = moved.max((value / others).norm());
            }
            if moved < SETTLED * bound {
                break;
            }
        }
        roots
    }

    /// The polynomial as one would type it, such as `x^2 - x - 1`.
    pub fn text(&self, variable: &str) -> String {
        sum_text(
            self.0
                .iter()
                .enumerate()
                .rev()
                .map(|(k, c)| (c.clone(), power_text(variable, k))),
        )
    }
}

/// The text `x^k`, which is just `x` for k = 1, and empty for k = 0.
pub fn power_text(variable: &str, k: usize) -> String {
    match k {
        0 => String::new(),
        1 => variable.to_owned(),
        _ => format!("{variable}^{k}"),
    }
}

/// The sum of the terms coefficient·name, as one would type it. An empty name stands for 1.
pub fn sum_text(terms: impl Iterator<Item = (Rational, String)>) -> String {
    let mut text = String::new();
    for (coefficient, name) in terms.filter(|(c, _)| !c.is_zero()) {
        let negative = coefficient < Rational::ZERO;
        text += match (text.is_empty(), negative) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        let (p, q) = (if negative { -coefficient } else { coefficient }).into_parts();
        text += &match (name.is_empty(), p.is_one()) {
            (true, _) => p.to_string(),
            (false, true) => name,
            (false, false) => format!("{p}*{name}"),
        };
        if !q.is_one() {
            text += &format!("/{q}");
        }
    }
    if text.is_empty() { "0".into() } else { text }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        self.termwise(other, |x, y| x + y)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self.termwise(other, |x, y| x - y)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: &Polynomial) -> Polynomial {
        Polynomial::new(convolution::<Rational>(&self.0, &other.0))
    }
}

/// The coefficients of the product of two polynomials.
pub fn convolution<T: Clone + Default + PartialEq + AddAssign>(f: &[T], g: &[T]) -> Vec<T>
where
    for<'a> &'a T: Mul<Output = T>,
{
    let mut product = vec![T::default(); (f.len() + g.len()).saturating_sub(1)];
    for (k, x) in f.iter().enumerate().filter(|(_, x)| **x != T::default()) {
        for (sum, y) in product[k..].iter_mut().zip(g) {
            *sum += x * y;
        }
    }
    product
}

impl Rem for &Polynomial {
    type Output = Polynomial;

    fn rem(self, divisor: &Polynomial) -> Polynomial {
        self.divide(divisor).remainder
    }
}
