//! Objects and their fields.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::{ModelField, Num};

use super::{Executor, State};
use crate::strings::free_text;
use crate::symbolic::{Atom, Contents, Heap, Key, Kind, ObjectId, Relation, Value, width_of};
use crate::universe::{Origin, STATICS};

impl Executor<'_> {
    pub fn class_of(&self, object: ObjectId) -> Name {
        self.universe.class_of(object)
    }

    pub fn existed(&self, object: ObjectId) -> Lit {
        self.universe.existed(object)
    }

    pub fn contents(&self, heap: &Heap, object: ObjectId) -> Rc<Contents> {
        self.universe.contents(heap, object)
    }

    pub fn allocate(&mut self, heap: &mut Heap, class: Name) -> ObjectId {
        self.universe.allocate(&self.cx, heap, class, Origin::New)
    }

    pub fn get(&mut self, heap: &Heap, object: ObjectId, key: Key) -> Value {
        if let Key::Field(field) = key
            && let Some(mirror) =
                heapspec_jdk::mirror(self.program, field).filter(|_| self.universe.is_behind_model(object, field))
        {
            let held = self.contents(heap, object).model(mirror);
            return self.cx.value(held.atoms());
        }
        match heap.get(object).and_then(|contents| contents.get(key)) {
            Some(value) => value.clone(),
            None => self.initial(object, key),
        }
    }

    /// Numbers in the starting heap are made when they are first read.
    pub fn initial(&mut self, object: ObjectId, key: Key) -> Value {
        if let (STATICS, Key::Field(field)) = (object, key)
            && let Some(fixed) = self.initial_static(field)
        {
            return fixed;
        }
        if let Some(value) = self.universe[object].base.get(key) {
            return value.clone();
        }
        let is_free = object == STATICS || self.universe.pool_of(object).is_some();
        let value = match key {
            Key::Field(field) if self.universe.is_set_early(object, field) => {
                if field.ty.is_ref() {
                    self.universe.pools.stale_tables.insert(field);
                    return Value::null();
                }
                self.open_number(field.ty, "what another constructor assigns first")
            }
            Key::Field(field) if !is_free || self.universe.is_behind_model(object, field) => {
                return Value::zero(field.ty);
            }
            Key::Field(field) if field.ty.is_ref() => {
                let scope = &mut self.universe.scope;
                if object == STATICS { &mut scope.statics } else { &mut scope.fields }.insert(field);
                return Value::null();
            }
            Key::Field(field) => self.cx.free_number(field.ty),
            Key::Text if is_free => free_text(&mut self.cx),
            Key::Text => return self.strings().text(Name::new("")),
            Key::IdentityHash => {
                let bits = self.cx.approximate(31, "an identity hash code");
                self.cx.number(Kind::Integer, bits.resized_unsigned(32))
            }
            Key::Length | Key::Exposed | Key::Initialised(_) => return Value::integer(0),
        };
        self.universe.base_mut(object).set(key, value.clone());
        value
    }

    /// A number that is not worked out.
    pub(super) fn open_number(&mut self, ty: Type, what: &'static str) -> Value {
        let bits = self.cx.approximate(if ty == Type::Boolean { 1 } else { width_of(ty) }, what);
        match Num::of(ty).filter(|num| !num.is_integer()) {
            Some(num) => self.cx.real(num, &bits),
            None if ty == Type::Boolean => Value::boolean(bits.0[0]),
            None => self.cx.number(Kind::Integer, if ty == Type::Char { bits.resized_unsigned(32) } else { bits }),
        }
    }

    /// Reads through a reference that is not null.
    pub fn load(&mut self, heap: &Heap, reference: &Value, key: Key) -> Value {
        let mut options = Vec::new();
        for (object, guard) in reference.objects() {
            let value = self.get(heap, object, key);
            options.push(match key {
                Key::Field(field) if !self.universe.is_new(object) => (self.as_left(object, field, value), guard),
                _ => (value, guard),
            });
        }
        self.cx.one_of(&options)
    }

    /// What was read from an object that earlier calls may have changed since an initialiser made it.
    fn as_left(&mut self, object: ObjectId, field: FieldRef, value: Value) -> Value {
        let is_constant = self.universe[object].origin == Origin::Constant;
        if !(is_constant || self.cx.is_initialising) || self.task.is_platform(field.owner) {
            return value;
        }
        if !self.cx.is_initialising {
            if value == self.initial(object, Key::Field(field)) {
                self.universe.observe_part(&mut self.cx, object, field, &value);
            }
        } else if self.classes.is_older(object) {
            return self.left_by_others(field, &value).unwrap_or_else(|reason| {
                self.cx.doubt(Lit::TRUE, reason);
                value
            });
        }
        value
    }

    /// Writes through a reference that is not null.
    pub fn store(&mut self, heap: &mut Heap, reference: &Value, key: Key, value: &Value) {
        for (object, guard) in reference.without_null().objects() {
            let old = if guard == Lit::TRUE { Value::default() } else { self.get(heap, object, key) };
            let new = self.cx.choose(guard, value, &old);
            self.universe.contents_mut(heap, object).set(key, new);
        }
    }

    pub fn store_model(&mut self, heap: &mut Heap, object: ObjectId, guard: Lit, field: ModelField, tuples: &Relation) {
        let old = self.contents(heap, object).model(field);
        let new = self.cx.choose_relation(guard, tuples, &old);
        self.universe.contents_mut(heap, object).set_model(field, Rc::new(new));
    }

    pub(super) fn merge_heaps(&mut self, is_a: Lit, a: Heap, b: &Heap) -> Heap {
        let mut merged = a.clone();
        for object in a.differences(b) {
            let is_new = self.universe.is_new(object);
            *merged.entry(object) = Some(match (a.get(object), b.get(object)) {
                (Some(only), None) | (None, Some(only)) if is_new => only.clone(),
                _ => Rc::new(self.merge_contents(object, is_a, &a, b)),
            });
        }
        merged
    }

    fn merge_contents(&mut self, object: ObjectId, is_a: Lit, a: &Heap, b: &Heap) -> Contents {
        let (left, right) = (self.contents(a, object), self.contents(b, object));
        let mut merged = Contents::default();
        for &(key, _) in left.values.iter().chain(right.values.iter().filter(|entry| left.get(entry.0).is_none())) {
            let (x, y) = (self.get(a, object, key), self.get(b, object, key));
            merged.values.push((key, self.cx.choose(is_a, &x, &y)));
        }
        for &index in left.cells.keys().chain(right.cells.keys().filter(|index| !left.cells.contains_key(index))) {
            let (x, y) = (self.cell(&left, object, index), self.cell(&right, object, index));
            merged.cells.insert(index, self.cx.choose(is_a, &x, &y));
        }
        for &(field, _) in left.models.iter().chain(&right.models) {
            let (x, y) = (left.model(field), right.model(field));
            merged.set_model(field, if x == y { x } else { Rc::new(self.cx.choose_relation(is_a, &x, &y)) });
        }
        merged
    }

    /// Java's `instanceof`.
    pub fn is_instance(&mut self, path: Lit, atom: Atom, class: Name) -> bool {
        let Some(object) = atom.object() else { return false };
        self.universe.observe_test(&mut self.cx, object, class);
        if self.hides_real_class(object, class) {
            self.record.outran_model = true;
            self.cx.doubt(path, format!("no model says whether a view of a collection is a {}", class.java_name()));
        }
        self.program.is_subtype(self.class_of(object), class).unwrap_or_else(|| {
            self.cx.doubt(path, format!("a supertype of {} is missing", self.class_of(object).java_name()));
            false
        })
    }

    /// Leaves out the executions in which a cast fails because a captured value has no declared type to keep to.
    pub(super) fn as_declared(&mut self, mut state: State, fits: Lit) -> State {
        let is_untyped = self.universe.has_untyped(&mut self.cx);
        let is_excused = self.cx.and(is_untyped, !fits);
        if is_excused != Lit::FALSE {
            self.cx.rely_on("no cast fails on a heap where a lambda or an inner class has captured a generic value");
            state.path = state.path.and(&mut self.cx.circuit, !is_excused);
        }
        state
    }

    pub fn instance_of(&mut self, path: Lit, value: &Value, class: Name) -> Lit {
        let passing: Vec<Atom> =
            value.cases().map(|case| case.0).filter(|&atom| self.is_instance(path, atom, class)).collect();
        self.cx.test(value, |_, atom| Lit::constant(passing.contains(&atom)))
    }
}
