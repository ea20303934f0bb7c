//! Monte Carlo estimates. Each run has its own random stream and tallies merge in a fixed order, so threads change nothing.

mod observe;
mod pilot;
mod simulator;
mod statistics;
mod summary;
mod ticks;

use std::sync::OnceLock;

use super::{Evaluation, Precision, TIMED, Timers};
use crate::search::{Watch, share_out};
use crate::semantics::cached::Catalog;
use crate::source::Diagnostic;
use crate::system::{Measure, Question, System};
use observe::{Experiment, Tally};
use simulator::{Abort, Simulator, Stage};

#[derive(Clone, Copy)]
pub(crate) struct SimulationSettings {
    pub runs: Option<u64>,
    pub seed: u64,
    pub precision: Option<Precision>,
    pub confidence: f64,
}

/// How far the runs are multiplied to settle a requirement, when their number is not given.
const PATIENCE: u64 = 256;
const CHUNKS_AT_ONCE: u64 = 512;

pub(crate) fn simulate(
    system: &System,
    measure: &Measure,
    settings: SimulationSettings,
    watch: &Watch,
) -> Result<Evaluation, Diagnostic> {
    let catalog = Catalog::new(system, TIMED);
    let stage = Stage::new(&catalog, Timers::new(system)?, &measure.question, watch)?;
    let mut simulators: Vec<_> =
        (0..watch.threads).map(|_| Simulator::new(&stage, measure.question.condition())).collect();
    let experiment = match Experiment::new(&measure.question, &mut simulators[0], settings.seed) {
        Ok(experiment) => experiment,
        Err(Abort::Error(error)) => return Err(error),
        Err(Abort::Stopped(stop)) => {
            return Ok(Evaluation::unknown(&measure.name, format!("it stopped before the first run, because {stop}")));
        }
    };
    let is_brief = matches!(measure.question, Question::Reach { .. } | Question::LongestGap { .. });
    let (default_runs, chunk) = if is_brief { (10_000, 50) } else { (100, 2) };
    let (mut tally, mut goal) = (Tally::new(system), settings.runs.unwrap_or(default_runs));
    let is_sequential =
        settings.runs.is_none() && (settings.precision.is_some() || measure.at_least.or(measure.at_most).is_some());
    let mut risk = 1.0 - settings.confidence;
    loop {
        while tally.runs < goal && watch.stop().is_none() {
            let runs = tally.runs..goal.min(tally.runs + chunk * CHUNKS_AT_ONCE);
            perform(&experiment, &mut simulators, settings.seed, runs, chunk, &mut tally)?;
        }
        let mut evaluation = summary::summarise(system, measure, &experiment, &tally, 1.0 - settings.confidence);
        // Each look at the data may settle the requirement, so each gets half of the risk that is left.
        risk /= if is_sequential { 2.0 } else { 1.0 };
        evaluation.certain = summary::summarise(system, measure, &experiment, &tally, risk).certain;
        let half_width = (evaluation.main.high - evaluation.main.low) / 2.0;
        let is_precise =
            settings.precision.is_none_or(|precision| half_width <= precision.tolerance(evaluation.main.value));
        let [low, high] = evaluation.certain;
        let is_undecided = measure.at_least.iter().chain(&measure.at_most).any(|bound| (low..=high).contains(bound));
        if let Some(stop) = watch.stop().filter(|_| tally.runs < goal) {
            evaluation.stopped(stop);
        } else if is_sequential
            && (!is_precise || (is_undecided && !evaluation.is_approximate && goal < default_runs * PATIENCE))
        {
            goal *= 2;
            continue;
        } else if !is_precise {
            evaluation.is_complete = false;
            evaluation.notes.push("--runs is too few for --precision".into());
        }
        return Ok(evaluation);
    }
}

/// Adds whole chunks to the tally, in order, up to the first that was interrupted.
fn perform(
    experiment: &Experiment,
    simulators: &mut [Simulator],
    seed: u64,
    runs: std::ops::Range<u64>,
    chunk: u64,
    tally: &mut Tally,
) -> Result<(), Diagnostic> {
    let results: Vec<OnceLock<Result<Tally, Abort>>> =
        runs.clone().step_by(chunk as usize).map(|_| OnceLock::new()).collect();
    share_out(simulators, results.len(), |simulator, jobs| {
        for job in jobs {
            let first = runs.start + job as u64 * chunk;
            let mut own = Tally::new(simulator.stage.system);
            let done = (first..runs.end.min(first + chunk))
                .try_for_each(|run| experiment.run(simulator, [seed, run], &mut own));
            simulator.stage.watch.count(own.runs);
            if results[job].get_or_init(|| done.map(|()| own)).is_err() {
                break;
            }
        }
    });
    for result in results {
        match result.into_inner() {
            Some(Ok(own)) => tally.merge(&own),
            Some(Err(Abort::Error(error))) => return Err(error),
            Some(Err(Abort::Stopped(_))) | None => break,
        }
    }
    Ok(())
}
