//! What the methods of a string or a builder make of texts, in terms of a few functions.

use heapspec_circuit::Lit;
use heapspec_classes::{Type, name};
use heapspec_logic::{BinaryOp, Num};

use super::{LENGTH_BITS, Strings};
use crate::symbolic::Value;

/// What a method makes of its arguments.
pub struct Reading {
    pub value: Value,
    /// Unless these ascend, an index is out of bounds.
    pub in_order: Vec<Value>,
    /// Elsewhere the value is not right.
    pub is_covered: Lit,
}

impl Strings<'_> {
    pub fn read(&mut self, function: &'static str, params: &[Type], operands: &[Value]) -> Option<Reading> {
        let (text, rest) = operands.split_first()?;
        let (zero, mut in_order, mut is_covered) = (Value::integer(0), Vec::new(), Lit::TRUE);
        let value = match (function, rest) {
            ("length", []) => self.length_of(text),
            ("isEmpty", []) => self.is_empty(text),
            ("isBlank", []) => {
                let stripped = self.apply("strip", operands, Type::string());
                self.is_empty(&stripped)
            }
            ("charAt" | "codePointAt", [at]) => {
                in_order = self.index_bounds(text, at);
                let unit = self.apply("charAt", operands, Type::Char);
                if function == "codePointAt" {
                    is_covered = self.cx.less(&unit, &Value::integer(0xd800));
                }
                unit
            }
            ("substring" | "subSequence", [from, end @ ..]) => {
                let length = self.length_of(text);
                let to = end.first().unwrap_or(&length).clone();
                in_order = vec![zero, from.clone(), to.clone(), length];
                self.substring(text, from, &to)
            }
            ("contentEquals", [other]) => Value::boolean(self.cx.equal(text, other)),
            ("contains", [part]) => {
                let at = self.apply("indexOf", &[text.clone(), part.clone(), zero.clone()], Type::Int);
                Value::boolean(!self.cx.less(&at, &zero))
            }
            ("indexOf" | "lastIndexOf", [wanted, from @ ..]) if from.len() < 2 => {
                let start = Value::integer(if function == "indexOf" { 0 } else { i32::MAX.into() });
                let mut part = wanted.clone();
                if params[0] == Type::Int {
                    let outside = [self.cx.less(wanted, &zero), self.cx.less(&Value::integer(0xffff), wanted)];
                    (part, is_covered) = (self.character_text(wanted), !self.cx.circuit.any(outside));
                }
                self.apply(function, &[text.clone(), part, from.first().unwrap_or(&start).clone()], Type::Int)
            }
            ("startsWith", [prefix, from]) => {
                let length = self.length_of(text);
                let rest = self.substring(text, from, &length);
                let starts = self.apply(function, &[rest, prefix.clone()], Type::Boolean);
                let fails = [self.cx.less(from, &zero), self.cx.less(&length, from), !self.cx.is_true(&starts)];
                Value::boolean(!self.cx.circuit.any(fails))
            }
            ("regionMatches", [ignores_case @ .., from, other, other_from, count]) => {
                is_covered = !self.cx.less(count, &zero);
                let mut faults = Vec::new();
                let regions = [(text, from), (other, other_from)].map(|(text, from)| {
                    let (length, to) = (self.length_of(text), self.cx.plus(from, count));
                    faults.extend([(from, &zero), (&to, &zero), (&length, &to)].map(|(a, b)| self.cx.less(a, b)));
                    self.substring(text, from, &to)
                });
                let mut matches = Value::boolean(self.cx.equal(&regions[0], &regions[1]));
                if let [flag] = ignores_case {
                    let (is_set, loosely) =
                        (self.cx.is_true(flag), self.apply("equalsIgnoreCase", &regions, Type::Boolean));
                    matches = self.cx.choose(is_set, &loosely, &matches);
                }
                faults.push(!self.cx.is_true(&matches));
                Value::boolean(!self.cx.circuit.any(faults))
            }
            ("toLowerCase" | "toUpperCase", []) => {
                self.cx.rely_on("the default locale changes the case of ASCII letters as English does");
                self.apply(function, operands, Type::string())
            }
            ("repeat", [count]) => {
                let sizes = [&self.length_of(text), count].map(|it| self.cx.convert(Num::Int, Num::Long, it));
                let length = self.cx.arithmetic(BinaryOp::Mul, Num::Long, &sizes[0], &sizes[1]);
                is_covered = self.cx.less(&length, &Value::integer(1 << LENGTH_BITS));
                self.apply(function, operands, Type::string())
            }
            ("concat", [_]) => self.concatenate(operands),
            ("trim" | "strip", []) | ("replace", [_, _]) => self.apply(function, operands, Type::string()),
            ("startsWith" | "endsWith", [_]) => self.apply(function, operands, Type::Boolean),
            ("hashCode", []) | ("compareTo" | "compareToIgnoreCase", [_]) => self.apply(function, operands, Type::Int),
            _ => return None,
        };
        Some(Reading { value, in_order, is_covered })
    }

    /// The value is the receiver's new text.
    pub fn edit(&mut self, function: &'static str, operands: &[Value]) -> Option<Reading> {
        let (text, rest) = operands.split_first()?;
        let (zero, empty, mut is_covered) = (Value::integer(0), self.text(name!("")), Lit::TRUE);
        let (in_order, value) = match (function, rest) {
            ("<init>", [first]) => (Vec::new(), first.clone()),
            ("reverse", []) => (Vec::new(), self.apply(function, operands, Type::string())),
            ("setLength", [length]) => {
                is_covered = self.cx.less(length, &Value::integer(1 << LENGTH_BITS));
                (vec![zero, length.clone()], self.apply("resize", operands, Type::string()))
            }
            ("insert", [at, part]) => (vec![zero, at.clone(), self.length_of(text)], self.splice(text, at, at, part)),
            ("deleteCharAt" | "setCharAt", [at, unit @ ..]) => {
                let part = unit.first().map_or(empty, |unit| self.character_text(unit));
                let next = self.cx.plus(at, &Value::integer(1));
                (self.index_bounds(text, at), self.splice(text, at, &next, &part))
            }
            ("delete" | "replace", [from, to, part @ ..]) => {
                let length = self.length_of(text);
                let is_past = self.cx.less(&length, to);
                let to = self.cx.choose(is_past, &length, to);
                let value = self.splice(text, from, &to, part.first().unwrap_or(&empty));
                (vec![zero, from.clone(), to], value)
            }
            _ => return None,
        };
        Some(Reading { value, in_order, is_covered })
    }

    fn index_bounds(&mut self, text: &Value, index: &Value) -> Vec<Value> {
        let length = self.length_of(text);
        vec![Value::integer(0), index.clone(), self.cx.plus(&length, &Value::integer(-1))]
    }

    fn is_empty(&mut self, text: &Value) -> Value {
        let empty = self.text(name!(""));
        Value::boolean(self.cx.equal(text, &empty))
    }

    pub fn substring(&mut self, text: &Value, from: &Value, to: &Value) -> Value {
        if from == to {
            return self.text(name!(""));
        }
        if from.as_integer() == Some(0) && *to == self.length_of(text) {
            return text.clone();
        }
        self.apply("substring", &[text.clone(), from.clone(), to.clone()], Type::string())
    }

    fn splice(&mut self, text: &Value, from: &Value, to: &Value, part: &Value) -> Value {
        let length = self.length_of(text);
        let parts = [self.substring(text, &Value::integer(0), from), part.clone(), self.substring(text, to, &length)];
        self.concatenate(&parts)
    }
}
