//! What one call tested and wrote. Predicates are discovered from this.

use crate::heap::{Id, Val};
use crate::predicate::{Constant, Reading};
use heapspec_classes::FieldRef;
use heapspec_ir::Comparison;

/// A field of an object that existed before the call, and what is read of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub object: Id,
    pub field: FieldRef,
    pub reading: Reading,
}

/// Where a value comes from. The numbers are positions in the [`Trace`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Elsewhere,
    /// A constant in the code, or a static field.
    Literal,
    /// What a place held, plus a number.
    Place(u32, i32),
    /// Something that the constant in a place determines, such as its ordinal.
    Constant(u32),
    /// A truth value that these tests decided.
    Tests(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub val: Val,
    pub source: Source,
}

impl From<Val> for Slot {
    fn from(val: Val) -> Slot {
        Slot { val, source: Source::Elsewhere }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Place(Place),
    Constant(Constant),
}

/// A comparison of nothing but state and constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Test {
    pub left: Place,
    pub comparison: Comparison,
    pub right: Side,
}

#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub object: Id,
    pub field: FieldRef,
    /// The place whose value was copied, if one was.
    pub from: Option<Place>,
    /// The tests on the way to it.
    pub after: Vec<Test>,
}

/// Why a call's outcome may differ from a real one, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    #[default]
    None,
    /// It depended on an unknown value.
    Abstracted,
    /// It reached native code, or ran too long: a test should not make this call.
    Unsafe,
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub doubt: Doubt,
    /// Whether an object that existed before the call was written.
    pub wrote: bool,
    /// Whether what was written to one is unknown.
    pub havocked: bool,
    /// The tests that chose between throwing and going on.
    pub guards: Vec<Test>,
    /// The tests on the way to a guard.
    pub approaches: Vec<Test>,
    /// The tests that chose the last throw.
    pub cause: Vec<Test>,
    /// The first store into each field of an object that existed before.
    pub stores: Vec<Store>,
    pub places: Vec<(Place, Val)>,
    pub decisions: Vec<Vec<Test>>,
}

impl Trace {
    pub fn read(&mut self, place: Place, val: Val) -> Slot {
        self.places.push((place, val));
        Slot { val, source: Source::Place(self.places.len() as u32 - 1, 0) }
    }

    pub fn decided(&mut self, val: Val, tests: Vec<Test>) -> Slot {
        self.decisions.push(tests);
        Slot { val, source: Source::Tests(self.decisions.len() as u32 - 1) }
    }

    /// The place whose whole value `slot` is.
    pub fn field_of(&self, slot: Slot) -> Option<Place> {
        let Source::Place(index, 0) = slot.source else { return None };
        Some(self.places[index as usize].0).filter(|place| place.reading == Reading::Value)
    }
}

/// Tests are few, and their order is the order of discovery.
pub(crate) fn add_new(all: &mut Vec<Test>, tests: &[Test]) {
    const MOST: usize = 24;
    for test in tests {
        if all.len() < MOST && !all.contains(test) {
            all.push(*test);
        }
    }
}
