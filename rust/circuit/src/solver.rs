//! Questions about a circuit, answered by one incremental SAT solver.

use crate::backend::{self, Backend};
use crate::gates::{Gate, choice_range};
use crate::model::Simulation;
use crate::{Circuit, Lit, Model};

pub enum Answer {
    Sat(Model),
    /// With those of the assumptions that the proof used.
    Unsat(Vec<Lit>),
    /// The conflict budget ran out.
    Unknown,
}

/// Choices up to this size exclude each other pair by pair.
const PAIRWISE_LIMIT: usize = 12;

/// Always use a solver with the same circuit, which may grow between questions.
pub struct Solver {
    backend: Box<dyn Backend>,
    /// Each gate's variable, or 0 while it has none.
    variables: Vec<i32>,
    /// Gates that have a variable but no clauses yet.
    pending: Vec<usize>,
    asserted: Vec<Lit>,
    /// Recent models, which answer many questions with no search.
    samples: Simulation,
    /// The lanes of `samples` that satisfy everything asserted.
    valid_lanes: u64,
    samples_taken: u32,
}

impl Default for Solver {
    fn default() -> Self {
        Solver::new()
    }
}

impl Solver {
    pub fn new() -> Solver {
        Solver::with_backend(backend::preferred())
    }

    pub fn with_backend(backend: Box<dyn Backend>) -> Solver {
        Solver {
            backend,
            variables: Vec::new(),
            pending: Vec::new(),
            asserted: Vec::new(),
            samples: Simulation::default(),
            valid_lanes: 1,
            samples_taken: 0,
        }
    }

    /// Conflicts over all questions so far.
    pub fn conflicts(&self) -> u64 {
        self.backend.conflicts()
    }

    /// Whether a question or assertion so far depended on `lit`.
    pub fn knows(&self, lit: Lit) -> bool {
        self.variables.get(lit.gate()).is_some_and(|&variable| variable != 0)
    }

    /// Makes `lit` true in all later questions.
    pub fn assert(&mut self, circuit: &Circuit, lit: Lit) {
        self.asserted.push(lit);
        self.valid_lanes &= self.samples.value(circuit, lit);
        for conjunct in self.leaves(circuit, lit) {
            let disjuncts = self.leaves(circuit, !conjunct);
            let clause: Vec<i32> = disjuncts.iter().map(|&d| self.literal(circuit, !d)).collect();
            self.backend.add_clause(&clause);
        }
    }

