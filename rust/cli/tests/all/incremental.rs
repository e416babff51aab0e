//! A run with a cache gives the same bytes as one without, whatever was edited in between.

use std::fs;
use std::path::Path;

use heapspec_testkit::compile;

use crate::{Run, copy_tree, heapspec, tree};

/// Each part of the project with its versions. The first of each makes a clean project.
const PARTS: [(&str, &[&str]); 9] = [
    ("STEP", &["return 1;", "return 2;", "\n\nreturn 1;", "return 0;", "throw new IllegalStateException();"]),
    ("RESET", &["open = true;", "open = false;", "", "open = true; label = null;"]),
    (
        "MORE",
        &[
            "",
            "class Idle extends Stepper { int step() { return -1; } }",
            "class Busy extends Stepper { int step() { return 3; } }",
        ],
    ),
    ("FIELD", &["int count;", "int count, spare;", "short count;"]),
    ("LIBRARY", &["return n;", "return n + 1;", "return -n;"]),
    ("PROPERTY", &["this.count' != this.count", "this.count' = this.count + 1", "this.count' > this.count"]),
    ("REQUIRES", &["this.stepper != null", "this.count = 5 && this.stepper != null"]),
    ("OPTION", &["--objects=2", "--objects=3", "--limit=size=4", "--strategy=refine", "--exclude=Gate"]),
    ("ABSENT", &["none", "none", "Library"]),
];

const SOURCE: &str = r#"
class Stepper { int step() { STEP } }
MORE
class Library { static int scale(int n) { LIBRARY } }
class Gate {
    boolean open; String label = "gate";
    void reset() { RESET }
    void pass() { if (!open) throw new IllegalStateException("closed"); }
}
class Counter {
    FIELD Stepper stepper;
    void tick() { count += Library.scale(stepper.step()); }
    void twice() { tick(); tick(); }
    static int enter() { Gate gate = new Gate(); gate.reset(); gate.pass(); return gate.label.length(); }
}"#;

const PROPERTIES: &str =
    "class Counter { method tick() { requires { REQUIRES } ensures moves { PROPERTY } throws nothing } }";

struct Project {
    folder: tempfile::TempDir,
    versions: [usize; PARTS.len()],
}

impl Project {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), versions: [0; PARTS.len()] }
    }

    fn filled(&self, text: &str) -> String {
        PARTS
            .iter()
            .zip(self.versions)
            .fold(text.to_owned(), |text, ((mark, versions), at)| text.replace(mark, versions[at]))
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.folder.path().join(name)
    }

    fn build(&self) {
        for folder in ["classes", "library"].map(|name| self.path(name)) {
            let _ = fs::remove_dir_all(&folder);
            fs::create_dir(folder).unwrap();
        }
        copy_tree(&compile(&[("Counter.java", self.filled(SOURCE))]).classes, &self.path("classes"));
        fs::rename(self.path("classes/Library.class"), self.path("library/Library.class")).unwrap();
        let _ = fs::remove_file(self.path(&self.filled("library/ABSENT.class")));
        fs::write(self.path("counter.heapspec"), self.filled(PROPERTIES)).unwrap();
    }

    /// All that the commands print and write, and the number of summaries reused.
    fn analyse(&self, options: &[&str]) -> (String, u64) {
        let run = |command: &str, own: &[&str]| {
            let mut command = heapspec(command);
            command.current_dir(self.folder.path()).args(["classes", "--classpath", "library", "--format", "json"]);
            Run::of(command.args(own).args(options))
        };
        let _ = fs::remove_dir_all(self.path("specs"));
        let check = run("check", &["--properties", "counter.heapspec", "--no-replay", &self.filled("OPTION")]);
        let infer = run("infer", &["--out", "specs"]);
        let specs = tree(&self.path("specs")).into_iter().map(|(_, bytes)| String::from_utf8(bytes).unwrap());
        let printed = [&check, &infer].map(|run| {
            let mut report = run.json();
            report["counts"]["reused"].take();
            format!("{} {report:#}\n{}", run.status, run.stderr)
        });
        (printed.into_iter().chain(specs).collect(), check.json()["counts"]["reused"].as_u64().unwrap())
    }

    #[track_caller]
    fn assert_cache_changes_nothing(&self) -> (String, u64) {
        let (cached, reused) = self.analyse(&["--cache", "cache"]);
        assert_eq!(cached, self.analyse(&["--no-cache", "--threads", "1"]).0, "{:?}", self.versions);
        (cached, reused)
    }
}

#[test]
fn random_edits() {
    let (mut project, mut random) = (Project::new(), fastrand::Rng::with_seed(3));
    let (mut outputs, mut reused) = (std::collections::BTreeSet::new(), 0);
    let rounds = std::env::var("HEAPSPEC_EDITS").map_or(27, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        project.build();
        let (output, own) = project.assert_cache_changes_nothing();
        outputs.insert(output);
        reused += own;
        let part = if round < PARTS.len() { round } else { random.usize(..PARTS.len()) };
        let count = PARTS[part].1.len();
        project.versions[part] = (project.versions[part] + random.usize(1..count)) % count;
    }
    assert!(outputs.len() > 10 && reused > 100, "{} outputs, {reused} reused", outputs.len());
}

#[test]
fn an_edit_is_analysed_again_only_as_far_as_summaries_change() {
    let mut project = Project::new();
    let mut reused_after = |step| {
        project.versions[0] = step;
        project.build();
        project.analyse(&["--cache", "cache"]).1
    };
    // Of 9 methods: none at first; all when nothing is edited; all but `step`, `tick` and `twice` when its result does.
    assert_eq!([reused_after(0), reused_after(0), reused_after(1)], [0, 9, 6]);
}

#[test]
fn a_damaged_or_unusable_cache_changes_nothing() {
    let project = Project::new();
    project.build();
    project.assert_cache_changes_nothing();
    let damage = |cache: &Path| {
        for (path, mut bytes) in tree(cache) {
            bytes.iter_mut().skip(60).step_by(97).for_each(|byte| *byte ^= 0x55);
            fs::write(cache.join(path), bytes).unwrap();
        }
    };
    damage(&project.path("cache"));
    assert!(project.assert_cache_changes_nothing().1 < 9);
    assert_eq!(project.assert_cache_changes_nothing().1, 9);
    let run =
        Run::of(heapspec("check").arg(project.path("classes")).arg("--cache").arg(project.path("counter.heapspec")));
    assert!(run.status == 0 && run.stderr.contains("the cache cannot be written"), "{}", run.stderr);
}
