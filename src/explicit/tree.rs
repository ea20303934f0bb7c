//! Folds a vector of numbers into a 64-bit key without loss, by numbering its halves, and theirs in turn.

use std::ops::Range;

use super::interner::Interner;

/// Never `u64::MAX`.
pub(super) type Key = u64;

/// The most positions in a leaf.
const LEAF_WIDTH: usize = 5;

/// Cells hold the positions and the numbers of the nodes. Cells 0 and 1 are the halves of the key.
pub(super) struct Tree {
    /// A parent comes before its children.
    nodes: Vec<Node>,
    cells: Vec<Cell>,
    cell_of_position: Vec<usize>,
}

struct Node {
    cell: usize,
    children: Range<usize>,
    interner: Interner,
}

#[derive(Clone, Copy)]
struct Cell {
    content: Content,
    parent: Option<u32>,
}

#[derive(Clone, Copy)]
enum Content {
    Unused,
    Position(usize),
    Node(usize),
}

impl Tree {
    /// Positions that are close in `order` share subtrees, which is compact if they tend to change together.
    pub fn new(order: &[usize]) -> Self {
        let cells = vec![Cell { content: Content::Unused, parent: None }; 2];
        let mut tree = Self { nodes: Vec::new(), cells, cell_of_position: vec![0; order.len()] };
        let (left, right) = order.split_at(order.len() / 2);
        tree.fill(0, left);
        tree.fill(1, right);
        tree
    }

    fn fill(&mut self, cell: usize, positions: &[usize]) {
        match *positions {
            [] => {}
            [position] => {
                self.cell_of_position[position] = cell;
                self.cells[cell].content = Content::Position(position);
            }
            _ => {
                let parts =
                    positions.chunks(if positions.len() <= LEAF_WIDTH { 1 } else { positions.len().div_ceil(2) });
                let (node, children) = (self.nodes.len(), self.cells.len()..self.cells.len() + parts.len());
                self.cells[cell].content = Content::Node(node);
                self.cells.resize(children.end, Cell { content: Content::Unused, parent: Some(node as u32) });
                self.nodes.push(Node { cell, children: children.clone(), interner: Interner::new(parts.len()) });
                children.zip(parts).for_each(|(child, part)| self.fill(child, part));
            }
        }
    }

    pub fn tidy(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.interner.tidy());
    }
}

/// One thread's unfolded vector. Moving to a similar one touches only the subtrees that differ.
pub(super) struct Cursor {
    cells: Vec<u32>,
    undo: Vec<(usize, u32)>,
    /// The nodes with a changed child, in rising order.
    dirty: Vec<u32>,
}

impl Cursor {
    pub fn new(tree: &Tree) -> Self {
        Self { cells: vec![u32::MAX; tree.cells.len()], undo: Vec::new(), dirty: Vec::new() }
    }

    /// Calls `changed` for each position whose value differs from the one loaded before.
    #[inline]
    pub fn load(&mut self, tree: &Tree, key: Key, changed: &mut impl FnMut(usize, u32)) {
        for (cell, value) in [(key >> 32) as u32, key as u32].into_iter().enumerate() {
            if self.cells[cell] != value {
                self.unfold(tree, cell, value, changed);
            }
        }
    }

    fn unfold(&mut self, tree: &Tree, cell: usize, value: u32, changed: &mut impl FnMut(usize, u32)) {
        self.cells[cell] = value;
        match tree.cells[cell].content {
            Content::Unused => {}
            Content::Position(position) => changed(position, value),
            Content::Node(node) => {
                let node = &tree.nodes[node];
                for (child, value) in node.children.clone().zip(node.interner.tuple(value)) {
                    if self.cells[child] != value {
                        self.unfold(tree, child, value, changed);
                    }
                }
            }
        }
    }

    /// Changes a position for the next call of `fold`.
    #[inline]
    pub fn set(&mut self, tree: &Tree, position: usize, value: u32) {
        self.set_cell(tree, tree.cell_of_position[position], value);
    }

    #[inline]
    fn set_cell(&mut self, tree: &Tree, cell: usize, value: u32) {
        self.undo.push((cell, std::mem::replace(&mut self.cells[cell], value)));
        let Some(parent) = tree.cells[cell].parent else { return };
        if self.dirty.last().is_none_or(|&last| last < parent) {
            self.dirty.push(parent);
        } else if let Err(place) = self.dirty.binary_search(&parent) {
            self.dirty.insert(place, parent);
        }
    }

    /// The key of the loaded vector with the changes made, which are then undone. `None` if a table is full.
    #[inline]
    pub fn fold(&mut self, tree: &Tree) -> Option<Key> {
        let mut is_whole = true;
        while let Some(node) = self.dirty.pop() {
            let node = &tree.nodes[node as usize];
            match node.interner.number(&self.cells[node.children.clone()]) {
                Some(number) => self.set_cell(tree, node.cell, number),
                None => is_whole = false,
            }
        }
        let left = if matches!(tree.cells[0].content, Content::Unused) { 0 } else { self.cells[0] };
        let key = u64::from(left) << 32 | u64::from(self.cells[1]);
        while let Some((cell, value)) = self.undo.pop() {
            self.cells[cell] = value;
        }
        is_whole.then_some(key)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn keys_unfold_to_the_vectors_that_made_them(width in 1..40_usize, values in prop::collection::vec(0..4_u32, 40..20_000)) {
            let tree = Tree::new(&(0..width).rev().collect::<Vec<_>>());
            let (mut cursor, mut unfolded) = (Cursor::new(&tree), vec![9; width]);
            let mut keys = std::collections::HashMap::new();
            for vector in values.chunks_exact(width) {
                vector.iter().enumerate().for_each(|(position, &value)| cursor.set(&tree, position, value));
                let key = cursor.fold(&tree).unwrap();
                prop_assert_eq!(*keys.entry(vector).or_insert(key), key);
                cursor.load(&tree, key, &mut |position, value| unfolded[position] = value);
                prop_assert_eq!(&unfolded, vector);
            }
        }
    }
}
