//! Counterexamples run, whatever they are made of and wherever their classes lie.

use std::fs;

use heapspec_testkit::{Case, compile, compile_with, jar, java, jdk_home, jdk_homes, jdk_tool, output_of};

use crate::{Run, heapspec, tree};

#[test]
fn each_kind_of_counterexample_becomes_a_junit_test_that_fails() {
    let (case, folder) = (Case::named("java/rebuilt"), tempfile::tempdir().unwrap());
    let classes = case.compile().classes;
    Run::of(heapspec("check").arg(&classes).arg("--properties").arg(&case.folder).arg("--report").arg(folder.path()));
    let tests = tree(folder.path()).into_iter().map(|(path, bytes)| (path.to_string_lossy().into_owned(), bytes));
    let tests: Vec<_> = tests
        .filter(|(path, _)| path.ends_with("Test.java"))
        .map(|(path, bytes)| (path, String::from_utf8(bytes).unwrap()))
        .collect();
    assert_eq!(tests.len(), case.expectations().len());

    let junit = jar("org.junit.platform:junit-platform-console-standalone:1.14.3");
    let compiled = compile_with(&jdk_home(), &["-Xlint:all", "-Werror"], std::slice::from_ref(&junit), &tests);
    let mut command = java();
    command.arg("-cp").arg(std::env::join_paths([&junit, &compiled.classes, &classes]).unwrap());
    command.args(["org.junit.platform.console.ConsoleLauncher", "execute", "-p", "heapspec.replays"]);
    let output = Run::of(command.args(["--details=summary", "--disable-ansi-colors"])).stdout;
    assert_eq!(output.matches("=> org.opentest4j.AssertionFailedError").count(), tests.len(), "{output}");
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
