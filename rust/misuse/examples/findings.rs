//! Prints the findings of one input, and their counts: `findings INPUT [CLASS_PATH_ENTRY]...`.

use std::time::Instant;

use heapspec_misuse::{Checker, one_per_cause};
use heapspec_verdict::Verdict;

fn main() {
    let paths: Vec<std::path::PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let program = heapspec_testkit::open_program(&paths[..1], &paths[1..]);
    let only = std::env::var("ONLY").unwrap_or_default();
    let checker = Checker::new(&program);
    let (started, mut methods, mut violated, mut possible) = (Instant::now(), 0, 0, 0);
    let chosen = program.input_methods().filter(|method| only.is_empty() || method.id.to_string().contains(&only));
    let found = chosen.inspect(|_| methods += 1).flat_map(|method| checker.check(method.id)).collect();
    for finding in one_per_cause(found) {
        *if finding.verdict == Verdict::Violated { &mut violated } else { &mut possible } += 1;
        println!("{} {} {} {}: {}", finding.verdict, finding.kind, finding.method, finding.location, finding.message);
    }
    println!("{methods} methods, {violated} violated, {possible} possible, {:.1?}", started.elapsed());
}
