use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use heapspec_classes::{Input, OpenError, Program, Sources};
use heapspec_testkit::{compile, open_program};
use zip::write::SimpleFileOptions;

/// The class `demo.NAME`, whose one field is named `mark`.
pub fn class(name: &str, mark: &str) -> Vec<u8> {
    let source = "package demo; class A { int mark0; } class B { int mark0; }";
    let mut bytes = fs::read(compile(&[("A.java", source)]).classes.join(format!("demo/{name}.class"))).unwrap();
    let at = bytes.windows(5).position(|window| window == b"mark0").unwrap();
    bytes[at..at + 5].copy_from_slice(mark.as_bytes());
    bytes
}

pub fn zipped(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn try_open(path: &Path) -> Result<Program, OpenError> {
    Program::open(Sources { inputs: vec![Input::parse(path)], ..Sources::default() })
}

fn open_jar(bytes: &[u8]) -> Result<Program, OpenError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bibliothèque à moi.jar");
    fs::write(&path, bytes).unwrap();
    try_open(&path)
}

fn marks(program: &Program) -> Vec<String> {
    program.input_classes().map(|class| format!("{} {}", class.name, class.fields[0].id.name)).collect()
}

#[test]
fn a_multi_release_jar_gives_the_newest_class_that_the_jdk_runs() {
    for (manifest, wanted) in [("Multi-Release: true\r\n", "demo/A for11"), ("", "demo/A plain")] {
        let program = open_jar(&zipped(&[
            ("META-INF/MANIFEST.MF", manifest.into()),
            ("META-INF/versions/999/demo/A.class", class("A", "later")),
            ("demo/A.class", class("A", "plain")),
            ("META-INF/versions/9/demo/A.class", class("A", "for09")),
            ("META-INF/versions/11/demo/A.class", class("A", "for11")),
            ("META-INF/versions/9/module-info.class", Vec::new()),
        ]))
        .unwrap();
        assert_eq!(marks(&program), [wanted]);
        assert!(program.warnings().is_empty() && program.damaged().is_empty());
    }
}

#[test]
fn an_executable_spring_boot_jar_has_its_libraries_on_the_class_path() {
    let library = zipped(&[("demo/B.class", class("B", "inner"))]);
    let jar = zipped(&[("BOOT-INF/classes/demo/A.class", class("A", "outer")), ("BOOT-INF/lib/b.jar", library)]);
    let program = open_jar(&[b"#!/bin/sh\nexec java -jar \"$0\"\n".to_vec(), jar].concat()).unwrap();
    assert_eq!(marks(&program), ["demo/A outer"]);
    assert_eq!(program.class("demo/B".into()).unwrap().fields[0].id.name, "inner");
}

#[test]
fn damaged_and_repeated_classes_are_named_and_the_rest_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let mut future = class("B", "newer");
    future[7] = 200;
    let files = [
        ("A1", class("A", "first")),
        ("A2", class("A", "again")),
        ("B", future),
        ("Cut", class("A", "short")[..60].to_vec()),
    ];
    for (name, bytes) in files {
        fs::write(folder.path().join(format!("{name}.class")), bytes).unwrap();
    }
    let program = open_program(&[folder.path()], &[folder.path().join("absent")]);
    assert_eq!(marks(&program), ["demo/A first", "demo/B newer"]);
    assert!(program.damaged()[0].to_string().ends_with("Cut.class: damaged class file: it is cut short"));
    assert!(
        matches!(program.warnings(), [twice] if twice.contains("demo.A is given twice") && twice.contains("A2.class"))
    );
}

#[test]
fn what_is_no_input_is_refused_by_name() {
    let message = |opened: Result<Program, OpenError>| opened.err().unwrap().to_string();
    assert!(message(open_jar(b"plain text")).contains("moi.jar: not a readable jar"));
    assert!(message(try_open(Path::new("no/such/folder"))).starts_with("no/such/folder: "));
    assert_eq!(message(try_open(Path::new("jrt:java.bass"))), "jrt:java.bass: the JDK has no such module");
    assert!(marks(&open_jar(&zipped(&[])).unwrap()).is_empty());
}

#[test]
fn sizes_past_the_limits_are_refused_before_unpacking() {
    let declaring = |size: u32| {
        let mut jar = zipped(&[("demo/A.class", class("A", "large"))]);
        let directory = jar.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
        jar[directory + 24..directory + 28].copy_from_slice(&size.to_le_bytes());
        open_jar(&jar)
    };
    assert!(matches!(declaring(3 << 30), Err(OpenError::TooLarge { .. })));
    assert_eq!(declaring(1 << 30).unwrap().damaged()[0].cause, "it is larger than the limit of 256 MB");
    assert_eq!(declaring(10).unwrap().damaged().len(), 1);
}
