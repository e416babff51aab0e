//! The leaves of a formula that read the heap.

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::{ArrayKind, Location, Op, State};
use rustc_hash::FxHashMap;

use super::Translator;
use crate::symbolic::{Atom, Heap, Key, ObjectId, Relation, Term, Tuple, Value};
use crate::universe::{STATICS, constants_of};

impl Translator<'_, '_> {
    fn heap(&self, state: State) -> Heap {
        if state == State::Pre { self.env.before.clone() } else { self.env.after.clone() }
    }

    /// The state in which a read finds the object.
    fn state_of(&self, object: ObjectId, state: State) -> State {
        match state {
            State::Earliest if self.exists_before(object) => State::Pre,
            State::Earliest => State::Post,
            _ => state,
        }
    }

    fn exists_before(&self, object: ObjectId) -> bool {
        self.executor.existed(object) != Lit::FALSE
            || self.env.before.get(object).is_some() && !self.is_under_construction(object)
    }

    /// The heap before the call, with the new objects as they are after it.
    pub(super) fn earliest_heap(&self) -> Heap {
        let mut heap = self.env.before.clone();
        for (object, contents) in self.env.after.touched().filter(|it| !self.exists_before(it.0)) {
            *heap.entry(object) = Some(contents.clone());
        }
        heap
    }

    /// Whether a reference that leads to the object can exist.
    pub(super) fn exists_when_followed(&self, object: ObjectId) -> Lit {
        let existed = self.executor.existed(object);
        if existed == Lit::FALSE { Lit::TRUE } else { existed }
    }

    /// Whether the object is one of `univ`.
    fn exists(&mut self, object: ObjectId, state: State) -> Lit {
        if self.exists_before(object) {
            return self.exists_when_followed(object);
        }
        if state == State::Pre {
            return Lit::FALSE;
        }
        if self.env.reachable.is_none() {
            self.env.reachable = Some(self.reachable_new_objects());
        }
        self.env.reachable.as_ref().and_then(|reachable| reachable.get(&object).copied()).unwrap_or(Lit::FALSE)
    }

    fn is_under_construction(&self, object: ObjectId) -> bool {
        self.executor.task.contract.is_constructor && self.env.this.only() == Some(Atom::Object(object))
    }

    fn reachable_new_objects(&mut self) -> FxHashMap<ObjectId, Lit> {
        let heap = self.heap(State::Post);
        let roots = self.env.this.objects().chain(self.env.result.objects()).collect();
        self.executor.universe.reach_new_objects(&mut self.executor.cx, &heap, &self.env.before, roots)
    }

    pub(super) fn in_extent(&mut self, atom: Atom, ty: Type, state: State) -> Lit {
        let is_instance = self.is_instance(atom, ty);
        atom.object().filter(|_| is_instance).map_or(Lit::FALSE, |object| self.exists(object, state))
    }

    pub(super) fn read_whole(&mut self, op: Op, is_followed: bool) -> Relation {
        let (class, state) = match op {
            Op::Read(Location::Static(field), state) => return self.read_static(field, state),
            Op::Read(Location::Field(field), state) => (field.owner, state),
            Op::Read(Location::Model(field), state) => (field.owner, state),
            Op::Extent(ty, state) => (ty.class().unwrap_or(Name::object()), state),
            Op::Read(_, state) | Op::Iden(state) => (Name::object(), state),
            _ => (Name::object(), State::Post),
        };
        if !is_followed {
            constants_of(self.executor, class);
            self.executor.universe.range_over(class);
        }
        let instances = self.executor.universe.instances(&self.heap(state), class).into_iter();
        let owners: Vec<_> =
            instances.map(|it| (it, if is_followed { Lit::TRUE } else { self.exists(it, state) })).collect();
        self.read_at(op, &owners, true)
    }

    fn read_static(&mut self, field: FieldRef, state: State) -> Relation {
        if let Err(reason) = self.executor.prepare_static(&mut Heap::default(), field) {
            self.doubt(Lit::TRUE, reason);
        }
        Relation::from(&self.executor.get(&self.heap(state), STATICS, Key::Field(field)))
    }

