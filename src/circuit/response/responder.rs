//! Puts the circuit of a response together.

use std::collections::BTreeSet;

use super::cuts::any_cut;
use super::record::{Process, Record};
use super::tables::Tables;
use super::waves::{Allowance, Origin, run_waves};
use crate::circuit::gates::{Circuit, Lit};
use crate::circuit::layout::Layout;
use crate::circuit::state::SymbolicState;
use crate::semantics::{Assumption, POOL_CAPACITY};
use crate::system::System;
use crate::transition_system::TransitionSystem;

/// If its three conditions are false for all inputs, `next` covers the end of every real response, and
/// `midway` every committed state on the way. No step of it then fails or overflows a pool.
pub(crate) struct Response<'a> {
    pub next: SymbolicState<'a>,
    pub midway: SymbolicState<'a>,
    /// Unless this holds, the stimulus is discarded. Then `next` and `midway` are the state before, the
    /// response is finished, and its order cannot matter.
    pub is_active: Lit,
    pub is_unfinished: Lit,
    pub order_matters: Lit,
    pub fails: Lit,
}

pub(crate) struct Responder<'a> {
    tables: Tables<'a>,
    layout: &'a Layout,
}

impl<'a> Responder<'a> {
    /// The highest `depth` that `respond` takes.
    pub const MAX_DEPTH: usize = 10;

    /// Whether responses cover the runs of this system. They know no bound and no deferral, and find no
    /// deadlock, of which a system with inputs has none.
    pub fn suits(system: &System, assumption: Assumption) -> bool {
        assumption.rtc.is_global()
            && assumption.pool_bound.is_none()
            && system.charts.iter().all(|chart| chart.deferring.is_empty())
            && system
                .objects
                .iter()
                .any(|object| !object.inputs.is_empty())
    }

    /// `model` is the system under `atomic+global`, whether or not the runs to cover have atomic steps.
    pub fn new(
        system: &'a System,
        model: &'a TransitionSystem<'a>,
        layout: &'a Layout,
        is_atomic: bool,
    ) -> Self {
        Self {
            tables: Tables::new(system, model, is_atomic),
            layout,
        }
    }

    /// A greater `depth`, counted from 0, gives a larger circuit that finishes longer responses.
    pub fn respond(&'a self, circuit: &mut Circuit, origin: Origin, depth: usize) -> Response<'a> {
        let tables = &self.tables;
        // An object takes one event in a wave, so with no more waves than this, none overflows its pool.
        let allowance = Allowance {
            waves: (8 + 6 * depth).min(POOL_CAPACITY),
            patience: depth * (depth + 1) / 2,
        };
        let before = SymbolicState::current(self.layout, tables.model);
        let mut record = run_waves(circuit, tables, before, origin, allowance);
        let cut = any_cut(circuit, tables, &record);

        let mut failures = vec![record.fails];
        let mut dependent_monitors = BTreeSet::new();
        for turn in record.waves.iter().flatten() {
            if let Process::Object(object) = turn.process {
                dependent_monitors.extend(
                    tables.system.objects[object]
                        .dependent_monitors
                        .iter()
                        .copied(),
                );
            }
        }
        for monitor in dependent_monitors {
            failures.push(
                !cut.state
                    .condition(circuit, &tables.model.change_conditions[monitor].is_defined),
            );
        }
        Response {
            is_active: is_active(circuit, &record, origin),
            next: record.states.swap_remove(record.waves.len()),
            midway: cut.state,
            is_unfinished: record.is_unfinished,
            order_matters: cut.order_matters,
            fails: circuit.any(failures),
        }
    }
}

/// That the first wave changes or sends anything. If not, no other follows.
fn is_active(circuit: &mut Circuit, record: &Record, origin: Origin) -> Lit {
    let mut ways = vec![Lit::constant(matches!(origin, Origin::Start(_)))];
    for turn in record.waves.iter().take(1).flatten() {
        if let Process::TraceMonitor(_) = turn.process {
            ways.push(turn.is_active);
        }
        for candidate in &turn.candidates {
            let reaction = candidate.reaction;
            if !reaction.assignments.is_empty() || !reaction.rule.record.sends.is_empty() {
                ways.push(candidate.fires);
            }
        }
    }
    circuit.any(ways)
}
