//! Which packs a folder holds. Only files named as we name them are ever removed.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::pack::Pack;
use crate::unfinished;

const PACK_SUFFIX: &str = ".heapspec-pack";

/// With more packs than this, the smaller half is merged into the next new one.
const MAX_PACKS: usize = 16;

pub(crate) struct Stored {
    pub path: PathBuf,
    size: u64,
    changed: SystemTime,
}

/// Most recently used first.
pub(crate) fn packs(folder: &Path) -> Vec<Stored> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let named = entries.filter(|entry| entry.file_name().to_string_lossy().ends_with(PACK_SUFFIX));
    let stored = named.filter_map(|entry| {
        let metadata = entry.metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Stored { path: entry.path(), size: metadata.len(), changed: metadata.modified().ok()? })
    });
    let mut packs: Vec<Stored> = stored.collect();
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
    unfinished::write_as(folder, pack, |staged| {
        let random = staged.file_stem().unwrap_or_default().to_string_lossy();
        folder.join(format!("{}{PACK_SUFFIX}", random.trim_start_matches('.')))
    })
}

/// Removes `merged`, abandoned files, and then the packs used least recently until the rest fit `capacity`.
pub(crate) fn trim(folder: &Path, merged: &[PathBuf], capacity: u64) {
    // Another process may have removed a file first, or still hold it open.
    let remove = |path: &Path| fs::remove_file(path).unwrap_or_else(|error| log::debug!("{}: {error}", path.display()));
    merged.iter().for_each(|path| remove(path));
    unfinished::clear_abandoned(folder);
    let mut kept = 0;
    for pack in packs(folder) {
        if kept + pack.size > capacity {
            remove(&pack.path);
        } else {
            kept += pack.size;
        }
    }
}
