//! The reactions of packed objects.
//!
//! A packed object is seldom in the same state twice, so remembering its reactions would not pay.
//! They are computed from its rules, which are the paths through the reaction code. What a rule
//! does to a skeleton is worked out once, and only its condition and its assignments are evaluated
//! in each state. Where the rules are too many, or give no answer, the reaction code itself is run.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::branching::BranchingProgram;
use super::catalog::{LocalId, PartId};
use super::packing::{Difference, Field, Layout};
use super::parts::Parts;
use super::reactions::{ReactionCache, Request};
use crate::semantics::concrete::reactions;
use crate::semantics::evaluate::value_of;
use crate::semantics::local::Local;
use crate::semantics::reaction::{Cause, Reaction};
use crate::semantics::rules::{Rule, rules};
use crate::semantics::unknown::Update;
use crate::system::{Expr, ObjectId, Slot};

/// With more rules than this for one cause, keeping them takes too much memory.
const MAX_RULES: usize = 4096;
/// Testing more conditions than this takes longer than running the reaction code.
const MAX_CANDIDATES: usize = 64;

/// One reaction of a packed object.
pub(super) struct PackedReaction {
    /// The place, in the `ReactionCache`, of what it does to the skeleton.
    pub entry: u32,
    /// What it does to the committed words, once it commits.
    pub difference: Difference,
}

/// A packed object in the loaded state, and the tables that its reactions go into.
pub(super) struct Subject<'s, 'a> {
    pub request: Request,
    pub layout: &'a Layout,
    pub locals: &'s [LocalId],
    pub parts: &'s mut Parts<'a>,
    pub cache: &'s mut ReactionCache<'a>,
}

pub(super) struct PackedReactions {
    /// Tests lower it, to have the reaction code run.
    pub max_rules: usize,
    /// For each object and cause so far. `None` where the rules cannot be had, or are too many.
    rule_sets: IndexMap<(ObjectId, Cause), Option<RuleSet>, FxBuildHasher>,
    /// The causes of each request so far, as places in `rule_sets`.
    causes: FxHashMap<Request, SmallVec<[usize; 1]>>,
}

impl PackedReactions {
    pub fn new() -> Self {
        Self {
            max_rules: MAX_RULES,
            rule_sets: IndexMap::default(),
            causes: FxHashMap::default(),
        }
    }

    /// Adds the reactions that answer the subject's request to `found`.
    #[inline]
    pub fn find(&mut self, mut subject: Subject, found: &mut Vec<PackedReaction>) {
        let Some(places) = self.causes.get(&subject.request) else {
            return self.learn_and_find(subject, found);
        };
        for &place in places {
            let found_before = found.len();
            if let Some(rule_set) = &mut self.rule_sets[place]
                && rule_set.apply(&mut subject, found).is_some()
            {
                continue;
            }
            found.truncate(found_before);
            let (_, cause) = self.rule_sets.keys()[place];
            subject.interpret(cause, found);
        }
    }

    #[cold]
    fn learn_and_find(&mut self, subject: Subject, found: &mut Vec<PackedReaction>) {
        let system = subject.parts.catalog.system;
        let object = subject.request.object;
        let mut places = SmallVec::new();
        for cause in subject.request.causes(subject.parts) {
            let entry = self.rule_sets.entry((object, cause));
            places.push(entry.index());
            entry.or_insert_with(|| {
                let rules = rules(system, object, cause)?;
                let are_few = rules.len() <= self.max_rules;
                are_few.then(|| RuleSet::new(rules, subject.layout, object, cause))
            });
        }
        self.causes.insert(subject.request, places);
        self.find(subject, found);
    }

    /// To be called when the `ReactionCache` is cleared.
    pub fn forget_entries(&mut self) {
        for rule_set in self.rule_sets.values_mut().flatten() {
            rule_set.entries.clear();
        }
    }
}

impl Subject<'_, '_> {
    #[inline]
    fn slot(&self, object: ObjectId, slot: Slot) -> i32 {
        self.parts.slot(self.locals, object, slot)
    }

    fn skeleton(&self) -> &Local {
        let object = self.request.object;
        self.parts.local(object, self.locals[object.index()])
    }

    /// Files a reaction whose next local state is a skeleton.
    fn file(&mut self, reaction: Reaction) -> u32 {
        // Its alternatives differ from state to state, so it has no weight of its own.
        self.cache.add(self.request, self.parts, reaction, f64::NAN)
    }

    /// Finds the reactions by running the reaction code on the whole local state.
    #[inline(never)]
    fn interpret(&mut self, cause: Cause, found: &mut Vec<PackedReaction>) {
        let system = self.parts.catalog.system;
        let object = self.request.object;
        let mut local = self.skeleton().clone();
        for field in self.layout.packed_fields() {
            local.slots[field.slot] = self.slot(object, field.slot);
        }
        let committed = |object, slot| self.slot(object, slot);
        for mut reaction in reactions(system, object, &local, cause, &committed) {
            let mut difference = Difference::default();
            if let Ok(next) = &mut reaction.next {
                for field in self.layout.packed_fields() {
                    difference.add(field, local.slots[field.slot], next.slots[field.slot]);
                }
                *next = self.layout.skeleton_of(next);
            }
            let entry = self.file(reaction);
            found.push(PackedReaction { entry, difference });
        }
    }
}

