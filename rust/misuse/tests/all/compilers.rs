//! Class files that `javac -g` did not write: the same findings where the source is Java, and no false one elsewhere.

use std::hash::BuildHasher;
use std::path::Path;

use heapspec_classes::Program;
use heapspec_misuse::Checker;
use heapspec_testkit::{Case, cached, compile, compile_with, jar, java, jdk_home, open_program, output_of};
use heapspec_verdict::Verdict;
use rustc_hash::FxBuildHasher;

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

fn key_of(source: &str) -> String {
    format!("{:x}", FxBuildHasher.hash_one(source))
}

fn methods_with_findings(program: &Program) -> Vec<String> {
    let mut methods: Vec<String> = findings(program).iter().map(|finding| finding.method.name.to_string()).collect();
    methods.sort();
    methods
}

/// Groovy gives a closure a `call()` and a `doCall()` that pass it null, and a default argument an overload.
#[test]
fn what_groovy_adds_has_no_finding_unless_it_is_called() {
    const SOURCE: &str = "@groovy.transform.CompileStatic class Words {
        static List<String> trimmed(List<String> words) { words.collect { it.trim() } }
        static int unused(String word = null) { word.length() }
        static int used(String word = null) { word.length() }
        static int caller() { used() }
        static int written() { unused(null) }
    }";
    let groovy = jar("org.apache.groovy:groovy:4.0.29");
    let classes = cached("groovy", &key_of(SOURCE), |folder| {
        std::fs::write(folder.join("Words.groovy"), SOURCE).unwrap();
        let compiler = ["org.codehaus.groovy.tools.FileSystemCompiler", "Words.groovy"];
        output_of(java().arg("-cp").arg(&groovy).args(compiler).current_dir(folder));
    });
    assert_eq!(methods_with_findings(&open_program(&[classes], &[groovy])), ["used", "written"]);
}

/// Kotlin's `$default` methods and javac's accessors are synthetic, and so is the body of a lambda.
#[test]
fn a_synthetic_method_has_no_finding_unless_it_is_called_or_a_lambda() {
    const SOURCE: &str = "class Stubs {
        public static final synchronized int unused() { return length(null); }
        public static final synchronized int usedByUnused() { return length(null); }
        public static final synchronized int forwarder() { return usedByUnused(); }
        public static final synchronized int used() { return length(null); }
        public static int caller() { return used(); }
        public static Runnable later() { return () -> length(null); }
        public static int length(String word) { return word.length(); }
    }";
    let compiled = compile(&[("Stubs.java", SOURCE)]);
    let mut bytes = std::fs::read(compiled.classes.join("Stubs.class")).unwrap();
    // Each `method_info` starts with its flags, two small indices and its count of attributes.
    let marked: Vec<usize> =
        (0..bytes.len()).filter(|&at| matches!(bytes[at..], [0, 0x39, 0, _, 0, _, 0, 1, ..])).collect();
    assert_eq!(marked.len(), 4);
    marked.into_iter().for_each(|at| bytes[at] = 0x10);
    let classes =
        cached("synthetic", &key_of(SOURCE), |folder| std::fs::write(folder.join("Stubs.class"), &bytes).unwrap());
    assert_eq!(methods_with_findings(&open_program(&[classes], &[])), ["lambda$later$0", "used"]);
}

/// The library has the copies of `suspend inline` functions that Kotlin keeps for inlining, which nothing runs.
#[test]
fn what_kotlin_adds_has_no_finding() {
    let coroutines = jar("org.jetbrains.kotlinx:kotlinx-coroutines-core-jvm:1.8.1");
    let program = open_program(&[coroutines], &[jar("org.jetbrains.kotlin:kotlin-stdlib:2.4.21")]);
    let checker = Checker::new(&program);
    let copies: Vec<_> = program.input_methods().filter(|method| method.id.name.ends_with("$$forInline")).collect();
    assert!(copies.len() > 5);
    assert_eq!(Vec::from_iter(copies.iter().flat_map(|method| checker.check(method.id))), []);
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
