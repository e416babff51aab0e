//! Very large methods and cycles get specs within the work budget.

use heapspec_summary::{Limits, Precision};
use heapspec_testkit::compile;

use crate::{files, summarise};

fn repeated(times: usize, line: impl Fn(usize) -> String) -> String {
    (0..times).map(line).collect()
}

#[test]
fn huge_methods_and_cycles_are_not_opaque() {
    let source = format!(
        "class Huge {{ int v; Huge a; int[] table;
            int branches(int x, Huge h) {{ {} return v; }}
            void fills() {{ table = new int[] {{ {} }}; }}
            int chooses(int x) {{ switch (x) {{ {} }} return 0; }}
            void nests(int n) {{ {} v++; }}
            {}
        }}",
        repeated(1800, |n| format!("if (x > {n}) h.a.v += v; else h = h.a;")),
        repeated(7000, |n| format!("{n},")),
        repeated(3000, |n| format!("case {}: return v + {n};", 3 * n)),
        repeated(12, |n| format!("for (int i{n} = 0; i{n} < n; i{n}++) ")),
        repeated(3000, |n| format!("static void c{n}(Huge h) {{ if (h.v++ > 0) c{}(h.a); }}", (n + 1) % 3000)),
    );
    let program = compile(&[("Huge.java", source)]).program();
    let summaries = summarise(&program, Limits::default(), 2, None);
    for method in program.input_methods() {
        let spec = summaries.spec(method.id).unwrap();
        assert!(spec.precision < Precision::Opaque, "{}: {:?}", method.id, spec.reasons);
    }
    assert!(!files(&summaries).is_empty());
}
