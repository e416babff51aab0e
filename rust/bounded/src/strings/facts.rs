//! What is true of a string function whose arguments are not known. It is said after the run, when every literal has
//! been met: a `switch` takes the hash code of a string before it names any case.

use std::collections::BTreeSet;
use std::ops::Range;

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::Name;
use indexmap::IndexMap;

use super::spelling::{CHAR_BITS, Operand, Speller, Spelling};
use super::{CONTENTS, SERIAL_BITS, Strings, is_text};
use crate::symbolic::{Kind, Value};

const MAX_APPLICATIONS: usize = 128;
/// The most unknown texts that are spelled out. Each is tied to every other, and to every known text.
const MAX_SPELLED: usize = 32;
const MAX_TIES: usize = 4000;
/// Texts are spelled out to this many characters more than the constants that they meet have together.
const SPARE_WIDTH: usize = 12;
const MAX_WIDTH: usize = 64;
/// The most known texts for which one application is worked out.
const MAX_ROWS: usize = 128;

pub struct Application {
    pub function: &'static str,
    pub arguments: Vec<Value>,
    pub result: Value,
    /// The gates that were built for the result.
    pub made: Range<usize>,
}

/// The unknown texts by their codes, and how many characters of each are spelled out.
#[derive(Default)]
pub struct Spelled {
    pub texts: IndexMap<Bits, Spelling>,
    width: usize,
}

