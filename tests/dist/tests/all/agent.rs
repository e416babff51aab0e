//! The agent's jar, on real JVMs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use heapspec_testkit::{Compiled, Stored, compile, compile_with, jar, jdk_home, jdk_homes, jdk_tool, output_of};
use serde_json::{Value, json};
use tempfile::TempDir;

const MAIN: &str = include_str!("../../../agent/Main.java");
const PROPERTIES: &str = concat!("properties=", env!("CARGO_MANIFEST_DIR"), "/../agent/demo.heapspec");
const TOO_LARGE: &str = "heapspec: warning: demo.Huge#run is not checked: probes would take it past 64 KB\n";

/// The program of `Main.java`, and a folder for what the agent writes.
struct App {
    compiled: Compiled,
    folder: TempDir,
}

impl App {
    fn of(jdk: &Path, main: &str) -> Self {
        // Each `x++` takes three bytes, which leaves no room for a probe.
        let huge =
            format!("package demo; class Huge {{ static int run(int x) {{ {} return x; }} }}", "x++;".repeat(21_840));
        let sources = [("demo/Main.java", main), ("demo/Huge.java", &huge), ("module-info.java", "module demo {}")];
        let folder = tempfile::Builder::new().prefix("an agent ").tempdir().unwrap();
        Self { compiled: compile_with(jdk, &["-g"], &[], &sources), folder }
    }

    fn new() -> Self {
        Self::of(&jdk_home(), MAIN)
    }

    fn out(&self) -> PathBuf {
        self.folder.path().join("out")
    }

    fn agent(&self, options: &str) -> String {
        format!("-javaagent:{}=out={},{options}", agent_jar().display(), self.out().display())
    }

    fn launch(&self, jvm_options: &[&str], main: &[&str], arguments: &[&str]) -> Output {
        let plugin = compile(&[("Plugin.java", include_str!("../../../agent/Plugin.java"))]).classes;
        let mut java = Command::new(jdk_tool(&self.compiled.jdk, "java"));
        java.args(xtask::java::QUICK_JVM).args(jvm_options).arg(main[0]).arg(&self.compiled.classes).args(&main[1..]);
        java.arg(plugin.join("demo/plugins/Plugin.class")).args(arguments).output().unwrap()
    }

    fn run(&self, jvm_options: &[&str], arguments: &[&str]) -> Output {
        self.launch(jvm_options, &["-cp", "demo.Main"], arguments)
    }

    fn report(&self) -> Value {
        serde_json::from_slice(&fs::read(self.out().join("agent.json")).unwrap()).unwrap()
    }

    #[track_caller]
    fn assert_nothing_found(&self) {
        let report = self.report();
        for list in ["violations", "contradictions", "errors"] {
            assert_eq!(report[list], json!([]), "{list}");
        }
        assert!(report["calls"].as_u64().unwrap() > 300 && report["methods"].as_u64().unwrap() >= 8, "{report}");
    }
}

