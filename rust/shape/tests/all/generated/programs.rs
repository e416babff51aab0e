//! Bodies for `static Node m(Node head, Node other, int key)`: known algorithms with mutations, and random ones.
//!
//! In a template, `«a¦b¦c»` is `a` unless it is mutated, `@` marks where a run pays for a step, and `SELF` is the method.

use fastrand::Rng;

pub const LISTS: [&str; 8] = [
    "Node guard = new Node(1), at = guard; guard.next = head;
     while (at.next != null) { @
       if (at.next.val «==¦<¦>=» key) { at.next = at.next.next; «¦if (at.next != null) at = at.next;¦break;» } else at = at.next;
     }
     return «guard.next¦head¦guard»;",
    "Node node = new Node(«key¦key + 1¦0»);
     if (head == null || key «<=¦<¦>=» head.val) { node.next = «head¦other¦null»; «if (head != null) head.prev = node;¦» return «node¦head»; }
     Node at = «head¦other¦head.next»;
     while (at.next != null && «at.next.val < key¦at.next.val <= key¦at.val < key¦at.next.val - key < 0») { @ at = «at.next¦at.next.next»; }
     node.next = «at.next¦at¦head¦null»; «node.prev = at;¦node.prev = head;¦»
     «if (at.next != null) at.next.prev = node;¦» at.next = node; return head;",
    "Node at = «head¦other»;
     while (at != null && at.val «!=¦<¦>» key) { @ at = at.next; }
     if («at == null¦at == null || at == other») return head;
     if (at.next != null) at.next.prev = «at.prev¦at¦null»;
     if («at.prev == null¦at == head¦at.next == null») return «at.next¦at¦head»;
     at.prev.next = «at.next¦at.prev¦other¦null»; «¦at.val = 0;¦at.next = at;» return head;",
    "Node done = «null¦other»;
     while (head != null) { @ Node rest = head.next; head.next = «done¦head¦null»; head.prev = «rest¦null¦done»; done = head; head = rest; }
     return done;",
    "Node done = null;
     while (head != null) { @
       Node node = head; head = head.next; Node before = null, after = done;
       while (after != null && after.val «<¦<=¦>¦!=» node.val) { @ before = after; after = after.next; }
       node.next = «after¦before¦done»; node.prev = «before¦after»;
       if (before == null) done = node; else before.next = «node¦after»;
       «if (after != null) after.prev = node;¦»
     }
     return done;",
    "@ if (head == null || key «<=¦<¦>» head.val) { Node node = new Node(key); node.next = «head¦other»; if (head != null) head.prev = node; return node; }
     head.next = SELF(«head.next¦head.next.next¦other», other, «key¦key - 1¦head.val»);
     «head.next.prev = head;¦» «¦head.val = key;¦head.next.val = 0;» return «head¦head.next»;",
    "for (Node at = head; at != null; at = at.next) { @
       if («at.val < key¦at.val > key¦at == other¦at.val < Integer.MAX_VALUE») at.val = «key¦at.val + 1¦at.val - key¦at.val / 2¦at.val * 2¦other.val»;
     }
     return head;",
    "Node first = null, last = null; int val = «1¦0¦key»;
     for (int i = 0; i «<¦<=» key; i++) { @
       Node node = new Node(«val¦i¦key - i¦i == 300 ? 0 : val»); val «= i + 1¦+= 1¦+= 10000000¦*= 2¦= key»;
       node.prev = last; if (last == null) first = node; else last.next = node; last = node;
       «¦if (i == 200) node.next = first;¦node.next = head;»
     }
     return first;",
];

