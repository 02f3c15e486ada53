//! A family of systems: an expansion, a group of symmetries, and shifts on its lattice.

use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::rational::ratio;
use crate::base::error::{Result, bail};
use crate::base::random::Random;
use crate::system::cube::Symmetry;
use crate::system::symmetry::Rosette;

/// Far more than the error of |g| in doubles. It decides only whether a family is refused.
pub const ROUNDING: f64 = 1e-9;

/// The systems g(A) = ⋃ hⱼ(A) whose digits are a symmetry followed by a shift of a lattice.
/// The first digit has no shift, since moving the origin can bring that about.
pub struct Family {
    pub expansion: Map,
    symmetries: Vec<Map>,
    /// A basis of the lattice, written like [`Map::shift`].
    basis: Vec<Vec<Number>>,
    pub maps: usize,
    /// The largest coordinate of a shift in that basis.
    range: usize,
}

impl Family {
    /// `group` is Zn or Dn, whose lattice is that of the nth roots of unity, or `cube` or `cube-turns`.
    pub fn new(g: &Number, group: &str, maps: usize, range: usize) -> Result<Self> {
        if !g.is_exact() || g.value().norm() <= 1.0 + ROUNDING {
            bail!("g must be an exact number of modulus above 1");
        }
        let units = |d: usize| {
            RealMap::scaling(d, &Number::ONE)
                .linear
                .chunks(d)
                .map(<[Number]>::to_vec)
                .collect()
        };
        if let Some(kind @ ("" | "-turns")) = group.strip_prefix("cube") {
            if !g.is_real() {
                bail!("in space, g must be a real number");
            }
            let wanted = Symmetry::all()
                .filter(|a| kind.is_empty() || a.matrix().cast::<f64>().determinant() > 0.0);
            return Ok(Self {
                expansion: RealMap::scaling(3, g).into(),
                symmetries: wanted.map(|a| a.linear().into()).collect(),
                basis: units(3),
                maps,
                range,
            });
        }
        let rosette = Rosette::parse(group)
            .map_err(|e| e.advise("in space the groups are cube and cube-turns"))?;
        let (expansion, symmetries) = (Map::multiplication(g.clone()), rosette.elements());
        // On the square lattice, integer matrices are much quicker than complex numbers.
        if 4 % rosette.turns == 0 && expansion.real().rational().is_some() {
            let symmetries = symmetries
                .iter()
                .map(|symmetry| symmetry.real().into())
                .collect();
            return Ok(Self {
                expansion: expansion.real().into(),
                symmetries,
                basis: units(2),
                maps,
                range,
            });
        }
        let generator = match rosette.turns {
            1 | 2 if g.is_real() => Number::i(),
            1 | 2 => g.clone(),
            turns => Number::root_of_unity(&ratio(1, turns as i64)),
        };
        let Some(degree) = generator.field().map(|field| field.degree()) else {
            bail!(Limit: "the lattice of {group} is past the limit on degrees")
        };
        let basis = std::iter::successors(Some(vec![Number::ONE]), |power| {
            Some(vec![&power[0] * &generator])
        })
        .take(degree)
        .collect();
        Ok(Self {
            expansion,
            symmetries,
            basis,
            maps,
            range,
        })
    }

    /// The digits that there are to choose from.
    pub fn digits(&self) -> Option<usize> {
        (2 * self.range + 1)
            .checked_pow(self.basis.len() as u32)?
            .checked_mul(self.symmetries.len())
    }

    pub fn digit(&self, number: usize) -> Map {
        let symmetry = &self.symmetries[number % self.symmetries.len()];
        let mut shift = vec![Number::ZERO; self.basis[0].len()];
        let mut rest = number / self.symmetries.len();
        for vector in &self.basis {
            // The coordinates run 0, 1, −1, 2, …, so that the first digits have no shift.
            let code = (rest % (2 * self.range + 1)) as i64;
            let coordinate = Number::from(if code % 2 == 1 {
                (code + 1) / 2
            } else {
                -code / 2
            });
            shift = shift
                .iter()
                .zip(vector)
                .map(|(x, y)| x + &(y * &coordinate))
                .collect();
            rest /= 2 * self.range + 1;
        }
        symmetry.clone().shifted(shift)
    }

    /// Each member once, as rising numbers of digits.
    pub fn all(&self, digits: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        let (maps, symmetries) = (self.maps, self.symmetries.len());
        let next = move |member: &Vec<usize>| {
            let k = (0..maps).rfind(|&k| member[k] < digits - maps + k)?;
            Some(
                member[..k]
                    .iter()
                    .copied()
                    .chain(member[k] + 1..)
                    .take(maps)
                    .collect(),
            )
        };
        std::iter::successors(Some((0..self.maps).collect()), next)
            .take_while(move |member| member[0] < symmetries)
    }

    pub fn random(&self, digits: usize, mut random: Random) -> Vec<usize> {
        let mut member = vec![random.below(self.symmetries.len())];
        while member.len() < self.maps {
            member.extend(Some(random.below(digits)).filter(|digit| !member.contains(digit)));
        }
        member
    }
}
