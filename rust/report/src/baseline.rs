//! The findings that a project has accepted for now, known by what they are rather than by their lines.

use std::collections::{BTreeMap, BTreeSet};

use heapspec_classes::{Class, Instruction, MethodRef, Program};
use heapspec_verdict::{Exit, Location, Outcome, Verdict};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::suppression::enclosing_methods;

const FORMAT: u64 = 1;

#[derive(Clone, Debug, Default)]
pub struct Baseline(BTreeMap<Identity, usize>);

#[derive(Debug, thiserror::Error)]
pub enum BaselineError {
    #[error("not a baseline: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("the baseline has format {0}, and this heapspec reads format {FORMAT}; write it again")]
    Format(u64),
}

/// What stays the same about a finding while the code around it changes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Identity {
    method: String,
    name: String,
    verdict: String,
    /// A hash of the property's text, or of the message, and of what the finding's lines use.
    fingerprint: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    identity: Identity,
    count: usize,
}

#[derive(Serialize, Deserialize)]
struct File<Findings> {
    format: u64,
    findings: Findings,
}

impl Baseline {
    pub fn parse(text: &str) -> Result<Self, BaselineError> {
        let file: File<Option<serde_json::Value>> = serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
        if file.format != FORMAT {
            return Err(BaselineError::Format(file.format));
        }
        let entries: Vec<Entry> = serde_json::from_value(file.findings.unwrap_or_default())?;
        Ok(Self(entries.into_iter().map(|entry| (entry.identity, entry.count)).collect()))
    }

    pub(crate) fn of<'a>(findings: impl Iterator<Item = &'a Identity>) -> Self {
        let mut counts = BTreeMap::new();
        findings.for_each(|identity| *counts.entry(identity.clone()).or_default() += 1);
        Self(counts)
    }

    pub(crate) fn text(&self) -> String {
        let entries = self.0.iter().map(|(identity, &count)| Entry { identity: identity.clone(), count });
        crate::json::pretty(&File { format: FORMAT, findings: entries.collect::<Vec<_>>() })
    }

    /// When there are more findings of one identity than were recorded, any could be the new one, so none is covered.
    pub(crate) fn covers(&self, identity: &Identity, found: &Self) -> bool {
        found.count(identity) <= self.count(identity) || self.lists_as_violated(identity, found)
    }

    /// Whether a `possible` finding takes the place of a recorded `violated` one. Their fingerprints never agree.
    fn lists_as_violated(&self, identity: &Identity, found: &Self) -> bool {
        identity.verdict == Verdict::Possible.word()
            && self.0.iter().any(|(old, &count)| {
                (&old.method, &old.name) == (&identity.method, &identity.name)
                    && old.verdict == Verdict::Violated.word()
                    && found.count(old) < count
            })
    }

    /// How many recorded findings are no longer found.
    pub(crate) fn gone(&self, found: &Self) -> usize {
        let gone = self.0.iter().map(|(identity, count)| count.saturating_sub(found.count(identity)));
        gone.fold(0, usize::saturating_add)
    }

    fn count(&self, identity: &Identity) -> usize {
        self.0.get(identity).copied().unwrap_or(0)
    }
}

impl Identity {
    pub fn of(program: &Program, outcome: &Outcome) -> Self {
        // A property's message can hold values that the solver chose, and a finding's can hold line numbers.
        let mut facts = vec![match &outcome.statement {
            Some(statement) => statement.text.split_whitespace().collect(),
            None => outcome.message.replace(|c: char| c.is_ascii_digit(), ""),
        }];
        let mut methods = BTreeSet::from([outcome.method]);
        if let Some(example) = &outcome.counterexample {
            methods.extend(example.trace.iter().map(|step| step.method));
            if let Exit::Threw { class, .. } = example.exit {
                facts.push(class.to_string());
            }
        }
        for location in outcome.related.iter().map(|related| &related.location).chain([&outcome.location]) {
            let used: BTreeSet<String> = methods.iter().flat_map(|&id| members_used(program, id, location)).collect();
            facts.push(Vec::from_iter(used).join(" "));
        }
        let written_in = enclosing_methods(program, outcome.method).pop().unwrap_or(outcome.method);
        Self {
            method: without_counters(&written_in.to_string()),
            name: outcome.kind.to_string(),
            verdict: outcome.verdict.to_string(),
            fingerprint: format!("{:016x}", xxh3_64(facts.join("\n").as_bytes())),
        }
    }

    pub fn hash(&self) -> String {
        let Self { method, name, verdict, fingerprint } = self;
        format!("{:016x}", xxh3_64(format!("{method}\n{name}\n{verdict}\n{fingerprint}").as_bytes()))
    }
}

/// The fields and methods that `method` uses on one line. Unlike the line's text, they are known without the sources.
fn members_used(program: &Program, method: MethodRef, location: &Location) -> Vec<String> {
    let class = program.try_class(method.owner).filter(|class| !class.is_jdk && class.source_path() == location.file);
    let Some((class, code)) = class.and_then(|class| Some((class, class.code(program.method(method)?).ok()?))) else {
        return Vec::new();
    };
    let on_line = code.instructions.iter().filter(|(offset, _)| code.line_at(*offset) == location.line);
    on_line.filter_map(|(_, instruction)| member(class, instruction)).map(|name| without_counters(&name)).collect()
}

fn member(class: &Class, instruction: &Instruction) -> Option<String> {
    use Instruction::{
        Getfield, Getstatic, Invokeinterface, Invokespecial, Invokestatic, Invokevirtual, Putfield, Putstatic,
    };
    match *instruction {
        Getfield(index) | Getstatic(index) | Putfield(index) | Putstatic(index) => {
            Some(class.pool.field(index).ok()?.to_string())
        }
        Invokevirtual(index) | Invokespecial(index) | Invokestatic(index) | Invokeinterface { index, .. } => {
            Some(class.pool.method(index).ok()?.0.to_string())
        }
        _ => None,
    }
}

/// Drops the numbers that the compiler gives to lambdas and anonymous classes, which shift when one is added.
fn without_counters(name: &str) -> String {
    let mut parts = name.split('$');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |kept, part| kept + "$" + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}
