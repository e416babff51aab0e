//! Rules out, at a glance, the methods that cannot have a finding of their own.

use heapspec_classes::Name;
use heapspec_ir::{Check, Const, Op};

use crate::facts::Code;

/// A finding takes two steps in the method itself: one that sets the state or yields the null, and one that fails.
pub fn may_have_finding(code: &Code<'_>) -> bool {
    if code.method.access.is_bridge() {
        return false;
    }
    let mut is_prepared = false;
    for (id, block) in code.body.block_ids().zip(&code.body.blocks) {
        let repeats = code.body.loops_around(id).next().is_some();
        for inst in &block.insts {
            let (prepares, may_fail) = match &inst.op {
                Op::Call(call) if call.method.owner == Name::object() && call.method.is_constructor() => (false, false),
                Op::Call(_) => (true, true),
                Op::Const(Const::Null) | Op::PutField(..) | Op::PutStatic(..) | Op::NewArray { .. } => (true, false),
                Op::GetField(..) if code.method.id.is_constructor() => (true, false),
                Op::Check(Check::NonNull(_)) => (false, true),
                _ => (false, false),
            };
            if may_fail && (is_prepared || repeats) {
                return true;
            }
            is_prepared |= prepares;
        }
    }
    false
}
