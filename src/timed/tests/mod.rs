mod samples;
mod simulation;
mod solution;

use serde_json::Value;

use crate::{Model, Options, testing};

/// The value, low and high of a measure in the first result. What is unbounded is NaN.
fn figures(report: &Value, name: &str) -> [f64; 3] {
    let measure =
        report["results"][0]["measures"].as_array().unwrap().iter().find(|measure| measure["name"] == name).unwrap();
    ["value", "low", "high"].map(|key| measure[key].as_f64().unwrap_or(f64::NAN))
}

fn covers([_, low, high]: [f64; 3], truth: f64) -> bool {
    (low..=high).contains(&truth)
}

fn runs(count: u64) -> Options {
    Options { runs: Some(count), confidence: Some(0.999), ..Options::default() }
}

fn with_constants(options: Options, constants: &[(&str, f64)]) -> Options {
    Options {
        constants: constants.iter().map(|(name, value)| ((*name).into(), vec![value.to_string()])).collect(),
        ..options
    }
}

/// One transition with this delay, and the measure `m` of having taken it within `time`.
fn one_delay(delay: &str, time: &str) -> Model {
    let sketch = format!("machine M\n  initial -> a\n  state a\n  state b\n  a -> b : after({delay})");
    testing::model(&sketch, &format!("[[measure]]\nname = 'm'\nreach = 'in_state(b)'\nwithin = '{time}'"))
}

/// A component that fails and is repaired, with the measures `d` (down) and `l` (long run).
fn repairable(failure: &str, repair: &str, more: &str) -> Model {
    let sketch = format!(
        "machine M\n  initial -> up\n  state up\n  state down\n  up -> down : after({failure})\n  down -> up : after({repair})"
    );
    testing::model(
        &sketch,
        &format!(
            "{more}\n[[measure]]\nname = 'd'\ndown = 'in_state(down)'\n[[measure]]\nname = 'l'\nlong_run = 'in_state(down)'"
        ),
    )
}