pub const TREES: [&str; 4] = [
    "if (head == null) return new Node(key);
     Node at = «head¦other¦head.left»;
     while (at.val != key) { @
       if (key «<¦<=¦>» at.val) { if (at.left == null) at.left = «new Node(key)¦new Node(at.val - 1)¦other¦head»; at = «at.left¦at.right»; }
       else { if («at.right == null¦at.left == null») at.right = new Node(«key¦key + 1»); at = at.right; }
     }
     return head;",
    "@ if (head == null) return null;
     if (key «<¦<=» head.val) head.left = SELF(«head.left¦head.right», null, key);
     else if (key > head.val) head.right = SELF(head.right, null, «key¦key - 1»);
     else if (head.left == null) return «head.right¦null»;
     else if (head.right == null) return head.left;
     else {
       Node next = «head.right¦head.left»;
       «while¦if» (next.left != null) { @ next = next.left; }
       head.val = «next.val¦head.right.val¦next.val + 1»; «head.right = SELF(head.right, null, next.val);¦»
     }
     return head;",
    "Node parent = null, at = head;
     while (at != null && at.val != key) { @ parent = at; at = key < at.val ? at.left : at.right; }
     if (at == null || at.right == null) return head;
     Node up = at.right; at.right = «up.left¦up.right¦null»; up.left = at; «¦up.right = at.left;¦at.val = key + 1;»
     if (parent == null) return up;
     if (parent.left «==¦!=» at) parent.left = up; else parent.right = «up¦at»;
     return head;",
    "Node at = head;
     while (at != null && at.«left¦right» != null) { @ at = at.«left¦right»; }
     if (at != null && key «<¦<=¦>» at.val) «at.val = key¦at.left = new Node(key)¦at.right = new Node(key)¦at.val--»;
     return head;",
];

/// The template with `count` of its choices made at random.
pub fn mutant(rng: &mut Rng, template: &str, count: usize) -> String {
    let pieces: Vec<_> = template.split(['«', '»']).collect();
    let mutated: Vec<_> = (0..count).map(|_| rng.usize(..pieces.len() / 2) * 2 + 1).collect();
    let choose = |(at, piece): (usize, &&str)| {
        let choices: Vec<_> = piece.split('¦').collect();
        choices[if mutated.contains(&at) { rng.usize(1..choices.len()) } else { 0 }].to_owned()
    };
    pieces.iter().enumerate().map(choose).collect()
}

/// A random walk over the structure, and a few random updates.
pub fn random(rng: &mut Rng, links: &[&str]) -> String {
    let statements: Vec<_> =
        (0..rng.usize(2..5)).map(|at| statement(rng, links, if at == 0 { 9 } else { 0 }, 1)).collect();
    format!("Node a = head, b = null; {} return {};", statements.join("\n"), pick(rng, &["head", "head", "a", "b"]))
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn statement(rng: &mut Rng, links: &[&str], least: u8, depth: u8) -> String {
    let [x, y] = [(); 2].map(|()| pick(rng, &["a", "a", "a", "b", "b", "head", "other"]));
    let [f, g] = [(); 2].map(|()| pick(rng, links));
    let order = pick(rng, &["<", "<=", ">", "==", "!="]);
    match rng.u8(least..if depth == 0 { 8 } else { 11 }) {
        0 => format!("{x} = {y};"),
        1 => format!("if ({y} != null) {x} = {y}.{f};"),
        2 => format!("if ({x} != null) {x}.{f} = {};", pick(rng, &[y, "null"])),
        3 => format!("if ({x} != null && {y} != null) {x}.{f} = {y}.{g};"),
        4 => format!("if ({x} != null && {x}.{f} != null) {x}.{f} = {x}.{f}.{g};"),
        5 => format!("{{ Node n = new Node(key); n.{f} = {y}; {x} = n; }}"),
        6 => format!("if ({x} != null && {y} != null) {x}.val = {};", pick(rng, &["key", &format!("{y}.val")])),
        7 => format!("if ({x} != null) key = {x}.val{};", pick(rng, &["", " + 1"])),
        8 => format!("if ({x} != null && {x}.val {order} key) {{ {} }}", statement(rng, links, 0, depth - 1)),
        9 => format!("while (a != null && a.val {order} key) {{ @ b = a; a = a.{f}; }}"),
        _ => format!(
            "while (a != null) {{ @ {} b = a; if (a != null) a = a.{f}; }}",
            statement(rng, links, 0, depth - 1)
        ),
    }
}
