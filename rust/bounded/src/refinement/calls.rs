//! The solver to which calls are abstract, and what it is told of them.

use std::rc::Rc;

use heapspec_circuit::{Abstraction, Lit, Validation};

use super::outputs::{Output, Place};
use super::summaries::Specs;
use crate::executor::{Call, Executor};

/// A value with more cases is told that one of them holds, but not that only one does.
const PAIRWISE_CASES: usize = 16;

struct AbstractCall {
    call: Rc<Call>,
    /// Those that the solver has not come to depend on, and so knows nothing of.
    untold: Vec<Output>,
    lits: Vec<Lit>,
    refinements: u32,
}

pub struct AbstractCalls {
    pub solver: Abstraction,
    /// The lightest first.
    calls: Vec<AbstractCall>,
    specs: Specs,
}

impl AbstractCalls {
    pub fn new(executor: &Executor) -> AbstractCalls {
        let abstracted = |call: &Rc<Call>| {
            let untold = call.outputs(executor);
            let lits = untold.iter().flat_map(|output| &output.lits).copied().collect();
            AbstractCall { call: call.clone(), untold, lits, refinements: 0 }
        };
        let mut calls: Vec<AbstractCall> = executor.record.calls.iter().map(abstracted).collect();
        calls.sort_by_key(|it| it.call.built.len());
        let solver = Abstraction::new(&executor.cx.circuit, calls.iter().map(|it| it.lits.clone()));
        AbstractCalls { solver, calls, specs: Specs::default() }
    }

    /// After a spurious model, the call that refuted it has been refined.
    pub fn solve(&mut self, executor: &mut Executor, assumptions: &[Lit], conflicts: u64) -> Validation {
        self.solver.load(&executor.cx.algebra.circuit, &executor.cx.solver, assumptions);
        while self.tell_new_outputs(executor) {}
        for lemma in executor.cx.order_lemmas(|lit| self.solver.knows(lit)) {
            executor.cx.solver.add_fact(&executor.cx.algebra.circuit, lemma);
        }
        let validation =
            self.solver.solve(&executor.cx.algebra.circuit, &mut executor.cx.solver, assumptions, conflicts);
        if let Validation::Spurious { part, core } = &validation {
            let refined = &mut self.calls[*part];
            log::trace!("refining {} at {} of {} gates", refined.call.method, core.len(), refined.lits.len());
            // A call that goes wrong a second time is inlined whole, so that a full property is not learnt gate by gate.
            refined.refinements += 1;
            self.solver.release(*part, if refined.refinements > 1 { &refined.lits } else { core });
        }
        validation
    }

    /// Gives whether there were any. What is told of one call may depend on the outputs of an earlier one.
    fn tell_new_outputs(&mut self, executor: &mut Executor) -> bool {
        let mut has_told = false;
        for AbstractCall { call, untold, .. } in self.calls.iter_mut().filter(|it| it.refinements <= 1) {
            let is_needed = |output: &mut Output| output.lits.iter().any(|&lit| self.solver.knows(lit));
            for output in untold.extract_if(.., is_needed).collect::<Vec<_>>() {
                has_told = true;
                let mut clauses = alternatives(executor, call, &output);
                if let Some(lemma) = self.specs.lemma(executor, call, &output) {
                    // The summary may be the very gates that the code has, and then says nothing while they are free.
                    self.solver.define_from(&executor.cx.algebra.circuit, call.built.start, &lemma.said);
                    clauses.push(vec![lemma.holds]);
                }
                clauses.iter().for_each(|clause| self.solver.add_lemma(&executor.cx.algebra.circuit, clause));
            }
        }
        has_told
    }
}

/// The clauses that say that a call ends in at most one way, and that a value then has exactly one of its cases.
fn alternatives(executor: &Executor, call: &Call, output: &Output) -> Vec<Vec<Lit>> {
    let ends = |threw| call.exit(threw).map_or(Lit::FALSE, |flow| flow.state.path.lit());
    if let Place::Ending = output.place {
        return vec![vec![!ends(false), !ends(true)]];
    }
    let exists = output.place.owner().map_or(Lit::TRUE, |object| executor.existed(object));
    if output.value.0.len() < 2 || exists == Lit::FALSE || matches!(output.place, Place::Cell(..)) {
        return Vec::new();
    }
    let (unless, cases) = ([!ends(output.threw), !exists], output.value.cases().map(|case| case.1).collect::<Vec<_>>());
    let pairs = (0..cases.len().min(PAIRWISE_CASES)).flat_map(|a| (0..a).map(move |b| (a, b)));
    let exclusions = pairs.map(|(a, b)| [unless, [!cases[a], !cases[b]]].concat());
    exclusions.chain([[&unless[..], &cases].concat()]).collect()
}
