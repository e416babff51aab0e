//! Numbers in formulas. An operand that is not exactly one number makes arithmetic empty and comparison false.

use heapspec_circuit::Lit;
use heapspec_logic::{BinaryOp, Comparison, Expr, Num, Op};

use super::Translator;
use crate::symbolic::{Atom, Kind, Relation, Value};
use crate::universe::LONGEST_KNOWN_RUN;

fn is_kind(atom: Atom, kind: Kind) -> bool {
    matches!(atom, Atom::Number(own, _) if own == kind)
}

impl Translator<'_, '_> {
    /// The number in a set of one, and whether it is that.
    fn number_in(&mut self, set: &Relation, kind: Kind) -> (Value, Lit) {
        let (member, is_one) = self.executor.cx.member(set);
        let is_number = self.executor.cx.test(&member, |_, atom| Lit::constant(is_kind(atom, kind)));
        let number = member.keeping(|atom, _| is_kind(atom, kind));
        if number.0.is_empty() {
            (Atom::Number(kind, crate::symbolic::Term::constant(0)).into(), Lit::FALSE)
        } else {
            (number, self.executor.cx.and(is_one, is_number))
        }
    }

    fn operand(&mut self, expr: &Expr, num: Num) -> (Value, Lit) {
        let set = self.relation(expr);
        let (number, is_defined) = self.number_in(&set, Kind::of(num));
        let is_too_wide = num == Num::Int && self.executor.cx.width(&number) > 32;
        (if is_too_wide { self.executor.cx.convert(Num::Long, Num::Int, &number) } else { number }, is_defined)
    }

