//! Strings as values. A *text* is a number that tells its length and which of the texts of that length it is, so
//! equality and length are exact. Other functions are exact on known texts. Otherwise they start uninterpreted, and
//! those that a question depends on are then *spelled out*: bit-blasted over the first few characters.

mod facts;
mod known;
mod methods;
mod spelling;

use std::collections::BTreeMap;

use heapspec_circuit::{Bits, Circuit, Lit, Model};
use heapspec_classes::{Name, Type, name};

use crate::context::Context;
use crate::symbolic::{Atom, Kind, Term, Value, width_of};
use facts::{Application, Spelled};
pub use known::pieces;
use known::{Known, LONGEST, evaluate, real_text};

const SERIAL_BITS: usize = 12;
const LENGTH_BITS: usize = 19;
/// Leaves room to join a few inputs.
const INPUT_LENGTH_BITS: usize = 17;
const CONTENTS: &str = "the characters of a string";
/// The most combinations of known arguments that are worked out one by one.
const MAX_COMBINATIONS: usize = 64;

#[derive(Default)]
pub struct Texts {
    /// By length.
    known: BTreeMap<usize, Vec<Name>>,
    applications: Vec<Application>,
    spelled: Spelled,
}

impl Texts {
    fn code(&mut self, text: Name) -> Option<i64> {
        let length = text.utf16().len();
        let known = self.known.entry(length).or_default();
        let serial = known.iter().position(|&other| other == text).unwrap_or(known.len());
        known.extend((serial == known.len()).then_some(text));
        (length >> LENGTH_BITS == 0 && serial >> SERIAL_BITS == 0).then_some((length << SERIAL_BITS | serial) as i64)
    }

    /// The shortest first.
    fn all(&self) -> Vec<Name> {
        self.known.values().flatten().copied().collect()
    }

    fn split(code: i64) -> (usize, usize) {
        (code as usize >> SERIAL_BITS, code as usize & ((1 << SERIAL_BITS) - 1))
    }

    pub fn known(&self, code: i64) -> Option<Name> {
        let (length, serial) = Self::split(code);
        self.known.get(&length)?.get(serial).copied()
    }

    /// The text that a code stands for in a model. Different codes get different texts.
    pub fn example(&self, circuit: &Circuit, model: &mut Model, code: i64) -> String {
        let (length, serial) = Self::split(code);
        let mut taken: Vec<Name> = self.known.get(&length).cloned().unwrap_or_default();
        let Some(unknown) = serial.checked_sub(taken.len()) else { return taken[serial].to_string() };
        for (own_code, spelling) in &self.spelled.texts {
            let own_code = model.number(circuit, own_code);
            if Self::split(own_code).0 == length {
                let mut units: Vec<u16> = spelling.chars.iter().map(|c| model.number(circuit, c) as u16).collect();
                units.resize(length, u16::from(b'a') + Self::split(own_code).1 as u16);
                if own_code == code {
                    return Name::from_utf16(&units).to_string();
                }
                taken.push(Name::from_utf16(&units));
            }
        }
        let made_up = ('a'..).map(|letter| letter.to_string().repeat(length));
        let mut others = made_up.filter(|text| length == 0 || !taken.iter().any(|other| other.as_str() == text));
        others.nth(unknown).unwrap_or_default()
    }
}

fn is_text(value: &Value) -> bool {
    matches!(value.0.first(), Some((Atom::Number(Kind::Text, _), _)))
}

/// There is one empty text.
fn text_with(cx: &mut Context, mut bits: Bits) -> Value {
    let has_length = cx.circuit.any(bits.0[SERIAL_BITS..].iter().copied());
    for bit in &mut bits.0[..SERIAL_BITS] {
        *bit = cx.circuit.and(*bit, has_length);
    }
    cx.number(Kind::Text, bits.resized_unsigned(32))
}

pub fn free_text(cx: &mut Context) -> Value {
    let bits = cx.circuit.input_bits(SERIAL_BITS + INPUT_LENGTH_BITS);
    let text = text_with(cx, bits);
    cx.numbers.push(text.clone());
    text
}

/// The functions of texts.
pub struct Strings<'s> {
    pub texts: &'s mut Texts,
    pub cx: &'s mut Context,
}

