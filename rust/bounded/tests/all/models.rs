//! Each bundled model against each installed JDK: generated calls get the same results from the checker as from the JVM.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::hash::BuildHasher;
use std::path::Path;

use fastrand::Rng;
use heapspec_bounded::{Budget, Checker, Options, Strategy};
use heapspec_classes::{MethodRef, Program};
use heapspec_properties::{Effect, Library, Lookup, Otherwise, Primitive, PropertyFile, resolve};
use heapspec_summary::{Limits, Summaries};
use heapspec_testkit::{Compiled, compile_with, jdk_homes};
use heapspec_verdict::{Outcome, Verdict};

use crate::model_calls::{Writer, declaration};

const CALLS_IN_A_CLASS: usize = 400;
const IMPORTS: &str = "import java.util.*; import java.util.concurrent.*; import java.util.concurrent.atomic.*; \
    import java.util.concurrent.locks.*; import java.util.logging.*; import java.util.stream.*;";

thread_local! {
    /// What the checker has logged of the models that it ran on this thread.
    static USED: RefCell<BTreeSet<String>> = RefCell::default();
}

struct Listener;

impl log::Log for Listener {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target() == "models"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            USED.with_borrow_mut(|used| used.insert(record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

#[derive(Clone, Copy, PartialEq)]
enum Expected {
    /// The JVM's result is the only one.
    Exact,
    /// It is one of those that the model leaves open.
    Among,
    Halts,
    /// The model is there to refuse the call, which may then run from bytecode.
    Refused,
}

struct Trial {
    modelled: MethodRef,
    /// How the checker logs the model.
    logged: String,
    expected: Expected,
    body: String,
}

fn is_open(effect: &Effect) -> bool {
    effect.primitives.iter().any(|primitive| match primitive {
        Primitive::When { otherwise: Otherwise::Model(other), .. } => is_open(other),
        _ => matches!(primitive, Primitive::Any { .. }),
    })
}

/// Calls of each model that a program can reach on this JDK. Those in `known` have had their turn on another.
fn trials(program: &Program, library: &Library, known: &BTreeSet<MethodRef>) -> Vec<Trial> {
    let rounds: usize = std::env::var("HEAPSPEC_FUZZ").map_or(1, |count| count.parse().unwrap());
    let mut all = Vec::new();
    for modelled in library.methods(program) {
        let Some(declared) = declaration(program, modelled) else { continue };
        let target = if declared.access.is_static() || modelled.is_constructor() {
            None
        } else {
            program.dispatch(modelled.owner, declared.id)
        };
        let Lookup::Model(effect) = library.lookup(program, modelled.owner, target.unwrap_or(declared).id) else {
            continue;
        };
        let is_single = declared.access.is_static() || library.class(program, modelled.owner).is_none();
        // Only the class's own code could call it, and the model stands in for that.
        if !is_single && !declared.access.is_public() || declared.access.is_private() && declared.has_code() {
            continue;
        }
        if !is_single && program.class(modelled.owner).is_some_and(|class| !class.is_concrete()) {
            continue;
        }
        let expected = match () {
            () if effect.primitives.contains(&Primitive::Halt) => Expected::Halts,
            () if effect.supported.is_false() => Expected::Refused,
            () if is_open(effect) => Expected::Among,
            () => Expected::Exact,
        };
        let count = match expected {
            Expected::Exact if modelled.name == "arraycopy" => 40 * rounds,
            Expected::Exact if known.contains(&modelled) => rounds * usize::from(is_single),
            Expected::Exact if !effect.supported.is_true() => 10 * rounds,
            Expected::Exact if is_single => 6 * rounds,
            Expected::Exact => 2 * rounds,
            Expected::Among => 4 * rounds,
            _ => 1,
        };
        let logged = if is_single { effect.name.clone() } else { format!("{} {}", modelled.owner, effect.name) };
        // Each method has its own seed, so that a new model changes no other's calls.
        let rng = &mut Rng::with_seed(rustc_hash::FxBuildHasher.hash_one(modelled.to_string()));
        for _ in 0..count {
            let body = Writer { rng, modelled }.body(declared, effect.message.is_some());
            all.push(Trial { modelled, logged: logged.clone(), expected, body });
        }
    }
    all
}

fn name_of(position: usize) -> String {
    format!("Calls{}#call{position}", position / CALLS_IN_A_CLASS)
}

fn compiled(jdk: &Path, trials: &[Trial]) -> Compiled {
    let mut sources = vec![("Digest.java".to_owned(), include_str!("Digest.java").to_owned())];
    for (number, chunk) in trials.chunks(CALLS_IN_A_CLASS).enumerate() {
        let mut text = format!("{IMPORTS} public class Calls{number} extends Digest {{\n");
        for (position, trial) in (number * CALLS_IN_A_CLASS..).zip(chunk) {
            writeln!(text, "public static long call{position}() {{ {} }}", trial.body).unwrap();
        }
        sources.push((format!("Calls{number}.java"), text + "}"));
    }
    compile_with(jdk, &[], &[], &sources)
}

/// A property of each trial, from what the JVM did.
fn properties(compiled: &Compiled, trials: &[Trial]) -> PropertyFile {
    let (halting, others): (Vec<usize>, Vec<usize>) =
        (0..trials.len()).partition(|&at| trials[at].expected == Expected::Halts);
    let names: Vec<String> = others.iter().map(|&at| name_of(at)).collect();
    let printed = compiled.run("Digest", &names.iter().map(String::as_str).collect::<Vec<_>>());
    let mut claims: Vec<(usize, String)> = Vec::new();
    for (&at, line) in others.iter().zip(printed.lines()) {
        let relation = if trials[at].expected == Expected::Among { "!=" } else { "=" };
        claims.push((at, format!("result {relation} {}L", line.split(' ').nth(1).unwrap())));
    }
    assert_eq!(claims.len(), others.len());
    for at in halting {
        assert!(compiled.java().args(["Digest", &name_of(at)]).output().unwrap().stdout.is_empty());
        claims.push((at, "false".to_owned()));
    }
    let blocks = claims.into_iter().map(|(at, claim)| {
        let head = name_of(at).replace('#', " { method ");
        format!("class {head}() {{ ensures real {{ {claim} }} bounds unroll 24 }} }}\n")
    });
    PropertyFile::new("results", blocks.collect::<String>())
}

/// `None` if the call is one of those that the model says it does not cover.
fn agrees(expected: Expected, outcome: &Outcome) -> Option<bool> {
    let is_refused = outcome.verdict == Verdict::Unknown && outcome.message.contains("does not cover this call");
    match expected {
        Expected::Refused => Some(is_refused || outcome.verdict == Verdict::Holds),
        _ if is_refused => None,
        Expected::Among => Some(outcome.verdict == Verdict::Violated),
        Expected::Exact => Some(outcome.verdict == Verdict::Holds),
        Expected::Halts => Some(outcome.verdict == Verdict::Vacuous),
    }
}

#[test]
fn every_model_is_exercised_and_does_what_the_jvm_does() {
    log::set_logger(&Listener).unwrap();
    log::set_max_level(log::LevelFilter::Trace);
    let (mut known, mut faults) = (BTreeSet::new(), Vec::new());
    for jdk in jdk_homes() {
        let bare = compiled(&jdk, &[]).program();
        let trials = trials(&bare, &Library::try_load(&bare, heapspec_jdk::models()).unwrap(), &known);
        let compiled = compiled(&jdk, &trials);
        let program = compiled.program();
        let properties = resolve(&program, heapspec_jdk::models(), &[properties(&compiled, &trials)]).unwrap();
        let (library, summaries) = (
            Library::load(&program, heapspec_jdk::models()),
            Summaries::compute(&program, Vec::new(), Limits::default(), None),
        );
        let options =
            Options { strategy: Strategy::Inline, budget: Budget { propagations: 2_000_000, ..Budget::default() } };
        let checker =
            Checker { program: &program, properties: &properties, library: &library, summaries: &summaries, options };
        for contract in properties.checked() {
            let trial = &trials[contract.method.name["call".len()..].parse::<usize>().unwrap()];
            USED.take();
            let outcome =
                checker.check(contract, &[]).into_iter().find(|outcome| outcome.kind.name() == "real").unwrap();
            match agrees(trial.expected, &outcome) {
                Some(true) if USED.take().contains(&trial.logged) => drop(known.insert(trial.modelled)),
                Some(false) => faults.push(format!(
                    "{jdk:?} {}: {} {}\n  {}",
                    trial.modelled, outcome.verdict, outcome.message, trial.body
                )),
                _ => {}
            }
        }
        let idle: BTreeSet<_> = trials.iter().map(|trial| trial.modelled).filter(|it| !known.contains(it)).collect();
        faults.extend(idle.into_iter().map(|method| format!("{jdk:?}: no call exercises {method}")));
        println!("{jdk:?}: {} calls, and {} modelled methods so far", trials.len(), known.len());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
