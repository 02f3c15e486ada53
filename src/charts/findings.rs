//! Pictures of what `check` has found: neighbours, neighbourhoods, the boundary, and a component.

use super::sheet;
use crate::algebra::affine::{self, Affine, Ambient, Point};
use crate::base::error::{Result, error};
use crate::base::watch::Watch;
use crate::picture::image::Image;
use crate::picture::palette::{self, Rgb};
use crate::picture::size::Size;
use crate::proof::address::Address;
use crate::proof::neighbours::graph::Graph;
use crate::proof::neighbours::neighbourhoods::NeighbourhoodTable;
use crate::proof::neighbours::patch::PlacedPatch;
use crate::proof::structure::boundary::{Boundary, Size as Shared};
use crate::proof::structure::interior::Interior;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::scene::{Role, Scene, Shot, Stamp};
use crate::render::style::Style;
use crate::system::pieces::Part;
use crate::zoom::word;

/// The most neighbours on a sheet.
pub const NEIGHBOURS: usize = 400;
const CELL: Size = Size {
    width: 240,
    height: 240,
};
const LARGE_CELL: Size = Size {
    width: 360,
    height: 300,
};
const PICTURE: Size = Size {
    width: 1200,
    height: 900,
};
/// The pieces that draw a boundary, and those that draw a component.
const BOUNDARY_PIECES: usize = 6_000_000;
const COMPONENT_PIECES: usize = 40_000;
/// Where the reference and the first neighbour lie on the palette.
const OWN: f32 = 0.05;
const OTHER: f32 = 0.8;

/// Draws copies of a graph's sets.
pub struct Drawer<'a> {
    graph: &'a Graph,
    painter: Painter,
    style: &'a Style,
    watch: &'a Watch,
    /// Of each vertex.
    maps: Vec<Affine>,
}

impl<'a> Drawer<'a> {
    pub fn new(graph: &'a Graph, style: &'a Style, watch: &'a Watch) -> Result<Self> {
        let maps = graph
            .exact_maps()
            .iter()
            .map(|map| graph.approximate(map))
            .collect();
        Ok(Self {
            graph,
            painter: Painter::new(&graph.system)?,
            style,
            watch,
            maps,
        })
    }

    fn colour(&self, along: f32) -> Rgb {
        self.style.palette.at(along, self.style.background)
    }

    /// Near the background, for what is only the setting.
    fn faint(&self, part: f32) -> Rgb {
        palette::mix(
            self.style.background.colour().unwrap_or([0.5; 3]),
            self.style.background.foreground(),
            part,
        )
    }

    fn neighbour(&self, vertex: usize) -> Part {
        Part {
            map: self.maps[vertex],
            set: self.graph.sets(vertex)[1],
        }
    }

    /// The view in which these parts fill a picture.
    fn view(&self, parts: impl Iterator<Item = Part>, size: Size) -> Result<Affine> {
        let (extents, ambient) = (
            &self.graph.system.geometry()?.extents,
            self.graph.system.ambient(),
        );
        let parts: Vec<Part> = parts.collect();
        let slack = parts
            .iter()
            .map(|part| affine::norm(&part.map.linear) * extents[part.set].slack)
            .fold(0.0, f64::max);
        let outlines = parts.iter().flat_map(|part| {
            extents[part.set]
                .outline
                .iter()
                .map(|point| part.map.apply(point))
        });
        Ok(
            Window::fitting(outlines, slack, size, &self.style.orbit, ambient)
                .view_from_photo(&self.style.orbit.turn(ambient)),
        )
    }

    fn draw(&self, view: Affine, parts: impl Iterator<Item = (Part, Rgb)>, size: Size) -> Image {
        let stamp = |(part, colour): (Part, Rgb)| Stamp {
            view_from_set: view * part.map,
            set: part.set,
            role: Role::Plain(colour),
            weight: 1.0,
            stands_for: 1.0,
            ancestors: Vec::new(),
        };
        let scene = Scene {
            stamps: parts.map(stamp).collect(),
            ..Scene::default()
        };
        self.painter.draw(
            &Shot {
                scene,
                ..Shot::default()
            },
            self.style,
            size,
        )
    }

