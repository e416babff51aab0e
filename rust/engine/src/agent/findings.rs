//! Sums up what the recorded calls showed.

use std::collections::{BTreeMap, BTreeSet};

use heapspec_classes::MethodRef;
use heapspec_verdict::Outcome;
use serde::Serialize;

use super::calls::Examined;

#[derive(Serialize)]
pub(super) struct Finding {
    method: String,
    name: &'static str,
    verdict: &'static str,
    file: String,
    line: u32,
    message: String,
    /// How many calls showed it.
    calls: u64,
    pub text: String,
}

/// By method and name: the call with the smallest heap, and how many there were.
type Smallest = BTreeMap<(String, &'static str), (Outcome, u64)>;

#[derive(Default)]
pub(super) struct Findings {
    pub calls: u64,
    pub undecided: u64,
    pub methods: BTreeSet<MethodRef>,
    contradictions: Smallest,
    violations: Smallest,
}

impl Findings {
    pub fn add(&mut self, call: Option<Examined>) {
        let Some(call) = call else { return };
        if call.decided {
            self.calls += 1;
            self.methods.insert(call.method);
        } else {
            self.undecided += 1;
        }
        call.contradiction.into_iter().for_each(|outcome| keep_smallest(&mut self.contradictions, outcome));
        call.violations.into_iter().for_each(|outcome| keep_smallest(&mut self.violations, outcome));
    }

    /// The contradictions and the violations.
    pub fn finish(self) -> (Vec<Finding>, Vec<Finding>) {
        let list = |found: Smallest| found.into_values().map(|(outcome, calls)| finding(outcome, calls)).collect();
        (list(self.contradictions), list(self.violations))
    }
}

fn keep_smallest(found: &mut Smallest, outcome: Outcome) {
    let size = |outcome: &Outcome| {
        let objects = outcome.counterexample.iter().flat_map(|example| &example.before.objects);
        objects.map(|object| 1 + object.values().len()).sum::<usize>()
    };
    let key = (outcome.method.to_string(), outcome.kind.name());
    let (kept, calls) = found.entry(key).or_insert_with(|| (outcome.clone(), 0));
    *calls += 1;
    if size(&outcome) < size(kept) {
        *kept = outcome;
    }
}

fn finding(mut outcome: Outcome, calls: u64) -> Finding {
    if calls > 1 {
        outcome.message += &format!(" ({calls} calls did; this one has the smallest heap)");
    }
    Finding {
        text: heapspec_report::outcome_text(&outcome),
        method: outcome.method.to_string(),
        verdict: outcome.verdict.word(),
        name: outcome.kind.name(),
        file: outcome.location.file,
        line: outcome.location.line,
        message: outcome.message,
        calls,
    }
}
