//! Tells the solver that comparisons of inputs are transitive, which is slow to find out bit by bit.

use heapspec_circuit::Lit;

use super::{Algebra, Term};

/// The lemmas grow with the cube of this.
const MAX_ORDERED_INPUTS: usize = 16;

impl Algebra {
    /// The clauses, not given before, for those inputs whose comparisons with each other a solver `knows`.
    pub fn order_lemmas(&mut self, knows: impl Fn(Lit) -> bool) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        let compared = |this: &Algebra, a: Term| {
            let pairs = this.inputs.iter().flat_map(|&b| [(a, b), (b, a)]);
            let mut comparisons =
                pairs.flat_map(|pair| [this.less_terms.get(&pair), this.equal_terms.get(&pair)]).flatten();
            comparisons.any(|&lit| lit.as_constant().is_none() && knows(lit))
        };
        let taught = self.ordered_inputs;
        for position in taught..self.inputs.len().min(8 * MAX_ORDERED_INPUTS) {
            if self.ordered_inputs < MAX_ORDERED_INPUTS && compared(self, self.inputs[position]) {
                self.inputs.swap(self.ordered_inputs, position);
                self.ordered_inputs += 1;
            }
        }
        for newest in taught..self.ordered_inputs {
            for second in 0..newest {
                let (a, b) = (self.inputs[newest], self.inputs[second]);
                let [less, equal, greater] = [self.less_terms(a, b), self.same_terms(a, b), self.less_terms(b, a)];
                clauses.extend([
                    vec![less, equal, greater],
                    vec![!less, !equal],
                    vec![!less, !greater],
                    vec![!equal, !greater],
                ]);
                for third in 0..second {
                    let c = self.inputs[third];
                    for [x, y, z] in [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]] {
                        // x <= y and y <= z give x <= z.
                        clauses.push(vec![self.less_terms(y, x), self.less_terms(z, y), !self.less_terms(z, x)]);
                    }
                }
            }
        }
        clauses
    }
}
