//! The real Alloy Analyzer loads the specs and reasons from them.

use std::fs;
use std::path::Path;

use heapspec_summary::{Limits, alloy};
use heapspec_testkit::{Case, compile, compile_with, jar, jdk_home};

use crate::generate::Subject;
use crate::{files, generate, summarise};

const QUESTIONS: &str = "
check pushed { all c: Chain & Live, d: Int | c.push[d] => c.head'.data' = d and c.head'.(Link <: next)' = c.head } for 5 but 3 Int, 2 steps
check unmoved { all c: Chain & Live, d: Int | c.push[d] => c.head' = c.head } for 5 but 3 Int, 2 steps
check zeroed { all c: Chain | c.zero_ => all l: c.head.*(Link <: next) - null | l.data' = 0 } for 5 but 3 Int, 2 steps
check framed { all c: Chain | c.zero_ => head' = head } for 5 but 3 Int, 2 steps
";

const SHELF_QUESTIONS: &str = "
check shelved { all s: Shelf, b: Object | s.shelve[b, none] => b in s.books.items'[Int] } for 5 but 3 Int, 2 steps
check alone { all s: Shelf, b: Object | s.shelve[b, none] => b = s.books.items'[Int] } for 5 but 3 Int, 2 steps
";

const AWKWARD: &str = r#"class set {
    int all, after, steps, next, $x, _y, été, length, result;
    set prev;
    static double String;
    static class String { set next; int all; }
    interface Int { long sum(char one, float[] i); }
    long sum(int all, set next, Int univ, String Live) { Live.next = next.prev; this.all = Live.all + all; return univ.sum('a', null) >>> 40L; }
    Object texts(int k) { return k == 0 ? "" : k == 1 ? "\"\\\n\u00e9" : k == 2 ? int[].class : getClass(); }
    float numbers(long x, byte b) { String = -x * 1e300; next = (char) (b & 0x7fffffff); return x == Long.MIN_VALUE ? 0f / 0 : -b; }
    int[][] grid(int n) { return new int[n][n]; }
    boolean on;
    boolean flips(boolean b) { return on = !b; }
    int unreachable() { return ((String) (Object) this).all + 1; }
    int handles(java.lang.invoke.VarHandle h) { return (int) h.get(this) + 1; }
    set byHash() { set at = this; while (at != null && at.prev.hashCode() != 1) at = at.prev; return at; }
    set byText(java.lang.String s) { set at = this; while (at != null && !s.equals(at.texts(3))) at = at.prev; return at; }
    void forever() { while (true) next++; }
}"#;

/// What the Analyzer answers to the commands of the files in the folder, all in one JVM.
pub fn run_alloy(folder: &Path) -> String {
    let analyzer = jar("org.alloytools:org.alloytools.alloy.dist:6.2.0");
    let runner = compile_with(&jdk_home(), &[], &[analyzer], &[("RunAlloy.java", include_str!("RunAlloy.java"))]);
    runner.run("RunAlloy", &[folder.to_str().unwrap()])
}

#[test]
fn alloy_loads_the_specs_and_checks_assertions() {
    let folder = tempfile::tempdir().unwrap();
    let [generated, collections] = [Subject::Nodes, Subject::Collections].map(|it| generate::program(7, 24, it));
    let own = compile(&[
        ("set.java", AWKWARD),
        ("Examples.java", include_str!("Examples.java")),
        ("Generated.java", &generated),
    ]);
    let mut written = 0;
    let collections = compile(&[("Generated.java", collections.as_str()), ("Shelf.java", include_str!("Shelf.java"))]);
    for program in [own.program(), collections.program(), Case::named("first/specs").compile().program()] {
        for (class, text) in files(&summarise(&program, Limits::default(), 1, None)) {
            let questions = match class.as_str() {
                "demo/Chain" => QUESTIONS,
                "Shelf" => SHELF_QUESTIONS,
                _ => "",
            };
            written += 1;
            fs::write(folder.path().join(format!("{written}.als")), text + questions).unwrap();
        }
    }
    let answers = run_alloy(folder.path());
    let mut answers: Vec<&str> = answers.lines().collect();
    assert_eq!(answers.pop(), Some(format!("loaded {written}").as_str()), "{answers:?}");
    answers.sort_unstable();
    let expected = [
        "alone has an instance",
        "framed has none",
        "pushed has none",
        "shelved has none",
        "unmoved has an instance",
        "zeroed has none",
    ];
    assert_eq!(answers, expected);
}

#[test]
fn notes_are_appended_as_comments() {
    let program = Case::named("first/specs").compile().program();
    let note = alloy::Note { title: "Protocol".to_owned(), text: "open -> closed\r*/ sig X {}".to_owned() };
    let class = program.find_class("demo.Chain").unwrap().name;
    let text = alloy::class_file(&summarise(&program, Limits::default(), 1, None), class, &[], &[note]);
    assert!(text.ends_with("\n// Protocol\n// open -> closed\n// */ sig X {}\n"), "{text}");
}
