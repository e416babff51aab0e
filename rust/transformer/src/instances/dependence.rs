//! An IFDS problem: which values are computed from a marked one. Each field is one place, whatever its object.

use super::distributive::{Distributive, FACTS, Fact, Flow, Problem, copy, variable};
use crate::atom::{Atom, EPSILON, Var};
use crate::bottom_up::Summaries;
use crate::domain::Facts;
use crate::flow::{Exit, Step};
use heapspec_classes::{FieldRef, MethodRef};

/// The elements of every array.
const ELEMENTS: Atom = Atom::Mark("[]");
/// Any field at all, once code that is not analysed has seen a marked value.
const ANYWHERE: Atom = Atom::Mark("anywhere");

pub struct Dependence;

impl Default for Distributive<Dependence> {
    fn default() -> Self {
        Distributive::new(Dependence, vec![ELEMENTS, ANYWHERE])
    }
}

fn place(field: Option<FieldRef>) -> Fact {
    (Var::Statics, field.map_or(ELEMENTS, Atom::Field))
}

impl Problem for Dependence {
    fn values(&self) -> Option<Facts> {
        None
    }

    fn flows(&self, step: &Step) -> Vec<Flow> {
        let anywhere = (Var::Statics, ANYWHERE);
        let all = |from: &[Var], to: Fact| from.iter().map(|from| copy(variable(*from), to)).collect::<Vec<_>>();
        match *step {
            Step::Copy { to, from } | Step::Linear { to, from, .. } => all(&[from], variable(to)),
            Step::Compute { to, ref from } => all(from, variable(to)),
            Step::Load { to, object, field } => {
                [variable(object), place(field), anywhere].into_iter().map(|from| copy(from, variable(to))).collect()
            }
            Step::Store { field, from, .. } => all(&[from], place(field)),
            Step::UnknownCode { to, ref arguments, .. } => {
                let reach = |to| all(arguments, to).into_iter().chain([Flow::FromGlobals(to)]);
                reach(variable(to)).chain(reach(anywhere)).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Summaries<'_, Distributive<Dependence>> {
    /// The parameters whose data may reach the result of `method`; the receiver is number 0. Branches are no flow.
    pub fn result_depends_on(&self, method: MethodRef) -> Option<Vec<u32>> {
        let summary = self.get(method)?;
        let reaches = |index: &u32| {
            let mut marked = self.domain().empty();
            marked.insert(FACTS, &[Atom::Var(Var::Formal(*index)), EPSILON], None);
            let after = summary.apply(self.domain(), Exit::Return, &marked);
            after.iter().any(|state| state.contains(FACTS, &[Atom::Var(Var::Result), EPSILON]))
        };
        Some((0..self.procedure(method)?.formals().len() as u32).filter(reaches).collect())
    }
}
