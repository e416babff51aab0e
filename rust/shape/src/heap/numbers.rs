//! Java's integers on top of a domain of mathematical ones.
//!
//! A variable always holds the number that the JVM would. The range of its type is left implicit, because a box around
//! every variable would give polyhedra exponentially many vertices.

use super::{Heap, Kind, Value};
use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Comparison};
use heapspec_polyhedra::{Domain, Linear, Var};

/// Assumed only of a contract that counts objects, where `#` would otherwise not fit its `int`.
const MAX_COUNTED_OBJECTS: i128 = 2_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Int,
    Long,
}

impl Width {
    pub fn of(ty: Type) -> Width {
        if ty == Type::Long { Width::Long } else { Width::Int }
    }

    /// The lowest bit of a variable's number gives its width.
    pub fn of_var(var: Var) -> Width {
        if var.0 & 1 == 1 { Width::Long } else { Width::Int }
    }

    pub fn var(self, index: u32) -> Var {
        Var(index * 2 + u32::from(self == Width::Long))
    }

    fn bits(self) -> u32 {
        if self == Width::Long { 64 } else { 32 }
    }

    fn max(self) -> i128 {
        (1 << (self.bits() - 1)) - 1
    }

    fn min(self) -> i128 {
        -self.max() - 1
    }
}

fn narrow_range(ty: Type) -> Option<(i128, i128)> {
    match ty {
        Type::Boolean => Some((0, 1)),
        Type::Byte => Some((-128, 127)),
        Type::Char => Some((0, 65535)),
        Type::Short => Some((-32768, 32767)),
        _ => None,
    }
}

