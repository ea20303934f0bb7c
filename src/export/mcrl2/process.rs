//! A process as the template sees it: parameters, and a choice among summands.

use itertools::Itertools;
use serde::Serialize;

use super::plan::{Channel, Plan};
use crate::export::syntax::all_of;
use crate::semantics::{Start, State};

#[derive(Serialize)]
pub(super) struct Process {
    pub name: String,
    comment: String,
    /// Declarations, separated by commas.
    parameters: String,
    pub summands: Vec<Summand>,
    #[serde(skip)]
    declared: Vec<String>,
    /// For each way to start, the values of the parameters.
    #[serde(skip)]
    initial: Vec<Vec<String>>,
}

#[derive(Serialize, Default)]
pub(super) struct Summand {
    comment: String,
    variables: String,
    condition: String,
    action: String,
    updates: String,
    #[serde(skip)]
    pub channel: Option<Channel>,
    /// The visible action that goes with the channel, if this process performs it.
    #[serde(skip)]
    pub label: Option<&'static str>,
}

impl Process {
    pub fn new(plan: &Plan, name: String, comment: impl AsRef<str>) -> Self {
        Self {
            name: plan.fresh(name),
            comment: crate::export::names::comment(comment),
            parameters: String::new(),
            summands: Vec::new(),
            declared: Vec::new(),
            initial: vec![Vec::new(); plan.ground.starts.len()],
        }
    }

    pub fn declare(&mut self, plan: &Plan, name: &str, sort: &str, value: impl Fn(&Start, &State) -> String) {
        self.declared.push(format!("{name}: {sort}"));
        self.parameters = self.declared.join(", ");
        self.initial
            .iter_mut()
            .zip(&plan.ground.starts)
            .for_each(|(values, (start, state))| values.push(value(start, state)));
    }

    /// The process in its initial state. With several, all processes agree on one through `begin`.
    pub fn started(&self, announces: bool) -> String {
        let call = |values: &Vec<String>| {
            if values.is_empty() { self.name.clone() } else { format!("{}({})", self.name, values.join(", ")) }
        };
        if let [only] = &self.initial[..] {
            return call(only);
        }
        let label = |index| if announces { format!("start({index}) | ") } else { String::new() };
        format!(
            "({})",
            self.initial
                .iter()
                .enumerate()
                .map(|(index, values)| format!("({}begin({index})) . {}", label(index), call(values)))
                .join(" + ")
        )
    }
}

impl Summand {
    pub fn on(plan: &Plan, channel: Channel, arguments: &[String]) -> Self {
        let name = plan.channel_name(channel);
        let action = if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(", ")) };
        Self { channel: Some(channel), action, ..Self::default() }
    }

    /// Takes part whatever the data are, which it then knows by the channel's variables.
    pub fn listening(plan: &Plan, channel: Channel) -> Self {
        Self::choosing(plan, channel, |_| None)
    }

    /// Fixes the data for which `fixed` has a value, and accepts any for the others.
    pub fn choosing(plan: &Plan, channel: Channel, fixed: impl Fn(&str) -> Option<String>) -> Self {
        let data = plan.data(channel);
        let arguments = data.iter().map(|(name, _)| fixed(name).unwrap_or_else(|| name.clone())).collect_vec();
        let open = data.iter().filter(|(name, _)| fixed(name).is_none());
        Self {
            variables: open.map(|(name, sort)| format!("{name}: {sort}")).join(", "),
            ..Self::on(plan, channel, &arguments)
        }
    }

    pub fn labelled(self, label: &'static str, arguments: &[&str]) -> Self {
        Self { action: format!("({label}({}) | {})", arguments.join(", "), self.action), label: Some(label), ..self }
    }

    pub fn also_over(self, declaration: &str) -> Self {
        Self {
            variables: [&self.variables, declaration].into_iter().filter(|part| !part.is_empty()).join(", "),
            ..self
        }
    }

    pub fn when<S: AsRef<str>>(self, conditions: impl IntoIterator<Item = S>) -> Self {
        let condition = all_of(conditions);
        Self { condition: if condition == "true" { String::new() } else { condition }, ..self }
    }

    pub fn then<A: AsRef<str>, B: AsRef<str>>(self, updates: impl IntoIterator<Item = (A, B)>) -> Self {
        Self {
            updates: updates
                .into_iter()
                .map(|(name, value)| format!("{} = {}", name.as_ref(), value.as_ref()))
                .join(", "),
            ..self
        }
    }

    pub fn noted(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }
}
