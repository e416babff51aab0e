//! `Unsafe` and `VarHandle`, through which the JDK's atomics, locks and concurrent collections reach their fields.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::BinaryOp;

use super::Machine;
use super::natives::{Modelled, NOTHING, gives};
use crate::heap::Interned;
use crate::value::{Id, Slot, Val};

const ARRAY_BASE: i64 = 16;
const REFERENCE_SIZE: i64 = 4;

#[derive(Clone, Copy)]
enum Place {
    Field(Id, FieldRef),
    Element(Id, i32),
}

/// A made-up offset that is the same in every class initialiser, and lies beyond every array.
fn offset_of(field: Name) -> i64 {
    (1 << 40) + i64::from(field.stable_hash() as u32)
}

impl Machine<'_, '_> {
    pub(super) fn atomic(&mut self, method: MethodRef, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let name_at = |position: usize| Some(Name::from_utf16(&self.text_of(arguments.get(position)?.val)?));
        let holds_references = || self.class_of(arguments[1].val).filter(|class| class.starts_with("[L"));
        let number = |value: i64| if result == Some(Type::Long) { Val::Long(value) } else { Val::Int(value as i32) };
        match method.name.as_str() {
            "objectFieldOffset" => gives(Val::Long(offset_of(name_at(2)?))),
            "findVarHandle" => gives(self.intern(Interned::Handle(name_at(2)?))),
            "arrayBaseOffset" => holds_references().and_then(|_| gives(number(ARRAY_BASE))),
            "arrayIndexScale" => holds_references().and_then(|_| gives(number(REFERENCE_SIZE))),
            fence if fence.ends_with("Fence") => NOTHING,
            _ if method.owner.ends_with("Lookup") => Some(Ok(self.answer(method.name, &[], result))),
            operation => match self.place(method, arguments) {
                Some((place, operands)) => self.access(operation, place, operands, result),
                None => None,
            }
            .or_else(|| method.owner.ends_with("VarHandle").then(|| Ok(self.run_unseen(arguments, result)))),
        }
    }

    fn place<'a>(&self, method: MethodRef, arguments: &'a [Slot]) -> Option<(Place, &'a [Slot])> {
        let id = arguments.get(1)?.val.id()?;
        let object = &self.path.heap[id];
        let (offset, operands) = match self.path.heap[arguments[0].val.id()?].interned {
            Some(Interned::Handle(field)) => (offset_of(field), &arguments[2..]),
            _ if method.owner.ends_with("Unsafe") => (arguments.get(2)?.val.integer()?, &arguments[3..]),
            _ => return None,
        };
        if object.class.starts_with("[L") {
            return Some((Place::Element(id, ((offset - ARRAY_BASE) / REFERENCE_SIZE).try_into().ok()?), operands));
        }
        let mut fields = self.program.instance_fields(object.guess.unwrap_or(object.class));
        let field = fields.by_ref().find(|field| offset_of(field.id.name) == offset)?;
        // A subclass may have a field of the same name.
        fields.all(|other| other.id.name != field.id.name).then_some((Place::Field(id, field.id), operands))
    }

    fn access(&mut self, operation: &str, place: Place, operands: &[Slot], result: Option<Type>) -> Modelled {
        let ty = match place {
            Place::Field(_, field) => field.ty,
            Place::Element(..) => Type::object(),
        };
        // A handle boxes and unboxes as its caller asks.
        if operands.iter().any(|operand| matches!(operand.val, Val::Ref(_) | Val::Null) != ty.is_ref()) {
            return None;
        }
        let old = match place {
            Place::Field(id, field) => self.read_field(id, field),
            Place::Element(id, index) => self.read_element(id, Val::Int(index), ty),
        };
        let starts = |prefix: &str| operation.starts_with(prefix);
        let (new, answer) = match operands {
            [expected, new] if starts("compareAnd") || starts("weakCompareAnd") => {
                let matches = self.holds_expected(old.val, expected.val)?;
                let is_exchange = starts("compareAndExchange");
                (
                    matches.then_some(new.val),
                    if is_exchange { old } else { Slot { val: Val::Int(matches.into()), ..old } },
                )
            }
            [new] if starts("getAndSet") || starts("set") || starts("put") => (Some(new.val), old),
            [step] if starts("getAndAdd") && matches!(ty, Type::Int | Type::Long) => {
                (Some(self.terms.binary(BinaryOp::Add, old.val, step.val, ty)), old)
            }
            [] if starts("get") && result?.is_ref() == ty.is_ref() => (None, old),
            _ => return None,
        };
        match (new, place) {
            (Some(val), Place::Field(id, field)) => self.write_field(id, field, val),
            (Some(val), Place::Element(id, index)) => self.write_element(id, Val::Int(index), val),
            (None, _) => {}
        }
        Some(Ok(result.map(|_| answer)))
    }

    /// The search takes a swap that may succeed to do so.
    fn holds_expected(&mut self, current: Val, expected: Val) -> Option<bool> {
        let condition =
            crate::terms::Condition { left: current, comparison: heapspec_ir::Comparison::Eq, right: expected };
        let known = match current {
            Val::Ref(_) | Val::Null => self.are_same(current, expected),
            _ => self.decide(condition),
        };
        if known.is_none() && self.is_searching() {
            self.assume_something();
            return Some(true);
        }
        known
    }
}
