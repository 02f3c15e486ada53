//! The colour of a piece, handed down from a stamp to its subpieces.
//!
//! Each letter of a piece's word has a **pull**, which moves the piece up or down the palette. How
//! much of it counts depends only on the **level** of the piece that the letter divides: log₂ of its
//! size on the picture, where 0 is the reference's size in the standard window. Colours therefore change
//! smoothly as the camera moves in, and do not notice when one step hands over to the next.
//!
//! The numbers here that shape colours were chosen by eye.

use super::scene::{RED, Scene};
use super::stamping::{Role, Stamp};
use super::style::{Colouring, Style};
use crate::algebra::affine::{self, Linear, Point};
use crate::picture::palette::{self, Rgb, mix, rgb, smoothstep};
use crate::system::System;
use crate::system::geometry::Geometry;
use crate::system::pieces::Piece;
use crate::zoom::exact::Descent;
use crate::zoom::photo::DEFAULT_RATIO;
use crate::zoom::word::Letter;

/// The colours of subpieces in the paper's style. Its first three are yellow, pink and brown.
const PAPER: [u32; 8] = [
    0xf2c811, 0xf583c8, 0x9c5a21, 0x37b34a, 0x20b5d6, 0xff8c1a, 0x8d5fd3, 0x8fae1b,
];
/// The palette is tabulated at so many places.
const SHADES: usize = 256;
/// A ratio and a length count as at least these, so that a flat piece has a finite level.
const LEAST_RATIO: f64 = 1e-9;
const LEAST_LENGTH: f64 = 1e-30;
/// Letters pull up to so many octaves, and one letter, above the reference.
const HIGHEST: f32 = 1.5;
/// A leaf has one colour, and this radius in the view where pixels allow it. Colours are then the same at any size of picture.
pub const FINEST: f64 = 1.0 / 42.0;

/// What a piece has inherited of its colour. [`ColourScheme::colour`] turns it into one.
#[derive(Clone, Copy, Debug)]
pub struct PieceColour {
    level: f32,
    /// The first number is the sum of the letters' pulls. For colour by direction, the two are a weighted sum of unit vectors.
    pull: [f32; 2],
    base: Base,
}

/// What the pulls act on.
#[derive(Clone, Copy, Debug)]
enum Base {
    /// They choose a place in the palette.
    Palette,
    /// They choose a place in the palette, whose colour is then made fainter.
    Dimmed,
    /// The piece is the reference, whose subpieces get their colours when it is split.
    Unassigned,
    /// They only make this colour a little lighter or darker.
    Fixed(Weighted),
}

/// A colour, and its weight against others in the same pixel. Bright pieces weigh more, so that
/// interwoven ones show as lace and not as their average.
#[derive(Clone, Copy, Debug)]
pub struct Weighted {
    pub colour: Rgb,
    pub weight: f32,
}

/// What entering one first-level piece does to a colour.
struct Step {
    log_ratio: f32,
    pull: f32,
}

/// The pull of each first-level piece.
struct Pulls {
    of_pieces: Vec<f32>,
    /// About their root mean square. Sums of pulls are divided by it.
    spread: f32,
}

impl Pulls {
    /// Pulls that are evenly spaced from −1 to 1.
    fn even(system: &System) -> Self {
        // Pulls that are all near 0 are not magnified beyond this.
        const LEAST_SPREAD: f32 = 0.3;
        let pull = |(k, piece): (usize, &Piece)| {
            let count = system.pieces_of(piece.owner).len();
            2.0 * palette::spread(system.letter(k).into(), count) - 1.0
        };
        let of_pieces: Vec<f32> = system.pieces().iter().enumerate().map(pull).collect();
        let squares: f32 = of_pieces.iter().map(|pull| pull * pull).sum();
        Self {
            spread: (squares / of_pieces.len() as f32).sqrt().max(LEAST_SPREAD),
            of_pieces,
        }
    }

