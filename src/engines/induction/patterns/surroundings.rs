//! Which objects are around each object, and which objects are alike in that.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::pages::Pages;
use crate::circuit::{CellKey, CellValue};
use crate::engines::induction::parts::Problem;
use crate::system::{ObjectId, System};

/// A constant attribute tells kinds apart if it has no more values than this. One with more is a name.
const MAX_VARIANTS: usize = 4;

/// An object is of at most this many kinds: its variant, those alike in their partners, and itself.
pub(super) const LEVELS: usize = 3;

/// How far the guesses go.
#[derive(Debug, Clone, Copy)]
pub(in crate::engines::induction) struct Reach {
    /// The most links from an object to one in its surroundings: 1 or 2.
    pub hops: usize,
    /// The most traits in a pattern.
    pub traits: usize,
    /// Whether each object is also a kind of its own.
    pub singles_out: bool,
    /// Whether a pattern may relate different sets of partners and say nothing of the object itself.
    pub relates_partners: bool,
}

/// One link, from the object that it is seen from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Hop<'a> {
    /// `None` for an object that the model's text refers to without a link.
    role: Option<&'a str>,
    is_backward: bool,
}

/// The empty one leads to the object itself.
type Path<'a> = Vec<Hop<'a>>;
type Reached<'a> = BTreeMap<Path<'a>, BTreeSet<ObjectId>>;

/// A class, with the values of those constants that tell its objects apart.
type Variant<'a> = (&'a str, Vec<(CellKey, CellValue)>);

/// One page of the objects of one variant at the end of one path.
pub(super) struct View {
    /// Those objects, in words.
    pub subject: String,
    pub page: usize,
    /// A number for its path. That to the object itself is 0.
    pub path: usize,
    /// Whether there is never more than one.
    pub is_single: bool,
}

/// Objects that share a table.
pub(super) struct Kind {
    pub objects: Vec<ObjectId>,
}

pub(super) struct Surroundings {
    /// For each variant.
    views: Vec<Vec<View>>,
    pub kinds: Vec<Kind>,
    pub placings: IndexVec<ObjectId, Placing>,
}

/// Where one object stands.
#[derive(Clone, Default)]
pub(super) struct Placing {
    variant: usize,
    /// The kinds that it is of, from the widest to the narrowest.
    pub kinds: Vec<usize>,
    /// For each view of its variant, the objects in it.
    pub members: Vec<Vec<ObjectId>>,
    /// The objects that have it in a view.
    pub viewers: Vec<ObjectId>,
}

/// What the links say, before kinds are formed.
struct Survey<'a> {
    problem: &'a Problem<'a>,
    pages: &'a Pages,
    variants: IndexVec<ObjectId, Variant<'a>>,
    reached: IndexVec<ObjectId, Reached<'a>>,
    /// The paths by which some object of a class reaches several objects.
    plural: BTreeSet<(&'a str, Path<'a>)>,
}

impl Surroundings {
    pub fn new(problem: &Problem, pages: &Pages, reach: Reach) -> Self {
        let survey = Survey::new(problem, pages, reach.hops);
        let all = problem.system.objects.indices().collect_vec();
        let mut surroundings = Self {
            views: Vec::new(),
            kinds: Vec::new(),
            placings: index_vec::index_vec![Placing::default(); all.len()],
        };
        for variant in groups(&all, |object| &survey.variants[object]) {
            surroundings.add_variant(&survey, &variant);
            surroundings.add_kind(&variant, usize::MAX);
            for alike in groups(&variant, |object| survey.likeness(object)) {
                surroundings.add_kind(&alike, variant.len());
                for single in alike.chunks(1).filter(|_| reach.singles_out) {
                    surroundings.add_kind(single, alike.len());
                }
            }
        }
        for viewer in all {
            let members = surroundings.placings[viewer].members.concat();
            for member in members.into_iter().sorted().dedup() {
                surroundings.placings[member].viewers.push(viewer);
            }
        }
        surroundings
    }

    pub fn views(&self, object: ObjectId) -> &[View] {
        &self.views[self.placings[object].variant]
    }

    /// Nothing is added if these are all the objects of the wider kind.
    fn add_kind(&mut self, objects: &[ObjectId], size_of_wider: usize) {
        if objects.len() < size_of_wider {
            for &object in objects {
                self.placings[object].kinds.push(self.kinds.len());
            }
            self.kinds.push(Kind {
                objects: objects.to_vec(),
            });
        }
    }

    fn add_variant(&mut self, survey: &Survey, objects: &[ObjectId]) {
        let mut groups = BTreeMap::<(&Path, &Variant), Vec<Vec<ObjectId>>>::new();
        for (place, &object) in objects.iter().enumerate() {
            self.placings[object].variant = self.views.len();
            for (path, members) in &survey.reached[object] {
                for &member in members {
                    let group = groups.entry((path, &survey.variants[member]));
                    group.or_insert_with(|| vec![Vec::new(); objects.len()])[place].push(member);
                }
            }
        }
        // The two ends of an association show the same objects. The shorter, forward path is kept.
        let groups = groups
            .into_iter()
            .sorted_by_key(|((path, _), _)| (path.len(), path.iter().any(|hop| hop.is_backward)));
        let mut views = Vec::new();
        let to_itself = Path::new();
        let mut paths = IndexSet::from([&to_itself]);
        for ((path, _), members) in groups.unique_by(|(_, members)| members.clone()) {
            let Some(&example) = members.iter().flatten().next() else {
                continue;
            };
            for page in survey.pages.of(example) {
                views.push(View {
                    subject: survey.subject(path, example),
                    page,
                    path: paths.insert_full(path).0,
                    is_single: members.iter().all(|members| members.len() <= 1),
                });
                for (&object, members) in objects.iter().zip(&members) {
                    self.placings[object].members.push(members.clone());
                }
            }
        }
        self.views.push(views);
    }
}

