//! Property files as text: decoding, positions, and errors that point into them.

use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Source;

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// An error that has not yet been given its excerpt.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

pub(crate) type Fallible<T> = Result<T, Box<Fault>>;

impl Fault {
    pub fn new(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { span, message: message.into(), help: None })
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    /// Suggests the candidate nearest to `name`, if one is near enough to be a slip.
    pub fn suggest<S: AsRef<str>>(self: Box<Self>, name: &str, candidates: impl IntoIterator<Item = S>) -> Box<Self> {
        let wanted = name.to_lowercase();
        let slack = (name.chars().count() / 3).max(1) + 1;
        let nearest = candidates
            .into_iter()
            .filter(|candidate| candidate.as_ref() != name && candidate.as_ref().len().abs_diff(name.len()) <= slack)
            .map(|it| (strsim::damerau_levenshtein(&wanted, &it.as_ref().to_lowercase()), it.as_ref().to_owned()))
            .filter(|(distance, _)| *distance <= slack && *distance < name.len())
            .min();
        match nearest {
            Some((_, nearest)) => self.help(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }
}

/// A property file, decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyFile {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl PropertyFile {
    /// Reads UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. `name` is what errors and results show.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        let bytes = bytes.as_ref();
        let (decoded, _, _) = guess_encoding(bytes).decode(bytes);
        let mut text = String::with_capacity(decoded.len());
        let mut chars = decoded.chars().peekable();
        while let Some(c) = chars.next() {
            match c {
                '\r' if chars.peek() == Some(&'\n') => {}
                '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => text.push('\n'),
                '\u{feff}' => {}
                _ => text.push(c),
            }
        }
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name: name.into(), text, line_starts }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with `\n` for every line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub(crate) fn source(&self, span: Span) -> Source {
        let start = span.start as usize;
        let line = self.line_starts.partition_point(|&line_start| line_start <= start);
        let column = self.text[self.line_starts[line - 1]..start].chars().count() + 1;
        Source { file: self.name.clone(), line: line as u32, column: column as u32, text: self.slice(span).to_owned() }
    }

    pub(crate) fn error(&self, fault: Fault) -> PropertyError {
        const CONTEXT: usize = 100;
        let Source { file, line, column, text } = self.source(fault.span);
        let whole = self.text[self.line_starts[line as usize - 1]..].lines().next().unwrap_or_default();
        let skipped = (column as usize - 1).saturating_sub(CONTEXT);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let shown: String = whole.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
        let width = text.chars().take_while(|&c| c != '\n').count().clamp(1, CONTEXT);
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(column as usize - 1 - skipped);
        let excerpt = format!("{line} | {shown}\n{gutter} | {indent}{}", "^".repeat(width));
        PropertyError { file, line, column, message: fault.message, help: fault.help, excerpt }
    }
}

/// Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII characters.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > bytes.len() / 16 {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// A mistake in a property file.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct PropertyError {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub message: String,
    pub help: Option<String>,
    /// The line, and under it a mark.
    pub excerpt: String,
}

impl fmt::Display for PropertyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}\n{}", self.file, self.line, self.column, self.message, self.excerpt)?;
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

/// The mistakes found, in the order of the files. There is at least one.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))]
pub struct PropertyErrors(pub Vec<PropertyError>);

impl fmt::Debug for PropertyErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
