//! Code and formulas at the edge of the domain: each method has one true property, `kept`, or one false, `broken`.

const SOURCE: &str = r#"
import java.util.function.Consumer;
import java.util.function.Supplier;

public class Edges {
    static class Node { int val; Node next; Object note; void touch() {} }
    static class Spoiler extends Node { @Override void touch() { val = -1; } }
    static class Loud extends RuntimeException {
        @Override public Throwable fillInStackTrace() { shared.val = -1; return this; }
    }
    static Node shared;
    static Node[] shelf;

    static native void outside(Node node);
    static void described(Node node) {}
    static Node positive() { Node node = new Node(); node.val = 1; return node; }
    static Supplier<Node> stateless() { return () -> null; }

    static void callsNative(Node head) { outside(head); }
    static void callsAssumed(Node head) { described(head); }
    static void callsBack(Node head, Consumer<Node> action) { action.accept(head); }
    static void callsOverride(Node head) { if (head != null) head.touch(); }
    static void throwsLoudly(Node head) { try { throw new Loud(); } catch (Loud e) { return; } }
    static void writesStatic(Node head) { if (shared != null) shared.val = 0; }
    static void writesElement(Node head) { shelf[0].val = 0; }
    static void writesNote(Node head) { if (head.note instanceof Node note) note.val = 0; }
    static void narrows(Node head) { head.val = (byte) head.val; }
    static void rounds(Node head) { head.val = (int) (head.val * 0.5); }
    static Node escapesByArray() { Node node = positive(); shelf[0] = node; shelf[1].val = 0; return node; }
    static Node escapesByForgottenObject(int turns) {
        Node node = positive();
        Node holder = new Node();
        holder.note = node;
        shelf[0] = holder;
        for (int i = 0; i < turns; i++) { holder = null; }
        ((Node) shelf[0].note).val = 0;
        return node;
    }
    static boolean comparesLambdas() { return stateless() == stateless(); }
    static boolean comparesBoxes() { return Integer.valueOf(1) == Integer.valueOf(1); }
    static boolean comparesTexts() { String text = new String(); return text.toString() == text; }
    static void neverEnds(Node head) { while (true) { } }

    static Node staysPrivate() { Node node = positive(); shelf[1].val = 0; return node; }
    static void catches(Node head) {
        try { for (Node node = head; ; node = node.next) node.val = 7; } catch (NullPointerException e) { return; }
    }
    static void usesLambda(Node head, int val) {
        Consumer<Node> action = node -> node.val = val > 0 ? val : 1;
        for (Node node = head; node != null; node = node.next) action.accept(node);
    }
    static void callsEquals(Node head, Object note) {
        for (Node node = head; node != null; node = node.next) { if (note.equals(node.note)) node.val = 1; }
    }
    static void prints(Node head) {
        for (Node node = head; node != null; node = node.next) { System.out.println(node.val); node.val = 1; }
    }
    static void switches(Node head) {
        for (Node node = head; node != null; node = node.next) {
            switch (node.val) { case 0: node.val = -1; break; case 1: node.val = 2; break; default: }
        }
    }
}"#;

fn properties() -> String {
    let on_list = |name: &str, method: &str| {
        format!("method {method} {{ requires {{ positive[head] }} ensures {name} {{ positive[head]' }} }}\n")
    };
    let broken = "callsNative callsAssumed callsOverride throwsLoudly writesStatic writesElement writesNote narrows rounds neverEnds";
    let broken: String = broken.split(' ').map(|name| on_list("broken", &format!("{name}(Node head)"))).collect();
    let kept = [
        "catches(Node head)",
        "usesLambda(Node head, int val)",
        "switches(Node head)",
        "prints(Node head)",
        "callsEquals(Node head, Object note)",
    ]
    .map(|m| on_list("kept", m));
    format!(
        "import java.util.function.Consumer
         class Edges {{
           pred positive[first: Node] {{ all n: first.*next - null | n.val > 0 }}
           assumed method described(Node node) {{ modifies val }}
           method escapesByArray() {{ ensures broken {{ positive[result]' }} }}
           method escapesByForgottenObject(int turns) {{ ensures broken {{ positive[result]' }} }}
           method comparesLambdas() {{ ensures broken {{ result = false }} }}
           method comparesBoxes() {{ ensures broken {{ result = false }} }}
           method comparesTexts() {{ ensures broken {{ result = false }} }}
           method staysPrivate() {{ ensures kept {{ positive[result]' }} }}
           {broken} {} {}
         }}",
        on_list("broken", "callsBack(Node head, Consumer action)"),
        kept.concat(),
    )
}

#[test]
fn only_what_is_true_and_followed_is_proved() {
    let program = heapspec_testkit::compile(&[("Edges.java", SOURCE)]).program();
    let properties = crate::resolve(&program, &properties());
    assert_eq!(properties.checked().count(), 22);
    for contract in properties.checked() {
        let is_kept = contract.ensures[0].name == "kept";
        let proof = heapspec_shape::prove(&program, &properties, contract, |_| true);
        assert_eq!(!proof.names.is_empty(), is_kept, "{}", contract.method);
        let trusts_equals = proof.assumptions.iter().any(|text| text.contains("Object#equals"));
        assert_eq!(trusts_equals, contract.method.name == "callsEquals", "{}", contract.method);
    }
}
