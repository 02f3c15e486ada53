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

// These lengths are in half sides of the view. They were chosen by feel.
/// All points within this distance of the pointer count as under it.
const POINTER_RADIUS: f64 = 0.02;
/// In space, a point counts as nearer by this much for each unit that it stands in front.
const FRONT_BONUS: f64 = 0.02;
/// A neighbour counts as farther by this much.
const NEIGHBOUR_PENALTY: f64 = 0.015;
/// A neighbour is considered if its ball comes this near to the pointer.
const NEIGHBOUR_REACH: f64 = 0.3;
/// In space, neighbours are taken to be cut away in a right-angled cone whose tip lies this far behind the centre.
const CUTAWAY_DEPTH: f64 = 0.3;
/// A neighbour lies in a direction if the cosine between them is above this, which is about 70°.
const LEAST_COSINE: f64 = 0.35;
/// A piece that is no farther from the reference than this lies in no direction.
const SAME_PLACE: f64 = 1e-9;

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
        let window = Window::of_photo(zoom, style, size)?;
        let turn = style.orbit.turn(zoom.system().ambient());
        let photo_from_view = Affine {
            linear: turn.transpose() * window.half_side,
            shift: window.centre,
        };
        if named.is_none() && Scene::is_in_flags(zoom) {
            return Ok(Self {
                scene: Scene::of_flags(zoom, &window, style, &Linear::identity()),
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
        let goal = precise_window.goal_of_neighbours(&style, size, 1.0);
        let cover = precise_window
            .whole(&style)
            .narrowed(&goal, &Watch::default())?;
        Ok(Self {
            scene: precise_window.scene(&cover, &style, &Linear::identity(), 1.0),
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
        let mut word = reference[..cover.root.top.depth as usize].to_vec();
        let letter = |piece: u16| cover.root.system.letter(piece.into());
        word.extend(cover.word(index).into_iter().map(letter));
        Some(word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    Subpiece(Letter),
    /// The neighbour with this index among the stamps.
    Neighbour(usize),
}

/// The pieces that pointing may mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Among {
    Subpieces,
    AllPieces,
}

/// The piece nearest to a point of the view. Subpieces win a close call, as they do in the picture.
pub fn at(
    scene: &Scene,
    painter: &Painter,
    style: &Style,
    point: &Point,
    among: Among,
) -> Option<Piece> {
    let system = painter.system();
    let reference = scene.reference()?;
    let points =
        |map: Affine, set: usize| painter.samples(set).map(move |sample| map.apply(&sample));
    let distance = |own: Point| {
        let on_picture = (style.orbit.flatten(&own).xy() - point.xy()).norm();
        on_picture.max(POINTER_RADIUS) - FRONT_BONUS * own.z
    };
    let mut candidates = Vec::new();
    for (piece, letter) in system.pieces()[system.pieces_of(reference.set)]
        .iter()
        .zip(0..)
    {
        if piece.inverse.is_some() {
            let own = points(reference.view_from_set * piece.map, piece.set);
            candidates.push((
                Piece::Subpiece(letter),
                own.map(distance).fold(f64::MAX, f64::min),
            ));
        }
    }
    let is_near = |stamp: &Stamp| {
        let Ball { centre, radius } = painter.ball(stamp);
        (centre.xy() - point.xy()).norm() < radius + NEIGHBOUR_REACH
    };
    let is_seen = |own: &Point| !system.in_space() || own.z <= own.xy().norm() - CUTAWAY_DEPTH;
    for (index, stamp) in scene.stamps.iter().enumerate() {
        if among == Among::AllPieces && stamp.role != Role::Reference && is_near(stamp) {
            let seen = points(stamp.view_from_set, stamp.set).filter(is_seen);
            let least = seen.map(distance).fold(f64::MAX, f64::min);
            candidates.push((Piece::Neighbour(index), least + NEIGHBOUR_PENALTY));
        }
    }
    let (nearest, _) = candidates
        .into_iter()
        .min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(nearest)
}

/// The neighbour that lies most nearly one radius of the reference away from it, in a direction of the view.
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
    let that_way = offsets
        .filter(|(_, offset)| offset.dot(&direction) > LEAST_COSINE * offset.norm() + SAME_PLACE);
    let miss = |offset: &Point| (offset - direction * radius).norm();
    that_way
        .min_by(|(_, a), (_, b)| miss(a).total_cmp(&miss(b)))
        .map(|(index, _)| index)
}
