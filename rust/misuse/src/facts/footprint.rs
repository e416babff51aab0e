//! What a method can do to one of its arguments, for when the method is not run to its end.

use std::sync::Arc;

use heapspec_classes::{FieldRef, MethodRef, Name};
use heapspec_ir::{CallKind, Check, Op, Terminator, Value};

use super::Facts;

const CALL_DEPTH: u8 = 3;

/// Everything that a method does to an argument which it hands to no unknown code and stores nowhere.
#[derive(Clone, Default)]
pub struct Footprint {
    pub writes: Vec<FieldRef>,
    /// The reference fields that it reads. It may do anything to their objects.
    pub reads: Vec<FieldRef>,
    pub is_returned: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Question {
    method: MethodRef,
    position: usize,
    class: Option<Name>,
    depth: u8,
}

impl Facts<'_> {
    /// `None` where anything may happen to the argument. `class` is its exact class, if that is known.
    pub fn footprint(&self, method: MethodRef, position: usize, class: Option<Name>) -> Option<Arc<Footprint>> {
        self.answer(Question { method, position, class, depth: CALL_DEPTH })
    }

    fn answer(&self, question: Question) -> Option<Arc<Footprint>> {
        self.footprints.get(question, || self.trace_argument(question).map(Arc::new))
    }

    fn trace_argument(&self, question: Question) -> Option<Footprint> {
        let body = self.code(question.method)?.body;
        let mut aliases: Vec<Value> = vec![*body.params().get(question.position)?];
        let mut footprint = Footprint::default();
        for block in &body.blocks {
            for inst in &block.insts {
                if !inst.op.operands().iter().any(|operand| aliases.contains(operand)) {
                    continue;
                }
                match &inst.op {
                    Op::GetField(_, field) => footprint.reads.extend(field.ty.is_ref().then_some(*field)),
                    Op::PutField(_, field, value) if !aliases.contains(value) => footprint.writes.push(*field),
                    Op::Cast(..) => aliases.extend(inst.result),
                    Op::InstanceOf(..) | Op::Monitor { .. } | Op::Check(Check::NonNull(_)) => {}
                    Op::Call(call) => {
                        let method = match call.kind {
                            CallKind::Virtual => {
                                let class = question.class.filter(|_| aliases.contains(&call.arguments[0]))?;
                                self.program.dispatch(class, call.method)?.id
                            }
                            _ => call.method,
                        };
                        for (position, argument) in call.arguments.iter().enumerate() {
                            if aliases.contains(argument) {
                                let depth = question.depth.checked_sub(1)?;
                                let inner = self.answer(Question { method, position, depth, ..question })?;
                                footprint.writes.extend(&inner.writes);
                                footprint.reads.extend(&inner.reads);
                                aliases.extend(inst.result.filter(|_| inner.is_returned));
                            }
                        }
                    }
                    _ => return None,
                }
            }
            if block.edges().flat_map(|edge| &edge.arguments).any(|argument| aliases.contains(argument)) {
                return None;
            }
            if let Terminator::Return(Some(result)) | Terminator::Throw(result) = block.terminator {
                footprint.is_returned |= aliases.contains(&result);
            }
        }
        for fields in [&mut footprint.writes, &mut footprint.reads] {
            fields.sort_unstable();
            fields.dedup();
        }
        Some(footprint)
    }
}
