//! The *root* is what covers of like depth share: the piece where they start, and the maps of the system
//! in as many binary places as they need.

use super::precise::{Coefficients, PreciseMap, PrecisePoint};
use crate::algebra::affine::{Affine, Point};
use crate::base::error::Result;
use crate::base::watch::Watch;
use crate::system::System;
use crate::system::extent::Extent;
use crate::system::geometry::Geometry;
use crate::zoom::trail::Trail;
use crate::zoom::word::Letter;
use crate::zoom::{Place, Zoom};
use std::sync::Arc;

/// A cover starts at most about so many octaves above its window, so that its cost has a bound at
/// any depth. Pieces whose words part from the reference's earlier than that are left out.
pub const HORIZON: f64 = 4096.0;
/// So many places lie below the radius of the smallest ball. A frame is good to 2⁻⁵³ of a ball at best,
/// and the rest is for the error of one unit that each letter adds.
const SPARE_PLACES: f64 = 80.0;
/// The mass of a set can all but lie in one point. Its deviation counts as at least this part of the
/// attractor's radius, so that distances can be measured in it.
const LEAST_DEVIATION: f64 = 0.01;
/// A point is followed for at most so many letters for each place. A map that barely shrinks would
/// take too long, and leaves the rest to doubles.
const LETTERS_PER_PLACE: usize = 100;

#[derive(Clone, Debug)]
pub struct Ball {
    pub centre: PrecisePoint,
    pub log_radius: f64,
}

impl Ball {
    pub fn contains(&self, other: &Self) -> bool {
        let offset = other.centre.seen_from(&self.centre, self.log_radius);
        offset.norm() + libm::exp2(other.log_radius - self.log_radius) <= 1.0
    }
}

/// Lengths are those of the photo at [`Self::top`], which at depth 0 are the file's own.
pub struct CoverRoot {
    pub system: System,
    /// The piece that covers start from.
    pub top: Place,
    /// No ball may have a smaller radius.
    pub log_finest: f64,
    /// The binary places of all precise points and maps.
    pub places: usize,
    pub(super) maps: Vec<Coefficients>,
    /// The maps in doubles, from and to coordinates in which each set's centre is 0 and the
    /// attractor's radius 1. So a set far from the origin costs no precision.
    pub(super) centred: Vec<Affine>,
    pub(super) shapes: Vec<SetShape>,
}

/// Where a set and its mass lie, in the coordinates of [`CoverRoot::centred`].
pub(super) struct SetShape {
    pub radius: f64,
    pub centroid: Point,
    /// The standard deviation of the mass along an axis, on average.
    pub deviation: f64,
}

/// The reference piece of a zoom, as a root sees it.
pub struct Reference {
    /// Its word from the top of the root.
    pub pieces: Vec<u16>,
    pub centre: PrecisePoint,
    /// A length of 1 on the zoom's photo is 2^log_unit on the root.
    pub log_unit: f64,
}

impl Reference {
    /// The point that the photo shows at this offset from the centre. Measured from there, a point
    /// stays with the reference however rounding has bent D.
    pub fn point_at(&self, offset: &Point) -> PrecisePoint {
        self.centre.moved(offset, self.log_unit)
    }
}

impl CoverRoot {
    /// The system must have an attractor.
    pub fn new(system: &System, top: Place, log_finest: f64) -> Arc<Self> {
        let geometry = system
            .geometry()
            .expect("covers are made only of attractors");
        // An error in a linear part is multiplied by the coordinates of the set's points.
        let octaves =
            libm::log2(geometry.extent).max(0.0) - log_finest.min(libm::log2(geometry.radius));
        let places = (octaves.max(0.0) + SPARE_PLACES) as usize;
        let maps: Vec<_> = (0..system.pieces().len())
            .map(|piece| Coefficients::of(system, piece, places))
            .collect();
        let identity = PreciseMap::of(&Affine::identity(system.ambient()), places);
        let centred = system.pieces().iter().zip(&maps).map(|(piece, map)| {
            let centre = identity
                .after(map)
                .apply(&geometry.extents[piece.set].centre);
            let owner = identity.apply(&geometry.extents[piece.owner].centre);
            Affine {
                linear: piece.map.linear,
                shift: centre.seen_from(&owner, libm::log2(geometry.radius)),
            }
        });
        let measure = geometry.measure();
        let shape = |(set, extent): (usize, &Extent)| SetShape {
            radius: extent.radius / geometry.radius,
            centroid: (measure.centroids[set] - extent.centre) / geometry.radius,
            deviation: (measure.spreads[set]
                / (system.dimension() as f64).sqrt()
                / geometry.radius)
                .max(LEAST_DEVIATION),
        };
        let shapes = geometry.extents.iter().enumerate().map(shape).collect();
        Arc::new(Self {
            shapes,
            system: system.clone(),
            top,
            log_finest,
            places,
            centred: centred.collect(),
            maps,
        })
    }

