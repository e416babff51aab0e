//! Simplification and consistency of preconditions, under a domain's properties and integrity rules (§4.3).

use crate::atom::{Atom, Function};
use crate::domain::{Domain, Part, Property};
use crate::micro::Case;
use crate::term::{Guard, Literal, Query, Term};
use std::cell::Cell;
use std::collections::BTreeSet;

/// Why two transformers could not be combined exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Inexact {
    #[error("the work limit was reached")]
    OutOfWork,
    #[error("a precondition asks about a component whose transformer cannot be inverted")]
    NotInvertible,
}

/// What is known of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Known(bool),
    /// The query is equivalent to this one.
    Open(Query),
}

/// Answers, or renames, membership queries from what is known of the method under analysis.
pub type Context<'a> = &'a dyn Fn(Part, Vec<Term>) -> Answer;

/// The decision procedure for transformers that start at a method's entry, where no private variable has a fact yet.
pub struct Theory<'a> {
    pub domain: &'a Domain,
    context: Context<'a>,
    work: &'a Cell<u64>,
}

impl<'a> Theory<'a> {
    /// `work` counts down, once for each precondition that is simplified.
    pub fn new(domain: &'a Domain, context: Context<'a>, work: &'a Cell<u64>) -> Theory<'a> {
        Theory { domain, context, work }
    }

    /// The guard in solved form, or `None` when it is inconsistent.
    pub fn solve(&self, mut guard: Guard) -> Result<Option<Guard>, Inexact> {
        self.work.set(self.work.get().checked_sub(1).ok_or(Inexact::OutOfWork)?);
        let mut solved: Guard = Vec::with_capacity(guard.len());
        while let Some(literal) = guard.pop() {
            let literal = literal.replace(&|term| binding(&solved, term));
            let literal = match self.answer(literal.query) {
                Answer::Known(answer) if answer == literal.holds => continue,
                Answer::Known(_) => return Ok(None),
                Answer::Open(query) => Literal { query, holds: literal.holds },
            };
            if let Some((variable, _)) = as_binding(&literal) {
                // What mentions the variable has to be looked at again; each round removes one variable.
                let mentions = |other: &mut Literal| other.terms().into_iter().any(|term| occurs(variable, term));
                guard.extend(solved.extract_if(.., mentions));
            }
            solved.push(literal);
        }
        solved.sort();
        solved.dedup();
        let contradictory = solved.windows(2).any(|pair| pair[0].query == pair[1].query);
        Ok((!contradictory && self.obeys_rules(&solved) && congruences_agree(&solved)).then_some(solved))
    }

    /// The case in normal form, or `None` when it can never fire.
    pub fn normalise(&self, part: Part, mut case: Case) -> Result<Option<Case>, Inexact> {
        if !case.from.is_empty() {
            case.guard.push(Literal::member(part, &case.from));
        }
        let Some(mut guard) = self.solve(std::mem::take(&mut case.guard))? else { return Ok(None) };
        let mut case = case.replace(&|term| binding(&guard, term));
        guard.retain(|literal| !matches!(as_binding(literal), Some((Term::Column(_), _))));
        if case.from.iter().any(|term| matches!(term, Term::Column(_))) {
            let source = Literal::member(part, &case.from);
            guard.retain(|literal| *literal != source);
        } else {
            case.from.clear();
        }
        Ok(Some(Case { guard, ..case }))
    }

    /// Whether one of `options` holds wherever `assumed` does.
    pub fn implies(&self, assumed: &[Literal], options: &[Guard]) -> Result<bool, Inexact> {
        let Some(assumed) = self.solve(assumed.to_vec())? else { return Ok(true) };
        let mut open = Vec::new();
        for option in options {
            match self.solve([&assumed[..], option].concat())? {
                Some(both) if both == assumed => return Ok(true),
                Some(both) => open.push(both),
                None => {}
            }
        }
        open.sort_by_key(Vec::len);
        let Some((first, rest)) = open.split_first() else { return Ok(false) };
        let mut known = assumed.clone();
        for literal in first.iter().filter(|literal| !assumed.contains(literal)) {
            if !self.implies(&[&known[..], &[literal.negated()]].concat(), rest)? {
                return Ok(false);
            }
            known.push(literal.clone());
        }
        Ok(true)
    }

    fn answer(&self, query: Query) -> Answer {
        let (part, key) = match query {
            Query::Equal(left, right) => return equation(left, right),
            Query::Member(part, key) => match (self.context)(part, key) {
                Answer::Open(Query::Member(part, key)) => (part, key),
                answer => return answer,
            },
        };
        let component = self.domain.component(part);
        let foreign = |(column, term): (usize, &Term)| matches!(term, Term::Const(atom) if !component.facts.admits(column, *atom));
        if component.has(Property::Reflexive) && key[0] == key[1] {
            return Answer::Known(true);
        }
        if key.iter().any(is_private) || key.iter().enumerate().any(foreign) {
            return Answer::Known(false);
        }
        let mut key = key;
        if component.has(Property::Symmetric) {
            key.sort();
        }
        Answer::Open(Query::Member(part, key))
    }

    fn obeys_rules(&self, guard: &[Literal]) -> bool {
        let members = |holds: bool| {
            guard.iter().filter(move |literal| literal.holds == holds).filter_map(|literal| match &literal.query {
                Query::Member(part, key) => Some((*part, key.clone())),
                Query::Equal(..) => None,
            })
        };
        let denies =
            |part: Part| guard.iter().any(|own| !own.holds && matches!(own.query, Query::Member(p, _) if p == part));
        if !self.domain.rules.iter().any(|rule| denies(rule.conclusion.0)) {
            return true;
        }
        let mut known = BTreeSet::new();
        let mut found: Vec<_> = members(true).collect();
        while !found.is_empty() {
            for (part, key) in found {
                if self.domain.component(part).has(Property::Symmetric) {
                    known.insert((part, key.iter().rev().cloned().collect()));
                }
                known.insert((part, key));
            }
            found = self.domain.rules.iter().flat_map(|rule| rule.conclusions(&known)).collect();
            found.retain(|member| !known.contains(member));
        }
        !members(false).any(|member| known.contains(&member))
    }
}

fn is_private(term: &Term) -> bool {
    term.as_var().is_some_and(|var| var.is_private())
}

fn occurs(variable: &Term, term: &Term) -> bool {
    variable == term
        || match term {
            Term::Lookup(_, key) => key.iter().any(|term| occurs(variable, term)),
            Term::Apply(_, inner) => occurs(variable, inner),
            Term::Const(_) | Term::Column(_) => false,
        }
}

/// A literal that defines a column or a looked-up value, as the variable and its definition.
fn as_binding(literal: &Literal) -> Option<(&Term, &Term)> {
    match &literal.query {
        Query::Equal(variable @ (Term::Column(_) | Term::Lookup(..)), value)
            if literal.holds && !occurs(variable, value) =>
        {
            Some((variable, value))
        }
        _ => None,
    }
}

fn binding(guard: &[Literal], term: &Term) -> Option<Term> {
    let direct = |term: &Term| guard.iter().filter_map(as_binding).find(|(v, _)| *v == term).map(|(_, by)| by.clone());
    match term {
        Term::Column(_) => direct(term),
        // The key's columns may be bound too, and only then is it clear which value this is.
        Term::Lookup(part, key) => {
            let term = Term::Lookup(*part, key.iter().map(|term| term.replace(&direct)).collect());
            direct(&term).or(Some(term))
        }
        _ => None,
    }
}

/// An equation with a variable on its left, where there is one to solve for.
fn equation(left: Term, right: Term) -> Answer {
    if left == right {
        return Answer::Known(true);
    }
    let (left, right) = if left.subject() < right.subject() { (right, left) } else { (left, right) };
    if matches!(left, Term::Const(_)) || is_private(&right) {
        return Answer::Known(false);
    }
    let (Some((scale, Some(subject), offset)), Some((other_scale, other, other_offset))) =
        (left.linear(), right.linear())
    else {
        return Answer::Open(Query::Equal(left, right));
    };
    let gap = other_offset.wrapping_sub(offset);
    let solved_for = |subject: &Term, scale: i32, other: &Term, other_scale: i32, gap: i32| {
        let (power, inverse) = split_odd(scale);
        let times = Function::Linear { scale: power, offset: 0 };
        let rest = Function::Linear { scale: other_scale.wrapping_mul(inverse), offset: gap.wrapping_mul(inverse) };
        Answer::Open(Query::Equal(subject.clone().apply(&times), other.clone().apply(&rest)))
    };
    match other.filter(|other| *other != subject) {
        Some(other) if scale % 2 == 0 && other_scale % 2 != 0 => {
            solved_for(other, other_scale, subject, scale, gap.wrapping_neg())
        }
        Some(other) => solved_for(subject, scale, other, other_scale, gap),
        None => match scale.wrapping_sub(other_scale) {
            0 => Answer::Known(gap == 0),
            scale if gap.trailing_zeros() < scale.trailing_zeros() => Answer::Known(false),
            scale => solved_for(subject, scale, subject, 0, gap),
        },
    }
}

/// A power of two and an odd number's inverse, such that `scale * inverse` wraps to that power.
fn split_odd(scale: i32) -> (i32, i32) {
    let odd = scale >> scale.trailing_zeros();
    // Newton's iteration doubles the number of correct low bits, from three.
    let inverse = (0..4).fold(odd, |x, _| x.wrapping_mul(2i32.wrapping_sub(odd.wrapping_mul(x))));
    (1 << scale.trailing_zeros(), inverse)
}

/// `2x = 6` decides `4x = 12`. Without this, a loop that doubles a value would seem to add a condition in each round.
fn congruences_agree(guard: &[Literal]) -> bool {
    let congruences = || {
        guard.iter().filter_map(|literal| match &literal.query {
            Query::Equal(Term::Apply(Function::Linear { scale, offset: 0 }, subject), right) => {
                Some((literal.holds, scale.trailing_zeros(), subject, right))
            }
            _ => None,
        })
    };
    congruences().filter(|(holds, ..)| *holds).all(|(_, shift, subject, value)| {
        congruences().filter(|(_, more, other, _)| *more >= shift && *other == subject).all(
            |(holds, more, _, right)| {
                let expected = value.clone().apply(&Function::Linear { scale: 1 << (more - shift), offset: 0 });
                let both_numbers = matches!((&expected, right), (Term::Const(Atom::Int(_)), Term::Const(_)));
                if expected == *right { holds } else { !(holds && both_numbers) }
            },
        )
    })
}
