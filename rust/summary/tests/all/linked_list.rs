//! Whether the inferred spec of each method of `java.util.LinkedList` implies what its documentation says.

use std::fmt::Write;
use std::fs;

use heapspec_summary::{Limits, Summaries, alloy};
use heapspec_testkit::Case;

use crate::alloy::run_alloy;

/// A method, the arguments of its predicate, its documented behaviour, and whether the spec implies that.
const METHODS: [(&str, &str, &str, bool); 12] = [
    ("add(java.lang.Object)", "e, i", "i = true and inserts[l, e, nodes[l], none]", true),
    ("addFirst", "e", "inserts[l, e, none, nodes[l]]", true),
    ("addLast", "e", "inserts[l, e, nodes[l], none]", true),
    ("clear", "", "deletes[l, nodes[l]]", true),
    ("clone", "r, t", "no t => r != l and deletes[l, none] and (nodes[r].item)' = nodes[l].item", false),
    ("getFirst", "r, t", "gives[l, head, none, r, t]", true),
    ("getLast", "r, t", "gives[l, latest[l], none, r, t]", true),
    ("remove()", "r, t", "gives[l, head, head, r, t]", true),
    ("remove(int)", "i, r, t", "i = 0 and some head => gives[l, head, head, r, t]", false),
    ("remove(java.lang.Object)", "e, i, t", "comparable[l, e] => removesEarliest[l, equalTo[l, e], i, t]", true),
    ("removeFirst", "r, t", "gives[l, head, head, r, t]", true),
    ("removeLast", "r, t", "gives[l, latest[l], latest[l], r, t]", true),
];

const NAMES: &str = "l = Given.list, head = earliest[l, nodes[l]], e = Given.element, r = Given.returned, \
    i = Given.integer, t = Given.exception";

/// Room for a list of four nodes, and for three more objects: elements, a copy or an exception.
const SCOPE: &str = "for 8 but exactly 4 Node, 0 Array, 1 Call, 3 Int, 2..2 steps";

#[test]
fn the_specs_imply_the_documented_behaviour() {
    let program = Case::named("first/jdk-specs").compile().program();
    let methods = METHODS.map(|(name, ..)| program.lookup_method(&format!("java.util.LinkedList#{name}")).unwrap().id);
    let summaries = Summaries::compute(&program, methods, Limits::default(), None);
    let specs = methods.map(|method| summaries.spec(method).unwrap());
    let mut text = alloy::class_file(&summaries, methods[0].owner, &specs, &[]);
    let predicates: Vec<String> = text
        .lines()
        .filter_map(|line| Some(line.strip_prefix("pred LinkedList.")?.split('[').next()?.to_owned()))
        .collect();
    text += include_str!("linked_list.als");
    let mut expected = String::new();
    for ((_, arguments, documented, is_implied), name) in METHODS.into_iter().zip(predicates) {
        let call = format!("let {NAMES} | l.{name}[{arguments}]");
        // A spec that no call satisfies would imply anything.
        writeln!(text, "run {name}Runs {{ {call} and some order[l] }} {SCOPE}").unwrap();
        writeln!(text, "check {name}Breaks {{ {call} => ({documented}) }} {SCOPE}").unwrap();
        let counterexample = if is_implied { "none" } else { "an instance" };
        writeln!(expected, "{name}Runs has an instance\n{name}Breaks has {counterexample}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("LinkedList.als"), &text).unwrap();
    assert_eq!(run_alloy(folder.path()), expected + "loaded 1\n");
}