    /// Looks for inputs that make the assertions and `assumptions` true.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Answer {
        let lanes = self.lanes_satisfying(circuit, assumptions);
        if lanes != 0 {
            return Answer::Sat(self.samples.model(lanes.trailing_zeros()));
        }
        match self.search(circuit, assumptions, conflicts) {
            Some(true) => Answer::Sat(Model::new(circuit, |gate| value_of(&*self.backend, &self.variables, gate))),
            Some(false) if assumptions.contains(&Lit::FALSE) => Answer::Unsat(vec![Lit::FALSE]),
            Some(false) => {
                let mut core = assumptions.to_vec();
                core.retain(|&lit| {
                    let literal = self.literal(circuit, lit);
                    self.backend.in_core(literal)
                });
                Answer::Unsat(core)
            }
            None => Answer::Unknown,
        }
    }

    /// Like [`Solver::solve`], with no model or core. `None` when the budget ran out.
    pub fn is_satisfiable(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Option<bool> {
        if self.is_witnessed(circuit, assumptions) {
            return Some(true);
        }
        self.search(circuit, assumptions, conflicts)
    }

    /// Whether a recent model already makes all of `lits` true.
    pub fn is_witnessed(&mut self, circuit: &Circuit, lits: &[Lit]) -> bool {
        self.lanes_satisfying(circuit, lits) != 0
    }

    fn lanes_satisfying(&mut self, circuit: &Circuit, lits: &[Lit]) -> u64 {
        lits.iter().fold(self.valid_lanes, |lanes, &lit| lanes & self.samples.value(circuit, lit))
    }

    fn search(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Option<bool> {
        if assumptions.contains(&Lit::FALSE) {
            return Some(false);
        }
        let literals: Vec<i32> = assumptions.iter().map(|&a| self.literal(circuit, a)).collect();
        while let Some(gate) = self.pending.pop() {
            self.define(circuit, gate);
        }
        let answer = self.backend.solve(&literals, conflicts);
        if answer == Some(true) {
            self.take_sample(circuit);
        }
        answer
    }

    fn take_sample(&mut self, circuit: &Circuit) {
        self.samples_taken += 1;
        let lane = 1u64 << (self.samples_taken % u64::BITS);
        self.samples.assign(circuit, lane, |gate| match circuit.gates[gate] {
            Gate::Cut(_) => None,
            _ => value_of(&*self.backend, &self.variables, gate),
        });
        // An assertion about a cut can fail once the cut has its real value.
        let valid = self.asserted.iter().fold(lane, |v, &a| v & self.samples.value(circuit, a));
        self.valid_lanes = self.valid_lanes & !lane | valid;
    }

    /// The operands of a tree of conjunctions, stopping at gates that something else reads.
    fn leaves(&self, circuit: &Circuit, root: Lit) -> Vec<Lit> {
        let (mut leaves, mut stack) = (Vec::new(), vec![root]);
        while let Some(lit) = stack.pop() {
            let private = circuit.readers[lit.gate()] <= 1 && !self.knows(lit);
            match circuit.conjuncts(lit) {
                Some((a, b)) if private => stack.extend([b, a]),
                _ => leaves.push(lit),
            }
        }
        leaves
    }

    fn literal(&mut self, circuit: &Circuit, lit: Lit) -> i32 {
        if !self.knows(lit) {
            self.variables.resize(circuit.size(), 0);
            let gates = match circuit.gates[lit.gate()] {
                Gate::Choice { first, count } => choice_range(first, count),
                _ => lit.gate()..lit.gate() + 1,
            };
            self.pending.push(gates.start);
            for gate in gates {
                self.variables[gate] = self.backend.new_variable();
            }
        }
        let variable = self.variables[lit.gate()];
        if lit.is_negated() { -variable } else { variable }
    }

    fn define(&mut self, circuit: &Circuit, gate: usize) {
        let out = self.variables[gate];
        match circuit.gates[gate] {
            Gate::False => self.backend.add_clause(&[-out]),
            Gate::Input | Gate::Cut(_) => {}
            Gate::Choice { first, count } => {
                let members = self.variables[choice_range(first, count)].to_vec();
                self.backend.add_clause(&members);
                self.at_most_one(members);
            }
            Gate::And(a, b) => {
                let mut converse = vec![out];
                for leaf in [self.leaves(circuit, a), self.leaves(circuit, b)].concat() {
                    let leaf = self.literal(circuit, leaf);
                    self.backend.add_clause(&[-out, leaf]);
                    converse.push(-leaf);
                }
                self.backend.add_clause(&converse);
            }
            Gate::Xor(a, b) => {
                let [a, b] = [a, b].map(|lit| self.literal(circuit, lit));
                for clause in [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]] {
                    self.backend.add_clause(&clause);
                }
            }
            Gate::Ite(c, a, b) => {
                let [c, a, b] = [c, a, b].map(|lit| self.literal(circuit, lit));
                for (out, a, b) in [(out, a, b), (-out, -a, -b)] {
                    // The last clause is implied, but lets agreeing branches propagate.
                    for clause in [[-c, -a, out], [c, -b, out], [-a, -b, out]] {
                        self.backend.add_clause(&clause);
                    }
                }
            }
        }
    }

    fn at_most_one(&mut self, mut members: Vec<i32>) {
        loop {
            let mut group = members.split_off(members.len().saturating_sub(PAIRWISE_LIMIT));
            let last = members.is_empty();
            if !last {
                let any_of_group = self.backend.new_variable();
                members.push(any_of_group);
                group.push(-any_of_group);
            }
            for (position, &a) in group.iter().enumerate() {
                for &b in &group[..position] {
                    self.backend.add_clause(&[-a, -b]);
                }
            }
            if last {
                return;
            }
        }
    }
}

fn value_of(backend: &dyn Backend, variables: &[i32], gate: usize) -> Option<bool> {
    variables.get(gate).filter(|&&variable| variable != 0).map(|&variable| backend.value(variable))
}
