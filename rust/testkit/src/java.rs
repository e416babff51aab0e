//! `javac` and `java`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use heapspec_classes::{Input, Program, Sources, default_jdk_home};
use xxhash_rust::xxh3::xxh3_128;

use crate::{cached, output_of};

/// Short runs end sooner without the optimising compiler.
const QUICK_START: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/// Compiled sources. The folders are shared between tests, so a test that writes beside classes copies them first.
pub struct Compiled {
    pub classes: PathBuf,
    pub sources: PathBuf,
    pub class_path: Vec<PathBuf>,
    pub jdk: PathBuf,
}

pub fn jdk_home() -> PathBuf {
    default_jdk_home().expect("a JDK: set JAVA_HOME or put java on the path")
}

/// The default JDK, then the other full JDKs installed beside it.
pub fn jdk_homes() -> Vec<PathBuf> {
    let default = jdk_home().canonicalize().expect("the JDK's home");
    let siblings = default.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten().flatten();
    let mut others: Vec<PathBuf> = siblings.filter_map(|entry| entry.path().canonicalize().ok()).collect();
    others.retain(|home| *home != default && home.join("lib/modules").exists() && jdk_tool(home, "javac").exists());
    others.sort();
    others.dedup();
    std::iter::once(default).chain(others).collect()
}

pub fn jdk_tool(home: &Path, tool: &str) -> PathBuf {
    home.join("bin").join(format!("{tool}{}", env::consts::EXE_SUFFIX))
}

/// The default JDK's `java`, set up for a short run.
pub fn java() -> Command {
    java_of(&jdk_home())
}

fn java_of(home: &Path) -> Command {
    let mut command = Command::new(jdk_tool(home, "java"));
    command.args(QUICK_START);
    command
}

fn joined<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> OsString {
    env::join_paths(paths).expect("paths without a separator")
}

/// Compiles each (file name, text) with debug information. The result is cached by content.
pub fn compile(sources: &[(impl AsRef<str>, impl AsRef<str>)]) -> Compiled {
    compile_with(&jdk_home(), &["-g"], &[], sources)
}

pub fn compile_with(
    jdk: &Path,
    options: &[&str],
    class_path: &[PathBuf],
    sources: &[(impl AsRef<str>, impl AsRef<str>)],
) -> Compiled {
    let sources: Vec<(&str, &str)> = sources.iter().map(|(name, text)| (name.as_ref(), text.as_ref())).collect();
    let key = xxh3_128(format!("{jdk:?} {options:?} {class_path:?} {sources:?}").as_bytes());
    let folder = cached("classes", &format!("{key:032x}"), |staging| {
        let classes = staging.join("classes");
        fs::create_dir(&classes).expect("a class folder");
        let mut javac = Command::new(jdk_tool(jdk, "javac"));
        javac.args(QUICK_START.map(|option| format!("-J{option}"))).args(options);
        javac
            .args(["-nowarn", "-proc:none", "-encoding", "UTF-8", "-cp"])
            .arg(joined(class_path.iter().chain([&classes])));
        javac.arg("-d").arg(&classes);
        for (name, text) in &sources {
            let file = staging.join("src").join(name);
            fs::create_dir_all(file.parent().expect("a folder"))
                .and_then(|()| fs::write(&file, text))
                .expect("a source file");
            javac.arg(file);
        }
        if !sources.is_empty() {
            output_of(&mut javac);
        }
    });
    Compiled {
        classes: folder.join("classes"),
        sources: folder.join("src"),
        class_path: class_path.to_vec(),
        jdk: jdk.to_owned(),
    }
}

/// Opens class folders, jars or `jrt:` modules on the default JDK.
pub fn open_program(inputs: &[impl AsRef<Path>], class_path: &[PathBuf]) -> Program {
    let inputs = inputs.iter().map(|input| Input::parse(input.as_ref())).collect();
    Program::open(Sources { inputs, class_path: class_path.to_vec(), jdk: None }).expect("a program")
}

impl Compiled {
    pub fn program(&self) -> Program {
        let inputs = vec![Input::Path(self.classes.clone())];
        Program::open(Sources { inputs, class_path: self.class_path.clone(), jdk: Some(self.jdk.clone()) })
            .expect("a program")
    }

    /// `java -ea` with these classes and their class path; add the main class.
    pub fn java(&self) -> Command {
        let mut command = java_of(&self.jdk);
        command.args(["-ea", "-cp"]).arg(joined(std::iter::once(&self.classes).chain(&self.class_path)));
        command
    }

    /// Runs a main class that must succeed, and gives what it prints.
    pub fn run(&self, main_class: &str, arguments: &[&str]) -> String {
        output_of(self.java().arg(main_class).args(arguments))
    }
}
