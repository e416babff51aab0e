//! Class files that `javac -g` did not write: the same findings where the source is Java, and no false one elsewhere.

use std::path::Path;

use heapspec_testkit::{Case, cached, compile_with, jar, java, jdk_home, open_program, output_of};
use heapspec_verdict::Verdict;

use crate::cases::{findings, misses};

const CASES: [&str; 2] = ["protocols/nulls", "protocols/jdk-lifecycle"];

fn sources(case: &Case) -> Vec<(String, String)> {
    let read = |file: &Path| (file.file_name().unwrap().display().to_string(), std::fs::read_to_string(file).unwrap());
    case.files("java").iter().map(|file| read(file)).collect()
}

#[test]
fn ecj_changes_no_verdict() {
    let ecj = jar("org.eclipse.jdt:ecj:3.36.0");
    for case in CASES.map(Case::named) {
        // The folder of javac's classes is named after the sources.
        let key = case.compile().sources.parent().and_then(Path::file_name).unwrap().display().to_string();
        let classes = cached("ecj", &key, |folder| {
            output_of(java().arg("-jar").arg(&ecj).args(["-17", "-nowarn", "-d"]).arg(folder).args(case.files("java")));
        });
        assert_eq!(misses(&case, &open_program(&[classes], &[])), [""; 0]);
    }
}

#[test]
fn missing_debug_information_changes_no_verdict() {
    for case in CASES.map(Case::named) {
        let compiled = compile_with(&jdk_home(), &["-g:none"], &[], &sources(&case));
        assert_eq!(misses(&case, &compiled.program()), [""; 0]);
    }
}

/// Checks released jars, in which nothing may be `violated` and at most one method in 2,000 `possible`.
fn sweep(input: &Path, class_path: &[&str]) {
    let class_path: Vec<_> = class_path.iter().map(|coordinates| jar(coordinates)).collect();
    let program = open_program(&[input], &class_path);
    let (found, methods) = (findings(&program), program.input_methods().count());
    let shown: Vec<String> =
        found.iter().map(|own| format!("{} {}: {}", own.verdict, own.location, own.message)).collect();
    println!("{}: {methods} methods, {} findings\n{}", input.display(), found.len(), shown.join("\n"));
    assert!(found.iter().all(|finding| finding.verdict == Verdict::Possible), "{shown:#?}");
    assert!(found.len() * 2000 <= methods, "{shown:#?}");
}

#[test]
fn released_libraries_are_quiet() {
    sweep(&jar("org.quartz-scheduler:quartz:2.5.2"), &["org.slf4j:slf4j-api:2.0.16"]);
    sweep(&jar("com.squareup.okio:okio-jvm:3.18.2"), &["org.jetbrains.kotlin:kotlin-stdlib:2.4.21"]);
}

#[test]
#[ignore = "takes a minute"]
fn large_libraries_are_quiet() {
    sweep(&jar("org.apache.commons:commons-collections4:4.6.0"), &[]);
    sweep(&jar("org.apache.commons:commons-lang3:3.22.0"), &[]);
    sweep(&jar("com.google.guava:guava:33.8.0-jre"), &["com.google.guava:failureaccess:1.0.3"]);
    sweep(&jar("org.jetbrains.kotlin:kotlin-stdlib:2.4.21"), &[]);
    sweep(&jar("org.scala-lang:scala-library:2.13.18"), &[]);
    sweep(Path::new("jrt:java.base"), &[]);
}
