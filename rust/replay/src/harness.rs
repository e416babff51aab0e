//! The Java side, carried as source so that a binary needs only a JDK, and compiled on first use.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use heapspec_cache::{Cache, DEFAULT_CAPACITY, key_of};
use heapspec_classes::Program;

use crate::MachineFault;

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

/// What every kind of steering needs.
pub const STEERING: [Source; 2] = [source!("replay", "Finder"), source!("replay", "ClassFile")];

/// What stands in for `assumed` methods.
pub const ANSWERS: [Source; 2] = [source!("replay", "Answers"), source!("replay", "Stubs")];

/// What decides random numbers and hash orders.
pub const CHANCE: [Source; 4] =
    [source!("replay", "Chance"), source!("replay", "Draws"), source!("replay", "Orders"), source!("replay", "Hooks")];

/// The Java release that it is written in.
pub const RELEASE: u32 = 17;

const RUNNER: [Source; 4] =
    [source!("replay", "Runner"), source!("replay", "Stopwatch"), source!("replay", "Script"), source!("heap", "Wire")];

pub const QUICK_JVM: [&str; 3] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"];

/// A program of the JDK, free of the options that the environment would add, which may name agents.
pub fn jdk_command(jdk: &Path, program: &str) -> Command {
    let path = jdk.join("bin").join(program);
    let mut command = Command::new(std::path::absolute(&path).unwrap_or(path));
    for variable in ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS", "JDK_JAVAC_OPTIONS", "CLASSPATH"] {
        command.env_remove(variable);
    }
    command.stdin(Stdio::null());
    command
}

/// Each class file, by its path in a class folder.
type Classes = Vec<(PathBuf, Vec<u8>)>;

fn sources() -> impl Iterator<Item = &'static Source> {
    SCENE.iter().chain(&STEERING).chain(&ANSWERS).chain(&CHANCE).chain(&RUNNER)
}

/// Puts the runner's classes under `scratch`, and gives their folder. A fault of the cache costs only time.
pub fn install(program: &Program, cache: Option<&Path>, scratch: &Path) -> Result<PathBuf, MachineFault> {
    let out = scratch.join("runner");
    let key = key_of(&Vec::from_iter(sources().map(|source| source.text)));
    let cache = cache.map(|folder| Cache::open(folder, key, DEFAULT_CAPACITY));
    if let Some(classes) = cache.as_ref().and_then(|cache| cache.all::<Classes>(key).next()) {
        for (path, bytes) in classes {
            let file = out.join(path);
            let folder = file.parent().unwrap_or(&out);
            fs::create_dir_all(folder).and_then(|()| fs::write(&file, bytes)).map_err(MachineFault::in_file(&file))?;
        }
    } else {
        compile(program.jdk_home(), scratch, &out)?;
        let classes = read_classes(&out).map_err(MachineFault::in_file(&out))?;
        cache.iter().for_each(|cache| cache.put(key, &classes));
    }
    cache.map(Cache::save);
    Ok(out)
}

fn compile(jdk: &Path, scratch: &Path, out: &Path) -> Result<(), MachineFault> {
    let mut javac = jdk_command(jdk, "javac");
    javac.args(QUICK_JVM.map(|option| format!("-J{option}"))).arg("--release").arg(RELEASE.to_string());
    javac.args(["-proc:none", "-nowarn", "-XDstringConcat=inline", "-d"]).arg(out).current_dir(scratch);
    for source in sources() {
        let file = scratch.join(source.class).with_extension("java");
        fs::write(&file, source.text).map_err(MachineFault::in_file(&file))?;
        javac.arg(file);
    }
    let output = javac.output().map_err(MachineFault::in_file(Path::new(javac.get_program())))?;
    if output.status.success() {
        Ok(())
    } else {
        Err(failure(&javac, output.status, &[output.stdout, output.stderr].concat()))
    }
}

/// Of a program that did not do its work, with the start of what it printed.
pub fn failure(command: &Command, status: ExitStatus, printed: &[u8]) -> MachineFault {
    let printed = String::from_utf8_lossy(printed);
    let lines: String = printed.lines().take(4).map(|line| format!("\n  {line}")).collect();
    MachineFault(format!("{} failed ({status}){lines}", command.get_program().display()))
}

fn read_classes(folder: &Path) -> std::io::Result<Classes> {
    let mut classes = Vec::new();
    for package in ["dev/heapspec/heap", "dev/heapspec/replay"].map(Path::new) {
        for file in fs::read_dir(folder.join(package))? {
            let file = file?;
            classes.push((package.join(file.file_name()), fs::read(file.path())?));
        }
    }
    Ok(classes)
}
