//! A pass that checked less than it seems to says so.

use std::sync::LazyLock;

use heapspec_testkit::compile;
use serde_json::Value;

use crate::{Run, heapspec};

const SOURCE: &str = "import java.math.BigDecimal;
class Till {
    record Sale(int cents) {}
    int[] rolls;
    BigDecimal cash, cards;
    Till() { rolls = new int[0]; }
    void restock() { rolls = new int[] {50}; }
    static Sale sell() { return new Sale(5); }
    static int[] none() { return new int[0]; }
    BigDecimal takings() { return cash; }
    static native void beep();
    static int beeps(int n) { beep(); return 1; }
    static int jams() { beep(); throw new IllegalStateException(); }
    static int counts(int[] a) { int n = a.length; for (int i = 0; i < 50; i++) n ^= i; return n; }
    static void divides(int n) { int q = 8 / n; assert q <= 8; }
    static void skips() { try { Integer.parseInt(\"x\"); divides(1); } catch (RuntimeException e) { } }
    static int big(int[] a) { if (a.length < 8) throw new IllegalArgumentException(); return 1; }
    static int[] single() { return new int[] {1}; }
    static void stops(int n) { Integer.parseInt(\"x\"); assert n > 0; }
}";

const PROPERTIES: &str = "class Till {
  invariant filled { all roll: this.rolls.elems | roll > 0 }
  invariant never { this.rolls.length < 0 => this.cash = null }
  method sell() {
    ensures classed { result in Sale => result.cents > 9 }
    ensures typed { instance[result, Sale] => result.cents = 5 }
    ensures nested { result.cents = 5 => (result.cents = 6 => result.cents = 7) }
  }
  method big(int[] a) { ensures one_ { result = 1 } }
  method single() {
    ensures pairs { all disj i, j: result.inds | result[i] = 7 }
    ensures cases { result[0] = 2 => result.length = 5 else result.length = 1 }
    ensures made { no result & int[] }
  }
  method none() { ensures signs { all n: result.elems | n > 0 => n > 1 } }
  method takings() { ensures total { result != this.cash + this.cards || result = this.cash } }
  method beeps(int n) { ensures big { result > 1 => n = 0 } }
  method jams() { ensures one_ { result = 1 } }
  method counts(int[] a) { ensures never_ { result = 1 } }
}";

static RESULTS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let properties = folder.path().join("till.heapspec");
    std::fs::write(&properties, PROPERTIES).unwrap();
    let mut command = heapspec("check");
    command.arg(compile(&[("Till.java", SOURCE)]).classes).arg("--properties").arg(properties);
    let run = Run::of(command.args([
        "--entry",
        "Till#divides",
        "--entry",
        "Till#stops",
        "--entry",
        "Till#skips",
        "--format",
        "json",
    ]));
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
    report["results"].as_array().unwrap().clone()
});

fn result(method: &str, name: &str) -> &'static Value {
    let is_it =
        |it: &&Value| it["method"].as_str().unwrap().starts_with(&format!("Till#{method}(")) && it["name"] == name;
    RESULTS.iter().find(is_it).unwrap_or_else(|| panic!("no result for {method} {name}"))
}

/// The verdict is one of these, and each warning starts as given.
#[track_caller]
fn assert_result(method: &str, name: &str, verdicts: &str, warnings: &[&str]) {
    let found = result(method, name);
    assert!(verdicts.split(' ').any(|verdict| found["verdict"] == verdict), "{found:#}");
    let given = found["warnings"].as_array().map_or(&[][..], Vec::as_slice);
    assert_eq!(given.len(), warnings.len(), "{found:#}");
    assert!(given.iter().zip(warnings).all(|(it, start)| it.as_str().unwrap().starts_with(start)), "{found:#}");
}

const PASS: &str = "holds proved";

#[test]
fn a_condition_that_is_never_true_or_a_range_that_is_always_empty_is_named() {
    assert_result("sell", "typed", PASS, &[]);
    assert_result("sell", "nested", PASS, &["`result.cents = 6` is never true"]);
    assert_result("none", "signs", PASS, &["`result.elems` is always empty"]);
    assert_result("single", "pairs", PASS, &["`result.inds` never has enough members"]);
    assert_result("single", "cases", PASS, &["`result[0] = 2` is never true"]);
    assert_result("single", "made", PASS, &[]);
    assert_result("beeps", "big", "proved", &["`result > 1` is never true"]);
}

#[test]
fn an_invariant_is_warned_of_only_if_no_method_gives_it_anything_to_check() {
    assert_result("new", "filled", PASS, &[]);
    assert_result("restock", "never", PASS, &["`this.rolls.length < 0` is never true"]);
}

#[test]
fn a_class_that_leaves_the_result_out_and_a_sum_of_objects_are_pointed_out() {
    assert_result(
        "sell",
        "classed",
        PASS,
        &["`result in Sale` is never true", "`result in Sale` leaves out every object"],
    );
    assert_result("takings", "total", PASS, &["`this.cash + this.cards` is an operation on sets"]);
}

#[test]
fn an_ensures_that_no_return_reaches_is_no_pass() {
    assert_result("big", "one_", "proved", &[]);
    assert_result("jams", "one_", "vacuous", &[]);
    assert_result("counts", "never_", "unknown", &[]);
    assert!(result("counts", "never_")["message"].as_str().unwrap().contains("`unroll` cuts off"));
}

#[test]
fn an_entry_that_can_throw_before_its_assertions_says_so() {
    assert_result("divides", "assert", "holds", &["it can throw ArithmeticException"]);
    assert_result("skips", "assert", "holds", &["no execution within the bounds reaches an `assert`"]);
    assert_result("stops", "assert", "vacuous", &[]);
}
