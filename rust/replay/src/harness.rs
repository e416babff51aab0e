//! The Java side, carried as source so that a binary needs only a JDK, and compiled on first use.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use xxhash_rust::xxh3::Xxh3;

macro_rules! source {
    ($package:literal, $class:literal) => {
        Source {
            class: $class,
            text: include_str!(concat!(
                "../../../java-shim/",
                $package,
                "/src/dev/heapspec/",
                $package,
                "/",
                $class,
                ".java"
            )),
        }
    };
}

pub struct Source {
    pub class: &'static str,
    pub text: &'static str,
}

/// What both a replay and a JUnit test need.
pub const SCENE: [Source; 6] = [
    source!("replay", "Scene"),
    source!("heap", "Snapshot"),
    source!("heap", "Layout"),
    source!("heap", "Contents"),
    source!("heap", "StandIns"),
    source!("heap", "Memory"),
];

/// What a JUnit test needs to evaluate a formula.
pub const FORMULAS: [Source; 2] = [source!("replay", "Terms"), source!("replay", "Relation")];

/// What stands in for `assumed` methods.
pub const ANSWERS: [Source; 2] = [source!("replay", "Answers"), source!("replay", "Stubs")];

const RUNNER: [Source; 3] = [source!("replay", "Runner"), source!("replay", "Script"), source!("heap", "Wire")];

pub const QUICK_JVM: [&str; 3] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

/// A program of the JDK, free of the options that the environment would add, which may name agents.
pub fn jdk_command(jdk: &Path, program: &str) -> Command {
    let mut command = Command::new(jdk.join("bin").join(program));
    for variable in ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS", "JDK_JAVAC_OPTIONS", "CLASSPATH"] {
        command.env_remove(variable);
    }
    command.stdin(Stdio::null());
    command
}

/// The folder of the runner's classes: in `cache` if that can be written, else in `scratch`.
pub fn compiled(jdk: &Path, cache: Option<&Path>, scratch: &Path) -> Result<PathBuf, String> {
    let mut digest = Xxh3::new();
    SCENE.iter().chain(&ANSWERS).chain(&RUNNER).for_each(|source| digest.update(source.text.as_bytes()));
    let name = format!("replay-{:016x}", digest.digest());
    let kept = cache.and_then(|cache| std::path::absolute(cache.join(&name)).ok());
    if let Some(kept) = kept.as_ref().filter(|kept| is_intact(kept)) {
        return Ok(kept.clone());
    }
    let beside_kept = cache.and_then(|cache| fs::create_dir_all(cache).and_then(|()| tempfile::tempdir_in(cache)).ok());
    let (Some(kept), Some(staging)) = (kept, beside_kept) else {
        return compile(jdk, scratch, &scratch.join(&name)).map(|()| scratch.join(&name));
    };
    compile(jdk, scratch, staging.path())?;
    // Another process may get there first, with the same classes.
    if !is_intact(&kept) {
        fs::remove_dir_all(&kept).ok();
        fs::rename(staging.path(), &kept).ok();
    }
    if is_intact(&kept) { Ok(kept) } else { Err(format!("cannot write {}", kept.display())) }
}

fn compile(jdk: &Path, scratch: &Path, out: &Path) -> Result<(), String> {
    let mut javac = jdk_command(jdk, "javac");
    javac.args(QUICK_JVM.map(|option| format!("-J{option}")));
    javac.args(["--release", "17", "-proc:none", "-nowarn", "-XDstringConcat=inline", "-d"]).arg(out);
    for source in SCENE.iter().chain(&ANSWERS).chain(&RUNNER) {
        let file = scratch.join(source.class).with_extension("java");
        fs::write(&file, source.text).map_err(|error| format!("cannot write {}: {error}", file.display()))?;
        javac.arg(file);
    }
    let needs = format!("a replay needs the javac of JDK 17 or later, in {}", jdk.display());
    let output = javac.output().map_err(|error| format!("{needs}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{needs}: {}", String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or_default()));
    }
    fs::write(out.join(CHECKSUM), checksum(out).unwrap_or_default())
        .map_err(|error| format!("cannot write to {}: {error}", out.display()))
}

const CHECKSUM: &str = "checksum";

fn is_intact(folder: &Path) -> bool {
    checksum(folder).is_some_and(|sum| fs::read_to_string(folder.join(CHECKSUM)).is_ok_and(|stored| stored == sum))
}

fn checksum(folder: &Path) -> Option<String> {
    let mut sum = 0;
    for package in ["heap", "replay"] {
        for file in fs::read_dir(folder.join("dev/heapspec").join(package)).ok()? {
            sum ^= xxhash_rust::xxh3::xxh3_64(&fs::read(file.ok()?.path()).ok()?);
        }
    }
    Some(format!("{sum:016x}"))
}
