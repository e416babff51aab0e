//! Builds the starting heap: a pool of objects for each class that the arguments can lead to.

use std::cell::RefCell;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name};
use indexmap::{IndexMap, IndexSet};

use super::free::Slot;
use super::held::Held;
use super::{Candidates, Generic};
use crate::machine::{Machine, Origin, STATICS};
use crate::symbolic::{Atom, Key, ObjectId, Value};

/// A starting heap with more objects than this is not built.
const MAX_OBJECTS: usize = 2000;

#[derive(Default)]
pub(super) struct Pool {
    pub size: usize,
    pub objects: Vec<ObjectId>,
    /// The declared types whose other classes it stands for.
    stands_for: Vec<Name>,
}

#[derive(Default)]
pub struct Pools {
    pub(super) all: IndexMap<Generic, Pool>,
    /// For each declared type, the pools whose objects a place of that type can be the first to reach.
    pub(super) declared: IndexMap<Generic, Vec<usize>>,
    /// Final static fields that were read as their initialisers left them, although some code changes what they hold.
    pub stale_tables: IndexSet<FieldRef>,
    /// The new objects of `assumed` methods, each with the declared types whose other classes it stands for.
    pub(super) answered: IndexMap<ObjectId, Vec<Name>>,
    /// The types of the objects that `assumed` methods were handed or made, on any path.
    pub(super) exposed: IndexMap<ObjectId, Generic>,
    pub(super) held: RefCell<IndexMap<FieldRef, Held>>,
}

impl Pools {
    pub(super) fn stands_for(&self, pool: usize) -> &[Name] {
        &self.all[pool].stands_for
    }

    /// Whether the heap has a place of a type that `accepts`.
    pub(super) fn may_hold(&self, accepts: impl Fn(Name) -> bool) -> bool {
        self.declared.keys().any(|declared| accepts(declared.class()))
    }

    /// Those of the starting heap, and those that `assumed` methods made.
    pub(super) fn free_objects(&self) -> Vec<ObjectId> {
        self.objects().chain(self.answered.keys().copied()).collect()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.all.values().flat_map(|pool| pool.objects.iter().copied())
    }
}

/// A place holds an object of its own pools, or one that another place has brought in.
struct Pooled;

impl Candidates for Pooled {
    fn candidates(&mut self, machine: &mut Machine, ty: &Generic, _: usize) -> Vec<(Atom, Lit)> {
        let mut atoms = machine.constants_of(ty.class());
        for class in machine.enums_of_program(ty.class()) {
            let name = class.java_name();
            machine.doubt(
                Lit::TRUE,
                format!("an entry point starts before {name} has constants; take one from an `assumed method`"),
            );
        }
        let own = machine.pools.declared.get(ty).cloned().unwrap_or_default();
        for (index, (class, pool)) in machine.pools.all.iter().enumerate() {
            if own.contains(&index) || machine.may_share(class, ty) {
                atoms.extend(pool.objects.iter().copied().map(Atom::Object));
            }
        }
        machine.algebra.joined(atoms.into_iter().chain([Atom::Null]).map(|atom| (atom, Lit::TRUE)))
    }
}

