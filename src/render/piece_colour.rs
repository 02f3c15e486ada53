//! The colour of a piece, handed down from a stamp to its subpieces.
//!
//! Each letter of a piece's word moves its place in the palette, by an amount that depends only on
//! how large the letter's parent is on the screen. Colours therefore change smoothly as the camera
//! moves in, and do not notice when one step hands over to the next.

use super::scene::{RED, Role, Scene, Stamp};
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Linear};
use crate::picture::palette::{self, Rgb, mix, rgb};
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::pieces::Piece;
use crate::zoom::exact::Descent;

/// The paper's first three subpieces are yellow, pink and brown.
const PAPER: [u32; 8] = [
    0xf2c811, 0xf583c8, 0x9c5a21, 0x37b34a, 0x20b5d6, 0xff8c1a, 0x8d5fd3, 0x8fae1b,
];
const SHADES: usize = 256;

#[derive(Clone, Copy, Debug)]
pub struct PieceColour {
    /// log₂ of the piece's size, where 0 is the reference's in the standard window.
    level: f32,
    /// The sum of the letters' pulls, or for directions a weighted sum of unit vectors.
    pull: [f32; 2],
    base: Base,
}

#[derive(Clone, Copy, Debug)]
enum Base {
    Palette,
    /// As the palette has it, but fainter.
    Dimmed,
    /// The reference, whose subpieces get their colours when it is split.
    Unassigned,
    /// A colour, and its weight against others in the same pixel.
    Fixed(Rgb, f32),
}

pub struct ColourScheme<'a> {
    system: &'a System,
    style: &'a Style,
    highlight: Option<u16>,
    /// Of each piece: log₂ of its ratio, and the pull of its letter from −1 to 1.
    letters: Vec<(f32, f32)>,
    shades: Vec<(Rgb, f32)>,
    /// Letters pull when their parents' levels lie between the first and the last of these, most at the second.
    levels: [f32; 3],
    strength: f32,
    /// Their stamps can be far larger than the reference, and too many to have a colour each.
    are_grains: bool,
    /// The level of a copy with norm 1 in the view.
    unit_level: f32,
}

/// For each piece, the pull of its letter from −1 to 1.
fn pulls(system: &System) -> Vec<f32> {
    let place = |(k, piece): (usize, &Piece)| {
        palette::spread(system.letter(k).into(), system.pieces_of(piece.owner).len())
    };
    system
        .pieces()
        .iter()
        .enumerate()
        .map(place)
        .map(|place| 2.0 * place - 1.0)
        .collect()
}

