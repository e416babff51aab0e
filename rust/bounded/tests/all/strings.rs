//! String methods give what the JVM gives, on literals and on inputs that turn out to equal them.

use std::fmt::Write;

use fastrand::Rng;
use heapspec_bounded::Strategy;
use heapspec_properties::PropertyFile;
use heapspec_verdict::Verdict;

use crate::support::check;

/// Of two strings `s` and `t`, and two numbers `i` and `j`.
const SPELLED_OUT: &str = "s + t; s.concat(t).length(); s.substring(i); s.substring(i, j); s.charAt(i); s.codePointAt(i); \
    s.startsWith(t); s.startsWith(t, i); s.endsWith(t); s.contains(t); s.indexOf(t); s.indexOf(t, i); s.indexOf('b', i); \
    s.lastIndexOf(t); s.lastIndexOf(t, i); s.lastIndexOf('a'); s.compareTo(t); s.hashCode(); s.trim(); s.strip(); \
    s.isBlank(); s.toUpperCase(); s.toLowerCase(); s.equalsIgnoreCase(t); s.replace('a', (char) (i + 66)); \
    s.contentEquals(new StringBuilder(t)); String.valueOf(i * 104729); String.valueOf((long) i << 35); s.toCharArray()[i]; \
    new String(new char[] {'x', (char) (i + 66), 'z'}, i, j); (s + 'x').substring(i, i) == \"\"; s.trim() == s; \
    String.valueOf(i > 0) == \"true\" || String.valueOf(i > 0) == \"false\"; \
    new StringBuilder(s).reverse(); new StringBuilder(s).insert(i, t); new StringBuilder(s).delete(i, j); \
    new StringBuilder(s).deleteCharAt(i); new StringBuilder(s).replace(i, j, t); resized(s, i); changed(s, i); \
    s.compareToIgnoreCase(t); s.replace(\"ba \", t); s.regionMatches(i, t, 0, j & 1); s.regionMatches(true, 0, t, i, j & 3); copied(s, i, j); \
    copied(new StringBuilder(s), i, j); new StringBuilder(t).append(s, i, j); String.join(t, s, null); \
    new StringBuilder(s).append(new char[] {'x', 'y', 'z'}, i, j); new StringBuilder(s).insert(i, (Object) t); \
    new StringBuilder(s).insert(i, new char[] {'x'}); s.split(\"b\").length; s.split(\" \")[i & 1]; \
    String.join(t, java.util.Arrays.asList(s, null)); joined(s, t, i); s.chars().skip(1).sum(); \
    Integer.parseInt(s); Integer.parseInt(t + i); Integer.valueOf(i + \"0\" + j); Long.parseLong(i + \"987654321\" + j)";
const ONLY_ON_LITERALS: &str = "s.replace(\"ab\", t); s.repeat(j); s.split(\" \")[i]; \
    Integer.toHexString(i); i / 8.0; i / 0f; j * 250f";
const TEXTS: [&str; 10] = ["", "a", "b", "ab", "Ab", "abab", " a b ", "\\t", "bab\\0", "\\1aZ{"];

const HANDLERS: &str = r#"catch (StringIndexOutOfBoundsException e) { return "!s"; }
    catch (IndexOutOfBoundsException e) { return "!i"; } catch (IllegalArgumentException e) { return "!a"; }"#;
const HELPERS: &str = "
    static Object resized(String s, int i) { var b = new StringBuilder(s); b.setLength(i); return b; }
    static Object joined(String s, String t, int i) {
        var all = new java.util.StringJoiner(t, \"<\", \">\");
        if (i > 0) { all.add(s); }
        return i > 1 ? all.add(t) : all;
    }
    static Object changed(String s, int i) { var b = new StringBuffer(s); b.setCharAt(i, '?'); return b; }
    static Object copied(String s, int i, int j) { var c = new char[3]; s.getChars(i, j, c, 1); return new String(c); }
    static Object copied(StringBuilder s, int i, int j) { var c = new char[3]; s.getChars(0, j, c, i); return new String(c); }";

/// Prints each call's result as a literal.
fn results_on_the_jvm(functions: &str, calls: &[String]) -> Vec<String> {
    let prints: String = calls.iter().map(|call| format!("print({call});\n")).collect();
    let source = format!(
        r#"class Main {{ {functions}
            static void print(String text) {{
                text.chars().forEach(c -> System.out.printf("\\%03o", c));
                System.out.println();
            }}
            public static void main(String[] none) {{ {prints} }} }}"#
    );
    heapspec_testkit::compile(&[("Main.java", source)]).run("Main", &[]).lines().map(str::to_owned).collect()
}

