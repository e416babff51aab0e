//! Nothing proved of a generated or mutated program is broken by a run on the JVM or by the bounded checker.
//!
//! `HEAPSPEC_SHAPE_SEEDS=10..20` runs other batches than the usual one.

mod programs;

use fastrand::Rng;
use heapspec_bounded::{Checker, Options};
use heapspec_summary::{Limits, Summaries};
use heapspec_testkit::compile;
use heapspec_verdict::{Kind, Verdict};
use std::collections::BTreeSet;

const NODE: &str = "final class Node { int val; Node next, prev, left, right; Node(int val) { this.val = val; } }";
const SIGNATURE: &str = "(Node head, Node other, int key)";

const OF_LISTS: &str = "
    ensures sorted { sorted[result]' } ensures ends { ends[result]' } ensures positive { positive[result]' }
    ensures backLinks { backLinks[result]' } ensures keeps { nodes[head] in nodes[result]' }
    ensures noStranger { nodes[result]' in nodes[head] } ensures gone { (key !in nodes[result].val)' }";
const OF_COUNTED_LISTS: &str = "ensures short { (#nodes[result])' <= #nodes[head] + 1 } ensures ends { ends[result]' }";
const OF_TREES: &str = "
    ensures leftSmaller { leftSmaller[result]' } ensures rightLarger { rightLarger[result]' }
    ensures ends { (no n: below[result] | n in n.^(left + right))' }
    ensures unshared { (all n: below[result] | no below[n.left] & below[n.right])' }
    ensures gone { (key !in below[result].val)' }";
const OF_GRAPHS: &str = "ensures allPositive { allPositive[result]' } ensures heapOrdered { heapOrdered[result]' }";

/// The name by which the judge knows what heaps to build, their precondition, and what is asked.
const KINDS: [(&str, &str, &str); 6] = [
    ("singly", "ends[head] and sorted[head]", OF_LISTS),
    ("doubly", "ends[head] and sorted[head] and backLinks[head] and head.prev in null", OF_LISTS),
    ("lasso", "positive[head]", OF_LISTS),
    ("counted", "ends[head]", OF_COUNTED_LISTS),
    ("tree", "leftSmaller[head] and rightLarger[head]", OF_TREES),
    ("graph", "allPositive[head] and heapOrdered[head]", OF_GRAPHS),
];

struct Batch {
    /// Each method's name and body.
    methods: Vec<(String, String)>,
    properties: String,
}

impl Batch {
    fn new(seed: u64) -> Batch {
        let mut rng = Rng::with_seed(seed);
        let (mut methods, mut blocks) = (Vec::new(), String::new());
        for (kind, requires, ensures) in KINDS {
            let (templates, links): (&[&str], &[&str]) = match kind {
                "tree" | "graph" => (&programs::TREES, &["left", "right"]),
                "doubly" => (&programs::LISTS, &["next", "next", "prev"]),
                _ => (&programs::LISTS, &["next"]),
            };
            let mut bodies = Vec::new();
            for template in templates {
                let count = rng.usize(1..=2);
                bodies.push(programs::mutant(&mut rng, template, count));
            }
            bodies.extend((0..5).map(|_| programs::random(&mut rng, links)));
            for body in bodies {
                let name = format!("{kind}{}", methods.len());
                blocks += &format!(
                    "method {name}{SIGNATURE} {{ requires {{ {requires} }} {ensures} throws nothing modifies next, prev, left, right }}\n"
                );
                methods.push((name.clone(), body.replace("SELF", &name)));
            }
        }
        Batch {
            methods,
            properties: format!(
                "class Plain {{\n  bounds objects 3, unroll 3\n{}{blocks}}}",
                include_str!("predicates.heapspec")
            ),
        }
    }

    fn class(&self, name: &str, step: &str) -> (String, String) {
        let method = |(name, body): &(String, String)| {
            format!("static Node {name}{SIGNATURE} {{ {} }}\n", body.replace('@', step))
        };
        (
            format!("{name}.java"),
            format!("final class {name} {{\n{}}}", self.methods.iter().map(method).collect::<String>()),
        )
    }
}

fn check(seed: u64) {
    let batch = Batch::new(seed);
    let fixed = [("Node.java", NODE), ("Judge.java", include_str!("Judge.java"))]
        .map(|(name, text)| (name.into(), text.into()));
    let compiled = compile(&[fixed, [batch.class("Plain", ""), batch.class("Metered", "Judge.step();")]].concat());
    let broken: BTreeSet<String> = compiled.run("Judge", &[]).lines().map(str::to_owned).collect();
    let program = compiled.program();
    let properties = crate::resolve(&program, &batch.properties);
    let library = heapspec_jdk::library(&program);
    let summaries = Summaries::compute(&program, [], Limits::default(), None);
    let checker = Checker {
        program: &program,
        properties: &properties,
        library,
        summaries: &summaries,
        options: Options::default(),
    };
    let (mut asked, mut proofs, mut refuted, mut confirmed) = (0, 0, 0, 0);
    for (contract, (method, body)) in properties.checked().zip(&batch.methods) {
        assert_eq!(contract.method.name.as_str(), method);
        let is_broken = |name: &&String| broken.contains(&format!("{method} {name}"));
        let mut open: Vec<_> =
            contract.checks().into_iter().map(|check| check.name).chain(["modifies".into()]).collect();
        asked += open.len();
        refuted += open.iter().filter(is_broken).count();
        let proved = crate::proved(&program, &properties, contract);
        proofs += proved.len();
        assert_eq!(proved.iter().find(is_broken), None, "seed {seed}: a run of {method} breaks a proof:\n{body}");
        open.retain(|name| !proved.contains(name));
        let open: Vec<Kind> = open.iter().map(|name| Kind::of_clause(name)).collect();
        for outcome in checker.check(contract, &open) {
            let name = outcome.kind;
            assert_ne!(outcome.verdict, Verdict::Violated, "seed {seed}: `{name}` is false of {method}:\n{body}");
            confirmed += usize::from(outcome.verdict == Verdict::Holds);
        }
    }
    println!(
        "seed {seed}: {asked} asked, {refuted} broken by a run, {proofs} proved, {confirmed} of them hold in bounds"
    );
    assert!(confirmed > asked / 4 && refuted > asked / 4, "the batch tests too little");
}

#[test]
fn nothing_proved_is_refuted() {
    let seeds = std::env::var("HEAPSPEC_SHAPE_SEEDS").unwrap_or_else(|_| "1..2".to_owned());
    let (from, to) = seeds.split_once("..").expect("a range of seeds");
    (from.parse().unwrap()..to.parse().unwrap()).for_each(check);
}
