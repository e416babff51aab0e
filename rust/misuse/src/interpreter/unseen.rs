//! Code that the path does not run: native, missing or unknown methods, and the rest of a call that is skipped.

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_ir::{BlockId, Terminator};
use heapspec_jdk::{Mark, Question};

use super::{End, Interpreter, Stop};
use crate::heap::Source;
use crate::intent::is_named_like_a_check;
use crate::terms::Definition;
use crate::value::{Id, Slot, Val};

impl Interpreter<'_, '_> {
    pub(super) fn call_unseen(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Option<Slot> {
        // The search also takes a question such as `isReady()` to change nothing.
        let is_question = self.is_searching() && method.descriptor == "()Z" && method.name.starts_with("is");
        if Question::of(method).is_some() || is_question {
            arguments.iter().for_each(|argument| self.show(argument.val));
            self.may_throw();
            self.path.touches_the_world = true;
            return match (Question::of(method), arguments) {
                (Some(Question::Equals), [a, b]) if a.val == b.val => Some(Val::Int(1).into()),
                _ => self.answer(method, arguments, result),
            };
        }
        self.path.trusts_missing_code |=
            result.is_none() && self.program.method(method).is_none() || self.may_be_there_to_throw(method, result);
        let result = self.run_unseen(arguments, result);
        self.built(method, arguments);
        result
    }

    /// Whether an unknown call is named like a check, or is the code's answer to a null, as an error handler's is.
    fn may_be_there_to_throw(&self, method: MethodRef, result: Option<Type>) -> bool {
        self.in_client_code()
            && (is_named_like_a_check(method.name)
                || result.is_none() && self.path.frames.iter().any(|frame| frame.has_found_null))
    }

    /// The result of a call that changes nothing.
    pub(super) fn answer(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Option<Slot> {
        let question = Question::of(method);
        if let Some(known) = self.answer_of_samples(question, arguments) {
            return Some(known.into());
        }
        if let (Some(Question::HashCode), [Slot { val: Val::Ref(id), .. }], true) =
            (question, arguments, self.is_searching() && !self.is_switching())
        {
            // Unknown keys are taken to differ, so that a table's buckets agree with them.
            self.assume_something();
            return Some(Val::Int(id.0 as i32).into());
        }
        let is_fixed = |slot: &Slot| slot.val.id().is_none_or(|id| self.path.heap[id].is_value());
        let is_repeatable = self.is_searching() || arguments.iter().all(is_fixed);
        let val = match result? {
            ty @ Type::Ref(_) => self.unknown_present(ty),
            ty if is_repeatable && !heapspec_jdk::facts(method).is(Mark::Unsteady) => {
                self.terms.define(Definition::Answer(method.name, arguments.iter().map(|slot| slot.val).collect()), ty)
            }
            ty => self.terms.unknown(ty),
        };
        Some(val.into())
    }

    /// Whether the current call's result picks a case, as the hash does in a `switch` on a string.
    fn is_switching(&self) -> bool {
        let frame = self.frame();
        let result = frame.inst().and_then(|inst| inst.result);
        matches!(frame.code.body[frame.block].terminator, Terminator::Switch { value, .. } if Some(value) == result)
    }

    /// A call that may do anything to what it can reach.
    pub(super) fn run_unseen(&mut self, arguments: &[Slot], result: Option<Type>) -> Option<Slot> {
        for argument in arguments {
            self.havoc(argument.val);
        }
        self.interfere();
        self.may_throw();
        result.map(|ty| self.unknown(ty, self.source_here(), None).into())
    }

    pub(super) fn havoc(&mut self, val: Val) {
        self.path.heap.havoc(val, self.path.clock);
    }

    pub(super) fn interfere(&mut self) {
        self.path.interference = self.path.clock;
        self.path.touches_the_world = true;
    }

    /// A class's initialiser may run here, and write any static field.
    pub(super) fn may_initialise(&mut self, class: Name) {
        let has_code =
            |class: Name| self.program.class(class).is_some_and(|class| !class.is_jdk && class.initialiser().is_some());
        let has_run = |class: Name| self.program.is_subtype(self.root.method.id.owner, class) == Some(true);
        let is_pending = |class: Name| has_code(class) && !has_run(class);
        if is_pending(class) || self.program.supertypes(class).iter().any(|&ancestor| is_pending(ancestor)) {
            self.path.interference = self.path.clock;
        }
    }

    fn arguments_at(&self, depth: usize) -> impl Iterator<Item = (usize, Id)> {
        let frame = &self.path.frames[depth];
        let values = frame.code.body.params().iter().map(|param| self.path.registers[frame.base + param.index()].val);
        values.enumerate().filter_map(|(position, val)| Some((position, val.id()?)))
    }

    /// Whether the running method has been handed nothing that a client could misuse, and gives back nothing such.
    pub(super) fn is_beside_the_point(&self) -> bool {
        let code = &self.frame().code;
        let is_of_interest = |(_, id): (usize, Id)| {
            let object = &self.path.heap[id];
            !object.is_value()
                && match object.source {
                    Source::Internal => false,
                    Source::Shared(..) => self.is_factory(),
                    _ => true,
                }
        };
        (code.is_jdk || code.method.signature.result.is_some_and(|ty| !ty.is_ref()))
            && !self.arguments_at(self.depth()).any(is_of_interest)
    }

    /// Whether the running method hands an object straight to a client.
    fn is_factory(&self) -> bool {
        self.frame().code.method.signature.result.is_some_and(Type::is_ref) && self.is_client(self.depth() - 1)
    }

    /// Whether skipping the running method would lose little, and nothing about `field`.
    pub(super) fn is_harmless(&mut self, field: Name) -> bool {
        let code = &self.frame().code;
        let method = code.method.id;
        let arguments: Vec<(usize, Id)> = self.arguments_at(self.depth()).collect();
        code.is_jdk
            && !self.is_factory()
            && arguments.into_iter().all(|(position, id)| {
                let object = &self.path.heap[id];
                let footprint = || self.facts.footprint(method, position, object.exact.then_some(object.class));
                object.is_value()
                    || object.source != Source::New
                    || std::iter::once_with(footprint)
                        .flatten()
                        .any(|own| own.writes.iter().all(|written| written.name != field))
            })
    }

    /// Skips the rest of the call that made the frame at `depth`, forgetting all that it could still change.
    pub(super) fn abandon(&mut self, depth: usize) -> Stop {
        let frame = &self.path.frames[depth];
        let (method, base) = (frame.code.method, frame.base);
        if frame.code.is_doomed(BlockId::ENTRY) || frame.code.is_doomed(frame.block) {
            return self.throw_unknown_from(depth);
        }
        let arguments: Vec<(usize, Id)> = self.arguments_at(depth).collect();
        let mut doomed: Vec<Val> = self.path.registers[base..].iter().map(|slot| slot.val).collect();
        doomed.retain(|val| val.id().is_some_and(|id| arguments.iter().all(|argument| argument.1 != id)));
        let mut written = Vec::new();
        for &(position, id) in &arguments {
            let object = &self.path.heap[id];
            if object.is_value() {
                self.path.heap[id].havocked = if object.built { object.havocked } else { self.path.clock };
                continue;
            }
            let Some(footprint) = self.facts.footprint(method.id, position, object.exact.then_some(object.class))
            else {
                doomed.push(Val::Ref(id));
                continue;
            };
            doomed
                .extend(footprint.reads.iter().filter_map(|field| Some(object.field((field.owner, field.name))?.val)));
            written.extend(footprint.writes.iter().map(|&field| (id, field)));
            if footprint.is_returned && self.uses_result(depth) {
                self.path.heap.expose(Val::Ref(id));
            }
        }
        doomed.into_iter().for_each(|val| self.havoc(val));
        written.into_iter().for_each(|(id, field)| self.forget_field(id, field));
        self.interfere();
        let source = if self.is_client(depth - 1) { Source::Unknown } else { Source::Internal };
        let result = method.signature.result.map(|ty| self.unknown(ty, source, None).into());
        self.may_throw_from(depth);
        self.return_from(depth, result);
        Stop::Moved
    }

    fn uses_result(&self, depth: usize) -> bool {
        let caller = &self.path.frames[depth - 1];
        let Some(result) = caller.inst().and_then(|inst| inst.result) else { return false };
        caller.code.body.blocks.iter().any(|block| {
            block.insts.iter().any(|inst| inst.op.operands().contains(&result))
                || block.terminator.operands().contains(&result)
                || block.edges().any(|edge| edge.arguments.contains(&result))
        })
    }

    /// While confirming, follows the exception that the current instruction may throw, if a client would see it.
    pub(super) fn may_throw(&mut self) {
        self.may_throw_from(self.path.frames.len());
    }

    /// Whether client code below `depth` would catch an exception, if only to throw it on.
    pub(super) fn has_client_handler(&self, depth: usize) -> bool {
        let handles = |depth: usize| self.path.frames[depth].inst().is_some_and(|inst| inst.on_throw.is_some());
        (0..depth).any(|depth| self.is_client(depth) && handles(depth))
    }

    fn may_throw_from(&mut self, depth: usize) {
        if !self.is_confirming() || !self.has_client_handler(depth) {
            return;
        }
        let kept = self.path.clone();
        self.assume_something();
        let goes_on = matches!(self.throw_unknown_from(depth), Stop::Moved);
        let thrown = std::mem::replace(&mut self.path, kept);
        if goes_on {
            self.schedule.add(thrown, None);
        }
    }

    fn throw_unknown_from(&mut self, depth: usize) -> Stop {
        if depth < self.path.frames.len() {
            self.pop_frames(depth);
        }
        match self.unknown_present(Type::Ref(Name::throwable())) {
            Val::Ref(exception) => self.throw(exception),
            _ => Stop::End(End::GaveUp),
        }
    }
}
