//! What the instances with aliasing share: facts that must hold of access paths of length 0 or 1 (Figure 7).

use crate::atom::{Atom, EPSILON, Var};
use crate::domain::{Component, Domain, Facts, Merge, Part, Property, State};
use crate::flow::{Origin, Origins, Step};
use crate::micro::{Case, Transformer};
use crate::term::{Literal, Query, Term};
use crate::theory::Answer;

/// The facts about access paths, keyed by variable and field.
pub const PATHS: Part = Part(0);
/// The pairs of variables that may hold one object when the method is entered.
pub const ALIAS: Part = Part(1);

const VARIABLE: Term = Term::Column(0);
const FIELD: Term = Term::Column(1);

pub(crate) fn access_paths() -> Facts {
    Facts::Product(vec![Facts::Variables, Facts::Union(vec![Facts::Fields, Facts::Values(vec![EPSILON])])])
}

pub(crate) fn alias() -> Component {
    let properties = [Property::Reflexive, Property::Symmetric];
    Component::relation("alias", Facts::Variables, Facts::Variables, &properties, Merge::Immutable)
}

/// A context that knows nothing: no facts, and any two of `formals` may be aliases.
pub fn any_context(domain: &Domain, formals: &[Var]) -> State {
    let mut state = domain.empty();
    for (a, b) in formals.iter().flat_map(|a| formals.iter().map(move |b| (a, b))) {
        state.insert(ALIAS, &[Atom::Var(*a), Atom::Var(*b)], None);
    }
    state
}

pub(crate) fn path(var: Var, field: Atom) -> [Term; 2] {
    [var.into(), Term::Const(field)]
}

/// Restates a query about the aliasing of any variables as one about those at the entry.
pub(crate) fn context(origins: Origins, part: Part, key: Vec<Term>) -> Answer {
    if part != ALIAS {
        return Answer::Open(Query::Member(part, key));
    }
    let origin = |term: &Term| term.as_var().map(|var| origins.of(var));
    let at_entry = |term: &Term| match origin(term) {
        Some(Origin::Entry(var)) => var.into(),
        _ => term.clone(),
    };
    match (origin(&key[0]), origin(&key[1])) {
        (Some(Origin::Anywhere), _) | (_, Some(Origin::Anywhere)) => Answer::Known(true),
        (a @ Some(Origin::Fresh(_)), b) | (a, b @ Some(Origin::Fresh(_))) => Answer::Known(a == b),
        _ => Answer::Open(Query::Member(ALIAS, key.iter().map(at_entry).collect())),
    }
}

/// How `step` moves and kills facts, with the facts of `generated` added.
pub(crate) fn transformer(domain: &Domain, step: &Step, generated: Vec<Case>) -> Transformer {
    let keep = || Case::keep(domain, PATHS);
    let without = |var: Var| keep().unless(Literal::equal(VARIABLE, var));
    let carry = |from: &[Term], to: &[Term]| Case::carry(domain, PATHS, from, to);
    let is_variable = Literal::equal(FIELD, Term::Const(EPSILON));
    let mut cases = match *step {
        Step::Copy { to, from } => vec![without(to), carry(&[from.into(), FIELD], &[to.into(), FIELD])],
        Step::CopyFields { to, from } => vec![
            without(to),
            carry(&path(to, EPSILON), &path(to, EPSILON)),
            carry(&[from.into(), FIELD], &[to.into(), FIELD]).unless(is_variable),
        ],
        Step::Load { to, object, field: Some(field) } => {
            vec![without(to), carry(&path(object, Atom::Field(field)), &path(to, EPSILON))]
        }
        Step::Store { object, field: Some(field), from } => store(domain, object, Atom::Field(field), from),
        Step::UnknownCode { to, .. } => vec![without(to).when(is_variable)],
        _ => match step.defines() {
            Some(to) => vec![without(to)],
            None if generated.is_empty() => return Transformer::identity(domain),
            None => vec![keep()],
        },
    };
    cases.extend(generated);
    Transformer::identity(domain).with(PATHS, cases)
}

/// A strong update of `object.field`. The same field of a possible alias keeps its fact only if the new value has it.
fn store(domain: &Domain, object: Var, field: Atom, from: Var) -> Vec<Case> {
    let value = path(from, EPSILON);
    let mut cases = vec![
        Case::keep(domain, PATHS).unless(Literal::equal(FIELD, Term::Const(field))),
        Case::carry(domain, PATHS, &value, &path(object, field)),
    ];
    if object != Var::Statics {
        let same_field = [VARIABLE, Term::Const(field)];
        let other = Case::carry(domain, PATHS, &same_field, &same_field);
        cases.push(other.clone().unless(Literal::member(ALIAS, &[VARIABLE, object.into()])));
        let agreement = other.value.clone().map(|old| Literal::equal(old, Term::lookup(PATHS, &value)));
        cases.push(agreement.into_iter().fold(other.when(Literal::member(PATHS, &value)), Case::when));
    }
    cases
}
