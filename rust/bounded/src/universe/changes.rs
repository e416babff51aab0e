//! Whether code changes what a field holds. That tells a constant table from a counter, which has had earlier calls.
//!
//! The array or collection is followed from each read of the field: through calls, results, other fields and views.

use heapspec_classes::{Access, Class, FieldRef, MethodRef, Name, Type};
use heapspec_ir::{self as ir, Body, Call, CallKind, Op, Terminator};
use heapspec_jdk::{Gives, Trait};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Universe;
use crate::task::outermost;

/// Past this many values, or this many targets of a call, the table may change.
const MAX_FOLLOWED: usize = 2000;
const MAX_TARGETS: usize = 24;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    #[default]
    Never,
    Maybe,
    Surely,
}

/// What a value is to the table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tie {
    /// Something in it, which matters if it turns out to be an array or a collection.
    Element,
    /// It may be the table, a row, a view or an iterator, or hold one.
    Loose,
    Table,
}

/// Some code, and whether it runs once the table is made.
type User<'a> = (&'a Body, bool);

/// The answers so far.
#[derive(Default)]
pub(super) struct Changes {
    through: FxHashMap<(FieldRef, bool), Change>,
    of: FxHashMap<(MethodRef, ir::Value), Change>,
    assigned: FxHashMap<FieldRef, bool>,
}

impl<'a> Universe<'a> {
    /// The methods that can name a member of `owner`.
    pub(super) fn code_that_sees(&self, owner: Name, access: Access) -> Vec<&'a Body> {
        let named = |class: &'a Class| {
            class.note_code_read();
            class.pool.classes()
        };
        let mut classes = IndexSet::from([owner]);
        if access.is_private() {
            for next in 0.. {
                let Some(&class) = classes.get_index(next) else { break };
                let nearby = self.program.try_class(class).into_iter().flat_map(named);
                classes.extend(nearby.filter(|&it| outermost(it) == outermost(owner)));
            }
        } else {
            let may_see = |class: &&Class| access.is_exported() || class.name.package() == owner.package();
            let names_owner =
                |class: &&'a Class| named(class).any(|it| !Trait::Reserved.of(it) && self.task.is_subtype(it, owner));
            classes.insert(self.task.contract.method.owner);
            classes.extend(self.program.input_classes().filter(may_see).filter(names_owner).map(|class| class.name));
        }
        let code = |class| {
            self.program
                .try_class(class)
                .into_iter()
                .flat_map(|it| &it.methods)
                .filter_map(|it| ir::body(self.program, it.id).ok())
        };
        let bodies: Vec<&Body> = classes.iter().copied().flat_map(code).collect();
        // A method reference is a call in the class of its lambda.
        let made = bodies.iter().flat_map(|body| body.insts()).filter_map(|inst| match inst.op {
            Op::New(class) if !classes.contains(&class) && self.program.try_class(class)?.is_lambda() => Some(class),
            _ => None,
        });
        let lambdas: IndexSet<Name> = made.collect();
        bodies.into_iter().chain(lambdas.into_iter().flat_map(code)).collect()
    }

    pub(super) fn users_of(&self, field: FieldRef) -> Vec<User<'a>> {
        let Some(access) = self.program.field(field).map(|it| it.access) else { return Vec::new() };
        let bodies = self.code_that_sees(field.owner, access);
        let is_initialiser = |id: MethodRef| {
            id.owner == field.owner && if access.is_static() { id.is_class_initialiser() } else { id.is_constructor() }
        };
        let (mut first, mut later): (Vec<&Body>, Vec<&Body>) =
            bodies.iter().partition(|body| is_initialiser(body.method));
        let only_initialises = |id: MethodRef, first: &[&Body], later: &[&Body]| {
            self.program.method(id).is_some_and(|it| it.access.is_private())
                && first.iter().any(|body| calls_of(body, id).next().is_some())
                && !later.iter().any(|body| body.method != id && calls_of(body, id).next().is_some())
        };
        while let Some(at) = later.iter().position(|body| only_initialises(body.method, &first, &later)) {
            first.push(later.remove(at));
        }
        first.into_iter().map(|body| (body, false)).chain(later.into_iter().map(|body| (body, true))).collect()
    }

    /// Whether code assigns it once its object or its class is made.
    pub fn is_assigned_later(&mut self, field: FieldRef) -> bool {
        let assigns = |op: &Op| matches!(*op, Op::PutField(_, it, _) | Op::PutStatic(it, _) if it == field);
        let is_assigned = self.pools.changes.assigned.get(&field).copied().unwrap_or_else(|| {
            let is_later = |&(body, is_later): &User| {
                body.insts().any(|inst| assigns(&inst.op) && (is_later || is_on_another(body, &inst.op)))
            };
            !self.task.is_final(field) && self.users_of(field).iter().any(is_later)
        });
        *self.pools.changes.assigned.entry(field).or_insert(is_assigned)
    }

    /// Whether code stores into the array or collection in the field, or into one inside it if it `is_nested`.
    pub(super) fn change_through(&mut self, field: FieldRef, is_nested: bool) -> Change {
        let known = self.pools.changes.through.get(&(field, is_nested)).copied();
        let change = known.unwrap_or_else(|| {
            let is_nested = is_nested || self.has_user_that_sets_entries(field);
            Search::run(self, is_nested, |search| search.field(field, Tie::Table))
        });
        *self.pools.changes.through.entry((field, is_nested)).or_insert(change)
    }

    /// A map's entries write through to it, so they count as elements that can change where some code sets one.
    fn has_user_that_sets_entries(&self, field: FieldRef) -> bool {
        let sets_entry = |method: MethodRef| {
            self.task.has(method.owner, Trait::Entry) && heapspec_jdk::writes(self.program, method, 0) == Some(true)
        };
        let mut code = self.users_of(field).into_iter().flat_map(|user| user.0.insts());
        code.any(|inst| matches!(&inst.op, Op::Call(call) if sets_entry(call.method)))
    }

    /// Like [`Self::change_through`] for one value, until its method returns.
    pub(super) fn change_of(&mut self, body: &Body, value: ir::Value) -> Change {
        let known = self.pools.changes.of.get(&(body.method, value)).copied();
        let change =
            known.unwrap_or_else(|| Search::run(self, false, |it| _ = it.value((body, true), value, Tie::Table)));
        *self.pools.changes.of.entry((body.method, value)).or_insert(change)
    }
}

