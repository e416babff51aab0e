//! What follows from a summary is proved, and what a JVM can refute is not.

mod collections;
mod generated;

use heapspec_classes::Program;
use heapspec_properties::{PropertyFile, resolve};
use heapspec_summary::{Limits, Summaries};
use heapspec_testkit::{Case, compile};

/// Each proved property, as `method name`.
fn proved(program: &Program, properties: &str) -> Vec<String> {
    let properties = resolve(program, heapspec_jdk::models(), &[PropertyFile::new("test.heapspec", properties)])
        .unwrap_or_else(|errors| panic!("{errors}"));
    let summaries =
        Summaries::compute(program, properties.checked().map(|contract| contract.method), Limits::default(), None);
    let names = properties.checked().flat_map(|contract| {
        let names = heapspec_prover::prove(
            program,
            &properties,
            contract,
            &summaries.spec_for_proofs(contract.method).unwrap(),
            |_| true,
        );
        names.into_iter().map(|name| format!("{} {name}", contract.method.java_name()))
    });
    names.collect()
}

#[test]
fn true_properties_are_proved_and_their_false_twins_are_not() {
    let source = "class Node {
        int val; Node next; int[] slots; java.util.List<Node> list;
        Node() {}
        void link(Node other) { other.val = 1; next.val = 2; }
        Node push(int v) { Node top = new Node(); top.val = v; top.next = this; return top; }
        void put(int at, int v) { slots[at] = v; }
        int half(int n) { if (n < 0) throw new IllegalArgumentException(); return n / 2; }
        void grow() { list.add(this); }
        void spin() { while (true) val++; }
    }";
    let properties = "class Node {
        pred acyclic[n: Node] { no m: n.*next - null | m in m.^next }
        method new() { ensures yes { this.next' = null } ensures no1 { this.val' = 1 } }
        method link(Node other) {
            requires { acyclic[this] }
            ensures yes1 { acyclic[this]' }
            ensures yes2 { all n: Node - other - this.next | n.val' = n.val }
            ensures no1 { other.val' = 1 }
            ensures no2 { all n: Node - other | n.val' = n.val }
            modifies val
        }
        method push(int v) {
            ensures yes { result !in Node && result.val' = v && result.next' = this }
            ensures no1 { result.val = 0 }
            ensures no2 { next' = next }
            modifies nothing
            throws nothing
        }
        method put(int at, int v) {
            requires { all i: this.slots.inds | this.slots[i] > 0 }
            ensures yes { (this.slots[at])' = v && this.slots[at] > 0 }
            ensures no1 { all i: this.slots.inds | (this.slots[i])' > 0 }
            modifies nothing
            throws nothing
        }
        method half(int n) {
            throws RuntimeException when { n < 0 }
            ensures yes { result <= n }
            ensures no1 { result < n }
        }
        method grow() { ensures no1 { this.list.size' = this.list.size } modifies nothing }
        method spin() { ensures no1 { this.val' = 0 } }
    }";
    let wanted = [
        "new yes",
        "link yes1",
        "link yes2",
        "link modifies",
        "push yes",
        "push throws",
        "push modifies",
        "put yes",
        "half yes",
        "half throws",
    ];
    assert_eq!(proved(&compile(&[("Node.java", source)]).program(), properties), wanted);
}

#[test]
fn nothing_is_proved_from_code_that_an_assumed_method_replaces() {
    let source = "class Meter {
        int reading;
        static class Port { int read() { return 0; } }
        static class Serial extends Port { @Override int read() { return 0; } }
        static int sample() { return 0; }
        static int helper() { return sample(); }
        int direct() { return sample(); }
        int nested() { return helper(); }
        int overridden(Serial port) { return port.read(); }
        int calledBack() { return java.util.Optional.<Integer>empty().orElseGet(() -> sample()) * 0; }
        int apart() { if (reading < 0) throw new IllegalStateException(); return 0; }
    }";
    let methods = ["direct()", "nested()", "overridden(Serial port)", "calledBack()", "apart()"]
        .map(|method| format!("method {method} {{ ensures zero {{ result = 0 }} }}"))
        .concat();
    let program = compile(&[("Meter.java", source)]).program();
    assert_eq!(proved(&program, &format!("class Meter {{ {methods} }}")).len(), 5);
    let described = format!(
        "class Meter {{ assumed method sample() {{ modifies nothing }} {methods} }}
         class Meter.Port {{ assumed method read() {{ modifies nothing }} }}"
    );
    assert_eq!(proved(&program, &described), ["apart zero"]);
}

#[test]
fn a_loop_keeps_the_fields_that_it_does_not_write() {
    let source = "class Link {
        int val; Link next;
        void bump() { for (Link at = this; at != null; at = at.next) at.val++; }
        void cut(int n) { Link at = this; while (n-- > 0 && at.next != null) at = at.next; at.next = null; }
        void grow(int n) { while (n-- > 0) { Link link = new Link(); link.next = next; next = link; } }
    }";
    let methods = ["bump()", "cut(int n)", "grow(int n)"]
        .map(|method| format!("method {method} {{ ensures vals {{ val' = val }} ensures links {{ next' = next }} }}"));
    let program = compile(&[("Link.java", source)]).program();
    assert_eq!(proved(&program, &format!("class Link {{ {} }}", methods.concat())), ["bump links", "cut vals"]);
}

#[test]
fn a_new_object_is_read_after_the_call() {
    let case = Case::named("java/new-objects");
    let names = proved(&case.compile().program(), &std::fs::read_to_string(&case.files("heapspec")[0]).unwrap());
    let is_proved = |method: &str, name: &str| names.contains(&format!("{} {name}", &method["Parcel#".len()..]));
    let refuted = case.expectations().into_iter().filter(|line| line.wanted == "replayed");
    assert_eq!(refuted.filter(|line| is_proved(&line.method, &line.name)).count(), 0, "{names:?}");
    for (method, name) in [("new", "kept"), ("heavy", "exact"), ("emptied", "oldOrNew"), ("sizes", "first")] {
        assert!(names.contains(&format!("{method} {name}")), "{method} {name}: {names:?}");
    }
}
