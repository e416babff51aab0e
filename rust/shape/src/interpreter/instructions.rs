//! What each instruction and terminator does to a state.

use super::state::{Control, Flow, State};
use super::{Interpreter, MAX_PATHS};
use crate::formula::slot;
use crate::heap::{Age, Heap, Kind, Traits, Value, Width};
use heapspec_classes::{FieldRef, Name, Type, name};
use heapspec_ir::{self as ir, BinaryOp, Body, Check, Comparison, Const, Inst, Op, Raised, Terminator};
use heapspec_logic::Location;
use heapspec_polyhedra::Domain;

type Cases<'a, D> = Vec<(Heap<'a, D>, Value)>;
type Values<'f> = &'f dyn Fn(ir::Value) -> Value;

fn is_floating(ty: Type) -> bool {
    matches!(ty, Type::Float | Type::Double)
}

/// An array is a cell with this one field.
fn length_field() -> FieldRef {
    FieldRef { owner: name!("["), name: name!("length"), ty: Type::Int }
}

fn length_of<D: Domain>(heap: Heap<D>, array: Value) -> Cases<D> {
    let natural = |(heap, length)| Some((Heap::compare(heap, length, Comparison::Ge, Value::Const(0)).pop()?, length));
    heap.read(array, length_field()).into_iter().filter_map(natural).collect()
}

/// The cases in which a check passes, or fails.
fn checked<'a, D: Domain>(heap: Heap<'a, D>, check: Check, get: Values, passes: bool) -> Vec<Heap<'a, D>> {
    match check {
        Check::NonNull(object) => heap.test_null(get(object), !passes).into_iter().collect(),
        Check::NonZero(number) => heap.compare(get(number), Comparison::Ne.when(passes), Value::Const(0)),
        Check::NonNegative(number) => heap.compare(get(number), Comparison::Ge.when(passes), Value::Const(0)),
        Check::InBounds { array, index } => {
            let test = |(heap, length): (Heap<'a, D>, Value)| {
                let mut cases =
                    if passes { Vec::new() } else { heap.clone().compare(get(index), Comparison::Lt, Value::Const(0)) };
                for heap in heap.compare(get(index), Comparison::Ge, Value::Const(0)) {
                    cases.extend(heap.compare(get(index), Comparison::Lt.when(passes), length));
                }
                cases
            };
            length_of(heap, get(array)).into_iter().flat_map(test).collect()
        }
        // Nothing is known of the elements of arrays.
        Check::Storable { .. } => vec![heap],
    }
}

impl<'a, D: Domain> Interpreter<'a, D> {
    /// Runs the next instruction of the frame on top.
    pub(super) fn step(&mut self, State { heap, mut control }: State<'a, D>) {
        let frame = control.top().clone();
        let body = self.codes[frame.code].body;
        let get = |value: ir::Value| frame.values[value.index()];
        let Some(inst) = body[frame.block].insts.get(frame.position) else {
            return self.terminate(State { heap, control }, body, &body[frame.block].terminator, &get);
        };
        if let Op::Call(call) = &inst.op {
            return self.call(State { heap, control }, call, call.arguments.iter().map(|&value| get(value)).collect());
        }
        for (heap, value) in self.execute(heap, body, inst, &get, &control) {
            self.advance(State { heap, control: control.clone() }, value);
        }
    }

    /// Goes on after the instruction at which the top frame stands, which gave `value`.
    pub(super) fn advance(&mut self, mut state: State<'a, D>, value: Value) {
        state.control.flow = Flow::Running;
        let frame = state.control.top();
        if let Some(result) = self.codes[frame.code].body[frame.block].insts[frame.position].result {
            frame.values[result.index()] = value;
        }
        frame.position += 1;
        self.paths.push(state);
    }

    /// Goes on from each of `heaps` with the exception that the JVM raises at `op`.
    fn raise(&mut self, heaps: impl IntoIterator<Item = Heap<'a, D>>, op: &Op, control: &Control) {
        let Some(class) = op.implicit_exception() else { return };
        for mut heap in heaps {
            let flow = Flow::Throwing(Value::Node(heap.allocate(class, Traits::NEW)));
            self.paths.push(State { heap, control: Control { flow, ..control.clone() } });
        }
    }

