//! The specs of what the compilers of Kotlin, Groovy and Java 25 make are true of real runs.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use heapspec_classes::{Input, Program, Sources};
use heapspec_replay::Reader;
use heapspec_summary::{Check, Limits, Run, alloy};
use heapspec_testkit::{Compiled, cached, compile, compile_with, jar, java, jdk_home, jdk_homes, output_of, root};
use heapspec_verdict::Exit;

use crate::summarise;

/// The classes that the subjects work on.
fn cells() -> PathBuf {
    compile(&[("Cell.java", include_str!("languages/Cell.java"))]).classes
}

/// The recorder, which copies heaps as the agent does.
fn recorder() -> PathBuf {
    let file = |file: fs::DirEntry| (file.file_name().display().to_string(), fs::read_to_string(file.path()).unwrap());
    let mut sources: Vec<_> =
        root().join("java-shim/heap/src/dev/heapspec/heap").read_dir().unwrap().flatten().map(file).collect();
    sources.push(("Recorder.java".to_owned(), include_str!("languages/Recorder.java").to_owned()));
    sources.sort();
    compile_with(&jdk_home(), &[], &[cells()], &sources).classes
}

/// Runs a compiler that takes `-cp` and `-d` on one file.
fn compile_by(compiler: &[PathBuf], command: &[&str], runtime: PathBuf, (name, text): (&str, &str)) -> Compiled {
    let class_path = vec![cells(), runtime];
    let key = xxhash_rust::xxh3::xxh3_128(format!("{compiler:?} {command:?} {class_path:?} {text}").as_bytes());
    let folder = cached("languages", &format!("{key:032x}"), |folder| {
        fs::write(folder.join(name), text).unwrap();
        let mut java = java();
        java.current_dir(folder).arg("-cp").arg(std::env::join_paths(compiler.iter().chain(&class_path)).unwrap());
        java.args(command).arg("-cp").arg(std::env::join_paths(&class_path).unwrap());
        output_of(java.args(["-d", "classes", name]));
    });
    Compiled { classes: folder.join("classes"), sources: folder, class_path, jdk: jdk_home() }
}

/// No run of a public static method of `Subject` may contradict its spec, and some run of at least `tenths` of the
/// methods must be decided.
fn assert_sound(compiled: &Compiled, tenths: usize) {
    let inputs = [&compiled.classes, &compiled.class_path[0]].map(Input::parse).into();
    let sources = Sources { inputs, class_path: compiled.class_path[1..].into(), jdk: Some(compiled.jdk.clone()) };
    let program = Program::open(sources).unwrap();
    assert!(program.input_methods().all(|method| heapspec_ir::body_of(&program, method).is_ok()));
    let summaries = summarise(&program, Limits::default(), 1, None);
    let (mut methods, mut decided, mut false_specs) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    let mut report = String::new();
    for record in record(compiled).lines() {
        let bytes: Vec<u8> = record.split(", ").map(|byte| byte.parse::<i8>().unwrap().cast_unsigned()).collect();
        let mut reader = Reader::new(&bytes[4..]);
        let method = program.lookup_method(&format!("Subject#{}", reader.text().unwrap())).unwrap().id;
        let (call, spec) = (reader.call(method).unwrap(), summaries.spec(method).unwrap());
        let outcome = match call.exit {
            Exit::Returned(result) => Ok(result),
            Exit::Threw { class, .. } => Err(class),
        };
        methods.insert(method);
        match summaries
            .check(&spec, &Run { before: &call.before, after: &call.after, arguments: &call.arguments, outcome })
        {
            Check::Holds => _ = decided.insert(method),
            Check::Contradicted(why) if false_specs.insert(method) => {
                report +=
                    &format!("{why}\n{:?} gave {outcome:?}\n{}\n", call.arguments, alloy::predicate(&program, &spec));
            }
            Check::Contradicted(_) | Check::Undecided(_) => {}
        }
    }
    assert!(false_specs.is_empty(), "{report}");
    let undecided: Vec<_> = methods.difference(&decided).map(|method| method.name).collect();
    println!("{} of {} methods have a decided run; not {undecided:?}", decided.len(), methods.len());
    assert!(methods.len() > 15 && decided.len() * 10 >= methods.len() * tenths);
}

fn record(compiled: &Compiled) -> String {
    let class_path = [&compiled.class_path[..], &[recorder()]].concat();
    let (classes, sources, jdk) = (compiled.classes.clone(), compiled.sources.clone(), compiled.jdk.clone());
    Compiled { classes, sources, class_path, jdk }.run("Recorder", &[])
}

#[test]
fn kotlin() {
    let compiler = xtask::maven::jars("org.jetbrains.kotlin:kotlin-compiler-embeddable:2.4.21").unwrap();
    let command =
        ["org.jetbrains.kotlin.cli.jvm.K2JVMCompiler", "-no-stdlib", "-no-reflect", "-nowarn", "-jvm-target", "17"];
    let runtime = jar("org.jetbrains.kotlin:kotlin-stdlib:2.4.21");
    assert_sound(&compile_by(&compiler, &command, runtime, ("Subject.kt", include_str!("languages/Subject.kt"))), 7);
}

#[test]
fn groovy() {
    let (command, runtime) = (["org.codehaus.groovy.tools.FileSystemCompiler"], jar("org.apache.groovy:groovy:4.0.22"));
    assert_sound(&compile_by(&[], &command, runtime, ("Subject.groovy", include_str!("languages/Subject.groovy"))), 5);
}

#[test]
fn java_25() {
    let is_recent = |jdk: &Path| {
        Program::open(Sources { jdk: Some(jdk.to_owned()), ..Sources::default() }).unwrap().jdk_release() >= 25
    };
    let jdk = jdk_homes().into_iter().find(|jdk| is_recent(jdk)).expect("JDK 25 or later, beside the default JDK");
    let source = [("Subject.java", include_str!("languages/Subject.java"))];
    assert_sound(&compile_with(&jdk, &["-g"], &[cells()], &source), 7);
}
