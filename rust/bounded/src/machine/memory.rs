//! Objects and their fields.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::ModelField;
use rustc_hash::FxHashMap;

use super::Machine;
use crate::symbolic::{Atom, Contents, Heap, Key, Kind, ObjectId, Relation, Value};

/// Holds the static fields.
pub const STATICS: ObjectId = ObjectId(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Part of the starting heap where `exists` holds.
    Before {
        exists: Lit,
        pool: usize,
    },
    /// Made by a class initialiser or by the JVM, and the same in every execution.
    Constant,
    New,
    /// A new box from `valueOf`, which may really be a cached one.
    Boxed,
}

pub struct Object {
    pub class: Name,
    pub origin: Origin,
    /// What it holds until a path writes to it.
    pub base: Rc<Contents>,
    /// The final static field that holds it.
    pub held_in: Option<FieldRef>,
    /// The program's class whose initialiser made it, if it is taken to stay as it was made.
    pub table_of: Option<Name>,
    /// The type that it is the `Class` object of.
    pub reflects: Option<Type>,
}

pub struct Objects {
    all: Vec<Object>,
    /// Paths that exclude each other number their new objects of one class alike, which keeps merged values small.
    allocated: FxHashMap<(Name, bool), Vec<ObjectId>>,
    /// Literals, cached boxes and `Class` objects, by their class and what they stand for.
    interned: FxHashMap<(Name, Name), ObjectId>,
}

impl Default for Objects {
    fn default() -> Objects {
        let mut objects = Objects { all: Vec::new(), allocated: FxHashMap::default(), interned: FxHashMap::default() };
        objects.add(Name::object(), Origin::Constant);
        objects
    }
}

impl Objects {
    pub fn add(&mut self, class: Name, origin: Origin) -> ObjectId {
        self.all.push(Object { class, origin, base: Rc::default(), held_in: None, table_of: None, reflects: None });
        ObjectId(self.all.len() as u32 - 1)
    }

    /// Without [`STATICS`].
    pub fn ids(&self) -> impl Iterator<Item = ObjectId> + use<> {
        (1..self.all.len() as u32).map(ObjectId)
    }

    pub fn base_mut(&mut self, object: ObjectId) -> &mut Contents {
        Rc::make_mut(&mut self[object].base)
    }
}

impl std::ops::Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<ObjectId> for Objects {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.all[id.0 as usize]
    }
}

