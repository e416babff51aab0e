use std::process::ExitCode;

use anyhow::{Result, bail};
use xtask::{bench, demo, dist, suite};

const USAGE: &str = "\
usage: cargo xtask COMMAND

  demo [--dev]      build everything, then run a Gradle build that passes and one that fails
  test [STEP...]    run every linter and test, or only the named steps
  bench [NAME...]   time every benchmark against its peer, or only the named ones
  dist [--dev] [--natives DIR]
                    fill target/dist; --dev skips optimisation, --natives adds other platforms' libraries";

fn dispatch(arguments: &[String]) -> Result<()> {
    match arguments.split_first() {
        Some((command, rest)) if command == "demo" => demo::run(&dist::Options::parse(rest)?),
        Some((command, rest)) if command == "test" => suite::run(rest),
        Some((command, rest)) if command == "bench" => bench::run(rest),
        Some((command, rest)) if command == "dist" => dist::build(&dist::Options::parse(rest)?).map(drop),
        _ => bail!("{USAGE}"),
    }
}

fn main() -> ExitCode {
    match dispatch(&std::env::args().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error:#}");
            ExitCode::FAILURE
        }
    }
}
