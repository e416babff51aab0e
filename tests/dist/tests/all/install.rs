//! The ways to get heapspec running.

use std::path::Path;
use std::process::Command;

use xtask::{VERSION, demo, dist, files, process};

use crate::command_line::BrokenList;

fn finds_the_bug(program: &Path) {
    let (status, printed) = BrokenList::compiled().check(program, "");
    assert!(status == 1 && printed.contains("a real JVM ran this"), "{printed}");
    assert_eq!(process::capture(Command::new(program).arg("--version")).unwrap().trim(), format!("heapspec {VERSION}"));
}

#[test]
fn the_distribution_works_outside_the_checkout() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("heap spec");
    files::copy_tree(dist::for_tests(), &copy).unwrap();
    finds_the_bug(&copy.join("bin/heapspec"));
    assert!(dist::LICENCES.iter().all(|licence| copy.join(licence).is_file()));
    for shell in ["bash", "zsh", "fish"] {
        let script = process::capture(Command::new(copy.join("bin/heapspec")).args(["completions", shell])).unwrap();
        assert!(script.contains("properties"), "{shell}: {script}");
    }
}

#[test]
fn the_demo_passes_one_build_and_fails_the_other() {
    demo::show(dist::for_tests()).unwrap();
}

#[test]
#[ignore = "compiles every crate again; run `cargo xtask test slow`"]
fn cargo_installs_it_from_a_clone() {
    let folder = tempfile::tempdir().unwrap();
    let mut cargo = process::cargo();
    cargo.args(["install", "--debug", "--locked", "--git", &format!("file://{}", xtask::root().display()), "heapspec"]);
    process::run(cargo.arg("--root").arg(folder.path()).arg("--target-dir").arg(xtask::target().join("install")))
        .unwrap();
    finds_the_bug(&folder.path().join("bin/heapspec"));
}
