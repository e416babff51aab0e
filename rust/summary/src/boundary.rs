//! Which code is summarised and which is only named, and which fields a named call can change.

use heapspec_callgraph::Policy;
use heapspec_classes::{Class, Method, MethodRef, Name, Program};
use heapspec_ir::Call;
use heapspec_jdk::{Behaviour, Contract, Trait, contracts, implied, is_holder, is_worth_reading};
use heapspec_logic::Location;
use heapspec_properties::Effect;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::contents::is_contents;
use crate::models::Models;

/// A virtual call with more targets than this is only named.
const MAX_TARGETS: usize = 48;

/// What may change besides what a spec lists. Each covers the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reach {
    Nothing,
    /// Arrays, and the fields of collections, maps, iterators, atomics and the classes nested with them.
    Collections,
    /// Arrays, and every field that is not final.
    NonFinal,
    Anything,
}

pub(crate) struct Boundary<'a> {
    pub program: &'a Program,
    pub models: Models<'a>,
    /// The JDK's classes of which summaries were asked for, with the classes that enclose them.
    subjects: FxHashSet<Name>,
    /// The top-level classes outside the JDK in which a collection is declared.
    collection_hosts: FxHashSet<Name>,
}

impl<'a> Boundary<'a> {
    pub fn new(program: &'a Program, roots: &[MethodRef]) -> Self {
        let outside = roots.iter().filter(|root| {
            !program.is_input(root.owner) && program.class(root.owner).is_some_and(|class| class.is_jdk)
        });
        let mut subjects: FxHashSet<Name> =
            outside.flat_map(|root| program.superclasses(root.owner)).map(|class| top_level(class.name)).collect();
        subjects.remove(&Name::object());
        let collections = program.input_classes().filter(|class| is_holder(program, class.name));
        let collection_hosts =
            collections.flat_map(|class| program.superclasses(class.name)).map(|class| top_level(class.name)).collect();
        let is_summarised = |class| class != Name::object() && (subjects.contains(&class) || program.is_input(class));
        let models = Models::new(program, is_summarised);
        Self { program, models, subjects, collection_hosts }
    }

    /// The names that decide what this boundary answers, in order.
    pub fn settings(&self) -> [Vec<Name>; 2] {
        [&self.subjects, &self.collection_hosts].map(|names| {
            let mut names: Vec<Name> = names.iter().copied().collect();
            names.sort_unstable();
            names
        })
    }

    /// Whether it is in the JDK, and only there because other code calls it.
    fn is_platform(&self, class: &Class) -> bool {
        let top = || top_level(class.name);
        class.is_jdk
            && !self.program.is_input(class.name)
            && !self.program.is_input(top())
            && !self.subjects.contains(&top())
    }

    /// The model of a single method, where it takes the place of code that would not be read.
    pub fn applied_single(&self, method: MethodRef) -> Option<&Effect> {
        let is_wanted = !self.is_readable(method) && contracts::of_code(self.program, method).is_none();
        is_wanted.then(|| implied::single_model(self.program, method))?
    }

    /// Whether it is a container's class, or one nested in that.
    pub fn is_behind_model(&self, class: Name) -> bool {
        Trait::Reserved.of(class) && self.models.is_container(top_level(class))
    }

    /// The contract that stands in for the code of `target`, if one does.
    pub fn contract(&self, caller: MethodRef, target: MethodRef) -> Option<Contract> {
        let class = self.program.class(target.owner).filter(|class| class.is_jdk)?;
        let contract = contracts::of_code(self.program, target)
            .or_else(|| implied::by_single_model(self.program, target))
            .or_else(|| self.is_platform(class).then(|| contracts::of_overrides(self.program, target))?)?;
        let applies = match contract.behaviour {
            Behaviour::Code => false,
            Behaviour::Observes | Behaviour::Mutates => {
                self.is_platform(class) || !self.is_collection(class.name) || Trait::Cell.of(class.name)
            }
            // Their own code works on the fields that the contract hides.
            Behaviour::Builds | Behaviour::Edits | Behaviour::Function | Behaviour::Partial
                if Trait::Builder.of(target.owner) =>
            {
                !Trait::Builder.of(caller.owner)
            }
            _ => !target.is_constructor() || caller.owner != target.owner,
        };
        applies.then_some(contract)
    }

    /// Whether code with no contract is worth reading. Most of the JDK soon reaches native code, so is not.
    pub fn is_readable(&self, target: MethodRef) -> bool {
        let Some(class) = self.program.class(target.owner) else { return false };
        // Such code works on fields that the models do not keep up to date. What else it has serves constructors.
        let is_entry =
            |method: &Method| !method.access.is_static() && (method.access.is_public() || method.access.is_protected());
        if self.is_behind_model(class.name)
            && !target.is_constructor()
            && self.program.method(target).is_some_and(is_entry)
        {
            return false;
        }
        is_worth_reading(target)
            || !self.is_platform(class)
            || self.program.is_subtype(target.owner, Name::throwable()) == Some(true)
    }

    fn is_collection(&self, class: Name) -> bool {
        is_holder(self.program, class)
    }

    /// The least reach of a call that can change the location.
    pub fn reach_needed(&self, location: Location) -> Reach {
        let (Location::Field(field) | Location::Static(field)) = location else {
            let is_held = matches!(location, Location::Elements(_)) || is_contents(location);
            return if is_held { Reach::Collections } else { Reach::NonFinal };
        };
        let top = top_level(field.owner);
        // `System.out` is final, and `System.setOut` changes it.
        if self.program.field(field).is_some_and(|field| field.access.is_final()) && !Trait::SetByVm.of(field.owner) {
            Reach::Anything
        } else if self.collection_hosts.contains(&top)
            || self.is_collection(field.owner)
            || self.program.try_class(top).is_some() && self.is_collection(top)
        {
            Reach::Collections
        } else {
            Reach::NonFinal
        }
    }
}

fn top_level(class: Name) -> Name {
    class.split_once('$').map_or(class, |(outer, _)| Name::new(outer))
}

impl Policy for Boundary<'_> {
    fn follows(&self, caller: MethodRef, target: MethodRef) -> bool {
        self.is_readable(target) && self.contract(caller, target).is_none()
    }

    fn target_limit(&self, call: &Call) -> usize {
        let Some(class) = self.program.class(call.named_class) else { return 0 };
        // Finding the subtypes of a public class of the JDK means reading all of the JDK.
        if self.is_platform(class) && class.access.is_public() && !class.access.is_final()
            || class.name == Name::object()
        {
            0
        } else if contracts::of_overrides(self.program, call.method).is_some() {
            1
        } else {
            MAX_TARGETS
        }
    }
}