impl Machine<'_> {
    pub fn class_of(&self, object: ObjectId) -> Name {
        self.objects[object].class
    }

    /// Whether the object existed before the call.
    pub fn existed(&self, object: ObjectId) -> Lit {
        match self.objects[object].origin {
            Origin::Before { exists, .. } => exists,
            origin => Lit::constant(origin == Origin::Constant),
        }
    }

    /// The instances of `class` that `heap` may have, reachable or not.
    pub fn instances(&self, heap: &Heap, class: Name) -> Vec<ObjectId> {
        let present = |&object: &ObjectId| self.existed(object) != Lit::FALSE || heap.get(object).is_some();
        self.objects.ids().filter(present).filter(|&object| self.is_subtype(self.class_of(object), class)).collect()
    }

    pub fn allocate(&mut self, heap: &mut Heap, class: Name) -> ObjectId {
        self.allocate_as(heap, class, Origin::New)
    }

    pub(super) fn allocate_as(&mut self, heap: &mut Heap, class: Name, origin: Origin) -> ObjectId {
        let key = (class, origin == Origin::Boxed);
        let known = self.objects.allocated.get(&key).map_or(&[][..], Vec::as_slice);
        let object = match known.get(known.partition_point(|&object| heap.get(object).is_some())) {
            _ if self.classes.is_initialising() => self.objects.add(class, Origin::Constant),
            Some(&unused) => unused,
            None => {
                let object = self.objects.add(class, origin);
                self.objects.allocated.entry(key).or_default().push(object);
                object
            }
        };
        *heap.entry(object) = Some(Rc::default());
        object
    }

    /// The one object of `class` that stands for `meaning`.
    pub(super) fn intern(&mut self, class: Name, meaning: Name) -> ObjectId {
        let known = self.objects.interned.get(&(class, meaning)).copied();
        let object = known.unwrap_or_else(|| self.objects.add(class, Origin::Constant));
        self.objects.interned.insert((class, meaning), object);
        object
    }

    pub fn contents(&self, heap: &Heap, object: ObjectId) -> Rc<Contents> {
        heap.get(object).unwrap_or(&self.objects[object].base).clone()
    }

    pub fn contents_mut<'h>(&self, heap: &'h mut Heap, object: ObjectId) -> &'h mut Contents {
        Rc::make_mut(heap.entry(object).get_or_insert_with(|| self.objects[object].base.clone()))
    }

    pub fn get(&mut self, heap: &Heap, object: ObjectId, key: Key) -> Value {
        if let Key::Field(field) = key
            && let Some(mirror) = self.checker.library.mirror(field).filter(|_| self.is_behind_model(object, field))
        {
            let held = self.contents(heap, object).model(mirror);
            return self.algebra.value(held.atoms());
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
        if let Some(value) = self.objects[object].base.get(key) {
            return value.clone();
        }
        let is_free = object == STATICS || matches!(self.objects[object].origin, Origin::Before { .. });
        let value = match key {
            Key::Field(field) if !is_free || self.is_behind_model(object, field) => return Value::zero(field.ty),
            Key::Field(field) if field.ty.is_ref() => {
                let wanted = if object == STATICS { &mut self.scope.statics } else { &mut self.scope.fields };
                wanted.insert(field);
                return Value::null();
            }
            Key::Field(field) => self.free_number(field.ty),
            Key::Text if is_free => self.free_text(),
            Key::Text => return self.text(Name::new("")),
            Key::IdentityHash => {
                let bits = self.algebra.approximate(31, "an identity hash code");
                self.algebra.number(Kind::Integer, bits.resized_unsigned(32))
            }
            Key::Length | Key::Exposed | Key::Initialised(_) => return Value::integer(0),
        };
        self.objects.base_mut(object).set(key, value.clone());
        value
    }

    /// Whether the field is a part of a JDK class that a model stands in for.
    pub fn is_behind_model(&self, object: ObjectId, field: FieldRef) -> bool {
        object != STATICS && self.checker.library.hides(self.program, self.class_of(object), field)
    }

    /// Reads through a reference that is not null.
    pub fn load(&mut self, heap: &Heap, reference: &Value, key: Key) -> Value {
        let options: Vec<_> = reference.objects().map(|(object, guard)| (self.get(heap, object, key), guard)).collect();
        self.algebra.one_of(&options)
    }

    /// Writes through a reference that is not null.
    pub fn store(&mut self, heap: &mut Heap, reference: &Value, key: Key, value: &Value) {
        for (object, guard) in reference.without_null().objects() {
            let old = if guard == Lit::TRUE { Value::default() } else { self.get(heap, object, key) };
            let new = self.algebra.choose(guard, value, &old);
            self.contents_mut(heap, object).set(key, new);
        }
    }

    pub fn store_model(&mut self, heap: &mut Heap, object: ObjectId, guard: Lit, field: ModelField, tuples: &Relation) {
        let old = self.contents(heap, object).model(field);
        let new = self.algebra.choose_relation(guard, tuples, &old);
        self.contents_mut(heap, object).set_model(field, Rc::new(new));
    }

    pub(super) fn merge_heaps(&mut self, is_a: Lit, a: Heap, b: &Heap) -> Heap {
        let mut merged = a.clone();
        for object in a.differences(b) {
            let is_new = self.existed(object) == Lit::FALSE;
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
            merged.values.push((key, self.algebra.choose(is_a, &x, &y)));
        }
        for &index in left.cells.keys().chain(right.cells.keys().filter(|index| !left.cells.contains_key(index))) {
            let (x, y) = (self.cell(&left, object, index), self.cell(&right, object, index));
            merged.cells.insert(index, self.algebra.choose(is_a, &x, &y));
        }
        for &(field, _) in left.models.iter().chain(&right.models) {
            let (x, y) = (left.model(field), right.model(field));
            merged.set_model(field, if x == y { x } else { Rc::new(self.algebra.choose_relation(is_a, &x, &y)) });
        }
        merged
    }

    /// Each object that `contents` may refer to.
    pub fn references(&mut self, contents: &Contents) -> Vec<(ObjectId, Lit)> {
        let values = contents.values.iter().map(|entry| &entry.1).chain(contents.cells.values());
        let tuples = contents.models.iter().flat_map(|entry| &entry.1.tuples);
        let in_models =
            tuples.flat_map(|(tuple, guard)| tuple.iter().filter_map(|atom| Some((atom.object()?, *guard))));
        self.algebra.joined(values.flat_map(Value::objects).chain(in_models))
    }

    /// Adds the new objects that these reach, or the static fields and other objects that were there `before`.
    pub fn reach_new_objects(
        &mut self,
        heap: &Heap,
        before: &Heap,
        mut reached: FxHashMap<ObjectId, Lit>,
    ) -> FxHashMap<ObjectId, Lit> {
        let mut inner = Vec::new();
        for (owner, contents) in heap.touched() {
            let is_new = self.existed(owner) == Lit::FALSE && before.get(owner).is_none();
            for (target, guard) in self.references(contents) {
                if self.existed(target) == Lit::FALSE {
                    inner.push((is_new.then_some(owner), target, guard));
                }
            }
        }
        let rounds = inner.iter().filter_map(|edge| edge.0).collect::<rustc_hash::FxHashSet<_>>().len();
        for _ in 0..=rounds {
            let earlier = reached.clone();
            for &(owner, target, guard) in &inner {
                let is_reached = |object| reached.get(&object).copied().unwrap_or(Lit::FALSE);
                let here = self.and(owner.map_or(Lit::TRUE, is_reached), guard);
                reached.insert(target, self.or(is_reached(target), here));
            }
            if reached == earlier {
                break;
            }
        }
        reached
    }

    /// Java's `instanceof`.
    pub fn is_instance(&mut self, path: Lit, atom: Atom, class: Name) -> bool {
        let Some(object) = atom.object() else { return false };
        self.observe_test(object, class);
        if self.hides_real_class(object, class) {
            self.record.outran_model = true;
            self.doubt(path, format!("no model says whether a view of a collection is a {}", class.java_name()));
        }
        self.program.is_subtype(self.class_of(object), class).unwrap_or_else(|| {
            self.doubt(path, format!("a supertype of {} is missing", self.class_of(object).java_name()));
            false
        })
    }

    pub fn instance_of(&mut self, path: Lit, value: &Value, class: Name) -> Lit {
        let passing: Vec<Atom> =
            value.cases().map(|case| case.0).filter(|&atom| self.is_instance(path, atom, class)).collect();
        self.algebra.test(value, |_, atom| Lit::constant(passing.contains(&atom)))
    }
}
