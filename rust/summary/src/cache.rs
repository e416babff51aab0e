//! Keeping summaries between runs.

use std::hash::{Hash, Hasher};

use heapspec_classes::{Program, Traced};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::Summary;
use crate::run::Setting;

/// Raise it when the stored form or the analysis changes.
const FORMAT: u32 = 5;

/// Stores the summaries of one recursive component. The key covers what the call graph gives: the bodies, the targets
/// of their calls, and the callees' summaries. So after an edit, callers are analysed again only as far as summaries
/// change. All else that the analysis read of the program is in the entry's trace. Bytes that are damaged or stale are
/// ignored.
pub trait Cache: Sync {
    /// All that was put under the key.
    fn all(&self, key: u128) -> Box<dyn Iterator<Item = Vec<u8>> + '_>;
    fn put(&self, key: u128, bytes: &[u8]);
}

pub(crate) fn encode(entry: &Traced<Vec<Summary>>) -> Vec<u8> {
    let mut bytes = postcard::to_allocvec(entry).unwrap_or_default();
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    bytes
}

/// The summaries in an entry that is whole and true of this program.
pub(crate) fn decode(program: &Program, bytes: &[u8]) -> Option<Vec<Summary>> {
    let (bytes, _) = bytes.split_last_chunk().filter(|(bytes, sum)| xxh3_128(bytes).to_le_bytes() == **sum)?;
    postcard::from_bytes::<Traced<_>>(bytes).ok()?.reuse(program)
}

#[derive(Clone, Default)]
pub(crate) struct Key(Xxh3);

impl Key {
    /// Of what every summary depends on: the limits, the JDK, the models and the boundary.
    pub fn of_setting(setting: &Setting<'_>) -> u128 {
        let (program, mut key) = (setting.boundary.program, Self::default());
        let limits = setting.limits;
        key.add(&(FORMAT, env!("CARGO_PKG_VERSION"), program.platform_hash()));
        heapspec_jdk::texts().for_each(|text| key.add(text));
        key.add(&(limits.size, limits.allocations, limits.unions, limits.contexts));
        setting.boundary.settings().iter().flatten().for_each(|name| key.add(name.as_str()));
        key.value()
    }

    pub fn of_summary(setting: u128, summary: &Summary) -> u128 {
        let mut key = Self::default();
        key.add(&(setting, postcard::to_allocvec(summary).unwrap_or_default()));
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
