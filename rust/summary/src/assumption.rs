//! What a spec rests on.

use std::fmt;

use heapspec_classes::{FieldRef, MethodRef, Name};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Assumption {
    /// The method, with all its overrides, does only what its documentation says.
    Contract(MethodRef),
    /// The bundled model of this class is true.
    Model(Name),
    /// The final field is `null` or holds an object of exactly this class, as its class's own code leaves it.
    Holds(FieldRef, Name),
}

impl Assumption {
    pub fn contract(self) -> Option<MethodRef> {
        if let Self::Contract(method) = self { Some(method) } else { None }
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Contract(method) => write!(f, "{method} does only what its documentation says"),
            Self::Model(class) => write!(f, "the bundled model of {}", class.java_name()),
            Self::Holds(field, class) => write!(f, "{field} holds the {} that it was given", class.java_name()),
        }
    }
}
