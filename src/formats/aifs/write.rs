//! Writes a system as one block.

use crate::algebra::coordinates::CommonField;
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::span::Span;
use crate::system::definition::{Definition, Projection};
use crate::system::forms;
use crate::system::projection::eigenvalue_order;
use num_complex::Complex64;
use std::slice;

/// A real eigenvalue that is found in doubles may lie this far below the real axis.
const REAL_AXIS: f64 = 1e-9;
/// An eigenvalue in doubles that is this near to θ is taken for θ. A root that is nearly double has
/// only about half of its digits right.
const SAME_ROOT: f64 = 1e-7;

/// The block, or `None` if the language cannot state the system exactly. Approximate numbers are
/// written as they are. The digits must be the contractions.
pub fn write(definition: &Definition) -> Option<String> {
    let is_rational = definition.maps().all(|map| map.real().rational().is_some());
    if !is_rational
        && definition.is_exact()
        && let Some(rational_form) = in_power_basis(definition)
    {
        return block(&rational_form);
    }
    block(definition)
}

fn block(definition: &Definition) -> Option<String> {
    let ends_name = |c: char| c == '#' || c.is_control() || c == '\u{2028}';
    let mut lines = vec![
        "@".into(),
        format!("$n={}", definition.name.replace(ends_name, " ").trim()),
        format!("$dim={}", definition.digits[0].map.dimension()),
    ];
    match &definition.projection {
        Some(Projection::Eigenspaces { matrix, chosen }) => {
            let chosen: Vec<String> = chosen.iter().map(usize::to_string).collect();
            lines.push(format!("$subspace=[m,{}]", chosen.join(",")));
            lines.push(format!("m={}", linear(matrix)?));
        }
        Some(Projection::Rows(_)) => return None,
        None => {}
    }
    let numbered_digits = || (1..).zip(&definition.digits);
    for (k, digit) in numbered_digits() {
        let map = digit.map.real();
        lines.push(format!("f{k}={}*{}", list(&map.shift)?, linear(&map)?));
    }
    for owner in 0..definition.set_count() {
        let pieces: Vec<String> = numbered_digits()
            .filter(|(_, digit)| digit.owner == owner)
            .map(|(k, digit)| format!("f{k}*A{}", digit.set))
            .collect();
        lines.push(format!("A{owner}={}", pieces.join("|")));
    }
    Some(lines.join("\n") + "\n")
}

/// The linear part of a map. On the line it is a number, since a list of one would be a translation.
fn linear(map: &RealMap) -> Option<String> {
    match &map.linear[..] {
        [factor] => Some(format!("({})", number(factor)?)),
        entries => list(entries),
    }
}

fn list(numbers: &[Number]) -> Option<String> {
    let items: Vec<String> = numbers.iter().map(number).collect::<Option<_>>()?;
    Some(format!("[{}]", items.join(",")))
}

/// Among algebraic numbers, only those made of square roots of integers can be written.
fn number(x: &Number) -> Option<String> {
    match x {
        // IFStile takes a decimal as a double, and a quotient as exact.
        Number::Rational(q) => Some(q.to_string()),
        Number::Algebraic(field, _) => {
            let mut text = x.to_string();
            for generator in &field.generators {
                let square = generator.name.strip_prefix("sqrt(")?.strip_suffix(')')?;
                let square: u64 = square.parse().ok()?;
                text = text.replace(&generator.name, &format!("{square}^(1/2)"));
            }
            Some(text)
        }
        _ => Some(format!("{:.16e}", x.value().re)),
    }
}

/// A plane system over a field Q(θ), as rational matrices in the basis 1, θ, θ², …. They are
/// projected to the eigenspace on which the matrix of θ multiplies by θ itself.
fn in_power_basis(definition: &Definition) -> Option<Definition> {
    if definition.maps().any(|map| map.dimension() != 2) {
        return None;
    }
    let mut rational_form = definition.with_maps(Map::complex);
    let basis = PowerBasis::new(plane_field(&rational_form)?)?;
    let matrix = basis.matrix(&Map::multiplication(basis.theta.clone()))?;
    let chosen = vec![eigenspace_index(&matrix, basis.theta.value())?];
    rational_form.projection = Some(Projection::Eigenspaces { matrix, chosen });
    for digit in &mut rational_form.digits {
        digit.map = basis.matrix(&digit.map)?.into();
    }
    Some(rational_form)
}

/// A field that the maps, in complex notation, take into itself, and that is not real.
fn plane_field(definition: &Definition) -> Option<CommonField> {
    let mut numbers: Vec<Number> = definition.maps().flat_map(Map::numbers).cloned().collect();
    let conjugates = |map: &Map| matches!(map, Map::Complex { b, .. } if !b.is_zero());
    if definition.maps().any(conjugates) {
        numbers.extend(numbers.iter().map(Number::conjugate).collect::<Vec<_>>());
    }
    if numbers.iter().all(Number::is_real) {
        numbers.push(Number::i());
    }
    CommonField::of(&numbers)
}

/// The number that `$subspace` gives to the eigenspace of θ. It counts only eigenvalues with Im ≥ 0.
fn eigenspace_index(matrix: &RealMap, theta: Complex64) -> Option<usize> {
    let eigenvalues = matrix
        .rational()?
        .linear
        .characteristic_polynomial()
        .roots();
    let earlier = eigenvalues.into_iter().filter(|&root| {
        root.im > -REAL_AXIS
            && (root - theta).norm() > SAME_ROOT
            && eigenvalue_order(root, theta).is_lt()
    });
    Some(earlier.count())
}

/// The basis 1, θ, θ², … of a field over Q, where θ has Im ≥ 0.
struct PowerBasis {
    field: CommonField,
    theta: Number,
    powers: Vec<Number>,
    span: Span,
}

impl PowerBasis {
    fn new(field: CommonField) -> Option<Self> {
        let extension = field.extension()?;
        let mut theta = Number::in_field(extension, Polynomial::monomial(1));
        if theta.value().im < 0.0 {
            theta = -&theta;
        }
        let powers: Vec<Number> =
            std::iter::successors(Some(Number::ONE), |power| Some(power * &theta))
                .take(extension.degree())
                .collect();
        let mut span = Span::default();
        for power in &powers {
            span.insert(&field.coordinates(slice::from_ref(power))?)
                .ok()?;
        }
        Some(Self {
            field,
            theta,
            powers,
            span,
        })
    }

    /// The coordinates in this basis of a point of the plane, which is a list of one complex number.
    fn vector(&self, point: &[Number]) -> Option<Vec<Number>> {
        let rationals = self.span.coordinates(&self.field.coordinates(point)?)?;
        Some(rationals.into_iter().map(Number::from).collect())
    }

    /// A map in complex notation, as it acts on those coordinates.
    fn matrix(&self, map: &Map) -> Option<RealMap> {
        let image = |power| self.vector(&map.turn(slice::from_ref(power)));
        let columns: Vec<_> = self.powers.iter().map(image).collect::<Option<_>>()?;
        Some(forms::from_columns(&columns).shifted(self.vector(map.shift())?))
    }
}
