//! Jars: plain, multi-release, executable, Spring Boot and web archives.

use std::cmp::Reverse;
use std::io::{Cursor, Read};
use std::sync::Arc;

use zip::ZipArchive;

use crate::OpenError;
use crate::manifest::Manifest;

/// The largest class file that is read.
pub const MAX_CLASS_BYTES: u64 = 256 << 20;
/// The most that the classes and nested jars of one jar may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 2 << 30;

const CLASS_ROOTS: [&str; 2] = ["BOOT-INF/classes/", "WEB-INF/classes/"];
const LIBRARY_ROOTS: [&str; 2] = ["BOOT-INF/lib/", "WEB-INF/lib/"];

/// The JVM looks under `META-INF/versions` for no earlier release.
const OLDEST_VERSIONED: u32 = 8;

pub(crate) struct Jar {
    pub label: String,
    pub manifest: Manifest,
    archive: ZipArchive<Cursor<Arc<[u8]>>>,
}

/// A class file in a jar or folder.
pub(crate) struct ClassEntry<'a> {
    /// The class that its path promises.
    pub class: &'a str,
    /// The release that it is for, if it lies under `META-INF/versions`.
    pub release: Option<u32>,
    /// It lies under `BOOT-INF/classes` or `WEB-INF/classes`, where only the archive's own launcher looks.
    pub is_nested: bool,
}

impl<'a> ClassEntry<'a> {
    pub fn from_path(path: &'a str) -> Option<Self> {
        let path = path.strip_suffix(".class")?;
        let nested = CLASS_ROOTS.iter().find_map(|root| path.strip_prefix(root));
        let path = nested.unwrap_or(path);
        let versioned = path.strip_prefix("META-INF/versions/").and_then(|rest| rest.split_once('/'));
        let (class, release) = match versioned {
            Some((release, class)) => (class, Some(release.parse().ok().filter(|_| !release.starts_with(['0', '+']))?)),
            None => (path, None),
        };
        // macOS saves a file's extended attributes under `._` and the file's name.
        let is_metadata = class.rsplit('/').next().is_some_and(|file| file == "module-info" || file.starts_with("._"));
        (!is_metadata).then_some(Self { class, release, is_nested: nested.is_some() })
    }

    /// Whether a JVM that honours releases up to `newest` can take it.
    pub fn is_loadable(&self, newest: u32) -> bool {
        self.release.is_none_or(|release| (OLDEST_VERSIONED..=newest).contains(&release))
    }

    /// Of several entries for one class, such a JVM takes the least by this order.
    pub fn rank(&self, newest: u32) -> impl Ord + use<> {
        (!self.is_loadable(newest), self.is_nested, Reverse(self.release))
    }
}

impl Jar {
    pub fn open(label: String, bytes: Vec<u8>) -> Result<Self, OpenError> {
        match ZipArchive::new(Cursor::new(Arc::from(bytes))) {
            Ok(archive) => {
                let jar = Self { label, manifest: Manifest::default(), archive };
                Ok(Self { manifest: jar.read_manifest().unwrap_or_default(), ..jar })
            }
            Err(error) => Err(OpenError::BadJar { file: label, cause: error.to_string() }),
        }
    }

    pub fn entry_name(&self, index: usize) -> &str {
        self.archive.name_for_index(index).unwrap_or_default()
    }

    /// Each class that a JVM of release `jdk_release` can take, with its entry's index, the preferred entries first.
    pub fn classes(&self, jdk_release: u32) -> Result<Vec<(ClassEntry<'_>, usize)>, OpenError> {
        let newest = if self.manifest.is_multi_release { jdk_release } else { 0 };
        let entries =
            (0..self.archive.len()).filter_map(|index| Some((ClassEntry::from_path(self.entry_name(index))?, index)));
        let mut classes: Vec<_> = entries.filter(|(entry, _)| entry.is_loadable(newest)).collect();
        self.check_unpacked_size(classes.iter().map(|(_, index)| *index))?;
        classes.sort_by_key(|(entry, _)| entry.rank(newest));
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

    fn read_manifest(&self) -> Option<Manifest> {
        let is_manifest = |&index: &usize| self.entry_name(index).eq_ignore_ascii_case("META-INF/MANIFEST.MF");
        Some(Manifest::parse(&self.read((0..self.archive.len()).rfind(is_manifest)?, MAX_CLASS_BYTES).ok()?))
    }
}
