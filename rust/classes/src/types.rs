//! Erased Java types and their descriptors.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Name, name};

/// Displays as in Java source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    /// A class, an interface or an array.
    Ref(Name),
}

/// Descriptor letter, keyword and box of each primitive type.
const PRIMITIVES: [(Type, u8, &str, &str); 8] = [
    (Type::Boolean, b'Z', "boolean", "java/lang/Boolean"),
    (Type::Byte, b'B', "byte", "java/lang/Byte"),
    (Type::Char, b'C', "char", "java/lang/Character"),
    (Type::Short, b'S', "short", "java/lang/Short"),
    (Type::Int, b'I', "int", "java/lang/Integer"),
    (Type::Long, b'J', "long", "java/lang/Long"),
    (Type::Float, b'F', "float", "java/lang/Float"),
    (Type::Double, b'D', "double", "java/lang/Double"),
];

const MAX_DIMENSIONS: usize = 255;

impl Type {
    pub fn object() -> Self {
        Self::Ref(Name::object())
    }

    pub fn string() -> Self {
        Self::Ref(Name::string())
    }

    pub fn class_object() -> Self {
        Self::Ref(name!("java/lang/Class"))
    }

    /// Reads a field descriptor such as `I` or `Ljava/lang/String;`.
    pub fn parse(descriptor: &str) -> Option<Self> {
        Self::parse_prefix(descriptor).filter(|(_, rest)| rest.is_empty()).map(|(ty, _)| ty)
    }

    fn parse_prefix(text: &str) -> Option<(Self, &str)> {
        let dimensions = text.bytes().take_while(|&byte| byte == b'[').count();
        let letter = *text.as_bytes().get(dimensions).filter(|_| dimensions <= MAX_DIMENSIONS)?;
        let (element, end) = if letter == b'L' {
            let semicolon = text.find(';').filter(|&at| at > dimensions + 1 && !text[dimensions..at].contains('['))?;
            (Self::Ref(Name::new(&text[dimensions + 1..semicolon])), semicolon + 1)
        } else {
            (PRIMITIVES.iter().find(|row| row.1 == letter)?.0, dimensions + 1)
        };
        Some((if dimensions == 0 { element } else { Self::Ref(Name::new(&text[..end])) }, &text[end..]))
    }

    /// The primitive type with this keyword.
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        PRIMITIVES.iter().find(|row| row.2 == keyword).map(|row| row.0)
    }

    /// The primitive type that `class` boxes.
    pub fn unboxed(class: Name) -> Option<Self> {
        PRIMITIVES.iter().find(|row| class == row.3).map(|row| row.0)
    }

    /// The class that boxes this primitive type.
    pub fn boxed(self) -> Option<Name> {
        PRIMITIVES.iter().find(|row| row.0 == self).map(|row| Name::new(row.3))
    }

    pub fn descriptor(self) -> String {
        match self {
            Self::Ref(class) if class.is_array() => class.to_string(),
            Self::Ref(class) => format!("L{class};"),
            _ => PRIMITIVES.iter().filter(|row| row.0 == self).map(|row| char::from(row.1)).collect(),
        }
    }

    pub fn class(self) -> Option<Name> {
        match self {
            Self::Ref(class) => Some(class),
            _ => None,
        }
    }

    pub fn is_ref(self) -> bool {
        matches!(self, Self::Ref(_))
    }

    /// Whether the JVM computes with it as an `int`.
    pub fn is_int_like(self) -> bool {
        matches!(self, Self::Boolean | Self::Byte | Self::Char | Self::Short | Self::Int)
    }

    /// Whether it takes two local-variable slots.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Long | Self::Double)
    }

    /// The type that the JVM computes with: `Int` for the narrow types, `Object` for every reference.
    pub fn computational(self) -> Self {
        match self {
            Self::Ref(_) => Self::object(),
            _ if self.is_int_like() => Self::Int,
            _ => self,
        }
    }

    /// The element type, if this is an array type.
    pub fn element(self) -> Option<Self> {
        Self::parse(self.class()?.as_str().strip_prefix('[')?)
    }

    /// The class of arrays of this type.
    pub fn array_class(self) -> Name {
        Name::new(&format!("[{}", self.descriptor()))
    }

    /// The same in every run.
    pub fn stable_hash(self) -> u64 {
        match self {
            Self::Ref(class) => class.stable_hash(),
            _ => PRIMITIVES.iter().find(|row| row.0 == self).map_or(0, |row| row.1.into()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ref(class) => f.write_str(&class.java_name()),
            _ => f.write_str(PRIMITIVES.iter().find(|row| row.0 == *self).map_or("", |row| row.2)),
        }
    }
}

/// A method descriptor, read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// Without the receiver.
    pub params: Vec<Type>,
    /// `None` for `void`.
    pub result: Option<Type>,
}

impl Signature {
    pub fn parse(descriptor: &str) -> Option<Self> {
        let mut rest = descriptor.strip_prefix('(')?;
        let mut params = Vec::new();
        while !rest.starts_with(')') {
            let (param, after) = Type::parse_prefix(rest)?;
            params.push(param);
            rest = after;
        }
        let result = if rest == ")V" { None } else { Some(Type::parse(&rest[1..])?) };
        Some(Self { params, result })
    }

    pub fn descriptor(&self) -> Name {
        let params: String = self.params.iter().map(|param| param.descriptor()).collect();
        Name::new(&format!("({params}){}", self.result.map_or_else(|| "V".to_owned(), Type::descriptor)))
    }
}
