//! What is true of a string function whose arguments are not known. It is said after the run, when every literal has
//! been met: a `switch` takes the hash code of a string before it names any case.

use std::collections::BTreeSet;
use std::ops::Range;

use heapspec_circuit::Lit;
use heapspec_classes::Name;
use indexmap::IndexSet;

use super::Machine;
use crate::symbolic::{Atom, Kind, Value};

const MAX_APPLICATIONS: usize = 32;
/// The most combinations of arguments for which one application is worked out.
const MAX_ROWS: usize = 128;
/// Known whatever the program names, so that a counterexample has some texts to choose from.
const SAMPLES: [&str; 5] = ["", "a", "b", "ab", "ba"];
const SMALL_NUMBERS: Range<i64> = 0..10;
/// Two texts shorter than this make one whose length can be told.
const SHORT: i64 = 1 << 15;

pub struct Application {
    pub function: &'static str,
    pub arguments: Vec<Value>,
    pub result: Value,
    /// The gates that were built for the result.
    pub made: Range<usize>,
}

impl Machine<'_> {
    /// Leaves out the applications that no question depends on, such as those behind an exception's message.
    pub fn settle_texts(&mut self, questions: Vec<Lit>) {
        let applications = std::mem::take(&mut self.record.applications);
        if applications.is_empty() {
            return;
        }
        for sample in SAMPLES {
            self.text(Name::new(sample));
        }
        let (mut read, mut relevant) = (self.gates_read(&questions), Vec::new());
        for application in applications.iter().rev() {
            if relevant.len() < MAX_APPLICATIONS && read.range(application.made.clone()).next().is_some() {
                let operands: Vec<Lit> = application.arguments.iter().flat_map(|it| self.algebra.lits_of(it)).collect();
                read.extend(self.gates_read(&operands));
                self.record.text_operands.extend(operands);
                relevant.push(application);
            }
        }
        let mut texts = IndexSet::new();
        for application in relevant.into_iter().rev() {
            // The results of one application are worth trying as the arguments of the next.
            texts.extend(self.texts.all());
            let samples: Vec<Value> = texts.iter().take(MAX_ROWS).map(|&text| self.text(text)).collect();
            let arguments: Vec<Value> = application.arguments.iter().map(|it| self.as_one_term(it)).collect();
            self.tabulate(application, &arguments, &samples);
            self.state_laws(application, &arguments);
        }
    }

    /// Off its path a value may have several cases at once, and facts about each would contradict one another.
    fn as_one_term(&mut self, value: &Value) -> Value {
        let kind = if let Some((Atom::Number(kind, _), _)) = value.0.first() { *kind } else { Kind::Text };
        let bits = self.algebra.bits(value, self.algebra.width(value));
        self.algebra.number(kind, bits)
    }

    pub(super) fn gates_read(&self, lits: &[Lit]) -> BTreeSet<usize> {
        self.algebra.circuit.inputs_under(lits).into_iter().map(Lit::gate).collect()
    }

    /// Where the arguments turn out to be known ones, so is the result.
    fn tabulate(&mut self, application: &Application, arguments: &[Value], texts: &[Value]) {
        let open = application.arguments.iter().filter(|argument| argument.is_symbolic()).count();
        let share = if open > 1 { MAX_ROWS.isqrt() } else { MAX_ROWS };
        let mut rows = vec![(Vec::new(), Lit::TRUE)];
        for (given, argument) in application.arguments.iter().zip(arguments) {
            let samples: Vec<Value> = match given.0.first() {
                _ if !given.is_symbolic() => given.cases().map(|case| case.0.into()).collect(),
                Some((Atom::Number(Kind::Text, _), _)) => texts.iter().take(share).cloned().collect(),
                _ => SMALL_NUMBERS.map(Value::integer).collect(),
            };
            let pairs = rows.iter().flat_map(|row| samples.iter().map(move |sample| (row, sample))).take(MAX_ROWS);
            let longer = pairs.map(|((earlier, so_far), sample)| {
                let is_it = self.algebra.equal(argument, sample);
                ([&earlier[..], std::slice::from_ref(sample)].concat(), self.and(*so_far, is_it))
            });
            rows = longer.collect();
        }
        let mut is_exact = Lit::FALSE;
        for (arguments, applies) in rows {
            if let Some(exact) = self.apply_to_known(application.function, &arguments) {
                self.assume_equal(applies, &application.result, &exact);
                is_exact = self.or(is_exact, applies);
            }
        }
        self.record.rarities.push(!is_exact);
    }

    fn state_laws(&mut self, Application { function, result, .. }: &Application, arguments: &[Value]) {
        let [a, b] = arguments else { return };
        if *function == "compareTo" {
            let (is_same, is_zero) = (self.algebra.equal(a, b), self.algebra.equal(result, &Value::integer(0)));
            let agree = self.algebra.circuit.iff(is_same, is_zero);
            self.assume(agree);
        } else if *function == "concat" {
            let [first, second, whole] = [a, b, result].map(|text| self.length_of(text));
            let fit = [&first, &second].map(|length| self.algebra.less(length, &Value::integer(SHORT)));
            let (fit, sum) = (self.algebra.circuit.all(fit), self.algebra.plus(&first, &second));
            self.assume_equal(fit, &whole, &sum);
        }
    }

    fn assume_equal(&mut self, condition: Lit, a: &Value, b: &Value) {
        let equal = self.algebra.equal(a, b);
        let fact = self.or(!condition, equal);
        self.assume(fact);
    }
}
