//! Generated methods and claims, judged by running every small start on a JVM.

use std::fmt::Write;

use fastrand::Rng;
use heapspec_testkit::compile;

const METHODS: usize = 60;
const CLAIMS: usize = 8;
const PLACES: [&str; 4] = ["a", "b", "a.next", "b.next"];

/// Runs each method from every heap of three cells whose links are not null, and prints the claims that fail.
const DRIVER: &str = "
    static Cell[] heap(int shape) {
        Cell[] cells = {new Cell(), new Cell(), new Cell()};
        for (int i = 0, rest = shape; i < 3; i++, rest /= 9) { cells[i].id = i; cells[i].next = cells[rest % 3]; cells[i].val = NUMBERS[rest / 3 % 3]; }
        return cells;
    }
    static final int[] NUMBERS = {0, 1, Integer.MAX_VALUE};
    static final java.util.Set<String> broken = new java.util.TreeSet<>();
    public static void main(String[] arguments) {
        for (int shape = 0; shape < 729; shape++) for (int other = 0; other < 2; other++) for (int n : NUMBERS) all(shape, other, n);
        broken.forEach(System.out::println);
    }";

fn place(random: &mut Rng) -> &'static str {
    PLACES[random.usize(..PLACES.len())]
}

fn statement(random: &mut Rng, depth: u32) -> String {
    let (x, y) = (place(random), place(random));
    match random.u32(..if depth == 0 { 5 } else { 7 }) {
        0 => format!("{x}.val = n;"),
        1 => format!("{x}.val = {y}.val + 1;"),
        2 => format!("{x}.next = {y};"),
        3 => format!("{x}.val = 1;"),
        4 => format!("{x}.next = new Cell({y});"),
        5 => format!("if ({x} == {y}) {{ {} }}", statement(random, depth - 1)),
        _ => format!(
            "if ({x}.val < n) {{ {} }} else {{ {} }}",
            statement(random, depth - 1),
            statement(random, depth - 1)
        ),
    }
}

/// A claim in the property language, and in Java over the cells after the call and their copies `olda` and `oldb`.
fn claim(random: &mut Rng) -> (String, String) {
    let x = place(random);
    let y = if random.bool() { x } else { place(random) };
    let (formula, java) = match random.u32(..6) {
        0 => (format!("({x}.val)' = {y}.val"), format!("{x}.val == old{y}.val")),
        1 => (format!("({x}.val)' = n"), format!("{x}.val == n")),
        2 => (format!("({x}.val)' >= {y}.val"), format!("{x}.val >= old{y}.val")),
        3 => (format!("({x}.next)' = {y}.next"), format!("{x}.next.id == old{y}.next.id")),
        4 => (format!("({x}.next)' in Cell"), format!("{x}.next.id >= 0")),
        _ => (format!("all c: Cell - {x} | c.val' = c.val"), format!("kept(cells, olda, oldb, old{x})")),
    };
    if random.bool() { (formula, java) } else { (format!("a != b => ({formula})"), format!("a == b || {java}")) }
}

#[test]
fn nothing_proved_fails_on_the_jvm() {
    let mut random = Rng::with_seed(11);
    let (mut methods, mut properties, mut calls) = (String::new(), String::new(), String::new());
    for method in 0..METHODS {
        let body: String = (0..random.usize(1..4)).map(|_| statement(&mut random, 1)).collect();
        write!(methods, "static void m{method}(Cell a, Cell b, int n) {{ {body} }}").unwrap();
        write!(
            methods,
            "static void judge{method}(int shape, int other, int n) {{ Cell[] cells = heap(shape), old = heap(shape);"
        )
        .unwrap();
        write!(methods, "Cell a = cells[0], b = cells[other], olda = old[0], oldb = old[other]; m{method}(a, b, n);")
            .unwrap();
        write!(properties, "method m{method}(Cell a, Cell b, int n) {{ requires {{ null !in a + b + (a + b).next + (a + b).next.next }}").unwrap();
        for number in 0..CLAIMS {
            let (formula, java) = claim(&mut random);
            write!(properties, " ensures c{number} {{ {formula} }}").unwrap();
            write!(methods, "if (!({java})) broken.add(\"m{method} c{number}\");").unwrap();
        }
        properties += "}\n";
        methods += "}\n";
        write!(calls, "judge{method}(shape, other, n);").unwrap();
    }
    let source = format!(
        "class Cell {{ int id = -1, val; Cell next; Cell() {{}} Cell(Cell next) {{ this.next = next; }} {methods} {DRIVER}
            static void all(int shape, int other, int n) {{ {calls} }}
            static boolean kept(Cell[] cells, Cell olda, Cell oldb, Cell except) {{
                for (Cell old : new Cell[] {{olda, olda.next, olda.next.next, oldb, oldb.next, oldb.next.next}})
                    if (old != except && cells[old.id].val != old.val) return false;
                return true;
            }} }}"
    );
    let compiled = compile(&[("Cell.java", source)]);
    let (broken, proved) =
        (compiled.run("Cell", &[]), crate::proved(&compiled.program(), &format!("class Cell {{ {properties} }}")));
    let wrong: Vec<&str> = broken.lines().filter(|claim| proved.iter().any(|own| own == claim)).collect();
    assert!(wrong.is_empty(), "proved, but false: {wrong:?}");
    let unbroken = METHODS * CLAIMS - broken.lines().count();
    assert!(broken.lines().count() > 100 && proved.len() * 10 >= unbroken * 8, "{} proved of {unbroken}", proved.len());
}
