//! Proves properties from summaries, for heaps of every size.
//!
//! For each exit of a summary, the assumptions, the exit and the negated goal become one circuit. It names only the
//! objects that the formulas mention; fields and all that it cannot express are uninterpreted functions of those. Any
//! real counterexample satisfies the circuit, so if nothing does, there is none.

mod assumed;
mod atoms;
mod contents;
mod encoder;
mod formulas;
mod heap;
mod numbers;
mod relations;
mod types;

use encoder::Encoder;
use heapspec_classes::Program;
use heapspec_jdk::Trait;
use heapspec_logic::Location;
use heapspec_properties::{Contract, Exits, Properties};
use heapspec_summary::contents::is_contents;
use heapspec_summary::{Assumption, Ending, Exit, Reach, Spec};
use heapspec_verdict::Kind;

/// The names, among those that are `wanted`, of the contract's invariants, `ensures`, `throws` and `modifies` that
/// follow from the method's spec. They hold wherever the spec's assumptions do. A method that never ends has none,
/// and nor has one that may call a method which `properties` gives as `assumed`.
pub fn prove(
    program: &Program,
    properties: &Properties,
    contract: &Contract,
    spec: &Spec,
    wanted: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut names: Vec<String> = contract.checks().into_iter().map(|check| check.name).collect();
    names.extend(contract.modifies.as_ref().map(|_| Kind::Modifies.to_string()));
    names.retain(|name| wanted(name) && !spec.exits.is_empty());
    if !names.is_empty() && assumed::may_be_called(program, properties, contract.method) {
        return Vec::new();
    }
    for exit in &spec.exits {
        if !names.is_empty() {
            let open = unproved_at(program, contract, spec, exit, &names);
            names.retain(|name| !open.contains(name));
        }
    }
    names
}

fn unproved_at(program: &Program, contract: &Contract, spec: &Spec, exit: &Exit, names: &[String]) -> Vec<String> {
    let applies = |exits| exits == Exits::All || exit.ending == Ending::Return;
    let mut encoder = Encoder::new(program, contract, &spec.assumptions, exit);
    let mut goals = Vec::new();
    for check in contract.checks().into_iter().filter(|check| applies(check.exits) && names.contains(&check.name)) {
        let is_sayable = check.formula.locations().iter().all(|&(location, _)| is_described(spec, location));
        goals.push((check.name, encoder.goal(is_sayable.then_some(&check.formula))));
    }
    if let Some(modifies) =
        contract.modifies.as_ref().filter(|_| names.iter().any(|name| name == Kind::Modifies.name()))
    {
        let forbidden =
            exit.changes.iter().map(|(location, _)| *location).filter(|&location| !modifies.allows(location));
        let goal = if exit.others == Reach::Nothing { encoder.unchanged(forbidden) } else { encoder.goal(None) };
        goals.push((Kind::Modifies.to_string(), goal));
    }
    encoder.unproved(goals)
}

/// A spec cannot tell what happens to a user's `model` fields, nor to the JDK's own behind a model of a collection.
fn is_described(spec: &Spec, location: Location) -> bool {
    match location {
        Location::Model(_) => is_contents(location),
        Location::Field(field) if Trait::BehindModels.of(field.owner) && !Trait::Atomic.of(field.owner) => {
            !spec.assumptions.iter().any(|assumption| matches!(assumption, Assumption::Model(_)))
        }
        _ => true,
    }
}