/// Whether it uses a field of another object than `this`, which a constructor does not initialise.
fn is_on_another(body: &Body, op: &Op) -> bool {
    matches!(*op, Op::GetField(object, _) | Op::PutField(object, ..) if body.is_static || body.params()[0] != object)
}

pub(super) fn calls_of(body: &Body, method: MethodRef) -> impl Iterator<Item = &ir::Inst> {
    body.insts().filter(move |inst| matches!(&inst.op, Op::Call(call) if call.method == method))
}

struct Search<'u, 'a> {
    universe: &'u Universe<'a>,
    /// Its elements can change too, so a copy, a stream or a callback can change what it holds.
    is_nested: bool,
    /// With the tie of what the method returns because of it.
    values: FxHashMap<(MethodRef, bool, ir::Value, Tie), Option<Tie>>,
    fields: FxHashSet<FieldRef>,
    getters: FxHashSet<(MethodRef, Tie)>,
    change: Change,
}

impl<'u, 'a> Search<'u, 'a> {
    fn run(universe: &'u Universe<'a>, is_nested: bool, start: impl FnOnce(&mut Self)) -> Change {
        let (values, fields, getters, change) = Default::default();
        let mut search = Search { universe, is_nested, values, fields, getters, change };
        start(&mut search);
        search.change
    }

    fn note(&mut self, (_, is_later): User, tie: Tie, change: Change) {
        if is_later {
            self.change = self.change.max(if tie == Tie::Table { change } else { change.min(Change::Maybe) });
        }
    }

