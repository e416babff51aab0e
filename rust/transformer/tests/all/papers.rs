//! The examples of Yorsh, Yahav and Chandra, and the queries that the instances offer.

use heapspec_classes::{MethodRef, Name};
use heapspec_testkit::{Case, compile};
use heapspec_transformer::instances::constants::Constants;
use heapspec_transformer::instances::dependence::Dependence;
use heapspec_transformer::instances::distributive::Distributive;
use heapspec_transformer::instances::nulls::Nulls;
use heapspec_transformer::instances::typestate::{Automaton, Move, Typestate};
use heapspec_transformer::instances::widths::Widths;
use heapspec_transformer::{Instance, Limits, Procedures, Summaries, explain};

const SOURCE: &str = "
class Part { int n; void open() {} void read() {} void close() {} }
class Holder {
    Part part;
    void set(Part p) { part = p; }
    Part get() { return part; }
    void nop() { set(get()); }
    void start(Part p) { part = p; part.open(); }
    void drain(int n) { Part q = part; while (n-- > 0) q.read(); q.close(); }
    static void good() { Holder h = new Holder(); h.start(new Part()); h.drain(3); }
    static void bad() { Holder h = new Holder(); h.start(new Part()); h.drain(3); h.drain(1); }
    static void either(Part p, Part q, int y, boolean c) { if (c) p.n = y + 5; else q.n = 42; }
    static int same(boolean c) { Part p = new Part(); p.n = 42; either(p, p, 37, c); return p.n; }
    static int differs(boolean c) { Part p = new Part(); p.n = 42; either(p, p, 38, c); return p.n; }
    static int second(int a, int b) { return a > 0 ? 3 * b : 1; }
    static int swapped(int a, int b) { return second(b, a); }
    static int small(boolean c) { return second(0, c ? 5 : -2); }
}";

fn with<I: Instance>(instance: I, limits: Limits, test: impl FnOnce(&Summaries<'_, I>, &dyn Fn(&str) -> MethodRef)) {
    let program = compile(&[("Holder.java", SOURCE)]).program();
    let procedures = Procedures::reachable(&program, &program.input_methods().map(|m| m.id).collect::<Vec<_>>());
    let method = |name: &str| program.lookup_method(&format!("Holder#{name}")).unwrap().id;
    test(&Summaries::compute(&procedures, instance, limits), &method);
}

#[test]
fn what_is_read_and_written_back_leaves_no_trace() {
    with(Nulls::default(), Limits::default(), |nulls, method| {
        let text = |name| nulls.get(method(name)).unwrap().to_text(nulls.domain());
        assert!(text("set").contains("null: p0.part if p1 in null"), "{}", text("set"));
        assert!(text("nop").contains("d0.d1 stays if d1 != part"), "{}", text("nop"));
        assert!(text("nop").contains("d0.part stays if p0.part in null"), "{}", text("nop"));
    });
}

#[test]
fn a_constant_survives_a_write_that_may_agree_with_it() {
    with(Constants::default(), Limits::default(), |constants, method| {
        assert_eq!(constants.constant_result(method("same")), Some(42));
        assert_eq!(constants.constant_result(method("differs")), None);
    });
}

#[test]
fn a_protocol_is_followed_through_a_field_and_a_loop() {
    let moves = |name: &str, allowed: Option<u32>, to: u32| {
        let from: Vec<Option<u32>> = if allowed.is_some() { (0..3).map(Some).collect() } else { vec![None] };
        let moves = from.into_iter().map(|from| Move { from, to: (from == allowed).then_some(to) });
        ((Name::new(name), Name::new("()V")), moves.collect())
    };
    let methods =
        [moves("<init>", None, 0), moves("open", Some(0), 1), moves("read", Some(1), 1), moves("close", Some(1), 2)];
    let class = Name::new("Part");
    let automaton = Automaton { class, types: vec![class], states: 3, methods: methods.into(), factories: [].into() };
    with(Typestate::new(automaton), Limits::default(), |typestate, method| {
        assert_eq!(typestate.misuses(method("good")), []);
        let misuses = typestate.misuses(method("bad"));
        assert_eq!(misuses.len(), 2, "a read and a close: {misuses:?}");
        assert!(misuses.iter().all(|misuse| misuse.call.method == method("drain")));
    });
}

#[test]
fn ifds_and_ide_problems_are_answered_across_calls() {
    with(Distributive::<Dependence>::default(), Limits::default(), |dependence, method| {
        assert_eq!(dependence.result_depends_on(method("second")), Some(vec![1]));
        assert_eq!(dependence.result_depends_on(method("swapped")), Some(vec![0]));
    });
    with(Distributive::<Widths>::default(), Limits::default(), |widths, method| {
        assert_eq!(widths.result_width(method("small")), Some(6));
        assert_eq!(widths.result_width(method("second")), Some(32));
    });
}

#[test]
fn a_widened_summary_and_its_callers_say_so() {
    with(Constants::default(), Limits { cases: 4, ..Limits::default() }, |constants, method| {
        let text = |name| constants.get(method(name)).unwrap().to_text(constants.domain());
        assert!(text("either").starts_with("not exact: widened"), "{}", text("either"));
        assert!(text("same").starts_with("not exact"), "{}", text("same"));
    });
}

#[test]
fn null_dereferences_are_found_across_calls_and_only_where_they_are_real() {
    let case = Case::named("protocols/nulls");
    let program = case.compile().program();
    let methods: Vec<MethodRef> = program.input_methods().map(|method| method.id).collect();
    let procedures = Procedures::reachable(&program, &methods);
    let nulls = Summaries::compute(&procedures, Nulls::default(), Limits::default());
    let found: Vec<&str> =
        methods.iter().filter(|m| !nulls.null_dereferences(**m).is_empty()).map(|m| m.name.as_str()).collect();
    assert_eq!(found, ["nullIsSavedAndRestored"]);
    let blink = program.lookup_method("demo.Slot#blink").unwrap().id;
    assert!(explain(&program, blink).contains("value: p0.d1 stays"), "{}", explain(&program, blink));
}

#[test]
fn an_exit_that_no_run_takes_is_called_unreachable() {
    let program =
        heapspec_testkit::compile(&[("Box.java", "class Box { int k; void set(Box o) { o.k = 1; } }")]).program();
    let text = explain(&program, program.lookup_method("Box#set").unwrap().id);
    assert!(text.contains("  null: unreachable if p1 in null\n") && !text.contains("static"), "{text}");
}
