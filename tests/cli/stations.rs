//! Layouts of the size of a real station.

use crate::desk::{Desk, assert_says};

#[test]
fn a_missing_conflict_in_a_station_of_sixteen_routes_is_found_and_replays() {
    let desk = Desk::with_samples();
    desk.edit(
        "station-8.toml",
        "conflicts = [\"west_route2\", ",
        "conflicts = [",
    );
    desk.expect(
        1,
        "xumlc check station-8.toml --property conflicting_routes_exclude --json > found.json",
    );
    let replayed = desk
        .run("xumlc run station-8.toml --replay found.json --json")
        .json();
    assert!(
        replayed["violates"]
            .as_array()
            .unwrap()
            .contains(&"conflicting_routes_exclude".into()),
        "{replayed}"
    );
}

#[test]
fn a_race_under_local_rtc_is_found_without_a_search_of_the_whole_station() {
    let command = "xumlc check station-2.toml --rtc local --property points_still_under_proceed --engine symbolic --json";
    assert_eq!(
        Desk::with_samples().expect(1, command).json()["runs"][0]["properties"][0]["method"],
        "abstraction"
    );
}

#[test]
fn a_station_is_known_to_settle() {
    let report = Desk::with_samples()
        .expect(0, "xumlc check station-4.toml --engine symbolic --json")
        .json();
    assert_eq!(report["runs"][0]["warnings_complete"], true);
}

fn verdicts(report: &serde_json::Value) -> Vec<&serde_json::Value> {
    let properties = report["runs"][0]["properties"].as_array().unwrap();
    properties.iter().map(|one| &one["verdict"]).collect()
}

#[test]
fn a_station_with_trains_gets_the_same_proof_on_one_thread_and_on_two() {
    let desk = Desk::with_samples();
    let [one, two] = [1, 2].map(|threads| {
        let command = format!("xumlc check through.toml --threads {threads} --json");
        desk.expect(0, &command).json()
    });
    assert_eq!(verdicts(&one), ["holds"; 3]);
    assert_eq!(one["runs"][0]["engine"], "induction");
    assert_eq!(one, two);
}

#[test]
fn a_wrong_point_is_found_and_replays_and_the_report_has_the_lemmas_for_the_rest() {
    let desk = Desk::with_samples();
    desk.expect(
        1,
        "xumlc check through-flawed.toml --json --report report.html > found.json",
    );
    let replayed = desk.run("xumlc run through-flawed.toml --replay found.json --json");
    assert_says(&replayed.json()["violates"].to_string(), "no_collision");
    assert_says(&desk.read("report.html"), "never so for Section");
}

#[test]
fn a_check_that_is_stopped_says_what_is_open_and_what_to_try() {
    let desk = Desk::with_samples();
    let done = desk.expect(3, "xumlc check junction.toml --rtc local --timeout 0");
    assert_says(
        &done.out,
        "Open: no_collision, no_derailment, no_run_through, the findings.",
    );
    assert_says(&done.out, "Try --rtc global, if");
}

#[test]
#[ignore = "needs a release build"]
fn large_stations_are_proved_safe() {
    let desk = Desk::with_samples();
    for name in ["station-8", "junction"] {
        let report = desk.expect(0, &format!("xumlc check {name}.toml --json"));
        assert_eq!(verdicts(&report.json()), ["holds"; 3]);
    }
}
