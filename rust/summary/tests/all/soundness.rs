//! Every real run of a generated method satisfies its spec. `HEAPSPEC_SEEDS=3..40` tries more programs.

use heapspec_classes::{Name, Program};
use heapspec_summary::{Bounds, Check, Limits, Run, Spec, Summaries, alloy, contents};
use heapspec_testkit::{Compiled, compile};
use heapspec_verdict::{Contents, Heap, Object, ObjectId, Value};

use crate::generate::Subject;
use crate::{generate, summarise};

const METHODS: usize = 240;
const RUNS: usize = 12;

struct Recording {
    method: String,
    arguments: Vec<Value>,
    before: Heap,
    outcome: Result<Option<Value>, Name>,
    after: Heap,
}

pub fn generated(seed: u64, subject: Subject) -> Compiled {
    let program = generate::program(seed, METHODS, subject);
    compile(&[("Generated.java", program.as_str()), ("Harness.java", include_str!("Harness.java"))])
}

fn value(text: &str) -> Value {
    match text.split_at(1) {
        ("I", number) => Value::Int(number.parse().unwrap()),
        ("L", number) => Value::Long(number.parse().unwrap()),
        ("B", flag) => Value::Boolean(flag == "true"),
        ("#", id) => Value::Ref(ObjectId(id.parse().unwrap())),
        _ => Value::Null,
    }
}

fn heap(program: &Program, line: &str) -> Heap {
    let statics = program.find_class("Shared").unwrap().fields.iter().map(|field| field.id);
    let mut parts = line.split('|').map(str::split_whitespace);
    let mut heap = Heap { statics: statics.zip(parts.next().unwrap().map(value)).collect(), ..Heap::default() };
    for mut words in parts {
        let class = Name::new(&words.next().unwrap().replace('.', "/"));
        let (shape, values) = (words.next().unwrap(), words.map(value).collect::<Vec<_>>());
        let contents = match shape {
            "array" => Contents::Array(values.clone()),
            "collection" => Contents::Collection(values.clone()),
            "map" => Contents::Map(values.chunks(2).map(|entry| (entry[0], entry[1])).collect()),
            _ => Contents::Plain,
        };
        let declared = program.find_class(shape).into_iter().flat_map(|class| &class.fields);
        let fields = declared.filter(|field| !field.access.is_static()).map(|field| field.id).zip(values).collect();
        heap.add(Object { fields, ..Object::new(class, contents) });
    }
    heap
}

fn record(compiled: &Compiled, program: &Program, seed: u64, subject: Subject) -> Vec<Recording> {
    let arguments = [seed.to_string(), METHODS.to_string(), RUNS.to_string(), format!("{subject:?}")];
    let output = compiled.run("Harness", &arguments.each_ref().map(String::as_str));
    let lines: Vec<&str> = output.lines().collect();
    let recording = |lines: &[&str]| Recording {
        method: format!("Generated#{}", lines[0]),
        arguments: lines[1].split_whitespace().map(value).collect(),
        before: heap(program, lines[2]),
        outcome: lines[3]
            .strip_prefix('!')
            .map_or_else(|| Ok(Some(value(lines[3]))), |class| Err(Name::new(&class.replace('.', "/")))),
        after: heap(program, lines[4]),
    };
    lines.chunks(5).map(recording).collect()
}

/// How many runs satisfy their specs after `damage`, and a description of each that contradicts one.
fn judge(summaries: &Summaries<'_>, recordings: &[Recording], damage: impl Fn(&mut Spec)) -> (usize, Vec<String>) {
    let (program, mut held, mut contradictions) = (summaries.program(), 0, Vec::new());
    for runs in recordings.chunks(RUNS) {
        let mut spec = summaries.spec(program.lookup_method(&runs[0].method).unwrap().id).unwrap();
        damage(&mut spec);
        for Recording { arguments, before, outcome, after, .. } in runs {
            match summaries.check(&spec, &Run { before, after, arguments, outcome: *outcome }) {
                Check::Holds => held += 1,
                Check::Undecided(_) => {}
                Check::Contradicted(why) => {
                    contradictions
                        .push(format!("{why}\n{arguments:?} gave {outcome:?}\n{}", alloy::predicate(program, &spec)));
                    break;
                }
            }
        }
    }
    (held, contradictions)
}

