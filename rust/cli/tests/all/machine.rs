//! A fault of the machine is never a verdict, and a killed run leaves nothing for good.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use heapspec_testkit::{compile, jdk_home, jdk_tool, output_of};
use tempfile::TempDir;

use crate::{Run, heapspec, tree};

/// A certain null dereference. Its replay first passes a gate that the analysis does not see through.
const SOURCE: &str = r#"
class Gate {
    static void pass() {
        try {
            java.nio.file.Path folder = java.nio.file.Path.of(System.getenv("GATE"));
            java.nio.file.Files.writeString(folder.resolve("part"), "" + ProcessHandle.current().pid());
            java.nio.file.Files.move(folder.resolve("part"), folder.resolve("pid"));
            while (!java.nio.file.Files.exists(folder.resolve("open"))) Thread.sleep(10);
        } catch (Exception e) { }
    }
}
class Held {
    static { Gate.pass(); }
    static int zero() { return 1; }
}
class Certain { static int length() { String text = null; return text.length(); } }"#;

struct Machine(TempDir);

impl Machine {
    fn new() -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        ["temp", "full"].iter().for_each(|name| fs::create_dir(machine.path(name)).unwrap());
        fs::write(machine.path("held.heapspec"), "class Held { method zero() { ensures zero { result = 0 } } }")
            .unwrap();
        machine
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn check(&self, options: &str) -> Command {
        let mut command = heapspec("check");
        command.arg(compile(&[("Certain.java", SOURCE)]).classes).args(["--format", "json"]).args(options.split(' '));
        command.current_dir(&self.0).env("TMPDIR", self.path("temp")).env("GATE", self.0.path());
        command
    }

    /// Runs `check` in a mount namespace in which the folder `full` has no room.
    fn with_full_disk(&self, check: &Command) -> Run {
        let script = r#"mount -t tmpfs -o size=4k none full && head -c 4096 /dev/zero > full/filler && exec "$@""#;
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", script, "sh"]);
        command.arg(check.get_program()).args(check.get_args()).current_dir(&self.0);
        Run::of(command.envs(check.get_envs().filter_map(|(name, value)| Some((name, value?)))))
    }

    /// A check whose replay waits at the gate, and the id of that replay's JVM.
    fn held_check(&self) -> (Child, String) {
        let mut check = self.check("--properties held.heapspec --only Held#zero --warn-only");
        let mut child = check.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until(|| self.path("pid").exists() || child.try_wait().unwrap().is_some());
        (child, fs::read_to_string(self.path("pid")).expect("the replay reaches the gate"))
    }
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if is_done() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened");
}

fn signal(name: &str, process: &str) {
    output_of(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, name, process]));
}

#[track_caller]
fn assert_confirmed(run: &Run) {
    assert!(run.status == 1 && run.json()["results"][0]["replayed"] == true, "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_full_cache_folder_changes_no_verdict_and_a_full_temporary_folder_is_an_error() {
    let machine = Machine::new();
    assert_confirmed(&machine.with_full_disk(&machine.check("--cache full")));
    let run = machine.with_full_disk(machine.check("--cache cache").env("TMPDIR", machine.path("full")));
    run.assert_refused("No space left on device");
    assert_confirmed(&Run::of(&mut machine.check("--cache cache")));
}

#[test]
fn a_jvm_that_cannot_start_is_an_error() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let machine = Machine::new();
    fs::create_dir_all(machine.path("jdk/bin")).unwrap();
    for part in ["lib", "release"] {
        symlink(jdk_home().join(part), machine.path("jdk").join(part)).unwrap();
    }
    let check = || Run::of(&mut machine.check("--jdk jdk --cache cache --report report"));
    check().assert_refused("jdk/bin/javac: No such file");
    symlink(jdk_tool(&jdk_home(), "javac"), machine.path("jdk/bin/javac")).unwrap();
    let java = machine.path("jdk/bin/java");
    let script = format!("#!/bin/sh\nulimit -v 900000\nexec '{}' \"$@\"\n", jdk_tool(&jdk_home(), "java").display());
    fs::write(&java, script).and_then(|()| fs::set_permissions(&java, fs::Permissions::from_mode(0o755))).unwrap();
    check().assert_refused("Error occurred during initialization of VM");
    assert!(!machine.path("report/report.json").exists());
}

#[test]
fn a_forbidden_folder_within_the_class_path_is_passed_over() {
    use std::os::unix::fs::DirBuilderExt;
    let machine = Machine::new();
    fs::DirBuilder::new().mode(0o000).create(machine.path("full/private")).unwrap();
    let check = machine.check("--classpath full --no-cache --no-replay");
    // In a user namespace of its own, root too is held to the permissions.
    let run = Run::of(
        Command::new("unshare").arg("--user").arg(check.get_program()).args(check.get_args()).current_dir(&machine.0),
    );
    assert_eq!(run.json()["results"][0]["verdict"], "violated");
}

#[test]
fn a_replay_that_is_killed_is_an_error() {
    for name in ["KILL", "TERM"] {
        let machine = Machine::new();
        let (check, jvm) = machine.held_check();
        signal(name, &jvm);
        let output = check.wait_with_output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && printed.contains(&format!("SIG{name}")), "{printed}");
    }
}

#[test]
fn the_jvm_ends_with_heapspec_and_the_next_run_clears_its_folder() {
    let machine = Machine::new();
    let (mut check, jvm) = machine.held_check();
    signal("TERM", &check.id().to_string());
    check.wait().unwrap();
    // Left alone, the replay would run out of time and leave a result.
    wait_until(|| fs::read(Path::new("/proc").join(&jvm).join("cmdline")).unwrap_or_default().is_empty());
    let left = tree(&machine.path("temp"));
    assert!(!left.is_empty() && left.iter().all(|(path, _)| !path.ends_with("0.result")));
    assert_confirmed(&Run::of(&mut machine.check("--only Certain#length")));
    assert_eq!(machine.path("temp").read_dir().unwrap().count(), 0);
}

#[test]
fn the_next_run_clears_a_spec_that_was_half_written() {
    let (machine, classes) = (Machine::new(), compile(&[("Certain.java", SOURCE)]).classes);
    let infer = |limit: &str| {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            r#"ulimit -c 0; ulimit -f "$0" && exec "$@""#,
            limit,
            env!("CARGO_BIN_EXE_heapspec"),
            "infer",
        ]);
        command.arg(&classes).args(["--out", "specs", "--no-cache"]).current_dir(&machine.0).output().unwrap();
        Vec::from_iter(tree(&machine.path("specs")).into_iter().map(|(path, _)| path.display().to_string()))
    };
    // A write past this limit kills the process with a signal.
    assert!(infer("0").iter().any(|name| name.ends_with(".heapspec-part")));
    assert_eq!(infer("unlimited"), ["Certain.als", "Gate.als", "Held.als"]);
}
