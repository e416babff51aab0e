//! What a finding says, and that it is the same however it is reached.

use heapspec_classes::{Name, Program};
use heapspec_misuse::{Checker, one_per_cause};
use heapspec_testkit::Case;
use heapspec_verdict::{Contents, Exit, Outcome, Value};

use crate::cases::findings;

fn only_finding(program: &Program, method: &str) -> Outcome {
    let mut found = Checker::new(program).check(program.lookup_method(method).expect("the method").id);
    assert_eq!(found.len(), 1, "{found:?}");
    found.remove(0).0
}

fn places(finding: &Outcome) -> Vec<String> {
    finding.related.iter().map(|related| format!("{}: {}", related.location, related.message)).collect()
}

#[test]
fn a_protocol_finding_names_both_calls_and_the_exception() {
    let program = Case::named("protocols/own-iterator").compile().program();
    let finding = only_finding(&program, "demo.Clients#emptyThroughHelper");
    assert_eq!(finding.location.to_string(), "demo/Clients.java:42");
    assert_eq!(
        finding.message,
        "Walker.step() throws ConcurrentModificationException because of the earlier Clients.reset() on line 41"
    );
    assert!(places(&finding).contains(&"demo/Bag.java:28: `version` is set here".to_owned()), "{:?}", places(&finding));
}

#[test]
fn a_null_finding_gives_the_path_that_makes_it_null() {
    let program = Case::named("protocols/nulls").compile().program();
    let finding = only_finding(&program, "demo.Clients#wipedOnOneBranch");
    assert_eq!(
        finding.message,
        "NullPointerException: the result of Slot.label() is null, as Slot.wipe() on line 44 cleared it"
    );
    let counterexample = finding.counterexample.expect("a counterexample");
    assert_eq!(counterexample.arguments, [("wipe".to_owned(), Value::Boolean(true))]);
    assert!(counterexample.trace.iter().any(|step| step.method.name == "wipe" && step.depth == 1));
    assert!(matches!(counterexample.exit, Exit::Threw { class, .. } if class == "java/lang/NullPointerException"));
    assert_eq!(counterexample.unreplayable, None);
}

#[test]
fn a_counterexample_holds_the_smallest_arguments_that_fail() {
    let program = Case::named("protocols/everyday").compile().program();
    let run = |method: &str| only_finding(&program, method).counterexample.expect("a counterexample");
    assert_eq!(run("demo.Clients#closedInTheFifthRound").arguments[0].1, Value::Int(6));
    assert_eq!(run("demo.Clients#closedForOneWord").before.objects[0].contents, Contents::String("close".into()));
    let mode = &run("demo.Clients#closedForOneMode").before.objects[0];
    assert!(matches!(mode.contents, Contents::Constant(field) if field.name == Name::new("DROP")), "{mode:?}");
}

#[test]
fn a_run_with_outside_effects_is_never_offered_for_replay() {
    let program = Case::named("protocols/everyday").compile().program();
    let counterexample = only_finding(&program, "demo.Clients#loggingOnTheWay").counterexample;
    assert!(counterexample.expect("a counterexample").unreplayable.is_some());
}

#[test]
fn findings_do_not_depend_on_what_was_checked_before() {
    for case in ["protocols/jdk-lifecycle", "protocols/state-elsewhere"] {
        let program = Case::named(case).compile().program();
        let alone = program.input_methods().flat_map(|method| Checker::new(&program).check(method.id));
        assert_eq!(one_per_cause(alone.collect()), findings(&program), "{case}");
    }
}

#[test]
fn one_cause_is_one_finding_that_names_the_other_places() {
    let found = findings(&Case::named("protocols/one-cause").compile().program());
    let shown = |own: &Outcome| format!("{}:{} {}", own.method.name, own.location.line, own.warnings.concat());
    let mut shown: Vec<String> = found.iter().map(shown).collect();
    shown.sort();
    let wanted = [
        "oneNullOnThreeLines:22 the same cause is behind demo/Clients.java:24, demo/Clients.java:26",
        "popsTooEarly:53 ",
        "popsTooEarlyAsWell:57 ",
        "prunesTrees:45 the same cause is behind demo/Clients.java:49, demo/Clients.java:39",
        "twoEmptyPiles:33 ",
        "twoEmptyPiles:35 ",
    ];
    assert_eq!(shown, wanted);
}
