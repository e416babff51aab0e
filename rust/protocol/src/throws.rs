//! What can be told about a method's throws without running it.

use heapspec_classes::{Class, MethodRef, Name, Program};
use heapspec_ir::{Body, Call, CallKind, Op, Terminator, Value, body};
use rustc_hash::FxHashSet;

/// How many calls deep a guard is looked for.
const GUARD_DEPTH: u32 = 4;

pub(crate) fn is_throwable(program: &Program, class: Name) -> bool {
    program.is_subtype(class, Name::throwable()) == Some(true)
}

/// For each block, whether every way on from it ends in a `throw`.
pub(crate) fn doomed_blocks(program: &Program, body: &Body) -> Vec<bool> {
    doomed(program, body, true)
}

fn doomed(program: &Program, code: &Body, follow_calls: bool) -> Vec<bool> {
    // A helper that only throws is declared `void`, and has no branch that avoids the throw.
    let never_returns = |call: &Call| {
        let is_helper =
            call.kind != CallKind::Virtual && !call.method.is_constructor() && call.method.descriptor.ends_with('V');
        follow_calls && is_helper && body(program, call.method).is_ok_and(|callee| doomed(program, callee, false)[0])
    };
    // A `throw` inside a `try` is a jump that hands its handlers the exception.
    let is_new_exception = |value: &Value| {
        let is_made = code.inst_of(*value).is_some_and(|inst| matches!(inst.op, Op::New(_) | Op::Call(_)));
        is_made && code.ty(*value).class().is_some_and(|class| is_throwable(program, class))
    };
    let mut doomed = vec![false; code.blocks.len()];
    for (index, block) in code.blocks.iter().enumerate().rev() {
        doomed[index] = match &block.terminator {
            Terminator::Throw(_) => true,
            Terminator::Return(_) => false,
            Terminator::Jump(edge) if edge.arguments.first().is_some_and(is_new_exception) => true,
            other => other.edges().iter().all(|edge| doomed[edge.target.index()]),
        } || block.insts.iter().any(|inst| matches!(&inst.op, Op::Call(call) if never_returns(call)));
    }
    doomed
}

/// Whether some method of `class` throws on a test of nothing but the receiver's state. It is a quick guess.
pub(crate) fn has_guarded_throw(program: &Program, class: &Class) -> bool {
    if program.instance_fields(class.name).next().is_none() || is_throwable(program, class.name) {
        return false;
    }
    let mut search = GuardSearch { program, class: class.name, seen: FxHashSet::default() };
    // The JDK's skeletons, such as `AbstractList`, only pass on what their subclass does.
    let is_skeleton = |own: &Class| own.name == Name::object() || own.is_jdk && !class.is_jdk && !own.is_concrete();
    let methods = program.superclasses(class.name).filter(|own| !is_skeleton(own)).flat_map(|own| &own.methods);
    let mut entries = methods.filter(|m| !m.access.is_static() && !m.access.is_private() && !m.id.is_constructor());
    entries.any(|method| search.is_guarded(method.id, vec![Link::Fixed], GUARD_DEPTH))
}

/// What a value has to do with the receiver.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Link {
    None,
    /// It is the receiver, or final fields lead to it.
    Fixed,
    /// It is computed from the receiver alone, and may change.
    State,
}

struct GuardSearch<'a> {
    program: &'a Program,
    class: Name,
    seen: FxHashSet<(MethodRef, Vec<Link>, u32)>,
}

impl GuardSearch<'_> {
    fn is_guarded(&mut self, method: MethodRef, params: Vec<Link>, depth: u32) -> bool {
        if depth == 0
            || params.iter().all(|link| *link == Link::None)
            || !self.seen.insert((method, params.clone(), depth))
        {
            return false;
        }
        let Ok(code) = body(self.program, method) else { return false };
        let links = links(self.program, code, &params);
        let is_known = |value: &Value| {
            let is_constant =
                code.inst_of(*value).is_some_and(|inst| matches!(inst.op, Op::Const(_) | Op::GetStatic(_)));
            is_constant || links[value.index()] != Link::None
        };
        let tests_state = |terminator: &&Terminator| {
            let operands = terminator.operands();
            let is_state = |value: &Value| links[value.index()] == Link::State;
            terminator.edges().len() > 1 && operands.iter().any(is_state) && operands.iter().all(is_known)
        };
        let mut tests = code.blocks.iter().map(|block| &block.terminator).filter(tests_state).peekable();
        if tests.peek().is_some() {
            let doomed = doomed_blocks(self.program, code);
            if tests.any(|test| is_guard(test, &doomed)) {
                return true;
            }
        }
        code.insts().any(|inst| {
            let Op::Call(call) = &inst.op else { return false };
            let passed: Vec<Link> = call.arguments.iter().map(|value| links[value.index()]).collect();
            let on_this =
                call.kind == CallKind::Virtual && !code.is_static && call.arguments.first() == code.params().first();
            let overriding = on_this.then(|| self.program.dispatch(self.class, call.method)).flatten();
            // What an object is built from, and how it prints, is no protocol.
            let is_followed = !call.method.is_constructor() && !heapspec_jdk::is_text(call.method.owner);
            is_followed && self.is_guarded(overriding.map_or(call.method, |found| found.id), passed, depth - 1)
        })
    }
}

/// Whether the branch decides between throwing and going on.
pub(crate) fn is_guard(terminator: &Terminator, doomed: &[bool]) -> bool {
    let edges = terminator.edges();
    let count = edges.iter().filter(|edge| doomed[edge.target.index()]).count();
    0 < count && count < edges.len()
}

fn links(program: &Program, code: &Body, params: &[Link]) -> Vec<Link> {
    let mut links = vec![Link::None; code.values.len()];
    code.params().iter().zip(params).for_each(|(param, link)| links[param.index()] = *link);
    for block in &code.blocks {
        for (inst, result) in block.insts.iter().filter_map(|inst| Some((inst, inst.result?))) {
            let operands = inst.op.operands();
            let variable =
                || operands.iter().filter(|value| code.constant(**value).is_none()).map(|value| links[value.index()]);
            let is_linked = variable().min().is_some_and(|least| least != Link::None);
            let greatest = variable().max().filter(|_| is_linked).unwrap_or(Link::None);
            links[result.index()] = match &inst.op {
                Op::ArrayLoad { index, .. } => links[index.index()],
                Op::GetField(_, field)
                    if is_linked && program.field(*field).is_some_and(|own| !own.access.is_final()) =>
                {
                    Link::State
                }
                // What a part hands out is mostly checked for null in passing.
                Op::Call(call) if is_linked && call.kind != CallKind::Static => {
                    let is_answer = !code.ty(result).is_ref()
                        || call.kind == CallKind::Direct
                        || call.named_class == code.method.owner;
                    if is_answer { Link::State } else { Link::None }
                }
                _ => greatest,
            };
        }
        // `!closed` as an argument is a branch, and then a choice between two constants.
        let tests_state = block.terminator.operands().iter().any(|value| links[value.index()] == Link::State);
        for edge in block.terminator.edges() {
            for (param, argument) in code[edge.target].params.iter().zip(&edge.arguments) {
                links[param.index()] = links[param.index()].max(links[argument.index()]);
            }
            let arm = &code[edge.target];
            if let (true, Terminator::Jump(join)) = (tests_state, &arm.terminator) {
                let answers = code[join.target].params.iter().zip(&join.arguments);
                answers
                    .filter(|(_, value)| code.constant(**value).is_some())
                    .for_each(|(param, _)| links[param.index()] = Link::State);
            }
        }
    }
    links
}
