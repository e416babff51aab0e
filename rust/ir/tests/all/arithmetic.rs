//! Arithmetic on constants agrees with the JVM's.

use heapspec_classes::Type;
use heapspec_ir::{BinaryOp, Const};
use heapspec_testkit::compile;

const OPERATORS: [BinaryOp; 11] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Rem, Shl, Shr, Ushr, And, Or, Xor]
};

fn java(constant: Const) -> String {
    match constant {
        Const::Float(bits) => format!("Float.intBitsToFloat({})", bits.cast_signed()),
        Const::Double(bits) => format!("Double.longBitsToDouble({}L)", bits.cast_signed()),
        _ => format!("({constant})"),
    }
}

#[test]
fn operators_and_casts_at_the_edges() {
    let ints = [0, -1, 33, i32::MIN, i32::MAX].map(Const::Int);
    let longs = [0, -1, 65, i64::MIN, i64::MAX].map(Const::Long);
    let floats = [-0.0, -7.5, 3e19, f32::INFINITY, f32::NAN].map(|number| Const::Float(number.to_bits()));
    let doubles = [-0.0, -7.5, 3e19, f64::INFINITY, f64::NAN].map(|number| Const::Double(number.to_bits()));
    let mut claims = Vec::new();
    for numbers in [ints, longs, floats, doubles] {
        for a in numbers {
            claims.push((format!("-{}", java(a)), a.negated()));
            for to in [Type::Byte, Type::Char, Type::Short, Type::Int, Type::Long, Type::Float, Type::Double] {
                claims.push((format!("+({to}) {}", java(a)), a.converted(to)));
            }
            for op in OPERATORS {
                let rights = if op.is_shift() { ints } else { numbers };
                claims.extend(rights.map(|b| (format!("{} {} {}", java(a), op.symbol(), java(b)), op.apply(a, b))));
            }
        }
    }
    let lines: Vec<String> = claims
        .iter()
        .filter_map(|(text, result)| Some(format!("same(\"{text}\", {text}, {});", java((*result)?))))
        .collect();
    let source = format!(
        "class Sums {{ static int agreed; static void same(String text, Object real, Object ours) {{
            assert real.equals(ours) : text + \" is \" + real; agreed++; }}
            public static void main(String[] arguments) {{ {} System.out.print(agreed); }} }}",
        lines.join("\n")
    );
    assert!(lines.len() > 900);
    assert_eq!(compile(&[("Sums.java", source)]).run("Sums", &[]), lines.len().to_string());
}
