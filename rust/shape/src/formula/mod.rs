//! Properties in first-order logic with reachability, where every term is one value.
//!
//! Relational formulas are brought to this form, so that spellings of one property are decided alike.

mod evaluate;
mod relations;
mod translate;

pub(crate) use evaluate::Evaluator;
pub(crate) use translate::Translator;

use crate::heap::{Marks, Width};
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::{BinaryOp, Comparison, State};
use std::rc::Rc;

/// The values that formulas name. The arguments follow these, and then what is saved on entry.
pub(crate) mod slot {
    pub const RESULT: usize = 0;
    /// Null on a normal return.
    pub const THROWN: usize = 1;
    /// An object whose fields are the static fields.
    pub const STATICS: usize = 2;
    pub const ARGUMENTS: usize = 3;
}

/// A term stands under guards that make it defined; elsewhere it may have any value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Null,
    Integer(i64),
    Slot(usize, Type),
    Bound(usize, Type),
    Field(Rc<Term>, FieldRef, State),
    Arith(BinaryOp, Width, Rc<Term>, Rc<Term>),
    /// A reference that may be a box or a string, and then stands for its contents.
    Contents(Rc<Term>),
    /// The number of objects reached.
    Count(Rc<Walk>),
}

/// Following some fields any number of times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Walk {
    pub from: Term,
    pub fields: Vec<FieldRef>,
    pub state: State,
    /// The bit with which what it reaches is marked on entry; zero if there is none.
    pub mark: Marks,
}

/// The objects that a quantifier ranges over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    Reached(Walk),
    Everything(State),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Truth(bool),
    /// Something outside the domain, which may be true or false.
    Opaque,
    Not(Box<Formula>),
    And(Vec<Formula>),
    /// Formulas that all mean the same, each of which may tell something that the others do not.
    Alike(Vec<Formula>),
    Same(Term, Term),
    Compare(Term, Comparison, Term),
    /// An instance of the class, and in `State::Pre` one that existed before the call.
    Instance(Term, Name, State),
    Reaches(Walk, Term),
    All(usize, Range, Box<Formula>),
}

impl Term {
    pub fn ty(&self) -> Type {
        match self {
            Term::Null | Term::Contents(_) => Type::object(),
            Term::Integer(_) | Term::Arith(_, Width::Long, ..) => Type::Long,
            Term::Arith(..) | Term::Count(_) => Type::Int,
            Term::Slot(_, ty) | Term::Bound(_, ty) => *ty,
            Term::Field(_, field, _) => field.ty,
        }
    }

    /// Whether it is a reference that is neither a box nor a string.
    pub fn is_plain(&self) -> bool {
        *self == Term::Null || self.ty().class().is_some_and(|class| !heapspec_jdk::Trait::Reserved.of(class))
    }

    /// The reference itself, where this term stands for its contents.
    pub fn reference(&self) -> &Term {
        if let Term::Contents(reference) = self { reference } else { self }
    }

    pub fn parts(&self) -> Vec<&Term> {
        match self {
            Term::Field(object, ..) | Term::Contents(object) => vec![object],
            Term::Arith(_, _, a, b) => vec![a, b],
            Term::Count(walk) => vec![&walk.from],
            _ => Vec::new(),
        }
    }

    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.any(test))
    }

    pub fn is_closed(&self) -> bool {
        !self.any(&|term| matches!(term, Term::Bound(..)))
    }

    fn state(&self) -> Option<State> {
        match self {
            Term::Field(_, _, state) => Some(*state),
            Term::Count(walk) => Some(walk.state),
            Term::Slot(slot::RESULT | slot::THROWN, _) => Some(State::Post),
            _ => None,
        }
    }

    pub fn reads(&self, state: State) -> bool {
        self.any(&|term| term.state().is_some_and(|own| own == state || own == State::Earliest))
    }
}

