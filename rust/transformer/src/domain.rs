//! Abstract domains, built from atoms by union, product, powerset and relation (§3.1, Definition 3.1).

use crate::atom::Atom;
use crate::term::Term;
use std::collections::{BTreeMap, BTreeSet};

/// A domain of single facts.
#[derive(Clone, Debug)]
pub enum Facts {
    /// The program's variables. Like the next two, a parameter: it is bound by whatever program is analysed.
    Variables,
    /// The program's fields.
    Fields,
    /// The program's instructions.
    Sites,
    Integers,
    /// A fixed set of atoms.
    Values(Vec<Atom>),
    Union(Vec<Facts>),
    /// Tuples. Nested products are flat: a product of a pair and an atom has three columns.
    Product(Vec<Facts>),
}

impl Facts {
    fn columns(&self) -> usize {
        match self {
            Facts::Product(parts) => parts.iter().map(Facts::columns).sum(),
            Facts::Union(parts) => parts.first().map_or(1, Facts::columns),
            _ => 1,
        }
    }

    /// Whether some fact has `atom` in `column`.
    pub fn admits(&self, column: usize, atom: Atom) -> bool {
        match self {
            Facts::Variables => matches!(atom, Atom::Var(_)),
            Facts::Fields => matches!(atom, Atom::Field(_)),
            Facts::Sites => matches!(atom, Atom::Site(_)),
            Facts::Integers => matches!(atom, Atom::Int(_)),
            Facts::Values(values) => values.contains(&atom),
            Facts::Union(parts) => parts.iter().any(|part| part.admits(column, atom)),
            Facts::Product(parts) => {
                let mut column = column;
                for part in parts {
                    if column < part.columns() {
                        return part.admits(column, atom);
                    }
                    column -= part.columns();
                }
                false
            }
        }
    }
}

/// A property of a binary relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// A partial function: the last column is the value, and the others are its key.
    Deterministic,
    Reflexive,
    Symmetric,
    Transitive,
}

/// What becomes of a component where two paths meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// No step changes it: it describes the context.
    Immutable,
    /// Facts that may hold.
    Union,
    /// Facts that must hold.
    Intersection,
    /// A function into an ordered set, where the greater value wins.
    Greatest,
    /// Facts that must hold, and paths on which they differ are kept apart: the top-level domain is then a powerset.
    Apart,
    /// One element of the product and not a set. It is stored as the set of those that share the other components.
    Each,
}

/// One factor of a [`Domain`].
#[derive(Clone, Debug)]
pub struct Component {
    pub name: &'static str,
    pub facts: Facts,
    pub properties: Vec<Property>,
    pub merge: Merge,
}

impl Component {
    pub fn powerset(name: &'static str, facts: Facts, merge: Merge) -> Component {
        Component { name, facts, properties: Vec::new(), merge }
    }

    pub fn relation(name: &'static str, left: Facts, right: Facts, properties: &[Property], merge: Merge) -> Component {
        Component { name, facts: Facts::Product(vec![left, right]), properties: properties.to_vec(), merge }
    }

    pub fn has(&self, property: Property) -> bool {
        self.properties.contains(&property)
    }

    pub fn is_function(&self) -> bool {
        self.has(Property::Deterministic)
    }

    /// How many columns identify a fact.
    pub fn key_columns(&self) -> usize {
        self.facts.columns() - usize::from(self.is_function())
    }
}

/// The position of a component in its domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part(pub usize);

/// An integrity rule: the premises imply the conclusion. Columns in its terms are pattern variables.
#[derive(Clone, Debug)]
pub struct Rule {
    pub premises: Vec<(Part, Vec<Term>)>,
    pub conclusion: (Part, Vec<Term>),
}

impl Rule {
    /// Every conclusion that follows in one step from `known` memberships.
    pub(crate) fn conclusions(&self, known: &BTreeSet<(Part, Vec<Term>)>) -> Vec<(Part, Vec<Term>)> {
        let mut matches = vec![BTreeMap::new()];
        for (part, pattern) in &self.premises {
            let candidates = || known.iter().filter(|(candidate, _)| candidate == part);
            let extend = |bound: &BTreeMap<Term, Term>, key: &[Term]| {
                let mut bound = bound.clone();
                let fits = pattern.iter().zip(key).all(|(pattern, term)| match pattern {
                    Term::Column(_) => bound.entry(pattern.clone()).or_insert_with(|| term.clone()) == term,
                    _ => pattern == term,
                });
                fits.then_some(bound)
            };
            matches = matches.iter().flat_map(|bound| candidates().filter_map(|(_, key)| extend(bound, key))).collect();
        }
        let (part, pattern) = &self.conclusion;
        let fill =
            |bound: &BTreeMap<Term, Term>| pattern.iter().map(|t| t.replace(&|t| bound.get(t).cloned())).collect();
        matches.iter().map(|bound| (*part, fill(bound))).collect()
    }
}

/// A product of components, reduced by integrity rules.
#[derive(Clone, Debug)]
pub struct Domain {
    pub components: Vec<Component>,
    pub rules: Vec<Rule>,
}

impl Domain {
    pub fn product(components: Vec<Component>, mut rules: Vec<Rule>) -> Domain {
        for (index, component) in components.iter().enumerate() {
            if component.has(Property::Transitive) {
                let pair = |a, b| (Part(index), vec![Term::Column(a), Term::Column(b)]);
                rules.push(Rule { premises: vec![pair(0, 1), pair(1, 2)], conclusion: pair(0, 2) });
            }
        }
        Domain { components, rules }
    }

    pub fn component(&self, part: Part) -> &Component {
        &self.components[part.0]
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        (0..self.components.len()).map(Part)
    }

    /// The value with no facts.
    pub fn empty(&self) -> State {
        State(vec![BTreeMap::new(); self.components.len()])
    }
}

/// An abstract value: for each component, its keys, with their values where it is a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct State(pub Vec<BTreeMap<Vec<Atom>, Option<Atom>>>);

impl State {
    pub fn insert(&mut self, part: Part, key: &[Atom], value: Option<Atom>) {
        self.0[part.0].insert(key.to_vec(), value);
    }

    pub fn contains(&self, part: Part, key: &[Atom]) -> bool {
        self.0[part.0].contains_key(key)
    }

    pub fn value(&self, part: Part, key: &[Atom]) -> Option<Atom> {
        self.0[part.0].get(key).copied().flatten()
    }

    pub fn keys(&self, part: Part) -> impl Iterator<Item = &[Atom]> {
        self.0[part.0].keys().map(Vec::as_slice)
    }
}
