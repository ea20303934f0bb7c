//! The mCRL2 and Aldebaran exports, checked by an independent parser and by the mCRL2 toolset.

use std::collections::BTreeSet;

use merc_syntax::UntypedProcessSpecification;

use super::cases::{self, Case, compare_all};
use super::{export, under, violated, witnessed};
use crate::testing::Workbench;
use crate::{Format, Options, Rtc, testing};

#[test]
fn every_export_parses_with_an_independent_parser() {
    let mut cases = cases::conformance(20_000);
    cases.extend(cases::constructs(8));
    cases.extend(cases::extremes());
    compare_all(&cases, |case| {
        UntypedProcessSpecification::parse(&case.export(Format::Mcrl2)).unwrap();
    });
}

/// A workbench with the linearised specification in `model.lps`.
fn linearised(specification: &str) -> Workbench {
    let bench = Workbench::new();
    bench.write("model.mcrl2", specification);
    bench.run("mcrl22lps model.mcrl2 model.lps");
    bench
}

fn assert_ours_is_bisimilar_to_theirs(bench: &Workbench) {
    let verdict = bench.run("ltscompare -ebisim ours.aut theirs.aut");
    assert!(verdict.contains("LTSs are equal"), "{verdict}");
}

fn compare_state_spaces(case: &Case) {
    let bench = linearised(&case.export_without_properties(Format::Mcrl2));
    bench.run("lps2lts model.lps theirs.aut");
    bench.write("ours.aut", case.export(Format::Aut));
    assert_ours_is_bisimilar_to_theirs(&bench);
}

fn compare_verdicts(case: &Case) {
    let bench = linearised(&case.export(Format::Mcrl2));
    bench.run("lps2lts model.lps model.aut");
    // The distinct argument lists with which an action happens.
    let arguments_of = |action: &str| -> BTreeSet<String> {
        let command = format!("sed -n 's/.*\"{action}(\\([^)]*\\)).*/\\1/p' model.aut | sort -u");
        bench.run(&command).lines().map(String::from).collect()
    };
    assert_eq!(arguments_of("overflow"), BTreeSet::new());
    assert_eq!(
        arguments_of("violated"),
        violated(&case.model, &case.options)
    );

    // A `possible` property holds if it is reached for each of its objects.
    let reached = arguments_of("reached");
    let mut holding = BTreeSet::new();
    for property in testing::system(&case.model).properties {
        let prefix = format!("{},", property.name);
        let objects = reached
            .iter()
            .filter(|line| line.starts_with(&prefix))
            .count();
        if property.wants_witness && objects == property.goals.len() {
            holding.insert(property.name);
        }
    }
    assert_eq!(holding, witnessed(&case.model, &case.options));
}

fn compare(case: &Case) {
    compare_state_spaces(case);
    compare_verdicts(case);
}

#[test]
#[ignore = "needs the mCRL2 toolset on PATH"]
fn toolset_finds_the_conformance_models_bisimilar_with_the_same_violations() {
    compare_all(&cases::conformance(20_000), compare);
}

#[test]
#[ignore = "needs the mCRL2 toolset on PATH"]
fn toolset_finds_every_construct_bisimilar_with_the_same_violations() {
    let mut cases = cases::constructs(20);
    // A few random models have thousands of rules, and would take minutes each.
    cases.retain(|case| case.export(Format::Mcrl2).len() < 1_000_000);
    let with_every_construct = cases.iter().filter(|case| case.has_every_construct());
    assert_eq!(with_every_construct.count(), 4);
    compare_all(&cases, compare);
    compare_all(&cases::extremes(), compare);
}

#[test]
#[ignore = "needs the mCRL2 toolset on PATH"]
fn toolset_reaches_overflow_where_our_search_is_cut() {
    for model in cases::overflowing() {
        for rtc in [Rtc::Global, Rtc::AtomicGlobal] {
            let bench = linearised(&export(&model, Format::Mcrl2, &under(rtc)));
            let printed = bench.run("lps2lts --action=violated,overflow --trace=1 model.lps");
            assert!(printed.contains("overflow(M)"), "{printed}");
        }
    }
}

#[test]
#[ignore = "needs the mCRL2 toolset on PATH"]
fn toolset_linearises_each_conformance_model_under_each_assumption() {
    compare_all(&cases::conformance_under_every_assumption(), |case| {
        let printed = linearised(&case.export(Format::Mcrl2)).run("lpspp model.lps");
        let step = if case.options.rtc[0].is_atomic() {
            "react("
        } else {
            "accept("
        };
        assert!(printed.contains(step));
    });
}

#[test]
#[ignore = "needs the mCRL2 toolset on PATH"]
fn toolset_minimises_to_the_same_state_space() {
    compare_all(&cases::conformance(20_000), |case| {
        let hiding = Options {
            hide_internal: true,
            ..case.options.clone()
        };
        let minimising = Options {
            minimise: true,
            ..case.options.clone()
        };
        let bench = Workbench::new();
        bench.write("hidden.aut", export(&case.model, Format::Aut, &hiding));
        bench.write("ours.aut", export(&case.model, Format::Aut, &minimising));
        bench.run("ltsconvert -ebranching-bisim hidden.aut theirs.aut");
        assert_ours_is_bisimilar_to_theirs(&bench);
        // The first line is `des (initial state, transitions, states)`.
        let states = |file| bench.run(&format!("head -n1 {file} | cut -d, -f3 | tr -cd 0-9"));
        assert_eq!(states("ours.aut"), states("theirs.aut"));
    });
}
