//! Reads out of a model what a replay must put in.

use heapspec_classes::Type;
use heapspec_verdict::{self as concrete, AssumedCall, HashOrder, Reply, Steering};

use super::Decoder;
use crate::executor::{Answer, Choice};
use crate::symbolic::{Atom, Heap, Relation, Value};
use crate::universe::{Origin, STATICS};

/// A collection's keys, of which the first `taken` have their places.
struct Walk {
    source: Atom,
    keys: Vec<Atom>,
    taken: usize,
    heap: Heap,
}

impl Decoder<'_, '_> {
    /// With the old objects that only `assumed` methods reach.
    pub(super) fn starting_heap(&mut self) -> concrete::Heap {
        let reached = self.heap(&Heap::default()).objects.len();
        self.steering();
        let others = self.met.split_off(reached);
        self.met.extend(others.into_iter().filter(|&object| self.executor.universe.pool_of(object).is_some()));
        self.heap(&Heap::default())
    }

    pub(super) fn steering(&mut self) -> Steering {
        let (mut steering, mut walks) = (Steering::default(), Vec::<Walk>::new());
        let mut choices = self.executor.record.choices.clone();
        choices.retain(|choice| self.holds(choice.0));
        for (_, choice) in choices {
            match choice {
                Choice::Answer(answer) => steering.calls.push(self.assumed_call(&answer)),
                Choice::Draw(number, ty) => steering.draws.push(self.value(&number, ty)),
                Choice::Pick { iterator, keys, taken, heap } => {
                    let (source, keys) = (self.source(&heap, &iterator), self.members(&keys));
                    let is_open = |walk: &Walk| keys.iter().all(|key| walk.keys[walk.taken..].contains(key));
                    let latest = walks.iter().rposition(|walk| walk.source == source);
                    let position = latest.filter(|&it| is_open(&walks[it])).unwrap_or(walks.len());
                    walks.extend((position == walks.len()).then_some(Walk { source, keys, taken: 0, heap }));
                    let (walk, taken) = (&mut walks[position], self.atom(&taken));
                    walk.keys[walk.taken..].sort_by_key(|&key| key != taken);
                    walk.taken += 1;
                }
            }
        }
        for Walk { source, keys, heap, .. } in walks {
            let aged = |key: Atom| (self.concrete(key, Type::object()), key.object().map_or(0, |it| it.0));
            let (keys, collection) = (keys.into_iter().map(aged).collect(), self.concrete(source, Type::object()));
            steering.orders.push(HashOrder { collection, keys, heap: self.heap(&heap) });
        }
        steering
    }

    fn members(&mut self, set: &Relation) -> Vec<Atom> {
        set.atoms().filter(|case| self.holds(case.1)).map(|case| case.0).collect()
    }

    /// What an iterator walks over.
    fn source(&mut self, heap: &Heap, iterator: &Value) -> Atom {
        let Some(iterator) = self.atom(iterator).object() else { return Atom::Null };
        let contents = self.executor.contents(heap, iterator);
        let source = contents.models.iter().find(|entry| entry.0.name == "source");
        source.and_then(|entry| self.members(&entry.1).pop()).unwrap_or(Atom::Null)
    }

    fn assumed_call(&mut self, answer: &Answer) -> AssumedCall {
        let (method, signature) = (answer.method, answer.method.signature());
        let types = [Type::object()].into_iter().chain(signature.params);
        let arguments: Vec<_> = answer.arguments.iter().zip(types).map(|(value, ty)| self.value(value, ty)).collect();
        let reply = match &answer.reply {
            Reply::Returns(result) => Reply::Returns(self.value(result, signature.result.unwrap_or(Type::object()))),
            Reply::Throws(exception) => Reply::Throws(self.value(exception, Type::object())),
            Reply::Refuses => Reply::Refuses,
        };
        let (before, after, made) = Default::default();
        let mut call = AssumedCall { method, arguments, reply, before, after, made };
        let changed = answer.before.differences(&answer.after);
        let has_object = matches!(reply, Reply::Returns(concrete::Value::Ref(_)))
            || call.arguments.iter().any(|argument| argument.object().is_some());
        if !has_object && changed.is_empty() && !answer.reads_heap {
            return call;
        }
        let mut made = Vec::new();
        for object in changed.into_iter().filter(|&object| object != STATICS) {
            if self.executor.universe.is_new(object) && answer.before.get(object).is_none() {
                made.push(object);
            } else if self.executor.universe.is_new(object) || self.holds(self.executor.existed(object)) {
                self.met.insert(object);
            }
        }
        self.opened = answer.after.clone();
        (call.after, call.before) = (self.heap(&answer.after), self.heap(&answer.before));
        self.opened = Heap::default();
        for (id, &object) in (0..).map(concrete::ObjectId).zip(&self.met) {
            let own = &self.executor.universe[object];
            let field = own.held_in.filter(|_| own.origin == Origin::Constant && answer.after.get(object).is_some());
            call.before.statics.extend(field.map(|field| (field, concrete::Value::Ref(id))));
            call.made.extend(made.contains(&object).then_some(id));
        }
        call
    }
}
