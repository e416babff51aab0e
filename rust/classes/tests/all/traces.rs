use heapspec_classes::{Program, Trace};
use heapspec_testkit::compile;

fn program(base: &str, more: &str) -> Program {
    compile(&[("All.java", format!("class Base {{ {base} }} class Sub extends Base {{}} {more}"))]).program()
}

#[test]
fn a_fingerprint_changes_with_what_was_read_and_with_nothing_else() {
    let before = program("int f() { return 1; }", "");
    let edits = [
        program("int f() { return 2; }", ""),
        program("final int f() { return 1; }", ""),
        program("int f() { return 1; }", "class Other extends Base {}"),
    ];
    let changed = |read: &dyn Fn()| {
        // The second reading finds everything memoised, and must still be traced.
        read();
        let ((), trace) = Trace::record(read);
        edits.each_ref().map(|after| after.fingerprint(&trace) != before.fingerprint(&trace))
    };
    let code = || {
        let base = before.class("Base".into()).unwrap();
        base.code(&base.methods[1]).unwrap();
    };
    assert_eq!(changed(&|| assert_eq!(before.supertypes("Sub".into()).len(), 3)), [false, true, false]);
    assert_eq!(changed(&code), [true, true, false]);
    assert_eq!(
        changed(&|| assert_eq!(before.direct_subtypes_outside_jdk("Base".into()).len(), 1)),
        [false, false, true]
    );
    assert_eq!(changed(&|| assert!(before.try_class("Other".into()).is_none())), [false, false, true]);
}
