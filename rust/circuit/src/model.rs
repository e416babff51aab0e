//! Values of a circuit under assignments to its inputs.

use crate::gates::Gate;
use crate::{Bits, Circuit, Lit};

/// The value of every gate under up to 64 assignments at once, one to a bit.
#[derive(Clone, Default)]
pub(crate) struct Simulation {
    words: Vec<u64>,
}

impl Simulation {
    /// Gates built since the last call are evaluated with their new inputs at rest.
    pub(crate) fn value(&mut self, circuit: &Circuit, lit: Lit) -> u64 {
        for gate in self.words.len()..=lit.gate() {
            let word = self.compute(circuit, gate);
            self.words.push(word);
        }
        self.known(lit)
    }

    /// The lanes in which one of `lits` is true.
    pub(crate) fn any(&mut self, circuit: &Circuit, lits: &[Lit]) -> u64 {
        lits.iter().fold(0, |lanes, &lit| lanes | self.value(circuit, lit))
    }

    /// Each gate has what `adjust` makes of the value that its operands give it.
    pub(crate) fn adjusted(circuit: &Circuit, mut adjust: impl FnMut(usize, u64) -> u64) -> Simulation {
        let mut simulation = Simulation { words: Vec::with_capacity(circuit.size()) };
        for gate in 0..circuit.size() {
            let computed = simulation.compute(circuit, gate);
            simulation.words.push(adjust(gate, computed));
        }
        simulation
    }

    /// Recomputes the assignments in `lanes`. `given` has the inputs.
    pub(crate) fn assign(&mut self, circuit: &Circuit, lanes: u64, given: impl Fn(usize) -> Option<bool>) {
        self.value(circuit, Lit::of_gate(circuit.size() - 1));
        for gate in 1..circuit.size() {
            let fixed = match circuit.gates[gate] {
                Gate::Input | Gate::Choice { .. } => given(gate),
                _ => None,
            };
            let word = fixed.map_or_else(|| self.compute(circuit, gate), everywhere);
            self.words[gate] = self.words[gate] & !lanes | word & lanes;
        }
    }

    fn compute(&self, circuit: &Circuit, gate: usize) -> u64 {
        match circuit.gates[gate] {
            Gate::False | Gate::Input => 0,
            Gate::Choice { first, .. } => everywhere(first as usize == gate),
            Gate::And(a, b) => self.known(a) & self.known(b),
            Gate::Xor(a, b) => self.known(a) ^ self.known(b),
            Gate::Ite(c, a, b) => self.known(c) & self.known(a) | self.known(!c) & self.known(b),
        }
    }

    fn known(&self, lit: Lit) -> u64 {
        self.words[lit.gate()] ^ everywhere(lit.is_negated())
    }

    /// The assignment in one lane.
    pub(crate) fn model(&self, lane: u32) -> Model {
        let words = self.words.iter().map(|word| everywhere(word >> lane & 1 == 1));
        Model(Simulation { words: words.collect() })
    }
}

pub(crate) fn everywhere(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

/// One assignment. Inputs that the question did not depend on are false.
#[derive(Clone)]
pub struct Model(Simulation);

impl Model {
    /// `None` for a gate that is newer than the model.
    pub(crate) fn given(&self, gate: usize) -> Option<bool> {
        self.0.words.get(gate).map(|&word| word != 0)
    }

    pub fn value(&mut self, circuit: &Circuit, lit: Lit) -> bool {
        self.0.value(circuit, lit) != 0
    }

    pub fn number(&mut self, circuit: &Circuit, bits: &Bits) -> i64 {
        bits.evaluate(|bit| self.value(circuit, bit))
    }
}
