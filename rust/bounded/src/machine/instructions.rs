//! What each instruction does.

use heapspec_circuit::Lit;
use heapspec_classes::{Type, name};
use heapspec_ir::{BinaryOp, Body, Check, Const, Inst, Op};
use heapspec_logic::{self as logic, Narrow, Num};

use super::frame::Locals;
use super::{Exits, Machine, STATICS, State};
use crate::symbolic::{Atom, Key, Value};

pub fn num_of(ty: Type) -> Num {
    match ty {
        Type::Long => Num::Long,
        Type::Float => Num::Float,
        Type::Double => Num::Double,
        _ => Num::Int,
    }
}

impl Machine<'_> {
    pub(super) fn execute(&mut self, body: &Body, inst: &Inst, locals: &Locals, state: State) -> Exits {
        let mut thrown = Vec::new();
        let initialised = self.initialise_on_use(state, &inst.op, &mut thrown);
        let exits = initialised.map(|state| self.perform_op(body, inst, locals, state)).unwrap_or_default();
        if thrown.is_empty() { exits } else { self.also_throwing(exits, thrown) }
    }

    fn perform_op(&mut self, body: &Body, inst: &Inst, locals: &Locals, mut state: State) -> Exits {
        let ty = inst.result.map_or(Type::Int, |result| body.ty(result));
        let get = |variable: &heapspec_ir::Value| locals.get(*variable);
        let heap = &mut state.heap;
        let value = match &inst.op {
            Op::Const(constant) => self.constant(*constant),
            Op::Binary(op, a, b) => self.algebra.arithmetic(*op, num_of(ty), &get(a), &get(b)),
            Op::Negate(a) => self.algebra.negate(num_of(ty), &get(a)),
            Op::Convert(a) => self.convert(&get(a), body.ty(*a), ty),
            Op::Compare { left, right, unordered } => {
                self.algebra.sign_of_order(num_of(body.ty(*left)), *unordered, &get(left), &get(right))
            }
            Op::New(class)
                if self.program.try_class(*class).is_some_and(|it| it.is_lambda() && it.fields.is_empty()) =>
            {
                self.intern(*class, *class).into()
            }
            Op::New(class) => self.allocate(heap, *class).into(),
            Op::NewArray { class, lengths } => {
                let made = self.new_nested_array(state, *class, &locals.all(lengths));
                return made.map_or_else(Exits::default, |(state, array)| Exits::returning(state, array));
            }
            Op::GetField(object, field) => {
                let value = self.load(heap, &get(object), Key::Field(*field));
                self.doubt_held(state.path.lit(), (body, inst.result), *field, &value);
                value
            }
            Op::PutField(object, field, value) => {
                self.doubt_rehashed(&state, &get(object), *field, &get(value));
                self.store(&mut state.heap, &get(object), Key::Field(*field), &get(value));
                Value::default()
            }
            Op::GetStatic(field) => {
                let value = self.get(heap, STATICS, Key::Field(*field));
                self.doubt_held(state.path.lit(), (body, inst.result), *field, &value);
                value
            }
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
                let fits = self.algebra.test(&value, |_, atom| Lit::constant(narrowed.guard_of(atom) != Lit::FALSE));
                return self.checked(state, fits, name!("java/lang/ClassCastException"), narrowed);
            }
            Op::Check(check) => {
                let holds = self.check(&state, *check, locals);
                return self.checked(state, holds, check.exception(), Value::default());
            }
            Op::Call(call) if call.method.is_class_initialiser() => Value::default(),
            Op::Call(call) => return self.call(call.kind, call.method, state, &locals.all(&call.arguments)),
            Op::Concat(parts) => {
                let texts: Vec<Value> = parts.iter().map(|(part, ty)| self.text_of(heap, &get(part), *ty)).collect();
                let text = self.concatenate(&texts);
                self.new_string(heap, &text)
            }
            Op::Monitor { .. } => Value::default(),
            Op::Dynamic { bootstrap, .. } => {
                return self.give_up(&state, format!("a call linked by {bootstrap} is not modelled"));
            }
            Op::OpaqueConst => return self.give_up(&state, "method handles are not modelled".to_owned()),
        };
        // A read has no cases only on a path that no input takes.
        if inst.result.is_some() && value.0.is_empty() { Exits::default() } else { Exits::returning(state, value) }
    }

    pub(super) fn checked(
        &mut self,
        state: State,
        holds: Lit,
        exception: heapspec_classes::Name,
        value: Value,
    ) -> Exits {
        let mut thrown = Vec::new();
        let passed = self.require(state, holds, exception, &mut thrown);
        Exits { returned: passed.map(|state| super::Flow { state, value }), threw: thrown.pop() }
    }

    fn check(&mut self, state: &State, check: Check, locals: &Locals) -> Lit {
        match check {
            Check::NonNull(value) => !locals.get(value).guard_of(Atom::Null),
            Check::InBounds { array, index } => self.in_bounds(&state.heap, &locals.get(array), &locals.get(index)),
            Check::NonZero(value) => self.algebra.is_true(&locals.get(value)),
            Check::NonNegative(value) => !self.algebra.less(&locals.get(value), &Value::integer(0)),
            Check::Storable { array, value } => {
                self.is_storable(state.path.lit(), &locals.get(array), &locals.get(value))
            }
        }
    }

    pub(super) fn constant(&mut self, constant: Const) -> Value {
        self.formula_constant(match constant {
            Const::Null => logic::Const::Null,
            Const::Int(value) => logic::Const::Integer(value.into()),
            Const::Long(value) => logic::Const::Integer(value),
            Const::Float(bits) => logic::Const::float(f32::from_bits(bits)),
            Const::Double(bits) => logic::Const::double(f64::from_bits(bits)),
            Const::String(text) => logic::Const::String(text),
            Const::Class(class) => logic::Const::Class(Type::Ref(class)),
        })
    }

    pub fn formula_constant(&mut self, constant: logic::Const) -> Value {
        match constant {
            logic::Const::String(text) => self.literal(text).into(),
            logic::Const::Class(ty) => self.class_object(ty).into(),
            _ => Atom::of_constant(constant).map(Value::from).unwrap_or_default(),
        }
    }

    fn convert(&mut self, value: &Value, from: Type, to: Type) -> Value {
        let value = self.algebra.convert(num_of(from), num_of(to), value);
        match to {
            Type::Byte => self.algebra.narrow(Narrow::Byte, &value),
            Type::Char => self.algebra.narrow(Narrow::Char, &value),
            Type::Short => self.algebra.narrow(Narrow::Short, &value),
            Type::Boolean => self.algebra.arithmetic(BinaryOp::And, Num::Int, &value, &Value::integer(1)),
            _ => value,
        }
    }
}
