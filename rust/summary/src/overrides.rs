//! Overrides that plainly break the contract of what they override, such as a `hashCode` that caches.

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::{Body, CallKind, Op, Value};
use heapspec_logic::Location;

use crate::Reach;
use crate::boundary::Boundary;
use heapspec_jdk::{Behaviour, contracts};

/// How many calls deep a write is looked for.
const MAX_DEPTH: usize = 3;

/// Looks through code outside the JDK for a write that a contract rules out. Finding none proves nothing.
pub(crate) struct Search<'s> {
    pub boundary: &'s Boundary<'s>,
    /// What the contract lets a call change.
    pub allowed: Reach,
    /// The classes of the objects at hand, if they are known. Virtual calls are followed into them, those in code that is
    /// inherited from the JDK too.
    pub receivers: &'s BTreeSet<Name>,
}

impl Search<'_> {
    /// Whether one of the class's instance methods with a wanted name makes such a write.
    pub fn in_class(&mut self, class: Name, is_wanted: impl Fn(Name) -> bool) -> bool {
        let program = self.boundary.program;
        if is_jdk(program, class) {
            return false;
        }
        let owners = program.superclasses(class).take_while(|class| !class.is_jdk || !self.receivers.is_empty());
        let wanted =
            owners.flat_map(|class| &class.methods).filter(|it| !it.access.is_static() && is_wanted(it.id.name));
        let mut reached: BTreeSet<MethodRef> =
            wanted.filter_map(|method| Some(program.dispatch(class, method.id)?.id)).collect();
        (0..=MAX_DEPTH)
            .any(|_| std::mem::take(&mut reached).into_iter().any(|method| self.in_method(method, &mut reached)))
    }

    fn in_method(&mut self, method: MethodRef, callees: &mut BTreeSet<MethodRef>) -> bool {
        let program = self.boundary.program;
        if method.is_constructor() {
            return false;
        }
        let Ok(body) = heapspec_ir::body(program, method) else { return false };
        for call in body.insts().filter_map(|inst| if let Op::Call(call) = &inst.op { Some(call) } else { None }) {
            let receivers = self.receivers.iter().filter(|&&receiver| {
                call.kind == CallKind::Virtual && program.is_subtype(receiver, call.named_class) == Some(true)
            });
            let targets = receivers.filter_map(|&receiver| Some(program.dispatch(receiver, call.method)?.id));
            callees.extend(targets.chain([call.method]).filter(|target| !is_jdk(program, target.owner)));
        }
        !is_jdk(program, method.owner)
            && body.insts().any(|inst| reach_of(self.boundary, body, &inst.op) > self.allowed)
    }
}

/// An array, or a class that is missing, has no code to look at either.
pub(crate) fn is_jdk(program: &Program, class: Name) -> bool {
    class.is_array() || program.try_class(class).is_none_or(|class| class.is_jdk)
}

/// How far the instruction's own write reaches, unless it is likely to be to an object of the method's own making.
fn reach_of(boundary: &Boundary<'_>, body: &Body, op: &Op) -> Reach {
    let source = |value: Value| body.inst_of(value).map(|inst| &inst.op);
    let is_held = |value: Value| is_from_field(boundary.program, body, value, MAX_DEPTH);
    let is_this = |value: Value| !body.is_static && body.params().first() == Some(&value);
    match *op {
        Op::PutStatic(field, _) => boundary.reach_needed(Location::Static(field)),
        Op::PutField(object, field, _) if !matches!(source(object), Some(Op::New(_))) => {
            boundary.reach_needed(Location::Field(field))
        }
        Op::ArrayStore { array, .. } if is_held(array) => Reach::Collections,
        Op::Call(ref call)
            if call.kind != CallKind::Static
                && contracts::of_overrides(boundary.program, call.method)
                    .is_some_and(|contract| contract.behaviour == Behaviour::Mutates)
                && (is_this(call.arguments[0]) || is_held(call.arguments[0])) =>
        {
            Reach::Collections
        }
        _ => Reach::Nothing,
    }
}

/// Whether the value is read from a field, behind casts and at most `depth` getters.
fn is_from_field(program: &Program, body: &Body, value: Value, depth: usize) -> bool {
    match body.inst_of(value).map(|inst| &inst.op) {
        Some(Op::GetField(..) | Op::GetStatic(_)) => true,
        Some(&Op::Cast(inner, _)) => is_from_field(program, body, inner, depth),
        Some(Op::Call(call)) if depth > 0 && !is_jdk(program, call.method.owner) => {
            heapspec_ir::body(program, call.method)
                .is_ok_and(|getter| getter.results().any(|result| is_from_field(program, getter, result, depth - 1)))
        }
        _ => false,
    }
}
