//! Jars: plain, multi-release, executable, Spring Boot and web archives.

use std::io::{Cursor, Read};
use std::sync::Arc;

use zip::ZipArchive;

use crate::OpenError;

/// The largest class file that is read.
pub const MAX_CLASS_BYTES: u64 = 256 << 20;
/// The most that the classes and nested jars of one jar may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 2 << 30;

const CLASS_ROOTS: [&str; 2] = ["BOOT-INF/classes/", "WEB-INF/classes/"];
const LIBRARY_ROOTS: [&str; 2] = ["BOOT-INF/lib/", "WEB-INF/lib/"];

pub(crate) struct Jar {
    pub label: String,
    archive: ZipArchive<Cursor<Arc<[u8]>>>,
}

/// A class file in a jar or folder.
pub(crate) struct ClassEntry<'a> {
    /// The class that its path promises.
    pub class: &'a str,
    /// The release that it is for, if it lies under `META-INF/versions`.
    pub release: Option<u32>,
}

impl<'a> ClassEntry<'a> {
    pub fn from_path(path: &'a str) -> Option<Self> {
        let path = path.strip_suffix(".class")?;
        let path = CLASS_ROOTS.iter().find_map(|root| path.strip_prefix(root)).unwrap_or(path);
        let versioned = path.strip_prefix("META-INF/versions/").and_then(|rest| rest.split_once('/'));
        let (class, release) = match versioned {
            Some((release, class)) => (class, Some(release.parse().ok()?)),
            None => (path, None),
        };
        // macOS saves a file's extended attributes under `._` and the file's name.
        let is_metadata = class.rsplit('/').next().is_some_and(|file| file == "module-info" || file.starts_with("._"));
        (!is_metadata).then_some(Self { class, release })
    }

    /// Of several entries for one class, a JVM that honours releases up to `newest` takes the least by this order.
    pub fn rank(&self, newest: u32) -> u32 {
        match self.release {
            Some(release) if release <= newest => newest - release,
            None => newest + 1,
            Some(release) => release.saturating_add(1),
        }
    }
}

impl Jar {
    pub fn open(label: String, bytes: Vec<u8>) -> Result<Self, OpenError> {
        match ZipArchive::new(Cursor::new(Arc::from(bytes))) {
            Ok(archive) => Ok(Self { label, archive }),
            Err(error) => Err(OpenError::BadJar { file: label, cause: error.to_string() }),
        }
    }

    pub fn entry_name(&self, index: usize) -> &str {
        self.archive.name_for_index(index).unwrap_or_default()
    }

    /// Each class with its entry's index, the entries that a JVM of release `jdk_release` prefers first.
    pub fn classes(&self, jdk_release: u32) -> Result<Vec<(ClassEntry<'_>, usize)>, OpenError> {
        let entries =
            (0..self.archive.len()).filter_map(|index| Some((ClassEntry::from_path(self.entry_name(index))?, index)));
        let mut classes: Vec<_> = entries.collect();
        self.check_unpacked_size(classes.iter().map(|(_, index)| *index))?;
        if classes.iter().any(|(entry, _)| entry.release.is_some()) {
            let newest = if self.is_multi_release() { jdk_release } else { 0 };
            classes.sort_by_key(|(entry, _)| entry.rank(newest));
        }
        Ok(classes)
    }

    /// The libraries that a Spring Boot or web archive carries.
    pub fn nested_jars(&self) -> Result<Vec<Self>, OpenError> {
        let is_library = |name: &str| name.ends_with(".jar") && LIBRARY_ROOTS.iter().any(|root| name.starts_with(root));
        let libraries: Vec<usize> =
            (0..self.archive.len()).filter(|&index| is_library(self.entry_name(index))).collect();
        self.check_unpacked_size(libraries.iter().copied())?;
        let open = |index| {
            let label = self.entry_label(index);
            match self.read(index, MAX_UNPACKED_BYTES) {
                Ok(bytes) => Self::open(label, bytes),
                Err(cause) => Err(OpenError::BadJar { file: label, cause }),
            }
        };
        libraries.into_iter().map(open).collect()
    }

    pub fn bytes(&self) -> Arc<[u8]> {
        self.archive.clone().into_inner().into_inner()
    }

    pub fn entry_label(&self, index: usize) -> String {
        format!("{}!/{}", self.label, self.entry_name(index))
    }

    pub fn read(&self, index: usize, limit: u64) -> Result<Vec<u8>, String> {
        let mut archive = self.archive.clone();
        let entry = archive.by_index(index).map_err(|error| error.to_string())?;
        let size = entry.size();
        if size > limit {
            return Err(format!("it is larger than the limit of {} MB", limit >> 20));
        }
        let mut bytes = Vec::with_capacity(size.min(1 << 20) as usize + 1);
        entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        if bytes.len() as u64 == size { Ok(bytes) } else { Err("its size is not what the jar declares".to_owned()) }
    }

    fn check_unpacked_size(&self, entries: impl Iterator<Item = usize>) -> Result<(), OpenError> {
        let mut archive = self.archive.clone();
        let sizes = entries.map(|index| archive.by_index_raw(index).map_or(0, |entry| entry.size()));
        if sizes.fold(0, u64::saturating_add) > MAX_UNPACKED_BYTES {
            return Err(OpenError::TooLarge { file: self.label.clone(), limit: MAX_UNPACKED_BYTES });
        }
        Ok(())
    }

    fn is_multi_release(&self) -> bool {
        let manifest = self
            .archive
            .index_for_name("META-INF/MANIFEST.MF")
            .and_then(|index| self.read(index, MAX_CLASS_BYTES).ok());
        let manifest = manifest.unwrap_or_default();
        String::from_utf8_lossy(&manifest)
            .split(['\r', '\n'])
            .any(|line| line.trim_end().eq_ignore_ascii_case("Multi-Release: true"))
    }
}
