//! Runs bytecode one path at a time, with unknown values for all that the checked method starts from.

mod atomics;
mod branches;
mod calls;
mod faults;
mod freeze;
mod guesses;
mod instructions;
mod memory;
mod natives;
mod null_tests;
mod schedule;
mod text;
mod unseen;

use std::sync::Arc;

use faults::Position;
pub use faults::{Blame, Fault, FaultKind, Subject};
use heapspec_classes::{Class, FieldRef, Method, MethodRef, Name, Program, Type};
use heapspec_ir::{BlockId, Body, Check, Edge, Inst, Op, Terminator, Value};
use rustc_hash::FxHashSet;
use schedule::Schedule;

use crate::facts::{Code, Facts};
use crate::heap::{Cell, Heap, Identity, Interned, Object, Source};
use crate::history::{History, Line, LineId, OriginId, Site, SiteId};
use crate::terms::{Condition, Definition, Terms};
use crate::value::{Id, Slot, Time, Val};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Looks for failures. It guesses, and leaves paths out, so what it finds is only a suspicion.
    Search,
    /// Follows every path that fixed arguments allow, and guesses nothing.
    Confirm {
        /// A JDK method that meets an unknown is skipped, unless it can write this field. `None` skips none.
        skip_unless_writing: Option<Name>,
    },
    /// Runs a class initialiser as far as it has only one path.
    Initialise { tier: u8 },
}

/// How a path ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Returned,
    Threw(Id),
    /// It cannot be taken, or ends the VM.
    Dropped,
    GaveUp,
}

/// Why an instruction gives no result.
enum Stop {
    /// Control has gone elsewhere, and the path goes on from there.
    Moved,
    End(End),
}

type Step<T = ()> = Result<T, Stop>;

#[derive(Clone)]
struct Frame<'p> {
    code: Arc<Code<'p>>,
    block: BlockId,
    position: u32,
    /// Where its registers start.
    base: usize,
    entered: Time,
    /// The nearest recorded call that led to it.
    site: SiteId,
    /// What the branch that led to this block tested.
    guard: Option<OriginId>,
    /// How often it has branched on an unknown.
    forks: u32,
    /// It is on one side of a branch that it could only guess, or has been.
    is_guessing: bool,
    has_guessed: bool,
    /// It is on the side of a test that deals with a known null.
    has_found_null: bool,
    /// No instruction called it, so its return completes none.
    is_inserted: bool,
}

#[derive(Clone, Default)]
pub struct Path<'p> {
    frames: Vec<Frame<'p>>,
    registers: Vec<Slot>,
    pub heap: Heap,
    statics: Vec<(FieldRef, Cell)>,
    pub conditions: Vec<Condition>,
    distinct: Vec<(Id, Id)>,
    clock: Time,
    /// When it last assumed something that the caller's arguments do not control.
    pub doubt: Time,
    /// When the call from the checked method began in which it did so.
    doubted_call: Option<Time>,
    /// When unseen code last ran that may have changed whatever is exposed.
    pub interference: Time,
    /// When it last came to a block of the checked method that other paths come to as well.
    joined: Time,
    /// When the steps of the current call began to count.
    call_started: Time,
    /// One bit for each call of the checked method that changed an older object.
    changes: u64,
    line: LineId,
    /// It has tested a parameter for null.
    pub tested_parameter: bool,
    /// When each call began that has branched on a number from the caller.
    pub calls_that_tested_numbers: Vec<Time>,
    /// It has guessed which element a number from the caller picks.
    pub indexed_by_input: bool,
    /// It depends on, or acts on, something besides its own objects and plain arguments.
    pub touches_the_world: bool,
    /// It has taken a call to return that may be there to throw: one into a missing class, or to an unknown handler.
    pub trusts_missing_code: bool,
}

pub struct Interpreter<'m, 'p> {
    facts: &'m Facts<'p>,
    program: &'p Program,
    mode: Mode,
    root: Arc<Code<'p>>,
    pub path: Path<'p>,
    pub terms: Terms,
    pub history: History,
    pub faults: Vec<Fault>,
    /// The instructions of the checked method that some path has got past.
    passed: FxHashSet<Position>,
    schedule: Schedule<'p>,
}

/// The values to call the checked method with, by position; the receiver counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Arguments {
    pub numbers: Vec<i64>,
    pub nulls: Vec<bool>,
    /// One parameter that is a string or an enum constant, which is otherwise left unknown.
    pub chosen: Option<(usize, Chosen)>,
    /// Each object is of exactly its declared class, where such an object can be made.
    pub have_declared_classes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chosen {
    Text(Name),
    Constant(FieldRef),
}