    fn field(&mut self, field: FieldRef, tie: Tie) {
        for user in self.fields.insert(field).then(|| self.universe.users_of(field)).into_iter().flatten() {
            for inst in user.0.insts() {
                match inst.op {
                    Op::GetStatic(it) | Op::GetField(_, it) if it == field => {
                        self.source((user.0, user.1 || is_on_another(user.0, &inst.op)), inst.result, tie)
                    }
                    Op::PutStatic(it, value) | Op::PutField(_, it, value) if it == field && tie == Tie::Table => {
                        self.source((user.0, false), Some(value), Tie::Loose)
                    }
                    _ => {}
                }
            }
        }
    }

    /// A value that the method did not get from its caller, so that any caller may get it back.
    fn source(&mut self, user: User<'u>, value: Option<ir::Value>, tie: Tie) {
        let (program, id) = (self.universe.program, user.0.method);
        let returned = value.and_then(|value| self.value(user, value, tie)).map(|tie| tie.min(Tie::Loose));
        let Some(tie) = returned.filter(|&tie| self.getters.insert((id, tie))) else { return };
        let owners = program.supertypes(id.owner).iter().take(if user.0.is_static { 1 } else { usize::MAX });
        for named in owners.filter_map(|&owner| program.method(MethodRef { owner, ..id })) {
            // Only the code of a lambda or the JDK calls these.
            if named.access.is_synthetic() || self.universe.task.is_jdk(named.id.owner) {
                self.note(user, tie, if tie == Tie::Element { Change::Never } else { Change::Maybe });
            }
            for caller in self.universe.code_that_sees(named.id.owner, named.access) {
                let is_later = user.1 || !caller.method.is_class_initialiser();
                calls_of(caller, named.id).for_each(|inst| self.source((caller, is_later), inst.result, tie));
            }
        }
    }

    /// Gives the tie of the method's result, if it has one.
    fn value(&mut self, user: User<'u>, value: ir::Value, tie: Tie) -> Option<Tie> {
        let (body, key) = (user.0, (user.0.method, user.1, value, tie));
        let ty = body.ty(value);
        let may_hold = |class| {
            class == Name::object()
                || self.is_holder(class)
                || self.is_nested && self.universe.task.is_jdk(class) && !heapspec_jdk::is_value(ty)
        };
        if tie == Tie::Element && !ty.class().is_some_and(may_hold) || self.change == Change::Surely {
            return None;
        } else if tie == Tie::Element && ty != Type::object() {
            return self.value(user, value, Tie::Loose);
        } else if let Some(&known) = self.values.get(&key) {
            return known;
        } else if self.values.len() > MAX_FOLLOWED {
            self.change = Change::Maybe;
            return None;
        }
        self.values.insert(key, None);
        let is_new = tie == Tie::Loose && matches!(body.inst_of(value).map(|it| &it.op), Some(Op::NewArray { .. }));
        let mut next: Vec<(Option<ir::Value>, Tie)> = Vec::new();
        for inst in body.insts().filter(|inst| inst.op.operands().contains(&value)) {
            match &inst.op {
                Op::Cast(..) => next.push((inst.result, tie)),
                _ if tie == Tie::Element => {}
                Op::ArrayLoad { .. } => next.push((inst.result, Tie::Element)),
                // A new array, such as one of varargs, only holds the table.
                Op::ArrayStore { array, .. } if *array == value && is_new => {}
                Op::ArrayStore { array, .. } if *array == value => self.note(user, tie, Change::Surely),
                Op::ArrayStore { array, .. } => next.push((Some(*array), Tie::Loose)),
                Op::PutField(_, field, stored) | Op::PutStatic(field, stored) if *stored == value => {
                    self.field(*field, Tie::Loose)
                }
                Op::Call(call) => {
                    for (position, _) in call.arguments.iter().enumerate().filter(|it| *it.1 == value) {
                        next.extend(self.call(user, (call, inst.result), position, tie));
                    }
                }
                Op::Dynamic { .. } => self.note(user, tie, Change::Maybe),
                _ => {}
            }
        }
        for edge in body.blocks.iter().flat_map(ir::Block::edges) {
            let passed = edge.arguments.iter().rev().zip(body[edge.target].params.iter().rev());
            // Where paths meet, the one that brings the table need not be one that goes on to change it.
            next.extend(passed.filter(|it| *it.0 == value).map(|it| (Some(*it.1), tie.min(Tie::Loose))));
        }
        let own = body.blocks.iter().any(|it| it.terminator == Terminator::Return(Some(value))).then_some(tie);
        let returned = next.into_iter().filter_map(|(value, tie)| self.value(user, value?, tie)).max().max(own);
        self.values.insert(key, returned);
        returned
    }

