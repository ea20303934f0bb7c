//! The walks, and the archive that they fill.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use itertools::Itertools;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxBuildHasher;

use super::archive::{Entry, Path, unfold};
use super::frontier::{Frontier, Lead};
use super::habits::Habits;
use super::novelty::Novelty;
use super::runner::{Runner, Snapshot, Source};
use super::shorten::Shortener;
use super::swarm::{SMALLEST_ARENA, Swarm};
use crate::engines::discovery::Discovery;
use crate::limits::Watchdog;
use crate::semantics::cached::Catalog;
use crate::semantics::{Incident, Mismatch, Trace, starts};
use crate::system::{ObjectId, Target};

/// One walk takes at most this much effort for each object in its arena.
const LONGEST_WALK: u64 = 100;
/// After this many tries in a row that give no step, a walk looks whether there is any.
const MAX_MISSES: usize = 400;
/// The first states are all kept, so that the archive of a small system is its whole state space.
const KEPT_UNCONDITIONALLY: usize = 3000;
/// Beyond this many entries, a state that is not novel is kept only now and then.
const KEPT_DENSELY: usize = 6000;
/// The memory for the archive, beyond which walks add nothing more to it.
const ARCHIVE_BYTES: usize = 256 << 20;
const MAX_ENTRIES: usize = 1 << 17;

pub(in crate::engines) struct Explorer<'a> {
    pub(super) runner: Runner<'a>,
    targets: &'a [&'a Target],
    novelty: Novelty,
    pub(super) swarm: Swarm,
    rng: Xoshiro256PlusPlus,
    /// The initial states come first.
    pub entries: Vec<Entry>,
    /// That of the combinations of particular objects, and that of the generic ones.
    frontiers: [Frontier; 2],
    /// The entry from which the runner's script leads.
    pub(super) origin: usize,
    /// Whether states that are not stable are kept too.
    pub keeps_unstable: bool,
    /// The first way to each. A start-up that fails has none.
    pub(super) discovered: BTreeMap<Discovery, Option<Path>>,
    shortened: BTreeSet<Discovery>,
}

