//! Points of the sets, named by endless words that end in a repeating part.

use crate::algebra::matrix::Matrix;
use crate::system::System;
use crate::system::rational_form::RationalForm;
use crate::zoom::word::{self, Letter};

/// An address is the word `start`, and then `period` for ever. Both are lists of piece numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub start: Vec<usize>,
    pub period: Vec<usize>,
}

impl Address {
    /// The fixed point of a word that ends in the set where it starts.
    pub fn periodic(period: Vec<usize>) -> Self {
        Self {
            start: Vec::new(),
            period,
        }
    }

    /// The image of this point in the piece that a word names.
    pub fn within(&self, pieces: &[usize]) -> Self {
        Self {
            start: [pieces, &self.start].concat(),
            period: self.period.clone(),
        }
    }

    pub fn pieces(&self) -> impl Iterator<Item = usize> {
        self.start.iter().chain(self.period.iter().cycle()).copied()
    }

    /// The point, in the coordinates of a rational form whose projection is one-to-one. There no map has the eigenvalue 1.
    pub fn point(&self, form: &RationalForm) -> Matrix {
        let map = |pieces: &[usize]| {
            form.word_map(&pieces.iter().map(|&piece| piece as u16).collect::<Vec<_>>())
        };
        let period = map(&self.period);
        let inverse = (&Matrix::identity(form.dimension()) - &period.linear)
            .inverse()
            .expect("a contraction has one fixed point");
        let fixed_point = &inverse * &period.shift;
        map(&self.start).apply(&fixed_point)
    }
}

/// The letter of each of these pieces within its own set.
pub fn letters(system: &System, pieces: &[usize]) -> Vec<Letter> {
    pieces.iter().map(|&piece| system.letter(piece)).collect()
}

/// The letters of these pieces as a report prints them.
pub fn text(system: &System, pieces: &[usize]) -> String {
    word::text(&letters(system, pieces))
}
