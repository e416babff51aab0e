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
    pub steering: Steering,
    /// Why a JVM cannot be made to repeat it. A counterexample with such a reason stays `violated` without a replay.
    pub unreplayable: Option<String>,
}

/// What the program's code leaves open, and a replay puts in. Each list is in the order of the execution. Objects
/// have the ids that they have in the counterexample's heaps, and further ones for those that neither heap holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Steering {
    pub calls: Vec<AssumedCall>,
    /// Random numbers.
    pub draws: Vec<Value>,
    pub orders: Vec<HashOrder>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AssumedCall {
    pub method: MethodRef,
    /// After the receiver, which is `null` for a static method.
    pub arguments: Vec<Value>,
    pub reply: Reply,
    /// Both are empty if the call has nothing to do with the heap. An object that `after` lacks has not changed.
    pub before: Heap,
    pub after: Heap,
    pub made: Vec<ObjectId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reply<V = Value> {
    /// `null` for `void`.
    Returns(V),
    Throws(V),
    /// The call breaks the method's `requires`.
    Refuses,
}

/// The order in which a collection gives its keys, until one is added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HashOrder {
    pub collection: Value,
    /// Each with a number that is greater the later it was made, among those of its class.
    pub keys: Vec<(Value, u32)>,
    /// When the first is taken.
    pub heap: Heap,
}

impl Steering {
    /// In words, the kinds of thing that it holds.
    pub fn kinds(&self) -> Vec<&'static str> {
        let counts = [self.calls.len(), self.draws.len(), self.orders.len()];
        let kinds = ["assumed calls", "random numbers", "hash orders"].into_iter().zip(counts);
        kinds.filter(|it| it.1 > 0).map(|it| it.0).collect()
    }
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
