//! The objects that hold texts.

use heapspec_classes::{Name, Type, name};

use super::Executor;
use crate::symbolic::{Atom, Heap, Key, ObjectId, Value};

pub fn out_of_string() -> Name {
    name!("java/lang/StringIndexOutOfBoundsException")
}

impl Executor<'_> {
    pub fn literal(&mut self, text: Name) -> ObjectId {
        let object = self.universe.intern(Name::string(), text);
        if self.universe[object].base.get(Key::Text).is_none() {
            let text = self.strings().text(text);
            self.universe.base_mut(object).set(Key::Text, text);
        }
        object
    }

    pub fn new_string(&mut self, heap: &mut Heap, text: &Value) -> Value {
        let string = self.allocate(heap, Name::string());
        self.universe.contents_mut(heap, string).set(Key::Text, text.clone());
        string.into()
    }

    /// The JDK's methods give the literal in place of a new empty string.
    pub fn derived_string(&mut self, heap: &mut Heap, text: &Value) -> Value {
        let (empty, string) = (self.strings().text(name!("")), self.new_string(heap, text));
        let (is_empty, literal) = (self.cx.equal(text, &empty), self.literal(name!("")));
        self.cx.choose(is_empty, &literal.into(), &string)
    }

    pub fn unknown_string(&mut self, heap: &mut Heap) -> Value {
        let text = self.strings().unknown_text();
        self.new_string(heap, &text)
    }

    /// The text of a primitive, or of a string that may be null.
    pub fn text_of(&mut self, heap: &Heap, value: &Value, ty: Type) -> Value {
        if !ty.is_ref() {
            return self.strings().primitive_text(value, ty);
        }
        let (null, text) = (self.strings().text(name!("null")), self.load(heap, value, Key::Text));
        if text.0.is_empty() { null } else { self.cx.choose(value.guard_of(Atom::Null), &null, &text) }
    }
}