impl<'m, 'p> Interpreter<'m, 'p> {
    /// Without `arguments`, they are unknown.
    pub fn new(facts: &'m Facts<'p>, root: Arc<Code<'p>>, mode: Mode, arguments: Option<&Arguments>) -> Self {
        let mut interpreter = Self {
            facts,
            program: facts.program,
            mode,
            root: Arc::clone(&root),
            path: Path { clock: 1, ..Path::default() },
            terms: Terms::default(),
            history: History::default(),
            faults: Vec::new(),
            passed: FxHashSet::default(),
            schedule: Schedule::new(&root, mode),
        };
        let types = root.method.argument_types().enumerate();
        let values: Vec<Slot> = types.map(|(position, ty)| interpreter.parameter(position, ty, arguments)).collect();
        interpreter.push_frame(Arc::clone(&root), &values, None);
        if let Some((position, chosen)) = arguments.and_then(|given| given.chosen) {
            let val = match chosen {
                Chosen::Text(text) => Some(interpreter.intern(Interned::String(text))),
                Chosen::Constant(field) => interpreter.frozen_static(field).ok().flatten(),
            };
            interpreter.path.registers[root.body.params()[position].index()] = val.map_or(values[position], Slot::from);
        }
        interpreter
    }

    /// The object of the parameter at `position` has that number as its id.
    fn parameter(&mut self, position: usize, ty: Type, arguments: Option<&Arguments>) -> Slot {
        let method = self.root.method;
        let is_receiver = position == 0 && !method.access.is_static();
        let mut object = self.unknown_object(ty.class().unwrap_or(Name::object()), Source::Parameter);
        if is_receiver || arguments.is_some() {
            object.identity = Identity::Itself;
        }
        // Some caller can pass exactly the declared class, so that is a run which exists.
        let is_open = |method: &Method| method.id.is_constructor() && (is_receiver || method.access.is_exported());
        let can_be_made = |class: &Class| class.is_concrete() && class.methods.iter().any(is_open);
        object.exact |= arguments.is_some_and(|given| given.have_declared_classes)
            && object.class != Name::object()
            && self.program.class(object.class).is_some_and(can_be_made);
        if is_receiver && method.id.is_constructor() {
            object = Object { exact: object.exact, ..Object::new(object.class, Source::New, 0) };
        }
        let id = self.path.heap.add(object);
        match (ty, arguments) {
            (Type::Ref(_), Some(given)) if given.nulls[position] => Val::Null,
            (Type::Ref(_), _) => Val::Ref(id),
            (Type::Float | Type::Double, _) => self.terms.unknown(ty),
            (Type::Long, Some(given)) => Val::Long(given.numbers[position]),
            (_, Some(given)) => Val::Int(given.numbers[position] as i32),
            (_, None) => self.terms.define(Definition::Input(position), ty),
        }
        .into()
    }

    /// Runs the next path to its end, which leaves it in `self.path`. `None` when there is none left.
    pub fn next_path(&mut self) -> Option<End> {
        if let Some(path) = self.schedule.next()? {
            self.path = path;
        }
        loop {
            if let Err(Stop::End(end)) = self.step() {
                self.schedule.is_complete &= end != End::GaveUp;
                return Some(end);
            }
        }
    }

    /// Whether no path was left out or cut short.
    pub fn is_complete(&self) -> bool {
        self.schedule.is_complete
    }

    /// Whether the checked method gets past this instruction on some path, or merges values for it to dereference.
    pub fn may_pass(&self, position: Position) -> bool {
        let body = self.root.body;
        let op = body[position.0].insts.get(position.1 as usize).map(|inst| &inst.op);
        self.passed.contains(&position)
            || matches!(op, Some(Op::Check(Check::NonNull(value))) if body.inst_of(*value).is_none())
    }

    fn step(&mut self) -> Step {
        self.path.clock += 1;
        self.spend()?;
        let frame = self.frame();
        let body: &'p Body = frame.code.body;
        let block = &body[frame.block];
        let inst = block.insts.get(frame.position as usize);
        if self.in_client_code() {
            self.note_line(inst.map_or(block.line, |inst| inst.line));
        }
        match (inst, &block.terminator) {
            (Some(inst), _) => {
                let result = self.evaluate(inst)?;
                self.finish(inst, result);
                Ok(())
            }
            (None, Terminator::Jump(edge)) => {
                self.follow(edge, None);
                let frame = self.frame_mut();
                if frame.code.is_join(edge.target) && !frame.code.is_doomed(edge.target) {
                    frame.guard = None;
                }
                Ok(())
            }
            (None, Terminator::Branch { comparison, left, right, then, otherwise }) => {
                self.branch(*comparison, [*left, *right], [then, otherwise])
            }
            (None, Terminator::Switch { value, cases, default }) => self.switch(self.get(*value), cases, default),
            (None, Terminator::Return(value)) => self.leave(value.map(|value| self.get(value))),
            (None, Terminator::Throw(value)) => match self.get(*value).val {
                Val::Ref(exception) => Err(self.throw(exception)),
                _ => Err(Stop::End(End::Dropped)),
            },
        }
    }

