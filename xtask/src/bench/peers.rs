//! Against other tools, each with its JVM's default settings.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::measure::{compare, median, once};
use super::{Bench, COLLECTIONS, GUAVA, cases, library};
use crate::{files, gradle, maven, process, tools};

const SOOT: &str = "org.soot-oss:soot:4.6.0";
const SPOTBUGS: &str = "com.github.spotbugs:spotbugs:4.10.5";
const ALLOY: &str = "org.alloytools:org.alloytools.alloy.dist:6.2.0";

const EDITED_FILE: &str = "org/apache/commons/collections4/list/TreeList.java";
const EDITED_LINE: &str = "return size;";

fn peer(coordinates: &str, main_class: &str) -> Result<Command> {
    let mut java = Command::new(tools::jdk_program("java")?);
    java.arg("-cp").arg(process::class_path(maven::jars(coordinates)?)?).arg(main_class);
    Ok(java)
}

pub fn soot(bench: &Bench) -> Result<()> {
    let (guava, needed) = library(GUAVA)?;
    let ours = median(5, &[0], |round| bench.infer(&guava, &needed, round))?;
    let theirs = median(3, &[0], |_| {
        let mut soot = peer(SOOT, "soot.Main")?;
        soot.args(["-pp", "-allow-phantom-refs", "-f", "none", "-cp"]).arg(process::class_path(&needed)?);
        soot.arg("-process-dir").arg(&guava).current_dir(&bench.scratch);
        Ok(soot)
    })?;
    compare(("infer of Guava", &ours), ("Soot decoding it to Jimple", &theirs));
    Ok(())
}

pub fn spotbugs(bench: &Bench) -> Result<()> {
    let (guava, needed) = library(GUAVA)?;
    let class_path = process::class_path(&needed)?;
    let ours = median(3, &[0, 1], |_| {
        let mut check = bench.heapspec("check");
        check.arg(&guava).args(["--no-cache", "--classpath"]).arg(&class_path);
        Ok(check)
    })?;
    let mut spotbugs = peer(SPOTBUGS, "edu.umd.cs.findbugs.FindBugs2")?;
    spotbugs.arg("-auxclasspath").arg(&class_path).arg(&guava);
    compare(("check of Guava", &ours), ("SpotBugs", &once(spotbugs, &[0])?));
    Ok(())
}

/// Gives one method of Commons Collections a body that it has not had before.
fn edit_one_line(sources: &Path, original: &str, round: usize) -> Result<PathBuf> {
    ensure!(original.contains(EDITED_LINE), "{EDITED_FILE} has no line to edit");
    let file = sources.join(EDITED_FILE);
    files::write(&file, original.replacen(EDITED_LINE, &format!("return Math.max(size, -{});", round + 1), 1))?;
    Ok(file)
}

pub fn edit(bench: &Bench) -> Result<()> {
    let sources = bench.unpacked(&library(&format!("{COLLECTIONS}:sources"))?.0, "sources")?;
    let classes = bench.scratch.join("classes");
    let javac = |files: &[PathBuf]| {
        let mut javac = Command::new(tools::jdk_program("javac")?);
        javac.args(["-g", "-nowarn", "-encoding", "UTF-8", "-d"]).arg(&classes).arg("-cp").arg(&classes).args(files);
        Ok(javac)
    };
    let check = || {
        let mut check = bench.heapspec("check");
        check.arg(&classes).arg("--cache").arg(bench.scratch.join("cache"));
        check
    };
    let all = files::with_extension(&sources.join("org"), "java")?;
    let theirs = median(3, &[0], |_| javac(&all))?;
    println!("check with an empty cache: {}", once(check(), &[0, 1])?);
    let original = files::read(&sources.join(EDITED_FILE))?;
    let ours = median(5, &[0, 1], |round| {
        process::capture(&mut javac(&[edit_one_line(&sources, &original, round)?])?)?;
        Ok(check())
    })?;
    compare(("check of Commons Collections after an edit", &ours), ("javac on all its sources", &theirs));
    Ok(())
}

pub fn alloy(bench: &Bench) -> Result<()> {
    let case = cases::Case::compile(bench, &crate::root().join("tests/cases/bounded/unlink"))?;
    let ours = median(9, &[0], |_| Ok(case.check(bench)))?;
    let theirs = median(3, &[0], |_| {
        let mut alloy = Command::new(tools::jdk_program("java")?);
        alloy.arg("-jar").arg(library(ALLOY)?.0).args(["exec", "--force", "--solver", "minisat", "--output", "alloy"]);
        alloy.arg(case.folder.join("by-hand.als")).current_dir(&bench.scratch);
        Ok(alloy)
    })?;
    compare(("check of bounded/unlink", &ours), ("Alloy with MiniSat", &theirs));
    Ok(())
}

/// What the plugin adds to a build in a warm daemon.
pub fn gradle(bench: &Bench) -> Result<()> {
    let mut times = Vec::new();
    for (name, plugin) in
        [("plain", String::new()), ("checked", format!("id 'dev.heapspec' version '{}'", crate::VERSION))]
    {
        let sources =
            bench.unpacked(&library(&format!("{COLLECTIONS}:sources"))?.0, &format!("{name}/src/main/java"))?;
        let project = bench.scratch.join(name);
        let repository = bench.dist.join("repository").display().to_string().replace('\\', "/");
        files::write(
            &project.join("settings.gradle"),
            format!("pluginManagement {{ repositories {{ maven {{ url = '{repository}' }} }} }}"),
        )?;
        let options = "compileJava.options.encoding = 'UTF-8'\ncompileJava.options.compilerArgs += ['--release', '17']";
        let lenient = if plugin.is_empty() { "" } else { "heapspec { warnOnly = true }" };
        files::write(
            &project.join("build.gradle"),
            format!("plugins {{ id 'java'; {plugin} }}\n{options}\n{lenient}\n"),
        )?;
        let original = files::read(&sources.join(EDITED_FILE))?;
        let in_project = |argument: &str| {
            let mut gradle = gradle::debian()?;
            gradle
                .args(["--offline", argument, "--gradle-user-home"])
                .arg(bench.scratch.join("home"))
                .current_dir(&project);
            Ok(gradle)
        };
        let build = |round| edit_one_line(&sources, &original, round).and_then(|_| in_project("build"));
        let measured = median(3, &[0], build).and_then(|_| median(5, &[0], |round| build(round + 3)));
        process::capture(&mut in_project("--stop")?)?;
        times.push(measured?.seconds);
    }
    println!(
        "a warm build of Commons Collections after an edit: {:.2} s, and {:.2} s with the plugin",
        times[0], times[1]
    );
    println!("ratio: {:.2} times as long", times[1] / times[0]);
    Ok(())
}
