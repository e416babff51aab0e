//! Where class files come from.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::jar::{ClassEntry, Jar};
use crate::jdk::Jdk;
use crate::{MAX_CLASS_BYTES, Name, OpenError};

/// A class file in memory.
#[derive(Clone, Debug)]
pub struct ClassBytes {
    /// Names it in messages; usually its path.
    pub label: String,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub enum Input {
    /// A class folder, a class file or a jar.
    Path(PathBuf),
    /// A module of the JDK.
    Module(String),
    Bytes(ClassBytes),
}

impl Input {
    /// `jrt:java.base` is a module, and anything else a path.
    pub fn parse(argument: impl Into<PathBuf>) -> Self {
        let path = argument.into();
        match path.to_str().and_then(|text| text.strip_prefix("jrt:")) {
            Some(module) => Self::Module(module.trim_matches('/').to_owned()),
            None => Self::Path(path),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The classes to analyse.
    pub inputs: Vec<Input>,
    /// Folders and jars whose classes are read when needed.
    pub class_path: Vec<PathBuf>,
    /// `None` takes [`crate::default_jdk_home`].
    pub jdk: Option<PathBuf>,
}

/// Where an input class was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    /// In a jar, the JDK or memory, described for a message.
    Packed(String),
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Packed(label) => label.fmt(f),
        }
    }
}

pub(crate) enum Location {
    File(Box<Path>),
    Jar(Arc<Jar>, usize),
    Jdk { module: Name, class: Name },
    Memory(Box<ClassBytes>),
}

/// A class file that is not yet read.
pub(crate) struct Listed {
    /// The class that its path promises.
    pub class: Name,
    pub location: Location,
    /// One of several versions of a multi-release class.
    pub versioned: bool,
}

impl Location {
    pub fn read<'a>(&'a self, jdk: &'a Jdk) -> Result<Cow<'a, [u8]>, String> {
        match self {
            Self::File(path) if path.metadata().is_ok_and(|file| file.len() > MAX_CLASS_BYTES) => {
                Err(format!("it is larger than the limit of {} MB", MAX_CLASS_BYTES >> 20))
            }
            Self::File(path) => fs::read(path).map(Cow::Owned).map_err(|error| error.to_string()),
            Self::Jar(jar, index) => jar.read(*index, MAX_CLASS_BYTES).map(Cow::Owned),
            Self::Jdk { module, class } => jdk.read(module, class),
            Self::Memory(class) => Ok(Cow::Borrowed(&class.bytes)),
        }
    }

    pub fn origin(&self) -> Origin {
        match self {
            Self::File(path) => Origin::File(path.to_path_buf()),
            Self::Jar(jar, index) => Origin::Packed(jar.entry_label(*index)),
            Self::Jdk { module, class } => Origin::Packed(format!("jrt:{module}/{class}.class")),
            Self::Memory(class) => Origin::Packed(class.label.clone()),
        }
    }
}

/// Of an input, more is read than `java -cp` would find.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Input,
    Library,
}

/// The class files of a folder, a jar or a single file.
#[derive(Default)]
pub(crate) struct Listing {
    pub classes: Vec<Listed>,
    /// The classes of the jars that it carries.
    pub libraries: Vec<Listed>,
    /// Those jars themselves.
    pub nested_jars: Vec<Arc<[u8]>>,
    /// What its manifest adds to the class path.
    pub class_path: Vec<PathBuf>,
}

impl Listing {
    pub fn of(path: &Path, role: Role, jdk_release: u32) -> Result<Self, OpenError> {
        let unreadable = |cause| OpenError::Unreadable { path: path.to_owned(), cause };
        let metadata = path.metadata().map_err(unreadable)?;
        let mut listing = Self::default();
        if metadata.is_dir() {
            listing.classes = folder_classes(path, role)?;
        } else if !metadata.is_file() {
            return Err(unreadable(std::io::Error::other("not a folder, a class file or a jar")));
        } else if path.extension().is_some_and(|extension| extension == "class") {
            let class = Name::new(&path.file_stem().unwrap_or_default().to_string_lossy());
            listing.classes.push(Listed { class, location: Location::File(path.into()), versioned: false });
        } else {
            let jar = Jar::open(path.display().to_string(), fs::read(path).map_err(unreadable)?)?;
            listing.class_path = jar.manifest.class_path(&path.canonicalize().map_err(unreadable)?);
            for library in if role == Role::Input { jar.nested_jars()? } else { Vec::new() } {
                listing.nested_jars.push(library.bytes());
                listing.libraries.extend(jar_classes(library, Role::Library, jdk_release)?);
            }
            listing.classes = jar_classes(jar, role, jdk_release)?;
        }
        Ok(listing)
    }
}

fn jar_classes(jar: Jar, role: Role, jdk_release: u32) -> Result<Vec<Listed>, OpenError> {
    let jar = Arc::new(jar);
    let listed = |(entry, index): (ClassEntry<'_>, usize)| Listed {
        class: Name::new(entry.class),
        location: Location::Jar(Arc::clone(&jar), index),
        versioned: entry.release.is_some(),
    };
    let classes = jar.classes(jdk_release)?.into_iter();
    Ok(classes.filter(|(entry, _)| role == Role::Input || !entry.is_nested).map(listed).collect())
}

fn folder_classes(root: &Path, role: Role) -> Result<Vec<Listed>, OpenError> {
    let mut ranked = Vec::new();
    for file in walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name() {
        let file = match file {
            Ok(file) => file,
            // A link that leads back up the tree, or to nothing, hides no class.
            Err(error) if error.io_error().is_none_or(|cause| cause.kind() == std::io::ErrorKind::NotFound) => continue,
            // A manifest's `Class-Path: .` can name a folder with others' folders in it, which no JVM could read either.
            Err(error) if role == Role::Library && error.depth() > 0 && is_forbidden(&error) => continue,
            Err(error) => {
                return Err(OpenError::Unreadable {
                    path: error.path().unwrap_or(root).to_owned(),
                    cause: error.into(),
                });
            }
        };
        let relative = file.path().strip_prefix(root).unwrap_or(file.path()).to_string_lossy();
        let relative = relative.replace(std::path::MAIN_SEPARATOR, "/");
        if let Some(entry) = ClassEntry::from_path(&relative).filter(|_| file.file_type().is_file())
            && (role == Role::Input || entry.is_loadable(0) && !entry.is_nested)
        {
            let (class, location) = (Name::new(entry.class), Location::File(file.path().into()));
            // The JVM takes versioned classes from jars only.
            ranked.push((entry.rank(0), Listed { class, location, versioned: entry.release.is_some() }));
        }
    }
    ranked.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(ranked.into_iter().map(|(_, listed)| listed).collect())
}

fn is_forbidden(error: &walkdir::Error) -> bool {
    error.io_error().is_some_and(|cause| cause.kind() == std::io::ErrorKind::PermissionDenied)
}
