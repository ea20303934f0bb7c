//! The surroundings that have been seen for one kind of object, and a search for traits that none has together.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::engines::induction::column::{Column, all_but, places, size};

/// The most sets of traits that one search weighs against each other.
const MAX_CANDIDATES: usize = 8;

/// The values that occur among the objects in one view.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Summary {
    pub once: u64,
    pub twice: u64,
}

impl Summary {
    pub fn add(&mut self, word: u64) {
        self.twice |= self.once & word;
        self.once |= word;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Count {
    None,
    Some,
    Several,
}

/// That so many of the objects in one view have one of these values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Trait {
    pub view: usize,
    /// The places of the cell, and those of the values among them.
    pub cell: u64,
    pub values: u64,
    pub count: Count,
}

/// Some traits that no row has together.
#[derive(Clone)]
pub(super) struct Gap {
    pub traits: Vec<Trait>,
    /// How often they would have been seen together if any one were independent of the others.
    pub expected: f64,
}

#[derive(Default)]
pub(super) struct Table {
    rows: IndexSet<Box<[Summary]>, FxBuildHasher>,
    /// How often a row has come about, also one that was known.
    observations: usize,
    /// For each view and each place, the rows in which that value occurs once, and twice. A column may
    /// lack words at its end, which are 0.
    columns: Vec<Vec<[Column; 2]>>,
}

impl Table {
    pub fn contains(&self, row: &[Summary]) -> bool {
        self.rows.contains(row)
    }

    pub fn insert(&mut self, row: &[Summary]) {
        self.observations += 1;
        if self.contains(row) {
            return;
        }
        let (word, offset) = (self.rows.len() / 64, self.rows.len() % 64);
        self.rows.insert(row.into());
        self.columns
            .resize_with(row.len(), || vec![Default::default(); 64]);
        for (columns, summary) in self.columns.iter_mut().zip(row) {
            for (times, values) in [summary.once, summary.twice].into_iter().enumerate() {
                for place in places(values) {
                    let column = &mut columns[place][times];
                    column.resize(word + 1, 0);
                    column[word] |= 1 << offset;
                }
            }
        }
    }

    fn all_rows(&self) -> Column {
        let mut column = vec![u64::MAX; self.rows.len() / 64];
        column.push((1 << (self.rows.len() % 64)) - 1);
        column
    }

    fn rows_with(&self, feature: Trait) -> Column {
        let mut column = self.all_rows();
        let (mut some, mut several) = (vec![0; column.len()], vec![0; column.len()]);
        for place in places(feature.values) {
            let [once, twice] = &self.columns[feature.view][place];
            if feature.count == Count::Several {
                for (word, several) in several.iter_mut().enumerate().take(once.len()) {
                    *several |= (some[word] & once[word]) | twice.get(word).unwrap_or(&0);
                }
            }
            for (some, once) in some.iter_mut().zip(once) {
                *some |= once;
            }
        }
        match feature.count {
            Count::Some => return some,
            Count::Several => return several,
            Count::None => {}
        }
        for (word, some) in column.iter_mut().zip(some) {
            *word &= !some;
        }
        column
    }

    /// The best gap made of `length` of these traits.
    pub fn gap(
        &self,
        traits: &[Trait],
        length: usize,
        is_sensible: impl Fn(&[Trait]) -> bool,
    ) -> Option<Gap> {
        let all_rows = self.all_rows();
        let (traits, columns): (Vec<_>, Vec<_>) = traits
            .iter()
            .map(|&feature| (feature, self.rows_with(feature)))
            .filter(|(_, column)| *column != all_rows)
            .unzip();
        let mut search = HittingSets {
            columns: &columns,
            is_barred: vec![false; columns.len()],
            chosen: Vec::new(),
            found: Vec::new(),
        };
        search.extend(&all_rows.into_iter().enumerate().collect_vec(), length);
        let likelihood = |set: &Vec<usize>| set.iter().map(|&at| size(&columns[at])).product();
        let traits_in = |set: &[usize]| set.iter().map(|&at| traits[at]).collect_vec();
        let sensible = search
            .found
            .iter()
            .filter(|set| is_sensible(&traits_in(set)));
        let weighed = sensible.map(|set| (likelihood(set), set));
        let likeliest = weighed.k_largest_by(MAX_CANDIDATES, |a, b| f64::total_cmp(&a.0, &b.0));
        let gaps = likeliest.map(|(_, set)| self.widened(traits_in(set)));
        gaps.min_by(|a, b| b.expected.total_cmp(&a.expected))
    }

    /// Makes each trait cover as much as it can without meeting a row.
    fn widened(&self, mut traits: Vec<Trait>) -> Gap {
        let mut columns = traits.iter().map(|&own| self.rows_with(own)).collect_vec();
        for (index, own) in traits.iter_mut().enumerate() {
            let others = all_but(&columns, index, self.all_rows());
            let changeable = match own.count {
                Count::None => own.values,
                Count::Some | Count::Several => own.cell & !own.values,
            };
            for place in places(changeable) {
                let values = own.values ^ (1 << place);
                let wider = Trait { values, ..*own };
                let column = self.rows_with(wider);
                if values != 0 && column.iter().zip(&others).all(|(a, b)| a & b == 0) {
                    (*own, columns[index]) = (wider, column);
                }
            }
        }
        let rows = self.rows.len() as f64;
        let expected = |index| {
            let others = size(&all_but(&columns, index, self.all_rows()));
            self.observations as f64 * (others / rows) * (size(&columns[index]) / rows)
        };
        let expected = match traits.len() {
            1 => f64::INFINITY,
            _ => (0..traits.len()).map(expected).fold(f64::MAX, f64::min),
        };
        Gap { traits, expected }
    }
}

/// Finds the sets of columns that share no row. Each row that is left must be missing from a column that
/// is still to be chosen, so only those columns are tried: the bounded search tree for hitting sets.
struct HittingSets<'a> {
    columns: &'a [Column],
    /// The columns with which all sets have been found already.
    is_barred: Vec<bool>,
    chosen: Vec<usize>,
    found: Vec<Vec<usize>>,
}

impl HittingSets<'_> {
    /// `left` has the rows in all chosen columns, as words with their places.
    fn extend(&mut self, left: &[(usize, u64)], more: usize) {
        let lacking = |&(place, word): &(usize, u64)| {
            let row = word & word.wrapping_neg();
            let columns = 0..self.columns.len();
            columns
                .filter(|&at| !self.is_barred[at] && self.columns[at][place] & row == 0)
                .collect_vec()
        };
        // A row that few columns lack makes the tree narrow.
        let some_rows = left.iter().filter(|(_, word)| *word != 0);
        let some_rows = some_rows.step_by(left.len() / 8 + 1);
        let Some(options) = some_rows.map(lacking).min_by_key(Vec::len) else {
            return;
        };
        for &option in &options {
            let column = &self.columns[option];
            let mut shared = left
                .iter()
                .map(|&(place, word)| (place, word & column[place]))
                .filter(|&(_, word)| word != 0)
                .peekable();
            self.chosen.push(option);
            match (shared.peek(), more) {
                (None, 1) => self.found.push(self.chosen.clone()),
                (Some(_), 2..) => self.extend(&shared.collect_vec(), more - 1),
                _ => {}
            }
            self.chosen.pop();
            self.is_barred[option] = true;
        }
        for option in options {
            self.is_barred[option] = false;
        }
    }
}
