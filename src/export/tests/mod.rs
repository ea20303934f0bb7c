mod cases;
mod jani;
mod mcrl2;
mod modest;
mod net;
mod promela;
mod text;

use std::collections::BTreeSet;

use crate::{Engine, Format, Model, Options, testing};

fn export(model: &Model, format: Format, options: &Options) -> String {
    model.export(format, options).unwrap().text
}

/// The names of the properties for which `check` has a trace, `possible` ones aside.
fn violated(model: &Model, options: &Options) -> BTreeSet<String> {
    let report = testing::json(model.check(&Options { engine: Engine::Explicit, ..options.clone() }));
    let properties = report["runs"][0]["properties"].as_array().unwrap().iter();
    let violated = properties.filter(|property| property["verdict"] == "violated" && property["reason"].is_null());
    violated.map(|property| property["name"].as_str().unwrap().into()).collect()
}
