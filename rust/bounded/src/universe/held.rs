//! The classes of the objects in a field, and the model that stands for a collection there, going by what the code stores.

use std::collections::BTreeSet;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name};
use heapspec_ir::{self as ir, Body, Call, CallKind, Const, Op, Source};
use heapspec_jdk::{Gives, Link, Trait};
use heapspec_logic::Location;
use indexmap::IndexSet;

use super::changes::{Change, calls_of};
use super::{Generic, Universe};
use crate::context::Context;
use crate::symbolic::Value;

const READ_ONLY: &str = "a collection that refuses some changes";
const VIEW: &str = "a view of another collection";

/// What a field is given, from the best described to the worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Held {
    /// Only objects of these classes, or for a collection those that the models for these types describe. There
    /// `Object` is any other collection of the JDK's.
    Only(BTreeSet<Name>),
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

fn only(class: Name) -> Held {
    Held::Only([class].into())
}

fn joined(all: impl IntoIterator<Item = Held>) -> Held {
    let join = |a: Held, b: Held| match (a.clone().min(b.clone()), a.max(b)) {
        (Held::Only(a), Held::Only(b)) => Held::Only(&a | &b),
        (Held::Only(a), Held::ReadOnly) => Held::Only(&a | &[Name::object()].into()),
        (Held::Declared, Held::ReadOnly) => Held::Declared,
        (_, worse) => worse,
    };
    all.into_iter().reduce(join).unwrap_or(Held::Declared)
}