impl<'a> Explorer<'a> {
    pub fn new(catalog: &'a Catalog<'a>, targets: &'a [&'a Target], seed: u64) -> Self {
        let system = catalog.system;
        let mut explorer = Self {
            runner: Runner::new(catalog, targets),
            targets,
            novelty: Novelty::new(system),
            swarm: Swarm::new(system),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            entries: Vec::new(),
            frontiers: Default::default(),
            origin: 0,
            keeps_unstable: !catalog.assumption.rtc.is_global(),
            discovered: BTreeMap::new(),
            shortened: BTreeSet::new(),
        };
        for start in starts(system) {
            match &start.result {
                Ok(state) => {
                    let monitors = explorer
                        .runner
                        .monitors_after(&start.messages().collect_vec());
                    explorer.add_initial(Snapshot {
                        parts: catalog.number_state(state).into(),
                        monitors,
                    });
                }
                Err(failure) => {
                    explorer
                        .discovered
                        .insert(Discovery::Incident(Incident::Failure(*failure)), None);
                }
            }
        }
        explorer
    }

    fn add_initial(&mut self, snapshot: Snapshot) {
        self.runner.load_and_test(&snapshot);
        self.origin = self.entries.len();
        self.entries.push(Entry {
            snapshot,
            is_stable: self.runner.stepper.is_stable(),
            path: None,
        });
        self.record_discoveries();
    }

    pub fn has_discovered(&self, discovery: Discovery) -> bool {
        self.discovered.contains_key(&discovery)
    }

    pub fn discoveries(&self) -> impl Iterator<Item = Discovery> {
        self.discovered.keys().copied()
    }

    pub fn effort(&self) -> u64 {
        self.runner.effort
    }

    /// Walks until this much more effort is spent, or something new is discovered.
    pub fn explore(&mut self, effort: u64, watchdog: &Watchdog) {
        let (end, known) = (self.runner.effort + effort, self.discovered.len());
        while self.runner.effort < end
            && self.discovered.len() == known
            && !self.entries.is_empty()
            && watchdog.stop().is_none()
        {
            let (entry, focus) = self.choose_start();
            let effort_per_object = LONGEST_WALK >> self.rng.random_range(0..5);
            self.walk_from(entry, focus, effort_per_object);
            self.runner.pay(watchdog);
        }
    }

    /// An entry to walk from, and an object to stay near.
    fn choose_start(&mut self) -> (usize, ObjectId) {
        let frontier = &mut self.frontiers[usize::from(self.rng.random_bool(0.6))];
        if self.rng.random_bool(0.8)
            && let Some(lead) = frontier.next(&self.novelty)
        {
            return (lead.entry, lead.object);
        }
        let entry = self.rng.random_range(0..self.entries.len());
        let objects = self.novelty.neighbours.len();
        (entry, ObjectId::new(self.rng.random_range(0..objects)))
    }

    /// A few short walks from the latest entry, around one object.
    pub fn explore_around_latest(&mut self, focus: ObjectId) {
        let entry = self.entries.len() - 1;
        for _ in 0..4 {
            self.walk_from(entry, focus, LONGEST_WALK / 8);
        }
    }

    pub(super) fn go_to(&mut self, entry: usize) {
        self.origin = entry;
        self.runner.load(&self.entries[entry].snapshot);
    }

    fn walk_from(&mut self, entry: usize, focus: ObjectId, effort_per_object: u64) {
        self.go_to(entry);
        let rng = &mut self.rng;
        let arena_size = self.swarm.reconfigure(rng, focus, &self.novelty.neighbours);
        let habits = Habits::draw(rng, self.runner.catalog.assumption);
        self.runner.effort += arena_size as u64;
        let end = self.runner.effort + effort_per_object * arena_size.max(SMALLEST_ARENA) as u64;
        let mut misses = 0;
        // The length of the script in the last stable state, as long as nothing has changed since.
        let mut idle_since = None;
        while self.runner.effort < end {
            let is_stable = self.runner.stepper.is_stable();
            if is_stable {
                self.runner
                    .script
                    .truncate(idle_since.unwrap_or(usize::MAX));
                idle_since = Some(self.runner.script.len());
            }
            let source = self.choose_source(&habits, is_stable);
            let Some(source) = source.filter(|&source| self.take_any(source)) else {
                misses += 1;
                if misses > MAX_MISSES || (is_stable && habits.is_choosy) {
                    self.runner.is_stuck();
                    self.record_discoveries();
                    return;
                }
                continue;
            };
            misses = 0;
            let has_changed = !self.runner.changed.is_empty() || self.runner.has_monitor_changed;
            let is_kept = self.keep_if_novel(source.object());
            if has_changed || is_kept {
                idle_since = None;
            }
        }
    }

    fn choose_source(&mut self, habits: &Habits, is_stable: bool) -> Option<Source> {
        let Self {
            runner, swarm, rng, ..
        } = self;
        if is_stable && habits.is_choosy {
            let stimulus = swarm.draw(rng, |stimulus| runner.has_effect(stimulus));
            return stimulus.map(Source::Stimulus);
        }
        if is_stable || rng.random_bool(habits.eagerness) {
            return swarm.draw_blindly(rng).map(Source::Stimulus);
        }
        let unstable = runner.stepper.unstable_objects();
        let object = if rng.random_bool(habits.bias) {
            unstable.max_by_key(|&object| habits.priority(object))
        } else {
            unstable.choose(rng)
        };
        object.map(Source::Internal)
    }

    fn take_any(&mut self, source: Source) -> bool {
        let count = self.runner.offer(source);
        self.record_discoveries();
        if count > 0 {
            let alternative = if count == 1 {
                0
            } else {
                self.rng.random_range(0..count)
            };
            self.runner.take(source, alternative);
            self.record_discoveries();
        }
        count > 0
    }

    pub(super) fn record_discoveries(&mut self) {
        while let Some(discovery) = self.runner.noticed.pop() {
            let path = || {
                Some(Path {
                    from: self.origin,
                    steps: self.runner.script[..].into(),
                })
            };
            self.discovered.entry(discovery).or_insert_with(path);
        }
    }

    fn keep_if_novel(&mut self, actor: ObjectId) -> bool {
        let Self {
            runner, novelty, ..
        } = self;
        let has_changed = !runner.changed.is_empty() || runner.has_monitor_changed;
        let may_be_kept = self.keeps_unstable || (runner.stepper.is_stable() && has_changed);
        if !may_be_kept {
            return false;
        }
        let entry = self.entries.len();
        let mut lead = None;
        let stepper = &runner.stepper;
        let content = |object: ObjectId| {
            let part = runner
                .catalog
                .part(object, stepper.current()[object.index()]);
            FxBuildHasher.hash_one(&part.local)
        };
        let mut note = |object, values: &[u32], kind| {
            if let Some(combination) = novelty.note(object, values, kind, content)
                && lead.is_none_or(|known: Lead| !known.combination.is_generic)
            {
                lead = Some(Lead {
                    entry,
                    object,
                    combination,
                });
            }
        };
        for object in runner.changed.drain(..) {
            note(object, runner.stepper.locals(), 0);
            self.swarm.note_change(object);
        }
        runner.has_monitor_changed = false;
        if self.keeps_unstable {
            note(actor, runner.stepper.current(), 1);
        }

        let capacity = (ARCHIVE_BYTES / size_of_val(runner.stepper.current())).min(MAX_ENTRIES);
        // The other states make good samples too, but most of the room is saved for novel ones.
        // They are kept ever more seldom, so that they do not all come from the first walks.
        let is_due = has_changed && self.rng.random_range(0..=(entry / KEPT_DENSELY).pow(2)) == 0;
        let has_room = entry < KEPT_UNCONDITIONALLY || (is_due && entry < capacity / 2);
        let is_new = has_room && novelty.note_whole(runner.snapshot());
        match lead {
            Some(lead) if entry < capacity => {
                self.frontiers[usize::from(lead.combination.is_generic)].add(lead);
            }
            _ if is_new => {}
            _ => return false,
        }
        self.keep();
        true
    }

    pub(super) fn keep(&mut self) {
        let path = Some(Path {
            from: self.origin,
            steps: self.runner.script.drain(..).collect(),
        });
        self.origin = self.entries.len();
        self.entries.push(Entry {
            snapshot: self.runner.snapshot(),
            is_stable: self.runner.stepper.is_stable(),
            path,
        });
    }

    /// Shortens the way to a discovery, unless that has been done.
    pub fn shorten(&mut self, discovery: Discovery, watchdog: &Watchdog) {
        let Some(Some(path)) = self.discovered.get_mut(&discovery) else {
            return;
        };
        if !self.shortened.insert(discovery) {
            return;
        }
        let (from, script) = unfold(&self.entries, path);
        let start = &self.entries[from].snapshot;
        let script = Shortener {
            runner: &mut self.runner,
            start,
            discovery,
            watchdog,
            skips_discarded: false,
        }
        .shorten(script);
        *path = Path {
            from,
            steps: script.into(),
        };
        self.runner.noticed.clear();
    }

    /// A short trace to a discovery, replayed by the step function.
    pub fn trace(&mut self, discovery: Discovery, watchdog: &Watchdog) -> Result<Trace, Mismatch> {
        let catalog = self.runner.catalog;
        self.shorten(discovery, watchdog);
        let mut states = Vec::new();
        if let Some(path) = &self.discovered[&discovery] {
            let start = &self.entries[path.from].snapshot;
            self.runner.load(start);
            states.push(catalog.state(&start.parts));
            for label in &path.steps {
                self.runner.repeat(std::slice::from_ref(label));
                states.push(catalog.state(self.runner.stepper.current()));
            }
        }
        Trace::replay(
            catalog.system,
            catalog.assumption,
            &states,
            discovery.sought(self.targets),
        )
    }
}
