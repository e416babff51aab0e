use heapspec_classes::{Name, Signature, Type};
use heapspec_testkit::compile;

#[test]
fn names_read_as_in_source() {
    for (internal, source) in [
        ("java/util/Map$Entry", "java.util.Map.Entry"),
        ("demo/Outer$1", "demo.Outer$1"),
        ("demo/$Proxy", "demo.$Proxy"),
        ("demo/Module$", "demo.Module$"),
        ("[[I", "int[][]"),
        ("[Ldemo/A$B;", "demo.A.B[]"),
    ] {
        assert_eq!(Name::new(internal).java_name(), source);
    }
}

#[test]
fn different_java_strings_stay_different() {
    let strings: [&[u16]; 6] =
        [&[0xD800], &[0xD801], &[0xFFFD], &[0xDBFE, 0xDC00], &[0xD83D, 0xDE00], &[0, 0xDC00, 0xD800]];
    for units in strings {
        assert_eq!(Name::from_utf16(units).utf16(), units);
    }
    assert_eq!(Name::from_utf16(&[0xD83D, 0xDE00]), "😀");
}

#[test]
fn malformed_descriptors_are_refused() {
    for descriptor in ["", "V", "L;", "La", "[", "II", "L[I;", "é"] {
        assert_eq!(Type::parse(descriptor), None, "{descriptor}");
    }
    for descriptor in ["", "(", "()", "(V)V", "()VV", "I"] {
        assert_eq!(Signature::parse(descriptor), None, "{descriptor}");
    }
}

#[test]
fn methods_are_found_as_users_write_them() {
    let source = "package demo; class Outer { static class Inner implements Comparable<Inner> {
        void add(int a) {} void add(String[] a, Inner b) {} public int compareTo(Inner other) { return 0; } } }";
    let program = compile(&[("Outer.java", source)]).program();
    let found =
        |text| program.lookup_method(text).map_or_else(|error| error.to_string(), |method| method.id.to_string());
    assert_eq!(found("demo.Outer$Inner#new"), "demo.Outer.Inner#new()");
    assert_eq!(found("demo.Outer.Inner#compareTo"), "demo.Outer.Inner#compareTo(demo.Outer.Inner)");
    assert_eq!(
        found("demo.Outer.Inner#add(String[], Outer$Inner)"),
        "demo.Outer.Inner#add(java.lang.String[],demo.Outer.Inner)"
    );
    assert!(found("demo.Outer.Inner#add").contains("overloaded; write one of: demo.Outer.Inner#add(int), "));
    assert!(found("demo.Outer.Inner#ad").ends_with("did you mean `demo.Outer.Inner#add`?"));
    assert!(found("demo.Outr#new").ends_with("did you mean `demo.Outer`?"));
}
