//! The class that the search takes an unknown receiver to have.

use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::{Call, Op};
use heapspec_jdk::{Mark, Question};

use super::{Interpreter, Step, Stop};
use crate::heap::Source;
use crate::value::{Id, Slot, Val};

/// How many elements an unknown set or map is given.
const SAMPLES: usize = 2;

impl Interpreter<'_, '_> {
    /// `None` where the receiver's class is not known.
    pub(super) fn dispatch(&mut self, receiver: Id, call: &Call) -> Step<Option<MethodRef>> {
        let object = &self.path.heap[receiver];
        let class = if object.exact {
            Some(object.class)
        } else if !self.is_searching() || object.source == Source::Internal || Question::of(call.method).is_some() {
            None
        } else {
            let is_spoilt = object.is_sample && object.havocked > 0;
            let guess = if object.guess.is_some() { object.guess } else { self.guess_class(receiver, call)? };
            guess.filter(|_| !is_spoilt).inspect(|_| self.assume_something())
        };
        Ok(class.and_then(|class| self.program.dispatch(class, call.method)).map(|method| method.id))
    }

    fn guess_class(&mut self, receiver: Id, call: &Call) -> Step<Option<Name>> {
        let object = &self.path.heap[receiver];
        let is_a = |class: Name, ancestor: Name| self.program.is_subtype(class, ancestor) == Some(true);
        let ty = if is_a(object.class, call.named_class) { object.class } else { call.named_class };
        if receiver == Id(0) && !self.root.body.is_static {
            self.path.heap[receiver].guess = Some(ty);
            return Ok(Some(ty));
        }
        let Some(declared) = self.program.class(ty) else { return Ok(None) };
        // What the JDK holds behind an abstract type says nothing about the client.
        if !declared.is_concrete() && !self.in_client_code() && object.source != Source::Parameter {
            return Ok(None);
        }
        if declared.is_jdk
            && Mark::Traverses.methods_of(self.program, ty).next().is_some()
            && self.in_client_code()
            && !self.walks_a_collection()
        {
            return Ok(None);
        }
        let Some(class) = self.facts.likely_class(ty, object.holder) else { return Ok(None) };
        self.path.heap[receiver].guess = Some(class);
        if self.fill_with_samples(receiver, class) { Err(Stop::Moved) } else { Ok(Some(class)) }
    }

    /// A collection from elsewhere can be misused only through an iterator or another view of it.
    fn walks_a_collection(&self) -> bool {
        let traverses = |call: &Call| Mark::Traverses.inherited_by(self.program, call.method);
        self.root.body.insts().any(|inst| matches!(&inst.op, Op::Call(call) if traverses(call)))
    }

    /// A set or map finds its keys by their hashes or their order, and unknown buckets would not agree with those.
    /// So its own code builds it from a few unknown keys, after which the current instruction runs again.
    fn fill_with_samples(&mut self, id: Id, class: Name) -> bool {
        let Some(add) = Mark::Inserts.methods_of(self.program, class).next() else { return false };
        let values = add.signature().params.len();
        let constructor = MethodRef { owner: class, name: name!("<init>"), descriptor: name!("()V") };
        let add = self.program.dispatch(class, add).and_then(|add| self.facts.code(add.id));
        let (Some(add), Some(constructor)) = (add.filter(|add| add.is_jdk), self.facts.code(constructor)) else {
            return false;
        };
        let object = &mut self.path.heap[id];
        (object.is_sample, object.havocked, object.born) = (true, 0, self.path.clock);
        object.fields.clear();
        let site = self.frame().site;
        for _ in 0..SAMPLES {
            let mut arguments = vec![Slot::from(Val::Ref(id))];
            arguments.extend((0..values).map(|_| Slot::from(self.sample())));
            self.push_frame(add.clone(), &arguments, site);
            self.frame_mut().is_inserted = true;
        }
        self.push_frame(constructor, &[Val::Ref(id).into()], site);
        self.frame_mut().is_inserted = true;
        true
    }

    fn sample(&mut self) -> Val {
        let val = self.unknown_present(Type::object());
        if let Val::Ref(id) = val {
            let object = &mut self.path.heap[id];
            (object.is_sample, object.source) = (true, Source::Unknown);
        }
        val
    }

    /// Samples differ from each other, and are ordered by their ids.
    pub(super) fn answer_of_samples(&self, question: Option<Question>, arguments: &[Slot]) -> Option<Val> {
        let number = |slot: &Slot| slot.val.id().filter(|&id| self.path.heap[id].is_sample).map(|id| id.0 as i32);
        Some(Val::Int(match (question?, arguments) {
            (Question::Equals, [a, b]) => (number(a)? == number(b)?).into(),
            (Question::CompareTo, [a, b]) => number(a)? - number(b)?,
            _ => return None,
        }))
    }
}
