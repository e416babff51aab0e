//! What a summary claims of a real call's starting heap is true of the heap that the JVM leaves.

use crate::generated::{GENERATED, MODEST, cell_protocol, field};
use heapspec_classes::MethodRef;
use heapspec_transformer::instances::constants::Constants;
use heapspec_transformer::instances::distributive::Distributive;
use heapspec_transformer::instances::nulls::Nulls;
use heapspec_transformer::instances::paths::{ALIAS, PATHS};
use heapspec_transformer::instances::typestate::{LOST, POINTS_TO, STATE};
use heapspec_transformer::instances::widths::Widths;
use heapspec_transformer::*;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// By access path: a number, `null`, `a` for the first argument's object, or `other`.
type Heap = BTreeMap<String, String>;

static RUNS: LazyLock<Vec<(MethodRef, Heap, Heap)>> = LazyLock::new(|| {
    let names: BTreeMap<String, MethodRef> =
        GENERATED.methods.iter().map(|m| (format!("{}#{}", m.owner, m.name), *m)).collect();
    let output = GENERATED.compiled.run("Harness", &names.keys().map(String::as_str).collect::<Vec<_>>());
    let heap = |text: &str| {
        text.split(' ').filter_map(|fact| fact.split_once('=')).map(|(k, v)| (k.into(), v.into())).collect()
    };
    let run = |line: &str| {
        let parts: Vec<&str> = line.split('|').collect();
        (names[parts[0]], heap(parts[1]), heap(parts[2]))
    };
    output.lines().map(run).collect()
});

fn paths(heap: &Heap) -> impl Iterator<Item = ([Atom; 2], &str)> {
    heap.iter().filter_map(|(path, value)| {
        let (var, field) = path.split_once('.').map_or((path.as_str(), EPSILON), |(var, name)| (var, field(name)));
        let var =
            [Var::Formal(0), Var::Formal(1), Var::Formal(2), Var::Result].into_iter().find(|v| v.to_string() == var)?;
        Some(([Atom::Var(var), field], value.as_str()))
    })
}

/// Gives `check` each run's final heap, and the values that the summary predicts from what `seed` makes of its first.
fn predict<I: Instance>(instance: I, seed: impl Fn(&Heap, &mut State), mut check: impl FnMut(&Heap, &[State]) -> bool) {
    let summaries = Summaries::compute(&GENERATED.procedures, instance, MODEST);
    for (method, before, after) in RUNS.iter() {
        let mut context = summaries.domain().empty();
        if before["p1"] == "a" && context.0.len() > ALIAS.0 {
            context.insert(ALIAS, &[Atom::Var(Var::Formal(0)), Atom::Var(Var::Formal(1))], None);
        }
        seed(before, &mut context);
        let exit = if after.contains_key("thrown") { Exit::Throw } else { Exit::Return };
        let predicted = summaries.get(*method).expect("a summary").apply(summaries.domain(), exit, &context);
        assert!(!predicted.is_empty() && check(after, &predicted), "{method}\n{before:?}\n{after:?}\n{predicted:?}");
    }
}

fn claims<'a>(heap: &'a Heap, state: &'a State) -> impl Iterator<Item = (Option<Atom>, &'a str)> {
    paths(heap).filter(|(path, _)| state.contains(PATHS, path)).map(|(path, real)| (state.value(PATHS, &path), real))
}

#[test]
fn what_must_be_null_is_null() {
    let seed = |heap: &Heap, state: &mut State| {
        paths(heap).filter(|(_, value)| *value == "null").for_each(|(path, _)| state.insert(PATHS, &path, None));
    };
    let mut count = 0;
    predict(Nulls::default(), seed, |heap, states| {
        let reachable = !states[0].contains(PATHS, &instances::nulls::UNREACHABLE);
        reachable && claims(heap, &states[0]).inspect(|_| count += 1).all(|(_, real)| real == "null")
    });
    assert!(count > RUNS.len() / 4, "{count}");
}

#[test]
fn constants_are_the_real_values() {
    let seed = |heap: &Heap, state: &mut State| {
        let numbers = paths(heap).filter_map(|(path, value)| Some((path, value.parse().ok()?)));
        numbers.for_each(|(path, value)| state.insert(PATHS, &path, Some(Atom::Int(value))));
    };
    let mut count = 0;
    predict(Constants::default(), seed, |heap, states| {
        claims(heap, &states[0]).inspect(|_| count += 1).all(|(value, real)| value == real.parse().ok().map(Atom::Int))
    });
    assert!(count > RUNS.len(), "{count}");
}

#[test]
fn results_fit_their_width() {
    let seed =
        |_: &Heap, state: &mut State| state.insert(PATHS, &[Atom::Var(Var::Formal(2)), EPSILON], Some(Atom::Int(3)));
    predict(Distributive::<Widths>::default(), seed, |heap, states| {
        let Some(result) = heap.get("result").and_then(|result| result.parse::<i32>().ok()) else { return true };
        let width = states[0].value(PATHS, &[Atom::Var(Var::Result), EPSILON]);
        matches!(width, Some(Atom::Int(width)) if matches!(result >> (width - 1), 0 | -1))
    });
}

#[test]
fn an_object_ends_in_a_predicted_state() {
    let seed = |heap: &Heap, state: &mut State| {
        state.insert(STATE, &[Atom::Int(heap["state"].parse().expect("a state"))], None);
        for (path, _) in paths(heap).filter(|(_, value)| *value == "a") {
            state.insert(PATHS, &path, None);
            state.insert(POINTS_TO, &path[..1], None);
        }
    };
    predict(cell_protocol(), seed, |heap, states| {
        let is_real = |key: &[Atom]| match key[0] {
            Atom::Site(_) => heap["state"] == "2",
            state => state == LOST || state.to_string() == heap["state"],
        };
        states.iter().any(|state| state.keys(STATE).any(is_real) && claims(heap, state).all(|(_, real)| real == "a"))
    });
}
