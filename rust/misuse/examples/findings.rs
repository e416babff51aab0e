//! Prints the findings of one input, and their counts: `findings INPUT [CLASS_PATH_ENTRY]...`.

use std::time::Instant;

use heapspec_misuse::Checker;
use heapspec_verdict::Verdict;

fn main() {
    let paths: Vec<std::path::PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let program = heapspec_testkit::open_program(&paths[..1], &paths[1..]);
    let only = std::env::var("ONLY").unwrap_or_default();
    let checker = Checker::new(&program);
    let (started, mut methods, mut violated, mut possible) = (Instant::now(), 0, 0, 0);
    for method in program.input_methods().filter(|method| only.is_empty() || method.id.to_string().contains(&only)) {
        methods += 1;
        for finding in checker.check(method.id) {
            *if finding.verdict == Verdict::Violated { &mut violated } else { &mut possible } += 1;
            println!(
                "{} {} {} {}: {}",
                finding.verdict, finding.kind, finding.method, finding.location, finding.message
            );
        }
    }
    println!("{methods} methods, {violated} violated, {possible} possible, {:.1?}", started.elapsed());
}
