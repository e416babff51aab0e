//! The operand stack and the local variables, holding SSA values.

use super::Lifter;
use crate::{LiftError, Value, Values};

/// A `long` or `double` takes one slot of the stack here, and the first of its two local slots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Empty,
    Value(Value),
    /// The index of the instruction after a `jsr`.
    ReturnAddress(usize),
    /// The exception of the instruction being translated.
    Thrown,
}

#[derive(Clone, Default)]
pub(super) struct Frame {
    pub stack: Vec<Slot>,
    locals: Vec<Slot>,
}

impl Frame {
    /// The stack, then the locals.
    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.stack.iter_mut().chain(&mut self.locals)
    }

    /// By its position in [`Self::slots_mut`].
    pub fn slot(&self, position: usize) -> Slot {
        let slot = self.stack.get(position).or_else(|| self.locals.get(position - self.stack.len()));
        slot.copied().unwrap_or(Slot::Empty)
    }

    pub fn local(&self, slot: u16) -> Slot {
        self.locals.get(usize::from(slot)).copied().unwrap_or(Slot::Empty)
    }

    pub fn set_local(&mut self, slot: u16, content: Slot) {
        let slot = usize::from(slot);
        if self.locals.len() <= slot {
            self.locals.resize(slot + 1, Slot::Empty);
        }
        self.locals[slot] = content;
    }
}

fn underflow() -> LiftError {
    LiftError::invalid("an instruction lacks its operands")
}

impl Lifter<'_, '_> {
    pub(super) fn push(&mut self, value: Value) {
        self.frame.stack.push(Slot::Value(value));
    }

    pub(super) fn pop(&mut self) -> Result<Value, LiftError> {
        match self.frame.stack.pop() {
            Some(Slot::Value(value)) => Ok(value),
            _ => Err(underflow()),
        }
    }

    /// The top two values, the deeper first.
    pub(super) fn pop_pair(&mut self) -> Result<(Value, Value), LiftError> {
        let top = self.pop()?;
        Ok((self.pop()?, top))
    }

    /// The top `count` values, the deepest first.
    pub(super) fn pop_many(&mut self, count: usize) -> Result<Values, LiftError> {
        let mut values = (0..count).map(|_| self.pop()).collect::<Result<Values, _>>()?;
        values.reverse();
        Ok(values)
    }

    pub(super) fn load(&mut self, slot: u16) -> Result<(), LiftError> {
        let Slot::Value(value) = self.frame.local(slot) else {
            return Err(LiftError::invalid(format!("it reads local variable {slot} before setting it")));
        };
        self.push(value);
        Ok(())
    }

    pub(super) fn store(&mut self, slot: u16) -> Result<(), LiftError> {
        let content = self.frame.stack.pop().ok_or_else(underflow)?;
        if let (Slot::Value(value), Some((next, _))) = (content, self.code.instructions.get(self.at + 1)) {
            self.out.name(value, self.variable_name(slot, *next));
        }
        self.frame.set_local(slot, content);
        Ok(())
    }

    /// Where the stack's top `words` start, counting a `long` or `double` as two.
    fn start_of_top(&self, words: usize) -> Result<usize, LiftError> {
        let (mut start, mut counted) = (self.frame.stack.len(), 0);
        while counted < words {
            start = start.checked_sub(1).ok_or_else(underflow)?;
            counted +=
                1 + usize::from(matches!(self.frame.stack[start], Slot::Value(value) if self.out.ty(value).is_wide()));
        }
        if counted == words { Ok(start) } else { Err(LiftError::invalid("it splits a long or a double")) }
    }

    pub(super) fn discard(&mut self, words: usize) -> Result<(), LiftError> {
        self.frame.stack.truncate(self.start_of_top(words)?);
        Ok(())
    }

    /// Copies the top `words` to below the `skipped` words under them.
    pub(super) fn duplicate(&mut self, words: usize, skipped: usize) -> Result<(), LiftError> {
        let (start, below) = (self.start_of_top(words)?, self.start_of_top(words + skipped)?);
        let copied = self.frame.stack.len() - start;
        self.frame.stack.extend_from_within(start..);
        self.frame.stack[below..].rotate_right(copied);
        Ok(())
    }
}
