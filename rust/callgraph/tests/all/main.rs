use std::sync::Mutex;

use heapspec_callgraph::{CallGraph, MAX_CYCLE, Policy, virtual_targets};
use heapspec_classes::{MethodRef, Name, Program};
use heapspec_ir::Call;
use heapspec_testkit::compile;

struct OwnCode;

impl Policy for OwnCode {
    fn follows(&self, _: MethodRef, target: MethodRef) -> bool {
        !target.owner.starts_with("java/")
    }

    fn target_limit(&self, _: &Call) -> usize {
        100
    }
}

fn program() -> Program {
    let wrappers: String = (0..=MAX_CYCLE)
        .map(|n| format!("class W{n} implements Walk {{ Walk inner; public void go() {{ inner.go(); }} }}"))
        .collect();
    let source = "abstract class Shape { abstract int area(); }
        class Square extends Shape { int area() { return 1; } }
        class Tile extends Square {}
        class Circle extends Shape { int area() { return 2; } }
        interface Unused { void call(); }
        interface Walk { void go(); }
        class Main {
            static int top(Shape shape) { return even(shape.area()); }
            static int even(int n) { return n == 0 ? leaf() : odd(n - 1); }
            static int odd(int n) { return even(n - 1); }
            static int leaf() { return 0; }
        }";
    compile(&[("Main.java", format!("{source}{wrappers}"))]).program()
}

#[test]
fn targets_are_narrowed_by_the_receiver() {
    let program = program();
    let owners = |receiver, method, limit| {
        let targets = virtual_targets(&program, Name::new(receiver), program.lookup_method(method).unwrap().id, limit)?;
        Some(targets.iter().map(|target| target.owner.as_str()).collect::<Vec<_>>())
    };
    assert_eq!(owners("Shape", "Shape#area", 2), Some(vec!["Circle", "Square"]));
    assert_eq!(owners("Tile", "Shape#area", 2), Some(vec!["Square"]));
    assert_eq!(owners("Shape", "Shape#area", 1), None);
    assert_eq!(owners("Unused", "Unused#call", 2), None);
}

#[test]
fn callees_run_first_and_cycles_together() {
    let program = program();
    let mut graph = CallGraph::build(&program, [program.lookup_method("Main#top").unwrap().id], &OwnCode);
    let (schedule, order) = (graph.schedule(), Mutex::new(Vec::new()));
    schedule.run(|component| {
        let names: Vec<&str> = component.members.iter().map(|&member| graph.method(member).java_name()).collect();
        order.lock().unwrap().push((names.join(" "), component.is_recursive));
    });
    let mut order = order.into_inner().unwrap();
    assert_eq!(order.len(), 5);
    assert_eq!(order.pop(), Some(("top".to_owned(), false)));
    order.retain(|(name, _)| name != "area");
    assert_eq!(order, [("leaf".to_owned(), false), ("odd even".to_owned(), true)]);
}

#[test]
fn a_large_cycle_of_virtual_calls_is_cut() {
    let program = program();
    let mut graph = CallGraph::build(&program, [program.lookup_method("W0#go").unwrap().id], &OwnCode);
    let schedule = graph.schedule();
    assert_eq!(schedule.components().len(), MAX_CYCLE + 1);
    assert!(schedule.components().iter().all(|component| !component.is_recursive));
}
