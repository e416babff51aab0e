//! One execution that shows a violation.

use heapspec_classes::{MethodRef, Name};
use serde::{Deserialize, Serialize};

use crate::{Heap, Location, ObjectId, Value};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The method to call.
    pub method: MethodRef,
    pub before: Heap,
    /// `None` for a static method and for a constructor.
    pub receiver: Option<Value>,
    /// Each parameter's name and value.
    pub arguments: Vec<(String, Value)>,
    /// The source lines taken, in order.
    pub trace: Vec<Step>,
    pub after: Heap,
    pub exit: Exit,
    /// In order. A replay gives these answers in place of the methods' code.
    pub assumed_calls: Vec<AssumedCall>,
    /// Why a JVM may not repeat it: it passes through an `assumed` method that a replay cannot stand in for, or needs
    /// one hash order. A counterexample with such a reason stays `violated` without a replay.
    pub unreplayable: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AssumedCall {
    pub method: MethodRef,
    /// Those that the method's clauses read.
    pub arguments: Vec<Option<Given>>,
    /// The result, which is `null` for `void`, or the class of the exception.
    pub outcome: Result<Given, Name>,
}

/// What passes to or from an `assumed` method.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Given {
    /// A primitive or `null`.
    Plain(Value),
    Text(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub method: MethodRef,
    pub location: Location,
    /// How many calls deep; 0 in the checked method.
    pub depth: u32,
    /// Such as "throws NullPointerException" or "Input#anyInt returns -1".
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    /// With the result; for a constructor, the new object.
    Returned(Option<Value>),
    Threw {
        class: Name,
        object: Option<ObjectId>,
        /// The method and line that raised it.
        at: Option<(MethodRef, u32)>,
    },
}
