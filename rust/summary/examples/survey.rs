//! Prints the share of each precision in a jar or module, and the commonest reasons for imprecision.
//!
//! `survey INPUT [--classpath CP] [--package java/util] [--top LINES] [--out DIR] [--show TEXT]`: `--out` writes the
//! `.als` files, and `--show` prints the specs of the methods whose names contain the text.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;
use std::{env, fs};

use heapspec_summary::{Limits, Precision, Reach, Spec, Summaries, alloy};
use heapspec_testkit::open_program;
use rayon::prelude::*;

fn option(name: &str) -> Option<String> {
    env::args().skip_while(|argument| argument != name).nth(1)
}

fn main() {
    rayon::ThreadPoolBuilder::new().stack_size(256 << 20).build_global().expect("a pool");
    let class_path: Vec<PathBuf> = option("--classpath").iter().flat_map(env::split_paths).collect();
    let program = open_program(&[env::args().nth(1).expect("an input")], &class_path);
    let package = option("--package");
    let classes: Vec<_> = program
        .input_classes()
        .filter(|class| package.as_ref().is_none_or(|package| class.name.package() == package))
        .collect();
    let methods = |class: &heapspec_classes::Class| {
        class.methods.iter().filter(|method| method.has_code()).map(|method| method.id).collect::<Vec<_>>()
    };
    let started = Instant::now();
    let summaries = rayon::scope(|_| {
        Summaries::compute(&program, classes.iter().flat_map(|class| methods(class)), Limits::default(), None)
    });
    eprintln!("{} methods summarised in {:.1?}", summaries.method_count(), started.elapsed());
    let (out, shown) = (option("--out").map(PathBuf::from), option("--show"));
    let tallies: Vec<Vec<String>> = classes
        .par_iter()
        .map(|class| {
            let specs: Vec<Spec> = methods(class).into_iter().filter_map(|method| summaries.spec(method)).collect();
            let text = alloy::class_file(&summaries, class.name, &specs, &[]);
            if let Some(file) = out.as_ref().map(|out| out.join(format!("{}.als", class.name))) {
                fs::create_dir_all(file.parent().expect("a folder"))
                    .and_then(|()| fs::write(file, text))
                    .expect("a written file");
            }
            let is_shown = |spec: &&Spec| shown.as_ref().is_some_and(|shown| spec.method.to_string().contains(shown));
            specs.iter().filter(is_shown).for_each(|spec| println!("{}", alloy::predicate(&program, spec)));
            specs.iter().flat_map(labels).collect()
        })
        .collect();
    eprintln!("specs written after {:.1?}", started.elapsed());
    let mut counts = BTreeMap::<&str, usize>::new();
    tallies.iter().flatten().for_each(|label| *counts.entry(label).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(label, count)| (label.starts_with("because"), std::cmp::Reverse(count)));
    for (label, count) in counts.iter().take(option("--top").map_or(40, |top| top.parse().expect("a number"))) {
        println!("{count:6} {:5.1}% {label}", 100.0 * *count as f64 / counts[0].1 as f64);
    }
}

fn labels(spec: &Spec) -> Vec<String> {
    let mut labels = vec!["methods".to_owned(), spec.precision.to_string()];
    let names_call = spec
        .exits
        .iter()
        .flat_map(|exit| exit.bounds())
        .flat_map(|bounds| bounds.formulas())
        .any(|formula| formula.mentions_apply());
    if spec.precision == Precision::Exact {
        labels.extend(
            (names_call || !spec.assumptions.is_empty()).then(|| "exact, given contracts or named calls".to_owned()),
        );
    }
    let is_open = spec.precision == Precision::Frame && spec.exits.iter().any(|exit| exit.others == Reach::NonFinal);
    labels.extend(is_open.then(|| "frame, with a call that may change any field that is not final".to_owned()));
    labels.extend(
        spec.reasons
            .first()
            .into_iter()
            .flat_map(|reason| [format!("cause {:?}", reason.cause), format!("because {reason}")]),
    );
    labels
}
