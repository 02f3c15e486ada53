//! A family of systems: an expansion, a group of symmetries, and shifts on its lattice.
//!
//! The digits that a family offers are numbered. A member, which is one system of the family, is a
//! list of different numbers of digits.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::rational::ratio;
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::system::cube::Symmetry;
use crate::system::symmetry::Rosette;

/// This is far more than the error of |g| in doubles. It decides only whether a family is refused.
const ROUNDING: f64 = 1e-9;

/// The systems g(A) = ⋃ hⱼ(A) whose digits are a symmetry followed by a shift of a lattice.
/// The first digit has no shift, since moving the origin can bring that about.
pub struct Family {
    pub expansion: Map,
    symmetries: Vec<Map>,
    /// A basis of the lattice, whose vectors are written like [`Map::shift`].
    basis: Vec<Vec<Number>>,
    /// How many maps each member has.
    pub maps: usize,
    /// The largest coordinate that a shift may have in the basis.
    range: usize,
}

impl Family {
    /// `group` is Zn or Dn, whose lattice is that of the nth roots of unity, or `cube` or `cube-turns`.
    pub fn new(g: &Number, group: &str, maps: usize, range: usize) -> Result<Self> {
        if !g.is_exact() || g.value().norm() <= 1.0 + ROUNDING {
            bail!("g must be an exact number of modulus above 1");
        }
        let family = |expansion, symmetries, basis| Self {
            expansion,
            symmetries,
            basis,
            maps,
            range,
        };
        if group == "cube" || group == "cube-turns" {
            if !g.is_real() {
                bail!("in space, g must be a real number");
            }
            let is_turn = |a: &Symmetry| a.matrix().cast::<f64>().determinant() > 0.0;
            let symmetries = Symmetry::all()
                .filter(|a| group == "cube" || is_turn(a))
                .map(|a| a.linear().into())
                .collect();
            let expansion = RealMap::scaling(3, g).into();
            return Ok(family(expansion, symmetries, unit_vectors(3)));
        }
        let rosette = Rosette::parse(group)
            .map_err(|e| e.advise("in space the groups are cube and cube-turns"))?;
        let expansion = Map::multiplication(g.clone());
        let symmetries = rosette.elements();
        // On the square lattice, integer matrices are much quicker than complex numbers.
        if matches!(rosette.turns, 1 | 2 | 4) && expansion.real().rational().is_some() {
            let matrices = symmetries.iter().map(|s| s.real().into()).collect();
            return Ok(family(expansion.real().into(), matrices, unit_vectors(2)));
        }
        let Some(basis) = power_basis(g, rosette) else {
            bail!(Limit: "the lattice of {group} is past the limit on degrees")
        };
        Ok(family(expansion, symmetries, basis))
    }

    /// The most maps with which a member can satisfy the open set condition. Their pieces must fit
    /// into the enlarged set, whose volume is |g|ᵈ times that of each.
    pub fn most_disjoint_pieces(&self) -> f64 {
        let modulus = self.expansion.approximate().linear.column(0).norm();
        (modulus.powi(self.expansion.dimension() as i32) * (1.0 + ROUNDING)).floor()
    }

    /// How many values a coordinate of a shift can have.
    fn coordinate_count(&self) -> usize {
        2 * self.range + 1
    }

    /// How many digits there are to choose from, unless they are too many to count.
    pub fn digit_count(&self) -> Option<usize> {
        self.coordinate_count()
            .checked_pow(self.basis.len() as u32)?
            .checked_mul(self.symmetries.len())
    }

    /// The digit that has this number. Its symmetry varies fastest, and then each coordinate of its shift.
    pub fn digit(&self, number: usize) -> Map {
        let symmetry = &self.symmetries[number % self.symmetries.len()];
        let mut rest = number / self.symmetries.len();
        let mut shift = vec![Number::ZERO; self.basis[0].len()];
        for vector in &self.basis {
            // The coordinates run 0, 1, −1, 2, …, so that the first digits have no shift.
            let code = (rest % self.coordinate_count()) as i64;
            rest /= self.coordinate_count();
            let size = (code + 1) / 2;
            let coordinate = Number::from(if code % 2 == 1 { size } else { -size });
            for (sum, entry) in shift.iter_mut().zip(vector) {
                *sum = &*sum + &(entry * &coordinate);
            }
        }
        symmetry.clone().shifted(shift)
    }

    /// Every member once, with rising numbers, in the order of a dictionary.
    pub fn members(&self, digit_count: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        let maps = self.maps;
        let unshifted = self.symmetries.len();
        // The last number that has room to grow does so, and those after it follow without gaps.
        let next = move |member: &Vec<usize>| {
            let k = (0..maps).rfind(|&k| member[k] < digit_count - maps + k)?;
            let mut next = member[..k].to_vec();
            next.extend((member[k] + 1..).take(maps - k));
            Some(next)
        };
        std::iter::successors(Some((0..maps).collect()), next)
            .take_while(move |member| member[0] < unshifted)
    }

    /// There must be at least as many digits as a member has maps.
    pub fn random_member(&self, digit_count: usize, mut random: Random) -> Vec<usize> {
        let mut member = vec![random.below(self.symmetries.len())];
        while member.len() < self.maps {
            let digit = random.below(digit_count);
            if !member.contains(&digit) {
                member.push(digit);
            }
        }
        member
    }
}

fn unit_vectors(dimension: usize) -> Vec<Vec<Number>> {
    let identity = RealMap::scaling(dimension, &Number::ONE).linear;
    identity.chunks(dimension).map(<[Number]>::to_vec).collect()
}

/// The basis 1, x, x², … of a rosette's lattice, unless the degree of x is past the limit. Here x is
/// the smallest turn. Where that is real, it would span only a line, and g or i takes its place.
fn power_basis(g: &Number, rosette: Rosette) -> Option<Vec<Vec<Number>>> {
    let x = match rosette.turns {
        1 | 2 if g.is_real() => Number::i(),
        1 | 2 => g.clone(),
        turns => Number::root_of_unity(&ratio(1, turns as i64)),
    };
    let degree = x.field()?.degree();
    let powers = std::iter::successors(Some(Number::ONE), |power| Some(power * &x));
    Some(powers.take(degree).map(|power| vec![power]).collect())
}
