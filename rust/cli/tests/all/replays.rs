//! Counterexamples run, whatever they are made of and wherever their classes lie.

use std::fs;
use std::path::Path;

use heapspec_testkit::{Case, compile, compile_with, jar, jdk_home, jdk_homes, jdk_tool, output_of};

use crate::{Run, heapspec, tree};

/// Compiles the JUnit tests that a check of these methods writes, or of all. Gives their number, and a way to run
/// them against a folder of classes on a JDK.
fn written_tests(case: &Case, methods: &[&str]) -> (usize, impl Fn(&Path, &Path) -> String + use<>) {
    let folder = tempfile::tempdir().unwrap();
    let mut check = heapspec("check");
    check.arg(case.compile().classes).arg("--properties").arg(&case.folder).arg("--report").arg(folder.path());
    Run::of(check.args(methods.iter().flat_map(|method| ["--only", method])));
    let tests = tree(folder.path()).into_iter().map(|(path, bytes)| (path.to_string_lossy().into_owned(), bytes));
    let tests: Vec<_> = tests
        .filter(|(path, _)| path.ends_with("Test.java"))
        .map(|(path, bytes)| (path, String::from_utf8(bytes).unwrap()))
        .collect();
    let junit = jar("org.junit.platform:junit-platform-console-standalone:1.14.3");
    let compiled = compile_with(&jdk_home(), &["-Xlint:all", "-Werror"], std::slice::from_ref(&junit), &tests);
    let run = move |classes: &Path, jdk: &Path| {
        let mut command = std::process::Command::new(jdk_tool(jdk, "java"));
        command.arg("-cp").arg(std::env::join_paths([&junit, &compiled.classes, classes]).unwrap());
        command.args(["org.junit.platform.console.ConsoleLauncher", "execute", "-p", "heapspec.replays"]);
        Run::of(command.args(["--details=summary", "--disable-ansi-colors"])).stdout
    };
    (tests.len(), run)
}

const FAILURE: &str = "=> org.opentest4j.AssertionFailedError";

#[test]
fn each_kind_of_counterexample_becomes_a_junit_test_that_fails() {
    let case = Case::named("java/rebuilt");
    let (count, run) = written_tests(&case, &[]);
    let output = run(&case.compile().classes, &jdk_home());
    assert_eq!([count, output.matches(FAILURE).count()], [case.expectations().len(); 2], "{output}");
}

#[test]
fn a_junit_test_steers_on_every_jdk_and_passes_once_the_code_is_mended() {
    let mends = [
        ("Dice#fromEveryKind", "nextInt(10, 100_000)", "nextInt(10, 100)"),
        ("Tables#immutable", "Set.of(1, 2, 3, 4)", "List.of(1, 2, 3, 4)"),
        ("Tables#values", "new HashMap<>()", "new java.util.LinkedHashMap<>()"),
        ("Tables#concurrent", "new ConcurrentHashMap<>()", "new java.util.TreeMap<>()"),
        ("Depot#changesWhatTheCodeMade", "copies != 2", "copies >= 0"),
        ("Depot#overloads", "weight += 10", "weight /= 10"),
    ];
    let case = Case::named("java/steering");
    let (count, run) = written_tests(&case, &mends.map(|mend| mend.0));
    for jdk in jdk_homes() {
        let output = run(&case.compile().classes, &jdk);
        assert_eq!([count, output.matches(FAILURE).count()], [mends.len(); 2], "{output}");
    }
    let mended = ["Depot.java", "Dice.java", "Tables.java"].map(|file| {
        let source = fs::read_to_string(case.folder.join(file)).unwrap();
        (file, mends.iter().fold(source, |source, (_, fault, mend)| source.replace(fault, mend)))
    });
    let output = run(&compile_with(&jdk_home(), &[], &[], &mended).classes, &jdk_home());
    assert!(output.contains(&format!(" {count} tests successful")), "{output}");
}

#[test]
fn a_result_says_what_its_run_was_given_or_why_there_was_none() {
    let case = Case::named("java/steering");
    let mut command = heapspec("check");
    command.arg(case.compile().classes).arg("--properties").arg(&case.folder).args(["--format", "json"]);
    let report = Run::of(command.args(["--only", "Depot#givesASet", "--only", "Dice#salted"])).json();
    let [steered, limited] = ["Depot#givesASet()", "Dice#salted()"]
        .map(|method| report["results"].as_array().unwrap().iter().find(|it| it["method"] == method).unwrap());
    assert_eq!(steered["counterexample"]["steered"], serde_json::json!(["assumed calls", "hash orders"]));
    assert!(limited["verdict"] == "violated" && limited["replayed"] == false);
    assert_eq!(limited["counterexample"]["unreplayable"], "a class's initialiser draws a random number");
}

