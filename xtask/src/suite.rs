//! `cargo xtask test`: every linter and test, cheapest first.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail, ensure};

use crate::process::{self, cargo};
use crate::{dist, files, java, maven, tools};

const CHECKSTYLE: &str = "com.puppycrawl.tools:checkstyle:12.3.1";

/// The step that runs only when it is named: whole libraries through Gradle, and `cargo install`.
const SLOW: &str = "slow";

type Step = (&'static str, fn() -> Result<()>);

const STEPS: [Step; 7] = [
    ("fmt", fmt),
    ("javac", javac),
    ("checkstyle", checkstyle),
    ("clippy", clippy),
    ("minisat", minisat),
    ("tests", tests),
    (SLOW, slow),
];

/// Runs the named steps, or all but the slow one. A failure does not stop the later ones.
pub fn run(names: &[String]) -> Result<()> {
    let known = STEPS.map(|(name, _)| name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("no step is called `{unknown}`; there are {}", known.join(", "));
    }
    // The tests of other crates call these directly.
    tools::jdk_program("javac")?;
    tools::require("mvn", "maven")?;
    let is_wanted = |name: &str| if names.is_empty() { name != SLOW } else { names.iter().any(|own| own == name) };
    let mut failed = Vec::new();
    for (name, step) in STEPS.iter().filter(|(name, _)| is_wanted(name)) {
        eprintln!("== {name}");
        let start = Instant::now();
        match step() {
            Ok(()) => eprintln!("== {name}: ok in {} s", start.elapsed().as_secs()),
            Err(error) => {
                eprintln!("== {name}: FAILED: {error:#}");
                failed.push(*name);
            }
        }
    }
    ensure!(failed.is_empty(), "failed; run again with `cargo xtask test {}`", failed.join(" "));
    Ok(())
}

fn fmt() -> Result<()> {
    process::run(cargo().args(["fmt", "--all", "--check"]))
}

fn javac() -> Result<()> {
    java::modules()?.iter().try_for_each(|module| java::compile(module).map(drop))
}

fn checkstyle() -> Result<()> {
    let mut command = java::java()?;
    command.arg("-cp").arg(process::class_path(maven::jars(CHECKSTYLE)?)?);
    command.args(["com.puppycrawl.tools.checkstyle.Main", "-c", "xtask/checkstyle.xml"]);
    // Java under `rust/*/tests` and `tests/cases` is input to the analyses, and wrong on purpose.
    for folder in ["java-shim", "gradle", "samples", "xtask", "tests/dist"] {
        let is_built =
            |file: &PathBuf| file.strip_prefix(crate::root()).is_ok_and(|path| path.iter().any(|part| part == "build"));
        command.args(files::with_extension(&crate::root().join(folder), "java")?.iter().filter(|file| !is_built(file)));
    }
    process::run(command.current_dir(crate::root()))
}

fn clippy() -> Result<()> {
    process::run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"]))
}

/// Every Rust test, and through them the Java and Gradle tests.
fn tests() -> Result<()> {
    cargo_test(&[])
}

fn slow() -> Result<()> {
    cargo_test(&["--", "--ignored"])
}

/// Cargo picks features by the set of packages that it is asked for, so asking for all of them each time compiles
/// each crate once.
fn cargo_test(arguments: &[&str]) -> Result<()> {
    process::run(cargo().args(["build", "--workspace", "--lib", "--bins", "--tests", "--locked"]))?;
    let folder = dist::package(&dist::Options { dev: true, natives: None })?;
    let mut test = cargo();
    test.args(["test", "--workspace", "--locked", "--no-fail-fast"]).args(arguments);
    process::run(test.env(dist::READY_VARIABLE, folder))
}

/// MiniSat must give the answers that `tests` holds the default solver to.
fn minisat() -> Result<()> {
    tools::install("libclang-dev")?;
    let mut test = cargo();
    test.args(["test", "--package", "heapspec-circuit", "--package", "heapspec-bounded", "--test", "all", "--locked"]);
    process::run(test.args(["--features", "minisat", "--", "solving::", "exhaustive::", "cases::"]))
}