    fn execute(&mut self, mut heap: Heap<'a, D>, body: &Body, inst: &Inst, get: Values, at: &Control) -> Cases<'a, D> {
        let statics = at.slots[slot::STATICS];
        let ty = inst.result.map_or(Type::Int, |result| body.ty(result));
        let with = |heaps: Vec<Heap<'a, D>>, value| heaps.into_iter().map(|heap| (heap, value)).collect();
        let value = match inst.op {
            Op::Const(Const::Null) => Value::Null,
            Op::Const(Const::Int(n)) => Value::Const(n.into()),
            Op::Const(Const::Long(n)) => Value::Const(n),
            Op::Const(_) | Op::OpaqueConst => ty.class().map_or(Value::Any, |class| heap.foreign(class)),
            Op::Binary(..) | Op::Negate(_) | Op::Convert(_) if is_floating(ty) => Value::Any,
            Op::Binary(op, a, b) => return heap.arithmetic(op, Width::of(ty), get(a), get(b)),
            Op::Negate(a) => return heap.arithmetic(BinaryOp::Sub, Width::of(ty), Value::Const(0), get(a)),
            Op::Convert(a) if is_floating(body.ty(a)) => heap.arbitrary(ty),
            Op::Convert(a) => {
                let number = heap.linear(get(a));
                heap.wrapped(number, ty)
            }
            Op::Compare { left, .. } if is_floating(body.ty(left)) => heap.between((-1).into(), 1.into(), Width::Int),
            Op::Compare { left, right, .. } => return heap.sign_of_order(get(left), get(right)),
            // The JVM reuses the object of a lambda that captures nothing.
            Op::New(class) if self.is_stateless_lambda(class) => heap.foreign(class),
            Op::New(class) => {
                self.run.fails_assertion |= class == Raised::Assertion.class();
                Value::Node(heap.allocate(class, Traits::NEW))
            }
            Op::NewArray { class, ref lengths } if lengths.len() == 1 => {
                Value::Node(heap.add(class, Traits::NEW, Kind::Cell(vec![(length_field(), get(lengths[0]))])))
            }
            Op::NewArray { class, .. } => heap.foreign(class),
            Op::Concat(_) => heap.foreign(Name::string()),
            Op::GetField(object, field) => return heap.read(get(object), field),
            Op::PutField(object, field, value) => return with(heap.write(get(object), field, get(value)), Value::Any),
            Op::GetStatic(field) => {
                self.run.reaches_assertion |= field.name == "$assertionsDisabled";
                return heap.read(statics, field);
            }
            Op::PutStatic(field, value) => return with(heap.write(statics, field, get(value)), Value::Any),
            Op::ArrayLength(array) => return length_of(heap, get(array)),
            Op::ArrayLoad { .. } => heap.arbitrary(ty),
            Op::ArrayStore { array, value, kind, .. } => {
                heap.expose(get(value));
                if heap.age(get(array)) != Age::New {
                    heap.note_write(Location::Elements(kind));
                }
                Value::Any
            }
            Op::InstanceOf(object, class) => {
                let case =
                    |truth| Some((heap.clone().test_instance(get(object), class, truth)?, Value::Const(truth.into())));
                return [true, false].into_iter().filter_map(case).collect();
            }
            Op::Cast(object, class) => {
                let other = heap.clone().test_null(get(object), false);
                self.raise(other.and_then(|heap| heap.test_instance(get(object), class, false)), &inst.op, at);
                let null = heap.clone().test_null(get(object), true);
                let passing = heap.test_instance(get(object), class, true).into_iter().chain(null);
                return with(passing.collect(), get(object));
            }
            Op::Check(check) => {
                self.raise(checked(heap.clone(), check, get, false), &inst.op, at);
                return with(checked(heap, check, get, true), Value::Any);
            }
            Op::Monitor { .. } => Value::Any,
            Op::Call(_) | Op::Dynamic { .. } => {
                self.cx.give_up("a call site is linked at run time");
                Value::Any
            }
        };
        vec![(heap, value)]
    }

    fn is_stateless_lambda(&self, class: Name) -> bool {
        self.cx.program.class(class).is_some_and(|class| class.linkage.is_some() && class.fields.is_empty())
    }

    fn terminate(&mut self, State { heap, control }: State<'a, D>, body: &Body, terminator: &Terminator, get: Values) {
        let mut follow = |heaps: Vec<Heap<'a, D>>, edge| {
            heaps.into_iter().for_each(|heap| self.jump(State { heap, control: control.clone() }, edge, None));
        };
        match terminator {
            Terminator::Jump(edge) => follow(vec![heap], edge),
            &Terminator::Branch { comparison, left, right, ref then, ref otherwise } => {
                for (truth, edge) in [(true, then), (false, otherwise)] {
                    let heaps = if body.ty(left).is_ref() {
                        heap.clone().test_same(get(left), get(right), truth == (comparison == Comparison::Eq))
                    } else {
                        heap.clone().compare(get(left), comparison.when(truth), get(right))
                    };
                    follow(heaps, edge);
                }
            }
            Terminator::Switch { value, cases, default } => {
                let test = |heap: Heap<'a, D>, relation, key: i32| {
                    heap.compare(get(*value), relation, Value::Const(key.into()))
                };
                let mut others = vec![heap.clone()];
                for (key, edge) in cases {
                    follow(test(heap.clone(), Comparison::Eq, *key), edge);
                    others = others.into_iter().flat_map(|heap| test(heap, Comparison::Ne, *key)).collect();
                }
                follow(others, default);
            }
            Terminator::Return(value) => {
                self.leave(State { heap, control }, Flow::Returning(value.map_or(Value::Any, get)))
            }
            Terminator::Throw(exception) => self.leave(State { heap, control }, Flow::Throwing(get(*exception))),
        }
    }

    pub(super) fn jump(&mut self, mut state: State<'a, D>, edge: &ir::Edge, exception: Option<Value>) {
        state.control.flow = Flow::Running;
        let frame = state.control.top();
        let body = self.codes[frame.code].body;
        let passed = edge.arguments.iter().map(|value| frame.values[value.index()]);
        let passed: Vec<_> = exception.into_iter().chain(passed).collect();
        body[edge.target].params.iter().zip(passed).for_each(|(param, value)| frame.values[param.index()] = value);
        (frame.block, frame.position) = (edge.target, 0);
        let arrivals = self.arrivals.entry((frame.code, edge.target)).or_default();
        *arrivals += 1;
        if *arrivals > MAX_PATHS || body.loop_at(edge.target).is_some() {
            self.keep(state);
        } else {
            self.paths.push(state);
        }
    }
}
