//! Operators that give at most one value. Integer arithmetic is exact; the rest is uninterpreted.

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Comparison, Expr, Narrow, Num, Op};

use crate::atoms::{Atom, Symbol};
use crate::encoder::{Encoder, Scope, Set};

fn width(num: Num) -> Option<usize> {
    match num {
        Num::Int => Some(32),
        Num::Long => Some(64),
        Num::Float | Num::Double => None,
    }
}

impl Encoder<'_> {
    /// Whether the set has exactly one member, and then which.
    pub fn only(&mut self, set: &Set) -> (Lit, Atom) {
        let mut members = set.iter().copied();
        let first = members.next().map_or(Atom::NULL, |(_, atom)| atom);
        let value = members.fold(first, |value, (guard, atom)| self.atoms.select(guard, atom, value));
        let (some, other) = (
            self.some(set.clone(), |_, _| Lit::TRUE),
            self.some(set.clone(), |encoder, atom| !encoder.atoms.same(atom, value)),
        );
        (self.atoms.circuit.and(some, !other), value)
    }

    /// Whether the operand is one integer, and its low bits.
    fn operand(&mut self, expr: &Expr, width: usize, scope: &Scope) -> Option<(Lit, Bits)> {
        let set = self.image(expr, &[], scope)?;
        let (is_one, atom) = self.only(&set);
        Some((self.atoms.circuit.and(is_one, self.atoms.is_integer(atom)), self.atoms.bits(atom).resized(width)))
    }

    pub fn computed(&mut self, expr: &Expr, scope: &Scope) -> Option<(Lit, Atom)> {
        if let Some((present, bits)) = self.arithmetic(expr, scope) {
            return Some((present, self.atoms.integer(&bits)));
        }
        let (symbol, arguments) = scope.question(expr, &[]);
        match expr.op() {
            Op::Count => {
                let count = self.atoms.function(symbol, &arguments, Some(Type::Long));
                self.atoms.axioms.push(!self.atoms.bits(count).sign());
                Some((Lit::TRUE, count))
            }
            Op::Apply(_) => Some((Lit::TRUE, self.atoms.function(symbol, &arguments, None))),
            Op::Arith(..)
            | Op::Cmp(..)
            | Op::Neg(_)
            | Op::Convert(..)
            | Op::Narrow(_)
            | Op::Sum(..)
            | Op::Min
            | Op::Max => {
                Some((self.atoms.predicate(symbol.clone(), &arguments), self.atoms.function(symbol, &arguments, None)))
            }
            _ => None,
        }
    }

    fn arithmetic(&mut self, expr: &Expr, scope: &Scope) -> Option<(Lit, Bits)> {
        match (expr.op(), expr.args()) {
            (op @ (Op::Arith(_, num) | Op::Cmp(num, _)), [a, b]) => {
                let ((has_a, a), (has_b, b)) =
                    (self.operand(a, width(num)?, scope)?, self.operand(b, width(num)?, scope)?);
                let (defined, bits) = if let Op::Arith(op, _) = op {
                    self.binary(op, &a, &b)
                } else {
                    (Lit::TRUE, self.sign_of_order(&a, &b))
                };
                Some((self.atoms.circuit.all([has_a, has_b, defined]), bits))
            }
            (Op::Neg(num), [a]) => {
                self.operand(a, width(num)?, scope).map(|(present, a)| (present, self.atoms.circuit.negate(&a)))
            }
            (Op::Convert(from, to), [a]) => self.operand(a, width(from)?.min(width(to)?), scope),
            (Op::Narrow(Narrow::Byte), [a]) => self.operand(a, 8, scope),
            (Op::Narrow(Narrow::Short), [a]) => self.operand(a, 16, scope),
            (Op::Narrow(Narrow::Char), [a]) => {
                self.operand(a, 16, scope).map(|(present, a)| (present, a.resized_unsigned(32)))
            }
            _ => None,
        }
    }

    fn sign_of_order(&mut self, a: &Bits, b: &Bits) -> Bits {
        let (circuit, constant) = (&mut self.atoms.circuit, |value| Bits::constant(value, a.width()));
        let (less, greater) = (circuit.less(a, b), circuit.less(b, a));
        let otherwise = circuit.select(greater, &constant(1), &constant(0));
        circuit.select(less, &constant(-1), &otherwise)
    }

    /// Whether the result is defined, and its bits.
    fn binary(&mut self, op: BinaryOp, a: &Bits, b: &Bits) -> (Lit, Bits) {
        let circuit = &mut self.atoms.circuit;
        let constant = |value| Bits::constant(value, a.width());
        let divides_by_zero =
            if matches!(op, BinaryOp::Div | BinaryOp::Rem) { circuit.equal(b, &constant(0)) } else { Lit::FALSE };
        let bits = match op {
            BinaryOp::Add => circuit.add(a, b),
            BinaryOp::Sub => circuit.subtract(a, b),
            BinaryOp::Mul => circuit.multiply(a, b),
            BinaryOp::Div => circuit.divide(a, b).0,
            BinaryOp::Rem => circuit.divide(a, b).1,
            BinaryOp::Shl => circuit.shift_left(a, b),
            BinaryOp::Shr => circuit.shift_right(a, b),
            BinaryOp::Ushr => circuit.shift_right_unsigned(a, b),
            BinaryOp::And => circuit.bitwise(a, b, |circuit, a, b| circuit.and(a, b)),
            BinaryOp::Or => circuit.bitwise(a, b, |circuit, a, b| circuit.or(a, b)),
            BinaryOp::Xor => circuit.bitwise(a, b, |circuit, a, b| circuit.xor(a, b)),
        };
        (!divides_by_zero, bits)
    }

    /// Of anything but two integers, nothing is known.
    pub fn compare(&mut self, formula: &Expr, comparison: Comparison, scope: &Scope) -> Option<Lit> {
        let [a, b] = formula.args() else { return None };
        let (a, b) = (self.image(a, &[], scope)?, self.image(b, &[], scope)?);
        let ((has_a, a), (has_b, b)) = (self.only(&a), self.only(&b));
        let (left, right) = if matches!(comparison, Comparison::Lt | Comparison::Ge) { (a, b) } else { (b, a) };
        let less = self.atoms.circuit.less(&self.atoms.bits(left), &self.atoms.bits(right));
        let holds = less.negated_if(matches!(comparison, Comparison::Le | Comparison::Ge));
        let are_integers = self.atoms.circuit.and(self.atoms.is_integer(a), self.atoms.is_integer(b));
        let unknown = self.atoms.predicate(Symbol::Compare(comparison), &[a, b]);
        let holds = self.atoms.circuit.ite(are_integers, holds, unknown);
        Some(self.atoms.circuit.all([has_a, has_b, holds]))
    }

    pub fn in_range(&mut self, atom: Atom, from: &Expr, to: &Expr, scope: &Scope) -> Option<Lit> {
        let ((has_from, from), (has_to, to)) = (self.operand(from, 64, scope)?, self.operand(to, 64, scope)?);
        let bits = self.atoms.bits(atom);
        let (below, within) = (self.atoms.circuit.less(&bits, &from), self.atoms.circuit.less(&bits, &to));
        Some(self.atoms.circuit.all([has_from, has_to, self.atoms.is_integer(atom), !below, within]))
    }
}
