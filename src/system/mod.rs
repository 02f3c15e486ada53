//! The validated model, its bounds, and ways to build one.

pub mod bounds;
pub mod branch;
pub mod camera;
mod contraction;
pub mod cube;
pub mod definition;
pub mod extent;
pub mod fingerprint;
pub mod forms;
pub mod geometry;
mod hull;
pub mod measure;
pub mod metric;
pub mod pieces;
pub mod projection;
pub mod projector;
pub mod rational_form;
pub mod recognise;
pub mod shadow;
pub mod snap;
mod standard;
pub mod symmetry;

use crate::algebra::affine::{self, Affine, Ambient};
use crate::algebra::map::Map;
use crate::algebra::matrix::Matrix;
use crate::base::error::{Error, Result, error};
use crate::base::limits;
use definition::Definition;
use fingerprint::Fingerprints;
use geometry::Geometry;
use pieces::{Errors, Piece, Pieces, never_shrinks};
use rational_form::RationalForm;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A map in doubles counts as singular from this condition on, where its inverse has four digits left.
const SINGULAR: f64 = 1e12;

/// An iterated function system: one or several sets, each a union of contracted copies of them.
///
/// Cloning is cheap.
///
/// ```
/// let system = scenery::System::from_toml("name = 'mine'\nf = ['z/pi', 'z/pi + 1']")?;
/// assert_eq!((system.name(), system.is_exact()), ("mine", false));
/// assert!(system.notes()[0].contains("approximate"));
/// # Ok::<(), scenery::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct System(Arc<Model>);

#[derive(Debug)]
struct Model {
    definition: Definition,
    pieces: Arc<Pieces>,
    form: Option<RationalForm>,
    geometry: OnceLock<Result<Geometry>>,
    fingerprints: OnceLock<Fingerprints>,
    standard: OnceLock<Option<System>>,
}

impl System {
    /// The name that the file gives it, or else the file's.
    pub fn name(&self) -> &str {
        &self.0.definition.name
    }

    /// Whether equality of pieces is decided exactly, at any depth.
    pub fn is_exact(&self) -> bool {
        self.rational_form()
            .is_some_and(|form| form.projector.faithful)
    }

    /// What the user should know about how the file was read, such as numbers recognised in doubles.
    pub fn notes(&self) -> &[String] {
        &self.0.definition.notes
    }

