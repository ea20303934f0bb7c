//! Memoises functions of the committed local states, by the objects that they actually read.
//!
//! A guard reads few objects, but which ones may depend on what it finds. So each function gets a
//! decision tree: a node names an object, a branch is a local state of that object, and a leaf is a
//! result. A function is deterministic, so what it has read so far decides what it reads next. A
//! state that leads to a leaf would therefore give the very run that the leaf was made from.
//!
//! A packed object has too many local states for that, so there a node names a single slot.
//!
//! See Acar, Blelloch and Harper, "Selective Memoization", 2003.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::catalog::LocalId;
use super::parts::Parts;
use crate::semantics::evaluate::Committed;
use crate::system::{ObjectId, Slot};

/// Gives a function the committed local states, and notes which objects it reads.
pub(super) struct ReadTracker<'a> {
    parts: &'a Parts<'a>,
    locals: &'a [LocalId],
    reads: RefCell<Vec<usize>>,
}

impl<'a> ReadTracker<'a> {
    pub fn new(parts: &'a Parts<'a>, locals: &'a [LocalId]) -> Self {
        Self {
            parts,
            locals,
            reads: RefCell::default(),
        }
    }

    /// The places in `locals` that were read, in the order in which each was first read.
    pub fn into_reads(self) -> Vec<usize> {
        self.reads.into_inner()
    }
}

impl Committed for ReadTracker<'_> {
    fn slot(&self, object: ObjectId, slot: Slot) -> i32 {
        let field = self.parts.catalog.packing.field(object, slot);
        let place = field.map_or(object.index(), |field| field.place);
        let mut reads = self.reads.borrow_mut();
        if !reads.contains(&place) {
            reads.push(place);
        }
        self.parts.slot(self.locals, object, slot)
    }
}

/// A node is as large as a cache line. It holds its object, then the links of its first branches.
const NODE_WORDS: usize = 16;
const INLINE_BRANCHES: usize = NODE_WORDS - 1;

/// Where a branch leads. An odd link is twice a result plus one; an even one, a node's offset.
type Link = u32;
/// No node lies at offset 0, so that can stand for a branch that has not been taken yet.
const MISSING: Link = 0;

/// A node, and a local state of the object that it names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Branch {
    node: Link,
    local: LocalId,
}

impl Branch {
    /// The place of its link in `Memo::nodes`, if that is within the node.
    #[inline]
    fn inline_place(self) -> Option<usize> {
        let local = self.local as usize;
        (local < INLINE_BRANCHES).then_some(self.node as usize + 1 + local)
    }
}

/// The decision trees of some functions, which the caller numbers from 0.
#[derive(Default)]
pub(crate) struct Memo {
    /// By the number of the function.
    roots: Vec<Link>,
    nodes: Vec<u32>,
    /// The links that do not fit into their nodes.
    spilled: FxHashMap<Branch, Link>,
}

impl Memo {
    /// The function's result when each object has its state in `locals`, if that is known.
    #[inline]
    pub fn get(&self, function: usize, locals: &[LocalId]) -> Option<u32> {
        let mut link = *self.roots.get(function)?;
        while link & 1 == 0 {
            if link == MISSING {
                return None;
            }
            let object = self.nodes[link as usize];
            let branch = Branch {
                node: link,
                local: locals[object as usize],
            };
            link = match branch.inline_place() {
                Some(place) => self.nodes[place],
                None => *self.spilled.get(&branch)?,
            };
        }
        Some(link >> 1)
    }

    /// Adds to `reads` the places in `locals` that `get` looks at, in order.
    #[cold]
    pub fn trace(&self, function: usize, locals: &[LocalId], reads: &mut Vec<usize>) {
        let mut link = self.roots.get(function).copied().unwrap_or(MISSING);
        while link & 1 == 0 && link != MISSING {
            let place = self.nodes[link as usize] as usize;
            reads.push(place);
            let branch = Branch {
                node: link,
                local: locals[place],
            };
            link = match branch.inline_place() {
                Some(place) => self.nodes[place],
                None => self.spilled.get(&branch).copied().unwrap_or(MISSING),
            };
        }
    }

    /// Remembers a result, which must fit into 31 bits.
    ///
    /// `reads` must begin with what `trace` gives, as those of a `ReadTracker` do.
    pub fn insert(&mut self, function: usize, reads: &[usize], locals: &[LocalId], result: u32) {
        if self.roots.len() <= function {
            self.roots.resize(function + 1, MISSING);
        }
        let mut branch = None;
        for &place in reads {
            let mut node = *self.link_mut(function, branch);
            if node == MISSING {
                node = self.add_node(place);
                *self.link_mut(function, branch) = node;
            }
            let local = locals[place];
            branch = Some(Branch { node, local });
        }
        *self.link_mut(function, branch) = (result << 1) | 1;
    }

    fn add_node(&mut self, place: usize) -> Link {
        let offset = self.nodes.len().max(NODE_WORDS);
        self.nodes.resize(offset + NODE_WORDS, MISSING);
        self.nodes[offset] = place as u32;
        offset as Link
    }

    /// The link of `branch` or, without one, the root of the function's tree.
    fn link_mut(&mut self, function: usize, branch: Option<Branch>) -> &mut Link {
        let Some(branch) = branch else {
            return &mut self.roots[function];
        };
        match branch.inline_place() {
            Some(place) => &mut self.nodes[place],
            None => self.spilled.entry(branch).or_insert(MISSING),
        }
    }

    /// How many nodes and spilled links it holds.
    #[inline]
    pub fn size(&self) -> usize {
        self.nodes.len() / NODE_WORDS + self.spilled.len()
    }
}
