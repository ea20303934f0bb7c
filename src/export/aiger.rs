//! The system as a sequential circuit, for hardware model checkers such as ABC.

use super::ground::Ground;
use crate::circuit::{Aiger, Grain, Layout, Sequential};
use crate::transition_system::TransitionSystem;

/// The ASCII form and the binary one. Each pool has as many places as `pool_sizes` says.
pub(crate) fn aiger(ground: &Ground, pool_sizes: &[usize]) -> (String, Vec<u8>) {
    let Ground {
        system, assumption, ..
    } = *ground;
    let properties = &ground.properties;
    let model = TransitionSystem::new(system, &ground.table, assumption, properties, pool_sizes);
    let layout = Layout::new(system, &model, Grain::Steps);
    let whole = Sequential::of_steps(system, &model, &layout, properties);
    let aiger = Aiger::new(&whole);
    let comment = format!(
        "{}\nEach clock cycle is one step. All is well if no output can ever be 1.",
        ground.header().lines().join("\n")
    );
    (aiger.ascii(&comment), aiger.binary(&comment))
}
