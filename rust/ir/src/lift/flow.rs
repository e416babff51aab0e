//! What one pass over the bytecode tells: where blocks start and which variables are assigned twice.

use heapspec_classes::Instruction::{self, *};
use heapspec_classes::{Code, Method};
use smallvec::{SmallVec, smallvec};

use crate::LiftError;

#[derive(Clone, Copy, Default)]
struct Arrivals {
    /// Jumps, and falling in from the instruction before. Saturates.
    normal: u8,
    jumped_to: bool,
    catches: bool,
}

pub(super) struct Flow {
    /// By instruction index, with one more for the end.
    arrivals: Vec<Arrivals>,
    /// By local slot. Saturates.
    assignments: Vec<u8>,
    /// A subroutine's code is copied, so what the bytecode does once may then happen in several places.
    has_subroutines: bool,
}

impl Flow {
    pub fn of(code: &Code, method: &Method) -> Result<Self, LiftError> {
        let parameter_slots = method.argument_types().map(|ty| 1 + usize::from(ty.is_wide())).sum();
        if parameter_slots > usize::from(code.max_locals) {
            return Err(LiftError::invalid("its parameters do not fit its local variables"));
        }
        let mut arrivals = vec![Arrivals::default(); code.instructions.len() + 1];
        let mut assignments = vec![1; parameter_slots];
        assignments.resize(code.max_locals.into(), 0u8);
        arrivals[0].normal = 1;
        for (index, (offset, instruction)) in code.instructions.iter().enumerate() {
            for distance in jump_distances(instruction) {
                let target = &mut arrivals[index_at(code, offset.wrapping_add_signed(distance as isize))?];
                (target.normal, target.jumped_to) = (target.normal.saturating_add(1), true);
            }
            if falls_through(instruction) {
                arrivals[index + 1].normal = arrivals[index + 1].normal.saturating_add(1);
            }
            if let Some(slot) = assigned_slot(instruction) {
                let count = assignments.get_mut(usize::from(slot));
                let count =
                    count.ok_or_else(|| LiftError::invalid("it sets a local variable that it does not have"))?;
                *count = count.saturating_add(1);
            }
        }
        for handler in &code.handlers {
            arrivals[index_at(code, handler.target)?].catches = true;
        }
        let has_subroutines = code.instructions.iter().any(|(_, instruction)| matches!(instruction, Jsr(_) | JsrW(_)));
        Ok(Self { arrivals, assignments, has_subroutines })
    }

    pub fn starts_block(&self, index: usize) -> bool {
        self.arrivals[index].jumped_to || self.arrivals[index].catches
    }

    /// Whether more than one edge can lead there.
    pub fn is_meeting(&self, index: usize) -> bool {
        self.has_subroutines || self.arrivals[index].normal > 1 || self.arrivals[index].catches
    }

    /// Whether only exceptions lead there.
    pub fn only_catches(&self, index: usize) -> bool {
        self.arrivals[index].catches && self.arrivals[index].normal == 0
    }

    pub fn is_reassigned(&self, slot: usize) -> bool {
        self.has_subroutines || self.assignments[slot] > 1
    }
}

pub(super) fn index_at(code: &Code, offset: usize) -> Result<usize, LiftError> {
    let found = code.instructions.binary_search_by_key(&offset, |(offset, _)| *offset);
    found.map_err(|_| LiftError::invalid("it jumps to where no instruction starts"))
}

fn jump_distances(instruction: &Instruction) -> SmallVec<[i32; 1]> {
    match instruction {
        IfAcmpeq(to) | IfAcmpne(to) | IfIcmpeq(to) | IfIcmpne(to) | IfIcmplt(to) | IfIcmpge(to) | IfIcmpgt(to)
        | IfIcmple(to) | Ifeq(to) | Ifne(to) | Iflt(to) | Ifge(to) | Ifgt(to) | Ifle(to) | Ifnonnull(to)
        | Ifnull(to) | Goto(to) | Jsr(to) => {
            smallvec![i32::from(*to)]
        }
        GotoW(to) | JsrW(to) => smallvec![*to],
        Lookupswitch { default, pairs } => pairs.iter().map(|(_, to)| *to).chain([*default]).collect(),
        Tableswitch { default, offsets, .. } => offsets.iter().copied().chain([*default]).collect(),
        _ => smallvec![],
    }
}

/// A `jsr` counts, because its `ret` comes back to the next instruction.
fn falls_through(instruction: &Instruction) -> bool {
    !matches!(
        instruction,
        Goto(_)
            | GotoW(_)
            | Lookupswitch { .. }
            | Tableswitch { .. }
            | Ret(_)
            | RetWide(_)
            | Athrow
            | Return
            | Areturn
            | Ireturn
            | Lreturn
            | Freturn
            | Dreturn
    )
}

pub(super) fn ends_block(instruction: &Instruction) -> bool {
    !falls_through(instruction) || !jump_distances(instruction).is_empty()
}

pub(super) fn may_throw(instruction: &Instruction) -> bool {
    matches!(
        instruction,
        Aaload
            | Baload
            | Caload
            | Saload
            | Iaload
            | Laload
            | Faload
            | Daload
            | Aastore
            | Bastore
            | Castore
            | Sastore
            | Iastore
            | Lastore
            | Fastore
            | Dastore
            | Arraylength
            | Newarray(_)
            | Anewarray(_)
            | Multianewarray { .. }
            | Getfield(_)
            | Putfield(_)
            | Checkcast(_)
            | Idiv
            | Irem
            | Ldiv
            | Lrem
            | Athrow
            | Monitorenter
            | Ldc(_)
            | LdcW(_)
            | Ldc2W(_)
            | Invokedynamic(_)
            | Invokeinterface { .. }
            | Invokespecial(_)
            | Invokestatic(_)
            | Invokevirtual(_)
    )
}

pub(super) fn loaded_slot(instruction: &Instruction) -> Option<u16> {
    Some(match *instruction {
        Aload0 | Iload0 | Lload0 | Fload0 | Dload0 => 0,
        Aload1 | Iload1 | Lload1 | Fload1 | Dload1 => 1,
        Aload2 | Iload2 | Lload2 | Fload2 | Dload2 => 2,
        Aload3 | Iload3 | Lload3 | Fload3 | Dload3 => 3,
        Aload(slot) | Iload(slot) | Lload(slot) | Fload(slot) | Dload(slot) => slot.into(),
        AloadWide(slot) | IloadWide(slot) | LloadWide(slot) | FloadWide(slot) | DloadWide(slot) => slot,
        _ => return None,
    })
}

pub(super) fn assigned_slot(instruction: &Instruction) -> Option<u16> {
    Some(match *instruction {
        Astore0 | Istore0 | Lstore0 | Fstore0 | Dstore0 => 0,
        Astore1 | Istore1 | Lstore1 | Fstore1 | Dstore1 => 1,
        Astore2 | Istore2 | Lstore2 | Fstore2 | Dstore2 => 2,
        Astore3 | Istore3 | Lstore3 | Fstore3 | Dstore3 => 3,
        Astore(slot) | Istore(slot) | Lstore(slot) | Fstore(slot) | Dstore(slot) | Iinc { index: slot, .. } => {
            slot.into()
        }
        AstoreWide(slot)
        | IstoreWide(slot)
        | LstoreWide(slot)
        | FstoreWide(slot)
        | DstoreWide(slot)
        | IincWide { index: slot, .. } => slot,
        _ => return None,
    })
}