impl Universe<'_> {
    /// A `Map` that is only ever given a `TreeMap` is one before the call.
    pub(super) fn as_held(&self, field: FieldRef, declared: Generic) -> Generic {
        let given = match self.held(field) {
            Held::Only(classes) => classes,
            Held::ReadOnly => [Name::object()].into(),
            _ => return declared,
        };
        let (library, mut only) = (self.task.library, IndexSet::new());
        for class in given {
            let is_modelled = self.has_stand_ins(class) && self.task.is_subtype(class, declared.class());
            if self.has_stand_ins(declared.class()) {
                only.extend(library.stand_ins(if is_modelled { class } else { declared.class() }));
            }
            only.extend((!is_modelled).then_some(class));
        }
        let mut held = declared;
        held.only = only.into_iter().collect();
        held
    }

    /// Whether a place of this type may hold a constant of the class, which fits its erased type.
    pub(super) fn is_given(&self, class: Name, ty: &Generic) -> bool {
        ty.only.is_empty() || ty.only.contains(&class) || ty.only.contains(&Name::object()) && self.task.is_jdk(class)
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
            Held::Only(classes)
                if value.objects().any(|it| self.pool_of(it.0).is_some())
                    && !self.is_collection(field)
                    && !self.scope.statics.contains(&field) =>
            {
                let names = Vec::from_iter(classes.into_iter().map(Name::simple_name)).join(" or a ");
                return cx.rely_on(format!("{field} holds a {names}, as no code gives it another class"));
            }
            Held::Only(classes)
                if classes.contains(&Name::object())
                    && self.is_collection(field)
                    && result.is_some_and(|it| self.may_be_changed(field, body, it)) =>
            {
                READ_ONLY.to_owned()
            }
            Held::Only(_) | Held::Declared => return,
            Held::ReadOnly if result.is_none_or(|it| !self.may_be_changed(field, body, it)) => {
                return cx.rely_on(format!("the read-only collection in {field} lets `null` be looked up"));
            }
            Held::ReadOnly => READ_ONLY.to_owned(),
            Held::Unmodelled(what) => what,
            Held::View => VIEW.to_owned(),
        };
        let is_old = cx.circuit.any(value.objects().filter(|it| self.pool_of(it.0).is_some()).map(|it| it.1));
        cx.doubt_if(path, is_old, || undescribed(field, &what));
    }

    /// Whether the code that has read the field into `value`, or a caller that it hands that to, may change it.
    fn may_be_changed(&mut self, field: FieldRef, body: &Body, value: ir::Value) -> bool {
        let is_getter = body.method != self.task.contract.method && body.results().any(|it| it == value);
        self.change_of(body, value) != Change::Never || is_getter && self.change_through(field, false) != Change::Never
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

    fn is_collection(&self, field: FieldRef) -> bool {
        field.ty.class().is_some_and(|class| self.has_stand_ins(class))
    }

    fn held(&self, field: FieldRef) -> Held {
        let Some(declared) = field.ty.class() else { return Held::Declared };
        if let Some(known) = self.pools.held.borrow().get(&field) {
            return known.clone();
        }
        let held = self.find_held(field, declared).unwrap_or(Held::Declared);
        self.pools.held.borrow_mut().insert(field, held.clone());
        held
    }

    fn find_held(&self, field: FieldRef, declared: Name) -> Option<Held> {
        let (access, is_collection) = (self.program.field(field)?.access, self.is_collection(field));
        // A handle may set a volatile field.
        let is_closed = access.is_final() || access.is_private() && !access.is_volatile();
        let is_plain =
            declared.is_array() || self.is_described(declared) || self.first_kinds(declared) == (vec![declared], false);
        (is_collection || is_closed && !is_plain).then_some(())?;
        let held_as = |source| if is_collection { self.held_as(source) } else { self.held_object(source) };
        let mut stored = ir::stored_by_owner(self.program, field)?;
        // A base class may leave the field to its subclasses.
        if stored.is_empty() && is_collection {
            stored.extend(self.users_of(field).into_iter().flat_map(|it| ir::stored_by(self.program, it.0, field)));
        }
        let held = joined(stored.into_iter().filter_map(held_as));
        let library = self.task.library;
        let is_usual = |&class: &Name| library.stand_ins(declared).eq(library.stand_ins(class));
        Some(match &held {
            Held::Only(classes) if !is_closed && classes.iter().all(is_usual) => Held::Declared,
            Held::Only(_) if !access.is_final() => {
                let others = self.users_of(field).into_iter().flat_map(|it| ir::stored_by(self.program, it.0, field));
                joined(others.filter_map(held_as).chain([held]))
            }
            _ => held,
        })
    }

    /// `None` for `null`.
    fn held_object(&self, source: Source) -> Option<Held> {
        let is_known = |class| !self.task.is_jdk(class) || class == Name::object() || heapspec_jdk::is_text(class);
        Some(match source.op() {
            Some(Op::Const(Const::Null)) => return None,
            Some(Op::Const(Const::String(_)) | Op::Concat(_)) => only(Name::string()),
            Some(&Op::New(class)) if is_known(class) => only(class),
            _ => Held::Declared,
        })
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
                let (method, own) = (source.body.method, self.held_from(passed));
                let access = self.program.method(method).map(|it| it.access).filter(|it| it.is_private());
                let is_stranger =
                    |body: &&Body| body.method.owner != method.owner && calls_of(body, method).next().is_some();
                let is_own = access.is_some_and(|it| !self.code_that_sees(method.owner, it).iter().any(is_stranger));
                if is_own { own } else { joined([own, Held::Declared]) }
            }
            _ => Held::Declared,
        })
    }

    fn held_new(&self, class: Name, body: &Body, constructor: Option<&Call>) -> Held {
        if self.program.try_class(class).is_some_and(|it| it.is_lambda()) {
            return Held::Unmodelled("a lambda".to_owned());
        }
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
            only(class)
        } else if let &[like] = Link::Like.of(class)
            && !takes(&["(I)"])
        {
            only(like)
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
            None if self.task.library.stand_in(result).is_some() => only(result),
            None => Held::Unmodelled(format!("a {}", result.java_name())),
        }
    }
}

fn is_in_a_field(source: Source) -> bool {
    let is_stored = |op: &Op| matches!(*op, Op::PutField(_, _, it) | Op::PutStatic(_, it) if it == source.value);
    matches!(source.op(), Some(Op::GetField(..) | Op::GetStatic(_))) || source.body.insts().any(|it| is_stored(&it.op))
}
