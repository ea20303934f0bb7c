//! Fills the tables from the samples, and turns their gaps into lemmas.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use itertools::{Itertools, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pages::Pages;
use super::surroundings::{LEVELS, Reach, Surroundings, View};
use super::table::{Count, Gap, Summary, Table, Trait};
use crate::circuit::{Circuit, Lit};
use crate::engines::induction::column::{all_but, places, size, spells};
use crate::engines::induction::parts::Problem;
use crate::engines::induction::samples::Samples;
use crate::system::ObjectId;

/// A pattern with this much evidence is seldom false.
pub(in crate::engines::induction) const CONVINCING: f64 = 30.0;

/// A pattern with less evidence than this is a last resort.
const FAIR: f64 = 3.0;
/// The evidence for a pattern is estimated from this many of its objects.
const OBJECTS_WEIGHED: usize = 16;

/// Something that is guessed never to be so around any object of one kind.
pub(in crate::engines::induction) struct Pattern {
    /// For each of those objects, the conditions that never hold together.
    pub instances: Vec<(ObjectId, Vec<Lit>)>,
    pub text: String,
    /// How often the samples would have shown it if it were not impossible. That is only an estimate.
    pub evidence: f64,
}

pub(in crate::engines::induction) struct Guesser<'a> {
    problem: &'a Problem<'a>,
    reach: Reach,
    pages: Pages,
    surroundings: Surroundings,
    /// For each kind.
    tables: Vec<Table>,
    /// The searches that have found no gap, each with its kind, traits and length.
    gapless: FxHashSet<(usize, Vec<Trait>, usize)>,
    /// The evidence for some gaps of some kinds, in the samples so far.
    evidence: FxHashMap<(usize, Vec<Trait>), f64>,
    /// The state in hand.
    state: FixedBitSet,
    /// For each object, its first page, and the words of all its pages in that state.
    words: IndexVec<ObjectId, (usize, Vec<u64>)>,
    samples_read: usize,
}

impl<'a> Guesser<'a> {
    pub fn new(problem: &'a Problem<'a>, reach: Reach) -> Self {
        let pages = Pages::new(problem);
        let surroundings = Surroundings::new(problem, &pages, reach);
        let state = FixedBitSet::with_capacity(problem.layout.bits.len());
        let words = problem.system.objects.indices().map(|object| {
            let words = pages
                .of(object)
                .map(|page| pages.word(object, page, &state));
            (pages.of(object).next().unwrap_or(0), words.collect())
        });
        Self {
            problem,
            reach,
            tables: surroundings
                .kinds
                .iter()
                .map(|_| Table::default())
                .collect(),
            gapless: FxHashSet::default(),
            evidence: FxHashMap::default(),
            words: words.collect(),
            state,
            pages,
            surroundings,
            samples_read: 0,
        }
    }

    /// The narrowest kind of an object.
    pub fn kind_of(&self, object: ObjectId) -> usize {
        let kinds = &self.surroundings.placings[object].kinds;
        kinds[kinds.len() - 1]
    }

    /// The objects that have this one in their surroundings.
    fn viewers(&self, object: ObjectId) -> &[ObjectId] {
        &self.surroundings.placings[object].viewers
    }

    /// Takes in the samples that have come since the last call. Returns the number of rows looked at.
    pub fn catch_up(&mut self, samples: &Samples) -> u64 {
        if samples.len() == self.samples_read {
            return 0;
        }
        self.evidence.clear();
        let mut is_stale = FixedBitSet::with_capacity(self.words.len());
        is_stale.insert_range(..);
        let mut row = Vec::new();
        let mut rows = 0;
        samples.for_each_from(self.samples_read, |state| {
            for object in self.load(state) {
                is_stale.extend(self.viewers(object).iter().map(|viewer| viewer.index()));
            }
            for object in is_stale.ones().map(ObjectId::new) {
                self.record(object, &mut row);
                rows += 1;
            }
            is_stale.clear();
        });
        self.samples_read = samples.len();
        rows
    }

    /// Makes this the state in hand. Returns the objects that differ from the one before.
    fn load(&mut self, state: &FixedBitSet) -> Vec<ObjectId> {
        self.state.symmetric_difference_with(state);
        let owners = self.state.ones().filter_map(|bit| self.problem.owner(bit));
        let changed = owners.dedup().collect_vec();
        self.state.clone_from(state);
        for &object in &changed {
            let (first, words) = &mut self.words[object];
            for (page, word) in (*first..).zip(words) {
                *word = self.pages.word(object, page, state);
            }
        }
        changed
    }

