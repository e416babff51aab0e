//! Finding and reading property files.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use heapspec_properties::{PropertyFile, limits};
use walkdir::WalkDir;

use crate::{Error, Request};

impl Request {
    /// Each file that is named, and each `*.heapspec` under a folder that is named, once.
    pub(crate) fn property_files(&self) -> Result<Vec<PropertyFile>, Error> {
        let mut paths: Vec<(PathBuf, PathBuf)> = Vec::new();
        for named in &self.properties {
            named.metadata().map_err(Error::in_file(named))?;
            for entry in WalkDir::new(named).follow_links(true).sort_by_file_name() {
                let entry = entry.map_err(Error::in_file(named))?;
                let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
                // Editors and macOS leave hidden companions beside a file.
                let is_wanted = entry.depth() == 0 || name.ends_with(".heapspec") && !name.starts_with('.');
                let identity = entry.path().canonicalize().unwrap_or_else(|_| entry.path().to_owned());
                if is_wanted && !entry.file_type().is_dir() && !paths.iter().any(|(known, _)| *known == identity) {
                    paths.push((identity, entry.into_path()));
                }
            }
        }
        let read = |(_, path): &(PathBuf, PathBuf)| {
            let mut bytes = Vec::new();
            let limit = limits::FILE_SIZE as u64;
            File::open(path)
                .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
                .map_err(Error::in_file(path))?;
            if bytes.len() as u64 > limit {
                return Err(Error::in_file(path)(format!("a property file may have at most {} MB", limit >> 20)));
            }
            Ok(PropertyFile::new(self.shown_path(path), bytes))
        };
        paths.iter().map(read).collect()
    }
}
