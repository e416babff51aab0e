//! Calls to library methods that a bundled model stands in for.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::Name;
use heapspec_ir::CallKind;
use heapspec_logic::{Expr, Location};
use heapspec_properties::{Allocation, Call, Effect, Shape};

use super::{Executor, Exits, Flow, State};
use crate::formula::{Env, Translator};
use crate::symbolic::{Atom, Heap, Key, ObjectId, Relation, Value};

/// A model that is being run, and the ways in which it has ended so far.
pub(super) struct ModelCall<'c> {
    pub effect: &'c Effect,
    pub arguments: &'c [Value],
    pub thrown: Vec<Flow>,
    pub other_cases: Vec<Exits>,
}

impl Executor<'_> {
    pub(super) fn call_model(&mut self, effect: &Effect, is_static: bool, state: State, arguments: &[Value]) -> Exits {
        self.cx.rely_on(format!("the bundled model of {}", effect.name.split('#').next().unwrap_or_default()));
        log::trace!(target: "models", "{}", effect.name);
        for (receiver, _) in arguments.iter().take(usize::from(!is_static)).flat_map(Value::objects) {
            let model = self.universe.model_of(receiver);
            log::trace!(target: "models", "{} {}", model.map_or(self.class_of(receiver), |it| it.name), effect.name);
            model.iter().flat_map(|model| &model.assumptions).for_each(|sentence| self.cx.rely_on(sentence.clone()));
        }
        let state = if is_static { Some(state) } else { self.unless_hidden(state, &arguments[0]) };
        let Some(state) = state else { return Exits::default() };
        let mut env = Env::before(&state, arguments, is_static);
        self.follow_model(effect, &mut env, state, arguments)
    }

    pub(super) fn follow_model(&mut self, effect: &Effect, env: &mut Env, state: State, arguments: &[Value]) -> Exits {
        effect.assumptions.iter().for_each(|sentence| self.cx.rely_on(sentence.clone()));
        let mut call = ModelCall { effect, arguments, thrown: Vec::new(), other_cases: Vec::new() };
        let exits = self.perform(&mut call, env, state).unwrap_or_default();
        call.other_cases.push(self.also_throwing(exits, call.thrown));
        self.merge_exits(call.other_cases)
    }

    /// One class stands for the key sets of all maps, and one for the ranges of both kinds of tree, so a test of
    /// the view's class may have another answer on the JVM.
    pub(super) fn hides_real_class(&self, view: ObjectId, tested: Name) -> bool {
        let own = self.class_of(view);
        let may_differ = |&[source, real]: &[Name; 2]| {
            self.task.is_subtype(real, tested) != self.task.is_subtype(own, tested)
                && self.universe.ids().any(|object| self.universe.is_a(object, source))
        };
        heapspec_jdk::Link::Really.of(own).as_chunks().0.iter().any(may_differ) && self.task.is_modelled(own)
    }

    /// Restricts the free contents of a collection to those that one can have.
    pub fn assume_well_formed(&mut self, heap: &Heap, object: ObjectId) {
        let Some(model) = self.universe.model_of(object) else { return };
        let state = State { heap: heap.clone(), ..State::default() };
        let holds = self.formula_on_path(&mut Env::before(&state, &[object.into()], false), &state, &model.invariant);
        self.cx.assume(holds);
    }

    fn perform(&mut self, call: &mut ModelCall, env: &mut Env, mut state: State) -> Option<Exits> {
        let effect = call.effect;
        for primitive in effect.primitives.iter().filter(|primitive| primitive.is_first()) {
            state = self.primitive(primitive, call, env, state)?;
        }
        let supported = self.formula_on_path(env, &state, &effect.supported);
        self.record.outran_model |= supported != Lit::TRUE;
        let mut state =
            self.supported_if(state, supported, || format!("the model of {} does not cover this call", effect.name))?;
        for (class, condition) in &effect.throws {
            let throws = self.formula_on_path(env, &state, condition);
            let (passes, fails) = self.fork(state, !throws);
            if let Some(fails) = fails {
                call.thrown.push(self.raise_in_model(effect, env, fails, class.class()?));
            }
            state = passes?;
        }
        for ask in &effect.asks {
            let (receivers, is_sure) =
                (self.relation_on_path(env, &state, &ask.receivers), self.formula_on_path(env, &state, &ask.is_sure));
            let before = state.heap.clone();
            state = self.ask(state, ask.method, &receivers, is_sure, &mut call.thrown)?;
            if !before.differences(&state.heap).is_empty() {
                env.advance(&state.heap);
            }
        }
        for (variable, allocation) in &effect.fresh {
            let made = self.make(env, &mut state, allocation)?;
            env.bind(*variable, Relation::from(&made));
            env.set_heap(&state.heap);
        }
        for primitive in effect.primitives.iter().filter(|primitive| !primitive.is_first()) {
            state = self.primitive(primitive, call, env, state)?;
        }
        for (variable, set) in &effect.choices {
            let set = self.relation_on_path(env, &state, set);
            let member = self.pick(&state, call.arguments, &set);
            env.bind(*variable, Relation::from(&member));
        }
        let mut heap = state.heap.clone();
        for assignment in &effect.assignments {
            let target = self.relation_on_path(env, &state, &assignment.target);
            let tuples = self.relation_on_path(env, &state, &assignment.value);
            if let (Some(Allocation::Shared(..)), Location::Model(field)) =
                (effect.allocation_of(&assignment.target), assignment.location)
            {
                let shared = target.atoms().find_map(|case| case.0.object())?;
                self.universe.base_mut(shared).set_model(field, Rc::new(tuples));
                continue;
            }
            let is_contents = match assignment.location {
                Location::Model(field) => !self.task.is_hidden(field),
                location => matches!(location, Location::Elements(_)),
            };
            if is_contents {
                self.doubt_refilled(&state, &Value(target.atoms().collect()));
            }
            self.assign(&mut heap, assignment.location, &target, tuples);
        }
        let result = effect.result.as_ref().map(|result| self.value_on_path(env, &state, result));
        let mut exits = match &effect.then {
            None => Exits::returning(State { path: state.path, heap }, Value::default()),
            Some(call) => {
                for (objects, field) in &effect.fixed {
                    let objects = Value(self.relation_on_path(env, &state, objects).atoms().collect());
                    self.callbacks.fixed.push((objects, *field));
                }
                for objects in &effect.hidden {
                    let objects = Value(self.relation_on_path(env, &state, objects).atoms().collect());
                    self.callbacks.hidden.push(objects);
                }
                let arguments: Vec<Value> =
                    call.arguments.iter().map(|it| self.value_on_path(env, &state, it)).collect();
                self.go_on(call, env, State { path: state.path, heap }, &arguments)
            }
        };
        if let (Some(flow), Some(result)) = (&mut exits.returned, result) {
            flow.value = result;
            self.note_draw(effect, flow);
        }
        Some(exits)
    }

    fn go_on(&mut self, call: &Call, env: &mut Env, state: State, arguments: &[Value]) -> Exits {
        let mut exits = match self.program.method(call.method) {
            _ if !call.dispatch => self.call_method(call.method, state, arguments),
            Some(method) if method.access.is_static() => self.call(CallKind::Static, call.method, state, arguments),
            _ => self.call(CallKind::Virtual, call.method, state, arguments),
        };
        if let Some(steps) = &call.finally {
            for end in [&mut exits.returned, &mut exits.threw] {
                *end = end.take().and_then(|flow| self.follow_call(steps, env, flow).returned);
            }
        }
        let Some(((answer, steps), flow)) = call.returned.as_ref().zip(exits.returned.clone()) else { return exits };
        env.bind(*answer, Relation::from(&flow.value));
        let later = self.follow_call(steps, env, flow);
        self.also_throwing(later, Vec::from_iter(exits.threw))
    }

    /// Steps that have no result of their own pass the call's on.
    fn follow_call(&mut self, steps: &Effect, env: &Env, Flow { state, value }: Flow) -> Exits {
        let mut env = env.clone();
        env.advance(&state.heap);
        let mut exits = self.follow_model(steps, &mut env, state, &[]);
        if let (Some(flow), None, None) = (&mut exits.returned, &steps.result, &steps.then) {
            flow.value = value;
        }
        exits
    }

    fn raise_in_model(&mut self, effect: &Effect, env: &mut Env, state: State, exception: Name) -> Flow {
        let text = effect.message.as_ref().map(|message| self.value_on_path(env, &state, message));
        let mut flow = self.raise(state, exception);
        if let Some(mut text) = text {
            // In a formula a literal is a text, not an object.
            if text.only().is_some_and(|atom| atom.term().is_some()) {
                text = self.new_string(&mut flow.state.heap, &text);
            }
            self.store(&mut flow.state.heap, &flow.value, super::natives::throwable_fields()[0], &text);
            flow.value.objects().for_each(|(exception, _)| _ = self.callbacks.unworded.remove(&exception));
        }
        flow
    }

    fn make(&mut self, env: &mut Env, state: &mut State, allocation: &Allocation) -> Option<Value> {
        let (classes, length): (Vec<(Name, Lit)>, _) = match allocation {
            Allocation::Instance(class) => {
                return Some(self.allocate(&mut state.heap, class.class()?).into());
            }
            Allocation::Shared(class, name) => return Some(self.universe.intern(class.class()?, *name).into()),
            Allocation::Array { ty, length } => (vec![(ty.class()?, Lit::TRUE)], length),
            Allocation::ArrayLike { array, length } => {
                let array = self.value_on_path(env, state, array);
                (array.objects().map(|(object, guard)| (self.class_of(object), guard)).collect(), length)
            }
        };
        let length = self.value_on_path(env, state, length);
        let classes = self.cx.joined(classes);
        Some(self.new_arrays(&mut state.heap, classes, &length))
    }

    /// Any member of a set.
    fn pick(&mut self, state: &State, arguments: &[Value], set: &Relation) -> Value {
        let set = self.cx.distinct(set);
        let wishes = self.cx.circuit.choice(set.tuples.len());
        // The wished member if it is there, else the first: every input then gives an execution.
        let granted: Vec<Lit> =
            set.guards().zip(wishes).map(|(present, wished)| self.cx.and(present, wished)).collect();
        let mut still_open = !self.cx.circuit.any(granted.iter().copied());
        let mut cases = Vec::new();
        for ((atom, present), granted) in set.atoms().zip(granted) {
            let by_default = self.cx.and(still_open, present);
            still_open = self.cx.and(still_open, !present);
            cases.push((atom, self.cx.or(granted, by_default)));
        }
        let member = self.cx.value(cases);
        self.note_pick(state, arguments, set, &member);
        member
    }

    fn assign(&mut self, heap: &mut Heap, location: Location, target: &Relation, mut tuples: Relation) {
        for (object, guard) in target.atoms().filter_map(|(atom, guard)| Some((atom.object()?, guard))) {
            if let Location::Model(field) = location {
                tuples.functional |= self.task.shape_of(field).is_some_and(|shape| shape != Shape::Set);
                self.store_model(heap, object, guard, field, &tuples);
                continue;
            }
            if let Location::Field(field) = location {
                let (object, value) = (self.cx.value([(Atom::Object(object), guard)]), self.cx.value(tuples.atoms()));
                self.store(heap, &object, Key::Field(field), &value);
                continue;
            }
            for (tuple, present) in &tuples.tuples {
                let written = self.cx.and(guard, *present);
                self.store_element(heap, &object.into(), written, &tuple[0].into(), &tuple[1].into());
            }
        }
    }

    /// Translates part of a model or an `assumed` method. Where that is in doubt, so is the path.
    fn on_path<T>(&mut self, env: &mut Env, state: &State, translate: impl FnOnce(&mut Translator) -> T) -> T {
        env.path = state.path.clone();
        let (meaning, doubts) = Translator::run(self, env, translate);
        for (lit, reason) in doubts {
            let doubtful = self.cx.and(state.path.lit(), lit);
            self.cx.doubt(doubtful, reason);
        }
        meaning
    }

    pub(super) fn formula_on_path(&mut self, env: &mut Env, state: &State, formula: &Expr) -> Lit {
        self.on_path(env, state, |translator| translator.formula(formula))
    }

    fn relation_on_path(&mut self, env: &mut Env, state: &State, expr: &Expr) -> Relation {
        self.on_path(env, state, |translator| Relation::clone(&translator.relation(expr)))
    }

    /// Of an expression that has one value on this path.
    pub(super) fn value_on_path(&mut self, env: &mut Env, state: &State, expr: &Expr) -> Value {
        let set = self.relation_on_path(env, state, expr);
        let set = if set.functional { set } else { self.cx.distinct(&set) };
        self.cx.value(set.atoms())
    }
}