    pub(crate) fn new(mut definition: Definition) -> Result<Self> {
        definition.keep_sets_below(0);
        validate_shape(&definition)?;
        let contractions = definition.contractions()?;
        let form = RationalForm::new(&contractions, definition.projection.as_ref())
            .map_err(|e| definition.source.blame(None, e))?;
        let dimension = form.as_ref().map_or(contractions[0].dimension(), |form| {
            form.projector.rows.nrows()
        });
        let ambient = Ambient::of_dimension(dimension);

        let mut pieces = Vec::new();
        for (k, digit) in definition.digits.iter().enumerate() {
            let lifted = form.as_ref().map(|form| (&form.maps[k], &form.projector));
            let ((linear, linear_error), (shift, shift_error)) = match lifted {
                Some((map, to)) => (to.linear(&map.linear), to.column(&map.shift, 0)),
                None => contractions[k].estimate(),
            };
            let map = Affine { linear, shift };
            if !map
                .linear
                .iter()
                .chain(&map.shift)
                .all(|x| x.abs() <= limits::MAGNITUDE)
            {
                let cause = error!(Limit: "map {} has a coefficient past the limit of {:e}", k + 1, limits::MAGNITUDE);
                return Err(definition.source.blame(digit.offset, cause));
            }
            // Squares of smaller lengths would underflow, and with them the bounds.
            let has_shift = lifted.is_some_and(|(map, to)| to.faithful && !map.shift.is_zero())
                || map.shift.amax() > 0.0;
            if has_shift && map.shift.amax() < 1.0 / limits::MAGNITUDE {
                let cause = error!(Limit: "map {} has a shift below the limit of {:e}", k + 1, 1.0 / limits::MAGNITUDE);
                return Err(definition.source.blame(digit.offset, cause));
            }
            let ratio = affine::norm(&map.linear);
            let inverse = match lifted {
                Some((map, to)) => map.inverse.as_ref().map(|inverse| to.linear(inverse)),
                None => affine::inverse(&map.linear, ambient)
                    .filter(|inverse| inverse.norm() * ratio < SINGULAR)
                    .map(|inverse| (inverse, f64::INFINITY)),
            };
            let (inverse, inverse_error) = inverse
                .filter(|(inverse, _)| inverse.norm() <= limits::MAGNITUDE)
                .unzip();
            let errors = Errors {
                linear: linear_error,
                shift: shift_error,
                inverse: inverse_error.unwrap_or(0.0),
            };
            pieces.push(Piece {
                owner: digit.owner,
                set: digit.set,
                map,
                ratio,
                inverse,
                errors,
            });
        }
        let similar = pieces.iter().enumerate().all(|(k, piece)| match &form {
            _ if piece.inverse.is_none() => false,
            Some(form) if form.projector.is_identity() => {
                let gram = &form.maps[k].linear.transpose() * &form.maps[k].linear;
                gram == Matrix::identity(dimension).scaled(&gram.get(0, 0))
            }
            _ => metric::is_similarity(&piece.map.linear, ambient),
        });
        let probabilities = definition
            .digits
            .iter()
            .map(|digit| digit.probability)
            .collect();
        let pieces = Arc::new(Pieces::new(pieces, dimension, similar, probabilities));

        if form.is_none() {
            let first = contractions
                .iter()
                .position(|map| !map.is_exact())
                .filter(|&k| k > 0);
            let what = first.map_or("the numbers are".into(), |k| format!("map {} is", k + 1));
            definition.notes.push(format!(
                "{what} approximate, so no equality is proved and deep magnifications drift"
            ));
        } else if form.as_ref().is_some_and(|form| !form.projector.faithful) {
            definition.notes.push(
                "the projection is not proved exact and one-to-one on rational points, so overlaps can be missed"
                    .into(),
            );
        }
        let (geometry, fingerprints, standard) = Default::default();
        let system = Self(Arc::new(Model {
            definition,
            pieces,
            form,
            geometry,
            fingerprints,
            standard,
        }));
        system.validate_contraction()?;
        Ok(system)
    }

    /// A system with probabilities may contract only on average, and can then still be drawn by
    /// the chaos game. Any other is refused at once if one of its maps does not shrink.
    fn validate_contraction(&self) -> Result<()> {
        let definition = self.definition();
        let Some(k) = self
            .pieces()
            .iter()
            .position(|piece| piece.owner == piece.set && never_shrinks(&piece.map.linear))
        else {
            return Ok(());
        };
        let radius = affine::spectral_radius(&self.pieces()[k].map.linear);
        if definition.expansion.is_some() {
            let cause = error!(
                NoAttractor: "g does not expand enough: g⁻¹ times map {} has an eigenvalue of modulus {radius:.4}, \
                 and there is an attractor only if all are below 1",
                k + 1
            );
            return Err(self.blame(cause));
        }
        if definition.digits[k].probability.is_some() {
            return Ok(());
        }
        let cause = error!(
            NoAttractor: "there is no attractor: map {} does not contract, having an eigenvalue of modulus {radius:.4}",
            k + 1
        );
        Err(definition.source.blame(definition.digits[k].offset, cause))
    }

    /// Adds this system's file and place to an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.definition().source.blame(None, error)
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// Of the space that it lives in: 1, 2 or 3.
    pub(crate) fn dimension(&self) -> usize {
        self.0.pieces.dimension
    }

    pub(crate) fn ambient(&self) -> Ambient {
        self.0.pieces.ambient()
    }

