//! What is worked out once about the program and shared by the checks of all its methods. Each answer depends on its
//! question alone, so it does not matter which thread asks first.

mod code;
mod fields;
mod footprint;
mod image;

use std::hash::Hash;
use std::sync::Arc;

pub use code::Code;
use dashmap::DashMap;
pub use footprint::Footprint;
use heapspec_classes::{Class, FieldRef, MethodRef, Name, Program, Trace};
pub use image::{Frozen, FrozenObject, Image, TOP_TIER};
use rustc_hash::FxBuildHasher;

pub struct Memo<K, V>(DashMap<K, (V, Trace), FxBuildHasher>);

impl<K: Hash + Eq, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(DashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// No lock is held while `compute` runs, so it may ask for more, and two threads may both run it.
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.get(&key) {
            known.1.repeat();
            return known.0.clone();
        }
        let (value, trace) = Trace::record(compute);
        trace.repeat();
        self.0.insert(key, (value.clone(), trace));
        value
    }
}

pub struct Facts<'p> {
    pub program: &'p Program,
    codes: Memo<MethodRef, Option<Arc<Code<'p>>>>,
    /// The interpreter fills these in.
    pub images: Memo<(Name, u8), Option<Arc<Image>>>,
    footprints: Memo<footprint::Question, Option<Arc<Footprint>>>,
    stores: Memo<FieldRef, Arc<fields::Stores>>,
    implementations: Memo<Name, Option<Name>>,
}

impl<'p> Facts<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (codes, images, footprints, stores, implementations) = Default::default();
        Self { program, codes, images, footprints, stores, implementations }
    }

    /// `None` for a method that is missing, abstract, native or damaged.
    pub fn code(&self, method: MethodRef) -> Option<Arc<Code<'p>>> {
        self.codes.get(method, || Code::of(self.program, method).map(Arc::new))
    }

    /// The classes that can use the private members of `class`: its top-level class and all that lie in that.
    pub fn nest(&self, class: Name) -> Vec<&'p Class> {
        let enclosing = |inner: &&Class| self.program.try_class(inner.enclosing?);
        let Some(top) = std::iter::successors(self.program.try_class(class), enclosing).take(16).last() else {
            return Vec::new();
        };
        let is_inner = |name: &Name| name.strip_prefix(top.name.as_str()).is_some_and(|rest| rest.starts_with('$'));
        let (mut nest, mut next) = (vec![top], 0);
        while let Some(&member) = nest.get(next) {
            next += 1;
            member.note_code_read();
            for name in member.pool.classes().filter(is_inner) {
                if !nest.iter().any(|known| known.name == name) {
                    nest.extend(self.program.try_class(name));
                }
            }
        }
        nest
    }
}
