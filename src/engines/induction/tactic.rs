//! How each round of a proof goes about it. The first are cheap, and the later ones are more general.

use super::patterns::Reach;

/// The counterexamples that the first round may deal with. The allowance doubles with each round.
const FIRST_PATIENCE: u64 = 500;

#[derive(Debug, Clone, Copy)]
pub(super) struct Tactic {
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
    pub fn of_round(round: u32) -> Self {
        let uses_facts = round >= 3 && round % 2 == 1;
        let is_wide = round >= 2 && !uses_facts;
        let is_long = round % 4 == 2;
        Self {
            reach: Reach {
                hops: if is_wide && !is_long { 2 } else { 1 },
                traits: if is_long { 4 } else { 3 },
                singles_out: round >= 2,
                relates_partners: is_wide,
            },
            uses_facts,
            is_hasty: round < 2,
            patience: FIRST_PATIENCE << round.min(40),
        }
    }
}
