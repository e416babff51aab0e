//! Generated clients, judged by running them. `HEAPSPEC_SEEDS=20` tries more.

use std::collections::BTreeMap;

use heapspec_testkit::{compile, jdk_homes};
use heapspec_verdict::Verdict;

use crate::cases::findings;
use crate::generator::clients;

const CLIENTS_PER_SEED: usize = 300;

#[test]
fn clients_that_throw_are_flagged_and_no_other_is_violated() {
    let seeds = std::env::var("HEAPSPEC_SEEDS").map_or(1, |count| count.parse().expect("a number of seeds"));
    for jdk in jdk_homes() {
        let (mut throwing, mut quiet, mut violated, mut missed, mut wrong, mut doubted) =
            (0, 0, 0, Vec::new(), Vec::new(), 0);
        for seed in 0..seeds {
            let source = clients("Clients", seed, CLIENTS_PER_SEED);
            let mut compiled =
                compile(&[("Clients.java", source.as_str()), ("Judge.java", include_str!("Judge.java"))]);
            compiled.jdk.clone_from(&jdk);
            let mut by_client = BTreeMap::<_, Vec<_>>::new();
            for finding in findings(&compiled.program()) {
                by_client.entry(finding.method.name.as_str()).or_default().push(finding);
            }
            for line in compiled.run("gen.Judge", &["gen.Clients"]).lines() {
                let (client, thrown) = line.split_once(' ').expect("a client and what it threw");
                let found = by_client.remove(client).unwrap_or_default();
                let place = format!("{line} in {}", compiled.sources.display());
                let mut confirmed = found.iter().filter_map(|finding| finding.counterexample.as_deref());
                let is_thrown = |exit: &heapspec_verdict::Exit| matches!(exit, heapspec_verdict::Exit::Threw { class, .. } if thrown.contains(&class.replace('/', ".")));
                if !confirmed.all(|counterexample| is_thrown(&counterexample.exit)) {
                    wrong.push(place.clone());
                }
                if thrown.is_empty() {
                    quiet += 1;
                    doubted += usize::from(!found.is_empty());
                } else {
                    throwing += 1;
                    violated += usize::from(found.iter().any(|finding| finding.verdict == Verdict::Violated));
                    missed.extend(found.is_empty().then_some(place));
                }
            }
        }
        let flagged = throwing - missed.len();
        println!("{}: of {throwing} that throw, {flagged} flagged and {violated} violated", jdk.display());
        println!("of {quiet} that do not, {doubted} possible; missed:\n{}", missed.join("\n"));
        assert!(throwing > quiet / 3 && quiet > throwing / 3, "the clients are too much alike");
        assert!(wrong.is_empty(), "violated with an exception that no run throws:\n{}", wrong.join("\n"));
        assert!(flagged * 100 >= throwing * 95, "too few are flagged");
        assert!(doubted * 50 <= quiet, "too many harmless clients are possible");
    }
}
