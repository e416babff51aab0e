//! The JVM is the judge: every machine's JUnit driver passes on the real class, and a wrong machine's does not.

use crate::fixture::{COMPILED, PROGRAM, machine};
use heapspec_protocol::{Effect, Machine};
use heapspec_testkit::{compile_with, jar, jdk_home};

const OWN: &str = "paper.Provider paper.Viewer paper.Versioned paper.Cursor paper.Chain paper.Target demo.Walker demo.Bag \
    demo.Tape demo.Deck demo.Theme demo.Panel idioms.ByHelper idioms.ByEnum idioms.ByBits idioms.ByAtomic idioms.ByLock \
    idioms.ByCollection idioms.ByCount idioms.ByTwoFlags idioms.Endless";
const JDK: &str = "java.util.ArrayList.Itr java.util.Scanner java.io.StringReader java.io.BufferedReader java.util.Stack \
    java.util.ArrayDeque";

/// `HEAPSPEC_DRIVERS` names more classes of the JDK. They are really run, so they should not touch files.
#[test]
fn drivers_pass_on_the_real_classes_and_catch_a_wrong_machine() {
    let more = std::env::var("HEAPSPEC_DRIVERS").unwrap_or_default();
    let mut machines: Vec<Machine> =
        [OWN, JDK, &more].iter().flat_map(|list| list.split_whitespace()).map(machine).collect();
    for machine in machines.iter().filter(|machine| !machine.is_jdk && machine.class != "idioms/Endless") {
        assert_eq!(machine.driver(&PROGRAM).tests, machine.transitions.len(), "{}", machine.class);
    }
    // Under another name, a tape whose `close` is said to leave it open.
    let mut wrong = Machine { class: "demo/Wrong".into(), ..machine("demo.Tape") };
    let close = wrong.transitions.iter_mut().find(|own| own.from == Some(1) && own.method.name == "close").unwrap();
    close.effect = Effect::Enters(1);
    machines.push(wrong);

    let drivers: Vec<_> = machines.iter().map(|machine| machine.driver(&PROGRAM)).collect();
    let sources: Vec<_> =
        drivers.iter().map(|driver| (format!("{}.java", driver.class.replace('.', "/")), &driver.source)).collect();
    let class_path = [COMPILED.classes.clone(), jar("org.junit.platform:junit-platform-console-standalone:1.14.3")];
    let compiled = compile_with(&jdk_home(), &[], &class_path, &sources);
    let mut junit = compiled.java();
    junit.args([
        "org.junit.platform.console.ConsoleLauncher",
        "execute",
        "--disable-banner",
        "--details=summary",
        "-e=junit-jupiter",
    ]);
    let output = junit.args(drivers.iter().map(|driver| format!("-c={}", driver.class))).output().unwrap();
    let output = String::from_utf8_lossy(&output.stdout);
    let passed = drivers.iter().map(|driver| driver.tests).sum::<usize>() - 1;
    let report: Vec<&str> = output
        .lines()
        .filter(|line| line.contains("JUnit Jupiter:") || line.contains("=>") || line.contains(" tests "))
        .collect();
    assert!(
        output.contains(&format!(" {passed} tests successful")) && passed > 600,
        "{passed} should pass: {report:#?}"
    );
    assert!(output.contains("JUnit Jupiter:WrongProtocolTest:s1_close"), "{report:#?}");
    println!(
        "{passed} of {} transitions are tested",
        machines.iter().map(|own| own.transitions.len()).sum::<usize>() - 1
    );
}
