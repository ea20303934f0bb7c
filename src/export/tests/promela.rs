use std::collections::BTreeSet;

use super::cases::{self, Case, compare_all};
use super::{export, violated};
use crate::testing::Workbench;
use crate::{Format, Options};

/// Searches on past every failed assertion. `-o2` keeps the variables that nothing reads in the state.
fn spin(case: &Case, options: &Options) -> String {
    let bench = Workbench::new();
    bench.write("model.pml", &export(&case.model, Format::Promela, options));
    let printed = bench.run(
        "spin -a -o2 model.pml && gcc -w -O0 -DSAFETY -DNOREDUCE -DVECTORSZ=4096 pan.c -o pan && ./pan -c0 -w20 -m2000000",
    );
    assert!(
        printed.contains("states, stored") && !printed.contains("too small") && !printed.contains("not completed"),
        "{printed}"
    );
    printed
}

fn is_quick_to_compile(case: &Case) -> bool {
    export(&case.model, Format::Promela, &case.options).len() < 200_000
}

fn compare(case: &Case) {
    let printed = spin(case, &case.options);
    let failed = printed.lines().filter_map(|line| line.split_once("assertion violated ")?.1.split_whitespace().next());
    assert_eq!(failed.map(String::from).collect::<BTreeSet<_>>(), violated(&case.model, &case.options));
}

/// The cases that are quick to compile, and the others.
fn verdict_cases() -> (Vec<Case>, Vec<Case>) {
    cases::conformance(200_000).into_iter().chain(cases::constructs(12)).partition(is_quick_to_compile)
}

#[test]
#[ignore = "needs spin and gcc on PATH"]
fn spin_agrees_with_our_verdicts() {
    let (quick, _) = verdict_cases();
    assert_eq!(quick.iter().filter(|case| case.name.starts_with("every construct")).count(), 4);
    compare_all(&quick, compare);
}

#[test]
#[ignore = "needs spin and gcc on PATH, and minutes"]
fn large_exports_get_our_verdicts_from_spin_too() {
    compare_all(&verdict_cases().1, compare);
}

#[test]
#[ignore = "needs spin and gcc on PATH"]
fn spin_counts_our_states_and_one_for_the_start_up() {
    let cases: Vec<_> = cases::conformance(200_000).into_iter().step_by(7).filter(is_quick_to_compile).collect();
    compare_all(&cases, |case| {
        let printed = spin(case, &Options { without_properties: true, ..case.options.clone() });
        assert!(printed.contains(&format!(" {} states, stored", case.states.unwrap() + 1)), "{printed}");
    });
}
