//! The words of a cover's pieces, as a tree in which they share their starts. A map is worked out in
//! fixed point only when it is asked for, and once for all that descend from it.
//!
//! A word is an *anchor*, whose map is known, followed by a *tail* of letters. Anchoring a word lets
//! go of the nodes above it, and so of their maps.

use super::precise::PreciseMap;
use super::root::CoverRoot;
use std::sync::{Arc, OnceLock};

/// A tail has at most so many letters, which keeps the tree's recursive drop shallow.
pub const LONGEST_TAIL: u32 = 256;

/// The word of an anchor, as a list of the tails that it was made from, the latest first.
struct Past {
    earlier: Option<Arc<Past>>,
    pieces: Vec<u16>,
}

impl Drop for Past {
    /// The list may be too long to be dropped by recursion.
    fn drop(&mut self) {
        let mut earlier = self.earlier.take();
        while let Some(mut past) = earlier.and_then(Arc::into_inner) {
            earlier = past.earlier.take();
        }
    }
}

enum Node {
    Anchor {
        map: Box<PreciseMap>,
        past: Option<Arc<Past>>,
    },
    Child {
        parent: SharedWord,
        piece: u16,
        map: OnceLock<Box<PreciseMap>>,
    },
}

/// A word from the top of a cover. Copying it, or adding a letter, takes constant time.
#[derive(Clone)]
pub struct SharedWord(Arc<Node>);

impl SharedWord {
    /// The empty word.
    pub fn top(root: &CoverRoot) -> Self {
        let map = root.top_map().into();
        Self(Node::Anchor { map, past: None }.into())
    }

    pub fn child(&self, piece: u16) -> Self {
        Self(
            Node::Child {
                parent: self.clone(),
                piece,
                map: OnceLock::new(),
            }
            .into(),
        )
    }

    pub fn map(&self, root: &CoverRoot) -> &PreciseMap {
        match &*self.0 {
            Node::Anchor { map, .. } => map,
            Node::Child { parent, piece, map } => map.get_or_init(|| {
                parent
                    .map(root)
                    .after(&root.maps[usize::from(*piece)])
                    .into()
            }),
        }
    }

    /// The pieces since the anchor, and those before it.
    fn tail(&self) -> (Vec<u16>, Option<&Arc<Past>>) {
        let mut node = &*self.0;
        let mut tail = Vec::new();
        loop {
            match node {
                Node::Child { parent, piece, .. } => {
                    tail.push(*piece);
                    node = &parent.0;
                }
                Node::Anchor { past, .. } => {
                    tail.reverse();
                    return (tail, past.as_ref());
                }
            }
        }
    }

    /// The same word as an anchor.
    pub fn anchored(&self, root: &CoverRoot) -> Self {
        let (pieces, earlier) = self.tail();
        if pieces.is_empty() {
            return self.clone();
        }
        let past = Past {
            earlier: earlier.cloned(),
            pieces,
        };
        let anchor = Node::Anchor {
            map: self.map(root).clone().into(),
            past: Some(past.into()),
        };
        Self(anchor.into())
    }

    /// All pieces from the top.
    pub fn pieces(&self) -> Vec<u16> {
        let (mut pieces, past) = self.tail();
        pieces.reverse();
        for past in std::iter::successors(past, |past| past.earlier.as_ref()) {
            pieces.extend(past.pieces.iter().rev());
        }
        pieces.reverse();
        pieces
    }
}
