//! What was not read, and how much that matters. The answer depends on which classes have state machines.

use hashbrown::HashSet;
use index_vec::{IndexVec, index_vec};

use super::{Reader, Result};
use crate::source::Diagnostic;
use crate::uml::{ClassId, Impact, Model};
use crate::xmi::input::Element;
use crate::xmi::kinds;

/// Something about a class that could not be read.
pub(super) struct Gap<'a> {
    class: ClassId,
    element: Element<'a>,
    kind: GapKind,
}

pub(super) enum GapKind {
    Superclass(Diagnostic),
    Role(Diagnostic),
    /// A classifier behaviour that is no state machine.
    Behaviour,
    /// A reception with a method.
    Method,
    /// Actions that depend on it fail to resolve, or the project file supplies it.
    Simplified(&'static str),
    Skipped(&'static str),
}

impl<'a> Reader<'a> {
    pub(super) fn gap(&mut self, class: ClassId, element: Element<'a>, kind: GapKind) {
        self.gaps.push(Gap { class, element, kind });
    }

    pub(super) fn note_omissions(&mut self) -> Result<()> {
        let involved = involved_classes(&self.model);
        let mut noted = std::mem::take(&mut self.definitions);
        for gap in std::mem::take(&mut self.gaps) {
            noted.insert(gap.element);
            let is_involved = involved[gap.class];
            self.note_gap(gap, is_involved)?;
        }
        let has_objects = self.model.instances.iter().any(|instance| involved[instance.class]);
        for link in std::mem::take(&mut self.unread_links) {
            let impact = if has_objects { Impact::BehaviourSkipped } else { Impact::None };
            self.note(impact, link, "the link does not give an association end and an object twice, and is not read");
        }
        for element in std::mem::take(&mut self.survey.unread).into_iter().filter(|found| !noted.contains(found)) {
            self.note_unread(element, &involved);
        }
        self.note_stray_states();
        Ok(())
    }

    fn note_gap(&mut self, Gap { element, kind, .. }: Gap<'a>, is_involved: bool) -> Result<()> {
        let has_machines = !self.model.machines.is_empty();
        let only_if = |matters: bool, impact| if matters { impact } else { Impact::None };
        let (impact, message) = match kind {
            GapKind::Superclass(problem) | GapKind::Role(problem) if is_involved => return Err(problem),
            // The missing class may have had a state machine.
            GapKind::Superclass(problem) if element.document.tool.exports_fragments() => {
                (Impact::Interpreted, problem.message())
            }
            GapKind::Superclass(problem) => (Impact::BehaviourSkipped, problem.message()),
            GapKind::Role(problem) => (Impact::None, problem.message()),
            GapKind::Behaviour => {
                let acts = element.kind() != "Interaction" && super::behaviours::has_content(element);
                let sends = element.value("body").is_some()
                    || element
                        .descendants()
                        .any(|node| ["Send", "Broadcast", "Call"].iter().any(|verb| node.kind().starts_with(verb)));
                let impact = if is_involved || sends { Impact::BehaviourSkipped } else { Impact::Interpreted };
                (
                    only_if(acts && has_machines, impact),
                    "it is the behaviour of a class, but only state machines run".into(),
                )
            }
            GapKind::Method => (only_if(is_involved, Impact::BehaviourSkipped), "its method is not run".into()),
            GapKind::Simplified(message) => (only_if(is_involved, Impact::Interpreted), message.into()),
            GapKind::Skipped(message) => (only_if(is_involved, Impact::BehaviourSkipped), message.into()),
        };
        self.note(impact, element, message);
        Ok(())
    }

    fn note_unread(&mut self, element: Element<'a>, involved: &IndexVec<ClassId, bool>) {
        let owner = element.local_target("context").or_else(|| element.parent());
        let is_involved = owner.and_then(|owner| self.classes.get(&owner)).is_some_and(|&class| involved[class]);
        let impact = if is_involved { Impact::Interpreted } else { Impact::None };
        let (impact, message) = match element.kind() {
            "Port" => (Impact::None, "ports are not read; signals go to objects"),
            "Connector" => (impact, "connectors are not read; links come from instances or the project file"),
            "Constraint" => (Impact::None, "constraints are not checked; state it as a property"),
            "Interaction" if self.read_interaction(element) => {
                (Impact::None, "it causes no behaviour; `xumlc scenarios` checks it")
            }
            "Interaction" => (Impact::None, "it has no message, so it is not read"),
            _ if element.reference("specification").is_some() => (Impact::None, "methods of operations are not run"),
            _ => (impact, "it is not run, because only state machines are"),
        };
        self.note(impact, element, message);
    }

    /// With no transition, such a state cannot be reached; with one, reading the transition has failed already.
    fn note_stray_states(&mut self) {
        let vertices = std::mem::take(&mut self.survey.vertices);
        let is_stray = |vertex: &Element<'a>| {
            kinds::is_state(vertex.kind())
                && vertex.role() != "top"
                && self.places.get(*vertex).is_none()
                && !self.built_regions.contains(vertex)
        };
        let strays: Vec<_> = vertices.into_iter().filter(is_stray).collect();
        for state in strays {
            let impact = if state.machine().is_some() { Impact::BehaviourSkipped } else { Impact::Interpreted };
            self.note(impact, state, "it is in no region of a state machine, and is not read");
        }
    }
}

/// The classes that have or inherit a state machine, their neighbours by a role, and the superclasses of all those.
fn involved_classes(model: &Model) -> IndexVec<ClassId, bool> {
    let mut subclasses = index_vec![Vec::new(); model.classes.len()];
    for (id, class) in model.classes.iter_enumerated() {
        for &superclass in &class.superclasses {
            subclasses[superclass].push(id);
        }
    }
    let down = |class: ClassId| subclasses[class].as_slice();
    let up = |class: ClassId| model.classes[class].superclasses.as_slice();
    let owners = model.classes.indices().filter(|&class| !model.classes[class].machines.is_empty());
    let active = closure(closure(owners.collect(), down), up);
    let mut related = active.clone();
    for (id, class) in model.classes.iter_enumerated() {
        for target in class.roles.iter().map(|&role| model.roles[role].target) {
            if active.contains(&id) || active.contains(&target) {
                related.extend([id, target]);
            }
        }
    }
    let involved = closure(related, up);
    model.classes.indices().map(|class| involved.contains(&class)).collect()
}

fn closure<'m>(mut classes: HashSet<ClassId>, next: impl Fn(ClassId) -> &'m [ClassId]) -> HashSet<ClassId> {
    let mut unvisited: Vec<_> = classes.iter().copied().collect();
    while let Some(class) = unvisited.pop() {
        unvisited.extend(next(class).iter().filter(|&&other| classes.insert(other)));
    }
    classes
}
