//! What a spec that rests on the models of collections describes of a recorded call.

use std::collections::BTreeSet;

use heapspec_classes::Name;
use heapspec_logic::{Location, Undecided};
use heapspec_verdict::{Contents, Heap, ObjectId, Value};

use crate::contents::{self, is_contents};
use crate::{Assumption, Run, Spec, Summaries};

pub(crate) struct View {
    /// The heap after the call, in which a collection whose contents were not recorded holds nothing.
    pub after: Heap,
    /// The arrays and maps of which containers are made.
    insides: BTreeSet<ObjectId>,
}

impl View {
    /// `None` if the spec rests on no such model.
    pub fn of(summaries: &Summaries<'_>, spec: &Spec, run: &Run<'_>) -> Result<Option<Self>, Undecided> {
        if !spec.assumptions.iter().any(|it| matches!(*it, Assumption::Model(class) if summaries.is_container(class))) {
            return Ok(None);
        }
        let mut insides = BTreeSet::new();
        for heap in [run.before, run.after] {
            let class_of = |value: Value| Some(heap.get(value.object()?)?.class);
            let is_part = |class: Name| class.is_array() || summaries.is_container(class);
            for &(field, value) in heap.objects.iter().flat_map(|object| &object.fields).chain(&heap.statics) {
                let is_broken = |assumption: &Assumption| match *assumption {
                    Assumption::Holds(own, class) => own == field && class_of(value).is_some_and(|held| held != class),
                    _ => false,
                };
                if let Some(broken) = spec.assumptions.iter().find(|it| is_broken(it)) {
                    return Err(Undecided(format!("the spec assumes that {broken}, and it holds another")));
                }
                let holds_parts = summaries.is_container(field.owner);
                insides.extend(value.object().filter(|_| holds_parts && class_of(value).is_some_and(is_part)));
            }
            let mut unread = heap.objects.iter().filter(|object| object.contents == Contents::Plain);
            if let Some(object) = unread.find(|object| summaries.is_container(object.class)) {
                return Err(Undecided(format!("the heap does not record what a {} holds", object.class.java_name())));
            }
        }
        let mut after = run.after.clone();
        for location in contents::locations() {
            if let Location::Model(field) = location {
                after.models.push(((field.owner, field.name), Vec::new()));
            }
        }
        Ok(Some(Self { after, insides }))
    }

    pub fn describes(&self, summaries: &Summaries<'_>, location: Location, object: ObjectId) -> bool {
        match location {
            _ if self.insides.contains(&object) => false,
            Location::Field(field) => !summaries.boundary().is_behind_model(field.owner),
            _ if is_contents(location) => self.after.get(object).is_some_and(|it| summaries.is_container(it.class)),
            _ => true,
        }
    }
}
