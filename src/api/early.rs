//! Verdicts that are known before a check ends.

use std::fmt;

use crate::report::printable;
use crate::semantics::Rtc;
use crate::verdict::Outcome;

/// A verdict that the report will have too. Only the report has its trace or its caveats.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EarlyVerdict {
    /// The name of the property.
    pub property: String,
    /// The assumption that it is about.
    pub rtc: Rtc,
    /// Never [`Outcome::Inconclusive`].
    pub outcome: Outcome,
}

impl fmt::Display for EarlyVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.outcome {
            Outcome::Holds => "holds",
            Outcome::Violated => "is violated",
            Outcome::Inconclusive => "is open",
        };
        let (property, rtc) = (printable(&self.property), self.rtc.name());
        write!(f, "{property} {verb} under {rtc}")
    }
}
