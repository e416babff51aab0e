//! What each instruction does to a state.

use heapspec_classes::{FieldRef, Name, Type};
use heapspec_ir::{ArrayKind, BinaryOp, Check, Inst, Op as Instruction, Raised, Value};
use heapspec_logic::{Location, Narrow, Num};

use super::state::State;
use super::{Analysis, Frame, GaveUp, Outcomes};
use crate::term::{Args, Op, Term};
use crate::{Cause, Reach, named};

fn num(ty: Type) -> Num {
    Num::of(ty).unwrap_or(Num::Int)
}

impl Analysis<'_> {
    /// The instruction's value, or `None` if it never completes. The states in which it throws go to `thrown`.
    pub(super) fn execute(
        &mut self,
        frame: &Frame<'_>,
        inst: &Inst,
        state: &mut State,
        thrown: &mut Vec<(State, Term)>,
    ) -> Result<Option<Term>, GaveUp> {
        let operands: Args = inst.op.operands().into_iter().map(|value| self.operand(frame, state, value)).collect();
        let ty = |value: Value| frame.body.ty(value);
        let result_type = inst.result.map_or(Type::Int, ty);
        let mut call = |analysis: &mut Self, state: &mut State, outcomes: Outcomes| {
            let (after, value) = analysis.gather(outcomes, thrown)?;
            *state = after;
            Some(value)
        };
        Ok(Some(match inst.op {
            Instruction::Call(ref site) => {
                let outcomes = self.call(std::mem::take(state), frame, site, &operands)?;
                return Ok(call(self, state, outcomes));
            }
            Instruction::Dynamic { bootstrap, linked, .. } => {
                let clobber = Some((Reach::Anything, Cause::Native.at(bootstrap)));
                let outcomes = self.named_call(std::mem::take(state), linked, &operands, clobber, true);
                return Ok(call(self, state, outcomes));
            }
            Instruction::Check(check) => {
                let fails = self.check_fails(check, &operands);
                return Ok(self.raise(state, fails, check.exception(), thrown).then_some(Term::UNIT));
            }
            Instruction::Cast(_, class) => {
                let fails = self.is_other_than(operands[0], class);
                return Ok(self.raise(state, fails, Raised::ClassCast.class(), thrown).then_some(operands[0]));
            }
            Instruction::Const(value) => self.terms.constant(value.into()),
            Instruction::Binary(op, ..) => self.terms.arith(op, num(result_type), operands[0], operands[1]),
            Instruction::Negate(_) => self.terms.negate(num(result_type), operands[0]),
            Instruction::Convert(from) => self.convert(operands[0], ty(from), result_type),
            Instruction::Compare { left, unordered, .. } => {
                self.terms.cmp(num(ty(left)), unordered, operands[0], operands[1])
            }
            Instruction::New(class) => match self.terms.program.class(class) {
                Some(lambda) if lambda.is_lambda() && lambda.fields.is_empty() => {
                    self.terms.call(0, named::shared_lambda(class), &[])
                }
                _ => self.terms.allocate(class, Term::UNIT),
            },
            Instruction::NewArray { class, .. } => self.new_array(state, class, &operands),
            Instruction::GetField(_, field) => self.get_field(state, field, operands[0]),
            Instruction::GetStatic(field) => self.load(state, Location::Static(field), Term::UNIT, Term::UNIT),
            Instruction::ArrayLoad { kind, .. } => self.load(state, Location::Elements(kind), operands[0], operands[1]),
            Instruction::ArrayLength(_) => self.terms.length(operands[0]),
            Instruction::InstanceOf(_, class) => {
                let is = self.terms.is(operands[0], class);
                self.terms.flag(is)
            }
            Instruction::Concat(_) => {
                let symbol = self.terms.symbol();
                self.terms.call(symbol, named::concatenation(), &operands)
            }
            Instruction::OpaqueConst => self.terms.unknown(self.reason(Cause::Hidden), Term::ANY),
            Instruction::PutField(_, field, _) => {
                self.store(state, Location::Field(field), operands[0], Term::UNIT, operands[1]);
                Term::UNIT
            }
            Instruction::PutStatic(field, _) => {
                self.store(state, Location::Static(field), Term::UNIT, Term::UNIT, operands[0]);
                Term::UNIT
            }
            Instruction::ArrayStore { kind, .. } => {
                self.store(state, Location::Elements(kind), operands[0], operands[1], operands[2]);
                Term::UNIT
            }
            Instruction::Monitor { .. } => Term::UNIT,
        }))
    }

    fn get_field(&mut self, state: &State, field: FieldRef, object: Term) -> Term {
        // A contract fills these fields in without saying how.
        if heapspec_jdk::is_undescribed(field) && (self.terms.newest(object) > 0 || field.owner == Name::throwable()) {
            return self.terms.unknown(self.reason(Cause::Hidden), Term::ANY);
        }
        self.load(state, Location::Field(field), object, Term::UNIT)
    }

    fn convert(&mut self, value: Term, from: Type, to: Type) -> Term {
        let value = if num(from) == num(to) { value } else { self.terms.convert(num(from), num(to), value) };
        match to {
            Type::Boolean => self.terms.arith(BinaryOp::And, Num::Int, value, Term::ONE),
            _ => Narrow::of(to).map_or(value, |to| self.terms.narrow(to, value)),
        }
    }

    fn new_array(&mut self, state: &mut State, class: Name, lengths: &[Term]) -> Term {
        let array = self.terms.allocate(class, lengths[0]);
        if let Some(row) = Type::Ref(class).element().and_then(Type::class).filter(|_| lengths.len() > 1) {
            let (rows, reason) = (self.terms.intern(Op::Fresh(row), &[]), self.reason(Cause::Allocations));
            self.update(state, Location::Elements(ArrayKind::Ref), |analysis, heap| {
                analysis.terms.havoc(reason, heap, array, rows)
            });
        }
        array
    }

    /// Whether the value is neither `null` nor an instance of the class.
    fn is_other_than(&mut self, value: Term, class: Name) -> Term {
        let (null, is) = (self.terms.is_null(value), self.terms.is(value, class));
        let fits = self.terms.or(null, is);
        self.terms.not(fits)
    }

    fn check_fails(&mut self, check: Check, operands: &[Term]) -> Term {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        match check {
            Check::NonNull(_) => self.terms.is_null(first),
            Check::NonZero(_) => self.terms.equal(first, Term::ZERO),
            Check::NonNegative(_) => self.terms.less(first, Term::ZERO),
            Check::InBounds { .. } => {
                let length = self.terms.length(first);
                let (negative, below) = (self.terms.less(last, Term::ZERO), self.terms.less(last, length));
                let beyond = self.terms.not(below);
                self.terms.or(negative, beyond)
            }
            Check::Storable { .. } => self.is_unstorable(first, last),
        }
    }

    /// The class that the array's elements must have, where its declared type or its allocation tells.
    pub(super) fn element_class(&self, array: Term) -> Option<Name> {
        let element = |class| Type::Ref(class).element()?.class();
        let is_final = |&class: &Name| {
            !class.is_array() && self.terms.program.class(class).is_some_and(|class| class.access.is_final())
        };
        self.terms
            .exact_class(array)
            .and_then(element)
            .or_else(|| self.terms.declared_class(array).and_then(element).filter(is_final))
    }

    fn is_unstorable(&mut self, array: Term, value: Term) -> Term {
        if let Some(class) = self.element_class(array) {
            return self.is_other_than(value, class);
        }
        let accepts = self.terms.call(0, named::array_accepts(), &[array, value]);
        self.terms.equal(accepts, Term::ZERO)
    }

    pub(super) fn new_exception(&mut self, class: Name) -> Term {
        let fresh = self.terms.intern(Op::Fresh(class), &[]);
        self.terms.unknown(self.reason(Cause::Exception), fresh)
    }

    /// Throws a new exception where `fails` holds, and says whether the state can go on.
    pub(super) fn raise(
        &mut self,
        state: &mut State,
        fails: Term,
        class: Name,
        thrown: &mut Vec<(State, Term)>,
    ) -> bool {
        if self.terms.decide(&state.path, fails) == Some(false) {
            return true;
        }
        let (failing, passing) = self.split(std::mem::take(state), fails);
        thrown.extend(failing.map(|failing| (failing, self.new_exception(class))));
        passing.map(|passing| *state = passing).is_some()
    }
}
