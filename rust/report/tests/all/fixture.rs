//! Results made by hand, about real classes.

use heapspec_classes::{FieldRef, MethodRef, Name, Program, Type};
use heapspec_report::{Policy, Report, Source};
use heapspec_verdict::*;

pub const CHAIN: &str = "\
package demo;

class Chain {
    static class Entry { int data; Entry next; Entry prev; }
    Entry head;

    void insert(int d) {
        Entry entry = new Entry();
        entry.next = head;
        head = entry;
    }
}
";

/// Text that is live in a terminal, a build log, HTML, SVG or a SARIF message.
pub const HOSTILE: &str =
    "\"></text></svg></pre><script>document.title='pwned'</script><img src=x>\x1b[2J\n::error::[a](b){0}\u{202e}";

pub fn program() -> Program {
    heapspec_testkit::compile(&[("demo/Chain.java", CHAIN)]).program()
}

pub fn at(line: u32) -> Location {
    Location { file: "demo/Chain.java".into(), line }
}

pub fn insert() -> MethodRef {
    MethodRef::new("demo/Chain", "insert", "(I)V")
}

pub fn report(outcomes: Vec<Outcome>, policy: &Policy) -> Report {
    let lookup = |file: &str| {
        assert_eq!(file, "demo/Chain.java", "only a safe path is looked up");
        Some(Source { path: format!("my app/src/{file}"), text: CHAIN.replace('\n', "\r\n") })
    };
    Report::new(&program(), outcomes, policy, &lookup)
}

fn object(class: &str, links: &[(&str, Option<u32>)]) -> Object {
    let link = |&(name, target): &(&str, Option<u32>)| {
        let field = FieldRef::new(class, name, Type::Ref(Name::new("demo/Chain$Entry")));
        (field, target.map_or(Value::Null, |id| Value::Ref(ObjectId(id))))
    };
    Object { fields: links.iter().map(link).collect(), ..Object::new(Name::new(class), Contents::Plain) }
}

pub fn violation() -> Outcome {
    let entry = |next, prev| object("demo/Chain$Entry", &[("next", next), ("prev", prev)]);
    let heap = |head, new: Option<Object>| {
        let old = [object("demo/Chain", &[("head", Some(head))]), entry(Some(2), None), entry(None, Some(1))];
        Heap { objects: old.into_iter().chain(new).collect(), ..Heap::default() }
    };
    let example = Counterexample {
        method: insert(),
        before: heap(1, None),
        receiver: Some(Value::Ref(ObjectId(0))),
        arguments: vec![("d".into(), Value::Int(0))],
        trace: (8..=10).map(|line| Step { method: insert(), location: at(line), depth: 0, note: None }).collect(),
        after: heap(3, Some(entry(Some(1), None))),
        exit: Exit::Returned(None),
        steering: Default::default(),
        unreplayable: None,
    };
    let text = "invariant backLinks { all e: entries | e.next.prev = e }".into();
    Outcome {
        statement: Some(Statement { text, file: "src/chain.heapspec".into(), line: 3 }),
        counterexample: Some(Box::new(example)),
        replayed: true,
        ..Outcome::new(
            insert(),
            Kind::of_clause("backLinks"),
            Verdict::Violated,
            at(10),
            "The invariant is false on return.",
        )
    }
}

pub fn outcomes() -> Vec<Outcome> {
    let bounds = Some(Bounds { objects: 4, unroll: 5, bits: None, classes: Vec::new() });
    let related = vec![Related { location: at(8), message: "It is set here".into() }];
    vec![
        violation(),
        Outcome {
            bounds,
            ..Outcome::new(insert(), Kind::of_clause("acyclic"), Verdict::Holds, at(8), "No counterexample.")
        },
        Outcome {
            related,
            ..Outcome::new(insert(), FindingKind::Null.into(), Verdict::Possible, at(9), "entry may be null.")
        },
    ]
}

/// A violation with [`HOSTILE`] in every place that a class file can reach, and a source file outside its root.
pub fn hostile() -> Outcome {
    let method = MethodRef::new(HOSTILE, HOSTILE, "()V");
    let location = Location { file: "../../secret.java".into(), line: 1 };
    let mut outcome = Outcome { method, kind: Kind::of_clause(HOSTILE), message: HOSTILE.into(), ..violation() };
    outcome.location = location.clone();
    outcome.related = vec![Related { location: Location { file: HOSTILE.into(), line: 0 }, message: HOSTILE.into() }];
    (outcome.assumptions, outcome.warnings) = (vec![HOSTILE.into()], vec![HOSTILE.into()]);
    let example = outcome.counterexample.as_mut().unwrap();
    example.trace = vec![Step { method, location, depth: u32::MAX, note: Some(HOSTILE.into()) }; 1000];
    example
        .after
        .objects
        .extend([object(HOSTILE, &[(HOSTILE, Some(5)), ("dangling", Some(99))]), Object::string(HOSTILE)]);
    example.exit = Exit::Threw { class: Name::new(HOSTILE), object: None, at: Some((method, 1)) };
    outcome
}
