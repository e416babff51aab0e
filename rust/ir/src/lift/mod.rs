//! From bytecode to a draft of the SSA form.
//!
//! Each block is translated once, from the frame of the first edge that reaches it. Where paths meet, every variable
//! that could differ gets a block parameter; `normalise` removes those that turn out not to.

mod flow;
mod frame;
mod instruction;
mod invoke;

use heapspec_classes::{Class, Code, Instruction, Method, MethodRef, Name, Program, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::builder::{Builder, Checked, Fact, THROWN, UNDEFINED};
use crate::{BlockId, Call, CallKind, Edge, LiftError, Op, Terminator, Value, Values};
use flow::Flow;
use frame::{Frame, Slot};

/// Inlining nested subroutines can multiply blocks. Without them a method has fewer than this.
const MAX_BLOCKS: usize = 1 << 20;

type Handlers = SmallVec<[u16; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    /// The instruction with this index.
    Code(usize),
    /// The choice among these entries of the exception table.
    Handlers(Handlers),
}

/// The running subroutines, each as its start and the instruction that it returns to. A subroutine is translated
/// again for each `jsr`.
type Subroutines = Vec<(usize, usize)>;

struct Target {
    block: BlockId,
    /// Which slots of the frame its parameters take, and their types.
    params: Vec<(usize, Type)>,
    stack_depth: usize,
}

struct Pending {
    place: Place,
    block: BlockId,
    frame: Frame,
    subroutines: Subroutines,
    checked: Checked,
}

struct Lifter<'p, 'a> {
    out: Builder<'p>,
    class: &'a Class,
    method: &'a Method,
    code: &'a Code,
    flow: Flow,
    frame: Frame,
    subroutines: Subroutines,
    targets: FxHashMap<(Place, Subroutines), Target>,
    pending: Vec<Pending>,
    /// The index of the instruction being translated.
    at: usize,
    catches_initialisers: bool,
}

pub(crate) fn build<'a>(
    program: &'a Program,
    class: &Class,
    method: &Method,
    catches_initialisers: bool,
) -> Result<Builder<'a>, LiftError> {
    let code = class.code(method)?;
    let mut lifter = Lifter {
        out: Builder::new(program, method),
        class,
        method,
        code: &code,
        flow: Flow::of(&code, method)?,
        frame: Frame::default(),
        subroutines: Vec::new(),
        targets: FxHashMap::default(),
        pending: Vec::new(),
        at: 0,
        catches_initialisers,
    };
    lifter.run()?;
    Ok(lifter.out)
}

impl Lifter<'_, '_> {
    fn run(&mut self) -> Result<(), LiftError> {
        self.bind_parameters();
        self.out.line = self.code.line_at(0);
        if self.flow.starts_block(0) {
            self.jump(0)?;
        } else {
            self.translate_from(0)?;
        }
        while let Some(Pending { place, block, frame, subroutines, checked }) = self.pending.pop() {
            if self.out.block_count() > MAX_BLOCKS {
                return Err(LiftError::invalid("its subroutines nest too deeply"));
            }
            (self.out.current, self.out.checked, self.frame, self.subroutines) = (block, checked, frame, subroutines);
            match place {
                Place::Code(index) => self.translate_from(index)?,
                Place::Handlers(handlers) => self.choose_handler(&handlers)?,
            }
        }
        Ok(())
    }

    fn bind_parameters(&mut self) {
        let receivers = usize::from(!self.method.access.is_static());
        let mut slot = 0;
        for (position, param) in self.out.method_params().into_iter().enumerate() {
            let recorded =
                position.checked_sub(receivers).and_then(|position| *self.method.parameter_names.get(position)?);
            self.out.name(param, self.variable_name(slot, 0).or(recorded));
            self.frame.set_local(slot, Slot::Value(param));
            slot += 1 + u16::from(self.out.ty(param).is_wide());
        }
    }

    fn variable_name(&self, slot: u16, offset: usize) -> Option<Name> {
        let mut variables = self.code.variables.iter();
        variables
            .find(|variable| variable.slot == slot && variable.range.contains(&offset))
            .map(|variable| variable.name)
    }

    fn translate_from(&mut self, start: usize) -> Result<(), LiftError> {
        self.at = start;
        loop {
            let (offset, instruction) =
                self.code.instructions.get(self.at).ok_or_else(|| LiftError::invalid("it runs past its end"))?;
            self.out.line = self.code.line_at(*offset);
            if self.catches_initialisers {
                self.call_initialiser(instruction)?;
            }
            self.out.on_throw = if flow::may_throw(instruction) { self.handler_edge(Slot::Thrown)? } else { None };
            self.translate(instruction)?;
            if flow::ends_block(instruction) {
                return Ok(());
            }
            self.at += 1;
            if self.flow.starts_block(self.at) {
                return self.jump(self.at);
            }
        }
    }

    fn call_initialiser(&mut self, instruction: &Instruction) -> Result<(), LiftError> {
        let owner = match *instruction {
            Instruction::New(index) => self.class.pool.class(index)?,
            Instruction::Getstatic(index) | Instruction::Putstatic(index) => {
                let field = self.class.pool.field(index)?;
                self.out.program.resolve_field(field).map_or(field.owner, |found| found.id.owner)
            }
            _ => return Ok(()),
        };
        self.out.on_throw = self.handler_edge(Slot::Thrown)?;
        if self.out.on_throw.is_some() {
            let method = MethodRef::new(&owner, "<clinit>", "()V");
            let call = Call { kind: CallKind::Static, method, named_class: owner, arguments: Values::new() };
            self.out.effect(Op::Call(call));
        }
        Ok(())
    }

