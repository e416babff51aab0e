//! A weaker copy of a solver, to which some gates are free until a wrong answer shows that they matter.
//!
//! It validates and refines as in sections 6.1.2 and 6.2 of Taghdiri, "Automating Modular Program Verification by
//! Refining Specifications", MIT, 2008, but on gates.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::encoder::Encoder;
use crate::gates::Gate;
use crate::model::{Simulation, everywhere};
use crate::{Answer, Circuit, Lit, Solver, backend};

/// The lanes of a validation in which some parts keep the model's values. In the others every gate is real.
const MIXED_LANES: usize = 48;
/// The lanes that try other values for the inputs that the solver has not seen.
const RANDOM_LANES: u64 = u64::MAX << (MIXED_LANES + 1);
/// Evaluating this many gates takes about as long as propagating one literal.
const GATES_PER_PROPAGATION: u64 = 8;

pub enum Validation {
    /// As good as an answer from the whole circuit.
    Answered(Answer),
    /// The model is no solution once this part, and those before it, have their real values. The core has the part's
    /// gates that the proof of that needs, and is not empty.
    Spurious { part: usize, core: Vec<Lit> },
}

pub struct Abstraction {
    encoder: Encoder,
    /// The parts that withhold each gate, in order. The last answers for it.
    parts_of: BTreeMap<usize, Vec<usize>>,
    /// How many of the solver's facts have been copied.
    facts_copied: usize,
    gates_evaluated: u64,
}

/// A gate that is free to the solver, with its value in the model.
struct Free {
    gate: usize,
    value: bool,
    /// `None` for an input.
    part: Option<usize>,
}

impl Abstraction {
    /// Each part is some gates to withhold. An earlier part is blamed first, so the cheapest should come first.
    pub fn new(circuit: &Circuit, parts: impl IntoIterator<Item = Vec<Lit>>) -> Abstraction {
        let mut parts_of = BTreeMap::<usize, Vec<usize>>::new();
        for (part, lits) in parts.into_iter().enumerate() {
            for lit in lits.into_iter().filter(|lit| !circuit.gates[lit.gate()].is_leaf()) {
                let parts = parts_of.entry(lit.gate()).or_default();
                parts.extend((parts.last() != Some(&part)).then_some(part));
            }
        }
        let mut encoder = Encoder::new(backend::preferred());
        encoder.withheld.extend(parts_of.keys());
        Abstraction { encoder, parts_of, facts_copied: 0, gates_evaluated: 0 }
    }

    /// Like [`Solver::effort`].
    pub fn effort(&self) -> u64 {
        self.encoder.effort() + self.gates_evaluated / GATES_PER_PROPAGATION
    }

    /// Like [`Solver::size_with`].
    pub fn size_with(&self, circuit: &Circuit, solver: &Solver, question: &[Lit]) -> usize {
        self.encoder.size_with(circuit, solver.facts[self.facts_copied..].iter().flatten().chain(question))
    }

    pub fn knows(&self, lit: Lit) -> bool {
        self.encoder.knows(lit)
    }

    /// Encodes the assertions of `solver` and `lits`, ahead of a question about them.
    pub fn load(&mut self, circuit: &Circuit, solver: &Solver, lits: &[Lit]) {
        for fact in &solver.facts[std::mem::replace(&mut self.facts_copied, solver.facts.len())..] {
            self.encoder.add_clause(circuit, fact);
        }
        self.encoder.load(circuit, lits);
    }

    /// Adds a clause that the whole circuit implies.
    pub fn add_lemma(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.encoder.add_clause(circuit, clause);
    }

    /// The part no longer withholds these gates. One that no other part withholds gets its meaning.
    pub fn release(&mut self, part: usize, lits: &[Lit]) {
        for lit in lits {
            let Some(parts) = self.parts_of.get_mut(&lit.gate()) else { continue };
            parts.retain(|&own| own != part);
            if parts.is_empty() {
                self.define(*lit);
            }
        }
    }

    /// Gives their meaning to `lits` and to all that they read from gate `first` on.
    pub fn define_from(&mut self, circuit: &Circuit, first: usize, lits: &[Lit]) {
        circuit.cone(lits, |gate| gate >= first).into_iter().for_each(|gate| self.define(Lit::of_gate(gate)));
    }

