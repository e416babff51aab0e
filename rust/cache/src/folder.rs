//! Which packs a folder holds. Only files named as we name them are ever removed.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::pack::Pack;

const PACK_SUFFIX: &str = ".heapspec-pack";
const UNFINISHED_SUFFIX: &str = ".heapspec-part";

/// With more packs than this, the smaller half is merged into the next new one.
const MAX_PACKS: usize = 16;
/// An unfinished pack of this age belongs to a process that was killed.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

pub(crate) struct Stored {
    pub path: PathBuf,
    size: u64,
    changed: SystemTime,
}

fn files(folder: &Path, suffix: &str) -> Vec<Stored> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let stored = entries.filter(|entry| entry.file_name().to_string_lossy().ends_with(suffix)).filter_map(|entry| {
        let metadata = entry.metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Stored { path: entry.path(), size: metadata.len(), changed: metadata.modified().ok()? })
    });
    stored.collect()
}

/// Most recently used first.
pub(crate) fn packs(folder: &Path) -> Vec<Stored> {
    let mut packs = files(folder, PACK_SUFFIX);
    packs.sort_by_key(|pack| std::cmp::Reverse(pack.changed));
    packs
}

/// In the order given.
pub(crate) fn to_merge(packs: &[Pack]) -> Vec<&Pack> {
    let mut sizes: Vec<u64> = packs.iter().map(|pack| pack.size).collect();
    sizes.sort_unstable();
    packs.iter().filter(|pack| packs.len() >= MAX_PACKS && pack.size <= sizes[sizes.len() / 2]).collect()
}

pub(crate) fn add(folder: &Path, pack: &[u8]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().prefix("").rand_bytes(16).suffix(UNFINISHED_SUFFIX).tempfile_in(folder)?;
    file.write_all(pack)?;
    let finished = file.path().with_extension(&PACK_SUFFIX[1..]);
    file.persist(finished).map(drop).map_err(|error| error.error)
}

/// Removes `merged`, abandoned files, and then the packs used least recently until the rest fit `capacity`.
pub(crate) fn trim(folder: &Path, merged: &[PathBuf], capacity: u64) {
    // Another process may have removed a file first, or still hold it open.
    let remove = |path: &Path| fs::remove_file(path).unwrap_or_else(|error| log::debug!("{}: {error}", path.display()));
    merged.iter().for_each(|path| remove(path));
    for file in files(folder, UNFINISHED_SUFFIX) {
        if file.changed.elapsed().is_ok_and(|age| age > ABANDONED_AFTER) {
            remove(&file.path);
        }
    }
    let mut kept = 0;
    for pack in packs(folder) {
        if kept + pack.size > capacity {
            remove(&pack.path);
        } else {
            kept += pack.size;
        }
    }
}
