//! Questions about single calls into the JDK.

use heapspec_classes::{MethodRef, Name, Program, name};
use heapspec_properties::{Lookup, Primitive};

use crate::contracts::{of_overrides, parameters};
use crate::facts::{Behaviour, Gives, Intrinsic, Mark, MethodFacts, Returns};
use crate::models::library;
use crate::table::{Classes, TABLE};

/// What the table says of the method that this very class declares.
pub fn facts(method: MethodRef) -> MethodFacts {
    TABLE.method(method)
}

pub fn intrinsic(method: MethodRef) -> Option<Intrinsic> {
    facts(method).intrinsic
}

/// What an intrinsic that can refuse a receiver or an argument throws then.
pub fn refusal(method: MethodRef) -> Name {
    facts(method).refuses.expect("the table says what each such intrinsic throws")
}

pub fn may_return_null(method: MethodRef) -> bool {
    facts(method).returns.is_none_or(|returns| returns == Returns::Nullable)
}

/// What the table says of each method that this one is or overrides.
fn inherited(program: &Program, method: MethodRef) -> impl Iterator<Item = MethodFacts> {
    let owners = TABLE.rows_named(method.name).filter_map(move |row| match row.classes {
        Classes::One(owner) if program.is_subtype(method.owner, owner) == Some(true) => Some(owner),
        _ => None,
    });
    owners.map(move |owner| facts(MethodRef { owner, ..method }))
}

impl Mark {
    /// Whether the table says it of the method, or of one that it overrides.
    pub fn inherited_by(self, program: &Program, method: MethodRef) -> bool {
        inherited(program, method).any(|facts| facts.is(self))
    }

    /// Whether a method of this name may override one that has the mark.
    pub fn may_be_on(self, name: Name) -> bool {
        TABLE.rows_named(name).any(|row| row.facts.is(self))
    }

    /// The methods with this mark that an object of the class has, as the table's classes declare them.
    pub fn methods_of(self, program: &Program, class: Name) -> impl Iterator<Item = MethodRef> {
        let rows = TABLE.rows.iter().filter(move |row| row.facts.is(self));
        rows.filter_map(move |row| {
            let owner = program.supertypes(class).iter().find(|&&owner| row.classes.contains(owner))?;
            let mut declared = program.try_class(*owner)?.methods.iter().map(|method| method.id);
            declared.find(|method| method.name == row.name && method.descriptor.starts_with(&row.descriptor))
        })
    }
}

/// Where the collection that it returns comes from.
pub fn gives(program: &Program, method: MethodRef) -> Option<Gives> {
    facts(method)
        .gives
        .or_else(|| inherited(program, method).find_map(|facts| facts.gives.filter(|&it| it == Gives::View)))
}

/// Whether the call may itself change the argument at `position`, where a receiver is number 0. What is not known may.
pub fn may_write(program: &Program, method: MethodRef, position: usize) -> bool {
    writes(program, method, position).unwrap_or(true)
}

/// The same, where it is known.
pub fn writes(program: &Program, method: MethodRef, position: usize) -> Option<bool> {
    let listed = facts(method).writes.or_else(|| inherited(program, method).find_map(|facts| facts.writes));
    if let Some(written) = listed {
        return Some(written == Some(position));
    }
    if method.is_constructor() && library(program).classes().any(|class| class.name == method.owner) {
        return Some(position == 0);
    }
    match of_overrides(program, method).map(|contract| contract.behaviour) {
        Some(Behaviour::Function | Behaviour::Partial | Behaviour::Varies | Behaviour::Observes) => Some(false),
        Some(Behaviour::Builds | Behaviour::Edits | Behaviour::Mutates) => Some(position == 0),
        Some(Behaviour::Code | Behaviour::Exact | Behaviour::Open | Behaviour::Anything) | None => None,
    }
}

/// Whether its model stops the JVM.
pub fn halts(program: &Program, method: MethodRef) -> bool {
    let is_jdk = program.try_class(method.owner).is_some_and(|class| class.is_jdk);
    is_jdk
        && matches!(library(program).lookup(program, method.owner, method),
            Lookup::Model(effect) if effect.primitives.contains(&Primitive::Halt))
}

/// What each constructor of an exception calls on it.
pub fn fill_in_stack_trace() -> MethodRef {
    MethodRef {
        owner: Name::throwable(),
        name: name!("fillInStackTrace"),
        descriptor: name!("()Ljava/lang/Throwable;"),
    }
}

/// What lists the items of a collection.
pub fn to_array() -> MethodRef {
    MethodRef {
        owner: name!("java/util/Collection"),
        name: name!("toArray"),
        descriptor: name!("()[Ljava/lang/Object;"),
    }
}

/// The questions that the JDK puts to any object that it is given. They are documented to change nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Equals,
    HashCode,
    ToString,
    CompareTo,
    Compare,
}

impl Question {
    pub const OF_EVERY_OBJECT: [Self; 3] = [Self::ToString, Self::HashCode, Self::Equals];

    pub fn method(self) -> MethodRef {
        let (owner, name, descriptor) = match self {
            Self::Equals => (Name::object(), name!("equals"), name!("(Ljava/lang/Object;)Z")),
            Self::HashCode => (Name::object(), name!("hashCode"), name!("()I")),
            Self::ToString => (Name::object(), name!("toString"), name!("()Ljava/lang/String;")),
            Self::CompareTo => (name!("java/lang/Comparable"), name!("compareTo"), name!("(Ljava/lang/Object;)I")),
            Self::Compare => {
                (name!("java/util/Comparator"), name!("compare"), name!("(Ljava/lang/Object;Ljava/lang/Object;)I"))
            }
        };
        MethodRef { owner, name, descriptor }
    }

    /// The question that a call of the method puts: one of `Object`'s on any class, or an interface's own.
    pub fn of(method: MethodRef) -> Option<Self> {
        [Self::Equals, Self::HashCode, Self::ToString, Self::CompareTo, Self::Compare].into_iter().find(|question| {
            let own = question.method();
            own.name == method.name
                && parameters(own) == parameters(method)
                && (own.owner == Name::object() || own.owner == method.owner)
        })
    }
}
