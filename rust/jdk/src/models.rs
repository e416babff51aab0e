//! The bundled models, which are the files in `models/`.

use std::sync::LazyLock;

use heapspec_classes::Program;
use heapspec_properties::{Library, ModelFiles, PropertyFile};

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

/// The models, resolved against the program's JDK.
pub fn library(program: &Program) -> &Library {
    program.derived_from_jdk(|| Library::load(program, models()))
}
