//! Running the analysis on a problem, with zones and then, where that may help, with polyhedra.

use crate::context::{Context, Stop};
use crate::formula::{Evaluator, slot};
use crate::heap::Value;
use crate::interpreter::{self, Exit, Interpreter};
use crate::problem::{Goal, Problem};
use crate::start;
use heapspec_classes::{MethodRef, Program};
use heapspec_logic::{Location, State};
use heapspec_polyhedra::{Domain, Polyhedron, Zone};
use std::collections::BTreeSet;

pub(crate) struct Decision {
    /// For each goal.
    pub proved: Vec<bool>,
    /// The methods that the proofs take to change nothing.
    pub trusted: BTreeSet<MethodRef>,
    pub work: u64,
}

pub(crate) fn decide(program: &Program, problem: &Problem, budget: u64) -> Decision {
    let layouts = problem.layouts(program);
    let mut decision = Decision { proved: vec![false; problem.goals.len()], trusted: BTreeSet::new(), work: 0 };
    let cheap = Context::new(program, &layouts, problem.counts(), budget);
    attempt::<Zone>(&cheap, problem, &mut decision);
    let is_open = |(goal, proved): (&Goal, &bool)| !proved && matches!(goal, Goal::Holds { .. });
    let may_help = cheap.beyond_zones.get() && !matches!(cheap.stop(), Some(Stop::Unsupported(_)));
    let exact = Context::new(program, &layouts, problem.counts(), cheap.budget_left());
    if may_help && problem.goals.iter().zip(&decision.proved).any(is_open) {
        attempt::<Polyhedron>(&exact, problem, &mut decision);
    }
    decision.work = budget - exact.budget_left();
    let stop = cheap.stop().or(exact.stop());
    log::debug!("{}: {:?} after {} units; stopped by {stop:?}", problem.method.id, decision.proved, decision.work);
    decision
}

fn attempt<'a, D: Domain>(cx: &'a Context<'a>, problem: &'a Problem, decision: &mut Decision) {
    let run = Interpreter::<D>::run(cx, problem, start::states(cx, problem));
    // With no way to end, everything holds; that is for the bounded checker to report as vacuous.
    if run.exits.is_empty() {
        return;
    }
    decision.trusted.extend(&run.trusted);
    let summarised = interpreter::summarised(&run.exits);
    for (goal, proved) in problem.goals.iter().zip(&mut decision.proved).filter(|pair| !*pair.1) {
        let holds = match goal {
            Goal::Holds { formula, on_throw } => {
                let holds_at = |exit: &Exit<D>| {
                    (!on_throw && exit.slots[slot::THROWN] != Value::Null)
                        || Evaluator::new(State::Post, &exit.slots).cases(exit.heap.clone(), formula, false).is_empty()
                };
                // The summarised graphs are fewer; the others still name the objects that the method touched.
                summarised.iter().all(holds_at) || run.exits.iter().all(holds_at)
            }
            Goal::Modifies(modifies) => {
                let declared = |location| match location {
                    Location::Field(id) if cx.program.field(id).is_some_and(|field| field.access.is_static()) => {
                        Location::Static(id)
                    }
                    _ => location,
                };
                run.exits
                    .iter()
                    .flat_map(|exit| exit.heap.written.iter())
                    .all(|&location| modifies.allows(declared(location)))
            }
            Goal::Assertions => run.reaches_assertion && !run.fails_assertion,
        };
        *proved = holds && !cx.is_stopped();
    }
}
