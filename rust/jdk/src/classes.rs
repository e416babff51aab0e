//! Questions about the JDK's classes and their fields.

use heapspec_classes::{FieldRef, MethodRef, Name, Program, Type};
use heapspec_logic::ModelField;

use crate::facts::{FieldFact, Link, Role, Shows, Trait};
use crate::models::library;
use crate::table::TABLE;

impl Trait {
    /// Whether the table says it of this very class.
    pub fn of(self, class: Name) -> bool {
        let members = TABLE.traits.get(&self);
        members.is_some_and(|it| it.named.contains(&class) || it.patterns.iter().any(|it| it.contains(class)))
    }

    /// Whether the table says it of this class or of a supertype.
    pub fn inherited_by(self, program: &Program, class: Name) -> bool {
        program.supertypes(class).iter().any(|&supertype| self.of(supertype))
    }

    /// The classes that the table names for it one by one, in order.
    pub fn classes(self) -> Vec<Name> {
        let mut classes: Vec<Name> = TABLE.traits.get(&self).into_iter().flat_map(|it| &it.named).copied().collect();
        classes.sort_unstable();
        classes
    }
}

impl Link {
    pub fn of(self, class: Name) -> &'static [Name] {
        TABLE.links.get(&(class, self)).map_or(&[], Vec::as_slice)
    }
}

impl Shows {
    /// What an object of exactly this class shows, and the name of the field that leads there.
    pub fn of(class: Name) -> Option<(Self, Name)> {
        TABLE.shows.get(&class).copied()
    }
}

/// The model field that answers for a field of the JDK's, which an object that has a model lacks.
pub fn mirror(program: &Program, field: FieldRef) -> Option<ModelField> {
    let name = TABLE.fields.iter().find_map(|&(own, fact)| match fact {
        FieldFact::Mirrors(name) if own == field => Some(name),
        _ => None,
    })?;
    library(program).models().iter().map(|decl| decl.field).find(|model| model.name == name)
}

impl FieldFact {
    pub fn of(self, field: FieldRef) -> bool {
        TABLE.fields.contains(&(field, self))
    }
}

impl Role {
    pub fn field(self) -> FieldRef {
        TABLE
            .fields
            .iter()
            .find(|entry| entry.1 == FieldFact::Holds(self))
            .expect("the table gives each role a field")
            .0
    }
}

/// Whether it is a number or an object that never changes.
pub fn is_value(ty: Type) -> bool {
    ty.class().is_none_or(|class| Trait::Value.of(class))
}

/// Whether its objects are described by their text.
pub fn is_text(class: Name) -> bool {
    class == Name::string() || Trait::Builder.of(class)
}

/// Whether a call that only "mutates" may change its fields.
pub fn is_holder(program: &Program, class: Name) -> bool {
    Trait::Atomic.of(class) || Trait::Holder.inherited_by(program, class)
}

/// Whether specs leave the field out: a stack trace, a cache, or the inside of a string.
pub fn is_undescribed(field: FieldRef) -> bool {
    let is_opaque =
        [Trait::Undescribed, Trait::Builder, Trait::Value, Trait::Immutable].iter().any(|it| it.of(field.owner));
    if is_opaque { !FieldFact::Described.of(field) } else { FieldFact::Undescribed.of(field) }
}

/// Whether the code of a method of the JDK says enough to be worth summarising.
pub fn is_worth_reading(method: MethodRef) -> bool {
    if Trait::Read.of(method.owner) {
        !Trait::Unread.of(method.owner)
    } else {
        method.is_constructor() && Trait::ConstructorsRead.of(method.owner)
    }
}

/// The classes that stand in for an abstract type of the JDK, the likeliest first. The models have the first word.
pub fn stand_ins(program: &Program, declared: Name) -> impl Iterator<Item = Name> {
    library(program).stand_ins(declared).chain(Link::StandIn.of(declared).iter().copied())
}