    fn is_holder(&self, class: Name) -> bool {
        class.is_array() || Trait::Builder.of(class) || self.universe.task.has(class, Trait::Holder)
    }

    /// Gives the value that is tied to the table after the call.
    fn call(
        &mut self,
        user: User<'u>,
        (call, result): (&Call, Option<ir::Value>),
        position: usize,
        tie: Tie,
    ) -> Option<(Option<ir::Value>, Tie)> {
        let (program, task, method) = (self.universe.program, self.universe.task, call.method);
        if !task.is_jdk(method.owner) {
            let targets = match call.kind {
                CallKind::Virtual => program.subtypes(method.owner, MAX_TARGETS).unwrap_or_default(),
                _ => vec![method.owner],
            };
            let target = |class| {
                if call.kind == CallKind::Virtual { program.dispatch(class, method) } else { program.method(method) }
            };
            let bodies = Vec::from_iter(targets.into_iter().filter_map(target).map(|it| ir::body_of(program, it).ok()));
            if bodies.is_empty() || bodies.iter().any(Option::is_none) {
                self.note(user, tie, Change::Maybe);
            }
            let tie = if bodies.iter().flatten().all(|it| Some(it.method) == bodies[0].map(|it| it.method)) {
                tie
            } else {
                tie.min(Tie::Loose)
            };
            let passed = |body: &'u Body| self.value((body, user.1), *body.params().get(position)?, tie);
            return Some((result, bodies.into_iter().flatten().filter_map(passed).max()?));
        }
        let (signature, writes) = (method.signature(), |position| heapspec_jdk::writes(program, method, position));
        let declared = position.checked_sub(usize::from(call.kind != CallKind::Static)).map(|at| signature.params[at]);
        // An iterator's step changes only the iterator.
        let is_step = tie == Tie::Loose && !task.is_container(method.owner) && call.arguments.len() == 1;
        match writes(position) {
            _ if is_step && signature.result == Some(Type::object()) => {}
            Some(is_written) => self.note(user, tie, if is_written { Change::Surely } else { Change::Never }),
            None => self.note(user, tie, Change::Maybe),
        }
        if self.is_nested {
            if signature.params.iter().filter_map(|it| it.class()).any(|it| Trait::Active.of(it)) {
                self.note(user, tie, Change::Maybe);
            }
            if declared.is_some()
                && call.kind != CallKind::Static
                && writes(0) != Some(false)
                && !heapspec_jdk::is_text(method.owner)
            {
                return Some((Some(call.arguments[0]), Tie::Loose));
            } else if !matches!(heapspec_jdk::gives(program, method), Some(Gives::Argument | Gives::Wrapper)) {
                return Some((result, Tie::Element));
            }
        }
        let is_array = user.0.ty(call.arguments[position]).element().is_some();
        match heapspec_jdk::gives(program, method) {
            Some(Gives::Argument | Gives::Wrapper) => Some((result, tie)),
            Some(Gives::ReadOnly | Gives::ReadOnlyWrapper) if !is_array && declared != Some(Type::object()) => None,
            Some(_) => Some((result, Tie::Loose)),
            None if declared.is_none() => {
                // No method of `Object` gives out a part: a clone is a copy.
                let is_copy = program.method(MethodRef { owner: Name::object(), ..method }).is_some();
                (!is_copy && signature.result?.element().is_none()).then_some((result, Tie::Element))
            }
            // It may keep what it is handed as an `Object`.
            None if declared != Some(Type::object()) || heapspec_jdk::is_text(method.owner) => None,
            None if call.kind != CallKind::Static && writes(0) != Some(false) => {
                self.note(user, tie, Change::Maybe);
                Some((Some(call.arguments[0]), Tie::Loose))
            }
            None => Some((result, Tie::Element)),
        }
    }
}
