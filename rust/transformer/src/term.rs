//! Terms and queries: the language of postconditions and preconditions (§3.2.1, Definitions 3.9 and 3.10).

use crate::atom::{Atom, Function, Var};
use crate::domain::Part;
use std::sync::Arc;

/// An atom, as a function of the input fact and its context.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Const(Atom),
    /// A column of the input fact.
    Column(usize),
    /// The value that a deterministic component gives to a key. Whoever uses one also requires the key to be there.
    Lookup(Part, Arc<[Term]>),
    Apply(Function, Arc<Term>),
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::Const(Atom::Var(var))
    }
}

impl Term {
    pub fn lookup(part: Part, key: &[Term]) -> Term {
        Term::Lookup(part, key.into())
    }

    /// `function(self)`, with nested functions composed so that terms do not grow.
    pub fn apply(self, function: &Function) -> Term {
        match (&self, function) {
            _ if function.is_identity() => self,
            (_, Function::Linear { scale: 0, offset }) => Term::Const(Atom::Int(*offset)),
            (Term::Const(atom), _) => Term::Const(function.at(*atom)),
            (Term::Apply(first, inner), _) if let Some(both) = function.after(first) => Term::clone(inner).apply(&both),
            _ => Term::Apply(function.clone(), Arc::new(self)),
        }
    }

    /// Replaces, all at once, the outermost subterms for which `by` has an answer.
    pub fn replace(&self, by: &impl Fn(&Term) -> Option<Term>) -> Term {
        by(self).unwrap_or_else(|| match self {
            Term::Const(_) | Term::Column(_) => self.clone(),
            Term::Lookup(part, key) => Term::Lookup(*part, key.iter().map(|term| term.replace(by)).collect()),
            Term::Apply(function, inner) => inner.replace(by).apply(function),
        })
    }

    /// The term under its functions.
    pub fn subject(&self) -> &Term {
        match self {
            Term::Apply(_, inner) => inner.subject(),
            _ => self,
        }
    }

    /// The term as `scale * subject + offset`; a number has no subject.
    pub fn linear(&self) -> Option<(i32, Option<&Term>, i32)> {
        match self {
            Term::Const(Atom::Int(value)) => Some((0, None, *value)),
            Term::Lookup(..) => Some((1, Some(self), 0)),
            Term::Apply(Function::Linear { scale, offset }, inner) => Some((*scale, Some(inner), *offset)),
            _ => None,
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self {
            Term::Const(Atom::Var(var)) => Some(*var),
            _ => None,
        }
    }
}

/// A question about the input fact or its context.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Query {
    Equal(Term, Term),
    /// The component has this key.
    Member(Part, Vec<Term>),
}

/// A query or its negation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub query: Query,
    pub holds: bool,
}

/// A conjunction of literals.
pub type Guard = Vec<Literal>;

impl Literal {
    pub fn equal(left: impl Into<Term>, right: impl Into<Term>) -> Literal {
        Literal { query: Query::Equal(left.into(), right.into()), holds: true }
    }

    pub fn member(part: Part, key: &[Term]) -> Literal {
        Literal { query: Query::Member(part, key.to_vec()), holds: true }
    }

    pub fn negated(&self) -> Literal {
        Literal { query: self.query.clone(), holds: !self.holds }
    }

    pub fn replace(&self, by: &impl Fn(&Term) -> Option<Term>) -> Literal {
        let query = match &self.query {
            Query::Equal(left, right) => Query::Equal(left.replace(by), right.replace(by)),
            Query::Member(part, key) => Query::Member(*part, key.iter().map(|term| term.replace(by)).collect()),
        };
        Literal { query, holds: self.holds }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match &self.query {
            Query::Equal(left, right) => vec![left, right],
            Query::Member(_, key) => key.iter().collect(),
        }
    }
}
