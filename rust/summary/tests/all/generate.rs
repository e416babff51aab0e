//! Random methods over nodes, arrays, static fields and collections. Every one of them ends.

use fastrand::Rng;

use crate::operations;

const CLASSES: &str = "
class Node {
    int v; long w; boolean f; Node a, b, next; int[] xs; Node[] ns;
    final int k;
    Node() { k = 1; }
    Node(int k, Node a) { this.k = k; this.a = a; }
    int get() { return v; }
    void put(Node n) { a = n; }
    int many() { return 0; }
    void touch(int x) {}
    public int hashCode() { return k; }
}
class Sub extends Node {
    int get() { return v + 1; }
    void put(Node n) { b = n; }
    int many() { return v; }
    void touch(int x) { v = x; }
}
class Third extends Sub {
    int many() { return a.v; }
    void touch(int x) { w = x; }
}
class Fourth extends Node {
    int many() { return k; }
    void touch(int x) { a.f = true; }
}
class Failure extends RuntimeException {
    int code;
    Failure(int code) { this.code = code; }
}
class Twin extends Node {
    public boolean equals(Object other) { return other instanceof Twin; }
}
class Touchy extends Node {
    public int hashCode() { throw new Failure(0); }
}
class Store {
    final List<Node> list = new ArrayList<>(), linked = new LinkedList<>();
    final Stack<Node> stack = new Stack<>();
    final Deque<Node> deque = new ArrayDeque<>();
    final Set<Node> set = new HashSet<>(), ordered = new LinkedHashSet<>();
    final Map<Node, Node> map = new HashMap<>(), recent = new LinkedHashMap<>(4, 1, true), safe = new ConcurrentHashMap<>();
    final AtomicInteger counter = new AtomicInteger();
    Collection<Node> any;
    Iterator<Node> cursor;
}
class Shared { static int count; static Node held; static Store one, two; }
";

const IMPORTS: &str = "import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
";

/// What the statements work on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Nodes,
    Collections,
}

struct Generator {
    rng: Rng,
    subject: Subject,
    /// The method being written; it calls earlier ones freely.
    method: usize,
    methods: usize,
    variables: usize,
    /// The loop variables in scope.
    cursors: Vec<String>,
    counters: Vec<String>,
}

/// A class `Generated` whose methods `m0`, `m1` and so on take `(Node p, Node q, int x, int d)`. The even ones return
/// an `int` and the odd ones a `Node`.
pub fn program(seed: u64, methods: usize, subject: Subject) -> String {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        subject,
        method: 0,
        methods,
        variables: 0,
        cursors: Vec::new(),
        counters: Vec::new(),
    };
    let mut text = format!("{IMPORTS}class Generated {{\n");
    let locals = if subject == Subject::Collections { operations::LOCALS } else { "" };
    for method in 0..methods {
        generator.method = method;
        let (result, body) = (if method % 2 == 0 { "int" } else { "Node" }, generator.block(2, 4));
        let end = generator.returning();
        text += &format!(
            "static {result} m{method}(Node p, Node q, int x, int d) {{\nNode r = p; int y = 0;{locals}\n{body}{end}\n}}\n"
        );
    }
    text + "}\n" + CLASSES
}

