//! Files and folders that are not to outlast their process. Each is locked while it is in use, so a later run can tell
//! those of a process that was killed, and remove them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempDir};

const SUFFIX: &str = ".heapspec-part";

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".").rand_bytes(16).suffix(SUFFIX);
    builder
}

/// False if another run has just taken it for abandoned. Where there are no locks, no run does.
fn claim(handle: &File, path: &Path) -> bool {
    handle.lock().is_err() || path.exists()
}

/// Writes a file so that nobody sees half of it. `target` is given the name of the unfinished file in `folder`.
pub(crate) fn write_as(folder: &Path, bytes: &[u8], target: impl Fn(&Path) -> PathBuf) -> io::Result<()> {
    // Made by hand so that it gets the permissions of an ordinary file.
    let stage = || builder().make_in(folder, |path| File::create_new(path));
    loop {
        let mut staged = stage().or_else(|_| fs::create_dir_all(folder).and_then(|()| stage()))?;
        if claim(staged.as_file(), staged.path()) {
            staged.write_all(bytes)?;
            let target = target(staged.path());
            return staged.persist(target).map(drop).map_err(|error| error.error);
        }
    }
}

/// Writes a file so that nobody sees half of it.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_as(folder_of(path), bytes, |_| path.to_owned())
}

/// The folder in which [`write_whole`] keeps the unfinished file.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Removes what killed processes left in this folder.
pub fn clear_abandoned(folder: &Path) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().ends_with(SUFFIX)) {
        let path = entry.path();
        if let Ok(kind) = entry.file_type()
            && (kind.is_dir() || kind.is_file())
            && let Ok(handle) = File::open(&path)
            && handle.try_lock().is_ok()
            && let Err(error) = if kind.is_dir() { fs::remove_dir_all(&path) } else { fs::remove_file(&path) }
        {
            log::debug!("{}: {error}", path.display());
        }
    }
}

/// A temporary folder, removed when it is dropped or else when the next one is made.
pub struct Scratch {
    folder: TempDir,
    /// `None` where a folder cannot be opened.
    _lock: Option<File>,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        clear_abandoned(&tempfile::env::temp_dir());
        loop {
            let folder = builder().tempdir()?;
            let lock = File::open(&folder).ok();
            if lock.as_ref().map_or_else(|| folder.path().exists(), |lock| claim(lock, folder.path())) {
                return Ok(Self { folder, _lock: lock });
            }
        }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
