//! The *marks* of `crossing`: finitely many points of the sets, each of which is the image of a mark in one of the pieces.
//!
//! They are all points whose addresses have a short start and a short period. Dropping the first letter of such an
//! address leaves another.

use crate::proof::address::Address;
use crate::system::pieces::Pieces;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// The most letters in the two parts of a mark's address.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub period: usize,
    pub start: usize,
}

/// A mark as the image of another: the first piece of its address, and the number of the rest among the marks of that piece's set.
#[derive(Clone, Copy)]
pub struct Source {
    pub piece: usize,
    pub mark: usize,
}

/// Both lists go by set, and then by the number of the mark.
pub struct Marks {
    pub addresses: Vec<Vec<Address>>,
    pub sources: Vec<Vec<Source>>,
}

impl Marks {
    /// `None` if that takes more than `most` words.
    pub fn new(pieces: &Pieces, lengths: Lengths, most: usize) -> Option<Self> {
        let mut all = periodic_addresses(pieces, lengths.period, most)?;
        let mut next = 0;
        while let Some(address) = all.get_index(next).cloned()
            && address.start.len() < lengths.start
        {
            // The period's last piece before it gives a periodic point, which is there already.
            let is_new =
                |piece: &usize| !address.start.is_empty() || address.period.last() != Some(piece);
            let set = set_of(pieces, &address);
            let before = (0..pieces.len()).filter(|&piece| pieces[piece].set == set);
            all.extend(before.filter(is_new).map(|piece| address.within(&[piece])));
            if all.len() > most {
                return None;
            }
            next += 1;
        }
        let mut addresses = vec![Vec::new(); pieces.set_count()];
        for address in all {
            addresses[set_of(pieces, &address)].push(address);
        }
        let sources = sources(&addresses);
        Some(Self { addresses, sources })
    }

    /// The number of marks in one set.
    pub fn count(&self, set: usize) -> usize {
        self.addresses[set].len()
    }

    pub fn total(&self) -> usize {
        self.addresses.iter().map(Vec::len).sum()
    }
}

fn first_piece(address: &Address) -> usize {
    *address.start.first().unwrap_or(&address.period[0])
}

fn set_of(pieces: &Pieces, address: &Address) -> usize {
    pieces[first_piece(address)].owner
}

/// The addresses without a start whose shortest period has at most `longest` letters.
fn periodic_addresses(pieces: &Pieces, longest: usize, most: usize) -> Option<IndexSet<Address>> {
    let mut addresses = IndexSet::new();
    let mut words: Vec<Vec<usize>> = (0..pieces.len()).map(|piece| vec![piece]).collect();
    for length in 1..=longest {
        let end = |word: &[usize]| pieces[word[length - 1]].set;
        for word in &words {
            let is_closed = end(word) == pieces[word[0]].owner;
            let repeats = (1..length).any(|k| length % k == 0 && word[k..] == word[..length - k]);
            if is_closed && !repeats {
                addresses.insert(Address::periodic(word.clone()));
            }
        }
        if length < longest {
            let longer = words.iter().flat_map(|word| {
                let next = pieces.of(end(word));
                next.map(move |piece| [&word[..], &[piece]].concat())
            });
            words = longer.take(most + 1).collect();
            if words.len() > most {
                return None;
            }
        }
    }
    Some(addresses)
}

fn sources(addresses: &[Vec<Address>]) -> Vec<Vec<Source>> {
    let numbers: FxHashMap<&Address, usize> = addresses
        .iter()
        .flat_map(|of_set| of_set.iter().zip(0..))
        .collect();
    let source = |address: &Address| {
        let mut rest = address.clone();
        if rest.start.is_empty() {
            rest.period.rotate_left(1);
        } else {
            rest.start.remove(0);
        }
        Source {
            piece: first_piece(address),
            mark: numbers[&rest],
        }
    };
    addresses
        .iter()
        .map(|of_set| of_set.iter().map(source).collect())
        .collect()
}