    /// Pulls whose mean by the shares is 0. A very common letter then pulls little, or else a run of
    /// it would drive all colours to one end of the palette.
    fn centred(system: &System, shares: &[f64]) -> Self {
        const LEAST_SPREAD: f32 = 0.2;
        // Overlapping pieces blend and lose contrast, which a smaller divisor gives back.
        const BLENDING: f32 = 0.8;
        let mut pulls = Self::even(system).of_pieces;
        for pieces in (0..system.set_count()).map(|set| system.pieces_of(set)) {
            let mean: f32 = pieces.clone().map(|k| pulls[k] * shares[k] as f32).sum();
            for pull in &mut pulls[pieces] {
                *pull -= mean;
            }
        }
        let squares: f32 = pulls
            .iter()
            .zip(shares)
            .map(|(pull, &share)| pull * pull * share as f32)
            .sum();
        Self {
            of_pieces: pulls,
            spread: BLENDING
                * (squares / system.set_count() as f32)
                    .sqrt()
                    .max(LEAST_SPREAD),
        }
    }
}

/// How much a letter's pull counts, by the level of the piece that it divides.
struct Influence {
    /// It is 0 outside the levels from `lowest` to `highest`, and 1 at `peak`.
    lowest: f32,
    peak: f32,
    highest: f32,
    in_space: bool,
}

impl Influence {
    /// `finest` is the radius in the view below which a piece has one colour, and `step` the octaves of a letter.
    fn new(system: &System, geometry: &Geometry, finest: f64, step: f32) -> Self {
        // However small the picture is, letters pull over so many octaves.
        const LEAST_OCTAVES: f32 = 2.5;
        // A new letter's pull fades in over one step, but within these numbers of octaves.
        const SHORTEST_FADE: f32 = 1.0;
        const LONGEST_FADE: f32 = 1.6;
        // A stamp of a table remembers only so many ancestors, and older letters must have no pull left.
        let remembered = -geometry.largest_piece.log2() as f32 * (Descent::GENERATIONS - 1) as f32;
        let highest = remembered.clamp(SHORTEST_FADE, HIGHEST + step);
        Self {
            lowest: level_of(finest).min(highest - LEAST_OCTAVES),
            peak: highest - step.clamp(SHORTEST_FADE, LONGEST_FADE),
            highest,
            in_space: system.in_space(),
        }
    }

    fn at(&self, level: f32) -> f32 {
        // The pull sets in over the lowest of so many parts of the way to the peak.
        const ONSET: f32 = 3.0;
        let way = ((level - self.lowest) / (self.peak - self.lowest)).clamp(0.0, 1.0);
        // Fine levels keep a quarter of the pull. In space they keep next to none, since light shows
        // the fine structure there, and colour would only be noise.
        let detail = if self.in_space {
            0.06 + 0.94 * way.powi(4)
        } else {
            0.25 + 0.75 * way * way
        };
        let fade = smoothstep((self.highest - level) / (self.highest - self.peak));
        fade * smoothstep(ONSET * way) * detail
    }

    /// The root of the sum of the squared influences of a word's letters, which lie `step` octaves
    /// apart. A sum of independent pulls spreads so many times as far as a single one.
    fn of_word(&self, step: f32) -> f32 {
        const SAMPLES: usize = 64;
        let octaves = self.highest - self.lowest;
        let squares: f32 = (0..SAMPLES)
            .map(|k| {
                self.at(self.lowest + octaves * k as f32 / SAMPLES as f32)
                    .powi(2)
            })
            .sum();
        (squares * octaves / SAMPLES as f32 / step).sqrt()
    }
}

/// The level of a piece with this radius in the view.
fn level_of(radius: f64) -> f32 {
    (DEFAULT_RATIO * radius).log2() as f32
}

/// The octaves by which a letter shrinks a piece, on average.
fn octaves_per_letter(system: &System) -> f64 {
    // The mean ratio of a flat map counts as this part of its norm.
    const LEAST_ROUNDNESS: f64 = 0.2;
    // Colours fade no faster and no slower than for maps that shrink by these numbers of octaves.
    const FEWEST: f64 = 0.1;
    const MOST: f64 = 3.0;
    let geometry = system.geometry().expect("only attractors are drawn");
    let ratio = |piece: &Piece| {
        if system.is_similar() {
            return piece.ratio;
        }
        // In a long word, the length of a self-affine piece falls faster than by the norms of its
        // maps, and more slowly than by their mean ratios. This is the geometric mean of the two.
        let mean = affine::mean_ratio(&piece.map.linear, system.ambient());
        (piece.ratio.min(1.0) * mean.max(LEAST_ROUNDNESS * piece.ratio)).sqrt()
    };
    let sum: f64 = system
        .pieces()
        .iter()
        .zip(&geometry.measure().shares)
        .map(|(piece, share)| -ratio(piece).max(LEAST_RATIO).log2() * share)
        .sum();
    (sum / system.set_count() as f64).clamp(FEWEST, MOST)
}

