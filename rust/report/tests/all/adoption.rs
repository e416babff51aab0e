//! Baselines, suppressions, filters and warn-only.

use heapspec_classes::{Name, Program};
use heapspec_report::{Baseline, ClassFilter, Pattern, Policy, Report, Standing};
use heapspec_verdict::{FindingKind, Kind, Location, Outcome, Verdict};

use crate::fixture;

/// Compiles a class `demo.Old` with these members. Each line that ends in `//!` has a finding.
fn findings(members: &str) -> (Program, Vec<Outcome>) {
    let source = format!(
        "package demo; @interface SuppressHeapspec {{ String[] value() default {{}}; String because() default \"\"; }}
        class Old {{ java.util.Iterator<String> items; java.util.Scanner words; void run(Runnable task) {{}}\n{members}\n}}"
    );
    let program = heapspec_testkit::compile(&[("demo/Old.java", &source)]).program();
    let mut outcomes = Vec::new();
    for (line, _) in (1..).zip(source.lines()).filter(|(_, text)| text.ends_with("//!")) {
        let has_line = |method: &&heapspec_classes::Method| {
            let code = program.class(method.id.owner).unwrap().code(method);
            !method.id.is_constructor() && code.is_ok_and(|code| code.lines.iter().any(|(_, own)| *own == line))
        };
        let method = program.input_methods().find(has_line).unwrap().id;
        let (location, message) =
            (Location::in_class(&program, method.owner, line), format!("Throws after line {line}."));
        outcomes.push(Outcome::new(method, FindingKind::Protocol.into(), Verdict::Violated, location, message));
    }
    (program, outcomes)
}

fn judge(members: &str, policy: &Policy) -> Report {
    let (program, outcomes) = findings(members);
    Report::new(&program, outcomes, policy, &|_| None)
}

/// Each finding's standing, in the order of the source.
fn standings(report: &Report) -> Vec<&'static str> {
    let mut results = Vec::from_iter(&report.results);
    results.sort_by_key(|result| result.outcome.location.line);
    results.iter().map(|result| result.standing.word()).collect()
}

fn with_baseline_of(report: &Report) -> Policy {
    Policy { baseline: Some(Baseline::parse(&report.baseline()).unwrap()), ..Policy::default() }
}

fn suppressing(patterns: &[&str]) -> Policy {
    Policy { suppress: patterns.iter().map(|text| text.parse().unwrap()).collect(), ..Policy::default() }
}

const OLD: &str = "void read() {
    items.next(); //!
    run(() -> {
        items.remove(); //!
    });
}";

#[test]
fn a_baseline_survives_moved_lines_and_renumbered_lambdas() {
    let policy = with_baseline_of(&judge(OLD, &Policy::default()));
    let moved = judge(
        &format!("void added() {{\n run(() -> {{}});\n}}\n\n{}", OLD.replace("read() {", "read() {\n run(() -> {});")),
        &policy,
    );
    assert_eq!(standings(&moved), ["baselined", "baselined"]);
    assert!(!moved.fails() && moved.warnings.is_empty());
}

#[test]
fn a_baseline_never_hides_a_new_finding() {
    let policy = with_baseline_of(&judge(OLD, &Policy::default()));
    let repeated = judge(&OLD.replace("items.next();", "items.next(); //!\n items.next();"), &policy);
    assert_eq!(standings(&repeated), ["fails", "fails", "baselined"]);
    let swapped = judge(&OLD.replace("items.next();", "words.next();"), &policy);
    assert_eq!(standings(&swapped), ["fails", "baselined"]);
    assert_eq!(swapped.warnings, ["the baseline lists 1 finding that is gone; write it again to drop them"]);
    assert_eq!(standings(&judge(&OLD.replace("read()", "other()"), &policy)), ["fails", "fails"]);
}

#[test]
fn a_worse_verdict_or_an_edited_property_is_new() {
    let old = fixture::violation();
    let unknown = Outcome { verdict: Verdict::Unknown, ..old.clone() };
    let mut edited = old.clone();
    edited.statement.as_mut().unwrap().text += " and more";
    let fails_after = |recorded: &Outcome| {
        let policy = with_baseline_of(&fixture::report(vec![recorded.clone()], &Policy::default()));
        fixture::report(vec![old.clone()], &policy).fails()
    };
    assert_eq!([&old, &unknown, &edited].map(fails_after), [false, true, true]);
}

#[test]
fn a_recorded_violation_that_becomes_possible_stays_accepted() {
    let policy = with_baseline_of(&judge(OLD, &Policy::default()));
    let (program, mut outcomes) = findings(OLD);
    let doubted = Outcome { verdict: Verdict::Possible, ..outcomes[0].clone() };
    let beside = [outcomes.clone(), vec![doubted.clone()]].concat();
    assert_eq!(standings(&Report::new(&program, beside, &policy, &|_| None)), ["baselined", "warns", "baselined"]);
    outcomes[0] = doubted;
    assert_eq!(standings(&Report::new(&program, outcomes, &policy, &|_| None)), ["baselined", "baselined"]);
}