    fn offset(&self) -> usize {
        self.code.instructions[self.at].0
    }

    /// The index of the instruction that a jump by `distance` bytes reaches.
    fn destination(&self, distance: i32) -> Result<usize, LiftError> {
        flow::index_at(self.code, self.offset().wrapping_add_signed(distance as isize))
    }

    fn jump(&mut self, index: usize) -> Result<(), LiftError> {
        let edge = self.edge(Place::Code(index))?;
        self.out.terminate(Terminator::Jump(edge));
        Ok(())
    }

    /// The edge that takes the current frame to `place`.
    fn edge(&mut self, place: Place) -> Result<Edge, LiftError> {
        let key = (place, self.subroutines.clone());
        if !self.targets.contains_key(&key) {
            let target = self.schedule(key.0.clone());
            self.targets.insert(key.clone(), target);
        }
        let target = &self.targets[&key];
        if target.stack_depth != self.frame.stack.len() {
            return Err(LiftError::invalid("two paths meet with stacks of different depths"));
        }
        let argument = |&(slot, ty): &(usize, Type)| match self.frame.slot(slot) {
            Slot::Thrown => THROWN,
            Slot::Value(value) if self.out.ty(value).computational() == ty => value,
            _ => UNDEFINED,
        };
        Ok(Edge { target: target.block, arguments: target.params.iter().map(argument).collect::<Values>() })
    }

    fn schedule(&mut self, place: Place) -> Target {
        let block = self.out.block();
        let mut frame = self.frame.clone();
        let stack_depth = frame.stack.len();
        let (is_meeting, only_catches, index) = match place {
            Place::Code(index) => (self.flow.is_meeting(index), self.flow.only_catches(index), index),
            Place::Handlers(_) => (true, true, self.at),
        };
        let mut params = Vec::new();
        for (position, slot) in frame.slots_mut().enumerate().filter(|_| is_meeting) {
            let local = position.checked_sub(stack_depth);
            let ty = match *slot {
                _ if local.is_some_and(|local| !self.flow.is_reassigned(local)) => continue,
                Slot::Value(value) => self.out.ty(value).computational(),
                Slot::Thrown => Type::object(),
                Slot::Empty | Slot::ReturnAddress(_) => continue,
            };
            let param = self.out.param(block, ty);
            let variable = local.zip(self.code.instructions.get(index));
            self.out.name(param, variable.and_then(|(slot, (offset, _))| self.variable_name(slot as u16, *offset)));
            if only_catches && local.is_none() {
                self.out.set_fact(param, Fact::NonNull);
            }
            *slot = Slot::Value(param);
            params.push((position, ty));
        }
        let checked = if is_meeting { Checked::new() } else { self.out.checked.clone() };
        self.pending.push(Pending { place, block, frame, subroutines: self.subroutines.clone(), checked });
        Target { block, params, stack_depth }
    }

    /// The edge that takes `exception` to the handlers around the current instruction, if there are any.
    fn handler_edge(&mut self, exception: Slot) -> Result<Option<Edge>, LiftError> {
        let offset = self.offset();
        let mut handlers = Handlers::new();
        for (index, handler) in
            self.code.handlers.iter().enumerate().filter(|(_, handler)| handler.range.contains(&offset))
        {
            handlers.push(index as u16);
            if catches_all(handler.class) {
                break;
            }
        }
        if handlers.is_empty() {
            return Ok(None);
        }
        let stack = std::mem::replace(&mut self.frame.stack, vec![exception]);
        let edge = self.edge(Place::Handlers(handlers));
        self.frame.stack = stack;
        edge.map(Some)
    }

    fn throw(&mut self, exception: Value) -> Result<(), LiftError> {
        self.out.require_non_null(exception);
        let caught = self.handler_edge(Slot::Value(exception))?;
        self.out.terminate(caught.map_or(Terminator::Throw(exception), Terminator::Jump));
        Ok(())
    }

    fn choose_handler(&mut self, handlers: &[u16]) -> Result<(), LiftError> {
        let exception = self.pop()?;
        self.push(exception);
        for &index in handlers {
            let handler = &self.code.handlers[usize::from(index)];
            self.out.line = self.code.line_at(handler.target);
            let start = flow::index_at(self.code, handler.target)?;
            match handler.class {
                Some(class) if !catches_all(handler.class) => {
                    let edge = self.edge(Place::Code(start))?;
                    self.out.branch_out_on_class(exception, class, true, edge);
                }
                _ => return self.jump(start),
            }
        }
        self.out.terminate(Terminator::Throw(exception));
        Ok(())
    }

    fn call_subroutine(&mut self, distance: i32) -> Result<(), LiftError> {
        let start = self.destination(distance)?;
        // A subroutine cannot recurse, so an entry for the same one is of a run that was left by a jump.
        self.subroutines.retain(|&(running, _)| running != start);
        self.subroutines.push((start, self.at + 1));
        self.frame.stack.push(Slot::ReturnAddress(self.at + 1));
        self.jump(start)
    }

    fn return_from_subroutine(&mut self, slot: u16) -> Result<(), LiftError> {
        let address = self.frame.local(slot);
        let running = self.subroutines.iter().rposition(|&(_, back)| address == Slot::ReturnAddress(back));
        let running = running.ok_or_else(|| LiftError::invalid("a `ret` has no return address"))?;
        let back = self.subroutines[running].1;
        self.subroutines.truncate(running);
        self.jump(back)
    }
}

fn catches_all(class: Option<Name>) -> bool {
    class.is_none_or(|class| class == Name::throwable())
}