fn smooth(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// The octaves by which a letter shrinks a piece, on average.
fn octaves_per_letter(system: &System) -> f64 {
    let shares = &system
        .geometry()
        .expect("only attractors are drawn")
        .measure()
        .shares;
    // In a long word, the length of a self-affine piece falls faster than by the norms of its maps.
    let ratio = |piece: &Piece| {
        (piece.ratio.min(1.0)
            * affine::mean_ratio(&piece.map.linear, system.ambient()).max(0.2 * piece.ratio))
        .sqrt()
    };
    let ratio = |piece: &Piece| {
        if system.is_similar() {
            piece.ratio
        } else {
            ratio(piece)
        }
    };
    let sum: f64 = system
        .pieces()
        .iter()
        .zip(shares)
        .map(|(piece, share)| -ratio(piece).max(1e-9).log2() * share)
        .sum();
    (sum / system.set_count() as f64).clamp(0.1, 3.0)
}

/// Letters pull up to so many octaves, and one letter, above the reference.
const HIGHEST: f32 = 1.5;

/// The radius in the view from which on a piece gives its parts no colour.
pub fn plain_radius(system: &System) -> f64 {
    (f64::from(HIGHEST) + octaves_per_letter(system)).exp2() / 3.0
}

impl<'a> ColourScheme<'a> {
    /// Pieces with a radius below `finest`, in the view, are all of one colour.
    pub fn new(
        system: &'a System,
        geometry: &Geometry,
        style: &'a Style,
        scene: &Scene,
        finest: f64,
    ) -> Self {
        let pulls = pulls(system);
        let spread = (pulls.iter().map(|pull| pull * pull).sum::<f32>() / pulls.len() as f32)
            .sqrt()
            .max(0.3);
        Self::with(system, geometry, style, scene, finest, (pulls, spread))
    }

    /// The same where some letters may be far more common than others. Such a letter pulls little,
    /// or a run of it would drive all colours to one end of the palette.
    pub fn of_grains(
        system: &'a System,
        geometry: &Geometry,
        style: &'a Style,
        scene: &Scene,
        finest: f64,
    ) -> Self {
        let (mut pulls, shares) = (pulls(system), &geometry.measure().shares);
        for pieces in (0..system.set_count()).map(|set| system.pieces_of(set)) {
            let mean: f32 = pieces.clone().map(|k| pulls[k] * shares[k] as f32).sum();
            pulls[pieces].iter_mut().for_each(|pull| *pull -= mean);
        }
        let power: f32 = pulls
            .iter()
            .zip(shares)
            .map(|(pull, &share)| pull * pull * share as f32)
            .sum();
        // Overlapping pieces blend, which takes back some of their contrast.
        let spread = 0.8 * (power / system.set_count() as f32).sqrt().max(0.2);
        Self {
            are_grains: true,
            ..Self::with(system, geometry, style, scene, finest, (pulls, spread))
        }
    }

    /// `spread` is the root mean square of the letters' pulls.
    fn with(
        system: &'a System,
        geometry: &Geometry,
        style: &'a Style,
        scene: &Scene,
        finest: f64,
        (pulls, spread): (Vec<f32>, f32),
    ) -> Self {
        let letters = system
            .pieces()
            .iter()
            .map(|piece| piece.ratio.max(1e-9).log2() as f32)
            .zip(pulls)
            .collect();
        let step = octaves_per_letter(system) as f32;
        // A stamp of a table remembers only so many ancestors, and older letters must have no pull left.
        let remembered = -geometry.largest_piece.log2() as f32 * (Descent::GENERATIONS - 1) as f32;
        let highest = remembered.clamp(1.0, HIGHEST + step);
        let lowest = ((3.0 * finest).log2() as f32).min(highest - 2.5);
        let dominance = if style.colouring == Colouring::Direction {
            1.0
        } else {
            3.6
        };
        let mut scheme = Self {
            system,
            style,
            highlight: scene.highlight,
            letters,
            shades: (0..SHADES)
                .map(|k| k as f32 / (SHADES - 1) as f32)
                .map(|place| {
                    (
                        style.palette.at(place, style.background),
                        (dominance * place).exp(),
                    )
                })
                .collect(),
            levels: [lowest, highest - step.clamp(1.0, 1.6), highest],
            strength: 1.0,
            are_grains: false,
            unit_level: (3.0 * geometry.radius).log2() as f32,
        };
        let power: f32 = (0..64)
            .map(|k| {
                scheme
                    .influence(lowest + (highest - lowest) * k as f32 / 64.0)
                    .powi(2)
            })
            .sum();
        scheme.strength = 1.0 / (spread * (power * (highest - lowest) / 64.0 / step).sqrt());
        scheme
    }

    fn influence(&self, level: f32) -> f32 {
        let [lowest, peak, highest] = self.levels;
        let fall = ((level - lowest) / (peak - lowest)).clamp(0.0, 1.0);
        // In space, light shows the fine structure, and colour there would only be noise.
        let detail = if self.system.in_space() {
            0.06 + 0.94 * fall.powi(4)
        } else {
            0.25 + 0.75 * fall * fall
        };
        smooth((highest - level) / (highest - peak)) * smooth(3.0 * fall) * detail
    }

    fn dimmed(&self, colour: Rgb) -> Rgb {
        mix(
            self.style.background.shade(),
            mix(colour, [0.55; 3], 0.15),
            0.52,
        )
    }

    pub fn of_stamp(&self, stamp: &Stamp) -> PieceColour {
        let base = match (stamp.role, self.style.colouring) {
            (Role::Plain(colour), _) => Base::Fixed(colour, 1.0),
            (Role::Reference, Colouring::Focus) => Base::Unassigned,
            (Role::Neighbour(_), Colouring::Focus) if self.are_grains => Base::Dimmed,
            (Role::Neighbour(number), Colouring::Focus) if self.style.paper => Base::Fixed(
                [1.0, 7.0, 31.0].map(|spin: f32| 0.08 + 0.45 * (number * spin * 5.0).fract()),
                1.0,
            ),
            (Role::Neighbour(number), Colouring::Focus) => {
                let colour =
                    self.dimmed(self.style.palette.at(0.9 * number, self.style.background));
                Base::Fixed(colour, (3.0 * number).exp() / 20.0)
            }
            _ => Base::Palette,
        };
        let level =
            affine::norm(&stamp.view_from_set.linear).max(1e-30).log2() as f32 + self.unit_level;
        let mut ink = PieceColour {
            level,
            pull: [0.0; 2],
            base,
        };
        let (mut parent_level, mut linear) = (level, stamp.view_from_set.linear);
        for &piece in stamp
            .ancestors
            .iter()
            .filter(|_| matches!(base, Base::Palette | Base::Dimmed))
        {
            parent_level -= self.letters[piece].0;
            self.add_pull(&mut ink, parent_level, piece, || linear);
            linear *= self.system.pieces()[piece].inverse.unwrap_or_default();
        }
        ink
    }

    #[inline]
    fn add_pull(
        &self,
        ink: &mut PieceColour,
        parent_level: f32,
        piece: usize,
        linear: impl FnOnce() -> Linear,
    ) {
        let influence = self.influence(parent_level);
        if self.style.colouring != Colouring::Direction {
            ink.pull[0] += influence * self.letters[piece].1;
            return;
        }
        // The image of a slanting vector tells turns and mirrors apart.
        let image = linear() * affine::Point::new(0.92, 0.38, 0.2);
        let weight = influence.powi(4) / image.norm().max(1e-30) as f32;
        ink.pull = [
            ink.pull[0] + weight * (image.x + 0.5 * image.z) as f32,
            ink.pull[1] + weight * image.y as f32,
        ];
    }

    /// The ink of a subpiece, whose linear part in the view `linear` gives.
    #[inline]
    pub fn of_child(
        &self,
        parent: &PieceColour,
        piece: usize,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        self.at_level(parent, piece, parent.level + self.letters[piece].0, linear)
    }

    /// The same for a subpiece with this radius in the view, which for a self-affine map does not follow from its parent's.
    #[inline]
    pub fn of_part(
        &self,
        parent: &PieceColour,
        piece: usize,
        radius: f32,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        self.at_level(parent, piece, libm::log2f(3.0 * radius.max(1e-30)), linear)
    }

    #[inline]
    fn at_level(
        &self,
        parent: &PieceColour,
        piece: usize,
        level: f32,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        let mut ink = PieceColour { level, ..*parent };
        if let Base::Unassigned = parent.base {
            ink.base = self.subpiece_base(piece);
        } else {
            self.add_pull(&mut ink, parent.level, piece, linear);
        }
        ink
    }

    fn subpiece_base(&self, piece: usize) -> Base {
        let (letter, count) = (
            self.system.letter(piece),
            self.system
                .pieces_of(self.system.pieces()[piece].owner)
                .len(),
        );
        let colour = self
            .style
            .palette
            .of_letter(letter.into(), count, self.style.background);
        match (
            self.style.paper,
            self.highlight.map(|chosen| chosen == letter),
        ) {
            (true, Some(true)) => Base::Fixed(RED, 60.0),
            (true, _) => Base::Fixed(rgb(PAPER[usize::from(letter) % PAPER.len()]), 20.0),
            (false, Some(true)) => {
                Base::Fixed(mix(colour, self.style.background.foreground(), 0.75), 200.0)
            }
            (false, _) => Base::Fixed(colour, 30.0),
        }
    }

    /// Whether the piece must be split however small it is.
    pub fn must_split(ink: &PieceColour) -> bool {
        matches!(ink.base, Base::Unassigned)
    }

    /// The colour of a piece that is, by this part, blended with many others. Bright ones have more
    /// weight, so a blend lies above the middle of the palette.
    pub fn blended(&self, ink: &PieceColour, part: f32) -> (Rgb, f32) {
        let pull = ink.pull[0] + (0.5 / self.strength - ink.pull[0]) * part;
        self.colour(&PieceColour {
            pull: [pull, ink.pull[1] * (1.0 - part)],
            ..*ink
        })
    }

    /// The colour, and its weight where pieces share a pixel. Bright pieces have more, so that
    /// interwoven ones show as lace and not as their average.
    #[inline]
    pub fn colour(&self, ink: &PieceColour) -> (Rgb, f32) {
        let pull = ink.pull[0] * self.strength;
        let place = match ink.base {
            Base::Fixed(colour, weight) if self.style.paper => return (colour, weight),
            Base::Fixed(colour, weight) => {
                return (
                    colour.map(|c| (c * (0.94 + 0.13 * pull.clamp(-2.0, 2.0))).min(1.0)),
                    weight,
                );
            }
            _ if self.style.colouring == Colouring::Direction => {
                let [x, y] = ink.pull;
                0.5 + 0.47 * (0.98 * x + 0.2 * y) / (x * x + y * y + 1e-3).sqrt()
            }
            _ => 0.43 + 0.36 * pull / (1.0 + 0.3 * pull * pull).sqrt(),
        };
        let shade = |place: f32| self.shades[((place * SHADES as f32) as usize).min(SHADES - 1)];
        // Dimmed, the bright end of a palette is mud, and fog would be all of that end.
        if matches!(ink.base, Base::Dimmed) {
            (self.dimmed(shade(0.6 * place).0), 0.3)
        } else {
            shade(place)
        }
    }
}
