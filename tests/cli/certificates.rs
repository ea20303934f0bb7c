//! `check --certificate`, and the outside tools that confirm what it writes.

use crate::desk::{Desk, assert_says};

/// The commands that the certificate in a folder tells its reader to run, each with what it printed.
fn follow_instructions(desk: &Desk, folder: &str) -> Vec<String> {
    let instructions = desk.read(&format!("{folder}/README.txt"));
    let is_command =
        |line: &&str| line.starts_with("    cadical") || line.starts_with("    berkeley-abc");
    let commands = instructions.lines().filter(is_command);
    commands
        .map(|command| desk.run(&format!("cd {folder} && {command}")).out)
        .collect()
}

#[test]
fn a_certificate_is_written_for_each_assumption_and_only_for_what_holds() {
    let desk = Desk::with_samples();
    desk.expect(
        1,
        "xumlc check locking.toml --rtc global,atomic --certificate proof",
    );
    let (global, atomic) = (
        desk.read("proof/global/README.txt"),
        desk.read("proof/atomic/README.txt"),
    );
    assert_says(&global, "point_still_under_proceed is violated");
    assert_says(&atomic, "conflicting_routes_exclude is violated");
    assert!(!atomic.contains("point_still_under_proceed"), "{atomic}");
    desk.expect_refusal(
        "xumlc check locking.toml --engine symbolic --certificate proof",
        "only the induction engine gives a certificate",
    );
}

#[test]
#[ignore = "needs cadical and berkeley-abc on PATH"]
fn outside_tools_accept_the_certificates_of_the_loop_and_the_through_station() {
    let desk = Desk::with_samples();
    for name in ["loop", "through"] {
        desk.expect(0, &format!("xumlc check {name}.toml --certificate {name}"));
        let answers = follow_instructions(&desk, &format!("{name}/global"));
        let abc = [
            "Networks are equivalent",
            "No output asserted",
            "Networks are equivalent",
        ];
        assert_eq!(answers.len(), 6);
        for (answer, expected) in answers.iter().zip([["s UNSATISFIABLE"; 3], abc].concat()) {
            assert_says(answer, expected);
        }
    }
}

#[test]
#[ignore = "needs berkeley-abc on PATH"]
fn abc_refuses_a_certificate_with_a_needed_lemma_removed() {
    let desk = Desk::with_samples();
    desk.expect(0, "xumlc check loop.toml --certificate proof");
    let instructions = desk.read("proof/global/README.txt");
    let about_braking = instructions
        .lines()
        .filter(|line| line.contains("is in front.committed"));
    let outputs = about_braking.filter_map(|line| line.split_whitespace().next());
    let removals: String = outputs
        .map(|place| format!("zeropo -N {place}; "))
        .collect();
    assert!(!removals.is_empty(), "{instructions}");
    let script = format!("read proof/global/invariant.aig; {removals}orpos; dc2; ind -F 2");
    let answer = desk.expect(0, &format!("berkeley-abc -c '{script}'")).out;
    assert_says(&answer, "Networks are UNDECIDED");
}
