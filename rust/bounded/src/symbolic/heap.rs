//! What a path has written, shared with other paths until one of them writes again.

use std::collections::BTreeMap;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name};
use heapspec_logic::ModelField;

use super::{Algebra, ObjectId, Relation, Term, Value};

/// A place in an object that holds one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Field(FieldRef),
    /// Of an array.
    Length,
    /// Of a string or a string builder.
    Text,
    IdentityHash,
    /// Whether an `assumed` method has had the chance to keep this new object.
    Exposed,
    /// Whether a class's initialiser has started. Kept with the static fields.
    Initialised(Name),
}

/// What is not listed has its initial value.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub values: Vec<(Key, Value)>,
    /// An array's elements by index. Cells whose indices are equal hold equal values.
    pub cells: BTreeMap<Term, Value>,
    pub models: Vec<(ModelField, Rc<Relation>)>,
}

impl Contents {
    pub fn get(&self, key: Key) -> Option<&Value> {
        self.values.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub fn set(&mut self, key: Key, value: Value) {
        put(&mut self.values, key, value);
    }

    pub fn model(&self, field: ModelField) -> Rc<Relation> {
        self.models.iter().find(|entry| entry.0 == field).map(|entry| entry.1.clone()).unwrap_or_default()
    }

    pub fn set_model(&mut self, field: ModelField, tuples: Rc<Relation>) {
        put(&mut self.models, field, tuples);
    }
}

fn put<K: PartialEq, V>(entries: &mut Vec<(K, V)>, key: K, value: V) {
    match entries.iter_mut().find(|entry| entry.0 == key) {
        Some(entry) => entry.1 = value,
        None => entries.push((key, value)),
    }
}

/// The objects that a path has allocated or written.
#[derive(Clone, Default)]
pub struct Heap(Rc<Vec<Option<Rc<Contents>>>>);

impl Heap {
    pub fn get(&self, object: ObjectId) -> Option<&Rc<Contents>> {
        self.0.get(object.0 as usize)?.as_ref()
    }

    pub fn entry(&mut self, object: ObjectId) -> &mut Option<Rc<Contents>> {
        let objects = Rc::make_mut(&mut self.0);
        if objects.len() <= object.0 as usize {
            objects.resize(object.0 as usize + 1, None);
        }
        &mut objects[object.0 as usize]
    }

    pub fn touched(&self) -> impl Iterator<Item = (ObjectId, &Rc<Contents>)> {
        self.0.iter().enumerate().filter_map(|(id, contents)| Some((ObjectId(id as u32), contents.as_ref()?)))
    }

    /// The objects whose contents the two heaps do not share.
    pub fn differences(&self, other: &Heap) -> Vec<ObjectId> {
        let size = if Rc::ptr_eq(&self.0, &other.0) { 0 } else { self.0.len().max(other.0.len()) };
        let differs = |&object: &ObjectId| self.get(object).map(Rc::as_ptr) != other.get(object).map(Rc::as_ptr);
        (0..size as u32).map(ObjectId).filter(differs).collect()
    }
}

impl Algebra {
    /// Each object that `contents` may refer to.
    pub fn references(&mut self, contents: &Contents) -> Vec<(ObjectId, Lit)> {
        let values = contents.values.iter().map(|entry| &entry.1).chain(contents.cells.values());
        let tuples = contents.models.iter().flat_map(|entry| &entry.1.tuples);
        let in_models =
            tuples.flat_map(|(tuple, guard)| tuple.iter().filter_map(|atom| Some((atom.object()?, *guard))));
        self.joined(values.flat_map(Value::objects).chain(in_models))
    }
}
