//! Tree compression: folds a vector of numbers into a 64-bit key, without loss.
//!
//! The positions of the vector hang from a fixed tree. Each node has a table that numbers the
//! tuples of its children's values, and that number is the node's own value. The key is the pair of
//! values at the top. Equal tuples get equal numbers and different ones different numbers, so two
//! vectors have the same key exactly if they are equal. States share most of their subtrees, so the
//! tables are usually far smaller than the set of keys.
//!
//! See Laarman, van de Pol and Weber, "Parallel Recursive State Compression for Free", 2011.

use std::ops::Range;

use super::interner::Interner;

/// A folded vector. It is never `u64::MAX`, since neither half is `u32::MAX`.
pub(super) type Key = u64;

/// The values of the two topmost subtrees.
#[inline]
pub(super) fn halves(key: Key) -> [u32; 2] {
    [(key >> 32) as u32, key as u32]
}

/// A new value for one position of a vector.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Change {
    pub position: usize,
    pub value: u32,
}

impl Change {
    /// The changes that turn any vector into this one.
    pub fn all_of(vector: &[u32]) -> impl Iterator<Item = Self> {
        let values = vector.iter().enumerate();
        values.map(|(position, &value)| Self { position, value })
    }
}

/// What hangs from the tree.
#[derive(Clone)]
pub(super) enum Item {
    /// A position whose value is never `u32::MAX`.
    Position(usize),
    /// Positions with any values, which get a subtree to themselves.
    Tuple(Range<usize>),
}

/// Up to this many items are numbered as one tuple, and not halved further.
const LEAF_WIDTH: usize = 5;

/// The shape of the tree and the tables of its nodes, which all threads share.
///
/// Each position and each node has a *cell*, which is where a `Cursor` keeps its value. Cells 0 and
/// 1 are the halves of the key. The children of a node have adjacent cells, so its tuple is a
/// slice.
pub(super) struct Tree {
    /// A parent comes before its children.
    nodes: Vec<Node>,
    cells: Vec<Cell>,
    cell_of_position: Vec<usize>,
    half_of_position: Vec<u8>,
}

struct Node {
    cell: usize,
    /// The cells of its children.
    children: Range<usize>,
    /// In a leaf, the positions that are its children. Otherwise empty.
    positions: Vec<usize>,
    interner: Interner,
}

#[derive(Clone, Copy)]
struct Cell {
    content: Content,
    /// The node whose child it is. The halves of the key have none.
    parent: Option<u32>,
}

#[derive(Clone, Copy)]
enum Content {
    /// A half of the key that a very short vector does not need.
    Unused,
    Position(usize),
    Node(usize),
}

impl Cell {
    fn unused(parent: Option<u32>) -> Self {
        Self {
            content: Content::Unused,
            parent,
        }
    }
}

impl Tree {
    /// The two halves list every position once. Neighbours in them share subtrees.
    pub fn new(halves: [&[Item]; 2]) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            cells: vec![Cell::unused(None); 2],
            cell_of_position: Vec::new(),
            half_of_position: Vec::new(),
        };
        for (half, items) in halves.into_iter().enumerate() {
            tree.build(half, items, half as u8);
        }
        tree
    }

    /// Makes `cell` the top of a subtree over `items`, which lie in this `half` of the key.
    fn build(&mut self, cell: usize, items: &[Item], half: u8) {
        match *items {
            [] => {}
            [Item::Position(position)] => {
                let length = self.cell_of_position.len().max(position + 1);
                self.cell_of_position.resize(length, 0);
                self.half_of_position.resize(length, 0);
                self.cell_of_position[position] = cell;
                self.half_of_position[position] = half;
                self.cells[cell].content = Content::Position(position);
            }
            [Item::Tuple(ref positions)] => {
                // These end up in leaves, where a cursor compares no values.
                let items: Vec<_> = positions.clone().map(Item::Position).collect();
                self.build_node(cell, &items, half);
            }
            _ => self.build_node(cell, items, half),
        }
    }

    fn build_node(&mut self, cell: usize, items: &[Item], half: u8) {
        let (items_per_child, leaf_positions) = if items.len() <= LEAF_WIDTH {
            let positions = items.iter().map(|item| match item {
                Item::Position(position) => Some(*position),
                Item::Tuple(_) => None,
            });
            (1, positions.collect::<Option<_>>().unwrap_or_default())
        } else {
            (items.len().div_ceil(2), Vec::new())
        };
        let subtrees = items.chunks(items_per_child);
        let node = self.nodes.len();
        let children = self.cells.len()..self.cells.len() + subtrees.len();
        self.cells[cell].content = Content::Node(node);
        self.cells
            .resize(children.end, Cell::unused(Some(node as u32)));
        self.nodes.push(Node {
            cell,
            children: children.clone(),
            positions: leaf_positions,
            interner: Interner::new(subtrees.len()),
        });
        for (child, subtree) in children.zip(subtrees) {
            self.build(child, subtree, half);
        }
    }

    /// The half of the key, 0 or 1, that depends on `position`.
    #[inline]
    pub fn half_of(&self, position: usize) -> usize {
        // The mask lets the compiler drop the bounds check where this indexes a pair.
        usize::from(self.half_of_position[position] & 1)
    }

    /// Starts to fetch what unfolding `key` reads first.
    #[inline]
    pub fn prefetch(&self, key: Key) {
        for (cell, value) in self.cells.iter().zip(halves(key)) {
            if let Content::Node(node) = cell.content {
                self.nodes[node].interner.prefetch(value);
            }
        }
    }

    pub fn free_old_indexes(&mut self) {
        for node in &mut self.nodes {
            node.interner.free_old_indexes();
        }
    }
}

