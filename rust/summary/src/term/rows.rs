//! Rows: the relations that a collection holds in its model fields. Their operators are those of the models.

use heapspec_logic::{Location, Op as Formula};

use super::{Op, Term, Terms};
use crate::contents::has_rows;

impl Terms<'_> {
    pub fn no_tuples(&mut self, arity: u8) -> Term {
        self.intern(Op::Relational(Formula::Empty(arity)), &[])
    }

    pub(super) fn empty_row(&mut self, location: Location) -> Term {
        self.no_tuples(location.arity() - 1)
    }

    fn has_no_tuples(&self, row: Term) -> bool {
        matches!(self.op(row), Op::Relational(Formula::Empty(_)))
    }

    pub fn relational(&mut self, op: Formula, args: &[Term]) -> Term {
        match (op, args) {
            (Formula::Union | Formula::Override, &[a, b]) if self.has_no_tuples(a) => b,
            (Formula::Union | Formula::Override | Formula::Difference, &[a, b]) if self.has_no_tuples(b) => a,
            (Formula::Difference | Formula::Intersection, &[a, _]) | (Formula::DomainRestrict, &[_, a])
                if self.has_no_tuples(a) =>
            {
                a
            }
            (Formula::Domain | Formula::Image | Formula::Join, &[.., row]) if self.has_no_tuples(row) => {
                self.no_tuples(1)
            }
            (Formula::Mult(_), &[set]) if self.has_no_tuples(set) => Term::FALSE,
            _ => self.intern(Op::Relational(op), args),
        }
    }

    /// Whether the term, which may stand for a set, is one value in every state.
    fn is_one(&self, term: Term) -> bool {
        match (self.op(term), self.args(term)) {
            (Op::Relational(_) | Op::Unknown(..), _) => false,
            (Op::Ite, &[_, a, b]) => self.is_one(a) && self.is_one(b),
            (Op::Read, &[heap, ..]) => !has_rows(self.location(heap)),
            _ => true,
        }
    }

    fn as_pair(&self, row: Term) -> Option<(Term, Term)> {
        match (self.op(row), self.args(row)) {
            (Op::Relational(Formula::Product), &[key, value]) if self.is_one(key) && self.is_one(value) => {
                Some((key, value))
            }
            _ => None,
        }
    }

    /// The value that the row has for the key. It matters only where there is exactly one.
    pub fn at(&mut self, row: Term, key: Term) -> Term {
        match (self.op(row), self.args(row)) {
            (Op::Relational(Formula::Empty(_)), _) => Term::NULL,
            _ if let Some((_, value)) = self.as_pair(row) => value,
            (Op::Relational(Formula::Union | Formula::Override), &[rest, last])
                if let Some((own, value)) = self.as_pair(last) =>
            {
                let (is_it, otherwise) = (self.equal(key, own), self.at(rest, key));
                self.ite(is_it, value, otherwise)
            }
            _ => self.intern(Op::At, &[row, key]),
        }
    }
}
