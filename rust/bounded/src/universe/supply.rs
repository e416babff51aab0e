//! The objects that one call of an `assumed` method can name: those that it can get hold of, and new ones.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Type};
use heapspec_logic::ModelField;
use indexmap::IndexMap;

use super::{Candidates, Generic, Host, Origin, Universe, constants_of};
use crate::context::Context;
use crate::symbolic::{Atom, Heap, Key, ObjectId, Value};

/// The most new objects of all classes together. Those nearest to the result come first.
const MAX_NEW: usize = 48;
/// The most items that a collection is given, unless the bounds allow more.
const MAX_ITEMS: usize = 16;

pub struct Supply<'h> {
    method: MethodRef,
    pub heap: &'h mut Heap,
    /// Each with as much of its generic type as is known.
    pub known: IndexMap<ObjectId, Generic>,
    made: Vec<ObjectId>,
    /// The arguments that are declared as `Object`. No other collection or array is the value of a type variable, as
    /// collections that hold each other make `equals` run wild.
    items: Vec<ObjectId>,
    /// New and changed objects, which must keep to their models' invariants.
    pub unchecked: Vec<ObjectId>,
    pub most_items: usize,
}

impl<'h> Supply<'h> {
    /// Call [`Universe::expose`] first.
    pub fn new(universe: &Universe, (method, arguments): (MethodRef, &[Value]), heap: &'h mut Heap) -> Self {
        let declared = arguments.iter().rev().zip(method.signature().params.into_iter().rev());
        let items = declared.filter(|it| it.1 == Type::object()).flat_map(|it| it.0.objects()).map(|it| it.0).collect();
        let known = universe.exposed_objects(heap);
        // There must be room to add to the largest collection that the call can change.
        let sizes = known.keys().flat_map(|&object| {
            let contents = universe.contents(heap, object);
            ModelField::sizes()
                .map(|field| contents.model(field).atoms().filter_map(|(atom, _)| atom.as_integer()).max())
        });
        let room = sizes.flatten().max().map_or(0, |size| size as usize + 1);
        let most_items = room.min(MAX_ITEMS).max(universe.task.bounds.objects() as usize);
        Supply { method, heap, known, items, made: Vec::new(), unchecked: Vec::new(), most_items }
    }

    /// Fills the new objects, which may take more. Gives the [`Supply::unchecked`] ones.
    pub fn finish(mut self, host: &mut dyn Host) -> Vec<ObjectId> {
        for next in 0.. {
            let Some(&object) = self.made.get(next) else { break };
            let ty = self.known[&object].clone();
            let mut contents = self.free_contents(host, &ty, true).0;
            contents.set(Key::Exposed, Value::integer(1));
            *host.universe().contents_mut(self.heap, object) = contents;
            host.universe().pools.exposed.insert(object, ty);
        }
        self.unchecked
    }

    fn make(&mut self, universe: &mut Universe, cx: &mut Context, ty: &Generic, places: usize) {
        for (position, class) in universe.classes_for(ty).into_iter().enumerate() {
            let earlier = self.made.iter().filter(|&object| self.known[object] == class).count();
            for _ in 0..places.min(universe.task.bound_of(class.class()).max(1).saturating_sub(earlier)) {
                if self.made.len() == MAX_NEW {
                    return cx.rely_on(format!("{} makes at most {MAX_NEW} objects", self.method));
                }
                let object = universe.allocate(cx, self.heap, class.class(), Origin::New);
                universe.observe_answer(object, (position == 0).then(|| ty.class()));
                self.known.insert(object, class.clone());
                self.made.push(object);
                self.unchecked.push(object);
            }
        }
    }
}

impl Candidates for Supply<'_> {
    fn candidates(&mut self, host: &mut dyn Host, ty: &Generic, places: usize) -> Vec<(Atom, Lit)> {
        let universe = host.universe();
        for class in universe.enums_of_program(ty.class()) {
            universe.scope.answered_enums.insert((self.method, class));
        }
        let constants = constants_of(host, ty.class());
        let mut atoms = Vec::from_iter(constants.into_iter().chain([Atom::Null]).map(|it| (it, Lit::TRUE)));
        let (universe, cx) = host.parts();
        self.make(universe, cx, ty, places);
        for (&object, actual) in &self.known {
            if ty.is_variable && universe.task.is_container(actual.class()) && !self.items.contains(&object) {
                continue;
            }
            // Nothing says what the arguments of an object are that the code made and passed as an `Object`.
            let is_old = universe.pool_of(object).is_some();
            let is_raw = !is_old && *actual == Generic::raw(actual.class());
            if universe.may_be(actual, ty) || is_raw && universe.task.is_subtype(actual.class(), ty.class()) {
                let is_own = self.made.contains(&object);
                let is_allowed = if is_own { Lit::TRUE } else { universe.is_exposed(cx, self.heap, object) };
                atoms.push((Atom::Object(object), is_allowed));
            }
        }
        cx.joined(atoms)
    }

    fn most_items(&self) -> usize {
        self.most_items
    }
}
