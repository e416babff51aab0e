//! The cases of known verdict under `tests/cases/protocols`.

use heapspec_classes::Program;
use heapspec_misuse::{Checker, one_per_cause};
use heapspec_testkit::{Case, Expectation, compile_with, jdk_homes};
use heapspec_verdict::{Outcome, Verdict};

pub fn findings(program: &Program) -> Vec<Outcome> {
    let checker = Checker::new(program);
    one_per_cause(program.input_methods().flat_map(|method| checker.check(method.id)).collect())
}

/// The expectations of `case` that `program` does not meet.
pub fn misses(case: &Case, program: &Program) -> Vec<String> {
    let found = findings(program);
    let miss = |wanted: &Expectation| {
        program.lookup_methods(&wanted.method).expect("an expectation names a method");
        let about = found.iter().filter(|finding| wanted.is_about(&finding.method.to_string(), finding.kind.name()));
        let got = about.map(|finding| finding.verdict).max().map_or("absent", Verdict::word);
        let release = program.jdk_release();
        (!wanted.accepts(got))
            .then(|| format!("{} on {release}: {} is {got}, not {}", case.name, wanted.method, wanted.wanted))
    };
    case.expectations().iter().filter_map(miss).collect()
}

#[test]
fn every_expectation_is_met_on_every_jdk() {
    let mut missed = Vec::new();
    for case in Case::in_group("protocols") {
        let mut compiled = case.compile();
        for jdk in jdk_homes() {
            compiled.jdk = jdk;
            missed.extend(misses(&case, &compiled.program()));
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

/// The JVM agrees with the case's name, and with each `violated` among the everyday mistakes that needs no argument.
#[test]
fn the_cases_do_on_a_jvm_what_they_say() {
    for name in ["protocols/cannot-throw", "protocols/everyday", "protocols/hidden-steps"] {
        let case = Case::named(name);
        let compiled = case.compile();
        let runner = [("Outcomes.java", include_str!("Outcomes.java"))];
        let runner = compile_with(&compiled.jdk, &[], std::slice::from_ref(&compiled.classes), &runner);
        let runs = runner.run("Outcomes", &[]);
        assert!(runs.lines().count() > 10, "{runs}");
        for (method, outcome) in runs.lines().filter_map(|line| line.strip_prefix("outcome ")?.split_once(' ')) {
            let expectations = case.expectations();
            let wanted = expectations.iter().find(|own| own.method == format!("demo.Clients#{method}")).expect(method);
            assert_eq!(outcome == "returned", wanted.accepts("absent"), "{method} {outcome}");
        }
    }
}
