//! What each bytecode instruction becomes.

use heapspec_classes::Instruction::{self, *};
use heapspec_classes::{Name, Type};

use super::{Lifter, Place, flow};
use crate::builder::Fact;
use crate::{ArrayKind, BinaryOp, CallKind, Comparison, Const, LiftError, Op, Terminator, Value};

/// The element types of `newarray`, from its operand 4 on.
const NEW_ARRAY_TYPES: [Type; 8] =
    [Type::Boolean, Type::Char, Type::Float, Type::Double, Type::Byte, Type::Short, Type::Int, Type::Long];

type Done = Result<(), LiftError>;

impl Lifter<'_, '_> {
    pub(super) fn translate(&mut self, instruction: &Instruction) -> Done {
        let pool = &self.class.pool;
        match *instruction {
            Nop => Ok(()),
            Ldc(index) => self.load_constant(index.into()),
            LdcW(index) | Ldc2W(index) => self.load_constant(index),
            Iinc { index, value } => self.increment(index.into(), value.into()),
            IincWide { index, value } => self.increment(index, value.into()),

            Pop => self.discard(1),
            Pop2 => self.discard(2),
            Dup => self.duplicate(1, 0),
            Dupx1 => self.duplicate(1, 1),
            Dupx2 => self.duplicate(1, 2),
            Dup2 => self.duplicate(2, 0),
            Dup2x1 => self.duplicate(2, 1),
            Dup2x2 => self.duplicate(2, 2),
            Swap => self.duplicate(1, 1).and_then(|()| self.discard(1)),

            Ineg => self.unary(Op::Negate, Type::Int),
            Lneg => self.unary(Op::Negate, Type::Long),
            Fneg => self.unary(Op::Negate, Type::Float),
            Dneg => self.unary(Op::Negate, Type::Double),
            I2b => self.unary(Op::Convert, Type::Byte),
            I2c => self.unary(Op::Convert, Type::Char),
            I2s => self.unary(Op::Convert, Type::Short),
            L2i | F2i | D2i => self.unary(Op::Convert, Type::Int),
            I2l | F2l | D2l => self.unary(Op::Convert, Type::Long),
            I2f | L2f | D2f => self.unary(Op::Convert, Type::Float),
            I2d | L2d | F2d => self.unary(Op::Convert, Type::Double),
            Lcmp => self.compare(0),
            Fcmpl | Dcmpl => self.compare(-1),
            Fcmpg | Dcmpg => self.compare(1),

            New(index) => self.produce(|lifter| {
                pool.class(index).map(|class| lifter.out.compute(Op::New(class), Type::Ref(class))).map_err(Into::into)
            }),
            Newarray(code) => {
                let element = NEW_ARRAY_TYPES.get(usize::from(code).wrapping_sub(4));
                self.new_array(
                    element.ok_or_else(|| LiftError::invalid("an array has no element type"))?.array_class(),
                    1,
                )
            }
            Anewarray(index) => self.new_array(Type::Ref(pool.class(index)?).array_class(), 1),
            Multianewarray { index, dimensions } => self.new_array(pool.class(index)?, dimensions.into()),
            Arraylength => self.produce(|lifter| {
                let array = lifter.pop()?;
                lifter.out.require_non_null(array);
                Ok(lifter.out.compute(Op::ArrayLength(array), Type::Int))
            }),
            Instanceof(index) => {
                pool.class(index).map(|class| self.unary(|value| Op::InstanceOf(value, class), Type::Boolean))?
            }
            Checkcast(index) => self.produce(|lifter| {
                let value = lifter.pop()?;
                Ok(lifter.out.cast(value, pool.class(index)?))
            }),
            Getfield(index) => self.produce(|lifter| {
                let object = lifter.pop()?;
                Ok(lifter.out.get_field(object, pool.field(index)?))
            }),
            Getstatic(index) => self.produce(|lifter| Ok(lifter.out.get_static(pool.field(index)?))),
            Putfield(index) => self.put_field(index, false),
            Putstatic(index) => self.put_field(index, true),
            Monitorenter => self.monitor(true),
            Monitorexit => self.monitor(false),

            Invokestatic(index) => self.invoke(CallKind::Static, index),
            Invokespecial(index) => self.invoke(CallKind::Direct, index),
            Invokevirtual(index) | Invokeinterface { index, .. } => self.invoke(CallKind::Virtual, index),
            Invokedynamic(index) => self.invoke_dynamic(index),

            Goto(distance) => self.jump(self.destination(distance.into())?),
            GotoW(distance) => self.jump(self.destination(distance)?),
            Jsr(distance) => self.call_subroutine(distance.into()),
            JsrW(distance) => self.call_subroutine(distance),
            Ret(slot) => self.return_from_subroutine(slot.into()),
            RetWide(slot) => self.return_from_subroutine(slot),
            Lookupswitch { default, ref pairs } => self.switch(pairs.iter().copied(), default),
            Tableswitch { default, low, high, ref offsets } => {
                self.switch((low..=high).zip(offsets.iter().copied()), default)
            }
            Athrow => self.pop().and_then(|exception| self.throw(exception)),
            Return => self.leave(None),
            Areturn | Ireturn | Lreturn | Freturn | Dreturn => self.pop().and_then(|result| self.leave(Some(result))),

            _ => self.translate_by_table(instruction),
        }
    }

