//! Factoring over the rationals by Zassenhaus's method: factor modulo a prime, lift by Hensel's
//! lemma, and try products of the lifted factors. It is what makes our number fields provably fields.

use super::modular::{Prime, Residues};
use super::polynomial::{Polynomial, convolution};
use super::rational::{self, IBig, Rational, UBig};
use crate::base::budget::{Budget, OverBudget};
use dashu_base::{BitTest, RemEuclid};

/// The products tried before giving up; their number is exponential in the worst case.
const TRIALS: usize = 200_000;
/// Primes from here on are small enough for [`Prime`], and seldom make two factors equal.
const FIRST_PRIME: u64 = 1 << 20;
/// Of this many primes, the one with the fewest factors is taken, as it leaves the fewest products to try.
const PRIMES_COMPARED: usize = 4;
/// Mignotte bounds the coefficients of a factor of f by 2^degree·‖f‖. These bits allow for the
/// length of f against its largest coefficient, and for a sign.
const SPARE_BITS: usize = 8;

/// The coefficients of a polynomial, from the constant term up.
type Integers = Vec<IBig>;

/// The monic irreducible factors of a monic squarefree polynomial; `None` if they take too many trials.
pub fn irreducible_factors(f: &Polynomial) -> Option<Vec<Polynomial>> {
    if f.degree() <= 1 {
        return Some(vec![f.clone()]);
    }
    let scale = Rational::from(rational::common_denominator(f.coefficients()));
    let integral = with_roots_scaled(f, &scale);
    let integers: Integers = integral
        .coefficients()
        .iter()
        .map(Rational::round)
        .collect();

    let primes = (FIRST_PRIME..).filter(|&n| (2..).take_while(|d| d * d <= n).all(|d| n % d != 0));
    let (prime, residues) = primes
        .filter_map(|p| Some((Prime(p), Prime(p).factors(&reduce(&integers, Prime(p)))?)))
        .take(PRIMES_COMPARED)
        .min_by_key(|(_, factors)| factors.len())?;
    if residues.len() == 1 {
        return Some(vec![f.clone()]);
    }
    let lifted = hensel_lift(&integers, &residues, prime);
    let factors = recombine(integral, lifted).ok()?;
    Some(
        factors
            .iter()
            .map(|factor| with_roots_scaled(factor, &(Rational::ONE / &scale)))
            .collect(),
    )
}

/// The polynomial with the same leading coefficient whose roots are `scale` times those of f.
fn with_roots_scaled(f: &Polynomial, scale: &Rational) -> Polynomial {
    let n = f.degree();
    Polynomial::new(
        (0..=n)
            .map(|k| f.coefficient(k) * scale.pow((n - k) as isize))
            .collect(),
    )
}

fn reduce(f: &[IBig], prime: Prime) -> Residues {
    f.iter()
        .map(|c| {
            c.rem_euclid(IBig::from(prime.0))
                .try_into()
                .expect("a residue is small")
        })
        .collect()
}

fn product<'a>(factors: impl Iterator<Item = &'a Integers>) -> Integers {
    factors.fold(vec![IBig::ONE], |f, g| convolution::<IBig>(&f, g))
}

/// The factors of a polynomial modulo a power of a prime.
struct Lifted {
    factors: Vec<Integers>,
    modulus: IBig,
}

/// Lifts factors modulo the prime to a power of it that exceeds twice Mignotte's bound on true factors.
fn hensel_lift(f: &[IBig], residues: &[Residues], prime: Prime) -> Lifted {
    let bits = f.iter().map(BitTest::bit_len).max().unwrap_or(0) + f.len() + SPARE_BITS;
    let cofactor_inverses: Vec<Residues> = residues
        .iter()
        .map(|g| prime.inverse_modulo(&prime.quotient(&reduce(f, prime), g), g))
        .collect();
    let mut lifted: Vec<Integers> = residues
        .iter()
        .map(|g| g.iter().map(|&c| c.into()).collect())
        .collect();
    let mut modulus = IBig::from(prime.0);
    while modulus.bit_len() <= bits {
        let defect: Integers = f
            .iter()
            .zip(product(lifted.iter()))
            .map(|(x, y)| (x - y) / &modulus)
            .collect();
        let defect = reduce(&defect, prime);
        for ((factor, residue), inverse) in lifted.iter_mut().zip(residues).zip(&cofactor_inverses)
        {
            let correction = prime.product_modulo(&defect, inverse, residue);
            for (x, c) in factor.iter_mut().zip(correction) {
                *x += &modulus * c;
            }
        }
        modulus *= prime.0;
    }
    Lifted {
        factors: lifted,
        modulus,
    }
}

/// Finds the true factors of `rest` among the products of the lifted ones, trying short products first.
fn recombine(mut rest: Polynomial, lifted: Lifted) -> Result<Vec<Polynomial>, OverBudget> {
    let modulus = &lifted.modulus;
    let mut lifted = lifted.factors;
    let centred = |x: &IBig| {
        let residue: UBig = x.rem_euclid(modulus);
        let residue = IBig::from(residue);
        if &residue * 2 > *modulus {
            residue - modulus
        } else {
            residue
        }
    };
    let mut factors = Vec::new();
    let mut trials = Budget::new(TRIALS);
    let mut chosen = vec![0];
    while 2 * chosen.len() <= lifted.len() {
        trials.spend(1)?;
        // Most products fail already because their constant term does not divide.
        let constant = centred(&chosen.iter().map(|&k| &lifted[k][0]).product());
        if constant.is_zero() || (rest.coefficient(0).numerator() % constant).is_zero() {
            let candidate = product(chosen.iter().map(|&k| &lifted[k]));
            let candidate = Polynomial::new(candidate.iter().map(|c| centred(c).into()).collect());
            let division = rest.divide(&candidate);
            if division.remainder.is_zero() {
                factors.push(candidate);
                rest = division.quotient;
                for &k in chosen.iter().rev() {
                    lifted.remove(k);
                }
                chosen = (0..chosen.len()).collect();
                continue;
            }
        }
        next_subset(&mut chosen, lifted.len());
    }
    factors.push(rest);
    Ok(factors)
}

/// The next subset of 0..n, by size and then in lexicographic order.
fn next_subset(chosen: &mut Vec<usize>, n: usize) {
    let size = chosen.len();
    match (0..size).rfind(|&k| chosen[k] < n - size + k) {
        Some(k) => {
            let first = chosen[k] + 1;
            for (slot, value) in chosen[k..].iter_mut().zip(first..) {
                *slot = value;
            }
        }
        None => *chosen = (0..=size).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_of_unity_part_into_cyclotomic_polynomials() {
        let factors =
            irreducible_factors(&(&Polynomial::monomial(24) - &Polynomial::monomial(0))).unwrap();
        assert_eq!(factors.len(), 8);
        for d in [1, 2, 3, 4, 6, 8, 12, 24] {
            assert!(factors.contains(&Polynomial::cyclotomic(d)), "{d}");
        }
    }

    #[test]
    fn a_polynomial_that_splits_modulo_every_prime_stays_whole() {
        // The minimal polynomial of √2 + √3 + √5.
        let whole = Polynomial::of_integers(&[576, 0, -960, 0, 352, 0, -40, 0, 1]);
        let other = Polynomial::of_integers(&[7, -3, 5]).monic();
        let factors = irreducible_factors(&(&(&whole * &other) * &other).squarefree()).unwrap();
        assert!(factors.len() == 2 && factors.contains(&whole) && factors.contains(&other));
    }
}
