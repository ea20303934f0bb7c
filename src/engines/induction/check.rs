//! Takes turns between walks and rounds of the prover, and turns what they find into answers.

use itertools::Itertools;

use super::certificate::Claim;
use super::parts::{Obligation, Problem};
use super::prover::{Abort, Prover};
use super::question::{Agenda, Question};
use super::tactic::Tactic;
use super::wording::describe_lemmas;
use crate::circuit::{Grain, Layout, Responder};
use crate::engines::checker::{Checker, Query};
use crate::engines::discovery::Discovery;
use crate::engines::result::{Answer, Certificate, Extent, Lemma, Method, SearchResult};
use crate::engines::walk::Explorer;
use crate::limits::{Stop, Watchdog};
use crate::semantics::cached::Catalog;
use crate::semantics::{Assumption, Incident, Mismatch, POOL_CAPACITY, Rtc, start_reactions};
use crate::system::{Property, System};
use crate::transition_system::{RuleTable, TransitionSystem};

/// Every initial state is listed, and all together may hold this many objects.
const MAX_STARTED_OBJECTS: usize = 100_000;
/// `Problem::max_hardness` at first, for each pair of objects. With few objects, single steps are a good
/// alternative to responses. With many, they are hopeless.
const HARDNESS_PER_PAIR: usize = 30;
/// With this ambition, no part is too hard.
const MAX_AMBITION: u32 = 12;

pub(in crate::engines) struct Induction<'a> {
    pub system: &'a System,
    /// That of the walks before the first round.
    pub(super) effort_per_object: u64,
}

impl<'a> Induction<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            effort_per_object: 20_000,
        }
    }
}

struct Run<'a> {
    system: &'a System,
    query: Query<'a>,
    catalog: &'a Catalog<'a>,
    watchdog: &'a Watchdog,
    questions: Vec<Question<'a>>,
    /// That of the next walks.
    effort: u64,
    /// The round of the prover that comes next.
    round: u32,
    /// Whether it is proved that there are no findings but those of the walks.
    has_all_findings: bool,
    lemmas: Vec<Lemma>,
    certificates: Vec<Certificate>,
    always_settles: bool,
}

impl Checker for Induction<'_> {
    fn check(&self, query: Query) -> Result<SearchResult, Mismatch> {
        let system = self.system;
        let Some(table) = rule_table_if_suited(system, query.properties) else {
            let extent = Extent::uncounted(Method::Induction, Some(Stop::Unsuited));
            return Ok(SearchResult::open(extent, query.properties.len()));
        };
        let goals = query.properties.iter().flat_map(|property| &property.goals);
        let targets = goals.map(|goal| &goal.target).collect_vec();
        let catalog = Catalog::new(system, query.assumption);
        let mut explorer = Explorer::new(&catalog, &targets, 0);
        query.limits.with_watchdog("lemmas", |watchdog| {
            let mut run = Run {
                system,
                query,
                catalog: &catalog,
                watchdog,
                questions: Question::all(query.properties),
                effort: self.effort_per_object * system.objects.len() as u64,
                round: 0,
                has_all_findings: false,
                lemmas: Vec::new(),
                certificates: Vec::new(),
                always_settles: false,
            };
            let stop = run.settle(&mut explorer, &table).err();
            run.result(&mut explorer, stop)
        })
    }
}

/// `None` if the model is beyond what the transition system expresses exactly.
fn rule_table_if_suited(system: &System, properties: &[&Property]) -> Option<RuleTable> {
    let mut conditions = system
        .monitors
        .iter()
        .map(|monitor| &monitor.condition)
        .chain(properties.iter().flat_map(|property| property.conditions()));
    let started = start_reactions(system)
        .iter()
        .map(Vec::len)
        .fold(system.objects.len(), usize::saturating_mul);
    if started > MAX_STARTED_OBJECTS
        || conditions.any(|condition| system.may_exceed_64_bits(condition))
    {
        return None;
    }
    RuleTable::new(system).ok()
}

fn incidents(explorer: &Explorer) -> impl Iterator<Item = Incident> {
    explorer.discoveries().filter_map(Discovery::incident)
}

fn is_cut(explorer: &Explorer) -> bool {
    incidents(explorer)
        .any(|incident| matches!(incident, Incident::Failure(failure) if failure.cuts_search()))
}

fn has_failure(explorer: &Explorer) -> bool {
    incidents(explorer).any(|incident| matches!(incident, Incident::Failure(_)))
}

