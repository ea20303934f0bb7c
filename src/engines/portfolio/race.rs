//! Runs several engines in turns, until one of them or all together have settled the query.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use crate::engines::checker::Query;
use crate::engines::result::{Answer, PropertyResult, SearchResult};
use crate::limits::{Limits, Stop, Turn};
use crate::semantics::Mismatch;
use crate::system::Property;

/// The work of one turn, for each share that an engine has: about 10 ms.
const WORK_PER_SHARE: u64 = 10_000_000;

type Outcome = Result<SearchResult, Mismatch>;

/// One engine in a race.
pub(super) struct Lane<'a> {
    pub check: &'a (dyn Fn(Query) -> Outcome + Sync),
    /// How much of the time it gets, beside the shares of the others.
    pub shares: u64,
    /// It gives way to the others when memory is this full, in percent of the limit.
    pub memory_share: u64,
    /// The work that it may still do when all is settled, for the sake of warnings and shortest traces.
    pub grace: u64,
}

/// What is left to do when one engine has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Open,
    /// Other engines could add only warnings or shorter traces.
    Settled,
    Complete,
}

impl Standing {
    fn after(result: &SearchResult, known: &SearchResult) -> Self {
        let is_open = |place| known.unsettled().contains(place);
        let has_seen_all = result.extent.stop.is_none() && result.extent.count.is_some();
        let is_over = matches!(result.extent.stop, None | Some(Stop::Decided));
        let could_be_shorter = |found: &PropertyResult| {
            matches!(found.answer, Answer::Reached(_)) && !found.method.gives_shortest_traces()
        };
        if has_seen_all && !result.properties.iter().any(could_be_shorter) {
            Self::Complete
        } else if has_seen_all || (is_over && !result.unsettled().iter().any(is_open)) {
            Self::Settled
        } else {
            Self::Open
        }
    }
}

/// Which properties some engine has settled so far.
struct Board<'a> {
    query: Query<'a>,
    /// For each property that is settled, whether it has a counterexample.
    settled: Mutex<Vec<Option<bool>>>,
}

impl Board<'_> {
    fn post(&self, property: &Property, found: &PropertyResult) {
        let mut settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        for (&asked, settled) in self.query.properties.iter().zip(settled.iter_mut()) {
            if std::ptr::eq(asked, property) && settled.is_none() {
                let is_reached = matches!(found.answer, Answer::Reached(_));
                *settled = Some(is_reached && !property.wants_witness);
                self.query.announce(property, found);
            }
        }
    }

    /// Without a violation, an engine must go on to its end, since a finding could change the outcome.
    fn is_decided(&self) -> bool {
        let settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        settled.iter().all(Option::is_some) && settled.contains(&Some(true))
    }
}

/// Ends the turn of an engine even if that panics, so that the race does not wait for ever.
struct EndOfTurn<'a>(&'a Turn);

impl Drop for EndOfTurn<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}

/// All that the engines and `known` say together.
pub(super) fn race(lanes: &[Lane], query: Query, known: SearchResult) -> Outcome {
    let board = Board {
        query,
        settled: Mutex::new(vec![None; query.properties.len()]),
    };
    let listener = |property: &Property, found: &PropertyResult| board.post(property, found);
    let query = Query {
        listener: &listener,
        ..query
    };
    query.announce_all(&known);

    let turns = lanes.iter().map(|lane| Turn::new(lane.memory_share));
    let turns = turns.map(Arc::new).collect_vec();
    let outcomes: Vec<Mutex<Option<Outcome>>> = lanes.iter().map(|_| Mutex::default()).collect();
    let standing = |place: usize| {
        let outcome = outcomes[place].lock();
        match &*outcome.unwrap_or_else(PoisonError::into_inner) {
            Some(Ok(result)) => Standing::after(result, &known),
            // A bug must be reported at once.
            Some(Err(_)) | None => Standing::Complete,
        }
    };
    let finishers = std::thread::scope(|scope| {
        for ((lane, turn), outcome) in lanes.iter().zip(&turns).zip(&outcomes) {
            scope.spawn(move || {
                let _end = EndOfTurn(turn);
                if turn.spend(0).is_ok() {
                    let limits = &Limits {
                        turn: Some(Arc::clone(turn)),
                        ..query.limits.clone()
                    };
                    let found = (lane.check)(Query { limits, ..query });
                    *outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(found);
                }
            });
        }
        take_turns(lanes, &turns, &board, standing)
    });

    let mut results = Vec::new();
    for outcome in outcomes {
        let outcome = outcome.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.push(outcome.transpose()?);
    }
    Ok(merge(results, &finishers, known))
}

/// Returns the places of the lanes that ended by themselves, in that order. The others are dismissed.
fn take_turns(
    lanes: &[Lane],
    turns: &[Arc<Turn>],
    board: &Board,
    standing_after: impl Fn(usize) -> Standing,
) -> Vec<usize> {
    let mut running = VecDeque::from_iter(0..lanes.len());
    let mut finishers = Vec::new();
    let mut standing = Standing::Open;
    while standing == Standing::Open
        && !board.is_decided()
        && let Some(place) = running.pop_front()
    {
        if running.is_empty() {
            turns[place].leave_alone();
        }
        if turns[place].grant(lanes[place].shares * WORK_PER_SHARE) {
            finishers.push(place);
            standing = standing_after(place);
        } else {
            running.push_back(place);
        }
    }
    for place in running {
        if standing != Standing::Complete && turns[place].grant(lanes[place].grace) {
            finishers.push(place);
            standing = standing_after(place);
        }
        turns[place].dismiss();
    }
    finishers
}

/// The most informative result, completed by the others.
fn merge(
    mut results: Vec<Option<SearchResult>>,
    finishers: &[usize],
    known: SearchResult,
) -> SearchResult {
    // Where a dismissed search was stopped depends on the timing of its threads, so its count is not shown.
    for (place, result) in results.iter_mut().enumerate() {
        if let Some(result) = result.as_mut().filter(|_| !finishers.contains(&place)) {
            result.extent.count = None;
            result.extent.stop = Some(Stop::Decided);
        }
    }
    let rank = |result: &SearchResult| match result.extent.stop {
        None if result.extent.count.is_some() => 0,
        None => 1,
        Some(Stop::Decided) if result.has_no_findings => 2,
        Some(Stop::Decided) => 3,
        Some(Stop::Timeout | Stop::Interrupted) => 4,
        Some(Stop::Memory) => 5,
        Some(_) => 6,
    };
    let mut results = results.into_iter().flatten().sorted_by_key(rank);
    let Some(best) = results.next() else {
        let mut result = known;
        result.extent.stop = Some(Stop::Decided);
        return result;
    };
    let others = results.chain([known]);
    others.fold(best, SearchResult::completed_by)
}
