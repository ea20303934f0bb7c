//! Which engine runs when.
//!
//! `auto` begins with a short explicit search, which settles small models and shallow errors with shortest traces.
//! If that meets its limit on states, three engines take turns on what it has left open (`race`):
//!
//! - walks and induction;
//! - abstraction for each property, and then the symbolic engine on the whole system, since abstraction seeks no findings;
//! - the explicit engine, with only the user's limits, and under global RTC from stable state to stable state.
//!
//! The engine that usually suits such a model gets most of the time, and the others enough to win where it is stuck. Each
//! is sound on its own, so their answers are merged, except that a run cut short in any of them withdraws every proof
//! (`SearchResult::completed_by`). Turns depend on counted work and never on time, so every run takes the same course.

mod race;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use self::race::{Lane, race};
use super::abstraction::Abstraction;
use super::checker::{Checker, Query};
use super::explicit::Explicit;
use super::induction::Induction;
use super::result::{Answer, Extent, Method, PropertyResult, SearchResult};
use super::symbolic::{Budget, Rulebook, Symbolic};
use crate::circuit::Responder;
use crate::limits::{Limits, Stop};
use crate::semantics::{Assumption, Incident, Mismatch};
use crate::system::System;

/// How a state space is searched.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The explicit engine for a small state space, and all engines in turns for the rest.
    #[default]
    Auto,
    /// A plain breadth-first search.
    Explicit,
    /// Decision diagrams, after an attempt to prove each property on a few objects.
    Symbolic,
    /// Guided random walks for errors, and a proof by induction with a SAT solver. It counts no states.
    Induction,
}

/// The work allowed for a symbolic search whose result would only add warnings.
const EFFORT_FOR_WARNINGS: u64 = 60_000_000;
/// The same in a race that another engine has settled, in rough nanoseconds.
const GRACE: u64 = 200_000_000;
/// In a system with no more objects than this, there is little structure for diagrams or lemmas to use.
const FEW_OBJECTS: usize = 3;

pub(crate) struct Portfolio<'a> {
    system: &'a System,
    engine: Engine,
    uses_reductions: bool,
    /// `Auto` hands over from the explicit engine after this many states.
    first_states: u64,
    /// `Auto` hands back for an object with more states than this, such as a large counter.
    max_local_states: usize,
}

impl<'a> Portfolio<'a> {
    pub fn new(system: &'a System, engine: Engine, uses_reductions: bool) -> Self {
        // About half a second. Both the steps from a state and the cost of each grow with the number of objects.
        let first_states = (60_000_000 / system.objects.len().pow(2)).clamp(1000, 1_200_000) as u64;
        let max_local_states = if engine == Engine::Auto {
            50_000
        } else {
            usize::MAX
        };
        Self {
            system,
            engine,
            uses_reductions,
            first_states,
            max_local_states,
        }
    }

    /// A limit on stored states asks for an engine that stores states.
    fn engine_under(&self, limits: &Limits) -> Engine {
        if self.engine == Engine::Auto && limits.max_states.is_some() {
            Engine::Explicit
        } else {
            self.engine
        }
    }

    fn first_limits(&self, limits: &Limits) -> Limits {
        Limits {
            max_states: Some(self.first_states),
            ..limits.clone()
        }
    }

    fn budget(&self, effort: u64) -> Budget {
        Budget {
            effort,
            local_states: self.max_local_states,
        }
    }

    /// Counts the states, and lists the ways in which steps fail.
    pub fn explore(&self, assumption: Assumption, limits: &Limits) -> (Extent, Vec<Incident>) {
        let explicit = Explicit {
            system: self.system,
        };
        match self.engine_under(limits) {
            Engine::Explicit => return explicit.explore(assumption, limits),
            Engine::Symbolic => return self.explore_symbolically(assumption, limits),
            Engine::Auto | Engine::Induction => {}
        }
        let (first_extent, first_incidents) =
            explicit.explore(assumption, &self.first_limits(limits));
        if first_extent.stop != Some(Stop::MaxStates) {
            return (first_extent, first_incidents);
        }
        let (extent, incidents) = self.explore_symbolically(assumption, limits);
        if extent.stop == Some(Stop::Unsuited) {
            return explicit.explore(assumption, limits);
        }
        (extent.or_further(first_extent), incidents)
    }

    fn explore_symbolically(
        &self,
        assumption: Assumption,
        limits: &Limits,
    ) -> (Extent, Vec<Incident>) {
        match Rulebook::new(self.system) {
            Ok(book) => Symbolic {
                book: &book,
                budget: self.budget(u64::MAX),
            }
            .explore(assumption, limits),
            Err(stop) => (Extent::uncounted(Method::Symbolic, Some(stop)), Vec::new()),
        }
    }