impl Strings<'_> {
    /// Leaves out the applications that no question depends on, such as those behind an exception's message.
    pub fn settle_texts(&mut self, questions: Vec<Lit>) {
        let applications = std::mem::take(&mut self.texts.applications);
        if applications.is_empty() {
            return;
        }
        let (mut read, mut relevant) = (self.cx.gates_read(&questions), Vec::new());
        for application in applications.iter().rev() {
            if read.range(application.made.clone()).next().is_some() {
                let operands: Vec<Lit> = application.arguments.iter().flat_map(|it| self.cx.lits_of(it)).collect();
                read.extend(self.cx.gates_read(&operands));
                self.cx.operands.extend(operands);
                relevant.push(application);
            }
        }
        relevant.reverse();
        relevant.truncate(MAX_APPLICATIONS);
        if relevant.is_empty() {
            return;
        }
        let arguments = relevant.iter().flat_map(|it| &it.arguments).filter(|it| is_text(it));
        let constants: BTreeSet<i64> = arguments.filter_map(|it| it.only()?.term()?.as_constant()).collect();
        let width: usize = constants.into_iter().map(|code| code as usize >> SERIAL_BITS).sum();
        self.texts.spelled.width = (width + SPARE_WIDTH).min(MAX_WIDTH);
        let literals = self.texts.all();
        for application in &relevant {
            self.tabulate(application, &literals);
        }
        self.spell_inputs(&read);
        for application in relevant {
            self.define(application);
        }
        self.tie_spellings();
    }

    fn spell<T>(&mut self, work: impl FnOnce(&mut Speller) -> T) -> T {
        let mut speller = Speller { circuit: &mut self.cx.circuit, width: self.texts.spelled.width, facts: Vec::new() };
        let result = work(&mut speller);
        for fact in speller.facts {
            self.cx.assume(fact);
        }
        result
    }

    fn has_room_to_spell(&self) -> bool {
        self.texts.spelled.texts.len() < MAX_SPELLED.min(MAX_TIES / self.texts.all().len().max(1))
    }

    /// Their characters are inputs too, where all of them can be spelled out. The smallest such input is an `a`.
    fn spell_inputs(&mut self, read: &BTreeSet<usize>) {
        let is_read = |text: &&Value| self.cx.lits_of(text).iter().any(|bit| read.contains(&bit.gate()));
        let inputs: Vec<Value> = self.cx.numbers.iter().filter(|it| is_text(it)).filter(is_read).cloned().collect();
        for text in inputs {
            if !self.has_room_to_spell() || self.texts.spelled.texts.len() >= MAX_SPELLED / 2 {
                return;
            }
            let mut chars = Vec::new();
            for _ in 0..self.texts.spelled.width {
                let bits = self.cx.circuit.input_bits(CHAR_BITS);
                self.cx.operands.extend(&bits.0);
                let number = self.cx.number(Kind::Integer, bits.resized_unsigned(32));
                self.cx.numbers.push(number);
                chars.push(Bits((0..).zip(bits.0).map(|(at, bit)| bit.negated_if(0x61 >> at & 1 == 1)).collect()));
            }
            let code = self.cx.bits(&text, 32);
            self.add_spelling(code, &chars);
        }
    }

    fn add_spelling(&mut self, code: Bits, chars: &[Bits]) -> Spelling {
        let spelling =
            self.spell(|speller| speller.cut(Bits(code.0[SERIAL_BITS..].to_vec()).resized_unsigned(32), chars));
        self.texts.spelled.texts.insert(code, spelling.clone());
        spelling
    }

    /// Off its path a value may have several cases at once, so facts are about its bits.
    fn operand(&mut self, value: &Value) -> Option<Operand> {
        let bits = self.cx.all_bits(value);
        if !is_text(value) {
            return Some(Operand::Number(bits));
        }
        if let Some(known) = bits.as_constant().and_then(|code| self.texts.known(code)) {
            return Some(Operand::Text(self.spell(|speller| speller.known(&known.utf16()))));
        }
        if let Some(spelling) = self.texts.spelled.texts.get(&bits) {
            return Some(Operand::Text(spelling.clone()));
        }
        self.has_room_to_spell().then(|| {
            let chars = (0..self.texts.spelled.width).map(|_| self.cx.approximate(CHAR_BITS, CONTENTS));
            let chars: Vec<Bits> = chars.collect();
            Operand::Text(self.add_spelling(bits, &chars))
        })
    }

    fn define(&mut self, Application { function, arguments, result, .. }: &Application) -> Option<()> {
        self.state_identities(function, arguments, result);
        let operands: Vec<Operand> = arguments.iter().map(|it| self.operand(it)).collect::<Option<_>>()?;
        let result = self.operand(result)?;
        let is_exact = self.spell(|speller| speller.define(function, &operands, &result))?;
        self.cx.rarities.push(!is_exact);
        Some(())
    }

    fn tie_spellings(&mut self) {
        let spelled: Vec<_> = self.texts.spelled.texts.clone().into_iter().collect();
        let mut others = Vec::new();
        for text in self.texts.all().into_iter().filter(|_| !spelled.is_empty()) {
            let code = self.text(text);
            others.push((self.cx.bits(&code, 32), self.spell(|speller| speller.known(&text.utf16()))));
        }
        for (code, spelling) in spelled {
            self.spell(|speller| {
                for (other_code, other) in &others {
                    let is_same = speller.circuit.equal(&code, other_code);
                    speller.tie(is_same, &spelling, other);
                }
            });
            others.push((code, spelling));
        }
    }

    /// Where the one unknown argument turns out to be a literal, the result is known. The spelling says as much of a
    /// short one, but is slow to say it of a hash code.
    fn tabulate(&mut self, Application { function, arguments, result, .. }: &Application, literals: &[Name]) {
        let mut open = arguments.iter().enumerate().filter(|(_, argument)| argument.is_symbolic());
        let (Some((position, unknown)), None) = (open.next(), open.next()) else { return };
        let width = if *function == "hashCode" { 0 } else { self.texts.spelled.width };
        let is_wanted = |literal: &&Name| is_text(unknown) && literal.utf16().len() >= width;
        for &literal in literals.iter().filter(is_wanted).take(if is_text(result) { 8 } else { MAX_ROWS }) {
            let mut row = arguments.clone();
            row[position] = self.text(literal);
            if let Some(exact) = self.apply_to_known(function, &row) {
                let applies = self.has_same_bits(unknown, &row[position]);
                self.assume_equal(applies, result, &exact);
            }
        }
    }

    /// What holds of texts of any length.
    fn state_identities(&mut self, function: &str, arguments: &[Value], result: &Value) {
        let [a, b, ..] = arguments else { return };
        let is_same = self.has_same_bits(a, b);
        match function {
            "compareTo" => {
                let is_zero = self.has_same_bits(result, &Value::integer(0));
                let agree = self.cx.circuit.iff(is_same, is_zero);
                self.cx.assume(agree);
            }
            "startsWith" | "endsWith" | "equalsIgnoreCase" => self.assume_equal(is_same, result, &Value::integer(1)),
            "concat" => {
                for (one, other) in [(a, b), (b, a)] {
                    let is_empty = self.has_same_bits(other, &Value::integer(0));
                    self.assume_equal(is_empty, result, one);
                }
            }
            _ => {}
        }
    }

    fn has_same_bits(&mut self, a: &Value, b: &Value) -> Lit {
        let (a, b) = (self.cx.bits(a, 32), self.cx.bits(b, 32));
        self.cx.circuit.equal(&a, &b)
    }

    fn assume_equal(&mut self, condition: Lit, a: &Value, b: &Value) {
        let width = self.cx.width(a).max(self.cx.width(b));
        let (a, b) = (self.cx.bits(a, width), self.cx.bits(b, width));
        let equal = self.cx.circuit.equal(&a, &b);
        let fact = self.cx.or(!condition, equal);
        self.cx.assume(fact);
    }
}
