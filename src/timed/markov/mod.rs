//! Numerical analysis of the Markov automaton that the step function defines.

mod automaton;
mod control;
mod elimination;
mod long_run;
mod lumping;
mod product;
mod squaring;
mod transient;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Curve, Estimate, Evaluation, PhaseType, Precision, TIMED, Timers};
use crate::search::{Stop, Watch};
use crate::semantics::cached::Catalog;
use crate::source::Diagnostic;
use crate::system::{Expr, Measure, Question, System};
use automaton::Automaton;

/// The relative error that a verdict allows for, from rounded rates and from iteration.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(crate) struct SolveSettings {
    /// The most phases for a delay that has to be approximated.
    pub phases: u32,
    pub precision: Precision,
    pub reduces: bool,
}

enum Abort {
    Stopped(Stop),
    Error(Diagnostic),
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Diagnostic> for Abort {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

pub(crate) fn solve(
    system: &System,
    measure: &Measure,
    settings: SolveSettings,
    watch: &Watch,
) -> Result<Evaluation, Diagnostic> {
    let Some(condition) = measure.question.condition() else {
        return Ok(Evaluation::unknown(
            &measure.name,
            "a gap needs a clock, which a Markov model lacks; use `simulate`".into(),
        ));
    };
    // Timers::new reports a bad delay even in a part that cannot influence the measure.
    Timers::new(system)?;
    let relevant = settings.reduces.then(|| system.restricted(&system.cone_of_influence(condition.objects_read())));
    let work = || evaluate(relevant.as_ref().unwrap_or(system), measure, condition, settings, watch);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(watch.threads).stack_size(256 << 20).build();
    match pool.map_or(Err(Abort::Stopped(Stop::Memory)), |pool| pool.install(work)) {
        Ok(mut evaluation) => {
            let count = |system: &System| system.objects.iter().filter(|object| !object.chart.slots.is_empty()).count();
            evaluation.record("objects_left_out", count(system) - relevant.as_ref().map_or(count(system), count));
            Ok(evaluation)
        }
        Err(Abort::Error(error)) => Err(error),
        Err(Abort::Stopped(stop)) => {
            let hint = "a smaller layout or fewer phases make the model smaller, and `simulate` needs no memory";
            Ok(Evaluation::unknown(
                &measure.name,
                format!("it stopped after {} states, because {stop}; {hint}", watch.count(0)),
            ))
        }
    }
}

fn evaluate(
    system: &System,
    measure: &Measure,
    condition: &Expr,
    settings: SolveSettings,
    watch: &Watch,
) -> Result<Evaluation, Abort> {
    let (catalog, timers) = (Catalog::new(system, TIMED), Timers::new(system)?);
    let delays = timers
        .clocks
        .iter()
        .map(|clock| PhaseType::of(system, clock, settings.phases))
        .collect::<Result<Vec<_>, _>>()?;
    let is_reach = matches!(measure.question, Question::Reach { .. });
    let full =
        product::build(control::Control::new(&catalog, &timers, &delays, condition, is_reach, watch), &delays, watch)?;
    let before = (full.states(), full.transitions());
    let automaton = if settings.reduces { lumping::minimise(full, watch)? } else { full };

    let seconds = |time: &BigRational| time.to_f64().unwrap_or(f64::INFINITY);
    let mut evaluation = match &measure.question {
        Question::Reach { within, .. } => {
            bounded(&automaton, &measure.name, seconds(within), settings.precision, watch)?
        }
        _ if automaton.has_choice() => Evaluation::unknown(
            &measure.name,
            "the model leaves choices that matter to it, so it has no single long-run value; use `simulate`".into(),
        ),
        Question::Availability { horizon, .. } => {
            availability(&automaton, &measure.name, horizon.as_ref().map(seconds), settings.precision, watch)?
        }
        _ => Evaluation::new(Estimate::new(&measure.name, [long_run::averages(&automaton, watch)?.down; 3])),
    };
    evaluation.certain = [evaluation.certain[0] * (1.0 - ROUNDING), evaluation.certain[1] * (1.0 + ROUNDING)];
    for (key, size) in [
        ("states", before.0),
        ("transitions", before.1),
        ("reduced_states", automaton.states()),
        ("reduced_transitions", automaton.transitions()),
    ] {
        evaluation.record(key, size);
    }
    if let approximated @ 1.. = delays.iter().filter(|delay| !delay.is_exact).count() {
        evaluation.is_approximate = true;
        evaluation.notes.push(format!(
            "approximate: {approximated} of the delays are replaced by up to {} exponential phases (--phases), so only `simulate` can judge a requirement",
            settings.phases
        ));
    }
    Ok(evaluation)
}

fn bounded(
    automaton: &Automaton,
    name: &str,
    within: f64,
    precision: Precision,
    watch: &Watch,
) -> Result<Evaluation, Abort> {
    let solution = transient::solve(automaton, within, precision, watch)?;
    let mut evaluation = Evaluation::new(Estimate::new(name, [solution.maximum, solution.minimum, solution.maximum]));
    evaluation.certain = [solution.minimum - solution.error, solution.maximum + solution.error];
    evaluation.record("error_bound", solution.error);
    evaluation.curve = Some(Curve { title: "probability of having reached it", points: solution.curve });
    if solution.error > precision.tolerance(solution.maximum) && solution.maximum > 0.0 {
        evaluation.is_complete = false;
        evaluation.notes.push("the error bound is wider than --precision asks".into());
    }
    Ok(evaluation)
}

fn availability(
    automaton: &Automaton,
    name: &str,
    horizon: Option<f64>,
    precision: Precision,
    watch: &Watch,
) -> Result<Evaluation, Abort> {
    let long_run::Averages { up, down, failure_rate } = long_run::averages(automaton, watch)?;
    let mttf = long_run::time_to_failure(automaton, watch)?;
    let mut evaluation = Evaluation::new(Estimate::new(name, [down; 3]));
    let figures =
        [("mut", up / failure_rate), ("mdt", down / failure_rate), ("mttf", mttf), ("mtbf", failure_rate.recip())];
    evaluation.further =
        figures.map(|(figure, value)| Estimate::new(format!("{name}.{figure}"), [value; 3]).in_seconds()).into();
    let range = horizon
        .or(Some(5.0 * down / failure_rate))
        .filter(|&range| range.is_finite() && transient::is_affordable(automaton, range));
    if let Some(range) = range {
        evaluation.curve = Some(Curve {
            title: "unavailability",
            points: transient::solve(automaton, range, precision, watch)?.curve,
        });
    }
    Ok(evaluation)
}
