//! Hash-consed gates with local simplification.

use rustc_hash::FxHashMap;
use std::{fmt, ops::Not, ops::Range};

/// A gate's output or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn constant(value: bool) -> Lit {
        Lit(value.into())
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self.0 == 1)
    }

    /// The gate's position in its circuit. A gate comes after those that it reads.
    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn of_gate(gate: usize) -> Lit {
        Lit((gate as u32) << 1)
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, condition: bool) -> Lit {
        Lit(self.0 ^ u32::from(condition))
    }

    fn positive(self) -> Lit {
        Lit(self.0 & !1)
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(value) => write!(f, "{value}"),
            None if self.is_negated() => write!(f, "!g{}", self.gate()),
            None => write!(f, "g{}", self.gate()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    False,
    Input,
    /// One of the inputs `first..first + count`, of which exactly one is true.
    Choice {
        first: u32,
        count: u32,
    },
    And(Lit, Lit),
    Xor(Lit, Lit),
    Ite(Lit, Lit, Lit),
}

impl Gate {
    pub(crate) fn is_leaf(self) -> bool {
        matches!(self, Gate::False | Gate::Input | Gate::Choice { .. })
    }

    fn operands(self) -> [Lit; 3] {
        match self {
            Gate::False | Gate::Input | Gate::Choice { .. } => [Lit::FALSE; 3],
            Gate::And(a, b) | Gate::Xor(a, b) => [a, b, Lit::FALSE],
            Gate::Ite(a, b, c) => [a, b, c],
        }
    }
}

pub(crate) fn choice_range(first: u32, count: u32) -> Range<usize> {
    first as usize..(first + count) as usize
}

pub struct Circuit {
    pub(crate) gates: Vec<Gate>,
    /// How many gates read each gate, saturating.
    pub(crate) readers: Vec<u8>,
    shared: FxHashMap<Gate, Lit>,
}

impl Default for Circuit {
    fn default() -> Self {
        Circuit::new()
    }
}

impl Circuit {
    pub fn new() -> Circuit {
        Circuit { gates: vec![Gate::False], readers: vec![0], shared: FxHashMap::default() }
    }

    /// The number of gates, which measures the work done so far.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn input(&mut self) -> Lit {
        self.push(Gate::Input)
    }

    /// `count` inputs of which exactly one is true.
    pub fn choice(&mut self, count: usize) -> Vec<Lit> {
        match count {
            0 => Vec::new(),
            1 => vec![Lit::TRUE],
            2 => {
                let second = self.input();
                vec![!second, second]
            }
            _ => {
                let gate = Gate::Choice { first: self.size() as u32, count: count as u32 };
                (0..count).map(|_| self.push(gate)).collect()
            }
        }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::TRUE || a == b {
            return b;
        }
        if a == Lit::FALSE || self.excludes(a, b) {
            return Lit::FALSE;
        }
        if self.excludes(a, !b) {
            return a;
        }
        if self.excludes(!a, b) {
            return b;
        }
        if let Some(simpler) = self.absorb(a, b).or_else(|| self.absorb(b, a)) {
            return simpler;
        }
        self.share(Gate::And(a, b))
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn implies(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let negated = a.is_negated() != b.is_negated();
        let (a, b) = (a.positive().min(b.positive()), a.positive().max(b.positive()));
        let positive = match self.gates[b.gate()] {
            _ if a == Lit::FALSE => b,
            _ if a == b => Lit::FALSE,
            Gate::Xor(x, y) if x == a => y,
            Gate::Xor(x, y) if y == a => x,
            _ => self.share(Gate::Xor(a, b)),
        };
        positive.negated_if(negated)
    }

    pub fn iff(&mut self, a: Lit, b: Lit) -> Lit {
        !self.xor(a, b)
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if condition == Lit::FALSE || then == otherwise {
            return otherwise;
        }
        if condition.is_negated() {
            return self.ite(!condition, otherwise, then);
        }
        let (then, otherwise) = (self.given(condition, then), self.given(!condition, otherwise));
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or(condition, otherwise),
            (Lit::FALSE, _) => self.and(!condition, otherwise),
            (_, Lit::TRUE) => self.or(!condition, then),
            (_, Lit::FALSE) => self.and(condition, then),
            _ if then == !otherwise => self.iff(condition, then),
            _ if then.is_negated() => !self.share(Gate::Ite(condition, !then, !otherwise)),
            _ => self.share(Gate::Ite(condition, then, otherwise)),
        }
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        lits.into_iter().fold(Lit::TRUE, |all, lit| self.and(all, lit))
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(lits.into_iter().map(Not::not))
    }

    /// Counts in unary: entry `k` says that more than `k` of `lits` are true, for `k < limit`.
    pub fn more_than(&mut self, lits: impl IntoIterator<Item = Lit>, limit: usize) -> Vec<Lit> {
        let mut more = vec![Lit::FALSE; limit];
        for lit in lits {
            for k in (0..limit).rev() {
                let below = if k == 0 { Lit::TRUE } else { more[k - 1] };
                let reached = self.and(below, lit);
                more[k] = self.or(more[k], reached);
            }
        }
        more
    }

    /// The inputs that any of `roots` reads, at any depth.
    pub fn inputs_under(&self, roots: &[Lit]) -> Vec<Lit> {
        let mut cone = self.cone(roots, |gate| gate != 0);
        cone.retain(|&gate| self.gates[gate].is_leaf());
        cone.sort_unstable();
        cone.into_iter().rev().map(Lit::of_gate).collect()
    }

    /// The gates that `roots` read, at any depth, through only gates that are `included`.
    pub(crate) fn cone<'l>(
        &self,
        roots: impl IntoIterator<Item = &'l Lit>,
        included: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut seen, mut cone) = (vec![false; self.size()], Vec::new());
        let mut pending: Vec<Lit> = roots.into_iter().copied().collect();
        while let Some(lit) = pending.pop() {
            if !std::mem::replace(&mut seen[lit.gate()], true) && included(lit.gate()) {
                cone.push(lit.gate());
                pending.extend(self.gates[lit.gate()].operands());
            }
        }
        cone
    }

    /// Simplifies `lit` where `known` is true.
    fn given(&self, known: Lit, lit: Lit) -> Lit {
        if lit.as_constant().is_some() {
            return lit;
        }
        if self.excludes(known, lit) {
            return Lit::FALSE;
        }
        if self.excludes(known, !lit) {
            return Lit::TRUE;
        }
        match self.gates[lit.gate()] {
            Gate::Ite(c, then, _) if c == known => then.negated_if(lit.is_negated()),
            Gate::Ite(c, _, otherwise) if c == !known => otherwise.negated_if(lit.is_negated()),
            _ => lit,
        }
    }

    /// Rewrites `!(x & y) & b`.
    fn absorb(&mut self, a: Lit, b: Lit) -> Option<Lit> {
        let (x, y) = self.conjuncts(!a)?;
        if self.excludes(b, !x) {
            return Some(self.and(b, !y));
        }
        if self.excludes(b, !y) {
            return Some(self.and(b, !x));
        }
        let (u, v) = self.conjuncts(!b)?;
        [(x, y), (y, x)]
            .into_iter()
            .find(|&(same, other)| (same, !other) == (u, v) || (same, !other) == (v, u))
            .map(|(same, _)| !same)
    }

    pub(crate) fn conjuncts(&self, lit: Lit) -> Option<(Lit, Lit)> {
        match self.gates[lit.gate()] {
            Gate::And(a, b) if !lit.is_negated() => Some((a, b)),
            _ => None,
        }
    }

    /// Whether one look below `a` and `b` shows that they cannot both be true.
    fn excludes(&self, a: Lit, b: Lit) -> bool {
        let parts = |lit| match self.conjuncts(lit) {
            Some((x, y)) => ([lit, x, y], 3),
            None => ([lit; 3], 1),
        };
        let ((left, lefts), (right, rights)) = (parts(a), parts(b));
        left[..lefts].iter().any(|&x| {
            let gate = self.gates[x.gate()];
            let chosen = !x.is_negated() && matches!(gate, Gate::Choice { .. });
            right[..rights]
                .iter()
                .any(|&y| x == !y || (chosen && x != y && !y.is_negated() && self.gates[y.gate()] == gate))
        })
    }

    fn share(&mut self, gate: Gate) -> Lit {
        let next = Lit::of_gate(self.size());
        let lit = *self.shared.entry(gate).or_insert(next);
        if lit == next {
            self.push(gate);
        }
        lit
    }

    fn push(&mut self, gate: Gate) -> Lit {
        for operand in gate.operands() {
            let readers = &mut self.readers[operand.gate()];
            *readers = readers.saturating_add(1);
        }
        self.gates.push(gate);
        self.readers.push(0);
        Lit::of_gate(self.size() - 1)
    }
}
