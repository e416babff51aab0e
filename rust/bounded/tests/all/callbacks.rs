//! The bulk methods against each installed JDK, with callbacks that read the collection, change it or throw. A run sums up
//! what the callback saw, the result or the exception's class, the contents, and whether an earlier iterator still works.

use std::fmt::Write;

use fastrand::Rng;
use heapspec_bounded::Strategy;
use heapspec_properties::PropertyFile;
use heapspec_testkit::{compile_with, jdk_homes};
use heapspec_verdict::Verdict;

use crate::support::check;

const HABITS: [&str; 7] = ["WATCHES", "READS", "THROWS_FIRST", "THROWS_LATER", "ADDS", "REMOVES", "OVERWRITES"];
/// The habits that leave the collection alone.
const HARMLESS: usize = 4;

/// Classes for `root`, which gets a few numbers; the views of it that are called, as `c`; and the calls.
const SUBJECTS: [(&str, &str, &[&str]); 9] = [
    ("ArrayList Vector LinkedList", "root | root.subList(1, 4)", &[COLLECTION, LIST]),
    ("ArrayList", "root.subList(0, 4).subList(0, 3)", &[COLLECTION, LIST]),
    ("CopyOnWriteArrayList", "root | List.copyOf(root)", &[COLLECTION, LIST]),
    ("ArrayDeque TreeSet", "root", &[COLLECTION]),
    ("LinkedHashSet HashSet", "root", &[COLLECTION, KEYS]),
    (
        "LinkedHashMap TreeMap HashMap ConcurrentHashMap",
        "root.keySet() | root.values() | root.entrySet()",
        &[COLLECTION],
    ),
    ("TreeMap", "root | root.tailMap(1)", &[MAP]),
    ("LinkedHashMap HashMap ConcurrentHashMap", "root", &[MAP, MAP_KEYS]),
    ("ArrayList", "root", &[OTHERS]),
];
const COLLECTION: &str = "c.removeIf(s::test) | c.removeAll(s) | c.retainAll(s) | c.addAll(s) | c.containsAll(s) | c.removeAll(c) \
    | c.forEach(s::see); | c.stream().forEach(s::see); | c.stream().allMatch(s::test) | c.spliterator().characteristics() & 0x1155 \
    | Iterator i = c.iterator(); try { i.forEachRemaining(s::see); } finally { s.note(of(i.hasNext())); i.remove(); } \
    | with(new ArrayList(), 1, 2).addAll(c) | c.clear();";
const LIST: &str = "c.replaceAll(s::see); | c.sort(s::compare); | c.addAll(1, s) | c.addAll(c.subList(0, 2)) | c.addAll(List.of()) \
    | c.removeAll(c.subList(0, 2)) | c.subList(1, 1).clear(); | c.get(7) | c.set(1, 5) | c.indexOf(1) | c.hashCode()";
const KEYS: &str =
    "c.add(s.new Key()) | c.contains(s.new Key()) | c.remove(s.new Key()) | c.contains(List.of(s.new Key()))";
const MAP: &str = "c.forEach(s::both); | c.replaceAll(s::both); | c.computeIfAbsent(5, s::see) | c.computeIfPresent(1, s::both) \
    | c.compute(1, s::both) | c.compute(null, s::both) | c.merge(1, 2, s::both) | c.putAll(Map.of(5, 6)); \
    | c.keySet() == c.keySet() && c.values() == c.values() && c.entrySet() == c.entrySet()";
const MAP_KEYS: &str = "c.put(s.new Key(), 1) | c.get(s.new Key()) | c.remove(s.new Key()) | c.putIfAbsent(s.new Key(), 1) \
    | c.merge(s.new Key(), 2, s::both) | c.keySet().contains(s.new Key())";
const OTHERS: &str = "System.out.println(s.new Key()); | new RuntimeException(s.new Fault()); | Set.of(s.new Key(), 1).size() \
    | Set.of(s.new Key(), 1, 2).size() | Map.of(1, 2, 3, 4).get(s.new Key()) | new ArrayDeque(s) | new Vector(s) \
    | Arrays.sort(new Integer[] {3, 1, 4, 1, 5, 0}, s::compare); | List.of() == List.copyOf(new ArrayList()) \
    | List.of() == Stream.of().toList() | Set.of() == Set.of(new Object[0]) && Map.of() == Map.copyOf(new HashMap()) \
    | try { c.get(9); } catch (RuntimeException e) { e.initCause(null); }";

/// What the models say where they decline.
const REFUSALS: [&str; 4] = ["does not cover this call", "no model says", "has no model", "no JVM can confirm"];

