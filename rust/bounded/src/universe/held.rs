//! Which model stands for the collection in a field, going by what the code stores there.

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name};
use heapspec_ir::{self as ir, Body, Call, CallKind, Const, Op, Source};
use heapspec_jdk::{Gives, Link, Trait};
use heapspec_logic::Location;

use super::counters::CALL_DEPTH;
use super::{Generic, Universe};
use crate::context::Context;
use crate::symbolic::Value;

const VIEW: &str = "a view of another collection";

/// What a field is given, from the best described to the worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Held {
    /// Only objects that the model for this type describes.
    Only(Name),
    /// Anything of its declared type.
    Declared,
    /// A collection that refuses changes, and is otherwise as its declared type's model says.
    ReadOnly,
    /// An object that no model describes, as a noun phrase.
    Unmodelled(String),
    /// A collection that changes with another.
    View,
}

fn undescribed(field: FieldRef, what: &str) -> String {
    format!("{field} is given {what}, which no model describes")
}

fn joined(all: impl IntoIterator<Item = Held>) -> Held {
    let join =
        |a: Held, b: Held| if a != b && a <= Held::ReadOnly && b <= Held::ReadOnly { Held::Declared } else { a.max(b) };
    all.into_iter().reduce(join).unwrap_or(Held::Declared)
}

