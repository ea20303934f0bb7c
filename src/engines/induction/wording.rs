//! The lemmas of a proof in the model's own names.

use itertools::Itertools;

use super::lemmas::{Family, Lemmas};
use super::parts::Problem;
use crate::circuit::Lit;
use crate::engines::result::Lemma;
use crate::system::ObjectId;

/// One for each family that is alive, with that family.
pub(super) fn describe_lemmas<'l>(
    problem: &Problem,
    lemmas: &'l Lemmas,
) -> impl Iterator<Item = (&'l Family, Lemma)> {
    let is_alive = |family: &&Family| family.members.clone().any(|id| lemmas.all[id].is_alive);
    lemmas.families.iter().filter(is_alive).map(|family| {
        let members = &lemmas.all[family.members.clone()];
        let anchors = members.iter().flat_map(|lemma| &lemma.anchors);
        let objects = anchors.filter_map(|&anchor| problem.object_of(anchor));
        let objects = objects.collect_vec();
        let never = match &family.text {
            Some(text) => format!("{text} (for {})", scope(problem, &objects)),
            None => describe_facts(problem, &members[0].cube),
        };
        let classes = objects.iter().map(|&id| &problem.system.chart(id).name);
        let classes = classes.sorted().dedup().join(", ");
        (family, Lemma { classes, never })
    })
}

/// `objects` are of one class.
fn scope(problem: &Problem, objects: &[ObjectId]) -> String {
    let system = problem.system;
    let class = &system.chart(objects[0]).name;
    let of_class = system.objects.iter().filter(|own| own.chart.name == *class);
    if objects.len() > 1 && of_class.count() == objects.len() {
        format!("every {class}")
    } else {
        objects
            .iter()
            .map(|&id| &system.objects[id].name)
            .join(", ")
    }
}

pub(super) fn describe_facts(problem: &Problem, facts: &[Lit]) -> String {
    let Problem { system, model, .. } = *problem;
    let describe = |&fact: &Lit| {
        let owner = problem.owner(fact.bit());
        let subject = owner.map_or("the system", |id| &system.objects[id].name);
        let phrase = problem.layout.phrase(system, model, fact);
        format!("{subject} {}", phrase.affirmed)
    };
    facts.iter().map(describe).join("; ")
}
