//! Entering and leaving methods.

use super::state::{Entry, Flow, Frame, State};
use super::{Code, Exit, Interpreter};
use crate::formula::slot;
use crate::heap::{Age, Heap, Value};
use heapspec_classes::{MethodRef, Name, Type};
use heapspec_ir::{Call, CallKind, Const, Liveness, Terminator};
use heapspec_jdk::{Behaviour, Intrinsic, Question, Trait};
use heapspec_polyhedra::Domain;

const MAX_DEPTH: usize = 14;
/// A recursion that has this many stack entries is not being folded.
const MAX_ENTRIES_OF_ONE_METHOD: usize = 5;
const MAX_RECEIVER_CLASSES: usize = 12;

/// Whether its overrides are trusted to change nothing, where they cannot all be followed.
fn is_trusted_observer(method: MethodRef) -> bool {
    Question::of(method).is_some_and(|question| question.method() == method)
        || heapspec_jdk::intrinsic(method) == Some(Intrinsic::Print) && method.signature().params.iter().all(is_inert)
}

fn is_inert(ty: &Type) -> bool {
    !ty.is_ref() || *ty == Type::string()
}

/// The result of a step of string concatenation, as compilers write it for Java 8, on a builder that is new.
fn build_text<D: Domain>(heap: &mut Heap<D>, method: MethodRef, arguments: &[Value]) -> Option<Value> {
    let builder = heap.find(*arguments.first()?);
    let id = builder.id().filter(|_| heap.as_unknown(builder).is_none() && heap.age(builder) == Age::New)?;
    let result = match (method.name.as_str(), &method.signature().params[..]) {
        ("<init>", []) => Value::Any,
        ("append", [ty]) if is_inert(ty) => builder,
        ("toString", []) => heap.foreign(Name::string()),
        _ => return None,
    };
    heap.havoc(id);
    Some(result)
}

/// A method of `String` that is handed nothing that it could change or call.
fn is_pure_text_method(method: MethodRef) -> bool {
    method.owner == Name::string()
        && !method.is_constructor()
        && (Question::of(method) == Some(Question::Equals) || method.signature().params.iter().all(is_inert))
}

impl<'a, D: Domain> Interpreter<'a, D> {
    /// The number of a method's code.
    pub(super) fn code(&mut self, method: MethodRef) -> Option<usize> {
        if let Some(at) = self.codes.iter().position(|code| code.body.method == method) {
            return Some(at);
        }
        let Ok(body) = heapspec_ir::body(self.cx.program, method) else {
            self.cx.give_up("a method has no code");
            return None;
        };
        self.cx.spend(500 * body.values.len() as u64);
        for block in body.blocks.iter().filter(|_| !body.loops.is_empty()) {
            if let Terminator::Branch { left, right, .. } = block.terminator
                && let Some(Const::Int(constant)) = body.constant(right).or(body.constant(left))
            {
                self.add_threshold(constant.into());
            }
        }
        self.codes.push(Code { body, liveness: Liveness::of(body) });
        Some(self.codes.len() - 1)
    }

    pub(super) fn call(&mut self, state: State<'a, D>, call: &Call, arguments: Vec<Value>) {
        let is_like = |other: &MethodRef| other.may_be_bridged_to(call.method);
        if self.replaced.iter().any(is_like) {
            return self.cx.give_up("a method is described by `assumed`");
        }
        if is_pure_text_method(call.method) {
            let contract = heapspec_jdk::contracts::of_code(self.cx.program, call.method);
            let may_throw = contract.is_none_or(|it| it.behaviour != Behaviour::Function);
            return self.observe(state, call.method, &arguments, may_throw);
        }
        if call.kind != CallKind::Virtual {
            return self.enter(state, call.method, &arguments);
        }
        let Some(targets) = self.targets(&state.heap, call, arguments[0]) else {
            if !is_trusted_observer(call.method) {
                return self.cx.give_up("a virtual call may run unknown code");
            }
            self.run.trusted.insert(call.method);
            return self.observe(state, call.method, &arguments, true);
        };
        for target in targets {
            if let Some(heap) = state.heap.clone().test_instance(arguments[0], target.owner, true) {
                self.enter(State { heap, control: state.control.clone() }, target, &arguments);
            }
        }
    }

