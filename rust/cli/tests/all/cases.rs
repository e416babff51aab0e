//! Every case under `tests/cases` gets its known verdicts.

use heapspec_testkit::{Case, Expectation};
use serde_json::Value;

use crate::{Run, heapspec};

const WORST_FIRST: [&str; 7] = ["replayed", "violated", "vacuous", "possible", "unknown", "holds", "proved"];

fn verdict(results: &[Value], expectation: &Expectation) -> &'static str {
    let own = results
        .iter()
        .filter(|result| expectation.is_about(result["method"].as_str().unwrap(), result["name"].as_str().unwrap()));
    let found: Vec<&str> = own
        .map(|result| if result["replayed"] == true { "replayed" } else { result["verdict"].as_str().unwrap() })
        .collect();
    WORST_FIRST.into_iter().find(|verdict| found.contains(verdict)).unwrap_or("absent")
}

fn misses(case: &Case) -> Vec<String> {
    let (compiled, expectations) = (case.compile(), case.expectations());
    let run = |command: &mut std::process::Command| {
        command.arg(&compiled.classes).args(["--format", "json", "--classpath"]);
        command.arg(std::env::join_paths(&compiled.class_path).unwrap());
    };
    let mut results = Vec::new();
    if expectations.iter().any(|expectation| expectation.name != "spec") {
        let mut check = heapspec("check");
        run(&mut check);
        check.args(case.options()).arg("--properties").arg(&case.folder);
        for expectation in expectations.iter().filter(|_| case.files("java").is_empty()) {
            check.args(["--only", &expectation.method]);
        }
        let checked = Run::of(&mut check);
        results.clone_from(checked.json()["results"].as_array().unwrap());
        let is_broken = results.iter().any(|result| result["verdict"] == "violated" || result["verdict"] == "vacuous");
        assert!(checked.status == 1 || checked.status == 0 && !is_broken, "{}: status {}", case.name, checked.status);
    }
    let miss = |expectation: &Expectation| {
        let got = if expectation.name == "spec" {
            let mut show = heapspec("show");
            run(&mut show);
            Run::of(show.arg(&expectation.method)).json()["precision"].as_str().unwrap().to_owned()
        } else {
            verdict(&results, expectation).to_owned()
        };
        let Expectation { method, name, wanted } = expectation;
        (!expectation.accepts(&got)).then(|| format!("{}: {method} {name}: wanted {wanted}, got {got}", case.name))
    };
    expectations.iter().filter_map(miss).collect()
}

fn check_half(half: usize) {
    let cases = Case::all();
    assert!(cases.len() > 40);
    let misses: Vec<String> = cases.iter().skip(half).step_by(2).flat_map(misses).collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn even_cases() {
    check_half(0);
}

#[test]
fn odd_cases() {
    check_half(1);
}
