//! The models as a whole, for a reader that does not execute them call by call.

use heapspec_classes::Name;

use super::{Library, ModelClass};
use crate::Effect;

impl Library {
    /// In no particular order.
    pub fn classes(&self) -> impl Iterator<Item = &ModelClass> {
        self.classes.values().map(|class| &**class)
    }
}

impl ModelClass {
    /// Each model with its method's name and its descriptor up to the result, in no particular order.
    pub fn effects(&self) -> impl Iterator<Item = (Name, &'static str, &Effect)> {
        self.methods.iter().map(|(&(name, parameters), effect)| (name, parameters, &**effect))
    }
}

impl Effect {
    /// Whether its relational steps say all that it does, and leave out nothing that an assumption excuses. The pattern
    /// is complete, so that a new kind of step cannot be passed over.
    pub fn is_relational(&self) -> bool {
        let Self {
            name: _,
            assumptions,
            primitives,
            message: _,
            supported: _,
            throws: _,
            asks: _,
            fresh: _,
            choices: _,
            assignments: _,
            fixed: _,
            hidden: _,
            then,
            result: _,
        } = self;
        let goes_on = then.as_ref().is_some_and(|call| call.finally.is_some() || call.returned.is_some());
        primitives.is_empty() && assumptions.is_empty() && !goes_on
    }
}
