//! The Gradles that the demo and the tests run.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{files, java, maven, process, tools};

const VERSION: &str = "8.11.1";
const LATEST: &str = "9.3.1";

/// The jars that hold code. The API jar's other dependencies are placeholders.
const REAL_JARS: [&str; 7] = ["gradle-api-8", "groovy", "ant", "kotlin-stdlib", "javaparser", "annotations", "qdox"];

const OPENED_PACKAGES: [&str; 8] = [
    "java.base/java.lang",
    "java.base/java.lang.invoke",
    "java.base/java.net",
    "java.base/java.nio.charset",
    "java.base/java.util",
    "java.base/java.util.concurrent",
    "java.base/java.util.concurrent.atomic",
    "java.prefs/java.util.prefs",
];

/// Debian's Gradle 4.4.1, which has a daemon and can run tests.
pub fn debian() -> Result<Command> {
    tools::install("gradle")?;
    Ok(Command::new("/usr/bin/gradle"))
}

/// A whole distribution of Gradle 9, from conda-forge.
pub fn latest() -> Result<Command> {
    let prefix = files::cached(&format!("gradle-{LATEST}"), |folder| {
        let micromamba = process::which("micromamba").context("please install `micromamba`, to fetch Gradle 9")?;
        eprintln!("fetching Gradle {LATEST}");
        let mut create = Command::new(micromamba);
        create.args(["create", "--yes", "--no-deps", "--channel", "conda-forge", "--prefix"]).arg(folder.join("env"));
        process::capture(create.arg(format!("gradle={LATEST}"))).map(drop)
    })?;
    Ok(Command::new(prefix.join("env/bin/gradle")))
}

/// Gradle 8.11, put together from its API jar on Maven Central. It has no daemon and cannot run tests.
pub fn modern() -> Result<Command> {
    let fetched = maven::jars(&format!("dev.gradleplugins:gradle-api:{VERSION}"))?;
    let names: Vec<&str> = (fetched.iter().filter(|jar| jar.metadata().is_ok_and(|file| file.len() > 2000)))
        .filter_map(|jar| jar.file_name()?.to_str())
        .filter(|name| REAL_JARS.iter().any(|prefix| name.starts_with(prefix)))
        .collect();
    let home = files::cached(&format!("gradle-{VERSION}"), |home| install(home, &fetched, &names))?;
    let class_path = names.iter().map(|name| home.join("lib").join(name)).chain([home.join("launcher")]);
    let mut command = java::java()?;
    command.args(OPENED_PACKAGES.map(|package| format!("--add-opens={package}=ALL-UNNAMED")));
    command.arg("-cp").arg(process::class_path(class_path)?).arg("Launcher");
    Ok(command)
}

fn install(home: &Path, fetched: &[PathBuf], real_jars: &[&str]) -> Result<()> {
    let (sources, lib, launcher) = (crate::root().join("xtask/gradle8"), home.join("lib"), home.join("launcher"));
    std::fs::create_dir_all(lib.join("plugins"))?;
    fetched.iter().try_for_each(|jar| files::copy(jar, &lib.join(jar.file_name().unwrap_or_default())))?;
    files::copy(&sources.join("fork-javac.gradle"), &home.join("init.d/fork-javac.gradle"))?;
    java::javac(&files::with_extension(&sources, "java")?, fetched, &launcher)?;
    process::capture(java::java()?.arg("-cp").arg(launcher).arg("Installer").arg(lib).arg(VERSION).args(real_jars))?;
    Ok(())
}