#[test]
fn every_run_satisfies_its_spec() {
    assert_sound(Subject::Nodes, 8);
}

#[test]
fn every_run_on_collections_satisfies_its_spec() {
    assert_sound(Subject::Collections, 7);
}

/// More than these `tenths` of the runs must be decided. A run that depends on a named call is not.
fn assert_sound(subject: Subject, tenths: usize) {
    let seeds = std::env::var("HEAPSPEC_SEEDS").unwrap_or_else(|_| "1..3".to_owned());
    let (first, end) = seeds.split_once("..").expect("HEAPSPEC_SEEDS is a range such as 1..3");
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let compiled = generated(seed, subject);
        let program = compiled.program();
        let recordings = record(&compiled, &program, seed, subject);
        for limits in [Limits::default(), Limits { size: 25, allocations: 1, unions: 1, contexts: 0 }] {
            let (held, contradictions) = judge(&summarise(&program, limits, 1, None), &recordings, |_| {});
            let shortest = contradictions.iter().min_by_key(|text| text.len());
            assert!(
                shortest.is_none(),
                "{} false specs in {}, {limits:?}:\n{}",
                contradictions.len(),
                compiled.sources.display(),
                shortest.unwrap()
            );
            assert!(held * 10 > recordings.len() * tenths, "only {held} of {} runs were decided", recordings.len());
            println!("seed {seed}: {held} of {} runs decided", recordings.len());
        }
    }
}

#[test]
fn the_specs_of_broken_rules_are_contradicted() {
    let compiled = generated(1, Subject::Nodes);
    let program = compiled.program();
    let (summaries, recordings) =
        (summarise(&program, Limits::default(), 1, None), record(&compiled, &program, 1, Subject::Nodes));
    let weak_updates_are_strong = |spec: &mut Spec| {
        for (_, bounds) in spec.exits.iter_mut().flat_map(|exit| &mut exit.changes) {
            if let Bounds::Between { upper: Some(upper), .. } = bounds {
                *bounds = Bounds::Exact(upper.clone());
            }
        }
    };
    let throwing_undoes_writes = |spec: &mut Spec| {
        spec.exits.iter_mut().filter(|exit| exit.ending.exception().is_some()).for_each(|exit| exit.changes.clear())
    };
    let nothing_is_thrown = |spec: &mut Spec| spec.exits.retain(|exit| exit.ending.exception().is_none());
    for damage in [weak_updates_are_strong, throwing_undoes_writes, nothing_is_thrown] {
        assert!(judge(&summaries, &recordings, damage).1.len() >= 3);
    }
}

#[test]
fn a_spec_that_hides_a_change_to_a_collection_is_contradicted() {
    let compiled = generated(1, Subject::Collections);
    let program = compiled.program();
    let summaries = summarise(&program, Limits::default(), 1, None);
    let recordings = record(&compiled, &program, 1, Subject::Collections);
    for hidden in contents::locations() {
        let changes = |runs: &&[Recording]| {
            let spec = summaries.spec(program.lookup_method(&runs[0].method).unwrap().id).unwrap();
            spec.exits.iter().any(|exit| exit.change(hidden).is_some())
        };
        let hide = |spec: &mut Spec| spec.exits.iter_mut().for_each(|exit| exit.changes.retain(|it| it.0 != hidden));
        let mut methods = recordings.chunks(RUNS).filter(changes);
        assert!(methods.any(|runs| !judge(&summaries, runs, hide).1.is_empty()), "{hidden:?}");
    }
}
