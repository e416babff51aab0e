//! Strings as values. A text is a number that tells its length and which of the texts of that length it is, so
//! equality and length are exact. Other operations are exact on known texts, and otherwise unknown functions.

use std::collections::BTreeMap;

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::CallKind;
use heapspec_logic::{Arith, Num};

use super::text_facts::Application;
use super::{Exits, Machine, State};
use crate::symbolic::{Atom, Heap, Key, Kind, ObjectId, Term, Value};

const SERIAL_BITS: usize = 14;
const LENGTH_BITS: usize = 16;
const CONTENTS: &str = "the characters of a string";
/// The most combinations of known arguments that are worked out one by one.
const MAX_COMBINATIONS: usize = 64;

/// The known texts, by length.
#[derive(Default)]
pub struct Texts(BTreeMap<usize, Vec<Name>>);

impl Texts {
    fn code(&mut self, text: Name) -> Option<i64> {
        let length = text.utf16().len();
        let known = self.0.entry(length).or_default();
        let serial = known.iter().position(|&other| other == text).unwrap_or(known.len());
        known.extend((serial == known.len()).then_some(text));
        (length >> LENGTH_BITS == 0 && serial >> SERIAL_BITS == 0).then_some((length << SERIAL_BITS | serial) as i64)
    }

    /// The shortest first.
    pub(super) fn all(&self) -> Vec<Name> {
        self.0.values().flatten().copied().collect()
    }

    fn split(code: i64) -> (usize, usize) {
        (code as usize >> SERIAL_BITS, code as usize & ((1 << SERIAL_BITS) - 1))
    }

    pub(super) fn known(&self, code: i64) -> Option<Name> {
        let (length, serial) = Self::split(code);
        self.0.get(&length)?.get(serial).copied()
    }

    /// A text for any code, and different ones for different codes.
    pub fn example(&self, code: i64) -> String {
        let (length, serial) = Self::split(code);
        let known = self.0.get(&length).map_or(&[][..], Vec::as_slice);
        let made_up = ('a'..).map(|letter| letter.to_string().repeat(length));
        let others = made_up.filter(|text| length == 0 || !known.iter().any(|known| known.as_str() == text));
        known.iter().map(Name::to_string).chain(others).nth(serial).unwrap_or_default()
    }
}

/// A known argument or result.
#[derive(Clone)]
enum Known {
    Text(Vec<u16>),
    Number(i64),
}

fn text(string: &str) -> Known {
    Known::Text(string.encode_utf16().collect())
}

fn position(text: &[u16], part: &[u16]) -> Option<usize> {
    (0..=text.len()).find(|&at| text[at..].starts_with(part))
}

/// The result of a method on known arguments, the receiver first.
fn evaluate(function: &str, arguments: &[Known]) -> Option<Known> {
    use Known::{Number, Text};
    let index = |found: Option<usize>| Number(found.map_or(-1, |at| at as i64));
    Some(match (function, arguments) {
        ("concat", [Text(a), Text(b)]) => Text([&a[..], b].concat()),
        ("decimal", [Number(n)]) => text(&n.to_string()),
        ("boolean", [Number(n)]) => text(&(*n != 0).to_string()),
        ("char", [Number(n)]) => Text(vec![*n as u16]),
        ("hashCode", [Text(a)]) => {
            Number(a.iter().fold(0i32, |hash, &c| hash.wrapping_mul(31).wrapping_add(c.into())).into())
        }
        ("charAt", [Text(a), Number(at)]) => Number(a.get(*at as usize).copied().unwrap_or(0).into()),
        ("substring", [Text(a), Number(from), Number(to)]) => {
            Text(a.get(*from as usize..*to as usize).unwrap_or_default().to_vec())
        }
        ("startsWith", [Text(a), Text(b)]) => Number(a.starts_with(b).into()),
        ("endsWith", [Text(a), Text(b)]) => Number(a.ends_with(b).into()),
        ("contains", [Text(a), Text(b)]) => Number(position(a, b).is_some().into()),
        ("indexOf", [Text(a), Text(b)]) => index(position(a, b)),
        ("indexOf", [Text(a), Number(c)]) => index(position(a, &[u16::try_from(*c).ok()?])),
        ("compareTo", [Text(a), Text(b)]) => {
            let differing = a.iter().zip(b).find(|(x, y)| x != y);
            Number(differing.map_or(a.len() as i64 - b.len() as i64, |(&x, &y)| i64::from(x) - i64::from(y)))
        }
        ("lastIndexOf", [Text(a), Number(c)]) if *c < 0x1_0000 => index(a.iter().rposition(|&it| i64::from(it) == *c)),
        ("trim", [Text(a)]) => {
            let kept = a.iter().position(|&c| c > 32).zip(a.iter().rposition(|&c| c > 32));
            Text(kept.map_or_else(Vec::new, |(first, last)| a[first..=last].to_vec()))
        }
        _ => return None,
    })
}

