//! The program as a user runs it.

mod bad_input;
mod certificates;
mod commands;
mod conformance;
mod desk;
mod faults;
mod manual;
mod real_exports;
mod reports;
mod saved;
mod stations;
