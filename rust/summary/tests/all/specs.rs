//! What the specs of small methods say.

use heapspec_summary::{Limits, Summaries, alloy};
use heapspec_testkit::{Case, compile};

use crate::summarise;

#[test]
fn cases_have_their_expected_precision() {
    let mut checked = 0;
    for case in ["first/specs", "first/jdk-specs", "exact/branches", "exact/constants", "exact/jdk"].map(Case::named) {
        let program = case.compile().program();
        for expectation in case.expectations().iter().filter(|expectation| expectation.name == "spec") {
            let method = program.lookup_method(&expectation.method).unwrap().id;
            let spec = Summaries::compute(&program, [method], Limits::default(), None).spec(method).unwrap();
            assert!(expectation.accepts(&spec.precision.to_string()), "{}", alloy::predicate(&program, &spec));
            checked += 1;
        }
    }
    assert!(checked >= 28);
}

/// Each `//= text` in the source is part of the next method's spec, and each `//! text` is not.
fn assert_comments_hold(class: &str, source: &str, limits: Limits) {
    let program = compile(&[(format!("{class}.java").as_str(), source)]).program();
    let summaries = summarise(&program, limits, 1, None);
    let (mut wanted, mut failures) = (Vec::new(), String::new());
    for line in source.lines().map(str::trim) {
        if line.starts_with("//= ") || line.starts_with("//! ") {
            wanted.push(line);
        } else if !wanted.is_empty() {
            let name = line.split('(').next().unwrap().rsplit(' ').next().unwrap();
            let method = program.lookup_method(&format!("{class}#{name}")).unwrap().id;
            let text = alloy::predicate(&program, &summaries.spec(method).unwrap());
            let missed: Vec<&str> =
                wanted.drain(..).filter(|line| text.contains(&line[4..]) != line.starts_with("//=")).collect();
            if !missed.is_empty() {
                failures += &format!("{missed:#?}\n{text}\n");
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn examples_say_what_their_comments_expect() {
    assert_comments_hold("Examples", include_str!("Examples.java"), Limits::default());
}

#[test]
fn models_say_what_a_collection_of_a_known_class_holds() {
    assert_comments_hold("Shelf", include_str!("Shelf.java"), Limits::default());
}

#[test]
fn each_limit_widens() {
    let source = "class Examples {
        Examples a, b;
        int v;
        //= passes the limit on allocations
        void two() { a = new Examples(); b = new Examples(); }
        //= passed the size limit
        int large(int x) { return (((x ^ v) | 3) * (x ^ 5) / (v | 1)) >> (x & v); }
        static void run(Runnable job) { job.run(); }
        //= frame
        void context() { run(() -> v = 1); }
    }";
    assert_comments_hold("Examples", source, Limits { size: 14, allocations: 1, unions: 1, contexts: 0 });
}
