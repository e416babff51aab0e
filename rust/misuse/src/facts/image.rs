//! What a class's initialiser leaves in its final static fields, and in all behind them that cannot change.
//!
//! Initialisers refer to each other in cycles, so a plain recursion would give answers that depend on who asked first.
//! Instead, an initialiser run at one tier sees only the images that are closed at the tier below: those that met no
//! unknown class. A closed image is the same at every higher tier, so its objects have one identity everywhere.

use std::sync::Arc;

use heapspec_classes::{FieldRef, Name};
use heapspec_ir::Const;

use super::Facts;
use crate::heap::Interned;
use crate::machine::Machine;

pub const TOP_TIER: u8 = 3;

/// The JVM itself overwrites what their initialisers store.
const SET_BY_THE_VM: [&str; 2] = ["java/lang/System", "jdk/internal/misc/UnsafeConstants"];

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

impl Facts<'_> {
    /// Below the top tier, `None` unless the image is closed.
    pub fn image(&self, class: Name, tier: u8) -> Option<Arc<Image>> {
        self.images.get((class, tier), || {
            if let Some(closed) = tier.checked_sub(1).and_then(|lower| self.image(class, lower)) {
                return Some(closed);
            }
            let declared = self.program.class(class).filter(|_| !SET_BY_THE_VM.contains(&class.as_str()));
            let code = declared.and_then(|class| self.code(class.initialiser()?.id));
            code.map_or(Some(Image::default()), |code| Machine::initialise(self, code, tier)).map(Arc::new)
        })
    }
}
