//! `cargo xtask test`: every linter and test, cheapest first.

use std::time::Instant;

use anyhow::{Result, bail, ensure};

use crate::process::{self, cargo};
use crate::{dist, files, java, maven, tools};

const CHECKSTYLE: &str = "com.puppycrawl.tools:checkstyle:12.3.1";

/// The package whose tests run the distribution: the Java API, the agent and real Gradle builds.
const DIST_TESTS: &str = "heapspec-dist-tests";

type Step = (&'static str, fn() -> Result<()>);

const STEPS: [Step; 7] = [
    ("fmt", fmt),
    ("javac", javac),
    ("checkstyle", checkstyle),
    ("clippy", clippy),
    ("rust", rust),
    ("minisat", minisat),
    ("dist", distribution),
];

/// Runs the named steps, or all of them. A failure does not stop the later ones.
pub fn run(names: &[String]) -> Result<()> {
    let known = STEPS.map(|(name, _)| name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("no step is called `{unknown}`; there are {}", known.join(", "));
    }
    let mut failed = Vec::new();
    for (name, step) in STEPS.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|own| own == name)) {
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
        command.args(files::with_extension(&crate::root().join(folder), "java")?);
    }
    process::run(command.current_dir(crate::root()))
}

fn clippy() -> Result<()> {
    process::run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"]))
}

fn rust() -> Result<()> {
    process::run(cargo().args(["test", "--workspace", "--exclude", DIST_TESTS, "--locked", "--no-fail-fast"]))
}

fn minisat() -> Result<()> {
    tools::install("libclang-dev")?;
    process::run(cargo().args(["test", "--package", "heapspec-circuit", "--features", "minisat", "--locked"]))
}

fn distribution() -> Result<()> {
    let folder = dist::build(&dist::Options { dev: true, natives: None })?;
    process::run(cargo().args(["test", "--package", DIST_TESTS, "--locked"]).env(dist::READY_VARIABLE, folder))
}
