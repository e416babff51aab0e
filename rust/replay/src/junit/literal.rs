//! Java's spelling of values. Text from a class file stays text: it cannot end a string or a comment.

use heapspec_classes::Type;

use crate::script::{Operand, binary_name};

pub fn string(text: &str) -> String {
    units(&text.encode_utf16().collect::<Vec<_>>())
}

pub fn units(units: &[u16]) -> String {
    let escaped = units.iter().map(|&unit| match u8::try_from(unit) {
        Ok(byte @ (b'"' | b'\\')) => format!("\\{}", byte as char),
        Ok(byte @ b' '..=b'~') => (byte as char).to_string(),
        // Not `\u`: the compiler would turn that into a real line end before it reads the string.
        Ok(byte) => format!("\\{byte:03o}"),
        Err(_) => format!("\\u{unit:04x}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

pub fn comment(line: &str) -> String {
    line.chars()
        .map(|c| {
            if c == '\\' {
                '/'
            } else if c == ' ' || c.is_ascii_graphic() {
                c
            } else {
                '?'
            }
        })
        .collect()
}

/// In camel case, from the ASCII letters and digits of `text`.
pub fn identifier(text: &str, capital: bool) -> String {
    let mut name = String::new();
    for word in text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        name += &(word[..1].to_ascii_uppercase() + &word[1..]);
    }
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert(0, 'X');
    }
    name.truncate(120);
    if capital { name } else { name[..1].to_ascii_lowercase() + &name[1..] }
}

/// `names` are the variables that hold what was made.
pub fn operand(operand: &Operand, names: &[String]) -> String {
    match *operand {
        Operand::Null => "null".to_owned(),
        Operand::Made(index) => names[index].clone(),
        Operand::Literal(text) => units(&text.utf16()),
        Operand::Class(class) => format!("scene.type({})", string(&binary_name(class))),
        Operand::Primitive(ty, bits) => primitive(ty, bits),
        Operand::Query(name, ref given) => call(name, given, names),
    }
}

/// A last `null` must not be taken for the array of a variable number of arguments.
pub fn call(method: &str, given: &[Operand], names: &[String]) -> String {
    let (first, last) = given.split_at(given.len().saturating_sub(1));
    let first: String = first.iter().map(|each| format!(", {}", operand(each, names))).collect();
    format!("{method}({})", (first + &varargs(last, names)).trim_start_matches(", "))
}

pub fn primitive(ty: Type, bits: i64) -> String {
    match ty {
        Type::Boolean => (bits != 0).to_string(),
        Type::Byte | Type::Char | Type::Short => format!("({ty}) {bits}"),
        Type::Int | Type::Ref(_) => bits.to_string(),
        Type::Long => format!("{bits}L"),
        Type::Float => match f32::from_bits(bits as u32) {
            real if real.is_finite() => format!("{real:?}f"),
            _ => format!("Float.intBitsToFloat({:#x})", bits as u32),
        },
        Type::Double => match f64::from_bits(bits as u64) {
            real if real.is_finite() => format!("{real:?}"),
            _ => format!("Double.longBitsToDouble({bits:#x}L)"),
        },
    }
}

/// Each operand after a comma.
pub fn varargs(operands: &[Operand], names: &[String]) -> String {
    match operands {
        [Operand::Null] => ", (Object) null".to_owned(),
        _ => operands.iter().map(|each| format!(", {}", operand(each, names))).collect(),
    }
}
