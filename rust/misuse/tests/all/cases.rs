//! The cases of known verdict under `tests/cases/protocols`.

use heapspec_classes::Program;
use heapspec_misuse::Checker;
use heapspec_testkit::{Case, jdk_homes};
use heapspec_verdict::{Outcome, Verdict};

pub fn findings(program: &Program) -> Vec<Outcome> {
    let checker = Checker::new(program);
    program.input_methods().flat_map(|method| checker.check(method.id)).collect()
}

#[test]
fn every_expectation_is_met_on_every_jdk() {
    let mut misses = Vec::new();
    for case in Case::in_group("protocols") {
        let mut compiled = case.compile();
        for jdk in jdk_homes() {
            compiled.jdk = jdk;
            let found = findings(&compiled.program());
            for expectation in case.expectations() {
                let about =
                    found.iter().filter(|finding| expectation.is_about(&finding.method.to_string(), &finding.name));
                let got = about.map(|finding| finding.verdict).max().map_or("absent", Verdict::word);
                if !expectation.accepts(got) {
                    misses.push(format!("{} on {}: {expectation:?}: got {got}", case.name, compiled.jdk.display()));
                }
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