impl Formula {
    pub fn not(self) -> Formula {
        match self {
            Formula::Truth(truth) => Formula::Truth(!truth),
            Formula::Opaque => Formula::Opaque,
            Formula::Not(inner) => *inner,
            _ => Formula::Not(Box::new(self)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts.into_iter().flat_map(Formula::conjuncts) {
            if part == Formula::Truth(false) {
                return part;
            }
            if !flat.contains(&part) {
                flat.push(part);
            }
        }
        if flat.len() > 1 { Formula::And(flat) } else { flat.pop().unwrap_or(Formula::Truth(true)) }
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::all(parts.into_iter().map(Formula::not)).not()
    }

    pub fn and(self, other: Formula) -> Formula {
        Formula::all([self, other])
    }

    pub fn implies(self, then: impl FnOnce() -> Formula) -> Formula {
        if self == Formula::Truth(false) { Formula::Truth(true) } else { self.and(then().not()).not() }
    }

    pub fn iff(self, other: Formula) -> Formula {
        self.clone().implies(|| other.clone()).and(other.implies(|| self))
    }

    pub fn conjuncts(self) -> Vec<Formula> {
        match self {
            Formula::Truth(true) => Vec::new(),
            Formula::And(parts) => parts,
            _ => vec![self],
        }
    }

    pub fn parts(&self) -> &[Formula] {
        match self {
            Formula::Not(inner) | Formula::All(_, _, inner) => std::slice::from_ref(inner),
            Formula::And(parts) | Formula::Alike(parts) => parts,
            _ => &[],
        }
    }

    /// The terms of this node, without those of its parts.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Formula::Same(a, b) | Formula::Compare(a, _, b) | Formula::Reaches(Walk { from: a, .. }, b) => vec![a, b],
            Formula::Instance(a, ..) | Formula::All(_, Range::Reached(Walk { from: a, .. }), _) => vec![a],
            _ => Vec::new(),
        }
    }

    /// This formula and every one inside it.
    pub fn subformulas(&self) -> Vec<&Formula> {
        std::iter::once(self).chain(self.parts().iter().flat_map(Formula::subformulas)).collect()
    }

    /// Every term in it, inner ones included.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut terms: Vec<_> = self.subformulas().into_iter().flat_map(Formula::terms).collect();
        let mut next = 0;
        while let Some(term) = terms.get(next) {
            terms.extend(term.parts());
            next += 1;
        }
        terms
    }

    pub fn walks(&self) -> Vec<&Walk> {
        let counted =
            self.subterms().into_iter().filter_map(|t| if let Term::Count(walk) = t { Some(&**walk) } else { None });
        let others = self.subformulas().into_iter().filter_map(|formula| match formula {
            Formula::Reaches(walk, _) | Formula::All(_, Range::Reached(walk), _) => Some(walk),
            _ => None,
        });
        others.chain(counted).collect()
    }

    pub fn is_quantified(&self) -> bool {
        matches!(self, Formula::All(..)) || self.parts().iter().any(Formula::is_quantified)
    }

    pub fn reads(&self, state: State) -> bool {
        let own = match self {
            // Which class an object has does not depend on the state.
            Formula::Instance(_, _, own) => *own == state && state == State::Pre,
            Formula::Reaches(walk, _) | Formula::All(_, Range::Reached(walk), _) => {
                [state, State::Earliest].contains(&walk.state)
            }
            Formula::All(_, Range::Everything(own), _) => *own == state,
            _ => false,
        };
        own || self.terms().iter().any(|term| term.reads(state)) || self.parts().iter().any(|part| part.reads(state))
    }

    /// Whether it binds each of its variables itself.
    pub fn is_closed(&self) -> bool {
        let formulas = self.subformulas();
        let binds = |var| formulas.iter().any(|formula| matches!(formula, Formula::All(own, ..) if *own == var));
        self.subterms().into_iter().all(|term| if let Term::Bound(var, _) = term { binds(*var) } else { true })
    }
}