    fn fill_row(&self, object: ObjectId, row: &mut Vec<Summary>) {
        let views = self.surroundings.views(object).iter();
        row.clear();
        for (view, members) in views.zip(&self.surroundings.placings[object].members) {
            let mut summary = Summary::default();
            for &member in members {
                let (first, words) = &self.words[member];
                summary.add(words[view.page - first]);
            }
            row.push(summary);
        }
    }

    /// Adds the surroundings of an object to its tables. `row` only lends its memory.
    fn record(&mut self, object: ObjectId, row: &mut Vec<Summary>) {
        self.fill_row(object, row);
        for &kind in &self.surroundings.placings[object].kinds {
            self.tables[kind].insert(row);
        }
    }

    /// Counts the surroundings of an object in this state as possible, although no sample has them.
    pub fn admit(&mut self, state: &FixedBitSet, object: ObjectId) {
        self.load(state);
        self.record(object, &mut Vec::new());
    }

    /// A pattern with at least this much evidence that a state fits, if there is one.
    /// Only the `unusual` objects differ there from some sample.
    pub fn guess(
        &mut self,
        state: &FixedBitSet,
        unusual: &[ObjectId],
        least_evidence: f64,
        samples: &Samples,
        circuit: &mut Circuit,
    ) -> Option<Pattern> {
        self.load(state);
        let viewers = unusual.iter().flat_map(|&object| self.viewers(object));
        let viewers = viewers.filter(|viewer| !unusual.contains(viewer));
        let circles = [self.suspects(unusual.iter()), self.suspects(viewers)];
        let searches = iproduct!(1..=self.reach.traits, 0..LEVELS, &circles);
        // Feeble evidence counts only when there is nothing better.
        for least in [least_evidence.max(FAIR), least_evidence]
            .into_iter()
            .dedup()
        {
            for (length, level, suspects) in searches.clone() {
                for (kind, gap) in self.gaps(suspects, length, level) {
                    let evidence = self.evidence_for(kind, &gap.traits, samples);
                    if evidence >= least {
                        return Some(self.pattern(kind, gap, evidence, circuit));
                    }
                }
            }
        }
        None
    }

