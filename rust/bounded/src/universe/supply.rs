//! The objects that one call of an `assumed` method can name: those that it can get hold of, and new ones.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Type};
use heapspec_logic::ModelField;
use indexmap::IndexMap;

use super::{Candidates, Generic};
use crate::machine::{Machine, Origin};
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
    /// The arguments that are declared as `Object`. No other collection or array is the value of a type variable, as
    /// collections that hold each other make `equals` run wild.
    items: Vec<ObjectId>,
    /// New and changed objects, which must keep to their models' invariants.
    pub unchecked: Vec<ObjectId>,
    pub most_items: usize,
}

impl<'h> Supply<'h> {
    /// Call [`Machine::expose`] first.
    pub fn new(machine: &mut Machine, (method, arguments): (MethodRef, &[Value]), heap: &'h mut Heap) -> Self {
        let declared = arguments.iter().rev().zip(method.signature().params.into_iter().rev());
        let items = declared.filter(|it| it.1 == Type::object()).flat_map(|it| it.0.objects()).map(|it| it.0).collect();
        let known = machine.exposed_objects(heap);
        // There must be room to add to the largest collection that the call can change.
        let sizes = known.keys().flat_map(|&object| {
            let contents = machine.contents(heap, object);
            ModelField::sizes()
                .map(|field| contents.model(field).atoms().filter_map(|(atom, _)| atom.as_integer()).max())
        });
        let room = sizes.flatten().max().map_or(0, |size| size as usize + 1);
        let most_items = room.min(MAX_ITEMS).max(machine.bounds.objects() as usize);
        Supply { method, heap, known, items, made: Vec::new(), unchecked: Vec::new(), most_items }
    }

    pub fn objects(&self) -> Vec<(ObjectId, Generic)> {
        self.known.clone().into_iter().collect()
    }

    /// Fills the new objects, which may take more.
    pub fn finish(mut self, machine: &mut Machine) {
        for next in 0.. {
            let Some(&object) = self.made.get(next) else { break };
            let ty = self.known[&object].clone();
            *machine.contents_mut(self.heap, object) = machine.free_contents(&ty, true, &mut self).0;
            machine.contents_mut(self.heap, object).set(Key::Exposed, Value::integer(1));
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
            if ty.is_variable && machine.is_container(actual.class()) && !self.items.contains(&object) {
                continue;
            }
            // Nothing says what the arguments of an object are that the code made and passed as an `Object`.
            let is_old = matches!(machine.objects[object].origin, Origin::Before { .. });
            let is_raw = !is_old && *actual == Generic::raw(actual.class());
            if machine.may_be(actual, ty) || is_raw && machine.is_subtype(actual.class(), ty.class()) {
                let is_own = self.made.contains(&object);
                atoms.push((
                    Atom::Object(object),
                    if is_own { Lit::TRUE } else { machine.is_exposed(self.heap, object) },
                ));
            }
        }
        machine.algebra.joined(atoms.into_iter().chain([(Atom::Null, Lit::TRUE)]))
    }

    fn most_items(&self, _: &Machine) -> usize {
        self.most_items
    }
}
