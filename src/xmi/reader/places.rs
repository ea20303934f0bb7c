//! Which vertex each element became.

use crate::uml::{MachineId, VertexId};
use crate::xmi::input::Element;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub machine: MachineId,
    pub vertex: VertexId,
    /// The first vertex after those inside it.
    pub end: VertexId,
}

impl Place {
    /// Both must be in the same machine.
    pub fn contains(self, inner: Self) -> bool {
        self.vertex < inner.vertex && inner.vertex < self.end
    }
}

/// A table in file order. Transitions mostly join nearby vertices, so it misses the cache far less than a hash map.
#[derive(Default)]
pub(super) struct Places(Vec<Option<Place>>);

impl Places {
    pub fn get(&self, element: Element) -> Option<Place> {
        *self.0.get(element.serial())?
    }

    /// Gives the place that the element had before.
    pub fn insert(&mut self, element: Element, place: Place) -> Option<Place> {
        if self.0.len() <= element.serial() {
            self.0.resize(element.serial() + 1, None);
        }
        self.0[element.serial()].replace(place)
    }
}
