//! Micro-transformers, and what they do to an abstract value (§3.2, Definitions 3.6 and 3.11).

use crate::atom::Atom;
use crate::domain::{Domain, Merge, Part, Property, State};
use crate::term::{Guard, Literal, Query, Term};

/// One case of a conditional micro-transformer: each fact that matches `from`, where `guard` holds, yields `to`.
///
/// Cases may overlap, and a fact that matches none is killed. The usual presentation, with disjoint preconditions and
/// a set of terms for each, says the same in exponentially more cases.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Case {
    /// The key of the input fact: column `i` is `Term::Column(i)` or fixed. Empty when the case fires once, from Λ.
    pub from: Vec<Term>,
    pub guard: Guard,
    /// The key of the output fact.
    pub to: Vec<Term>,
    /// Its value, in a deterministic component.
    pub value: Option<Term>,
}

impl Case {
    /// Yields one fact, whatever the input.
    pub fn generate(to: &[Term], value: Option<Term>) -> Case {
        Case { from: Vec::new(), guard: Vec::new(), to: to.to_vec(), value }
    }

    /// Yields `to` for each fact `from`, with the same value.
    pub fn carry(domain: &Domain, part: Part, from: &[Term], to: &[Term]) -> Case {
        let value = domain.component(part).is_function().then(|| Term::lookup(part, from));
        if from.iter().any(|term| matches!(term, Term::Column(_))) {
            Case { from: from.to_vec(), guard: Vec::new(), to: to.to_vec(), value }
        } else {
            Case::generate(to, value).when(Literal::member(part, from))
        }
    }

    /// Keeps every fact.
    pub fn keep(domain: &Domain, part: Part) -> Case {
        let columns: Vec<Term> = (0..domain.component(part).key_columns()).map(Term::Column).collect();
        Case::carry(domain, part, &columns, &columns)
    }

    pub fn when(mut self, literal: Literal) -> Case {
        self.guard.push(literal);
        self
    }

    pub fn unless(self, literal: Literal) -> Case {
        self.when(literal.negated())
    }

    pub(crate) fn replace(&self, by: &impl Fn(&Term) -> Option<Term>) -> Case {
        Case {
            from: self.from.iter().map(|term| term.replace(by)).collect(),
            guard: self.guard.iter().map(|literal| literal.replace(by)).collect(),
            to: self.to.iter().map(|term| term.replace(by)).collect(),
            value: self.value.as_ref().map(|term| term.replace(by)),
        }
    }
}

/// A separable transformer: one micro-transformer for each component, applied pointwise. `None` is the identity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transformer(pub Vec<Option<Vec<Case>>>);

impl Transformer {
    pub fn identity(domain: &Domain) -> Transformer {
        Transformer(vec![None; domain.components.len()])
    }

    pub fn with(mut self, part: Part, cases: Vec<Case>) -> Transformer {
        self.0[part.0] = Some(cases);
        self
    }

    /// The cases for one component, with the identity spelled out.
    pub fn cases(&self, domain: &Domain, part: Part) -> std::borrow::Cow<'_, [Case]> {
        self.0[part.0].as_deref().map_or_else(|| vec![Case::keep(domain, part)].into(), Into::into)
    }

    pub fn case_count(&self) -> usize {
        self.0.iter().flatten().map(Vec::len).sum()
    }

    pub(crate) fn replace(&self, by: &impl Fn(&Term) -> Option<Term>) -> Transformer {
        let replace = |cases: &Vec<Case>| cases.iter().map(|case| case.replace(by)).collect();
        Transformer(self.0.iter().map(|cases| cases.as_ref().map(replace)).collect())
    }

    /// The abstract value after the code that this transformer stands for.
    pub fn apply(&self, domain: &Domain, state: &State) -> State {
        let mut after = state.clone();
        for part in domain.parts() {
            let Some(cases) = &self.0[part.0] else { continue };
            let facts = &mut after.0[part.0];
            facts.clear();
            for case in cases {
                let inputs: Vec<&[Atom]> = if case.from.is_empty() { vec![&[]] } else { state.keys(part).collect() };
                for (key, value) in inputs.into_iter().filter_map(|fact| Input { domain, state, fact }.output(case)) {
                    let slot = facts.entry(key).or_insert(value);
                    if domain.component(part).merge == Merge::Greatest {
                        *slot = value.max(*slot);
                    }
                }
            }
        }
        after
    }
}

struct Input<'a> {
    domain: &'a Domain,
    state: &'a State,
    fact: &'a [Atom],
}

impl Input<'_> {
    fn output(&self, case: &Case) -> Option<(Vec<Atom>, Option<Atom>)> {
        if self.key(&case.from)? != self.fact || !case.guard.iter().all(|literal| self.holds(literal)) {
            return None;
        }
        let value = match &case.value {
            Some(term) => Some(self.term(term)?),
            None => None,
        };
        Some((self.key(&case.to)?, value))
    }

    fn holds(&self, literal: &Literal) -> bool {
        let answer = match &literal.query {
            Query::Equal(left, right) => self.term(left) == self.term(right),
            Query::Member(part, key) => self.key(key).is_some_and(|key| {
                let component = self.domain.component(*part);
                self.state.contains(*part, &key)
                    || component.has(Property::Reflexive) && key[0] == key[1]
                    || component.has(Property::Symmetric) && self.state.contains(*part, &[key[1], key[0]])
            }),
        };
        answer == literal.holds
    }

    fn key(&self, terms: &[Term]) -> Option<Vec<Atom>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &Term) -> Option<Atom> {
        match term {
            Term::Const(atom) => Some(*atom),
            Term::Column(column) => self.fact.get(*column).copied(),
            Term::Lookup(part, key) => self.state.value(*part, &self.key(key)?),
            Term::Apply(function, inner) => Some(function.at(self.term(inner)?)),
        }
    }
}