/// The radius in the view from which on a piece gives its parts no colour.
pub fn plain_radius(system: &System) -> f64 {
    (f64::from(HIGHEST) + octaves_per_letter(system)).exp2() / DEFAULT_RATIO
}

/// The palette at evenly spaced places, with weights that rise towards its bright end.
fn shades(style: &Style) -> Vec<Weighted> {
    // The bright end weighs e to this power times as much as the dark one. Directions are all of one rank.
    const DOMINANCE: f32 = 3.6;
    const DIRECTION_DOMINANCE: f32 = 1.0;
    let dominance = match style.colouring {
        Colouring::Direction => DIRECTION_DOMINANCE,
        _ => DOMINANCE,
    };
    let shade = |k: usize| {
        let place = k as f32 / (SHADES - 1) as f32;
        Weighted {
            colour: style.palette.at(place, style.background),
            weight: (dominance * place).exp(),
        }
    };
    (0..SHADES).map(shade).collect()
}

/// The place in the palette for a sum of pulls whose spread is 1. It starts a little below the
/// middle, and levels off for strong pulls.
#[inline]
fn place_of_pull(pull: f32) -> f32 {
    const MIDDLE: f32 = 0.43;
    const SLOPE: f32 = 0.36;
    const LEVELLING: f32 = 0.3;
    MIDDLE + SLOPE * pull / (1.0 + LEVELLING * pull * pull).sqrt()
}

/// The place in the palette for a direction, by the cosine of its angle with an axis.
#[inline]
fn place_of_direction([x, y]: [f32; 2]) -> f32 {
    // The axis slants, so that mirror images in the x-axis differ.
    const AXIS: [f32; 2] = [0.98, 0.2];
    const SWING: f32 = 0.47;
    // A vector whose square is below this has no clear direction, and stays near the middle.
    const UNCLEAR: f32 = 1e-3;
    0.5 + SWING * (AXIS[0] * x + AXIS[1] * y) / (x * x + y * y + UNCLEAR).sqrt()
}

