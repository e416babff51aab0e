//! The class path, with what its jars' manifests add.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::OpenError;
use crate::sources::{Listed, Listing, Role};

#[derive(Default)]
pub(crate) struct ClassPath {
    /// The folders and jars, in the order in which `java` searches them.
    pub entries: Vec<PathBuf>,
    pub classes: Vec<Listed>,
    pub warnings: Vec<String>,
}

impl ClassPath {
    /// Each entry is followed at once by those that its manifest names.
    pub fn of(entries: &[PathBuf], jdk_release: u32) -> Result<Self, OpenError> {
        let list = |entries: &[PathBuf]| -> Vec<_> {
            let entries = entries.par_iter().rev().filter(|entry| is_folder_or_archive(entry));
            entries.map(|entry| (entry.clone(), Listing::of(entry, Role::Library, jdk_release))).collect()
        };
        let (mut class_path, mut pending) = (Self::default(), list(entries));
        let mut seen = BTreeSet::new();
        while let Some((entry, listing)) = pending.pop() {
            if !seen.insert(entry.clone()) {
                continue;
            }
            match listing {
                Ok(mut listing) => {
                    listing.class_path.retain(|named| !seen.contains(named));
                    pending.extend(list(&listing.class_path));
                    class_path.classes.extend(listing.classes);
                    class_path.entries.push(entry);
                }
                Err(error @ OpenError::BadJar { .. }) if has_extension(&entry, &["jar", "zip"]) => {
                    class_path.warnings.push(format!("{error}; it is left off the class path"))
                }
                // Builds put such files as `.pom` and `.so` on a class path, and `java` passes over them.
                Err(OpenError::BadJar { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(class_path)
    }
}

/// Whether it may be. One that cannot be looked at is kept, to be named in an error.
fn is_folder_or_archive(entry: &Path) -> bool {
    match entry.metadata() {
        Ok(metadata) => metadata.is_dir() || metadata.is_file() && !has_extension(entry, &["class"]),
        Err(cause) => !matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory),
    }
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    path.extension().is_some_and(|extension| wanted.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)))
}
