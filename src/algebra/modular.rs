//! Polynomials modulo a prime below 2³¹, factored by the Cantor–Zassenhaus method.

use super::polynomial::Division;
use crate::base::random::Random;

/// Coefficients from the constant term up, the last never zero.
pub type Residues = Vec<u64>;

#[derive(Clone, Copy)]
pub struct Prime(pub u64);

/// The result of Euclid's extended algorithm on f and g.
struct Bezout {
    /// Their monic greatest common divisor.
    gcd: Residues,
    /// The s with s·f ≡ gcd modulo g.
    cofactor: Residues,
}

fn trimmed(mut f: Residues) -> Residues {
    while f.last() == Some(&0) {
        f.pop();
    }
    f
}

impl Prime {
    /// The reciprocal of x is x^(p − 2), by Fermat's little theorem.
    fn reciprocal(self, x: u64) -> u64 {
        (0..32).rev().fold(1, |power, bit| {
            let square = power * power % self.0;
            if (self.0 - 2) >> bit & 1 == 1 {
                square * x % self.0
            } else {
                square
            }
        })
    }

    fn subtract(self, f: &[u64], g: &[u64]) -> Residues {
        let at = |h: &[u64], k: usize| h.get(k).copied().unwrap_or(0);
        trimmed(
            (0..f.len().max(g.len()))
                .map(|k| (at(f, k) + self.0 - at(g, k)) % self.0)
                .collect(),
        )
    }

    fn multiply(self, f: &[u64], g: &[u64]) -> Residues {
        let mut product = vec![0; f.len() + g.len()];
        for (k, x) in f.iter().enumerate() {
            for (sum, y) in product[k..].iter_mut().zip(g) {
                *sum = (*sum + x * y) % self.0;
            }
        }
        trimmed(product)
    }

    fn divide(self, f: &[u64], g: &[u64]) -> Division<Residues> {
        let n = g.len() - 1;
        let reciprocal = self.reciprocal(g[n]);
        let mut rest = f.to_vec();
        let mut quotient = vec![0; f.len().saturating_sub(n)];
        for k in (0..quotient.len()).rev() {
            quotient[k] = rest[k + n] * reciprocal % self.0;
            let minus = self.0 - quotient[k];
            for (x, c) in rest[k..].iter_mut().zip(g) {
                *x = (*x + minus * c) % self.0;
            }
        }
        Division {
            quotient: trimmed(quotient),
            remainder: trimmed(rest),
        }
    }

    pub fn quotient(self, f: &[u64], g: &[u64]) -> Residues {
        self.divide(f, g).quotient
    }

    /// The product f·g modulo a third polynomial.
    pub fn product_modulo(self, f: &[u64], g: &[u64], modulus: &[u64]) -> Residues {
        self.divide(&self.multiply(f, g), modulus).remainder
    }

    fn euclid(self, f: &[u64], g: &[u64]) -> Bezout {
        // Throughout, a ≡ s·f and b ≡ t·f modulo g.
        let mut a = trimmed(f.to_vec());
        let mut b = trimmed(g.to_vec());
        let mut s = vec![1];
        let mut t = vec![];
        while !b.is_empty() {
            let Division {
                quotient,
                remainder,
            } = self.divide(&a, &b);
            let next = self.subtract(&s, &self.multiply(&quotient, &t));
            s = std::mem::replace(&mut t, next);
            a = std::mem::replace(&mut b, remainder);
        }
        let unit = [self.reciprocal(a[a.len() - 1])];
        Bezout {
            gcd: self.multiply(&a, &unit),
            cofactor: self.multiply(&s, &unit),
        }
    }

    /// The inverse of f modulo a polynomial with which it has no common factor.
    pub fn inverse_modulo(self, f: &[u64], modulus: &[u64]) -> Residues {
        self.euclid(f, modulus).cofactor
    }

    fn power(self, f: &[u64], exponent: u64, modulus: &[u64]) -> Residues {
        let product = |a: &[u64], b: &[u64]| self.product_modulo(a, b, modulus);
        (0..32).rev().fold(vec![1], |power, bit| {
            let square = product(&power, &power);
            if exponent >> bit & 1 == 1 {
                product(&square, f)
            } else {
                square
            }
        })
    }

    /// The irreducible factors of a monic polynomial; `None` if one is repeated.
    pub fn factors(self, f: &[u64]) -> Option<Vec<Residues>> {
        let derivative: Residues = (1..f.len()).map(|k| f[k] * k as u64 % self.0).collect();
        if self.euclid(f, &derivative).gcd.len() > 1 {
            return None;
        }
        let mut rest = f.to_vec();
        let mut factors = Vec::new();
        // This is x^(p^degree). Less x, it is the product of all irreducible polynomials whose
        // degree divides `degree`, and those of lower degree have left the rest already.
        let mut frobenius = vec![0, 1];
        let mut degree = 1;
        while rest.len() > 2 * degree {
            frobenius = self.power(&frobenius, self.0, &rest);
            let part = self.euclid(&rest, &self.subtract(&frobenius, &[0, 1])).gcd;
            if part.len() > 1 {
                rest = self.quotient(&rest, &part);
                self.split(part, degree, &mut Random::stream(0, 0), &mut factors);
            }
            degree += 1;
        }
        if rest.len() > 1 {
            factors.push(rest);
        }
        Some(factors)
    }

    /// Splits a product of distinct irreducible factors that all have one degree.
    fn split(self, f: Residues, degree: usize, random: &mut Random, factors: &mut Vec<Residues>) {
        while f.len() - 1 > degree {
            // For a random a, a^((p^d − 1)/2) is ±1 modulo each factor, with independent signs.
            let mut conjugate: Residues = (1..f.len()).map(|_| random.bits() % self.0).collect();
            let mut norm = conjugate.clone();
            for _ in 1..degree {
                conjugate = self.power(&conjugate, self.0, &f);
                norm = self.product_modulo(&norm, &conjugate, &f);
            }
            let signs = self.power(&norm, (self.0 - 1) / 2, &f);
            let part = self.euclid(&f, &self.subtract(&signs, &[1])).gcd;
            if part.len() > 1 && part.len() < f.len() {
                self.split(self.quotient(&f, &part), degree, random, factors);
                return self.split(part, degree, random, factors);
            }
        }
        factors.push(f);
    }
}