#[test]
fn a_damaged_or_later_baseline_is_refused() {
    let error = |text| Baseline::parse(text).unwrap_err().to_string();
    assert!(error(r#"{"format": 2, "other": 1}"#).contains("has format 2"));
    assert!(error(r#"{"format": 1, "findings": [{}]}"#).starts_with("not a baseline"));
    assert!(error("<<<<<<< HEAD").contains("line 1"));
}

const NESTED: &str = "void read() {
    run(() -> {
        run((Runnable & java.io.Serializable) () -> {
            items.next(); //!
        });
    });
    run(new Runnable() { public void run() {
        items.next(); //!
    }});
}
void read(int overload) {
    run(() -> {
        items.next(); //!
    });
}";

#[test]
fn an_annotation_covers_lambdas_and_inner_classes_but_not_an_overload() {
    let report = judge(
        &format!("@SuppressHeapspec(value = {{\"protocol\", \"null\"}}, because = \"known\") {NESTED}"),
        &Policy::default(),
    );
    assert_eq!(standings(&report), ["suppressed", "suppressed", "fails"]);
    assert!(report.results.iter().any(|result| result.standing == Standing::Suppressed("known".into())));
    assert_eq!(
        report.warnings,
        ["unused suppression: @SuppressHeapspec(\"null\") on demo.Old#read() matches no finding"]
    );

    let report = judge(&format!("@SuppressHeapspec class Inner {{ {NESTED}\n}}\n{OLD}"), &Policy::default());
    assert_eq!(standings(&report), ["suppressed", "suppressed", "suppressed", "fails", "fails"]);
    assert_eq!(report.warnings, [""; 0]);
}

#[test]
fn a_pattern_covers_lambdas_and_is_reported_when_unused() {
    let suppressed = |pattern| {
        standings(&judge(NESTED, &suppressing(&[pattern]))).iter().filter(|own| **own == "suppressed").count()
    };
    let patterns =
        ["demo.Old", "demo.*:protocol", "demo.Old#read", "demo.Old#read()", "*#read(int)", "demo.Ol", "*:null"];
    assert_eq!(patterns.map(suppressed), [3, 3, 3, 2, 1, 0, 0]);
    let policy = suppressing(&["demo.Old", "demo.Gone#run"]);
    assert_eq!(judge(NESTED, &policy).warnings, ["unused suppression: the pattern `demo.Gone#run` matches no finding"]);
    assert_eq!(judge(NESTED, &Policy { partial: true, ..policy }).warnings, [""; 0]);
    assert!(["", "#run", "demo.Old#", "a:b:c", "demo Old"].iter().all(|text| text.parse::<Pattern>().is_err()));
}

#[test]
fn includes_and_excludes_pick_classes_with_those_nested_in_them() {
    let filter = ClassFilter::new(&["demo.*".into()], &["demo.Old".into(), "*.Outer.Inner".into()]);
    let classes = ["demo/a/New", "demo/Older", "demo/Outer", "other/New", "demo/Old$1", "demo/Outer$Inner$Deep"];
    assert_eq!(classes.map(|class| filter.accepts(Name::new(class))), [true, true, true, false, false, false]);
    let slip = judge(OLD, &Policy { filter: ClassFilter::new(&["dmeo.*".into()], &[]), ..Policy::default() });
    assert_eq!(
        (slip.results.len(), &slip.warnings[..]),
        (0, &["the include `dmeo.*` matches no class".to_owned()][..])
    );
}

#[test]
fn what_fails_the_build() {
    let sorted = Kind::of_clause("sorted");
    let fails = |kind, verdict, policy: &Policy| {
        fixture::report(vec![Outcome::new(fixture::insert(), kind, verdict, fixture::at(8), "")], policy).fails()
    };
    let verdicts =
        [Verdict::Proved, Verdict::Holds, Verdict::Possible, Verdict::Unknown, Verdict::Vacuous, Verdict::Violated];
    assert_eq!(
        verdicts.map(|verdict| fails(sorted, verdict, &Policy::default())),
        [false, false, false, true, true, true]
    );
    assert!(!fails(FindingKind::Protocol.into(), Verdict::Unknown, &Policy::default()));
    assert!(!fails(sorted, Verdict::Unknown, &Policy { fail_on_unknown: false, ..Policy::default() }));
    assert!(!fails(sorted, Verdict::Violated, &Policy { warn_only: true, ..Policy::default() }));
}
