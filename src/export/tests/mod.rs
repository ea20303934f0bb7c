//! Each export is read by another tool, or by a parser of our own, whose results are compared with
//! ours. `text` holds the snapshots.

mod aiger;
mod cases;
mod jani;
mod mcrl2;
mod modest;
mod net;
mod promela;
mod text;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Engine, Format, Model, Options, Rtc, testing};

fn export(model: &Model, format: Format, options: &Options) -> String {
    model.export(format, options).unwrap().text
}

fn sample(name: &str) -> Model {
    Model::load(format!("xmi-samples/{name}.toml")).unwrap()
}

fn under(rtc: Rtc) -> Options {
    Options {
        rtc: vec![rtc],
        ..Options::default()
    }
}

/// Options that give each of these constants one value.
fn with_constants(constants: &[(&str, &str)]) -> Options {
    let constants = constants
        .iter()
        .map(|&(name, value)| (name.into(), vec![value.into()]))
        .collect();
    Options {
        constants,
        ..Options::default()
    }
}

/// The names of the properties whose entry in the report of `check` is wanted.
fn properties_where(
    model: &Model,
    options: &Options,
    is_wanted: impl Fn(&Value) -> bool,
) -> BTreeSet<String> {
    let options = Options {
        engine: Engine::Explicit,
        // To another tool an opaque guard is a free choice, so a witness through one counts.
        accept_opaque: Some(true),
        ..options.clone()
    };
    let report = testing::json(model.check(&options));
    let properties = report["runs"][0]["properties"].as_array().unwrap().iter();
    properties
        .filter(|property| is_wanted(property))
        .map(|property| property["name"].as_str().unwrap().into())
        .collect()
}

/// The names of the properties for which `check` has a counterexample.
fn violated(model: &Model, options: &Options) -> BTreeSet<String> {
    properties_where(model, options, |property| {
        property["verdict"] == "violated" && property["reason"].is_null()
    })
}

/// The names of the `possible` properties that hold.
fn witnessed(model: &Model, options: &Options) -> BTreeSet<String> {
    let system = testing::system(model);
    let is_possible = |name: &Value| {
        system
            .properties
            .iter()
            .any(|known| known.wants_witness && *name == *known.name)
    };
    properties_where(model, options, |property| {
        property["verdict"] == "holds" && is_possible(&property["name"])
    })
}
