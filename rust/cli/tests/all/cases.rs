//! Every case under `tests/cases` gets its known verdicts.

use heapspec_testkit::{Case, Expectation, compile_with, jdk_homes};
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

/// Since Java 25, a constructor may assign fields before it calls another.
#[test]
fn a_constructor_may_start_with_fields_set() {
    let source = "class Span {
        int from, to, spare; Span outer, parent;
        Span(int from, Span outer) { this.from = from; this.outer = outer; this(); }
        Span() { to = from; parent = outer; }
    }";
    let nothing: [(&str, &str); 0] = [];
    let jdk = jdk_homes().into_iter().find(|it| compile_with(it, &[], &[], &nothing).program().jdk_release() >= 25);
    let compiled = compile_with(&jdk.expect("JDK 25 or later"), &["-g"], &[], &[("Span.java", source)]);
    let folder = tempfile::tempdir().unwrap();
    let clauses =
        "ensures empty { this.to' = 0 } ensures top { this.parent' = null } ensures spare { this.spare' = 0 }";
    std::fs::write(folder.path().join("span.heapspec"), format!("class Span {{ method new() {{ {clauses} }} }}"))
        .unwrap();
    let mut check = heapspec("check");
    check.arg(&compiled.classes).arg("--jdk").arg(&compiled.jdk).args(["--format", "json", "--properties"]);
    let results = Run::of(check.arg(folder.path())).json()["results"].as_array().unwrap().clone();
    let of = |name: &str| {
        verdict(&results, &Expectation { method: "Span#new".into(), name: name.into(), wanted: "".into() })
    };
    assert_eq!(["empty", "top", "spare"].map(of), ["unknown", "unknown", "proved"]);
}

#[test]
fn even_cases() {
    check_half(0);
}

#[test]
fn odd_cases() {
    check_half(1);
}
