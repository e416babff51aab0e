//! The methods of `String`, `StringBuilder` and `StringBuffer`, in terms of a few functions of texts.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::CallKind;
use heapspec_logic::{BinaryOp, Num};

use super::{LENGTH_BITS, out_of_string};
use crate::machine::{Exits, Flow, Machine, State};
use crate::symbolic::{Atom, Key, Value};

/// The methods of a builder that replace its text.
const EDITS: [&str; 8] = ["<init>", "insert", "delete", "deleteCharAt", "replace", "reverse", "setCharAt", "setLength"];

/// What a method makes of its arguments.
struct Reading {
    value: Value,
    /// Unless these ascend, an index is out of bounds.
    in_order: Vec<Value>,
    /// Elsewhere the value is not right.
    is_covered: Lit,
}

/// What a builder throws where a range lies outside another array or text than its own.
fn out_of_argument() -> Name {
    name!("java/lang/IndexOutOfBoundsException")
}

fn is_chars(ty: Type) -> bool {
    ty.element() == Some(Type::Char)
}

impl Machine<'_> {
    /// `None` for the few methods whose bytecode touches no characters.
    pub fn call_string_method(&mut self, method: MethodRef, state: State, arguments: &[Value]) -> Option<Exits> {
        let params = method.signature().params;
        let passes_on = method.name == "valueOf" && params == [Type::object()]
            || method.name == "join" && method.descriptor.contains("/Iterable;")
            || self.program.method(method)?.access.is_bridge();
        if passes_on {
            return None;
        }
        let is_string = method.owner == Name::string();
        let exits = if let ("getChars", Ok(run)) = (method.name.as_str(), arguments.try_into()) {
            let (fault, mut thrown) = (if is_string { out_of_string() } else { out_of_argument() }, Vec::new());
            let exits = self.copy_characters(state.clone(), run, fault, &mut thrown).unwrap_or_default();
            Some(self.also_throwing(exits, thrown))
        } else if is_string {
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
            ("valueOf", [Type::Boolean], [value]) => {
                let (is_true, words) =
                    (self.algebra.is_true(value), [name!("true"), name!("false")].map(|it| self.literal(it)));
                self.algebra.choose(is_true, &words[0].into(), &words[1].into())
            }
            ("valueOf", &[ty], [value]) if !ty.is_ref() => {
                let text = self.text_of(heap, value, ty);
                self.new_string(heap, &text)
            }
            ("valueOf" | "copyValueOf", &[ty, ..], [array, range @ ..]) if is_chars(ty) => {
                let exits = self.text_in_array(state, array, range, out_of_string());
                return Some(self.then(exits, |this, flow| this.new_string(&mut flow.state.heap, &flow.value)));
            }
            ("<init>", &[ty] | &[ty, Type::Int, Type::Int], [string, array, range @ ..]) if is_chars(ty) => {
                let exits = self.text_in_array(state, array, range, out_of_string());
                return Some(self.then(exits, |this, flow| this.set_text(flow, string)));
            }
            // How the JDK hands over Latin-1 bytes, as in `Integer.toHexString`.
            ("<init>", &[_, Type::Byte], [string, bytes, coder]) if coder.as_integer() == Some(0) => {
                let exits = self.text_in_array(state, bytes, &[], out_of_string());
                return Some(self.then(exits, |this, flow| this.set_text(flow, string)));
            }
            ("format" | "formatted", ..) => {
                self.rely_on("`String.format` throws nothing, and calls no `toString`".to_owned());
                self.unknown_string(heap)
            }
            ("toString", [], [this]) => this.clone(),
            ("toCharArray", [], [this]) => return Some(self.characters(state, this, Type::Char).unwrap_or_default()),
            ("chars", [], [this]) => {
                let Some(Flow { state, value }) = self.characters(state, this, Type::Int).and_then(|it| it.returned)
                else {
                    return Some(Exits::default());
                };
                let stream = MethodRef::new("java/util/Arrays", "stream", "([I)Ljava/util/stream/IntStream;");
                return Some(self.call(CallKind::Static, stream, state, &[value]));
            }
            ("join", _, [prefix, suffix, separator, array, count]) => {
                return Some(self.join_between(state, [prefix, separator, suffix], array, count).unwrap_or_default());
            }
            ("split", [_], [this, pattern]) => return self.split(state, this, pattern),
            ("join", [_, ty], [separator, array]) if ty.element().is_some() => {
                return self.join_strings(state, separator, array);
            }
            ("repeat", [_], [_, count]) => {
                let (is_negative, mut thrown) = (self.algebra.less(count, &Value::integer(0)), Vec::new());
                let exits =
                    match self.require(state, !is_negative, name!("java/lang/IllegalArgumentException"), &mut thrown) {
                        Some(state) => self.text_method(method, params, state, arguments)?,
                        None => Exits::default(),
                    };
                return Some(self.also_throwing(exits, thrown));
            }
            ("<init>", [], _) => Value::default(),
            ("equals" | "equalsIgnoreCase", _, [this, other]) => {
                let is_string = self.instance_of(state.path.lit(), other, Name::string());
                let strings =
                    other.keeping(|atom, _| atom.object().is_some_and(|it| self.class_of(it) == Name::string()));
                let texts = [self.load(heap, this, Key::Text), self.load(heap, &strings, Key::Text)];
                let equal = if method.name == "equals" || is_string == Lit::FALSE {
                    self.algebra.equal(&texts[0], &texts[1])
                } else {
                    let answer = self.apply("equalsIgnoreCase", &texts, Type::Boolean);
                    self.algebra.is_true(&answer)
                };
                Value::boolean(self.and(is_string, equal))
            }
            _ => return self.text_method(method, params, state, arguments),
        };
        Some(Exits::returning(state, value))
    }

    fn builder_method(
        &mut self,
        method: MethodRef,
        params: &[Type],
        mut state: State,
        arguments: &[Value],
    ) -> Option<Exits> {
        match (method.name.as_str(), params, arguments) {
            ("<init>", [], _) | ("ensureCapacity" | "trimToSize", ..) => {
                Some(Exits::returning(state, Value::default()))
            }
            ("<init>", [Type::Int], [_, capacity]) => {
                let is_negative = self.algebra.less(capacity, &Value::integer(0));
                Some(self.checked(state, !is_negative, name!("java/lang/NegativeArraySizeException"), Value::default()))
            }
            ("toString", [], [this]) => {
                let text = self.load(&state.heap, this, Key::Text);
                let string = self.new_string(&mut state.heap, &text);
                Some(Exits::returning(state, string))
            }
            ("append", &[ty, ..], [builder, part, range @ ..]) => {
                let exits = match range {
                    [] => self.text_of_any(state, part, ty),
                    _ if is_chars(ty) => self.text_in_array(state, part, range, out_of_argument()),
                    [from, to] => self.text_in_range(state, part, from, to)?,
                    _ => return None,
                };
                Some(self.then(exits, |this, flow| {
                    let before = this.load(&flow.state.heap, builder, Key::Text);
                    flow.value = this.concatenate(&[before, flow.value.clone()]);
                    this.set_text(flow, builder);
                    builder.clone()
                }))
            }
            // Of a `CharSequence`, the JDK does not take `toString`.
            ("insert", &[_, ty], [builder, at, part]) if ty != Type::Ref(name!("java/lang/CharSequence")) => {
                // The index is checked before an array is read.
                (!is_chars(ty) || part.guard_of(Atom::Null) == Lit::FALSE).then_some(())?;
                let mut found = self.text_of_any(state, part, ty);
                let Some(Flow { mut state, value }) = found.returned.take() else { return Some(found) };
                let arguments = [builder.clone(), at.clone(), self.new_string(&mut state.heap, &value)];
                let exits = self.text_method(method, &[Type::Int, Type::string()], state, &arguments)?;
                Some(self.also_throwing(exits, Vec::from_iter(found.threw)))
            }
            ("insert", ..) => None,
            _ => self.text_method(method, params, state, arguments),
        }
    }

    /// `Integer.parseInt` and `Long.parseLong`. `None` for known texts, on which the bytecode also words the exception.
    pub fn parse_decimal(&mut self, state: State, string: &Value, ty: Type) -> Option<Exits> {
        let text = [self.load(&state.heap, string, Key::Text)];
        text[0].is_symbolic().then_some(())?;
        let [test, parse] = if ty == Type::Long { ["isLong", "parseLong"] } else { ["isInt", "parseInt"] };
        let (is_number, number) = (self.apply(test, &text, Type::Boolean), self.apply(parse, &text, ty));
        let is_number = self.algebra.is_true(&is_number);
        let parses = self.and(!string.guard_of(Atom::Null), is_number);
        Some(self.checked(state, parses, name!("java/lang/NumberFormatException"), number))
    }

    /// Replaces the result, if the call returns.
    pub(super) fn then(&mut self, mut exits: Exits, next: impl FnOnce(&mut Self, &mut Flow) -> Value) -> Exits {
        if let Some(flow) = &mut exits.returned {
            flow.value = next(self, flow);
        }
        exits
    }

    fn set_text(&mut self, flow: &mut Flow, holder: &Value) -> Value {
        self.store(&mut flow.state.heap, holder, Key::Text, &flow.value);
        Value::default()
    }

    /// What `String.valueOf` gives, as a text.
    fn text_of_any(&mut self, state: State, value: &Value, ty: Type) -> Exits {
        let exits = if is_chars(ty) {
            return self.text_in_array(state, value, &[], out_of_string());
        } else if ty.is_ref() && ty != Type::string() {
            let value_of = MethodRef::new("java/lang/String", "valueOf", "(Ljava/lang/Object;)Ljava/lang/String;");
            self.call(CallKind::Static, value_of, state, std::slice::from_ref(value))
        } else {
            Exits::returning(state, value.clone())
        };
        self.then(exits, |this, flow| this.text_of(&flow.state.heap, &flow.value, ty))
    }

    /// Part of a string or a builder, or of "null".
    fn text_in_range(&mut self, state: State, holder: &Value, from: &Value, to: &Value) -> Option<Exits> {
        holder.objects().all(|(object, _)| self.class_of(object).starts_with("java/lang/String")).then_some(())?;
        let (text, mut thrown) = (self.text_of(&state.heap, holder, Type::string()), Vec::new());
        let in_order = [Value::integer(0), from.clone(), to.clone(), self.length_of(&text)];
        let state = self.require_ascending(state, &in_order, out_of_argument(), &mut thrown);
        let exits = state.map(|state| Exits::returning(state, self.substring(&text, from, to)));
        Some(self.also_throwing(exits.unwrap_or_default(), thrown))
    }

    pub(super) fn require_ascending(
        &mut self,
        state: State,
        numbers: &[Value],
        fault: Name,
        thrown: &mut Vec<Flow>,
    ) -> Option<State> {
        numbers.windows(2).try_fold(state, |state, pair| {
            let descends = self.algebra.less(&pair[1], &pair[0]);
            self.require(state, !descends, fault, thrown)
        })
    }

    /// The methods that read their receiver and arguments as texts, on a string or a builder.
    fn text_method(&mut self, method: MethodRef, params: &[Type], state: State, arguments: &[Value]) -> Option<Exits> {
        let mut operands = Vec::new();
        (arguments.len() == params.len() + 1).then_some(())?;
        for (argument, ty) in arguments.iter().zip([Type::string()].iter().chain(params)) {
            argument.objects().all(|(object, _)| self.class_of(object).starts_with("java/lang/String")).then_some(())?;
            operands.push(match ty {
                Type::Ref(_) if argument.objects().next().is_none() => self.text(name!("")),
                Type::Ref(_) => self.load(&state.heap, argument, Key::Text),
                _ => argument.clone(),
            });
        }
        let (function, is_string) = (method.name.as_str(), method.owner == Name::string());
        let is_edit = function == "<init>" || !is_string && EDITS.contains(&function);
        let reading = if is_edit { self.edit(function, &operands) } else { self.read(function, params, &operands) }?;
        let mut thrown = Vec::new();
        let is_null = self.algebra.circuit.any(arguments.iter().map(|argument| argument.guard_of(Atom::Null)));
        let state = (self.require_ascending(state, &reading.in_order, out_of_string(), &mut thrown))
            .and_then(|state| self.require(state, !is_null, name!("java/lang/NullPointerException"), &mut thrown))
            .and_then(|state| {
                self.supported_if(state, reading.is_covered, || format!("{method} is not modelled for these arguments"))
            });
        let exits = state.map(|mut state| {
            let (heap, value) = (&mut state.heap, reading.value);
            let value = match method.signature().result {
                result if is_edit => {
                    self.store(heap, &arguments[0], Key::Text, &value);
                    result.map(|_| arguments[0].clone()).unwrap_or_default()
                }
                // The methods of `String` return their receiver when they have nothing to change.
                Some(Type::Ref(_)) if is_string => {
                    let (is_unchanged, copy) =
                        (self.algebra.equal(&value, &operands[0]), self.derived_string(heap, &value));
                    self.algebra.choose(is_unchanged, &arguments[0], &copy)
                }
                Some(Type::Ref(_)) => self.derived_string(heap, &value),
                _ => value,
            };
            Exits::returning(state, value)
        });
        Some(self.also_throwing(exits.unwrap_or_default(), thrown))
    }

    fn read(&mut self, function: &'static str, params: &[Type], operands: &[Value]) -> Option<Reading> {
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
                    is_covered = self.algebra.less(&unit, &Value::integer(0xd800));
                }
                unit
            }
            ("substring" | "subSequence", [from, end @ ..]) => {
                let length = self.length_of(text);
                let to = end.first().unwrap_or(&length).clone();
                in_order = vec![zero, from.clone(), to.clone(), length];
                self.substring(text, from, &to)
            }
            ("contentEquals", [other]) => Value::boolean(self.algebra.equal(text, other)),
            ("contains", [part]) => {
                let at = self.apply("indexOf", &[text.clone(), part.clone(), zero.clone()], Type::Int);
                Value::boolean(!self.algebra.less(&at, &zero))
            }
            ("indexOf" | "lastIndexOf", [wanted, from @ ..]) if from.len() < 2 => {
                let start = Value::integer(if function == "indexOf" { 0 } else { i32::MAX.into() });
                let mut part = wanted.clone();
                if params[0] == Type::Int {
                    let outside =
                        [self.algebra.less(wanted, &zero), self.algebra.less(&Value::integer(0xffff), wanted)];
                    (part, is_covered) = (self.character_text(wanted), !self.algebra.circuit.any(outside));
                }
                self.apply(function, &[text.clone(), part, from.first().unwrap_or(&start).clone()], Type::Int)
            }
            ("startsWith", [prefix, from]) => {
                let length = self.length_of(text);
                let rest = self.substring(text, from, &length);
                let starts = self.apply(function, &[rest, prefix.clone()], Type::Boolean);
                let fails =
                    [self.algebra.less(from, &zero), self.algebra.less(&length, from), !self.algebra.is_true(&starts)];
                Value::boolean(!self.algebra.circuit.any(fails))
            }
            ("regionMatches", [ignores_case @ .., from, other, other_from, count]) => {
                is_covered = !self.algebra.less(count, &zero);
                let mut faults = Vec::new();
                let regions = [(text, from), (other, other_from)].map(|(text, from)| {
                    let (length, to) = (self.length_of(text), self.algebra.plus(from, count));
                    faults.extend([(from, &zero), (&to, &zero), (&length, &to)].map(|(a, b)| self.algebra.less(a, b)));
                    self.substring(text, from, &to)
                });
                let mut matches = Value::boolean(self.algebra.equal(&regions[0], &regions[1]));
                if let [flag] = ignores_case {
                    let (is_set, loosely) =
                        (self.algebra.is_true(flag), self.apply("equalsIgnoreCase", &regions, Type::Boolean));
                    matches = self.algebra.choose(is_set, &loosely, &matches);
                }
                faults.push(!self.algebra.is_true(&matches));
                Value::boolean(!self.algebra.circuit.any(faults))
            }
            ("toLowerCase" | "toUpperCase", []) => {
                self.rely_on("the default locale changes the case of ASCII letters as English does".to_owned());
                self.apply(function, operands, Type::string())
            }
            ("repeat", [count]) => {
                let sizes = [&self.length_of(text), count].map(|it| self.algebra.convert(Num::Int, Num::Long, it));
                let length = self.algebra.arithmetic(BinaryOp::Mul, Num::Long, &sizes[0], &sizes[1]);
                is_covered = self.algebra.less(&length, &Value::integer(1 << LENGTH_BITS));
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
    fn edit(&mut self, function: &'static str, operands: &[Value]) -> Option<Reading> {
        let (text, rest) = operands.split_first()?;
        let (zero, empty, mut is_covered) = (Value::integer(0), self.text(name!("")), Lit::TRUE);
        let (in_order, value) = match (function, rest) {
            ("<init>", [first]) => (Vec::new(), first.clone()),
            ("reverse", []) => (Vec::new(), self.apply(function, operands, Type::string())),
            ("setLength", [length]) => {
                is_covered = self.algebra.less(length, &Value::integer(1 << LENGTH_BITS));
                (vec![zero, length.clone()], self.apply("resize", operands, Type::string()))
            }
            ("insert", [at, part]) => (vec![zero, at.clone(), self.length_of(text)], self.splice(text, at, at, part)),
            ("deleteCharAt" | "setCharAt", [at, unit @ ..]) => {
                let part = unit.first().map_or(empty, |unit| self.character_text(unit));
                let next = self.algebra.plus(at, &Value::integer(1));
                (self.index_bounds(text, at), self.splice(text, at, &next, &part))
            }
            ("delete" | "replace", [from, to, part @ ..]) => {
                let length = self.length_of(text);
                let is_past = self.algebra.less(&length, to);
                let to = self.algebra.choose(is_past, &length, to);
                let value = self.splice(text, from, &to, part.first().unwrap_or(&empty));
                (vec![zero, from.clone(), to], value)
            }
            _ => return None,
        };
        Some(Reading { value, in_order, is_covered })
    }

    fn index_bounds(&mut self, text: &Value, index: &Value) -> Vec<Value> {
        let length = self.length_of(text);
        vec![Value::integer(0), index.clone(), self.algebra.plus(&length, &Value::integer(-1))]
    }

    fn is_empty(&mut self, text: &Value) -> Value {
        let empty = self.text(name!(""));
        Value::boolean(self.algebra.equal(text, &empty))
    }

    pub(super) fn substring(&mut self, text: &Value, from: &Value, to: &Value) -> Value {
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
