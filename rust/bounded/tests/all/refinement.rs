//! How many calls refinement has to open.

use heapspec_bounded::{Checker, Options, Strategy};
use heapspec_properties::PropertyFile;
use heapspec_summary::{Limits, Summaries};
use heapspec_testkit::compile;
use heapspec_verdict::Verdict::{self, Holds, Violated};

use crate::support::{check_all, with_checker};

const SOURCE: &str = "package demo;
class Ledger {
    static final class Account { int balance; Account next; }
    Account first;
    int stamp;

    void refund(Account account, int amount) {
        credit(account, amount);
        stamp = digest();
    }
    Account richest() { return above(digest()); }
    int poorest() { return Math.min(lowest(), digest()); }

    private static void credit(Account account, int amount) { account.balance += amount; }
    private Account above(int limit) {
        Account found = first;
        while (found != null && found.balance <= limit) found = found.next;
        return found;
    }
    private int lowest() {
        int lowest = 0;
        for (Account each = first; each != null; each = each.next) if (each.balance < lowest) lowest = each.balance;
        return lowest;
    }
    private int digest() {
        int digest = 17;
        for (Account each = first; each != null; each = each.next) digest = digest * 1000003 ^ each.balance;
        return digest;
    }
}";

/// The verdict, and the refinements that it takes with the calls' summaries and with their frames alone.
fn refined(block: &str) -> (Verdict, u32, u32) {
    let program = compile(&[("Ledger.java", SOURCE)]).program();
    let files =
        [PropertyFile::new("ledger.heapspec", format!("package demo\nclass Ledger {{ {block} }}").into_bytes())];
    with_checker(&program, &files, &[], Options { strategy: Strategy::Refine, ..Options::default() }, |checker| {
        let none = Summaries::compute(&program, [], Limits::default(), None);
        let [summarised, framed] =
            [checker, Checker { summaries: &none, ..checker }].map(|it| check_all(it, &[]).remove(0));
        assert_eq!(summarised.verdict, framed.verdict);
        (summarised.verdict, summarised.refinements, framed.refinements)
    })
}

#[test]
fn an_exact_summary_stands_for_its_call() {
    let block =
        "method refund(Account account, int amount) { ensures p { account.balance' = account.balance + amount } }";
    assert!(matches!(refined(block), (Holds, 0, 1..)));
}

#[test]
fn a_summary_bounds_what_a_loop_finds() {
    assert!(matches!(refined("method richest() { ensures p { result in this.first.*next } }"), (Holds, 0, 1..)));
}

#[test]
fn a_spurious_counterexample_opens_the_call_that_refutes_it() {
    assert!(matches!(refined("method poorest() { ensures p { result <= 0 } }"), (Holds, 1.., 1..)));
    assert!(matches!(refined("method poorest() { ensures p { result = 0 } }"), (Violated, ..)));
}