impl Machine<'_> {
    pub fn text(&mut self, text: Name) -> Value {
        match self.texts.code(text) {
            Some(code) => Atom::Number(Kind::Text, Term::constant(code)).into(),
            None => self.unknown_text(),
        }
    }

    pub(super) fn literal(&mut self, text: Name) -> ObjectId {
        let object = self.intern(Name::string(), text);
        if self.objects[object].base.get(Key::Text).is_none() {
            let text = self.text(text);
            self.objects.base_mut(object).set(Key::Text, text);
        }
        object
    }

    /// There is one empty text.
    fn text_with(&mut self, mut bits: Bits) -> Value {
        let has_length = self.algebra.circuit.any(bits.0[SERIAL_BITS..].iter().copied());
        for bit in &mut bits.0[..SERIAL_BITS] {
            *bit = self.algebra.circuit.and(*bit, has_length);
        }
        self.algebra.number(Kind::Text, bits.resized_unsigned(32))
    }

    pub fn free_text(&mut self) -> Value {
        let bits = self.algebra.circuit.input_bits(SERIAL_BITS + LENGTH_BITS);
        let text = self.text_with(bits);
        self.record.numbers.push(text.clone());
        text
    }

    fn unknown_text(&mut self) -> Value {
        let bits = self.algebra.approximate(SERIAL_BITS + LENGTH_BITS, CONTENTS);
        self.text_with(bits)
    }

    pub(super) fn new_string(&mut self, heap: &mut Heap, text: &Value) -> Value {
        let string = self.allocate(heap, Name::string());
        self.contents_mut(heap, string).set(Key::Text, text.clone());
        string.into()
    }

    pub(super) fn unknown_string(&mut self, heap: &mut Heap) -> Value {
        let text = self.unknown_text();
        self.new_string(heap, &text)
    }

    pub(super) fn length_of(&mut self, text: &Value) -> Value {
        let lengths = text.cases().filter_map(|(atom, guard)| {
            let bits = self.algebra.term_bits(atom.term()?, 32);
            Some((self.algebra.number(Kind::Integer, Bits(bits.0[SERIAL_BITS..].to_vec())), guard))
        });
        let lengths: Vec<_> = lengths.collect();
        self.algebra.one_of(&lengths)
    }

    /// The text of a primitive, or of a string that may be null.
    pub(super) fn text_of(&mut self, heap: &Heap, value: &Value, ty: Type) -> Value {
        let function = match ty {
            Type::Ref(_) => {
                let (null, text) = (self.text(name!("null")), self.load(heap, value, Key::Text));
                return if text.0.is_empty() {
                    null
                } else {
                    self.algebra.choose(value.guard_of(Atom::Null), &null, &text)
                };
            }
            Type::Float | Type::Double => return self.unknown_text(),
            Type::Boolean => "boolean",
            Type::Char => "char",
            _ => "decimal",
        };
        self.apply(function, std::slice::from_ref(value), Type::string())
    }

    pub(super) fn concatenate(&mut self, texts: &[Value]) -> Value {
        let empty = self.text(name!(""));
        let parts = texts.iter().filter(|text| **text != empty).cloned();
        parts.reduce(|a, b| self.apply("concat", &[a, b], Type::string())).unwrap_or(empty.clone())
    }

    /// A pure function of texts and numbers. A result of type `String` is a text.
    fn apply(&mut self, function: &'static str, arguments: &[Value], result: Type) -> Value {
        if let Some(exact) = self.apply_to_known(function, arguments) {
            return exact;
        }
        // A text gets a width of its own, which keeps `indexOf(String)` apart from `indexOf(char)`.
        let operands = arguments.iter().map(|value| {
            let is_text = matches!(value.0.first(), Some((Atom::Number(Kind::Text, _), _)));
            self.algebra.bits(value, self.algebra.width(value) + usize::from(is_text))
        });
        let operands = operands.collect();
        let width = match result {
            Type::Ref(_) => SERIAL_BITS + LENGTH_BITS,
            Type::Boolean => 1,
            Type::Char => 16,
            _ => 32,
        };
        let first_gate = self.algebra.circuit.size();
        let bits = self.algebra.unknown_function(function, operands, width, CONTENTS);
        let result = if result.is_ref() {
            self.text_with(bits)
        } else {
            self.algebra.number(Kind::Integer, bits.resized_unsigned(32))
        };
        let made = first_gate..self.algebra.circuit.size();
        self.record.applications.push(Application {
            function,
            arguments: arguments.to_vec(),
            result: result.clone(),
            made,
        });
        result
    }

    pub(super) fn apply_to_known(&mut self, function: &str, arguments: &[Value]) -> Option<Value> {
        let mut combinations = vec![(Vec::new(), Lit::TRUE)];
        for argument in arguments {
            let mut longer = Vec::new();
            for (atom, guard) in argument.cases() {
                let known = match atom {
                    Atom::Number(Kind::Text, code) => Known::Text(self.texts.known(code.as_constant()?)?.utf16()),
                    _ => Known::Number(atom.as_integer()?),
                };
                longer.extend(combinations.iter().map(|(earlier, so_far)| {
                    ([&earlier[..], std::slice::from_ref(&known)].concat(), self.and(*so_far, guard))
                }));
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
        Some(self.algebra.one_of(&results))
    }

    /// `None` for the few methods whose bytecode touches no characters.
    pub(super) fn call_string_method(&mut self, method: MethodRef, state: State, arguments: &[Value]) -> Option<Exits> {
        let params = method.signature().params;
        let passes_on =
            method.name == "valueOf" && params == [Type::object()] || self.program.method(method)?.access.is_bridge();
        if passes_on {
            return None;
        }
        let exits = if method.owner == Name::string() {
            self.string_method(method, &params, state.clone(), arguments)
        } else {
            self.builder_method(method, &params, state.clone(), arguments)
        };
        Some(exits.unwrap_or_else(|| self.give_up(&state, format!("{method} is not modelled"))))
    }

    fn string_method(
        &mut self,
        method: MethodRef,
        params: &[Type],
        mut state: State,
        arguments: &[Value],
    ) -> Option<Exits> {
        let heap = &mut state.heap;
        let value = match (method.name.as_str(), params, arguments) {
            ("valueOf", &[ty], [value]) if !ty.is_ref() => {
                let text = self.text_of(heap, value, ty);
                self.new_string(heap, &text)
            }
            ("format" | "formatted", ..) => {
                self.rely_on("`String.format` throws nothing, and calls no `toString`".to_owned());
                self.unknown_string(heap)
            }
            ("toString", [], [this]) => this.clone(),
            ("toCharArray", [], [this]) => {
                let text = self.load(heap, this, Key::Text);
                self.characters(heap, &text)?
            }
            ("<init>", [], _) => Value::default(),
            ("equals", _, [this, other]) => {
                let is_string = self.instance_of(state.path.lit(), other, Name::string());
                let strings =
                    other.keeping(|atom, _| atom.object().is_some_and(|it| self.class_of(it) == Name::string()));
                let (mine, theirs) = (self.load(heap, this, Key::Text), self.load(heap, &strings, Key::Text));
                let equal = self.algebra.equal(&mine, &theirs);
                Value::boolean(self.and(is_string, equal))
            }
            _ => return self.pure_method(method, state, arguments),
        };
        Some(Exits::returning(state, value))
    }

    /// A new array, if the text is one of a few lengths.
    fn characters(&mut self, heap: &mut Heap, text: &Value) -> Option<Value> {
        let length = self.length_of(text);
        let longest = length.greatest().filter(|_| !length.is_symbolic())?;
        let array = self.new_array(heap, Type::Char.array_class(), &length);
        for index in 0..longest {
            let character = self.apply("charAt", &[text.clone(), Value::integer(index)], Type::Char);
            self.store_cell(heap, array, Lit::TRUE, Term::constant(index), &character);
        }
        Some(array.into())
    }

    /// The methods that read their receiver and arguments as texts, on a string or a builder.
    fn pure_method(&mut self, method: MethodRef, state: State, arguments: &[Value]) -> Option<Exits> {
        let mut operands = Vec::new();
        for argument in arguments {
            let is_text = |(object, _)| self.class_of(object).starts_with("java/lang/String");
            let is_number = argument.cases().all(|case| case.0.term().is_some());
            argument.objects().all(is_text).then_some(())?;
            operands.push(if is_number { argument.clone() } else { self.load(&state.heap, argument, Key::Text) });
        }
        let (function, length) = (method.name.as_str(), self.length_of(operands.first()?));
        if function == "substring" && operands.len() == 2 {
            operands.push(length.clone());
        }
        let result = method.signature().result;
        let (in_order, value) = match (function, &operands[..]) {
            ("<init>", [_, text]) => (Vec::new(), text.clone()),
            ("length", _) => (Vec::new(), length),
            ("isEmpty", _) => (Vec::new(), Value::boolean(!self.algebra.is_true(&length))),
            ("charAt", [_, at]) => {
                let last = self.algebra.arithmetic(Arith::Sub, Num::Int, &length, &Value::integer(1));
                (vec![Value::integer(0), at.clone(), last], self.apply(function, &operands, result?))
            }
            ("substring", [_, from, to]) => {
                (vec![Value::integer(0), from.clone(), to.clone(), length], self.apply(function, &operands, result?))
            }
            ("hashCode" | "trim" | "strip" | "isBlank" | "toLowerCase" | "toUpperCase", [_])
            | ("concat" | "startsWith" | "endsWith" | "contains" | "indexOf" | "lastIndexOf" | "compareTo", [_, _]) => {
                (Vec::new(), self.apply(function, &operands, result?))
            }
            _ => return None,
        };
        let mut thrown = Vec::new();
        let is_null = self.algebra.circuit.any(arguments.iter().map(|argument| argument.guard_of(Atom::Null)));
        let mut state = self.require(state, !is_null, name!("java/lang/NullPointerException"), &mut thrown);
        for pair in in_order.windows(2) {
            let descends = self.algebra.less(&pair[1], &pair[0]);
            state = state.and_then(|state| {
                self.require(state, !descends, name!("java/lang/StringIndexOutOfBoundsException"), &mut thrown)
            });
        }
        let exits = state.map(|mut state| {
            let value = match result {
                None => {
                    self.store(&mut state.heap, &arguments[0], Key::Text, &value);
                    Value::default()
                }
                // The methods of `String` return their receiver when they have nothing to change.
                Some(Type::Ref(_)) if method.owner == Name::string() => {
                    let is_unchanged = self.algebra.equal(&value, &operands[0]);
                    let copy = self.new_string(&mut state.heap, &value);
                    self.algebra.choose(is_unchanged, &arguments[0], &copy)
                }
                Some(Type::Ref(_)) => self.new_string(&mut state.heap, &value),
                Some(_) => value,
            };
            Exits::returning(state, value)
        });
        Some(self.also_throwing(exits.unwrap_or_default(), thrown))
    }

    fn builder_method(
        &mut self,
        method: MethodRef,
        params: &[Type],
        mut state: State,
        arguments: &[Value],
    ) -> Option<Exits> {
        match (method.name.as_str(), params, arguments) {
            ("<init>", [], _) => Some(Exits::returning(state, Value::default())),
            ("<init>", [Type::Int], [_, capacity]) => {
                let is_negative = self.algebra.less(capacity, &Value::integer(0));
                Some(self.checked(state, !is_negative, name!("java/lang/NegativeArraySizeException"), Value::default()))
            }
            ("toString", [], [this]) => {
                let text = self.load(&state.heap, this, Key::Text);
                let string = self.new_string(&mut state.heap, &text);
                Some(Exits::returning(state, string))
            }
            ("append", &[ty], [this, part]) if ty.element().is_none() => {
                let is_object = ty.is_ref() && ty != Type::string();
                let mut exits = if is_object {
                    let value_of =
                        MethodRef::new("java/lang/String", "valueOf", "(Ljava/lang/Object;)Ljava/lang/String;");
                    self.call(CallKind::Static, value_of, state, std::slice::from_ref(part))
                } else {
                    Exits::returning(state, part.clone())
                };
                if let Some(flow) = &mut exits.returned {
                    let heap = &mut flow.state.heap;
                    let texts = [self.load(heap, this, Key::Text), self.text_of(heap, &flow.value, ty)];
                    let text = self.concatenate(&texts);
                    self.store(heap, this, Key::Text, &text);
                    flow.value = this.clone();
                }
                Some(exits)
            }
            _ => self.pure_method(method, state, arguments),
        }
    }
}
