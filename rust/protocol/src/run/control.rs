//! Control flow within one method, and the tests of state that steer it.

use super::trace::{Doubt, Side, Slot, Source, Test, add_new};
use super::{Code, Ending, Interpreter, Thrown};
use crate::heap::{Id, Val};
use crate::predicate::{Constant, compare};
use crate::throws::is_guard;
use heapspec_ir::{BlockId, Comparison, Const, Edge, Op, Terminator, Value};

pub(super) struct Frame {
    values: Vec<Slot>,
    /// The tests since the method was entered or last passed a guard.
    pub tests: Vec<Test>,
    /// Whether the method is bound to throw, so that what it computes is only the exception's message.
    pub doomed: bool,
}

impl std::ops::Index<Value> for Frame {
    type Output = Slot;

    fn index(&self, value: Value) -> &Slot {
        &self.values[value.index()]
    }
}

impl Interpreter<'_> {
    pub(super) fn run(&mut self, code: &Code, arguments: &[Slot]) -> Ending {
        let body = code.body;
        let mut frame =
            Frame { values: vec![Val::Unknown.into(); body.values.len()], tests: Vec::new(), doomed: false };
        let (mut at, mut passed) = (BlockId::ENTRY, arguments.to_vec());
        'blocks: loop {
            let block = &body[at];
            block.params.iter().zip(passed.drain(..)).for_each(|(param, slot)| frame.values[param.index()] = slot);
            self.steps += block.insts.len() as u64 + 1;
            if self.steps > self.deadline {
                self.doubt(Doubt::Unsafe);
                return Ok(self.havoc_rest(body, at, &frame.values));
            }
            frame.doomed = code.doomed[at.index()];
            for inst in &block.insts {
                match (self.execute(body, inst, &frame), &inst.on_throw) {
                    (Ok(slot), _) => inst.result.into_iter().for_each(|result| frame.values[result.index()] = slot),
                    (Err(thrown), None) => return Err(thrown),
                    (Err(Thrown(exception)), Some(handlers)) => {
                        passed.push(exception.into());
                        passed.extend(handlers.arguments.iter().map(|value| frame[*value]));
                        at = handlers.target;
                        continue 'blocks;
                    }
                }
            }
            let edge = match &block.terminator {
                Terminator::Return(None) => return Ok(Val::Unknown.into()),
                Terminator::Return(Some(value)) => return Ok(self.answer(&frame, *value)),
                Terminator::Throw(value) => return Err(Thrown(frame[*value].val)),
                Terminator::Jump(edge) => edge,
                branch @ (Terminator::Branch { .. } | Terminator::Switch { .. }) => {
                    match self.choose(code, branch, &mut frame) {
                        Some(edge) => edge,
                        None => return Ok(self.havoc_successors(body, at, &frame.values)),
                    }
                }
            };
            passed.extend(edge.arguments.iter().map(|value| self.answer(&frame, *value)));
            at = edge.target;
        }
    }

    /// A constant truth value that is reached by tests of the state stands for them.
    fn answer(&mut self, frame: &Frame, value: Value) -> Slot {
        match frame[value] {
            Slot { val: val @ Val::Const(Const::Int(0 | 1)), source: Source::Literal } if !frame.tests.is_empty() => {
                self.trace.decided(val, frame.tests.clone())
            }
            slot => slot,
        }
    }

    /// `None` when an unknown value decides between two ways that both go on.
    fn choose<'c>(&mut self, code: &Code, branch: &'c Terminator, frame: &mut Frame) -> Option<&'c Edge> {
        let (taken, tests) = match branch {
            Terminator::Branch { comparison, left, right, then, otherwise } => {
                let holds = compare(frame[*left].val, *comparison, frame[*right].val);
                let mut compared = (*left, *right);
                if let Some(&Op::Compare { left, right, .. }) = code.body.inst_of(*left).map(|inst| &inst.op) {
                    compared = (left, right);
                }
                let tests = self.tests(frame[compared.0], *comparison, frame[compared.1]);
                (holds.map(|holds| if holds { then } else { otherwise }), tests)
            }
            Terminator::Switch { value, cases, default } => {
                let slot = frame[*value];
                let case = |number| {
                    cases.iter().find(|(label, _)| i64::from(*label) == number).map_or(default, |case| &case.1)
                };
                let tests = self.tests(slot, Comparison::Eq, Slot { source: Source::Literal, ..slot });
                (slot.val.number().map(case), tests)
            }
            Terminator::Jump(_) | Terminator::Return(_) | Terminator::Throw(_) => return None,
        };
        let is_doomed = |edge: &Edge| code.doomed[edge.target.index()];
        if is_guard(branch, &code.doomed) {
            add_new(&mut self.trace.guards, &tests);
            add_new(&mut self.trace.approaches, &std::mem::take(&mut frame.tests));
            if taken.is_some_and(is_doomed) {
                self.trace.cause = tests;
            }
        } else {
            add_new(&mut frame.tests, &tests);
        }
        taken.or_else(|| {
            self.doubt(Doubt::Abstracted);
            let edges = branch.edges();
            match edges.iter().filter(|edge| !is_doomed(edge)).collect::<Vec<_>>()[..] {
                [] => edges.first().copied(),
                [only] => Some(*only),
                _ => None,
            }
        })
    }

    /// The tests of the state that this comparison amounts to.
    pub(super) fn tests(&self, left: Slot, comparison: Comparison, right: Slot) -> Vec<Test> {
        let place = |index: u32| self.trace.places[index as usize];
        let test = |index, comparison, right: Option<Side>| {
            right.map(|right| Test { left: place(index).0, comparison, right }).into_iter().collect()
        };
        match (left.source, right.source) {
            (Source::Literal, Source::Literal) => Vec::new(),
            (Source::Literal, _) => self.tests(right, comparison.swapped(), left),
            (Source::Tests(index), Source::Literal) => self.trace.decisions[index as usize].clone(),
            (Source::Constant(index), Source::Literal) => test(index, Comparison::Eq, self.side(place(index).1, 0)),
            (Source::Place(index, offset), Source::Literal) => test(index, comparison, self.side(right.val, offset)),
            (Source::Place(index, 0), Source::Place(other, 0)) => {
                test(index, comparison, Some(Side::Place(place(other).0)))
            }
            _ => Vec::new(),
        }
    }

    /// `val - offset`, if it is a constant that can be named.
    fn side(&self, val: Val, offset: i32) -> Option<Side> {
        let (val, name) = match val {
            Val::Const(Const::Int(number)) => (Val::int(number.wrapping_sub(offset)), None),
            Val::Const(Const::Null | Const::Long(_)) => (val, None),
            Val::Object(id @ Id::Shared(_)) => (val, Some(*self.names.get(&id)?)),
            _ => return None,
        };
        Some(Side::Constant(Constant { val, name }))
    }
}