impl Strings<'_> {
    pub fn text(&mut self, text: Name) -> Value {
        match self.texts.code(text) {
            Some(code) => Atom::Number(Kind::Text, Term::constant(code)).into(),
            None => self.unknown_text(),
        }
    }

    pub fn unknown_text(&mut self) -> Value {
        let bits = self.cx.approximate(SERIAL_BITS + LENGTH_BITS, CONTENTS);
        text_with(self.cx, bits)
    }

    pub fn length_of(&mut self, text: &Value) -> Value {
        if text.is_symbolic() {
            let (input, any) = (1 << INPUT_LENGTH_BITS, 1 << LENGTH_BITS);
            self.cx.rely_on(format!("a string has fewer than {any} characters, or {input} if it is an input"));
        }
        let lengths = text.cases().filter_map(|(atom, guard)| {
            let bits = self.cx.term_bits(atom.term()?, 32);
            Some((self.cx.number(Kind::Integer, Bits(bits.0[SERIAL_BITS..].to_vec())), guard))
        });
        let lengths: Vec<_> = lengths.collect();
        self.cx.one_of(&lengths)
    }

    pub fn primitive_text(&mut self, value: &Value, ty: Type) -> Value {
        match ty {
            Type::Float | Type::Double => {
                if let Some(text) = value.only().and_then(Atom::as_constant).and_then(real_text) {
                    return self.text(Name::new(&text));
                }
                let bits = self.cx.bits(value, width_of(ty));
                let code = self.cx.uninterpreted("real", vec![bits], SERIAL_BITS + LENGTH_BITS, CONTENTS);
                text_with(self.cx, code)
            }
            Type::Boolean => {
                let (is_true, words) =
                    (self.cx.is_true(value), [name!("true"), name!("false")].map(|it| self.text(it)));
                self.cx.choose(is_true, &words[0], &words[1])
            }
            Type::Char => self.character_text(value),
            _ => self.apply("decimal", std::slice::from_ref(value), Type::string()),
        }
    }

    fn character_text(&mut self, character: &Value) -> Value {
        self.apply("chars", &[Value::integer(1), character.clone()], Type::string())
    }

    pub fn concatenate(&mut self, texts: &[Value]) -> Value {
        let empty = self.text(name!(""));
        let parts = texts.iter().filter(|text| **text != empty).cloned();
        parts.reduce(|a, b| self.apply("concat", &[a, b], Type::string())).unwrap_or(empty.clone())
    }

    /// A pure function of texts and numbers. A result of type `String` is a text.
    pub fn apply(&mut self, function: &'static str, arguments: &[Value], result: Type) -> Value {
        if let Some(exact) = self.apply_to_known(function, arguments) {
            return exact;
        }
        // Left open, it would be taken to stay within the limit on lengths, though no input decides that.
        let is_constant = |it: &Value| it.only().is_some_and(|atom| !atom.is_symbolic());
        if matches!(function, "concat" | "repeat" | "resize") && arguments.iter().all(is_constant) {
            self.cx.doubt(Lit::TRUE, format!("a string of more than {LONGEST} characters is built from constants"));
        }
        // A text gets a width of its own, which keeps `replace` of strings apart from `replace` of characters.
        let widths = Vec::from_iter(arguments.iter().map(|it| self.cx.width(it) + usize::from(is_text(it))));
        let operands = arguments.iter().zip(widths).map(|(it, width)| self.cx.bits(it, width)).collect();
        let width = if result.is_ref() { SERIAL_BITS + LENGTH_BITS } else { width_of(result) };
        let first_gate = self.cx.circuit.size();
        let bits = self.cx.uninterpreted(function, operands, width, CONTENTS);
        let result = if result.is_ref() {
            text_with(self.cx, bits)
        } else {
            self.cx.number(Kind::Integer, bits.resized_unsigned(width.max(32)))
        };
        let made = first_gate..self.cx.circuit.size();
        let arguments = arguments.to_vec();
        self.texts.applications.push(Application { function, arguments, result: result.clone(), made });
        result
    }

    fn apply_to_known(&mut self, function: &str, arguments: &[Value]) -> Option<Value> {
        let mut combinations = vec![(Vec::new(), Lit::TRUE)];
        for argument in arguments {
            let mut longer = Vec::new();
            for (atom, guard) in argument.cases() {
                let known = match atom {
                    Atom::Number(Kind::Text, code) => Known::Text(self.texts.known(code.as_constant()?)?.utf16()),
                    _ => Known::Number(atom.as_integer()?),
                };
                let rows = self.cx.only_if(guard, combinations.iter().cloned());
                longer.extend(rows.into_iter().map(|(earlier, both)| ([earlier, vec![known.clone()]].concat(), both)));
            }
            combinations = Some(longer).filter(|longer| longer.len() <= MAX_COMBINATIONS)?;
        }
        let results = combinations.into_iter().map(|(known, guard)| match evaluate(function, &known)? {
            Known::Text(units) => {
                (units.len() >> LENGTH_BITS == 0).then(|| (self.text(Name::from_utf16(&units)), guard))
            }
            Known::Number(number) => Some((Value::integer(number), guard)),
        });
        let results: Vec<_> = results.collect::<Option<_>>()?;
        Some(self.cx.one_of(&results))
    }
}
