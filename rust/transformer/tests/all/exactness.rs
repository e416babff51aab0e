//! Applying a summary gives what analysing the method again gives, in any context.

use crate::generated::{GENERATED, MODEST, cell_protocol, field};
use crate::reanalysis::{Reanalysis, join};
use fastrand::Rng;
use heapspec_transformer::instances::constants::Constants;
use heapspec_transformer::instances::dependence::Dependence;
use heapspec_transformer::instances::distributive::{Distributive, FACTS};
use heapspec_transformer::instances::nulls::Nulls;
use heapspec_transformer::instances::paths::{ALIAS, PATHS};
use heapspec_transformer::instances::typestate::{POINTS_TO, SITE, STATE, UNALLOCATED};
use heapspec_transformer::instances::widths::Widths;
use heapspec_transformer::*;

const CELLS: [Var; 4] = [Var::Formal(0), Var::Formal(1), Var::Outer(0), Var::Outer(1)];
const NUMBER: Atom = Atom::Var(Var::Formal(2));
const ROOMY: Limits = Limits { cases: 4000, work: 2_000_000 };

type Contexts = fn(&mut Rng, &Procedure, &mut State);

fn some_paths(rng: &mut Rng, fields: &[Atom]) -> Vec<[Atom; 2]> {
    let all = CELLS.iter().flat_map(|var| fields.iter().map(|field| [Atom::Var(*var), *field]));
    all.filter(|_| rng.bool()).collect()
}

fn some_aliases(rng: &mut Rng, state: &mut State) {
    for (a, b) in CELLS.iter().flat_map(|a| CELLS[..2].iter().map(move |b| (a, b))).filter(|_| rng.u32(..3) == 0) {
        state.insert(ALIAS, &[Atom::Var(*a), Atom::Var(*b)], None);
    }
}

fn null_context(rng: &mut Rng, _: &Procedure, state: &mut State) {
    some_aliases(rng, state);
    some_paths(rng, &[EPSILON, field("f"), field("g")]).iter().for_each(|path| state.insert(PATHS, path, None));
}

fn constant_context(rng: &mut Rng, _: &Procedure, state: &mut State) {
    some_aliases(rng, state);
    let paths =
        some_paths(rng, &[field("n"), field("n")]).into_iter().chain((rng.u32(..4) > 0).then_some([NUMBER, EPSILON]));
    paths.for_each(|path| state.insert(PATHS, &path, rng.choice([0, 0, 1, 1, 2, -1, i32::MIN]).map(Atom::Int)));
}

/// Either the object exists already, or the method may allocate it.
fn typestate_context(rng: &mut Rng, procedure: &Procedure, state: &mut State) {
    some_aliases(rng, state);
    if let Some(site) = rng.choice(procedure.fresh.values()).filter(|_| rng.bool()) {
        state.insert(STATE, &[UNALLOCATED], None);
        state.insert(SITE, &[Atom::Site(*site)], None);
        return;
    }
    state.insert(STATE, &[Atom::Int(rng.i32(0..2))], None);
    for path in some_paths(rng, &[EPSILON, field("f")]) {
        state.insert(PATHS, &path, None);
        state.insert(POINTS_TO, &path[..1], None);
    }
}

fn dependence_context(rng: &mut Rng, _: &Procedure, state: &mut State) {
    let places = ["f", "g", "n"].map(|name| [Atom::Var(Var::Statics), field(name)]);
    let facts = some_paths(rng, &[EPSILON]).into_iter().chain(places).chain([[NUMBER, EPSILON]]);
    facts.filter(|_| rng.u32(..3) == 0).for_each(|fact| state.insert(FACTS, &fact, None));
}

fn width_context(rng: &mut Rng, _: &Procedure, state: &mut State) {
    for var in [NUMBER, Atom::Var(Var::Outer(0))] {
        state.insert(FACTS, &[var, EPSILON], Some(Atom::Int(rng.i32(1..=32))));
    }
}

/// An exact summary must equal the re-analysis, and any other must cover it. Gives how many are exact.
fn compare<I: Instance>(instance: I, limits: Limits, contexts: Contexts, depth: u32) -> usize {
    let summaries = Summaries::compute(&GENERATED.procedures, instance, limits);
    let domain = summaries.domain();
    let mut rng = Rng::with_seed(5);
    let mut exact = 0;
    for &method in &GENERATED.methods {
        let summary = summaries.get(method).expect("a summary");
        exact += usize::from(summary.precision == Precision::Exact);
        let mut again =
            Reanalysis { instance: summaries.instance(), procedures: &GENERATED.procedures, table: [].into() };
        for _ in 0..3 {
            let mut context = domain.empty();
            contexts(&mut rng, summaries.procedure(method).expect("a procedure"), &mut context);
            for (exit, expected) in [Exit::Return, Exit::Throw].into_iter().zip(again.run(method, &context, depth)) {
                let mut applied = Vec::new();
                for state in summary.apply(domain, exit, &context) {
                    join(domain, &mut applied, state);
                }
                let agrees = match summary.precision {
                    Precision::Exact => applied == expected,
                    _ => expected.iter().all(|state| applied.iter().any(|wide| covers(domain, wide, state))),
                };
                let text = || summary.to_text(domain);
                assert!(agrees, "{method} {exit:?}\nfrom {context:?}\ngot {applied:?}\nnot {expected:?}\n{}", text());
            }
        }
    }
    exact
}

fn covers(domain: &Domain, wide: &State, narrow: &State) -> bool {
    use heapspec_transformer::instances::typestate::LOST;
    domain.parts().all(|part| match domain.component(part).merge {
        Merge::Intersection | Merge::Apart => wide.0[part.0].iter().all(|(k, v)| narrow.0[part.0].get(k) == Some(v)),
        Merge::Each if wide.contains(part, &[LOST]) => true,
        Merge::Union if wide.contains(part, &[Atom::Var(Var::Statics), Atom::Mark("anywhere")]) => {
            narrow.keys(part).all(|key| key[0] == Atom::Var(Var::Statics) || wide.contains(part, key))
        }
        _ => narrow.0[part.0].iter().all(|(key, value)| wide.0[part.0].get(key) >= Some(value)),
    })
}

fn all() -> usize {
    GENERATED.methods.len()
}

#[test]
fn null_summaries_are_exact() {
    assert_eq!(compare(Nulls::default(), ROOMY, null_context, 8), all());
}

#[test]
fn constant_summaries_are_exact() {
    assert_eq!(compare(Constants::default(), ROOMY, constant_context, 8), all());
}

/// Typestate keeps paths apart, so some of these programs are past any reasonable limit.
#[test]
fn typestate_summaries_are_exact() {
    let exact = compare(cell_protocol(), MODEST, typestate_context, 6);
    assert!(exact * 3 >= all(), "{exact} of {}", all());
}

#[test]
fn ifds_summaries_are_exact() {
    assert_eq!(compare(Distributive::<Dependence>::default(), ROOMY, dependence_context, 8), all());
}

#[test]
fn ide_summaries_are_exact() {
    assert_eq!(compare(Distributive::<Widths>::default(), ROOMY, width_context, 70), all());
}

#[test]
fn past_the_limit_summaries_are_sound_and_say_so() {
    let tight = Limits { cases: 6, work: 20_000 };
    assert!(compare(Nulls::default(), tight, null_context, 5) < all() / 2);
    assert!(compare(Constants::default(), tight, constant_context, 5) < all());
    assert!(compare(Distributive::<Dependence>::default(), tight, dependence_context, 5) < all());
}
