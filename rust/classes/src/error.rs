//! What can be wrong with the input.

use std::path::PathBuf;

use thiserror::Error;

/// Why some bytes are not a class file.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum ClassError {
    #[error("it does not start with the class-file signature 0xCAFEBABE")]
    NotAClass,
    #[error("it is cut short")]
    Truncated,
    #[error("it has bytes after its end")]
    TrailingBytes,
    #[error("its constant pool has an entry of the unknown kind {0}")]
    UnknownConstant(u8),
    #[error("entry {index} of its constant pool is not {wanted}")]
    WrongConstant { index: u16, wanted: &'static str },
    #[error("`{0}` is not a valid name or descriptor")]
    BadDescriptor(String),
    #[error("it has no valid instruction at offset {0}")]
    BadInstruction(usize),
    #[error("its {0} attribute is malformed")]
    BadAttribute(&'static str),
}

/// A class file that could not be read. The other classes are analysed without it.
#[derive(Clone, Debug, Error, PartialEq, Eq, PartialOrd, Ord)]
#[error("{file}: damaged class file: {cause}")]
pub struct Damaged {
    pub file: String,
    pub cause: String,
}

/// Why a program cannot be opened at all.
#[derive(Debug, Error)]
pub enum OpenError {
    #[error("{}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: std::io::Error },
    #[error("{file}: not a readable jar: {cause}")]
    BadJar { file: String, cause: String },
    #[error("{file}: its classes unpack to more than the limit of {} MB", limit >> 20)]
    TooLarge { file: String, limit: u64 },
    #[error("no JDK found: set JAVA_HOME, put `java` on the path, or pass --jdk")]
    NoJdk,
    #[error("{}: not a usable JDK: {cause}", home.display())]
    BadJdk { home: PathBuf, cause: String },
    #[error("jrt:{0}: the JDK has no such module")]
    NoSuchModule(String),
}
