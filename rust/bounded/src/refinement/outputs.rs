//! What a call hands back to its caller: how it ends, its result, and each place that it may have changed.

use heapspec_circuit::Lit;
use heapspec_classes::FieldRef;

use crate::executor::{Call, Executor, Flow};
use crate::symbolic::{Key, ObjectId, Term, Value};

#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// That the call ends in this way at all.
    Ending,
    /// Or the exception.
    Result,
    Field(ObjectId, FieldRef),
    Cell(ObjectId, Term),
    /// Another part of the object, of which summaries say nothing.
    Other(ObjectId),
}

pub struct Output {
    pub threw: bool,
    pub place: Place,
    /// Has no cases where the place holds no single value.
    pub value: Value,
    /// The gates that carry it and that the call built.
    pub lits: Vec<Lit>,
}

impl Place {
    pub fn owner(self) -> Option<ObjectId> {
        match self {
            Place::Ending | Place::Result => None,
            Place::Field(object, _) | Place::Cell(object, _) | Place::Other(object) => Some(object),
        }
    }
}

impl Call {
    pub fn exit(&self, threw: bool) -> Option<&Flow> {
        if threw { self.exits.threw.as_ref() } else { self.exits.returned.as_ref() }
    }

    pub fn outputs(&self, executor: &Executor) -> Vec<Output> {
        let mut outputs = Vec::new();
        for threw in [false, true] {
            let Some(Flow { state, value }) = self.exit(threw) else { continue };
            let mut add = |place, value: &Value, more: Vec<Lit>| {
                let mut lits = [executor.cx.lits_of(value), more].concat();
                lits.retain(|lit| self.built.contains(&lit.gate()));
                outputs.extend((!lits.is_empty()).then(|| Output { threw, place, value: value.clone(), lits }));
            };
            add(Place::Ending, &Value::default(), state.path.conditions_after(self.start.path.length()).collect());
            add(Place::Result, value, Vec::new());
            for object in self.start.heap.differences(&state.heap) {
                let contents = executor.contents(&state.heap, object);
                for (key, value) in &contents.values {
                    let place =
                        if let Key::Field(field) = *key { Place::Field(object, field) } else { Place::Other(object) };
                    add(place, value, Vec::new());
                }
                contents.cells.iter().for_each(|(&index, value)| add(Place::Cell(object, index), value, Vec::new()));
                let tuples = contents.models.iter().flat_map(|it| it.1.guards());
                add(Place::Other(object), &Value::default(), tuples.collect());
            }
        }
        outputs
    }
}
