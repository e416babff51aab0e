//! The bundled models, which are the files in `models/`.

use std::sync::{LazyLock, OnceLock};

use heapspec_classes::Program;
use heapspec_properties::{Library, ModelFiles, PropertyFile};

use crate::implied::Implied;

macro_rules! bundled {
    ($($name:literal),*) => {
        vec![$(PropertyFile::new(concat!($name, ".heapspec"), include_str!(concat!("../models/", $name, ".heapspec")))),*]
    };
}

pub fn models() -> &'static ModelFiles {
    static FILES: LazyLock<ModelFiles> = LazyLock::new(|| {
        ModelFiles::parse(bundled![
            "contents",
            "lists",
            "list-iterators",
            "bulk",
            "sets",
            "maps",
            "hash-iterators",
            "immutable",
            "sorted",
            "synchronised",
            "atomics",
            "arrays",
            "system",
            "objects",
            "math",
            "ranges",
            "priority-queues",
            "copy-on-write",
            "random",
            "locks",
            "logging"
        ])
    });
    &FILES
}

/// What the models come to on one program's JDK.
pub(crate) struct Resolved {
    library: Library,
    pub implied: OnceLock<Implied>,
}

pub(crate) fn resolved(program: &Program) -> &Resolved {
    program.derived_from_jdk(|| Resolved { library: Library::load(program, models()), implied: OnceLock::new() })
}

pub fn library(program: &Program) -> &Library {
    &resolved(program).library
}
