//! Builds the starting heap: a pool of objects for each class that the arguments can lead to.

use std::cell::RefCell;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name};
use indexmap::{IndexMap, IndexSet};

use super::changes::Changes;
use super::free::Slot;
use super::held::Held;
use super::kinds::MANY_CLASSES;
use super::{Candidates, Generic, Host, Origin, STATICS, Universe, constants_of};
use crate::context::Context;
use crate::symbolic::{Atom, Key, ObjectId, Value};
use crate::task::Task;

/// A starting heap with more objects than this is not built.
const MAX_OBJECTS: usize = 2000;

#[derive(Default)]
pub(super) struct Pool {
    pub size: usize,
    pub objects: Vec<ObjectId>,
    /// The declared types whose other classes it stands for.
    pub stands_for: Vec<Name>,
    /// Its objects capture values whose generic types no class file records.
    is_untyped: bool,
}

#[derive(Default)]
pub struct Pools {
    pub(super) all: IndexMap<Generic, Pool>,
    /// For each declared type, the pools whose objects a place of that type can be the first to reach.
    pub(super) declared: IndexMap<Generic, Vec<usize>>,
    /// The classes of `this`.
    pub(super) receivers: Vec<Name>,
    /// Fields that were read as their initialisers left them, although some code may change what they hold.
    pub stale_tables: IndexSet<FieldRef>,
    /// The new objects of `assumed` methods, each with the declared types whose other classes it stands for.
    pub(super) answered: IndexMap<ObjectId, Vec<Name>>,
    /// The types of the objects that `assumed` methods were handed or made, on any path.
    pub exposed: IndexMap<ObjectId, Generic>,
    /// What has been handed to an `assumed` method or stored where one may look, and all that it held at the start.
    pub handed: IndexSet<ObjectId>,
    pub(super) held: RefCell<IndexMap<FieldRef, Held>>,
    pub(super) changes: Changes,
    /// The final static fields that were read.
    pub(super) observed: IndexSet<FieldRef>,
    /// For an object inside a constant, such a field that leads to it.
    pub(super) wholes: IndexMap<ObjectId, FieldRef>,
    /// The types whose kinds the assumptions list.
    pub(super) stated: IndexSet<Name>,
}

impl Pools {
    /// Those of the starting heap, and those that `assumed` methods made.
    pub(super) fn free_objects(&self) -> Vec<ObjectId> {
        self.objects().chain(self.answered.keys().copied()).collect()
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.all.values().flat_map(|pool| pool.objects.iter().copied())
    }
}

/// A place holds an object of its own pools, or one that another place has brought in.
struct Pooled<'a>(Task<'a>);

impl Candidates for Pooled<'_> {
    fn candidates(&mut self, host: &mut dyn Host, ty: &Generic, _: usize) -> Vec<(Atom, Lit)> {
        let (mut atoms, (universe, cx)) = (constants_of(host, ty.class()), host.parts());
        atoms.retain(|atom| atom.object().is_some_and(|it| universe.is_given(universe.class_of(it), ty)));
        for name in universe.enums_of_program(ty.class()).into_iter().map(Name::java_name) {
            let reason =
                format!("an entry point starts before {name} has constants; take one from an `assumed method`");
            cx.doubt(Lit::TRUE, reason);
        }
        let own = universe.pools.declared.get(ty).cloned().unwrap_or_default();
        for (index, (class, pool)) in universe.pools.all.iter().enumerate() {
            if own.contains(&index) || universe.may_share(class, ty) {
                atoms.extend(pool.objects.iter().copied().map(Atom::Object));
            }
        }
        cx.joined(atoms.into_iter().chain([Atom::Null]).map(|atom| (atom, Lit::TRUE)))
    }

    fn most_items(&self) -> usize {
        self.0.bounds.objects() as usize
    }
}