fn agent_jar() -> PathBuf {
    xtask::dist::for_tests().join("heapspec-agent.jar")
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_unharmed(with: &Output, without: &Output) {
    assert_eq!(text(&with.stderr).replace(TOO_LARGE, ""), text(&without.stderr));
    assert_eq!(text(&with.stdout), text(&without.stdout));
    assert_eq!((with.status.code(), without.status.code()), (Some(3), Some(3)));
}

#[test]
fn collecting_writes_a_spec_for_each_included_class() {
    let app = App::new();
    let output = app.run(&[&app.agent("include=demo.*,exclude=demo.Ledger")], &[]);
    assert_unharmed(&output, &app.run(&[], &[]));
    assert!(!text(&output.stderr).contains("heapspec"));
    let specs = xtask::files::with_extension(&app.out(), "als").unwrap();
    assert_eq!(
        app.report(),
        json!({
            "format": 1, "classes": 8, "calls": 0, "methods": 0, "undecided": 0, "skipped": 0,
            "contradictions": [], "violations": [], "errors": [],
        })
    );
    assert_eq!(specs.len(), 8, "{specs:?}");
    assert!(fs::read_to_string(app.out().join("demo/plugins/Plugin.als")).unwrap().contains("uses'"));
}

#[test]
fn checking_does_no_harm_on_any_jdk_or_path() {
    for jdk in jdk_homes() {
        let app = App::of(&jdk, MAIN);
        for main in [&["-cp", "demo.Main"][..], &["-p", "-m", "demo/demo.Main"]] {
            let output = app.launch(&[&app.agent(&format!("validate,{PROPERTIES}"))], main, &[]);
            assert_unharmed(&output, &app.launch(&[], main, &[]));
            assert!(text(&output.stderr).contains(TOO_LARGE));
            app.assert_nothing_found();
            assert_eq!(fs::read_dir(app.out()).unwrap().count(), 2, "only the report and the specs are left");
        }
    }
}

#[test]
fn coverage_is_the_same_whichever_agent_comes_first() {
    let app = App::new();
    let coverage = app.folder.path().join("jacoco.exec");
    let jacoco = jar("org.jacoco:org.jacoco.agent:0.8.14:jar:runtime");
    // `Meter` alone, since its coverage does not depend on timing.
    let jacoco =
        format!("-javaagent:{}=destfile={},append=false,includes=demo.Meter", jacoco.display(), coverage.display());
    let ours = app.agent(&format!("include=demo.*,validate,{PROPERTIES}"));
    let run = |options: &[&str]| {
        let output = app.run(options, &[]);
        let bytes = fs::read(&coverage).unwrap();
        // What comes before the class's checksum is the session's name and times.
        let start = bytes.windows(10).position(|window| window == b"demo/Meter").unwrap() - 10;
        (output, bytes[start..].to_vec())
    };
    let alone = run(&[&jacoco]);
    for options in [[&*jacoco, &ours], [&ours, &jacoco]] {
        let both = run(&options);
        assert_unharmed(&both.0, &alone.0);
        assert_eq!(both.1, alone.1);
        app.assert_nothing_found();
        assert!(!fs::read_to_string(app.out().join("demo/Meter.als")).unwrap().contains("jacoco"));
    }
}

#[test]
fn violations_are_recorded_and_printed_but_change_no_status() {
    let app = App::new();
    let output = app.run(&[&app.agent(&format!("specs=false,{PROPERTIES}"))], &["misbehave"]);
    assert_eq!(output.status.code(), Some(3));
    let report = app.report();
    let violations = report["violations"].as_array().unwrap();
    let found: Vec<_> =
        violations.iter().map(|it| format!("{} {}", it["method"], it["name"]).replace('"', "")).collect();
    let expected = [
        "demo.Meter#reading(demo.Meter) modifies",
        "demo.Stack#dropBottom() counted",
        "demo.Stack#dropBottom() throws",
        "demo.Stack#push(int) requires",
    ];
    assert_eq!(found, expected);
    let caller = 1 + MAIN.lines().position(|line| line.contains("// breaks requires")).unwrap();
    assert_eq!((&violations[3]["file"], &violations[3]["line"]), (&json!("demo/Main.java"), &json!(caller)));
    for violation in violations {
        assert!(text(&output.stderr).contains(violation["text"].as_str().unwrap()));
    }
    assert!(text(&output.stderr).contains("invariant counted { this.size = #nodes }"));
    assert!(text(&output.stderr).contains("size = 299"));
    assert!(!app.out().join("demo").exists());
}

#[test]
fn a_false_spec_is_caught() {
    let app = App::new();
    let other = App::of(&jdk_home(), &MAIN.replace("level = value;", "level = value + 1;"));
    let (manifest, swapper) = (app.folder.path().join("manifest"), app.folder.path().join("swapper.jar"));
    fs::write(&manifest, "Premain-Class: Swapper\n").unwrap();
    let classes = compile(&[("Swapper.java", include_str!("../../../agent/Swapper.java"))]).classes;
    output_of(
        xtask::java::tool("jar").unwrap().arg("-cfm").args([&swapper, &manifest]).arg("-C").arg(classes).arg("."),
    );
    let swapper =
        format!("-javaagent:{}={}", swapper.display(), other.compiled.classes.join("demo/Meter.class").display());

    let output = app.run(&[&app.agent("include=demo.Meter,validate"), &swapper], &[]);
    let report = app.report();
    let methods: Vec<_> = report["contradictions"].as_array().unwrap().iter().map(|it| &it["method"]).collect();
    assert_eq!(methods, ["demo.Meter#reading(demo.Meter)", "demo.Meter#set(int)"]);
    assert!(text(&output.stderr).contains("contradicts"));
}

#[test]
fn a_bad_option_or_property_gets_a_clear_message() {
    let app = App::new();
    let file = app.folder.path().join("bad.heapspec");
    let properties = format!("properties={}", file.display());
    fs::write(&file, "class Stack { invariant }").unwrap();
    let cases = [
        (app.agent("valdate"), "unknown option `valdate`"),
        (app.agent("include"), "the option `include` needs a value"),
        (app.agent("properties=absent"), "`properties` names absent, which does not exist"),
        (app.agent(&format!("out={}", file.display())), "not a folder that can be written"),
        (app.agent(&properties), "bad.heapspec:1:"),
        (format!("-javaagent:{}", agent_jar().display()), "the option `out` is missing"),
    ];
    for (agent, message) in cases {
        let output = app.run(&[&agent], &[]);
        assert!(text(&output.stderr).contains(message), "{}", text(&output.stderr));
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), ""));
    }

    // A name can be resolved only once the classes have loaded.
    fs::write(&file, "package demo class Stack { invariant sized { this.sise >= 0 } }").unwrap();
    let output = app.run(&[&app.agent(&format!("specs=false,{properties}"))], &[]);
    assert!(app.report()["errors"][0].as_str().unwrap().contains("sise") && text(&output.stderr).contains("sise"));
}

#[test]
fn the_report_has_the_form_and_the_violations_that_each_release_gave() {
    for stored in Stored::all() {
        let app = App { compiled: stored.compile(), folder: tempfile::tempdir().unwrap() };
        let agent = app.agent(&format!("validate,properties={}", stored.path("depot.heapspec").display()));
        output_of(app.compiled.java().arg(agent).arg("demo.Depot"));
        let rows = |report: Value| {
            let row =
                |found: &Value| ["method", "name", "verdict", "file", "line", "calls"].map(|key| found[key].clone());
            Vec::from_iter(report["violations"].as_array().unwrap().iter().map(row))
        };
        assert_eq!(rows(app.report()), rows(stored.json("agent.json")));
        stored.assert_keys_remain("agent.json", &app.report());
    }
}