/// A rule, with its updates sorted into those of the skeleton and those of the words.
struct SplitRule {
    /// Its updates are only those of the skeleton. They are constants, as only history memories
    /// and attributes get anything else.
    rule: Rule,
    packed_updates: Vec<(Field, Update)>,
}

impl SplitRule {
    fn new(mut rule: Rule, layout: &Layout) -> Self {
        let mut packed_updates = Vec::new();
        for (slot, update) in std::mem::take(&mut rule.updates) {
            match layout.fields[slot] {
                Some(field) => packed_updates.push((field, update)),
                None => rule.updates.push((slot, update)),
            }
        }
        Self {
            rule,
            packed_updates,
        }
    }

    /// What it does to the skeleton. `None` if it defers a signal for which there is no room.
    fn reaction(&self, subject: &Subject, cause: Cause) -> Option<Reaction> {
        let next = match self.rule.fault {
            Some(fault) => Err(fault),
            None => {
                let next = self.rule.apply(subject.skeleton(), cause)?;
                let waiting = next.deferred.len() + next.recalled.len();
                if waiting > subject.parts.catalog.system.max_deferred {
                    return None;
                }
                Ok(Arc::new(next))
            }
        };
        Some(Reaction {
            cause,
            record: self.rule.record.clone(),
            next,
        })
    }

    #[inline]
    fn difference(&self, subject: &Subject) -> Option<Difference> {
        let mut difference = Difference::default();
        if self.rule.fault.is_some() {
            return Some(difference);
        }
        let object = subject.request.object;
        let committed = |object, slot| subject.slot(object, slot);
        for (field, update) in &self.packed_updates {
            let value = match update {
                Update::Code(code) => *code,
                Update::Copy(from) => subject.slot(object, *from),
                Update::Value(value) => i32::try_from(value_of(value, &committed).ok()?).ok()?,
            };
            difference.add(*field, subject.slot(object, field.slot), value);
        }
        Some(difference)
    }
}

/// A rule that may apply once the value of the pivot is known, and what is left of its condition.
struct Candidate {
    rule: usize,
    condition: BranchingProgram,
}

/// The rules of one object for one cause.
struct RuleSet {
    cause: Cause,
    rules: Vec<SplitRule>,
    /// The control slot that the conditions test most. Its value rules out most of them at once.
    pivot: Option<Slot>,
    /// By the value of the pivot.
    candidates: FxHashMap<i32, Vec<Candidate>>,
    /// For a skeleton and a rule, the place of the reaction in the `ReactionCache`.
    entries: FxHashMap<(PartId, usize), u32>,
}

impl RuleSet {
    fn new(rules: Vec<Rule>, layout: &Layout, object: ObjectId, cause: Cause) -> Self {
        let pivot = most_tested_slot(object, &rules);
        let rules = rules.into_iter().map(|rule| SplitRule::new(rule, layout));
        Self {
            cause,
            rules: rules.collect(),
            pivot,
            candidates: FxHashMap::default(),
            entries: FxHashMap::default(),
        }
    }

    /// Adds a reaction for each rule whose condition holds. `None` leaves it to the reaction code.
    #[inline]
    fn apply(&mut self, subject: &mut Subject, found: &mut Vec<PackedReaction>) -> Option<()> {
        let Request { object, part, .. } = subject.request;
        let value = self.pivot.map_or(0, |slot| subject.slot(object, slot));
        let candidates = self.candidates.entry(value);
        let candidates =
            candidates.or_insert_with(|| candidates_for(&self.rules, subject, self.pivot, value));
        if candidates.len() > MAX_CANDIDATES {
            return None;
        }
        for candidate in candidates {
            if !candidate
                .condition
                .holds(subject.parts, subject.locals)
                .ok()?
            {
                continue;
            }
            let rule = &self.rules[candidate.rule];
            let entry = match self.entries.get(&(part, candidate.rule)) {
                Some(&entry) => entry,
                None => {
                    let entry = subject.file(rule.reaction(subject, self.cause)?);
                    self.entries.insert((part, candidate.rule), entry);
                    entry
                }
            };
            let difference = rule.difference(subject)?;
            found.push(PackedReaction { entry, difference });
        }
        Some(())
    }
}

/// The control slot of `object` that occurs in the conditions of the most rules.
fn most_tested_slot(object: ObjectId, rules: &[Rule]) -> Option<Slot> {
    let mut tested = Vec::new();
    for rule in rules {
        let first = tested.len();
        rule.condition.walk(&mut |part| {
            if let Expr::InState(owner, slot, _) = *part
                && owner == object
                && !tested[first..].contains(&slot)
            {
                tested.push(slot);
            }
        });
    }
    let counts = tested.into_iter().sorted().dedup_with_count();
    counts.max().map(|(_, slot)| slot)
}

/// The rules that may apply while the pivot has `value`.
#[cold]
fn candidates_for(
    rules: &[SplitRule],
    subject: &Subject,
    pivot: Option<Slot>,
    value: i32,
) -> Vec<Candidate> {
    let object = subject.request.object;
    let mut candidates = Vec::new();
    for (rule, split) in rules.iter().enumerate() {
        let condition = split.rule.condition.substitute(&mut |part| match *part {
            Expr::InState(owner, slot, code) if owner == object && Some(slot) == pivot => {
                Some(Expr::boolean(code == value))
            }
            _ => None,
        });
        if condition.as_constant() != Some(0) {
            let condition = BranchingProgram::new(&condition, &subject.parts.catalog.packing);
            candidates.push(Candidate { rule, condition });
        }
    }
    candidates
}
