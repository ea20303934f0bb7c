//! Edges to transitions: their order, labels, change conditions and timers.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::Edge;
use super::number::made_unique;
use crate::language::{self, Guard};
use crate::project::Triggerless;
use crate::system::{ActionSite, Chart, Condition, ConditionId, Timer, Transition, TransitionId, Trigger, VertexKind};
use crate::uml::{self, TransitionKind};

pub(super) fn wire(chart: &mut Chart, mut edges: Vec<Edge>, model: &uml::Model, triggerless: Triggerless) {
    edges.sort_by_key(|edge| chart.vertices[edge.source].order);
    let branches: HashSet<_> = edges.iter().filter(|edge| edge.guard.is_some()).map(|edge| edge.source).collect();
    let (mut conditions, mut labels) = (HashMap::new(), HashSet::new());
    for edge in edges {
        let id = chart.transitions.next_idx();
        let label = made_unique(label(chart, &edge, model), &mut labels);
        let mut triggers =
            edge.triggers.iter().map(|trigger| register(chart, id, trigger, &mut conditions)).collect_vec();
        let source = &chart.vertices[edge.source];
        if triggers.is_empty() && source.kind.is_state() && !edge.is_passive {
            let leads_to_guards =
                chart.vertices[edge.target].kind == VertexKind::Junction && branches.contains(&edge.target);
            let watches_guard = triggerless == Triggerless::WhenGuardHolds && (edge.guard.is_some() || leads_to_guards);
            if !watches_guard || source.regions.is_empty() {
                triggers.push(Trigger::Completion);
            }
            if watches_guard {
                let condition = Condition { wording: format!("{label} is enabled"), text: None, transitions: vec![id] };
                triggers.push(Trigger::Change(chart.conditions.push(condition)));
            }
        }
        let is_probability =
            |guard: &uml::Text| matches!(language::parse_guard(&guard.body), Ok(Guard::Probability(_)));
        if source.kind == VertexKind::Junction && edge.guard.as_ref().is_some_and(is_probability) {
            chart.vertices[edge.source].kind = VertexKind::Choice;
        }
        chart.vertices[edge.source].outgoing.push(id);
        chart.vertices[edge.target].incoming.push(id);
        let effect = chart.add_action(edge.effect, ActionSite::Effect(id));
        let is_misdrawn = edge.kind == TransitionKind::Internal && (edge.source != edge.target || triggers.is_empty());
        chart.transitions.push(Transition {
            label,
            name: edge.name,
            xmi_id: edge.xmi_id,
            source: edge.source,
            target: edge.target,
            kind: if is_misdrawn { TransitionKind::Local } else { edge.kind },
            scope: None,
            reach: None,
            triggers,
            guard: edge.guard,
            effect,
            span: edge.span,
        });
    }
}

fn one_line(text: &uml::Text) -> String {
    text.body.split_whitespace().join(" ")
}

fn label(chart: &Chart, edge: &Edge, model: &uml::Model) -> String {
    const LONGEST_CONDITION: usize = 40;
    let word = |trigger: &uml::Trigger| match trigger {
        uml::Trigger::Signal(signal) => model.signals[*signal].name.clone(),
        uml::Trigger::AnySignal => "any signal".into(),
        uml::Trigger::Change(text) if text.body.len() > LONGEST_CONDITION => "when(...)".into(),
        uml::Trigger::Change(text) => format!("when({})", one_line(text)),
        uml::Trigger::After(text) => format!("after({})", one_line(text)),
        uml::Trigger::At(text) => format!("at({})", one_line(text)),
    };
    let ends = format!("{} -> {}", chart.vertices[edge.source].label, chart.vertices[edge.target].label);
    if edge.triggers.is_empty() { ends } else { format!("{ends} on {}", edge.triggers.iter().map(word).join(", ")) }
}

fn register(
    chart: &mut Chart,
    transition: TransitionId,
    trigger: &uml::Trigger,
    conditions: &mut HashMap<String, ConditionId>,
) -> Trigger {
    match trigger {
        uml::Trigger::Signal(signal) => {
            chart.by_signal.entry(*signal).or_default().push(transition);
            Trigger::Signal(*signal)
        }
        uml::Trigger::AnySignal => {
            chart.on_any_signal.push(transition);
            Trigger::AnySignal
        }
        uml::Trigger::Change(text) => {
            let condition = *conditions.entry(text.body.split_whitespace().collect()).or_insert_with(|| {
                chart.conditions.push(Condition {
                    wording: one_line(text),
                    text: Some(text.clone()),
                    transitions: Vec::new(),
                })
            });
            chart.conditions[condition].transitions.push(transition);
            Trigger::Change(condition)
        }
        uml::Trigger::After(delay) | uml::Trigger::At(delay) => {
            let is_absolute = matches!(trigger, uml::Trigger::At(_));
            Trigger::Timer(chart.timers.push(Timer { transition, delay: delay.clone(), is_absolute }))
        }
    }
}
