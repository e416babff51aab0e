//! Questions about a circuit, answered by one incremental SAT solver.

use crate::backend::{self, Backend};
use crate::encoder::Encoder;
use crate::model::Simulation;
use crate::{Circuit, Lit, Model};

pub enum Answer {
    Sat(Model),
    /// With those of the assumptions that the proof used.
    Unsat(Vec<Lit>),
    /// The conflict budget ran out.
    Unknown,
}

/// Always use a solver with the same circuit, which may grow between questions.
pub struct Solver {
    encoder: Encoder,
    /// The clauses asserted so far.
    pub(crate) facts: Vec<Vec<Lit>>,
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
            encoder: Encoder::new(backend),
            facts: Vec::new(),
            samples: Simulation::default(),
            valid_lanes: 1,
            samples_taken: 0,
        }
    }

    /// Conflicts over all questions so far.
    pub fn conflicts(&self) -> u64 {
        self.encoder.backend.conflicts()
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.encoder.backend.propagations()
    }

    /// Whether a question or assertion so far depended on `lit`.
    pub fn knows(&self, lit: Lit) -> bool {
        self.encoder.knows(lit)
    }

    /// Encodes `lits` ahead of a question about them.
    pub fn load(&mut self, circuit: &Circuit, lits: &[Lit]) {
        self.encoder.load(circuit, lits);
    }

    /// Makes `lit` true in all later questions.
    pub fn assert(&mut self, circuit: &Circuit, lit: Lit) {
        for conjunct in self.encoder.leaves(circuit, lit) {
            let clause: Vec<Lit> = self.encoder.leaves(circuit, !conjunct).into_iter().map(|leaf| !leaf).collect();
            self.assert_clause(circuit, &clause);
        }
    }

    /// Makes one of `clause` true in all later questions.
    pub fn assert_clause(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.valid_lanes &= clause.iter().fold(0, |lanes, &lit| lanes | self.samples.value(circuit, lit));
        self.encoder.add_clause(circuit, clause);
        self.facts.push(clause.to_vec());
    }

    /// Looks for inputs that make the assertions and `assumptions` true.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Answer {
        match self.is_satisfiable(circuit, assumptions, conflicts) {
            Some(true) => {
                let lanes = self.lanes_satisfying(circuit, assumptions);
                Answer::Sat(self.samples.model(lanes.trailing_zeros()))
            }
            Some(false) => Answer::Unsat(self.encoder.core(circuit, assumptions)),
            None => Answer::Unknown,
        }
    }

    /// Like [`Solver::solve`], with no model or core. `None` when the budget ran out.
    pub fn is_satisfiable(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Option<bool> {
        if self.is_witnessed(circuit, assumptions) {
            return Some(true);
        }
        let answer = self.encoder.solve(circuit, assumptions, conflicts);
        if answer == Some(true) {
            self.take_sample(circuit);
        }
        answer
    }

    /// Whether one of `lits` can be true, asked with no new gate.
    pub fn is_any_satisfiable(&mut self, circuit: &Circuit, lits: &[Lit], conflicts: u64) -> Option<bool> {
        let mut clause = self.encoder.load(circuit, lits);
        let asked = self.encoder.backend.new_variable();
        clause.push(-asked);
        self.encoder.backend.add_clause(&clause);
        let answer = self.encoder.backend.solve(&[asked], conflicts);
        if answer == Some(true) {
            self.take_sample(circuit);
        }
        self.encoder.backend.add_clause(&[-asked]);
        answer
    }

    /// Whether a recent model already makes all of `lits` true.
    pub fn is_witnessed(&mut self, circuit: &Circuit, lits: &[Lit]) -> bool {
        self.lanes_satisfying(circuit, lits) != 0
    }

    fn lanes_satisfying(&mut self, circuit: &Circuit, lits: &[Lit]) -> u64 {
        lits.iter().fold(self.valid_lanes, |lanes, &lit| lanes & self.samples.value(circuit, lit))
    }

    fn take_sample(&mut self, circuit: &Circuit) {
        self.samples_taken += 1;
        let lane = 1u64 << (self.samples_taken % u64::BITS);
        self.samples.assign(circuit, lane, |gate| self.encoder.value(gate));
        self.valid_lanes |= lane;
    }
}
