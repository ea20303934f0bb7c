//! What a search found.

use itertools::Itertools;
use num_bigint::BigUint;

use crate::limits::Stop;
use crate::semantics::cached::Usage;
use crate::semantics::{Incident, Trace};
use crate::system::ObjectId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Explicit,
    /// Explicitly, from stable state to stable state.
    Reduced,
    Symbolic,
    /// On a few objects, with the rest behaving freely.
    Abstraction,
    /// By lemmas that every step keeps true.
    Induction,
    /// By guided random walks.
    Walk,
}

impl Method {
    pub fn gives_shortest_traces(self) -> bool {
        matches!(self, Self::Explicit | Self::Symbolic)
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The states that a search has seen. An abstraction has no such count.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct StateCount {
    pub states: BigUint,
    pub stable_states: BigUint,
    /// Only a breadth-first search knows it.
    pub depth: Option<usize>,
}

/// How much of the system's behaviour a search has covered.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Extent {
    pub method: Method,
    pub count: Option<StateCount>,
    /// Why it ended early. A proof made before then, as by abstraction, still stands.
    pub stop: Option<Stop>,
    /// Whether some run was cut short, as by a pool overflow.
    pub is_cut: bool,
}

impl Extent {
    /// That of a search that has counted no states.
    pub fn uncounted(method: Method, stop: Option<Stop>) -> Self {
        Self {
            method,
            count: None,
            stop,
            is_cut: false,
        }
    }

    /// If this search was stopped, an earlier one may have got further.
    pub fn or_further(self, earlier: Self) -> Self {
        let states = |extent: &Self| extent.count.clone().unwrap_or_default().states;
        if self.stop.is_some() && states(&earlier) > states(&self) {
            Self {
                stop: self.stop,
                ..earlier
            }
        } else {
            self
        }
    }

    pub fn is_complete(&self) -> bool {
        self.stop.is_none() && !self.is_cut
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Answer {
    /// A violation; for `possible`, the weakest of the witnesses for its objects.
    Reached(Trace),
    /// No run violates the property; for `possible`, one of its objects has no witness. It takes a complete search, of
    /// the system or of an abstraction.
    Unreachable,
    /// The condition cannot be evaluated at the end of this trace.
    Undefined(Trace),
    Open,
}

/// The answer for one property.
#[derive(Debug, Clone)]
pub(crate) struct PropertyResult {
    pub answer: Answer,
    /// The object of its `for` class that the answer is about.
    pub context: Option<ObjectId>,
    pub method: Method,
}

impl PropertyResult {
    /// Of two answers for one property, that with more credit counts. Should the engines ever disagree, a
    /// trace that has been replayed thus outweighs a proof.
    fn credit(&self) -> (u8, bool, bool) {
        match &self.answer {
            Answer::Open => (0, false, false),
            Answer::Unreachable => (1, false, false),
            Answer::Undefined(_) => (2, false, false),
            Answer::Reached(trace) => {
                let is_certain = trace.guesses().next().is_none();
                (3, is_certain, self.method.gives_shortest_traces())
            }
        }
    }
}

/// A fact about all reachable states on which a proof by induction rests, in the model's names.
#[derive(Debug, Clone)]
pub(crate) struct Lemma {
    /// The classes of the objects that it is about.
    pub classes: String,
    /// What is never so.
    pub never: String,
}

/// The files with which an outside tool confirms one proof by induction, each with its name.
#[derive(Debug, Clone)]
pub(crate) struct Certificate {
    pub files: Vec<(&'static str, Vec<u8>)>,
}

/// All that one search has found out.
#[derive(Debug, Clone)]
pub(crate) struct SearchResult {
    pub extent: Extent,
    /// In the order of the query.
    pub properties: Vec<PropertyResult>,
    pub incidents: Vec<(Incident, Trace)>,
    /// Known only after a complete search.
    pub usage: Option<Usage>,
    /// Whether the analyses that only warn were given up, although the search was complete.
    pub lacks_warnings: bool,
    /// Whether findings are ruled out without a complete search.
    pub has_no_findings: bool,
    /// The same for runs that never settle.
    pub always_settles: bool,
    pub lemmas: Vec<Lemma>,
    pub certificates: Vec<Certificate>,
}

impl SearchResult {
    /// A result that leaves every question open.
    pub fn open(extent: Extent, property_count: usize) -> Self {
        let open = PropertyResult {
            answer: Answer::Open,
            context: None,
            method: extent.method,
        };
        let properties = vec![open; property_count];
        Self {
            extent,
            properties,
            incidents: Vec::new(),
            usage: None,
            lacks_warnings: false,
            has_no_findings: false,
            always_settles: false,
            lemmas: Vec::new(),
            certificates: Vec::new(),
        }
    }

    /// The places of the properties for which another engine might do better.
    pub fn unsettled(&self) -> Vec<usize> {
        let is_unsettled =
            |result: &PropertyResult| matches!(result.answer, Answer::Open | Answer::Undefined(_));
        self.properties.iter().positions(is_unsettled).collect()
    }

    /// Adds what an earlier search for the same properties found and this one did not.
    pub fn completed_by(mut self, earlier: Self) -> Self {
        for (own, earlier) in self.properties.iter_mut().zip(earlier.properties) {
            if earlier.credit() > own.credit() || matches!(own.answer, Answer::Open) {
                *own = earlier;
            }
        }
        let mut methods = self.properties.iter().map(|result| result.method);
        if self.lemmas.is_empty() && methods.contains(&Method::Induction) {
            self.lemmas = earlier.lemmas;
        }
        self.has_no_findings |= earlier.has_no_findings;
        self.always_settles |= earlier.always_settles;
        for (incident, trace) in earlier.incidents {
            if self.incidents.iter().all(|(known, _)| *known != incident) {
                self.incidents.push((incident, trace));
            }
        }
        // An abstraction does not see an overflow that hidden objects cause. Its proof covers the runs beyond one, but the
        // step function defines no such runs, so it is withdrawn like any other once some search has seen a cut.
        let is_cut = self.extent.is_cut || earlier.extent.is_cut;
        for result in &mut self.properties {
            if is_cut && matches!(result.answer, Answer::Unreachable) {
                result.answer = Answer::Open;
            }
        }
        self.has_no_findings &= !is_cut;
        self.extent = Extent {
            is_cut,
            ..self.extent.or_further(earlier.extent)
        };
        self
    }
}
