//! A bounded store of results, by content, that processes can share.
//!
//! A cache is a folder of immutable packs. A run reads those that are there when it starts, and adds one by renaming
//! it into place, so no reader sees half of one. Whatever fails its checksum or has another version is a miss, and no
//! fault of the folder fails a run.

mod folder;
mod pack;
pub mod unfinished;

use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::Xxh3Default;

use pack::Pack;

/// The size above which the packs used least recently are removed.
pub const DEFAULT_CAPACITY: u64 = 512 << 20;

/// The hash of all that a result depends on.
pub type Key = u128;

pub fn key_of(parts: &impl Hash) -> Key {
    let mut hasher = Xxh3Default::new();
    parts.hash(&mut hasher);
    hasher.digest128()
}

/// A key for what can be serialised but not hashed.
pub fn key_of_serialised(value: &impl Serialize) -> Option<Key> {
    postcard::to_stdvec(value).ok().map(|bytes| key_of(&bytes))
}

pub struct Cache {
    folder: PathBuf,
    version: u128,
    capacity: u64,
    /// Newest first.
    packs: Vec<Pack>,
    added: Mutex<Vec<(Key, Vec<u8>)>>,
}

impl Cache {
    /// Sees only what was stored under the same `version`.
    pub fn open(folder: &Path, version: u128, capacity: u64) -> Self {
        let packs = folder::packs(folder).into_iter().filter_map(|file| Pack::open(file.path, version)).collect();
        Self { folder: folder.to_owned(), version, capacity, packs, added: Mutex::default() }
    }

    /// What earlier runs stored under `key`, newest first.
    pub fn all_bytes(&self, key: Key) -> impl Iterator<Item = Vec<u8>> {
        self.packs.iter().filter_map(move |pack| pack.get(key))
    }

    /// [`Self::all_bytes`], decoded.
    pub fn all<T: DeserializeOwned>(&self, key: Key) -> impl Iterator<Item = T> {
        self.all_bytes(key).filter_map(|bytes| postcard::from_bytes(&bytes).ok())
    }

    /// Kept for later runs by [`Self::save`].
    pub fn put_bytes(&self, key: Key, bytes: Vec<u8>) {
        self.added.lock().unwrap_or_else(PoisonError::into_inner).push((key, bytes));
    }

    pub fn put(&self, key: Key, value: &impl Serialize) {
        match postcard::to_stdvec(value) {
            Ok(bytes) => self.put_bytes(key, bytes),
            Err(error) => log::warn!("a result cannot be cached: {error}"),
        }
    }

    /// Stores what was put, and keeps the folder within its capacity.
    pub fn save(self) -> io::Result<()> {
        let mut entries = self.added.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.packs.iter().for_each(Pack::record_use);
        if entries.is_empty() {
            return Ok(());
        }
        let merged = folder::to_merge(&self.packs);
        entries.extend(merged.iter().flat_map(|pack| pack.entries()));
        folder::add(&self.folder, &pack::encode(entries, self.version))?;
        let merged: Vec<PathBuf> = merged.iter().map(|pack| pack.path.clone()).collect();
        drop(self.packs);
        folder::trim(&self.folder, &merged, self.capacity);
        Ok(())
    }
}
