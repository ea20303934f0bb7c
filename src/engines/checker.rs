//! What every engine offers.

use super::result::{Answer, Method, PropertyResult, SearchResult};
use crate::limits::Limits;
use crate::semantics::{Assumption, Mismatch};
use crate::system::Property;

/// What an engine is asked about the system that it was made for.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub assumption: Assumption,
    pub properties: &'a [&'a Property],
    pub limits: &'a Limits,
    /// Hears of answers before the search ends. It may hear of one several times, or never.
    pub listener: &'a (dyn Fn(&Property, &PropertyResult) + Sync),
    /// Whether a proof by induction is to come with a certificate.
    pub wants_certificate: bool,
}

impl<'a> Query<'a> {
    pub fn new(assumption: Assumption, properties: &'a [&'a Property], limits: &'a Limits) -> Self {
        Self {
            assumption,
            properties,
            limits,
            listener: &|_, _| {},
            wants_certificate: false,
        }
    }

    /// Tells the listener of an answer, if it is final. A proof by abstraction is not, since a run that is
    /// cut short would withdraw it.
    pub fn announce(&self, property: &Property, found: &PropertyResult) {
        let is_final = match found.answer {
            Answer::Reached(_) => true,
            Answer::Unreachable => found.method != Method::Abstraction,
            Answer::Undefined(_) | Answer::Open => false,
        };
        if is_final {
            (self.listener)(property, found);
        }
    }

    /// The same for each answer in a result for this query.
    pub fn announce_all(&self, result: &SearchResult) {
        for (property, found) in self.properties.iter().zip(&result.properties) {
            self.announce(property, found);
        }
    }
}

pub(crate) trait Checker {
    /// An answer for each property of the query, in its order, and the findings that were met on the way.
    ///
    /// An engine may leave any answer open. It says `Unreachable` only if it has covered every run, and `Reached` only
    /// with a trace that the step function has replayed. A trace that does not replay is a bug, and gives a `Mismatch`.
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch>;
}
