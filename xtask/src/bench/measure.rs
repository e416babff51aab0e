//! The time and peak memory of a process.

use std::fmt;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

#[derive(Clone)]
pub struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    /// What it printed on standard output.
    pub output: String,
    /// And on standard error.
    pub log: String,
}

impl fmt::Display for Measured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} s, {:.0} MB", self.seconds, self.megabytes)
    }
}

/// The command must end with one of `statuses`.
pub fn once(command: Command, statuses: &[i32]) -> Result<Measured> {
    within(Duration::MAX, command, statuses)?.context("it was stopped")
}

/// Like [`once`], but `None` if the command had to be stopped at the limit.
pub fn within(limit: Duration, mut command: Command, statuses: &[i32]) -> Result<Option<Measured>> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let started = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let used = loop {
        match child.try_wait4()? {
            Some(used) => break used,
            None if started.elapsed() > limit => return Ok(child.kill().and_then(|()| child.wait()).map(|_| None)?),
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    let seconds = started.elapsed().as_secs_f64();
    let [output, errors] = [&mut stdout, &mut stderr].map(|file| {
        let mut text = String::new();
        file.rewind().and_then(|()| file.read_to_string(&mut text)).map(|_| text)
    });
    let is_expected = used.status.code().is_some_and(|code| statuses.contains(&code));
    ensure!(is_expected, "{command:?} ended with {}\n{}{}", used.status, output?, errors?);
    let megabytes = used.rusage.maxrss as f64 / f64::from(1 << 20);
    Ok(Some(Measured { seconds, megabytes, output: output?, log: errors? }))
}

/// The run of median time. `command` is given the round's number, and is not timed itself.
pub fn median(rounds: usize, statuses: &[i32], mut command: impl FnMut(usize) -> Result<Command>) -> Result<Measured> {
    let mut runs = (0..rounds).map(|round| once(command(round)?, statuses)).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(runs.swap_remove(rounds / 2))
}

pub fn compare(ours: (&str, &Measured), theirs: (&str, &Measured)) {
    println!("{}: {}\n{}: {}", ours.0, ours.1, theirs.0, theirs.1);
    let (speed, memory) = (theirs.1.seconds / ours.1.seconds, ours.1.megabytes / theirs.1.megabytes);
    println!("ratio: {speed:.2} times as fast, in {memory:.2} of the memory");
}
