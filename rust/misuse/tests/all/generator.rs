//! Writes random clients of the JDK's collections and readers. About half of them can throw.

use std::fmt::Write;

use fastrand::Rng;

/// Every client takes these parameters, and compares `n` only with small numbers.
const PARAMETERS: &str = "boolean a, boolean b, int n";

const LISTS: &[&str] = &["ArrayList", "LinkedList", "Vector", "Stack", "CopyOnWriteArrayList"];
const SETS: &[&str] = &["HashSet", "LinkedHashSet", "TreeSet", "CopyOnWriteArraySet"];
const QUEUES: &[&str] = &["ArrayDeque", "LinkedList", "PriorityQueue", "ConcurrentLinkedQueue"];
const MAPS: &[&str] = &["HashMap", "LinkedHashMap", "TreeMap", "Hashtable", "ConcurrentHashMap"];
const READERS: &[&str] = &[
    r#"new StringReader("one\ntwo")"#,
    r#"new CharArrayReader("one two".toCharArray())"#,
    r#"new BufferedReader(new StringReader("one\ntwo"))"#,
    r#"new InputStreamReader(new ByteArrayInputStream(new byte[] {65, 66, 67}))"#,
];
const WRAPPERS: &[&str] = &["BufferedReader", "LineNumberReader", "PushbackReader"];

/// The source of class `gen.{class}`, whose static methods are `client0`, `client1` and so on.
pub fn clients(class: &str, seed: u64, count: usize) -> String {
    let mut source = format!(
        "package gen;\nimport java.io.*;\nimport java.util.*;\nimport java.util.concurrent.*;\n\
         public class {class} {{\n\
         static Object shared;\n\
         static <T> void addTo(Collection<T> c, T e) {{ c.add(e); }}\n\
         static void forget(Collection<?> c) {{ c.clear(); }}\n\
         static void step(Iterator<?> i) {{ i.next(); }}\n\
         static void shut(Closeable c) throws IOException {{ c.close(); }}\n\
         static void shutShared() throws IOException {{ ((Closeable) shared).close(); }}\n"
    );
    let mut rng = Rng::with_seed(seed);
    for index in 0..count {
        let body = Client::new(rng.fork()).body();
        writeln!(source, "public static void client{index}({PARAMETERS}) throws Exception {{\n{body}}}").unwrap();
    }
    source + "}\n"
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    List,
    Set,
    Queue,
    Map,
    Reader,
}

struct Client {
    rng: Rng,
    subject: Subject,
    /// `String` or `Integer`.
    element: &'static str,
    names: usize,
}

