//! The strategies. A call that is abstract tells the solver only what it may change and which values it may leave.
//! A model is validated by evaluating the calls' real gates on its inputs. If it is spurious, the core of its refutation
//! names the outputs that matter, and the first call that got one wrong is given the code behind them.

use heapspec_circuit::{Abstraction, Answer, Lit, Validation};
use rustc_hash::FxHashMap;

use crate::Strategy;
use crate::machine::Machine;

/// `auto` abstracts only calls of at least this many gates.
const HEAVY_CALL: usize = 1000;
/// `auto` tries refinement once inlining has spent this many conflicts on a question.
const INLINE_CONFLICTS: u64 = 2000;
/// And it goes back to inlining after this many refinements, or as many conflicts again.
const AUTO_REFINEMENTS: u32 = 6;
const PAIRWISE_ALTERNATIVES: usize = 16;

struct AbstractCalls {
    solver: Abstraction,
    /// The outermost call that each withheld gate is an output of.
    call_of: FxHashMap<usize, usize>,
    was_refined: Vec<bool>,
    /// The calls' alternatives that the solver has not been told of, by call and position.
    untold: Vec<(usize, usize)>,
}

pub struct Search {
    strategy: Strategy,
    calls: Option<AbstractCalls>,
    pub refinements: u32,
}

impl Search {
    pub fn new(machine: &Machine) -> Search {
        let smallest = if machine.checker.options.strategy == Strategy::Auto { HEAVY_CALL } else { 0 };
        let has_calls = machine.record.calls.iter().any(|call| call.built.len() >= smallest);
        Search {
            strategy: if has_calls { machine.checker.options.strategy } else { Strategy::Inline },
            calls: None,
            refinements: 0,
        }
    }

    pub fn conflicts(&self, machine: &Machine) -> u64 {
        machine.solver.conflicts() + self.calls.as_ref().map_or(0, |calls| calls.solver.conflicts())
    }

    pub fn solve(&mut self, machine: &mut Machine, assumptions: &[Lit], conflicts: u64) -> Answer {
        let is_easy =
            assumptions.contains(&Lit::FALSE) || machine.solver.is_witnessed(&machine.algebra.circuit, assumptions);
        match self.strategy {
            Strategy::Refine if !is_easy => self.refine(machine, assumptions, conflicts, u32::MAX),
            Strategy::Auto if conflicts > INLINE_CONFLICTS => {
                let mut answer = machine.solve(assumptions, INLINE_CONFLICTS);
                if matches!(answer, Answer::Unknown) {
                    answer = self.refine(machine, assumptions, INLINE_CONFLICTS, AUTO_REFINEMENTS);
                }
                if matches!(answer, Answer::Unknown) {
                    // What did not help one property of a method seldom helps the next.
                    self.strategy = Strategy::Inline;
                    answer = machine.solve(assumptions, conflicts);
                }
                answer
            }
            _ => machine.solve(assumptions, conflicts),
        }
    }

    fn refine(&mut self, machine: &mut Machine, assumptions: &[Lit], conflicts: u64, most: u32) -> Answer {
        let smallest = if self.strategy == Strategy::Auto { HEAVY_CALL } else { 0 };
        let calls = self.calls.get_or_insert_with(|| AbstractCalls::new(machine, smallest));
        let limit = calls.solver.conflicts().saturating_add(conflicts);
        for _ in 0..=most {
            calls.prepare(machine, assumptions);
            let left = limit.saturating_sub(calls.solver.conflicts());
            match calls.solver.solve(&machine.algebra.circuit, &machine.solver, assumptions, left) {
                Validation::Answered(answer) => return answer,
                Validation::Spurious(core) if calls.refine(machine, &core) => self.refinements += 1,
                Validation::Spurious(_) => break,
            }
        }
        Answer::Unknown
    }
}

impl AbstractCalls {
    fn new(machine: &Machine, smallest: usize) -> AbstractCalls {
        let (mut call_of, mut untold) = (FxHashMap::default(), Vec::new());
        for (index, call) in machine.record.calls.iter().enumerate().filter(|(_, call)| call.built.len() >= smallest) {
            call_of.extend(call.outputs.iter().map(|lit| (lit.gate(), index)));
            untold.extend((0..call.alternatives.len()).map(|position| (index, position)));
        }
        let solver = Abstraction::new(&machine.algebra.circuit, call_of.keys().copied());
        AbstractCalls { solver, call_of, was_refined: vec![false; machine.record.calls.len()], untold }
    }

    /// Tells the solver what is known of the outputs that the question has come to depend on.
    fn prepare(&mut self, machine: &mut Machine, assumptions: &[Lit]) {
        self.solver.load(&machine.algebra.circuit, assumptions);
        for lemma in machine.algebra.order_lemmas(|lit| self.solver.knows(lit)) {
            machine.solver.assert_clause(&machine.algebra.circuit, &lemma);
        }
        self.untold.retain(|&(call, position)| {
            let (ends, cases) = &machine.record.calls[call].alternatives[position];
            let is_needed =
                cases.iter().any(|&case| self.solver.knows(case) && self.call_of.contains_key(&case.gate()));
            if is_needed {
                self.solver.add_lemma(&machine.algebra.circuit, &[&cases[..], &[!*ends]].concat());
                for (at, &a) in cases.iter().enumerate().take(PAIRWISE_ALTERNATIVES) {
                    cases[..at]
                        .iter()
                        .for_each(|&b| self.solver.add_lemma(&machine.algebra.circuit, &[!*ends, !a, !b]));
                }
            }
            !is_needed
        });
    }

    /// A call that goes wrong a second time is inlined whole, so that a full property is not learnt gate by gate.
    fn refine(&mut self, machine: &Machine, core: &[(usize, bool)]) -> bool {
        let Some(&call) = core.iter().find(|gate| gate.1).and_then(|gate| self.call_of.get(&gate.0)) else {
            return false;
        };
        let gates: Vec<usize> = if std::mem::replace(&mut self.was_refined[call], true) {
            machine.record.calls[call].outputs.iter().map(|lit| lit.gate()).collect()
        } else {
            core.iter().map(|gate| gate.0).filter(|gate| self.call_of.get(gate) == Some(&call)).collect()
        };
        gates.into_iter().for_each(|gate| self.solver.release(gate));
        true
    }
}
