//! Checking written properties: strategies, sizes and proofs.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::measure::{Measured, median, once, within};
use super::{Bench, library};
use crate::{files, java, process};

const STRATEGIES: [&str; 3] = ["inline", "refine", "auto"];
const SEARCH_TIME: &str = "seconds in the bounded search: ";
const HEAVY_CALLEES: [&str; 2] = ["tests/bench/hashed-shards", "tests/bench/job-urgency"];
const RED_BLACK: &str = "tests/bench/red-black";
const TIME_ALLOWED: Duration = Duration::from_secs(60);
const MOST_ROUNDS: usize = 9;
const TIME_FOR_ROUNDS: Duration = Duration::from_secs(12);

/// A folder in the form of `tests/cases`, compiled.
pub struct Case {
    pub folder: PathBuf,
    classes: PathBuf,
    options: Vec<std::ffi::OsString>,
}

impl Case {
    pub fn compile(bench: &Bench, folder: &Path) -> Result<Self> {
        let words = |file: &str| {
            files::read(&folder.join(file))
                .unwrap_or_default()
                .split_whitespace()
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let jars =
            words("libraries.txt").iter().map(|coordinates| Ok(library(coordinates)?.0)).collect::<Result<Vec<_>>>()?;
        let (classes, sources) = (bench.scratch.join("classes"), files::with_extension(folder, "java")?);
        files::fresh_folder(&classes)?;
        if !sources.is_empty() {
            let mut javac = java::tool("javac")?;
            process::capture(
                javac
                    .args(["-g", "-nowarn", "-cp"])
                    .arg(process::class_path(&jars)?)
                    .arg("-d")
                    .arg(&classes)
                    .args(sources),
            )?;
        }
        let options =
            words("options.txt").into_iter().map(Into::into).chain(["--classpath".into(), process::class_path(&jars)?]);
        Ok(Self { folder: folder.to_owned(), classes, options: options.collect() })
    }

    pub fn check(&self, bench: &Bench) -> Command {
        let mut check = bench.heapspec("check");
        check
            .arg(&self.classes)
            .args(&self.options)
            .args(["--no-cache", "--no-replay", "--format", "json", "--properties"])
            .arg(&self.folder);
        check
    }

    /// `None` if it takes longer than is allowed.
    fn measure(&self, bench: &Bench, options: &[&str]) -> Result<Option<Measured>> {
        match within(TIME_ALLOWED, self.logged_check(bench, options), &[0, 1])? {
            Some(first) if first.seconds < 0.5 => {
                median(5, &[0, 1], |_| Ok(self.logged_check(bench, options))).map(Some)
            }
            slow => Ok(slow),
        }
    }

    fn logged_check(&self, bench: &Bench, options: &[&str]) -> Command {
        let mut check = self.check(bench);
        check.args(options).env("HEAPSPEC_LOG", "heapspec_engine=debug");
        check
    }

    /// Infinite if it takes longer than is allowed.
    fn seconds(&self, bench: &Bench, options: &[&str]) -> Result<f64> {
        Ok(self.measure(bench, options)?.map_or(f64::INFINITY, |run| run.seconds))
    }
}

/// The cases under a folder, each with its name.
fn cases_in(folder: &str) -> Result<Vec<(String, PathBuf)>> {
    let lists = files::below(&crate::root().join(folder))?.into_iter().filter(|file| file.ends_with("expected.txt"));
    let folders = lists.filter_map(|list| Some(list.parent()?.to_owned()));
    folders
        .map(|folder| Ok((folder.strip_prefix(crate::root().join("tests"))?.display().to_string(), folder)))
        .collect()
}

/// Each result's method, name and verdict.
fn results(run: &Measured) -> Result<Vec<[String; 3]>> {
    let report: serde_json::Value = serde_json::from_str(&run.output)?;
    let row = |result: &serde_json::Value| {
        ["method", "name", "verdict"].map(|key| result[key].as_str().unwrap_or_default().to_owned())
    };
    Ok(report["results"].as_array().into_iter().flatten().map(row).collect())
}

/// The seconds of the whole process, and of the bounded search summed over methods.
fn times(run: Option<Measured>) -> Result<[f64; 2]> {
    let Some(run) = run else { return Ok([f64::INFINITY; 2]) };
    let searches = run.log.lines().filter_map(|line| Some(line.split_once(SEARCH_TIME)?.1.parse::<f64>()));
    let searches = searches.collect::<Result<Vec<f64>, _>>()?;
    ensure!(!searches.is_empty(), "the log has no line with `{SEARCH_TIME}`");
    Ok([run.seconds, searches.iter().sum()])
}

/// The [`times`] under each strategy.
#[derive(Default)]
struct Race([[f64; 2]; 3]);

impl Race {
    /// Medians. The strategies take turns, so that a slow spell of the machine falls on all three.
    fn run(bench: &Bench, case: &Case, options: &[&str]) -> Result<Race> {
        let (started, mut rounds) = (Instant::now(), Vec::new());
        while rounds.len() % 2 == 0 || rounds.len() < MOST_ROUNDS && started.elapsed() < TIME_FOR_ROUNDS {
            let [inline, refine, auto] = STRATEGIES.map(|strategy| {
                let check = case.logged_check(bench, &[options, &["--strategy", strategy]].concat());
                times(within(TIME_ALLOWED, check, &[0, 1])?)
            });
            rounds.push([inline?, refine?, auto?]);
        }
        let middle = |strategy: usize, part: usize| {
            let mut seconds: Vec<f64> = rounds.iter().map(|round| round[strategy][part]).collect();
            seconds.sort_by(f64::total_cmp);
            seconds[seconds.len() / 2]
        };
        Ok(Race([0, 1, 2].map(|strategy| [0, 1].map(|part| middle(strategy, part)))))
    }