    /// A call that changes nothing and may return anything.
    fn observe(&mut self, mut state: State<'a, D>, method: MethodRef, arguments: &[Value], may_throw: bool) {
        arguments.iter().for_each(|&argument| state.heap.expose(argument));
        if may_throw {
            let mut failed = state.clone();
            failed.control.flow = Flow::Throwing(failed.heap.foreign(Name::throwable()));
            self.paths.push(failed);
        }
        let result = method.signature().result.map_or(Value::Any, |ty| state.heap.supplied(ty));
        self.advance(state, result);
    }

    /// Every method that a virtual call can run.
    fn targets(&self, heap: &Heap<D>, call: &Call, receiver: Value) -> Option<Vec<MethodRef>> {
        let program = self.cx.program;
        let node = heap.node(heap.find(receiver).id()?);
        let class = if self.cx.is_subtype(node.class, call.named_class) { node.class } else { call.named_class };
        let declared = program.class(class)?;
        let classes = if (node.traits.exact && class == node.class) || declared.access.is_final() {
            vec![class]
        } else if declared.is_jdk && self.codes[0].body.method.owner != class {
            return None;
        } else {
            program.subtypes(class, MAX_RECEIVER_CLASSES)?
        };
        let mut targets = Vec::new();
        for class in classes.into_iter().filter(|&class| program.class(class).is_none_or(|class| class.is_concrete())) {
            let target = program.dispatch(class, call.method)?.id;
            if !targets.contains(&target) {
                targets.push(target);
            }
        }
        (!targets.is_empty()).then_some(targets)
    }

    fn enter(&mut self, mut state: State<'a, D>, method: MethodRef, arguments: &[Value]) {
        if let Some(value) = self.builtin(&mut state.heap, method, arguments) {
            return self.advance(state, value);
        }
        let Some(code) = self.code(method) else { return };
        let entries = state.control.entries_of(code);
        state.control.stack.push(Entry::Frame(Frame::new(code, self.codes[code].body, arguments)));
        if state.control.stack.len() > MAX_DEPTH || entries >= MAX_ENTRIES_OF_ONE_METHOD {
            self.cx.give_up("calls nest too deeply, or a recursion follows no list or tree");
        } else if entries > 0 {
            self.keep(state);
        } else {
            self.paths.push(state);
        }
    }

    /// The result of a JDK method whose code says less than its documentation.
    fn builtin(&self, heap: &mut Heap<'a, D>, method: MethodRef, arguments: &[Value]) -> Option<Value> {
        let intrinsic = heapspec_jdk::intrinsic(method);
        if intrinsic == Some(Intrinsic::Box) {
            return Some(heap.foreign(method.owner));
        }
        if Trait::Builder.of(method.owner) {
            return build_text(heap, method, arguments);
        }
        if intrinsic == Some(Intrinsic::NewThrowable) {
            let exception = heap.node(heap.find(arguments[0]).id()?);
            let fill = heapspec_jdk::fill_in_stack_trace();
            // The JDK's own overrides, such as that of `NullPointerException`, change only the exception.
            if exception.traits.exact && self.cx.is_jdk(self.cx.program.dispatch(exception.class, fill)?.id.owner) {
                arguments.iter().for_each(|&argument| heap.expose(argument));
                return Some(Value::Any);
            }
        }
        None
    }

    /// Ends the call that is on top.
    pub(super) fn leave(&mut self, mut state: State<'a, D>, flow: Flow) {
        let code = state.control.top().code;
        state.control.stack.pop();
        state.control.flow = flow;
        if state.control.entries_of(code) > 0 {
            self.keep(state);
        } else {
            self.paths.push(state);
        }
    }

    /// Hands a result or an exception to what waits for it.
    pub(super) fn resume(&mut self, mut state: State<'a, D>) {
        match (state.control.stack.last(), state.control.flow) {
            (Some(Entry::Recursion { .. }), _) => self.unfold_stack(state),
            (Some(Entry::Frame(frame)), flow @ Flow::Throwing(exception)) => {
                match &self.codes[frame.code].body[frame.block].insts[frame.position].on_throw {
                    Some(handler) => self.jump(state, handler, Some(exception)),
                    None => self.leave(state, flow),
                }
            }
            (Some(Entry::Frame(_)), Flow::Returning(value)) => self.advance(state, value),
            (None, Flow::Returning(value) | Flow::Throwing(value)) => {
                let at = if state.control.flow == Flow::Throwing(value) { slot::THROWN } else { slot::RESULT };
                state.control.slots[at] = value;
                self.run.exits.push(Exit { heap: state.heap, slots: state.control.slots });
            }
            (_, Flow::Running) => self.paths.push(state),
        }
    }
}
