//! What a class's initialiser leaves in its final static fields, and in all behind them that cannot change.
//!
//! Initialisers refer to each other in cycles, so a plain recursion would give answers that depend on who asked first.
//! Instead, an initialiser run at one tier sees only the images that are closed at the tier below: those that met no
//! unknown class. A closed image is the same at every higher tier, so its objects have one identity everywhere.

use heapspec_classes::{FieldRef, Name};
use heapspec_ir::Const;

use crate::heap::Interned;

pub const TOP_TIER: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub enum Frozen {
    Constant(Const),
    Interned(Interned),
}

pub struct FrozenObject {
    pub class: Name,
    pub fields: Vec<((Name, Name), Frozen)>,
    pub length: Option<i32>,
    /// Empty unless the array is a table that is never written again.
    pub elements: Vec<Frozen>,
}

/// A field that is not listed is unknown.
#[derive(Default)]
pub struct Image {
    pub statics: Vec<(FieldRef, Frozen)>,
    pub objects: Vec<FrozenObject>,
}
