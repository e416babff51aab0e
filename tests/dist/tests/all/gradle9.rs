//! Real builds in one daemon of Gradle 9, which watches the file system.

use std::process::{Command, Stdio};
use std::time::Duration;

use xtask::{gradle, maven, process};

use crate::checkout::Checkout;
use crate::daemon::Daemon;
use crate::versions;

#[test]
fn builds_in_one_daemon() {
    let daemon = Daemon::of(gradle::latest().unwrap());
    an_unchanged_build_is_up_to_date(&daemon);
    versions::the_version_that_runs_is_checked(&daemon);
    #[cfg(target_os = "linux")]
    neither_a_killed_replay_nor_a_cancelled_build_is_remembered(&daemon);
}

fn an_unchanged_build_is_up_to_date(daemon: &Daemon) {
    let checkout = Checkout::of("agent");
    let junit =
        Vec::from_iter(maven::jars("junit:junit:4.13.2").unwrap().iter().map(|jar| format!("'{}'", jar.display())));
    checkout.edit("build.gradle", "'junit:junit:4.13.2'", &format!("files({})", junit.join(", ")));
    checkout.edit("src/main/java/demo/History.java", "last.older = null;", "last.older = null; size--;");
    checkout.append(
        "build.gradle",
        "tasks.register('otherJar', Jar) { archiveClassifier = 'other'; from sourceSets.main.output }
        tasks.register('coverage') {
            def report = layout.buildDirectory.file('coverage')
            inputs.files(sourceSets.main.output.classesDirs)
            outputs.file(report)
            doLast { report.get().asFile.text = 'done' }
        }
        // The specs wait for this task, so it cannot wait for them.
        heapspecInfer.dependsOn tasks.register('weave') { dependsOn classes }",
    );
    let readers = [":compileJava", ":heapspecInfer", ":coverage", ":otherJar", ":javadoc", ":test", ":jar"];
    for options in ["--no-configuration-cache", "--configuration-cache"] {
        let build = |first: &str| {
            let tasks = "coverage otherJar javadoc test jar --watch-fs --warning-mode=fail";
            daemon.run(&checkout, &format!("{first}{tasks} {options}")).passes()
        };
        build("clean ").had("", &readers);
        assert_eq!(checkout.specs_in("build/libs/agent-other.jar"), checkout.specs_in("build/libs/agent.jar"));
        build("").had("UP-TO-DATE", &readers);
        build("").had("UP-TO-DATE", &readers);
    }
}

/// Its replay writes the ids of its JVM and of the daemon to the file `held`, and waits if that file is new.
const HELD: &str = r#"
import java.nio.file.*;
class Held {
    static { hold(); }
    static void hold() {
        try {
            ProcessHandle jvm = ProcessHandle.current();
            Path part = Files.writeString(Path.of("ROOT/part"), jvm.pid() + " " + jvm.parent().get().pid());
            Files.move(part, Path.of("ROOT/held"));
            Thread.sleep(Long.MAX_VALUE);
        } catch (Exception e) { }
    }
    static int zero() { return 1; }
}"#;

#[cfg(target_os = "linux")]
fn neither_a_killed_replay_nor_a_cancelled_build_is_remembered(daemon: &Daemon) {
    let checkout = Checkout::of("linked-list");
    checkout.write("src/main/java/Held.java", &HELD.replace("ROOT", checkout.root.to_str().unwrap()));
    checkout.write("src/main/heapspec/held.heapspec", "class Held { method zero() { ensures zero { result = 0 } } }");
    checkout.append("build.gradle", "heapspec { warnOnly = true }");
    let check = "heapspecCheck --build-cache";
    let held_build = || {
        std::fs::remove_file(checkout.root.join("held")).ok();
        let mut client = daemon.command(&checkout, check).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        while !checkout.has("held") && client.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(20));
        }
        (client, Vec::from_iter(checkout.read("held").split(' ').map(str::to_owned)))
    };
    let signal =
        |name: &str, id: &str| process::capture(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, name, id]));

    let (client, ids) = held_build();
    signal("KILL", &ids[0]).unwrap();
    let output = client.wait_with_output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("cannot be replayed"));

    // Gradle ends a daemon whose build does not stop when its client has gone.
    let (mut client, ids) = held_build();
    signal("TERM", &client.id().to_string()).unwrap();
    client.wait().unwrap();
    while signal("0", &ids[0]).is_ok() {
        std::thread::sleep(Duration::from_millis(20));
    }
    let run = daemon.run(&checkout, check).passes().had("", &[":heapspecCheck"]).says(&["violated Held#zero() zero"]);
    assert!(signal("0", &ids[1]).is_ok(), "{}", run.log);
}