    /// The families of instructions that differ only in a constant, slot, type or operator.
    fn translate_by_table(&mut self, instruction: &Instruction) -> Done {
        if let Some(slot) = flow::loaded_slot(instruction) {
            self.load(slot)
        } else if let Some(slot) = flow::assigned_slot(instruction) {
            self.store(slot)
        } else if let Some(constant) = pushed_constant(instruction) {
            self.produce(|lifter| Ok(lifter.out.constant(constant)))
        } else if let Some((comparison, against, distance)) = condition(instruction) {
            self.branch(comparison, against, distance)
        } else if let Some(op) = operator(instruction) {
            let (left, right) = self.pop_pair()?;
            self.produce(|lifter| Ok(lifter.out.binary(op, left, right, lifter.out.ty(left).computational())))
        } else if let Some(kind) = loaded_array(instruction) {
            let (array, index) = self.pop_pair()?;
            self.produce(|lifter| Ok(lifter.out.array_load(array, index, kind)))
        } else if let Some(kind) = stored_array(instruction) {
            let (value, (array, index)) = (self.pop()?, self.pop_pair()?);
            self.out.array_store(array, index, value, kind);
            Ok(())
        } else {
            Err(LiftError::invalid(format!("{instruction:?} is not understood")))
        }
    }

    /// Pushes what `make` gives.
    pub(super) fn produce(&mut self, make: impl FnOnce(&mut Self) -> Result<Value, LiftError>) -> Done {
        make(self).map(|value| self.push(value))
    }

    fn unary(&mut self, op: impl FnOnce(Value) -> Op, ty: Type) -> Done {
        self.produce(|lifter| lifter.pop().map(|operand| lifter.out.compute(op(operand), ty)))
    }

    fn compare(&mut self, unordered: i8) -> Done {
        let (left, right) = self.pop_pair()?;
        self.produce(|lifter| Ok(lifter.out.compute(Op::Compare { left, right, unordered }, Type::Int)))
    }

    fn increment(&mut self, slot: u16, step: i32) -> Done {
        self.load(slot)?;
        let (before, step) = (self.pop()?, self.out.int(step));
        self.produce(|lifter| Ok(lifter.out.binary(BinaryOp::Add, before, step, Type::Int)))?;
        self.store(slot)
    }

    fn new_array(&mut self, class: Name, dimensions: usize) -> Done {
        let lengths = self.pop_many(dimensions)?;
        self.produce(|lifter| Ok(lifter.out.new_array(class, lengths)))
    }

    fn put_field(&mut self, index: u16, is_static: bool) -> Done {
        let field = self.out.resolved(self.class.pool.field(index)?);
        let value = self.pop()?;
        let value = self.out.narrowed(value, field.ty);
        if is_static {
            self.out.effect(Op::PutStatic(field, value));
        } else {
            let object = self.pop()?;
            self.out.require_non_null(object);
            self.out.effect(Op::PutField(object, field, value));
        }
        Ok(())
    }

    /// Compilers release only a lock that they took, so releasing has no check.
    fn monitor(&mut self, enter: bool) -> Done {
        let object = self.pop()?;
        if enter {
            self.out.require_non_null(object);
        }
        self.out.effect(Op::Monitor { object, enter });
        Ok(())
    }

    fn branch(&mut self, comparison: Comparison, against: Option<Const>, distance: i16) -> Done {
        let top = self.pop()?;
        let (left, right) = match (against, self.out.fact(top)) {
            (None, _) => (self.pop()?, top),
            (Some(Const::Int(_)), Fact::LongComparison(left, right)) => (left, right),
            (Some(constant), _) => (top, self.out.constant(constant)),
        };
        let then = self.edge(Place::Code(self.destination(distance.into())?))?;
        let otherwise = self.edge(Place::Code(self.at + 1))?;
        self.out.terminate(Terminator::Branch { comparison, left, right, then, otherwise });
        Ok(())
    }

