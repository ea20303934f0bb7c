//! The report of a check.
//!
//! `view` puts the judgements into words, with `caveats` and `remarks`. The other files each make one form of that.

mod advice;
mod caveats;
mod content;
mod diagrams;
mod junit;
mod remarks;
mod text;
mod view;

pub(crate) use view::CheckReport;
