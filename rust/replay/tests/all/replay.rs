use std::fs;
use std::time::Duration;

use heapspec_classes::{ClassBytes, Input, Program, Sources};
use heapspec_replay::{Options, replay};
use heapspec_testkit::{cache_folder, jdk_home, jdk_homes};
use heapspec_verdict::{Outcome, Verdict};

use crate::bugs::Fixture;

fn options() -> Options {
    Options { cache: Some(cache_folder("replay")), ..Options::default() }
}

fn replayed(fixture: &Fixture, options: &Options, mut outcomes: Vec<Outcome>) -> Vec<Outcome> {
    replay(&fixture.program, &fixture.properties, options, &mut outcomes).unwrap();
    outcomes
}

fn assert_confirmed(outcomes: &[Outcome]) {
    for it in outcomes {
        assert!(it.replayed && it.verdict == Verdict::Violated, "{}: {} {:?}", it.method, it.message, it.warnings);
    }
}

#[track_caller]
fn assert_unknown(outcome: &Outcome, reason: &str) {
    assert!(!outcome.replayed && outcome.verdict == Verdict::Unknown, "{} is {}", outcome.method, outcome.verdict);
    assert!(outcome.message.contains(reason), "{}: {}", outcome.method, outcome.message);
}

#[test]
fn every_kind_of_heap_is_rebuilt_on_every_jdk() {
    for jdk in jdk_homes() {
        let fixture = Fixture::buggy(&jdk);
        let outcomes = [fixture.violations(), vec![fixture.jdk_internals()]].concat();
        assert_confirmed(&replayed(&fixture, &options(), outcomes));
    }
}

#[test]
fn nothing_is_confirmed_of_the_mended_program() {
    let fixture = Fixture::mended();
    for outcome in replayed(&fixture, &options(), fixture.violations()) {
        if outcome.kind.is_finding() {
            assert_eq!((outcome.verdict, outcome.replayed), (Verdict::Possible, false));
        } else {
            assert_unknown(&outcome, "the call returns, and does not show it");
        }
    }
}

#[test]
fn a_wrong_counterexample_is_withdrawn_with_the_reason() {
    let fixture = Fixture::buggy(&jdk_home());
    let mut scene = fixture.scene();
    let key = scene.object("demo/Key", &[]);
    let chain = scene.object("demo/Chain", &[("head", key)]);
    let ill_typed = scene.call("demo.Chain#push", "backLinks", Some(chain), &[key]);
    let mut assumed = fixture.chain(2);
    assumed.counterexample.as_mut().unwrap().unreplayable = Some("it passes through an assumed method".to_owned());
    let explicit = fixture.scene().call("demo.Unruly#explicit", "assert", None, &[]);

    let outcomes = vec![fixture.chain(2), ill_typed, explicit, fixture.finding("class Unruly"), assumed.clone()];
    let outcomes = replayed(&fixture, &options(), outcomes);
    assert_unknown(&outcomes[0], "the starting heap breaks `counted`");
    assert_unknown(&outcomes[1], "its heap cannot be built: java.lang.ClassCastException");
    assert_unknown(&outcomes[2], "throws java.lang.AssertionError, and does not show it");
    assert_eq!(outcomes[3].verdict, Verdict::Possible, "the exception comes from another line");
    assert_eq!(outcomes[4], assumed);
}

#[test]
fn an_assert_is_told_from_a_throw_wherever_javac_jumps() {
    let fixture = Fixture::buggy(&jdk_home());
    let call = |method: &str| fixture.scene().call(&format!("demo.Unruly#{method}"), "assert", None, &[]);
    let outcomes = replayed(&fixture, &options(), vec![call("lastInLoop"), call("lastInBranch")]);
    assert_confirmed(&outcomes[..1]);
    assert_unknown(&outcomes[1], "throws java.lang.AssertionError, and does not show it");
}

#[test]
fn unruly_code_costs_only_its_own_replay() {
    let fixture = Fixture::buggy(&jdk_home());
    let call = |method: &str, name| fixture.scene().call(&format!("demo.Unruly#{method}"), name, None, &[]);
    let outcomes = ["exit", "noisy", "first", "first"].map(|method| call(method, "zero"));
    let outcomes = replayed(&fixture, &options(), [&outcomes[..], &[call("overflow", "throws")]].concat());
    assert_unknown(&outcomes[0], "it ended the JVM");
    assert_confirmed(&outcomes[1..4]);
    assert_unknown(&outcomes[4], "StackOverflowError");

    let hurried = Options { time_limit: Duration::from_millis(500), ..options() };
    for outcome in replayed(&fixture, &hurried, ["spin", "sleep"].map(|method| call(method, "zero")).into()) {
        assert_unknown(&outcome, "did not end within 0.5 s");
    }
}

#[test]
#[cfg(unix)]
fn time_in_which_the_jvm_is_suspended_does_not_count_and_a_crash_is_the_programs() {
    let fixture = Fixture::buggy(&jdk_home());
    let call = |method: &str| fixture.scene().call(&format!("demo.Unruly#{method}"), "zero", None, &[]);
    let hurried = Options { time_limit: Duration::from_secs(3), ..options() };
    assert_confirmed(&replayed(&fixture, &hurried, vec![call("suspended")]));
    assert_unknown(&replayed(&fixture, &options(), vec![call("crash")])[0], "it ended the JVM");
}

#[test]
fn classes_may_come_as_bytes_and_a_damaged_cache_is_rebuilt() {
    let mut fixture = Fixture::buggy(&jdk_home());
    let as_bytes = |class: &heapspec_classes::Class| {
        let bytes = fixture.program.class_bytes(class.name).unwrap().into_owned();
        Input::Bytes(ClassBytes { label: class.name.to_string(), bytes })
    };
    let inputs = fixture.program.input_classes().map(as_bytes).collect();
    fixture.program = Program::open(Sources { inputs, ..Sources::default() }).unwrap();
    let cache = tempfile::Builder::new().prefix("a cache ").tempdir().unwrap();
    let options = Options { cache: Some(cache.path().to_owned()), ..Options::default() };
    assert_confirmed(&replayed(&fixture, &options, vec![fixture.chain(1)]));

    let kept = fs::read_dir(cache.path()).unwrap().next().unwrap().unwrap().path();
    let mut bytes = fs::read(&kept).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(kept, bytes).unwrap();
    assert_confirmed(&replayed(&fixture, &options, vec![fixture.chain(1)]));
}