    /// Lets all engines take turns on what `known` leaves open.
    fn check_in_turns(&self, query: Query, known: SearchResult) -> Result<SearchResult, Mismatch> {
        let system = self.system;
        let induction = |query: Query| check_unsettled(&Induction::new(system), query, &known);
        let symbolic = |query: Query| self.check_symbolically(query, known.clone());
        let is_reduced = self.uses_reductions && query.assumption.rtc.is_global();
        let explicit = |query: Query| {
            if is_reduced {
                check_unsettled(&Explicit { system }.reduced(), query, &known)
            } else {
                check_unsettled(&Explicit { system }, query, &known)
            }
        };
        let shares = if system.objects.len() <= FEW_OBJECTS {
            [1, 2, 5]
        } else if Responder::suits(system, query.assumption) {
            [8, 1, 1]
        } else {
            [2, 5, 2]
        };
        let lanes = [
            Lane {
                check: &induction,
                shares: shares[0],
                memory_share: 100,
                grace: 0,
            },
            Lane {
                check: &symbolic,
                shares: shares[1],
                memory_share: 85,
                grace: GRACE,
            },
            Lane {
                check: &explicit,
                shares: shares[2],
                memory_share: 70,
                grace: if is_reduced { GRACE } else { 0 },
            },
        ];
        race(&lanes, query, known.clone())
    }

    /// Abstraction and then the symbolic engine, for what `known` leaves open.
    fn check_symbolically(
        &self,
        query: Query,
        mut known: SearchResult,
    ) -> Result<SearchResult, Mismatch> {
        let book = match Rulebook::new(self.system) {
            Ok(book) => book,
            Err(stop) => {
                known.extent.stop = Some(stop);
                return Ok(known);
            }
        };
        if self.uses_reductions {
            let abstracted = check_unsettled(&Abstraction { book: &book }, query, &known)?;
            for (known, found) in known.properties.iter_mut().zip(abstracted.properties) {
                if !matches!(found.answer, Answer::Open) {
                    *known = found;
                }
            }
        }

        // If the exit status is certain already, the whole system is searched only for the sake of warnings.
        let has_no_findings = book.rules_out_findings();
        let is_violated =
            query
                .properties
                .iter()
                .zip(&known.properties)
                .any(|(property, result)| {
                    !property.wants_witness && matches!(result.answer, Answer::Reached(_))
                });
        let is_all_settled = !query.properties.is_empty() && known.unsettled().is_empty();
        let is_decided = is_all_settled && (has_no_findings || is_violated);
        let budget = self.budget(if is_decided {
            EFFORT_FOR_WARNINGS
        } else {
            u64::MAX
        });

        let mut result = check_unsettled(
            &Symbolic {
                book: &book,
                budget,
            },
            query,
            &known,
        )?;
        if result.extent.stop == Some(Stop::Effort) {
            result.extent.stop = Some(Stop::Decided);
        }
        result.has_no_findings = has_no_findings && result.extent.stop.is_some();
        result.always_settles = book.always_settles(query.assumption);
        Ok(result.completed_by(known))
    }
}

impl Checker for Portfolio<'_> {
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch> {
        let explicit = Explicit {
            system: self.system,
        };
        match self.engine_under(query.limits) {
            _ if query.wants_certificate => return Induction::new(self.system).check(query),
            Engine::Explicit => return explicit.check(query),
            Engine::Induction => return Induction::new(self.system).check(query),
            Engine::Symbolic => {
                let nothing = SearchResult::open(
                    Extent::uncounted(Method::Symbolic, None),
                    query.properties.len(),
                );
                return self.check_symbolically(query, nothing);
            }
            Engine::Auto => {}
        }
        let first = explicit.check(Query {
            limits: &self.first_limits(query.limits),
            ..query
        })?;
        if first.extent.stop != Some(Stop::MaxStates) {
            return Ok(first);
        }
        self.check_in_turns(query, first)
    }
}

/// Asks `checker` only about what `known` leaves unsettled. In the result, the other properties are open.
fn check_unsettled(
    checker: &dyn Checker,
    query: Query,
    known: &SearchResult,
) -> Result<SearchResult, Mismatch> {
    let places = known.unsettled();
    let asked = places
        .iter()
        .map(|&place| query.properties[place])
        .collect_vec();
    let mut result = checker.check(Query {
        properties: &asked,
        ..query
    })?;
    let open = PropertyResult {
        answer: Answer::Open,
        context: None,
        method: result.extent.method,
    };
    let answers = std::mem::replace(&mut result.properties, vec![open; query.properties.len()]);
    for (place, answer) in places.into_iter().zip(answers) {
        result.properties[place] = answer;
    }
    Ok(result)
}
