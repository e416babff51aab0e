use std::env;
use std::path::Path;

use heapspec_replay::junit_tests;
use heapspec_testkit::{compile_with, jar, java, jdk_home};

use crate::bugs::Fixture;

#[test]
fn each_test_fails_until_its_bug_is_mended() {
    let (buggy, mended) = (Fixture::buggy(&jdk_home()), Fixture::mended());
    // The second `chain` needs a class name of its own; the JDK's list cannot be mended.
    let outcomes = [buggy.violations(), vec![buggy.chain(1), buggy.jdk_internals()]].concat();
    let tests = junit_tests(&buggy.program, &buggy.properties, &outcomes);
    assert_eq!(tests.len(), outcomes.len());
    assert_eq!(tests[0].path, "heapspec/replays/ChainPushBackLinksTest.java");

    let junit = jar("org.junit.platform:junit-platform-console-standalone:1.14.3");
    let sources: Vec<_> = tests.iter().map(|test| (&test.path, &test.source)).collect();
    let compiled = compile_with(&jdk_home(), &["-Xlint:all", "-Werror"], std::slice::from_ref(&junit), &sources);
    let run = |program: &Path| {
        let mut command = java();
        command.arg("-cp").arg(env::join_paths([&junit, &compiled.classes, program]).unwrap());
        command.args(["org.junit.platform.console.ConsoleLauncher", "execute", "-p", "heapspec.replays"]);
        let output = command.args(["--details=summary", "--disable-ansi-colors"]).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into_owned()
    };

    let output = run(&buggy.compiled.classes);
    assert_eq!(output.matches("=> org.opentest4j.AssertionFailedError").count(), tests.len(), "{output}");
    let output = run(&mended.compiled.classes);
    assert!(output.contains(&format!(" {} tests successful", tests.len() - 1)), "{output}");
    assert!(output.contains("`sameBack` does not hold"), "{output}");
}