/// The rules by which the pieces of one picture get their colours.
pub struct ColourScheme<'a> {
    system: &'a System,
    style: &'a Style,
    highlight: Option<Letter>,
    steps: Vec<Step>,
    shades: Vec<Weighted>,
    influence: Influence,
    /// The factor that gives the sums of pulls a spread of about 1.
    strength: f32,
    /// The stamps of grains can be far larger than the reference, and too many to have a colour each.
    is_for_grains: bool,
    /// The level of a copy with norm 1 in the view.
    unit_level: f32,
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
        Self::with(system, geometry, style, scene, finest, Pulls::even(system))
    }

    /// The scheme for grains, among which some letters may be far more common than others.
    pub fn of_grains(
        system: &'a System,
        geometry: &Geometry,
        style: &'a Style,
        scene: &Scene,
        finest: f64,
    ) -> Self {
        let pulls = Pulls::centred(system, &geometry.measure().shares);
        Self {
            is_for_grains: true,
            ..Self::with(system, geometry, style, scene, finest, pulls)
        }
    }

    fn with(
        system: &'a System,
        geometry: &Geometry,
        style: &'a Style,
        scene: &Scene,
        finest: f64,
        pulls: Pulls,
    ) -> Self {
        let step = |(piece, pull): (&Piece, f32)| Step {
            log_ratio: piece.ratio.max(LEAST_RATIO).log2() as f32,
            pull,
        };
        let octaves = octaves_per_letter(system) as f32;
        let influence = Influence::new(system, geometry, finest, octaves);
        Self {
            system,
            style,
            highlight: scene.highlight,
            steps: system
                .pieces()
                .iter()
                .zip(pulls.of_pieces)
                .map(step)
                .collect(),
            shades: shades(style),
            strength: 1.0 / (pulls.spread * influence.of_word(octaves)),
            influence,
            is_for_grains: false,
            unit_level: level_of(geometry.radius),
        }
    }

    /// The colour of a stamp, with the pulls of the letters that it remembers.
    pub fn of_stamp(&self, stamp: &Stamp) -> PieceColour {
        let base = match (stamp.role, self.style.colouring) {
            (Role::Plain(colour), _) => Base::Fixed(Weighted {
                colour,
                weight: 1.0,
            }),
            (Role::Reference, Colouring::Focus) => Base::Unassigned,
            (Role::Neighbour(_), Colouring::Focus) if self.is_for_grains => Base::Dimmed,
            (Role::Neighbour(number), Colouring::Focus) => {
                Base::Fixed(self.neighbour_in_focus(number))
            }
            _ => Base::Palette,
        };
        let mut linear = stamp.view_from_set.linear;
        let mut level = affine::norm(&linear).max(LEAST_LENGTH).log2() as f32 + self.unit_level;
        let mut own = PieceColour {
            level,
            pull: [0.0; 2],
            base,
        };
        if matches!(base, Base::Palette | Base::Dimmed) {
            for &piece in &stamp.ancestors {
                level -= self.steps[piece].log_ratio;
                self.add_pull(&mut own, level, piece, || linear);
                // A flat piece does not tell how its parent is turned. With 0 there, older letters add no direction.
                linear *= self.system.pieces()[piece]
                    .inverse
                    .unwrap_or_else(Linear::zeros);
            }
        }
        own
    }

    /// The colour of a subpiece, whose linear part in the view `linear` gives.
    #[inline]
    pub fn of_child(
        &self,
        parent: &PieceColour,
        piece: usize,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        self.at_level(
            parent,
            piece,
            parent.level + self.steps[piece].log_ratio,
            linear,
        )
    }

    /// The colour of a subpiece with this radius in the view, which for a self-affine map does not follow from its parent's.
    #[inline]
    pub fn of_part(
        &self,
        parent: &PieceColour,
        piece: usize,
        radius: f32,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        let level = libm::log2f(DEFAULT_RATIO as f32 * radius.max(LEAST_LENGTH as f32));
        self.at_level(parent, piece, level, linear)
    }

    #[inline]
    fn at_level(
        &self,
        parent: &PieceColour,
        piece: usize,
        level: f32,
        linear: impl FnOnce() -> Linear,
    ) -> PieceColour {
        let mut own = PieceColour { level, ..*parent };
        if let Base::Unassigned = parent.base {
            own.base = Base::Fixed(self.subpiece_in_focus(piece));
        } else {
            self.add_pull(&mut own, parent.level, piece, linear);
        }
        own
    }

    #[inline]
    fn add_pull(
        &self,
        own: &mut PieceColour,
        parent_level: f32,
        piece: usize,
        linear: impl FnOnce() -> Linear,
    ) {
        // This vector lies along no axis or diagonal, so its image tells turns and mirrors apart.
        const SLANTING: Point = Point::new(0.92, 0.38, 0.2);
        // In space, this part of the image's height is added to its x, so that it counts too.
        const HEIGHT_SHARE: f64 = 0.5;
        let influence = self.influence.at(parent_level);
        if self.style.colouring != Colouring::Direction {
            own.pull[0] += influence * self.steps[piece].pull;
            return;
        }
        let image = linear() * SLANTING;
        // The high power lets the level at the peak decide nearly alone.
        let weight = influence.powi(4) / image.norm().max(LEAST_LENGTH) as f32;
        own.pull[0] += weight * (image.x + HEIGHT_SHARE * image.z) as f32;
        own.pull[1] += weight * image.y as f32;
    }

    /// The dim colour of the neighbour with this number, when the reference is in focus.
    fn neighbour_in_focus(&self, number: f32) -> Weighted {
        // In the paper's style each channel runs through a dark range, at rates so unlike that the colours look random.
        const RATES: [f32; 3] = [1.0, 7.0, 31.0];
        const ROUNDS: f32 = 5.0;
        const DARKEST: f32 = 0.08;
        const RANGE: f32 = 0.45;
        // Otherwise neighbours use this part of the palette. Their weights rise to e³/20, which is about 1.
        const PLACES: f32 = 0.9;
        const DOMINANCE: f32 = 3.0;
        const HEAVIEST: f32 = 20.0;
        if self.style.paper {
            let colour = RATES.map(|rate| DARKEST + RANGE * (number * rate * ROUNDS).fract());
            return Weighted {
                colour,
                weight: 1.0,
            };
        }
        Weighted {
            colour: self.dimmed(
                self.style
                    .palette
                    .at(PLACES * number, self.style.background),
            ),
            weight: (DOMINANCE * number).exp() / HEAVIEST,
        }
    }

    /// The bright colour of a subpiece of the reference in focus. It far outweighs a neighbour, whose
    /// weight is about 1 at most, and the highlighted subpiece outweighs the others.
    fn subpiece_in_focus(&self, piece: usize) -> Weighted {
        // The highlighted subpiece goes this part of the way to the colour of text.
        const HIGHLIGHT: f32 = 0.75;
        let Style {
            palette,
            background,
            paper,
            ..
        } = *self.style;
        let letter = self.system.letter(piece);
        let count = self
            .system
            .pieces_of(self.system.pieces()[piece].owner)
            .len();
        let own = palette.of_letter(letter.into(), count, background);
        let is_highlighted = self.highlight == Some(letter);
        let (colour, weight) = match (paper, is_highlighted) {
            (true, true) => (RED, 60.0),
            (true, false) => (rgb(PAPER[usize::from(letter) % PAPER.len()]), 20.0),
            (false, true) => (mix(own, background.foreground(), HIGHLIGHT), 200.0),
            (false, false) => (own, 30.0),
        };
        Weighted { colour, weight }
    }

    /// A colour made a little greyer, and mixed about half and half with the background.
    fn dimmed(&self, colour: Rgb) -> Rgb {
        const GREY: Rgb = [0.55; 3];
        const GREYING: f32 = 0.15;
        const KEPT: f32 = 0.52;
        mix(
            self.style.background.shade(),
            mix(colour, GREY, GREYING),
            KEPT,
        )
    }

    /// Whether the piece must be split however small it is.
    pub fn must_split(own: &PieceColour) -> bool {
        matches!(own.base, Base::Unassigned)
    }

    /// The colour and the weight of a piece that is, by this part, blended with many others.
    pub fn blended(&self, own: &PieceColour, part: f32) -> Weighted {
        // Bright pieces weigh more, so a blend of many lies this many spreads above their mean pull.
        const BLEND_PULL: f32 = 0.5;
        let [x, y] = own.pull;
        let pull = [
            x + (BLEND_PULL / self.strength - x) * part,
            y * (1.0 - part),
        ];
        self.colour(&PieceColour { pull, ..*own })
    }

    /// The colour in which a piece is drawn.
    #[inline]
    pub fn colour(&self, own: &PieceColour) -> Weighted {
        // A fixed colour has this brightness, which changes by the slope with pulls up to the strongest.
        const BRIGHTNESS: f32 = 0.94;
        const SLOPE: f32 = 0.13;
        const STRONGEST: f32 = 2.0;
        // Dimmed, the bright end of a palette is mud, and fog would be all of that end. So only this part is used.
        const DIMMED_PLACES: f32 = 0.6;
        const DIMMED_WEIGHT: f32 = 0.3;
        let pull = own.pull[0] * self.strength;
        let place = match own.base {
            Base::Fixed(fixed) if self.style.paper => return fixed,
            Base::Fixed(Weighted { colour, weight }) => {
                let brightness = BRIGHTNESS + SLOPE * pull.clamp(-STRONGEST, STRONGEST);
                let colour = colour.map(|c| (c * brightness).min(1.0));
                return Weighted { colour, weight };
            }
            _ if self.style.colouring == Colouring::Direction => place_of_direction(own.pull),
            _ => place_of_pull(pull),
        };
        let shade = |place: f32| self.shades[((place * SHADES as f32) as usize).min(SHADES - 1)];
        if matches!(own.base, Base::Dimmed) {
            Weighted {
                colour: self.dimmed(shade(DIMMED_PLACES * place).colour),
                weight: DIMMED_WEIGHT,
            }
        } else {
            shade(place)
        }
    }
}
