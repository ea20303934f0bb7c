//! From a tally to figures with intervals.

use super::observe::{Experiment, GAP_RANGE, PARTS, Tally};
use super::pilot::Length;
use super::statistics::{ENOUGH, proportion};
use super::ticks::Ticks;
use crate::system::{Measure, System, VertexId};
use crate::timed::{Curve, Estimate, Evaluation};

pub(super) fn summarise(
    system: &System,
    measure: &Measure,
    experiment: &Experiment,
    tally: &Tally,
    risk: f64,
) -> Evaluation {
    if tally.runs == 0 {
        return Evaluation::unknown(&measure.name, "no run was completed".into());
    }
    let mut evaluation = Evaluation::new(Estimate::new(&measure.name, tally.main.fraction(risk)));
    evaluation.record("runs", tally.runs);
    evaluation.record("steps", tally.steps);
    let seconds = |ticks: Ticks| ticks as f64 * tally.seconds_per_tick;
    let curve = |title, range: Ticks, accumulates: bool| {
        let counts = tally.bins.iter().scan(0, |sum, &count| {
            *sum = count + if accumulates { *sum } else { 0 };
            Some(*sum)
        });
        let point = |(index, count)| {
            let [value, low, high] = proportion(count, tally.runs, risk);
            [seconds(range) * index as f64 / PARTS as f64, value, low, high]
        };
        Some(Curve { title, points: counts.enumerate().map(point).collect() })
    };
    match *experiment {
        Experiment::Reach { within } => evaluation.curve = curve("probability of having reached it", within, true),
        Experiment::Gap { limit, .. } => {
            evaluation.curve = curve("probability that no gap is longer", limit * GAP_RANGE, true)
        }
        Experiment::Share { from, until, is_availability, ref chosen } => {
            chosen.iter().for_each(|length| qualify(measure, length, &mut evaluation));
            evaluation.record("horizon", seconds(until));
            evaluation.record("warm_up", seconds(from));
            if is_availability {
                evaluation.curve = curve("unavailability", until, false);
                add_availability(system, &measure.name, tally, risk, &mut evaluation);
            }
        }
    }
    if tally.has_chosen {
        evaluation.notes.push(
            "the model leaves choices, which were made uniformly; `solve` gives the best and the worst case".into(),
        );
    }
    evaluation
}

/// No run of a finite length shows what happens after it, so the limit gets a figure but no verdict.
fn qualify(measure: &Measure, length: &Length, evaluation: &mut Evaluation) {
    evaluation.is_approximate = true;
    if measure.at_least.or(measure.at_most).is_some() {
        evaluation.notes.push("to judge a requirement, give the measure `within`, or use `solve`".into());
    }
    if let Some(mean) = length.neglected_delay {
        evaluation.is_complete = false;
        evaluation.notes.push(format!(
            "the runs are too short for a delay of about {mean:.0} s, so the figure may be far off; give `within`, or use `solve`"
        ));
    }
}

fn add_availability(system: &System, name: &str, tally: &Tally, risk: f64, evaluation: &mut Evaluation) {
    let [mean, low, high] = tally.first_failure.interval(risk);
    let mttf = if tally.survivors > 0 { [f64::NAN, low, f64::INFINITY] } else { [mean, low, high] };
    let figures = [
        ("mut", tally.up_time.interval(risk)),
        ("mdt", tally.down_time.interval(risk)),
        ("mttf", mttf),
        ("mtbf", tally.cycle_time.interval(risk)),
    ];
    evaluation.further =
        figures.map(|(figure, interval)| Estimate::new(format!("{name}.{figure}"), interval).in_seconds()).into();
    if tally.survivors > 0 {
        evaluation.notes.push(format!("{} runs never failed, so the MTTF has only a lower bound", tally.survivors));
    }
    if tally.up_time.is_sparse() {
        evaluation
            .notes
            .push(format!("fewer than {ENOUGH} runs saw a failure, so MUT, MDT and MTBF assume exponential times"));
    }
    for (object, means) in system.objects.iter().zip(&tally.in_state) {
        let share = |state: VertexId| {
            Estimate::new(
                format!("{}.{}", object.name, object.chart.vertices[state].label),
                means[state].fraction(risk),
            )
        };
        evaluation.time_in_states.extend(object.chart.states().into_iter().map(share));
    }
}