fn body(class: &str, view: &str, call: &str, habit: &str) -> String {
    // The order of a hash table with more keys would be open.
    let is_hashed = class.contains("Hash") && !class.starts_with("Linked");
    let (numbers, all) = match (class.ends_with("Map"), is_hashed) {
        (true, true) => ("1, 2", "root.keySet()"),
        (true, false) => ("3, 1, 1, null, 2, 4, 4, 0", "root.keySet()"),
        (false, true) => ("(Object) 1", "root"),
        (false, false) => ("3, 1, 4, 2", "root"),
    };
    let fails_fast = !["ArrayDeque", "ConcurrentHashMap"].contains(&class);
    let call = if call.ends_with([';', '}']) { call.to_owned() } else { format!("s.note(of({call}));") };
    let steps = [call.as_str(), "s.note(of(c));", if fails_fast { "live.next();" } else { "" }];
    format!(
        "{class} root = with(new {class}(), {numbers}); var c = {view}; Iterator live = {all}.iterator(); \
        Spy s = new Spy(Spy.Habit.{habit}, root); {} return 31 * s.seen + of(root);",
        steps.map(|step| format!("try {{ {step} }} catch (RuntimeException e) {{ s.noteFault(e); }}")).join(" ")
    )
}

/// Each call with a harmless habit and, now and then, with one that is not. `HEAPSPEC_FUZZ` tries them all.
fn bodies(rng: &mut Rng) -> Vec<(String, bool)> {
    let (is_thorough, mut all) = (std::env::var("HEAPSPEC_FUZZ").is_ok(), Vec::new());
    for (classes, views, calls) in SUBJECTS {
        for (class, view) in classes.split(' ').flat_map(|class| views.split(" | ").map(move |view| (class, view))) {
            for call in calls.iter().flat_map(|calls| calls.split(" | ")) {
                let chosen = [rng.usize(1..HARMLESS), rng.usize(HARMLESS..2 * HABITS.len())];
                let calls_back = call.contains("s::") || call.contains("s)") || call.contains("s.new");
                let is_tried = |at: &usize| if calls_back { is_thorough || chosen.contains(at) } else { *at == 0 };
                all.extend(
                    (0..HABITS.len()).filter(is_tried).map(|at| (body(class, view, call, HABITS[at]), at < HARMLESS)),
                );
            }
        }
    }
    all
}

#[test]
fn bulk_methods_call_back_as_the_jvm_does_or_say_that_they_may_not() {
    let (mut rng, mut faults) = (Rng::with_seed(15), Vec::new());
    for jdk in jdk_homes() {
        let bodies = bodies(&mut rng);
        let mut source = "import java.util.*; import java.util.concurrent.*; import java.util.stream.*;\n".to_owned();
        for (at, (body, _)) in bodies.iter().enumerate() {
            writeln!(source, "class Run{at} extends Digest {{ public static long run() {{ {body} }} }}").unwrap();
        }
        let sources = [
            ("Digest.java", include_str!("Digest.java")),
            ("Spy.java", include_str!("Spy.java")),
            ("Runs.java", &source),
        ];
        let compiled = compile_with(&jdk, &[], &[], &sources);
        let names: Vec<String> = (0..bodies.len()).map(|at| format!("Run{at}#run")).collect();
        let printed = compiled.run("Digest", &names.iter().map(String::as_str).collect::<Vec<_>>());
        let claims = printed.lines().map(|line| {
            let (class, result) = line.split_once("#run ").unwrap();
            let claims = format!(
                "ensures real {{ result = {result}L }} ensures other {{ result != {result}L }} bounds unroll 24"
            );
            format!("class {class} {{ method run() {{ {claims} }} }}\n")
        });
        let file = PropertyFile::new("results", claims.collect::<String>());
        let outcomes = check(&compiled.program(), &[file], &[], Strategy::Inline);
        let (mut exact, mut declined) = (0, 0);
        for real in outcomes.iter().filter(|it| it.kind.name() == "real") {
            let (body, is_harmless) = &bodies[real.method.owner["Run".len()..].parse::<usize>().unwrap()];
            let other = outcomes.iter().find(|it| it.method == real.method && it.kind.name() == "other").unwrap();
            let is_refused = real.verdict == Verdict::Unknown && REFUSALS.iter().any(|it| real.message.contains(it));
            if other.verdict == Verdict::Holds {
                faults.push(format!("{jdk:?}: the JVM's result is ruled out\n  {body}"));
            } else if real.verdict == Verdict::Holds {
                exact += usize::from(*is_harmless);
            } else if is_refused || real.needs_replay.is_some() {
                declined += usize::from(*is_harmless);
            } else {
                faults.push(format!("{jdk:?}: {} {}\n  {body}", real.verdict, real.message));
            }
        }
        println!("{jdk:?}: {} runs; of the harmless, {exact} exact and {declined} declined", bodies.len());
        assert!(exact > 8 * declined || !faults.is_empty());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
