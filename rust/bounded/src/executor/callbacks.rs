//! The program's own code, where the JDK calls it: what a model asks of it, and what it must leave alone meanwhile.

use std::mem::{replace, take};

use heapspec_circuit::Lit;
use heapspec_classes::{FieldRef, MethodRef, Name};
use heapspec_ir::CallKind;
use heapspec_jdk::{FieldFact, Question, Trait};
use heapspec_logic::ModelField;
use rustc_hash::FxHashSet;

use super::{Executor, Exits, Flow, State};
use crate::symbolic::{Heap, Key, ObjectId, Relation, Value};

/// How many of the JDK's objects deep a question is passed on, as a list's `hashCode` is to its items.
const ASK_DEPTH: usize = 4;

#[derive(Default)]
pub struct Callbacks {
    /// What the running models take to keep its tuples while they call back.
    pub fixed: Vec<(Value, ModelField)>,
    /// What they take not to be used meanwhile.
    pub hidden: Vec<Value>,
    pub is_asking: bool,
    /// The exceptions whose message is not known.
    pub unworded: FxHashSet<ObjectId>,
}

impl Executor<'_> {
    fn model_field(&self, name: &str) -> Option<ModelField> {
        self.task.library.models().iter().map(|decl| decl.field).find(|field| field.name == name)
    }

    /// The objects, and the collections of which they are views or iterators.
    fn with_sources(&mut self, heap: &Heap, objects: &Value) -> Value {
        let mut all = Vec::from_iter(objects.cases());
        for ((object, guard), field) in objects.objects().zip(self.model_field("source").into_iter().cycle()) {
            let sources = self.contents(heap, object).model(field);
            all.extend(sources.atoms().map(|(source, is_it)| (source, self.cx.and(guard, is_it))));
        }
        Value(self.cx.joined(all).into_iter().collect())
    }

    pub(super) fn fix_structure(&mut self, heap: &Heap, receiver: &Value) {
        let collections = self.with_sources(heap, receiver);
        self.callbacks.fixed.extend(self.model_field("version").map(|field| (collections, field)));
    }

    pub(super) fn lists_items(&self, list: &Value, field: FieldRef) -> bool {
        FieldFact::ListsItems.of(field) && list.objects().any(|(it, _)| self.universe.is_behind_model(it, field))
    }

    /// A copy stands in for the list's own array, which it matches while the items stay.
    pub(super) fn list_items(&mut self, state: State, list: &Value) -> Exits {
        self.callbacks.fixed.extend(self.model_field("items").map(|field| (list.clone(), field)));
        self.call(CallKind::Virtual, heapspec_jdk::to_array(), state, std::slice::from_ref(list))
    }

    /// Where `differs` holds, the model only comes close: nothing holds, and a counterexample needs a replay.
    fn roughly(&mut self, state: State, differs: Lit, what: &'static str) -> Option<State> {
        if differs == Lit::FALSE {
            return Some(state);
        }
        let is_close = self.cx.approximate(1, what).0[0];
        let is_covered = self.cx.or(!differs, is_close);
        self.cx.rarities.push(differs);
        self.record.outran_model = true;
        self.supported_if(state, is_covered, || format!("no model says {what}"))
    }

    pub(super) fn unless_hidden(&mut self, state: State, receiver: &Value) -> Option<State> {
        let mut is_used = Lit::FALSE;
        for (object, is_hidden) in self.callbacks.hidden.clone().iter().flat_map(Value::objects) {
            for (_, guard) in self.with_sources(&state.heap, receiver).objects().filter(|it| it.0 == object) {
                is_used = self.cx.or_both(is_used, guard, is_hidden);
            }
        }
        self.roughly(state, is_used, "what a callback sees of a collection that is half changed")
    }

    /// Makes a call. What it fixes or hides is free again afterwards.
    pub(super) fn watching(
        &mut self,
        is_callback: bool,
        state: State,
        call: impl FnOnce(&mut Self, State) -> Exits,
    ) -> Exits {
        let (fixed, hidden) = (self.callbacks.fixed.len(), self.callbacks.hidden.len());
        let outer = (is_callback && fixed > 0).then(|| (take(&mut self.callbacks.fixed), state.heap.clone()));
        let mut exits = call(self, state);
        if let Some((outer, before)) = outer {
            let (what, mut thrown) = ("what happens when a callback changes the collection that calls it", Vec::new());
            for (end, returns) in [(&mut exits.returned, true), (&mut exits.threw, false)] {
                *end = end.take().and_then(|Flow { state, value }| {
                    let loses = self.loses(&outer, &before, &state.heap);
                    let mut state = self.roughly(state, loses, what)?;
                    // Most collections fail fast, sooner or later.
                    if returns && loses != Lit::FALSE {
                        state = self.require(state, !loses, Trait::Interference.classes()[0], &mut thrown)?;
                    }
                    Some(Flow { state, value })
                });
            }
            exits = self.also_throwing(exits, thrown);
            self.callbacks.fixed = outer;
        }
        self.callbacks.fixed.truncate(fixed);
        self.callbacks.hidden.truncate(hidden);
        exits
    }

    fn loses(&mut self, fixed: &[(Value, ModelField)], before: &Heap, after: &Heap) -> Lit {
        let mut loses = Lit::FALSE;
        for (objects, field) in fixed {
            for (object, guard) in objects.objects() {
                let [old, new] = [before, after].map(|heap| self.contents(heap, object).model(*field));
                let is_kept = if old == new { Lit::TRUE } else { self.cx.subset(&old, &new) };
                loses = self.cx.or_both(loses, guard, !is_kept);
            }
        }
        loses
    }

    /// When an object that was there before differs afterwards.
    pub(super) fn has_changed(&mut self, before: &Heap, after: &Heap) -> Lit {
        let mut kept = Vec::new();
        for object in before.differences(after) {
            if self.universe.is_new(object) && before.get(object).is_none() {
                continue;
            }
            let (old, new) = (self.contents(before, object), self.contents(after, object));
            for (key, value) in new.values.iter().filter(|entry| matches!(entry.0, Key::Field(_) | Key::Text)) {
                let earlier = self.get(before, object, *key);
                kept.extend((earlier != *value).then(|| self.cx.equal(&earlier, value)));
            }
            for (&index, value) in &new.cells {
                let earlier = self.cell(&old, object, index);
                kept.extend((earlier != *value).then(|| self.cx.equal(&earlier, value)));
            }
            for (field, tuples) in &new.models {
                let may_differ = !self.task.is_hidden(*field) && old.model(*field) != *tuples;
                kept.extend(may_differ.then(|| self.cx.same_tuples(&old.model(*field), tuples)));
            }
        }
        !self.cx.circuit.all(kept)
    }

    /// Runs what the program has for `method` on each receiver, and on those to which the JDK may pass the call on.
    pub(super) fn ask(
        &mut self,
        mut state: State,
        method: MethodRef,
        receivers: &Relation,
        is_sure: Lit,
        thrown: &mut Vec<Flow>,
    ) -> Option<State> {
        let direct: Vec<_> = receivers.atoms().filter_map(|(atom, guard)| Some((atom.object()?, guard))).collect();
        let is_hash = method == Question::HashCode.method();
        if is_hash {
            self.doubt_unhashed(&state, &direct);
        }
        for (receiver, is_receiver) in direct {
            let own = self.answering(&state.heap, method, receiver, ASK_DEPTH);
            let keys = if is_hash && !own.is_empty() { self.keys(&Heap::default()) } else { Vec::new() };
            for (object, is_part) in own {
                let is_sure = if object == receiver { is_sure } else { Lit::FALSE };
                let mut is_asked = self.cx.and(is_receiver, is_part);
                if is_sure != Lit::TRUE {
                    let happens = self.cx.approximate(1, "whether the JDK calls a method of the program").0[0];
                    self.cx.rarities.push(self.cx.algebra.circuit.all([is_asked, !is_sure, happens]));
                    let is_called = self.cx.or(is_sure, happens);
                    is_asked = self.cx.and(is_asked, is_called);
                }
                let (asked, other) = self.fork(state, is_asked);
                let mut flows = Vec::from_iter(other.map(|state| Flow { state, value: Value::default() }));
                if let Some(asked) = asked {
                    let is_once = is_sure == Lit::TRUE && receivers.functional && self.callbacks.fixed.is_empty();
                    let was_key = keys.iter().find(|key| key.0 == receiver).map_or(Lit::FALSE, |key| key.1);
                    let exits = self.answer(&asked, method, object, is_once, was_key);
                    flows.extend(exits.returned.map(|flow| Flow { value: Value::default(), ..flow }));
                    thrown.extend(exits.threw);
                }
                state = self.merge_flows(flows)?.state;
            }
        }
        Some(state)
    }

    /// The objects with code of the program's own that a call of `method` on this one may reach.
    fn answering(&mut self, heap: &Heap, method: MethodRef, object: ObjectId, depth: usize) -> Vec<(ObjectId, Lit)> {
        let class = self.class_of(object);
        let code = self.program.dispatch(class, method).map(|code| code.id.owner).filter(|_| !class.is_array());
        if !class.is_array() && !self.task.is_jdk(class) {
            let is_own = match code {
                _ if self.task.is_stand_in(class) || !self.task.is_subtype(class, method.owner) => false,
                // `Object.toString` calls `hashCode`.
                Some(owner) if owner == Name::object() => self.overrider(class, Question::HashCode).is_some(),
                Some(owner) => !self.task.is_jdk(owner) || method.owner == Name::object() && !Trait::Enum.of(owner),
                None => false,
            };
            return Vec::from_iter(is_own.then_some((object, Lit::TRUE)));
        }
        let mut all = Vec::new();
        if depth > 0 && method.owner == Name::object() && code != Some(Name::object()) {
            let contents = self.contents(heap, object);
            for (part, is_part) in self.cx.references(&contents).into_iter().filter(|part| part.0 != object) {
                let deeper = self.answering(heap, method, part, depth - 1);
                all.extend(deeper.into_iter().map(|(it, guard)| (it, self.cx.and(is_part, guard))));
            }
        }
        self.cx.joined(all)
    }

    /// Unless the JDK makes just this call, a second one must change nothing more.
    fn answer(&mut self, state: &State, method: MethodRef, object: ObjectId, is_once: bool, was_key: Lit) -> Exits {
        let outer = (take(&mut self.cx.doubts), self.cx.gate_limit, replace(&mut self.callbacks.is_asking, true));
        // The JDK asks before it starts on the collection.
        let fixed = take(&mut self.callbacks.fixed);
        let run = |this: &mut Self, state| this.call(CallKind::Virtual, method, state, &[object.into()]);
        let mut exits = run(self, state.clone());
        let (steps, choices, mut differs) = (self.record.steps.len(), self.record.choices.len(), Lit::FALSE);
        // What was in a table before the call has been hashed without fail.
        if exits.threw.is_some()
            && let Some(start) = self.fork(State { path: state.path.clone(), heap: Heap::default() }, was_key).0
            && let Some(failing) = run(self, start).threw
        {
            self.cx.assume(!failing.state.path.lit());
        }
        if let Some(first) = exits.returned.as_ref().filter(|_| !is_once)
            && self.has_changed(&state.heap, &first.state.heap) != Lit::FALSE
        {
            let again = run(self, first.state.clone());
            differs = again.threw.map_or(Lit::FALSE, |flow| flow.state.path.lit());
            if let Some(second) = again.returned {
                let changes = self.has_changed(&first.state.heap, &second.state.heap);
                differs = self.cx.or_both(differs, second.state.path.lit(), changes);
            }
        }
        self.record.steps.truncate(steps);
        self.record.choices.truncate(choices);
        let doubts = replace(&mut self.cx.doubts, outer.0);
        (self.cx.gate_limit, self.callbacks.is_asking, self.callbacks.fixed) = (outer.1, outer.2, fixed);
        let is_lost = self.cx.circuit.any(doubts.iter().map(|doubt| doubt.0));
        for end in [&mut exits.returned, &mut exits.threw] {
            *end = end.take().and_then(|Flow { state, value }| {
                let state = self.fork(state, !is_lost).0?;
                Some(Flow {
                    state: self.roughly(state, differs, "how often the JDK calls a method that changes something")?,
                    value,
                })
            });
        }
        let skipped = self.fork(state.clone(), is_lost).0.map(|state| {
            let name = self.class_of(object).java_name();
            self.cx
                .rely_on(format!("`{}` of {name} throws and changes nothing where it cannot be followed", method.name));
            Exits::returning(state, Value::default())
        });
        exits.returned.iter_mut().for_each(|flow| flow.value = Value::default());
        self.merge_exits([exits].into_iter().chain(skipped).collect())
    }
}
