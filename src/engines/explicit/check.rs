//! Runs a search for some properties, and turns its discoveries into replayed traces.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::discovery::Discovery;
use super::explore::explore;
use super::oversize::{Oversized, SizeCheck, Threshold, packing_as_needed};
use super::question::Question;
use super::retrace::shortest_paths;
use super::search::{Layers, Search};
use super::settle::nearest_unsettled_state;
use super::worker::Stride;
use crate::engines::checker::{Checker, Query};
use crate::engines::result::{Extent, SearchResult};
use crate::limits::{Limits, Stop};
use crate::semantics::{Assumption, Incident, Mismatch, Trace};
use crate::system::{System, Target};

/// Once the verdicts are settled, the search for findings goes on up to this many states.
const STATES_FOR_FINDINGS: u64 = 1_000_000;
/// The same where only stable states are stored, each of which stands for many.
const STABLE_STATES_FOR_FINDINGS: u64 = 50_000;

/// The explicit engine, for one system.
pub(crate) struct Explicit<'a> {
    pub system: &'a System,
}

impl Explicit<'_> {
    /// Counts the states, and lists the ways in which steps fail.
    pub fn explore(&self, assumption: Assumption, limits: &Limits) -> (Extent, Vec<Incident>) {
        limits.with_watchdog("states", |watchdog| {
            explore(self.system, assumption, Threshold::DEFAULT, watchdog)
        })
    }
}

impl Checker for Explicit<'_> {
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch> {
        check(self.system, query, Threshold::DEFAULT)
    }
}

pub(super) fn check(
    system: &System,
    query: Query,
    threshold: Threshold,
) -> Result<SearchResult, Mismatch> {
    query.limits.with_watchdog("states", |watchdog| {
        packing_as_needed(system, query.assumption, |catalog| {
            let (targets, mut questions) = questions_of(query);
            let mut search = Search::start(catalog, &targets, Layers::Keep, Stride::Step, watchdog);
            run(&mut search, &mut questions, threshold)?;
            Ok(conclude(search, &questions, &targets))
        })
    })
}

/// The targets of all goals, and the questions, which know their goals by places in that list.
pub(super) fn questions_of<'a>(query: Query<'a>) -> (Vec<&'a Target>, Vec<Question<'a>>) {
    let mut targets = Vec::new();
    let mut questions = Vec::new();
    for property in query.properties {
        questions.push(Question::new(property, targets.len()));
        targets.extend(property.goals.iter().map(|goal| &goal.target));
    }
    (targets, questions)
}

/// The result of a search that has ended.
pub(super) fn conclude(
    mut search: Search,
    questions: &[Question],
    targets: &[&Target],
) -> Result<SearchResult, Mismatch> {
    let system = search.space.catalog.system;
    let extent = search.extent();
    let usage = extent.is_complete().then(|| search.usage());
    let mut lacks_warnings = false;
    // A response shows by itself whether it settles.
    if extent.stop.is_none() && search.stride == Stride::Step {
        lacks_warnings = seek_unsettled_state(&mut search).is_err();
    }

    let mut traces = traces(&mut search, questions, targets)?;
    let mut properties = Vec::new();
    for question in questions {
        properties.push(question.result(system, &search.discovered, &mut traces, &extent));
    }
    let incidents = traces
        .into_iter()
        .filter_map(|(discovery, trace)| Some((discovery.incident()?, trace)))
        .collect();
    Ok(SearchResult {
        properties,
        incidents,
        usage,
        lacks_warnings,
        ..SearchResult::open(extent, 0)
    })
}

/// Searches until no state is left, a limit is met, or the outcome is decided.
pub(super) fn run(
    search: &mut Search,
    questions: &mut [Question],
    threshold: Threshold,
) -> Result<(), Oversized> {
    let mut sizes = SizeCheck::new(threshold);
    let states_for_findings = match search.stride {
        Stride::Step => STATES_FOR_FINDINGS,
        Stride::Response => STABLE_STATES_FOR_FINDINGS,
    };
    let mut known_discoveries = 0;
    let mut is_decided = false;
    loop {
        // A narrow search has very many layers, and most of them discover nothing.
        if search.discovered.len() > known_discoveries {
            known_discoveries = search.discovered.len();
            settle_questions(search, questions);
            is_decided = is_violation_final(search, questions);
        }
        if search.is_running() && is_decided && search.states >= states_for_findings {
            search.stop = Some(Stop::Decided);
        }
        if !search.is_running() {
            return Ok(());
        }
        sizes.check(search)?;
        search.expand_layer();
    }
}

/// Settles what can be settled, and stops the search from testing goals that no longer matter.
fn settle_questions(search: &mut Search, questions: &mut [Question]) {
    for question in questions {
        if question.is_settled() {
            continue;
        }
        question.try_to_settle(&search.discovered);
        for goal in question.goals.clone() {
            let is_reached = search.discovered.contains_key(&Discovery::Goal(goal));
            search.is_open[goal] = !question.is_settled() && !is_reached;
        }
    }
}

/// Whether every question is settled and something is violated.
///
/// Without a violation the search must go on, since a finding could still change the outcome.
fn is_violation_final(search: &Search, questions: &[Question]) -> bool {
    let is_violated =
        |question: &Question| question.is_settled() && !question.property.wants_witness;
    questions.iter().all(Question::is_settled)
        && (questions.iter().any(is_violated) || search.incidents().any(Incident::is_finding))
}

/// Adds a run that never settles to the discoveries of a finished search, if there is one.
///
/// Nothing later needs the visited set, so its memory is given back.
fn seek_unsettled_state(search: &mut Search) -> Result<(), Stop> {
    let visited = search.visited.take_frozen();
    let unsettled = nearest_unsettled_state(
        &search.space,
        &visited,
        &mut search.workers,
        &search.layers,
        search.watchdog,
    )?;
    if let Some(location) = unsettled {
        let discovery = Discovery::Incident(Incident::NeverSettles);
        search.discovered.insert(discovery, location);
    }
    Ok(())
}

/// A replayed trace for the evidence of each question, and for each incident.
fn traces(
    search: &mut Search,
    questions: &[Question],
    targets: &[&Target],
) -> Result<BTreeMap<Discovery, Trace>, Mismatch> {
    let discovered = &search.discovered;
    let shown = questions
        .iter()
        .flat_map(|question| question.evidence(discovered))
        .chain(search.incidents().map(Discovery::Incident))
        .collect_vec();
    let ends = shown.iter().map(|shown| discovered[shown]).collect_vec();
    let paths = shortest_paths(&search.space, &mut search.workers, &search.layers, &ends);

    let catalog = search.space.catalog;
    let mut traces = BTreeMap::new();
    for (discovery, keys) in shown.into_iter().zip(paths) {
        let path = search.workers[0].run_through(&search.space, &keys, discovery);
        let sought = discovery.sought(targets);
        let trace = Trace::replay(catalog.system, catalog.assumption, &path, sought)?;
        traces.insert(discovery, trace);
    }
    Ok(traces)
}