    pub(crate) fn in_space(&self) -> bool {
        self.0.pieces.in_space()
    }

    /// The pieces of all sets.
    pub(crate) fn pieces(&self) -> &Pieces {
        &self.0.pieces
    }

    pub(crate) fn set_count(&self) -> usize {
        self.0.pieces.set_count()
    }

    /// The indices of one set's pieces. A letter of a word counts within this range.
    pub(crate) fn pieces_of(&self, set: usize) -> Range<usize> {
        self.0.pieces.of(set)
    }

    /// The letter that names a piece within its set.
    pub(crate) fn letter(&self, piece: usize) -> u16 {
        (piece - self.pieces_of(self.pieces()[piece].owner).start) as u16
    }

    pub(crate) fn rational_form(&self) -> Option<&RationalForm> {
        self.0.form.as_ref()
    }

    /// Whether every map is a similarity.
    pub(crate) fn is_similar(&self) -> bool {
        self.0.pieces.are_similar
    }

    /// The bounds of the attractor, computed on first use; an error if it has none.
    pub(crate) fn geometry(&self) -> Result<&Geometry> {
        self.0
            .geometry
            .get_or_init(|| Geometry::new(&self.0.pieces).map_err(|e| self.blame(e)))
            .as_ref()
            .map_err(Clone::clone)
    }

    pub(crate) fn fingerprints(&self) -> &Fingerprints {
        self.0
            .fingerprints
            .get_or_init(|| Fingerprints::new(self.rational_form(), self.pieces().len()))
    }

    /// The ratio of each map, if all are similarities in some Euclidean metric.
    pub(crate) fn similarity_ratios(&self) -> Option<Vec<f64>> {
        let d = self.dimension().max(2);
        let linear: Vec<_> = self
            .pieces()
            .iter()
            .map(|piece| piece.map.linear.view((0, 0), (d, d)).into_owned())
            .collect();
        // Rounding makes equal ratios equal doubles, which saves a search for the dimension.
        let ratio = |piece: &Piece| {
            f64::from_bits(
                (affine::mean_ratio(&piece.map.linear, self.ambient()).to_bits() + 32) & !63,
            )
        };
        (self.is_similar() || metric::invariant(&linear).is_some())
            .then(|| self.pieces().iter().map(ratio).collect())
    }
}

fn validate_shape(definition: &Definition) -> Result<()> {
    let fail = |offset, cause| Err(definition.source.blame(offset, cause));
    let Some(n) = definition
        .maps()
        .next()
        .map(Map::dimension)
        .filter(|_| !definition.digits.is_empty())
    else {
        return fail(
            None,
            error!(NoAttractor: "there is no attractor: the system has no maps"),
        );
    };
    if definition.digits.len() > limits::MAPS {
        return fail(
            None,
            error!(Limit: "{} maps are past the limit of {}", definition.digits.len(), limits::MAPS),
        );
    }
    for (set, name) in definition.sets.iter().enumerate() {
        if definition
            .digits
            .binary_search_by_key(&set, |digit| digit.owner)
            .is_err()
        {
            return fail(
                None,
                error!(NoAttractor: "there is no attractor: the set `{name}` has no pieces"),
            );
        }
    }
    if let Some(k) = definition
        .digits
        .iter()
        .position(|digit| digit.map.dimension() != n)
    {
        let digit = &definition.digits[k];
        return fail(
            digit.offset,
            error!(
                "map {} acts on {} coordinates, not {n}",
                k + 1,
                digit.map.dimension()
            ),
        );
    }
    if n > 3 && definition.projection.is_none() {
        return fail(
            None,
            error!("maps on {n} coordinates need a projection to the plane or to space"),
        );
    }
    if definition
        .expansion
        .as_ref()
        .is_some_and(|g| !g.is_linear())
    {
        return fail(None, error!("g must be linear: it cannot have a shift"));
    }
    Ok(())
}