impl<D: Domain> Heap<'_, D> {
    pub fn fresh(&mut self, width: Width) -> Var {
        self.next_var += 1;
        width.var(self.next_var - 1)
    }

    pub fn fresh_of(&mut self, ty: Type) -> Var {
        let var = self.fresh(Width::of(ty));
        if let Some((low, high)) = narrow_range(ty) {
            self.confine(var, low.into(), high.into());
        }
        var
    }

    pub fn confine(&mut self, var: Var, low: Linear, high: Linear) {
        self.values.assume(&(low - var));
        self.values.assume(&(Linear::from(var) - high));
    }

    /// A new variable equal to `e`, which must lie within the width.
    pub fn define(&mut self, e: Linear, width: Width) -> Var {
        let var = self.fresh(width);
        if !matches!(e.terms(), [] | [(_, 1)]) {
            self.cx.beyond_zones.set(true);
        }
        self.values.assume_zero(&(e - var));
        var
    }

    pub fn linear(&mut self, value: Value) -> Linear {
        match value {
            Value::Const(n) => i128::from(n).into(),
            Value::Var(var) => var.into(),
            _ => self.fresh(Width::Long).into(),
        }
    }

    fn constant(&self, e: &Linear) -> Option<i128> {
        self.values.upper(e).filter(|&bound| self.values.lower(e) == Some(bound))
    }

    pub fn are_equal(&self, a: Var, b: Var) -> bool {
        a == b || self.constant(&(Linear::from(a) - b)) == Some(0)
    }

    /// Whether `e` never exceeds `limit`, by the constraints and the range of one variable.
    fn stays_within(&self, e: &Linear, limit: i128) -> bool {
        let below = |e: Linear, reach: i128| self.values.upper(&e).is_some_and(|bound| bound + reach <= limit);
        let extreme = |var, k: i128| k * if k > 0 { Width::of_var(var).max() } else { Width::of_var(var).min() };
        let alone = |&(var, k): &(Var, i128)| {
            let known = self.values.upper(&Linear::from(var).scaled(k));
            known.map_or(extreme(var, k), |known| known.min(extreme(var, k)))
        };
        let beside =
            |var: Var| [1, -1].iter().any(|&k| below(e.clone() - Linear::from(var).scaled(k), extreme(var, k)));
        below(e.clone(), 0)
            || e.terms().iter().map(alone).sum::<i128>() + e.constant() <= limit
            || self.values.vars().iter().any(|&var| beside(var))
            || (self.cx.counts && below(e.clone() - self.all_lengths(), MAX_COUNTED_OBJECTS))
    }

    fn all_lengths(&self) -> Linear {
        let lengths = self.nodes.iter().filter_map(|n| if let Kind::Segment(s) = &n.kind { s.length } else { None });
        lengths.fold(Linear::default(), |sum, length| sum + length)
    }

    fn fits(&self, e: &Linear, low: i128, high: i128) -> bool {
        self.cx.spend(self.values.weight());
        if !matches!(e.terms(), [] | [(_, 1)]) {
            self.cx.beyond_zones.set(true);
        }
        self.stays_within(e, high) && self.stays_within(&e.scaled(-1), -low)
    }

    /// The JVM's value for the mathematical `e`: that number if it cannot overflow, else any.
    pub fn wrapped(&mut self, e: Linear, ty: Type) -> Value {
        let width = Width::of(ty);
        let (low, high) = narrow_range(ty).unwrap_or((width.min(), width.max()));
        Value::Var(if self.fits(&e, low, high) { self.define(e, width) } else { self.fresh_of(ty) })
    }

    /// The exact value of a sum or difference `e` of two numbers, by cases on which way it overflows.
    pub fn wrapped_by_cases(mut self, e: Linear, width: Width) -> Vec<(Self, Value)> {
        if self.fits(&e, width.min(), width.max()) {
            let var = self.define(e, width);
            return vec![(self, Value::Var(var))];
        }
        let case = |turns: i128| {
            let mut heap = self.clone();
            let var = heap.define(e.clone() + (turns << width.bits()), width);
            heap.confine(var, width.min().into(), width.max().into());
            Some((heap.in_range(&e)?, Value::Var(var)))
        };
        [0, -1, 1].into_iter().filter_map(case).collect()
    }

    /// The heap, unless the constraints push a variable of `e` out of its type.
    fn in_range(self, e: &Linear) -> Option<Self> {
        let escapes = |&(var, _): &(Var, i128)| {
            self.values.lower(&var.into()).is_some_and(|bound| bound > Width::of_var(var).max())
                || self.values.upper(&var.into()).is_some_and(|bound| bound < Width::of_var(var).min())
        };
        if e.terms().iter().any(escapes) { None } else { self.feasible() }
    }

    /// The cases in which `a - b` has the relation to zero.
    pub fn compare(mut self, a: Value, relation: Comparison, b: Value) -> Vec<Self> {
        let e = self.linear(a) - self.linear(b);
        match relation {
            Comparison::Lt => self.values.assume(&(e.clone() + 1)),
            Comparison::Le => self.values.assume(&e),
            Comparison::Eq => self.values.assume_zero(&e),
            Comparison::Ge => self.values.assume(&e.scaled(-1)),
            Comparison::Gt => self.values.assume(&(e.scaled(-1) + 1)),
            Comparison::Ne => {
                let mut cases = self.clone().compare(a, Comparison::Lt, b);
                cases.extend(self.compare(a, Comparison::Gt, b));
                return cases;
            }
        }
        self.tighten();
        self.in_range(&e).into_iter().collect()
    }

    /// The cases of the JVM's `lcmp`.
    pub fn sign_of_order(self, a: Value, b: Value) -> Vec<(Self, Value)> {
        let signs = [(Comparison::Lt, -1), (Comparison::Eq, 0), (Comparison::Gt, 1)];
        let cases = |(test, sign)| self.clone().compare(a, test, b).into_iter().map(move |h| (h, Value::Const(sign)));
        signs.into_iter().flat_map(cases).collect()
    }

    /// The cases of the JVM's `a op b`, where a divisor is not zero.
    pub fn arithmetic(mut self, op: BinaryOp, width: Width, a: Value, b: Value) -> Vec<(Self, Value)> {
        let ty = if width == Width::Long { Type::Long } else { Type::Int };
        let (a, b) = (self.linear(a), self.linear(b));
        // Larger factors could overflow the arithmetic on bounds.
        let small = |e: &Linear| self.constant(e).filter(|n| n.abs() <= 1 << 32);
        let power =
            small(&b).map(|distance| 1 << (distance & i128::from(width.bits() - 1))).filter(|&n: &i128| n <= 1 << 32);
        let natural = |e: &Linear| self.values.lower(e).is_some_and(|bound| bound >= 0);
        let value = match (op, small(&a), small(&b), power) {
            (BinaryOp::Add, ..) => self.wrapped(a + b, ty),
            (BinaryOp::Sub, ..) => self.wrapped(a - b, ty),
            (BinaryOp::Mul, _, Some(k), _) | (BinaryOp::Shl, _, _, Some(k)) => self.wrapped(a.scaled(k), ty),
            (BinaryOp::Mul, Some(k), ..) => self.wrapped(b.scaled(k), ty),
            (BinaryOp::Shr, _, _, Some(k)) => self.floor_quotient(a, k, width),
            (BinaryOp::Div, _, Some(k @ 1..), _) | (BinaryOp::Ushr, _, _, Some(k)) if natural(&a) => {
                self.floor_quotient(a, k, width)
            }
            (BinaryOp::Rem, ..) if natural(&b) => {
                let low = if natural(&a) { Linear::default() } else { b.scaled(-1) + 1 };
                self.between(low, b - 1, width)
            }
            (BinaryOp::And, ..) if natural(&b) => self.between(Linear::default(), b, width),
            (BinaryOp::And, ..) if natural(&a) => self.between(Linear::default(), a, width),
            _ => Value::Var(self.fresh(width)),
        };
        self.feasible().map(|heap| (heap, value)).into_iter().collect()
    }

    pub fn between(&mut self, low: Linear, high: Linear, width: Width) -> Value {
        let var = self.fresh(width);
        self.confine(var, low, high);
        Value::Var(var)
    }

    fn floor_quotient(&mut self, dividend: Linear, divisor: i128, width: Width) -> Value {
        self.cx.beyond_zones.set(true);
        let quotient = self.fresh(width);
        let remainder = dividend.clone() - Linear::from(quotient).scaled(divisor);
        self.values.assume(&remainder.scaled(-1));
        self.values.assume(&(remainder - (divisor - 1)));
        if self.values.lower(&dividend).is_some_and(|bound| bound >= 0) {
            self.confine(quotient, Linear::default(), dividend);
        }
        Value::Var(quotient)
    }
}
