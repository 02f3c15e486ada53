//! A system as one block.

use crate::algebra::coordinates::{common_field, coordinates};
use crate::algebra::map::{Map, RealMap};
use crate::algebra::number::Number;
use crate::algebra::span::Span;
use crate::system::definition::{Definition, Projection};
use crate::system::projection::eigenvalue_order;

/// The block, or `None` if the language cannot state the system exactly. Approximate numbers are
/// written as they are. The digits must be the contractions.
pub fn write(definition: &Definition) -> Option<String> {
    let is_rational = definition.maps().all(|map| map.real().rational().is_some());
    let lifted = (!is_rational && definition.is_exact())
        .then(|| in_power_basis(definition))
        .flatten();
    let definition = lifted.as_ref().unwrap_or(definition);

    let name: String = definition
        .name
        .chars()
        .map(|c| {
            if c == '#' || c.is_control() || c == '\u{2028}' {
                ' '
            } else {
                c
            }
        })
        .collect();
    let mut lines = vec![
        "@".into(),
        format!("$n={}", name.trim()),
        format!("$dim={}", definition.digits[0].map.dimension()),
    ];
    match &definition.projection {
        Some(Projection::Eigenspaces { matrix, chosen }) => {
            lines.push(format!(
                "$subspace=[m,{}]",
                chosen
                    .iter()
                    .map(usize::to_string)
                    .collect::<Vec<_>>()
                    .join(",")
            ));
            lines.push(format!("m={}", linear(matrix)?));
        }
        Some(Projection::Rows(_)) => return None,
        None => {}
    }
    for (k, digit) in definition.digits.iter().enumerate() {
        let map = digit.map.real();
        lines.push(format!(
            "f{}={}*{}",
            k + 1,
            list(&map.shift)?,
            linear(&map)?
        ));
    }
    for owner in 0..definition.set_count() {
        let own = definition
            .digits
            .iter()
            .enumerate()
            .filter(|(_, digit)| digit.owner == owner);
        lines.push(format!(
            "A{owner}={}",
            own.map(|(k, digit)| format!("f{}*A{}", k + 1, digit.set))
                .collect::<Vec<_>>()
                .join("|")
        ));
    }
    Some(lines.join("\n") + "\n")
}

/// On the line, a list of one number would be a translation.
fn linear(map: &RealMap) -> Option<String> {
    if map.dimension() == 1 {
        Some(format!("({})", number(&map.linear[0])?))
    } else {
        list(&map.linear)
    }
}

fn list(numbers: &[Number]) -> Option<String> {
    Some(format!(
        "[{}]",
        numbers
            .iter()
            .map(number)
            .collect::<Option<Vec<_>>>()?
            .join(",")
    ))
}

fn number(x: &Number) -> Option<String> {
    Some(match x {
        // IFStile takes a decimal as a double, and a quotient as exact.
        Number::Rational(q) => q.to_string(),
        Number::Algebraic(field, _) => {
            field
                .generators
                .iter()
                .try_fold(x.to_string(), |text, generator| {
                    let square: u64 = generator
                        .name
                        .strip_prefix("sqrt(")?
                        .strip_suffix(')')?
                        .parse()
                        .ok()?;
                    Some(text.replace(&generator.name, &format!("{square}^(1/2)")))
                })?
        }
        _ => format!("{:.16e}", x.value().re),
    })
}

/// A plane system over a field Q(θ) as rational matrices in the basis 1, θ, θ², …, projected to the
/// eigenspace in which multiplication by θ is just that.
fn in_power_basis(definition: &Definition) -> Option<Definition> {
    if definition.maps().any(|map| map.dimension() != 2) {
        return None;
    }
    let complex = definition.with_maps(Map::complex);
    let mut numbers: Vec<Number> = complex.maps().flat_map(Map::numbers).cloned().collect();
    if complex.maps().any(|map| !map.numbers()[1].is_zero()) {
        numbers.extend(numbers.iter().map(Number::conjugate).collect::<Vec<_>>());
    }
    numbers.extend(numbers.iter().all(Number::is_real).then(Number::i));
    let field = common_field(&numbers)??;
    let theta = Number::in_field(&field, crate::algebra::polynomial::Polynomial::monomial(1));
    let theta = if theta.value().im < 0.0 {
        -&theta
    } else {
        theta
    };
    let basis: Vec<Number> = std::iter::successors(Some(Number::ONE), |power| Some(power * &theta))
        .take(field.degree())
        .collect();
    let mut span = Span::default();
    for power in &basis {
        span.insert(&coordinates(std::slice::from_ref(power), Some(&field))?)
            .ok()?;
    }
    let in_basis = |z: &[Number]| {
        Some(
            span.coordinates(&coordinates(z, Some(&field))?)?
                .into_iter()
                .map(Number::from)
                .collect::<Vec<_>>(),
        )
    };
    let form = |map: &Map| {
        let columns = basis
            .iter()
            .map(|power| in_basis(&map.turn(std::slice::from_ref(power))))
            .collect::<Option<Vec<_>>>()?;
        Some(crate::system::forms::from_columns(&columns).shifted(in_basis(map.shift())?))
    };
    let matrix = form(&Map::multiplication(theta.clone()))?;
    let earlier = |root: &&num_complex::Complex64| {
        root.im > -1e-9
            && (*root - theta.value()).norm() > 1e-7
            && eigenvalue_order(**root, theta.value()).is_lt()
    };
    let index = matrix
        .rational()?
        .0
        .characteristic_polynomial()
        .roots()
        .iter()
        .filter(earlier)
        .count();
    let mut lifted = Definition {
        projection: Some(Projection::Eigenspaces {
            matrix,
            chosen: vec![index],
        }),
        ..complex
    };
    for digit in &mut lifted.digits {
        digit.map = form(&digit.map)?.into();
    }
    Some(lifted)
}
