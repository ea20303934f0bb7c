//! Runs the `console` blocks of the manual. In their output, a line `...` stands for any lines.
//!
//! A `toml NAME` block is written to that file, and a `diff NAME` block replaces one of its lines.

use crate::desk::{Desk, in_project};

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [first, rest @ ..] => printed.first() == Some(first) && matches(rest, &printed[1..]),
    }
}

/// A reader who types in what a page shows.
struct Reader {
    desk: Desk,
    commands_run: usize,
    /// Each command has a shell of its own, so `$?` has to be filled in.
    last_status: i32,
}

impl Reader {
    fn follow_block(&mut self, title: &str, body: &str) {
        let marked = |mark| {
            body.lines()
                .find_map(|line| line.strip_prefix(mark))
                .unwrap()
        };
        if let Some(name) = title.strip_prefix("toml ") {
            self.desk.write(name, body);
        } else if let Some(name) = title.strip_prefix("diff ") {
            self.desk.edit(name, marked('-'), marked('+'));
        } else if title == "console" {
            for entry in format!("\n{body}").split("\n$ ").skip(1) {
                let lines: Vec<_> = entry.lines().collect();
                self.run(lines[0], &lines[1..]);
            }
        }
    }

    fn run(&mut self, command: &str, shown: &[&str]) {
        let command = command
            .replace("cargo run --release --", "xumlc")
            .replace("$?", &self.last_status.to_string());
        let done = self.desk.run(&command);
        assert!(done.status != 2, "{command}: {done:?}");
        let printed: Vec<_> = done.out.lines().collect();
        assert!(matches(shown, &printed), "{command} printed\n{}", done.out);
        self.commands_run += 1;
        self.last_status = done.status;
    }
}

/// Returns the number of commands.
fn follow(page: &str) -> usize {
    let mut reader = Reader {
        desk: Desk::empty(),
        commands_run: 0,
        last_status: 0,
    };
    reader.desk.copy("xmi-samples", "xmi-samples");
    let text = std::fs::read_to_string(in_project(page)).unwrap();
    // Every second piece lies between two fences.
    for block in text.split("```").skip(1).step_by(2) {
        if let Some((title, body)) = block.split_once('\n') {
            reader.follow_block(title, body);
        }
    }
    reader.commands_run
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    assert!(follow("README.md") >= 2);
}

#[test]
fn the_tutorial_leads_from_a_counterexample_to_a_proof() {
    assert!(follow("docs/tutorial.md") >= 6);
}

#[test]
fn the_interlocking_is_proved_and_its_wrong_cell_is_found() {
    assert!(follow("docs/interlocking.md") >= 4);
}
