//! Number fields inside the complex numbers, named by their generators.
//!
//! A field is held as Q[θ]/(modulus) with an irreducible modulus, so an element is zero exactly
//! when its coefficients are. Approximations only tell which root of a polynomial is meant,
//! and are proved to leave no doubt.

use super::fine::Fine;
use super::polynomial::{Polynomial, power_text};
use super::rational::Rational;
use super::span::Span;
use crate::base::limits;
use num_complex::Complex64;
use num_integer::Integer;
use std::sync::{Arc, Mutex, OnceLock};

/// The largest product of two degrees for which a common field is sought.
const COMPOSITE_DEGREE: usize = 48;

/// An irrational algebraic number with a name that reads back as it.
#[derive(Clone, Debug)]
pub struct Generator {
    pub name: String,
    /// Monic and irreducible.
    pub polynomial: Polynomial,
    pub value: Fine,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// e^(2πi/n).
    Unity(usize),
    /// A root of its polynomial, which a file must declare under its name.
    Declared,
    /// Its name is an expression in these declared numbers.
    Derived(Vec<Generator>),
}

impl PartialEq for Generator {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.polynomial == other.polynomial
            && self.value.is_same_root(&other.value)
    }
}

impl Generator {
    /// e^(2πi/n) for n ≥ 3, if its degree is within the limit.
    pub fn unity(n: usize) -> Option<Self> {
        const ORDERS: usize = 8 * limits::FIELD_DEGREE;
        static KNOWN: [OnceLock<Option<Generator>>; ORDERS] = [const { OnceLock::new() }; ORDERS];
        KNOWN.get(n)?.get_or_init(|| Self::new_unity(n)).clone()
    }

    fn new_unity(n: usize) -> Option<Self> {
        if (1..n).filter(|k| k.gcd(&n) == 1).count() > limits::FIELD_DEGREE {
            return None;
        }
        let polynomial = Polynomial::cyclotomic(n);
        let value =
            Fine::of(Complex64::cis(std::f64::consts::TAU / n as f64))?.root(&polynomial)?;
        let name = if n == 4 { "i".into() } else { format!("w{n}") };
        Some(Self {
            name,
            polynomial,
            value,
            origin: Origin::Unity(n),
        })
    }

    pub fn order(&self) -> Option<usize> {
        if let Origin::Unity(n) = self.origin {
            Some(n)
        } else {
            None
        }
    }

    /// The declarations that its name needs.
    pub fn declarations(&self) -> Vec<Self> {
        match &self.origin {
            Origin::Unity(_) => Vec::new(),
            Origin::Declared => vec![self.clone()],
            Origin::Derived(declared) => declared.clone(),
        }
    }
}

#[derive(Debug)]
pub struct Field {
    /// At most one is a root of unity, and it comes first.
    pub generators: Vec<Generator>,
    pub modulus: Polynomial,
    theta: Fine,
    /// θ = Σ weightₖ·generatorₖ.
    pub weights: Vec<Rational>,
    /// Each generator as a polynomial in θ.
    images: Vec<Polynomial>,
    monomials: OnceLock<Monomials>,
}

/// A basis of products of generators, in which people can read an element.
#[derive(Debug)]
pub struct Monomials {
    pub names: Vec<String>,
    pub elements: Vec<Polynomial>,
    pub span: Span,
}

type Known = Vec<(Vec<Generator>, Option<Arc<Field>>)>;

impl Field {
    /// The field of these generators; `None` past the limit on degrees. Building one takes a
    /// factorisation, so the last few are remembered.
    pub fn generated_by(generators: impl IntoIterator<Item = Generator>) -> Option<Arc<Self>> {
        static KNOWN: Mutex<Known> = Mutex::new(Vec::new());
        let (roots, others): (Vec<_>, Vec<_>) =
            generators.into_iter().partition(|g| g.order().is_some());
        let order = roots
            .iter()
            .filter_map(Generator::order)
            .fold(1, |a, b| a.lcm(&b));
        let mut canonical = Vec::new();
        if order > 1 {
            let present = roots.into_iter().find(|root| root.order() == Some(order));
            canonical.push(present.or_else(|| Generator::unity(order))?);
        }
        for generator in others {
            if !canonical.contains(&generator) {
                canonical.push(generator);
            }
        }
        canonical[usize::from(order > 1)..]
            .sort_by(|a, b| (a.name.len(), &a.name).cmp(&(b.name.len(), &b.name)));

        if let Some((_, field)) = KNOWN.lock().ok()?.iter().find(|(key, _)| *key == canonical) {
            return field.clone();
        }
        let (last, earlier) = canonical.split_last()?;
        let field = if earlier.is_empty() {
            Self::simple(last)
        } else {
            Self::generated_by(earlier.to_vec()).and_then(|base| base.adjoin(last))
        };
        let field = field
            .filter(|field| field.degree() <= limits::FIELD_DEGREE)
            .map(Arc::new);
        let mut known = KNOWN.lock().ok()?;
        if known.len() >= 256 {
            known.clear();
        }
        known.push((canonical, field.clone()));
        field
    }

    /// The least field that holds both.
    pub fn join(self: &Arc<Self>, other: &Arc<Self>) -> Option<Arc<Self>> {
        if Arc::ptr_eq(self, other) {
            return Some(Arc::clone(self));
        }
        Self::generated_by(self.generators.iter().chain(&other.generators).cloned())
    }

