//! One instruction.

use super::control::Frame;
use super::trace::{Doubt, Place, Slot, Source};
use super::{Ending, Interpreter};
use crate::heap::{Kind, NULL, Object, Val};
use crate::predicate::Reading;
use heapspec_classes::{Name, Type};
use heapspec_ir::{BinaryOp, Body, Call, Check, Const, Inst, Op, Raised, Value};

/// A longer array is unknown.
const MAX_LENGTH: usize = 1 << 16;

impl Interpreter<'_> {
    pub(super) fn execute(&mut self, body: &Body, inst: &Inst, frame: &Frame) -> Ending {
        let val = |value: &Value| frame[*value].val;
        let number = |value: &Value| val(value).constant();
        let computed = |result: Option<Const>| Slot::from(result.map_or(Val::Unknown, Val::Const));
        if let Some(class) = inst.op.initialises() {
            self.initialise(class);
        }
        Ok(match &inst.op {
            Op::Const(Const::String(_)) if frame.doomed => Val::Unknown.into(),
            Op::Const(constant) => Slot { val: self.constant(*constant), source: Source::Literal },
            Op::Binary(op, left, right) => {
                let result = computed(number(left).zip(number(right)).and_then(|(a, b)| op.apply(a, b)));
                self.adjusted(result.val, frame[*left], *op, frame[*right]).unwrap_or(result)
            }
            Op::Negate(value) => computed(number(value).and_then(Const::negated)),
            Op::Convert(value) => computed(number(value).zip(inst.result).and_then(|(c, to)| c.converted(body.ty(to)))),
            Op::Compare { left, right, unordered } => {
                computed(number(left).zip(number(right)).and_then(|(a, b)| a.compared(b, *unordered)))
            }
            Op::New(class) => self.allocate(Object::new(*class, Kind::Plain)).into(),
            Op::NewArray { class, lengths } if lengths.len() == 1 => self.new_array(*class, val(&lengths[0])).into(),
            Op::GetField(object, field) => self.load(frame[*object], *field),
            Op::GetStatic(field) => Slot { val: self.static_field(*field), source: Source::Literal },
            Op::ArrayLength(array) => {
                let length = self.object(val(array)).map_or(Val::Unknown, |array| Val::int(array.length as i32));
                self.reread(frame[*array], Reading::Length, length)
            }
            Op::ArrayLoad { array, index, .. } => self.element(frame[*array], frame[*index]),
            Op::InstanceOf(value, class) => {
                computed(self.is_instance(val(value), *class).map(|is| Const::Int(is.into())))
            }
            Op::Cast(value, class) if val(value) != NULL && self.is_instance(val(value), *class) == Some(false) => {
                return Err(self.raise(Raised::ClassCast.class()));
            }
            Op::Cast(value, _) => frame[*value],
            Op::Call(call) if frame.doomed && builds_message(call) => Val::Unknown.into(),
            Op::Call(call) => {
                let arguments: Vec<Slot> = call.arguments.iter().map(|value| frame[*value]).collect();
                self.call(call.kind, call.method, &arguments)?
            }
            Op::Concat(_) => self.allocate(Object::new(Name::string(), Kind::Opaque)).into(),
            Op::NewArray { .. } | Op::OpaqueConst | Op::Monitor { .. } => Val::Unknown.into(),
            Op::PutField(object, field, value) => {
                self.store(val(object), *field, frame[*value], &frame.tests);
                Val::Unknown.into()
            }
            Op::PutStatic(field, value) => {
                self.set_static_field(*field, val(value));
                Val::Unknown.into()
            }
            Op::ArrayStore { array, index, value, .. } => {
                match (val(array).object().and_then(|id| self.for_writing(id, val(value))), val(index).index()) {
                    (Some((array, value)), Some(index)) => array.set_element(index, value),
                    (Some((array, _)), None) => array.havoc_elements(),
                    (None, _) => {}
                }
                Val::Unknown.into()
            }
            Op::Check(check) => {
                match self.passes(*check, frame) {
                    Some(false) => return Err(self.raise(check.exception())),
                    None if !frame.doomed => self.doubt(Doubt::Abstracted),
                    Some(true) | None => {}
                }
                Val::Unknown.into()
            }
            Op::Dynamic { .. } => {
                self.doubt(Doubt::Unsafe);
                Val::Unknown.into()
            }
        })
    }

    fn passes(&self, check: Check, frame: &Frame) -> Option<bool> {
        match check {
            Check::NonNull(value) => (frame[value].val != Val::Unknown).then_some(frame[value].val != NULL),
            Check::InBounds { array, index } => {
                Some((0..self.object(frame[array].val)?.length as i64).contains(&frame[index].val.number()?))
            }
            Check::NonZero(value) => Some(frame[value].val.number()? != 0),
            Check::NonNegative(value) => Some(frame[value].val.number()? >= 0),
            Check::Storable { value, .. } if frame[value].val == NULL => Some(true),
            Check::Storable { array, value } => {
                let element = Type::Ref(self.object(frame[array].val)?.class).element()?.class()?;
                if element == Name::object() { Some(true) } else { self.is_instance(frame[value].val, element) }
            }
        }
    }

    fn is_instance(&self, val: Val, class: Name) -> Option<bool> {
        if val == NULL { Some(false) } else { self.program.is_subtype(self.object(val)?.class, class) }
    }

    pub(super) fn new_array(&mut self, class: Name, length: Val) -> Val {
        let length = length.index().filter(|length| *length <= MAX_LENGTH);
        length.map_or(Val::Unknown, |length| self.allocate(Object::array(class, length)))
    }

    /// `val`, as another reading of the field that `slot` came from.
    fn reread(&mut self, slot: Slot, reading: Reading, val: Val) -> Slot {
        self.trace.field_of(slot).map_or(val.into(), |place| self.trace.read(Place { reading, ..place }, val))
    }

    fn element(&mut self, array: Slot, index: Slot) -> Slot {
        let val = self.object(array.val).zip(index.val.index()).map_or(Val::Unknown, |(array, at)| array.element(at));
        match (self.trace.field_of(array), self.trace.field_of(index), index.source) {
            (Some(array), Some(index), _) if array.object == index.object => {
                self.trace.read(Place { reading: Reading::Element(index.field), ..array }, val)
            }
            // The table of a `switch` on an enum.
            (_, _, source @ Source::Constant(_)) => Slot { val, source },
            _ => val.into(),
        }
    }

    /// A field with a constant added, or with some of its bits picked, is still a reading of that field.
    fn adjusted(&mut self, val: Val, left: Slot, op: BinaryOp, right: Slot) -> Option<Slot> {
        let (Source::Place(place, offset), Source::Literal, Val::Const(Const::Int(by))) =
            (left.source, right.source, right.val)
        else {
            return None;
        };
        match op {
            BinaryOp::Add => Some(Slot { val, source: Source::Place(place, offset.wrapping_add(by)) }),
            BinaryOp::Sub => Some(Slot { val, source: Source::Place(place, offset.wrapping_sub(by)) }),
            BinaryOp::And => Some(self.reread(left, Reading::Bits(by), val)),
            _ => None,
        }
    }
}

fn builds_message(call: &Call) -> bool {
    call.method.signature().result == Some(Type::string()) || heapspec_jdk::Trait::Builder.of(call.method.owner)
}
