//! Exact tests that two flags with one fingerprint are one map, from their words.

use super::history::History;
use super::step::Link;
use crate::system::System;
use crate::system::rational_form::RationalForm;
use rustc_hash::FxHashMap;

/// The exact tests of one step. Most matches come from the same few equations between short words.
pub struct Proofs<'a> {
    form: &'a RationalForm,
    history: &'a History,
    /// For each pair of words that was tested, whether they have one map.
    equations: FxHashMap<[Vec<u16>; 2], bool>,
}

impl<'a> Proofs<'a> {
    pub fn new(system: &'a System, history: &'a History) -> Self {
        Self {
            form: super::history::form_of(system),
            history,
            equations: FxHashMap::default(),
        }
    }

    /// Whether two children of the latest flags are exactly one map. The cheaper tests come first.
    pub fn same_map(&mut self, first: Link, second: Link) -> bool {
        if let Some(endings) = self.history.endings(first, second)
            && self.is_equation(endings)
        {
            return true;
        }
        let first = self.history.origin(first);
        let second = self.history.origin(second);
        // After a singular map, different endings can give one map.
        if first.ancestor == second.ancestor
            && let Some(start) = self.last_shared_singular(&first.word, &second.word)
            && self.is_equation([first.word[start..].into(), second.word[start..].into()])
        {
            return true;
        }
        self.history.map_of(self.form, &first) == self.history.map_of(self.form, &second)
    }

    /// Where the last singular map is in the start that two words share.
    fn last_shared_singular(&self, u: &[u16], v: &[u16]) -> Option<usize> {
        let shared = u.iter().zip(v).take_while(|(x, y)| x == y).count();
        u[..shared]
            .iter()
            .rposition(|&piece| self.form.maps[usize::from(piece)].inverse.is_none())
    }

    fn is_equation(&mut self, words: [Vec<u16>; 2]) -> bool {
        *self
            .equations
            .entry(words)
            .or_insert_with_key(|[u, v]| self.form.word_map(u) == self.form.word_map(v))
    }
}
