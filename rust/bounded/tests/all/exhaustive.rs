//! Verdicts against a JVM that runs every input within the same bounds. Each program gets properties that sit on the
//! edge: one that allows exactly the outcomes seen, and one that leaves a single outcome out.

use std::collections::{BTreeMap, BTreeSet};

use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_properties::PropertyFile;
use heapspec_testkit::compile;
use heapspec_verdict::Verdict;

use crate::generator::{OBSERVED, ORACLE, UNROLL, generate};
use crate::support::{check_all, seeds, with_checker};

/// The clauses for one program, with the verdict of each name.
fn properties(seen: &[&str], seed: u64) -> (String, BTreeMap<String, Verdict>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let verdict = |is_broken| {
        if is_broken {
            Verdict::Violated
        } else if seen.is_empty() {
            Verdict::Vacuous
        } else {
            Verdict::Holds
        }
    };
    let mut text =
        format!("throws nothing\nmodifies head, next, val\nbounds objects 2, Heavy 0, unroll {UNROLL}, bits 2\n");
    let mut wanted: BTreeMap<_, _> =
        ["throws", "modifies"].map(|name| (name.to_owned(), verdict(seen.contains(&name)))).into();
    let rows: Vec<Vec<&str>> =
        seen.iter().filter_map(|line| Some(line.strip_prefix("returns ")?.split(' ').collect())).collect();
    for first in 1..OBSERVED.len() {
        let columns = [first, random.usize(..OBSERVED.len())];
        let outcome =
            |row: &Vec<&str>| columns.map(|column| format!("{} = {}", OBSERVED[column].0, row[column])).join(" && ");
        let outcomes: Vec<String> = rows.iter().map(outcome).collect::<BTreeSet<_>>().into_iter().collect();
        let any = outcomes.iter().fold("x != x".to_owned(), |any, outcome| format!("{any} || ({outcome})"));
        if outcomes.len() < 100 {
            text += &format!("ensures all{first} {{ {any} }}\n");
            wanted.insert(format!("all{first}"), if rows.is_empty() { Verdict::Vacuous } else { Verdict::Holds });
        }
        if let Some(one) = random.choice(&outcomes) {
            text += &format!("ensures not{first} {{ !({one}) }}\n");
            wanted.insert(format!("not{first}"), verdict(true));
        }
    }
    (text, wanted)
}

#[test]
fn every_strategy_agrees_with_exhaustive_runs() {
    let programs: Vec<_> = seeds(24)
        .map(|seed| (seed, format!("G{seed}")))
        .map(|(seed, name)| (seed, generate(&name, seed), name))
        .collect();
    let calls: String = programs.iter().map(|(_, _, name)| format!("{name}.observe();")).collect();
    let copies: String = programs.iter().map(|(_, generated, _)| generated.copy.as_str()).collect();
    let oracle = ORACLE.replace("LIMIT", &UNROLL.to_string()).replace("CALLS", &calls);
    let classes: String = programs.iter().map(|(_, generated, _)| generated.checked.as_str()).collect();
    let compiled = compile(&[
        ("Oracle.java", format!("package run;{oracle}{copies}")),
        ("Checked.java", format!("package demo;{classes}")),
    ]);
    let (observations, program) = (compiled.run("run.Oracle", &[]), compiled.program());
    let mut counts = BTreeMap::<Verdict, usize>::new();
    let (mut refinements, mut lemmas) = (0, 0);
    for (seed, generated, name) in &programs {
        let seen: Vec<&str> =
            observations.lines().filter_map(|line| line.strip_prefix(name.as_str())?.strip_prefix(' ')).collect();
        let (clauses, wanted) = properties(&seen, *seed);
        let text = format!(
            "package demo\nclass {name} {{ fun nodes {{ this.head.*next - null }}\nmethod run(int x, Node p) {{\n{clauses}}} }}"
        );
        let files = [PropertyFile::new("generated.heapspec", text.clone().into_bytes())];
        with_checker(&program, &files, &[], Options::default(), |checker| {
            for strategy in [Strategy::Inline, Strategy::Refine, Strategy::Auto] {
                let outcomes = check_all(Checker { options: Options { strategy, ..checker.options }, ..checker }, &[]);
                assert_eq!(outcomes.len(), wanted.len());
                for outcome in outcomes {
                    // Where no run returns within the bounds, a longer one may.
                    let may_return_later =
                        outcome.verdict == Verdict::Unknown && outcome.message.starts_with("`unroll` cuts off");
                    assert_eq!(
                        if may_return_later { Verdict::Vacuous } else { outcome.verdict },
                        wanted[outcome.kind.name()],
                        "{strategy:?}\n{}\n{text}\n{outcome:#?}",
                        generated.checked
                    );
                    *counts.entry(outcome.verdict).or_default() += 1;
                    refinements += outcome.refinements;
                }
            }
            let audit = checker.audit(&checker.properties.contracts[0]);
            assert_eq!(audit.refuted, [""; 0], "{}", generated.checked);
            lemmas += audit.confirmed;
        });
    }
    println!("{counts:?}, {refinements} refinements, {lemmas} lemmas");
    assert!(counts[&Verdict::Holds] > 100 && counts[&Verdict::Violated] > 100 && refinements > 0 && lemmas > 0);
}
