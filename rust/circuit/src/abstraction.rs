//! A weaker copy of a solver, to which some gates are free until a wrong answer shows that they matter.

use crate::encoder::Encoder;
use crate::gates::Gate;
use crate::model::Simulation;
use crate::{Answer, Circuit, Lit, Solver, backend};

pub enum Validation {
    /// As good as an answer from the whole circuit.
    Answered(Answer),
    /// The model gave some withheld gates values that they do not have. These are the withheld gates in the core of
    /// the proof that its inputs are no solution, in order, each with whether the model had it wrong.
    Spurious(Vec<(usize, bool)>),
}

pub struct Abstraction {
    encoder: Encoder,
    /// How many of the solver's facts have been copied.
    facts_copied: usize,
}

impl Abstraction {
    pub fn new(circuit: &Circuit, withheld: impl IntoIterator<Item = usize>) -> Abstraction {
        let mut encoder = Encoder::new(backend::preferred());
        encoder.withheld.extend(withheld.into_iter().filter(|&gate| !is_input(circuit, gate)));
        Abstraction { encoder, facts_copied: 0 }
    }

    pub fn conflicts(&self) -> u64 {
        self.encoder.backend.conflicts()
    }

    /// The work done so far, in propagated literals.
    pub fn work(&self) -> u64 {
        self.encoder.backend.propagations()
    }

    pub fn knows(&self, lit: Lit) -> bool {
        self.encoder.knows(lit)
    }

    pub fn load(&mut self, circuit: &Circuit, lits: &[Lit]) {
        self.encoder.load(circuit, lits);
    }

    /// Adds a clause that the whole circuit implies.
    pub fn add_lemma(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.encoder.add_clause(circuit, clause);
    }

    /// Gives a gate its meaning.
    pub fn release(&mut self, gate: usize) {
        self.encoder.release(gate);
    }

    /// Answers under the assertions of `solver`, and checks a model against the whole circuit.
    pub fn solve(&mut self, circuit: &Circuit, solver: &Solver, assumptions: &[Lit], conflicts: u64) -> Validation {
        for fact in &solver.facts[std::mem::replace(&mut self.facts_copied, solver.facts.len())..] {
            self.encoder.add_clause(circuit, fact);
        }
        match self.encoder.solve(circuit, assumptions, conflicts) {
            Some(true) => self.validate(circuit, solver, assumptions),
            Some(false) => Validation::Answered(Answer::Unsat(self.encoder.core(circuit, assumptions))),
            None => Validation::Answered(Answer::Unknown),
        }
    }

    fn validate(&mut self, circuit: &Circuit, solver: &Solver, assumptions: &[Lit]) -> Validation {
        let mut real = Simulation::default();
        real.assign(circuit, u64::MAX, |gate| self.encoder.value(gate));
        let mut is_true = |lit: &Lit| real.value(circuit, *lit) != 0;
        if assumptions.iter().all(&mut is_true) && solver.facts.iter().all(|fact| fact.iter().any(&mut is_true)) {
            return Validation::Answered(Answer::Sat(real.model(0)));
        }
        // With every free gate at its real value the question has no solution, and propagation alone shows it.
        let free = (1..circuit.size()).filter(|&gate| self.encoder.knows(Lit::of_gate(gate)));
        let (inputs, others): (Vec<usize>, Vec<usize>) = free.partition(|&gate| is_input(circuit, gate));
        let withheld: Vec<usize> = others.into_iter().filter(|gate| self.encoder.withheld.contains(gate)).collect();
        let mut as_real = |&gate: &usize| Lit::of_gate(gate).negated_if(!is_true(&Lit::of_gate(gate)));
        let (inputs, withheld): (Vec<Lit>, Vec<Lit>) =
            (inputs.iter().map(&mut as_real).collect(), withheld.iter().map(as_real).collect());
        let wrong: Vec<Lit> =
            withheld.iter().copied().filter(|lit| self.encoder.value(lit.gate()) == Some(lit.is_negated())).collect();
        self.encoder.solve(circuit, &[assumptions, &inputs, &withheld].concat(), u64::MAX);
        let core = self.encoder.core(circuit, &withheld);
        Validation::Spurious(core.into_iter().map(|lit| (lit.gate(), wrong.binary_search(&lit).is_ok())).collect())
    }
}

fn is_input(circuit: &Circuit, gate: usize) -> bool {
    matches!(circuit.gates[gate], Gate::False | Gate::Input | Gate::Choice { .. })
}