impl Universe<'_> {
    /// A `Map` that is only ever given a `TreeMap` is one before the call.
    pub(super) fn as_held(&self, field: FieldRef, declared: Generic) -> Generic {
        match self.held(field) {
            Held::Only(class) if self.task.is_subtype(class, declared.class()) => {
                self.as_subtype(&declared, class).unwrap_or(declared)
            }
            _ => declared,
        }
    }

    /// The code has read the field into `result`, and is about to use a model of what was there before the call.
    pub fn doubt_held(
        &mut self,
        cx: &mut Context,
        path: Lit,
        (body, result): (&Body, Option<ir::Value>),
        field: FieldRef,
        value: &Value,
    ) {
        let what = match self.held(field) {
            Held::Only(_) | Held::Declared => return,
            Held::ReadOnly if !result.is_some_and(|it| self.changes_contents(body, it, CALL_DEPTH)) => return,
            Held::ReadOnly => "a collection that refuses some changes".to_owned(),
            Held::Unmodelled(what) => what,
            Held::View => VIEW.to_owned(),
        };
        let is_old = cx.circuit.any(value.objects().filter(|it| self.pool_of(it.0).is_some()).map(|it| it.1));
        cx.doubt_if(path, is_old, || undescribed(field, &what));
    }

    /// A formula about the contents of a view would miss a change that is made behind it.
    pub(super) fn doubt_named_views(&mut self, cx: &mut Context) {
        for check in self.task.contract.checks() {
            let locations: Vec<Location> = check.formula.locations().into_iter().map(|it| it.0).collect();
            for location in locations.iter().filter(|_| locations.iter().any(|it| matches!(it, Location::Model(_)))) {
                if let &(Location::Field(field) | Location::Static(field)) = location
                    && self.held(field) == Held::View
                    && self.pools.objects().next().is_some()
                {
                    cx.doubt(Lit::TRUE, undescribed(field, VIEW));
                }
            }
        }
    }

    fn held(&self, field: FieldRef) -> Held {
        let is_collection = |class| self.task.library.stand_in(class).is_some();
        let Some(declared) = field.ty.class().filter(|&class| field.ty.is_ref() && is_collection(class)) else {
            return Held::Declared;
        };
        if let Some(known) = self.pools.held.borrow().get(&field) {
            return known.clone();
        }
        let own = ir::stored_by_owner(self.program, field).unwrap_or_default();
        let mut held = self.held_from(own);
        if let Held::Only(class) = held {
            if self.task.library.stand_ins(declared).eq(self.task.library.stand_ins(class)) {
                held = Held::Declared;
            } else if self.program.field(field).is_some_and(|it| !it.access.is_final()) {
                let users = self.users_of(field).into_iter();
                let others = users.flat_map(|body| ir::stored_by(self.program, body, field));
                held = joined(others.filter_map(|it| self.held_as(it)).chain([held]));
            }
        }
        self.pools.held.borrow_mut().insert(field, held.clone());
        held
    }

    fn held_from(&self, sources: Vec<Source>) -> Held {
        joined(sources.into_iter().filter_map(|source| self.held_as(source)))
    }

    /// `None` for `null`.
    fn held_as(&self, source: Source) -> Option<Held> {
        Some(match source.op() {
            Some(Op::Const(Const::Null)) => return None,
            Some(&Op::New(class)) => self.held_new(class, source.body, source.constructor()),
            Some(Op::Call(call)) if self.task.is_jdk(call.method.owner) => self.held_result(source, call),
            None if let Some(passed) = source.passed_by_owner(self.program) => {
                let is_private = self.program.method(source.body.method).is_some_and(|it| it.access.is_private());
                let own = self.held_from(passed);
                if is_private { own } else { joined([own, Held::Declared]) }
            }
            _ => Held::Declared,
        })
    }

    fn held_new(&self, class: Name, body: &Body, constructor: Option<&Call>) -> Held {
        let Some(constructor) = constructor else { return Held::Declared };
        let unmodelled = |how: &str| Held::Unmodelled(format!("a {}{how}", class.java_name()));
        if !self.task.is_jdk(class) {
            return self.held_subclass(class, constructor).unwrap_or_else(|| unmodelled(""));
        }
        let is_sorted = self.task.has(class, Trait::Ordered);
        let takes = |types: &[&str]| types.iter().any(|ty| constructor.method.descriptor.contains(ty));
        if ir::may_ask_access_order(body, constructor) {
            unmodelled(" in access order")
        } else if is_sorted && takes(&["/Comparator;", "/Sorted"]) {
            unmodelled(" with a comparator")
        } else if self.task.library.stand_in(class).is_some() {
            Held::Only(class)
        } else if let &[like] = Link::Like.of(class)
            && !takes(&["(I)"])
        {
            Held::Only(like)
        } else {
            unmodelled("")
        }
    }

    /// A subclass with nothing but a constructor, as in `new ArrayList<>() {{ add(x); }}`, is like its superclass.
    fn held_subclass(&self, class: Name, constructor: &Call) -> Option<Held> {
        let declared = self.program.class(class)?;
        let parent = declared.superclass.filter(|&parent| self.task.is_modelled(parent))?;
        let body = ir::body(self.program, constructor.method).ok()?;
        let inherited = ir::chained_constructor(body)?;
        let is_plain = declared.methods.iter().all(|it| it.id.is_constructor() || it.access.is_static());
        (is_plain && inherited.method.owner == parent).then(|| self.held_new(parent, body, Some(inherited)))
    }

    fn held_result(&self, source: Source, call: &Call) -> Held {
        let Some(result) = source.body.ty(source.value).class() else { return Held::Declared };
        let wrapped = call.arguments.first().map(|&it| source.origins_of(self.program, it));
        let wrapped = wrapped.unwrap_or_default();
        let is_shared = || wrapped.iter().any(|it| is_in_a_field(*it));
        match heapspec_jdk::gives(self.program, call.method) {
            Some(Gives::View) => Held::View,
            Some(Gives::Wrapper | Gives::ReadOnlyWrapper) if is_shared() => Held::View,
            Some(Gives::Wrapper | Gives::Argument) => self.held_from(wrapped),
            Some(Gives::ReadOnlyWrapper) => self.held_from(wrapped).max(Held::ReadOnly),
            Some(Gives::ReadOnly) => Held::ReadOnly,
            None if call.kind != CallKind::Static || !self.task.is_container(result) => Held::Declared,
            None if self.task.library.stand_in(result).is_some() => Held::Only(result),
            None => Held::Unmodelled(format!("a {}", result.java_name())),
        }
    }
}

fn is_in_a_field(source: Source) -> bool {
    let is_stored = |op: &Op| matches!(*op, Op::PutField(_, _, it) | Op::PutStatic(_, it) if it == source.value);
    matches!(source.op(), Some(Op::GetField(..) | Op::GetStatic(_))) || source.body.insts().any(|it| is_stored(&it.op))
}
