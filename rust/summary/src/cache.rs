//! Keeping summaries between runs.

use std::hash::{Hash, Hasher};

use dashmap::DashMap;
use heapspec_classes::{Name, Program, Type};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::Summary;
use crate::run::Setting;

/// Raise it when the stored form or the analysis changes.
const FORMAT: u32 = 4;

/// Stores the summaries of one recursive component under a hash of all that they were computed from: the bodies, the
/// targets of their calls, and the callees' summaries. So after an edit, callers are analysed again only as far as
/// summaries change. Bytes that are damaged or stale are ignored.
pub trait Cache: Sync {
    fn get(&self, key: u128) -> Option<Vec<u8>>;
    fn put(&self, key: u128, bytes: &[u8]);
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub summaries: Vec<Summary>,
    /// The classes that were read on the way, which the key could not foresee, with their hashes.
    consulted: Vec<(Name, u128)>,
}

fn class_hash(program: &Program, class: Name) -> u128 {
    let mut key = Key::default();
    for supertype in program.supertypes(class) {
        key.add(&program.try_class(*supertype).map(|class| class.content_hash));
    }
    key.value()
}

impl Entry {
    pub fn new(program: &Program, summaries: Vec<Summary>, mut consulted: Vec<Name>) -> Self {
        consulted.sort_unstable();
        consulted.dedup();
        Self { summaries, consulted: consulted.into_iter().map(|class| (class, class_hash(program, class))).collect() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = postcard::to_allocvec(self).unwrap_or_default();
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        bytes
    }

    pub fn from_bytes(program: &Program, bytes: &[u8]) -> Option<Self> {
        let (bytes, _) = bytes.split_last_chunk().filter(|(bytes, sum)| xxh3_128(bytes).to_le_bytes() == **sum)?;
        let entry: Self = postcard::from_bytes(bytes).ok()?;
        entry.consulted.iter().all(|&(class, hash)| class_hash(program, class) == hash).then_some(entry)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Key(Xxh3);

impl Key {
    /// Of what every summary depends on: the limits, the JDK, the models and the boundary.
    pub fn of_setting(setting: &Setting<'_>) -> u128 {
        let (program, mut key) = (setting.boundary.program, Self::default());
        let limits = setting.limits;
        key.add(&(FORMAT, env!("CARGO_PKG_VERSION"), program.jdk_identity()));
        heapspec_jdk::texts().for_each(|text| key.add(text));
        key.add(&(limits.size, limits.allocations, limits.unions, limits.contexts));
        setting.boundary.settings().iter().flatten().for_each(|name| key.add(name.as_str()));
        key.value()
    }

    pub fn add(&mut self, value: &(impl Hash + ?Sized)) {
        value.hash(&mut self.0);
        self.0.write_u8(0xFF);
    }

    pub fn value(&self) -> u128 {
        self.0.digest128()
    }
}

/// The hashes of classes' shapes: what the analysis may ask about a class without reading its code.
#[derive(Default)]
pub(crate) struct Shapes(DashMap<Name, u128, FxBuildHasher>);

impl Shapes {
    pub fn of(&self, program: &Program, class: Name) -> u128 {
        if let Some(shape) = self.0.get(&class) {
            return *shape;
        }
        let mut key = Key::default();
        let innermost = std::iter::successors(Some(Type::Ref(class)), |ty| ty.element()).last().and_then(Type::class);
        for &name in innermost.map_or(&[][..], |class| program.supertypes(class)) {
            let supertype = program.try_class(name);
            key.add(&(name.as_str(), program.is_input(name), supertype.map(|class| class.access.0)));
            for field in supertype.iter().filter(|class| !class.is_jdk).flat_map(|class| &class.fields) {
                key.add(&(field.id.stable_hash(), field.access.is_final()));
            }
        }
        *self.0.entry(class).or_insert(key.value())
    }

    /// It covers the classes that the summary names, since callers ask about their supertypes and fields.
    pub fn summary_hash(&self, program: &Program, summary: &Summary) -> u128 {
        let mut key = Key::default();
        key.add(&postcard::to_allocvec(summary).unwrap_or_default());
        let thrown = summary.ways.iter().filter_map(|way| way.ending.exception());
        summary.terms.classes().chain(thrown).for_each(|class| key.add(&self.of(program, class)));
        key.value()
    }
}
