//! Which engine runs when. The switches depend on counted work and never on time, so every run takes the same course.

mod refinement;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use crate::search::{Answer, Extent, Limits, Method, Stop, Survey};
use crate::semantics::{Assumption, Incident, Mismatch};
use crate::symbolic::{Budget, Rulebook};
use crate::system::{Property, System};
use crate::{explicit, symbolic};

/// How a state space is searched.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The explicit engine for a small state space, and the symbolic one for the rest.
    #[default]
    Auto,
    /// A plain breadth-first search.
    Explicit,
    /// Decision diagrams, after an attempt to prove each property on a few objects.
    Symbolic,
}

/// `Auto` goes back to the explicit engine for an object with more states than this, such as a large counter.
const MAX_LOCAL_STATES: usize = 50_000;
/// The work allowed for a search whose result would only add warnings.
const PATIENCE: u64 = 60_000_000;

pub(crate) struct Strategy<'a> {
    pub system: &'a System,
    pub engine: Engine,
    pub reduces: bool,
    pub limits: &'a Limits,
}

impl Strategy<'_> {
    /// A limit on stored states asks for an engine that stores states.
    fn engine(&self) -> Engine {
        if self.engine == Engine::Auto && self.limits.max_states.is_some() { Engine::Explicit } else { self.engine }
    }

    /// About half a second of explicit search.
    fn first_look(&self) -> Limits {
        let max_states = (60_000_000 / self.system.objects.len().pow(2)).clamp(1000, 1_200_000) as u64;
        Limits { max_states: Some(max_states), ..self.limits.clone() }
    }

    fn budget(&self) -> Budget {
        Budget {
            effort: u64::MAX,
            local_states: if self.engine == Engine::Auto { MAX_LOCAL_STATES } else { usize::MAX },
        }
    }

    pub fn explore(&self, assumption: Assumption) -> (Extent, Vec<Incident>) {
        let explicitly =
            |limits: &Limits| limits.watch("states", |watch| explicit::explore(self.system, assumption, watch));
        let symbolically = || match Rulebook::new(self.system) {
            Ok(book) => self.limits.watch("nodes", |watch| symbolic::explore(&book, assumption, self.budget(), watch)),
            Err(stop) => (Extent::none(Method::Symbolic, Some(stop)), Vec::new()),
        };
        match self.engine() {
            Engine::Explicit => explicitly(self.limits),
            Engine::Symbolic => symbolically(),
            Engine::Auto => match explicitly(&self.first_look()) {
                first if first.0.stop != Some(Stop::MaxStates) => first,
                first => match symbolically() {
                    (extent, _) if extent.stop == Some(Stop::Unsuited) => explicitly(self.limits),
                    (extent, incidents) => (extent.or_further(first.0), incidents),
                },
            },
        }
    }

    pub fn check(&self, assumption: Assumption, properties: &[&Property]) -> Result<Survey, Mismatch> {
        let explicitly = |limits: &Limits| {
            limits.watch("states", |watch| explicit::check(self.system, assumption, properties, watch))
        };
        let first = match self.engine() {
            Engine::Explicit => return explicitly(self.limits),
            Engine::Symbolic => Survey::open(Extent::none(Method::Symbolic, Some(Stop::MaxStates)), properties.len()),
            Engine::Auto => explicitly(&self.first_look())?,
        };
        if first.extent.stop != Some(Stop::MaxStates) {
            return Ok(first);
        }
        match self.check_symbolically(assumption, properties, first)? {
            survey if survey.extent.stop == Some(Stop::Unsuited) && self.engine == Engine::Auto => {
                Ok(explicitly(self.limits)?.completed_by(survey))
            }
            survey => Ok(survey),
        }
    }

    fn check_symbolically(
        &self,
        assumption: Assumption,
        properties: &[&Property],
        mut known: Survey,
    ) -> Result<Survey, Mismatch> {
        let book = match Rulebook::new(self.system) {
            Ok(book) => book,
            Err(stop) => return Ok(Survey { extent: Extent { stop: Some(stop), ..known.extent }, ..known }),
        };
        let open = |survey: &Survey| {
            survey
                .resolutions
                .iter()
                .positions(|resolution| matches!(resolution.answer, Answer::Open | Answer::Undefined(_)))
                .collect_vec()
        };
        for index in open(&known).into_iter().filter(|_| self.reduces) {
            if let Some(resolution) = refinement::resolve(&book, assumption, properties[index], self.limits)? {
                known.resolutions[index] = resolution;
            }
        }
        let (open, has_no_findings) = (open(&known), book.rules_out_findings());
        let is_violated = properties
            .iter()
            .zip(&known.resolutions)
            .any(|(property, known)| !property.wants_witness && matches!(known.answer, Answer::Reached(_)));
        let is_decided = open.is_empty() && !properties.is_empty() && (has_no_findings || is_violated);
        let budget = Budget { effort: if is_decided { PATIENCE } else { u64::MAX }, ..self.budget() };
        let asked = open.iter().map(|&index| properties[index]).collect_vec();
        let mut survey =
            self.limits.watch("nodes", |watch| symbolic::check(&book, assumption, &asked, budget, watch))?;
        let mut resolutions = known.resolutions.clone();
        open.into_iter().zip(survey.resolutions).for_each(|(index, resolution)| resolutions[index] = resolution);
        survey.resolutions = resolutions;
        survey.extent.stop = survey.extent.stop.map(|stop| if stop == Stop::Effort { Stop::Decided } else { stop });
        survey.has_no_findings = has_no_findings && survey.extent.stop.is_some();
        survey.always_settles = book.always_settles(assumption);
        Ok(survey.completed_by(known))
    }
}
