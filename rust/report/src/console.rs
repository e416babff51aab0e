//! Results as text: enough, alone, to mend a violation.

use std::collections::BTreeSet;

use heapspec_verdict::{Counterexample, Location, Outcome, Verdict};

use crate::heap_view::{Node, Shown, View, remarks, short_place, shown_steps};
use crate::source::Sources;
use crate::text::dedented;
use crate::{Judged, Report, Standing, printable};

const DEEPEST_INDENTED_CALL: u32 = 12;

/// The parameters of an ANSI style sequence.
type Style = &'static str;
const PLAIN: Style = "";
const BOLD: Style = "1";
const DIM: Style = "2";
const RED: Style = "1;31";
const GREEN: Style = "32";
const YELLOW: Style = "1;33";

impl Report {
    /// The results, with the most pressing last, and a summary. The report's own warnings are not part of it.
    pub fn console(&self, colour: bool) -> String {
        let mut console = Console { text: String::new(), colour, sources: &self.sources };
        let mut results: Vec<&Judged> = self.results.iter().collect();
        results.sort_by_key(|result| (result.standing.is_open(), result.standing == Standing::Fails));
        let (settled, open) = results.split_at(results.partition_point(|result| !result.standing.is_open()));
        console.list(settled);
        for result in open {
            console.gap();
            console.finding(&result.outcome, if result.standing == Standing::Fails { RED } else { YELLOW });
        }
        console.gap();
        console.line(0, &[(PLAIN, &self.counts.sentence())]);
        if !self.results.is_empty() {
            let tally = Vec::from_iter(self.tally().iter().map(|(verdict, count)| format!("{count} {verdict}")));
            let style = if self.fails() { RED } else { GREEN };
            console.line(0, &[(PLAIN, &tally.join(", ")), (PLAIN, ". "), (style, &self.conclusion())]);
        }
        console.text
    }
}

/// One result in full, as the console shows it, with no colour and no sources.
pub fn outcome_text(outcome: &Outcome) -> String {
    let mut console = Console { text: String::new(), colour: false, sources: &Sources::default() };
    console.finding(outcome, PLAIN);
    console.text
}

struct Console<'a> {
    text: String,
    colour: bool,
    sources: &'a Sources,
}

