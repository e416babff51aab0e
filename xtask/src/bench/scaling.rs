//! Against ourselves: more threads, more code, and how precise the specs are.

use std::path::Path;

use anyhow::Result;

use super::measure::{compare, median, once};
use super::{Bench, COLLECTIONS, GUAVA, library};
use crate::files;

const LANG: &str = "org.apache.commons:commons-lang3:3.20.0";

/// Copies get package names of the same length, so the class files stay valid.
const PACKAGE: &str = "collections4";

pub fn threads(bench: &Bench) -> Result<()> {
    let (guava, needed) = library(GUAVA)?;
    let on = |threads: &str| {
        median(5, &[0], |round| {
            let mut infer = bench.infer(&guava, &needed, round)?;
            infer.args(["--threads", threads]);
            Ok(infer)
        })
    };
    compare(("infer of Guava on 2 threads", &on("2")?), ("on 1 thread", &on("1")?));
    Ok(())
}

pub fn copies(bench: &Bench) -> Result<()> {
    let (one, ten) = (bench.unpacked(&library(COLLECTIONS)?.0, "one")?, bench.scratch.join("ten"));
    for class in files::with_extension(&one.join("org"), "class")? {
        let mut bytes = std::fs::read(&class)?;
        let ends: Vec<usize> =
            (PACKAGE.len()..=bytes.len()).filter(|&end| bytes[..end].ends_with(PACKAGE.as_bytes())).collect();
        for digit in b'0'..=b'9' {
            ends.iter().for_each(|end| bytes[end - 1] = digit);
            let renamed = format!("{}{}", &PACKAGE[..PACKAGE.len() - 1], char::from(digit));
            files::write(&ten.join(class.strip_prefix(&one)?.to_string_lossy().replace(PACKAGE, &renamed)), &bytes)?;
        }
    }
    let (one, ten) = (
        median(5, &[0], |round| bench.infer(&one, &[], round))?,
        median(3, &[0], |round| bench.infer(&ten, &[], round))?,
    );
    println!(
        "infer of Commons Collections: {one}\nof ten copies: {ten}\nratio: {:.1} times as long",
        ten.seconds / one.seconds
    );
    Ok(())
}

pub fn shares(bench: &Bench) -> Result<()> {
    let jdk = || (Path::new("jrt:java.base").to_owned(), Vec::new());

    let inputs = [
        ("Guava", library(GUAVA)?, &[][..]),
        ("Commons Collections", library(COLLECTIONS)?, &[]),
        ("Commons Lang", library(LANG)?, &[]),
        ("java.util and its subpackages", jdk(), &["--include", "java.util.*"]),
        ("java.base", jdk(), &[]),
    ];
    for (name, (input, needed), options) in inputs {
        let mut infer = bench.infer(&input, &needed, 0)?;
        infer.args(options).args(["--format", "json"]);
        let run = once(infer, &[0])?;
        let report: serde_json::Value = serde_json::from_str(&run.output)?;
        let count = |key: &str| report["counts"][key].as_f64().unwrap_or(f64::NAN);
        let shares = ["exact", "bounded", "frame", "opaque", "undecoded"]
            .map(|key| format!("{:.1}% {key}", 100.0 * count(key) / count("methods")));
        println!("{name}: {} classes, {} methods: {} ({run})", count("classes"), count("methods"), shares.join(", "));
    }
    Ok(())
}
