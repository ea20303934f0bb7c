//! The abstraction as the portfolio sees it: an answer for each property that it can settle.

use super::cases::cases;
use super::refinement::{CaseAnswer, Refinement};
use crate::engines::checker::{Checker, Query};
use crate::engines::result::{Answer, Extent, Method, PropertyResult, SearchResult};
use crate::engines::symbolic::Rulebook;
use crate::limits::{Stop, Watchdog};
use crate::semantics::Mismatch;
use crate::system::{Expr, Property};

/// Tries each property on a few objects at a time.
pub(crate) struct Abstraction<'a> {
    pub book: &'a Rulebook<'a>,
}

impl Checker for Abstraction<'_> {
    /// It never covers the whole system, so it says nothing about findings.
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch> {
        let extent = Extent::uncounted(Method::Abstraction, Some(Stop::Decided));
        let mut result = SearchResult::open(extent, query.properties.len());
        for (property, answer) in query.properties.iter().zip(&mut result.properties) {
            if is_suited(property) {
                *answer = query
                    .limits
                    .with_watchdog("nodes", |watchdog| self.answer(property, query, watchdog))?;
                query.announce(property, answer);
            }
        }
        Ok(result)
    }
}

impl Abstraction<'_> {
    fn answer(
        &self,
        property: &Property,
        query: Query,
        watchdog: &Watchdog,
    ) -> Result<PropertyResult, Mismatch> {
        let result = |answer, context| PropertyResult {
            answer,
            context,
            method: Method::Abstraction,
        };
        for goal in &property.goals {
            let refinement = Refinement {
                book: self.book,
                assumption: query.assumption,
                property,
                goal,
                limits: query.limits,
                watchdog,
            };
            for case in cases(&goal.target) {
                match refinement.answer(&case)? {
                    CaseAnswer::Unreachable => {}
                    CaseAnswer::Violated(trace) => {
                        return Ok(result(Answer::Reached(trace), goal.context));
                    }
                    CaseAnswer::Open => return Ok(result(Answer::Open, None)),
                }
            }
        }
        Ok(result(Answer::Unreachable, None))
    }
}

/// An abstract run is no witness for `possible`. And a condition that can divide by zero must not
/// be split, nor be called unreachable without a search for the states in which it is undefined.
fn is_suited(property: &Property) -> bool {
    !property.wants_witness && !property.conditions().any(Expr::can_fail)
}
