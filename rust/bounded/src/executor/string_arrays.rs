//! The string methods that read or fill an array.

use heapspec_circuit::Lit;
use heapspec_classes::{Name, Type};
use heapspec_ir::Raised;
use heapspec_logic::{BinaryOp, Num};

use super::string_objects::out_of_string;
use super::{Executor, Exits, Flow, State};
use crate::strings::pieces;
use crate::symbolic::{Atom, Heap, Key, Term, Value};

const PATTERN_SYMBOLS: &str = ".$|()[]{}^?*+\\";
/// The most pieces that an unknown text is split into.
const MAX_PIECES: i64 = 6;

fn too_long(most: i64) -> String {
    format!("a string that is copied to or from an array may have more than {most} characters")
}

impl Executor<'_> {
    /// `range` is an offset and a count, or empty for the whole array. `fault` is thrown where it lies outside.
    pub(super) fn text_in_array(&mut self, state: State, array: &Value, range: &[Value], fault: Name) -> Exits {
        self.throwing(|this, thrown| {
            let state = this.require_non_null(state, array.guard_of(Atom::Null), thrown)?;
            let (zero, length) = (Value::integer(0), this.load(&state.heap, array, Key::Length));
            let (from, count) = if let [from, count] = range { (from, count) } else { (&zero, &length) };
            let end = this.cx.plus(from, count);
            let state =
                this.require_ascending(state, &[zero.clone(), from.clone(), end, length.clone()], fault, thrown)?;
            let (state, most) = this.limit(state, if count.is_symbolic() { &length } else { count }, too_long)?;
            let is_bytes = array.objects().any(|(object, _)| this.universe.element_type(object) == Some(Type::Byte));
            let mut operands = vec![count.clone()];
            for offset in 0..most {
                let index = this.cx.plus(from, &Value::integer(offset));
                let element = this.load_element(&state.heap, array, &index);
                let element = if element.0.is_empty() { zero.clone() } else { element };
                let mask = Value::integer(0xff);
                operands.push(if is_bytes {
                    this.cx.arithmetic(BinaryOp::And, Num::Int, &element, &mask)
                } else {
                    element
                });
            }
            let text = this.strings().apply("chars", &operands, Type::string());
            Some(Exits::returning(state, text))
        })
    }

    pub(super) fn characters(&mut self, state: State, string: &Value, element: Type) -> Option<Exits> {
        let text = self.load(&state.heap, string, Key::Text);
        let length = self.strings().length_of(&text);
        let (mut state, longest) = self.limit(state, &length, too_long)?;
        let array = self.new_array(&mut state.heap, element.array_class(), &length);
        for index in 0..longest {
            let character = self.strings().apply("charAt", &[text.clone(), Value::integer(index)], Type::Char);
            self.store_cell(&mut state.heap, array, Lit::TRUE, Term::constant(index), &character);
        }
        Some(Exits::returning(state, array.into()))
    }

    /// `getChars`. `fault` is thrown where the array is too short.
    pub(super) fn copy_characters(
        &mut self,
        state: State,
        [string, from, to, array, at]: &[Value; 5],
        fault: Name,
        thrown: &mut Vec<Flow>,
    ) -> Option<Exits> {
        let (text, zero) = (self.load(&state.heap, string, Key::Text), Value::integer(0));
        let length = self.strings().length_of(&text);
        let state =
            self.require_ascending(state, &[zero.clone(), from.clone(), to.clone(), length], out_of_string(), thrown)?;
        let state = self.require_non_null(state, array.guard_of(Atom::Null), thrown)?;
        let (count, room) =
            (self.cx.arithmetic(BinaryOp::Sub, Num::Int, to, from), self.load(&state.heap, array, Key::Length));
        let end = self.cx.plus(at, &count);
        let state = self.require_ascending(state, &[zero, at.clone(), end, room.clone()], fault, thrown)?;
        let is_roomy = count.is_symbolic() && !room.is_symbolic();
        let (mut state, most) = self.limit(state, if is_roomy { &room } else { &count }, too_long)?;
        self.doubt_refilled(&state, array);
        for offset in (0..most).map(Value::integer) {
            let (source, target) = (self.cx.plus(from, &offset), self.cx.plus(at, &offset));
            let (is_copied, character) =
                (self.cx.less(&offset, &count), self.strings().apply("charAt", &[text.clone(), source], Type::Char));
            self.store_element(&mut state.heap, array, is_copied, &target, &character);
        }
        Some(Exits::returning(state, Value::default()))
    }

    /// `String.join` of an array. Its count is known, so unlike [`Self::join_between`] it needs no choice between
    /// partial results; but it must check for `null`, and gives up on an element that is no string.
    pub(super) fn join_strings(&mut self, state: State, separator: &Value, array: &Value) -> Option<Exits> {
        let count = self.load(&state.heap, array, Key::Length).as_integer()?;
        (count <= self.longest_unknown_run()).then_some(())?;
        let mut texts = Vec::new();
        for index in 0..count {
            for part in [separator.clone(), self.load_element(&state.heap, array, &Value::integer(index))] {
                part.objects().all(|(object, _)| self.class_of(object) == Name::string()).then_some(())?;
                texts.push(self.text_of(&state.heap, &part, Type::string()));
            }
        }
        let text = self.strings().concatenate(texts.get(1..).unwrap_or_default());
        let is_null = self.cx.or(separator.guard_of(Atom::Null), array.guard_of(Atom::Null));
        let exits = self.checked(state, !is_null, Raised::NullPointer.class(), text);
        Some(self.then(exits, |this, flow| this.new_string(&mut flow.state.heap, &flow.value)))
    }

    /// The JDK's own `join`, of the first `count` strings. Its callers pass no `null`.
    pub(super) fn join_between(
        &mut self,
        state: State,
        around: [&Value; 3],
        array: &Value,
        count: &Value,
    ) -> Option<Exits> {
        let (mut state, most) = self.limit(state, count, |most| format!("more than {most} strings may be joined"))?;
        let [mut text, separator, suffix] = around.map(|it| self.text_of(&state.heap, it, Type::string()));
        let mut joined = text.clone();
        for index in 0..most {
            let part = self.load_element(&state.heap, array, &Value::integer(index));
            let part = self.text_of(&state.heap, &part, Type::string());
            let between = (index > 0).then(|| separator.clone());
            text = self.strings().concatenate(&Vec::from_iter([Some(text), between, Some(part)].into_iter().flatten()));
            let is_inside = self.cx.less(&Value::integer(index), count);
            joined = self.cx.choose(is_inside, &text, &joined);
        }
        let text = self.strings().concatenate(&[joined, suffix]);
        let string = self.new_string(&mut state.heap, &text);
        Some(Exits::returning(state, string))
    }

    /// At a pattern that stands for itself.
    pub(super) fn split(&mut self, mut state: State, string: &Value, pattern: &Value) -> Option<Exits> {
        (pattern.guard_of(Atom::Null) == Lit::FALSE).then_some(())?;
        let pattern = self.known_text(&state.heap, pattern)?.as_str();
        let separator = match pattern.strip_prefix('\\') {
            Some(escaped) => Some(escaped).filter(|it| it.len() == 1 && PATTERN_SYMBOLS.contains(it)),
            None => Some(pattern)
                .filter(|it| !it.is_empty() && it.is_ascii() && !it.contains(|c| PATTERN_SYMBOLS.contains(c))),
        };
        let separator = Name::new(separator?);
        let Some(units) = self.known_text(&state.heap, string).map(|text| text.utf16()) else {
            return Some(self.split_unknown(state, string, separator).unwrap_or_default());
        };
        let mut parts = pieces(&units, &separator.utf16());
        let is_whole = parts.len() == 1;
        while !is_whole && parts.pop_if(|last| last.is_empty()).is_some() {}
        let array = self.new_array(&mut state.heap, Type::string().array_class(), &Value::integer(parts.len() as i64));
        for (index, part) in (0..).zip(parts) {
            let text = self.strings().text(Name::from_utf16(part));
            let part = if is_whole { string.clone() } else { self.derived_string(&mut state.heap, &text) };
            self.store_cell(&mut state.heap, array, Lit::TRUE, Term::constant(index), &part);
        }
        Some(Exits::returning(state, array.into()))
    }

    fn known_text(&mut self, heap: &Heap, string: &Value) -> Option<Name> {
        let text = self.load(heap, string, Key::Text);
        self.texts.known(text.only()?.term()?.as_constant()?)
    }

    fn split_unknown(&mut self, mut state: State, string: &Value, separator: Name) -> Option<Exits> {
        let (text, step) = (self.load(&state.heap, string, Key::Text), Value::integer(separator.len() as i64));
        let (length, separator, zero) =
            (self.strings().length_of(&text), self.strings().text(separator), Value::integer(0));
        let (mut from, mut count, mut goes_on, mut parts) = (zero.clone(), zero.clone(), Lit::TRUE, Vec::new());
        for index in 0..MAX_PIECES {
            let at = self.strings().apply("indexOf", &[text.clone(), separator.clone(), from.clone()], Type::Int);
            let is_last = self.cx.less(&at, &zero);
            let (to, next) = (self.cx.choose(is_last, &length, &at), self.cx.plus(&at, &step));
            let piece = self.strings().substring(&text, &from, &to);
            let piece = self.derived_string(&mut state.heap, &piece);
            // Empty pieces at the end are dropped, but a text with no separator is its own one piece.
            let (is_whole, is_filled) = (if index == 0 { is_last } else { Lit::FALSE }, self.cx.less(&from, &to));
            let is_filled = self.cx.and(goes_on, is_filled);
            let counts = self.cx.or(is_whole, is_filled);
            count = self.cx.choose(counts, &Value::integer(index + 1), &count);
            parts.push(self.cx.choose(is_whole, string, &piece));
            (from, goes_on) = (self.cx.choose(is_last, &length, &next), self.cx.and(goes_on, !is_last));
        }
        let reason = || format!("a string may be split into more than {MAX_PIECES} pieces");
        let mut state = self.supported_if(state, !goes_on, reason)?;
        let array = self.new_array(&mut state.heap, Type::string().array_class(), &count);
        for (index, part) in (0..).zip(parts) {
            let is_inside = self.cx.less(&Value::integer(index), &count);
            self.store_cell(&mut state.heap, array, is_inside, Term::constant(index), &part);
        }
        Some(Exits::returning(state, array.into()))
    }
}
