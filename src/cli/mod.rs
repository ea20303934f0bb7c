//! The command line: one file for each command, over the library's public API.
//!
//! The doc comments on the commands and on their fields are the text of `--help`.

mod arguments;
mod budget;
mod check;
mod command;
mod example;
mod explore;
mod export;
mod files;
mod init;
mod inspect;
mod measures;
mod output;
mod program;
mod run;
mod scenarios;
mod simulate;
mod solve;
mod status;

pub use program::main;