impl Machine<'_> {
    /// The arguments, with the receiver first unless the method is static or a constructor.
    pub fn build_start(&mut self) -> Result<Vec<Value>, String> {
        let method = self.contract.method;
        let has_receiver = !self.contract.is_static && !self.contract.is_constructor;
        let receiver = has_receiver.then(|| Generic::raw(method.owner));
        let parameters = self.signature_types(method, &Generic::raw(method.owner)).0;
        let statics: Vec<(FieldRef, Generic)> =
            self.scope.statics.iter().map(|&it| (it, self.static_type(it))).collect();
        let roots: Vec<Generic> = parameters.iter().chain(statics.iter().map(|it| &it.1)).cloned().collect();
        let receivers = receiver.as_ref().map_or_else(Vec::new, |receiver| self.receiver_classes(receiver));
        self.plan(&receivers, &roots)?;
        for pool in 0..self.pools.all.len() {
            let (class, size) =
                self.pools.all.get_index(pool).map(|(ty, it)| (ty.class(), it.size)).unwrap_or((Name::object(), 0));
            self.pools.all[pool].objects =
                (0..size).map(|_| self.objects.add(class, Origin::Before { exists: Lit::TRUE, pool })).collect();
        }
        let this = receiver.map(|receiver| self.free_receiver(&receiver, &receivers));
        let values: Vec<Value> = roots.iter().map(|ty| self.free_value(ty, &mut Pooled)).collect();
        self.fill_statics(&statics, &values[parameters.len()..]);
        let mut slots: Vec<(ObjectId, Vec<Slot>)> = Vec::new();
        for (ty, objects) in
            self.pools.all.iter().map(|(ty, pool)| (ty.clone(), pool.objects.clone())).collect::<Vec<_>>()
        {
            for object in objects {
                let (contents, its_slots) = self.free_contents(&ty, false, &mut Pooled);
                self.objects[object].base = Rc::new(contents);
                slots.push((object, its_slots));
            }
        }
        let root_slots: Vec<Slot> = roots.into_iter().zip(values.iter().map(|value| value.cases().collect())).collect();
        self.break_symmetry(this.as_ref(), &root_slots, &slots);
        self.count_pools_together();
        self.doubt_named_views();
        Ok(this.into_iter().chain(values.into_iter().take(parameters.len())).collect())
    }

    /// The class under check itself, or if that is abstract, the subclasses that inherit the method.
    fn receiver_classes(&mut self, receiver: &Generic) -> Vec<Generic> {
        let (class, method) = (receiver.class(), self.contract.method);
        let declared = self.program.class(class);
        if declared.is_some_and(|it| it.access.is_enum()) {
            return Vec::new();
        }
        if declared.is_some_and(|it| it.is_concrete()) {
            if declared.is_some_and(|it| !it.access.is_final()) {
                self.rely_on(format!("`this` is a {}, and not of a subclass", class.simple_name()));
            }
            return vec![receiver.clone()];
        }
        self.scope.expanded.insert(class);
        let mut classes = self.classes_for(receiver);
        classes.retain(|it| self.program.dispatch(it.class(), method).is_none_or(|target| target.id == method));
        if classes.is_empty() { vec![receiver.clone()] } else { classes }
    }

    fn free_receiver(&mut self, receiver: &Generic, classes: &[Generic]) -> Value {
        let mut atoms: Vec<Atom> = classes.iter().map(|class| Atom::Object(self.pools.all[class].objects[0])).collect();
        if atoms.is_empty() {
            atoms = self.constants_of(receiver.class());
        }
        let chosen = self.algebra.circuit.choice(atoms.len());
        self.algebra.value(atoms.into_iter().zip(chosen))
    }

    fn fill_statics(&mut self, statics: &[(FieldRef, Generic)], values: &[Value]) {
        let mut finals: Vec<&Value> = Vec::new();
        for ((field, _), value) in statics.iter().zip(values) {
            if self.program.field(*field).is_some_and(|field| field.access.is_final()) {
                self.assume(!value.guard_of(Atom::Null));
                for other in &finals {
                    let same = self.algebra.equal(value, other);
                    self.assume(!same);
                }
                finals.push(value);
            }
            self.objects.base_mut(STATICS).set(Key::Field(*field), value.clone());
        }
    }

    pub(super) fn bound_of(&self, class: Name) -> usize {
        let own = self.bounds.classes.iter().find(|bound| bound.0.class() == Some(class));
        let inherited =
            || self.bounds.classes.iter().find(|bound| bound.0.class().is_some_and(|it| self.is_subtype(class, it)));
        own.or_else(inherited).map_or(self.bounds.objects(), |bound| bound.1) as usize
    }

    /// Sizes each pool: its bound, or the number of places that can bring in one of its objects if that is less.
    fn plan(&mut self, receivers: &[Generic], roots: &[Generic]) -> Result<(), String> {
        let mut places_of: Vec<Vec<(Generic, usize)>> = Vec::new();
        self.pools.all.extend(receivers.iter().map(|class| (class.clone(), Pool { size: 1, ..Pool::default() })));
        loop {
            for index in places_of.len()..self.pools.all.len() {
                places_of.extend(self.pools.all.get_index(index).map(|(ty, _)| self.places(ty)));
            }
            let sizes: Vec<usize> = self.pools.all.values().map(|pool| pool.size).collect();
            let inner = places_of
                .iter()
                .zip(&sizes)
                .flat_map(|(places, size)| places.iter().map(move |(ty, count)| (ty, count * size)));
            let mut demand = vec![1; receivers.len()];
            for (ty, count) in roots.iter().map(|ty| (ty, 1)).chain(inner).filter(|place| place.0.ty.is_ref()) {
                for pool in self.declare(ty) {
                    demand.resize(self.pools.all.len(), 0);
                    demand[pool] += count;
                }
            }
            for (index, demand) in demand.into_iter().enumerate() {
                let bound = self.pools.all.get_index(index).map_or(0, |(ty, _)| self.bound_of(ty.class()));
                self.pools.all[index].size = demand.min(bound).max(self.pools.all[index].size);
            }
            if sizes.iter().sum::<usize>() > MAX_OBJECTS {
                return Err(format!("the starting heap would have over {MAX_OBJECTS} objects; lower the bounds"));
            }
            if self.pools.all.values().map(|pool| pool.size).eq(sizes) {
                return Ok(());
            }
        }
    }

    fn declare(&mut self, ty: &Generic) -> Vec<usize> {
        if let Some(known) = self.pools.declared.get(ty) {
            return known.clone();
        }
        let mut pools = Vec::new();
        for class in self.classes_for(ty) {
            if self.is_modelled(class.class()) {
                self.rely_on(format!(
                    "a {} that exists before the call is a {} and no view",
                    ty.class().simple_name(),
                    class.class().simple_name()
                ));
            }
            let entry = self.pools.all.entry(class);
            pools.push(entry.index());
            entry.or_default();
        }
        if let Some(&first) = pools.first().filter(|_| self.kinds(ty.class()).1) {
            self.pools.all[first].stands_for.push(ty.class());
        }
        self.pools.declared.insert(ty.clone(), pools.clone());
        pools
    }

    /// The types of the places in one object, each with how many there are.
    fn places(&self, ty: &Generic) -> Vec<(Generic, usize)> {
        let length = self.bounds.objects() as usize;
        let fields = self.fields_in_scope(ty).into_iter().map(|field| (field.1, 1));
        let models = self.model_fields(ty.class()).into_iter().filter(|model| !model.hidden);
        let columns = models
            .flat_map(|model| model.columns.iter().map(|it| self.column_type(ty, &model, it)).collect::<Vec<_>>());
        fields.chain(ty.element().into_iter().chain(columns).map(|ty| (ty, length))).collect()
    }

    pub(super) fn fields_in_scope(&self, ty: &Generic) -> Vec<(FieldRef, Generic)> {
        let mut fields = self.field_types(ty);
        fields.retain(|(field, declared)| {
            field.ty.is_ref() && (self.scope.fields.contains(field) || self.leads_to_ranged(field, declared))
        });
        fields
    }

    /// Whether following the field can reach an object that a formula ranges over.
    pub(super) fn leads_to_ranged(&self, field: &FieldRef, declared: &Generic) -> bool {
        if self.scope.ranged.is_empty() || self.is_platform(field.owner) {
            return false;
        }
        let mut reached = IndexSet::from([declared.clone()]);
        for next in 0..MAX_OBJECTS {
            let Some(ty) = reached.get_index(next).cloned() else { break };
            for class in self.classes_for(&ty) {
                if self.scope.ranged.iter().any(|&ranged| self.is_subtype(class.class(), ranged)) {
                    return true;
                }
                let fields = self.field_types(&class).into_iter().filter(|field| !self.is_platform(field.0.owner));
                let held = self.model_fields(class.class()).into_iter().flat_map(|model| {
                    model.columns.iter().map(|it| self.column_type(&class, &model, it)).collect::<Vec<_>>()
                });
                reached.extend(fields.map(|field| field.1).chain(class.element()).chain(held));
            }
        }
        false
    }

    /// Pools of one class with different arguments share that class's bound.
    fn count_pools_together(&mut self) {
        let classes: IndexSet<Name> = self.pools.all.keys().map(Generic::class).collect();
        for class in classes {
            let members: Vec<Lit> =
                self.pools.objects().filter(|&it| self.class_of(it) == class).map(|it| self.existed(it)).collect();
            let most = self.bound_of(class).max(1);
            if members.len() > most {
                let too_many = self.algebra.circuit.more_than(members, most + 1)[most];
                self.assume(!too_many);
            }
        }
    }
}
