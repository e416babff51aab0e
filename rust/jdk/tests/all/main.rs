//! Holds the table against each installed JDK: against what it declares, and against real calls.

mod answers;
mod calls;
mod names;

use std::path::PathBuf;
use std::sync::LazyLock;

use heapspec_classes::Program;
use heapspec_testkit::{compile_with, jdk_homes};

static JDKS: LazyLock<Vec<(PathBuf, Program)>> = LazyLock::new(|| {
    let nothing: [(&str, &str); 0] = [];
    let jdks = Vec::from_iter(
        jdk_homes().into_iter().map(|home| (home.clone(), compile_with(&home, &[], &[], &nothing).program())),
    );
    let releases: Vec<u32> = jdks.iter().map(|jdk| jdk.1.jdk_release()).collect();
    assert!(releases.contains(&17) && releases.contains(&25), "these tests need JDK 17 and 25, and found {releases:?}");
    jdks
});