/// One thread's unfolded vector. Moving to a similar one touches only the subtrees that differ.
pub(super) struct Cursor {
    /// The value of each cell of the tree.
    values: Vec<u32>,
    /// While folding, the cells that were overwritten, each with the value that it had.
    undo: Vec<(usize, u32)>,
    /// While folding, the nodes with a changed child, in rising order.
    dirty: Vec<u32>,
}

impl Cursor {
    pub fn new(tree: &Tree) -> Self {
        Self {
            // No value that is compared equals this, so the first `load` unfolds everything.
            values: vec![u32::MAX; tree.cells.len()],
            undo: Vec::new(),
            dirty: Vec::new(),
        }
    }

    /// Unfolds `key`. Calls `changed` with at least the positions that differ from the vector
    /// loaded before, and with their values.
    #[inline]
    pub fn load(&mut self, tree: &Tree, key: Key, changed: &mut impl FnMut(usize, u32)) {
        for (cell, value) in halves(key).into_iter().enumerate() {
            if self.values[cell] != value {
                self.unfold(tree, cell, value, changed);
            }
        }
    }

    fn unfold(
        &mut self,
        tree: &Tree,
        cell: usize,
        value: u32,
        changed: &mut impl FnMut(usize, u32),
    ) {
        self.values[cell] = value;
        let node = match tree.cells[cell].content {
            Content::Unused => return,
            Content::Position(position) => return changed(position, value),
            Content::Node(node) => &tree.nodes[node],
        };
        let tuple = node.interner.tuple(value);
        if node.positions.is_empty() {
            for (child, value) in node.children.clone().zip(tuple) {
                if self.values[child] != value {
                    self.unfold(tree, child, value, changed);
                }
            }
        } else {
            // Loading a whole leaf costs less than the mispredicted branches of comparing it.
            let children = self.values[node.children.clone()].iter_mut();
            for ((child, &position), value) in children.zip(&node.positions).zip(tuple) {
                *child = value;
                changed(position, value);
            }
        }
    }

    /// The key that the loaded vector would have after `changes`. `None` if a table is full.
    ///
    /// The loaded vector stays as it is.
    pub fn fold(&mut self, tree: &Tree, changes: impl Iterator<Item = Change>) -> Option<Key> {
        for Change { position, value } in changes {
            self.overwrite(tree, tree.cell_of_position[position], value);
        }
        // The last dirty node has no dirty child, so each is numbered once, from the bottom up.
        let mut is_numbered = true;
        while let Some(node) = self.dirty.pop() {
            let node = &tree.nodes[node as usize];
            match node.interner.number(&self.values[node.children.clone()]) {
                Some(number) => self.overwrite(tree, node.cell, number),
                None => is_numbered = false,
            }
        }
        let left = match tree.cells[0].content {
            Content::Unused => 0,
            Content::Position(_) | Content::Node(_) => self.values[0],
        };
        let key = (u64::from(left) << 32) | u64::from(self.values[1]);
        while let Some((cell, value)) = self.undo.pop() {
            self.values[cell] = value;
        }
        is_numbered.then_some(key)
    }

    /// Sets a cell until the end of `fold`, and marks its parent as dirty.
    #[inline]
    fn overwrite(&mut self, tree: &Tree, cell: usize, value: u32) {
        let old = std::mem::replace(&mut self.values[cell], value);
        self.undo.push((cell, old));
        let Some(parent) = tree.cells[cell].parent else {
            return;
        };
        if self.dirty.last().is_none_or(|&last| last < parent) {
            self.dirty.push(parent);
        } else if let Err(place) = self.dirty.binary_search(&parent) {
            self.dirty.insert(place, parent);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn keys_unfold_to_the_vectors_that_made_them(
            width in 1..40_usize,
            values in prop::collection::vec(0..4_u32, 40..20_000),
        ) {
            let items: Vec<_> = (0..width).rev().map(Item::Position).collect();
            let tree = Tree::new(items.split_at(width / 2).into());
            let mut cursor = Cursor::new(&tree);
            let mut unfolded = vec![9; width];
            let mut keys = HashMap::new();
            for vector in values.chunks_exact(width) {
                let key = cursor.fold(&tree, Change::all_of(vector)).unwrap();
                let earlier_key = *keys.entry(vector).or_insert(key);
                prop_assert_eq!(earlier_key, key);
                cursor.load(&tree, key, &mut |position, value| unfolded[position] = value);
                prop_assert_eq!(&unfolded, vector);
            }
        }
    }
}
