//! Limits, options, files and streams, as every command has to handle them.

use crate::desk::{Desk, assert_says};

#[test]
fn a_search_that_meets_a_limit_never_says_holds() {
    let desk = Desk::with_samples();
    for limit in [
        "--max-states 100",
        "--engine explicit --timeout 0.2",
        "--engine symbolic --no-reductions --timeout 0.2",
        "--engine explicit --memory 30MB",
    ] {
        let report = desk
            .expect(3, &format!("xumlc check station-8.toml {limit} --json"))
            .json();
        let properties = report["runs"][0]["properties"].as_array().unwrap();
        assert!(
            properties
                .iter()
                .all(|property| property["verdict"] == "inconclusive"),
            "{limit}: {report}"
        );
    }
}

#[test]
fn an_interrupt_gives_the_result_so_far() {
    let command = "timeout --preserve-status --foreground -s INT 2 xumlc explore station-8.toml --engine explicit --json";
    assert_eq!(
        Desk::with_samples().expect(3, command).json()["runs"][0]["complete"],
        false
    );
}

#[test]
fn a_counterexample_is_the_same_on_any_number_of_threads() {
    let desk = Desk::with_samples();
    let [one, four] = [1, 4].map(|threads| {
        desk.expect(
            1,
            &format!("xumlc check micro.toml --threads {threads} --json"),
        )
        .out
    });
    assert_eq!(one, four);
}

#[test]
fn a_trace_in_the_first_format_replays() {
    let desk = Desk::with_samples();
    let replayed = desk
        .run("xumlc run micro.toml --replay \"$PROJECT/tests/saved/micro-format-1.json\" --json")
        .json();
    assert_eq!(replayed["trace"].as_array().unwrap().len(), 30);
    assert_eq!(
        replayed["violates"],
        serde_json::json!(["point_still_under_proceed"])
    );
}

#[test]
fn scenarios_in_the_first_format_replay() {
    let replay = "xumlc run crossing.toml --replay \"$PROJECT/tests/saved/crossing-scenarios-format-1.json\" --json";
    assert_eq!(
        Desk::with_samples().expect(0, replay).json()["scenarios_passed"],
        serde_json::json!(["scenario 1"])
    );
}

#[test]
fn an_option_that_would_have_no_effect_is_refused() {
    let desk = Desk::with_samples();
    desk.expect(0, "xumlc scenarios crossing.toml --json > saved.json");
    let replay = "run crossing.toml --replay saved.json";
    for (command, reason) in [
        ("solve heater.toml --json --csv", "only one form"),
        ("scenarios crossing.toml --csv --gherkin", "only one form"),
        (&format!("{replay} --pool-bound 2"), "cannot be used with"),
        (&format!("{replay} --rtc atomic+global"), "another --rtc"),
        (
            "export crossing.toml --to mcrl2 --minimise",
            "need --to aut",
        ),
        (
            "export crossing.toml --to aut --phases 3",
            "needs --to jani",
        ),
    ] {
        desk.expect_refusal(&format!("xumlc {command}"), reason);
    }
}

#[test]
fn a_state_space_that_meets_a_limit_is_not_exported() {
    let command = "xumlc export locking.toml --to aut --max-states 10";
    assert_eq!(Desk::with_samples().expect(3, command).out, "");
}

#[test]
fn a_figure_for_a_model_with_skipped_behaviour_is_inconclusive() {
    let desk = Desk::with_samples();
    let in_xuml = "xUML</language>\n            <body>send sensor_failed to monitor";
    desk.edit(
        "heater.xmi",
        in_xuml,
        "C</language><body>report(&amp;sensor)",
    );
    for command in ["solve", "simulate --runs 10"] {
        desk.expect(3, &format!("xumlc {command} heater.toml"));
        let accepting = format!("xumlc {command} heater.toml --opaque abstract --json");
        assert_eq!(desk.expect(0, &accepting).json()["outcome"], "done");
    }
}

#[test]
fn a_failed_run_leaves_existing_files_as_they_were() {
    let desk = Desk::with_samples();
    desk.write("kept", "before");
    desk.expect(2, "xumlc export missing.toml --to mcrl2 -o kept");
    desk.expect(
        2,
        "xumlc check crossing.toml --junit kept --report no/such/folder/report.html",
    );
    desk.edit("locking.toml", "t1", "t9");
    desk.expect(2, "xumlc check locking.toml --report kept");
    desk.expect(2, "xumlc example locking");
    assert_eq!(desk.read("kept"), "before");
    assert!(desk.read("locking.toml").contains("t9"));
}

#[test]
fn a_closed_pipe_is_no_error_and_a_pipe_gets_no_colour() {
    let desk = Desk::with_samples();
    let closed = desk.expect(0, "xumlc export station-50.toml --to mcrl2 | head -c 1");
    assert_eq!(closed.errors, "");
    let has_colour = |environment: &str| {
        let done = desk.expect(0, &format!("{environment} xumlc check locking.toml"));
        done.out.contains('\u{1b}')
    };
    assert!(!has_colour(""));
    assert!(has_colour("CLICOLOR_FORCE=1 NO_COLOR="));
    assert!(!has_colour("CLICOLOR_FORCE=1 NO_COLOR=1"));
}