/// Gives the arguments, with the receiver first unless the method is static or a constructor.
pub fn build_start(host: &mut dyn Host) -> Result<Vec<Value>, String> {
    let (universe, cx) = host.parts();
    let (contract, mut pooled) = (universe.task.contract, Pooled(universe.task));
    let owner = universe.within_itself(contract.method.owner);
    let has_receiver = !contract.is_static && !contract.is_constructor;
    let parameters = universe.signature_types(contract.method, &owner).0;
    let statics = Vec::from_iter(universe.scope.statics.iter().map(|&it| (it, universe.static_type(it))));
    let roots: Vec<Generic> = parameters.iter().chain(statics.iter().map(|it| &it.1)).cloned().collect();
    let receivers = if has_receiver { universe.receiver_classes(cx, &owner) } else { Vec::new() };
    universe.pools.receivers = receivers.iter().map(Generic::class).collect();
    if contract.is_constructor {
        universe.leave_out_subclasses(cx, owner.class());
    }
    universe.plan(cx, &receivers, &roots)?;
    let (mut objects, mut slots) = (Vec::new(), Vec::new());
    for (pool, (ty, size)) in
        Vec::from_iter(universe.pools.all.iter().map(|it| (it.0.clone(), it.1.size))).into_iter().enumerate()
    {
        for _ in 0..size {
            let object = universe.add(ty.class(), Origin::Before { exists: Lit::TRUE, pool });
            universe.pools.all[pool].objects.push(object);
            objects.push((object, ty.clone()));
        }
    }
    let this = has_receiver.then(|| free_receiver(host, owner.class()));
    let values: Vec<Value> = roots.iter().map(|ty| pooled.free_value(host, ty)).collect();
    let (universe, cx) = host.parts();
    universe.fill_statics(cx, &statics, &values[parameters.len()..]);
    for (object, ty) in objects {
        let (contents, its_slots) = pooled.free_contents(host, &ty, false);
        host.universe()[object].base = Rc::new(contents);
        slots.push((object, its_slots));
    }
    let root_slots: Vec<Slot> = roots.into_iter().zip(values.iter().map(|value| value.cases().collect())).collect();
    let (universe, cx) = host.parts();
    universe.break_symmetry(cx, this.as_ref(), &root_slots, &slots);
    universe.count_pools_together(cx);
    universe.doubt_named_views(cx);
    universe.refer_to_freed(cx);
    Ok(this.into_iter().chain(values.into_iter().take(parameters.len())).collect())
}

/// `this` may be a constant, or the object of a place that gives its class some type arguments.
fn free_receiver(host: &mut dyn Host, owner: Name) -> Value {
    let (mut atoms, (universe, cx)) = (constants_of(host, owner), host.parts());
    let (classes, is_enum) = (&universe.pools.receivers, universe.task.is_enum(owner));
    let fits = |class| classes.contains(&class) || is_enum || universe.task.is_enum(class) && universe.inherits(class);
    atoms.retain(|atom| atom.object().is_some_and(|it| fits(universe.class_of(it))));
    let pools = universe.pools.all.iter().filter(|it| classes.contains(&it.0.class()));
    atoms.splice(..0, pools.filter_map(|it| it.1.objects.first()).map(|&it| Atom::Object(it)));
    let chosen = cx.circuit.choice(atoms.len());
    cx.value(atoms.into_iter().zip(chosen))
}

