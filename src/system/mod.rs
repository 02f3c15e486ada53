//! The validated model, its bounds, and ways to build one.

pub mod blend;
pub mod bounds;
pub mod branch;
pub mod camera;
mod contraction;
pub mod cube;
pub mod definition;
pub mod exact_metric;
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
mod rational_basis;
pub mod rational_form;
pub mod recognise;
mod rounding;
pub mod shadow;
pub mod snap;
mod standard;
pub mod symmetry;
mod validation;

use crate::algebra::affine::{self, Affine, Ambient, Linear};
use crate::algebra::map::Map;
use crate::base::error::{Error, Result};
use definition::Definition;
use fingerprint::Fingerprints;
use geometry::Geometry;
use pieces::Pieces;
use rational_form::RationalForm;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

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
    /// The maps as rational matrices, unless a number is approximate.
    form: Option<RationalForm>,
    geometry: OnceLock<Result<Geometry>>,
    fingerprints: OnceLock<Fingerprints>,
    /// The copy that [`System::standard`] gives, where it is not the system itself.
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

    /// Validates a definition, and works out its maps both exactly and in doubles.
    pub(crate) fn new(mut definition: Definition) -> Result<Self> {
        definition.keep_sets_below(0);
        validation::check_shape(&definition)?;
        let contractions = definition.contractions()?;
        let form = RationalForm::new(&contractions, definition.projection.as_ref())
            .map_err(|e| definition.source.blame(None, e))?;
        let pieces = rounding::pieces(&definition, &contractions, form.as_ref())?;
        validation::check_contraction(&definition, &pieces)?;
        definition
            .notes
            .extend(note_on_exactness(&contractions, form.as_ref()));
        definition.notes.extend(measure::note(&pieces));
        Ok(Self(Arc::new(Model {
            definition,
            pieces: Arc::new(pieces),
            form,
            geometry: OnceLock::new(),
            fingerprints: OnceLock::new(),
            standard: OnceLock::new(),
        })))
    }

    /// Adds this system's file and place to an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.definition().source.blame(None, error)
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// The dimension of the space that it lives in: 1, 2 or 3.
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

    /// A change of coordinates after which the maps in doubles are similarities, if one is found.
    pub(crate) fn similar_basis(&self) -> Option<Linear> {
        if self.is_similar() {
            return Some(Affine::identity(self.ambient()).linear);
        }
        let d = self.ambient().dimension();
        let linear: Vec<_> = (self.pieces().iter())
            .map(|piece| piece.map.linear.view((0, 0), (d, d)).into_owned())
            .collect();
        metric::invariant(&linear).map(|change| affine::embed(&change))
    }
}

/// Tells the user why equality of pieces cannot be decided, if it cannot.
fn note_on_exactness(contractions: &[Map], form: Option<&RationalForm>) -> Option<String> {
    match form {
        Some(form) if form.projector.faithful => None,
        Some(_) => Some(
            "the projection is not proved exact and one-to-one on rational points, so overlaps can be missed"
                .into(),
        ),
        None => {
            let what = match contractions.iter().position(|map| !map.is_exact()) {
                Some(k) if k > 0 => format!("map {} is", k + 1),
                _ => "the numbers are".into(),
            };
            Some(format!(
                "{what} approximate, so no equality is proved and deep magnifications drift"
            ))
        }
    }
}
