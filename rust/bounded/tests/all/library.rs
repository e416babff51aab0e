//! Programs that use the JDK get the results that the JVM gives, through the models and the bytecode on top of them.

use std::fmt::Write;

use fastrand::Rng;
use heapspec_bounded::Strategy;
use heapspec_properties::PropertyFile;
use heapspec_verdict::Verdict;

use crate::support::check;

const RUNNER: &str = r#"
class Runner {
    public static void main(String[] classes) throws Exception {
        for (var method : Class.forName(classes[0]).getDeclaredMethods()) {
            if (java.lang.reflect.Modifier.isPublic(method.getModifiers())) {
                System.out.println(method.getName() + " " + method.invoke(null, 0) + " " + method.invoke(null, 1) + " " + method.invoke(null, 2));
            }
        }
    }
}"#;

/// Runs each public method for x = 0, 1 and 2, and gives those for which the checker does not confirm the results.
fn unconfirmed(class: &str, source: &str) -> Vec<String> {
    let compiled = heapspec_testkit::compile(&[(format!("{class}.java").as_str(), source), ("Runner.java", RUNNER)]);
    let mut text = format!("class {class} {{ bounds unroll 8\n");
    for line in compiled.run("Runner", &[class]).lines() {
        let [name, a, b, c] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let same = format!("ensures same {{ result = (x = 0 => {a} else x = 1 => {b} else {c}) }}");
        writeln!(text, "method {name}(int x) {{ requires {{ x in range[0, 3] }} {same} throws nothing }}").unwrap();
    }
    let outcomes = check(&compiled.program(), &[PropertyFile::new("results", text + "}")], &[], Strategy::Inline);
    let failed = outcomes.iter().filter(|it| it.verdict != Verdict::Holds);
    let mut failed: Vec<_> = failed
        .map(|it| format!("{} {}: {} {:?}", it.method.name, it.verdict.word(), it.message, it.all_warnings()))
        .collect();
    failed.dedup();
    failed
}

#[test]
fn everyday_idioms() {
    let failed = unconfirmed("Idioms", include_str!("Idioms.java"));
    assert!(failed.is_empty(), "{}", failed.join("\n"));
}

/// A declaration of `c`, how to sum it up, and calls on it. `$` is a small number, and `@` another collection.
const KINDS: [(&str, &str, &str); 6] = [
    ("List<Integer> c = new ArrayList<>(@)", "c.hashCode()", LIST),
    ("List<Integer> c = new LinkedList<>(@)", "c.hashCode()", LIST),
    ("Deque<Integer> c = new ArrayDeque<>(@)", "new ArrayList<>(c).hashCode()", DEQUE),
    ("Set<Integer> c = new HashSet<>(@)", "c.hashCode()", COLLECTION),
    ("Set<Integer> c = new LinkedHashSet<>(@)", "new ArrayList<>(c).hashCode()", COLLECTION),
    ("Map<Integer, Integer> c = new LinkedHashMap<>(); c.put($, $)", "new ArrayList<>(c.values()).hashCode()", MAP),
];
const COLLECTION: &str = "c.add($); c.remove((Integer) $); c.addAll(@); c.removeAll(@); c.retainAll(@); c.containsAll(@); \
    c.removeIf(it -> it == $); c.contains($); c.toArray().length";
const LIST: &str = "c.add($); c.remove($); c.remove((Integer) $); c.set($, $); c.get($); c.addAll($, @); c.removeAll(@); \
    c.lastIndexOf($); c.equals(@); c.removeIf(it -> it == $); c.listIterator($).previous()";
const DEQUE: &str = "c.offerFirst($); c.offer($); c.pop(); c.pollLast(); c.peek(); c.removeLastOccurrence($); c.retainAll(@); \
    c.descendingIterator().next()";
const MAP: &str = "c.put($, $); c.remove($); c.remove($, $); c.putIfAbsent($, $); c.replace($, $); c.merge($, $, Integer::sum); \
    c.computeIfPresent($, (k, v) -> v == 1 ? null : k); c.keySet().retainAll(@); c.values().remove($); c.containsValue($)";

fn filled(template: &str, rng: &mut Rng) -> String {
    let template = template.replace('@', "List.of($, $)");
    template.chars().map(|c| if c == '$' { ['0', '1', '2', 'x'][rng.usize(..4)] } else { c }).collect()
}

#[test]
fn generated_sequences_of_calls() {
    let programs = std::env::var("HEAPSPEC_FUZZ").map_or(18, |count| count.parse().unwrap());
    let mut rng = Rng::with_seed(3);
    let mut source = "import java.util.*;
        public class Calls {
            static int code(Object it) { return it == null ? 5 : it instanceof Boolean b ? (b ? 1 : 0) : (Integer) it; }\n"
        .to_owned();
    for (number, (declaration, summary, calls)) in KINDS.iter().cycle().take(programs).enumerate() {
        write!(source, "public static int p{number}(int x) {{ int h = 0; {};", filled(declaration, &mut rng)).unwrap();
        for _ in 0..3 {
            let call = filled(rng.choice(calls.split(';').collect::<Vec<_>>()).unwrap(), &mut rng);
            let caught = "catch (IndexOutOfBoundsException e) { h += 6; } catch (NoSuchElementException e) { h += 7; }";
            write!(source, " h *= 8; try {{ h += code({call}); }} {caught}").unwrap();
        }
        writeln!(source, " return h + {summary}; }}").unwrap();
    }
    let failed = unconfirmed("Calls", &(source.clone() + "}"));
    assert!(failed.is_empty(), "{}\n{source}", failed.join("\n"));
}
