//! All the code of real libraries lifts and passes the verifier.

use std::path::PathBuf;

use heapspec_classes::{Input, Program, Sources};
use heapspec_ir::{Op, lift, verify};
use heapspec_testkit::{jar, jdk_homes};
use rayon::prelude::*;

/// Gives the number of methods, lambdas' included.
fn lift_all(input: Input, jdk: Option<PathBuf>) -> usize {
    let program = Program::open(Sources { inputs: vec![input], class_path: Vec::new(), jdk }).unwrap();
    assert_eq!(program.damaged(), []);
    let classes = program.input_classes().flat_map(|class| std::iter::once(class).chain(class.site_classes()));
    let methods: Vec<_> = classes.flat_map(|class| &class.methods).filter(|method| method.has_code()).collect();
    methods.par_iter().for_each(|method| {
        let body = lift(&program, method).unwrap_or_else(|error| panic!("{} {error}", method.id));
        verify(&body).unwrap_or_else(|error| panic!("{error}\n{body}"));
        assert!(!body.insts().any(|inst| matches!(inst.op, Op::Dynamic { .. })), "a site is left unlinked in\n{body}");
    });
    methods.len()
}

#[test]
fn java_base_of_every_installed_jdk() {
    for jdk in jdk_homes() {
        assert!(lift_all(Input::parse("jrt:java.base"), Some(jdk)) > 40_000);
    }
}

#[test]
fn jars_from_other_compilers_and_from_the_days_of_jsr() {
    for coordinates in [
        "com.google.guava:guava:33.8.0-jre",
        "org.jetbrains.kotlin:kotlin-stdlib:2.0.21",
        "org.scala-lang:scala-library:2.11.12",
        "junit:junit:3.8.1",
        "ant:ant:1.6.5",
    ] {
        assert!(lift_all(Input::Path(jar(coordinates)), None) > 500, "{coordinates}");
    }
}
