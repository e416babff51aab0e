//! The objects that one call of an `assumed` method can name: those that it can get hold of, and new ones.

use std::collections::VecDeque;

use heapspec_circuit::Lit;
use heapspec_classes::MethodRef;
use heapspec_logic::ModelField;
use indexmap::IndexMap;

use super::{Candidates, Generic};
use crate::machine::{Machine, Origin, STATICS};
use crate::symbolic::{Atom, Heap, Key, ObjectId, Value};

/// The most new objects of all classes together. Those nearest to the result come first.
const MAX_NEW: usize = 48;
/// The most items that a collection is given, unless the bounds allow more.
const MAX_ITEMS: usize = 16;

pub struct Supply<'h> {
    method: MethodRef,
    pub heap: &'h mut Heap,
    /// Each with as much of its generic type as is known.
    known: IndexMap<ObjectId, Generic>,
    made: Vec<ObjectId>,
    /// New objects that have no contents yet.
    blank: VecDeque<ObjectId>,
    /// New and changed objects, which must keep to their models' invariants.
    pub unchecked: Vec<ObjectId>,
    pub most_items: usize,
}

impl<'h> Supply<'h> {
    /// Call [`Machine::expose`] on the arguments first.
    pub fn new(machine: &mut Machine, method: MethodRef, heap: &'h mut Heap) -> Self {
        let known = machine.exposed_objects(heap);
        // There must be room to add to the largest collection that the call can change.
        let sizes = known.keys().flat_map(|&object| {
            let contents = machine.contents(heap, object);
            [ModelField::collection_size(), ModelField::map_size()]
                .map(|field| contents.model(field).atoms().filter_map(|(atom, _)| atom.as_integer()).max())
        });
        let room = sizes.flatten().max().map_or(0, |size| size as usize + 1);
        let most_items = room.min(MAX_ITEMS).max(machine.bounds.objects() as usize);
        Supply { method, heap, known, made: Vec::new(), blank: VecDeque::new(), unchecked: Vec::new(), most_items }
    }

    pub fn objects(&self) -> Vec<(ObjectId, Generic)> {
        self.known.clone().into_iter().collect()
    }

    /// Fills the new objects, which may take more.
    pub fn finish(mut self, machine: &mut Machine) {
        while let Some(object) = self.blank.pop_front() {
            let ty = self.known[&object].clone();
            *machine.contents_mut(self.heap, object) = machine.free_contents(&ty, true, &mut self).0;
            machine.pools.exposed.insert(object, ty);
        }
        for object in self.unchecked {
            machine.assume_well_formed(self.heap, object);
        }
    }

    fn make(&mut self, machine: &mut Machine, ty: &Generic, places: usize) {
        for (position, class) in machine.classes_for(ty).into_iter().enumerate() {
            let earlier = self.made.iter().filter(|&object| self.known[object] == class).count();
            for _ in 0..places.min(machine.bound_of(class.class()).max(1).saturating_sub(earlier)) {
                if self.made.len() == MAX_NEW {
                    return machine.rely_on(format!("{} makes at most {MAX_NEW} objects", self.method));
                }
                let object = machine.allocate(self.heap, class.class());
                machine.observe_answer(object, (position == 0).then(|| ty.class()));
                self.known.insert(object, class.clone());
                self.made.push(object);
                self.blank.push_back(object);
                self.unchecked.push(object);
            }
        }
    }
}

impl Candidates for Supply<'_> {
    fn candidates(&mut self, machine: &mut Machine, ty: &Generic, places: usize) -> Vec<(Atom, Lit)> {
        for class in machine.enums_of_program(ty.class()) {
            machine.scope.answered_enums.insert((self.method, class));
        }
        let mut atoms: Vec<(Atom, Lit)> =
            machine.constants_of(ty.class()).into_iter().map(|it| (it, Lit::TRUE)).collect();
        self.make(machine, ty, places);
        for (&object, actual) in &self.known {
            let exists = match machine.objects[object].origin {
                Origin::Before { exists, .. } => Some(exists),
                _ => None,
            };
            // Nothing says what the arguments of an object are that the code made and passed as an `Object`.
            let is_raw = exists.is_none() && *actual == Generic::raw(actual.class());
            if machine.may_be(actual, ty) || is_raw && machine.is_subtype(actual.class(), ty.class()) {
                atoms.push((Atom::Object(object), exists.unwrap_or(Lit::TRUE)));
            }
        }
        machine.algebra.joined(atoms.into_iter().chain([(Atom::Null, Lit::TRUE)]))
    }

    fn most_items(&self, _: &Machine) -> usize {
        self.most_items
    }
}

impl Machine<'_> {
    /// An `assumed` method is handed the value, and it or another may keep it for later.
    pub fn expose(&mut self, value: &Value, declared: &Generic) {
        for (object, _) in value.objects() {
            let ty = self.type_as(object, declared);
            if ty != Generic::raw(ty.class()) || !self.pools.exposed.contains_key(&object) {
                self.pools.exposed.insert(object, ty);
            }
        }
    }

    pub fn exposed_type(&self, object: ObjectId) -> Option<&Generic> {
        self.pools.exposed.get(&object)
    }

    fn type_as(&self, object: ObjectId, declared: &Generic) -> Generic {
        let class = self.class_of(object);
        let seen = match self.objects[object].origin {
            Origin::Before { pool, .. } => self.pools.all.get_index(pool).map(|entry| entry.0.clone()),
            _ => self.is_subtype(class, declared.class()).then(|| self.as_subtype(declared, class)).flatten(),
        };
        seen.unwrap_or_else(|| Generic::raw(class))
    }

    /// All but the new objects that have never left the code under check.
    fn exposed_objects(&self, heap: &Heap) -> IndexMap<ObjectId, Generic> {
        let any = Generic::raw(heapspec_classes::Name::object());
        let mut found = self.pools.exposed.clone();
        found.retain(|&object, _| self.existed(object) != Lit::FALSE || heap.get(object).is_some());
        for (key, value) in &self.contents(heap, STATICS).values {
            let declared = if let Key::Field(field) = *key { self.static_type(field) } else { any.clone() };
            value.objects().for_each(|(it, _)| _ = found.entry(it).or_insert_with(|| self.type_as(it, &declared)));
        }
        for object in self.objects.ids().filter(|&object| self.existed(object) != Lit::FALSE) {
            found.entry(object).or_insert_with(|| self.type_as(object, &any));
        }
        for next in 0.. {
            let Some((&object, ty)) = found.get_index(next) else { break };
            // Only a path's own writes lead to a new object.
            let Some(contents) = heap.get(object) else { continue };
            let (fields, mut held) = (self.field_types(ty), Vec::new());
            for (key, value) in &contents.values {
                let declared = fields.iter().find(|field| Key::Field(field.0) == *key).map_or(&any, |field| &field.1);
                held.extend(value.objects().map(|(it, _)| (it, declared.clone())));
            }
            let element = ty.element().unwrap_or(any.clone());
            held.extend(contents.cells.values().flat_map(Value::objects).map(|(it, _)| (it, element.clone())));
            for model in self.model_fields(ty.class()) {
                for (tuple, _) in &contents.model(model.field).tuples {
                    let columns = tuple.iter().rev().zip(model.columns.iter().rev());
                    held.extend(
                        columns.filter_map(|(it, column)| Some((it.object()?, self.column_type(ty, &model, column)))),
                    );
                }
            }
            held.into_iter()
                .for_each(|(it, declared)| _ = found.entry(it).or_insert_with(|| self.type_as(it, &declared)));
        }
        found
    }
}
