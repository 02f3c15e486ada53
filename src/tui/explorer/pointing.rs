//! Which piece the user means, by a click or by a direction.

use crate::algebra::affine::{Affine, Linear, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::cover::Cover;
use crate::picture::size::Size;
use crate::render::camera::Window;
use crate::render::painter::Painter;
use crate::render::precise_window::PreciseWindow;
use crate::render::scene::Scene;
use crate::render::space::ball::Ball;
use crate::render::stamping::{Role, Stamp};
use crate::render::style::{Colouring, Effort, Style};
use crate::zoom::Zoom;
use crate::zoom::word::Letter;

/// The reference and its neighbours in the view.
pub struct Pieces {
    pub scene: Scene,
    photo_from_view: Affine,
    /// Where the scene is not that of the flags, its cover, which knows the words.
    cover: Option<Cover>,
}

impl Pieces {
    /// `named` is the window, if it is not the photo's own.
    pub fn new(
        zoom: &Zoom,
        named: Option<&PreciseWindow>,
        style: &Style,
        size: Size,
    ) -> Result<Self> {
        let (window, still) = (Window::of_photo(zoom, style, size)?, Linear::identity());
        let turn = style.orbit.turn(zoom.system().ambient());
        let photo_from_view = Affine {
            linear: turn.transpose() * window.half_side,
            shift: window.centre,
        };
        if named.is_none() && Scene::is_in_flags(zoom) {
            return Ok(Self {
                scene: Scene::of_flags(zoom, &window, style, &still),
                photo_from_view,
                cover: None,
            });
        }
        let precise_window = named
            .cloned()
            .unwrap_or_else(|| PreciseWindow::new(zoom, &window));
        let style = Style {
            colouring: Colouring::Focus,
            effort: Effort::Draft,
            ..*style
        };
        let cover = precise_window.whole(&style).narrowed(
            &precise_window.goal_of_neighbours(&style, size, 1.0),
            &Watch::default(),
        )?;
        Ok(Self {
            scene: precise_window.scene(&cover, &style, &still, 1.0),
            photo_from_view,
            cover: Some(cover),
        })
    }

    pub fn photo_from_set(&self, index: usize) -> Affine {
        self.photo_from_view * self.scene.stamps[index].view_from_set
    }

    /// The word of a stamp, given the reference's; `None` if only the flags know it.
    pub fn word(&self, index: usize, reference: &[Letter]) -> Option<Vec<Letter>> {
        let cover = self.cover.as_ref()?;
        let own = cover
            .word(index)
            .into_iter()
            .map(|piece| cover.root.system.letter(piece.into()));
        Some(
            reference[..cover.root.top.depth as usize]
                .iter()
                .copied()
                .chain(own)
                .collect(),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    Subpiece(Letter),
    /// By its index among the stamps.
    Neighbour(usize),
}

/// The piece nearest to a point of the view. Subpieces win a close call, as they do in the picture.
pub fn at(
    scene: &Scene,
    painter: &Painter,
    style: &Style,
    point: &Point,
    with_neighbours: bool,
) -> Option<Piece> {
    let (system, reference) = (painter.system(), scene.reference()?);
    let distance = |map: Affine, set: usize, is_spared: bool| {
        let seen = painter
            .samples(set)
            .map(|sample| map.apply(&sample))
            .filter(|p| is_spared || !system.in_space() || p.z <= p.xy().norm() - 0.3);
        // Of things under the pointer in space, the one in front is meant.
        seen.map(|p| (style.orbit.flatten(&p).xy() - point.xy()).norm().max(0.02) - 0.02 * p.z)
            .fold(f64::MAX, f64::min)
    };
    let subpieces = system.pieces()[system.pieces_of(reference.set)]
        .iter()
        .zip(0..)
        .filter(|(piece, _)| piece.inverse.is_some());
    let subpieces = subpieces.map(|(piece, letter)| {
        (
            distance(reference.view_from_set * piece.map, piece.set, true),
            Piece::Subpiece(letter),
        )
    });
    let near = |stamp: &Stamp| {
        let Ball { centre, radius } = painter.ball(stamp);
        with_neighbours
            && stamp.role != Role::Reference
            && (centre.xy() - point.xy()).norm() < radius + 0.3
    };
    let neighbours = scene
        .stamps
        .iter()
        .enumerate()
        .filter(|(_, stamp)| near(stamp));
    let neighbours = neighbours.map(|(place, stamp)| {
        (
            distance(stamp.view_from_set, stamp.set, false) + 0.015,
            Piece::Neighbour(place),
        )
    });
    subpieces
        .chain(neighbours)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, piece)| piece)
}

/// The neighbour that lies most nearly one piece's width from the reference in a direction of the view.
pub fn towards(scene: &Scene, painter: &Painter, [x, y]: [f64; 2]) -> Option<usize> {
    let Ball {
        centre: own,
        radius,
    } = painter.ball(scene.reference()?);
    let direction = Point::new(x, y, 0.0);
    let offsets = scene
        .stamps
        .iter()
        .map(|stamp| painter.ball(stamp).centre - own)
        .enumerate();
    let that_way =
        offsets.filter(|(_, offset)| offset.dot(&direction) > 0.35 * offset.norm() + 1e-9);
    let miss = |offset: &Point| (offset - direction * radius).norm();
    that_way
        .min_by(|a, b| miss(&a.1).total_cmp(&miss(&b.1)))
        .map(|(place, _)| place)
}
