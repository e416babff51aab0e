//! References to fields and methods.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Name, Signature, Type};

/// Displays as `demo.IntList.head`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldRef {
    pub owner: Name,
    pub name: Name,
    pub ty: Type,
}

/// Displays as `demo.IntList#insert(int)`, and a constructor as `demo.IntList#new()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MethodRef {
    pub owner: Name,
    pub name: Name,
    pub descriptor: Name,
}

fn mix(hashes: [u64; 3]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(hashes.map(u64::to_le_bytes).as_flattened())
}

impl FieldRef {
    pub fn new(owner: &str, name: &str, ty: Type) -> Self {
        Self { owner: owner.into(), name: name.into(), ty }
    }

    pub fn stable_hash(self) -> u64 {
        mix([self.owner.stable_hash(), self.name.stable_hash(), self.ty.stable_hash()])
    }
}

impl MethodRef {
    pub fn new(owner: &str, name: &str, descriptor: &str) -> Self {
        Self { owner: owner.into(), name: name.into(), descriptor: descriptor.into() }
    }

    /// Parses the descriptor on each call. Descriptors are validated when a class file is read.
    pub fn signature(self) -> Signature {
        Signature::parse(&self.descriptor).unwrap_or_default()
    }

    /// Whether one could override the other, if need be through a bridge.
    pub fn may_be_bridged_to(self, other: Self) -> bool {
        let shape =
            |method: Self| Vec::from_iter(method.signature().params.into_iter().map(|ty| (!ty.is_ref()).then_some(ty)));
        self.name == other.name
            && (self.descriptor == other.descriptor || !self.is_constructor() && shape(self) == shape(other))
    }

    pub fn is_constructor(self) -> bool {
        self.name == "<init>"
    }

    pub fn is_class_initialiser(self) -> bool {
        self.name == "<clinit>"
    }

    /// The name as users write it: `new` for a constructor.
    pub fn java_name(self) -> &'static str {
        if self.is_constructor() { "new" } else { self.name.as_str() }
    }

    pub fn stable_hash(self) -> u64 {
        mix([self.owner.stable_hash(), self.name.stable_hash(), self.descriptor.stable_hash()])
    }
}

impl fmt::Display for FieldRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.owner.java_name(), self.name)
    }
}

impl fmt::Display for MethodRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let params: Vec<String> = self.signature().params.iter().map(Type::to_string).collect();
        write!(f, "{}#{}({})", self.owner.java_name(), self.java_name(), params.join(","))
    }
}
