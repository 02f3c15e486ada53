//! Polynomials modulo a prime below 2³¹, factored by the Cantor–Zassenhaus method.

use crate::base::random::Random;

/// Coefficients from the constant term up, the last never zero.
pub type Residues = Vec<u64>;

#[derive(Clone, Copy)]
pub struct Prime(pub u64);

fn trimmed(mut f: Residues) -> Residues {
    while f.last() == Some(&0) {
        f.pop();
    }
    f
}

impl Prime {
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

    pub fn multiply(self, f: &[u64], g: &[u64]) -> Residues {
        let mut product = vec![0; f.len() + g.len()];
        for (k, x) in f.iter().enumerate() {
            product[k..]
                .iter_mut()
                .zip(g)
                .for_each(|(sum, y)| *sum = (*sum + x * y) % self.0);
        }
        trimmed(product)
    }

    /// Quotient and remainder.
    pub fn divide(self, f: &[u64], g: &[u64]) -> (Residues, Residues) {
        let n = g.len() - 1;
        let reciprocal = self.reciprocal(g[n]);
        let mut rest = f.to_vec();
        let mut quotient = vec![0; f.len().saturating_sub(n)];
        for k in (0..quotient.len()).rev() {
            quotient[k] = rest[k + n] * reciprocal % self.0;
            let minus = self.0 - quotient[k];
            rest[k..]
                .iter_mut()
                .zip(g)
                .for_each(|(x, c)| *x = (*x + minus * c) % self.0);
        }
        (trimmed(quotient), trimmed(rest))
    }

    /// The monic gcd d, and s with s·f ≡ d modulo g.
    pub fn gcd(self, f: &[u64], g: &[u64]) -> (Residues, Residues) {
        let (mut a, mut b, mut s, mut t) =
            (trimmed(f.to_vec()), trimmed(g.to_vec()), vec![1], vec![]);
        while !b.is_empty() {
            let (quotient, rest) = self.divide(&a, &b);
            (s, t) = (t.clone(), self.subtract(&s, &self.multiply(&quotient, &t)));
            (a, b) = (b, rest);
        }
        let unit = [self.reciprocal(a[a.len() - 1])];
        (self.multiply(&a, &unit), self.multiply(&s, &unit))
    }

    fn power(self, f: &[u64], exponent: u64, modulus: &[u64]) -> Residues {
        let product = |a: &[u64], b: &[u64]| self.divide(&self.multiply(a, b), modulus).1;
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
        if self.gcd(f, &derivative).0.len() > 1 {
            return None;
        }
        let (mut rest, mut frobenius, mut factors) = (f.to_vec(), vec![0, 1], Vec::new());
        let mut degree = 1;
        while rest.len() > 2 * degree {
            frobenius = self.power(&frobenius, self.0, &rest);
            let part = self.gcd(&rest, &self.subtract(&frobenius, &[0, 1])).0;
            if part.len() > 1 {
                rest = self.divide(&rest, &part).0;
                self.split(part, degree, &mut Random::stream(0, 0), &mut factors);
            }
            degree += 1;
        }
        factors.extend((rest.len() > 1).then_some(rest));
        Some(factors)
    }

    /// Parts a product of distinct irreducible factors that all have one degree.
    fn split(self, f: Residues, degree: usize, random: &mut Random, factors: &mut Vec<Residues>) {
        while f.len() - 1 > degree {
            // a^((p^d − 1)/2) is ±1 modulo each factor, with independent signs.
            let mut conjugate: Residues = (1..f.len()).map(|_| random.bits() % self.0).collect();
            let mut norm = conjugate.clone();
            for _ in 1..degree {
                conjugate = self.power(&conjugate, self.0, &f);
                norm = self.divide(&self.multiply(&norm, &conjugate), &f).1;
            }
            let signs = self.power(&norm, (self.0 - 1) / 2, &f);
            let part = self.gcd(&f, &self.subtract(&signs, &[1])).0;
            if part.len() > 1 && part.len() < f.len() {
                self.split(self.divide(&f, &part).0, degree, random, factors);
                return self.split(part, degree, random, factors);
            }
        }
        factors.push(f);
    }
}