#[test]
fn the_example_in_the_help_of_each_command_runs() {
    let desk = Desk::with_samples();
    for command in [
        "check",
        "explore",
        "inspect",
        "run",
        "export",
        "simulate",
        "solve",
        "scenarios",
        "example",
    ] {
        let help = desk.expect(0, &format!("xumlc {command} --help")).out;
        let (_, examples) = help.split_once("Example:\n").unwrap();
        let example = examples.lines().next().unwrap();
        let done = desk.run(example);
        assert!(matches!(done.status, 0 | 1), "{example}: {done:?}");
    }
    assert_says(&desk.expect(0, "xumlc completions bash").out, "--junit");
}

#[test]
fn every_bundled_sample_is_complete() {
    let listing = Desk::empty().expect(0, "xumlc example").out;
    assert!(listing.starts_with("loop"));
    for name in listing.lines().filter_map(|line| line.split(' ').next()) {
        Desk::empty().expect(
            0,
            &format!("xumlc example {name} --dir new && xumlc inspect new/{name}.toml"),
        );
    }
}

#[test]
fn other_encodings_and_line_ends_give_the_same_result() {
    let desk = Desk::with_samples();
    desk.edit("locking.xmi", "name=\"locking\"", "name=\"Fahrstraße\"");
    let clean = desk.read("locking.xmi");
    let command = "xumlc check locking.toml --json";
    let expected = desk.expect(0, command).out;
    let declared = |encoding| clean.replace("UTF-8", encoding);
    let wide = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", declared("UTF-16"))
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<_>>()
    };
    let latin = declared("ISO-8859-1").chars().map(|c| c as u8).collect();
    for bytes in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        latin,
    ] {
        desk.write("locking.xmi", bytes);
        assert_eq!(desk.expect(0, command).out, expected);
    }
}

#[test]
fn a_trigger_that_nothing_provides_gets_a_warning() {
    let desk = Desk::with_samples();
    assert_eq!(desk.run("xumlc check locking.toml").errors, "");
    desk.append(
        "locking.toml",
        "[environment]\nTrack = ['occupy', 'vacate']\n",
    );
    let errors = desk.run("xumlc check locking.toml").errors;
    assert!(
        errors.contains("signal `reserve_route`") && !errors.contains("occupy"),
        "{errors}"
    );
}

#[test]
fn an_approximated_delay_gives_no_verdict() {
    let desk = Desk::with_samples();
    let more = "
[[measure]]
name = 'fails'
reach = 'sensor.in_state(failed)'
within = '100'
at_most = 0.9
[delays]
'EXP[1/sensor_rate]' = '99 s'
";
    desk.append("heater.toml", more);
    desk.expect(3, "xumlc solve heater.toml --measure fails");
    desk.expect(1, "xumlc simulate heater.toml --measure fails --runs 1000");
}

#[test]
fn scenarios_of_a_model_with_skipped_behaviour_need_consent() {
    let desk = Desk::with_samples();
    desk.edit(
        "locking.xmi",
        "xUML</language>\n            <body>send move_right to environment",
        "Java</language><body>motor.start();",
    );
    let project = desk.read("locking.toml");
    let (without_properties, _) = project.split_once("[[property]]").unwrap();
    desk.write("locking.toml", without_properties);
    desk.expect(3, "xumlc scenarios locking.toml");
    desk.expect(0, "xumlc scenarios locking.toml --opaque abstract");
}

#[test]
fn an_output_never_replaces_an_input_or_another_output() {
    let desk = Desk::with_samples();
    let model = desk.read("crossing.xmi");
    for command in [
        "xumlc export crossing.toml --to dot -o ./crossing.xmi",
        "xumlc check crossing.toml --json --junit same --report same",
    ] {
        desk.expect_refusal(command, "it is an input, or another output");
    }
    assert_eq!(desk.read("crossing.xmi"), model);
}

#[test]
fn every_form_of_a_check_has_the_constants_and_the_warnings() {
    let desk = Desk::with_samples();
    let project = "
model = 'crossing.xmi'
[constants]
k = 1
[ranges]
'Crossing.trains' = [0, 2]
[[property]]
name = 'p'
never = 'k = 1'
[[property]]
name = 'q'
never = 'trains = k'";
    desk.write("k.toml", project);
    for form in ["", "--junit -"] {
        let printed = desk
            .expect(1, &format!("xumlc check k.toml --set k=2 {form}"))
            .out;
        assert_says(&printed, "The constants are k = 2");
        assert_says(&printed, "can ever trigger it");
    }
    desk.expect(1, "xumlc check k.toml --set k=2 --json > saved.json");
    let replayed = desk
        .run("xumlc run k.toml --replay saved.json --json")
        .json();
    assert!(replayed["warnings"].to_string().contains("`k` was 2"));
}
