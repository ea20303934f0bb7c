//! The JANI export, checked by Storm.

use std::collections::BTreeSet;

use serde_json::Value;

use super::cases::{self, Case, compare_all};
use super::{sample, violated, with_constants, witnessed};
use crate::testing::{self, Flavour, Workbench};
use crate::{Format, Limits, Model, Options, Outcome, Precision, Rtc};

/// Storm's value for each property of the export, by name.
fn storm(case: &Case) -> Value {
    let bench = Workbench::new();
    bench.write("model.jani", case.export(Format::Jani));
    let printed = bench.run(
        "python3 \"$PROJECT/scripts/storm_check.py\" model.jani --precision 1e-5 > out \
         && tail -n1 out",
    );
    let mut result: Value = serde_json::from_str(&printed).unwrap();
    result["values"].take()
}

/// Compares the maximum and the minimum of the first measure.
fn compare_measures(case: &Case) {
    let values = storm(case);
    let report = testing::json(case.model.solve(&case.options));
    let measure = &report["results"][0]["measures"][0];
    let name = measure["name"].as_str().unwrap();
    for (suffix, end) in [("", "high"), ("_min", "low")] {
        let theirs = values[format!("{name}{suffix}")].as_f64().unwrap();
        let ours = measure[end].as_f64().unwrap();
        // The tolerance is absolute, but relative for small values.
        let tolerance = f64::min(2e-5, 1e-2 * ours + 1e-7);
        assert!(
            (theirs - ours).abs() <= tolerance,
            "{end}: Storm has {theirs}, and we have {ours}"
        );
    }
}

fn timed(name: &str, model: Model, constants: &[(&str, &str)]) -> Case {
    let options = Options {
        limits: Limits {
            max_states: Some(3000),
            ..Limits::default()
        },
        without_properties: true,
        precision: Some(Precision::Absolute(1e-6)),
        ..with_constants(constants)
    };
    Case {
        name: name.into(),
        model,
        options,
        states: None,
    }
}

#[test]
#[ignore = "needs stormpy"]
fn storm_agrees_on_the_samples() {
    let samples: [(_, &[_]); 7] = [
        ("heater", &[]),
        ("handover-1", &[("phases", "5")]),
        ("handover-2", &[("choices", "2"), ("t", "2")]),
        ("handover-3", &[("t", "5")]),
        ("handover-4", &[("t", "1")]),
        ("etcs-link", &[]),
        ("ertms-availability", &[]),
    ];
    let cases = samples.map(|(name, constants)| timed(name, sample(name), constants));
    compare_all(&cases, compare_measures);
}

/// The length of the mCRL2 export is a quick gauge of the number of rules.
fn has_few_rules(case: &Case) -> bool {
    let export = case.model.export(Format::Mcrl2, &case.options);
    export.is_ok_and(|export| export.text.len() < 40_000)
}

/// Whether both tools can solve the case, and its measure is neither nearly 0 nor nearly 1.
fn is_informative(case: &Case) -> bool {
    let options = Options {
        without_reductions: true,
        ..case.options.clone()
    };
    let Ok(report) = case.model.solve(&options) else {
        return false;
    };
    // Storm takes minutes to load a file of a few megabytes.
    if report.outcome() != Outcome::Holds || case.export(Format::Jani).len() >= 500_000 {
        return false;
    }
    let high = testing::json(Ok(report))["results"][0]["measures"][0]["high"].as_f64();
    high.is_some_and(|high| high > 0.001 && high < 0.999)
}

#[test]
#[ignore = "needs stormpy"]
fn storm_agrees_on_random_timed_models() {
    let random = (0..400).map(|seed| {
        let model = testing::random(seed, Flavour::Markovian);
        timed(&format!("seed {seed}"), model, &[])
    });
    let mut cases: Vec<_> = random
        .filter(has_few_rules)
        .filter(is_informative)
        .take(20)
        .collect();
    assert!(cases.len() >= 5);
    let sketch = "
machine M
  initial -> first
  choice first
  state slow
  state fast
  state goal
  first -> slow [true]
  first -> fast [true]
  slow -> goal : after(EXP[1])
  fast -> goal : after(ERLANG[2, 5])";
    let measure = "[[measure]]\nname = 'arrival'\nreach = 'in_state(goal)'\nwithin = 1";
    let model = testing::model(sketch, measure);
    cases.push(timed("a free choice at the start", model, &[]));
    compare_all(&cases, compare_measures);
}

#[test]
#[ignore = "needs stormpy"]
fn storm_finds_the_violations_of_untimed_models() {
    let mut cases = cases::conformance(20_000);
    cases.extend(cases::constructs(0));
    cases.retain(|case| case.options.rtc == [Rtc::AtomicGlobal]);
    compare_all(&cases, |case| {
        let mut reached = BTreeSet::new();
        for (name, probability) in storm(case).as_object().unwrap() {
            if probability.as_f64().unwrap() > 0.0 {
                reached.insert(name.clone());
            }
        }
        let mut expected = violated(&case.model, &case.options);
        expected.extend(witnessed(&case.model, &case.options));
        assert_eq!(reached, expected);
    });
}
