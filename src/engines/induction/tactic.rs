//! How each round of a proof goes about it. The first are cheap, and the later ones are more general.

use itertools::Itertools;

use super::patterns::Reach;
use crate::system::System;

/// The counterexamples that the first round may deal with. The allowance doubles with each round.
const FIRST_PATIENCE: u64 = 500;
/// Unless some class has this many objects, patterns seldom carry over, and plain facts do better.
const REGULAR: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Tactic {
    pub uses_patterns: bool,
    pub reach: Reach,
    /// Whether a counterexample that fits no pattern gives a lemma of plain facts. Otherwise its aim is
    /// given up.
    pub uses_facts: bool,
    /// Whether the round ends as soon as an obligation is given up or the patterns collapse, since more
    /// samples may well help.
    pub is_hasty: bool,
    /// The most counterexamples to deal with.
    pub patience: u64,
}

impl Tactic {
    /// Rounds are counted from 0.
    pub fn of_round(system: &System, round: u32) -> Self {
        let classes = system.objects.iter().map(|object| &object.chart.name);
        let is_regular = classes.counts().into_values().any(|count| count >= REGULAR);
        let uses_facts = round % 2 == 1 && (round >= 3 || !is_regular);
        let is_wide = round >= 2 && !uses_facts;
        let is_long = round % 4 == 2;
        Self {
            uses_patterns: is_regular || !uses_facts,
            reach: Reach {
                hops: if is_wide && !is_long { 2 } else { 1 },
                traits: if is_long { 4 } else { 3 },
                singles_out: round >= 2,
                relates_partners: is_wide,
            },
            uses_facts,
            is_hasty: round < 2 && !uses_facts,
            patience: match (is_regular, uses_facts) {
                (true, _) => FIRST_PATIENCE,
                (false, true) => FIRST_PATIENCE * 4,
                (false, false) => FIRST_PATIENCE / 5,
            } << round.min(40),
        }
    }
}
