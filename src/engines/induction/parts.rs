//! The steps of a system, divided into parts that each have a small circuit.

use std::collections::BTreeSet;
use std::ops::Range;

use index_vec::IndexVec;
use itertools::Itertools;

use crate::circuit::{Circuit, Layout, Lit, Origin, Responder, SymbolicState, hazards, step};
use crate::semantics::{Failure, Incident, Stimulus};
use crate::system::{ObjectId, Property, System, Target};
use crate::transition_system::{Term, TransitionSystem, VariableId};

/// Goals that are tested on a state alone come in parts of this many.
const GOALS_PER_PART: usize = 16;

/// Something that must never happen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obligation {
    /// A response needs more waves than its circuit has.
    Unfinished,
    OrderMatters,
    /// Some step of a response fails.
    ResponseFails,
    /// A pool needs more places than it has in the circuit.
    Overflow,
    Failure(Failure),
    Deadlock,
    /// The goal at this place among all goals is reached, or its condition is undefined.
    Goal(usize),
}

impl Obligation {
    /// Whether the circuits cover all runs only if it never happens.
    pub fn is_premise(self) -> bool {
        match self {
            Self::Unfinished | Self::OrderMatters | Self::ResponseFails | Self::Overflow => true,
            Self::Failure(failure) => failure.cuts_search(),
            Self::Deadlock | Self::Goal(_) => false,
        }
    }

