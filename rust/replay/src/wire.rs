//! Reads what `Wire.java` writes: a call, with the real heap before and after it.

use std::rc::Rc;

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_verdict::{Contents, Exit, Heap, Object, ObjectId, Value};

/// A frame of a stack trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub class: Name,
    pub method: Name,
    pub file: String,
    /// 0 if unknown.
    pub line: u32,
}

/// One call on a real JVM. An object has the same id in both heaps, and `after` holds all that `before` does.
#[derive(Clone, Debug)]
pub struct Observed {
    pub before: Heap,
    pub after: Heap,
    /// `None` for a static method. A constructor's object is in `after` alone.
    pub receiver: Option<Value>,
    pub arguments: Vec<Value>,
    pub exit: Exit,
    /// Of the exception, innermost first.
    pub trace: Vec<Frame>,
}

/// In the order of `Layout.Kind`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Object,
    Enum,
    Array,
    String,
    Box,
    Class,
    Opaque,
}

/// In the order of `Contents.Shape`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    None,
    Sequence,
    Set,
    Map,
}

struct Layout {
    class: Name,
    kind: Kind,
    shape: Shape,
    fields: Vec<FieldRef>,
}

/// Reads one record. Every method gives `None` for damaged input.
pub struct Reader<'a> {
    bytes: &'a [u8],
    layouts: Vec<Rc<Layout>>,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, layouts: Vec::new() }
    }

    pub fn number(&mut self) -> Option<i64> {
        let mut zigzag = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.bytes.split_off_first()?;
            zigzag |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64));
            }
        }
        None
    }

    pub fn flag(&mut self) -> Option<bool> {
        Some(self.number()? != 0)
    }

    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.number()?;
        self.repeat(count, item)
    }

    fn repeat<T>(&mut self, count: i64, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = usize::try_from(count).ok().filter(|&count| count <= self.bytes.len())?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn units(&mut self) -> Option<Vec<u16>> {
        self.list(|reader| Some(reader.number()?.wrapping_add(64) as u16))
    }

    pub fn text(&mut self) -> Option<String> {
        Some(String::from_utf16_lossy(&self.units()?))
    }

    fn name(&mut self) -> Option<Name> {
        Some(Name::new(&self.text()?))
    }

    fn class(&mut self) -> Option<Name> {
        Some(Name::new(&self.text()?.replace('.', "/")))
    }

    /// Its class, name and descriptor.
    pub fn method(&mut self) -> Option<MethodRef> {
        Some(MethodRef { owner: self.class()?, name: self.name()?, descriptor: self.name()? })
    }

    pub fn frames(&mut self) -> Option<Vec<Frame>> {
        self.list(|reader| {
            let (class, method, file) = (reader.class()?, reader.name()?, reader.text()?);
            Some(Frame { class, method, file, line: u32::try_from(reader.number()?).unwrap_or(0) })
        })
    }

    pub fn call(&mut self, method: MethodRef) -> Option<Observed> {
        let (roots, before) = self.snapshot()?;
        let (outcome, after) = self.snapshot()?;
        let (outcome, threw, trace) = (*outcome.first()?, self.flag()?, self.frames()?);
        let (&receiver, arguments) = roots.split_first()?;
        let signature = method.signature();
        let arguments = arguments.iter().zip(signature.params).map(|(&value, ty)| unboxed(&before, value, ty));
        let arguments = arguments.collect::<Option<_>>()?;
        let mut receiver = Some(receiver).filter(|&receiver| receiver != Value::Null);
        let exit = match signature.result {
            _ if threw => {
                Exit::Threw { class: after.get(outcome.object()?)?.class, object: outcome.object(), at: None }
            }
            _ if method.is_constructor() => Exit::Returned(Some(*receiver.insert(outcome))),
            Some(ty) => Exit::Returned(Some(unboxed(&after, outcome, ty)?)),
            None => Exit::Returned(None),
        };
        Some(Observed { before, after, receiver, arguments, exit, trace })
    }

    fn snapshot(&mut self) -> Option<(Vec<Value>, Heap)> {
        let roots = self.list(|reader| reader.value(Type::object()))?;
        let statics = self.list(|reader| {
            let fields = reader.fields()?;
            reader.values(&fields)
        })?;
        let objects = self.list(Self::object)?;
        Some((roots, Heap { objects, statics: statics.concat(), models: Vec::new() }))
    }

    fn object(&mut self) -> Option<Object> {
        let layout = self.layout()?;
        let mut contents = match layout.kind {
            Kind::String => Contents::String(self.text()?),
            Kind::Class => Contents::Class(self.class()?),
            Kind::Box => Contents::Boxed(self.value(Type::unboxed(layout.class)?)?),
            Kind::Enum => {
                let owner = self.class()?;
                Contents::Constant(FieldRef { owner, name: self.name()?, ty: Type::Ref(owner) })
            }
            Kind::Object | Kind::Array | Kind::Opaque => Contents::Plain,
        };
        let fields = if self.flag()? { self.values(&layout.fields)? } else { Vec::new() };
        let count = self.number()?;
        if count >= 0 {
            let element = Type::Ref(layout.class).element().unwrap_or(Type::object());
            let values = self.repeat(count, |reader| reader.value(element))?;
            contents = match layout.shape {
                Shape::None => Contents::Array(values),
                Shape::Sequence | Shape::Set => Contents::Collection(values),
                Shape::Map => Contents::Map(values.chunks_exact(2).map(|entry| (entry[0], entry[1])).collect()),
            };
        }
        Some(Object { class: layout.class, fields, contents })
    }

    fn layout(&mut self) -> Option<Rc<Layout>> {
        use {Kind as K, Shape as S};
        if let Ok(known) = usize::try_from(self.number()?) {
            return self.layouts.get(known).cloned();
        }
        let class = self.class()?;
        let kind = self.one_of(&[K::Object, K::Enum, K::Array, K::String, K::Box, K::Class, K::Opaque])?;
        let shape = self.one_of(&[S::None, S::Sequence, S::Set, S::Map])?;
        let fields = self.fields()?;
        self.layouts.push(Layout { class, kind, shape, fields }.into());
        self.layouts.last().cloned()
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(usize::try_from(self.number()?).ok()?).copied()
    }

    fn fields(&mut self) -> Option<Vec<FieldRef>> {
        self.list(|reader| {
            Some(FieldRef { owner: reader.class()?, name: reader.name()?, ty: Type::parse(&reader.text()?)? })
        })
    }

    fn values(&mut self, fields: &[FieldRef]) -> Option<Vec<(FieldRef, Value)>> {
        fields.iter().map(|&field| Some((field, self.value(field.ty)?))).collect()
    }

    fn value(&mut self, ty: Type) -> Option<Value> {
        let bits = self.number()?;
        Some(match ty {
            Type::Boolean => Value::Boolean(bits != 0),
            Type::Byte | Type::Char | Type::Short | Type::Int => Value::Int(bits as i32),
            Type::Long => Value::Long(bits),
            Type::Float => Value::Float(bits as u32),
            Type::Double => Value::Double(bits as u64),
            Type::Ref(_) => u32::try_from(bits).map_or(Value::Null, |id| Value::Ref(ObjectId(id))),
        })
    }
}

/// A primitive argument or result travels as a box, and a `boolean` result as an `int`.
fn unboxed(heap: &Heap, value: Value, ty: Type) -> Option<Value> {
    if ty.is_ref() {
        return Some(value);
    }
    match heap.get(value.object()?)?.contents {
        Contents::Boxed(Value::Int(bits)) if ty == Type::Boolean => Some(Value::Boolean(bits & 1 != 0)),
        Contents::Boxed(primitive) => Some(primitive),
        _ => None,
    }
}