    fn simple(generator: &Generator) -> Option<Self> {
        Some(Self {
            generators: vec![generator.clone()],
            modulus: generator.polynomial.clone(),
            theta: generator.value.clone(),
            weights: vec![Rational::ONE],
            images: vec![Polynomial::monomial(1)],
            monomials: OnceLock::new(),
        })
    }

    /// Finds a primitive element γ = θ + c·α of the algebra Q[θ] ⊗ Q[α], and keeps the one
    /// component of that algebra which lies in the complex numbers.
    fn adjoin(&self, alpha: &Generator) -> Option<Self> {
        let (n, k) = (self.degree(), alpha.polynomial.degree());
        if n * k > COMPOSITE_DEGREE {
            return None;
        }
        let flatten =
            |element: &[Polynomial]| element.iter().flat_map(|p| p.padded(n)).collect::<Vec<_>>();
        let monomial = |of_theta: usize, of_alpha: usize| {
            let mut element = vec![Polynomial::default(); k];
            element[of_alpha] = Polynomial::monomial(of_theta);
            element
        };
        for c in (1..=8).map(Rational::from) {
            let (mut powers, mut power) = (Span::default(), monomial(0, 0));
            let relation = loop {
                if let Err(relation) = powers.insert(&flatten(&power)) {
                    break relation;
                }
                let times_gamma = |j: usize| {
                    let carried = power[k - 1].scaled(&-alpha.polynomial.coefficient(j));
                    let times_alpha = if j == 0 {
                        carried
                    } else {
                        &power[j - 1] + &carried
                    };
                    &self.product(&power[j], &Polynomial::monomial(1)) + &times_alpha.scaled(&c)
                };
                power = (0..k).map(times_gamma).collect();
            };
            if powers.rank() < n * k {
                continue;
            }
            let gamma = self.theta.plus(&alpha.value.times(&Fine::rational(&c)));
            let relation = Some(Polynomial::of_relation(relation))
                .filter(|relation| gamma.isolates(relation))?;
            let modulus = gamma.factor_among(super::factor::irreducible_factors(&relation)?)?;
            let in_gamma = |element: Vec<_>| {
                Some(&Polynomial::new(powers.coordinates(&flatten(&element))?) % &modulus)
            };
            let theta = in_gamma(monomial(1, 0))?;
            let mut images: Vec<_> = self
                .images
                .iter()
                .map(|image| image.substitute(&theta, &modulus))
                .collect();
            images.push(in_gamma(monomial(0, 1))?);
            return Some(Self {
                generators: [&self.generators[..], std::slice::from_ref(alpha)].concat(),
                modulus,
                theta: gamma,
                weights: [&self.weights[..], &[c]].concat(),
                images,
                monomials: OnceLock::new(),
            });
        }
        None
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree()
    }

    /// The value of an element, known to so many binary places.
    pub fn value(&self, element: &Polynomial, known: usize) -> Option<Fine> {
        self.theta.evaluate(element, &self.modulus, known)
    }

    pub fn product(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        &(a * b) % &self.modulus
    }

    /// A generator of this field, or of one that was joined into it, as a polynomial in θ.
    pub fn image(&self, generator: &Generator) -> Option<Polynomial> {
        match generator.order() {
            Some(n) => {
                let exponent = self.generators[0].order()? / n;
                Some(Polynomial::monomial(exponent).substitute(&self.images[0], &self.modulus))
            }
            None => Some(self.images[self.generators.iter().position(|g| g == generator)?].clone()),
        }
    }

    /// An element of a field that was joined into this one.
    pub fn embed(&self, element: &Polynomial, subfield: &Self) -> Option<Polynomial> {
        if std::ptr::eq(self, subfield) {
            return Some(element.clone());
        }
        let mut theta = Polynomial::default();
        for (generator, weight) in subfield.generators.iter().zip(&subfield.weights) {
            theta = &theta + &self.image(generator)?.scaled(weight);
        }
        Some(element.substitute(&theta, &self.modulus))
    }

    pub fn minimal_polynomial(&self, element: &Polynomial) -> Polynomial {
        let (mut powers, mut power) = (Span::default(), Polynomial::monomial(0));
        loop {
            if let Err(relation) = powers.insert(&power.padded(self.degree())) {
                return Polynomial::of_relation(relation);
            }
            power = self.product(&power, element);
        }
    }

    pub fn monomials(&self) -> &Monomials {
        self.monomials.get_or_init(|| {
            let mut basis = Monomials {
                names: Vec::new(),
                elements: Vec::new(),
                span: Span::default(),
            };
            let offer = |basis: &mut Monomials, name: String, element: Polynomial| {
                if basis.span.insert(&element.padded(self.degree())).is_ok() {
                    basis.names.push(name);
                    basis.elements.push(element);
                }
            };
            offer(&mut basis, String::new(), Polynomial::monomial(0));
            for (generator, image) in self.generators.iter().zip(&self.images) {
                let (earlier, mut power) = (basis.names.len(), image.clone());
                for exponent in 1..generator.polynomial.degree() {
                    for k in 0..earlier {
                        let factors = [
                            basis.names[k].clone(),
                            power_text(&generator.name, exponent),
                        ];
                        let name = factors[usize::from(k == 0)..].join("*");
                        let element = self.product(&basis.elements[k], &power);
                        offer(&mut basis, name, element);
                    }
                    power = self.product(&power, image);
                }
            }
            basis
        })
    }
}
