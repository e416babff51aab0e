//! The strategies. A call that is abstract tells the solver only what it may change and which values it may leave.
//! A model is validated by evaluating the calls' real gates on its inputs. If it is spurious, the core of its refutation
//! names the outputs that matter, and the lightest call that got one wrong is given the code behind them.

use heapspec_circuit::{Abstraction, Answer, Lit, Validation};
use rustc_hash::FxHashMap;

use crate::Strategy;
use crate::machine::Machine;

/// `auto` abstracts only calls of at least this many gates.
const HEAVY_CALL: usize = 1000;
/// The propagations in `auto`'s first turn.
const FIRST_TURN: u64 = 500_000;
/// The strategy that did not answer last gets this share of a turn.
const SECOND_SHARE: u64 = 4;
const FIRST_CONFLICTS: u64 = 100;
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
    prefers_refining: bool,
    pub refinements: u32,
}

impl Search {
    pub fn new(machine: &Machine) -> Search {
        let smallest = if machine.checker.options.strategy == Strategy::Auto { HEAVY_CALL } else { 0 };
        let has_calls = machine.record.calls.iter().any(|call| call.built.len() >= smallest);
        Search {
            strategy: if has_calls { machine.checker.options.strategy } else { Strategy::Inline },
            calls: None,
            prefers_refining: machine.expects_to_refine(),
            refinements: 0,
        }
    }

    /// Propagations so far.
    pub fn work(&self, machine: &Machine) -> u64 {
        machine.solver.work() + self.calls.as_ref().map_or(0, |calls| calls.solver.work())
    }

    /// Gives up once [`Search::work`] has passed `last_work`.
    pub fn solve(&mut self, machine: &mut Machine, assumptions: &[Lit], last_work: u64) -> Answer {
        if assumptions.contains(&Lit::FALSE) {
            return Answer::Unsat(vec![Lit::FALSE]);
        }
        let is_witnessed = machine.solver.is_witnessed(&machine.algebra.circuit, assumptions);
        if !is_witnessed && self.work(machine) >= last_work {
            return Answer::Unknown;
        }
        if self.strategy != Strategy::Auto || is_witnessed {
            return self.solve_by(self.strategy == Strategy::Refine, machine, assumptions, last_work);
        }
        // The two take turns, and the one that answered last goes first and gets most of the work.
        let mut turn = FIRST_TURN;
        loop {
            for (refines, work) in [(self.prefers_refining, turn), (!self.prefers_refining, turn / SECOND_SHARE)] {
                let answer = self.solve_by(refines, machine, assumptions, last_work.min(self.work(machine) + work));
                if !matches!(answer, Answer::Unknown) {
                    self.prefers_refining = refines;
                    return answer;
                }
            }
            if self.work(machine) >= last_work {
                return Answer::Unknown;
            }
            turn *= 2;
        }
    }

    fn solve_by(&mut self, refines: bool, machine: &mut Machine, assumptions: &[Lit], last_work: u64) -> Answer {
        let refines = refines && !machine.solver.is_witnessed(&machine.algebra.circuit, assumptions);
        let smallest = if self.strategy == Strategy::Auto { HEAVY_CALL } else { 0 };
        let mut conflicts = FIRST_CONFLICTS;
        loop {
            let before = self.work(machine);
            let validation = if refines {
                let calls = self.calls.get_or_insert_with(|| AbstractCalls::new(machine, smallest));
                calls.prepare(machine, assumptions);
                calls.solver.solve(&machine.algebra.circuit, &machine.solver, assumptions, conflicts)
            } else {
                Validation::Answered(machine.solve(assumptions, conflicts))
            };
            let (spent, left) = (self.work(machine) - before, last_work.saturating_sub(self.work(machine)));
            match validation {
                // The solver counts its budget in conflicts, so the next try gets as many as should use what is left.
                Validation::Answered(Answer::Unknown) => {
                    conflicts = (conflicts * left / spent.max(1)).clamp(FIRST_CONFLICTS, 4 * conflicts)
                }
                Validation::Answered(answer) => return answer,
                Validation::Spurious(core) if self.calls.as_mut().is_some_and(|calls| calls.refine(machine, &core)) => {
                    self.refinements += 1
                }
                Validation::Spurious(_) => return self.solve_by(false, machine, assumptions, last_work),
            }
            if left == 0 {
                return Answer::Unknown;
            }
        }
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
        let wrong = core.iter().filter(|gate| gate.1).filter_map(|gate| self.call_of.get(&gate.0));
        let Some(&call) = wrong.min_by_key(|&&call| machine.record.calls[call].built.len()) else {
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