    fn filling(&self, parts: &[(Part, Rgb)], size: Size) -> Result<Image> {
        Ok(self.draw(
            self.view(parts.iter().map(|&(part, _)| part), size)?,
            parts.iter().copied(),
            size,
        ))
    }

    /// Each proper neighbour beside its reference, with its number in the graph.
    pub fn neighbours(&self) -> Result<Image> {
        let cell = |k: usize| {
            let vertex = self.graph.proper().start + k;
            self.watch.tick("neighbours drawn", k)?;
            let own = self.graph.system.pieces().whole(self.graph.sets(vertex)[0]);
            Ok((
                self.filling(
                    &[
                        (own, self.colour(OWN)),
                        (self.neighbour(vertex), self.colour(OTHER)),
                    ],
                    CELL,
                )?,
                vertex.to_string(),
            ))
        };
        sheet::sheet(
            self.graph.proper().len().min(NEIGHBOURS),
            CELL,
            self.style,
            cell,
        )
    }

    /// The most frequent neighbourhoods, each with its frequency and its word. The reference is the bright piece.
    pub fn interior(&self, interior: &Interior) -> Result<Image> {
        let cell = |k: usize| {
            let scene = &interior.scenes[k];
            self.watch.tick("neighbourhoods drawn", k)?;
            let part = |&vertex: &u32| {
                let dim = palette::mix(self.colour(0.6 * spread(vertex)), self.faint(0.0), 0.25);
                (
                    self.neighbour(vertex as usize),
                    if self.graph.is_identity(vertex as usize) {
                        self.colour(1.0)
                    } else {
                        dim
                    },
                )
            };
            let image = self.filling(
                &scene.neighbourhood.iter().map(part).collect::<Vec<_>>(),
                LARGE_CELL,
            )?;
            Ok((
                image,
                format!(
                    "{:.3}%\n{}",
                    100.0 * scene.frequency,
                    word::text(&scene.word)
                ),
            ))
        };
        sheet::sheet(interior.scenes.len(), LARGE_CELL, self.style, cell)
    }

    /// The attractor faintly, what each neighbour shares with it in a colour of its own, and rings where three pieces meet.
    pub fn boundary(
        &self,
        neighbourhood_table: &NeighbourhoodTable,
        boundary: &Boundary,
    ) -> Result<Image> {
        let (system, whole) = (&self.graph.system, self.graph.system.pieces().whole(0));
        let (view, extents) = (
            self.view([whole].into_iter(), PICTURE)?,
            &system.geometry()?.extents,
        );
        let mut image = self.draw(view, [(whole, self.faint(0.2))].into_iter(), PICTURE);
        let pixel = |point: Point| {
            let flat = self.style.orbit.flatten(&view.apply(&point));
            PICTURE.locate(flat.x, flat.y)
        };
        let own: Vec<usize> = self
            .graph
            .proper()
            .filter(|&vertex| self.graph.sets(vertex)[0] == 0)
            .collect();
        let size_of = |vertex: usize| &boundary.sizes[vertex - self.graph.proper().start];
        for &vertex in own
            .iter()
            .filter(|&&vertex| size_of(vertex).count().is_none())
        {
            self.watch.tick("neighbours drawn", vertex)?;
            // Where the pieces would be too many, each level keeps an even part of them.
            let mut level = vec![(whole, Box::from([vertex as u32]))];
            while let Some(&(first, _)) = level.first() {
                let is_small = |part: &Part| {
                    affine::norm(&(view * part.map).linear)
                        * extents[part.set].radius
                        * PICTURE.unit()
                        < 1.0
                };
                for (part, _) in level.extract_if(.., |(part, _)| is_small(part)) {
                    let point = pixel(part.map.apply(&extents[part.set].point));
                    image.line(point, point, 1.5, self.colour(spread(vertex as u32)));
                }
                let stride = 1 + level.len() * system.pieces_of(first.set).len() * own.len() * 8
                    / BOUNDARY_PIECES;
                let children = level.iter().step_by(stride).flat_map(
                    |(part, touching): &(Part, Box<[u32]>)| {
                        system
                            .pieces()
                            .split(*part)
                            .zip(0..)
                            .map(|(child, letter)| {
                                (child, neighbourhood_table.step(touching, letter))
                            })
                    },
                );
                level = children
                    .filter(|(_, touching)| !touching.is_empty())
                    .collect();
            }
        }
        let projector = &system
            .rational_form()
            .ok_or_else(|| error!("the numbers are approximate"))?
            .projector;
        let points = |size: &Shared| match size {
            Shared::Finite(Some(points)) => points
                .iter()
                .map(|point| pixel(projector.column(point, 0).0))
                .collect(),
            _ => Vec::new(),
        };
        for &vertex in &own {
            points(size_of(vertex)).into_iter().for_each(|point| {
                image.line(point, point, 7.0, self.colour(spread(vertex as u32)))
            });
        }
        for [x, y] in boundary
            .triples
            .iter()
            .flat_map(|triples| points(&triples.together))
        {
            let corner = |k: i32| libm::sincos(f64::from(k) * std::f64::consts::TAU / 16.0);
            let on_ring = |(sin, cos): (f64, f64)| [x + 8.0 * cos, y + 8.0 * sin];
            (0..16).for_each(|k| {
                image.line(
                    on_ring(corner(k)),
                    on_ring(corner(k + 1)),
                    1.5,
                    self.style.background.foreground(),
                )
            });
        }
        Ok(image)
    }

