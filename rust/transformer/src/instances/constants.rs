//! Linear constant propagation over `int` variables and fields, with aliasing (§5.2.4).

use super::paths::{self, PATHS, path};
use crate::atom::{Atom, EPSILON, Function, Var};
use crate::bottom_up::Summaries;
use crate::domain::{Component, Domain, Facts, Merge, Part, Property};
use crate::flow::{Exit, Origins, Step};
use crate::micro::{Case, Transformer};
use crate::solve::Instance;
use crate::term::Term;
use crate::theory::Answer;
use heapspec_classes::MethodRef;

/// A partial function from access paths to numbers; a path that it leaves out is not known to be constant.
pub struct Constants(Domain);

impl Default for Constants {
    fn default() -> Constants {
        let function = [Property::Deterministic];
        let values =
            Component::relation("value", paths::access_paths(), Facts::Integers, &function, Merge::Intersection);
        Constants(Domain::product(vec![values, paths::alias()], Vec::new()))
    }
}

impl Instance for Constants {
    fn domain(&self) -> &Domain {
        &self.0
    }

    fn step(&self, step: &Step) -> Vec<Transformer> {
        let number = |var, field, value| Case::generate(&path(var, field), Some(Term::Const(Atom::Int(value))));
        let generated = match *step {
            Step::Number { to, value } => vec![number(to, EPSILON, value)],
            Step::Linear { to, from, scale, offset } => {
                let mut case = Case::carry(&self.0, PATHS, &path(from, EPSILON), &path(to, EPSILON));
                case.value = case.value.map(|value| value.apply(&Function::Linear { scale, offset }));
                vec![case]
            }
            Step::New { to, ref fields, .. } => {
                let numbers = fields.iter().filter(|field| field.ty.is_int_like());
                numbers.map(|field| number(to, Atom::Field(*field), 0)).collect()
            }
            _ => Vec::new(),
        };
        vec![paths::transformer(&self.0, step, generated)]
    }

    fn context(&self, origins: Origins, part: Part, key: Vec<Term>) -> Answer {
        paths::context(origins, part, key)
    }
}

impl Summaries<'_, Constants> {
    /// The number that `method` returns whenever it returns, if its callers cannot change that.
    pub fn constant_result(&self, method: MethodRef) -> Option<i32> {
        let context = paths::any_context(self.domain(), &self.procedure(method)?.formals());
        let after = self.get(method)?.apply(self.domain(), Exit::Return, &context);
        match after.first()?.value(PATHS, &[Atom::Var(Var::Result), EPSILON])? {
            Atom::Int(value) => Some(value),
            _ => None,
        }
    }
}
