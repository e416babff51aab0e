//! Times the checker alone on the cases whose names contain an argument, under each strategy that is named.
//!
//! `cargo run --release -p heapspec-bounded --example strategies -- inline refine auto bounded/`

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/all/support.rs"]
mod support;

use std::time::{Duration, Instant};

use heapspec_bounded::Strategy;
use heapspec_testkit::Case;

/// This thread's time on a core where Linux tells it, which other load does not change.
fn clock(start: Instant) -> Duration {
    let scheduled = std::fs::read_to_string("/proc/thread-self/schedstat").ok();
    scheduled
        .and_then(|line| line.split(' ').next()?.parse().ok())
        .map_or_else(|| start.elapsed(), Duration::from_nanos)
}

fn benchmarks() -> Vec<Case> {
    let entries = heapspec_testkit::root().join("tests/bench").read_dir().expect("the benchmark cases");
    let case = |entry: std::fs::DirEntry| Case {
        name: format!("bench/{}", entry.file_name().display()),
        folder: entry.path(),
    };
    let mut cases: Vec<Case> =
        entries.flatten().map(case).filter(|case| case.folder.join("expected.txt").exists()).collect();
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    cases
}

fn main() {
    env_logger::init();
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let named = [("inline", Strategy::Inline), ("refine", Strategy::Refine), ("auto", Strategy::Auto)];
    let start = Instant::now();
    for case in Case::all().into_iter().chain(benchmarks()) {
        if case.files("heapspec").is_empty() || !arguments.iter().any(|part| case.name.contains(part)) {
            continue;
        }
        for (name, strategy) in named.into_iter().filter(|(name, _)| arguments.iter().any(|it| it == name)) {
            let program = case.compile().program();
            let (files, entries) = support::questions(&case, &program);
            let options = heapspec_bounded::Options { strategy, ..Default::default() };
            let (before, outcomes) = support::with_checker(&program, &files, &entries, options, |checker| {
                (clock(start), support::check_all(checker, &entries))
            });
            let refinements: u32 = outcomes.iter().map(|outcome| outcome.refinements).sum();
            println!(
                "{:36} {name:7} {:8.3} s {refinements:5} refinements",
                case.name,
                (clock(start) - before).as_secs_f64()
            );
            support::unmet(&case, &outcomes).iter().for_each(|line| println!("    {line}"));
            outcomes.iter().for_each(|outcome| log::trace!("{outcome:#?}"));
        }
    }
}
