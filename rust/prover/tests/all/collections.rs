//! Claims about what collections hold. The generated ones are judged by running every small start on a JVM.

use std::fmt::Write;

use fastrand::Rng;
use heapspec_testkit::compile;

use crate::proved;

const METHODS: usize = 40;
const CLAIMS: usize = 6;

const FIELDS: &str = "
    final List<Object> list = new ArrayList<>(), linked = new LinkedList<>();
    final Set<Object> set = new HashSet<>();
    final Map<Object, Object> map = new HashMap<>();
    List<Object> any;";

/// Two of the keys are equal, and `any` is a list, a view of one or a list apart.
const DRIVER: &str = r#"
    static final Object[] KEYS = {List.of(1), List.of(1), new Object()};
    static Store store(int shape) {
        Store store = new Store();
        for (int i = 0; i < shape % 3; i++) {
            Object key = KEYS[2 * i];
            store.list.add(key); store.linked.add(0, key); store.set.add(key); store.map.put(key, KEYS[i]);
        }
        store.any = shape < 3 ? store.list : shape < 6 ? Collections.synchronizedList(store.list) : new ArrayList<>(store.list);
        return store;
    }
    static Object at(List<Object> list, int i) { return i >= 0 && i < list.size() ? list.get(i) : KEYS; }
    static final Set<String> broken = new TreeSet<>();
    public static void main(String[] arguments) {
        for (int shape = 0; shape < 9; shape++) for (int other = -1; other < 3; other++) for (Object e : KEYS) all(shape, other, e);
        broken.forEach(System.out::println);
    }"#;

/// `@` is a store and `#` one of its lists.
const STATEMENTS: [&str; 16] = [
    "@.#.add(e);",
    "@.#.add(e);",
    "@.#.add(0, e);",
    "@.#.set(0, e);",
    "@.#.set(0, @.#.get(0));",
    "@.#.remove(0);",
    "@.#.remove(e);",
    "@.#.clear();",
    "{ @.set.add(e); @.#.size(); }",
    "if (@.set.remove(e)) @.#.add(e);",
    "{ @.map.put(e, e); @.#.add(e); }",
    "{ @.map.keySet().remove(e); @.#.get(0); }",
    "@.any.add(e);",
    "if (@.#.isEmpty()) @.#.add(e);",
    "{ List<Object> made = new ArrayList<>(); made.add(@.#.get(0)); @.any = made; }",
    "for (Object each : @.set) @.#.add(each);",
];

/// In the property language, and in Java, where `~` marks the copy from before the call.
const CLAIM_FORMS: [(&str, &str); 11] = [
    ("(@.#.size)' = @.#.size", "@.#.size() == ~@.#.size()"),
    ("(@.#.size)' = @.#.size + 1", "@.#.size() == ~@.#.size() + 1"),
    ("(@.#.size)' != @.#.size - 1", "@.#.size() != ~@.#.size() - 1"),
    ("(@.#.size)' != 0", "@.#.size() != 0"),
    ("(@.#[0])' = @.#[0]", "at(@.#, 0) == at(~@.#, 0)"),
    ("(@.#[1])' = @.#[0]", "at(@.#, 1) == at(~@.#, 0)"),
    ("(@.#[0])' = @.#[1]", "at(@.#, 0) == at(~@.#, 1)"),
    ("(@.#[0])' = e", "at(@.#, 0) == e"),
    ("(@.set.elems)' = @.set.elems", "@.set.equals(~@.set)"),
    ("(@.set.size)' = @.set.size", "@.set.size() == ~@.set.size()"),
    ("(@.map.size)' = @.map.size", "@.map.size() == ~@.map.size()"),
];

