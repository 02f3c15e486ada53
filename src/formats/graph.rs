//! The neighbour graph as Graphviz DOT and as JSON, and flags as JSON.

use crate::algebra::affine::Affine;
use crate::algebra::matrix::Matrix;
use crate::algebra::rational::{self, Rational};
use crate::base::text;
use crate::proof::neighbours::graph::{Edge, Graph};
use crate::system::System;
use crate::zoom::Zoom;
use serde_json::{Value, json};

/// A JSON integer, or else a string "p/q".
pub fn exact_number(q: &Rational) -> Value {
    rational::to_i64(q).map_or_else(
        || format!("{}/{}", q.numerator(), q.denominator()).into(),
        Value::from,
    )
}

/// The rows of a square matrix, in exact numbers.
pub(super) fn exact_rows(matrix: &Matrix) -> Value {
    matrix
        .entries()
        .chunks(matrix.rows())
        .map(|row| row.iter().map(exact_number).collect::<Value>())
        .collect()
}

pub(super) fn exact_map(s: &Matrix, t: &Matrix) -> Value {
    json!({ "s": exact_rows(s), "t": t.entries().iter().map(exact_number).collect::<Vec<_>>() })
}

/// `{"s": rows, "t": vector}` in the file's coordinates. Where those are irrational, s and t are
/// doubles, and `lattice` has the exact flag in a basis of the system's own.
pub fn flag(system: &System, map: &Affine, exact: Option<(Matrix, Matrix)>) -> Value {
    let exact = exact.map(|(s, t)| exact_map(&s, &t));
    let axes = || 0..system.dimension();
    // Adding zero turns −0 into 0.
    let rows: Vec<Vec<f64>> = axes()
        .map(|row| {
            axes()
                .map(|column| map.linear[(row, column)] + 0.0)
                .collect()
        })
        .collect();
    let mut approximate =
        json!({ "s": rows, "t": axes().map(|k| map.shift[k] + 0.0).collect::<Vec<_>>() });
    match exact {
        Some(exact) if system.rational_form().is_some_and(|form| form.native) => return exact,
        Some(exact) => approximate["lattice"] = exact,
        None => {}
    }
    approximate
}

/// The letters i and j of an edge, counted from 1.
fn letters(graph: &Graph, edge: &Edge) -> [Option<u16>; 2] {
    edge.labels()
        .map(|piece| piece.map(|piece| graph.system.letter(piece) + 1))
}

pub fn json(graph: &Graph) -> String {
    let system = &graph.system;
    let vertex = |(id, h): (usize, (Matrix, Matrix))| {
        let mut vertex = flag(system, &graph.approximate(&h), Some(h));
        vertex["id"] = id.into();
        vertex["identity"] = graph.is_identity(id).into();
        if system.set_count() > 1 {
            vertex["sets"] = json!(graph.sets(id).map(|set| &system.definition().sets[set]));
        }
        vertex
    };
    let edges = (0..graph.vertices.len()).flat_map(|from| {
        graph.edges(from).iter().map(move |edge| {
            let [i, j] = letters(graph, edge);
            json!({ "from": from, "to": edge.to(), "i": i, "j": j })
        })
    });
    let vertices: Vec<Value> = graph
        .exact_maps()
        .into_iter()
        .enumerate()
        .map(vertex)
        .collect();
    json!({ "name": system.name(), "vertices": vertices, "edges": edges.collect::<Vec<_>>() })
        .to_string()
        + "\n"
}

/// A DOT string that is shown as it is: Graphviz reads escapes after `\` and entities after `&`.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text::printable(text)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}

pub fn dot(graph: &Graph) -> String {
    let system = &graph.system;
    let mut lines = vec![
        "digraph neighbours {".to_owned(),
        format!("  label={};", quoted(system.name())),
        "  node [shape=circle];".into(),
    ];
    for (id, h) in graph.exact_maps().into_iter().enumerate() {
        lines.push(match graph.is_identity(id) {
            true if system.set_count() > 1 => format!(
                "  {id} [label={}, shape=doublecircle];",
                quoted(&format!("id {}", system.definition().sets[id]))
            ),
            true => format!("  {id} [label=\"id\", shape=doublecircle];"),
            false => format!(
                "  {id} [tooltip={}];",
                quoted(
                    &flag(system, &graph.approximate(&h), Some(h))
                        .to_string()
                        .replace('"', "")
                )
            ),
        });
    }
    for from in 0..graph.vertices.len() {
        for edge in graph.edges(from) {
            let [i, j] = letters(graph, edge)
                .map(|letter| letter.map_or("-".into(), |letter| letter.to_string()));
            lines.push(format!("  {from} -> {} [label=\"{i},{j}\"];", edge.to()));
        }
    }
    lines.join("\n") + "\n}\n"
}

/// The flags of a photo whose shift is at most `radius`, the reference aside.
pub fn flags(zoom: &Zoom, radius: f64) -> Vec<Value> {
    /// Lattice points often lie exactly on the circle, so it is widened by more than their rounding.
    const ON_THE_CIRCLE: f64 = 1e-12;
    let system = zoom.system();
    let is_near = |index: usize| zoom.flag(index).shift.norm() <= radius * (1.0 + ON_THE_CIRCLE);
    let near = zoom
        .pieces()
        .enumerate()
        .filter(|(index, piece)| !piece.is_reference && is_near(*index));
    near.map(|(index, piece)| {
        let mut object = flag(
            system,
            &zoom.flag(index),
            zoom.table().map(|table| table.exact(index)),
        );
        object["count"] = piece.count.into();
        if system.set_count() > 1 {
            object["set"] = system.definition().sets[piece.set].clone().into();
        }
        object
    })
    .collect()
}
