//! The limits of an analysis, with Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::Args;
use xumlc::{Limits, Options};

use super::status::Status;

/// What a shell reports for a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Budget {
    /// [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Give up beyond this many stored states
    #[arg(long, value_name = "N")]
    max_states: Option<u64>,
    /// Give up beyond this much memory, such as 512MiB or 8G [default: three quarters of what is free]
    #[arg(long, value_name = "SIZE")]
    memory: Option<bytesize::ByteSize>,
    /// Give up after this long, such as 30s or 5min
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Duration>,
}

/// A bare number is in seconds.
fn parse_duration(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text).map_err(|error| error.to_string()),
    }
}

impl Budget {
    /// Runs an analysis within these limits, and shows its progress on a terminal.
    ///
    /// The options own the progress line, so they end here: it is then cleared before any result is printed.
    pub fn run<T>(self, mut options: Options, analyse: impl FnOnce(&Options) -> T) -> T {
        options.limits = self.limits();
        stop_on_ctrl_c(Arc::clone(&options.limits.interrupt));
        let status = Arc::new(Status::new());
        let listener = Arc::clone(&status);
        options.limits.progress = Some(Arc::new(move |progress| status.show(progress)));
        options.on_verdict = Some(Arc::new(move |verdict| listener.announce(verdict)));
        analyse(&options)
    }

    fn limits(self) -> Limits {
        let mut limits = Limits::default();
        limits.threads = self.threads.map(usize::from);
        limits.max_states = self.max_states;
        limits.memory = self.memory.map(|size| size.as_u64());
        limits.deadline = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        limits
    }
}

/// The first Ctrl-C asks for the result so far, and the second ends the process.
fn stop_on_ctrl_c(interrupt: Arc<AtomicBool>) {
    let handler = move || {
        let was_asked_before = interrupt.swap(true, Ordering::Relaxed);
        if was_asked_before {
            std::process::exit(INTERRUPTED);
        }
    };
    // Without a handler, Ctrl-C still ends the process; it only gives no partial result.
    ctrlc::set_handler(handler).ok();
}
