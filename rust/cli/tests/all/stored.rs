//! The files of each release still open, and its reports can still be read in the same way.

use heapspec_testkit::Stored;
use serde_json::Value;

use crate::{Run, heapspec};

fn check(stored: &Stored, options: &[&str]) -> Run {
    let mut command = heapspec("check");
    command.current_dir(stored.path("")).arg(stored.compile().classes).args(["--format", "json"]);
    Run::of(command.args(options))
}

fn results(report: &Value) -> &[Value] {
    report["results"].as_array().unwrap()
}

#[test]
fn a_property_file_gets_the_same_results_in_the_same_form() {
    for stored in Stored::all() {
        let today = check(&stored, &["--properties", "depot.heapspec"]).json();
        let rows = |report: &Value| {
            let row = |result: &Value| {
                ["method", "name", "standing", "file", "line", "property"].map(|key| result[key].clone())
            };
            Vec::from_iter(results(report).iter().map(row))
        };
        assert_eq!(rows(&today), rows(&stored.json("report.json")));
        stored.assert_keys_remain("report.json", &today);
    }
}

#[test]
fn a_baseline_covers_all_that_it_did() {
    for stored in Stored::all() {
        let run = check(&stored, &["--properties", "depot.heapspec", "--baseline", "baseline.json"]);
        let baselined = results(&run.json()).iter().filter(|result| result["standing"] == "baselined").count();
        let listed = stored.json("baseline.json")["findings"].as_array().unwrap().len();
        assert_eq!((run.status, baselined, run.stderr.as_str()), (0, listed, ""), "{}", run.stdout);
    }
}

#[test]
fn no_clause_of_a_drafted_file_is_refused_or_violated() {
    for stored in Stored::all() {
        let report = check(&stored, &["--properties", "drafted.heapspec"]).json();
        let written = Vec::from_iter(results(&report).iter().filter(|result| result.get("property").is_some()));
        assert!(written.len() >= 20 && written.iter().all(|result| result["standing"] == "passes"), "{written:#?}");
    }
}
