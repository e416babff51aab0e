//! Runs the real binary.

mod cases;
mod commands;
mod docs;
mod empty_passes;
mod incremental;
mod init;
mod limits;
#[cfg(target_os = "linux")]
mod machine;
mod protocols;
mod replays;
mod stored;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { status: output.status.code().unwrap_or_else(|| panic!("{}\n{stderr}", output.status)), stdout, stderr }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{}{}", self.stdout, self.stderr))
    }

    #[track_caller]
    fn assert_refused(&self, message: &str) {
        assert!(self.status == 2 && self.stderr.contains(message), "status {}: {}", self.status, self.stderr);
    }
}

/// The binary with a command, and a default cache that is not the user's.
fn heapspec(command: &str) -> Command {
    let mut heapspec = Command::new(env!("CARGO_BIN_EXE_heapspec"));
    heapspec.arg(command).env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    heapspec
}

/// Each file under a folder with its bytes, by its path there.
fn tree(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let files = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|file| file.file_type().is_file());
    files
        .map(|file| (file.path().strip_prefix(folder).unwrap().to_owned(), std::fs::read(file.path()).unwrap()))
        .collect()
}

fn copy_tree(from: &Path, to: &Path) {
    for (path, bytes) in tree(from) {
        std::fs::create_dir_all(to.join(&path).parent().unwrap()).unwrap();
        std::fs::write(to.join(path), bytes).unwrap();
    }
}
