//! Every operator and conversion, on edge values, against the JVM.

use heapspec_logic::{BinaryOp, Const, Narrow, Num};

const OPERATORS: [(&str, BinaryOp); 11] = [
    ("+", BinaryOp::Add),
    ("-", BinaryOp::Sub),
    ("*", BinaryOp::Mul),
    ("/", BinaryOp::Div),
    ("%", BinaryOp::Rem),
    ("<<", BinaryOp::Shl),
    (">>", BinaryOp::Shr),
    (">>>", BinaryOp::Ushr),
    ("&", BinaryOp::And),
    ("|", BinaryOp::Or),
    ("^", BinaryOp::Xor),
];

const INTEGERS: &str = "0, 1, -1, 7, -9, 31, 33, 65, 40000, 16777217, Integer.MAX_VALUE, Integer.MIN_VALUE";
const REALS: &str = "0, -0f, 1, -2.5f, 0.1f, 3e38f, 1e-45f, 5e9f, 0f / 0, 1f / 0, -1f / 0";

fn constant(text: &str) -> Option<Const> {
    let bits: i64 = text.get(1..)?.parse().ok()?;
    Some(match &text[..1] {
        "f" => Const::Float(bits as u32),
        "d" => Const::Double(bits as u64),
        _ => Const::Integer(bits),
    })
}

#[test]
fn agrees_with_the_jvm() {
    let types = [
        (Num::Int, INTEGERS.to_owned()),
        (Num::Long, format!("{INTEGERS}, Long.MAX_VALUE, Long.MIN_VALUE, 0x1000001000000001L")),
        (Num::Float, REALS.to_owned()),
        (Num::Double, format!("{REALS}, 0.1, 1e308, 1e19")),
    ];
    let mut main = String::new();
    for (at, (num, values)) in types.iter().enumerate() {
        let ty = num.ty();
        main += &format!("for ({ty} a : new {ty}[] {{{values}}}) {{");
        for cast in ["-", "(int)", "(long)", "(float)", "(double)", "(byte)", "(int)(char)", "(short)"] {
            main += &format!(r#"System.out.println("{at} {cast} " + s(a) + " " + s({cast} a));"#);
        }
        for (symbol, _) in &OPERATORS[..if num.is_integer() { 11 } else { 5 }] {
            main += &format!(
                r#"for ({ty} b : new {ty}[] {{{values}}}) {{ String r = "none";
                   try {{ r = s(a {symbol} b); }} catch (ArithmeticException e) {{}}
                   System.out.println("{at} {symbol} " + s(a) + " " + s(b) + " " + r); }}"#
            );
        }
        main += "}";
    }
    let source = format!(
        r#"class Sums {{
             static String s(long v) {{ return "i" + v; }}
             static String s(float v) {{ return "f" + Float.floatToIntBits(v); }}
             static String s(double v) {{ return "d" + Double.doubleToLongBits(v); }}
             public static void main(String[] x) {{ {main} }} }}"#
    );
    let output = heapspec_testkit::compile(&[("Sums.java", source)]).run("Sums", &[]);
    assert!(output.lines().count() > 5_000);
    for line in output.lines() {
        let words: Vec<&str> = line.split(' ').collect();
        let (num, a) = (types[words[0].parse::<usize>().unwrap()].0, constant(words[2]).unwrap());
        let narrowed = |to: Narrow| match a.converted(Num::Int) {
            Some(Const::Integer(value)) => Some(Const::Integer(to.apply(value))),
            _ => None,
        };
        let ours = match (words[1], words.len()) {
            (symbol, 5) => {
                a.arith(OPERATORS.iter().find(|it| it.0 == symbol).unwrap().1, num, constant(words[3]).unwrap())
            }
            ("-", _) => a.negated(num),
            ("(byte)", _) => narrowed(Narrow::Byte),
            ("(short)", _) => narrowed(Narrow::Short),
            ("(int)(char)", _) => narrowed(Narrow::Char),
            (cast, _) => a.converted(types.iter().find(|it| cast == format!("({})", it.0.ty())).unwrap().0),
        };
        assert_eq!(ours, constant(words[words.len() - 1]), "{line}");
    }
}