impl Universe<'_> {
    /// The class under check itself, or if that is abstract, the subclasses that inherit the method.
    fn receiver_classes(&mut self, cx: &mut Context, receiver: &Generic) -> Vec<Generic> {
        let class = receiver.class();
        if self.task.is_enum(class) {
            return Vec::new();
        }
        if !self.task.is_stand_in(class) {
            self.leave_out_subclasses(cx, class);
            return vec![receiver.clone()];
        }
        self.expand(cx, class);
        let mut classes = self.classes_for(receiver);
        classes.retain(|it| self.inherits(it.class()));
        if classes.is_empty() { vec![receiver.clone()] } else { classes }
    }

    fn inherits(&self, class: Name) -> bool {
        let method = self.task.contract.method;
        self.program.dispatch(class, method).is_none_or(|target| target.id == method)
    }

    fn leave_out_subclasses(&self, cx: &mut Context, class: Name) {
        if self.first_kinds(class) != (vec![class], false) {
            cx.rely_on(format!("`this` is a {}, and not of a subclass", class.simple_name()));
        }
    }

    /// There is always room for the objects of the final static fields.
    fn bound_of(&self, class: Name) -> usize {
        let may_hold = |it: &&FieldRef| self.task.is_final(**it) && self.may_be_in(class, **it);
        self.task.bound_of(class).max(self.scope.statics.iter().filter(may_hold).count())
    }

    fn may_be_in(&self, class: Name, field: FieldRef) -> bool {
        let declared = self.static_type(field);
        self.task.is_subtype(class, declared.class()) && self.is_given(class, &declared)
    }

    /// Whether the starting heap has an object that captures values of unknown type.
    pub fn has_untyped(&self, cx: &mut Context) -> Lit {
        let untyped = self.pools.all.values().filter(|pool| pool.is_untyped).flat_map(|pool| &pool.objects);
        cx.circuit.any(untyped.map(|&object| self.existed(object)))
    }

    fn fill_statics(&mut self, cx: &mut Context, statics: &[(FieldRef, Generic)], values: &[Value]) {
        let mut finals: Vec<&Value> = Vec::new();
        for ((field, _), value) in statics.iter().zip(values) {
            if self.task.is_final(*field) {
                cx.assume(!value.guard_of(Atom::Null));
                for other in &finals {
                    let same = cx.equal(value, other);
                    cx.assume(!same);
                }
                finals.push(value);
            }
            self.base_mut(STATICS).set(Key::Field(*field), value.clone());
        }
    }

    /// Sizes each pool: its bound, or the number of places that can bring in one of its objects if that is less.
    fn plan(&mut self, cx: &mut Context, receivers: &[Generic], roots: &[Generic]) -> Result<(), String> {
        let mut places_of: Vec<Vec<(Generic, usize)>> = Vec::new();
        self.pools.all.extend(receivers.iter().map(|class| (class.clone(), Pool { size: 1, ..Pool::default() })));
        loop {
            for index in places_of.len()..self.pools.all.len() {
                places_of.extend(self.pools.all.get_index(index).map(|(ty, _)| self.places(ty)));
            }
            let sizes: Vec<usize> = self.pools.all.values().map(|pool| pool.size).collect();
            let inner = places_of.iter().zip(&sizes);
            let inner = inner.flat_map(|(places, size)| places.iter().map(move |(ty, count)| (ty, count * size)));
            let mut demand = vec![1; receivers.len()];
            for (ty, count) in roots.iter().map(|ty| (ty, 1)).chain(inner).filter(|place| place.0.ty.is_ref()) {
                for pool in self.declare(cx, ty) {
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

    fn declare(&mut self, cx: &mut Context, ty: &Generic) -> Vec<usize> {
        if let Some(known) = self.pools.declared.get(ty) {
            return known.clone();
        }
        let (classes, mut pools) = (self.classes_for(ty), Vec::new());
        let is_collection = |class| self.task.is_modelled(class) && self.task.is_container(class);
        let is_modelled = self.has_stand_ins(ty.class()) || classes.iter().any(|it| is_collection(it.class()));
        if is_modelled && !ty.only.is_empty() {
            cx.rely_on("a collection in a field is of the class that the code gives the field, and no view");
        } else if is_modelled {
            let is_whole = self.has_stand_ins(ty.class());
            let kinds = classes.iter().map(Generic::class).filter(|&it| is_whole || is_collection(it));
            let names = Vec::from_iter(kinds.map(Name::simple_name)).join(" or a ");
            let what = if is_whole {
                ty.class().simple_name()
            } else {
                format!("collection held as {}", ty.class().simple_name())
            };
            cx.rely_on(format!("a {what} that exists before the call is a {names} and no view"));
        }
        if ty.only.len() == MANY_CLASSES {
            cx.rely_on(format!(
                "a {} that has a second type is of one of {MANY_CLASSES} classes",
                ty.class().simple_name()
            ));
        }
        for class in &classes {
            let is_untyped = self.captures_untyped(class.class(), ty);
            let entry = self.pools.all.entry(class.clone());
            pools.push(entry.index());
            entry.or_default().is_untyped |= is_untyped;
        }
        // The first kind stands for the type. Behind a cast, the first that passes it does.
        for wider in [ty.class()].into_iter().chain(self.tests_of(ty.class(), false)).filter(|_| ty.only.is_empty()) {
            let first = classes.iter().position(|it| self.task.is_subtype(it.class(), wider));
            if let Some(first) = first.filter(|_| self.first_kinds(wider).1) {
                let stands_for = &mut self.pools.all[pools[first]].stands_for;
                stands_for.extend((!stands_for.contains(&wider)).then_some(wider));
            }
        }
        let earlier = Vec::from_iter(self.pools.declared.keys().cloned());
        self.pools.declared.insert(ty.clone(), pools.clone());
        for other in &earlier {
            let shared = self.shared_pools(cx, ty, other);
            pools.extend(Vec::from_iter(shared.into_iter().filter(|pool| !pools.contains(pool))));
        }
        self.pools.declared.insert(ty.clone(), pools.clone());
        pools
    }

    /// Two places may hold one object even if neither type fits the other.
    fn shared_pools(&mut self, cx: &mut Context, a: &Generic, b: &Generic) -> Vec<usize> {
        let (x, y) = (a.class(), b.class());
        let is_any = [x, y].contains(&Name::object());
        let is_open = !is_any && self.may_overlap(x, y) && !self.may_be(a, b) && !self.may_be(b, a);
        let Some(both) = is_open.then(|| self.meet(a, b)).flatten() else { return Vec::new() };
        let is_told_apart = |it: &Generic| it.only.is_empty() && !self.has_stand_ins(it.class());
        let is_unrelated = !self.task.is_subtype(x, y) && !self.task.is_subtype(y, x) && !x.is_array();
        if is_unrelated && is_told_apart(a) && is_told_apart(b) {
            // Being the other object is one more test, where a few kinds stand for the rest.
            let is_left_out = |own, other| {
                let (kinds, is_partial) = self.first_kinds(own);
                is_partial && !(self.task.is_jdk(kinds[0]) && self.task.is_subtype(kinds[0], other))
            };
            if is_left_out(x, y) && is_left_out(y, x) {
                self.scope.asked.extend([(x, y), (y, x)]);
            }
            if a.arguments.is_empty() && b.arguments.is_empty() {
                return Vec::new();
            }
        }
        let mut pools = self.declare(cx, &both);
        pools.retain(|&pool| {
            self.pools.all.get_index(pool).is_some_and(|it| self.may_be(it.0, a) && self.may_be(it.0, b))
        });
        pools
    }

    /// The types of the places in one object, each with how many there are.
    fn places(&self, ty: &Generic) -> Vec<(Generic, usize)> {
        let length = self.task.bounds.objects() as usize;
        let fields = self.fields_in_scope(ty).into_iter().map(|field| (field.1, 1));
        let columns = self.column_types(ty, |model| !model.hidden);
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
        if self.scope.ranged.is_empty() || self.task.is_platform(field.owner) {
            return false;
        }
        let mut reached = IndexSet::from([declared.clone()]);
        for next in 0..MAX_OBJECTS {
            let Some(ty) = reached.get_index(next).cloned() else { break };
            for class in self.classes_for(&ty) {
                if self.scope.ranged.iter().any(|&ranged| self.task.is_subtype(class.class(), ranged)) {
                    return true;
                }
                let fields = self.field_types(&class).into_iter().filter(|field| !self.task.is_platform(field.0.owner));
                let held = self.column_types(&class, |_| true);
                reached.extend(fields.map(|field| field.1).chain(class.element()).chain(held));
            }
        }
        false
    }

    /// Pools of one class with different arguments share that class's bound.
    fn count_pools_together(&mut self, cx: &mut Context) {
        let classes: IndexSet<Name> = self.pools.all.keys().map(Generic::class).collect();
        for class in classes {
            let members = self.presences(|own| own == class);
            let most = self.bound_of(class).max(1);
            if members.len() > most {
                cx.assume_at_most(most, members);
            }
        }
    }

    /// Whether each object of the starting heap exists, for the classes that are `wanted`.
    pub fn presences(&self, wanted: impl Fn(Name) -> bool) -> Vec<Lit> {
        self.pools.objects().filter(|&it| wanted(self.class_of(it))).map(|it| self.existed(it)).collect()
    }
}
