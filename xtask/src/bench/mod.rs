//! `cargo xtask bench`: times whole processes, ours and a peer's, in one run on the same cores.

mod agent;
mod cases;
mod measure;
mod peers;
mod scaling;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::{dist, files, java, maven, process};

const GUAVA: &str = "com.google.guava:guava:33.8.0-jre";
const COLLECTIONS: &str = "org.apache.commons:commons-collections4:4.6.0";

type Row = (&'static str, fn(&Bench) -> Result<()>);

const ROWS: [Row; 13] = [
    ("soot", peers::soot),
    ("spotbugs", peers::spotbugs),
    ("edit", peers::edit),
    ("alloy", peers::alloy),
    ("threads", scaling::threads),
    ("copies", scaling::copies),
    ("shares", scaling::shares),
    ("gradle", peers::gradle),
    ("strategies", cases::strategies),
    ("heavy-callees", cases::heavy_callees),
    ("red-black", cases::red_black),
    ("proofs", cases::proofs),
    ("agent", agent::run),
];

pub struct Bench {
    /// An optimised distribution.
    pub dist: PathBuf,
    /// An empty folder for the row that is running.
    pub scratch: PathBuf,
}

/// Runs the named rows, or all.
pub fn run(names: &[String]) -> Result<()> {
    let known = ROWS.map(|(name, _)| name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("no benchmark is called `{unknown}`; there are {}", known.join(", "));
    }
    let dist = dist::build(&dist::Options { dev: false, natives: None })?;
    let bench = Bench { dist, scratch: crate::target().join("bench") };
    println!("{} cores", std::thread::available_parallelism()?);
    for (name, row) in ROWS.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|own| own == name)) {
        println!("\n== {name}");
        files::fresh_folder(&bench.scratch)?;
        row(&bench).with_context(|| format!("benchmark {name}"))?;
    }
    Ok(())
}

impl Bench {
    fn heapspec(&self, command: &str) -> Command {
        let mut heapspec =
            Command::new(self.dist.join("bin").join(format!("heapspec{}", std::env::consts::EXE_SUFFIX)));
        heapspec.arg(command);
        heapspec
    }

    /// `infer` with no cache, into a folder of its own, so that every spec is written.
    fn infer(&self, input: &Path, class_path: &[PathBuf], round: usize) -> Result<Command> {
        let out = self.scratch.join(format!("specs{round}"));
        files::fresh_folder(&out)?;
        let mut infer = self.heapspec("infer");
        infer
            .arg(input)
            .args(["--no-cache", "--classpath"])
            .arg(process::class_path(class_path)?)
            .arg("--out")
            .arg(out);
        Ok(infer)
    }

    fn unpacked(&self, jar: &Path, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.join(name);
        files::fresh_folder(&folder)?;
        process::capture(java::tool("jar")?.arg("-xf").arg(jar).current_dir(&folder))?;
        Ok(folder)
    }
}

/// A library's own jar, and those that it needs.
fn library(coordinates: &str) -> Result<(PathBuf, Vec<PathBuf>)> {
    let mut jars = maven::jars(coordinates)?;
    let stem = coordinates.split(':').skip(1).take(2).collect::<Vec<_>>().join("-");
    let own = jars.iter().position(|jar| jar.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&stem)));
    Ok((jars.remove(own.with_context(|| format!("Maven gave no jar for {coordinates}"))?), jars))
}
