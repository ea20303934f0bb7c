mod certificates;
mod circuits;
mod verdicts;

use crate::system::System;

/// A larger class can have tens of thousands of rules, which is too slow for a quick test.
fn has_few_transitions(system: &System) -> bool {
    system
        .charts
        .iter()
        .all(|chart| chart.transitions.len() <= 28)
}