    fn switch(&mut self, cases: impl Iterator<Item = (i32, i32)>, default: i32) -> Done {
        let value = self.pop()?;
        let mut edge = |distance| self.edge(Place::Code(self.destination(distance)?));
        let cases =
            cases.filter(|&(_, distance)| distance != default).map(|(key, distance)| Ok((key, edge(distance)?)));
        let cases = cases.collect::<Result<_, LiftError>>()?;
        let default = edge(default)?;
        self.out.terminate(Terminator::Switch { value, cases, default });
        Ok(())
    }

    fn leave(&mut self, result: Option<Value>) -> Done {
        let result = result.map(|value| self.out.narrowed(value, self.method.signature.result.unwrap_or(Type::Int)));
        self.out.terminate(Terminator::Return(result));
        Ok(())
    }
}

fn pushed_constant(instruction: &Instruction) -> Option<Const> {
    Some(match *instruction {
        Aconstnull => Const::Null,
        Iconstm1 => Const::Int(-1),
        Iconst0 => Const::Int(0),
        Iconst1 => Const::Int(1),
        Iconst2 => Const::Int(2),
        Iconst3 => Const::Int(3),
        Iconst4 => Const::Int(4),
        Iconst5 => Const::Int(5),
        Bipush(number) => Const::Int(number.into()),
        Sipush(number) => Const::Int(number.into()),
        Lconst0 => Const::Long(0),
        Lconst1 => Const::Long(1),
        Fconst0 => Const::Float(0),
        Fconst1 => Const::Float(1f32.to_bits()),
        Fconst2 => Const::Float(2f32.to_bits()),
        Dconst0 => Const::Double(0),
        Dconst1 => Const::Double(1f64.to_bits()),
        _ => return None,
    })
}

/// The test, the constant that is its right operand if that is not on the stack, and the distance of the jump.
fn condition(instruction: &Instruction) -> Option<(Comparison, Option<Const>, i16)> {
    let zero = Some(Const::Int(0));
    Some(match *instruction {
        IfAcmpeq(to) | IfIcmpeq(to) => (Comparison::Eq, None, to),
        IfAcmpne(to) | IfIcmpne(to) => (Comparison::Ne, None, to),
        IfIcmplt(to) => (Comparison::Lt, None, to),
        IfIcmple(to) => (Comparison::Le, None, to),
        IfIcmpgt(to) => (Comparison::Gt, None, to),
        IfIcmpge(to) => (Comparison::Ge, None, to),
        Ifeq(to) => (Comparison::Eq, zero, to),
        Ifne(to) => (Comparison::Ne, zero, to),
        Iflt(to) => (Comparison::Lt, zero, to),
        Ifle(to) => (Comparison::Le, zero, to),
        Ifgt(to) => (Comparison::Gt, zero, to),
        Ifge(to) => (Comparison::Ge, zero, to),
        Ifnull(to) => (Comparison::Eq, Some(Const::Null), to),
        Ifnonnull(to) => (Comparison::Ne, Some(Const::Null), to),
        _ => return None,
    })
}

fn operator(instruction: &Instruction) -> Option<BinaryOp> {
    Some(match instruction {
        Iadd | Ladd | Fadd | Dadd => BinaryOp::Add,
        Isub | Lsub | Fsub | Dsub => BinaryOp::Sub,
        Imul | Lmul | Fmul | Dmul => BinaryOp::Mul,
        Idiv | Ldiv | Fdiv | Ddiv => BinaryOp::Div,
        Irem | Lrem | Frem | Drem => BinaryOp::Rem,
        Ishl | Lshl => BinaryOp::Shl,
        Ishr | Lshr => BinaryOp::Shr,
        Iushr | Lushr => BinaryOp::Ushr,
        Iand | Land => BinaryOp::And,
        Ior | Lor => BinaryOp::Or,
        Ixor | Lxor => BinaryOp::Xor,
        _ => return None,
    })
}

fn loaded_array(instruction: &Instruction) -> Option<ArrayKind> {
    Some(match instruction {
        Aaload => ArrayKind::Ref,
        Baload => ArrayKind::Byte,
        Caload => ArrayKind::Char,
        Saload => ArrayKind::Short,
        Iaload => ArrayKind::Int,
        Laload => ArrayKind::Long,
        Faload => ArrayKind::Float,
        Daload => ArrayKind::Double,
        _ => return None,
    })
}

fn stored_array(instruction: &Instruction) -> Option<ArrayKind> {
    loaded_array(&match instruction {
        Aastore => Aaload,
        Bastore => Baload,
        Castore => Caload,
        Sastore => Saload,
        Iastore => Iaload,
        Lastore => Laload,
        Fastore => Faload,
        Dastore => Daload,
        _ => return None,
    })
}