    /// The finding that it rules out, if any.
    pub fn finding(self) -> Option<Incident> {
        match self {
            Self::Failure(failure) => Some(Incident::Failure(failure)),
            Self::Deadlock => Some(Incident::Deadlock),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Part {
    /// The commands at these places.
    Steps(Range<usize>),
    Response(Origin),
    /// No step, but these goals in the state as it is.
    Goals(Vec<usize>),
    /// No step, but all that could go wrong with one.
    Hazards,
}

/// The state bits that a part may change, sorted, each with its next value.
type Changes = Vec<(usize, Lit)>;

pub(super) struct PartCircuit {
    pub circuit: Circuit,
    pub changes: Changes,
    /// Unless this holds, it changes nothing, and no obligation but `ResponseFails` concerns it.
    pub is_active: Lit,
    /// Each with the condition that it is broken.
    pub obligations: Vec<(Obligation, Lit)>,
}

impl PartCircuit {
    /// The condition that an obligation is broken, if it can be.
    pub fn breaches(&self, wanted: Obligation) -> impl Iterator<Item = Lit> {
        let own = self.obligations.iter();
        own.filter_map(move |&(obligation, lit)| (obligation == wanted).then_some(lit))
    }

    /// That a fact holds after the part.
    pub fn next(&self, fact: Lit) -> Lit {
        match self
            .changes
            .binary_search_by_key(&fact.bit(), |&(bit, _)| bit)
        {
            Ok(place) => self.changes[place].1.negated_if(fact.is_negated()),
            Err(_) => fact,
        }
    }
}

pub(super) struct Problem<'a> {
    pub system: &'a System,
    pub model: &'a TransitionSystem<'a>,
    pub layout: &'a Layout,
    /// Only if the steps are whole responses.
    responder: Option<&'a Responder<'a>>,
    goals: Vec<Term>,
    /// For each variable, the goals that read it and that are tested in the middle of a response.
    midway_goals: IndexVec<VariableId, Vec<usize>>,
    pub parts: Vec<Part>,
    /// The object of each variable. A trace monitor counts as part of the object that it is made for.
    pub owners: IndexVec<VariableId, Option<ObjectId>>,
    /// A *component* is an object, with its number, or a trace monitor without one.
    pub component_of_bit: Vec<usize>,
    pub bits_of_component: Vec<Vec<usize>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        system: &'a System,
        model: &'a TransitionSystem<'a>,
        layout: &'a Layout,
        responder: Option<&'a Responder<'a>>,
        properties: &[&Property],
    ) -> Self {
        let pairs = model
            .goals
            .iter()
            .flatten()
            .zip(model.undefined_goals.iter().flatten());
        let goals = pairs
            .map(|(reached, undefined)| Term::any([reached.clone(), undefined.clone()]))
            .collect_vec();
        let mut midway_goals = index_vec::index_vec![Vec::new(); model.variables.len()];
        let mut state_goals = Vec::new();
        for (place, (goal, reached)) in goals.iter().zip(model.goals.iter().flatten()).enumerate() {
            let variables = goal.variables();
            let is_stable_only = reached.conjuncts().contains(&Term::IsStable);
            if responder.is_none() || is_stable_only || variables.is_empty() {
                state_goals.push(place);
                continue;
            }
            for variable in variables {
                midway_goals[variable].push(place);
            }
        }
        let mut parts = state_goals
            .chunks(GOALS_PER_PART)
            .map(|chunk| Part::Goals(chunk.to_vec()))
            .collect_vec();
        if responder.is_some() {
            let starts = model
                .starts
                .iter()
                .positions(|start| start.valuation.is_ok())
                .map(Origin::Start);
            let stimuli = system
                .objects
                .indices()
                .flat_map(|object| Stimulus::all_of(system, object));
            parts.extend(
                starts
                    .chain(stimuli.map(Origin::Stimulus))
                    .map(Part::Response),
            );
        } else {
            parts.push(Part::Hazards);
            let mut first = 0;
            for own in model.commands.chunk_by(|a, b| a.object == b.object) {
                parts.push(Part::Steps(first..first + own.len()));
                first += own.len();
            }
        }
        let owners = owners(system, model, properties);
        let bits_of_component = components(model, layout, &owners);
        let mut component_of_bit = vec![0; layout.bits.len()];
        for (component, bits) in bits_of_component.iter().enumerate() {
            for &bit in bits {
                component_of_bit[bit] = component;
            }
        }
        Self {
            owners,
            component_of_bit,
            bits_of_component,
            system,
            model,
            layout,
            responder,
            goals,
            midway_goals,
            parts,
        }
    }

    /// `depth` matters only for a response.
    pub fn build(&self, part: &Part, depth: usize) -> PartCircuit {
        let mut built = PartCircuit {
            circuit: Circuit::new(self.layout.bits.len()),
            changes: Vec::new(),
            is_active: Lit::TRUE,
            obligations: Vec::new(),
        };
        let circuit = &mut built.circuit;
        let current = |circuit: &mut Circuit| {
            SymbolicState::current(self.layout, self.model).with_stability(circuit)
        };
        match part {
            Part::Steps(commands) => {
                let (state, commands) = (current(circuit), &self.model.commands[commands.clone()]);
                built.changes = step(circuit, &state, commands).changed_bits();
            }
            Part::Goals(goals) => {
                let state = current(circuit);
                built.obligations = self.goal_obligations(circuit, &state, goals.iter().copied());
            }
            Part::Hazards => {
                let state = current(circuit);
                let hazards = hazards(circuit, self.model, &state);
                built
                    .obligations
                    .push((Obligation::Overflow, hazards.overflow));
                built
                    .obligations
                    .push((Obligation::Deadlock, hazards.deadlock));
                for (failure, fails) in hazards.failures {
                    built
                        .obligations
                        .push((Obligation::Failure(failure), fails));
                }
            }
            Part::Response(origin) => self.build_response(&mut built, *origin, depth),
        }
        let obligations = &mut built.obligations;
        obligations.retain(|&(_, is_broken)| is_broken != Lit::FALSE);
        built.circuit.freeze();
        built
    }

    fn build_response(&self, built: &mut PartCircuit, origin: Origin, depth: usize) {
        let responder = self.responder.expect("only a responder makes such parts");
        let response = responder.respond(&mut built.circuit, origin, depth);
        built.changes = response.next.changed_bits();
        built.is_active = response.is_active;
        built.obligations = vec![
            (Obligation::ResponseFails, response.fails),
            (Obligation::Unfinished, response.is_unfinished),
            (Obligation::OrderMatters, response.order_matters),
        ];
        // A goal that reads nothing that changes here stays as false as it was before.
        let changed = response.midway.changed_variables();
        let affected = changed.flat_map(|variable| &self.midway_goals[variable]);
        let affected: BTreeSet<_> = affected.copied().collect();
        let goals = self.goal_obligations(&mut built.circuit, &response.midway, affected);
        built.obligations.extend(goals);
    }

    fn goal_obligations(
        &self,
        circuit: &mut Circuit,
        state: &SymbolicState,
        goals: impl IntoIterator<Item = usize>,
    ) -> Vec<(Obligation, Lit)> {
        goals
            .into_iter()
            .map(|goal| {
                (
                    Obligation::Goal(goal),
                    state.condition(circuit, &self.goals[goal]),
                )
            })
            .collect()
    }

    /// The object that acts in a part, or that gets its input.
    pub fn actor_of(&self, part: &Part) -> Option<ObjectId> {
        match part {
            Part::Steps(commands) => Some(self.model.commands[commands.start].object),
            Part::Response(Origin::Stimulus(stimulus)) => Some(stimulus.object()),
            Part::Response(Origin::Start(_)) | Part::Goals(_) | Part::Hazards => None,
        }
    }

    /// The obligations that are of no use without this one, itself included: all goals of its property.
    pub fn fellows_of(&self, obligation: Obligation) -> Vec<Obligation> {
        let mut first = 0;
        for goals in &self.model.goals {
            let fellows = (first..first + goals.len()).map(Obligation::Goal);
            if fellows.clone().contains(&obligation) {
                return fellows.collect();
            }
            first += goals.len();
        }
        vec![obligation]
    }

    pub fn object_of(&self, component: usize) -> Option<ObjectId> {
        (component < self.system.objects.len()).then(|| ObjectId::new(component))
    }

    pub fn owner(&self, bit: usize) -> Option<ObjectId> {
        self.object_of(self.component_of_bit[bit])
    }
}

fn owners(
    system: &System,
    model: &TransitionSystem,
    properties: &[&Property],
) -> IndexVec<VariableId, Option<ObjectId>> {
    let variables = model.variables.iter();
    let mut owners: IndexVec<_, _> = variables.map(|own| own.role.owner(system)).collect();
    let goals = properties.iter().flat_map(|property| &property.goals);
    let monitored = goals.filter(|goal| matches!(goal.target, Target::Forbidden(_)));
    for (&(variable, _), goal) in model.trace_monitors.iter().zip(monitored) {
        owners[variable] = goal.context;
    }
    owners
}

/// The state bits of each component.
fn components(
    model: &TransitionSystem,
    layout: &Layout,
    owners: &IndexVec<VariableId, Option<ObjectId>>,
) -> Vec<Vec<usize>> {
    let mut components = vec![Vec::new(); model.pools.len()];
    for (bits, owner) in layout.variable_bits.iter().zip(owners) {
        match owner {
            Some(object) => components[object.index()].extend(bits.clone()),
            None => components.push(bits.clone().collect()),
        }
    }
    for (bits, queue) in layout.queue_bits.iter().zip(&model.queues) {
        components[queue.object.index()].extend(bits.clone());
    }
    components
}
