//! The Java API and the native loader, in real JVMs. `java/ApiChecks.java` makes the calls.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use xtask::{dist, files, java, process, repository};

static CLASS_PATH: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    let core = repository::jar(&dist::for_tests().join("repository"), "heapspec-core");
    let (sources, classes) =
        (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")).join("api"));
    java::javac(&[sources.join("java/ApiChecks.java")], std::slice::from_ref(&core), &classes).unwrap();
    [core, classes]
});

/// Runs one method of `ApiChecks`, and returns what it printed or why it failed.
fn check_in(mut jvm: Command, options: &[String], method: &str) -> Result<String, String> {
    jvm.args(options).arg("-Xcheck:jni").arg("-cp").arg(process::class_path(&*CLASS_PATH).unwrap());
    process::capture(jvm.args(["ApiChecks", method]))
        .map(|text| text.trim().to_owned())
        .map_err(|error| error.to_string())
}

fn check(options: &[String], method: &str) -> Result<String, String> {
    check_in(java::java().unwrap(), options, method)
}

fn property(name: &str, path: &Path) -> String {
    format!("-D{name}={}", path.display())
}

#[test]
fn class_bytes_go_in_and_specs_come_back() {
    assert_eq!(check(&[], "infer").unwrap(), "[ApiChecks$Cell.als]");
}

#[test]
fn a_panic_or_a_bad_request_becomes_an_exception_and_the_jvm_lives_on() {
    let printed = check(&[], "failures").unwrap();
    for expected in
        ["it panicked: on purpose é😀", "unknown field `nonsense`", "status 2", "Broken.class", "[ApiChecks$Cell.als]"]
    {
        assert!(printed.contains(expected), "no `{expected}` in {printed}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_stops_the_analysis_and_nothing_of_it_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let printed = check(&[property("folder", folder.path())], "interrupted").unwrap();
    assert_eq!(printed, "[heapspec was interrupted, true, [ApiChecks$Cell.als]]");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn many_class_loaders_use_it_at_once_and_leave_no_file() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(check(&[property("java.io.tmpdir", folder.path())], "loaders").unwrap(), "4 loaders agree");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn json_keeps_every_character_and_refuses_damage() {
    assert_eq!(check(&[], "json").unwrap(), "same; 6 refused");
}

#[test]
fn an_unsupported_platform_gets_a_clear_message_and_a_way_out() {
    let platform = "-Dos.arch=sparc".to_owned();
    let error = check(std::slice::from_ref(&platform), "infer").unwrap_err();
    assert!(error.contains("-sparc. Build one on this platform") && !error.contains("UnsatisfiedLinkError"), "{error}");
    let built = files::below(&xtask::target().join("java/natives")).unwrap().remove(0);
    check(&[platform, property("heapspec.library", &built)], "infer").unwrap();
}

/// A JVM in a mount namespace of its own, where nothing in `folder` may be executed.
#[cfg(target_os = "linux")]
fn jvm_without_execution_in(folder: &Path) -> Command {
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c", r#"mount -t tmpfs -o noexec none "$0" && exec "$@""#]);
    command.arg(folder).arg(java::java().unwrap().get_program()).args(java::QUICK_JVM);
    command
}

#[test]
#[cfg(target_os = "linux")]
fn a_temp_folder_that_forbids_execution_has_a_fallback_and_a_setting() {
    let [forbidding, allowing] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (forbidding, allowing) = (forbidding.path(), allowing.path());
    let run = |home, more: &[String]| {
        let options = [&[property("java.io.tmpdir", forbidding), property("user.home", home)], more].concat();
        check_in(jvm_without_execution_in(forbidding), &options, "infer")
    };
    run(allowing, &[]).unwrap();
    let error = run(forbidding, &[]).unwrap_err();
    assert!(error.contains("-Dheapspec.tmpdir=DIR") && error.contains(forbidding.to_str().unwrap()), "{error}");
    run(forbidding, &[property("heapspec.tmpdir", allowing)]).unwrap();
}
