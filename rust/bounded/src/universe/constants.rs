//! Whether the object in a final static field is as its initialiser left it, or may hold anything.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_jdk::{Shows, Trait};
use heapspec_properties::Shape;
use indexmap::IndexSet;

use super::changes::Change;
use super::{Host, LONGEST_KNOWN_RUN, Origin, STATICS, Universe};
use crate::context::Context;
use crate::symbolic::{Atom, Key, ObjectId, Term, Value};

/// An input may be one of this many objects of a class inside one constant.
const MAX_PARTS: usize = 32;

impl Universe<'_> {
    /// The object, and the constants that it leads to.
    fn parts(&self, object: ObjectId) -> IndexSet<ObjectId> {
        let mut found = IndexSet::from([object]);
        for next in 0.. {
            let Some(base) = found.get_index(next).map(|&it| &self[it].base) else { break };
            let values = base.values.iter().map(|it| &it.1).chain(base.cells.values()).flat_map(Value::cases);
            let tuples = base.models.iter().filter(|it| !self.task.is_hidden(it.0)).flat_map(|it| &it.1.tuples);
            let held = values.map(|it| it.0).chain(tuples.flat_map(|it| it.0.iter().copied()));
            found.extend(held.filter_map(Atom::object).filter(|&it| self[it].origin == Origin::Constant));
        }
        found
    }

    fn is_table(&self, class: Name) -> bool {
        let is_collection = (self.task.is_container(class) || Trait::Holder.of(class)) && self.task.is_platform(class);
        class.is_array() || Trait::Builder.of(class) || is_collection || !self.task.model_fields(class).is_empty()
    }

    fn is_writable(&self, object: ObjectId) -> bool {
        let class = self.class_of(object);
        let is_read_only = Trait::Unchangeable.of(class) || Shows::of(class).is_some_and(|it| it.0 != Shows::Array);
        self.is_table(class) && !is_read_only && !(class.is_array() && self.is_immutable(object))
    }

    /// Whether it is an object of the JDK's with something in it that can change, such as a `Semaphore`.
    fn is_stateful(&self, class: Name, object: ObjectId) -> bool {
        let is_jdk_object = |class| {
            self.task.is_platform(class)
                && !heapspec_jdk::is_value(Type::Ref(class))
                && !Trait::Immutable.of(class)
                && !self.task.is_enum(class)
        };
        let has_state = |it: ObjectId| {
            let class = self.class_of(it);
            self.is_writable(it)
                || is_jdk_object(class) && self.program.instance_fields(class).any(|field| !field.access.is_final())
        };
        is_jdk_object(class) && self.parts(object).into_iter().any(has_state)
    }

    /// What code does to an array or a collection that is read from `field`.
    fn change_in(&mut self, field: FieldRef, object: ObjectId) -> Change {
        let class = self.class_of(object);
        let is_opaque = !self.is_table(class) && self.is_stateful(class, object);
        if !(self.is_table(class) || is_opaque) || self.program.field(field).is_none_or(|it| it.access.is_synthetic()) {
            return Change::Never;
        }
        let can_change = |&it: &ObjectId| self.is_writable(it) || Trait::Atomic.of(self.class_of(it));
        let inner = self.parts(object).into_iter().skip(1).filter(can_change).count();
        // A wrapper's own collection or array is no element, and nothing changes it through one that is read-only.
        let is_nested =
            inner > usize::from(Shows::of(class).is_some_and(|it| matches!(it.0, Shows::Contents | Shows::Array)));
        if is_nested || is_opaque || self.is_writable(object) {
            self.change_through(field, is_nested)
        } else {
            Change::Never
        }
    }

    /// Whether calls may have changed the table or the counter that was read from `field`.
    pub fn may_have_changed(&mut self, field: FieldRef, value: &Value) -> bool {
        let constants =
            Vec::from_iter(value.objects().map(|it| it.0).filter(|&it| self[it].origin == Origin::Constant));
        constants
            .into_iter()
            .any(|it| Trait::Atomic.of(self.class_of(it)) || self.change_in(field, it) != Change::Never)
    }

    /// The final static field of the program that first held the object.
    fn holder_of(&self, object: ObjectId) -> Option<FieldRef> {
        self[object].held_in.filter(|field| !self.task.is_platform(field.owner))
    }

    fn share_constant(&mut self, field: FieldRef, class: Name) {
        let receiver = self.pools.receivers.contains(&class);
        let fits = receiver || self.pools.declared.keys().any(|declared| self.task.is_subtype(class, declared.class()));
        self.scope.constants.extend(fits.then_some(field));
    }

    /// The code has read a final static field that holds this value.
    pub fn observe_constant(&mut self, cx: &mut Context, field: FieldRef, value: &Value) {
        let is_synthetic = self.program.field(field).is_some_and(|field| field.access.is_synthetic());
        if self.task.is_platform(field.owner) || is_synthetic || !self.pools.observed.insert(field) {
            return;
        }
        for (object, _) in value.objects() {
            let class = self.class_of(object);
            if self.value_key(object).is_some() || self.task.is_enum(class) || self.pool_of(object).is_some() {
                continue;
            }
            // Its numbers are free already.
            let is_counter = self[object].held_in.is_none() && self[object].table_of.is_none();
            let change = if is_counter { Change::Never } else { self.change_in(field, object) };
            if let Some(holder) = self.holder_of(object)
                && self.holds_anything(object, change)
            {
                self.scope.statics.insert(holder);
                continue;
            }
            if change != Change::Never {
                self.pools.stale_tables.insert(field);
            } else if !is_counter && !self.is_immutable(object) {
                cx.rely_on(format!("what {field} holds is as its initialiser left it"));
            }
            self.share_constant(field, class);
            for part in self.parts(object).into_iter().skip(1) {
                self.pools.wholes.entry(part).or_insert(field);
                if let Some(holder) = self.holder_of(part).filter(|_| self.is_table(self.class_of(part))) {
                    self.observe_constant(cx, holder, &part.into());
                }
            }
        }
    }

    fn holds_anything(&mut self, object: ObjectId, change: Change) -> bool {
        let class = self.class_of(object);
        if self.is_table(class) {
            // A collection that starts empty is there to be filled. One that starts full may be a table.
            let is_contents = |field| self.task.shape_of(field) != Some(Shape::One) && !self.task.is_hidden(field);
            let is_filled = self[object].base.models.iter().any(|it| !it.1.tuples.is_empty() && is_contents(it.0));
            let is_empty = !self.task.model_fields(class).is_empty() && !is_filled && self.is_writable(object);
            return !class.is_array() && (is_empty || change == Change::Surely);
        }
        let fields = self.program.instance_fields(class).filter(|it| !it.access.is_final());
        if self.task.is_platform(class) {
            return Trait::Atomic.of(class) && fields.count() > 0;
        }
        Vec::from_iter(fields).into_iter().any(|it| self.task.is_jdk(it.id.owner) || self.is_assigned_later(it.id))
    }

    /// The code has read `value`, which an initialiser left in a field of a constant object.
    pub fn observe_part(&mut self, cx: &mut Context, object: ObjectId, field: FieldRef, value: &Value) {
        if self.is_assigned_later(field) && !value.is_symbolic() && value.only().is_some() {
            match self.holder_of(object).filter(|_| !self.task.is_enum(self.class_of(object))) {
                Some(holder) => self.scope.statics.insert(holder),
                None => self.pools.stale_tables.insert(field),
            };
        } else if self.may_have_changed(field, value) {
            self.pools.stale_tables.insert(field);
        } else if value.objects().any(|it| self[it.0].origin == Origin::Constant && self.is_writable(it.0)) {
            cx.rely_on(format!("what {field} holds in a constant is as its initialiser left it"));
        }
    }

    /// An input is compared with an object that an initialiser made, so it may be that one.
    pub(super) fn observe_identity(&mut self, cx: &mut Context, constant: ObjectId) {
        let class = self.class_of(constant);
        match (self[constant].held_in, self.pools.wholes.get(&constant)) {
            (Some(field), _) => self.share_constant(field, class),
            (None, Some(&whole)) => _ = self.scope.parts.insert((whole, class)),
            // An array of counters is shared as soon as it is read.
            _ if class.is_array() => {}
            _ => cx.rely_on(format!("no input is a shared {} that no final static field holds", class.simple_name())),
        }
    }

    /// Frees the numbers that code changes in the array or enum constant that `field` holds.
    pub fn free_counters(&mut self, cx: &mut Context, field: FieldRef, object: ObjectId) {
        let mut is_free = false;
        if let Some(element) = self.element_type(object) {
            let length = self[object].base.get(Key::Length).and_then(Value::as_integer).unwrap_or(i64::MAX);
            is_free =
                !element.is_ref() && length <= LONGEST_KNOWN_RUN && self.change_through(field, false) == Change::Surely;
            for index in (0..length).take_while(|_| is_free) {
                let number = cx.free_number(element);
                self.base_mut(object).cells.insert(Term::constant(index), number);
            }
        } else if self.program.field(field).is_some_and(|field| field.access.is_enum()) {
            for own in self.program.instance_fields(self.class_of(object)).map(|it| it.id) {
                if !own.ty.is_ref() && !self.task.is_platform(own.owner) && self.is_assigned_later(own) {
                    let number = cx.free_number(own.ty);
                    self.base_mut(object).set(Key::Field(own), number);
                    is_free = true;
                }
            }
        }
        if is_free {
            // A counterexample then spells the object out.
            (self[object].held_in, self[object].table_of) = (None, None);
            self.base_mut(STATICS).set(Key::Field(field), object.into());
        }
    }

    /// What stands in the starting heap for a constant that may hold anything.
    fn freed(&self, atom: Atom) -> Option<&Value> {
        let field = self[atom.object()?].held_in.filter(|field| self.scope.statics.contains(field))?;
        self[STATICS].base.get(Key::Field(field))
    }

    pub fn with_freed(&self, cx: &mut Context, value: &Value) -> Value {
        if value.cases().all(|case| self.freed(case.0).is_none()) {
            return value.clone();
        }
        let option = |(atom, guard)| (self.freed(atom).cloned().unwrap_or(atom.into()), guard);
        cx.one_of(&Vec::from_iter(value.cases().map(option)))
    }

    /// Makes the other constants refer to those objects too.
    pub fn refer_to_freed(&mut self, cx: &mut Context) {
        if self.ids().all(|it| self.freed(Atom::Object(it)).is_none()) {
            return;
        }
        for object in Vec::from_iter(self.ids().filter(|&it| self[it].origin == Origin::Constant)) {
            let mut base = (*self[object].base).clone();
            for value in base.values.iter_mut().map(|it| &mut it.1).chain(base.cells.values_mut()) {
                *value = self.with_freed(cx, value);
            }
            for (_, relation) in &mut base.models {
                let mut tuples = relation.tuples.clone();
                while let Some((row, column, value)) = (tuples.iter().enumerate())
                    .find_map(|(row, it)| it.0.iter().enumerate().find_map(|(at, &a)| Some((row, at, self.freed(a)?))))
                {
                    let (mut tuple, guard) = tuples.swap_remove(row);
                    for (atom, is_it) in cx.only_if(guard, value.cases()) {
                        tuple[column] = atom;
                        tuples.push((tuple.clone(), is_it));
                    }
                }
                *relation = Rc::new(cx.relation(tuples, relation.functional));
            }
            self[object].base = Rc::new(base);
        }
    }
}

