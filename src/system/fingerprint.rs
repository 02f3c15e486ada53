//! Fingerprints, which tell the maps of words apart at a cost that does not grow with their length.
//!
//! The fingerprint of f_v is ℓ∘f_v modulo a prime, for a fixed linear form ℓ on Qⁿ. Equal maps have
//! equal fingerprints, so a difference is a proof. A match is not: two different maps share one
//! with a chance of about 2⁻⁶¹.

use super::rational_form::RationalForm;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{IBig, UBig};
use crate::base::random::Random;
use dashu_base::RemEuclid;
use smallvec::SmallVec;
use std::hash::BuildHasher;

/// The usual modulus is a Mersenne prime, so that a remainder takes a shift and an addition.
const PRIME: u64 = (1 << 61) - 1;

/// The n coefficients of ℓ∘f_v, and then its constant term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fingerprint(SmallVec<[u64; 4]>);

impl Fingerprint {
    /// A key for hash tables, which stands for the image of this set under the map.
    #[inline]
    pub fn key(&self, set: usize) -> u64 {
        rustc_hash::FxBuildHasher.hash_one((&self.0[..], set))
    }
}

/// The maps of a system modulo the prime.
#[derive(Debug)]
pub struct Fingerprints {
    /// For each piece, the columns of [s | t] one after another. For approximate data, where no two
    /// words are known to have one map, unrelated random maps stand in.
    maps: Vec<Vec<u64>>,
    dimension: usize,
    /// This is [`PRIME`], unless that divides a denominator of the maps or of their inverses.
    modulus: u64,
}

impl Fingerprints {
    pub(super) fn new(rational_form: Option<&RationalForm>, pieces: usize) -> Self {
        let Some(rational_form) = rational_form else {
            return Self {
                maps: (0..pieces).map(|k| random(2, k as u64 + 1)).collect(),
                dimension: 1,
                modulus: PRIME,
            };
        };
        // Fermat's test leaves hardly any number that is no prime, and such a one would still give true differences.
        (3..=PRIME)
            .rev()
            .filter(|&modulus| reciprocal(2, modulus).is_some())
            .find_map(|modulus| Self::modulo(rational_form, modulus))
            .expect("the denominators have far fewer factors than there are primes")
    }

    /// `None` if a map has no residue modulo this prime, or would lose its inverse and so make many words alike.
    fn modulo(form: &RationalForm, modulus: u64) -> Option<Self> {
        let mut maps = Vec::new();
        for map in &form.maps {
            if map
                .inverse
                .as_ref()
                .is_some_and(|inverse| inverse.denominator() % modulus == 0)
            {
                return None;
            }
            let columns = residues(&map.linear.transpose(), modulus)?;
            maps.push([columns, residues(&map.shift, modulus)?].concat());
        }
        Some(Self {
            maps,
            dimension: form.dimension(),
            modulus,
        })
    }

    /// The fingerprint of the empty word.
    pub fn identity(&self) -> Fingerprint {
        Fingerprint(random(self.dimension + 1, 0).into())
    }

    /// The fingerprint of a word with more letters, which name these pieces.
    #[inline(always)]
    pub fn after(&self, word: &Fingerprint, pieces: &[u16]) -> Fingerprint {
        // The plane is the common case, and several times as quick written out.
        let (&[mut x, mut y, mut constant], PRIME) = (&word.0[..], self.modulus) else {
            return self.after_in_general(word, pieces);
        };
        for &piece in pieces {
            let [a, b, c, d, e, f] = self.maps[usize::from(piece)][..] else {
                unreachable!("a map of the plane has six numbers");
            };
            let dot = |p, q| times(x, p) + times(y, q);
            constant = reduced(dot(e, f) + u128::from(constant));
            [x, y] = [reduced(dot(a, b)), reduced(dot(c, d))];
        }
        Fingerprint(SmallVec::from_buf_and_len([x, y, constant, 0], 3))
    }

