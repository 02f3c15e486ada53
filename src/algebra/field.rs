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
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The largest product of two degrees for which a common field is sought.
const COMPOSITE_DEGREE: usize = 48;
/// The largest c for which θ + c·α is tried as a primitive element. Only finitely many c fail, and
/// [`Fine`] allows only for small weights in a sum of roots.
const LARGEST_WEIGHT: i32 = 8;
/// The fields that are remembered, before all are forgotten. This only bounds the memory and the search.
const REMEMBERED: usize = 256;

/// An irrational algebraic number with a name that reads back as it.
#[derive(Clone, Debug)]
pub struct Generator {
    pub name: String,
    /// Its minimal polynomial, which is monic and irreducible.
    pub polynomial: Polynomial,
    pub value: Fine,
    pub origin: Origin,
}

/// How a generator is written in a file.
#[derive(Clone, Debug)]
pub enum Origin {
    /// The root of unity e^(2πi/n), which needs no declaration.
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
    /// The root of unity e^(2πi/n) for n ≥ 3, if its degree is within the limit.
    pub fn unity(n: usize) -> Option<Self> {
        // The degree is Euler's φ(n), which is past the limit for all n from here on.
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

    /// The order n of a root of unity e^(2πi/n); `None` for any other generator.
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

/// The field Q(θ). Its elements are polynomials in θ of lower degree than the modulus.
#[derive(Debug)]
pub struct Field {
    /// At most one is a root of unity, and it comes first.
    pub generators: Vec<Generator>,
    /// The minimal polynomial of θ.
    pub modulus: Polynomial,
    theta: Fine,
    /// The weights with θ = Σ weightₖ·generatorₖ.
    pub weights: Vec<Rational>,
    /// Each generator as a polynomial in θ.
    images: Vec<Polynomial>,
    monomials: OnceLock<Monomials>,
}

/// A basis of products of generators, in which people can read an element.
#[derive(Debug, Default)]
pub struct Monomials {
    pub names: Vec<String>,
    pub elements: Vec<Polynomial>,
    pub span: Span,
}

impl Monomials {
    /// Adds an element of a field of this degree, unless it is a combination of the earlier ones.
    fn offer(&mut self, name: String, element: Polynomial, degree: usize) {
        if self.span.insert(&element.padded(degree)).is_ok() {
            self.names.push(name);
            self.elements.push(element);
        }
    }
}

/// An earlier answer of [`Field::generated_by`].
struct Remembered {
    generators: Vec<Generator>,
    field: Option<Arc<Field>>,
}

/// Generators of the same field in a fixed order: one root of unity for all that there are, and then
/// the others by name. The result is `None` if that root of unity is past the limit on degrees.
fn canonical(generators: impl IntoIterator<Item = Generator>) -> Option<Vec<Generator>> {
    let (roots, others): (Vec<_>, Vec<_>) =
        generators.into_iter().partition(|g| g.order().is_some());
    let mut canonical = Vec::new();
    for generator in others {
        if !canonical.contains(&generator) {
            canonical.push(generator);
        }
    }
    canonical.sort_by(|a, b| (a.name.len(), &a.name).cmp(&(b.name.len(), &b.name)));
    let order = roots
        .iter()
        .filter_map(Generator::order)
        .fold(1, |a, b| a.lcm(&b));
    if order > 1 {
        let present = roots.into_iter().find(|root| root.order() == Some(order));
        canonical.insert(0, present.or_else(|| Generator::unity(order))?);
    }
    Some(canonical)
}

impl Field {
    /// The field of these generators; `None` past the limit on degrees. Building one takes a
    /// factorisation, so the last few are remembered.
    pub fn generated_by(generators: impl IntoIterator<Item = Generator>) -> Option<Arc<Self>> {
        static KNOWN: Mutex<Vec<Remembered>> = Mutex::new(Vec::new());
        // Entries are added whole, so the list is sound even if another thread has panicked.
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let generators = canonical(generators)?;
        if let Some(earlier) = known().iter().find(|entry| entry.generators == generators) {
            return earlier.field.clone();
        }
        let (last, earlier) = generators.split_last()?;
        let field = if earlier.is_empty() {
            Some(Self::simple(last))
        } else {
            Self::generated_by(earlier.to_vec()).and_then(|base| base.adjoin(last))
        };
        let field = field
            .filter(|field| field.degree() <= limits::FIELD_DEGREE)
            .map(Arc::new);
        let mut known = known();
        if known.len() >= REMEMBERED {
            known.clear();
        }
        known.push(Remembered {
            generators,
            field: field.clone(),
        });
        field
    }

    /// The least field that holds both.
    pub fn join(self: &Arc<Self>, other: &Arc<Self>) -> Option<Arc<Self>> {
        if Arc::ptr_eq(self, other) {
            return Some(Arc::clone(self));
        }
        Self::generated_by(self.generators.iter().chain(&other.generators).cloned())
    }

    fn simple(generator: &Generator) -> Self {
        Self {
            generators: vec![generator.clone()],
            modulus: generator.polynomial.clone(),
            theta: generator.value.clone(),
            weights: vec![Rational::ONE],
            images: vec![Polynomial::monomial(1)],
            monomials: OnceLock::new(),
        }
    }

    /// Finds a primitive element γ = θ + c·α of the algebra Q[θ] ⊗ Q[α], and keeps the one
    /// component of that algebra which lies in the complex numbers. An element of the algebra is
    /// written as its k coefficients of 1, α, α², …, each a polynomial in θ.
    fn adjoin(&self, alpha: &Generator) -> Option<Self> {
        let n = self.degree();
        let k = alpha.polynomial.degree();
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
        for c in (1..=LARGEST_WEIGHT).map(Rational::from) {
            let mut powers = Span::default();
            let mut power = monomial(0, 0);
            let relation = loop {
                if let Err(relation) = powers.insert(&flatten(&power)) {
                    break relation;
                }
                power = self.times_gamma(&power, alpha, &c);
            };
            if powers.rank() < n * k {
                continue;
            }
            let gamma = self.theta.plus(&alpha.value.times(&Fine::rational(&c)));
            let relation = Polynomial::of_relation(relation);
            if !gamma.isolates(&relation) {
                return None;
            }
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

    /// An element of the algebra of [`Self::adjoin`], times γ = θ + c·α.
    fn times_gamma(
        &self,
        element: &[Polynomial],
        alpha: &Generator,
        c: &Rational,
    ) -> Vec<Polynomial> {
        let k = element.len();
        let coefficient = |j: usize| {
            // The top term becomes αᵏ, which the polynomial of α turns into lower powers.
            let carried = element[k - 1].scaled(&-alpha.polynomial.coefficient(j));
            let times_alpha = if j == 0 {
                carried
            } else {
                &element[j - 1] + &carried
            };
            &self.product(&element[j], &Polynomial::monomial(1)) + &times_alpha.scaled(c)
        };
        (0..k).map(coefficient).collect()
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

    /// The reciprocal of an element; `None` for zero.
    pub fn reciprocal(&self, element: &Polynomial) -> Option<Polynomial> {
        // The coordinates of 1 in the multiples x, xθ, xθ², … are those of 1/x.
        let n = self.degree();
        let mut multiples = Span::default();
        let mut multiple = element.clone();
        for _ in 0..n {
            multiples.insert(&multiple.padded(n)).ok()?;
            multiple = self.product(&multiple, &Polynomial::monomial(1));
        }
        multiples
            .coordinates(&Polynomial::monomial(0).padded(n))
            .map(Polynomial::new)
    }

    pub fn minimal_polynomial(&self, element: &Polynomial) -> Polynomial {
        let mut powers = Span::default();
        let mut power = Polynomial::monomial(0);
        loop {
            if let Err(relation) = powers.insert(&power.padded(self.degree())) {
                return Polynomial::of_relation(relation);
            }
            power = self.product(&power, element);
        }
    }

    pub fn monomials(&self) -> &Monomials {
        self.monomials.get_or_init(|| {
            let mut basis = Monomials::default();
            basis.offer(String::new(), Polynomial::monomial(0), self.degree());
            for (generator, image) in self.generators.iter().zip(&self.images) {
                let earlier = basis.names.len();
                let mut power = image.clone();
                for exponent in 1..generator.polynomial.degree() {
                    let factor = power_text(&generator.name, exponent);
                    for k in 0..earlier {
                        let name = if k == 0 {
                            factor.clone()
                        } else {
                            format!("{}*{factor}", basis.names[k])
                        };
                        let element = self.product(&basis.elements[k], &power);
                        basis.offer(name, element, self.degree());
                    }
                    power = self.product(&power, image);
                }
            }
            basis
        })
    }
}
