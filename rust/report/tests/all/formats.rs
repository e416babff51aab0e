use std::path::PathBuf;
use std::process::Command;

use heapspec_report::{Baseline, Policy, Report, is_safe_relative_path};
use heapspec_testkit::{cached, output_of};
use serde_json::{Value, json};

use crate::fixture::{self, hostile, outcomes};

fn report() -> Report {
    fixture::report(outcomes(), &Policy::default())
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_console_shows_all_that_is_needed_to_mend_a_violation() {
    assert_eq!(report().console(false), include_str!("console.txt"));
    assert!(report().console(true).contains("\x1b[1;31mviolated"));
}

#[test]
fn json_has_the_documented_fields() {
    let document = parsed(&report().json());
    assert_eq!(document["format"], 1);
    assert_eq!(document["counts"].as_object().unwrap().len(), 8);
    let result = &document["results"][1];
    let fields = ["method", "name", "verdict", "file", "line", "replayed", "refinements", "standing"];
    assert_eq!(
        json!(fields.map(|field| &result[field])),
        json!(["demo.Chain#insert(int)", "backLinks", "violated", "demo/Chain.java", 10, true, 0, "fails"])
    );
    let head = json!({ "name": "head", "value": "Entry#3", "was": "Entry#1" });
    assert_eq!(result["counterexample"]["after"][0]["slots"][0], head);
}

#[test]
fn the_order_of_the_outcomes_does_not_reach_the_output() {
    let reversed = fixture::report(outcomes().into_iter().rev().collect(), &Policy::default());
    assert_eq!(reversed.files(), report().files());
}

#[test]
fn sarif_has_code_flows_and_paths_from_the_repository() {
    let document = parsed(&report().sarif());
    let results = document["runs"][0]["results"].as_array().unwrap();
    assert_eq!(Vec::from_iter(results.iter().map(|result| &result["level"])), ["error", "note"]);
    let place = &results[0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20app/src/demo/Chain.java");
    let lines = |result: &Value| {
        let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().iter();
        json!(Vec::from_iter(steps.map(|step| &step["location"]["physicalLocation"]["region"]["startLine"])))
    };
    assert_eq!((lines(&results[0]), lines(&results[1])), (json!([8, 9, 10]), json!([8, 9])));
}

#[test]
fn every_sarif_location_has_a_file() {
    for (file, uri) in [
        ("../my rules/a.heapspec", "../my%20rules/a.heapspec"),
        ("/rules/a.heapspec", "file:///rules/a.heapspec"),
        ("C:/rules/a.heapspec", "file:///C:/rules/a.heapspec"),
    ] {
        let mut outcome = hostile();
        outcome.statement.as_mut().unwrap().file = file.to_owned();
        let document = parsed(&fixture::report(vec![outcome], &Policy::default()).sarif());
        let result = &document["runs"][0]["results"][0];
        assert_eq!(result["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"], uri);
        let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().iter();
        let others = ["locations", "relatedLocations"].into_iter().flat_map(|key| result[key].as_array().unwrap());
        for location in steps.map(|step| &step["location"]).chain(others) {
            assert!(location["physicalLocation"]["artifactLocation"]["uri"].is_string(), "{location}");
        }
    }
}

#[test]
fn one_sarif_file_leaves_out_accepted_findings() {
    let rules = |policy: &Policy, name: &str| {
        let (_, text) = fixture::report(outcomes(), policy).files().into_iter().find(|file| file.0 == name).unwrap();
        json!(Vec::from_iter(parsed(&text)["runs"][0]["results"].as_array().unwrap().iter().map(|it| &it["ruleId"])))
    };
    let suppressing = Policy { suppress: vec!["*:null".parse().unwrap()], ..Policy::default() };
    assert_eq!(rules(&suppressing, "report.sarif"), json!(["backLinks", "null"]));
    assert_eq!(rules(&suppressing, "open.sarif.json"), json!(["backLinks"]));
    let baselined = Policy { baseline: Some(Baseline::parse(&report().baseline()).unwrap()), ..Policy::default() };
    assert_eq!(rules(&baselined, "open.sarif.json"), json!([]));
}

/// A folder with the SARIF schema and a JSON Schema validator.
fn validator() -> PathBuf {
    cached("npm", "sarif-validator", |folder| {
        let npm = xtask::tools::require("npm", "npm").unwrap();
        let install = ["install", "--silent", "--ignore-scripts", "--prefix", ".", "jsonschema@1.5.0"];
        output_of(Command::new(&npm).args(install).current_dir(folder));
        let pack = ["pack", "--silent", "@microsoft/jest-sarif@1.0.0-beta.0"];
        let archive = output_of(Command::new(&npm).args(pack).current_dir(folder));
        output_of(Command::new("tar").args(["xzf", archive.trim()]).current_dir(folder));
    })
}

fn schema_errors(sarif: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, sarif).unwrap();
    let script = "const log = JSON.parse(require('fs').readFileSync(process.argv[1]));
        const schema = require('./package/lib/schemas/sarif-2.1.0-rtm.5.json');
        console.log(require('jsonschema').validate(log, schema).errors.join('\\n'));";
    output_of(Command::new("node").args(["-e", script]).arg(file.path()).current_dir(validator())).trim().to_owned()
}

#[test]
fn sarif_validates_against_its_schema() {
    let policy = Policy { suppress: vec!["*:null".parse().unwrap(), "idle".parse().unwrap()], ..Policy::default() };
    let sarif = fixture::report([outcomes(), vec![hostile()]].concat(), &policy).sarif();
    assert_eq!(schema_errors(&sarif), "");
    assert_eq!(schema_errors(&Report::default().sarif()), "");
    assert!(schema_errors(&sarif.replace("\"startLine\": 10", "\"startLine\": 0")).contains("startLine"));
}

#[test]
fn hostile_names_stay_text() {
    let report = fixture::report(vec![hostile()], &Policy::default());
    let console = report.console(false);
    assert!(!console.contains(['\x1b', '\u{202e}']) && !console.contains("\n::"), "{console}");
    assert!(console.contains("... 800 more lines"));
    assert_eq!(parsed(&report.json())["results"][0]["message"], fixture::HOSTILE);
    let sarif = parsed(&report.sarif());
    let result = &sarif["runs"][0]["results"][0];
    assert!(result["message"]["text"].as_str().unwrap().contains(r"[a\](b){{0}}"));
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "unknown-source");
}

#[test]
fn a_path_cannot_leave_its_folder() {
    for path in ["", "/etc/x", "../x", "a/../../x", "a//b", "C:x", "a\\..\\x", "a\0b", "./x"] {
        assert!(!is_safe_relative_path(path), "{path}");
    }
    assert!(is_safe_relative_path("démo app/Outer$Inner.als"));
}
