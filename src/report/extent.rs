//! How far a search got.

use num_bigint::BigUint;
use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::words::{counted, grouped};
use crate::engines::{Extent, Method};
use crate::limits::Stop;
use crate::semantics::Assumption;

/// The keys that the runs of `explore` and `check` share.
#[derive(Serialize)]
pub(super) struct ExtentView {
    #[serde(skip)]
    pub assumption: Assumption,
    pub rtc: &'static str,
    pub pool_bound: Option<u32>,
    pub engine: Method,
    pub complete: bool,
    #[serde(serialize_with = "as_integer")]
    pub states: BigUint,
    #[serde(serialize_with = "as_integer")]
    pub stable_states: BigUint,
    pub depth: Option<usize>,
    pub stopped: Option<Stop>,
}

/// Counts are JSON integers, however large.
fn as_integer<S: Serializer>(count: &BigUint, serializer: S) -> Result<S::Ok, S::Error> {
    let number: serde_json::Number = count.to_string().parse().map_err(S::Error::custom)?;
    number.serialize(serializer)
}

impl ExtentView {
    pub fn new(assumption: Assumption, extent: &Extent) -> Self {
        let count = extent.count.clone().unwrap_or_default();
        Self {
            assumption,
            rtc: assumption.rtc.name(),
            pool_bound: assumption.pool_bound,
            engine: extent.method,
            complete: extent.is_complete(),
            states: count.states,
            stable_states: count.stable_states,
            depth: count.depth,
            stopped: extent.stop,
        }
    }

    /// How far the search got, and why no further.
    pub fn describe(&self) -> String {
        if self.engine == Method::Induction {
            return match self.stopped {
                Some(stop) => format!("the proof by induction stopped, because {stop}"),
                None if self.complete => "all runs were covered by induction".into(),
                None => "some runs were cut short, so induction proves nothing".into(),
            };
        }
        if self.engine == Method::Reduced {
            let states = counted(&self.stable_states, "stable state");
            return match self.stopped {
                Some(stop) => format!("the search stopped after {states}, because {stop}"),
                None if self.complete => format!("all runs were searched, through {states}"),
                None => format!("the search covered {states}, but some runs were cut short"),
            };
        }
        let states = counted(&self.states, "state");
        let depth = match self.depth {
            Some(depth) => format!(", to depth {}", grouped(depth)),
            None => " (symbolically)".into(),
        };
        match self.stopped {
            Some(stop) => format!("the search stopped after {states}{depth}, because {stop}"),
            None if self.complete && self.states == BigUint::from(1_u8) => {
                "its only state was searched".into()
            }
            None if self.complete => format!("all {states} were searched{depth}"),
            None => format!("{states} were searched{depth}, but some runs were cut short"),
        }
    }
}
