//! One file of entries.
//!
//! It holds [`MAGIC`], the version and the number of entries; then a row per entry in the order of their keys (key,
//! offset, length, checksum); then the entries. Numbers are big-endian.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::Key;

/// Ends in the version of this layout.
const MAGIC: &[u8; 16] = b"heapspec pack 1\n";
const HEADER_BYTES: usize = 40;
const ROW_BYTES: usize = 40;

pub(crate) struct Pack {
    pub path: PathBuf,
    pub size: u64,
    file: Mutex<File>,
    rows: Vec<[u8; ROW_BYTES]>,
    used: AtomicBool,
}

fn number(bytes: &[u8]) -> u128 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

/// Covers the key too, so a damaged row cannot pass one entry off as another.
fn checksum(key: Key, bytes: &[u8]) -> u64 {
    xxh3_64_with_seed(bytes, (key >> 64) as u64 ^ key as u64)
}

/// Of several entries with one key, the first is kept.
pub(crate) fn encode(mut entries: Vec<(Key, Vec<u8>)>, version: u128) -> Vec<u8> {
    entries.sort_by_key(|(key, _)| *key);
    entries.dedup_by_key(|(key, _)| *key);
    let mut bytes = [&MAGIC[..], &version.to_be_bytes(), &(entries.len() as u64).to_be_bytes()].concat();
    let mut offset = HEADER_BYTES + ROW_BYTES * entries.len();
    for (key, entry) in &entries {
        bytes.extend(key.to_be_bytes());
        bytes.extend([offset as u64, entry.len() as u64, checksum(*key, entry)].map(u64::to_be_bytes).as_flattened());
        offset += entry.len();
    }
    bytes.reserve(offset - bytes.len());
    entries.into_iter().for_each(|(_, entry)| bytes.extend(entry));
    bytes
}

impl Pack {
    pub fn open(path: PathBuf, version: u128) -> Option<Self> {
        let mut file = File::open(&path).ok()?;
        let size = file.metadata().ok()?.len();
        let mut header = [0; HEADER_BYTES];
        file.read_exact(&mut header).ok()?;
        let count = number(&header[32..]);
        if header[..16] != *MAGIC || number(&header[16..32]) != version || count * ROW_BYTES as u128 > size.into() {
            return None;
        }
        let mut rows = vec![[0; ROW_BYTES]; count as usize];
        file.read_exact(rows.as_flattened_mut()).ok()?;
        Some(Self { path, size, file: Mutex::new(file), rows, used: AtomicBool::new(false) })
    }

    pub fn get(&self, key: Key) -> Option<Vec<u8>> {
        let wanted = key.to_be_bytes();
        let found = self.rows.binary_search_by(|row| row[..16].cmp(&wanted)).ok()?;
        self.used.store(true, Ordering::Relaxed);
        self.read(&self.rows[found]).map(|(_, bytes)| bytes)
    }

    /// Those that are whole.
    pub fn entries(&self) -> impl Iterator<Item = (Key, Vec<u8>)> {
        self.rows.iter().filter_map(|row| self.read(row))
    }

    fn read(&self, row: &[u8; ROW_BYTES]) -> Option<(Key, Vec<u8>)> {
        let (key, offset, length) = (number(&row[..16]), number(&row[16..24]), number(&row[24..32]));
        let mut bytes = vec![0; (offset + length <= self.size.into()).then_some(length as usize)?];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset as u64)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        drop(file);
        (u128::from(checksum(key, &bytes)) == number(&row[32..])).then_some((key, bytes))
    }

    /// A pack's time of change is the time of its last use.
    pub fn record_use(&self) {
        if self.used.load(Ordering::Relaxed) {
            let touched =
                File::options().append(true).open(&self.path).and_then(|file| file.set_modified(SystemTime::now()));
            if let Err(error) = touched {
                log::debug!("{}: {error}", self.path.display());
            }
        }
    }
}
