//! A property that is asked about, and what the walks have found for it.

use std::ops::Range;

use itertools::Itertools;

use crate::engines::discovery::Discovery;
use crate::engines::result::{Answer, Method, PropertyResult};
use crate::engines::walk::Explorer;
use crate::execution::witness_weakness;
use crate::limits::Watchdog;
use crate::semantics::Mismatch;
use crate::system::{Property, System};

pub(super) struct Question<'a> {
    pub property: &'a Property,
    /// The places of its goals among all goals.
    pub goals: Range<usize>,
    /// Whether those of its goals that no walk has reached are shown to be unreachable.
    pub is_proved: bool,
    /// The answer when it was first settled.
    pub announced: Option<PropertyResult>,
}

impl<'a> Question<'a> {
    pub fn all(properties: &[&'a Property]) -> Vec<Self> {
        let mut questions = Vec::new();
        let mut first = 0;
        for &property in properties {
            questions.push(Self {
                property,
                goals: first..first + property.goals.len(),
                is_proved: false,
                announced: None,
            });
            first += property.goals.len();
        }
        questions
    }

    /// What the walks have found that settles it, if anything: a violation, a witness for each goal, or else
    /// a state in which it cannot be evaluated.
    pub fn evidence(&self, explorer: &Explorer) -> Option<Vec<Discovery>> {
        let found = |kind: fn(usize) -> Discovery| {
            let all = self.goals.clone().map(kind);
            all.filter(|&found| explorer.has_discovered(found))
        };
        let reached = found(Discovery::Goal).collect_vec();
        if self.property.wants_witness && reached.len() == self.goals.len() {
            return Some(reached);
        }
        let violation = reached.first().filter(|_| !self.property.wants_witness);
        violation
            .copied()
            .or_else(|| found(Discovery::Undefined).next())
            .map(|discovery| vec![discovery])
    }

    pub fn is_settled(&self, explorer: &Explorer) -> bool {
        self.is_proved || self.evidence(explorer).is_some()
    }

    pub fn is_violated(&self, explorer: &Explorer) -> bool {
        let is_reached = |goal| explorer.has_discovered(Discovery::Goal(goal));
        !self.property.wants_witness && self.goals.clone().any(is_reached)
    }

    /// Whether a proof has to show that this goal is unreachable.
    pub fn needs_proof_of(&self, goal: usize, explorer: &Explorer) -> bool {
        self.goals.contains(&goal)
            && !explorer.has_discovered(Discovery::Goal(goal))
            && self.evidence(explorer).is_none()
    }

    /// A proof counts only if no run `is_cut`.
    pub fn answer(
        &self,
        system: &System,
        explorer: &mut Explorer,
        is_cut: bool,
        watchdog: &Watchdog,
    ) -> Result<PropertyResult, Mismatch> {
        let context = |goal: usize| self.property.goals[goal - self.goals.start].context;
        let mut traces = Vec::new();
        for discovery in self.evidence(explorer).unwrap_or_default() {
            traces.push((discovery, explorer.trace(discovery, watchdog)?));
        }
        let weakest = traces
            .into_iter()
            .max_by_key(|(_, trace)| witness_weakness(system, trace));
        let (answer, context, method) = match weakest {
            Some((Discovery::Goal(goal), trace)) => {
                (Answer::Reached(trace), context(goal), Method::Walk)
            }
            Some((Discovery::Undefined(goal), trace)) => {
                (Answer::Undefined(trace), context(goal), Method::Walk)
            }
            _ if self.is_proved && !is_cut => {
                let mut goals = self.goals.clone();
                let unreached = goals.find(|&goal| !explorer.has_discovered(Discovery::Goal(goal)));
                let unreached = unreached.filter(|_| self.property.wants_witness);
                let context = unreached.and_then(context);
                (Answer::Unreachable, context, Method::Induction)
            }
            _ => (Answer::Open, None, Method::Induction),
        };
        Ok(PropertyResult {
            answer,
            context,
            method,
        })
    }
}

/// What one call of the prover is to show.
#[derive(Default)]
pub(super) struct Agenda {
    /// The places of some questions.
    pub questions: Vec<usize>,
    pub includes_findings: bool,
}

impl Agenda {
    pub fn is_empty(&self) -> bool {
        self.questions.is_empty() && !self.includes_findings
    }

    pub fn covers(&self, other: &Self) -> bool {
        let mut questions = other.questions.iter();
        questions.all(|place| self.questions.contains(place))
            && (self.includes_findings || !other.includes_findings)
    }
}
