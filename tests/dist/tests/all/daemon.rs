//! A Gradle daemon with a home of its own, so that stopping it stops no other.

use std::process::Command;

use tempfile::TempDir;
use xtask::{files, java, process};

use crate::checkout::{Checkout, Run};

pub struct Daemon {
    client: Command,
    home: TempDir,
}

impl Daemon {
    pub fn of(client: Command) -> Self {
        let home = tempfile::tempdir().unwrap();
        let settings =
            format!("org.gradle.jvmargs={}\norg.gradle.daemon.idletimeout=120000\n", java::QUICK_JVM.join(" "));
        files::write(&home.path().join("gradle.properties"), settings).unwrap();
        Self { client, home }
    }

    pub fn run(&self, checkout: &Checkout, arguments: &str) -> Run {
        checkout.run(&self.client, self.home.path(), arguments)
    }

    pub fn command(&self, checkout: &Checkout, arguments: &str) -> Command {
        checkout.command(&self.client, self.home.path(), arguments)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let stop = process::capture(self.client.arg("-g").arg(self.home.path()).arg("--stop"));
        stop.err().into_iter().for_each(|error| eprintln!("the daemon may still run: {error}"));
    }
}