    /// Those of these objects whose surroundings in the state in hand are new, each with its traits.
    fn suspects<'o>(
        &self,
        objects: impl Iterator<Item = &'o ObjectId>,
    ) -> Vec<(ObjectId, Vec<Trait>)> {
        let mut suspects = Vec::new();
        let mut row = Vec::new();
        for &object in objects.unique() {
            self.fill_row(object, &mut row);
            if !self.tables[self.kind_of(object)].contains(&row) {
                suspects.push((object, self.traits_of(object, &row)));
            }
        }
        suspects
    }

    /// The best gap of this length for each suspect, with its kind, the most promising first. `level` says
    /// which of a suspect's kinds is meant.
    fn gaps(
        &mut self,
        suspects: &[(ObjectId, Vec<Trait>)],
        length: usize,
        level: usize,
    ) -> Vec<(usize, Gap)> {
        let mut gaps = Vec::new();
        let searches = suspects.iter().filter_map(|(object, traits)| {
            let kind = self.surroundings.placings[*object].kinds.get(level)?;
            Some((*kind, traits.clone(), length))
        });
        for search in searches.unique() {
            if self.gapless.contains(&search) {
                continue;
            }
            let (kind, traits, _) = &search;
            let example = self.surroundings.kinds[*kind].objects[0];
            let views = self.surroundings.views(example);
            let admits =
                |traits: &[Trait]| self.reach.relates_partners || is_sensible(views, traits);
            match self.tables[*kind].gap(traits, length, admits) {
                Some(gap) => gaps.push((*kind, gap)),
                None => {
                    self.gapless.insert(search);
                }
            }
        }
        gaps.sort_by(|(_, a), (_, b)| b.expected.total_cmp(&a.expected));
        gaps
    }

    fn evidence_for(&mut self, kind: usize, traits: &[Trait], samples: &Samples) -> f64 {
        let key = (kind, traits.to_vec());
        if let Some(&known) = self.evidence.get(&key) {
            return known;
        }
        let evidence = self.missed_chances(kind, traits, samples);
        self.evidence.insert(key, evidence);
        evidence
    }

    /// How often the samples would have shown these traits together if any one were independent of the
    /// others. Samples in a row differ little, so it counts the beginnings of spells.
    fn missed_chances(&self, kind: usize, traits: &[Trait], samples: &Samples) -> f64 {
        let objects = &self.surroundings.kinds[kind].objects;
        if traits.len() == 1 {
            // A few objects may simply not have been reached.
            let is_widest = self.surroundings.placings[objects[0]].kinds[0] == kind;
            return if is_widest { f64::INFINITY } else { FAIR };
        }
        let some = objects
            .iter()
            .step_by(objects.len().div_ceil(OBJECTS_WEIGHED));
        let scale = objects.len() as f64 / some.len() as f64 / samples.len() as f64;
        let mut circuit = Circuit::new(self.state.len());
        let mut chances = vec![0.0; traits.len()];
        for &object in some {
            let mut columns = Vec::new();
            for &own in traits {
                let lit = self.condition(&mut circuit, object, own);
                columns.push(samples.column(&circuit, lit));
            }
            for (index, own) in columns.iter().enumerate() {
                let others = all_but(&columns, index, vec![u64::MAX; own.len()]);
                chances[index] += spells(&others) * size(own) + spells(own) * size(&others);
            }
        }
        scale * chances.into_iter().fold(f64::MAX, f64::min)
    }

    fn pattern(&self, kind: usize, mut gap: Gap, evidence: f64, circuit: &mut Circuit) -> Pattern {
        gap.traits.sort_by_key(|own| (own.view, own.cell));
        let instance = |&object| {
            let traits = gap.traits.iter();
            let cube = traits.map(|&own| self.condition(circuit, object, own));
            (object, cube.collect())
        };
        let objects = &self.surroundings.kinds[kind].objects;
        let mut phrases = gap.traits.iter().map(|&own| self.describe(objects[0], own));
        Pattern {
            instances: objects.iter().map(instance).collect(),
            text: phrases.join("; "),
            evidence,
        }
    }

    /// The narrowest traits that an object has with these surroundings.
    fn traits_of(&self, object: ObjectId, row: &[Summary]) -> Vec<Trait> {
        let mut traits = Vec::new();
        let views = self.surroundings.views(object);
        for (index, (view, summary)) in views.iter().zip(row).enumerate() {
            for &cell in &self.pages.all[view.page].cells {
                let mut add = |count, values| {
                    traits.push(Trait {
                        view: index,
                        cell,
                        values,
                        count,
                    });
                };
                let present = summary.once & cell;
                for place in places(present) {
                    add(Count::Some, 1 << place);
                }
                if view.is_single {
                    continue;
                }
                let absent = cell & !present;
                if absent != 0 {
                    add(Count::None, absent);
                }
                for place in places(summary.twice & cell) {
                    add(Count::Several, 1 << place);
                }
                let singles = places(present & !summary.twice).collect_vec();
                for [first, second] in singles.into_iter().array_combinations() {
                    add(Count::Several, (1 << first) | (1 << second));
                }
            }
        }
        traits
    }

    fn condition(&self, circuit: &mut Circuit, object: ObjectId, own: Trait) -> Lit {
        let page = self.surroundings.views(object)[own.view].page;
        let members = self.surroundings.placings[object].members[own.view].iter();
        let each = members.map(|&member| self.pages.condition(circuit, member, page, own.values));
        let each = each.collect_vec();
        match own.count {
            Count::None => !circuit.any(each),
            Count::Some => circuit.any(each),
            Count::Several => circuit.one_and_two(&each).1,
        }
    }

    fn describe(&self, object: ObjectId, own: Trait) -> String {
        let view = &self.surroundings.views(object)[own.view];
        let quantifier = match own.count {
            _ if view.subject == "it" => "",
            Count::Some if view.is_single => "the ",
            Count::None => "no ",
            Count::Some => "some ",
            Count::Several => "more than one ",
        };
        let predicate = self.pages.describe(self.problem, view.page, own.values);
        format!("{quantifier}{} {predicate}", view.subject)
    }
}

/// Sets of partners are mostly related through the object's own state. Among the very many combinations
/// that leave it out, there are always some that no sample has.
fn is_sensible(views: &[View], traits: &[Trait]) -> bool {
    let seen = || traits.iter().map(|own| &views[own.view]);
    seen().any(|view| view.path == 0)
        || seen().all(|view| view.is_single)
        || seen().map(|view| view.path).all_equal()
}
