//! Sequence diagrams.

use crate::source::Span;

#[derive(Debug)]
pub(crate) struct Interaction {
    pub name: String,
    pub lifelines: Vec<Lifeline>,
    pub fragments: Vec<Fragment>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Lifeline {
    /// Its own name, and that of the part that it represents.
    pub names: Vec<String>,
    /// The name of that part's type, or empty.
    pub class: String,
}

#[derive(Debug)]
pub(crate) enum Fragment {
    Message(Message),
    /// `alt`, and `opt` with an empty second operand.
    Alternatives(Vec<Vec<Fragment>>),
    Loop {
        least: u32,
        most: Option<u32>,
        body: Vec<Fragment>,
    },
    /// Such as `par` or `ref`.
    Unsupported(String),
}

#[derive(Debug)]
pub(crate) struct Message {
    /// The signal, with its arguments in brackets if the diagram gives any.
    pub label: String,
    /// Places among the lifelines; `None` for a found or a lost message, or a gate.
    pub sender: Option<usize>,
    pub receiver: Option<usize>,
    pub span: Span,
}
