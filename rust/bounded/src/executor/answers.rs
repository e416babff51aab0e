//! What `assumed` methods, random generators and hash collections gave, so that a replay can give the same.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Location, Op};
use heapspec_properties::{Contract, Effect, Openness, Primitive};
use heapspec_verdict::Reply;

use super::{Executor, Flow, Note, State};
use crate::symbolic::{Atom, Heap, Key, Kind, Relation, Value};

/// One way in which one call of an `assumed` method ends.
#[derive(Clone)]
pub struct Answer {
    pub method: MethodRef,
    /// After the receiver, or `null`.
    pub arguments: Vec<Value>,
    pub reply: Reply<Value>,
    pub before: Heap,
    pub after: Heap,
    pub reads_heap: bool,
}

/// What the code leaves open.
#[derive(Clone)]
pub enum Choice {
    Answer(Answer),
    Draw(Value, Type),
    /// An iterator takes one of several keys.
    Pick {
        iterator: Value,
        keys: Relation,
        taken: Value,
        heap: Heap,
    },
}

pub(super) fn clauses(contract: &Contract) -> impl Iterator<Item = &Expr> {
    let stated = contract.requires.iter().chain(&contract.ensures).map(|clause| &clause.formula);
    stated.chain(contract.throws.iter().map(|clause| &clause.when))
}

impl Executor<'_> {
    /// Before a call. Rules out a replay where none could stand in for it.
    pub(super) fn note_assumed_call(&mut self, contract: &Contract, state: &State, arguments: &[Value]) {
        let method = contract.method;
        let mut obstacles = vec![Lit::constant(self.cx.is_initialising || !self.is_replaceable(method, method))];
        let is_virtual = !contract.is_static && !contract.is_constructor;
        for (receiver, is_it) in arguments.iter().take(is_virtual.into()).flat_map(Value::objects) {
            let selected = self.program.dispatch(self.class_of(receiver), method);
            obstacles.extend(selected.filter(|it| !self.is_replaceable(it.id, method)).map(|_| is_it));
        }
        let is_barred = self.cx.circuit.any(obstacles);
        let path = self.cx.and(state.path.lit(), is_barred);
        self.record.unreplayable.push((path, format!("no run can stand in for the assumed method {method}")));
    }

    /// Whether it reads a `model` field that the user declared.
    pub(super) fn reads_written_model(&self, formula: &Expr) -> bool {
        let is_written = |field| self.task.properties.models.iter().any(|model| model.field == field);
        formula.any(|part| matches!(part.op(), Op::Read(Location::Model(field), _) if is_written(field)))
    }

    fn is_replaceable(&self, method: MethodRef, assumed: MethodRef) -> bool {
        method != self.task.contract.method
            && self.task.is_subtype(method.owner, assumed.owner)
            && self.program.try_class(method.owner).is_some_and(|class| class.can_be_rewritten())
    }

    /// The call started in `before`, and ends in `state`.
    pub(super) fn note_answer(
        &mut self,
        contract: &Contract,
        before: &Heap,
        state: &State,
        arguments: &[Value],
        reply: Reply<Value>,
    ) {
        if let Reply::Returns(result) = &reply {
            let is_new_text =
                |it| self.universe.is_new(it) && before.get(it).is_none() && self.class_of(it) == Name::string();
            let others: Vec<Lit> = result.objects().filter(|it| !is_new_text(it.0)).map(|it| it.1).collect();
            self.record.intricate.extend(others.into_iter().map(|is_it| self.cx.and(state.path.lit(), is_it)));
        }
        let answer = Answer {
            method: contract.method,
            arguments: contract.is_static.then(Value::null).into_iter().chain(arguments.iter().cloned()).collect(),
            reply,
            before: before.clone(),
            after: state.heap.clone(),
            reads_heap: clauses(contract).any(|clause| clause.any(|part| matches!(part.op(), Op::Read(..)))),
        };
        self.record.choices.push((state.path.lit(), Choice::Answer(answer)));
    }

    /// If the model that has ended in `flow` draws its result.
    pub(super) fn note_draw(&mut self, effect: &Effect, flow: &Flow) {
        for primitive in &effect.primitives {
            let Primitive::Any { ty, source: Openness::Drawn, what, .. } = primitive else { continue };
            let path = flow.state.path.lit();
            if self.stack.iter().any(|frame| frame.0.name == "<clinit>") {
                self.record.unreplayable.push((path, format!("a class's initialiser draws {what}")));
            }
            self.record.intricate.push(path);
            self.record.choices.push((path, Choice::Draw(flow.value.clone(), *ty)));
            self.note(&flow.state, Note::Draws(flow.value.clone(), *ty));
        }
    }

    pub(super) fn note_pick(&mut self, state: &State, arguments: &[Value], keys: Relation, taken: &Value) {
        let several = self.cx.circuit.more_than(keys.guards(), 2)[1];
        let path = self.cx.and(state.path.lit(), several);
        if path == Lit::FALSE {
            return;
        }
        let (iterator, taken) = (arguments.first().cloned().unwrap_or_default(), taken.clone());
        self.record.intricate.push(path);
        self.record.choices.push((path, Choice::Pick { iterator, keys, taken, heap: state.heap.clone() }));
    }

    /// With each string replaced by its text.
    pub(super) fn with_texts(&mut self, heap: &Heap, value: &Value) -> Value {
        let mut cases = Vec::new();
        for (atom, guard) in value.cases() {
            match atom {
                Atom::Object(object) if self.class_of(object) == Name::string() => {
                    let text = self.get(heap, object, Key::Text);
                    let texts = text.cases().filter(|case| matches!(case.0, Atom::Number(Kind::Text, _)));
                    cases.extend(self.cx.only_if(guard, texts));
                }
                _ => cases.push((atom, guard)),
            }
        }
        Value(cases.into())
    }
}
