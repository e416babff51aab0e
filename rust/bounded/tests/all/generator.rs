//! Random methods over a linked heap, each as a class to check and as a copy that a JVM runs on every small input.

use fastrand::Rng;

pub const UNROLL: u32 = 3;

/// The formula and the Java for each number that is observed of a normal return.
pub const OBSERVED: [(&str, &str); 10] = [
    ("x", "x"),
    ("result", "result"),
    ("this.count'", "g.count"),
    ("#nodes", "before.size()"),
    ("#nodes'", "after.size()"),
    ("(sum n: nodes' | n.val')", "after.stream().mapToInt(n -> n.val).sum()"),
    ("#(nodes'.val')", "after.stream().map(n -> n.val).distinct().count()"),
    ("#{ n: nodes' | n.next' = null }", "after.stream().filter(n -> n.next == null).count()"),
    ("#(nodes & nodes')", "after.stream().filter(before::contains).count()"),
    ("#(p & nodes')", "(after.contains(p) ? 1 : 0)"),
];

/// Loops count their turns in the copy, which stops where the checker does.
const TEMPLATE: &str = "
class NAME {
    static class Node { int val; Node next; int weight() { return val; } }
    static final class Heavy extends Node { int weight() { return 2 * val + 1; } }
    Node head;
    int count;

    int run(int x, Node p) {
        int y = 1;
        Node q = head;
        int[] cells = new int[3];
        java.util.List<Integer> list = new java.util.ArrayList<>();
        java.util.Map<Node, Integer> map = new java.util.HashMap<>();
        BODY
        return RESULT;
    }

    private int total(Node node DEPTH_PARAM) {
        DEPTH_CHECK
        return node == null ? 0 : node.weight() + total(node.next DEPTH_NEXT);
    }

    private Node step(Node node, int by) {
        if (node != null && node.val < by) {
            node.val += by;
            return node.next;
        }
        count--;
        return node;
    }
    CALLEES
";

/// Generated methods that use no collection, so that refinement can start from their summaries.
const CALLEE: &str = "
    private int callINDEX(int x, Node p) {
        int y = 1;
        Node q = head;
        int[] cells = new int[3];
        BODY
        return RESULT;
    }
";
const CALLEES: u32 = 2;

const DRIVER: &str = r#"
    static java.util.Set<Node> nodes(Node node) {
        java.util.Set<Node> seen = new java.util.HashSet<>();
        while (node != null && seen.add(node)) node = node.next;
        return seen;
    }

    static void observe() {
        java.util.Set<String> seen = new java.util.TreeSet<>();
        for (int code = 0; code < 81 * 256; code++) {
            Node[] pool = {new Node(), new Node(), null};
            int shape = code >> 8, x = (code & 3) - 2, first = (code >> 2 & 3) - 2;
            NAME g = new NAME();
            g.count = first;
            pool[0].val = (code >> 4 & 3) - 2;
            pool[1].val = (code >> 6 & 3) - 2;
            pool[0].next = pool[shape % 3];
            pool[1].next = pool[shape / 3 % 3];
            g.head = pool[shape / 9 % 3];
            Node p = pool[shape / 27];
            java.util.Set<Node> before = nodes(g.head);
            Oracle.cut = false;
            String line;
            try {
                int result = g.run(x, p);
                java.util.Set<Node> after = nodes(g.head);
                line = "returns" VALUES;
            } catch (RuntimeException | Oracle.Cut e) {
                line = "throws";
            }
            if (Oracle.cut) continue;
            seen.add(line);
            if (g.count != first) seen.add("modifies");
        }
        for (String line : seen) System.out.println("NAME " + line);
    }
"#;

pub const ORACLE: &str = "
class Oracle {
    static final class Cut extends Error { Cut() { super(null, null, false, false); } }
    static boolean cut;
    static void limit(int count) { if (count > LIMIT) { cut = true; throw new Cut(); } }
    public static void main(String[] arguments) { CALLS }
}";

pub struct Generated {
    pub checked: String,
    pub copy: String,
}

pub fn generate(name: &str, seed: u64) -> Generated {
    let mut writer = Writer { random: Rng::with_seed(seed), names: 0, callees: 0 };
    let mut callees = String::new();
    for index in 0..CALLEES {
        callees += &writer.method(CALLEE, 3, 1).replace("INDEX", &index.to_string());
        writer.callees += 1;
    }
    let class = writer.method(TEMPLATE, 5, 2).replace("CALLEES", &callees);
    let plain = class.replace("DEPTH_PARAM", "").replace("DEPTH_CHECK", "").replace("DEPTH_NEXT", "");
    let counted = class.replace("DEPTH_PARAM", ", int depth").replace("DEPTH_NEXT", ", depth + 1");
    let counted = counted.replace("DEPTH_CHECK", "Oracle.limit(depth);").replace("/*", "").replace("*/", "");
    let values: String = OBSERVED.iter().map(|(_, java)| format!(" + \" \" + {java}")).collect();
    Generated {
        checked: format!("{plain}}}").replace("NAME", name),
        copy: format!("{counted}{}}}", DRIVER.replace("VALUES", &values)).replace("NAME", name),
    }
}

struct Writer {
    random: Rng,
    names: u32,
    /// How many callees have been written. Only the method that comes after them all has collections.
    callees: u32,
}

impl Writer {
    fn method(&mut self, template: &str, length: u32, depth: u32) -> String {
        template.replace("BODY", &self.block(length, depth)).replace("RESULT", &self.number(depth))
    }