impl Generator {
    /// One of the templates, with each `$` and letter in it expanded.
    fn one_of(&mut self, depth: usize, templates: &[&str]) -> String {
        let template = templates[self.rng.usize(..templates.len())];
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let below = depth.saturating_sub(1);
            text += &match &piece[..1] {
                "n" => self.node(below),
                "o" => self.object(below),
                "i" => self.int(below),
                "c" => self.condition(below),
                "b" => format!("{{\n{}}}", self.block(below, 2)),
                "r" => self.returning(),
                "I" => self.call(0),
                "N" => self.call(1),
                letter => self.one_of(below, operations::receivers(letter)),
            };
            text += &piece[1..];
        }
        text
    }

    fn returning(&mut self) -> String {
        format!("return {};", if self.method.is_multiple_of(2) { self.int(1) } else { self.node(1) })
    }

    /// A call of an earlier method or, while `d` lasts, of this one or the next of its kind.
    fn call(&mut self, parity: usize) -> String {
        let arguments = format!("{}, {}, {}", self.object(1), self.node(1), self.int(1));
        let near = self.method / 4 * 4 + 2 * self.rng.usize(..2) + parity;
        if self.method < 4 || self.rng.u8(..3) == 0 && near < self.methods {
            format!("(d > 0 ? m{near}({arguments}, d - 1) : {})", ["x", "q"][parity])
        } else {
            format!("m{}({arguments}, d)", self.rng.usize(..self.method / 4 * 2) * 2 + parity)
        }
    }

    /// Something to dereference.
    fn object(&mut self, depth: usize) -> String {
        match self.rng.choice(&self.cursors).cloned() {
            Some(cursor) if self.rng.bool() => cursor,
            _ if depth == 0 || self.rng.u8(..3) > 0 => self.one_of(0, &["p", "p", "q", "r"]),
            _ => self
                .one_of(depth, &["$o.a", "$o.a", "$o.b", "$o.next", "Shared.held", "$o.ns[$i & 1]", "($c ? $o : $o)"]),
        }
    }

    fn node(&mut self, depth: usize) -> String {
        match self.rng.u8(..10) {
            0 => "null".to_owned(),
            1 | 2 => self.one_of(depth, &["new Node()", "new Sub()", "new Node(x, p)", "new Node(y, r)"]),
            3..=5 => self.one_of(depth, &["$o.a", "$o.b", "$o.next"]),
            _ => self.object(depth),
        }
    }

    fn int(&mut self, depth: usize) -> String {
        match self.rng.choice(&self.counters).cloned() {
            Some(counter) if self.rng.u8(..3) == 0 => counter,
            _ if depth == 0 => self.one_of(0, &["x", "x", "y", "0", "1", "2", "p.v", "q.v", "Shared.count"]),
            _ => self.one_of(
                depth,
                &[
                    "x",
                    "y",
                    "$o.v",
                    "$o.v",
                    "$o.v",
                    "$o.k",
                    "($i + $i)",
                    "($i - $i)",
                    "($i * 3)",
                    "($i * 0x7fffffff)",
                    "(-($i))",
                    "($i / (x - 1))",
                    "($i << $i)",
                    "($i ^ $i)",
                    "(byte) ($i * 100)",
                    "(int) ($o.w + $i)",
                    "$o.xs[$i]",
                    "$o.xs[0]",
                    "$o.xs.length",
                    "($c ? $i : $i)",
                    "$o.get()",
                    "Math.max($i, $i)",
                    "(int) ($i * 0.5)",
                ],
            ),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        let simple = [
            "$o == null",
            "$o != null",
            "$o == $o",
            "$o.a != $o",
            "$i < $i",
            "$i == $i",
            "x >= $i",
            "$o.f",
            "$o instanceof Sub",
            "$o.w > $i",
        ];
        if depth > 0 && self.rng.u8(..4) == 0 {
            self.one_of(depth, &["($c && $c)", "($c || $c)", "!($c)"])
        } else {
            self.one_of(depth + 1, &simple)
        }
    }

    fn block(&mut self, depth: usize, most: usize) -> String {
        (0..self.rng.usize(1..=most)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        self.variables += 1;
        let name = format!("t{}", self.variables);
        if self.subject == Subject::Collections && self.rng.u8(..3) > 0 {
            let is_loop = depth > 0 && self.rng.u8(..8) == 0;
            let templates = if is_loop { operations::LOOPS } else { operations::STATEMENTS };
            return self.one_of(if is_loop { depth } else { 1 }, templates).replace('@', &name);
        }
        match self.rng.u8(..20) {
            0..=3 if depth > 0 => self
                .one_of(
                    depth,
                    &[
                        "if ($c) $b",
                        "if ($c) $b else $b",
                        "if ($c) $b else $b",
                        "if ($c) { $r }",
                        "if ($c) throw new Failure($i);",
                        "switch ($i) { case 0: $b case 1: $b break; case 2: case 3: $b break; default: $b }",
                        "try $b finally $b",
                        "try $b catch (NullPointerException @) $b",
                        "try $b catch (Failure @) { y = @.code; }",
                        "try $b catch (RuntimeException @) { $b if ($c) throw @; }",
                    ],
                )
                .replace('@', &name),
            4..=6 if depth > 0 => self.repetition(depth, name),
            7 | 8 => self.one_of(2, &["y = $I;", "r = $N;", "$o.v = $I;", "$o.a = $N;"]),
            9 | 10 => self
                .one_of(
                    2,
                    &[
                        "$o.xs[$i] = $i;",
                        "$o.xs[0] = $i;",
                        "$o.xs = new int[$i & 3];",
                        "$o.xs = new int[] {$i, $i};",
                        "$o.xs = $o.xs.clone();",
                        "$o.xs = $o.xs;",
                        "$o.ns[$i & 1] = $n;",
                        "$o.ns = new Node[] {$n, $n};",
                        "System.arraycopy($o.xs, $i & 1, $o.xs, $i & 1, 1);",
                        "System.arraycopy($o.ns, 0, $o.ns, 0, 2);",
                        "$o.put($n);",
                        "$o.touch($i);",
                        "y = $o.many();",
                        "r = (Sub) $o;",
                        "{ Node @ = $o; Runnable @r = () -> @.v++; @r.run(); }",
                        "{ Node @ = $o; int @s = @.v; @.v = $i; y = $i; @.v = @s; }",
                        "{ Node @ = new Node(); @.next = $n; r = @; }",
                        "$o.next = null;",
                        "{ Node @ = $o; @.next = @.next.next; }",
                    ],
                )
                .replace('@', &name),
            _ => self.one_of(
                2,
                &[
                    "$o.v = $i;",
                    "$o.v = $i;",
                    "$o.v += $i;",
                    "$o.a = $n;",
                    "$o.a = $n;",
                    "$o.b = $n;",
                    "$o.f = $c;",
                    "$o.w += $i;",
                    "r = $n;",
                    "r = $n;",
                    "y = $i;",
                    "Shared.count += $i;",
                    "Shared.held = $n;",
                ],
            ),
        }
    }

    /// Nothing makes a cycle of `next`, so a walk along it ends.
    fn repetition(&mut self, depth: usize, name: String) -> String {
        let (start, walks) = (self.object(1), self.rng.bool());
        if walks { &mut self.cursors } else { &mut self.counters }.push(name.clone());
        let text = if walks {
            let bodies = [
                "$b",
                "@.v = x;",
                "@.a = q;",
                "{ if ($c) break; $b }",
                "{ if ($c) { r = @; break; } }",
                "{ if (@.v > x || @.a == q) { @.v = $i; r = @; break; } }",
                "{ if (@.a.v == x) { r = @; break; } }",
                "{ if (@.next == null) { @.next = new Node(); break; } }",
                "{ @.v = $i; r = @; }",
                "{ if ($c) continue; @.b = r; }",
            ];
            let body = self.one_of(depth, &bodies);
            if self.rng.u8(..4) == 0 {
                format!("for (Node @ = {start}; @ != null;) {{ Node @n = @.next; @.next = null; @.v = x; @ = @n; }}")
            } else {
                format!("for (Node @ = {start}; @ != null; @ = @.next) {body}")
            }
        } else {
            let bodies = [
                "$b",
                "r = r.a;",
                "{ r = r.a.b; $b }",
                "{ if ($c) break; $b }",
                "r = new Node(@, r);",
                "{ r.b = new Node(); r = r.b; }",
                "p.xs[@] = $i;",
            ];
            format!(
                "for (int @ = 0; @ < ({} & 3); @++) {}",
                self.one_of(0, &["x", "3", "d"]),
                self.one_of(depth, &bodies)
            )
        };
        if walks { &mut self.cursors } else { &mut self.counters }.pop();
        text.replace('@', &name)
    }
}
