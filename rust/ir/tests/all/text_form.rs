//! What each form of Java becomes.

use heapspec_classes::Program;
use heapspec_ir::{BlockId, Liveness, Value, body_of};
use heapspec_testkit::compile;

pub const FORMS: &str = r#"
import java.util.function.*;
class Forms {
    Forms next;
    boolean[] flags;
    record Pair(int count, String name) {}

    int length() {
        int count = 0;
        for (Forms at = this; at != null; at = at.next) count++;
        return count;
    }
    static int guarded(int[] items, int divisor) {
        int stage = 0;
        try {
            int first = items[0];
            stage = 1;
            return first / divisor;
        } catch (ArithmeticException e) {
            return stage;
        }
    }
    static long chained(long[] items, int at, long limit) {
        long stored = items[at] += 2;
        return stored < limit ? stored : (byte) at;
    }
    boolean flag(int at) {
        switch (at) { case 0: case 2: return flags[at]; default: return false; }
    }
    String describe(char mark) { return "<" + mark + next + ">"; }
    static Function<Integer, Long> scaler(long factor) { return value -> value * factor; }
    static ToLongFunction<String> measurer() { return String::length; }
}"#;

fn forms() -> Program {
    compile(&[("Forms.java", FORMS)]).program()
}

#[test]
fn methods() {
    let program = forms();
    let text = ["length", "guarded", "chained", "flag", "describe", "scaler"]
        .map(|name| body_of(&program, program.lookup_method(&format!("Forms#{name}")).unwrap()).unwrap().to_string());
    insta::assert_snapshot!(text.join("\n"));
}

#[test]
fn classes_made_for_sites() {
    let program = forms();
    let methods = program.input_classes().flat_map(|class| class.site_classes()).flat_map(|class| &class.methods);
    let text: Vec<String> = methods.map(|method| body_of(&program, method).unwrap().to_string()).collect();
    insta::assert_snapshot!(text.join("\n"));
}

#[test]
fn a_loop_keeps_only_its_variables_alive() {
    let program = forms();
    let body = body_of(&program, program.lookup_method("Forms#length").unwrap()).unwrap();
    let liveness = Liveness::of(body);
    assert_eq!(liveness.on_entry(BlockId::ENTRY), [Value(0)]);
    let head = body.loops[0].head;
    assert_eq!(liveness.on_entry(head), &body[head].params[..]);
}

#[test]
fn the_content_hash_sees_code_and_not_lines() {
    let hash = |source: String| {
        let program = compile(&[("Forms.java", source)]).program();
        body_of(&program, program.lookup_method("Forms#length").unwrap()).unwrap().content_hash()
    };
    assert_eq!(hash(FORMS.to_owned()), hash(format!("\n\n{FORMS}")));
    assert_ne!(hash(FORMS.to_owned()), hash(FORMS.replace("count++", "count--")));
}
