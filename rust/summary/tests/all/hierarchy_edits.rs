//! Specs are the same with a cache and without, while the classes around some unchanged code are edited at random.

use heapspec_classes::{ClassBytes, Input, Program, Sources};
use heapspec_summary::Limits;
use heapspec_testkit::compile;

use crate::cache::Memory;
use crate::{files, summarise};

const CLASSES: usize = 4;
const EDITS: usize = 60;

const UNCHANGED: &str = "
abstract class Base { int count; abstract int step(); }
interface Marked { }
interface Sized { default int size() { return 0; } }
class Client {
    static int step(Base base) { return base.step(); }
    static int stepTwice(Base base) { return step(base) + step(base); }
    static int size(Sized sized) { return sized.size(); }
    static int exact() { Base base = new C3(); return base.step(); }
    static int inContext() { return step(new C2()); }
    static boolean isMarked() { Object made = new C3(); return made instanceof Marked; }
    static Object made() { return new C2(); }
    static C0 cast() { return (C0) made(); }
    static boolean both(Object any) { return any instanceof C1 && any instanceof C2; }
    static void store() { Object[] cells = new C0[1]; cells[0] = new C3(); }
    static void raise() { throw new Late(); }
    static int caught() { try { raise(); return 0; } catch (Early e) { return 1; } }
    static int hash(C2 key) { return java.util.Objects.hashCode(key); }
    static int across(C1 one, Runnable job) { job.run(); return one.own1; }
}
class Early extends RuntimeException { }";

/// What can be edited of one class. Choice 0 of a parent is `Base`.
#[derive(Clone, Copy, Debug, Default)]
struct Shape {
    parent: usize,
    flags: [bool; 6],
}

impl Shape {
    fn source(self, number: usize) -> String {
        let [overrides, is_marked, is_sized, has_size, hash_writes, is_final] = self.flags;
        let when = |flag: bool, text: &str| if flag { text.to_owned() } else { String::new() };
        let parent = self.parent.checked_sub(1).map_or("Base".to_owned(), |parent| format!("C{parent}"));
        [
            format!("class C{number} extends {parent} implements Cloneable"),
            when(is_marked, ", Marked"),
            when(is_sized, ", Sized"),
            format!("{{ {} int own{number} = 1;", when(is_final, "final")),
            when(overrides && number < 3 || self.parent == 0, &format!("int step() {{ return {number}; }}")),
            when(has_size, &format!("public int size() {{ return {number} + count; }}")),
            when(hash_writes, "public int hashCode() { return count++; }"),
            "}".to_owned(),
        ]
        .join(" ")
    }
}

/// The source of each version, which differs from the one before in one edit.
fn versions() -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut shapes = [Shape::default(); CLASSES];
    shapes.iter_mut().for_each(|shape| shape.flags[0] = true);
    shapes[3].parent = 1;
    let mut late_is_early = false;
    let next = |_| {
        let number = random.usize(..CLASSES);
        match random.usize(..12) {
            flag @ ..6 => shapes[number].flags[flag] ^= true,
            6 => late_is_early ^= true,
            _ => shapes[number].parent = (shapes[number].parent + 1) % (number + 1),
        }
        let classes = shapes.iter().enumerate().map(|(number, shape)| shape.source(number) + "\n");
        let late = if late_is_early { "Early" } else { "RuntimeException" };
        format!("{UNCHANGED}\n{}class Late extends {late} {{ }}", classes.collect::<String>())
    };
    (0..EDITS).map(next).collect()
}

#[test]
fn a_cache_changes_no_spec_while_the_hierarchy_is_edited() {
    // One run of javac compiles each version in a package of its own, which is then renamed.
    let package = |version: usize| format!("version{version:03}");
    let sources = versions().into_iter().enumerate().map(|(version, text)| {
        (format!("{}/Client.java", package(version)), format!("package {}; {text}", package(version)))
    });
    let sources: Vec<(String, String)> = sources.collect();
    let classes = compile(&sources).classes;
    let (cache, mut reused, mut distinct) = (Memory::default(), 0, std::collections::BTreeSet::new());
    for (version, (_, source)) in sources.iter().enumerate() {
        let (own, shared) = (package(version).into_bytes(), package(0).into_bytes());
        let renamed = |file: std::fs::DirEntry| {
            let mut bytes = std::fs::read(file.path()).unwrap();
            for at in 0..bytes.len() {
                if bytes[at..].starts_with(&own) {
                    bytes[at..at + own.len()].copy_from_slice(&shared);
                }
            }
            Input::Bytes(ClassBytes { label: file.path().display().to_string(), bytes })
        };
        let inputs = classes.join(package(version)).read_dir().unwrap().flatten().map(renamed).collect();
        let program = Program::open(Sources { inputs, ..Sources::default() }).unwrap();
        let cached = summarise(&program, Limits::default(), 1, Some(&cache));
        let wanted = files(&summarise(&program, Limits::default(), 1, None));
        for ((class, got), (_, wanted)) in files(&cached).iter().zip(&wanted) {
            assert!(got == wanted, "{class} of\n{source}\nis, from the cache:\n{got}\nand without it:\n{wanted}");
        }
        reused += program.input_methods().filter(|method| cached.was_reused(method.id)).count();
        distinct.insert(wanted);
    }
    assert!(distinct.len() > EDITS / 2 && reused > 10 * EDITS, "{} distinct, {reused} reused", distinct.len());
}
