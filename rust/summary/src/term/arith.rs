//! Arithmetic. Integer sums are kept in a normal form, which is exact because wrapping arithmetic is a ring.

use heapspec_logic::{BinaryOp, Const, Narrow, Num};
use smallvec::SmallVec;

use super::{Args, Op, Term, Terms};

#[derive(Default)]
struct Linear {
    scaled: SmallVec<[(Term, i64); 4]>,
    constant: i64,
}

impl Terms<'_> {
    fn accumulate(&self, sum: &mut Linear, num: Num, term: Term, factor: i64) {
        match self.op(term) {
            Op::Const(Const::Integer(value)) => {
                sum.constant = num.wrap(sum.constant.wrapping_add(value.wrapping_mul(factor)))
            }
            Op::Sum(own) if own == num => {
                self.args(term).iter().for_each(|&arg| self.accumulate(sum, num, arg, factor))
            }
            Op::Scale(own, by) if own == num => self.accumulate(sum, num, self.args(term)[0], factor.wrapping_mul(by)),
            _ => match sum.scaled.iter_mut().find(|(known, _)| *known == term) {
                Some((_, total)) => *total = num.wrap(total.wrapping_add(factor)),
                None => sum.scaled.push((term, num.wrap(factor))),
            },
        }
    }

    fn linear(&self, num: Num, parts: impl IntoIterator<Item = (Term, i64)>) -> Linear {
        let mut sum = Linear::default();
        parts.into_iter().for_each(|(term, factor)| self.accumulate(&mut sum, num, term, factor));
        sum.scaled.retain(|(_, factor)| *factor != 0);
        sum.scaled.sort_unstable();
        sum
    }

    pub fn sum(&mut self, num: Num, parts: impl IntoIterator<Item = (Term, i64)>) -> Term {
        let Linear { scaled, constant } = self.linear(num, parts);
        let scale = |(term, factor)| if factor == 1 { term } else { self.intern(Op::Scale(num, factor), &[term]) };
        let mut args: Args = scaled.into_iter().map(scale).collect();
        if constant != 0 || args.is_empty() {
            args.push(self.integer(constant));
        }
        if let [only] = args[..] { only } else { self.intern(Op::Sum(num), &args) }
    }

    pub fn arith(&mut self, op: BinaryOp, num: Num, a: Term, b: Term) -> Term {
        if let Some(value) = self.as_constant(a).zip(self.as_constant(b)).and_then(|(a, b)| a.arith(op, num, b)) {
            return self.constant(value);
        }
        if !num.is_integer() {
            return self.intern(Op::Arith(op, num), &[a, b]);
        }
        let commutes = matches!(op, BinaryOp::Mul | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor);
        let rank = |term| (self.as_integer(term).is_some(), term);
        let (a, b) = if commutes && rank(a) > rank(b) { (b, a) } else { (a, b) };
        match (op, self.as_integer(b)) {
            (BinaryOp::Add, _) => self.sum(num, [(a, 1), (b, 1)]),
            (BinaryOp::Sub, _) => self.sum(num, [(a, 1), (b, -1)]),
            (BinaryOp::Mul, Some(factor)) => self.sum(num, [(a, factor)]),
            (BinaryOp::Or | BinaryOp::Xor | BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr, Some(0)) => a,
            (BinaryOp::Div, Some(1)) | (BinaryOp::And, Some(-1)) => a,
            (BinaryOp::And, Some(0)) => b,
            (BinaryOp::And | BinaryOp::Or, _) if a == b => a,
            (_, Some(_)) if self.chooses_constant(a) => {
                self.in_branches(a, |terms, branch| terms.arith(op, num, branch, b))
            }
            _ => self.intern(Op::Arith(op, num), &[a, b]),
        }
    }

    pub fn cmp(&mut self, num: Num, unordered: i8, a: Term, b: Term) -> Term {
        match self.as_constant(a).zip(self.as_constant(b)).and_then(|(a, b)| a.compared(b, unordered)) {
            Some(sign) => self.constant(sign),
            None if num.is_integer() && self.as_integer(b).is_some() && self.chooses_constant(a) => {
                self.in_branches(a, |terms, branch| terms.cmp(num, unordered, branch, b))
            }
            None => self.intern(Op::Cmp(num, unordered), &[a, b]),
        }
    }

    fn chooses_constant(&self, term: Term) -> bool {
        self.op(term) == Op::Ite && self.args(term)[1..].iter().all(|&branch| self.as_constant(branch).is_some())
    }

    pub fn negate(&mut self, num: Num, value: Term) -> Term {
        match self.as_constant(value).and_then(|constant| constant.negated(num)) {
            Some(constant) => self.constant(constant),
            None if num.is_integer() => self.sum(num, [(value, -1)]),
            None => self.intern(Op::Negate(num), &[value]),
        }
    }

    pub fn convert(&mut self, from: Num, to: Num, value: Term) -> Term {
        match self.as_constant(value).and_then(|constant| constant.converted(to)) {
            Some(constant) => self.constant(constant),
            None if to == Num::Int && self.op(value) == Op::Convert(Num::Int, Num::Long) => self.args(value)[0],
            None => self.intern(Op::Convert(from, to), &[value]),
        }
    }

    pub fn narrow(&mut self, to: Narrow, value: Term) -> Term {
        match self.as_integer(value) {
            Some(constant) => self.integer(to.apply(constant)),
            None if self.op(value) == Op::Narrow(to) => value,
            None => self.intern(Op::Narrow(to), &[value]),
        }
    }

    pub fn length(&mut self, array: Term) -> Term {
        match self.op(array) {
            Op::New(_, class) if class.is_array() => self.args(array)[0],
            _ if self.has_plain_branch(array) => self.in_branches(array, Self::length),
            _ => self.intern(Op::Length, &[array]),
        }
    }

    pub fn is_natural(&self, term: Term) -> bool {
        match (self.op(term), self.args(term)) {
            (Op::Const(Const::Integer(value)), _) => value >= 0,
            (Op::Length | Op::Natural | Op::Narrow(Narrow::Char), _) => true,
            (Op::Unknown(..) | Op::Convert(Num::Int, Num::Long), &[inner]) => self.is_natural(inner),
            (Op::Arith(BinaryOp::And, _), &[a, b]) => self.is_natural(a) || self.is_natural(b),
            _ => false,
        }
    }

    /// The operands of `lcmp`.
    fn compared(&self, term: Term) -> Option<(Term, Term)> {
        match (self.op(term), self.args(term)) {
            (Op::Cmp(Num::Int | Num::Long, _), &[a, b]) => Some((a, b)),
            _ => None,
        }
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        match (self.as_integer(a), self.as_integer(b)) {
            _ if a == b => Term::FALSE,
            (Some(a), Some(b)) => Term::truth(a < b),
            (None, Some(..=0)) if self.is_natural(a) => Term::FALSE,
            (Some(..0), None) if self.is_natural(b) => Term::TRUE,
            (None, Some(0)) if let Some((x, y)) = self.compared(a) => self.less(x, y),
            (Some(0), None) if let Some((x, y)) = self.compared(b) => self.less(y, x),
            (None, Some(_)) if self.has_plain_branch(a) => self.in_branches(a, |terms, branch| terms.less(branch, b)),
            (Some(_), None) if self.has_plain_branch(b) => self.in_branches(b, |terms, branch| terms.less(a, branch)),
            _ => self.intern(Op::Less, &[a, b]),
        }
    }

    /// Equality, where arithmetic gives a simpler form of it. A constant is `b`.
    pub(super) fn equal_numbers(&mut self, a: Term, b: Term) -> Option<Term> {
        if let Some((x, y)) = self.compared(a).filter(|_| b == Term::ZERO) {
            return Some(self.equal(x, y));
        }
        let num =
            [a, b].into_iter().find_map(|side| if let Op::Sum(num) = self.op(side) { Some(num) } else { None })?;
        let difference = self.linear(num, [(a, 1), (b, -1)]);
        match (&difference.scaled[..], difference.constant) {
            ([], constant) => Some(Term::truth(constant == 0)),
            (&[(term, sign @ (1 | -1))], constant) => {
                let value = self.integer(num.wrap(constant.wrapping_mul(-sign)));
                Some(self.equal(term, value))
            }
            (&[(x, 1), (y, -1)] | &[(x, -1), (y, 1)], 0) => Some(self.equal(x, y)),
            _ => None,
        }
    }
}
