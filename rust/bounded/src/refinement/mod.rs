//! Specification refinement (section 2.6, figure 2-12): how much of each call the solver sees.
//!
//! An *abstract* call's outputs are free to the solver, but for what its summary says of them. A model is *validated*
//! call by call, the lightest first, by evaluating that call's own gates (section 6.1.2). If one refutes it, the model
//! is *spurious*, and that call is *refined*: it gets the code behind the outputs in the unsatisfiable core (section
//! 6.2). Every strategy has the same circuit, so they cannot disagree on what the code does.

mod calls;
mod outputs;
mod summaries;

use heapspec_circuit::{Answer, Lit, Validation};

use crate::executor::Executor;
use crate::options::Strategy;
use calls::AbstractCalls;

pub use summaries::{Audit, audit};

/// The propagations in `auto`'s first turn.
const FIRST_TURN: u64 = 500_000;
/// The strategy that `auto` does not favour gets this share of a turn.
const SECOND_SHARE: u64 = 5;
/// `auto` favours refinement while the solver then holds at most this many hundredths of the gates.
const SMALL_ABSTRACTION: usize = 35;
/// Past this many hundredths it does not try it.
const LARGE_ABSTRACTION: usize = 75;
const FIRST_CONFLICTS: u64 = 100;

pub struct Search {
    strategy: Strategy,
    calls: Option<AbstractCalls>,
    pub refinements: u32,
}

impl Search {
    pub fn new(executor: &Executor) -> Search {
        let strategy =
            if executor.record.calls.is_empty() { Strategy::Inline } else { executor.task.checker.options.strategy };
        Search { strategy, calls: None, refinements: 0 }
    }

    /// The solvers' effort so far, in propagations.
    pub fn work(&self, executor: &Executor) -> u64 {
        executor.cx.solver.effort() + self.calls.as_ref().map_or(0, |calls| calls.solver.effort())
    }

    /// Gives up once [`Search::work`] has passed `last_work`.
    pub fn solve(&mut self, executor: &mut Executor, assumptions: &[Lit], last_work: u64) -> Answer {
        if assumptions.contains(&Lit::FALSE) {
            return Answer::Unsat(vec![Lit::FALSE]);
        }
        if executor.cx.is_witnessed(assumptions) {
            return executor.cx.solver.solve(&executor.cx.algebra.circuit, assumptions, 0);
        }
        let mut turn = FIRST_TURN;
        while self.work(executor) < last_work {
            for (refines, work) in self.plan(executor, assumptions, turn) {
                let answer = self.solve_by(refines, executor, assumptions, last_work.min(self.work(executor) + work));
                if !matches!(answer, Answer::Unknown) {
                    return answer;
                }
            }
            turn *= 2;
        }
        Answer::Unknown
    }

    /// The tries of one turn: whether each refines, and the work that it gets.
    fn plan(&mut self, executor: &mut Executor, assumptions: &[Lit], turn: u64) -> Vec<(bool, u64)> {
        if self.strategy != Strategy::Auto {
            return vec![(self.strategy == Strategy::Refine, turn)];
        }
        let calls = self.calls.get_or_insert_with(|| AbstractCalls::new(executor));
        let (circuit, solver) = (&executor.cx.circuit, &executor.cx.solver);
        let (part, whole) =
            (calls.solver.size_with(circuit, solver, assumptions), solver.size_with(circuit, assumptions));
        let (hundredths, share) = (100 * part / whole.max(1), turn / SECOND_SHARE);
        log::trace!("abstract calls leave {part} of {whole} gates");
        if hundredths > LARGE_ABSTRACTION {
            vec![(false, turn)]
        } else if hundredths > SMALL_ABSTRACTION {
            vec![(false, turn), (true, share)]
        } else if solver.effort_to_hold(whole) > share {
            vec![(true, turn)]
        } else {
            vec![(true, turn), (false, share)]
        }
    }

    fn solve_by(&mut self, refines: bool, executor: &mut Executor, assumptions: &[Lit], last_work: u64) -> Answer {
        let mut conflicts = FIRST_CONFLICTS;
        loop {
            let before = self.work(executor);
            let validation = if refines {
                self.calls.get_or_insert_with(|| AbstractCalls::new(executor)).solve(executor, assumptions, conflicts)
            } else {
                Validation::Answered(executor.cx.solve(assumptions, conflicts))
            };
            let (spent, left) = (self.work(executor) - before, last_work.saturating_sub(self.work(executor)));
            match validation {
                // The solver counts its budget in conflicts, so the next try gets as many as should use what is left.
                Validation::Answered(Answer::Unknown) => {
                    conflicts = (conflicts * left / spent.max(1)).clamp(FIRST_CONFLICTS, 4 * conflicts)
                }
                Validation::Answered(answer) => return answer,
                Validation::Spurious { .. } => self.refinements += 1,
            }
            if left == 0 {
                return Answer::Unknown;
            }
        }
    }
}
