//! Fills `target/dist`.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};

use crate::{VERSION, agent, files, process, repository};

pub const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// Names a distribution that is already built, so that tests do not each build one.
pub const READY_VARIABLE: &str = "HEAPSPEC_DIST";

#[derive(Default)]
pub struct Options {
    /// Take Cargo's dev profile in place of its release profile.
    pub dev: bool,
    /// A folder of `<os>-<arch>/<library>` files, built on other platforms.
    pub natives: Option<PathBuf>,
}

impl Options {
    pub fn parse(arguments: &[String]) -> Result<Self> {
        let (mut options, mut arguments) = (Self::default(), arguments.iter());
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--dev" => options.dev = true,
                "--natives" => options.natives = Some(arguments.next().context("--natives needs a folder")?.into()),
                other => bail!("unknown option `{other}`; there are --dev and --natives DIR"),
            }
        }
        Ok(options)
    }
}

/// Builds the Rust binaries and packages everything. Returns the folder.
pub fn build(options: &Options) -> Result<PathBuf> {
    let mut cargo = process::cargo();
    cargo.args(["build", "--package", "heapspec-jni", "--package", "heapspec"]);
    process::run(cargo.args((!options.dev).then_some("--release")))?;
    package(options)
}

/// The distribution that tests run against.
///
/// # Panics
/// If it cannot be built.
pub fn for_tests() -> &'static Path {
    static DIST: OnceLock<PathBuf> = OnceLock::new();
    DIST.get_or_init(|| match std::env::var_os(READY_VARIABLE) {
        Some(folder) => folder.into(),
        None => build(&Options { dev: true, natives: None }).expect("the distribution builds"),
    })
}

/// Packages the binaries that Cargo has already built.
pub fn package(options: &Options) -> Result<PathBuf> {
    let binaries = crate::target().join(if options.dev { "debug" } else { "release" });
    let dist = crate::target().join("dist");
    let _lock = files::lock(&dist.with_extension("lock"))?;
    files::fresh_folder(&dist)?;

    let program = format!("heapspec{EXE_SUFFIX}");
    files::copy(&binaries.join(&program), &dist.join("bin").join(&program))?;
    for licence in LICENCES {
        files::copy(&crate::root().join(licence), &dist.join(licence))?;
    }
    let natives = stage_natives(&binaries, options)?;
    let agent = dist.join("heapspec-agent.jar");
    agent::package(&agent, &natives)?;
    repository::write(&dist.join("repository"), &natives, &agent)?;
    eprintln!("heapspec {VERSION} is in {}", dist.display());
    Ok(dist)
}

fn stage_natives(binaries: &Path, options: &Options) -> Result<PathBuf> {
    let staging = crate::target().join("java/natives");
    files::fresh_folder(&staging)?;
    let platforms = staging.join("dev/heapspec/native");
    let library = format!("{DLL_PREFIX}heapspec_jni{DLL_SUFFIX}");
    files::copy(&binaries.join(&library), &platforms.join(format!("{OS}-{ARCH}")).join(&library))?;
    if let Some(others) = &options.natives {
        anyhow::ensure!(others.is_dir(), "{} is not a folder", others.display());
        files::copy_tree(others, &platforms)?;
    }
    Ok(staging)
}
