//! `Character`'s tests and conversions on a number that is not known. The JDK's tables are too large to run on one, so
//! they are exact on ASCII, and some function of the number elsewhere.

use heapspec_circuit::{Bits, Lit};
use heapspec_classes::MethodRef;

use super::Executor;
use crate::symbolic::{Kind, Value};

const ASCII_BITS: usize = 7;

fn on_ascii(method: &str, c: char, radix: Option<u32>) -> Option<i64> {
    let digit = |radix| c.to_digit(radix).map_or(-1, i64::from);
    Some(match method {
        "isDigit" => c.is_ascii_digit().into(),
        "isLetter" | "isAlphabetic" => c.is_ascii_alphabetic().into(),
        "isLetterOrDigit" => c.is_ascii_alphanumeric().into(),
        "isUpperCase" => c.is_ascii_uppercase().into(),
        "isLowerCase" => c.is_ascii_lowercase().into(),
        "isWhitespace" => matches!(c, '\t'..='\r' | '\x1c'..=' ').into(),
        "isSpaceChar" => (c == ' ').into(),
        "isJavaIdentifierStart" => matches!(c, 'a'..='z' | 'A'..='Z' | '$' | '_').into(),
        "isJavaIdentifierPart" => {
            (c.is_ascii_alphanumeric() || matches!(c, '$' | '_' | '\0'..='\x08' | '\x0e'..='\x1b' | '\x7f')).into()
        }
        "toUpperCase" => c.to_ascii_uppercase() as i64,
        "toLowerCase" => c.to_ascii_lowercase() as i64,
        "getNumericValue" => digit(36),
        "digit" => digit(radix.filter(|radix| (2..=36).contains(radix))?),
        _ => return None,
    })
}

impl Executor<'_> {
    /// `None` where the bytecode is to run. That of each method on a `char` calls the one on an `int`.
    pub(super) fn character_method(&mut self, method: MethodRef, arguments: &[Value]) -> Option<Value> {
        (method.descriptor.starts_with("(I") && arguments.first()?.is_symbolic()).then_some(())?;
        let radix = arguments.get(1).and_then(|radix| radix.as_integer()?.try_into().ok());
        let table = (0..1u8 << ASCII_BITS).map(|c| on_ascii(&method.name, c.into(), radix));
        let width = if method.descriptor.ends_with('Z') { 1 } else { 32 };
        let mut rows: Vec<Bits> = table.map(|row| Some(Bits::constant(row?, width))).collect::<Option<_>>()?;
        let operands: Vec<Bits> = arguments.iter().map(|it| self.cx.bits(it, 32)).collect();
        let (low, high) = operands[0].0.split_at(ASCII_BITS);
        for &bit in low {
            rows = rows.chunks(2).map(|pair| self.cx.circuit.select(bit, &pair[1], &pair[0])).collect();
        }
        let is_beyond = self.cx.circuit.any(high.iter().copied());
        let mut result = rows.pop()?;
        if is_beyond != Lit::FALSE {
            let open = self.cx.uninterpreted(method.name.as_str(), operands, width, "a character beyond ASCII");
            result = self.cx.circuit.select(is_beyond, &open, &result);
            self.cx.rarities.push(is_beyond);
        }
        Some(if width == 1 { Value::boolean(result.0[0]) } else { self.cx.number(Kind::Integer, result) })
    }
}
