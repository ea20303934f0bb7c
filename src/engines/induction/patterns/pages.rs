//! The state of an object as words of 64 bits, with one place for each value of each cell.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use itertools::Itertools;

use crate::circuit::{Cell, CellKey, CellValue, Circuit, Lit, Phrase};
use crate::engines::induction::column::places;
use crate::engines::induction::parts::Problem;
use crate::system::ObjectId;

/// Some cells of one class, which fit into a word together.
pub(super) struct Page {
    /// For each cell, its places. The lowest stands for every value that the others do not.
    pub cells: Vec<u64>,
    /// For each place, its value, and an object and one of its cells that can have it.
    values: Vec<(CellValue, ObjectId, usize)>,
}

pub(super) struct Pages {
    pub cells: IndexVec<ObjectId, Vec<Cell>>,
    pub all: Vec<Page>,
    /// For each object, its pages, each with the condition for each of its places.
    of_object: IndexVec<ObjectId, BTreeMap<usize, Vec<Lit>>>,
}

impl Pages {
    pub fn new(problem: &Problem) -> Self {
        let system = problem.system;
        let mut pages = Self {
            cells: problem.layout.cells(system, problem.model, &problem.owners),
            all: Vec::new(),
            of_object: system.objects.iter().map(|_| BTreeMap::new()).collect(),
        };
        let class = |&object: &ObjectId| &system.chart(object).name;
        let by_class = system.objects.indices().sorted_by_key(class).collect_vec();
        for objects in by_class.chunk_by(|a, b| class(a) == class(b)) {
            pages.add_class(objects);
        }
        pages
    }

    fn add_class(&mut self, objects: &[ObjectId]) {
        let mut values = BTreeMap::<CellKey, BTreeMap<CellValue, (ObjectId, usize)>>::new();
        for &object in objects {
            for (index, cell) in self.cells[object].iter().enumerate() {
                if cell.cases.len() > 1 {
                    let known = values.entry(cell.key).or_default();
                    known.extend(
                        cell.cases
                            .iter()
                            .map(|&(value, _)| (value, (object, index))),
                    );
                }
            }
        }
        let first_page = self.all.len();
        let mut places = BTreeMap::new();
        for (key, values) in values.into_iter().filter(|(_, values)| values.len() <= 64) {
            let is_full = |page: &Page| page.values.len() + values.len() > 64;
            if self.all[first_page..].last().is_none_or(is_full) {
                self.all.push(Page {
                    cells: Vec::new(),
                    values: Vec::new(),
                });
            }
            let number = self.all.len() - 1;
            let page = &mut self.all[number];
            let mask = (u64::MAX >> (64 - values.len())) << page.values.len();
            page.cells.push(mask);
            for (value, (object, index)) in values {
                places.insert((key, value), (number, page.values.len()));
                page.values.push((value, object, index));
            }
        }
        for &object in objects {
            let own = &mut self.of_object[object];
            for page in first_page..self.all.len() {
                own.insert(page, vec![Lit::FALSE; self.all[page].values.len()]);
            }
            for cell in &self.cells[object] {
                for &(value, lit) in &cell.cases {
                    if let Some((page, place)) = places.get(&(cell.key, value))
                        && let Some(lits) = own.get_mut(page)
                    {
                        lits[*place] = lit;
                    }
                }
            }
        }
    }

    pub fn of(&self, object: ObjectId) -> impl Iterator<Item = usize> {
        self.of_object[object].keys().copied()
    }

    /// The places of the values that an object has in a state.
    pub fn word(&self, object: ObjectId, page: usize, state: &FixedBitSet) -> u64 {
        let mut word = 0;
        for (place, &lit) in self.of_object[object][&page].iter().enumerate() {
            word |= u64::from(lit.holds_in(state)) << place;
        }
        for &cell in &self.all[page].cells {
            if word & cell == 0 {
                word |= lowest(cell);
            }
        }
        word
    }

    pub fn cell_of(&self, page: usize, values: u64) -> u64 {
        let mut cells = self.all[page].cells.iter().copied();
        cells.find(|cell| cell & values != 0).unwrap_or(0)
    }

    /// That an object has one of these values of one cell.
    pub fn condition(
        &self,
        circuit: &mut Circuit,
        object: ObjectId,
        page: usize,
        values: u64,
    ) -> Lit {
        let cell = self.cell_of(page, values);
        let lits = &self.of_object[object][&page];
        let possible = |values| {
            let all = places(values).map(|place| lits[place]);
            all.filter(|&lit| lit != Lit::FALSE).collect_vec()
        };
        let (inside, outside) = (possible(values), possible(cell & !values));
        let is_complement = if possible(lowest(cell)).is_empty() {
            values & lowest(cell) != 0
        } else {
            outside.len() < inside.len()
        };
        if is_complement {
            !circuit.any(outside)
        } else {
            circuit.any(inside)
        }
    }

    /// The same in words, such as "is in left or is in moving_left".
    pub fn describe(&self, problem: &Problem, page: usize, values: u64) -> String {
        let phrase = |place: usize| -> Phrase {
            let (value, object, cell) = self.all[page].values[place];
            self.cells[object][cell].phrase(problem.system, problem.model, value)
        };
        let others = self.cell_of(page, values) & !values;
        if others != 0 && others.count_ones() < values.count_ones() {
            places(others).map(|at| phrase(at).denied).join(" and ")
        } else {
            places(values).map(|at| phrase(at).affirmed).join(" or ")
        }
    }
}

fn lowest(mask: u64) -> u64 {
    mask & mask.wrapping_neg()
}
