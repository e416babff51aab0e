//! Questions about a circuit, answered by one incremental SAT solver.

use crate::backend::{self, Backend};
use crate::encoder::{EFFORT_PER_GATE, Encoder};
use crate::gates::Gate;
use crate::model::{Simulation, everywhere};
use crate::{Circuit, Lit, Model};

/// A question that adds fewer gates than this is as cheap to search for as to guess.
const WORTH_GUESSING: usize = 2000;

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
    /// How many of them the encoder has.
    facts_encoded: usize,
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
            facts_encoded: 0,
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

    /// [`Solver::work`], and the encoding of gates counted in the same unit.
    pub fn effort(&self) -> u64 {
        self.encoder.effort()
    }

    /// How many gates it would hold after this question.
    pub fn size_with(&self, circuit: &Circuit, question: &[Lit]) -> usize {
        self.encoder.size_with(circuit, self.facts[self.facts_encoded..].iter().flatten().chain(question))
    }

    /// The effort that it takes to grow to this size.
    pub fn effort_to_hold(&self, size: usize) -> u64 {
        EFFORT_PER_GATE * size.saturating_sub(self.encoder.size()) as u64
    }

    /// Whether a question or assertion so far depended on `lit`.
    pub fn knows(&self, lit: Lit) -> bool {
        self.encoder.knows(lit)
    }

    /// Encodes `lits` ahead of a question about them.
    pub fn load(&mut self, circuit: &Circuit, lits: &[Lit]) {
        self.encode_facts(circuit);
        self.encoder.load(circuit, lits);
    }

    /// Makes `lit` true in all later questions.
    pub fn assert(&mut self, circuit: &Circuit, lit: Lit) {
        self.assert_later(circuit, lit);
        self.encode_facts(circuit);
    }

    /// Like [`Solver::assert`], but nothing is encoded until a question needs a search.
    pub fn assert_later(&mut self, circuit: &Circuit, lit: Lit) {
        for conjunct in self.encoder.leaves(circuit, lit) {
            let clause = self.encoder.leaves(circuit, !conjunct).into_iter().map(|leaf| !leaf).collect();
            self.add_fact(circuit, clause);
        }
    }

    /// Makes one of `clause` true in all later questions.
    pub fn assert_clause(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.add_fact(circuit, clause.to_vec());
        self.encode_facts(circuit);
    }

    /// Like [`Solver::assert_later`], for a clause.
    pub fn add_fact(&mut self, circuit: &Circuit, clause: Vec<Lit>) {
        self.valid_lanes &= self.samples.any(circuit, &clause);
        self.facts.push(clause);
    }

    fn encode_facts(&mut self, circuit: &Circuit) {
        for fact in &self.facts[std::mem::replace(&mut self.facts_encoded, self.facts.len())..] {
            self.encoder.add_clause(circuit, fact);
        }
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
        self.encode_facts(circuit);
        let answer = self.encoder.solve(circuit, assumptions, conflicts);
        if answer == Some(true) {
            self.take_sample(circuit);
        }
        answer
    }

    /// Whether one of `lits` can be true, asked with no new gate.
    pub fn is_any_satisfiable(&mut self, circuit: &Circuit, lits: &[Lit], conflicts: u64) -> Option<bool> {
        self.encode_facts(circuit);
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

    /// Like [`Solver::is_witnessed`], but before a large question it also tries random values for the inputs that no
    /// question has read. That finds a way through a hash function with no search.
    pub fn is_guessed(&mut self, circuit: &Circuit, lits: &[Lit]) -> bool {
        if self.is_witnessed(circuit, lits) {
            return true;
        }
        if self.valid_lanes == 0 || self.encoder.size_with(circuit, lits) - self.encoder.size() < WORTH_GUESSING {
            return false;
        }
        let (mut random, valid) = (fastrand::Rng::with_seed(circuit.size() as u64), self.valid_lanes);
        let mut lanes = Simulation::adjusted(circuit, |gate, computed| match circuit.gates[gate] {
            Gate::Input if !self.encoder.knows(Lit::of_gate(gate)) => random.u64(..),
            Gate::Input | Gate::Choice { .. } => {
                let recent = self.samples.value(circuit, Lit::of_gate(gate));
                recent & valid | everywhere(recent >> valid.ilog2() & 1 == 1) & !valid
            }
            _ => computed,
        });
        let solutions = self.solutions_among(circuit, &mut lanes, lits);
        if solutions != 0 {
            self.remember(circuit, &lanes.model(solutions.trailing_zeros()));
        }
        solutions != 0
    }

    fn lanes_satisfying(&mut self, circuit: &Circuit, lits: &[Lit]) -> u64 {
        lits.iter().fold(self.valid_lanes, |lanes, &lit| lanes & self.samples.value(circuit, lit))
    }

    /// The lanes that satisfy the assertions and `assumptions`.
    pub(crate) fn solutions_among(&self, circuit: &Circuit, lanes: &mut Simulation, assumptions: &[Lit]) -> u64 {
        let clauses = self.facts.iter().map(Vec::as_slice).chain(assumptions.chunks(1));
        clauses.fold(u64::MAX, |solutions, clause| solutions & lanes.any(circuit, clause))
    }

    /// Keeps a model of the assertions that was found elsewhere.
    pub(crate) fn remember(&mut self, circuit: &Circuit, model: &Model) {
        let lane = self.next_lane();
        self.samples.assign(circuit, lane, |gate| model.given(gate));
    }

    fn take_sample(&mut self, circuit: &Circuit) {
        let lane = self.next_lane();
        self.samples.assign(circuit, lane, |gate| self.encoder.value(gate));
    }

    fn next_lane(&mut self) -> u64 {
        self.samples_taken += 1;
        let lane = 1u64 << (self.samples_taken % u64::BITS);
        self.valid_lanes |= lane;
        lane
    }
}
