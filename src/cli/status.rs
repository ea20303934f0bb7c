//! What is shown on standard error while an analysis runs.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use xumlc::{EarlyVerdict, Progress};

use super::output::remark;

/// An analysis that is over sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);
/// Nor does one that is over sooner than this announce its verdicts, since they follow at once.
const VERDICT_DELAY: Duration = Duration::from_secs(1);

pub struct Status {
    bar: ProgressBar,
    /// The verdicts that have not been shown yet.
    verdicts: Mutex<Vec<EarlyVerdict>>,
}

impl Status {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4}  {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
        bar.set_style(style);
        Self {
            bar,
            verdicts: Mutex::default(),
        }
    }

    /// It is shown with the next progress, so only if the analysis goes on.
    pub fn announce(&self, verdict: EarlyVerdict) {
        let mut verdicts = self.verdicts.lock().unwrap_or_else(PoisonError::into_inner);
        verdicts.push(verdict);
    }

    pub fn show(&self, progress: Progress) {
        if self.bar.elapsed() > PROGRESS_DELAY {
            let done = HumanCount(progress.done);
            let memory = HumanBytes(progress.memory);
            let message = format!("{done} {}, {memory}", progress.unit);
            self.bar.set_message(message);
        }
        if self.bar.elapsed() > VERDICT_DELAY {
            let mut verdicts = self.verdicts.lock().unwrap_or_else(PoisonError::into_inner);
            for verdict in verdicts.drain(..) {
                self.bar
                    .suspend(|| remark(format_args!("so far: {verdict}")));
            }
        }
    }
}
