//! Instance specifications: objects, their slots, and links.

use hashbrown::HashMap;
use itertools::Itertools;

use super::omissions::GapKind;
use super::{Reader, Result, fault, wrong_kind};
use crate::uml::{Impact, Instance, InstanceId, Language, RoleId};
use crate::xmi::dialect::{enterprise_architect, visual_paradigm};
use crate::xmi::error::XmiError;
use crate::xmi::input::Element;
use crate::xmi::kinds;

type Objects<'a> = HashMap<Element<'a>, InstanceId>;

/// The slots of an instance, or the ends of a link of UML 1.
fn slots(instance: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    instance.children().filter(|child| matches!(child.role(), "slot" | "connection"))
}

impl<'a> Reader<'a> {
    pub(super) fn read_instances(&mut self) -> Result<()> {
        let (mut objects, mut links) = (Vec::new(), Vec::new());
        for element in std::mem::take(&mut self.survey.instances) {
            let classifiers = self.classifiers_of(element)?;
            let is_link = classifiers.iter().any(|classifier| kinds::is_association(classifier.kind()));
            if is_link || element.kind() == "Link" || visual_paradigm::is_link(element) {
                links.push(element);
            }
            let mut classes = classifiers.into_iter().filter(|found| kinds::may_be_class(found.kind()));
            match classes.next() {
                Some(class) => objects.push((element, self.declare_object(element, class, classes.next().is_some()))),
                None if links.last() == Some(&element) => {}
                None => self.note(Impact::None, element, "it is no instance of a class, and is not read"),
            }
        }
        self.read_structure()?;
        let by_element: Objects = objects.iter().copied().collect();
        for (element, id) in objects {
            self.read_slots(element, id, &by_element)?;
        }
        for link in links {
            self.read_link(link, &by_element)?;
        }
        for instance in &mut self.model.instances {
            instance.links = instance.links.drain(..).unique().collect();
        }
        Ok(())
    }

    fn classifiers_of(&mut self, instance: Element<'a>) -> Result<Vec<Element<'a>>> {
        let mut classifiers = Vec::new();
        for reference in instance.references("classifier").filter(|&found| !self.is_absent_library(found)).collect_vec()
        {
            match self.follow(instance, reference, "classifier") {
                Ok(classifier) if !classifier.in_extension() => classifiers.push(classifier),
                Ok(_) => self.note(Impact::Interpreted, instance, "its classifier is in a module that is not at hand"),
                Err(problem) if instance.document.tool.exports_fragments() => {
                    self.note(Impact::Interpreted, instance, problem.message());
                }
                Err(problem) => return Err(problem),
            }
        }
        Ok(classifiers)
    }

    fn declare_object(&mut self, element: Element<'a>, class: Element<'a>, has_more_classes: bool) -> InstanceId {
        let class = self.class_id(class);
        if has_more_classes {
            self.note(Impact::BehaviourSkipped, element, "it has several classes, and only the first is read");
        }
        if enterprise_architect::has_run_state(element, &self.repairs) {
            self.gap(
                class,
                element,
                GapKind::Skipped("its run state is not read, so its attributes keep their defaults"),
            );
        }
        let name = element.name().into_owned();
        self.model.instances.push(Instance { name, class, values: Vec::new(), links: Vec::new(), span: element.span() })
    }

    fn read_slots(&mut self, instance: Element<'a>, id: InstanceId, objects: &Objects<'a>) -> Result<()> {
        for slot in slots(instance).filter(|slot| slot.child("value").is_some() || slot.attribute("value").is_some()) {
            let feature = self.feature_of(instance, slot)?;
            let feature = feature.ok_or_else(|| fault(XmiError::Missing("defining feature of a slot"), instance))?;
            // The ends of an association class are read with its link.
            if feature.role() == "ownedEnd" && feature.parent() == instance.local_target("classifier") {
                continue;
            }
            if let Some(text) = slot.attribute("value").and_then(|plain| plain.text(Language::Unstated)) {
                self.model.instances[id].values.push((feature.name().into_owned(), text));
            }
            for value in slot.children_as("value").filter(|value| value.kind() != "LiteralNull") {
                if let Some(&role) = self.roles.get(&feature) {
                    match self.object_in(instance, value, objects)? {
                        Some(other) => self.model.instances[id].links.push((role, other)),
                        None => {
                            let message = format!("the value of `{}` is no object, and is not read", feature.caption());
                            self.note(Impact::BehaviourSkipped, instance, message);
                        }
                    }
                } else if let Some(text) = self.value_text(value)? {
                    self.model.instances[id].values.push((feature.name().into_owned(), text));
                }
            }
        }
        Ok(())
    }

    /// Each of a link's two slots holds the object at that end.
    fn read_link(&mut self, link: Element<'a>, objects: &Objects<'a>) -> Result<()> {
        let mut ends: Vec<(RoleId, InstanceId)> = Vec::new();
        for slot in slots(link) {
            let role = self.feature_of(link, slot)?.and_then(|feature| self.roles.get(&feature).copied());
            if let Some(role) = role.filter(|&role| self.model.roles[role].opposite.is_some()) {
                ends.extend(
                    self.object_in(link, slot.child("value").unwrap_or(slot), objects)?.map(|object| (role, object)),
                );
            }
        }
        if let [(first_role, first), (second_role, second)] = ends[..] {
            self.model.instances[first].links.push((second_role, second));
            self.model.instances[second].links.push((first_role, first));
        } else {
            self.unread_links.push(link);
        }
        Ok(())
    }

    fn feature_of(&self, instance: Element<'a>, slot: Element<'a>) -> Result<Option<Element<'a>>> {
        let reference = ["definingFeature", "attribute", "associationEnd"].into_iter().find_map(|f| slot.reference(f));
        reference.map(|reference| self.follow(instance, reference, "feature of a slot")).transpose()
    }

    fn object_in(&self, holder: Element<'a>, value: Element<'a>, objects: &Objects<'a>) -> Result<Option<InstanceId>> {
        let reference = value.reference("instance").or_else(|| value.is_reference().then(|| value.as_reference()));
        let Some(reference) = reference else { return Ok(None) };
        let object = self.follow(holder, reference, "linked object")?;
        match objects.get(&object) {
            Some(&id) => Ok(Some(id)),
            None if matches!(object.kind(), "InstanceSpecification" | "Object") => Ok(None),
            None => Err(wrong_kind(holder, "linked object", "an instance specification", object)),
        }
    }
}
