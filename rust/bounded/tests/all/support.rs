//! Runs the checker alone on a case or on sources given in a test.

use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_classes::{MethodRef, Program};
use heapspec_properties::{Bounds, PropertyFile, resolve};
use heapspec_summary::{Limits, Summaries};
use heapspec_testkit::Case;
use heapspec_verdict::Outcome;

/// The first `count`, unless `HEAPSPEC_SEEDS=100..400` asks for others.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("HEAPSPEC_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("a range of seeds");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Hands `work` a checker of the files' properties and of the entry points.
pub fn with_checker<T>(
    program: &Program,
    files: &[PropertyFile],
    entries: &[MethodRef],
    options: Options,
    work: impl FnOnce(Checker) -> T,
) -> T {
    let properties = resolve(program, heapspec_jdk::models(), files).unwrap_or_else(|errors| panic!("{errors}"));
    let roots: Vec<MethodRef> = properties.checked().map(|it| it.method).chain(entries.iter().copied()).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(256 << 20).build().expect("a thread");
    let summaries = pool.install(|| Summaries::compute(program, roots, Limits::default(), None));
    work(Checker {
        program,
        properties: &properties,
        library: heapspec_jdk::library(program),
        summaries: &summaries,
        options,
    })
}

pub fn check_all(checker: Checker, entries: &[MethodRef]) -> Vec<Outcome> {
    let written = checker.properties.checked().flat_map(|contract| checker.check(contract, &[]));
    written.chain(entries.iter().flat_map(|&entry| checker.check_entry(entry, Bounds::default()))).collect()
}

pub fn check(program: &Program, files: &[PropertyFile], entries: &[&str], strategy: Strategy) -> Vec<Outcome> {
    let entries: Vec<MethodRef> =
        entries.iter().map(|it| program.lookup_method(it).expect("an entry point").id).collect();
    let options = Options { strategy, ..Options::default() };
    with_checker(program, files, &entries, options, |checker| check_all(checker, &entries))
}

/// A case's property files and entry points.
pub fn questions(case: &Case, program: &Program) -> (Vec<PropertyFile>, Vec<MethodRef>) {
    let read = |path: &std::path::PathBuf| {
        PropertyFile::new(path.to_string_lossy(), std::fs::read(path).expect("a property file"))
    };
    let options = case.options();
    let entries = options.windows(2).filter(|pair| pair[0] == "--entry");
    let entries = entries.map(|pair| program.lookup_method(&pair[1]).expect("an entry point").id);
    (case.files("heapspec").iter().map(read).collect(), entries.collect())
}

/// The expectations that the outcomes contradict. A bounded search can only show that a proof is not refuted.
pub fn unmet(case: &Case, outcomes: &[Outcome]) -> Vec<String> {
    let written =
        case.expectations().into_iter().filter(|it| !["spec", "null", "protocol"].contains(&it.name.as_str()));
    let unmet = written.filter_map(|expected| {
        let outcome = outcomes.iter().find(|it| expected.is_about(&it.method.to_string(), it.kind.name()));
        let words = match outcome.map(|it| it.verdict.word()) {
            Some("holds") => ["holds", "proved"],
            Some("violated") => ["violated", "replayed"],
            word => [word.unwrap_or("absent"); 2],
        };
        let message = outcome.map_or("", |it| &it.message);
        let awaits_replay = outcome.is_some_and(|it| it.needs_replay.is_some());
        let is_met = words.iter().any(|word| expected.accepts(word)) || awaits_replay && expected.accepts("unknown");
        (!is_met).then(|| {
            format!("{} {}: wanted {}, got {}: {message}", expected.method, expected.name, expected.wanted, words[0])
        })
    });
    unmet.collect()
}
