use heapspec_classes::{MethodRef, Name};
use heapspec_testkit::{compile, open_program};

const BASE: &str = r#"package a;
public class Base implements Face {
    String hidden() { return "a/Base"; }
    public static String callHidden(Base base) { return base.hidden(); }
    public static class Exporter extends Base { public String hidden() { return "a/Base$Exporter"; } }
}"#;
const FACE: &str = r#"package a;
public interface Face {
    default String greet() { return "a/Face"; }
    interface Narrow extends Face { default String greet() { return "a/Face$Narrow"; } }
}"#;
const MAIN: &str = r#"package b;
import a.*;
public class Main {
    static class Stranger extends Base { String hidden() { return "b/Main$Stranger"; } }
    static class Heir extends Base.Exporter { public String hidden() { return "b/Main$Heir"; } }
    static class Both extends Stranger implements Face.Narrow {}
    static class Own extends Both { public String greet() { return "b/Main$Own"; } }
    public static void main(String[] arguments) {
        Runnable print = () -> {
            for (Base base : new Base[] {new Base(), new Base.Exporter(), new Stranger(), new Heir(), new Both(), new Own()}) {
                System.out.println(base.getClass().getName() + " " + Base.callHidden(base) + " " + ((Face) base).greet());
            }
        };
        print.run();
    }
}"#;
const SOURCES: [(&str, &str); 3] = [("Base.java", BASE), ("Face.java", FACE), ("Main.java", MAIN)];

#[test]
fn dispatch_picks_what_the_jvm_runs() {
    let compiled = compile(&SOURCES);
    let (program, runs) = (compiled.program(), compiled.run("b.Main", &[]));
    assert_eq!(runs.lines().count(), 6);
    for line in runs.lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let receiver = Name::new(&words[0].replace('.', "/"));
        for (owner, name, ran) in [("a/Base", "hidden", words[1]), ("a/Face", "greet", words[2])] {
            let target = program.dispatch(receiver, MethodRef::new(owner, name, "()Ljava/lang/String;")).unwrap();
            assert_eq!(target.id.owner, ran, "{name} on {receiver}");
        }
    }
}

#[test]
fn subtypes_include_lambdas_and_the_jdk() {
    let program = compile(&SOURCES).program();
    assert_eq!(program.subtypes("a/Face$Narrow".into(), 9).unwrap(), ["a/Face$Narrow", "b/Main$Both", "b/Main$Own"]);
    assert_eq!(program.subtypes("a/Face".into(), 3), None);
    let [lambda] = program.direct_subtypes_outside_jdk("java/lang/Runnable".into()) else { panic!("one lambda") };
    assert!(program.class(*lambda).unwrap().is_lambda());
    assert!(program.direct_subtypes("java/util/HashMap$Node".into()).contains(&"java/util/LinkedHashMap$Entry".into()));
}

#[test]
fn arrays_are_covariant() {
    let program = compile(&SOURCES).program();
    let is_subtype = |sub: &str, sup: &str| program.is_subtype(sub.into(), sup.into()).unwrap();
    assert!(is_subtype("[[La/Base;", "[[La/Face;") && is_subtype("[[I", "[Ljava/lang/Cloneable;"));
    assert!(!is_subtype("[I", "[J") && !is_subtype("[I", "[Ljava/lang/Object;") && !is_subtype("a/Base", "[La/Base;"));
}

#[test]
fn a_missing_superclass_leaves_questions_open() {
    let program = open_program(&[compile(&SOURCES).classes.join("b")], &[]);
    let stranger = Name::new("b/Main$Stranger");
    assert_eq!(program.is_subtype(stranger, "a/Base".into()), Some(true));
    assert_eq!(program.is_subtype(stranger, "java/lang/Runnable".into()), None);
    assert!(program.dispatch(stranger, MethodRef::new("java/lang/Object", "hashCode", "()I")).is_none());
    assert_eq!(program.missing(), ["a/Base"]);
}
