//! What `assumed` methods gave, so that a replay can give the same in their place.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Location, Op};
use heapspec_properties::Contract;

use super::{Executor, State};
use crate::symbolic::{Atom, Heap, Key, Kind, Value};

/// One way in which one call ends. A string is held as its text, or `null`.
#[derive(Clone)]
pub struct Answer {
    pub taken: Lit,
    pub method: MethodRef,
    /// Those that the clauses read.
    pub arguments: Vec<Option<Value>>,
    pub outcome: Result<Value, Name>,
}

pub(super) fn clauses(contract: &Contract) -> impl Iterator<Item = &Expr> {
    let stated = contract.requires.iter().chain(&contract.ensures).map(|clause| &clause.formula);
    stated.chain(contract.throws.iter().map(|clause| &clause.when))
}

fn reads_parameter(contract: &Contract, position: usize) -> bool {
    clauses(contract).any(|clause| clause.any(|part| part.op() == Op::Param(position as u16)))
}

/// Whether the clauses are sure to hold of a real call that has the same numbers and texts.
fn speaks_of_values_only(contract: &Contract) -> bool {
    let reads_heap = |part: &Expr| matches!(part.op(), Op::Read(..) | Op::Length | Op::Extent(..) | Op::Iden(_));
    let is_object = |ty: &Type| ty.is_ref() && *ty != Type::string();
    let parameters = contract.method.signature().params;
    !contract.is_constructor
        && contract.modifies.as_ref().is_none_or(|it| it.locations.is_empty() && it.names.is_empty())
        && !clauses(contract).any(|clause| clause.any(reads_heap) || clause.any(|part| part.op() == Op::This))
        && !parameters.iter().enumerate().any(|(position, ty)| is_object(ty) && reads_parameter(contract, position))
}

impl Executor<'_> {
    pub(super) fn forbid_replay(&mut self, path: Lit, method: MethodRef) {
        self.record.unreplayable.push((path, format!("it passes through the assumed method {method}")));
    }

    /// Before a call. Rules out a replay where none could stand in for it.
    pub(super) fn note_assumed_call(&mut self, contract: &Contract, state: &State, arguments: &[Value]) {
        let method = contract.method;
        let mut obstacles = Vec::new();
        if !speaks_of_values_only(contract)
            || self.cx.is_initialising
            || self.checks_model_field()
            || !self.is_replaceable(method, method)
        {
            obstacles.push(Lit::TRUE);
        }
        for (receiver, is_it) in arguments.iter().take(usize::from(!contract.is_static)).flat_map(Value::objects) {
            let selected = self.program.dispatch(self.class_of(receiver), method);
            obstacles.extend(selected.filter(|it| !self.is_replaceable(it.id, method)).map(|_| is_it));
        }
        let is_barred = self.cx.circuit.any(obstacles);
        let path = self.cx.and(state.path.lit(), is_barred);
        self.forbid_replay(path, method);
    }

    /// No real object has such a field, so a run cannot be judged.
    fn checks_model_field(&self) -> bool {
        let checks = self.task.contract.checks().into_iter().map(|check| check.formula);
        checks.chain(self.task.contract.assumptions()).any(|formula| self.reads_written_model(&formula))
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

    /// The call started in `before`, and ends in `state` with a result or with an exception of some class.
    pub(super) fn note_answer(
        &mut self,
        contract: &Contract,
        before: &Heap,
        state: &State,
        arguments: &[Value],
        outcome: Result<&Value, Name>,
    ) {
        let (taken, method) = (state.path.lit(), contract.method);
        for (object, is_it) in outcome.iter().flat_map(|result| result.objects()) {
            let is_new = self.universe.is_new(object) && before.get(object).is_none();
            if !is_new || self.class_of(object) != Name::string() {
                let path = self.cx.and(taken, is_it);
                self.forbid_replay(path, method);
            }
        }
        let parameters = arguments[usize::from(!contract.is_static)..].iter().enumerate();
        let arguments = parameters
            .map(|(position, value)| reads_parameter(contract, position).then(|| self.with_texts(before, value)))
            .collect();
        let outcome = outcome.map(|result| self.with_texts(&state.heap, result));
        self.record.answers.push(Answer { taken, method, arguments, outcome });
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