/// The constant objects that a value of this type may be.
pub fn constants_of(host: &mut dyn Host, class: Name) -> Vec<Atom> {
    let (task, mut atoms) = (host.universe().task, Vec::new());
    for kind in host.universe().kinds(class).0 {
        let boolean = |name| FieldRef::new(&kind, name, Type::Ref(kind));
        let fields: Option<Vec<FieldRef>> = match Type::unboxed(kind) {
            Some(Type::Boolean) => Some(["FALSE", "TRUE"].map(boolean).into()),
            _ if task.is_enum(kind) => task.enum_fields(kind).map(Vec::from_iter),
            _ => continue,
        };
        match fields.and_then(|all| all.into_iter().map(|field| host.constant_in(field)).collect::<Option<Vec<_>>>()) {
            Some(constants) => atoms.extend(constants),
            None => host.cx().doubt(Lit::TRUE, format!("the constants of {} cannot be worked out", kind.java_name())),
        }
    }
    let universe = host.universe();
    if class == Name::object() || Type::Ref(class) == Type::class_object() {
        atoms.extend(universe.scope.reflected.clone().into_iter().map(|ty| Atom::Object(universe.class_object(ty))));
    }
    let wholes = universe.scope.constants.iter().map(|&field| (field, None));
    for (field, part) in Vec::from_iter(wholes.chain(universe.scope.parts.iter().map(|it| (it.0, Some(it.1))))) {
        let Some(constant) = host.constant_in(field).and_then(Atom::object) else { continue };
        let (universe, cx) = host.parts();
        let mut shared = if part.is_some() { universe.parts(constant) } else { [constant].into() };
        shared.retain(|&it| {
            let is_freed = universe[it].held_in.is_some_and(|field| universe.scope.statics.contains(&field));
            let fits = universe.is_a(it, class) && part.is_none_or(|part| universe.class_of(it) == part);
            fits && !is_freed && universe[it].origin == Origin::Constant
        });
        if shared.len() > MAX_PARTS {
            cx.rely_on(format!("an input is none of the objects in {field} but the first {MAX_PARTS}"));
        }
        atoms.extend(shared.into_iter().take(MAX_PARTS).map(Atom::Object));
    }
    atoms
}
