//! Choosing a call's target, entering it and coming back.

use heapspec_classes::{MethodRef, Type, name};
use heapspec_ir::{Call, CallKind};
use smallvec::SmallVec;

use super::{End, Interpreter, Step, Stop};
use crate::heap::Source;
use crate::value::{Id, Slot, Val};

impl<'p> Interpreter<'_, 'p> {
    pub(super) fn call(&mut self, call: &'p Call, result: Option<Type>) -> Step<Option<Slot>> {
        if self.depth() == 0 {
            self.path.call_started = self.path.clock;
        }
        let arguments: SmallVec<[Slot; 6]> = call.arguments.iter().map(|&argument| self.get(argument)).collect();
        let receiver = arguments.first().and_then(|receiver| receiver.val.id());
        let target = match (call.kind, receiver) {
            (CallKind::Static, _) | (CallKind::Direct, Some(_)) => Some(call.method),
            (CallKind::Virtual, Some(receiver)) => {
                self.dispatch(receiver, call)?.filter(|&target| !self.is_hook(receiver, target))
            }
            (_, None) => return Err(Stop::End(End::Dropped)),
        };
        let method = target.unwrap_or(call.method);
        if method.owner.starts_with("j") {
            if heapspec_jdk::halts(self.program, method) {
                return Err(Stop::End(End::Dropped));
            }
            if let Some(outcome) = self.model(method, &arguments, result) {
                return outcome;
            }
        }
        if target.is_some() && self.enter(method, call.method, &arguments) {
            return Err(Stop::Moved);
        }
        Ok(self.call_unseen(method, &arguments, result))
    }

    /// Whether an object from the caller has an empty method here, which is there for its real class to override.
    fn is_hook(&self, receiver: Id, target: MethodRef) -> bool {
        let object = &self.path.heap[receiver];
        object.source == Source::Parameter
            && !self.is_final(object.class)
            && self.facts.code(target).is_some_and(|code| {
                let access = code.method.access;
                !code.is_jdk
                    && !access.is_final()
                    && !access.is_private()
                    && code.method.signature.result.is_none()
                    && code.body.insts().next().is_none()
            })
    }

    /// Whether `method` has code, which is then the running frame.
    pub(super) fn enter(&mut self, method: MethodRef, named: MethodRef, arguments: &[Slot]) -> bool {
        let Some(code) = self.facts.code(method) else { return false };
        let site = self.site(Some(named));
        if let Some(id) = self.being_built(method, arguments) {
            // What goes wrong inside a constructor is the constructor's doing, not that of whoever calls it.
            let object = &mut self.path.heap[id];
            (object.born, object.site) = (self.path.clock, site);
        }
        self.push_frame(code, arguments, site);
        true
    }

    /// The object that this call from the running frame constructs, unless it only continues the construction.
    pub(super) fn being_built(&self, method: MethodRef, arguments: &[Slot]) -> Option<Id> {
        let id = arguments.first()?.val.id().filter(|_| method.name == name!("<init>"))?;
        let body = self.frame().code.body;
        let continues = body.method.name == method.name && self.get(body.params()[0]).val == Val::Ref(id);
        (!continues).then_some(id)
    }

    pub(super) fn leave(&mut self, result: Option<Slot>) -> Step {
        if self.depth() == 0 {
            return Err(Stop::End(End::Returned));
        }
        let result = result.map(|slot| self.under_guard(slot));
        self.return_from(self.depth(), result);
        Ok(())
    }

    /// Ends the call that made the frame at `depth`.
    pub(super) fn return_from(&mut self, depth: usize, result: Option<Slot>) {
        let frame = &self.path.frames[depth];
        if frame.is_inserted {
            return self.pop_frames(depth);
        }
        let method = frame.code.method.id;
        let receiver = frame.code.body.params().first().map(|first| self.path.registers[frame.base + first.index()]);
        self.pop_frames(depth);
        self.built(method, receiver.as_slice());
        if let Some(id) = result.and_then(|slot| slot.val.id()) {
            let object = &self.path.heap[id];
            if object.source == Source::Internal && self.in_client_code() {
                self.path.heap[id].source = Source::Unknown;
            } else if object.fault.is_some() && self.depth() == 0 {
                // If the checked method throws it, it means to.
                self.path.heap[id].fault = None;
            }
        }
        if let Some(inst) = self.frame().inst() {
            self.finish(inst, result);
        }
    }
}
