//! Compiles and runs Java for the tests. Every function panics if a tool is missing or fails, so that a test without
//! its tool fails rather than skips.

mod case;
mod jars;
mod java;
mod stored;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub use case::{Case, Expectation};
pub use jars::jar;
pub use java::{Compiled, compile, compile_with, java, jdk_home, jdk_homes, jdk_tool, open_program};
pub use stored::Stored;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate lies in rust/")
}

/// A folder for things that the tests fetch or compile, kept between runs.
pub fn cache_folder(name: &str) -> PathBuf {
    let base = env::home_dir().map_or_else(env::temp_dir, |home| home.join(".cache"));
    let folder = base.join("heapspec-tests").join(name);
    fs::create_dir_all(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    folder
}

/// Runs a command that must succeed, and gives its standard output.
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{:?} ended with {}\n{stdout}\n{stderr}", command.get_program(), output.status);
    stdout
}

/// The folder `key` in a cache folder, filled by `fill` if it is new. Tests that race for it each see a whole one.
pub fn cached(cache: &str, key: &str, fill: impl FnOnce(&Path)) -> PathBuf {
    let parent = cache_folder(cache);
    let folder = parent.join(key);
    if !folder.exists() {
        let staging = tempfile::tempdir_in(&parent).expect("a staging folder");
        fill(staging.path());
        let moved = fs::rename(staging.path(), &folder);
        assert!(folder.exists(), "{}: {moved:?}", folder.display());
    }
    folder
}