    fn define(&mut self, lit: Lit) {
        self.parts_of.remove(&lit.gate());
        self.encoder.release(lit.gate());
    }

    /// Answers under the assertions of `solver`, and checks a model against the whole circuit. The solver keeps a model
    /// that passes.
    pub fn solve(&mut self, circuit: &Circuit, solver: &mut Solver, assumptions: &[Lit], conflicts: u64) -> Validation {
        self.load(circuit, solver, assumptions);
        match self.encoder.solve(circuit, assumptions, conflicts) {
            Some(true) => self.validate(circuit, solver, assumptions),
            Some(false) => Validation::Answered(Answer::Unsat(self.encoder.core(circuit, assumptions))),
            None => Validation::Answered(Answer::Unknown),
        }
    }

    /// Makes one part after another real. Either the model outlives them all, or one of them refutes it.
    fn validate(&mut self, circuit: &Circuit, solver: &mut Solver, assumptions: &[Lit]) -> Validation {
        let free = self.free_gates(circuit);
        let mut parts: Vec<usize> = free.iter().filter_map(|free| free.part).collect();
        parts.sort_unstable();
        parts.dedup();
        let mut suspects = 0..parts.len();
        loop {
            let stride = suspects.len().div_ceil(MIXED_LANES).max(1);
            let mut lanes = self.evaluate(circuit, &free, &parts, &suspects, stride);
            let solutions = solver.solutions_among(circuit, &mut lanes, assumptions);
            if solutions >> MIXED_LANES != 0 {
                let model = lanes.model(MIXED_LANES as u32 + (solutions >> MIXED_LANES).trailing_zeros());
                solver.remember(circuit, &model);
                return Validation::Answered(Answer::Sat(model));
            }
            let lane = solutions.trailing_ones();
            let first = suspects.start + lane as usize * stride;
            suspects = first..(first + stride).min(suspects.end);
            match parts.get(suspects.clone()).unwrap_or_default() {
                [] => return Validation::Answered(Answer::Unknown),
                &[part] => {
                    let as_in_lane = |free: &Free| {
                        let lit = Lit::of_gate(free.gate);
                        lit.negated_if(lanes.value(circuit, lit) >> lane & 1 == 0)
                    };
                    let fixed: Vec<Lit> = free.iter().map(as_in_lane).collect();
                    let own = free.iter().zip(&fixed).filter(|(free, _)| free.part == Some(part));
                    let own: Vec<Lit> = own.map(|(_, &lit)| lit).collect();
                    // Every free gate is fixed, so propagation alone refutes this.
                    self.encoder.solve(circuit, &[assumptions, &fixed].concat(), u64::MAX);
                    let core = self.encoder.core(circuit, &own);
                    return Validation::Spurious { part, core: if core.is_empty() { own } else { core } };
                }
                _ => {}
            }
        }
    }

    fn free_gates(&self, circuit: &Circuit) -> Vec<Free> {
        let free = |gate: usize| {
            let value = self.encoder.value(gate)?;
            let part = self.parts_of.get(&gate).and_then(|parts| parts.last().copied());
            (part.is_some() || circuit.gates[gate].is_leaf()).then_some(Free { gate, value, part })
        };
        (1..circuit.size()).filter_map(free).collect()
    }

    /// In lane `k` the parts before the suspects are real, and so are the first `k + 1` strides of suspects.
    fn evaluate(
        &mut self,
        circuit: &Circuit,
        free: &[Free],
        parts: &[usize],
        suspects: &Range<usize>,
        stride: usize,
    ) -> Simulation {
        let real_lanes = |part: usize| {
            let position = parts.partition_point(|&other| other < part);
            let lane = position.saturating_sub(suspects.start) / stride;
            u64::MAX << if position < suspects.end { lane } else { MIXED_LANES }
        };
        let (mut free, mut random) = (free.iter().peekable(), fastrand::Rng::with_seed(self.gates_evaluated));
        self.gates_evaluated += circuit.size() as u64;
        Simulation::adjusted(circuit, |gate, computed| match free.next_if(|free| free.gate == gate) {
            Some(free) => {
                let real = free.part.map_or(0, real_lanes);
                computed & real | everywhere(free.value) & !real
            }
            None if circuit.gates[gate] == Gate::Input => random.u64(..) & RANDOM_LANES,
            None => computed,
        })
    }
}
