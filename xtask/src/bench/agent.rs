//! Runs the tests of Commons Collections with and without the agent.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Bench, COLLECTIONS};
use crate::{files, java, process, tools};

const LAUNCHER: &str = "org.junit.platform:junit-platform-console-standalone:1.14.3";
const TESTS: &str = "commons-collections4-4.6.0-tests.jar";
const INCLUDE: &str = "include=org.apache.commons.collections4.*";
const ROUNDS: usize = 3;

struct Run {
    seconds: f64,
    /// The launcher's counts of tests found, passed, failed and so on.
    results: Vec<String>,
}

/// Prints what collecting costs and what `validate` finds. Fails if the tests' results change or a spec is false.
pub fn run(bench: &Bench) -> Result<()> {
    let suite = fetch()?;
    let (dist, out) = (&bench.dist, &bench.scratch);
    let agent = format!("-javaagent:{}=out={},{INCLUDE}", dist.join("heapspec-agent.jar").display(), out.display());

    let (mut plain, mut collecting) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        plain.push(launch(&suite, None)?);
        files::fresh_folder(out)?;
        collecting.push(launch(&suite, Some(&agent))?);
    }
    let validating = launch(&suite, Some(&format!("{agent},validate")))?;
    let report: Value = serde_json::from_str(&files::read(&out.join("agent.json"))?)?;
    let contradicted = report["contradictions"].as_array().context("the report lists no contradictions")?.len();

    let (without, with) = (median(&plain), median(&collecting));
    println!("The tests of Commons Collections: {}", plain[0].results.join(", "));
    println!("  no agent    {without:6.1} s (median of {ROUNDS})");
    println!("  collecting  {with:6.1} s, ratio {:.2} (the target is at most 1.10)", with / without);
    println!(
        "  validate    {:6.1} s: {} calls of {} methods checked, {} calls undecided, {contradicted} specs contradicted",
        validating.seconds, report["calls"], report["methods"], report["undecided"]
    );
    for run in collecting.iter().chain([&validating]) {
        ensure!(run.results == plain[0].results, "the agent changed the results to {}", run.results.join(", "));
    }
    ensure!(contradicted == 0, "some specs are false: see {}", out.join("agent.json").display());
    ensure!(report["methods"].as_u64() >= Some(1500), "fewer than 1,500 methods were checked");
    Ok(())
}

fn median(runs: &[Run]) -> f64 {
    let mut seconds: Vec<f64> = runs.iter().map(|run| run.seconds).collect();
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 2]
}

/// A folder with the library and its tests in `lib`, and the tests' resources where they expect them.
fn fetch() -> Result<PathBuf> {
    files::cached("commons-collections-tests", |folder| {
        let maven = |arguments: &[&str]| {
            let mut maven = Command::new(tools::require("mvn", "maven")?);
            process::capture(maven.args(["-q", "-B", "-DoutputDirectory=lib"]).args(arguments).current_dir(folder))
        };
        for artifact in [LAUNCHER, COLLECTIONS, &format!("{COLLECTIONS}:jar:tests"), &format!("{COLLECTIONS}:pom")] {
            maven(&["dependency:copy", &format!("-Dartifact={artifact}")])?;
        }
        files::copy(&folder.join("lib/commons-collections4-4.6.0.pom"), &folder.join("pom.xml"))?;
        maven(&["dependency:copy-dependencies"])?;
        let resources = folder.join("src/test/resources");
        files::fresh_folder(&resources)?;
        process::capture(java::tool("jar")?.arg("-xf").arg(folder.join("lib").join(TESTS)).current_dir(&resources))?;
        files::with_extension(&resources, "class")?.iter().try_for_each(|class| Ok(std::fs::remove_file(class)?))
    })
}

fn launch(suite: &Path, agent: Option<&str>) -> Result<Run> {
    let mut command = Command::new(tools::jdk_program("java")?);
    command.args(agent).arg("-cp").arg(process::class_path(files::with_extension(&suite.join("lib"), "jar")?)?);
    command.args(["org.junit.platform.console.ConsoleLauncher", "execute", "--details=summary", "--scan-classpath"]);
    command.arg(suite.join("lib").join(TESTS)).args(["-e", "junit-jupiter", "-n", "[^$]*Test"]);
    command.args(["--exclude-package", "org.apache.commons.collections4.multimap"]).current_dir(suite);
    let start = Instant::now();
    let output = process::capture(&mut command)?;
    let counts = output.lines().filter(|line| line.starts_with('[') && line.contains(" tests "));
    let results = counts.map(|line| line.trim_matches(['[', ']', ' ']).to_owned()).collect();
    Ok(Run { seconds: start.elapsed().as_secs_f64(), results })
}
