//! What a run met besides its exits. Everything is guarded by the path that meets it.

use std::ops::Range;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Type};

use super::{Executor, Exits, State};
use crate::symbolic::{ObjectId, Value};

#[derive(Clone)]
pub enum Note {
    Throws(Value),
    /// What an `assumed` method gave, with texts for strings.
    Returns(MethodRef, Value),
    Draws(Value, Type),
}

#[derive(Clone)]
pub struct Step {
    pub taken: Lit,
    pub method: MethodRef,
    pub line: u32,
    pub depth: u32,
    pub note: Option<Note>,
}

/// A failed `assert`, or a call that breaks the `requires` of an `assumed` method. The path ends there.
#[derive(Clone, Copy)]
pub struct Failure {
    pub method: MethodRef,
    pub line: u32,
    /// The `assumed` method.
    pub callee: Option<MethodRef>,
}

/// A call that refinement may hide from the solver.
pub struct Call {
    pub method: MethodRef,
    /// The gates that were built while it ran.
    pub built: Range<usize>,
    pub start: State,
    pub arguments: Vec<Value>,
    pub exits: Exits,
    /// It met no [departure](Record::departures).
    pub is_as_written: bool,
}

#[derive(Default)]
pub struct Record {
    pub steps: Vec<Step>,
    pub failures: Vec<(State, Failure)>,
    /// Paths that a JVM may not repeat, and why.
    pub unreplayable: Vec<(Lit, String)>,
    /// Paths that take more to repeat than numbers and texts from `assumed` methods.
    pub intricate: Vec<Lit>,
    /// Paths that stop the JVM.
    pub halts: Vec<Lit>,
    /// In the order in which the calls end.
    pub calls: Vec<Rc<Call>>,
    /// How often the run did what a summary of the bytecode knows nothing of: it called an `assumed` method, started a
    /// class, or took two boxes for one object.
    pub departures: usize,
    pub choices: Vec<(Lit, super::Choice)>,
    /// Some call on a modelled collection is not covered.
    pub outran_model: bool,
    pub assumed_exceptions: Vec<ObjectId>,
    pub has_assert: bool,
    /// The paths that come to an `assert`.
    pub asserts: Vec<Lit>,
    pub has_requires: bool,
}

impl Executor<'_> {
    /// Adds a step to the trace at the innermost line that the user can read.
    pub(super) fn note(&mut self, state: &State, note: Note) {
        let depth = self.stack.iter().filter(|frame| !self.task.is_platform(frame.0.owner)).count() as u32;
        if let Some((method, line)) = self.cx.place.filter(|_| !self.cx.is_initialising) {
            self.record.steps.push(Step { taken: state.path.lit(), method, line, depth: depth - 1, note: Some(note) });
        }
    }

    pub(super) fn reach_line(&mut self, state: &State, line: u32, is_platform: bool) {
        let depth = self.stack.len() as u32 - 1;
        let Some((method, _, current)) = self.stack.last_mut() else { return };
        *current = line;
        if is_platform {
            return;
        }
        self.cx.place = Some((*method, line));
        let step = Step { taken: state.path.lit(), method: *method, line, depth, note: None };
        let repeats =
            |last: &Step| (last.taken, last.method, last.line, last.depth) == (step.taken, step.method, line, depth);
        if !self.cx.is_initialising && line != 0 && !self.record.steps.last().is_some_and(repeats) {
            self.record.steps.push(step);
        }
    }

    pub(super) fn fail(&mut self, state: State, callee: Option<MethodRef>) {
        let (method, _, line) = self.stack.last().copied().unwrap_or((self.task.contract.method, 0, 0));
        self.record.failures.push((state, Failure { method, line, callee }));
    }
}
