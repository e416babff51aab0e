//! IFDS and IDE problems (§5.2.1, §5.2.2), given by the edges of their exploded graph.

use super::paths::{self, path};
use crate::atom::{Atom, EPSILON, Function, Var};
use crate::domain::{Component, Domain, Facts, Merge, Part, Property};
use crate::flow::Step;
use crate::micro::{Case, Transformer};
use crate::solve::Instance;
use crate::term::{Literal, Term};

/// The only component.
pub const FACTS: Part = Part(0);

/// A variable with [`EPSILON`], or [`Var::Statics`] with any other atom for a fact that belongs to no method.
pub type Fact = (Var, Atom);

pub fn variable(var: Var) -> Fact {
    (var, EPSILON)
}

/// An edge of the exploded graph. The labels matter only to an IDE problem.
pub enum Flow {
    /// From Λ, with a value.
    Generate(Fact, Atom),
    /// From one fact to another, through a function that is monotone in the order of atoms.
    Edge(Fact, Fact, Function),
    /// From each fact that belongs to no method.
    FromGlobals(Fact),
}

/// Every fact flows to itself, except that of the variable that the step defines.
pub trait Problem: Sync {
    /// The values of an IDE problem, ordered as atoms, of which the greater wins. `None` for an IFDS problem.
    fn values(&self) -> Option<Facts>;

    fn flows(&self, step: &Step) -> Vec<Flow>;
}

pub fn copy(from: Fact, to: Fact) -> Flow {
    Flow::Edge(from, to, Function::table([]))
}

/// The instance that solves a [`Problem`].
pub struct Distributive<P> {
    domain: Domain,
    problem: P,
}

impl<P: Problem> Distributive<P> {
    pub fn new(problem: P, globals: Vec<Atom>) -> Distributive<P> {
        let named = Facts::Product(vec![Facts::Variables, Facts::Values(globals)]);
        let facts = Facts::Union(vec![paths::access_paths(), named]);
        let component = match problem.values() {
            Some(values) => Component::relation("value", facts, values, &[Property::Deterministic], Merge::Greatest),
            None => Component::powerset("facts", facts, Merge::Union),
        };
        Distributive { domain: Domain::product(vec![component], Vec::new()), problem }
    }

    fn case(&self, flow: Flow) -> Case {
        let key = |(var, atom): Fact| path(var, atom);
        match flow {
            Flow::Generate(to, value) => {
                Case::generate(&key(to), self.domain.component(FACTS).is_function().then_some(Term::Const(value)))
            }
            Flow::Edge(from, to, function) => {
                let case = Case::carry(&self.domain, FACTS, &key(from), &key(to));
                Case { value: case.value.map(|value| value.apply(&function)), ..case }
            }
            Flow::FromGlobals(to) => {
                Case::carry(&self.domain, FACTS, &[Var::Statics.into(), Term::Column(1)], &key(to))
            }
        }
    }
}

impl<P: Problem> Instance for Distributive<P> {
    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn step(&self, step: &Step) -> Vec<Transformer> {
        let overwritten = step.defines().map(|to| Literal::equal(Term::Column(0), to));
        let kept = overwritten.into_iter().fold(Case::keep(&self.domain, FACTS), Case::unless);
        let cases = self.problem.flows(step).into_iter().map(|flow| self.case(flow)).chain([kept]).collect();
        vec![Transformer::identity(&self.domain).with(FACTS, cases)]
    }
}