impl Client {
    fn new(mut rng: Rng) -> Self {
        use Subject::*;
        let subject = rng.choice([List, List, Set, Queue, Map, Reader, Reader]).unwrap();
        let element = rng.choice(["String", "Integer"]).unwrap();
        Client { rng, subject, element, names: 0 }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn body(mut self) -> String {
        let mut body = self.declarations();
        for _ in 0..self.rng.usize(2..6) {
            body += &self.statement(0);
        }
        body
    }

    fn declarations(&mut self) -> String {
        let e = self.element;
        let (declared, classes) = match self.subject {
            Subject::List => (format!("List<{e}>"), LISTS),
            Subject::Set => (format!("Set<{e}>"), SETS),
            Subject::Queue => (format!("Queue<{e}>"), QUEUES),
            Subject::Map => (format!("Map<{e}, {e}>"), MAPS),
            Subject::Reader => {
                let (first, other, wrapper) = (self.pick(READERS), self.pick(READERS), self.pick(WRAPPERS));
                let wrapped = format!("new {wrapper}(x)");
                let second = [other, &wrapped, "a ? x : new StringReader(\"z\")"][self.rng.usize(..3)];
                return format!("Reader x = {first};\nReader y = {second};\n");
            }
        };
        let mut text = format!("{declared} x = new {}<>();\n", self.pick(classes));
        let alias = self.pick(&["", "", "a ? x : "]);
        writeln!(text, "{declared} y = {alias}new {}<>();", self.pick(classes)).unwrap();
        for (name, most) in [("x", 5), ("y", 3)] {
            for index in 0..self.rng.usize(1..most) {
                let value = self.constant(index);
                match self.subject {
                    Subject::Map => writeln!(text, "{name}.put({value}, {value});").unwrap(),
                    _ => writeln!(text, "{name}.add({value});").unwrap(),
                }
            }
        }
        let view = self.view("x");
        text + &format!("Iterator<{e}> it = {view}.iterator();\n")
    }

    fn constant(&self, index: usize) -> String {
        match self.element {
            "String" => format!("\"k{index}\""),
            _ => format!("Integer.valueOf({index})"),
        }
    }

    fn view(&mut self, name: &str) -> String {
        match self.subject {
            Subject::Map => format!("{name}.{}()", self.pick(&["keySet", "values"])),
            _ => name.to_owned(),
        }
    }

    fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn statement(&mut self, depth: usize) -> String {
        if depth == 2 {
            return self.action(None);
        }
        match self.rng.usize(..12) {
            0..=2 => {
                let condition = self.pick(&["a", "!a", "b", "a && b", "a != b", "n > 2", "n == 1", "n % 2 == 0"]);
                let otherwise = if self.rng.bool() { self.statement(depth + 1) } else { String::new() };
                format!("if ({condition}) {{\n{}}} else {{\n{otherwise}}}\n", self.statement(depth + 1))
            }
            3 => {
                let (i, limit) = (self.fresh_name(), self.pick(&["2", "Math.min(n, 6)"]));
                format!("for (int {i} = 0; {i} < {limit}; {i}++) {{\n{}}}\n", self.statement(2))
            }
            4 if depth == 0 => format!("try {{\n{}}} catch (Exception e) {{ }}\n", self.statement(1)),
            5 | 6 if self.subject != Subject::Reader && depth == 0 => {
                let (v, view) = (self.fresh_name(), self.view("x"));
                let chosen = format!("{v}.equals({})", self.constant(1));
                let condition = ["true", "b", &chosen][self.rng.usize(..3)];
                let (action, exit) = (self.action(Some(&v)), self.pick(&["", "", "break;"]));
                // The count ends loops over collections whose iterators never notice a change.
                format!(
                    "int {v}s = 0;\nfor ({} {v} : {view}) {{\nif ({v}s++ > 8) break;\nif ({condition}) {{\n{action}{exit}}}\n}}\n",
                    self.element
                )
            }
            5 if self.subject == Subject::Reader => {
                let (v, name) = (self.fresh_name(), self.pick(&["x", "y"]));
                format!("try (Reader {v} = {name}) {{\n{v}.read();\n}}\n")
            }
            _ => self.action(None),
        }
    }

    fn action(&mut self, current: Option<&str>) -> String {
        let index = self.rng.usize(..5);
        let value = current.filter(|_| self.rng.bool()).map_or_else(|| self.constant(index), str::to_owned);
        let target = self.pick(&["x", "x", "y"]);
        let own: &[&str] = match self.subject {
            Subject::List => {
                &["$.add(#);", "addTo($, #);", "$.add(0, #);", "$.remove(0);", "$.set(0, #);", "$.sort(null);"]
            }
            Subject::Set => &["$.add(#);", "addTo($, #);", "$.contains(#);", "$.removeIf(z -> z.equals(#));"],
            Subject::Queue => &["$.offer(#);", "$.poll();", "$.remove();", "$.element();", "$.peek();"],
            Subject::Map => &["$.put(#, #);", "$.remove(#);", "$.get(#);", "$.putIfAbsent(#, #);"],
            Subject::Reader => &[
                "$.read();",
                "$.read();",
                "$.read(new char[2]);",
                "$.ready();",
                "$.skip(1);",
                "$.markSupported();",
                "$.close();",
                "shut($);",
                "shared = $; shutShared();",
            ],
        };
        let common = [
            "it.next();",
            "step(it);",
            "if (it.hasNext()) it.next();",
            "if (it.hasNext()) { it.next(); it.remove(); }",
            "it.remove();",
            "it = @.iterator();",
            "it = @.iterator();",
            "@.remove(#);",
            "forget(@);",
            "System.out.print($.size() > 99 ? \"long\" : \"\");",
        ];
        let template =
            if self.subject == Subject::Reader || self.rng.bool() { self.pick(own) } else { self.pick(&common) };
        template.replace('@', &self.view(target)).replace('$', target).replace('#', &value) + "\n"
    }
}
