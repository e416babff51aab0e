//! Heaps that real constructors and calls make on a JVM are among those searched. A *probe* is a method that returns
//! what it finds out about its arguments: their classes, their contents, and which objects they are. The checker must
//! find every answer that the JVM got.

use std::collections::BTreeSet;

use fastrand::Rng;
use heapspec_bounded::Strategy;
use heapspec_properties::PropertyFile;
use heapspec_testkit::compile;
use heapspec_verdict::Verdict;

use crate::support::{check, seeds};

const CLASSES: usize = 8;
const PROBES: usize = 12;
const INTERFACES: [&str; 5] = ["I0", "I1", "I2", "Runnable", "Cloneable"];
const BOXES: &str = "
    static class Box<T> {
        T content;
        int mark;
        Box<T> put(T content) { this.content = content; return this; }
        int kind() { return 0; }
    }
    static final class Sub<T> extends Box<T> { int kind() { return 1; } }
    static final class Nest<T> extends Box<Box<T>> { int kind() { return 2; } }
    static <T> Box<T> wrap(T content) { return new Box<T>() { int kind() { return 3; } }.put(content); }";

/// An expression, with its own type first and then the others that it has.
#[derive(Clone)]
struct Made(String, Vec<String>);

fn made(expression: &str, types: &[&str]) -> Made {
    Made(expression.to_owned(), types.iter().chain(&["Object"]).map(|it| it.to_string()).collect())
}

/// Classes and constants, and some objects of them.
fn hierarchy(random: &mut Rng, name: &str) -> (String, Vec<Made>) {
    let mut source = "interface I0 {} interface I1 {} interface I2 {}".to_owned() + BOXES;
    let mut objects: Vec<Made> = Vec::new();
    for own in (0..CLASSES).map(|number| format!("C{number}")) {
        let is_inner = objects.len() + 1 == CLASSES;
        let parents = match random.usize(..4) {
            0 | 1 if !objects.is_empty() => objects[random.usize(..objects.len())].1.clone(),
            2 => made("", &["Exception"]).1,
            _ => made("", &[]).1,
        };
        let interfaces = Vec::from_iter(INTERFACES.into_iter().filter(|_| random.usize(..5) < 2));
        let implements =
            if interfaces.is_empty() { String::new() } else { format!("implements {}", interfaces.join(", ")) };
        let (modifier, outer) = if is_inner { ("", format!("new {name}().")) } else { ("static", String::new()) };
        let state = if random.bool() { "int uses; public void run() { uses++; }" } else { "public void run() {}" };
        source += &format!("\n    {modifier} class {own} extends {} {implements} {{ {state} }}", parents[0]);
        let types = [own.clone()].into_iter().chain(parents).chain(interfaces.into_iter().map(str::to_owned));
        objects.push(Made(format!("{outer}new {own}()"), types.collect()));
    }
    objects.extend(objects.clone());
    for constant in ["K0", "K1"] {
        let Made(expression, types) = objects[random.usize(..CLASSES)].clone();
        source += &format!("\n    static final {} {constant} = {expression};", types[0]);
        objects.push(Made(constant.to_owned(), types));
    }
    objects.extend([
        made("\"text\"", &["String", "CharSequence"]),
        made("new StringBuilder()", &["StringBuilder", "CharSequence"]),
        made("1000", &["Integer", "Number"]),
        made("1000L", &["Long", "Number"]),
    ]);
    (source + "\n    static final Object ALIAS = K0;", objects)
}

fn boxes(random: &mut Rng, contents: &[Made]) -> Vec<Made> {
    let boxed = |(number, Made(_, types)): (usize, &Made)| {
        let (own, content) = (&types[0], format!("v{number}"));
        let (expression, exact, bounds) = match random.usize(..4) {
            0 => (format!("new Box<{own}>().put({content})"), own.clone(), types.clone()),
            1 => (format!("new Sub<{own}>().put({content})"), own.clone(), types.clone()),
            2 => (format!("wrap({content})"), own.clone(), types.clone()),
            _ => (format!("new Nest<{own}>().put(wrap({content}))"), format!("Box<{own}>"), vec!["Object".to_owned()]),
        };
        let wildcards = bounds.iter().map(|bound| format!("Box<? extends {bound}>"));
        Made(expression, [format!("Box<{exact}>")].into_iter().chain(wildcards).collect())
    };
    contents.iter().enumerate().map(boxed).collect()
}

