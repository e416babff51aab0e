//! The instructions that neither branch nor call.

use std::rc::Rc;

use heapspec_classes::{Name, Type};
use heapspec_ir::{BinaryOp, Check, Comparison, Const, Inst, Op, Raised, Value};
use smallvec::smallvec;

use super::{End, Interpreter, Step, Stop};
use crate::heap::{Identity, Interned, Object, Source};
use crate::history::{Origin, OriginKind};
use crate::terms::{Condition, Definition};
use crate::value::{Id, Slot, Val};

/// The most inner arrays that one instruction makes one by one.
const MOST_ROWS: i32 = 32;

impl<'p> Interpreter<'_, 'p> {
    pub(super) fn evaluate(&mut self, inst: &'p Inst) -> Step<Option<Slot>> {
        let body = self.frame().code.body;
        let ty = || inst.result.map_or(Type::Int, |result| body.ty(result));
        if self.is_confirming()
            && let Some(class) = inst.op.initialises()
        {
            self.may_initialise(class);
        }
        Ok(Some(match &inst.op {
            Op::Const(Const::Null) => self.null_literal(),
            Op::Const(constant) => self.constant(*constant).into(),
            Op::Binary(op, left, right) => {
                let (left, right) = (self.get(*left), self.get(*right));
                let val = self.terms.binary(*op, left.val, right.val, ty().computational());
                Slot { val, origin: self.history.combine(left.origin, right.origin) }
            }
            Op::Negate(operand) => {
                let Slot { val, origin } = self.get(*operand);
                let negated = val.constant().and_then(Const::negated).and_then(Val::of);
                let subtracted = || self.terms.binary(BinaryOp::Sub, Val::default_of(ty()), val, ty().computational());
                Slot { val: negated.unwrap_or_else(subtracted), origin }
            }
            Op::Convert(operand) => {
                let Slot { val, origin } = self.get(*operand);
                let val = match val.constant().and_then(|number| Val::of(number.converted(ty())?)) {
                    Some(converted) => converted,
                    None if matches!(ty(), Type::Float | Type::Double) => self.terms.unknown(ty()),
                    None => self.terms.define(Definition::Convert(val), ty()),
                };
                Slot { val, origin }
            }
            Op::Compare { left, right, unordered } => {
                let is_long = body.ty(*left) == Type::Long;
                let (left, right) = (self.get(*left), self.get(*right));
                let val =
                    match left.val.constant().zip(right.val.constant()).and_then(|(a, b)| a.compared(b, *unordered)) {
                        Some(Const::Int(order)) => Val::Int(order),
                        _ if is_long => self.terms.define(Definition::Compare(left.val, right.val), Type::Int),
                        _ => self.terms.unknown(Type::Int),
                    };
                Slot { val, origin: self.history.combine(left.origin, right.origin) }
            }
            Op::New(class)
                if self.program.class(*class).is_some_and(|own| own.is_lambda() && own.fields.is_empty()) =>
            {
                self.intern(Interned::Lambda(*class)).into()
            }
            Op::New(class) => Val::Ref(self.allocate(*class)).into(),
            Op::NewArray { class, lengths } => {
                let lengths: Vec<Val> = lengths.iter().map(|&length| self.get(length).val).collect();
                Val::Ref(self.allocate_array(*class, &lengths)).into()
            }
            Op::GetField(object, field) => {
                let read = self.read_field(self.object(*object)?, *field);
                read.inheriting(self.get(*object))
            }
            Op::PutField(object, field, value) => {
                self.store(self.object(*object)?, *field, *value);
                return Ok(None);
            }
            Op::GetStatic(field) => self.read_static(*field)?,
            Op::PutStatic(field, value) => {
                self.write_static(*field, self.get(*value).val);
                return Ok(None);
            }
            Op::ArrayLength(array) => Slot { val: self.length(self.object(*array)?), ..self.get(*array) },
            Op::ArrayLoad { array, index, kind } => {
                let index = self.get(*index);
                let read = self.read_element(self.object(*array)?, index.val, kind.element());
                read.inheriting(index)
            }
            Op::ArrayStore { array, index, value, kind } => {
                let value = self.get(*value).val;
                let narrowed = value.constant().and_then(|number| Val::of(number.converted(kind.element())?));
                let is_narrow = kind.element().is_int_like() && kind.element() != Type::Boolean;
                let value = narrowed.filter(|_| is_narrow).unwrap_or(value);
                self.write_element(self.object(*array)?, self.get(*index).val, value);
                return Ok(None);
            }
            Op::InstanceOf(value, class) => {
                Slot { val: self.instance_of(self.get(*value).val, *class), ..self.get(*value) }
            }
            Op::Cast(value, class) => self.cast(self.get(*value), *class)?,
            Op::Check(check) => return self.check(*check).map(|()| None),
            Op::Call(call) => return self.call(call, inst.result.map(|_| ty())),
            Op::Concat(parts) => self.concatenate(parts).into(),
            Op::Monitor { .. } => return Ok(None),
            Op::Dynamic { arguments, .. } => {
                let arguments: Vec<Slot> = arguments.iter().map(|&argument| self.get(argument)).collect();
                self.path.trusts_missing_code = true;
                return Ok(self.run_unseen(&arguments, inst.result.map(|_| ty())));
            }
            Op::OpaqueConst => self.unknown_present(ty()).into(),
        }))
    }

    fn object(&self, value: Value) -> Step<Id> {
        self.get(value).val.id().ok_or(Stop::End(End::Dropped))
    }

    fn null_literal(&mut self) -> Slot {
        let origin = Origin::new(OriginKind::NullLiteral(None), self.site(None), self.path.clock);
        Slot {
            val: Val::Null,
            origin: self.history.origins.add(Origin { is_conditional: self.frame().is_guessing, ..origin }),
        }
    }

    pub(super) fn constant(&mut self, constant: Const) -> Val {
        match constant {
            Const::String(text) => self.intern(Interned::String(text)),
            Const::Class(class) => self.intern(Interned::Class(class)),
            _ => Val::of(constant).unwrap_or(Val::Null),
        }
    }

    pub(super) fn allocate(&mut self, class: Name) -> Id {
        let site = self.frame().site;
        self.path.heap.add(Object { site, ..Object::new(class, Source::New, self.path.clock) })
    }

    pub(super) fn allocate_array(&mut self, class: Name, lengths: &[Val]) -> Id {
        let array = self.allocate(class);
        self.path.heap[array].length = lengths.first().copied();
        match (lengths, (lengths.len() > 1).then(|| Type::Ref(class).element()?.class()).flatten()) {
            (&[Val::Int(rows @ ..=MOST_ROWS), _], Some(row_class)) => {
                for row in 0..rows {
                    let inner = self.allocate_array(row_class, &lengths[1..]);
                    self.write_element(array, Val::Int(row), Val::Ref(inner));
                }
            }
            (_, Some(_)) => self.path.heap[array].havocked = self.path.clock,
            _ => {}
        }
        self.path.heap[array].built = true;
        array
    }

    /// Whether a reference that is not null is an instance of `class`.
    fn is_instance(&mut self, id: Id, class: Name) -> Option<bool> {
        let object = &self.path.heap[id];
        let known = self.program.is_subtype(object.guess.unwrap_or(object.class), class)?;
        (known || object.exact || object.guess.is_some()).then_some(known)
    }

    pub(super) fn instance_of(&mut self, val: Val, class: Name) -> Val {
        let Val::Ref(id) = val else { return Val::Int(0) };
        match self.is_instance(id, class) {
            Some(false) => Val::Int(0),
            Some(true) if self.path.heap[id].identity != Identity::MaybeNull => Val::Int(1),
            _ => self.terms.define(Definition::Answer(class, smallvec![val]), Type::Boolean),
        }
    }

    fn cast(&mut self, slot: Slot, class: Name) -> Step<Slot> {
        let Val::Ref(id) = slot.val else { return Ok(slot) };
        let object = &self.path.heap[id];
        let is_settled = object.exact && object.identity != Identity::MaybeNull;
        match self.is_instance(id, class) {
            Some(true) => {}
            Some(false) if is_settled => return Err(self.raise(Raised::ClassCast.class(), None)),
            _ => {
                self.may_throw();
                if !is_settled {
                    let exact = self.is_final(class);
                    let object = &mut self.path.heap[id];
                    (object.class, object.exact, object.guess) = (class, exact, None);
                }
            }
        }
        Ok(slot)
    }

    fn check(&mut self, check: Check) -> Step {
        let zero = Val::Int(0);
        let conditions: &[(Val, Comparison, Val)] = match check {
            Check::NonNull(value) => return self.dereference(value),
            Check::InBounds { array, index } => {
                let (index, length) = (self.get(index).val, self.length(self.object(array)?));
                if let (Val::Int(index), Val::Int(length)) = (index, length)
                    && (0..length).contains(&index)
                {
                    return Ok(());
                }
                &[(index, Comparison::Ge, zero), (index, Comparison::Lt, length)]
            }
            Check::NonZero(value) => &[(self.get(value).val, Comparison::Ne, zero)],
            Check::NonNegative(value) => &[(self.get(value).val, Comparison::Ge, zero)],
            Check::Storable { array, value } => {
                let array = &self.path.heap[self.object(array)?];
                let (Val::Ref(stored), true) = (self.get(value).val, array.class != Type::object().array_class())
                else {
                    return Ok(());
                };
                let element = Type::Ref(array.class).element().and_then(Type::class).filter(|_| array.exact);
                let is_refused = element.is_some_and(|element| self.instance_of(Val::Ref(stored), element) == zero);
                return if is_refused { Err(self.raise(check.exception(), None)) } else { Ok(()) };
            }
        };
        for &(left, comparison, right) in conditions {
            match self.decide(Condition { left, comparison, right }) {
                Some(true) => {}
                Some(false) => {
                    let Check::InBounds { array, index } = check else {
                        return Err(self.raise(check.exception(), None));
                    };
                    let origin = self.history.combine(self.get(array).origin, self.get(index).origin);
                    return Err(self.overrun(
                        check.exception(),
                        origin.filter(|_| left.constant().and(right.constant()).is_some()),
                    ));
                }
                None => self.may_throw(),
            }
        }
        Ok(())
    }

    fn dereference(&mut self, value: Value) -> Step {
        let slot = self.get(value);
        match slot.val {
            Val::Ref(id) if self.path.heap[id].identity == Identity::MaybeNull => {
                self.may_throw();
                self.path.heap[id].identity = Identity::Itself;
                Ok(())
            }
            Val::Ref(_) => Ok(()),
            _ => Err(self.raise(Raised::NullPointer.class(), Some((value, slot)))),
        }
    }

    fn concatenate(&mut self, parts: &[(Value, Type)]) -> Val {
        let text =
            parts.iter().try_fold(Rc::from([]), |text, &(part, ty)| self.appended(&text, self.get(part).val, ty));
        parts.iter().for_each(|&(part, _)| self.show(self.get(part).val));
        self.new_string(text)
    }
}
