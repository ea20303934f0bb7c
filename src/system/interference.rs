//! Where the order of orthogonal regions, which UML leaves open, changes the result.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::*;

/// What some actions may do.
#[derive(Default)]
struct Footprint {
    assigns: BTreeSet<Slot>,
    reads: BTreeSet<Slot>,
    receivers: BTreeSet<Party>,
}

pub(crate) fn order_dependencies(system: &System) -> Vec<Note> {
    let all =
        system.objects.indices().flat_map(|object| Analysis { system, object, chart: system.chart(object) }.notes());
    all.unique_by(|note| note.element.clone()).collect()
}

struct Analysis<'a> {
    system: &'a System,
    object: ObjectId,
    chart: &'a Chart,
}

impl Analysis<'_> {
    fn notes(&self) -> Vec<Note> {
        let chart = self.chart;
        let mut notes = Vec::new();
        let mut note = |element: String, clash: Option<String>, span: &crate::source::Span| {
            let message = |clash| format!("{clash}, so the order of their regions matters; model order is used");
            notes.extend(clash.map(|clash| Note {
                impact: Impact::Interpreted,
                element,
                message: message(clash),
                span: span.clone(),
            }));
        };
        let triggered = chart
            .by_signal
            .iter()
            .sorted()
            .map(|(_, group)| group)
            .chain(chart.conditions.iter().map(|condition| &condition.transitions));
        for group in triggered.filter(|_| chart.regions.len() > 1) {
            for [&a, &b] in group.iter().array_combinations().filter(|&[&a, &b]| self.can_fire_together(a, b)) {
                let element = format!(
                    "transitions `{}` and `{}` of `{}`",
                    chart.transitions[a].label, chart.transitions[b].label, chart.name
                );
                note(element, self.clash(&self.of_transition(a), &self.of_transition(b)), &chart.transitions[b].span);
            }
        }
        let siblings = std::iter::once(&chart.top_regions).chain(chart.vertices.iter().map(|vertex| &vertex.regions));
        for [&a, &b] in siblings.flat_map(|regions| regions.iter().array_combinations()) {
            let pair = || format!("{} and {}", chart.describe_region(a), chart.describe_region(b));
            note(
                format!("the entries into {}", pair()),
                self.clash(&self.of_default_entry(a), &self.of_default_entry(b)),
                &chart.regions[b].span,
            );
            if chart.regions[a].parent.is_some() {
                note(
                    format!("the exits from {}", pair()),
                    self.clash(&self.of_exit(a), &self.of_exit(b)),
                    &chart.regions[b].span,
                );
            }
        }
        notes
    }

    fn can_fire_together(&self, a: TransitionId, b: TransitionId) -> bool {
        let chart = self.chart;
        let (a, b) = (&chart.transitions[a], &chart.transitions[b]);
        let exits = |one: &Transition, other: &Transition| {
            one.reach.is_some_and(|region| chart.region_contains(region, other.source))
        };
        let common = chart.ancestry(a.source).cartesian_product(chart.ancestry(b.source).collect_vec());
        let mut siblings = common.filter(|&(x, y)| chart.vertices[x].region == chart.vertices[y].region);
        let are_orthogonal = siblings.next().is_none_or(|(x, y)| x == y && x != a.source && y != b.source);
        are_orthogonal && !exits(a, b) && !exits(b, a)
    }

    fn clash(&self, a: &Footprint, b: &Footprint) -> Option<String> {
        let name = |slot: &Slot| self.chart.attribute_in(*slot).map(|attribute| &attribute.name);
        let both_assign = a.assigns.intersection(&b.assigns).find_map(name).map(|name| format!("both assign `{name}`"));
        let read_and_assigned = a.assigns.intersection(&b.reads).chain(b.assigns.intersection(&a.reads)).find_map(name);
        let receiver = a.receivers.intersection(&b.receivers).next().map(|&party| self.system.party_name(party));
        both_assign
            .or(read_and_assigned.map(|name| format!("one reads `{name}` and the other assigns it")))
            .or(receiver.map(|name| format!("both send to `{name}`")))
    }

    fn of_actions(&self, actions: impl IntoIterator<Item = ActionId>) -> Footprint {
        let mut footprint = Footprint::default();
        for action in actions {
            Statement::walk(&self.system.objects[self.object].actions[action], &mut |statement| {
                let read = statement.expressions().iter().flat_map(Expr::slots_read);
                footprint.reads.extend(read.filter(|&(object, _)| object == self.object).map(|(_, slot)| slot));
                match statement {
                    Statement::Send { receivers, .. } => footprint.receivers.extend(receivers),
                    Statement::Assign { slot, .. } => footprint.assigns.extend([*slot]),
                    Statement::If { .. } => {}
                }
            });
        }
        footprint
    }

    fn of_exit(&self, region: RegionId) -> Footprint {
        let inside = self.chart.vertices.indices().filter(|&vertex| self.chart.region_contains(region, vertex));
        self.of_actions(inside.filter_map(|vertex| self.chart.vertices[vertex].exit))
    }

    fn of_default_entry(&self, region: RegionId) -> Footprint {
        let initial =
            self.chart.regions[region].initial.iter().flat_map(|&initial| &self.chart.vertices[initial].outgoing);
        self.of_actions(self.actions_from(initial.copied().collect()))
    }

    fn of_transition(&self, id: TransitionId) -> Footprint {
        let (chart, transition) = (self.chart, &self.chart.transitions[id]);
        let is_exited = |&vertex: &VertexId| {
            let is_related = chart.ancestry(transition.source).contains(&vertex)
                || chart.strictly_contains(transition.source, vertex);
            is_related && transition.reach.is_some_and(|region| chart.region_contains(region, vertex))
        };
        let exits = chart.vertices.indices().filter(is_exited).filter_map(|vertex| chart.vertices[vertex].exit);
        self.of_actions(exits.chain(self.actions_from(vec![id])))
    }

    /// The effects and entry actions that these transitions may lead to.
    fn actions_from(&self, mut open: Vec<TransitionId>) -> Vec<ActionId> {
        let chart = self.chart;
        let (mut actions, mut seen) = (Vec::new(), BTreeSet::new());
        while let Some(id) = open.pop() {
            let transition = &chart.transitions[id];
            actions.extend(transition.effect);
            let Some(scope) = transition.scope.filter(|_| seen.insert(id)) else { continue };
            for vertex in chart.ancestry(transition.target).take_while(|&vertex| chart.region_contains(scope, vertex)) {
                let by_default = chart.vertices[vertex]
                    .regions
                    .iter()
                    .filter(|&&region| !chart.region_contains(region, transition.target));
                let pseudostates = by_default
                    .filter_map(|&region| chart.regions[region].initial)
                    .chain(Some(vertex).filter(|&vertex| !chart.vertices[vertex].kind.is_state()));
                open.extend(pseudostates.flat_map(|pseudostate| &chart.vertices[pseudostate].outgoing));
                actions.extend(&chart.vertices[vertex].entry);
            }
        }
        actions
    }
}
