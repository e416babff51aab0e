//! What an outcome says besides its verdict.

use heapspec_bounded::{Budget, Options, Strategy};
use heapspec_classes::Program;
use heapspec_properties::PropertyFile;
use heapspec_testkit::compile;
use heapspec_verdict::{Exit, Outcome, Value, Verdict};

use crate::support::{check_all, with_checker};

const SOURCE: &str = "package demo;
class Chain {
    Chain next;
    int third(int limit) {
        int length = 0;
        for (Chain link = this; link != null; link = link.next) {
            if (++length == 3 && limit > 1000) {
                return 1 / (length - 3);
            }
        }
        return length;
    }
    static int product(int a, int b) { return a * b; }
    static native int outside();
    static int call(int n) { return n == 3 ? outside() : n; }
    static int hundred() { int sum = 0; for (int i = 0; i < 100; i++) { sum += 2; } return sum; }
    static int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }
    static int nine() { return depth(9); }
    static int count(int n) { int i = 0; while (i < n) { i++; } return i > 20 ? late(i) : i; }
    static int late(int n) { assert n < 0; return n; }
}";

fn program() -> Program {
    compile(&[("Chain.java", SOURCE)]).program()
}

fn files(block: &str) -> [PropertyFile; 1] {
    [PropertyFile::new("chain.heapspec", format!("package demo\nclass Chain {{ {block} }}").into_bytes())]
}

fn outcome(block: &str) -> Outcome {
    crate::support::check(&program(), &files(block), &[], Strategy::Auto).remove(0)
}

#[test]
fn a_counterexample_has_the_fewest_objects_the_smallest_numbers_and_its_lines() {
    let found = outcome("method third(int limit) { requires { null in this.*next } throws nothing bounds objects 6 }");
    assert_eq!(found.location.line, 8);
    let counterexample = found.counterexample.unwrap();
    assert_eq!(counterexample.before.objects.len(), 3);
    assert_eq!(counterexample.arguments, [("limit".to_owned(), Value::Int(1001))]);
    let lines: Vec<u32> = counterexample.trace.iter().map(|step| step.location.line).collect();
    assert_eq!(lines, [5, 6, 7, 6, 7, 6, 7, 8]);
    assert!(matches!(counterexample.exit, Exit::Threw { class, .. } if class == "java/lang/ArithmeticException"));
}

#[test]
fn holds_states_its_bounds_and_the_lines_that_they_left_out() {
    let found = outcome("method third(int limit) { requires { null in this.*next } throws nothing bounds objects 2 }");
    assert_eq!(found.verdict, Verdict::Holds);
    assert_eq!(found.bounds.unwrap().to_string(), "objects 2, unroll 3");
    assert_eq!(found.warnings, ["no execution within the bounds and assumptions reaches line 8"]);
}

#[test]
fn holds_names_an_assert_that_unroll_keeps_out_of_reach() {
    let warning = "`unroll` cuts off the loop in demo.Chain#count(int), line 19, \
        and no execution reaches the `assert` in demo.Chain#late(int), line 20";
    assert_eq!(outcome("method count(int n) { throws nothing }").warnings, [warning]);
}

#[test]
fn vacuous_names_the_least_unroll_that_would_do() {
    for (method, place, turns) in [("hundred", "loop in demo.Chain#hundred(), line 16", 100), ("nine", "recursion", 9)]
    {
        let with = |unroll| outcome(&format!("method {method}() {{ throws nothing bounds unroll {unroll} }}"));
        let advice = with(3).message;
        assert!(advice.contains(place) && advice.ends_with(&format!("it takes `unroll {turns}`")), "{advice}");
        assert_eq!([with(turns - 1).verdict, with(turns).verdict], [Verdict::Vacuous, Verdict::Holds]);
    }
}

#[test]
fn a_native_call_is_named_until_it_is_assumed() {
    let property = "method call(int n) { ensures same { result = n } }";
    let unknown = outcome(property);
    assert_eq!(unknown.verdict, Verdict::Unknown);
    assert!(unknown.message.contains("demo.Chain#outside() is native"), "{}", unknown.message);
    let assumed = outcome(&format!("{property} assumed method outside() {{ ensures three {{ result = 3 }} }}"));
    assert_eq!(assumed.verdict, Verdict::Holds);
    assert_eq!(assumed.assumptions, ["the assumed method demo.Chain#outside()"]);
}

