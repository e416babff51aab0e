//! What is derived.

use crate::fixture::{PROGRAM, machine, rows, try_machine};
use heapspec_protocol::{NoProtocol, Options, derive};

#[track_caller]
fn check(class: &str, states: usize, transitions: &[&str]) {
    let machine = machine(class);
    assert_eq!(machine.states.len(), states, "{}", machine.to_text());
    let rows = rows(&machine);
    for wanted in transitions {
        assert!(rows.iter().any(|row| row == wanted), "no `{wanted}` in\n{}", rows.join("\n"));
    }
}

#[test]
fn the_papers_examples_have_its_state_counts() {
    check("paper.Provider", 2, &["disposed | run() | IllegalStateException"]);
    check("paper.Viewer", 3, &["!provider.disposed | set(Provider) when next == this.provider | provider.disposed"]);
    check(
        "paper.Versioned",
        4,
        &["every Cursor has stamp == set.version | add() | every Cursor has stamp != set.version"],
    );
    check("paper.Cursor", 4, &[]);
    check("paper.Chain", 4, &["head != null && head.next == null | remove() | head == null"]);
    check("paper.Target", 2, &["listener != null | listen(Runnable) | TooManyListenersException"]);
    assert_eq!(try_machine("paper.Link"), Err(NoProtocol::NoGuard));
}

#[test]
fn a_small_machine_is_derived_whole() {
    let expected = [
        " | new Tape() | !open",
        "!open | close() | !open",
        "!open | isOpen() | !open",
        "!open | open() | open",
        "!open | read() | IllegalStateException",
        "open | close() | !open",
        "open | isOpen() | open",
        "open | open() | IllegalStateException",
        "open | read() | open",
    ];
    assert_eq!(rows(&machine("demo.Tape")), expected);
}

#[test]
fn related_objects_and_aliases_cause_transitions() {
    check(
        "demo.Deck",
        2,
        &["tape.open | tape.close() | !tape.open", "!tape.open | other.start() when other.tape == tape | tape.open"],
    );
    check(
        "demo.Panel",
        3,
        &[
            "!theme.released | adopt(Theme) when next == this.theme | theme.released",
            "!theme.released | adopt(Theme) when next != this.theme && !next.released | !theme.released",
            "!theme.released | other.dismiss() when other.theme == theme | theme.released",
        ],
    );
    let sibling = |row: &String| {
        row.starts_with("seen == ") && row.contains("other.insert(int) when other.bag == bag | seen != ")
    };
    assert!(rows(&machine("demo.Walker")).iter().any(sibling));
}

#[test]
fn guards_are_found_however_they_are_written() {
    check("idioms.ByHelper", 2, &["closed | use() | IllegalStateException"]);
    check("idioms.ByEnum", 3, &["phase == DONE | stop() | IllegalStateException"]);
    check("idioms.ByBits", 2, &["(flags & 0x4) != 0 | write() | IllegalStateException"]);
    check("idioms.ByAtomic", 2, &["used.value != 0 | use() | IllegalStateException"]);
    check("idioms.ByLock", 2, &["value == null | get() | NullPointerException"]);
    check("idioms.ByCollection", 2, &["items.size != 0 | take() | items.size == 0"]);
    check("idioms.ByCount", 2, &["count != 10 | put() | count == 10"]);
    check("idioms.ByTwoFlags", 4, &["!safe && !armed | arm(boolean) when on | !safe && armed"]);
}

#[test]
fn the_jdks_classes_need_no_list() {
    let (valid, stale) = ("expectedModCount == ArrayList.this.modCount", "expectedModCount != ArrayList.this.modCount");
    let rest = "cursor < ArrayList.this.size && lastRet < 0";
    let iterator = [
        format!("{valid} && {rest} | ArrayList.this.add(Object) | {stale} && {rest}"),
        format!("{stale} && {rest} | next() | ConcurrentModificationException"),
        format!("{valid} && {rest} | remove() | IllegalStateException"),
    ];
    check("java.util.ArrayList.Itr", 8, &iterator.each_ref().map(String::as_str));
    check("java.util.Stack", 2, &["elementCount == 0 | pop() | EmptyStackException"]);
    check("java.util.ArrayDeque", 2, &["elements[head] == null | pop() | NoSuchElementException"]);
    check("java.lang.Thread", 2, &[]);
    let closed_throws = |class: &str, closed: &str, call: &str| {
        let rows = rows(&machine(class));
        let mut closed =
            rows.iter().filter(|row| row.starts_with(closed) && row.contains(&format!("| {call} |"))).peekable();
        assert!(closed.peek().is_some() && closed.all(|row| row.ends_with("Exception")), "{rows:#?}");
    };
    closed_throws("java.util.Scanner", "closed", "hasNext()");
    closed_throws("java.io.BufferedReader", "in == null", "readLine()");
    assert!(rows(&machine("java.io.BufferedReader")).iter().any(|row| row.contains("| in.close() |")));
}

#[test]
fn a_class_without_a_protocol_is_told_why() {
    assert_eq!(try_machine("idioms.OnlyArguments"), Err(NoProtocol::NoGuard));
    assert_eq!(try_machine("java.io.Reader"), Err(NoProtocol::Abstract));
    assert_eq!(try_machine("idioms.Unmakeable"), Err(NoProtocol::CannotBeMade));
}

#[test]
fn calls_that_never_end_are_marked_and_kept_out_of_tests() {
    let machine = machine("idioms.Endless");
    let endless = machine
        .transitions
        .iter()
        .filter(|own| own.from == Some(0) && ["spin", "dive"].contains(&own.method.name.as_str()));
    assert_eq!(endless.filter(|own| !own.is_certain && own.witness.is_none()).count(), 2);
}

#[test]
fn a_spent_budget_is_said() {
    let class = PROGRAM.lookup_class("java.util.Stack").unwrap();
    let little = Options { steps: 60_000, ..Options::QUICK };
    let machine = derive(&PROGRAM, class, little).unwrap();
    assert!(!machine.is_complete && machine.to_text().contains("The budget ran out"));
    assert_eq!(derive(&crate::fixture::COMPILED.program(), class, little), Ok(machine));
}