    /// A root for windows from so many octaves of magnification on, down to `log_finest` in the file's lengths.
    pub fn on_trail(system: &System, trail: &Trail, octaves: f64, log_finest: f64) -> Arc<Self> {
        let top = Self::top_on(trail, octaves);
        Self::new(system, top, log_finest + top.octaves())
    }

    /// Where the covers of windows with this magnification start.
    pub fn top_on(trail: &Trail, octaves: f64) -> Place {
        trail.place_above(octaves - HORIZON)
    }

    /// A plain statement that pictures with this magnification may leave pieces out, if they may.
    pub fn omission(trail: &Trail, octaves: f64) -> Option<String> {
        let depth = Self::top_on(trail, octaves).depth;
        (depth > 0).then(|| {
            format!("this deep, the picture leaves out any piece whose word differs in the first {depth} letters")
        })
    }

    pub fn geometry(&self) -> &Geometry {
        self.system
            .geometry()
            .expect("covers are made only of attractors")
    }

    /// The pieces that letters from the top on pass through.
    pub fn pieces(&self, letters: impl Iterator<Item = Letter>) -> Vec<u16> {
        let mut set = self.top.set;
        let piece = |letter: Letter| {
            let piece = self.system.pieces_of(set).start + usize::from(letter);
            set = self.system.pieces()[piece].set;
            piece as u16
        };
        letters.map(piece).collect()
    }

    /// The reference of a zoom whose word passes through the top of this root.
    pub fn reference(&self, zoom: &Zoom) -> Reference {
        let pieces = self.pieces(zoom.trail().letters_from(self.top.depth));
        Reference {
            centre: self.centre_of(&pieces),
            pieces,
            log_unit: self.top.octaves() - zoom.place().octaves(),
        }
    }

    pub fn origin(&self) -> PrecisePoint {
        PrecisePoint::of(&[], self.places)
    }

    pub(super) fn top_map(&self) -> PreciseMap {
        PreciseMap::of(&Affine::linear(self.top.orientation), self.places)
    }

    /// The centre of the piece that these pieces lead to from the top.
    pub fn centre_of(&self, pieces: &[u16]) -> PrecisePoint {
        let (map, set) = self.follow(
            self.top_map(),
            self.top.set,
            pieces.iter().map(|&piece| piece.into()),
        );
        map.apply(&self.geometry().extents[set].centre)
    }

    /// A point of the attractor to all places: the limit of a piece's first subpieces.
    pub(super) fn point_in(
        &self,
        map: PreciseMap,
        set: usize,
        watch: &Watch,
    ) -> Result<PrecisePoint> {
        let first = |set: usize| self.system.pieces_of(set).start;
        let pieces = std::iter::successors(Some(first(set)), |&piece| {
            Some(first(self.system.pieces()[piece].set))
        });
        let pieces = pieces.take(LETTERS_PER_PLACE * self.places);
        let (map, set) = self.follow(map, set, pieces.take_while(|_| !watch.stopped()));
        watch.check()?;
        Ok(map.apply(&self.geometry().extents[set].point))
    }

    /// The map and the set of the part that these pieces lead to, or of the first on the way that is a mere point.
    fn follow(
        &self,
        mut map: PreciseMap,
        mut set: usize,
        pieces: impl Iterator<Item = usize>,
    ) -> (PreciseMap, usize) {
        for piece in pieces {
            if map.has_vanished() {
                break;
            }
            map = map.after(&self.maps[piece]);
            set = self.system.pieces()[piece].set;
        }
        (map, set)
    }
}
