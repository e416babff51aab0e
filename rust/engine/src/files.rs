//! Reading sources, and writing files so that nobody sees half of one.

use std::fs;
use std::path::{Path, PathBuf};

use heapspec_report::{Source, is_safe_relative_path};

use crate::{Error, Request};

/// Where sources usually lie under a project's folder.
const USUAL_SOURCE_ROOTS: [&str; 7] =
    ["src/main/java", "src/test/java", "src/main/kotlin", "src/main/scala", "src/main/groovy", "src", ""];

/// Leaves a file that already has this text untouched, so that build tools see no change.
pub(crate) fn write_if_changed(path: &Path, text: &str) -> Result<(), Error> {
    if path.metadata().is_ok_and(|file| file.len() == text.len() as u64)
        && fs::read(path).is_ok_and(|old| old == text.as_bytes())
    {
        return Ok(());
    }
    heapspec_cache::unfinished::write_whole(path, text.as_bytes()).map_err(Error::in_file(path))
}

/// `relative` under `folder`. It comes from a class file, so it must not be able to leave the folder.
pub(crate) fn under(folder: &Path, relative: &str) -> Result<PathBuf, Error> {
    if is_safe_relative_path(relative) {
        Ok(folder.join(relative))
    } else {
        Err(Error::invalid(format!("{relative:?} cannot be written: it is no plain path under {}", folder.display())))
    }
}

impl Request {
    /// `path` as reports show it: from the root where it lies under that, with forward slashes.
    pub(crate) fn shown_path(&self, path: &Path) -> String {
        let root = std::path::absolute(self.root.as_deref().unwrap_or(Path::new("."))).unwrap_or_default();
        let absolute = std::path::absolute(path).unwrap_or_default();
        absolute.strip_prefix(root).unwrap_or(path).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// The source file with this path under a source root. Without roots, the usual places are tried.
    pub(crate) fn source(&self, file: &str) -> Option<Source> {
        let root = self.root.as_deref().unwrap_or(Path::new(""));
        let usual = USUAL_SOURCE_ROOTS.iter().map(|usual| root.join(usual)).filter(|_| self.source_roots.is_empty());
        self.source_roots.iter().cloned().chain(usual).map(|folder| folder.join(file)).find_map(|path| {
            let text = String::from_utf8_lossy(&fs::read(&path).ok()?).into_owned();
            Some(Source { path: self.shown_path(&path), text })
        })
    }
}
