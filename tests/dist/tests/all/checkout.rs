//! A Gradle build in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use xtask::{dist, files, java, process};

pub struct Checkout {
    pub root: PathBuf,
    _folder: TempDir,
}

/// What one run of Gradle printed.
pub struct Run {
    passed: bool,
    pub log: String,
}

impl Checkout {
    /// A copy of a sample, outside the repository, at a path with a space and an accent.
    pub fn of(sample: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let checkout = Self { root: folder.path().join("my projé"), _folder: folder };
        let sample = xtask::root().join("samples").join(sample);
        for file in files::below(&sample).unwrap() {
            let path = file.strip_prefix(&sample).unwrap();
            if !path.iter().any(|part| part == "build" || part == ".gradle") {
                files::copy(&file, &checkout.root.join(path)).unwrap();
            }
        }
        checkout
    }

    pub fn read(&self, path: &str) -> String {
        files::read(&self.root.join(path)).unwrap()
    }

    pub fn write(&self, path: &str, text: &str) {
        files::write(&self.root.join(path), text).unwrap();
    }

    pub fn append(&self, path: &str, text: &str) {
        self.write(path, &format!("{}\n{text}\n", self.read(path)));
    }

    pub fn edit(&self, path: &str, from: &str, to: &str) {
        let text = self.read(path);
        assert!(text.contains(from), "{path} has no `{from}`");
        self.write(path, &text.replace(from, to));
    }

    pub fn has(&self, path: &str) -> bool {
        self.root.join(path).exists()
    }

    pub fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.read(path)).unwrap()
    }

    /// The specs in a jar, sorted.
    pub fn specs_in(&self, jar: &str) -> Vec<String> {
        let names = process::capture(java::tool("jar").unwrap().arg("tf").arg(jar).current_dir(&self.root)).unwrap();
        let mut specs: Vec<String> = names.lines().filter(|name| name.ends_with(".als")).map(Into::into).collect();
        specs.sort();
        specs
    }

    pub fn command(&self, launcher: &Command, home: &Path, arguments: &str) -> Command {
        // Gradle 4.4 waits for ever if a test JVM dies as it starts.
        let mut gradle = Command::new("timeout");
        gradle.arg("15m").arg(launcher.get_program()).args(launcher.get_args());
        gradle.env("GRADLE_OPTS", java::QUICK_JVM.join(" "));
        gradle.arg(format!("-Dheapspec.repository={}", dist::for_tests().join("repository").display()));
        gradle.arg("--gradle-user-home").arg(home).arg("--console=plain").args(arguments.split(' '));
        gradle.current_dir(&self.root).env("LC_ALL", "C.UTF-8");
        gradle
    }

    pub fn run(&self, launcher: &Command, home: &Path, arguments: &str) -> Run {
        let output = self.command(launcher, home, arguments).output().unwrap();
        let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        Run { passed: output.status.success(), log }
    }
}

impl Run {
    #[track_caller]
    pub fn passes(self) -> Self {
        // The JVM's own warnings are about Gradle 4.4's code.
        let deprecation = |line: &str| !line.starts_with("WARNING: ") && line.to_lowercase().contains("deprecat");
        assert!(self.passed && !self.log.lines().any(deprecation), "{}", self.log);
        self
    }

    #[track_caller]
    pub fn fails(self) -> Self {
        assert!(!self.passed, "{}", self.log);
        self
    }

    #[track_caller]
    pub fn says(self, texts: &[&str]) -> Self {
        for text in texts {
            assert!(self.log.contains(text), "no `{text}` in:\n{}", self.log);
        }
        self
    }

    /// Each task ended as `outcome`, such as `UP-TO-DATE`. A task that ran has an empty one.
    #[track_caller]
    pub fn had(self, outcome: &str, tasks: &[&str]) -> Self {
        for task in tasks {
            let mut lines = self.log.lines().map(|line| line.trim_start_matches("> Task "));
            let line = lines.rfind(|line| line.split(' ').next() == Some(task));
            assert_eq!(line, Some(format!("{task} {outcome}").trim()), "{}", self.log);
        }
        self
    }
}
