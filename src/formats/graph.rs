//! The neighbour graph as other programs get it: typed, as JSON, and as Graphviz DOT.

use super::flag::NeighbourMap;
use crate::base::text;
use crate::proof::neighbours::graph::Graph;
use serde_json::{Value, json};

/// The proper neighbours of a system, and the step between them.
///
/// ```
/// let levy = scenery::System::load("levy")?;
/// let graph = scenery::CheckRequest::default().graph(&levy, &Default::default())?;
/// assert_eq!(graph.vertices.iter().filter(|vertex| !vertex.is_identity).count(), 41);
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NeighbourGraph {
    /// The system's name.
    pub name: String,
    /// First the identity of each set, then the proper neighbours.
    pub vertices: Vec<Vertex>,
    /// In the order of the vertices that they leave.
    pub edges: Vec<Edge>,
}

/// A proper neighbour, or an identity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// Its map h.
    pub map: NeighbourMap,
    /// Whether it stands for the reference itself.
    pub is_identity: bool,
    /// In a system of several sets, the names of the reference's set and of the neighbour's.
    pub sets: Option<[String; 2]>,
}

/// A step from a vertex h to the vertex f_i⁻¹ h f_j.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The index of h among the vertices.
    pub from: usize,
    /// The index of the result.
    pub to: usize,
    /// The reference's subpiece, counted from 1. Where the pieces differ in size, only the larger may be split.
    pub i: Option<usize>,
    /// The neighbour's subpiece, likewise.
    pub j: Option<usize>,
}

impl NeighbourGraph {
    pub(crate) fn new(graph: &Graph) -> Self {
        let system = &graph.system;
        let vertex = |(id, exact)| Vertex {
            map: NeighbourMap::new(system, &graph.approximate(&exact), Some(exact)),
            is_identity: graph.is_identity(id),
            sets: (system.set_count() > 1).then(|| {
                graph
                    .sets(id)
                    .map(|set| system.definition().sets[set].clone())
            }),
        };
        let letter = |piece: usize| usize::from(system.letter(piece)) + 1;
        let mut edges = Vec::new();
        for from in 0..graph.vertices.len() {
            for edge in graph.edges(from) {
                let [i, j] = edge.labels().map(|piece| piece.map(letter));
                edges.push(Edge {
                    from,
                    to: edge.to(),
                    i,
                    j,
                });
            }
        }
        Self {
            name: system.name().into(),
            vertices: graph
                .exact_maps()
                .into_iter()
                .enumerate()
                .map(vertex)
                .collect(),
            edges,
        }
    }

    /// As `check --graph` writes a .json file.
    pub fn to_json(&self) -> String {
        let vertex = |(id, vertex): (usize, &Vertex)| {
            let mut object = vertex.map.json();
            object["id"] = id.into();
            object["identity"] = vertex.is_identity.into();
            if let Some(sets) = &vertex.sets {
                object["sets"] = json!(sets);
            }
            object
        };
        let edge =
            |Edge { from, to, i, j }: &Edge| json!({ "from": from, "to": to, "i": i, "j": j });
        let vertices: Value = self.vertices.iter().enumerate().map(vertex).collect();
        let edges: Value = self.edges.iter().map(edge).collect();
        json!({ "name": self.name, "vertices": vertices, "edges": edges }).to_string() + "\n"
    }

    /// As `check --graph` writes a .dot file.
    pub fn to_dot(&self) -> String {
        let mut lines = vec![
            "digraph neighbours {".to_owned(),
            format!("  label={};", quoted(&self.name)),
            "  node [shape=circle];".into(),
        ];
        for (id, vertex) in self.vertices.iter().enumerate() {
            let attributes = if vertex.is_identity {
                let label = vertex
                    .sets
                    .as_ref()
                    .map_or("id".into(), |[set, _]| format!("id {set}"));
                format!("label={}, shape=doublecircle", quoted(&label))
            } else {
                format!(
                    "tooltip={}",
                    quoted(&vertex.map.json().to_string().replace('"', ""))
                )
            };
            lines.push(format!("  {id} [{attributes}];"));
        }
        let letter = |letter: Option<usize>| letter.map_or("-".into(), |letter| letter.to_string());
        for &Edge { from, to, i, j } in &self.edges {
            lines.push(format!(
                "  {from} -> {to} [label=\"{},{}\"];",
                letter(i),
                letter(j)
            ));
        }
        lines.join("\n") + "\n}\n"
    }
}

/// A DOT string that is shown as it is: Graphviz reads escapes after `\` and entities after `&`.
fn quoted(text: &str) -> String {
    let escaped = text::printable(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("\"{escaped}\"")
}
