//! Which signals come from outside.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;

use super::compile::Compiler;
use super::error::Unknown;
use super::hierarchy::class_named;
use super::{Event, Object, ObjectId, SignalKindId, Statement, System};
use crate::project::{Table, Word};
use crate::source::{Diagnostic, Problem, Span};
use crate::uml::{Impact, Note};

pub(super) fn add_inputs(
    compiler: &Compiler,
    listed: Option<&Table<Vec<Word>>>,
    objects: &mut IndexVec<ObjectId, Object>,
) -> Result<(), Diagnostic> {
    let kinds = match listed {
        Some(table) => as_listed(compiler, table)?,
        None => unsent_triggers(compiler, objects),
    };
    for (object, kinds) in objects.iter_mut().zip(kinds) {
        let signals = kinds.into_iter().flat_map(|kind| compiler.signals.of_kind(kind)).map(Event::Signal);
        let opaque_changes =
            object.monitors.iter_enumerated().filter(|(_, monitor)| monitor.is_none()).map(|(id, _)| Event::Change(id));
        object.inputs = signals.chain(opaque_changes).collect();
    }
    Ok(())
}

fn as_listed(compiler: &Compiler, table: &Table<Vec<Word>>) -> Result<Vec<BTreeSet<SignalKindId>>, Diagnostic> {
    let (layout, model) = (compiler.layout, compiler.classes.model);
    let mut kinds = vec![BTreeSet::new(); layout.objects.len()];
    for (key, names) in table {
        let classes = || model.classes.iter().map(|class| class.name.as_str());
        let receivers = match layout.named(&key.value) {
            Some(object) => layout.meant_by_name_of(object),
            None if classes().contains(key.value.as_str()) => layout.extent(class_named(model, key)?),
            None => {
                return Err(Unknown::new("object or class", &key.value, layout.names().chain(classes())).at(&key.span));
            }
        };
        for name in names {
            let kind = compiler.signals.named(&name.value, || name.span.clone())?;
            receivers.iter().for_each(|receiver| _ = kinds[receiver.index()].insert(kind));
        }
    }
    Ok(kinds)
}

fn unsent_triggers(compiler: &Compiler, objects: &IndexVec<ObjectId, Object>) -> Vec<BTreeSet<SignalKindId>> {
    let mut sent = BTreeSet::new();
    for action in objects.iter().flat_map(|object| &object.actions) {
        Statement::walk(action, &mut |statement| {
            if let Statement::Send { kind, .. } = statement {
                sent.insert(*kind);
            }
        });
    }
    let unsent = compiler.signals.kinds.iter_enumerated().filter(|(id, _)| !sent.contains(id)).collect_vec();
    let of_object = |object: &Object| {
        let triggers = |lineage: &[SignalKindId]| {
            !object.chart.on_any_signal.is_empty()
                || lineage.iter().any(|kind| object.chart.by_signal.contains_key(kind))
        };
        unsent.iter().filter(|(_, kind)| triggers(&kind.lineage)).map(|&(id, _)| id).collect()
    };
    objects.iter().map(of_object).collect()
}

/// A trigger that nothing can set off makes its transition dead, and so a proof easier than it should be.
pub(super) fn unprovided_triggers(system: &System) -> Vec<Note> {
    let kinds_in = |alphabet: &BTreeSet<Event>| -> BTreeSet<SignalKindId> {
        let signals =
            alphabet.iter().filter_map(|event| if let Event::Signal(signal) = event { Some(*signal) } else { None });
        signals.flat_map(|signal| &system.signals.kinds[system.signals[signal].kind].lineage).copied().collect()
    };
    let received = system.alphabets().iter().map(kinds_in).collect_vec();
    let provided: BTreeSet<_> = received.iter().flatten().copied().collect();
    let deaf = system.objects.iter().zip(&received).filter_map(|(object, received)| {
        let triggers = || object.chart.by_signal.iter().sorted_by_key(|&(&kind, _)| kind);
        let (_, transitions) = triggers().find(|(kind, _)| provided.contains(kind))?;
        triggers().all(|(kind, _)| !received.contains(kind)).then(|| Note {
            impact: Impact::Interpreted,
            element: format!("object `{}`", object.name),
            message: "it is never sent any of its triggers; list those that come from outside under [environment]"
                .into(),
            span: object.chart.transitions[transitions[0]].span.clone(),
        })
    });
    let triggers = system.charts.iter().flat_map(|chart| {
        chart
            .by_signal
            .iter()
            .filter_map(move |(&kind, transitions)| Some((kind, &chart.transitions[*transitions.first()?].span)))
    });
    let note = |(kind, span): (SignalKindId, &Span)| Note {
        impact: Impact::Interpreted,
        element: format!("signal `{}`", system.signals.kinds[kind].name),
        message:
            "it is a trigger, but no object is ever sent it; if it comes from outside, list it under [environment]"
                .into(),
        span: span.clone(),
    };
    triggers
        .sorted_by_key(|&(kind, _)| kind)
        .dedup_by(|a, b| a.0 == b.0)
        .filter(|&(kind, _)| !provided.contains(&kind))
        .map(note)
        .chain(deaf)
        .collect()
}