#[test]
fn a_budget_spent_on_the_assumptions_is_not_vacuous() {
    let program = program();
    let block =
        "method product(int a, int b) { requires { mul[a, b] > 3 } requires { a > 1 } ensures big { result > 3 } }";
    let options = Options { budget: Budget { gates: 10, ..Budget::default() }, ..Options::default() };
    let outcomes = with_checker(&program, &files(block), &[], options, |checker| check_all(checker, &[]));
    assert_eq!(outcomes[0].verdict, Verdict::Unknown);
}

#[test]
fn a_spent_budget_is_unknown() {
    let program = program();
    let block = "method product(int a, int b) { ensures spreads { mul[a, b + 1] = result + a } }";
    for budget in [Budget { propagations: 10_000, ..Budget::default() }, Budget { gates: 10, ..Budget::default() }] {
        let options = Options { budget, ..Options::default() };
        let outcomes = with_checker(&program, &files(block), &[], options, |checker| check_all(checker, &[]));
        assert_eq!(outcomes[0].verdict, Verdict::Unknown);
    }
}

const RESTRICTED: &str = "package demo;
class Some {
    interface Few { int size(); }
    static final class One implements Few { public int size() { return 1; } }
    static final class Two implements Few { public int size() { return 2; } }
    static class Base { int size() { return 0; } }
    static final class Derived extends Base {}
    static final int[] TABLE = {1};
    private final Few few = new One();
    int alone() { return 0; }
    int given() { return few == null ? 1 : few.size(); }
    static int all(Few few) { return few == null ? 1 : few.size(); }
    static int ignored(Object any, Object[] array, Number number) { return 0; }
    static int tested(Runnable task) { return task instanceof AutoCloseable ? 1 : 0; }
    static int called(Number number) { return number == null ? 0 : number.intValue() & 1; }
    static int hashed(Object any) { return any != null && any.equals(any) ? 1 : 0; }
    static int stored(Object[] array) { array[0] = array; return 0; }
    static int listed(java.util.List<String> list) { return list == null ? 0 : list.size(); }
    static <T> int variable(T item) { return item instanceof int[] ? -1 : 0; }
    static int table() { return TABLE[0]; }
}";

#[test]
fn a_result_states_the_restrictions_of_the_search_that_it_rests_on_and_no_others() {
    let program = compile(&[("Some.java", RESTRICTED)]).program();
    for (class, method, wanted) in [
        ("Some", "alone()", None),
        ("Some", "all(Few few)", None),
        ("Some", "ignored(Object any, Object[] array, Number number)", None),
        ("Some.Base", "size()", Some("`this` is a Base, and not of a subclass")),
        ("Some", "given()", Some("few holds a One")),
        ("Some", "tested(Runnable task)", Some("declared as java.lang.Runnable is one of")),
        ("Some", "called(Number number)", Some("declared as java.lang.Number is one of: Integer")),
        ("Some", "hashed(Object any)", Some("declared as Object is a plain object")),
        ("Some", "stored(Object[] array)", Some("exactly its declared element type")),
        ("Some", "listed(java.util.List list)", Some("a List that exists before the call is a ArrayList")),
        ("Some", "variable(Object item)", Some("type variable is not itself a collection")),
        ("Some", "table()", Some("TABLE holds is as its initialiser left it")),
    ] {
        let text = format!("package demo\nclass {class} {{ method {method} {{ ensures natural {{ result >= 0 }} }} }}");
        let found = crate::support::check(&program, &[PropertyFile::new("some.heapspec", text)], &[], Strategy::Auto);
        let Outcome { verdict, assumptions, .. } = &found[0];
        let is_met = wanted.map_or(assumptions.is_empty(), |wanted| assumptions.iter().any(|it| it.contains(wanted)));
        assert!(*verdict == Verdict::Holds && is_met, "{method}: {verdict} {assumptions:?}");
    }
}
