//! Overrides that plainly break the contract of what they override, such as a `hashCode` that caches.

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::{Body, CallKind, Op, Value};
use heapspec_logic::Location;

use crate::Reach;
use crate::boundary::Boundary;
use crate::contracts::Kind;

/// What the JDK calls on the objects that it is given.
pub(crate) const CALLBACKS: [&str; 6] = ["equals", "hashCode", "toString", "compareTo", "compare", "getMessage"];

/// What a class of the JDK calls on itself, for a subclass to override.
pub(crate) const HOOKS: [&str; 1] = ["removeEldestEntry"];

/// How many calls deep a write is looked for.
const MAX_DEPTH: usize = 3;

/// Looks through code outside the JDK for a write that a contract rules out. Finding none proves nothing.
pub(crate) struct Search<'s> {
    pub boundary: &'s Boundary<'s>,
    /// What the contract lets a call change.
    pub allowed: Reach,
    /// The classes whose code was looked at.
    pub consulted: &'s mut Vec<Name>,
}

impl Search<'_> {
    /// Whether one of the class's instance methods with a wanted name makes such a write.
    pub fn in_class(&mut self, class: Name, is_wanted: impl Fn(&str) -> bool) -> bool {
        let program = self.boundary.program;
        if class.is_array() || is_jdk(program, class) {
            return false;
        }
        self.consulted.push(class);
        let methods = program.superclasses(class).take_while(|class| !class.is_jdk).flat_map(|class| &class.methods);
        let mut wanted = methods.filter(|method| {
            !method.access.is_static() && !method.id.is_constructor() && is_wanted(method.id.name.as_str())
        });
        wanted.any(|method| program.dispatch(class, method.id).is_some_and(|run| self.in_method(run.id, MAX_DEPTH)))
    }

    fn in_method(&mut self, method: MethodRef, depth: usize) -> bool {
        let program = self.boundary.program;
        if method.owner.is_array() || is_jdk(program, method.owner) || method.is_constructor() {
            return false;
        }
        self.consulted.push(method.owner);
        let Ok(body) = heapspec_ir::body(program, method) else { return false };
        body.insts().any(|inst| match &inst.op {
            op if reach_of(self.boundary, body, op, self.consulted) > self.allowed => true,
            Op::Call(call) => depth > 0 && self.in_method(call.method, depth - 1),
            _ => false,
        })
    }
}

/// Like [`Search::in_class`], where the `classes` of the objects at hand are known. So virtual calls can be followed,
/// those in code that `class` inherits from the JDK included.
pub(crate) fn writes_among(
    boundary: &Boundary<'_>,
    allowed: Reach,
    (class, classes): (Name, &BTreeSet<Name>),
    is_wanted: impl Fn(&str) -> bool,
) -> bool {
    let program = boundary.program;
    if class.is_array() || is_jdk(program, class) {
        return false;
    }
    let methods = program.superclasses(class).flat_map(|class| &class.methods);
    let wanted = methods.filter(|method| !method.access.is_static() && is_wanted(method.id.name.as_str()));
    let mut reached: BTreeSet<MethodRef> =
        wanted.filter_map(|method| Some(program.dispatch(class, method.id)?.id)).collect();
    for _ in 0..=MAX_DEPTH {
        let methods = std::mem::take(&mut reached).into_iter().filter(|method| !method.is_constructor());
        for body in methods.filter_map(|method| heapspec_ir::body(program, method).ok()) {
            for inst in body.insts() {
                if let Op::Call(call) = &inst.op {
                    let receivers = classes.iter().filter(|&&receiver| {
                        call.kind == CallKind::Virtual && program.is_subtype(receiver, call.named_class) == Some(true)
                    });
                    let targets = receivers.filter_map(|&receiver| Some(program.dispatch(receiver, call.method)?.id));
                    reached.extend(targets.chain([call.method]).filter(|target| !is_jdk(program, target.owner)));
                }
                if !is_jdk(program, body.method.owner) && reach_of(boundary, body, &inst.op, &mut Vec::new()) > allowed
                {
                    return true;
                }
            }
        }
    }
    false
}

/// A class that is missing has no code to look at either.
pub(crate) fn is_jdk(program: &Program, class: Name) -> bool {
    program.try_class(class).is_none_or(|class| class.is_jdk)
}

/// How far the instruction's own write reaches, unless it is likely to be to an object of the method's own making.
fn reach_of(boundary: &Boundary<'_>, body: &Body, op: &Op, consulted: &mut Vec<Name>) -> Reach {
    let source = |value: Value| body.inst_of(value).map(|inst| &inst.op);
    let mut is_held = |value: Value| is_from_field(boundary.program, body, value, (MAX_DEPTH, consulted));
    let is_this = |value: Value| !body.is_static && body.params().first() == Some(&value);
    match *op {
        Op::PutStatic(field, _) => boundary.reach_needed(Location::Static(field)),
        Op::PutField(object, field, _) if !matches!(source(object), Some(Op::New(_))) => {
            boundary.reach_needed(Location::Field(field))
        }
        Op::ArrayStore { array, .. } if is_held(array) => Reach::Collections,
        Op::Call(ref call)
            if call.kind != CallKind::Static
                && boundary.of_overrides(call.method).is_some_and(|contract| contract.kind == Kind::Mutates)
                && (is_this(call.arguments[0]) || is_held(call.arguments[0])) =>
        {
            Reach::Collections
        }
        _ => Reach::Nothing,
    }
}

/// Whether the value is read from a field, behind casts and at most `depth` getters.
fn is_from_field(program: &Program, body: &Body, value: Value, (depth, consulted): (usize, &mut Vec<Name>)) -> bool {
    match body.inst_of(value).map(|inst| &inst.op) {
        Some(Op::GetField(..) | Op::GetStatic(_)) => true,
        Some(&Op::Cast(inner, _)) => is_from_field(program, body, inner, (depth, consulted)),
        Some(Op::Call(call)) if depth > 0 && !is_jdk(program, call.method.owner) => {
            consulted.push(call.method.owner);
            heapspec_ir::body(program, call.method).is_ok_and(|getter| {
                getter.results().any(|result| is_from_field(program, getter, result, (depth - 1, consulted)))
            })
        }
        _ => false,
    }
}
