//! What a search found.

use num_bigint::BigUint;

use super::Stop;
use crate::semantics::cached::Usage;
use crate::semantics::{Incident, Trace};
use crate::system::ObjectId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Explicit,
}

impl Method {
    pub fn gives_shortest_traces(self) -> bool {
        self == Self::Explicit
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// How much of the state space was seen.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Extent {
    pub method: Method,
    pub states: BigUint,
    pub stable_states: BigUint,
    /// Only a breadth-first search knows it.
    pub depth: Option<usize>,
    pub stop: Option<Stop>,
    /// Whether some run was cut short, as by a pool overflow.
    pub is_cut: bool,
}

impl Extent {
    pub fn is_complete(&self) -> bool {
        self.stop.is_none() && !self.is_cut
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Answer {
    /// A violation; for `possible`, the witness for the last of its objects.
    Reached(Trace),
    /// A search that left nothing out found no such trace.
    Unreachable,
    /// The condition cannot be evaluated at the end of this trace.
    Undefined(Trace),
    Open,
}

/// The answer for one property.
#[derive(Debug, Clone)]
pub(crate) struct Resolution {
    pub answer: Answer,
    /// The object of its `for` class that the answer is about.
    pub context: Option<ObjectId>,
    pub method: Method,
}

#[derive(Debug, Clone)]
pub(crate) struct Survey {
    pub extent: Extent,
    pub resolutions: Vec<Resolution>,
    pub incidents: Vec<(Incident, Trace)>,
    /// Known only after a complete search.
    pub usage: Option<Usage>,
}
