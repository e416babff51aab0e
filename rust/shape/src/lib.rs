//! Proofs about lists and trees of every size, with no loop invariants from the user, after Ferrara, Müller and
//! Novacek, "Automatic Inference of Heap Properties Exploiting Value Domains", VMCAI 2015. The modules cite its sections.
//!
//! - A *cell* is one object: the paper's definite node. A *summary node* stands for many: a *segment* is part of a list
//!   or a tree, and the *web* is any graph. To *materialise* is to split a cell off one.
//! - An *edge* of a summary node has a *value state*, the paper's abstract condition: a numeric abstract value whose
//!   *edge-local identifiers* name the fields of one source object and of its target.
//!
//! `start` turns assumptions into heaps, `interpreter` runs the code, and `formula` shows that no exit breaks a goal.

mod context;
mod decide;
mod facts;
mod formula;
mod heap;
mod interpreter;
mod layout;
mod problem;
mod start;

pub use facts::facts;

use decide::Decision;
use formula::Translator;
use heapspec_classes::Program;
use heapspec_properties::{Contract, Exits, Properties};
use heapspec_verdict::Kind;
use problem::{Goal, Problem};

/// The work that one contract may cost.
const BUDGET: u64 = 300_000_000;

/// What holds of a method for heaps of every size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Proof {
    /// Of invariants, of `ensures` clauses, and `throws`, `modifies` and `assert`. Nothing is claimed of the others.
    pub names: Vec<String>,
    /// What the proofs rest on beyond the contract, in words for the user.
    pub assumptions: Vec<String>,
}

/// Proves what it can of the contract's obligations whose names are `wanted`.
///
/// `properties` tells which callees are `assumed`. A method that is shown never to end has nothing proved.
pub fn prove(program: &Program, properties: &Properties, contract: &Contract, wanted: impl Fn(&str) -> bool) -> Proof {
    let Some(method) = program.method(contract.method).filter(|method| method.has_code()) else {
        return Proof::default();
    };
    let translator = Translator::new(program, method);
    let mut problem = Problem::new(&translator, method, &contract.assumptions());
    problem.replaced = properties.assumed().map(|assumed| assumed.method).collect();
    let (mut names, mut open) = (Vec::new(), Vec::new());
    for check in contract.checks().into_iter().filter(|check| wanted(&check.name)) {
        let is_goal = problem.require(translator.translate(&check.formula), check.exits == Exits::All);
        if is_goal { &mut names } else { &mut open }.push(check.name);
    }
    if let Some(modifies) = contract.modifies.as_ref().filter(|_| wanted(Kind::Modifies.name())) {
        problem.goals.push(Goal::Modifies(modifies));
        names.push(Kind::Modifies.to_string());
    }
    let has_assertions =
        || program.class(method.id.owner).is_some_and(|class| class.field("$assertionsDisabled".into()).is_some());
    if contract.block.is_some() && wanted(Kind::Assert.name()) && has_assertions() {
        problem.goals.push(Goal::Assertions);
        names.push(Kind::Assert.to_string());
    }
    if names.is_empty() {
        return Proof::default();
    }
    let Decision { mut proved, mut trusted, work } = decide::decide(program, &problem, BUDGET);
    if proved.contains(&false) && problem.keep_sentinels_apart() {
        let again = decide::decide(program, &problem, BUDGET - work);
        proved.iter_mut().zip(again.proved).for_each(|(own, other)| *own |= other);
        trusted.extend(again.trusted);
    }
    // Two clauses may share a name, and then both must hold.
    open.extend(names.iter().zip(proved).filter(|pair| !pair.1).map(|pair| pair.0.clone()));
    names.retain(|name| !open.contains(name));
    let trusted = trusted.iter().map(|method| format!("{method} does only what its documentation says"));
    let counted = problem.counts().then(|| "the lists and trees hold at most two billion objects".to_owned());
    Proof { names, assumptions: trusted.chain(counted).collect() }
}