#[test]
fn generated_calls() {
    let rounds = std::env::var("HEAPSPEC_FUZZ").map_or(3, |count| count.parse().unwrap());
    let spelled = SPELLED_OUT.split(';').map(|expression| (expression, true));
    let (mut rng, mut functions, mut rows) = (Rng::with_seed(5), HELPERS.to_owned(), Vec::new());
    for (number, (expression, is_spelled)) in
        spelled.chain(ONLY_ON_LITERALS.split(';').map(|it| (it, false))).enumerate()
    {
        let body = format!("try {{ return \"\" + ({expression}); }} {HANDLERS}");
        writeln!(functions, "static String f{number}(String s, String t, int i, int j) {{ {body} }}").unwrap();
        for _ in 0..rounds {
            let (s, t) = (TEXTS[rng.usize(..TEXTS.len())], TEXTS[rng.usize(..6)]);
            let (i, j) = (rng.i32(-1..4), rng.i32(-1..6));
            let guard = format!("\"{s}\".equals(s) && \"{t}\".equals(t) && i == {i} && j == {j}");
            rows.push((
                format!("f{number}(\"{s}\", \"{t}\", {i}, {j})"),
                is_spelled.then_some((guard, number)),
                expression,
            ));
        }
    }
    let results = results_on_the_jvm(&functions, &Vec::from_iter(rows.iter().map(|row| row.0.clone())));
    let (mut source, mut wanted) = (format!("class Calls {{ {functions}"), Vec::new());
    for ((call, open, expression), result) in rows.iter().zip(results) {
        let mut bodies = vec![(format!("assert {call}.equals(\"{result}\");"), Verdict::Holds)];
        if let Some((guard, number)) = open {
            // Facts that contradict each other would make the first of these hold too.
            for (sign, verdict) in [("", Verdict::Holds), ("!", Verdict::Violated)] {
                bodies
                    .push((format!("if ({guard}) assert {sign}f{number}(s, t, i, j).equals(\"{result}\");"), verdict));
            }
        }
        for (body, verdict) in bodies {
            writeln!(source, "static void c{}(String s, String t, int i, int j) {{ {body} }}", wanted.len()).unwrap();
            wanted.push((format!("{expression}: {body}"), verdict));
        }
    }
    let program = heapspec_testkit::compile(&[("Calls.java", source + "}")]).program();
    let blocks: String =
        (0..wanted.len()).map(|n| format!("method c{n}(String s, String t, int i, int j) {{ }}\n")).collect();
    let properties = PropertyFile::new("calls", format!("class Calls {{ bounds objects 2 {blocks} }}"));
    let outcomes = check(&program, &[properties], &[], Strategy::Inline);
    assert_eq!(outcomes.len(), wanted.len());
    let wrong = outcomes.iter().filter_map(|outcome| {
        let (what, verdict) = &wanted[outcome.method.name[1..].parse::<usize>().unwrap()];
        let is_right = outcome.verdict == *verdict && (*verdict == Verdict::Holds || outcome.needs_replay.is_none());
        (!is_right).then(|| format!("{what} is {}: {} {:?}", outcome.verdict, outcome.message, outcome.needs_replay))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const OF_A_CHARACTER: &str = "isDigit(c); isLetter(c); isAlphabetic(c); isLetterOrDigit(c); isUpperCase(c); isLowerCase(c); \
    isWhitespace(c); isSpaceChar(c); isJavaIdentifierStart(c); isJavaIdentifierPart(c); toUpperCase(c); toLowerCase(c); \
    getNumericValue(c); digit(c, 10); digit(c, 16)";

#[test]
fn an_input_character_is_exact_on_ascii_and_open_beyond() {
    let calls: Vec<&str> = OF_A_CHARACTER.split("; ").collect();
    let mut functions = "static int n(boolean b) { return b ? 1 : 0; } static int n(int i) { return i; }
        static String all(java.util.function.IntUnaryOperator f) {
            String text = \"\";
            for (int c = 0; c < 128; c++) { text += (char) (f.applyAsInt(c) + 1); }
            return text;
        }"
    .to_owned();
    for (n, call) in calls.iter().enumerate() {
        writeln!(functions, "static int f{n}(char c) {{ return n(Character.{call}); }}").unwrap();
    }
    let tables = Vec::from_iter((0..calls.len()).map(|n| format!("all(c -> f{n}((char) c))")));
    let (mut source, mut blocks) = (format!("class Calls {{ {functions}"), String::new());
    for (n, table) in results_on_the_jvm(&functions, &tables).iter().enumerate() {
        let rows = table.split('\\').skip(1).enumerate().map(|(c, row)| format!("(c != {c} | r == 0{row})"));
        let claim = Vec::from_iter(rows).join(" & ");
        writeln!(source, "static void exact{n}(char c) {{ int r = f{n}(c) + 1; assert {claim}; }}").unwrap();
        writeln!(source, "static void open{n}(char c) {{ assert c < 128 || f{n}(c) == 0; }}").unwrap();
        writeln!(blocks, "method exact{n}(char c) {{ }} method open{n}(char c) {{ }}").unwrap();
    }
    let program = heapspec_testkit::compile(&[("Calls.java", source + "}")]).program();
    let outcomes =
        check(&program, &[PropertyFile::new("calls", format!("class Calls {{ {blocks} }}"))], &[], Strategy::Inline);
    assert_eq!(outcomes.len(), 2 * calls.len());
    for outcome in outcomes {
        let awaits_replay = outcome.needs_replay.is_some_and(|it| it.0.contains("beyond ASCII"));
        let wanted =
            if outcome.method.name.starts_with("open") { (Verdict::Violated, true) } else { (Verdict::Holds, false) };
        assert_eq!((outcome.verdict, awaits_replay), wanted, "{}: {}", outcome.method, outcome.message);
    }
}

#[test]
fn an_input_is_parsed_as_the_jvm_parses_it() {
    let texts = "|-|+|0|-0|+7|007|1-|--1|1 |/|:|2147483647|2147483648|-2147483648|-2147483649|4294967297|42949672960|\
        9223372036854775807|9223372036854775808|-9223372036854775808|-9223372036854775809|18446744073709551617";
    let functions = "static long f(String s, boolean isLong) {
        try { return isLong ? Long.parseLong(s) : Integer.parseInt(s); } catch (NumberFormatException e) { return -5; } }";
    let rows = Vec::from_iter(texts.split('|').flat_map(|text| [(text, false), (text, true)]));
    let calls = Vec::from_iter(rows.iter().map(|(text, is_long)| format!("\"\" + f(\"{text}\", {is_long})")));
    let (mut source, mut blocks) = (format!("class Calls {{ {functions}"), String::new());
    for (n, ((text, is_long), printed)) in rows.iter().zip(results_on_the_jvm(functions, &calls)).enumerate() {
        let result =
            String::from_iter(printed.split('\\').skip(1).map(|c| char::from(u8::from_str_radix(c, 8).unwrap())));
        let guard = format!("s != null && s.length() == {} && s.startsWith(\"{text}\")", text.len());
        for (name, relation) in [("same", "=="), ("other", "!=")] {
            writeln!(
                source,
                "static void {name}{n}(String s) {{ if ({guard}) assert f(s, {is_long}) {relation} {result}L; }}"
            )
            .unwrap();
            writeln!(blocks, "method {name}{n}(String s) {{ }}").unwrap();
        }
    }
    let program = heapspec_testkit::compile(&[("Calls.java", source + "}")]).program();
    let outcomes = check(
        &program,
        &[PropertyFile::new("calls", format!("class Calls {{ bounds objects 1 {blocks} }}"))],
        &[],
        Strategy::Inline,
    );
    assert_eq!(outcomes.len(), 2 * rows.len());
    for outcome in outcomes {
        let wanted = if outcome.method.name.starts_with("same") { Verdict::Holds } else { Verdict::Violated };
        assert_eq!(outcome.verdict, wanted, "{}: {}", outcome.method, outcome.message);
    }
}
