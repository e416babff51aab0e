//! Summaries as text.

use crate::atom::{Atom, EPSILON, Function};
use crate::domain::{Domain, Part, Property};
use crate::flow::Exit;
use crate::instances::nulls::UNREACHABLE;
use crate::micro::{Case, Transformer};
use crate::solve::{Precision, Summary};
use crate::term::{Literal, Query, Term};

impl Summary {
    /// One line for each case, under its exit. `d0`, `d1` are the columns of the input fact.
    pub fn to_text(&self, domain: &Domain) -> String {
        let mut lines = Vec::new();
        match self.precision {
            Precision::Exact => {}
            Precision::Inherited(callee) => lines.push(format!("not exact: the summary of {callee} is not")),
            Precision::Widened => lines.push("not exact: widened past the limit on cases".to_owned()),
            Precision::Abandoned => lines.push("not exact: past the limits, so taken to do anything".to_owned()),
        }
        for (exit, verb) in [(Exit::Return, "returns"), (Exit::Throw, "throws")] {
            for transformer in &self.exits[exit as usize] {
                let cases = Printer(domain).transformer(transformer);
                lines.push(format!("{verb}{}", if cases.is_empty() { ", with nothing changed" } else { "" }));
                lines.extend(cases);
            }
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }
}

struct Printer<'a>(&'a Domain);

impl Printer<'_> {
    fn transformer(&self, transformer: &Transformer) -> Vec<String> {
        let mut lines = Vec::new();
        for part in self.0.parts() {
            let Some(cases) = &transformer.0[part.0] else { continue };
            let name = self.0.component(part).name;
            lines.extend(cases.is_empty().then(|| format!("  {name}: nothing")));
            lines.extend(cases.iter().map(|case| format!("  {name}: {}", self.case(part, case))));
        }
        lines
    }

    fn case(&self, part: Part, case: &Case) -> String {
        let mut text = self.key(part, &case.to);
        let kept = case.from == case.to && case.value.iter().all(|value| *value == Term::lookup(part, &case.from));
        match &case.value {
            _ if kept => text += " stays",
            Some(value) => text += &format!(" = {}", self.term(value)),
            None => {}
        }
        if !kept && !case.from.is_empty() {
            text += &format!(" from {}", self.key(part, &case.from));
        }
        let conditions: Vec<String> = case.guard.iter().map(|literal| self.literal(literal)).collect();
        if conditions.is_empty() { text } else { format!("{text} if {}", conditions.join(" and ")) }
    }

    fn literal(&self, literal: &Literal) -> String {
        let not = if literal.holds { "" } else { "!" };
        match &literal.query {
            Query::Equal(left, right) => format!("{} {not}= {}", self.term(left), self.term(right)),
            Query::Member(part, key) => format!("{} {not}in {}", self.key(*part, key), self.0.component(*part).name),
        }
    }

    fn key(&self, part: Part, key: &[Term]) -> String {
        if key == UNREACHABLE.map(Term::Const) {
            return "unreachable".to_owned();
        }
        let columns = key.iter().filter(|term| **term != Term::Const(EPSILON)).map(|term| self.term(term));
        let separator = if self.0.component(part).has(Property::Symmetric) { "->" } else { "." };
        columns.collect::<Vec<_>>().join(separator)
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Const(atom) => atom.to_string(),
            Term::Column(column) => format!("d{column}"),
            Term::Lookup(part, key) => format!("{}[{}]", self.0.component(*part).name, self.key(*part, key)),
            Term::Apply(Function::Linear { scale, offset }, inner) => {
                let times = if *scale == 1 { String::new() } else { format!("{scale} * ") };
                let plus = match offset {
                    0 => String::new(),
                    ..0 => format!(" - {}", offset.unsigned_abs()),
                    _ => format!(" + {offset}"),
                };
                format!("{times}{}{plus}", self.term(inner))
            }
            Term::Apply(Function::Table(table), inner) => {
                let entry = |(from, to): (&Atom, &Atom)| format!("{from}: {to}");
                format!("{{{}}}[{}]", table.iter().map(entry).collect::<Vec<_>>().join(", "), self.term(inner))
            }
        }
    }
}
