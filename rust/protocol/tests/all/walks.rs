//! Drivers show that the transitions are real. Random clients, longer than any that was emulated, show that none is
//! missing: the machine has a path for every walk.

use crate::fixture::{COMPILED, machine};
use heapspec_protocol::{Effect, Machine, Transition};
use std::collections::BTreeSet;

const SUBJECTS: [&str; 9] = [
    "demo.Tape open/0 read/0 close/0",
    "paper.Chain append/1 remove/0",
    "idioms.ByEnum start/0 stop/0",
    "idioms.ByCount put/0",
    "idioms.ByTwoFlags arm/1 release/0 shake/0",
    "java.util.Stack push/1 pop/0 peek/0",
    "java.util.ArrayDeque push/1 addLast/1 pop/0 getFirst/0",
    "java.io.BufferedReader read/0 read/0 read/0 mark/1 mark/1 reset/0 reset/0 ready/0 close/0",
    "java.util.ArrayList$Itr next/0 next/0 next/0 next/0 remove/0 remove/0 hasNext/0 list.add/1 list.clear/0",
];

fn after(machine: &Machine, state: usize, call: &str, outcome: &str) -> Vec<usize> {
    let (is_related, call) = call.strip_prefix("list.").map_or((false, call), |call| (true, call));
    let is_call = |own: &&Transition| {
        let written = format!("{}/{}", own.method.name, own.method.signature().params.len());
        own.from == Some(state) && own.on.is_some() == is_related && written == call
    };
    let next = machine.transitions.iter().filter(is_call).filter_map(|own| match own.effect {
        Effect::Enters(to) => (outcome == "returns").then_some(to),
        Effect::Throws(exception) => (exception.simple_name() == outcome).then_some(state),
    });
    // A call on another object is listed only where it changes the state.
    next.chain(is_related.then_some(state)).collect()
}

#[test]
fn machines_allow_what_random_clients_see() {
    let output = COMPILED.run("Walks", &SUBJECTS);
    assert!(output.matches("Exception").count() > 1000);
    for walk in output.lines() {
        let (class, steps) = walk.split_once(' ').unwrap();
        let machine = machine(class);
        let starts = machine.transitions.iter().filter(|own| own.from.is_none()).map(|own| own.effect);
        let mut states: BTreeSet<usize> =
            starts.filter_map(|e| if let Effect::Enters(to) = e { Some(to) } else { None }).collect();
        for (number, (call, outcome)) in steps.split(' ').filter_map(|step| step.split_once(':')).enumerate() {
            let before = std::mem::take(&mut states);
            states.extend(before.iter().flat_map(|state| after(&machine, *state, call, outcome)));
            assert!(!states.is_empty(), "step {number} of {walk}\nfrom {before:?} of {}", machine.to_text());
        }
    }
}
