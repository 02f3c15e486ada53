//! The words of a cover's pieces, as a tree. A map is worked out in fixed point only when it is
//! asked for, and once for all that descend from it.

use super::precise::PreciseMap;
use super::root::CoverRoot;
use std::sync::{Arc, OnceLock};

/// The most letters between a piece and its anchor. It keeps the tree's recursive drop shallow.
pub const LONGEST_TAIL: u32 = 256;

/// The start of a word, in stretches.
struct Past {
    earlier: Option<Arc<Past>>,
    pieces: Vec<u16>,
}

impl Drop for Past {
    fn drop(&mut self) {
        let mut earlier = self.earlier.take();
        while let Some(mut past) = earlier.and_then(Arc::into_inner) {
            earlier = past.earlier.take();
        }
    }
}

enum Node {
    /// A piece whose map is known, and which holds on to no other's.
    Anchor(Box<PreciseMap>, Option<Arc<Past>>),
    Child {
        parent: SharedWord,
        piece: u16,
        map: OnceLock<Box<PreciseMap>>,
    },
}

#[derive(Clone)]
pub struct SharedWord(Arc<Node>);

impl SharedWord {
    pub fn top(root: &CoverRoot) -> Self {
        Self(Node::Anchor(root.top_map().into(), None).into())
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
            Node::Anchor(map, _) => map,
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
        let (mut node, mut tail) = (&*self.0, Vec::new());
        loop {
            match node {
                Node::Child { parent, piece, .. } => {
                    tail.push(*piece);
                    node = &parent.0;
                }
                Node::Anchor(_, past) => return (tail.into_iter().rev().collect(), past.as_ref()),
            }
        }
    }

    /// The same piece as an anchor.
    pub fn anchored(&self, root: &CoverRoot) -> Self {
        let (pieces, earlier) = self.tail();
        if pieces.is_empty() {
            return self.clone();
        }
        let past = Past {
            earlier: earlier.cloned(),
            pieces,
        };
        Self(Node::Anchor(self.map(root).clone().into(), Some(past.into())).into())
    }

    /// All pieces from the top.
    pub fn pieces(&self) -> Vec<u16> {
        let (tail, past) = self.tail();
        let stretches =
            std::iter::successors(past, |past| past.earlier.as_ref()).map(|past| &past.pieces);
        [&tail]
            .into_iter()
            .chain(stretches)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .flatten()
            .copied()
            .collect()
    }
}