    fn after_in_general(&self, word: &Fingerprint, pieces: &[u16]) -> Fingerprint {
        let n = self.dimension;
        let mut longer = SmallVec::from_slice(&word.0);
        for map in pieces.iter().map(|&piece| &self.maps[usize::from(piece)]) {
            let form: SmallVec<[u64; 8]> = SmallVec::from_slice(&longer[..n]);
            longer[..n].fill(0);
            for (residue, column) in longer.iter_mut().zip(map.chunks_exact(n)) {
                // There are at most 32 products of 122 bits, so their sum fits.
                let sum = form
                    .iter()
                    .zip(column)
                    .fold(u128::from(*residue), |sum, (&x, &y)| sum + times(x, y));
                *residue = remainder(sum, self.modulus);
            }
        }
        Fingerprint(longer)
    }
}

fn random(count: usize, stream: u64) -> Vec<u64> {
    let mut random = Random::stream(PRIME, stream);
    (0..count).map(|_| random.bits() % PRIME).collect()
}

#[inline]
fn times(x: u64, y: u64) -> u128 {
    u128::from(x) * u128::from(y)
}

/// The remainder modulo [`PRIME`], in which 2⁶¹ counts as 1.
#[inline]
fn reduced(x: u128) -> u64 {
    let fold = |x: u128| (x & u128::from(PRIME)) + (x >> 61);
    let small = fold(fold(x)) as u64;
    if small >= PRIME { small - PRIME } else { small }
}

#[inline]
fn remainder(x: u128, modulus: u64) -> u64 {
    if modulus == PRIME {
        reduced(x)
    } else {
        (x % u128::from(modulus)) as u64
    }
}

fn product(x: u64, y: u64, modulus: u64) -> u64 {
    remainder(times(x, y), modulus)
}

/// The inverse x^(modulus − 2) of Fermat's little theorem, if that is one.
fn reciprocal(x: u64, modulus: u64) -> Option<u64> {
    let mut power = 1;
    for bit in (0..=PRIME.ilog2()).rev() {
        power = product(power, power, modulus);
        if (modulus - 2) >> bit & 1 == 1 {
            power = product(power, x, modulus);
        }
    }
    (product(power, x, modulus) == 1).then_some(power)
}

/// The entries modulo a prime, row after row, unless it divides their denominator.
fn residues(matrix: &Matrix, modulus: u64) -> Option<Vec<u64>> {
    let residue = |x: &IBig| {
        let residue: UBig = x.rem_euclid(IBig::from(modulus));
        u64::try_from(residue).expect("a residue is below the modulus")
    };
    let inverse = reciprocal(matrix.denominator() % modulus, modulus)?;
    let entry = |x| product(residue(x), inverse, modulus);
    Some(matrix.numerators().iter().map(entry).collect())
}

#[cfg(test)]
mod tests {
    use crate::system::System;

    fn alike(system: &str, u: &[u16], v: &[u16]) -> bool {
        let system = System::from_toml(system).unwrap();
        let prints = system.fingerprints();
        prints.after(&prints.identity(), u) == prints.after(&prints.identity(), v)
    }

    #[test]
    fn words_share_a_fingerprint_when_they_share_a_map() {
        // x/3 + d for d = 0, 1, 3: the words 1,3 and 2,1 both give x/9 + 1.
        let thirds = r#"f = ["z/3", "z/3 + 1", "z/3 + 3"]"#;
        assert!(alike(thirds, &[0, 2], &[1, 0]) && !alike(thirds, &[0, 1], &[1, 0]));
        let golden = r#"f = ["z*(sqrt(5) - 1)/2", "z*(sqrt(5) - 1)/2 - 1"]"#;
        assert!(alike(golden, &[0, 1, 1], &[1, 0, 0]) && !alike(golden, &[0, 1, 0], &[1, 0, 0]));
        assert!(!alike(r#"f = ["z/exp(1)", "z/exp(1)"]"#, &[0, 1], &[1, 0]));
    }

    #[test]
    fn a_fingerprint_tells_maps_apart_whose_numbers_hold_the_usual_prime() {
        let thirds = "f = ['z/3', 'z/3 + 1/(2^61 - 1)', 'z/3 + 3/(2^61 - 1)']";
        assert!(alike(thirds, &[0, 2], &[1, 0]) && !alike(thirds, &[0, 1], &[1, 0]));
        for ratio in ["1/(2^61 - 1)", "(2^61 - 1)/2^62"] {
            let system = format!("f = ['z*{ratio}', 'z*{ratio} + 1']");
            assert!(!alike(&system, &[0, 0], &[0, 1]), "{ratio}");
        }
    }
}
