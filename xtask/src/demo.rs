//! `cargo xtask demo`: a build that passes, the spec that it wrote, and a build that fails.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{dist, files, gradle, process};

pub fn run(options: &dist::Options) -> Result<()> {
    show(&dist::build(options)?)
}

/// Runs the samples against a distribution.
pub fn show(dist: &Path) -> Result<()> {
    println!("\n== samples/linked-list: gradle build\n");
    process::run(&mut build("linked-list", dist)?)?;

    let spec = "build/classes/java/main/demo/IntList.als";
    println!("\n== Beside IntList.class, that build wrote {spec}\n");
    println!("{}", files::read(&sample("linked-list").join(spec))?);

    println!("== samples/broken-list: gradle build\n");
    let status = build("broken-list", dist)?.status()?;
    let reports = sample("broken-list").join("build/reports/heapspec");
    let violated =
        files::read(&reports.join("report.json")).is_ok_and(|json| json.contains(r#""verdict": "violated""#));
    ensure!(!status.success() && violated, "the second build should have failed with a counterexample");
    println!("\n== That build failed, as it should. {} draws the heaps.", reports.join("index.html").display());
    Ok(())
}

fn sample(name: &str) -> PathBuf {
    crate::root().join("samples").join(name)
}

fn build(name: &str, dist: &Path) -> Result<Command> {
    let mut command = match process::which("gradle") {
        Some(installed) => Command::new(installed),
        None => gradle::modern()?,
    };
    command.arg(format!("-Dheapspec.repository={}", dist.join("repository").display()));
    command.args(["-Dorg.gradle.daemon=false", "--console=plain", "clean", "build"]).current_dir(sample(name));
    Ok(command)
}
