//! The methods of `String`, `StringBuilder` and `StringBuffer`, in terms of a few functions of texts.

use heapspec_circuit::Lit;
use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::{CallKind, Raised};
use heapspec_jdk::Question;

use super::string_objects::out_of_string;
use super::{Executor, Exits, Flow, State};
use crate::symbolic::{Atom, Key, Relation, Value};

/// The methods of a builder that replace its text.
const EDITS: [&str; 8] = ["<init>", "insert", "delete", "deleteCharAt", "replace", "reverse", "setCharAt", "setLength"];

/// What a builder throws where a range lies outside another array or text than its own.
fn out_of_argument() -> Name {
    name!("java/lang/IndexOutOfBoundsException")
}

fn is_chars(ty: Type) -> bool {
    ty.element() == Some(Type::Char)
}

impl Executor<'_> {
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
            let fault = if is_string { out_of_string() } else { out_of_argument() };
            Some(self.throwing(|this, thrown| this.copy_characters(state.clone(), run, fault, thrown)))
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
                    (self.cx.is_true(value), [name!("true"), name!("false")].map(|it| self.literal(it)));
                self.cx.choose(is_true, &words[0].into(), &words[1].into())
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
                return Some(self.fill_string(state, string, array, range));
            }
            // How the JDK hands over Latin-1 bytes, as in `Integer.toHexString`.
            ("<init>", &[_, Type::Byte], [string, bytes, coder]) if coder.as_integer() == Some(0) => {
                return Some(self.fill_string(state, string, bytes, &[]));
            }
            ("format" | "formatted", ..) => {
                self.cx.rely_on("`String.format` finds no fault in a format, and calls no method but `toString`");
                let parts = Relation::from(arguments.last()?);
                return Some(self.throwing(|this, thrown| {
                    let mut state = this.ask(state, Question::ToString.method(), &parts, Lit::FALSE, thrown)?;
                    let text = this.unknown_string(&mut state.heap);
                    Some(Exits::returning(state, text))
                }));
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
                let (is_negative, mut thrown) = (self.cx.less(count, &Value::integer(0)), Vec::new());
                let exits = match self.require(state, !is_negative, heapspec_jdk::refusal(method), &mut thrown) {
                    Some(state) => self.text_method(method, params, state, arguments)?,
                    None => Exits::default(),
                };
                return Some(self.also_throwing(exits, thrown));
            }
            ("<init>", [], _) => Value::default(),
            ("equals" | "equalsIgnoreCase", _, [this, other]) => {
                let is_string = self.instance_of(state.path.lit(), other, Name::string());
                let strings = self.universe.strings_in(other);
                let texts = [self.load(heap, this, Key::Text), self.load(heap, &strings, Key::Text)];
                let equal = if method.name == "equals" || is_string == Lit::FALSE {
                    self.cx.equal(&texts[0], &texts[1])
                } else {
                    let answer = self.strings().apply("equalsIgnoreCase", &texts, Type::Boolean);
                    self.cx.is_true(&answer)
                };
                Value::boolean(self.cx.and(is_string, equal))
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
                let is_negative = self.cx.less(capacity, &Value::integer(0));
                Some(self.checked(state, !is_negative, Raised::NegativeSize.class(), Value::default()))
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
                    let text = this.strings().concatenate(&[before, flow.value.clone()]);
                    this.store(&mut flow.state.heap, builder, Key::Text, &text);
                    builder.clone()
                }))
            }
            // Of a `CharSequence`, the JDK does not take `toString`.
            ("insert", &[_, ty], [builder, at, part])
                if ty.class().and_then(|it| self.program.try_class(it)).is_none_or(|it| !it.access.is_interface()) =>
            {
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
    pub fn parse_decimal(&mut self, state: State, string: &Value, ty: Type, refusal: Name) -> Option<Exits> {
        let text = [self.load(&state.heap, string, Key::Text)];
        text[0].is_symbolic().then_some(())?;
        let [test, parse] = if ty == Type::Long { ["isLong", "parseLong"] } else { ["isInt", "parseInt"] };
        let (is_number, number) =
            (self.strings().apply(test, &text, Type::Boolean), self.strings().apply(parse, &text, ty));
        let is_number = self.cx.is_true(&is_number);
        let parses = self.cx.and(!string.guard_of(Atom::Null), is_number);
        Some(self.checked(state, parses, refusal, number))
    }

    /// Replaces the result, if the call returns.
    pub(super) fn then(&mut self, mut exits: Exits, next: impl FnOnce(&mut Self, &mut Flow) -> Value) -> Exits {
        if let Some(flow) = &mut exits.returned {
            flow.value = next(self, flow);
        }
        exits
    }

    fn fill_string(&mut self, state: State, string: &Value, array: &Value, range: &[Value]) -> Exits {
        let exits = self.text_in_array(state, array, range, out_of_string());
        self.then(exits, |this, flow| {
            this.store(&mut flow.state.heap, string, Key::Text, &flow.value);
            Value::default()
        })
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
        self.holds_text(holder).then_some(())?;
        let text = self.text_of(&state.heap, holder, Type::string());
        let in_order = [Value::integer(0), from.clone(), to.clone(), self.strings().length_of(&text)];
        Some(self.throwing(|this, thrown| {
            let state = this.require_ascending(state, &in_order, out_of_argument(), thrown)?;
            Some(Exits::returning(state, this.strings().substring(&text, from, to)))
        }))
    }

    fn holds_text(&self, value: &Value) -> bool {
        value.objects().all(|(object, _)| heapspec_jdk::is_text(self.class_of(object)))
    }

    pub(super) fn require_ascending(
        &mut self,
        state: State,
        numbers: &[Value],
        fault: Name,
        thrown: &mut Vec<Flow>,
    ) -> Option<State> {
        numbers.windows(2).try_fold(state, |state, pair| {
            let descends = self.cx.less(&pair[1], &pair[0]);
            self.require(state, !descends, fault, thrown)
        })
    }

    /// The methods that read their receiver and arguments as texts, on a string or a builder.
    fn text_method(&mut self, method: MethodRef, params: &[Type], state: State, arguments: &[Value]) -> Option<Exits> {
        let mut operands = Vec::new();
        (arguments.len() == params.len() + 1).then_some(())?;
        for (argument, ty) in arguments.iter().zip([Type::string()].iter().chain(params)) {
            self.holds_text(argument).then_some(())?;
            operands.push(match ty {
                Type::Ref(_) if argument.objects().next().is_none() => self.strings().text(name!("")),
                Type::Ref(_) => self.load(&state.heap, argument, Key::Text),
                _ => argument.clone(),
            });
        }
        let (function, is_string) = (method.name.as_str(), method.owner == Name::string());
        let is_edit = function == "<init>" || !is_string && EDITS.contains(&function);
        let reading = if is_edit {
            self.strings().edit(function, &operands)
        } else {
            self.strings().read(function, params, &operands)
        }?;
        let is_null = self.cx.circuit.any(arguments.iter().map(|argument| argument.guard_of(Atom::Null)));
        Some(self.throwing(|this, thrown| {
            let state = this.require_ascending(state, &reading.in_order, out_of_string(), thrown)?;
            let state = this.require_non_null(state, is_null, thrown)?;
            let reason = || format!("{method} is not modelled for these arguments");
            let (mut state, value) = (this.supported_if(state, reading.is_covered, reason)?, reading.value);
            let value = match method.signature().result {
                result if is_edit => {
                    this.store(&mut state.heap, &arguments[0], Key::Text, &value);
                    result.map(|_| arguments[0].clone()).unwrap_or_default()
                }
                // The methods of `String` return their receiver when they have nothing to change.
                Some(Type::Ref(_)) if is_string => {
                    let is_unchanged = this.cx.equal(&value, &operands[0]);
                    let copy = this.derived_string(&mut state.heap, &value);
                    this.cx.choose(is_unchanged, &arguments[0], &copy)
                }
                Some(Type::Ref(_)) => this.derived_string(&mut state.heap, &value),
                _ => value,
            };
            Some(Exits::returning(state, value))
        }))
    }
}