impl Run<'_> {
    fn settle(&mut self, explorer: &mut Explorer, table: &RuleTable) -> Result<(), Stop> {
        if explorer.entries.is_empty() {
            // Every start-up fails, so nothing is reachable.
            for question in &mut self.questions {
                question.is_proved = true;
            }
            return Ok(());
        }
        let first_effort = self.effort;
        self.walk(explorer)?;
        let mut may_respond = Responder::suits(self.system, self.query.assumption);
        // Where whole responses are very hard, single steps may be easy. The two then take turns.
        for ambition in 0.. {
            if may_respond && !has_failure(explorer) {
                match self.prove(explorer, table, Grain::Responses, ambition, u32::MAX) {
                    Ok(()) => break,
                    Err(Abort::Stopped(stop)) => return Err(stop),
                    Err(Abort::TooHard) => {}
                    Err(_) => may_respond = false,
                }
                (self.round, self.effort) = (0, first_effort);
            }
            may_respond &= !has_failure(explorer);
            let last_round = if may_respond {
                3 + 2 * ambition
            } else {
                u32::MAX
            };
            if self.prove_on_steps(explorer, table, last_round)? {
                break;
            }
            (self.round, self.effort) = (0, first_effort);
        }
        Ok(())
    }

    /// Says whether nothing more is to be done. It is not if `last_round` has left something open.
    fn prove_on_steps(
        &mut self,
        explorer: &mut Explorer,
        table: &RuleTable,
        last_round: u32,
    ) -> Result<bool, Stop> {
        if !explorer.keeps_unstable {
            explorer.keeps_unstable = true;
            self.walk(explorer)?;
        }
        while !is_cut(explorer) {
            match self.prove(explorer, table, Grain::Steps, MAX_AMBITION, last_round) {
                Ok(()) => break,
                Err(Abort::Stopped(stop)) => return Err(stop),
                Err(Abort::GivenUp | Abort::TooHard) => return Ok(false),
                Err(Abort::PremiseFails) if !is_cut(explorer) => return Err(Stop::Unsuited),
                Err(Abort::PremiseFails | Abort::PoolTooSmall) => {}
            }
        }
        Ok(true)
    }

    /// Ends with `Stop::Decided` if something is violated, and no property is left open.
    fn walk(&mut self, explorer: &mut Explorer) -> Result<(), Stop> {
        let end = explorer.effort() + self.effort;
        while explorer.effort() < end {
            self.watchdog.check()?;
            explorer.explore(end - explorer.effort(), self.watchdog);
            self.take_stock(explorer)?;
        }
        self.effort = self.effort.saturating_mul(2);
        Ok(())
    }

    /// Announces what is newly settled. That shortens its trace, for which a time-out would leave no time.
    fn take_stock(&mut self, explorer: &mut Explorer) -> Result<(), Stop> {
        for question in &mut self.questions {
            if question.announced.is_none() && question.is_settled(explorer) {
                let is_cut = is_cut(explorer);
                // A trace that does not replay is reported with the result.
                if let Ok(found) = question.answer(self.system, explorer, is_cut, self.watchdog) {
                    self.query.announce(question.property, &found);
                    question.announced = Some(found);
                }
            }
        }
        let questions = || self.questions.iter();
        if questions().any(|question| question.is_violated(explorer))
            && questions().all(|question| question.is_settled(explorer))
        {
            return Err(Stop::Decided);
        }
        Ok(())
    }

    /// Goes through rounds until all is settled, or the circuits turn out not to cover the runs. Each step of
    /// `ambition` allows for four times as hard a part.
    fn prove(
        &mut self,
        explorer: &mut Explorer,
        table: &RuleTable,
        grain: Grain,
        ambition: u32,
        last_round: u32,
    ) -> Result<(), Abort> {
        let (system, assumption) = (self.system, self.query.assumption);
        let properties = self.query.properties;
        let longest_pool = |object| self.catalog.longest_pool(object).clamp(1, POOL_CAPACITY);
        let capacities = system.objects.indices().map(longest_pool).collect_vec();
        let modelled = match grain {
            Grain::Steps => assumption,
            Grain::Responses => Assumption::new(Rtc::AtomicGlobal, None),
        };
        let model = TransitionSystem::new(system, table, modelled, properties, &capacities);
        let layout = Layout::new(system, &model, grain);
        let responder = (grain == Grain::Responses)
            .then(|| Responder::new(system, &model, &layout, assumption.rtc.is_atomic()));
        self.watchdog.spend(model.commands.len() as u64 * 10_000);
        let mut problem = Problem::new(system, &model, &layout, responder.as_ref(), properties);
        problem.max_hardness =
            (HARDNESS_PER_PAIR * system.objects.len().pow(2)) << (2 * ambition.min(MAX_AMBITION));
        let tactic = Tactic::of_round(system, self.round);
        let mut prover = Prover::new(&problem, self.catalog, explorer, self.watchdog, tactic)?;
        let mut shown = Agenda::default();
        loop {
            let tactic = Tactic::of_round(system, self.round);
            for agenda in self.agendas(prover.explorer, tactic) {
                prover.adopt(tactic);
                shown = self.attempt(&mut prover, agenda, shown)?;
                self.take_stock(prover.explorer)?;
            }
            if self.agendas(prover.explorer, tactic).is_empty() {
                return Ok(());
            }
            if self.round >= last_round {
                return Err(Abort::GivenUp);
            }
            self.round += 1;
            self.walk(prover.explorer)?;
            if is_cut(prover.explorer) {
                return Err(Abort::PremiseFails);
            }
        }
    }

    /// Patterns serve all that is open at once. Lemmas of plain facts are made for one thing at a time, so
    /// that a hard property does not hold up the others.
    fn agendas(&self, explorer: &Explorer, tactic: Tactic) -> Vec<Agenda> {
        let questions = self.questions.iter();
        let open = questions.positions(|question| !question.is_settled(explorer));
        let mut agendas = Vec::new();
        let mut last = Agenda {
            questions: open.collect(),
            includes_findings: !self.has_all_findings,
        };
        if tactic.uses_facts {
            agendas.extend(last.questions.drain(..).map(|place| Agenda {
                questions: vec![place],
                includes_findings: false,
            }));
        }
        if !last.is_empty() {
            agendas.push(last);
        }
        agendas
    }

    /// Notes what the prover can show of an agenda. `shown` is what its lemmas have shown before, and the
    /// result is all that they show now.
    fn attempt(
        &mut self,
        prover: &mut Prover,
        mut agenda: Agenda,
        shown: Agenda,
    ) -> Result<Agenda, Abort> {
        // Keeping that in costs nothing, and lets one certificate cover it all.
        agenda.questions.extend(&shown.questions);
        agenda.includes_findings |= shown.includes_findings;
        let asked = agenda.questions.iter().map(|&at| &self.questions[at]);
        let is_open = |obligation: Obligation, explorer: &Explorer| match obligation {
            Obligation::Goal(goal) => asked
                .clone()
                .any(|question| question.needs_proof_of(goal, explorer)),
            _ if obligation.is_premise() => true,
            _ => {
                let is_known = |incident| explorer.has_discovered(Discovery::Incident(incident));
                agenda.includes_findings && !obligation.finding().is_some_and(is_known)
            }
        };
        let given_up = match prover.prove(&is_open) {
            Ok(given_up) => given_up,
            Err(Abort::GivenUp) => return Ok(Agenda::default()),
            Err(abort) => return Err(abort),
        };
        let is_shown = |own| is_open(own, prover.explorer) && !given_up.contains(&own);
        let is_proved = |&place: &usize| {
            let question = &self.questions[place];
            let mut goals = question.goals.clone().map(Obligation::Goal);
            !goals.any(|goal| given_up.contains(&goal))
                && question.evidence(prover.explorer).is_none()
        };
        let proved = agenda.questions.iter().copied().filter(is_proved);
        let now = Agenda {
            questions: proved.collect(),
            includes_findings: agenda.includes_findings
                && given_up.iter().all(|own| own.finding().is_none()),
        };
        if shown.covers(&now) {
            return Ok(shown);
        }
        if self.query.wants_certificate {
            let claim = Claim::of(prover, self.query.properties, is_shown);
            let name = self.system.name.replace(char::is_control, " ");
            let subject = format!("the model {name} under {}", self.query.assumption);
            if !shown.is_empty() && now.covers(&shown) {
                self.certificates.pop();
            }
            self.certificates.push(claim.certificate(&subject));
        }
        for &place in &now.questions {
            self.questions[place].is_proved = true;
        }
        self.has_all_findings |= now.includes_findings;
        self.always_settles |= prover.problem.layout.grain == Grain::Responses;
        let described = describe_lemmas(prover.problem, &prover.lemmas);
        self.lemmas.extend(described.map(|(_, lemma)| lemma));
        Ok(now)
    }

    fn result(self, explorer: &mut Explorer, stop: Option<Stop>) -> Result<SearchResult, Mismatch> {
        let is_cut = is_cut(explorer);
        let extent = Extent {
            is_cut,
            ..Extent::uncounted(Method::Induction, stop)
        };
        let mut result = SearchResult::open(extent, 0);
        for mut question in self.questions {
            // Replaying a long trace a second time would take seconds.
            let replayed = question.announced.take();
            let answer = match replayed.filter(|found| matches!(found.answer, Answer::Reached(_))) {
                Some(found) => found,
                None => question.answer(self.system, explorer, is_cut, self.watchdog)?,
            };
            result.properties.push(answer);
        }
        for incident in incidents(explorer).collect_vec() {
            let trace = explorer.trace(Discovery::Incident(incident), self.watchdog)?;
            result.incidents.push((incident, trace));
        }
        // Different bits can say the same thing, as a state and its regions do.
        let lemmas = self.lemmas.into_iter();
        result.lemmas = lemmas.unique_by(|lemma| lemma.never.clone()).collect();
        result.certificates = self.certificates;
        result.lacks_warnings = true;
        result.has_no_findings =
            stop.is_some() && self.has_all_findings && result.incidents.is_empty();
        result.always_settles = self.always_settles;
        Ok(result)
    }
}