    fn has_collections(&self) -> bool {
        self.callees == CALLEES
    }

    fn call(&mut self) -> String {
        match self.callees {
            0 => format!("{}.weight()", self.node()),
            written => format!("call{}({}, {})", self.random.u32(..written), self.number(0), self.node()),
        }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn node(&mut self) -> &'static str {
        self.pick(&["p", "q", "head", "p", "q", "q.next", "head.next"])
    }

    fn number(&mut self, depth: u32) -> String {
        match self.random.u32(..if depth == 0 { 3 } else { 13 }) {
            0 if self.has_collections() => self.pick(&["x", "y", "count", "list.size()"]).to_owned(),
            0 => self.pick(&["x", "y", "count"]).to_owned(),
            1 => self.pick(&["0", "1", "2", "-1", "7", "Integer.MAX_VALUE"]).to_owned(),
            2 => format!("{}.val", self.node()),
            3 => format!("cells[{}]", self.number(0)),
            4 => format!("({} ? {} : {})", self.condition(), self.number(depth - 1), self.number(depth - 1)),
            5 => format!("total({} /*, 0*/)", self.node()),
            6 => format!(
                "({}) ((long) {} * {} >> 1)",
                self.pick(&["int", "byte", "char"]),
                self.number(0),
                self.number(0)
            ),
            7 if self.has_collections() => format!("(int) map.getOrDefault({}, 3)", self.node()),
            8 | 9 => self.call(),
            _ => {
                let operator = self.pick(&["+", "-", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"]);
                format!("({} {operator} {})", self.number(depth - 1), self.number(depth - 1))
            }
        }
    }

    fn condition(&mut self) -> String {
        match self.random.u32(..6) {
            0 | 1 => format!("{} {} null", self.node(), self.pick(&["==", "!="])),
            2 => format!("{} == {}", self.node(), self.node()),
            3 if self.has_collections() => format!("list.contains({})", self.number(0)),
            _ => format!("{} {} {}", self.number(0), self.pick(&["<", "<=", "==", "!=", ">"]), self.number(0)),
        }
    }

    fn block(&mut self, length: u32, depth: u32) -> String {
        (0..self.random.u32(1..=length)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        self.names += 1;
        let id = self.names;
        match self.random.u32(..if depth == 0 { 13 } else { 21 }) {
            0 | 1 => format!("{} = {};", self.pick(&["y", "count", "y"]), self.number(2)),
            2 => format!("{}.val = {};", self.node(), self.number(1)),
            3 => format!("{} = {};", self.pick(&["q", "head", "p.next", "q.next"]), self.node()),
            4 => format!(
                "{{ Node n{id} = new {}(); n{id}.val = y; n{id}.next = head; head = n{id}; }}",
                self.pick(&["Node", "Heavy"])
            ),
            5 => format!("cells[{}] = {};", self.number(0), self.number(1)),
            6 => format!("q = step({}, {});", self.node(), self.number(0)),
            7 => format!("if ({}) return {};", self.condition(), self.number(1)),
            8..=10 if !self.has_collections() => format!("{}.next = {};", self.node(), self.node()),
            8 => format!("list.add((int) {});", self.number(1)),
            9 => format!("map.put({}, (int) {});", self.node(), self.number(0)),
            10 => format!("if ({}) y += list.remove(0);", self.condition()),
            11 | 12 => format!("y += {};", self.call()),
            13..=15 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.condition(),
                self.block(2, depth - 1),
                self.block(2, depth - 1)
            ),
            16 | 17 => format!(
                "/*int turns{id} = 0;*/ for (Node e{id} = {}; e{id} != null; e{id} = e{id}.next /*, Oracle.limit(++turns{id})*/) \
                 {{ q = e{id}; {} if ({}) break; }}",
                self.node(),
                self.block(2, depth - 1),
                self.condition()
            ),
            18 => format!(
                "try {{ {} }} catch ({} e{id}) {{ y--; }}",
                self.block(3, depth - 1),
                self.pick(&["NullPointerException", "RuntimeException"])
            ),
            19 => format!("try {{ {} }} finally {{ count++; }}", self.block(2, depth - 1)),
            _ => format!(
                "switch ({}) {{ case 0: {} case 1: y++; break; default: {} }}",
                self.number(0),
                self.statement(0),
                self.statement(0)
            ),
        }
    }
}
