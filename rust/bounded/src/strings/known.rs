//! The string functions on known arguments.

use heapspec_logic::Const;

/// An argument or a result.
#[derive(Clone)]
pub enum Known {
    Text(Vec<u16>),
    Number(i64),
}

/// No longer text is built.
pub const LONGEST: usize = 1 << 16;

fn text(string: &str) -> Known {
    Known::Text(string.encode_utf16().collect())
}

fn ascii(units: &[u16]) -> Option<String> {
    String::from_utf16(units).ok().filter(|string| string.is_ascii())
}

fn is_whitespace(c: char) -> bool {
    matches!(c, '\t'..='\r' | '\x1c'..=' ')
}

/// What lies between the occurrences of a separator that is not empty.
pub fn pieces<'t>(mut rest: &'t [u16], separator: &[u16]) -> Vec<&'t [u16]> {
    let mut pieces = Vec::new();
    while let Some(at) = rest.windows(separator.len()).position(|window| window == separator) {
        pieces.push(&rest[..at]);
        rest = &rest[at + separator.len()..];
    }
    pieces.push(rest);
    pieces
}

/// How Java prints a `float` or a `double`, where all releases of the JDK agree.
pub fn real_text(constant: Const) -> Option<String> {
    let (real, digits) = match constant {
        Const::Float(bits) => (f32::from_bits(bits).into(), format!("{:?}", f32::from_bits(bits))),
        Const::Double(bits) => (f64::from_bits(bits), format!("{:?}", f64::from_bits(bits))),
        _ => return None,
    };
    let significant = digits.replace(['-', '.'], "").trim_matches('0').len();
    if real.is_finite() {
        (real == 0.0 || (1e-3..1e7).contains(&real.abs()) && significant <= 6).then_some(digits)
    } else {
        Some(digits.replace("inf", "Infinity"))
    }
}

/// The receiver comes first. Where the method would throw, the result is arbitrary.
pub fn evaluate(function: &str, arguments: &[Known]) -> Option<Known> {
    use Known::{Number, Text};
    let index = |found: Option<usize>| Number(found.map_or(-1, |at| at as i64));
    let count = |n: i64| usize::try_from(n.max(0)).ok().filter(|&n| n <= LONGEST);
    Some(match (function, arguments) {
        ("concat", [Text(a), Text(b)]) if a.len() + b.len() <= LONGEST => Text([&a[..], b].concat()),
        ("decimal", [Number(n)]) => text(&n.to_string()),
        ("isInt", [Text(a)]) => Number(ascii(a)?.parse::<i32>().is_ok().into()),
        ("isLong", [Text(a)]) => Number(ascii(a)?.parse::<i64>().is_ok().into()),
        ("parseInt", [Text(a)]) => Number(ascii(a)?.parse::<i32>().ok()?.into()),
        ("parseLong", [Text(a)]) => Number(ascii(a)?.parse().ok()?),
        ("chars", [Number(n), units @ ..]) => {
            let units = units.iter().map(|unit| if let Number(c) = unit { *c as u16 } else { 0 });
            Text(units.take(count(*n)?).collect())
        }
        ("hashCode", [Text(a)]) => {
            Number(a.iter().fold(0i32, |hash, &c| hash.wrapping_mul(31).wrapping_add(c.into())).into())
        }
        ("charAt", [Text(a), Number(at)]) => Number(a.get(*at as usize).copied().unwrap_or(0).into()),
        ("substring", [Text(a), Number(from), Number(to)]) => {
            Text(a.get(*from as usize..*to as usize).unwrap_or_default().to_vec())
        }
        ("resize", [Text(a), Number(n)]) => {
            Text(a.iter().copied().chain(std::iter::repeat(0)).take(count(*n)?).collect())
        }
        ("startsWith", [Text(a), Text(b)]) => Number(a.starts_with(b).into()),
        ("endsWith", [Text(a), Text(b)]) => Number(a.ends_with(b).into()),
        ("indexOf", [Text(a), Text(b), Number(from)]) => {
            index(((*from).clamp(0, a.len() as i64) as usize..=a.len()).find(|&at| a[at..].starts_with(b)))
        }
        ("lastIndexOf", [Text(a), Text(b), Number(from)]) => {
            index((0..=a.len()).rfind(|&at| at as i64 <= *from && a[at..].starts_with(b)))
        }
        ("compareTo", [Text(a), Text(b)]) => {
            let differing = a.iter().zip(b).find(|(x, y)| x != y);
            Number(differing.map_or(a.len() as i64 - b.len() as i64, |(&x, &y)| i64::from(x) - i64::from(y)))
        }
        ("compareToIgnoreCase", [Text(a), Text(b)]) => {
            evaluate("compareTo", &[ascii(a)?, ascii(b)?].map(|it| text(&it.to_ascii_lowercase())))?
        }
        ("trim", [Text(a)]) => {
            let kept = a.iter().position(|&c| c > 32).zip(a.iter().rposition(|&c| c > 32));
            Text(kept.map_or_else(Vec::new, |(first, last)| a[first..=last].to_vec()))
        }
        ("strip", [Text(a)]) => text(ascii(a)?.trim_matches(is_whitespace)),
        ("toLowerCase", [Text(a)]) => text(&ascii(a)?.to_ascii_lowercase()),
        ("toUpperCase", [Text(a)]) => text(&ascii(a)?.to_ascii_uppercase()),
        ("equalsIgnoreCase", [Text(a), Text(b)]) => Number(ascii(a)?.eq_ignore_ascii_case(&ascii(b)?).into()),
        ("reverse", [Text(a)]) => text(&String::from_iter(String::from_utf16(a).ok()?.chars().rev())),
        ("replace", [Text(a), Number(old), Number(new)]) => {
            Text(a.iter().map(|&c| if i64::from(c) == *old { *new as u16 } else { c }).collect())
        }
        ("replace", [Text(a), Text(old), Text(new)]) if !old.is_empty() && a.len() * new.len() <= LONGEST => {
            Text(pieces(a, old).join(&new[..]))
        }
        ("repeat", [Text(a), Number(n)]) if a.len() * count(*n)? <= LONGEST => Text(a.repeat(count(*n)?)),
        _ => return None,
    })
}
