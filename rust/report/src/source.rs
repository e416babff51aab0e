//! The source files that a report quotes.

use std::collections::BTreeMap;

use heapspec_verdict::{Location, Outcome};

use crate::is_safe_relative_path;

const LONGEST_QUOTED_LINE: usize = 200;
const CONTEXT_LINES: u32 = 2;

pub struct Source {
    /// From the root of the repository, with forward slashes.
    pub path: String,
    pub text: String,
}

/// The path and lines of each file, by its path under its source root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(BTreeMap<String, Option<(String, Vec<String>)>>);

impl Sources {
    pub fn load(&mut self, outcome: &Outcome, lookup: &dyn Fn(&str) -> Option<Source>) {
        let related = outcome.related.iter().map(|related| &related.location);
        let steps = outcome.counterexample.iter().flat_map(|example| &example.trace).map(|step| &step.location);
        for Location { file, .. } in related.chain(steps).chain([&outcome.location]) {
            if is_safe_relative_path(file) && !self.0.contains_key(file) {
                self.0.insert(file.clone(), lookup(file).map(|source| (source.path, lines_of(&source.text))));
            }
        }
    }

    /// The file's path in the repository if it was found, else its path under its source root.
    pub fn path<'a>(&'a self, location: &'a Location) -> &'a str {
        self.0.get(&location.file).and_then(Option::as_ref).map_or(&location.file, |(path, _)| path)
    }

    pub fn place(&self, location: &Location) -> String {
        Location { file: self.path(location).to_owned(), line: location.line }.to_string()
    }

    pub fn line(&self, file: &str, line: u32) -> Option<&str> {
        let (_, lines) = self.0.get(file)?.as_ref()?;
        lines.get(line.checked_sub(1)? as usize).map(String::as_str)
    }

    /// The numbered lines around a location; none if its own line is not there.
    pub fn excerpt(&self, Location { file, line }: &Location) -> Vec<(u32, &str)> {
        if self.line(file, *line).is_none() {
            return Vec::new();
        }
        let numbers = line.saturating_sub(CONTEXT_LINES)..=line.saturating_add(CONTEXT_LINES);
        numbers.filter_map(|number| Some((number, self.line(file, number)?))).collect()
    }
}

/// Splits as javac does, where a lone carriage return ends a line too.
fn lines_of(text: &str) -> Vec<String> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    text.split_terminator(['\n', '\r'])
        .map(|line| line.trim_end().chars().take(LONGEST_QUOTED_LINE).collect())
        .collect()
}
