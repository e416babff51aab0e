//! The largest code that a JVM accepts, and writes that are cut short.

use std::fmt::Write;
use std::process::Stdio;

use heapspec_testkit::{compile, jar};

use crate::{Run, heapspec, tree};

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn huge_methods_and_long_cycles_of_calls() {
    let mut source = String::from("class Huge { Huge next; int n; ");
    let bodies = [
        repeated(2400, |k| format!("if (a > {k}) n += a; else next = this;")),
        repeated(4800, |_| "n = n * 31 + a;".to_owned()),
        format!(
            "try {{ {} }} catch (RuntimeException e) {{ n = a; }}",
            repeated(4000, |_| "a += next.next.n;".to_owned())
        ),
        repeated(1500, |_| "for (Huge h = this; h != null; h = h.next) h.n = a++;".to_owned()),
        repeated(60, |k| format!("for (int i{k} = 0; i{k} < a; i{k}++)")) + "n++;",
    ];
    for (number, body) in bodies.iter().enumerate() {
        write!(source, "void big{number}(int a) {{ {body} }}").unwrap();
    }
    source += &repeated(3000, |k| {
        format!("int ring{k}(int a) {{ n++; return a == 0 ? n : ring{}(a - 1); }}", (k + 1) % 3000)
    });
    source += &repeated(3000, |k| format!("int chain{k}(int a) {{ return chain{}(a) + 1; }}", k + 1));
    source += "int chain3000(int a) { return a; } }";
    let run = Run::of(heapspec("check").arg(compile(&[("Huge.java", source)]).classes).args([
        "--no-cache",
        "--format",
        "json",
    ]));
    let counts = &run.json()["counts"];
    assert_eq!((run.status, &counts["methods"], &counts["undecoded"]), (0, &6007.into(), &0.into()), "{}", run.stderr);
}

#[test]
fn code_from_other_compilers_has_no_finding() {
    for (coordinates, package) in [
        ("org.jetbrains.kotlin:kotlin-stdlib:2.0.21", "kotlin.text.*"),
        ("org.scala-lang:scala-library:2.11.12", "scala.collection.mutable.L*"),
        ("org.apache.groovy:groovy-templates:4.0.24", "groovy.text.*"),
        ("org.eclipse.jdt:ecj:3.33.0", "org.eclipse.jdt.internal.compiler.util.*"),
    ] {
        let run = Run::of(heapspec("check").arg(jar(coordinates)).args([
            "--include",
            package,
            "--no-cache",
            "--format",
            "json",
        ]));
        let counts = &run.json()["counts"];
        assert!(counts["methods"].as_u64().unwrap() > 200 && counts["undecoded"] == 0, "{coordinates}: {counts}");
        assert_eq!(run.json()["results"], serde_json::json!([]), "{coordinates}");
    }
}

#[test]
fn runs_at_once_and_killed_runs_leave_only_whole_specs() {
    let folder = tempfile::tempdir().unwrap();
    let infer = |out: &str| {
        let mut infer = heapspec("infer");
        infer.arg(jar("junit:junit:3.8.1")).args(["--out", out, "--cache", "cache"]).current_dir(folder.path());
        infer
    };
    let specs = |out: &str| {
        let files = tree(&folder.path().join(out)).into_iter();
        files.filter(|(path, _)| path.extension().is_some_and(|extension| extension == "als")).collect::<Vec<_>>()
    };
    assert_eq!(Run::of(infer("whole").arg("--no-cache")).status, 0);
    let start = || infer("shared").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut killed = start();
    while !folder.path().join("shared").exists() && killed.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    killed.kill().and_then(|()| killed.wait()).unwrap();
    let whole = specs("whole");
    assert!(specs("shared").iter().all(|spec| whole.contains(spec)));
    assert!([start(), start()].iter_mut().all(|run| run.wait().unwrap().success()));
    assert_eq!(specs("shared"), whole);
}

/// A limit on the size of files makes writes fail part-way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_is_reported_and_keeps_the_old_spec() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("demo/Chain.als");
    std::fs::create_dir(folder.path().join("demo")).and_then(|()| std::fs::write(&spec, "old")).unwrap();
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_heapspec"), "infer"]);
    limited.arg(heapspec_testkit::Case::named("first/specs").compile().classes.join("demo/Chain.class"));
    Run::of(limited.arg("--out").arg(folder.path()).arg("--cache").arg(folder.path())).assert_refused("Chain.als: ");
    assert_eq!(tree(folder.path()), [("demo/Chain.als".into(), b"old".to_vec())]);
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_past_a_limit_is_refused_under_a_memory_cap() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for name in ["Huge.class", "huge.heapspec"] {
        std::fs::File::create(path(name)).unwrap().set_len(8 << 30).unwrap();
    }
    let nested = format!("class Object {{ invariant deep {{ {} }} }}", "(".repeat(1_000_000));
    std::fs::write(path("deep.heapspec"), nested).unwrap();
    for (arguments, message) in [
        (&["Huge.class"][..], "Huge.class: damaged class file: it is larger than the limit of 256 MB"),
        (&["--properties", "huge.heapspec"], "huge.heapspec: a property file may have at most 4 MB"),
        (&["--properties", "deep.heapspec"], "deep.heapspec:1"),
        (&["--unroll", "4000000000"], "the limit of `unroll`"),
    ] {
        let mut capped = std::process::Command::new("sh");
        capped.args(["-c", "ulimit -v 2000000; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_heapspec"), "check"]);
        capped.args(["--no-cache", "--threads", "1"]).args(arguments).current_dir(folder.path());
        Run::of(&mut capped).assert_refused(message);
    }
}
