//! Virtual magnification, from Christoph Bandt, "Elementary Fractal Geometry 7: An Algorithm
//! Visualizing the Magnification Flow" (2025), which is called the paper here.
//!
//! Where a deep piece lies is never computed. One piece f_u(A) is the *reference*, and each piece
//! f_v(A) near it is known by its *flag*, the neighbour map h = f_u⁻¹f_v (section 4 of the paper).
//! The *photo* is the attractor enlarged about the reference, until that has the size of the whole.
//!
//! Section 5 of the paper gives the algorithm in four steps:
//!
//! | The paper | The code |
//! |---|---|
//! | 1. Initialization | [`Zoom::new`]; the point cloud is in `render/cloud.rs` |
//! | 2. Choice of a subpiece, `greedychoice` | [`choice::uniform`], [`choice::greedy`] |
//! | … and the direction matrix D | [`Place::after`] |
//! | 3. Calculation of neighbors, `nbmaps` | [`Zoom::enter`] |
//! | … by equation (6) | [`step`] |
//! | … dropping by Proposition 2 and condition (7) | [`pruning`] |
//! | 4. Plotting the magnification | `render/stamping.rs` |
//! | The big square, and the number of neighbours in it | [`photo`] |
//!
//! The flags are kept in one of two ways, each behind [`neighbours::Neighbours`]: in an [`exact`]
//! table, as Proposition 1 allows for integer data, or else [`rounded`] to doubles.

pub mod choice;
pub mod exact;
mod findings;
mod magnification;
mod neighbours;
pub mod photo;
mod place;
mod pruning;
mod purpose;
mod rounded;
pub mod step;
pub mod trail;
pub mod word;

pub use magnification::Zoom;
pub use neighbours::Neighbour;
pub use place::Place;
pub use pruning::Reach;
pub use purpose::Purpose;
