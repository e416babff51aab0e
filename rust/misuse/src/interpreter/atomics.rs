//! `Unsafe` and `VarHandle`, through which the JDK's atomics, locks and concurrent collections reach their fields.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::BinaryOp;
use heapspec_jdk::{Access, Intrinsic, Trait};

use super::Interpreter;
use super::natives::{Modelled, gives};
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

impl Interpreter<'_, '_> {
    /// What later aims an access at a field or an element.
    pub(super) fn aim(&mut self, intrinsic: Intrinsic, arguments: &[Slot], result: Option<Type>) -> Modelled {
        let name_at = |position: usize| Some(Name::from_utf16(&self.text_of(arguments.get(position)?.val)?));
        let holds_references = || self.class_of(arguments[1].val).filter(|class| class.starts_with("[L"));
        let number = |value: i64| if result == Some(Type::Long) { Val::Long(value) } else { Val::Int(value as i32) };
        match intrinsic {
            Intrinsic::FieldOffset => gives(Val::Long(offset_of(name_at(2)?))),
            Intrinsic::FieldHandle => gives(self.intern(Interned::Handle(result?.class()?, name_at(2)?))),
            Intrinsic::ArrayBase => holds_references().and_then(|_| gives(number(ARRAY_BASE))),
            _ => holds_references().and_then(|_| gives(number(REFERENCE_SIZE))),
        }
    }

    pub(super) fn access_through(
        &mut self,
        method: MethodRef,
        access: Access,
        arguments: &[Slot],
        result: Option<Type>,
    ) -> Modelled {
        let known =
            self.place(method, arguments).and_then(|(place, operands)| self.access(access, place, operands, result));
        known.or_else(|| Trait::Handle.of(method.owner).then(|| Ok(self.run_unseen(arguments, result))))
    }

    fn place<'a>(&self, method: MethodRef, arguments: &'a [Slot]) -> Option<(Place, &'a [Slot])> {
        let id = arguments.get(1)?.val.id()?;
        let object = &self.path.heap[id];
        let (offset, operands) = match self.path.heap[arguments[0].val.id()?].interned {
            Some(Interned::Handle(_, field)) => (offset_of(field), &arguments[2..]),
            _ if !Trait::Handle.of(method.owner) => (arguments.get(2)?.val.integer()?, &arguments[3..]),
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

    fn access(&mut self, access: Access, place: Place, operands: &[Slot], result: Option<Type>) -> Modelled {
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
        let (new, answer) = match (access, operands) {
            (Access::CompareAndSet | Access::CompareAndExchange, [expected, new]) => {
                let matches = self.holds_expected(old.val, expected.val)?;
                let is_exchange = access == Access::CompareAndExchange;
                (
                    matches.then_some(new.val),
                    if is_exchange { old } else { Slot { val: Val::Int(matches.into()), ..old } },
                )
            }
            (Access::Set, [new]) => (Some(new.val), old),
            (Access::Add, [step]) if matches!(ty, Type::Int | Type::Long) => {
                (Some(self.terms.binary(BinaryOp::Add, old.val, step.val, ty)), old)
            }
            (Access::Get, []) if result?.is_ref() == ty.is_ref() => (None, old),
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
