//! SARIF 2.1.0. It lists the findings and leaves out what passes.

use std::collections::BTreeMap;

use heapspec_verdict::{Counterexample, FindingKind, Kind, Location, Outcome, Verdict};
use serde_json::{Value, json};

use crate::heap_view::{Shown, View, shown_steps};
use crate::text::percent_encoded;
use crate::{Judged, Report, Standing, is_safe_relative_path, printable};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const UNKNOWN_SOURCE: &str = "unknown-source";

impl Report {
    pub fn sarif(&self) -> String {
        self.sarif_of(|standing| *standing != Standing::Passes)
    }

    /// Without the accepted findings, for a viewer that ignores suppressions.
    pub fn open_sarif(&self) -> String {
        self.sarif_of(Standing::is_open)
    }

    fn sarif_of(&self, is_listed: fn(&Standing) -> bool) -> String {
        let findings: Vec<&Judged> = self.results.iter().filter(|result| is_listed(&result.standing)).collect();
        let kinds: BTreeMap<&str, Kind> =
            findings.iter().map(|result| (result.outcome.kind.name(), result.outcome.kind)).collect();
        let mut seen = BTreeMap::new();
        let notifications = self.warnings.iter().map(|text| json!({ "level": "warning", "message": message(text) }));
        crate::json::pretty(&json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": {
                    "name": "heapspec",
                    "semanticVersion": env!("CARGO_PKG_VERSION"),
                    "rules": Vec::from_iter(kinds.into_values().map(rule)),
                } },
                "invocations": [{
                    "executionSuccessful": true,
                    "toolExecutionNotifications": Vec::from_iter(notifications),
                }],
                "results": Vec::from_iter(findings.iter().map(|result| self.result(result, &mut seen))),
            }],
        }))
    }

    /// `seen` counts the findings of each identity so far, to tell equal ones apart.
    fn result(&self, Judged { outcome, standing, identity }: &Judged, seen: &mut BTreeMap<String, u32>) -> Value {
        let mut location = self.location(&outcome.location, None);
        location["logicalLocations"] =
            json!([{ "fullyQualifiedName": outcome.method.to_string(), "kind": "function" }]);
        let mut result = json!({
            "ruleId": printable(outcome.kind.name()),
            "level": match (standing, outcome.verdict) {
                (Standing::Fails, _) => "error",
                (_, Verdict::Possible | Verdict::Unknown) => "note",
                _ => "warning",
            },
            "message": message(&format!("{}: {} {}: {}", outcome.verdict, outcome.method, outcome.kind, outcome.message)),
            "locations": [location],
            "relatedLocations": self.related(outcome),
            "codeFlows": Vec::from_iter(self.flow(outcome)),
            "suppressions": match standing {
                Standing::Suppressed(reason) => json!([{ "kind": "external", "justification": printable(reason) }]),
                Standing::Baselined => json!([{ "kind": "external", "justification": "in the baseline" }]),
                _ => json!([]),
            },
            "properties": { "verdict": outcome.verdict, "replayed": outcome.replayed },
        });
        if let Some(identity) = identity {
            let occurrence = seen.entry(identity.hash()).or_default();
            *occurrence += 1;
            result["partialFingerprints"] = json!({ "heapspec/v1": format!("{}:{occurrence}", identity.hash()) });
        }
        result
    }

    fn related(&self, outcome: &Outcome) -> Vec<Value> {
        let statement = outcome.statement.iter().map(|it| place(&it.file, it.line, Some("the property")));
        let related = outcome.related.iter().map(|related| self.location(&related.location, Some(&related.message)));
        let mut locations: Vec<Value> = statement.chain(related).collect();
        // The schema wants them distinct.
        locations.iter_mut().enumerate().for_each(|(id, location)| location["id"] = json!(id));
        locations
    }

    /// The lines that a counterexample takes, or else the places that lead to a finding.
    fn flow(&self, outcome: &Outcome) -> Option<Value> {
        let (title, steps) = match outcome.counterexample.as_deref().filter(|example| !example.trace.is_empty()) {
            Some(example) => {
                let view = View::of(example);
                (format!("{} {}", view.call, view.exit), self.steps(example))
            }
            None if outcome.related.is_empty() => return None,
            None => {
                let places = outcome.related.iter().map(|related| (&related.location, &related.message));
                let places = places.chain([(&outcome.location, &outcome.message)]);
                let steps = places.map(|(location, text)| json!({ "location": self.location(location, Some(text)) }));
                (outcome.message.clone(), steps.collect())
            }
        };
        Some(json!({ "message": message(&title), "threadFlows": [{ "locations": steps }] }))
    }

    fn steps(&self, example: &Counterexample) -> Vec<Value> {
        // A gap is shown at the line before it.
        let mut latest = &Location::default();
        let step = |shown| match shown {
            Shown::Gap(steps) => json!({ "location": self.location(latest, Some(&format!("{steps} more lines"))) }),
            Shown::Step(step) => {
                latest = &step.location;
                let text = step.note.clone().unwrap_or_else(|| format!("in {}", step.method));
                json!({ "location": self.location(&step.location, Some(&text)), "nestingLevel": step.depth })
            }
        };
        shown_steps(&example.trace).into_iter().map(step).collect()
    }

    fn location(&self, location: &Location, text: Option<&str>) -> Value {
        // A class file can name any path as its source, and one that leaves its root is nothing to link to.
        let path = if is_safe_relative_path(&location.file) { self.sources.path(location) } else { UNKNOWN_SOURCE };
        place(path, location.line, text)
    }
}

/// `path` is absolute, or starts from the root of the repository, which it may leave.
fn place(path: &str, line: u32, text: Option<&str>) -> Value {
    let artifact = match path.split_once(":/").filter(|(drive, _)| drive.len() == 1) {
        Some((drive, rest)) => {
            json!({ "uri": format!("file:///{}:/{}", percent_encoded(drive), percent_encoded(rest)) })
        }
        None if path.starts_with('/') => json!({ "uri": format!("file://{}", percent_encoded(path)) }),
        None => json!({ "uri": percent_encoded(path.trim_start_matches("./")), "uriBaseId": "%SRCROOT%" }),
    };
    let mut value = json!({ "physicalLocation": { "artifactLocation": artifact } });
    if line > 0 {
        value["physicalLocation"]["region"] = json!({ "startLine": line });
    }
    if let Some(text) = text {
        value["message"] = message(text);
    }
    value
}

fn rule(kind: Kind) -> Value {
    let description = match kind {
        Kind::Finding(FindingKind::Protocol) => "An object is used in a state in which its class throws.".to_owned(),
        Kind::Finding(FindingKind::Null) => "A reference that is null is dereferenced.".to_owned(),
        Kind::Throws => "A method throws other than as its `throws` clauses say.".to_owned(),
        Kind::Modifies => "A method changes a field that its `modifies` clause does not list.".to_owned(),
        Kind::Assert => "An `assert` statement can fail.".to_owned(),
        Kind::Requires => "A call breaks the `requires` clause of the method that it calls.".to_owned(),
        Kind::Spec => "A recorded call contradicts the inferred spec.".to_owned(),
        Kind::Property(name) => format!("The property `{}` is not shown to hold.", printable(&name)),
    };
    json!({ "id": printable(kind.name()), "shortDescription": { "text": description } })
}

/// In a SARIF message, braces make a placeholder and `[text](target)` makes a link.
fn message(text: &str) -> Value {
    json!({ "text": printable(text).replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}