    fn print_heading() {
        println!("seconds for {}, auto against the better of the others, inline against refine", STRATEGIES.join(", "));
        println!("{:40} {:41} the bounded search alone", "", "the whole process");
    }

    fn print(&self, name: &str) {
        let [process, search] = [0, 1].map(|part| {
            let [inline, refine, auto] = self.0.map(|times| times[part]);
            format!("{inline:8.3} {refine:8.3} {auto:8.3} {:6.2} {:6.2}", auto / inline.min(refine), inline / refine)
        });
        println!("{name:40} {process}  {search}");
    }
}

pub fn strategies(bench: &Bench) -> Result<()> {
    Race::print_heading();
    let mut worst: f64 = 0.0;
    for group in ["tests/cases/first", "tests/cases/bounded", "tests/cases/released", "tests/bench"] {
        for (name, folder) in cases_in(group)? {
            if files::with_extension(&folder, "heapspec")?.is_empty() {
                continue;
            }
            let race = Race::run(bench, &Case::compile(bench, &folder)?, &[])?;
            let [inline, refine, auto] = race.0.map(|times| times[0]);
            worst = worst.max(auto / inline.min(refine));
            race.print(&name);
        }
    }
    println!("with auto, the process takes at most {worst:.2} times as long as with the better of the others");
    Ok(())
}

/// Partial properties with heavy callees, at several sizes because a solver's luck changes much from one to the next.
pub fn heavy_callees(bench: &Bench) -> Result<()> {
    Race::print_heading();
    for folder in HEAVY_CALLEES {
        let (case, mut total) = (Case::compile(bench, &crate::root().join(folder))?, Race::default());
        for objects in 4..=10 {
            let race =
                Race::run(bench, &case, &["--objects", &objects.to_string(), "--unroll", &(objects + 1).to_string()])?;
            race.print(&format!("{folder}, {objects} objects"));
            total.0.iter_mut().flatten().zip(race.0.iter().flatten()).for_each(|(sum, seconds)| *sum += seconds);
        }
        total.print(&format!("{folder}, in all"));
    }
    Ok(())
}

/// Insertion into ever larger red-black trees, until it takes too long or is not decided.
pub fn red_black(bench: &Bench) -> Result<()> {
    let case = Case::compile(bench, &crate::root().join(RED_BLACK))?;
    for nodes in 7.. {
        let run = case.measure(bench, &["--objects", &nodes.to_string(), "--unroll", &(nodes + 1).to_string()])?;
        let Some(run) = run else {
            println!("{nodes} nodes: more than {TIME_ALLOWED:?}");
            break;
        };
        let holds = results(&run)?.iter().all(|[.., verdict]| verdict == "holds" || verdict == "proved");
        println!("{nodes} nodes: {} ({run})", if holds { "holds" } else { "not decided" });
        if !holds {
            break;
        }
    }
    Ok(())
}

/// The verdicts and time of each method in the tables of list and tree operations.
pub fn proofs(bench: &Bench) -> Result<()> {
    for (name, folder) in cases_in("tests/cases/shapes")?.into_iter().filter(|(name, _)| name.contains("table")) {
        println!("{name}");
        let case = Case::compile(bench, &folder)?;
        for own in results(&once(case.check(bench), &[0, 1])?)?.chunk_by(|a, b| a[0] == b[0]) {
            let verdicts: Vec<String> = own.iter().map(|[_, name, verdict]| format!("{name} {verdict}")).collect();
            println!("  {} {:.3} s: {}", own[0][0], case.seconds(bench, &["--only", &own[0][0]])?, verdicts.join(", "));
        }
    }
    Ok(())
}
