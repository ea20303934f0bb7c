//! What a search can come across.

use crate::semantics::{Incident, Sought};
use crate::system::Target;

/// Something that a search reports with a trace. A goal is known by its place among the targets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Discovery {
    /// The goal is reached.
    Goal(usize),
    /// The goal's condition cannot be evaluated.
    Undefined(usize),
    Incident(Incident),
}

impl Discovery {
    /// What the end of its trace must show.
    pub fn sought<'a>(self, targets: &[&'a Target]) -> Sought<'a> {
        match self {
            Self::Goal(goal) => Sought::Target(targets[goal]),
            Self::Undefined(goal) => Sought::Undefined(targets[goal]),
            Self::Incident(incident) => Sought::Incident(incident),
        }
    }

    pub fn incident(self) -> Option<Incident> {
        match self {
            Self::Incident(incident) => Some(incident),
            Self::Goal(_) | Self::Undefined(_) => None,
        }
    }
}
