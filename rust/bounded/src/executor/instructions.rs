//! What each instruction does.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_ir::{BinaryOp, Body, Check, Inst, Op, Raised};
use heapspec_logic::{Const, Narrow, Num};

use super::frame::Locals;
use super::{Executor, Exits, State};
use crate::symbolic::{Atom, Key, Value};
use crate::universe::STATICS;

fn num_of(ty: Type) -> Num {
    Num::of(ty).unwrap_or(Num::Int)
}

impl Executor<'_> {
    pub(super) fn execute(&mut self, body: &Body, inst: &Inst, locals: &Locals, state: State) -> Exits {
        self.throwing(|this, thrown| {
            let state = this.initialise_on_use(state, &inst.op, thrown)?;
            Some(this.perform_op(body, inst, locals, state))
        })
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn perform_op(&mut self, body: &Body, inst: &Inst, locals: &Locals, mut state: State) -> Exits {
        let ty = inst.result.map_or(Type::Int, |result| body.ty(result));
        let get = |variable: &heapspec_ir::Value| locals.get(*variable);
        let heap = &mut state.heap;
        let value = match &inst.op {
            Op::Const(constant) => self.constant((*constant).into()),
            Op::Binary(op, a, b) => self.cx.arithmetic(*op, num_of(ty), &get(a), &get(b)),
            Op::Negate(a) => self.cx.negate(num_of(ty), &get(a)),
            Op::Convert(a) => self.convert(&get(a), body.ty(*a), ty),
            Op::Compare { left, right, unordered } => {
                self.cx.sign_of_order(num_of(body.ty(*left)), *unordered, &get(left), &get(right))
            }
            Op::New(class)
                if self.program.try_class(*class).is_some_and(|it| it.is_lambda() && it.fields.is_empty()) =>
            {
                self.universe.intern(*class, *class).into()
            }
            Op::New(class) => self.allocate(heap, *class).into(),
            Op::NewArray { class, lengths } => {
                let made = self.new_nested_array(state, *class, &locals.all(lengths));
                return made.map_or_else(Exits::default, |(state, array)| Exits::returning(state, array));
            }
            Op::GetField(list, field) if self.lists_items(&get(list), *field) => {
                return self.list_items(state, &get(list));
            }
            Op::GetField(object, field) => self.load(heap, &get(object), Key::Field(*field)),
            Op::PutField(object, field, value) => {
                self.doubt_rehashed(&state, &get(object), *field, &get(value));
                self.store(&mut state.heap, &get(object), Key::Field(*field), &get(value));
                Value::default()
            }
            Op::GetStatic(field) => self.get(heap, STATICS, Key::Field(*field)),
            Op::PutStatic(field, value) => {
                self.store(heap, &STATICS.into(), Key::Field(*field), &get(value));
                self.checkpoint(&state);
                Value::default()
            }
            Op::ArrayLength(array) => self.load(heap, &get(array), Key::Length),
            Op::ArrayLoad { array, index, .. } => self.load_element(heap, &get(array), &get(index)),
            Op::ArrayStore { array, index, value, .. } => {
                self.doubt_refilled(&state, &get(array));
                self.store_element(&mut state.heap, &get(array), Lit::TRUE, &get(index), &get(value));
                Value::default()
            }
            Op::InstanceOf(value, class) => Value::boolean(self.instance_of(state.path.lit(), &get(value), *class)),
            Op::Cast(value, class) => {
                let (value, path) = (get(value), state.path.lit());
                let narrowed = value.keeping(|atom, _| atom == Atom::Null || self.is_instance(path, atom, *class));
                let fits = self.cx.test(&value, |_, atom| Lit::constant(narrowed.guard_of(atom) != Lit::FALSE));
                let state = self.as_declared(state, fits);
                return self.checked(state, fits, Raised::ClassCast.class(), narrowed);
            }
            Op::Check(check) => {
                let holds = self.check(&state, *check, locals);
                return self.checked(state, holds, check.exception(), Value::default());
            }
            Op::Call(call) if call.method.is_class_initialiser() => Value::default(),
            Op::Call(call) => return self.call(call.kind, call.method, state, &locals.all(&call.arguments)),
            Op::Concat(parts) => {
                let texts: Vec<Value> = parts.iter().map(|(part, ty)| self.text_of(heap, &get(part), *ty)).collect();
                let text = self.strings().concatenate(&texts);
                self.new_string(heap, &text)
            }
            Op::Monitor { .. } => Value::default(),
            Op::Dynamic { bootstrap, .. } => {
                return self.give_up(&state, format!("a call linked by {bootstrap} is not modelled"));
            }
            Op::OpaqueConst => return self.give_up(&state, "method handles are not modelled".to_owned()),
        };
        if let Op::GetField(_, field) | Op::GetStatic(field) = inst.op {
            self.universe.doubt_held(&mut self.cx, state.path.lit(), (body, inst.result), field, &value);
        }
        if let Op::GetField(object, field) = &inst.op {
            self.doubt_exception_field(&state, &get(object), *field);
        }
        // A read has no cases only on a path that no input takes.
        if inst.result.is_some() && value.0.is_empty() { Exits::default() } else { Exits::returning(state, value) }
    }

    pub(super) fn checked(&mut self, state: State, holds: Lit, exception: Name, value: Value) -> Exits {
        self.throwing(|this, thrown| Some(Exits::returning(this.require(state, holds, exception, thrown)?, value)))
    }

    fn check(&mut self, state: &State, check: Check, locals: &Locals) -> Lit {
        match check {
            Check::NonNull(value) => !locals.get(value).guard_of(Atom::Null),
            Check::InBounds { array, index } => self.in_bounds(&state.heap, &locals.get(array), &locals.get(index)),
            Check::NonZero(value) => self.cx.is_true(&locals.get(value)),
            Check::NonNegative(value) => !self.cx.less(&locals.get(value), &Value::integer(0)),
            Check::Storable { array, value } => {
                self.is_storable(state.path.lit(), &locals.get(array), &locals.get(value))
            }
        }
    }

    pub fn constant(&mut self, constant: Const) -> Value {
        match constant {
            Const::String(text) => self.literal(text).into(),
            Const::Class(ty) => self.universe.class_object(ty).into(),
            _ => Atom::of_constant(constant).map(Value::from).unwrap_or_default(),
        }
    }

    fn convert(&mut self, value: &Value, from: Type, to: Type) -> Value {
        let value = self.cx.convert(num_of(from), num_of(to), value);
        match Narrow::of(to) {
            Some(narrow) => self.cx.narrow(narrow, &value),
            None if to == Type::Boolean => self.cx.arithmetic(BinaryOp::And, Num::Int, &value, &Value::integer(1)),
            None => value,
        }
    }
}
