//! The report's findings on dimensions, the boundary and the interior, in words and as JSON.

use crate::base::text::counted;
use crate::proof::dimension::growth::Logarithm;
use crate::proof::dimension::hausdorff::Hausdorff;
use crate::proof::structure::boundary::{Boundary, Size, Triples};
use crate::proof::structure::interior::Interior;
use crate::system::System;
use crate::zoom::word;
use serde_json::{Value, json};

/// A longer polynomial is left to the JSON.
const DEGREE: usize = 16;
/// So many kinds of intersection, or triples of pieces, fit a line.
const LISTED: usize = 6;

/// Dimensions are found to about twelve digits, and those after would be noise.
pub fn rounded(x: f64) -> f64 {
    (x * 1e10).round() / 1e10 + 0.0
}

fn equation(Logarithm { scale, .. }: &Logarithm) -> String {
    match &scale.equation {
        (1, value) => format!("R = {value}"),
        (power, value) => format!("R^{power} = {value}"),
    }
}

/// A dimension, with its exact form if it has one.
pub fn dimension(value: f64, logarithm: Option<&Logarithm>) -> String {
    let Some(exact) = logarithm else {
        return format!("{value:.6}");
    };
    let lambda = match exact.polynomial.degree() {
        1 => format!("λ = {}", -exact.polynomial.coefficient(0)),
        ..=DEGREE => format!(
            "λ ≈ {:.6} a root of {}",
            exact.lambda,
            exact.polynomial.text("x")
        ),
        degree => format!(
            "λ ≈ {:.6} of degree {degree}, whose polynomial --json gives",
            exact.lambda
        ),
    };
    format!(
        "{value:.6} = log λ / log R, with {} and {lambda}",
        equation(exact)
    )
}

pub fn logarithm_json(exact: &Logarithm) -> Value {
    json!({
        "lambda": rounded(exact.lambda),
        "polynomial": exact.polynomial.text("x"),
        "R": rounded(exact.scale.expansion),
        "R_equation": equation(exact),
    })
}

/// Rounded outward, so that they stay bounds.
pub fn bounds([lower, upper]: [f64; 2], digits: i32) -> [f64; 2] {
    let scale = 10_f64.powi(digits);
    [
        (lower * scale).floor() / scale,
        (upper * scale).ceil() / scale,
    ]
}

pub fn hausdorff(hausdorff: &Hausdorff, logarithm: Option<&Logarithm>) -> String {
    match hausdorff {
        Hausdorff::Known(value, ground, _) => {
            format!("{} ({ground})", dimension(*value, logarithm))
        }
        Hausdorff::Between(both, progress) => {
            let ([lower, upper], progress) = (
                bounds(*both, 4),
                progress.as_ref().map(|text| format!("; {text}")),
            );
            format!(
                "unknown, between the bounds {lower} and {upper}{}",
                progress.unwrap_or_default()
            )
        }
    }
}

fn size(size: &Size) -> String {
    match size {
        Size::Finite(Some(points)) if points.len() == 1 => "a point".into(),
        Size::Finite(Some(points)) => counted(points.len(), "point"),
        Size::Finite(None) => "finitely many points".into(),
        Size::Countable => "countably many points".into(),
        Size::Uncountable(Some(dimension)) => format!("a set of dimension {dimension:.4}"),
        Size::Uncountable(None) => "uncountably many points".into(),
    }
}

fn size_json(size: &Size) -> Value {
    match size {
        Size::Finite(_) => json!({ "kind": "finite", "points": size.count(), "dimension": 0 }),
        Size::Countable => json!({ "kind": "countable", "points": null, "dimension": 0 }),
        Size::Uncountable(dimension) => {
            json!({ "kind": "uncountable", "points": null, "dimension": dimension.map(rounded) })
        }
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>, between: &str) -> String {
    let more = items
        .len()
        .checked_sub(LISTED + 1)
        .map(|rest| format!("and {} more", rest + 1));
    items
        .take(LISTED)
        .chain(more)
        .collect::<Vec<_>>()
        .join(between)
}

/// How many neighbours meet the reference in each way, the largest first.
pub fn meetings(boundary: &Boundary) -> String {
    let rank = |size: &Size| match size {
        Size::Uncountable(dimension) => (2, dimension.unwrap_or(0.0).to_bits()),
        Size::Countable => (1, 0),
        Size::Finite(_) => (0, size.count().map_or(u64::MAX, |count| count as u64)),
    };
    let mut sizes: Vec<&Size> = boundary.sizes.iter().collect();
    sizes.sort_by_key(|size| std::cmp::Reverse(rank(size)));
    let texts: Vec<String> = sizes.into_iter().map(size).collect();
    let groups: Vec<&[String]> = texts.chunk_by(String::eq).collect();
    listed(
        groups
            .iter()
            .map(|group| format!("{} in {}", group.len(), group[0])),
        ", ",
    )
}

pub fn triples(triples: &Result<Triples, usize>) -> String {
    match triples {
        Err(pairs) => format!("unknown: the budget ran out after {pairs} pairs of neighbours"),
        Ok(triples) if triples.pairs.is_empty() => "nowhere".into(),
        Ok(Triples {
            pairs,
            together,
            pieces,
        }) => {
            let first = listed(
                pieces
                    .iter()
                    .map(|letters| word::text(&letters.map(|letter| letter as u16))),
                "  ",
            );
            let first = if pieces.is_empty() {
                first
            } else {
                format!("; of the first pieces, {first}")
            };
            format!(
                "in {} of a piece, for {} of neighbours{first}",
                size(together),
                counted(pairs.len(), "pair")
            )
        }
    }
}

pub fn boundary_json(system: &System, boundary: &Boundary) -> Value {
    let numbered = |(size, vertex): (&Size, usize)| {
        let mut object = size_json(size);
        object["id"] = vertex.into();
        object
    };
    let triples = boundary.triples.as_ref().ok().map(
        |Triples {
             pairs,
             together,
             pieces,
         }| {
            let mut object = size_json(together);
            object["pairs"] = pairs.len().into();
            object["pieces"] = pieces
                .iter()
                .map(|letters| json!(letters.map(|letter| letter + 1)))
                .collect();
            if let (Size::Finite(Some(points)), Some(form)) = (together, system.rational_form()) {
                object["coordinates"] = points
                    .iter()
                    .map(|point| {
                        json!(form.projector.column(point, 0).0.as_slice()[..system.dimension()])
                    })
                    .collect();
            }
            object
        },
    );
    json!({ "neighbours": boundary.sizes.iter().zip(system.set_count()..).map(numbered).collect::<Value>(), "triple_points": triples })
}

pub fn interior(interior: &Result<Interior, String>) -> String {
    interior.as_ref().map_or_else(
        |reason| format!("unknown: {reason}"),
        |interior| {
            let recur = if interior.neighbourhoods == 1 {
                "recurs"
            } else {
                "recur"
            };
            let count = counted(interior.neighbourhoods, "neighbourhood");
            format!(
                "{count} {recur}, with {:.6} neighbours on average",
                interior.mean_neighbours
            )
        },
    )
}

pub fn interior_json(interior: &Interior) -> Value {
    let scenes = interior.scenes.iter().map(|scene| {
        json!({ "frequency": rounded(scene.frequency), "neighbours": scene.neighbourhood[1..], "word": word::numbers(&scene.word) })
    });
    json!({
        "neighbourhoods": interior.neighbourhoods,
        "mean_neighbours": rounded(interior.mean_neighbours),
        "most_frequent": scenes.collect::<Value>(),
    })
}
