//! Composition (§4.1, Figure 5), by weakest preconditions and `invert` (§4.2).

use crate::atom::Function;
use crate::domain::{Merge, Part};
use crate::micro::{Case, Transformer};
use crate::term::{Guard, Literal, Query, Term};
use crate::theory::{Inexact, Theory};

/// One way for a transformer to yield a given key: the condition on its input, and the value that the key then has.
pub(crate) struct Preimage {
    pub guard: Guard,
    pub value: Option<Term>,
}

/// Inverts one case. The flag is false when there may be other ways than those listed.
pub(crate) fn invert(part: Part, case: &Case, key: &[Term]) -> (Vec<Preimage>, bool) {
    let clash = |(a, b): (&Term, &Term)| matches!((a, b), (Term::Const(a), Term::Const(b)) if a != b);
    if case.to.iter().zip(key).any(clash) {
        return (Vec::new(), true);
    }
    let mut complete = true;
    let mut choices: Vec<Vec<Option<Term>>> = vec![vec![None; case.from.len()]];
    for (output, wanted) in case.to.iter().zip(key) {
        let Term::Column(column) = *output.subject() else { continue };
        let inputs = match (output, wanted) {
            (Term::Column(_), _) => vec![wanted.clone()],
            (Term::Apply(Function::Table(table), inner), Term::Const(atom)) if **inner == Term::Column(column) => {
                let moved = table.iter().filter(|(_, to)| *to == atom).map(|(from, _)| *from);
                moved.chain((!table.contains_key(atom)).then_some(*atom)).map(Term::Const).collect()
            }
            _ => {
                complete = false;
                vec![wanted.subject().clone()]
            }
        };
        let choose = |choice: &[Option<Term>], input: &Term| {
            let mut choice = choice.to_vec();
            choice[column].get_or_insert_with(|| input.clone());
            choice
        };
        choices = choices.iter().flat_map(|choice| inputs.iter().map(|input| choose(choice, input))).collect();
    }
    let mut preimages = Vec::new();
    for choice in choices {
        // A column that the output drops stays as it is, which is one of many ways.
        complete &= !case.from.iter().any(|term| matches!(term, Term::Column(column) if choice[*column].is_none()));
        let Case { from, mut guard, to, value } = case.replace(&|term| match term {
            Term::Column(column) => choice[*column].clone(),
            _ => None,
        });
        guard.extend((!from.is_empty()).then(|| Literal::member(part, &from)));
        guard.extend(to.into_iter().zip(key).filter(|(a, b)| a != *b).map(|(a, b)| Literal::equal(a, b.clone())));
        preimages.push(Preimage { guard, value });
    }
    (preimages, complete)
}

pub(crate) fn preimages(part: Part, cases: &[Case], key: &[Term]) -> Result<Vec<Preimage>, Inexact> {
    let mut all = Vec::new();
    for case in cases {
        let (some, complete) = invert(part, case, key);
        if !complete {
            return Err(Inexact::NotInvertible);
        }
        all.extend(some);
    }
    Ok(all)
}

/// A case of the second transformer on its way back through the first.
#[derive(Clone)]
struct Pullback {
    /// The composite's input pattern and precondition so far, over the first transformer's input.
    from: Vec<Term>,
    guard: Guard,
    /// The second case's columns and looked-up values, over the same.
    bound: Vec<(Term, Term)>,
}

impl Pullback {
    fn term(&self, term: &Term) -> Term {
        term.replace(&|term| self.bound.iter().find(|(name, _)| name == term).map(|(_, value)| value.clone()))
    }

    fn key(&self, key: &[Term]) -> Vec<Term> {
        key.iter().map(|term| self.term(term)).collect()
    }
}