#[test]
fn a_replay_finds_the_libraries_inside_an_executable_jar() {
    let classes = compile(&[
        ("Library.java", "class Library { static int next(int n) { return n + 1; } }"),
        ("App.java", "class App { static void run(int n) { assert Library.next(n) > n; } }"),
    ])
    .classes;
    let folder = tempfile::tempdir().unwrap();
    let pack = |arguments: &[&str]| {
        output_of(
            std::process::Command::new(jdk_tool(&jdk_home(), "jar")).current_dir(&folder).arg("cf").args(arguments),
        )
    };
    for (part, file) in [("BOOT-INF/lib", "Library.class"), ("BOOT-INF/classes", "BOOT-INF/classes/App.class")] {
        fs::create_dir_all(folder.path().join(part)).unwrap();
        fs::copy(classes.join(file.rsplit('/').next().unwrap()), folder.path().join(file)).unwrap();
    }
    pack(&["BOOT-INF/lib/library.jar", "Library.class"]);
    pack(&["app.jar", "BOOT-INF"]);
    let run =
        Run::of(heapspec("check").arg(folder.path().join("app.jar")).args(["--entry", "App#run", "--format", "json"]));
    assert_eq!(run.json()["results"][0]["replayed"], true, "{}", run.stdout);
}

#[test]
fn a_class_that_only_a_manifest_names_is_searched_and_replayed() {
    let source = "class Lamp { int watts() { return 40; } static int draw(Lamp lamp) { return lamp.watts(); } }
        class Floodlight extends Lamp { int watts() { return 500; } }";
    let (classes, folder) = (compile(&[("Lamp.java", source)]).classes, tempfile::tempdir().unwrap());
    fs::write(folder.path().join("manifest"), "Class-Path: more.jar\n").unwrap();
    fs::write(folder.path().join("p"), "class Lamp { method draw(Lamp lamp) { ensures low { result = 40 } } }")
        .unwrap();
    for (arguments, class) in
        [(&["cfm", "app.jar", "manifest"][..], "Lamp.class"), (&["cf", "more.jar"], "Floodlight.class")]
    {
        let mut jar = std::process::Command::new(jdk_tool(&jdk_home(), "jar"));
        output_of(jar.current_dir(&folder).args(arguments).arg("-C").arg(&classes).arg(class));
    }
    let run =
        Run::of(heapspec("check").current_dir(&folder).args(["app.jar", "--properties", "p", "--format", "json"]));
    assert_eq!(run.json()["results"][0]["replayed"], true, "{}", run.stdout);
}

#[test]
fn classes_with_preview_features_replay() {
    for jdk in jdk_homes() {
        let source = "class Fresh { static int length() { String text = null; return text.length(); } }";
        let classes = compile_with(&jdk, &[], &[], &[("Fresh.java", source)]).classes;
        // Each JDK has other preview features. This minor version is how javac marks a class that uses one.
        let (mut bytes, folder) = (fs::read(classes.join("Fresh.class")).unwrap(), tempfile::tempdir().unwrap());
        bytes[4..6].fill(0xFF);
        fs::write(folder.path().join("Fresh.class"), bytes).unwrap();
        let run = Run::of(heapspec("check").arg(folder.path()).arg("--jdk").arg(jdk).args(["--format", "json"]));
        assert_eq!(run.json()["results"][0]["replayed"], true, "{}", run.stdout);
    }
}

#[test]
fn without_replay_a_counterexample_that_needs_one_is_unknown() {
    let case = Case::named("java/free-inputs");
    let mut command = heapspec("check");
    command.arg(case.compile().classes).arg("--properties").arg(&case.folder).args(["--no-replay", "--format", "json"]);
    let report =
        Run::of(command.args(["--entry", "demo.Answered#impossibleSine", "--entry", "demo.Texts#joined"])).json();
    let verdict = |method: &str| {
        &report["results"].as_array().unwrap().iter().find(|it| it["method"] == method).unwrap()["verdict"]
    };
    assert_eq!([verdict("demo.Answered#impossibleSine()"), verdict("demo.Texts#joined()")], ["unknown", "violated"]);
}

#[test]
fn a_draw_or_an_order_that_the_jdk_cannot_give_fails_no_assert() {
    let source = "class Odd {
        static void draw() { float scaled = new java.util.Random().nextFloat() * 0x1p24f; assert (int) scaled == scaled; }
        static void order(java.util.LinkedHashSet<Object> set) {
            assert ((java.util.LinkedHashSet<?>) set.clone()).iterator().next() == set.iterator().next();
        }
    }";
    let classes = compile(&[("Odd.java", source)]).classes;
    let entries = ["--entry", "Odd#draw", "--entry", "Odd#order", "--format", "json"];
    let report: serde_json::Value =
        serde_json::from_str(&Run::of(heapspec("check").arg(classes).args(entries)).stdout).unwrap();
    let verdicts: Vec<_> = report["results"].as_array().unwrap().iter().map(|result| &result["verdict"]).collect();
    assert!(verdicts.len() == 2 && verdicts.iter().all(|verdict| *verdict != "violated"), "{report:#}");
}
