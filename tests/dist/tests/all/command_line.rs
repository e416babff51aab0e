//! The `heapspec` program on the sample with the bug, in a folder outside the checkout.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use xtask::{dist, files, java, tools};

const CHECK: &str = "check classes --properties src/main/heapspec --no-cache";

pub struct BrokenList(TempDir);

impl BrokenList {
    pub fn compiled() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let sources = folder.path().join("src");
        files::copy_tree(&xtask::root().join("samples/broken-list/src"), &sources).unwrap();
        java::javac(&files::with_extension(&sources, "java").unwrap(), &[], &folder.path().join("classes")).unwrap();
        Self(folder)
    }

    /// The exit status of `check` with more options, and all that it printed.
    pub fn check(&self, program: &Path, options: &str) -> (i32, String) {
        self.run(Command::new(program).args(CHECK.split(' ')).args(options.split_whitespace()))
    }

    fn run(&self, command: &mut Command) -> (i32, String) {
        let output = command.current_dir(self.0.path()).env("TERM", "xterm").env_remove("NO_COLOR").output().unwrap();
        (output.status.code().unwrap(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }
}

fn program() -> PathBuf {
    dist::for_tests().join("bin/heapspec")
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_gets_colour_and_a_progress_bar_and_a_log_gets_neither() {
    let sample = BrokenList::compiled();
    let (_, log) = sample.check(&program(), "");
    assert!(log.contains("entry.next = head;") && !log.contains(['\x1b', '\r']), "{log}");

    let mut terminal = Command::new(tools::require("script", "bsdutils").unwrap());
    terminal.args(["--quiet", "--return", "--command", &format!("\"$PROGRAM\" {CHECK}"), "/dev/null"]);
    let (status, screen) = sample.run(terminal.env("PROGRAM", program()));
    let (red_verdict, erase_line) = ("\x1b[1;31mviolated", "\x1b[2K");
    assert!(status == 1 && screen.contains(red_verdict) && screen.contains(erase_line), "{screen:?}");
}

#[test]
fn each_way_to_start_on_old_code_has_a_flag() {
    let sample = BrokenList::compiled();
    for (options, wanted_status, wanted_text) in [
        ("--suppress demo.IntList#insert:counted", 1, "unused suppression"),
        ("--suppress demo.IntList#insert:backLinks", 0, "1 suppressed"),
        ("--warn-only", 0, "1 violated"),
        ("--exclude demo.*", 0, "0 classes"),
        ("--baseline known.json", 2, "known.json"),
        ("--write-baseline known.json", 0, "1 violated"),
        ("--baseline known.json", 0, "1 baselined"),
        ("--baseline src/main/heapspec/list.heapspec", 2, "not a baseline"),
    ] {
        let (status, printed) = sample.check(&program(), options);
        assert!(status == wanted_status && printed.contains(wanted_text), "{options} gave {status}:\n{printed}");
    }
}
