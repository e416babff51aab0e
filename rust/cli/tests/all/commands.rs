//! What each command prints and writes, and how it refuses.

use std::fs;

use heapspec_testkit::{Case, compile, jar};

use crate::{Run, copy_tree, heapspec, tree};

#[test]
fn infer_writes_a_spec_beside_each_class_or_under_out() {
    let folder = tempfile::tempdir().unwrap();
    let (classes, out) = (folder.path().join("mes classes à moi"), folder.path().join("out"));
    copy_tree(&Case::named("first/specs").compile().classes, &classes);
    let run = Run::of(heapspec("infer").arg(&classes).args(["--format", "json"]));
    let counts = &run.json()["counts"];
    assert_eq!(
        (run.status, &counts["classes"], &counts["methods"], &counts["undecoded"]),
        (0, &2.into(), &9.into(), &0.into())
    );
    assert_eq!(["exact", "bounded", "frame", "opaque"].map(|key| counts[key].as_u64().unwrap()).iter().sum::<u64>(), 9);
    assert_eq!(Run::of(heapspec("infer").arg(&classes).arg("--out").arg(&out)).status, 0);
    let beside: Vec<_> = tree(&classes).into_iter().filter(|(path, _)| path.extension().unwrap() != "class").collect();
    assert_eq!(beside, tree(&out));
    assert_eq!(
        beside.iter().map(|(path, _)| path.to_str().unwrap()).collect::<Vec<_>>(),
        ["demo/Chain$Link.als", "demo/Chain.als"]
    );
}

#[test]
fn a_damaged_class_is_named_and_the_others_are_analysed() {
    let folder = tempfile::tempdir().unwrap();
    copy_tree(&Case::named("first/specs").compile().classes, folder.path());
    fs::write(folder.path().join("demo/Torn.class"), b"\xCA\xFE\xBA\xBE\0\0").unwrap();
    Run::of(heapspec("infer").arg(folder.path())).assert_refused("Torn.class: damaged class file: it is cut short");
    assert!(folder.path().join("demo/Chain.als").exists());
}

#[test]
fn a_missing_class_is_named_in_a_warning_with_a_cache_or_without() {
    let compiled = compile(&[(
        "User.java",
        "class Gone { static int n() { return 1; } } class User { int f() { return Gone.n(); } }",
    )]);
    for _ in 0..2 {
        let run = Run::of(heapspec("check").arg(compiled.classes.join("User.class")));
        assert!(
            run.status == 0 && run.stderr.contains("not on the class path, so taken to do anything: Gone"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn an_input_with_no_classes_is_fine() {
    let folder = tempfile::tempdir().unwrap();
    for command in ["infer", "check"] {
        let run = Run::of(heapspec(command).arg(folder.path()).args(["--format", "json"]));
        assert_eq!((run.status, &run.json()["counts"]["classes"]), (0, &0.into()));
    }
}

#[test]
fn show_prints_a_spec_or_the_code() {
    let classes = Case::named("first/specs").compile().classes;
    let show = |options: &[&str]| Run::of(heapspec("show").arg(&classes).arg("demo.Chain#fill").args(options));
    assert!(show(&[]).stdout.contains("pred Chain.fill[d: Int"));
    assert!(show(&["--ir"]).stdout.contains(".data = v1"));
    let json = show(&["--format", "json"]).json();
    assert_eq!((&json["method"], &json["precision"]), (&"demo.Chain#fill(int)".into(), &"exact".into()));
}

#[test]
fn a_log_has_no_colour_and_each_result_has_its_verdict() {
    let case = Case::named("first/account");
    let compiled = case.compile();
    let run = Run::of(heapspec("check").arg(&compiled.classes).arg("--properties").arg(&case.folder));
    assert_eq!(run.status, 1);
    assert!(["violated", "vacuous", "proved"].iter().all(|word| run.stdout.contains(word)), "{}", run.stdout);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{}", run.stderr);
}

#[test]
fn only_and_the_bounds_override_the_files() {
    let case = Case::named("first/int-list");
    let classes = case.compile().classes;
    let same_head = |objects: &str| {
        let mut check = heapspec("check");
        check.arg(&classes).arg("--properties").arg(&case.folder);
        let report =
            Run::of(check.args(["--only", "demo.IntList#reverse", "--objects", objects, "--format", "json"])).json();
        let results = report["results"].as_array().unwrap();
        assert!(results.iter().all(|result| result["method"] == "demo.IntList#reverse()"));
        results.iter().find(|result| result["name"] == "sameHead").unwrap()["verdict"].clone()
    };
    assert_eq!([same_head("1"), same_head("2")], ["holds", "violated"]);
}

#[test]
fn wrong_calls_are_refused_with_their_cause() {
    let classes = Case::named("first/specs").compile().classes;
    for (command, arguments, message) in [
        ("show", &["demo.Chain#fil"][..], "did you mean `demo.Chain#fill`?"),
        ("show", &["demo.Chain"], "is not a method"),
        ("check", &["--properties", "absent.heapspec"], "absent.heapspec: "),
        ("check", &["--only", "demo.Chian#fill"], "did you mean `demo.Chain`?"),
        ("check", &["--entry", "demo.Chain#fill"], "is not static"),
        ("check", &["--objects", "4000000"], "the limit of `objects`"),
        ("check", &["--limit", "depth=3"], "depth"),
        ("check", &["--format", "svg"], "formats are text, json, sarif"),
        ("check", &["--jdk", "."], "not a usable JDK"),
        ("check", &["--threads", "0"], "--threads"),
    ] {
        Run::of(heapspec(command).arg(&classes).args(arguments)).assert_refused(message);
    }
    Run::of(heapspec("infer").arg(jar("junit:junit:3.8.1"))).assert_refused("name a folder with --out");
}

#[test]
fn completions_know_the_options() {
    assert!(Run::of(heapspec("completions").arg("bash")).stdout.contains("--write-baseline"));
}