/// The class, and the declared types of each probe's parameters without their arguments.
fn generate(name: &str, seed: u64) -> (String, Vec<[String; 2]>) {
    let random = &mut Rng::with_seed(seed);
    let (mut source, plain) = hierarchy(random, name);
    let all = [plain.clone(), boxes(random, &plain)].concat();
    let declare =
        |(number, Made(expression, types)): (usize, &Made)| format!("{} v{number} = {expression};\n", types[0]);
    let (mut driver, mut signatures): (String, _) = (all.iter().enumerate().map(declare).collect(), Vec::new());
    let some_type = |random: &mut Rng, of: &Made| random.choice(&of.1).unwrap().clone();
    for probe in 0..PROBES {
        // Types that one object has together are the likeliest to be missed.
        let is_boxed = probe % 2 == 1;
        let number = random.usize(..plain.len());
        let [a, b] = [0; 2].map(|_| some_type(random, &all[number + if is_boxed { plain.len() } else { 0 }]));
        let [x, y] = if is_boxed { ["a.content", "b.content"] } else { ["a", "b"] };
        let mut questions = vec!["(Object) a == b".to_owned(), format!("(Object) {y} == ALIAS")];
        questions.extend([0; 2].map(|_| format!("(Object) {x} instanceof {}", some_type(random, &plain[number]))));
        questions.extend([format!("(Object) {x} == K0"), format!("(Object) {x} == K1")]);
        questions.extend(["a.kind() == 2", "b.kind() == 3"].into_iter().filter(|_| is_boxed).map(str::to_owned));
        let kept = questions.iter().enumerate().filter(|it| it.0 == 0 || random.usize(..3) > 0);
        let sum = Vec::from_iter(kept.map(|(bit, question)| format!("({question} ? {} : 0)", 1 << bit))).join(" + ");
        source += &format!("\n    static int p{probe}({a} a, {b} b) {{ return {sum}; }}");
        let [firsts, seconds] = [&a, &b].map(|ty| {
            let fitting = (0..all.len()).filter(|&it| all[it].1.contains(ty)).map(|it| format!("v{it}"));
            format!("java.util.List.<{ty}>of({})", Vec::from_iter(fitting).join(", "))
        });
        driver += &format!(
            "for (var a : {firsts}) for (var b : {seconds}) System.out.println(\"{name} {probe} \" + p{probe}(a, b));\n"
        );
        signatures.push([a, b].map(|ty| ty.split('<').next().unwrap().to_owned()));
    }
    (format!("class {name} {{\n{source}\n    static void observe() {{\n{driver}}}\n}}\n"), signatures)
}

#[test]
fn the_search_has_every_heap_that_a_jvm_makes() {
    let programs = Vec::from_iter(seeds(8).map(|seed| (generate(&format!("H{seed}"), seed), format!("H{seed}"))));
    let calls: String = programs.iter().map(|(_, name)| format!("{name}.observe();")).collect();
    let classes: String = programs.iter().map(|((source, _), _)| source.as_str()).collect();
    let main = format!("package demo; class Main {{ public static void main(String[] words) {{ {calls} }} }}");
    let compiled = compile(&[("Main.java", main + &classes)]);
    let (observations, program) = (compiled.run("demo.Main", &[]), compiled.program());
    let mut found = 0;
    for ((source, signatures), name) in &programs {
        let method = |(probe, [a, b]): (usize, &[String; 2])| {
            let prefix = format!("{name} {probe} ");
            let answers: BTreeSet<&str> = observations.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
            let clauses: String = answers.iter().map(|it| format!("ensures not{it} {{ result != {it} }} ")).collect();
            format!("method p{probe}({a} a, {b} b) {{ {clauses} bounds objects 4 }}\n")
        };
        let methods: String = signatures.iter().enumerate().map(method).collect();
        let file = PropertyFile::new("heaps.heapspec", format!("package demo\nclass {name} {{ {methods} }}"));
        for outcome in check(&program, &[file], &[], Strategy::Inline) {
            // The hierarchies share the JDK's interfaces, so together they can have too many classes.
            let is_cut_short = outcome.assumptions.iter().any(|it| it.ends_with("one of 24 classes"));
            assert!(outcome.verdict == Verdict::Violated || is_cut_short, "{source}\n{outcome:#?}");
            found += usize::from(outcome.verdict == Verdict::Violated);
        }
    }
    assert!(found > 3 * PROBES * programs.len(), "{found}");
}