    /// The tuples that start with one of `owners`. Their guards are part of the tuples' only with `is_guarded`.
    pub(super) fn read_at(&mut self, op: Op, owners: &[(ObjectId, Lit)], is_guarded: bool) -> Relation {
        let (mut tuples, mut functional) = (Vec::new(), !matches!(op, Op::Extent(..)));
        for &(owner, guard) in owners {
            let row = self.under(guard, |this| this.row(op, owner));
            functional &= row.functional;
            tuples.extend(
                self.executor.cx.only_if(if is_guarded { guard } else { Lit::TRUE }, row.after(Atom::Object(owner))),
            );
        }
        self.executor.cx.relation(tuples, functional)
    }

    /// What follows one object in a leaf's tuples.
    pub(super) fn row(&mut self, op: Op, owner: ObjectId) -> Relation {
        let class = self.executor.class_of(owner);
        let op = if let Op::Read(location, state) = op { Op::Read(location, self.state_of(owner, state)) } else { op };
        let heap = self.heap(if let Op::Read(_, state) = op { state } else { State::Post });
        let is_present = self.executor.existed(owner) != Lit::FALSE || heap.get(owner).is_some();
        match op {
            _ if !is_present => Relation::default(),
            Op::Extent(..) => Relation { tuples: vec![(Tuple::new(), Lit::TRUE)], functional: false },
            Op::Iden(_) => Relation::from(&Value::from(owner)),
            Op::Length if class.is_array() => Relation::from(&self.executor.get(&heap, owner, Key::Length)),
            Op::Read(Location::Field(field), _) if self.is_instance(Atom::Object(owner), Type::Ref(field.owner)) => {
                if self.executor.universe.is_behind_model(owner, field) {
                    self.doubt(Lit::TRUE, format!("{field} is read, but a model stands in for {}", class.java_name()));
                }
                Relation::from(&self.executor.get(&heap, owner, Key::Field(field)))
            }
            Op::Read(Location::Model(field), _) => {
                let is_declared =
                    self.executor.task.model_fields(class).iter().any(|model| model.field.owner == field.owner);
                let is_instance = self.is_instance(Atom::Object(owner), Type::Ref(field.owner));
                if is_instance && !is_declared && !self.executor.task.is_hidden(field) {
                    if let Some(shown) = self.shown_by_view(op, field, &heap, owner) {
                        return shown;
                    }
                    let name = class.java_name();
                    self.doubt(Lit::TRUE, format!("a formula reads the contents of a {name}, which has no model"));
                }
                Relation::clone(&self.executor.contents(&heap, owner).model(field))
            }
            Op::Read(Location::Elements(kind), _)
                if class.is_array() && self.executor.universe.element_kind(owner) == kind =>
            {
                self.elements(&heap, owner)
            }
            _ => Relation::default(),
        }
    }

    pub(super) fn elements(&mut self, heap: &Heap, array: ObjectId) -> Relation {
        let (length, contents) = (self.executor.get(heap, array, Key::Length), self.executor.contents(heap, array));
        let (most, within) = self.executor.greatest(&length);
        let reason = format!("a formula lists an array that may have over {most} elements; limit it with `requires`");
        self.doubt(!within, reason);
        let mut tuples = Vec::new();
        for index in 0..most {
            let is_inside = self.executor.cx.less(&Value::integer(index), &length);
            let element = self.executor.cell(&contents, array, Term::constant(index));
            tuples.extend(self.executor.cx.only_if(is_inside, Relation::from(&element).after(Atom::integer(index))));
        }
        self.executor.cx.relation(tuples, true)
    }

    /// `arrays[indices]`, whatever their lengths.
    pub(super) fn elements_at(
        &mut self,
        arrays: &Relation,
        indices: &Relation,
        kind: ArrayKind,
        state: State,
    ) -> Relation {
        let mut elements = Vec::new();
        for (array, is_array) in arrays.atoms().filter_map(|(atom, guard)| Some((atom.object()?, guard))) {
            if !self.executor.class_of(array).is_array() || self.executor.universe.element_kind(array) != kind {
                continue;
            }
            let heap = self.heap(self.state_of(array, state));
            for (index, is_index) in indices.atoms().filter(|case| case.0.term().is_some()) {
                let is_inside = self.executor.in_bounds(&heap, &array.into(), &index.into());
                let is_read = self.executor.cx.circuit.all([is_array, is_index, is_inside]);
                let element = self.executor.load_element(&heap, &array.into(), &index.into());
                elements.extend(self.executor.cx.only_if(is_read, element.cases()));
            }
        }
        self.executor.cx.set(elements, arrays.functional && indices.functional)
    }
}
