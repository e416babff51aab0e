//! Changes to what a collection holds, exact or between bounds.

use heapspec_logic::{Expr, Op as Formula};

use super::Translator;
use super::bounds::without;
use crate::term::{Op, Term};

/// A lower bound, and an upper one if there is any.
pub(super) type Range = (Expr, Option<Expr>);

/// The relation with another row for the object. Adding to a row, or taking from it, is written as just that.
pub(super) fn with_contents(relation: &Expr, object: &Expr, row: &Expr) -> Expr {
    let present = object.join(relation);
    match row.args() {
        _ if *row == present => relation.clone(),
        [earlier, change] if starts_as(row, &present) => {
            Expr::binary(row.op(), &with_contents(relation, object, earlier), &object.product(change))
        }
        _ => without(relation, object).union(&object.product(row)),
    }
}

/// Whether `row` is `start`, with tuples added and taken away.
fn starts_as(row: &Expr, start: &Expr) -> bool {
    row == start || matches!(row.op(), Formula::Union | Formula::Difference) && starts_as(&row.args()[0], start)
}

/// Whether `whole` is plainly `part` with more.
fn includes(whole: &Expr, part: &Expr) -> bool {
    whole == part
        || whole.op() == Formula::Union && includes(&whole.args()[0], part)
        || part.op() == Formula::Difference && includes(whole, &part.args()[0])
}

/// The bounds of what is one of the two.
fn either((a_lower, a_upper): Range, (b_lower, b_upper): Range) -> Range {
    let lower = match () {
        () if includes(&a_lower, &b_lower) => b_lower,
        () if includes(&b_lower, &a_lower) => a_lower,
        () => a_lower.intersection(&b_lower),
    };
    let upper = a_upper.zip(b_upper).map(|(a, b)| match () {
        () if includes(&a, &b) => a,
        () if includes(&b, &a) => b,
        () => a.union(&b),
    });
    (lower, upper)
}

impl Translator<'_> {
    /// The bounds of the relation after the write at the top of `heap`, given those of the relation below it.
    pub(super) fn row_written(&mut self, heap: Term, (lower, upper): Range) -> Option<Range> {
        let (Op::Write, &[_, guard, object, _, row]) = (self.terms.op(heap), self.terms.args(heap)) else {
            return None;
        };
        let (object, mut row) = (self.known(object)?, self.row(row, lower.arity() - 1));
        let guard = self.known(guard);
        if guard.is_none() {
            row = either(row, (object.join(&lower), upper.as_ref().map(|upper| object.join(upper))));
        }
        let written = |below: &Expr, row: &Expr| {
            let written = with_contents(below, &object, row);
            guard.as_ref().map_or_else(|| written.clone(), |guard| guard.ite(&written, below))
        };
        Some((written(&lower, &row.0), upper.zip(row.1).map(|(below, row)| written(&below, &row))))
    }

    fn row(&mut self, row: Term, arity: u8) -> Range {
        let nothing = Expr::empty(arity);
        match (self.terms.op(row), self.terms.args(row)) {
            _ if let Some(exact) = self.known(row) => (exact.clone(), Some(exact)),
            (Op::Ite, &[_, a, b]) => either(self.row(a, arity), self.row(b, arity)),
            (Op::Relational(op @ (Formula::Domain | Formula::Image)), &[inner]) => {
                let (lower, upper) = self.row(inner, 2);
                let column = |row: &Expr| if row.is_empty() { nothing.clone() } else { Expr::unary(op, row) };
                (column(&lower), upper.as_ref().map(column))
            }
            (Op::Relational(op), &[a, b]) => self.combined(op, a, b, arity).unwrap_or((nothing, None)),
            _ => (nothing, None),
        }
    }

    fn combined(&mut self, op: Formula, a: Term, b: Term, arity: u8) -> Option<Range> {
        let arities = match op {
            Formula::Product => (1, 1),
            Formula::DomainRestrict => (1, arity),
            Formula::Union | Formula::Intersection | Formula::Difference | Formula::Override => (arity, arity),
            _ => return None,
        };
        let ((a_lower, a_upper), (b_lower, b_upper)) = (self.row(a, arities.0), self.row(b, arities.1));
        let both = |op| a_upper.as_ref().zip(b_upper.as_ref()).map(|(a, b)| Expr::binary(op, a, b));
        Some(match op {
            Formula::Difference => {
                let kept = b_upper.map_or(Expr::empty(arity), |b_upper| a_lower.difference(&b_upper));
                (kept, a_upper.map(|a_upper| a_upper.difference(&b_lower)))
            }
            Formula::Override => (b_lower, both(Formula::Union)),
            Formula::Intersection => (a_lower.intersection(&b_lower), both(op).or(a_upper).or(b_upper)),
            Formula::DomainRestrict => (Expr::binary(op, &a_lower, &b_lower), b_upper),
            _ => (Expr::binary(op, &a_lower, &b_lower), both(op)),
        })
    }
}
