//! The result: a class's states and transitions.

use heapspec_classes::{MethodRef, Name};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Machine {
    pub class: Name,
    pub is_jdk: bool,
    /// In the order in which clients reach them. A transition names one by its position.
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    /// Larger heaps stopped showing anything new before the budget was spent.
    pub is_complete: bool,
    /// The guards that would have made too many states. The throws that they guard are no transitions.
    pub left_out: Vec<String>,
    /// The guards that were passed but never seen to throw, such as a limit that no client counted up to.
    pub untripped: Vec<String>,
    pub other_throws: Vec<OtherThrow>,
}

/// A throw that was seen in a state, but that the state does not decide: an argument does, or another field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct OtherThrow {
    pub state: usize,
    pub exception: Name,
    pub method: MethodRef,
}

impl OtherThrow {
    pub fn call(&self) -> String {
        format!("{}({})", self.method.name, parameters(self.method))
    }
}

fn parameters(method: MethodRef) -> String {
    let simple = |ty: &heapspec_classes::Type| ty.class().map_or_else(|| ty.to_string(), |class| class.simple_name());
    method.signature().params.iter().map(simple).collect::<Vec<_>>().join(", ")
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct State {
    /// What holds in it, as Java expressions over the object's fields.
    pub predicates: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transition {
    /// `None` when the call makes the object.
    pub from: Option<usize>,
    pub method: MethodRef,
    /// The receiver, when that is not the object itself: one of its fields, or `other`.
    pub on: Option<String>,
    /// What tells this outcome from the call's others: aliasing, and the arguments' states.
    pub when: Vec<String>,
    pub effect: Effect,
    /// No unknown value decided the call that showed it.
    pub is_certain: bool,
    /// A client that takes the transition, unless it is a guess, or calls native code.
    pub witness: Option<Witness>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Effect {
    Enters(usize),
    Throws(Name),
}

/// Java source for a transition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// The statements that lead to its starting state.
    pub setup: Vec<String>,
    /// The call, as an expression.
    pub call: String,
    /// The declaration that takes the call's result, if the client keeps it.
    pub declares: Option<String>,
    /// The call's result as a literal, if it is a known primitive.
    pub returns: Option<String>,
    /// The variable that holds the object, and its declared type.
    pub variable: String,
    pub variable_type: Name,
    /// The nearest class that the client can name of the exception that the call throws.
    pub exception: Option<Name>,
}

impl State {
    pub fn name(&self) -> String {
        if self.predicates.is_empty() { "true".to_owned() } else { self.predicates.join(" && ") }
    }
}

impl Transition {
    /// `close()`, `tape.close()` or `new Tape()`.
    pub fn call(&self) -> String {
        let params = parameters(self.method);
        match (&self.on, self.from) {
            _ if self.method.is_constructor() => format!("new {}({params})", self.method.owner.simple_name()),
            (Some(receiver), _) => format!("{receiver}.{}({params})", self.method.name),
            (None, None) => format!("{}.{}({params})", self.method.owner.simple_name(), self.method.name),
            (None, Some(_)) => format!("{}({params})", self.method.name),
        }
    }

    /// The call with its conditions.
    pub fn label(&self) -> String {
        if self.when.is_empty() { self.call() } else { format!("{} when {}", self.call(), self.when.join(" && ")) }
    }

    pub fn is_own_call(&self) -> bool {
        self.from.is_some() && self.on.is_none() && !self.method.is_constructor()
    }
}
