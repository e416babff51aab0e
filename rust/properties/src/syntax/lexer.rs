//! Splits text into tokens. It reads the look-alike characters of pasted text as what they stand for.

use super::ast::Literal;
use crate::text::{Fallible, Fault, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind<'a> {
    Word(&'a str),
    Symbol(&'static str),
    Literal(Literal),
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    pub starts_line: bool,
}

/// Longest first.
const SYMBOLS: [&str; 39] = [
    "<=>", "...", "<:", ":>", "->", "++", "=>", "=<", "<=", ">=", "!=", "==", "&&", "||", "{", "}", "(", ")", "[", "]",
    ",", ":", ";", "|", ".", "'", "~", "^", "*", "&", "#", "+", "-", "=", "<", ">", "!", "/", "%",
];

fn look_alike(c: char) -> Option<&'static str> {
    Some(match c {
        _ if is_apostrophe(c) => "'",
        '\u{2010}' | '\u{2011}' | '\u{2212}' => "-",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '→' => "->",
        '⇒' => "=>",
        '⇔' => "<=>",
        _ => return None,
    })
}

fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '\u{2018}' | '\u{2019}' | '\u{2032}' | '\u{2bc}' | '\u{b4}')
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '\u{201c}' | '\u{201d}')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{1a}')
}

fn is_word(c: char) -> bool {
    (c.is_alphanumeric() || matches!(c, '_' | '$' | '\u{300}'..='\u{36f}')) && !is_apostrophe(c)
}

pub fn tokens(text: &str, file: u32) -> Fallible<Vec<Token<'_>>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = 0;
    let mut starts_line = true;
    let span = |start: usize, length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let here = span(at, c.len_utf8());
        if is_blank(c) {
            starts_line |= c == '\n';
            at += c.len_utf8();
            continue;
        }
        if rest.starts_with("//") || rest.starts_with("--") {
            at += rest.find('\n').unwrap_or(rest.len());
            continue;
        }
        if let Some(inside) = rest.strip_prefix("/*") {
            let length = inside.find("*/").ok_or_else(|| Fault::new(span(at, 2), "this comment is never closed"))?;
            starts_line |= inside[..length].contains('\n');
            at += length + 4;
            continue;
        }
        let follows_operand = tokens.last().is_some_and(|last| {
            last.span.end as usize == at && matches!(last.kind, Kind::Word(_) | Kind::Symbol(")" | "]" | "}" | "'"))
        });
        let (kind, length) = if c.is_ascii_digit() {
            let length = number_length(rest);
            let written = &rest[..length];
            let invalid = || Fault::new(span(at, length), "this is not a number that Java can hold");
            (Kind::Literal(number(written).ok_or_else(invalid)?), length)
        } else if is_word(c) {
            let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            (Kind::Word(&rest[..length]), length)
        } else if is_quote(c) {
            let closes = |end| if c == '"' { end == '"' } else { is_quote(end) };
            let invalid = || Fault::new(here, "this string is never closed, or has an escape that Java lacks");
            let (units, length) = quoted(rest, closes, usize::MAX).ok_or_else(invalid)?;
            (Kind::Literal(Literal::String(units)), length)
        } else if is_apostrophe(c)
            && !follows_operand
            && let Some((units, length)) = quoted(rest, is_apostrophe, 1)
            && let [unit] = units[..]
        {
            (Kind::Literal(Literal::Char(unit)), length)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Kind::Symbol(symbol), symbol.len())
        } else {
            let unexpected = || Fault::new(here, format!("unexpected character `{}`", c.escape_debug()));
            (Kind::Symbol(look_alike(c).ok_or_else(unexpected)?), c.len_utf8())
        };
        tokens.push(Token { kind, span: span(at, length), starts_line });
        starts_line = false;
        at += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end as usize);
    tokens.push(Token { kind: Kind::End, span: span(end, 0), starts_line: true });
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_hex = text.starts_with("0x") || text.starts_with("0X");
    let digit_at = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let continues = |at: usize| match bytes[at] {
        b'.' => digit_at(at + 1),
        b'+' | b'-' => !is_hex && matches!(bytes[at - 1], b'e' | b'E') && digit_at(at + 1),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    (1..bytes.len()).find(|&at| !continues(at)).unwrap_or(bytes.len())
}

/// A decimal literal keeps its sign apart, so 2^63 stands for itself wrapped; the parser accepts it only after `-`.
fn number(written: &str) -> Option<Literal> {
    let text = written.replace('_', "").to_ascii_lowercase();
    let (digits, is_long) = text.strip_suffix('l').map_or((&*text, false), |digits| (digits, true));
    if let Some((digits, radix)) =
        digits.strip_prefix("0x").map(|it| (it, 16)).or(digits.strip_prefix("0b").zip(Some(2)))
    {
        let bits = u64::from_str_radix(digits, radix).ok()?;
        return Some(match u32::try_from(bits) {
            Ok(bits) if !is_long => Literal::Int((bits as i32).into()),
            _ => Literal::Long(bits as i64),
        });
    }
    if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let value = digits.parse::<u64>().ok().filter(|&value| value <= 1 << 63)? as i64;
        return Some(if is_long { Literal::Long(value) } else { Literal::Int(value) });
    }
    match text.strip_suffix('f') {
        Some(digits) => digits.parse().ok().map(Literal::Float),
        None => text.strip_suffix('d').unwrap_or(&text).parse().ok().map(Literal::Double),
    }
}

/// The UTF-16 units between the opening quote and the closing one, and the bytes taken.
fn quoted(text: &str, closes: impl Fn(char) -> bool, most: usize) -> Option<(Vec<u16>, usize)> {
    let mut chars = text.char_indices().skip(1);
    let mut units = Vec::new();
    while units.len() <= most {
        match chars.next()? {
            (at, c) if closes(c) => return Some((units, at + c.len_utf8())),
            (_, '\n') => return None,
            (_, '\\') => units.push(match chars.next()?.1 {
                'u' => (0..4).try_fold(0, |unit, _| Some(unit << 4 | chars.next()?.1.to_digit(16)? as u16))?,
                'n' => 10,
                't' => 9,
                'r' => 13,
                'b' => 8,
                'f' => 12,
                '0' => 0,
                c @ ('\\' | '"' | '\'') => c as u16,
                _ => return None,
            }),
            (_, c) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
        }
    }
    None
}
