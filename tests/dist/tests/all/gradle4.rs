//! Real builds on Gradle 4.4.1. It has a daemon, so they share one, in turn.

use std::collections::BTreeSet;

use xtask::{dist, gradle, maven, repository};

use crate::checkout::Checkout;
use crate::daemon::Daemon;
use crate::{cache_server, versions};

const SOURCE: &str = "src/main/java/demo/IntList.java";
const SPEC: &str = "build/classes/java/main/demo/IntList.als";
const JAR: &str = "build/libs/linked-list.jar";
const TASKS: [&str; 3] = [":compileJava", ":heapspecInfer", ":heapspecCheck"];

#[test]
fn a_build_is_up_to_date_cacheable_and_right_on_the_tenth_run() {
    let daemon = Daemon::of(gradle::debian().unwrap());
    let checkout = Checkout::of("linked-list");
    let cache = cache_server::start(false);
    checkout.append("settings.gradle", &cache);
    let build = |checkout| daemon.run(checkout, "build --build-cache").passes();

    build(&checkout).had("", &TASKS).says(&["demo.IntList#insert(int) backLinks"]);
    let spec = checkout.read(SPEC);
    assert!(spec.contains("pred") && spec.contains("removeFirst"), "{spec}");
    assert_eq!(checkout.specs_in(JAR), ["demo/IntList$Entry.als", "demo/IntList.als"]);
    build(&checkout).had("UP-TO-DATE", &TASKS).had("UP-TO-DATE", &[":jar"]);

    // Gradle would not store this compilation if it found specs in the compiler's folder.
    let elsewhere = Checkout::of("linked-list");
    elsewhere.append("settings.gradle", &cache);
    [&checkout, &elsewhere].iter().for_each(|own| own.append(SOURCE, "class Added {}"));
    build(&checkout).had("", &TASKS);
    build(&elsewhere).had("FROM-CACHE", &TASKS);
    assert_eq!(elsewhere.read(SPEC), checkout.read(SPEC));
    assert!(
        elsewhere.has("build/classes/java/main/demo/Added.als") && elsewhere.has("build/reports/heapspec/index.html")
    );

    checkout.edit(SOURCE, "class Added {}", "");
    edits_in_one_daemon(&daemon, &checkout);
    assert!(!checkout.has("build/classes/java/main/demo/Added.als"));
    assert_eq!(checkout.specs_in(JAR).len(), 2);
}

/// Breaks and mends the list in turn. A change of the build's class path loads the plugin in a new class loader.
fn edits_in_one_daemon(daemon: &Daemon, checkout: &Checkout) {
    let script = checkout.read("build.gradle");
    let (mut processes, mut loaders) = (BTreeSet::new(), BTreeSet::new());
    for run in 0..7 {
        let extra = format!("extra{}", run / 3);
        checkout.write(&format!("{extra}/file"), &extra);
        let identify = "println \"process ${file('/proc/self').canonicalFile.name}\\nloader ${dev.heapspec.Native.classLoader.hashCode()}\"";
        checkout.write(
            "build.gradle",
            &format!("buildscript {{ dependencies {{ classpath files('{extra}') }} }}\n{script}\n{identify}"),
        );
        let result = if run % 2 == 1 {
            checkout.edit(SOURCE, "size--;", "size -= 2;");
            daemon.run(checkout, "build").fails().says(&["violated demo.IntList#removeFirst() counted"])
        } else {
            checkout.write(SOURCE, &checkout.read(SOURCE).replace("size -= 2;", "size--;"));
            daemon.run(checkout, "build").passes().had("", &TASKS)
        };
        let line = |start| result.log.lines().find(|line| line.starts_with(start)).unwrap().to_owned();
        processes.insert(line("process "));
        loaders.insert(line("loader "));
    }
    assert!(processes.len() == 1 && loaders.len() > 1, "{processes:?} {loaders:?}");
}

#[test]
fn a_team_starts_on_old_code_and_checks_its_tests() {
    let daemon = Daemon::of(gradle::debian().unwrap());
    a_baseline_lets_only_new_findings_fail(&daemon);
    settings_decide_what_fails(&daemon);
    versions::the_version_that_runs_is_checked(&daemon);
    the_agent_fails_the_tests_on_what_it_records(&daemon);
}

fn a_baseline_lets_only_new_findings_fail(daemon: &Daemon) {
    let checkout = Checkout::of("broken-list");
    let console = ["violated demo.IntList#insert(int) backLinks", "starting heap", "entry.next = head;", "final heap"];
    daemon.run(&checkout, "build").fails().says(&console);
    let sarif = checkout.json("build/reports/heapspec/report.sarif");
    assert_eq!(sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], SOURCE);

    daemon.run(&checkout, "heapspecBaseline").passes();
    checkout.edit(SOURCE, "package demo;", "\n\npackage demo;");
    daemon.run(&checkout, "build").passes().says(&["1 baselined"]);
    checkout.edit(SOURCE, "size--;", "");
    daemon.run(&checkout, "build").fails().says(&["removeFirst() counted", "1 result fails the build; 1 baselined"]);
}

fn settings_decide_what_fails(daemon: &Daemon) {
    let checkout = Checkout::of("broken-list");
    let script = checkout.read("build.gradle");
    let with = |settings: &str| {
        checkout.write("build.gradle", &format!("{script}\n{settings}"));
        daemon.run(&checkout, "build")
    };
    with("heapspec { warnOnly = true; besideClasses = false; exclude 'demo.IntList.Entry' }")
        .passes()
        .says(&["violated"]);
    assert!(!checkout.has(SPEC));
    assert_eq!(checkout.specs_in("build/libs/broken-list.jar"), ["demo/IntList.als"]);

    let annotations = repository::jar(&dist::for_tests().join("repository"), "heapspec-annotations");
    checkout.edit(SOURCE, "public void insert", "@dev.heapspec.annotations.SuppressHeapspec public void insert");
    let library = format!("dependencies {{ compileOnly files('{}') }}", annotations.display());
    with(&format!("{library}\nheapspec {{ suppress 'demo.Gone' }}"))
        .passes()
        .says(&["1 suppressed", "unused suppression"]);

    with(&format!("{library}\nheapspec.propertyFiles.from 'slip'")).fails().says(&["slip, which does not exist"]);
    checkout.edit("src/main/heapspec/list.heapspec", "this.size", "this.sise");
    with(&library).fails().says(&["list.heapspec", "sise"]);
}

fn the_agent_fails_the_tests_on_what_it_records(daemon: &Daemon) {
    let checkout = Checkout::of("agent");
    let junit =
        Vec::from_iter(maven::jars("junit:junit:4.13.2").unwrap().iter().map(|jar| format!("'{}'", jar.display())));
    checkout.edit("build.gradle", "'junit:junit:4.13.2'", &format!("files({})", junit.join(", ")));
    let run = daemon.run(&checkout, "heapspecCheck test").fails().had("", &[":heapspecCheck"]);
    run.says(&["violated demo.History#record(int) counted", "saw a property violated"]);

    checkout.edit("src/main/java/demo/History.java", "last.older = null;", "last.older = null; size--;");
    daemon.run(&checkout, "build").passes().had("", &[":test"]);
    daemon.run(&checkout, "build").passes().had("UP-TO-DATE", &[":test"]);
}
