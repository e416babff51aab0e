//! Calls to `assumed` methods: anything that the clauses allow.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Location, Op};
use heapspec_properties::Contract;

use super::{Ahead, Exits, Flow, Machine, Note, STATICS, State};
use crate::formula::Scene;
use crate::symbolic::{Atom, Heap, Key, ObjectId, Term, Value};
use crate::universe::{Candidates, Generic};

/// How long a chain of new objects an `assumed` method may hand back.
const FRESH_DEPTH: u32 = 2;

/// The objects that an `assumed` method can name: those there are, and new ones.
struct Reachable<'h> {
    method: MethodRef,
    heap: &'h mut Heap,
    depth: u32,
}

impl Candidates for Reachable<'_> {
    fn candidates(&mut self, machine: &mut Machine, ty: &Generic) -> Vec<(Atom, Lit)> {
        let mut atoms = machine.constants_of(ty.class());
        for class in machine.enums_of_program(ty.class()) {
            machine.scope.answered_enums.insert((self.method, class));
        }
        if self.depth > 0 {
            for (position, class) in machine.classes_for(ty).into_iter().enumerate() {
                let object = machine.allocate(self.heap, class.class());
                machine.observe_answer(object, (position == 0).then(|| ty.class()));
                let mut inner = Reachable { method: self.method, heap: self.heap, depth: self.depth - 1 };
                let contents = machine.free_contents(&class, true, &mut inner).0;
                *machine.contents_mut(self.heap, object) = contents;
                machine.assume_well_formed(self.heap, object);
            }
        }
        atoms.extend(machine.instances(self.heap, ty.class()).into_iter().map(Atom::Object));
        let allowed = |atom: Atom| match atom.object().filter(|&object| machine.existed(object) != Lit::FALSE) {
            Some(object) => (atom, machine.existed(object)),
            None => (atom, Lit::TRUE),
        };
        let atoms: Vec<_> = std::iter::once(Atom::Null).chain(atoms).map(allowed).collect();
        machine.algebra.joined(atoms)
    }
}

impl Machine<'_> {
    pub(super) fn call_assumed(&mut self, contract: &Contract, state: State, arguments: &[Value]) -> Exits {
        let method = contract.method;
        self.rely_on(format!("the assumed method {method}"));
        self.note_assumed_call(contract, &state, arguments);
        let before = state.heap.clone();
        self.record.assumed_calls += 1;
        self.record.has_requires |= !contract.requires.is_empty();
        let mut scene = Scene::before(&state, arguments, contract.is_static);
        let required = Expr::conjunction(contract.requires.iter().map(|clause| clause.formula.clone()));
        let met = self.formula_on_path(&mut scene, &state, &required);
        let (mut rest, broken) = self.fork(state, met);
        if let Some(broken) = broken {
            self.forbid_replay(broken.path.lit(), method);
            self.fail(broken, Some(method));
        }
        let mut thrown = Vec::new();
        for clause in &contract.throws {
            let (Some(state), Type::Ref(class)) = (rest.clone(), clause.class) else { continue };
            let throws = self.formula_on_path(&mut scene, &state, &clause.when);
            let throwing;
            (throwing, rest) = self.fork(state, throws);
            if let Some(mut state) = throwing {
                self.change_freely(contract, &mut state.heap);
                self.note_answer(contract, &before, &state, arguments, Err(class));
                thrown.push(self.raise(state, class));
            }
        }
        for (_, class) in self.scope.answered_enums.clone().into_iter().filter(|entry| entry.0 == method) {
            rest = rest.and_then(|state| self.initialise_in_path(state, class, &mut thrown));
        }
        let returned = rest.and_then(|state| self.return_from_assumed(contract, scene, state, arguments));
        if let Some(flow) = &returned {
            self.note_answer(contract, &before, &flow.state, arguments, Ok(&flow.value));
        }
        self.also_throwing(Exits { returned, threw: None }, thrown)
    }

    fn return_from_assumed(
        &mut self,
        contract: &Contract,
        mut scene: Scene,
        mut state: State,
        arguments: &[Value],
    ) -> Option<Flow> {
        self.change_freely(contract, &mut state.heap);
        if contract.is_constructor {
            for (object, _) in arguments[0].objects() {
                let class = Generic::raw(self.class_of(object));
                let contents = self
                    .free_contents(
                        &class,
                        true,
                        &mut Reachable { method: contract.method, heap: &mut state.heap, depth: 1 },
                    )
                    .0;
                *self.contents_mut(&mut state.heap, object) = contents;
            }
        }
        let value = self
            .result_type(contract.method)
            .map(|ty| self.any_value(contract, &mut state.heap, &ty))
            .unwrap_or_default();
        scene.end(&state.heap, &value, &Value::default());
        let promised = Expr::conjunction(contract.ensures.iter().map(|clause| clause.formula.clone()));
        let kept = self.formula_on_path(&mut scene, &state, &promised);
        state.path = state.path.and(&mut self.algebra.circuit, kept);
        if !value.0.is_empty() {
            let shown = self.with_texts(&state.heap, &value);
            self.note(&state, Note::Returns(contract.method, shown));
        }
        self.is_possible(&state.path, Ahead::Branch).then_some(Flow { state, value })
    }

    fn any_value(&mut self, contract: &Contract, heap: &mut Heap, ty: &Generic) -> Value {
        self.free_value(ty, &mut Reachable { method: contract.method, heap, depth: FRESH_DEPTH })
    }

    /// Gives any value to each place that `modifies` lists.
    fn change_freely(&mut self, contract: &Contract, heap: &mut Heap) {
        let Some(modifies) = &contract.modifies else { return };
        for object in self.instances(heap, Name::object()) {
            let class = Generic::raw(self.class_of(object));
            if self.objects[object].held_in.is_some() && class.class().is_array() {
                continue;
            }
            match class.element() {
                Some(element) => self.change_elements(contract, heap, object, &element),
                None => {
                    for (field, ty) in self.field_types(&class) {
                        if modifies.allows(Location::Field(field)) && self.value_key(object).is_none() {
                            let value = self.any_value(contract, heap, &ty);
                            self.contents_mut(heap, object).set(Key::Field(field), value);
                        }
                    }
                }
            }
            for model in
                self.model_fields(class.class()).iter().filter(|model| modifies.allows(Location::Model(model.field)))
            {
                let mentions_fresh =
                    contract.ensures.iter().any(|clause| clause.formula.any(|it| matches!(it.op(), Op::Extent(..))));
                let tuples = self
                    .free_model(
                        &class,
                        model,
                        &mut Reachable { method: contract.method, heap, depth: mentions_fresh.into() },
                    )
                    .0;
                self.store_model(heap, object, Lit::TRUE, model.field, &tuples);
            }
        }
        for &location in &modifies.locations {
            if let Location::Static(field) = location {
                let value = self.any_value(contract, heap, &self.static_type(field));
                self.contents_mut(heap, STATICS).set(Key::Field(field), value);
            }
        }
    }

    fn change_elements(&mut self, contract: &Contract, heap: &mut Heap, array: ObjectId, element: &Generic) {
        if contract.modifies.iter().any(|modifies| modifies.allows(Location::Elements(self.element_kind(array)))) {
            let length = self.get(heap, array, Key::Length);
            let (most, within) = self.greatest(&length);
            self.doubt(!within, format!("{} may change an array of more than {most} elements", contract.method));
            for index in 0..most {
                let value = self.any_value(contract, heap, element);
                self.store_cell(heap, array, Lit::TRUE, Term::constant(index), &value);
            }
        }
    }
}
