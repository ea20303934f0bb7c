//! Options and calls that make no sense.

use crate::source::Problem;

#[derive(Debug, thiserror::Error)]
pub(super) enum UsageError {
    #[error("{0}")]
    UnknownRtc(String),
    #[error("the pool bound must be between 1 and 64")]
    PoolBound,
    #[error("unknown {what} `{name}`")]
    NotInProject {
        what: &'static str,
        name: String,
        suggestion: Option<String>,
    },
    #[error("constant `{0}` needs exactly one value here")]
    Sweep(String),
    #[error("this takes one run-to-completion assumption")]
    SeveralRtcs,
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, std::io::Error),
    #[error("the confidence must be at least 0.5 and below 1")]
    Confidence,
    #[error("the requirement {0} is no probability")]
    Requirement(f64),
    #[error("more than {0} constants are intervals")]
    TooManyIntervals(usize),
    #[error("there is no end to all scenarios")]
    NoMaxSteps,
    #[error("there is no step {0}")]
    NoSuchStep(usize),
    #[error("the induction engine counts no states")]
    NothingCounted,
    #[error("only the induction engine gives a certificate")]
    NoCertificate,
}

impl Problem for UsageError {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Self::UnknownRtc(_) | Self::SeveralRtcs => {
                "write, for example, --rtc atomic+global".into()
            }
            Self::PoolBound => "a pool holds at most 64 events".into(),
            Self::NotInProject {
                what, suggestion, ..
            } => suggestion
                .clone()
                .unwrap_or_else(|| format!("add a [[{what}]] to the project file")),
            Self::Sweep(_) => "only `simulate` and `solve` sweep over lists".into(),
            Self::Confidence => "write, for example, --confidence 0.99".into(),
            Self::Requirement(_) => "give a number from 0 to 1, as 0.05 for 5%".into(),
            Self::TooManyIntervals(_) => {
                "every combination of their ends is tried, so fix some with --set".into()
            }
            Self::NothingCounted => "use it with `check`, or choose another --engine".into(),
            Self::NoCertificate => "leave out --engine, or --certificate".into(),
            Self::NoMaxSteps => "give --max-steps with --all".into(),
            Self::Unreadable(..) => "check the path".into(),
            Self::NoSuchStep(_) => "take one of the steps listed".into(),
        })
    }
}