    pub(super) fn translate_number(&mut self, expr: &Expr) -> Relation {
        let (value, is_defined) = match (expr.op(), expr.args()) {
            (Op::Arith(op, num), [a, b]) => {
                let ((a, has_a), (b, has_b)) = (self.operand(a, num), self.operand(b, num));
                let algebra = &mut self.executor.cx.algebra;
                let divides = num.is_integer() && matches!(op, BinaryOp::Div | BinaryOp::Rem);
                let is_allowed = if divides { algebra.is_true(&b) } else { Lit::TRUE };
                (algebra.arithmetic(op, num, &a, &b), algebra.circuit.all([has_a, has_b, is_allowed]))
            }
            (Op::Cmp(num, unordered), [a, b]) => {
                let ((a, has_a), (b, has_b)) = (self.operand(a, num), self.operand(b, num));
                let algebra = &mut self.executor.cx.algebra;
                (algebra.sign_of_order(num, unordered, &a, &b), algebra.circuit.and(has_a, has_b))
            }
            (op @ (Op::Neg(num) | Op::Convert(num, _)), [a]) => {
                let ((a, has_a), cx) = (self.operand(a, num), &mut self.executor.cx);
                (if let Op::Convert(_, to) = op { cx.convert(num, to, &a) } else { cx.negate(num, &a) }, has_a)
            }
            (Op::Narrow(to), [a]) => {
                let (a, is_defined) = self.operand(a, Num::Int);
                (self.executor.cx.narrow(to, &a), is_defined)
            }
            (Op::Count, [inner]) => {
                let inner = self.relation(inner);
                let presences = self.executor.cx.presences(&inner);
                (self.executor.cx.count(&presences), Lit::TRUE)
            }
            (Op::Sum(variable, num), [domain, term]) => {
                let domain = self.relation(domain);
                let domain = self.executor.cx.distinct(&domain);
                let zero = self.executor.cx.convert(Num::Int, num, &Value::integer(0));
                let terms = self.for_each(variable, &domain, |this| this.operand(term, num));
                let algebra = &mut self.executor.cx.algebra;
                let total = terms.into_iter().fold(zero.clone(), |total, (_, is_member, (term, is_defined))| {
                    let counts = algebra.circuit.and(is_member, is_defined);
                    let term = algebra.choose(counts, &term, &zero);
                    algebra.arithmetic(BinaryOp::Add, num, &total, &term)
                });
                (total, Lit::TRUE)
            }
            (op @ (Op::Min | Op::Max), [set]) => return self.extreme(set, op == Op::Max),
            (Op::Range, [from, to]) => return self.range(from, to),
            _ => {
                self.doubt(Lit::TRUE, format!("`{expr}` cannot be checked within bounds"));
                return Relation::default();
            }
        };
        self.executor.cx.filter(&Relation::from(&value), |_, _| is_defined)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Lit {
        let (a, b) = (self.relation(a), self.relation(b));
        let nums = |set: &Relation| {
            let is_there = |&num: &Num| set.atoms().any(|case| is_kind(case.0, Kind::of(num)));
            Vec::from_iter([Num::Long, Num::Float, Num::Double].into_iter().filter(is_there))
        };
        let mut holds = Lit::FALSE;
        for (left, right) in nums(&a).into_iter().flat_map(|left| nums(&b).into_iter().map(move |right| (left, right)))
        {
            let ((x, has_x), (y, has_y)) = (self.number_in(&a, Kind::of(left)), self.number_in(&b, Kind::of(right)));
            let (algebra, num) = (&mut self.executor.cx.algebra, left.max(right));
            let (x, y) = (algebra.convert(left, num, &x), algebra.convert(right, num, &y));
            let ordered = algebra.comparison(comparison, num, &x, &y);
            let here = algebra.circuit.all([has_x, has_y, ordered]);
            holds = algebra.circuit.or(holds, here);
        }
        holds
    }

    fn extreme(&mut self, set: &Expr, is_greatest: bool) -> Relation {
        let set = self.relation(set);
        let algebra = &mut self.executor.cx.algebra;
        let integers = algebra.filter(&set, |_, tuple| Lit::constant(is_kind(tuple[0], Kind::Integer)));
        let extremes = algebra.filter(&integers, |algebra, tuple| {
            let beaten = integers.atoms().filter_map(|(other, is_member)| {
                let (own, other) = (tuple[0].term()?, other.term()?);
                let beats = if is_greatest { algebra.less_terms(own, other) } else { algebra.less_terms(other, own) };
                Some(algebra.circuit.and(is_member, beats))
            });
            let beaten: Vec<Lit> = beaten.collect();
            !algebra.circuit.any(beaten)
        });
        Relation { functional: true, ..extremes }
    }

    pub(super) fn in_range(&mut self, atom: Atom, from: &Expr, to: &Expr) -> Lit {
        if !is_kind(atom, Kind::Integer) {
            return Lit::FALSE;
        }
        let ((from, has_from), (to, has_to)) = (self.operand(from, Num::Long), self.operand(to, Num::Long));
        let algebra = &mut self.executor.cx.algebra;
        let (below, inside) = (algebra.less(&atom.into(), &from), algebra.less(&atom.into(), &to));
        algebra.circuit.all([has_from, has_to, !below, inside])
    }

    fn range(&mut self, from: &Expr, to: &Expr) -> Relation {
        let ((start, has_start), (end, has_end)) = (self.operand(from, Num::Long), self.operand(to, Num::Long));
        let is_known = !start.is_symbolic() && !end.is_symbolic();
        let least = start.cases().next().and_then(|case| case.0.as_integer()).filter(|_| !start.is_symbolic());
        let span = end.greatest().zip(least).map(|(end, least)| end.saturating_sub(least)).filter(|_| is_known);
        let most = span.map_or(self.executor.longest_unknown_run(), |span| span.clamp(0, LONGEST_KNOWN_RUN));
        let origin = least.map_or(start.clone(), Value::integer);
        let algebra = &mut self.executor.cx.algebra;
        let num = if algebra.width(&start).max(algebra.width(&end)) > 32 { Num::Long } else { Num::Int };
        let (mut members, mut goes_on) = (Vec::new(), algebra.circuit.and(has_start, has_end));
        for offset in 0..=most {
            let number = algebra.arithmetic(BinaryOp::Add, num, &origin, &Value::integer(offset));
            let (is_early, is_inside) = (algebra.less(&number, &start), algebra.less(&number, &end));
            goes_on = algebra.circuit.and(goes_on, is_inside);
            let is_member = algebra.circuit.and(goes_on, !is_early);
            members.extend(algebra.only_if(is_member, number.cases().filter(|_| offset < most)));
        }
        self.doubt(goes_on, format!("range[{from}, {to}] may have over {most} members; limit it with `requires`"));
        self.executor.cx.set(members, false)
    }
}
