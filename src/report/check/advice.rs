//! What a user can try when a limit has left a check inconclusive.

use crate::limits::Stop;
use crate::verdict::{Judgement, Outcome};

/// Each is a phrase that follows "Try". The most promising comes first.
pub(super) fn advice(judgement: &Judgement) -> Vec<&'static str> {
    let more = match judgement.extent.stop {
        Some(Stop::Timeout | Stop::Interrupted) => "more time (--timeout)",
        Some(Stop::Memory) => "more memory (--memory)",
        _ => return Vec::new(),
    };
    let count = |wanted| {
        let outcomes = judgement.verdicts.iter().map(|verdict| verdict.outcome);
        outcomes.filter(|&outcome| outcome == wanted).count()
    };
    if count(Outcome::Inconclusive) == 0 && judgement.findings_outcome() != Outcome::Inconclusive {
        return Vec::new();
    }
    let mut advice = Vec::new();
    if count(Outcome::Violated) > 0 || !judgement.findings.is_empty() {
        advice
            .push("mending what is violated first, since a flawed system is much harder to prove");
    }
    if !judgement.assumption.rtc.is_global() {
        advice.push("--rtc global, if the platform finishes each response before the next input");
    } else if judgement.assumption.pool_bound.is_some() {
        advice.push("no --pool-bound, so that whole responses can be proved");
    }
    if count(Outcome::Inconclusive) > 1 {
        advice.push("one property at a time (--property)");
    }
    advice.extend([more, "a part of the layout"]);
    advice
}
