//! Points of the sets, named by endless words that end in a repeating part.

use crate::algebra::matrix::Matrix;
use crate::system::rational_form::RationalForm;

/// The word `start`, and then `period` for ever, as numbers of pieces.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub start: Vec<usize>,
    pub period: Vec<usize>,
}

impl Address {
    pub fn pieces(&self) -> impl Iterator<Item = usize> {
        self.start.iter().chain(self.period.iter().cycle()).copied()
    }

    /// The point, in the coordinates of a faithful rational form. There no map has the eigenvalue 1.
    pub fn point(&self, form: &RationalForm) -> Matrix {
        let map = |pieces: &[usize]| {
            form.word_map(&pieces.iter().map(|&piece| piece as u16).collect::<Vec<_>>())
        };
        let ((linear, shift), (turn, moved)) = (map(&self.period), map(&self.start));
        let inverse = (&Matrix::identity(form.dimension()) - &linear)
            .inverse()
            .expect("a contraction has one fixed point");
        &(&turn * &(&inverse * &shift)) + &moved
    }
}