impl Theory<'_> {
    /// `first` and then `second`, as one transformer. `first` starts at the method's entry.
    pub fn compose(&self, first: &Transformer, second: &Transformer) -> Result<Transformer, Inexact> {
        let mut composite = first.clone();
        for part in self.domain.parts() {
            let Some(cases) = &second.0[part.0] else { continue };
            let mut composed = Vec::new();
            for case in cases {
                self.compose_case(first, part, case, &mut composed)?;
            }
            composite.0[part.0] = Some(without_subsumed(composed));
        }
        Ok(composite)
    }

    fn compose_case(&self, first: &Transformer, part: Part, case: &Case, out: &mut Vec<Case>) -> Result<(), Inexact> {
        // When an earlier case drops a column there is no inverse, but its input can be the composite's input.
        if let ([], [Literal { query: Query::Member(asked, key), holds: true }]) = (&case.from[..], &case.guard[..])
            && *asked == part
            && preimages(part, &first.cases(self.domain, part), key).is_err()
        {
            return self.compose_case(first, part, &Case { from: key.clone(), guard: Vec::new(), ..case.clone() }, out);
        }
        let mut pullbacks = Vec::new();
        if case.from.is_empty() {
            pullbacks.push(Pullback { from: Vec::new(), guard: Vec::new(), bound: Vec::new() });
        } else {
            pullbacks.extend(first.cases(self.domain, part).iter().filter_map(|earlier| feed(part, earlier, case)));
        }
        // Memberships go first: they bind the values that the equations compare.
        let binds = |literal: &&Literal| literal.holds && matches!(literal.query, Query::Member(..));
        for literal in case.guard.iter().filter(binds).chain(case.guard.iter().filter(|literal| !binds(literal))) {
            let mut next = Vec::new();
            for pullback in pullbacks {
                self.weakest_precondition(first, literal, pullback, &mut next)?;
            }
            pullbacks = next;
        }
        for pullback in pullbacks {
            let (to, value) = (pullback.key(&case.to), case.value.as_ref().map(|value| pullback.term(value)));
            out.extend(self.normalise(part, Case { from: pullback.from, guard: pullback.guard, to, value })?);
        }
        Ok(())
    }

    /// Extends `pullback` with each way for `literal` to hold after `first`.
    fn weakest_precondition(
        &self,
        first: &Transformer,
        literal: &Literal,
        mut pullback: Pullback,
        out: &mut Vec<Pullback>,
    ) -> Result<(), Inexact> {
        let (part, key) = match &literal.query {
            Query::Member(part, key) if self.domain.component(*part).merge != Merge::Immutable => (*part, key),
            _ => {
                pullback.guard.push(literal.replace(&|term| Some(pullback.term(term))));
                out.push(pullback);
                return Ok(());
            }
        };
        let ways = preimages(part, &first.cases(self.domain, part), &pullback.key(key))?;
        if literal.holds {
            for way in ways {
                let Some(guard) = self.solve([&pullback.guard[..], &way.guard].concat())? else { continue };
                let mut next = Pullback { guard, ..pullback.clone() };
                next.bound.extend(way.value.map(|value| (Term::lookup(part, key), value)));
                out.push(next);
            }
            return Ok(());
        }
        let mut guards = vec![pullback.guard.clone()];
        for way in ways {
            let Some(way) = self.solve(way.guard)? else { continue };
            let mut next = Vec::new();
            for guard in guards {
                for denied in 0..way.len() {
                    next.extend(self.solve([&guard[..], &way[..denied], &[way[denied].negated()]].concat())?);
                }
            }
            guards = next;
        }
        out.extend(guards.into_iter().map(|guard| Pullback { guard, ..pullback.clone() }));
        Ok(())
    }

    /// The conditions at the entry under which `key` is in `part` after `transformer`.
    pub fn conditions(&self, transformer: &Transformer, part: Part, key: &[Term]) -> Result<Vec<Guard>, Inexact> {
        let ways = preimages(part, &transformer.cases(self.domain, part), key)?;
        ways.into_iter().filter_map(|way| self.solve(way.guard).transpose()).collect()
    }
}

/// Makes the output of `earlier` the input of `later`.
fn feed(part: Part, earlier: &Case, later: &Case) -> Option<Pullback> {
    let mut pullback = Pullback { from: earlier.from.clone(), guard: earlier.guard.clone(), bound: Vec::new() };
    for (column, (pattern, term)) in later.from.iter().zip(&earlier.to).enumerate() {
        match (pattern, term) {
            (Term::Column(own), _) if *own == column => pullback.bound.push((pattern.clone(), term.clone())),
            (Term::Const(a), Term::Const(b)) if a != b => return None,
            _ => pullback.guard.push(Literal::equal(pullback.term(pattern), term.clone())),
        }
    }
    pullback.bound.extend(earlier.value.clone().map(|value| (Term::lookup(part, &later.from), value)));
    Some(pullback)
}

/// Sorts normalised cases, and drops each that another repeats under fewer conditions.
pub(crate) fn without_subsumed(mut cases: Vec<Case>) -> Vec<Case> {
    fn effect(case: &Case) -> (&[Term], &[Term], &Option<Term>) {
        (&case.to, &case.from, &case.value)
    }
    cases.sort_by(|a, b| (effect(a), a.guard.len(), &a.guard).cmp(&(effect(b), b.guard.len(), &b.guard)));
    let mut kept: Vec<Case> = Vec::with_capacity(cases.len());
    for case in cases {
        let mut alike = kept.iter().rev().take_while(|other| effect(other) == effect(&case));
        if !alike.any(|other| other.guard.iter().all(|literal| case.guard.contains(literal))) {
            kept.push(case);
        }
    }
    kept
}
