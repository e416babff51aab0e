//! The solver's context: the circuit, what the solver has been told of it, and what its answers rest on.
//!
//! A *doubt* is a condition under which the circuit may not say what the JVM does. No verdict rests on an execution
//! that meets one.

mod reals;

use std::collections::BTreeSet;

use heapspec_circuit::{Answer, Lit, Solver};
use heapspec_classes::{MethodRef, Type};
use heapspec_logic::Num;

use crate::options::Budget;
use crate::symbolic::{Algebra, Atom, Path, Value, width_of};

/// Conflicts for asking whether one branch can be taken. Past it, the branch is taken to be possible.
const BRANCH_CONFLICTS: u64 = 200;
/// Past this much solver work, in propagations, only loops and recursion are still pruned.
const BRANCH_WORK: u64 = 2_000_000;
/// And past this much, nothing is.
const LOOP_WORK: u64 = 6_000_000;
/// A run that meets something it cannot model can only find counterexamples. It goes on for this many gates.
const GATES_IN_DOUBT: usize = 60_000;

/// What a path is about to do. The more it stands to cost, the more it is worth asking whether any input takes it.
#[derive(Clone, Copy, PartialEq)]
pub enum Ahead {
    Branch,
    Loop,
    Recursion,
}

/// Each with the reason.
pub type Doubts = Vec<(Lit, String)>;

/// Used as the [`Algebra`] that it holds, for all that needs no solver.
#[derive(Default)]
pub struct Context {
    pub algebra: Algebra,
    pub solver: Solver,
    /// Paths that meet something which cannot be modelled, and what.
    pub doubts: Doubts,
    /// What a counterexample is better without, as a JVM is then likelier to repeat it.
    pub rarities: Vec<Lit>,
    /// What reaches a question only through the facts about a function of strings or reals.
    pub operands: Vec<Lit>,
    pub assumptions: BTreeSet<String>,
    /// The numbers that executions start from or are handed.
    pub numbers: Vec<Value>,
    /// Each is true where an array or a collection has one more element.
    pub sizes: Vec<Lit>,
    /// The innermost running line that the user can read.
    pub place: Option<(MethodRef, u32)>,
    /// A class initialiser is running apart from any path.
    pub is_initialising: bool,
    /// The solver's work before any code ran.
    pub work_at_start: u64,
    pub budget: Budget,
    pub gate_limit: usize,
    /// The most bits of an integer input.
    input_width: usize,
    reals: reals::Reals,
}

impl std::ops::Deref for Context {
    type Target = Algebra;

    fn deref(&self) -> &Algebra {
        &self.algebra
    }
}

impl std::ops::DerefMut for Context {
    fn deref_mut(&mut self) -> &mut Algebra {
        &mut self.algebra
    }
}

impl Context {
    pub fn new(budget: Budget, bits: Option<u32>) -> Context {
        let input_width = bits.map_or(64, |bits| bits.max(1) as usize);
        Context { budget, gate_limit: budget.gates, input_width, ..Context::default() }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.algebra.circuit.and(a, b)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        self.algebra.circuit.or(a, b)
    }

    /// Restricts the inputs for good.
    pub fn assume(&mut self, fact: Lit) {
        self.solver.assert(&self.algebra.circuit, fact);
    }

    pub fn assume_at_most(&mut self, most: usize, lits: impl IntoIterator<Item = Lit>) {
        let too_many = self.circuit.more_than(lits, most + 1)[most];
        self.assume(!too_many);
    }

    pub fn assume_any(&mut self, clause: &[Lit]) {
        self.solver.assert_clause(&self.algebra.circuit, clause);
    }

    pub fn is_witnessed(&mut self, lits: &[Lit]) -> bool {
        self.solver.is_witnessed(&self.algebra.circuit, lits)
    }

    /// `None` when the conflicts run out.
    pub fn is_satisfiable(&mut self, lit: Lit, conflicts: u64) -> Option<bool> {
        if self.solver.is_guessed(&self.algebra.circuit, &[lit]) {
            return Some(true);
        }
        self.prepare(&[lit]);
        self.solver.is_satisfiable(&self.algebra.circuit, &[lit], conflicts)
    }

    pub fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Answer {
        self.prepare(assumptions);
        self.solver.solve(&self.algebra.circuit, assumptions, conflicts)
    }

    fn prepare(&mut self, question: &[Lit]) {
        self.solver.load(&self.algebra.circuit, question);
        for lemma in self.algebra.order_lemmas(|lit| self.solver.knows(lit)) {
            self.assume_any(&lemma);
        }
    }

    /// False only if no input takes the path.
    pub fn is_possible(&mut self, path: &Path, ahead: Ahead) -> bool {
        // A question about a product costs more than the code that its answer could save.
        let is_hard = self.algebra.is_nonlinear && ahead != Ahead::Recursion;
        let has_patience =
            self.solver.work() - self.work_at_start < if ahead == Ahead::Branch { BRANCH_WORK } else { LOOP_WORK };
        match path.lit().as_constant() {
            Some(possible) => possible,
            None if is_hard || !has_patience => true,
            None => self.is_satisfiable(path.lit(), BRANCH_CONFLICTS) != Some(false),
        }
    }

    /// Notes that what happens where `path` holds is not known.
    pub fn doubt(&mut self, path: Lit, reason: String) {
        let place = self.place.map_or_else(String::new, |(method, line)| format!(" (in {method}, line {line})"));
        self.doubts.push((path, reason + &place));
        let is_worth_asking = self.doubts.len().is_power_of_two() || self.is_witnessed(&[path]);
        let is_first = self.gate_limit == self.budget.gates && is_worth_asking;
        if is_first && !self.is_initialising && self.is_satisfiable(path, BRANCH_CONFLICTS) == Some(true) {
            self.gate_limit = self.gate_limit.min(self.algebra.circuit.size() + GATES_IN_DOUBT);
        }
    }

    /// The same, where `condition` may hold on the path.
    pub fn doubt_if(&mut self, path: Lit, condition: Lit, reason: impl FnOnce() -> String) {
        let path = self.and(path, condition);
        if path != Lit::FALSE {
            self.doubt(path, reason());
        }
    }

    pub fn rely_on(&mut self, assumption: impl Into<String>) {
        if !self.is_initialising {
            self.assumptions.insert(assumption.into());
        }
    }

    pub fn gates_read(&self, lits: &[Lit]) -> BTreeSet<usize> {
        self.algebra.circuit.inputs_under(lits).into_iter().map(Lit::gate).collect()
    }

    pub fn free_number(&mut self, ty: Type) -> Value {
        let width = width_of(ty);
        if ty == Type::Boolean {
            return Value::boolean(self.algebra.circuit.input());
        }
        let real = Num::of(ty).filter(|num| !num.is_integer());
        let bits = self.algebra.circuit.input_bits(if real.is_some() { width } else { width.min(self.input_width) });
        let number = match real {
            Some(num) => self.real(num, &bits),
            None => self.input_number(if ty == Type::Char { bits.resized_unsigned(32) } else { bits.resized(width) }),
        };
        self.numbers.push(number.clone());
        number
    }

    /// A length, and for each index whether it is below that.
    pub fn free_length(&mut self, most: usize) -> (Value, Vec<Lit>) {
        let lengths = self.algebra.circuit.choice(most + 1);
        let longer = Vec::from_iter((1..=most).map(|least| self.circuit.any(lengths[least..].iter().rev().copied())));
        self.sizes.extend(&longer);
        (self.algebra.value((0..).map(Atom::integer).zip(lengths)), longer)
    }
}
