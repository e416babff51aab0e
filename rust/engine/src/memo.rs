//! Results kept from run to run, each for as long as what it read stays the same.

use std::hash::Hash;
use std::path::{Path, PathBuf};

use heapspec_cache::{Cache, DEFAULT_CAPACITY, key_of};
use heapspec_classes::{Program, Trace, Traced};
use serde::Serialize;
use serde::de::DeserializeOwned;

const SOURCE_HASH: u128 = include!(concat!(env!("OUT_DIR"), "/source_hash.rs"));

pub(crate) struct Memo(Option<(Cache, PathBuf)>);

impl Memo {
    pub fn open(folder: Option<&Path>, program: &Program) -> Self {
        let open = |folder: &Path| {
            let version = key_of(&(SOURCE_HASH, program.platform_hash()));
            (Cache::open(folder, version, DEFAULT_CAPACITY), folder.to_owned())
        };
        Self(folder.map(open))
    }

    pub fn cache(&self) -> Option<&Cache> {
        self.0.as_ref().map(|(cache, _)| cache)
    }

    /// `compute` must read nothing but the program, on this thread, and what `question` covers. A `None` from it is
    /// not kept.
    pub fn traced<T: Serialize + DeserializeOwned>(
        &self,
        program: &Program,
        question: &impl Hash,
        compute: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let Some(cache) = self.cache() else { return compute() };
        let key = key_of(question);
        if let Some(result) = cache.all::<Traced<T>>(key).find_map(|entry| entry.reuse(program)) {
            return Some(result);
        }
        let (result, trace) = Trace::record(compute);
        let entry = Traced::new(program, (result?, trace));
        cache.put(key, &entry);
        Some(entry.result)
    }

    /// A cache that cannot be written costs only time.
    pub fn save(self) {
        if let Some((cache, folder)) = self.0
            && let Err(error) = cache.save()
        {
            log::warn!("{}: the cache cannot be written: {error}", folder.display());
        }
    }
}
