//! Lines and tables for a terminal. Control characters in a model's names never reach it.

use std::borrow::Cow;

use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::Outcome;
use crate::execution::{StepView, TraceView};

pub(crate) struct Page {
    text: String,
    colour: bool,
}

pub(super) struct Cell(pub String, pub Style);

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self(text.into(), Style::new())
    }
}

pub(super) const BOLD: Style = Style::new().bold();

pub(super) fn style_of(outcome: Outcome) -> Style {
    match outcome {
        Outcome::Holds => AnsiColor::Green.on_default(),
        Outcome::Inconclusive => AnsiColor::Yellow.on_default(),
        Outcome::Violated => AnsiColor::Red.on_default().bold(),
    }
}

pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if text.contains(is_unsafe) { text.replace(is_unsafe, " ").into() } else { text.into() }
}

/// As in `2,275,279`.
pub(super) fn grouped(number: impl ToString) -> String {
    number.to_string().as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",")
}

/// As in `1 step` and `2 steps`.
pub(super) fn counted(count: impl ToString, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

impl Page {
    pub(super) fn new(colour: bool) -> Self {
        Self { text: String::new(), colour }
    }

    pub(super) fn finish(self) -> String {
        self.text
    }

    fn push(&mut self, text: &str, style: Style) {
        let style = if self.colour { style } else { Style::new() };
        self.text += &format!("{style}{}{style:#}", printable(text));
    }

    pub(super) fn line(&mut self, text: impl AsRef<str>) {
        self.push(text.as_ref(), Style::new());
        self.text.push('\n');
    }

    pub(super) fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub(super) fn heading(&mut self, text: impl AsRef<str>, style: Style) {
        self.gap();
        self.push(text.as_ref(), style);
        self.text.push('\n');
    }

    pub(super) fn table<H: Into<String>>(
        &mut self,
        header: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) {
        let rows = std::iter::once(header.into_iter().map(|title| Cell(title.into(), BOLD)).collect())
            .chain(rows)
            .collect_vec();
        let width =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| printable(&cell.0).width()).max();
        let widths = (0..).map_while(width).collect_vec();
        self.gap();
        for row in &rows {
            for (Cell(text, style), width) in row.iter().zip(&widths) {
                self.push(text, *style);
                self.text += &" ".repeat(width + 2 - printable(text).width());
            }
            self.text.truncate(self.text.trim_end_matches(' ').len());
            self.text.push('\n');
        }
    }

    pub(super) fn step(&mut self, number: impl std::fmt::Display, step: &StepView) {
        self.line(format!("{number:>5}  {}", step.text));
        step.details.iter().for_each(|detail| self.line(format!("         {detail}")));
    }

    pub(super) fn trace(&mut self, trace: &TraceView) {
        const LONGEST: usize = 400;
        // In a large layout, only the objects that take part are worth their line.
        let takes_part =
            |start: &&StepView| trace.start.len() <= 8 || trace.trace.iter().any(|step| step.object == start.object);
        for (index, start) in trace.start.iter().filter(takes_part).enumerate() {
            self.step(if index == 0 { "start" } else { "" }, start);
        }
        let left_out = LONGEST / 2..trace.trace.len().saturating_sub(LONGEST / 2);
        for (index, step) in trace.trace.iter().enumerate() {
            if !left_out.contains(&index) {
                self.step(index + 1, step);
            } else if index == left_out.start {
                self.line(format!("  ...  {} more; --json has them all", counted(left_out.len(), "step")));
            }
        }
        trace.doubts.iter().for_each(|doubt| self.line(format!("  This trace is possibly spurious: {doubt}.")));
    }
}
