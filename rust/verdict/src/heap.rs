//! Concrete values and heaps.

use std::collections::BTreeMap;

use heapspec_classes::{FieldRef, Name, Type, name};
use serde::{Deserialize, Serialize};

/// An index into [`Heap::objects`]. An object has the same id in the heaps before and after one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ObjectId(pub u32);

/// What a variable, field or element holds. Floating-point numbers are kept as their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Value {
    Null,
    Boolean(bool),
    /// Also a `byte`, `char` or `short`.
    Int(i32),
    Long(i64),
    Float(u32),
    Double(u64),
    /// Any object: strings, boxes and arrays too.
    Ref(ObjectId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Object {
    /// Its exact class. An interface or abstract class means a stand-in: some object of that type.
    pub class: Name,
    /// A field that is not listed was left free, and holds its default value.
    pub fields: Vec<(FieldRef, Value)>,
    pub contents: Contents,
}

/// What an object is beyond its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Contents {
    #[default]
    Plain,
    Array(Vec<Value>),
    String(String),
    Boxed(Value),
    /// The object in this final static field, such as an enum constant. It is fetched, never built.
    Constant(FieldRef),
    /// The `Class` object of this class.
    Class(Name),
    /// A JDK list or deque in its order, or a JDK set in any order.
    Collection(Vec<Value>),
    /// The keys and values of a JDK map.
    Map(Vec<(Value, Value)>),
}

type Tuples = Vec<Vec<Value>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heap {
    /// The heap after a call starts with the objects of the heap before it; the rest are new.
    pub objects: Vec<Object>,
    /// A static field that is not listed holds what its class's initialiser left there.
    pub statics: Vec<(FieldRef, Value)>,
    /// The tuples of each `model` field, by its class and name. The first column is the object that has the field.
    pub models: Vec<((Name, Name), Tuples)>,
}

impl Value {
    /// What a field of this type holds before it is assigned.
    pub fn default_of(ty: Type) -> Self {
        match ty {
            Type::Boolean => Self::Boolean(false),
            Type::Byte | Type::Char | Type::Short | Type::Int => Self::Int(0),
            Type::Long => Self::Long(0),
            Type::Float => Self::Float(0),
            Type::Double => Self::Double(0),
            Type::Ref(_) => Self::Null,
        }
    }

    pub fn object(self) -> Option<ObjectId> {
        match self {
            Self::Ref(id) => Some(id),
            _ => None,
        }
    }
}

impl Object {
    pub fn new(class: Name, contents: Contents) -> Self {
        Self { class, fields: Vec::new(), contents }
    }

    pub fn string(text: impl Into<String>) -> Self {
        Self::new(name!("java/lang/String"), Contents::String(text.into()))
    }

    pub fn field(&self, field: FieldRef) -> Value {
        self.fields.iter().find(|(own, _)| *own == field).map_or(Value::default_of(field.ty), |(_, value)| *value)
    }

    /// Every value that it holds directly.
    pub fn values(&self) -> Vec<Value> {
        let mut values: Vec<Value> = self.fields.iter().map(|(_, value)| *value).collect();
        match &self.contents {
            Contents::Array(elements) | Contents::Collection(elements) => values.extend(elements),
            Contents::Map(entries) => values.extend(entries.iter().flat_map(|&(key, value)| [key, value])),
            _ => {}
        }
        values
    }
}

impl Heap {
    pub fn add(&mut self, object: Object) -> ObjectId {
        self.objects.push(object);
        ObjectId(self.objects.len() as u32 - 1)
    }

    pub fn get(&self, id: ObjectId) -> Option<&Object> {
        self.objects.get(id.0 as usize)
    }

    pub fn static_field(&self, field: FieldRef) -> Option<Value> {
        self.statics.iter().find(|(own, _)| *own == field).map(|(_, value)| *value)
    }

    /// A name for each object, by id: its class's simple name and its number among the objects of that name.
    pub fn labels(&self) -> Vec<String> {
        let mut counts = BTreeMap::<String, usize>::new();
        let label = |object: &Object| {
            let class = object.class.simple_name();
            let count = counts.entry(class.clone()).or_default();
            *count += 1;
            format!("{class}#{count}")
        };
        self.objects.iter().map(label).collect()
    }
}
