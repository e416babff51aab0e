//! What a run met besides its exits. Everything is guarded by the path that meets it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_classes::MethodRef;

use super::{BRANCH_CONFLICTS, Exits, GATES_IN_DOUBT, Machine, State};
use crate::symbolic::Value;

#[derive(Clone)]
pub enum Note {
    Throws(Value),
    /// What an `assumed` method gave, with texts for strings.
    Returns(MethodRef, Value),
}

pub struct Step {
    pub taken: Lit,
    pub method: MethodRef,
    pub line: u32,
    pub depth: u32,
    pub note: Option<Note>,
}

/// A failed `assert`, or a call that breaks the `requires` of an `assumed` method. The path ends there.
pub struct Failure {
    pub state: State,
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
    pub failures: Vec<Failure>,
    /// Paths that meet something which cannot be modelled, and what.
    pub doubts: Vec<(Lit, String)>,
    /// Paths that a JVM may not repeat, and why.
    pub unreplayable: Vec<(Lit, String)>,
    /// What a counterexample is better without, as a JVM is then likelier to repeat it.
    pub rarities: Vec<Lit>,
    /// Paths that stop the JVM.
    pub halts: Vec<Lit>,
    /// What reaches a question only through the facts about a string function.
    pub text_operands: Vec<Lit>,
    pub assumptions: BTreeSet<String>,
    /// In the order in which the calls end.
    pub calls: Vec<Rc<Call>>,
    /// How often the run did what a summary of the bytecode knows nothing of: it called an `assumed` method, started a
    /// class, or took two boxes for one object.
    pub departures: usize,
    /// The numbers that executions start from or are handed.
    pub numbers: Vec<Value>,
    /// Each is true where an array or a collection has one more element.
    pub sizes: Vec<Lit>,
    pub assumed_calls: usize,
    pub answers: Vec<super::answers::Answer>,
    /// Some call on a modelled collection is not covered.
    pub outran_model: bool,
    pub has_assert: bool,
    pub has_requires: bool,
}

impl Machine<'_> {
    pub fn doubt(&mut self, path: Lit, reason: String) {
        let shown = self.stack.iter().rev().find(|frame| !self.is_platform(frame.0.owner));
        let place = shown.map_or_else(String::new, |(method, _, line)| format!(" (in {method}, line {line})"));
        self.record.doubts.push((path, reason + &place));
        let is_worth_asking =
            self.record.doubts.len().is_power_of_two() || self.solver.is_witnessed(&self.algebra.circuit, &[path]);
        let is_first = self.gate_limit == self.budget().gates && is_worth_asking;
        if is_first && !self.classes.is_initialising() && self.is_satisfiable(path, BRANCH_CONFLICTS) == Some(true) {
            self.gate_limit = self.gate_limit.min(self.algebra.circuit.size() + GATES_IN_DOUBT);
        }
    }

    pub fn rely_on(&mut self, assumption: String) {
        if !self.classes.is_initialising() {
            self.record.assumptions.insert(assumption);
        }
    }

    /// Adds a step to the trace at the innermost line that the user can read.
    pub(super) fn note(&mut self, state: &State, note: Note) {
        let mut shown = self.stack.iter().filter(|frame| !self.is_platform(frame.0.owner)).enumerate();
        if let Some((depth, &(method, _, line))) = shown.by_ref().last().filter(|_| !self.classes.is_initialising()) {
            let step = Step { taken: state.path.lit(), method, line, depth: depth as u32, note: Some(note) };
            self.record.steps.push(step);
        }
    }

    pub(super) fn reach_line(&mut self, state: &State, line: u32, is_shown: bool) {
        let depth = self.stack.len() as u32 - 1;
        let Some((method, _, current)) = self.stack.last_mut() else { return };
        *current = line;
        let step = Step { taken: state.path.lit(), method: *method, line, depth, note: None };
        let repeats =
            |last: &Step| (last.taken, last.method, last.line, last.depth) == (step.taken, step.method, line, depth);
        if is_shown && line != 0 && !self.record.steps.last().is_some_and(repeats) {
            self.record.steps.push(step);
        }
    }

    pub(super) fn fail(&mut self, state: State, callee: Option<MethodRef>) {
        let (method, _, line) = self.stack.last().copied().unwrap_or((self.contract.method, 0, 0));
        self.record.failures.push(Failure { state, method, line, callee });
    }
}
