//! Access paths that must be null (§2.1).

use super::paths::{self, PATHS, path};
use crate::atom::{Atom, EPSILON, Site, Var};
use crate::bottom_up::Summaries;
use crate::domain::{Component, Domain, Merge, Part};
use crate::flow::{Origins, Step};
use crate::micro::{Case, Transformer};
use crate::solve::Instance;
use crate::term::{Literal, Term};
use crate::theory::Answer;
use heapspec_classes::MethodRef;

/// A fact that is there when every path has taken a null variable for an object, so that no run gets this far.
pub const UNREACHABLE: [Atom; 2] = [Atom::Var(Var::Statics), EPSILON];

pub struct Nulls(Domain);

impl Default for Nulls {
    fn default() -> Nulls {
        let null = Component::powerset("null", paths::access_paths(), Merge::Intersection);
        Nulls(Domain::product(vec![null, paths::alias()], Vec::new()))
    }
}

impl Instance for Nulls {
    fn domain(&self) -> &Domain {
        &self.0
    }

    fn step(&self, step: &Step) -> Vec<Transformer> {
        let null = |var, field| Case::generate(&path(var, field), None);
        let generated = match step {
            Step::Null { to: var } | Step::Assume { var, null: true } => vec![null(*var, EPSILON)],
            Step::Assume { var, null: false } => {
                let contradiction = Literal::member(PATHS, &path(*var, EPSILON));
                vec![Case::generate(&UNREACHABLE.map(Term::Const), None).when(contradiction)]
            }
            Step::New { to, fields, .. } => {
                fields.iter().filter(|field| field.ty.is_ref()).map(|field| null(*to, Atom::Field(*field))).collect()
            }
            _ => Vec::new(),
        };
        vec![paths::transformer(&self.0, step, generated)]
    }

    fn context(&self, origins: Origins, part: Part, key: Vec<Term>) -> Answer {
        paths::context(origins, part, key)
    }
}

impl Summaries<'_, Nulls> {
    /// The dereferences in `method` of a value that is null on every path, whoever calls it.
    pub fn null_dereferences(&self, method: MethodRef) -> Vec<Site> {
        let Some((procedure, reached)) = self.at_each_node(method) else { return Vec::new() };
        let context = paths::any_context(self.domain(), &procedure.formals());
        let fails = |var: Var, transformer: &Transformer| {
            let state = transformer.apply(self.domain(), &context);
            state.contains(PATHS, &[Atom::Var(var), EPSILON]) && !state.contains(PATHS, &UNREACHABLE)
        };
        let failing = procedure.dereferences.iter().filter(|at| reached[at.node].iter().any(|t| fails(at.var, t)));
        failing.map(|at| at.site).collect()
    }
}
