//! `report.json`.

use heapspec_verdict::{Location, Statement, Verdict};
use serde::{Serialize, Serializer};

use crate::heap_view::View;
use crate::{Counts, Judged, Report, Standing};

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    format: u32,
    counts: Counts,
    results: Vec<Entry<'a>>,
    warnings: &'a [String],
}

#[derive(Serialize)]
struct Entry<'a> {
    method: String,
    name: &'a str,
    verdict: Verdict,
    #[serde(flatten)]
    location: &'a Location,
    message: &'a str,
    replayed: bool,
    refinements: u32,
    standing: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    because: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<&'a Statement>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<String>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    assumptions: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Place<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Example<'a>>,
}

#[derive(Serialize)]
struct Place<'a> {
    #[serde(flatten)]
    location: &'a Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a String>,
}

#[derive(Serialize)]
struct Example<'a> {
    #[serde(flatten)]
    view: View,
    trace: Vec<Place<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    steered: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unreplayable: Option<&'a String>,
}

impl<'a> Entry<'a> {
    fn of(Judged { outcome, standing, .. }: &'a Judged) -> Self {
        let related = outcome.related.iter().map(|own| Place { location: &own.location, message: Some(&own.message) });
        Self {
            method: outcome.method.to_string(),
            name: outcome.kind.name(),
            verdict: outcome.verdict,
            location: &outcome.location,
            message: &outcome.message,
            replayed: outcome.replayed,
            refinements: outcome.refinements,
            standing: standing.word(),
            because: if let Standing::Suppressed(reason) = standing { Some(reason) } else { None },
            property: outcome.statement.as_ref(),
            bounds: outcome.bounds.as_ref().map(ToString::to_string),
            assumptions: &outcome.assumptions,
            warnings: outcome.all_warnings(),
            related: related.collect(),
            counterexample: outcome.counterexample.as_ref().map(|example| Example {
                view: View::of(example),
                trace: example
                    .trace
                    .iter()
                    .map(|own| Place { location: &own.location, message: own.note.as_ref() })
                    .collect(),
                steered: example.steering.kinds(),
                unreplayable: example.unreplayable.as_ref(),
            }),
        }
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let results = self.results.iter().map(Entry::of).collect();
        Document { format: FORMAT, counts: self.counts, results, warnings: &self.warnings }.serialize(serializer)
    }
}

impl Report {
    pub fn json(&self) -> String {
        pretty(self)
    }
}

pub(crate) fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("every key is a string") + "\n"
}