impl Console<'_> {
    /// All text goes through here, so none can carry a control character to the terminal.
    fn line(&mut self, indent: usize, spans: &[(Style, &str)]) {
        let mut line = "  ".repeat(indent);
        for (style, text) in spans.iter().filter(|(_, text)| !text.is_empty()) {
            let text = printable(text);
            line += &if self.colour && !style.is_empty() { format!("\x1b[{style}m{text}\x1b[0m") } else { text };
        }
        self.text += line.trim_end();
        self.text.push('\n');
    }

    fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    fn list(&mut self, results: &[&Judged]) {
        for Judged { outcome, standing, .. } in results {
            let detail = match (standing, &outcome.bounds) {
                (Standing::Suppressed(reason), _) => format!("  (suppressed: {reason})"),
                (Standing::Baselined, _) => "  (in the baseline)".to_owned(),
                (_, Some(bounds)) if outcome.verdict == Verdict::Holds => format!("  ({bounds})"),
                _ => String::new(),
            };
            let verdict = (if outcome.verdict.is_pass() { GREEN } else { DIM }, &*format!("{:9}", outcome.verdict));
            self.line(0, &[verdict, (PLAIN, &format!("{} {}", outcome.method, outcome.kind)), (DIM, &detail)]);
            for warning in outcome.warnings.iter().filter(|_| outcome.verdict.is_pass()) {
                self.line(1, &[(YELLOW, "warning: "), (PLAIN, warning)]);
            }
        }
        let passes = results.iter().filter(|result| result.outcome.verdict.is_pass());
        let assumptions: BTreeSet<&String> = passes.flat_map(|result| &result.outcome.assumptions).collect();
        if !assumptions.is_empty() {
            self.line(0, &[(DIM, "Some of these assume:")]);
            assumptions.into_iter().for_each(|assumption| self.line(1, &[(DIM, assumption)]));
        }
    }

    fn finding(&mut self, outcome: &Outcome, style: Style) {
        let title = format!("{} {}", outcome.method, outcome.kind);
        self.line(0, &[(style, &format!("{:9}", outcome.verdict)), (BOLD, &title)]);
        self.line(1, &[(PLAIN, &outcome.message)]);
        self.place("at", &outcome.location, style);
        for related in &outcome.related {
            self.place(&format!("{}, at", related.message.trim_end_matches('.')), &related.location, BOLD);
        }
        if let Some(statement) = &outcome.statement {
            self.line(1, &[(BOLD, "property"), (PLAIN, &format!(" at {}:{}", statement.file, statement.line))]);
            dedented(&statement.text).into_iter().for_each(|line| self.line(2, &[(PLAIN, line)]));
        }
        if let Some(example) = &outcome.counterexample {
            self.counterexample(example);
        }
        for (heading, text) in remarks(outcome) {
            self.line(1, &[(BOLD, heading), (PLAIN, ": "), (PLAIN, &text)]);
        }
    }

    fn place(&mut self, lead: &str, location: &Location, style: Style) {
        self.line(1, &[(PLAIN, &format!("{lead} {}", self.sources.place(location)))]);
        for (number, text) in self.sources.excerpt(location) {
            let (mark, style) = if number == location.line { ('>', style) } else { (' ', DIM) };
            self.line(2, &[(style, &format!("{mark}{number:5} | {text}"))]);
        }
    }

    fn counterexample(&mut self, example: &Counterexample) {
        let view = View::of(example);
        self.heap("starting heap", &view.before);
        self.line(1, &[(BOLD, "call"), (PLAIN, " "), (PLAIN, &view.call)]);
        if !example.trace.is_empty() {
            self.line(1, &[(BOLD, "lines taken")]);
        }
        let width = example.trace.iter().map(|step| short_place(step).chars().count()).max().unwrap_or(0).min(40);
        for shown in shown_steps(&example.trace) {
            match shown {
                Shown::Gap(steps) => self.line(2, &[(DIM, &format!("... {steps} more lines"))]),
                Shown::Step(step) => {
                    let source = self.sources.line(&step.location.file, step.location.line).map(str::trim);
                    let text = source.map_or_else(|| format!("in {}", step.method), str::to_owned);
                    let indent = "  ".repeat(1 + step.depth.min(DEEPEST_INDENTED_CALL) as usize);
                    let note = step.note.as_ref().map(|note| format!("  <- {note}")).unwrap_or_default();
                    let place = format!("{:width$}", short_place(step));
                    self.line(2, &[(DIM, &place), (PLAIN, &indent), (PLAIN, &text), (YELLOW, &note)]);
                }
            }
        }
        self.line(1, &[(BOLD, "it"), (PLAIN, " "), (PLAIN, &view.exit)]);
        self.heap("final heap", &view.after);
    }

    fn heap(&mut self, heading: &str, nodes: &[Node]) {
        self.line(1, &[(BOLD, heading), (PLAIN, if nodes.is_empty() { ": empty" } else { "" })]);
        for node in nodes {
            let mut spans = vec![(PLAIN, node.label.clone()), (YELLOW, if node.is_new { " (new)" } else { "" }.into())];
            for (position, slot) in node.slots.iter().enumerate() {
                spans.push((PLAIN, if position == 0 { ": " } else { ", " }.into()));
                spans.push(match &slot.was {
                    Some(was) => (YELLOW, format!("{} = {} (was {was})", slot.name, slot.value)),
                    None => (PLAIN, format!("{} = {}", slot.name, slot.value)),
                });
            }
            self.line(2, &Vec::from_iter(spans.iter().map(|(style, text)| (*style, text.as_str()))));
        }
    }
}
