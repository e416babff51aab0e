//! Runs the checker alone on a case or on sources given in a test.

use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_classes::Program;
use heapspec_properties::{Bounds, Library, PropertyFile, resolve};
use heapspec_testkit::Case;
use heapspec_verdict::Outcome;

pub fn check(program: &Program, files: &[PropertyFile], entries: &[&str], strategy: Strategy) -> Vec<Outcome> {
    let properties = resolve(program, files).unwrap_or_else(|errors| panic!("{errors}"));
    let library = Library::load(program);
    let checker = Checker {
        program,
        properties: &properties,
        library: &library,
        options: Options { strategy, ..Options::default() },
    };
    let entries = entries.iter().map(|entry| program.lookup_method(entry).expect("an entry point").id);
    let written = properties.checked().flat_map(|contract| checker.check(contract, &[]));
    written.chain(entries.flat_map(|entry| checker.check_entry(entry, Bounds::default()))).collect()
}

pub fn check_case(case: &Case, program: &Program, strategy: Strategy) -> Vec<Outcome> {
    let read = |path: &std::path::PathBuf| {
        PropertyFile::new(path.to_string_lossy(), std::fs::read(path).expect("a property file"))
    };
    let files: Vec<_> = case.files("heapspec").iter().map(read).collect();
    let options = case.options();
    let entries: Vec<&str> =
        options.windows(2).filter(|pair| pair[0] == "--entry").map(|pair| pair[1].as_str()).collect();
    check(program, &files, &entries, strategy)
}

/// The expectations that the outcomes contradict. A bounded search can only show that a proof is not refuted.
pub fn unmet(case: &Case, outcomes: &[Outcome]) -> Vec<String> {
    let written =
        case.expectations().into_iter().filter(|it| !["spec", "null", "protocol"].contains(&it.name.as_str()));
    let unmet = written.filter_map(|expected| {
        let outcome = outcomes.iter().find(|it| expected.is_about(&it.method.to_string(), &it.name));
        let words = match outcome.map(|it| it.verdict.word()) {
            Some("holds") => ["holds", "proved"],
            Some("violated") => ["violated", "replayed"],
            word => [word.unwrap_or("absent"); 2],
        };
        let message = outcome.map_or("", |it| &it.message);
        let is_met = words.iter().any(|word| expected.accepts(word));
        (!is_met).then(|| {
            format!("{} {}: wanted {}, got {}: {message}", expected.method, expected.name, expected.wanted, words[0])
        })
    });
    unmet.collect()
}