    /// The attractor faintly, and brightly the small pieces that hang together with a point of it.
    pub fn component(&self, point: &Address) -> Result<Image> {
        let (pieces, mut letters) = (self.graph.system.pieces(), point.pieces());
        let (mut patch, mut own, mut levels_alone) = (PlacedPatch::whole(self.graph, ()), 0, 0);
        while patch.parts.len() < COMPONENT_PIECES && levels_alone < COMPONENT_PIECES.ilog2() * 8 {
            self.watch
                .tick("pieces of the component", patch.parts.len())?;
            let origins = patch
                .split(self.graph, pieces)
                .ok_or_else(|| error!("the sizes of the pieces are too nearly equal"))?;
            let entered = origins
                .iter()
                .any(|&(parent, piece)| parent == own && piece.is_some())
                .then(|| letters.next())
                .flatten();
            own = origins
                .iter()
                .position(|&origin| origin == (own, entered))
                .unwrap_or(0);
            let mut kept = vec![false; origins.len()];
            patch
                .patch
                .components()
                .into_iter()
                .filter(|part| part.contains(&own))
                .flatten()
                .for_each(|piece| kept[piece] = true);
            (own, levels_alone) = (
                kept[..own].iter().filter(|&&kept| kept).count(),
                levels_alone + 1,
            );
            patch.retain(&kept);
        }
        let view = self.view(
            patch
                .parts
                .iter()
                .step_by(1 + patch.parts.len() / 500)
                .copied(),
            PICTURE,
        )?;
        // Some room round it shows that it stands apart.
        let view = Affine::linear(Affine::identity(Ambient::Space).linear * 0.7) * view;
        let mut image = self.draw(
            view,
            [(pieces.whole(0), self.faint(0.3))].into_iter(),
            PICTURE,
        );
        let extents = &self.graph.system.geometry()?.extents;
        for part in &patch.parts {
            let flat = self
                .style
                .orbit
                .flatten(&(view * part.map).apply(&extents[part.set].point));
            let width =
                affine::norm(&(view * part.map).linear) * extents[part.set].radius * PICTURE.unit();
            let point = PICTURE.locate(flat.x, flat.y);
            image.line(point, point, width.clamp(1.2, 8.0), self.colour(OTHER));
        }
        Ok(image)
    }
}

/// A number from 0 to 1 that differs much from those of the next few vertices.
fn spread(vertex: u32) -> f32 {
    (vertex as f32 * 0.618_034).fract()
}