    fn frame(&self) -> &Frame<'p> {
        self.path.frames.last().expect("a running path has a frame")
    }

    fn frame_mut(&mut self) -> &mut Frame<'p> {
        self.path.frames.last_mut().expect("a running path has a frame")
    }

    fn depth(&self) -> usize {
        self.path.frames.len() - 1
    }

    fn is_client(&self, depth: usize) -> bool {
        depth == 0 || !self.path.frames[depth].code.is_jdk
    }

    fn in_client_code(&self) -> bool {
        self.is_client(self.depth())
    }

    fn is_searching(&self) -> bool {
        self.mode == Mode::Search
    }

    fn is_confirming(&self) -> bool {
        matches!(self.mode, Mode::Confirm { .. })
    }

    fn get(&self, value: Value) -> Slot {
        self.path.registers[self.frame().base + value.index()]
    }

    fn finish(&mut self, inst: &Inst, result: Option<Slot>) {
        if let [root] = &self.path.frames[..] {
            self.passed.insert((root.block, root.position));
        }
        let frame = self.frame_mut();
        frame.position += 1;
        let base = frame.base;
        if let (Some(register), Some(result)) = (inst.result, result) {
            self.path.registers[base + register.index()] = result;
        }
    }

    /// A truth value or a null that a branch chose depends on what the branch tested.
    fn under_guard(&mut self, slot: Slot) -> Slot {
        match slot {
            Slot { val: Val::Int(_) | Val::Ref(_), origin: None } if self.frame().is_guessing => {
                Slot { origin: self.history.guessed(), ..slot }
            }
            Slot { val: Val::Null, origin } => {
                Slot { origin: self.history.chosen_by(origin, self.frame().guard.flatten()), ..slot }
            }
            Slot { val: Val::Int(0 | 1), origin: None } => Slot { origin: self.frame().guard.flatten(), ..slot },
            _ => slot,
        }
    }

    fn follow(&mut self, edge: &Edge, exception: Option<Id>) {
        let passed = edge.arguments.iter().map(|&argument| self.under_guard(self.get(argument)));
        let values: smallvec::SmallVec<[Slot; 8]> =
            exception.map(|id| Val::Ref(id).into()).into_iter().chain(passed).collect();
        if self.depth() == 0 && self.frame().code.is_join(edge.target) {
            self.path.joined = self.path.clock;
        }
        let frame = self.frame_mut();
        (frame.block, frame.position) = (edge.target, 0);
        frame.is_guessing &= !frame.code.ends_branch(edge.target);
        frame.has_found_null &= !frame.code.ends_branch(edge.target);
        let (base, body) = (frame.base, frame.code.body);
        for (param, value) in body[edge.target].params.iter().zip(values) {
            self.path.registers[base + param.index()] = value;
        }
    }

    fn push_frame(&mut self, code: Arc<Code<'p>>, arguments: &[Slot], site: SiteId) {
        let base = self.path.registers.len();
        self.path.registers.resize(base + code.body.values.len(), Val::Int(0).into());
        for (param, argument) in code.body.params().iter().zip(arguments) {
            self.path.registers[base + param.index()] = *argument;
        }
        let entered = if self.path.frames.is_empty() { 0 } else { self.path.clock };
        self.path.frames.push(Frame {
            code,
            block: BlockId::ENTRY,
            position: 0,
            base,
            entered,
            site,
            guard: None,
            forks: 0,
            is_guessing: false,
            has_guessed: false,
            has_found_null: false,
            is_inserted: false,
        });
    }

    /// Leaves the frames from `depth` up.
    fn pop_frames(&mut self, depth: usize) {
        self.path.registers.truncate(self.path.frames[depth].base);
        self.path.frames.truncate(depth);
    }

    fn note_line(&mut self, line: u32) {
        let (method, depth) = (self.frame().code.method.id, self.depth() as u32);
        let previous = self.path.line;
        if line != 0 && self.history.lines.get(previous).is_none_or(|last| (last.line, last.depth) != (line, depth)) {
            self.path.line = self.history.lines.add(Line { previous, method, line, depth });
        }
    }

    /// The current instruction in client code; in the JDK, the call that led there.
    fn site(&mut self, callee: Option<MethodRef>) -> SiteId {
        let frame = self.frame();
        if !self.in_client_code() {
            return frame.site;
        }
        let (caller, method, line) = (frame.site, frame.code.method.id, frame.line());
        self.history.sites.add(Site { caller, method, line, callee, time: self.path.clock })
    }

    fn assume_something(&mut self) {
        if self.path.doubt < self.path.call_started {
            self.path.call_started = self.path.clock;
        }
        self.path.doubt = self.path.clock;
        self.path.doubted_call = self.path.frames.get(1).map(|frame| frame.entered);
    }
}

impl<'p> Frame<'p> {
    fn inst(&self) -> Option<&'p Inst> {
        self.code.body[self.block].insts.get(self.position as usize)
    }

    fn line(&self) -> u32 {
        self.inst().map_or(self.code.body[self.block].line, |inst| inst.line)
    }
}
