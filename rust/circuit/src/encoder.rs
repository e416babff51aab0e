//! Turns gates into clauses when they are first needed.

use rustc_hash::FxHashSet;

use crate::backend::Backend;
use crate::gates::{Gate, choice_range};
use crate::{Circuit, Lit};

/// Choices up to this size exclude each other pair by pair.
const PAIRWISE_LIMIT: usize = 12;
/// Encoding a gate takes about as long as this many propagations.
pub const EFFORT_PER_GATE: u64 = 10;

pub struct Encoder {
    pub backend: Box<dyn Backend>,
    /// Each gate's variable, or 0 while it has none.
    variables: Vec<i32>,
    /// Gates that have a variable but no clauses yet.
    pending: Vec<usize>,
    /// How many gates have been given their clauses, or have become part of another gate's.
    size: usize,
    /// Gates that get no clauses, and so may take any value.
    pub withheld: FxHashSet<usize>,
}

impl Encoder {
    pub fn new(backend: Box<dyn Backend>) -> Encoder {
        Encoder { backend, variables: Vec::new(), pending: Vec::new(), size: 0, withheld: FxHashSet::default() }
    }

    pub fn knows(&self, lit: Lit) -> bool {
        self.variables.get(lit.gate()).is_some_and(|&variable| variable != 0)
    }

    pub fn effort(&self) -> u64 {
        self.backend.propagations() + EFFORT_PER_GATE * self.size as u64
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The size that it would have after loading `lits`.
    pub fn size_with<'l>(&self, circuit: &Circuit, lits: impl IntoIterator<Item = &'l Lit>) -> usize {
        self.size + circuit.cone(lits, |gate| !self.knows(Lit::of_gate(gate)) && !self.withheld.contains(&gate)).len()
    }

    /// The gate's value in the last satisfiable answer, if it took part.
    pub fn value(&self, gate: usize) -> Option<bool> {
        self.knows(Lit::of_gate(gate)).then(|| self.backend.value(self.variables[gate]))
    }

    pub fn release(&mut self, gate: usize) {
        if self.withheld.remove(&gate) && self.knows(Lit::of_gate(gate)) {
            self.pending.push(gate);
        }
    }

    pub fn load(&mut self, circuit: &Circuit, lits: &[Lit]) -> Vec<i32> {
        let literals = lits.iter().map(|&lit| self.literal(circuit, lit)).collect();
        while let Some(gate) = self.pending.pop() {
            self.define(circuit, gate);
        }
        literals
    }

    pub fn add_clause(&mut self, circuit: &Circuit, clause: &[Lit]) {
        if !clause.contains(&Lit::TRUE) {
            let literals = self.load(circuit, clause);
            self.backend.add_clause(&literals);
        }
    }

    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit], conflicts: u64) -> Option<bool> {
        let literals = self.load(circuit, assumptions);
        self.backend.solve(&literals, conflicts)
    }

    /// Those of the assumptions that the last unsatisfiable answer needed.
    pub fn core(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> Vec<Lit> {
        let literals = self.load(circuit, assumptions).into_iter().zip(assumptions);
        literals.filter(|&(literal, _)| self.backend.in_core(literal)).map(|(_, &lit)| lit).collect()
    }

    /// The operands of a tree of conjunctions, stopping at gates that something else reads.
    pub fn leaves(&self, circuit: &Circuit, root: Lit) -> Vec<Lit> {
        let (mut leaves, mut stack) = (Vec::new(), vec![root]);
        while let Some(lit) = stack.pop() {
            let private = circuit.readers[lit.gate()] <= 1 && !self.knows(lit) && !self.withheld.contains(&lit.gate());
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
            if !self.withheld.contains(&gates.start) {
                self.pending.push(gates.start);
            }
            for gate in gates {
                self.variables[gate] = self.backend.new_variable();
            }
        }
        let variable = self.variables[lit.gate()];
        if lit.is_negated() { -variable } else { variable }
    }

    fn define(&mut self, circuit: &Circuit, gate: usize) {
        let out = self.variables[gate];
        self.size += 1;
        match circuit.gates[gate] {
            Gate::False => self.backend.add_clause(&[-out]),
            Gate::Input => {}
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
                self.size += converse.len() - 3;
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
