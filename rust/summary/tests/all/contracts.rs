//! Contracts are not assumed of code that is in sight and breaks them, and a spec that assumes some can still be refuted.

use heapspec_classes::{Name, Program};
use heapspec_summary::{Check, Limits, Run, Spec, Summaries};
use heapspec_testkit::{Compiled, compile};
use heapspec_verdict::{Contents, Heap, Object, Value};

use crate::summarise;

fn compiled() -> Compiled {
    compile(&[("Breaches.java", include_str!("Breaches.java"))])
}

fn spec(summaries: &Summaries<'_>, name: &str) -> Spec {
    summaries.spec(summaries.program().lookup_method(&format!("Breaches#{name}")).unwrap().id).unwrap()
}

/// A heap with one object of the class, which is the argument, and this value of `count`.
fn heap(program: &Program, class: &str, count: i32) -> (Heap, Value) {
    let field = program.find_class("Breaches").unwrap().fields[0].id;
    let mut heap = Heap { statics: vec![(field, Value::Int(count))], ..Heap::default() };
    let argument = Value::Ref(heap.add(Object::new(Name::new(class), Contents::Plain)));
    (heap, argument)
}

/// Checks a call that leaves `count` at the number that it returns.
fn check(summaries: &Summaries<'_>, spec: &Spec, class: &str, count: i32) -> Check {
    let ((before, argument), (after, _)) =
        (heap(summaries.program(), class, 0), heap(summaries.program(), class, count));
    let outcome = Ok(Some(Value::Int(count)));
    summaries.check(spec, &Run { before: &before, after: &after, arguments: &[argument], outcome })
}

#[test]
fn overrides_that_write_are_not_assumed_away() {
    let compiled = compiled();
    let program = compiled.program();
    let summaries = summarise(&program, Limits::default(), 1, None);
    let methods = program.find_class("Breaches").unwrap().methods.iter().map(|method| method.id.name.as_str());
    let names: Vec<&str> = methods.filter(|name| name.starts_with("via")).collect();
    let counts: Vec<i32> = compiled.run("Breaches", &names).lines().map(|line| line.parse().unwrap()).collect();
    assert!(counts.len() == 11 && !counts.contains(&0), "{counts:?}");
    for (name, count) in names.into_iter().zip(counts) {
        let unexcused = Spec { assumptions: Vec::new(), ..spec(&summaries, name) };
        let check = check(&summaries, &unexcused, "Counting", count);
        assert!(!matches!(check, Check::Contradicted(_)), "{name}: {check:?}");
    }
}

#[test]
fn wrapping_a_cause_may_throw_what_its_to_string_does() {
    let program = compiled().program();
    let spec = spec(&summarise(&program, Limits::default(), 1, None), "wraps");
    assert!(spec.exits.iter().any(|exit| exit.ending.exception() == Some(Name::throwable())));
}

#[test]
fn only_an_object_that_breaks_a_contract_excuses_a_contradiction() {
    let program = compiled().program();
    let summaries = summarise(&program, Limits::default(), 1, None);
    let spec = spec(&summaries, "unseen");
    assert_eq!(check(&summaries, &spec, "Breaches", 0), Check::Holds);
    let (honest, breaking) = (check(&summaries, &spec, "Breaches", 1), check(&summaries, &spec, "Counting", 1));
    assert!(matches!(&honest, Check::Contradicted(why) if why.contains("Object#hashCode()")), "{honest:?}");
    assert!(matches!(&breaking, Check::Undecided(why) if why.contains("Counting breaks")), "{breaking:?}");
    let inherited = check(&summaries, &spec, "Inheriting", 1);
    assert!(matches!(&inherited, Check::Undecided(why) if why.contains("Inheriting breaks")), "{inherited:?}");
}

#[test]
fn a_change_to_a_list_behind_a_getter_is_in_sight() {
    let program = compiled().program();
    let summaries = summarise(&program, Limits::default(), 1, None);
    let assumes_contracts = |name| spec(&summaries, name).assumptions.iter().any(|it| it.contract().is_some());
    assert!(assumes_contracts("unseen") && !assumes_contracts("remembers"));
}
