//! The classes to which summaries apply the bundled models.

use heapspec_classes::{FieldRef, MethodRef, Name, Program};
use heapspec_jdk::{Trait, implied, is_holder};
use heapspec_logic::Location;
use heapspec_properties::{Library, Lookup, ModelClass};
use rustc_hash::FxHashSet;

use crate::contents::is_contents;
use crate::given::{Given, Stored};

pub(crate) struct Models<'a> {
    program: &'a Program,
    pub library: &'a Library,
    /// The modelled classes that a program can instantiate, and whose objects are never views of other collections.
    containers: FxHashSet<Name>,
    /// The model fields that are set only in new objects.
    fixed: FxHashSet<Location>,
    given: Given,
}

impl<'a> Models<'a> {
    /// Where `is_summarised` holds of a container, its code is what the specs are about, and none has a model applied.
    pub fn new(program: &'a Program, is_summarised: impl Fn(Name) -> bool) -> Self {
        let library = heapspec_jdk::library(program);
        let is_container = |class: &&ModelClass| {
            class.fields.iter().any(|decl| is_contents(Location::Model(decl.field)))
                && class.effects().any(|(name, ..)| name == "<init>")
                && program.try_class(class.name).is_some_and(|class| class.access.is_public())
                && !Trait::Ordered.inherited_by(program, class.name)
        };
        let mut containers: FxHashSet<Name> =
            implied::modelled_holders(program).filter(is_container).map(|it| it.name).collect();
        if containers.iter().any(|&class| program.superclasses(class).any(|class| is_summarised(class.name))) {
            containers.clear();
        }
        Self { program, library, containers, fixed: implied::fixed_fields(program), given: Given::default() }
    }

    pub fn is_container(&self, class: Name) -> bool {
        self.containers.contains(&class)
    }

    pub fn is_fixed(&self, location: Location) -> bool {
        self.fixed.contains(&location)
    }

    /// What a call of the method does on an object of exactly this modelled class.
    pub fn dispatch(&self, class: Name, method: MethodRef) -> Lookup<'_> {
        match self.program.dispatch(class, method).map(|target| self.library.lookup(self.program, class, target.id)) {
            Some(Lookup::Model(effect)) if !effect.is_relational() => Lookup::Unmodelled,
            found => found.unwrap_or(Lookup::Unmodelled),
        }
    }

    /// The container of which a final field is only ever given new objects.
    pub fn held_by(&self, field: FieldRef) -> Option<Name> {
        self.program.field(field).filter(|it| it.access.is_final())?;
        self.stored_in(field)?.only_class.filter(|&class| self.is_container(class))
    }

    /// What the field's class stores in it, if it is declared as a collection.
    pub fn stored_in(&self, field: FieldRef) -> Option<Stored> {
        let declared = field.ty.class().filter(|class| field.ty.is_ref() && !class.is_array())?;
        let may_be_container = || self.containers.iter().any(|&it| self.program.supertypes(it).contains(&declared));
        let is_wanted = is_holder(self.program, declared) || may_be_container();
        is_wanted.then(|| self.given.to(self.program, field))
    }
}
