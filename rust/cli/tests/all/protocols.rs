//! State machines and exact summaries, as users get them.

use std::fs;

use heapspec_testkit::Case;

use crate::{Run, heapspec};

#[test]
fn protocol_prints_each_format_or_says_why_there_is_nothing() {
    let classes = Case::named("protocols/reader").compile().classes;
    let protocol = |arguments: &[&str]| Run::of(heapspec("protocol").arg(&classes).args(arguments));
    assert!(protocol(&["demo.Tape"]).stdout.contains("S0: !open"));
    assert_eq!(protocol(&["demo.Deck", "--format", "json"]).json()["states"][1]["name"], "tape.open");
    for (format, start) in [("dot", "digraph"), ("svg", "<svg"), ("junit", "package demo;")] {
        assert!(protocol(&["demo.Tape", "--format", format]).stdout.starts_with(start));
    }
    assert!(protocol(&["demo.Tape", "--clients"]).stdout.contains("may not allow this call"));
    assert!(protocol(&["demo.Clients"]).stdout.contains("has no state machine: none of its methods throws"));
    protocol(&["demo.Clients", "--format", "svg"]).assert_refused("has no state machine");
    protocol(&["demo.Tap"]).assert_refused("did you mean `demo.Tape`");
}

#[test]
fn a_machine_is_in_its_spec_and_in_the_report() {
    let (classes, folder) = (Case::named("protocols/reader").compile().classes, tempfile::tempdir().unwrap());
    let read = |file: &str| fs::read_to_string(folder.path().join(file)).unwrap();
    Run::of(heapspec("infer").arg(&classes).arg("--out").arg(folder.path()));
    assert!(read("demo/Tape.als").contains("Protocol_S0 -> (Protocol_on_open) -> Protocol_S1"));
    assert!(!read("demo/Clients.als").contains("Protocol_"));
    Run::of(heapspec("check").arg(&classes).args(["--no-replay", "--report"]).arg(folder.path()));
    assert_eq!(read("index.html").matches("State machine of ").count(), 2);
}

#[test]
fn show_prints_exact_summaries() {
    let classes = Case::named("protocols/nulls").compile().classes;
    let shown = Run::of(heapspec("show").arg(&classes).args(["demo.Slot#wipe", "--transformers"])).stdout;
    assert!(shown.contains("  null: p0.label\n"), "{shown}");
}