/// The objects with equal keys, in the order of their first members.
fn groups<K: Hash + Eq>(objects: &[ObjectId], key: impl Fn(ObjectId) -> K) -> Vec<Vec<ObjectId>> {
    let mut groups = IndexMap::<K, Vec<_>>::new();
    for &object in objects {
        groups.entry(key(object)).or_default().push(object);
    }
    groups.into_values().collect()
}

impl<'a> Survey<'a> {
    fn new(problem: &'a Problem<'a>, pages: &'a Pages, hops: usize) -> Self {
        let system = problem.system;
        let near = one_hop(system);
        let mut reached = near.clone();
        let mut plural = BTreeSet::new();
        for (object, reached) in reached.iter_mut_enumerated() {
            if hops > 1 {
                reached.extend(two_hops(&near, object));
            }
            reached.insert(Vec::new(), [object].into());
            for (path, _) in reached.iter().filter(|(_, members)| members.len() > 1) {
                plural.insert((system.chart(object).name.as_str(), path.clone()));
            }
        }
        Self {
            problem,
            pages,
            variants: variants(system, pages),
            reached,
            plural,
        }
    }

    /// Its variant and its own roles that are filled, and the same for each of its single partners.
    fn likeness(&self, object: ObjectId) -> Vec<(&Path<'a>, &Variant<'a>, Vec<&'a str>)> {
        let system = self.problem.system;
        let class = system.chart(object).name.as_str();
        let mut likeness = Vec::new();
        for (path, members) in &self.reached[object] {
            if let Some(&partner) = members.first()
                && !self.plural.contains(&(class, path.clone()))
            {
                let links = system.objects[partner].links.iter();
                let filled = links.filter(|(_, members)| !members.is_empty());
                let roles = filled.map(|(role, _)| role.as_str()).collect();
                likeness.push((path, &self.variants[partner], roles));
            }
        }
        likeness
    }

    /// The objects like `member` that `path` leads to in words.
    fn subject(&self, path: &Path, member: ObjectId) -> String {
        let (class, constants) = &self.variants[member];
        let Problem { system, model, .. } = *self.problem;
        let mut subject = String::from("it");
        for (place, hop) in path.iter().enumerate() {
            let noun = if place + 1 == path.len() {
                class
            } else {
                "object"
            };
            let holder = if place == 0 {
                subject
            } else {
                format!("any {subject}")
            };
            subject = match (hop.role, hop.is_backward) {
                (Some(role), false) if place == 0 => format!("{noun} in its {role}"),
                (Some(role), false) => format!("{noun} in the {role} of {holder}"),
                (Some(role), true) => format!("{noun} with {holder} in its {role}"),
                (None, false) => format!("{noun} that {holder} refers to"),
                (None, true) => format!("{noun} that refers to {holder}"),
            };
        }
        let cells = self.pages.cells[member].iter();
        let telling = cells.filter_map(|cell| {
            let &(_, value) = constants.iter().find(|(key, _)| *key == cell.key)?;
            Some(cell.phrase(system, model, value).affirmed)
        });
        let telling = telling.collect_vec();
        if path.is_empty() || telling.is_empty() {
            subject
        } else {
            format!("{subject} (which {})", telling.join(" and "))
        }
    }
}

fn one_hop(system: &System) -> IndexVec<ObjectId, Reached<'_>> {
    let mut reached = index_vec::index_vec![Reached::new(); system.objects.len()];
    for (id, object) in system.objects.iter_enumerated() {
        let mut unlinked: BTreeSet<_> = system.referred_to_by(id).collect();
        let mut links = Vec::new();
        for (role, members) in &object.links {
            for &member in members {
                unlinked.remove(&member);
                links.push((Some(role.as_str()), member));
            }
        }
        links.extend(unlinked.into_iter().map(|member| (None, member)));
        for (role, member) in links.into_iter().filter(|&(_, member)| member != id) {
            for (from, to, is_backward) in [(id, member, false), (member, id, true)] {
                let path = vec![Hop { role, is_backward }];
                reached[from].entry(path).or_default().insert(to);
            }
        }
    }
    reached
}

fn two_hops<'a>(near: &IndexVec<ObjectId, Reached<'a>>, object: ObjectId) -> Reached<'a> {
    let mut reached = Reached::new();
    for (first, between) in &near[object] {
        for (second, members) in between.iter().flat_map(|&between| &near[between]) {
            let path = [&first[..], second].concat();
            let others = members.iter().filter(|&&member| member != object);
            reached.entry(path).or_default().extend(others);
        }
    }
    reached.retain(|_, members| !members.is_empty());
    reached
}

fn variants<'a>(system: &'a System, pages: &Pages) -> IndexVec<ObjectId, Variant<'a>> {
    let mut variants = IndexVec::<ObjectId, Variant>::new();
    let mut values = BTreeMap::<_, BTreeSet<_>>::new();
    for (object, cells) in pages.cells.iter_enumerated() {
        let class = system.chart(object).name.as_str();
        let mut constants = Vec::new();
        for cell in cells {
            if let Some(value) = cell.constant_attribute(system, object) {
                constants.push((cell.key, value));
                values.entry((class, cell.key)).or_default().insert(value);
            }
        }
        variants.push((class, constants));
    }
    for (class, constants) in &mut variants {
        constants.retain(|&(key, _)| (2..=MAX_VARIANTS).contains(&values[&(*class, key)].len()));
    }
    variants
}
