//! Programs that the project needs, installed on first use where the system has `apt-get`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::{files, process};

/// Finds `program`, installing the Debian `package` if it is missing.
pub fn require(program: &str, package: &str) -> Result<PathBuf> {
    if process::which(program).is_none() {
        install(package)?;
    }
    process::which(program).with_context(|| format!("`{program}` is not on the PATH, even with {package} installed"))
}

/// Installs a Debian package unless it is there already.
pub fn install(package: &str) -> Result<()> {
    let _lock = files::lock(&crate::tool_cache().join("apt.lock"))?;
    let status = process::capture(Command::new("dpkg-query").args(["-W", "-f=${db:Status-Status}", package]));
    if status.is_ok_and(|status| status == "installed") {
        return Ok(());
    }
    if process::which("apt-get").is_none() {
        bail!("please install what Debian calls `{package}`, and run this again");
    }
    eprintln!("installing {package}");
    apt_get(&["update"])?;
    apt_get(&["install", "--yes", "--no-install-recommends", package])
}

fn apt_get(arguments: &[&str]) -> Result<()> {
    let is_root = process::capture(Command::new("id").arg("-u"))?.trim() == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=300"]);
    process::capture(command.args(arguments)).map(drop)
}

/// A program of the JDK: that of `JAVA_HOME`, else the one on the `PATH`.
pub fn jdk_program(name: &str) -> Result<PathBuf> {
    match std::env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
        Some(home) => Ok(PathBuf::from(home).join("bin").join(name)),
        None => require(name, "openjdk-17-jdk-headless"),
    }
}
