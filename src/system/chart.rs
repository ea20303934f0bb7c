//! A flattened class: all its machines side by side, with submachines written out.

use std::ops::Range;

use hashbrown::HashMap;
use index_vec::{IndexVec, define_index_type};

use super::{SignalKindId, Type};
use crate::source::Span;
use crate::uml::{self, Text};

define_index_type! { pub(crate) struct RegionId = u32; }
define_index_type! { pub(crate) struct VertexId = u32; }
define_index_type! { pub(crate) struct TransitionId = u32; }
define_index_type! { pub(crate) struct ActionId = u32; }
define_index_type! { pub(crate) struct ConditionId = u32; }
define_index_type! { pub(crate) struct TimerId = u32; }
define_index_type! {
    /// One integer of an object's local state.
    pub(crate) struct Slot = u32;
}

/// The value of a region's slot, or of a memory, that holds no state.
pub(crate) const INACTIVE: i32 = 0;

#[derive(Debug, Default)]
pub(crate) struct Chart {
    pub name: String,
    /// The class and its superclasses, in model order.
    pub lineage: Vec<uml::ClassId>,
    pub attributes: Vec<Attribute>,
    pub top_regions: Vec<RegionId>,
    pub regions: IndexVec<RegionId, Region>,
    pub vertices: IndexVec<VertexId, Vertex>,
    /// In the model order of their sources, and in file order within one source.
    pub transitions: IndexVec<TransitionId, Transition>,
    pub actions: IndexVec<ActionId, Action>,
    pub conditions: IndexVec<ConditionId, Condition>,
    pub timers: IndexVec<TimerId, Timer>,
    pub slots: IndexVec<Slot, SlotKind>,
    pub by_signal: HashMap<SignalKindId, Vec<TransitionId>>,
    pub on_any_signal: Vec<TransitionId>,
    /// The states that have a slot for a pending completion.
    pub completing: Vec<VertexId>,
    pub deferring: Vec<VertexId>,
    pub can_terminate: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SlotKind {
    /// The code of the region's active state.
    Region(RegionId),
    /// What the history of `owner` remembers of `of`, which is `owner` itself or a region below it.
    Memory {
        owner: RegionId,
        of: RegionId,
    },
    Pending(VertexId),
    /// An index into `Chart::attributes`.
    Attribute(usize),
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: String,
    pub data_type: Type,
    pub low: i32,
    pub high: i32,
    pub slot: Slot,
}

#[derive(Debug)]
pub(crate) struct Region {
    pub name: String,
    /// For a top region, the names of its machine and of the class that owns that.
    pub qualifiers: Vec<String>,
    pub parent: Option<VertexId>,
    pub depth: usize,
    pub vertices: Vec<VertexId>,
    /// The state with code `n` is at `n - 1`.
    pub states: Vec<VertexId>,
    pub initial: Option<VertexId>,
    pub slot: Slot,
    /// Empty without a history pseudostate; otherwise this region comes first.
    pub memory: Vec<(RegionId, Slot)>,
    /// Whether exiting it does nothing but clear slots, whatever is active in it.
    pub exits_silently: bool,
    /// The `order` of the vertices in it, at any depth.
    pub extent: Range<usize>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Vertex {
    pub name: String,
    /// Its path, unique in the chart.
    pub label: String,
    pub kind: VertexKind,
    /// For an entry or exit point, the region of its state.
    pub region: RegionId,
    /// Its place in model order.
    pub order: usize,
    /// What its region's slot holds while it is active.
    pub code: i32,
    pub regions: Vec<RegionId>,
    pub connection_points: Vec<VertexId>,
    /// The entry action and then the do-activity.
    pub entry: Vec<ActionId>,
    pub exit: Option<ActionId>,
    pub deferred: Vec<SignalKindId>,
    pub pending: Option<Slot>,
    pub outgoing: Vec<TransitionId>,
    pub incoming: Vec<TransitionId>,
    /// Whether its incoming transitions fire only together.
    pub joins: bool,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum VertexKind {
    State,
    Final,
    Initial,
    Choice,
    Junction,
    Fork,
    Join,
    History { deep: bool },
    EntryPoint(VertexId),
    ExitPoint(VertexId),
    Terminate,
}

impl VertexKind {
    pub fn is_state(self) -> bool {
        matches!(self, Self::State | Self::Final)
    }

    /// Whether a transition passes through it with no decision that waits for the effects before it.
    pub fn is_passage(self) -> bool {
        matches!(self, Self::Junction | Self::Join | Self::EntryPoint(_) | Self::ExitPoint(_))
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::State => "state",
            Self::Final => "final",
            Self::Initial => "initial",
            Self::Choice => "choice",
            Self::Junction => "junction",
            Self::Fork => "fork",
            Self::Join => "join",
            Self::History { deep: false } => "history",
            Self::History { deep: true } => "deep_history",
            Self::EntryPoint(_) => "entry_point",
            Self::ExitPoint(_) => "exit_point",
            Self::Terminate => "terminate",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Transition {
    /// Its ends and triggers, as in `idle -> active on reserve`; unique in the chart.
    pub label: String,
    /// Its triggers, as a diagram shows them.
    pub trigger_text: String,
    pub name: String,
    pub xmi_id: String,
    pub source: VertexId,
    pub target: VertexId,
    pub kind: uml::TransitionKind,
    /// The region whose active state it exits, and from which it enters. An internal transition has none.
    pub scope: Option<RegionId>,
    /// The outermost scope of it and of all that may follow it through pseudostates.
    pub reach: Option<RegionId>,
    pub triggers: Vec<Trigger>,
    pub guard: Option<Text>,
    pub effect: Option<ActionId>,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    Completion,
    /// Its composite source was entered. Like a completion, that is handled before any event.
    Entry,
    Signal(SignalKindId),
    AnySignal,
    Change(ConditionId),
    Timer(TimerId),
}

impl Transition {
    /// Whether it is tried when its source has a pending completion.
    pub fn is_triggerless(&self) -> bool {
        self.triggers.iter().any(|trigger| matches!(trigger, Trigger::Completion | Trigger::Entry))
    }
}

#[derive(Debug)]
pub(crate) struct Action {
    pub text: Text,
    pub site: ActionSite,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum ActionSite {
    Entry(VertexId),
    Do(VertexId),
    Exit(VertexId),
    Effect(TransitionId),
}

impl ActionSite {
    /// The state, and UML's word for when the action runs.
    pub fn of_state(self) -> Option<(VertexId, &'static str)> {
        match self {
            Self::Entry(state) => Some((state, "entry")),
            Self::Do(state) => Some((state, "do")),
            Self::Exit(state) => Some((state, "exit")),
            Self::Effect(_) => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Condition {
    /// On one line, for display.
    pub wording: String,
    /// `None` stands for "the guards of the first of `transitions` hold".
    pub text: Option<Text>,
    pub transitions: Vec<TransitionId>,
}

#[derive(Debug)]
pub(crate) struct Timer {
    pub transition: TransitionId,
    pub delay: Text,
    pub is_absolute: bool,
}

impl Chart {
    pub fn region_contains(&self, region: RegionId, vertex: VertexId) -> bool {
        self.regions[region].extent.contains(&self.vertices[vertex].order)
    }

    /// The region of `state` that holds `vertex`, at any depth.
    pub fn region_holding(&self, state: VertexId, vertex: VertexId) -> Option<RegionId> {
        self.vertices[state].regions.iter().copied().find(|&region| self.region_contains(region, vertex))
    }

    pub fn strictly_contains(&self, state: VertexId, vertex: VertexId) -> bool {
        self.region_holding(state, vertex).is_some()
    }

    pub fn parent(&self, vertex: VertexId) -> Option<VertexId> {
        self.regions[self.vertices[vertex].region].parent
    }

    /// `vertex` and the states around it, innermost first.
    pub fn ancestry(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        std::iter::successors(Some(vertex), |&vertex| self.parent(vertex))
    }

    /// `region` and the regions around it, innermost first.
    pub fn enclosing_regions(&self, region: RegionId) -> impl Iterator<Item = RegionId> {
        std::iter::successors(Some(region), |&region| Some(self.vertices[self.regions[region].parent?].region))
    }

    /// `region` and the regions below it, in model order.
    pub fn regions_within(&self, region: RegionId) -> Vec<RegionId> {
        let below = self.regions[region].states.iter().flat_map(|&state| &self.vertices[state].regions);
        std::iter::once(region).chain(below.flat_map(|&inner| self.regions_within(inner))).collect()
    }

    pub fn outermost(&self, scopes: impl IntoIterator<Item = Option<RegionId>>) -> Option<RegionId> {
        scopes.into_iter().flatten().min_by_key(|&region| self.regions[region].depth)
    }

    pub fn state_with_code(&self, region: RegionId, code: i32) -> Option<VertexId> {
        self.regions[region].states.get(usize::try_from(code - 1).ok()?).copied()
    }

    pub fn slot_of(&self, state: VertexId) -> Slot {
        self.regions[self.vertices[state].region].slot
    }

    /// All states, in model order.
    pub fn states(&self) -> Vec<VertexId> {
        let mut states: Vec<_> = self.vertices.indices().filter(|&id| self.vertices[id].kind.is_state()).collect();
        states.sort_by_key(|&state| self.vertices[state].order);
        states
    }

    /// The lowest and the highest value of a slot.
    pub fn bounds(&self, slot: Slot) -> (i32, i32) {
        match self.slots[slot] {
            SlotKind::Region(region) | SlotKind::Memory { of: region, .. } => {
                (0, self.regions[region].states.len() as i32)
            }
            SlotKind::Pending(_) => (0, 1),
            SlotKind::Attribute(index) => (self.attributes[index].low, self.attributes[index].high),
        }
    }

    pub fn attribute_in(&self, slot: Slot) -> Option<&Attribute> {
        match self.slots[slot] {
            SlotKind::Attribute(index) => Some(&self.attributes[index]),
            SlotKind::Region(_) | SlotKind::Memory { .. } | SlotKind::Pending(_) => None,
        }
    }

    /// Whether the guards that leave `vertex` are read before the transition into it fires.
    pub fn is_static_branch(&self, vertex: VertexId) -> bool {
        let vertex = &self.vertices[vertex];
        let scopes = || vertex.outgoing.iter().map(|&id| self.transitions[id].scope);
        match vertex.kind {
            VertexKind::Junction | VertexKind::Join | VertexKind::ExitPoint(_) => true,
            VertexKind::EntryPoint(_) => !vertex.outgoing.is_empty() && itertools::Itertools::all_equal(&mut scopes()),
            _ => false,
        }
    }

    pub fn reacts_to_entry(&self, state: VertexId) -> bool {
        self.vertices[state].outgoing.iter().any(|&id| self.transitions[id].triggers.contains(&Trigger::Entry))
    }

    /// The outermost region whose active state a chain of transitions may exit.
    pub fn reach_of(&self, chain: &[TransitionId]) -> Option<RegionId> {
        let scopes = chain.iter().map(|&id| self.transitions[id].scope);
        self.outermost(scopes.chain(chain.last().map(|&last| self.transitions[last].reach)))
    }

    /// As a diagram shows it: `trigger [guard] / effect`.
    pub fn caption(&self, id: TransitionId) -> String {
        let transition = &self.transitions[id];
        let guard = transition.guard.as_ref().map(|guard| format!(" [{}]", guard.body)).unwrap_or_default();
        let effect =
            transition.effect.map(|effect| format!(" / {}", self.actions[effect].text.body)).unwrap_or_default();
        format!("{}{guard}{effect}", transition.trigger_text).trim().into()
    }

    pub fn describe_vertex(&self, vertex: VertexId) -> String {
        let vertex = &self.vertices[vertex];
        let kind = if vertex.kind.is_state() { "state" } else { "pseudostate" };
        format!("{kind} `{}` of `{}`", vertex.label, self.name)
    }

    pub fn describe_transition(&self, transition: TransitionId) -> String {
        format!("transition `{}` of `{}`", self.transitions[transition].label, self.name)
    }

    pub fn describe_action(&self, action: ActionId) -> String {
        match self.actions[action].site {
            ActionSite::Entry(state) => format!("the entry action of {}", self.describe_vertex(state)),
            ActionSite::Do(state) => format!("the do-activity of {}", self.describe_vertex(state)),
            ActionSite::Exit(state) => format!("the exit action of {}", self.describe_vertex(state)),
            ActionSite::Effect(transition) => format!("the effect of {}", self.describe_transition(transition)),
        }
    }

    pub fn describe_region(&self, region: RegionId) -> String {
        let region = &self.regions[region];
        let own = if region.name.is_empty() { "the region".into() } else { format!("region `{}`", region.name) };
        match region.parent {
            Some(state) => format!("{own} of {}", self.describe_vertex(state)),
            None => format!("{own} of state machine `{}`", region.qualifiers.first().unwrap_or(&self.name)),
        }
    }
}