#[test]
fn nothing_proved_of_collections_fails_on_the_jvm() {
    let mut random = Rng::with_seed(5);
    let (mut methods, mut properties, mut calls) = (String::new(), String::new(), String::new());
    let store = |random: &mut Rng| ["a", "a", "a", "b"][random.usize(..4)];
    for method in 0..METHODS {
        let list = random.choice(["list", "linked"]).unwrap();
        let statement = |_| random.choice(STATEMENTS).unwrap().replace('@', store(&mut random)).replace('#', list);
        let body: String = (0..1 + method % 2).map(statement).collect();
        write!(
            methods,
            "static void m{method}(Store a, Store b, Object e) {{ {body} }}
            static void judge{method}(int shape, int other, Object e) {{
                Store a = store(shape), b = other < 0 ? a : store(other), olda = store(shape), oldb = other < 0 ? olda : store(other);
                try {{ m{method}(a, b, e); }} catch (IndexOutOfBoundsException thrown) {{ return; }}"
        )
        .unwrap();
        write!(properties, "method m{method}(Store a, Store b, Object e) {{").unwrap();
        write!(properties, "requires {{ a != null && b != null && a.{list} != null && b.{list} != null }}").unwrap();
        for number in 0..CLAIMS {
            let (list, store) = (random.choice([list, list, list, "any"]).unwrap(), store(&mut random));
            let (formula, java) = random.choice(CLAIM_FORMS).unwrap();
            let [formula, java] =
                [formula, java].map(|it| it.replace('#', list).replace('@', store).replace('~', "old"));
            write!(properties, " ensures c{number} {{ {formula} }}").unwrap();
            write!(methods, "if (!({java})) broken.add(\"m{method} c{number}\");").unwrap();
        }
        properties += "}\n";
        methods += "}\n";
        write!(calls, "judge{method}(shape, other, e);").unwrap();
    }
    let source = format!(
        "import java.util.*;
        class Store {{ {FIELDS} {methods} {DRIVER} static void all(int shape, int other, Object e) {{ {calls} }} }}"
    );
    let compiled = compile(&[("Store.java", source)]);
    let broken = compiled.run("Store", &[]);
    let proved = proved(&compiled.program(), &format!("class Store {{ {properties} }}"));
    let wrong: Vec<&str> = broken.lines().filter(|claim| proved.iter().any(|own| own == claim)).collect();
    assert!(wrong.is_empty(), "proved, but false: {wrong:?}");
    let unbroken = METHODS * CLAIMS - broken.lines().count();
    assert!(broken.lines().count() > 60 && proved.len() > 20, "{} proved of {unbroken}", proved.len());
}

#[test]
fn what_a_container_holds_is_proved_and_nothing_of_a_possible_view() {
    let source = format!(
        "import java.util.*;
        class Store {{ {FIELDS}
            void append(Object e) {{ list.add(e); }}
            void insert(Object e) {{ set.add(e); }}
            void touch() {{ list.set(0, null); }}
            List<Object> single(Object e) {{ List<Object> made = new ArrayList<>(); made.add(e); return made; }}
            int count() {{ int count = 0; for (Object each : list) count++; return count; }}
            void grow(int n) {{ while (n-- > 0) list.add(this); }}
        }}"
    );
    let properties = "class Store {
        method append(Object e) {
            ensures yes1 { (this.list.size)' = this.list.size + 1 }
            ensures yes2 { (this.list[old[this.list.size]])' = e }
            ensures no1 { (this.list[0])' = e }
            ensures no2 { this.any != this.list => (this.any.size)' = this.any.size }
            modifies nothing
        }
        method insert(Object e) {
            ensures yes { (this.set.size)' != this.set.size - 1 }
            ensures no1 { e in (this.set.elems)' }
            ensures no2 { (this.set.size)' = this.set.size + 1 }
            modifies elems
        }
        method touch() {
            requires { this.list != null }
            throws IndexOutOfBoundsException when { this.list.size = 0 }
            modifies nothing
        }
        method single(Object e) {
            ensures yes { (result.size)' = 1 && (result[0])' = e }
            ensures no1 { result.size = 0 }
            modifies nothing
        }
        method count() { modifies nothing }
        method grow(int n) { ensures no1 { (this.list.size)' = this.list.size } modifies nothing }
    }";
    let wanted = [
        "append yes1",
        "append yes2",
        "insert yes",
        "insert modifies",
        "touch throws",
        "single yes",
        "single modifies",
        "count modifies",
    ];
    assert_eq!(proved(&compile(&[("Store.java", source)]).program(), properties), wanted);
}
