//! The cursor over tokens, and the top of the grammar.

use super::ast::{File, Ident, Literal, TypeName};
use super::lexer::{Kind, Token, tokens};
use crate::limits;
use crate::text::{Fallible, Fault, Span};

/// The bundled models use a few more members and clauses than users' files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    User,
    Library,
}

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    pub dialect: Dialect,
    /// How deep the parser is in its own recursion.
    pub depth: u32,
    /// Directly inside a block, where a new line may start a new formula.
    pub in_block: bool,
}

/// `file` is the number that spans carry.
pub(crate) fn parse(text: &str, file: u32, dialect: Dialect) -> Fallible<File> {
    if text.len() > limits::FILE_SIZE {
        let message = format!("this file is over the limit of {} MB", limits::FILE_SIZE >> 20);
        return Err(Fault::new(Span { file, start: 0, end: 0 }, message));
    }
    Parser { tokens: tokens(text, file)?, at: 0, dialect, depth: 0, in_block: false }.file()
}

impl<'a> Parser<'a> {
    pub fn ahead(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    /// The word or symbol at a distance ahead; empty for anything else.
    pub fn text(&self, distance: usize) -> &'a str {
        match self.ahead(distance).kind {
            Kind::Word(text) | Kind::Symbol(text) => text,
            Kind::Literal(_) | Kind::End => "",
        }
    }

    pub fn is_word(&self, distance: usize) -> bool {
        matches!(self.ahead(distance).kind, Kind::Word(_))
    }

    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text(0) == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Fallible<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, wanted: &str) -> Box<Fault> {
        let found = match self.ahead(0).kind {
            Kind::Word(text) | Kind::Symbol(text) => format!("`{text}`"),
            Kind::Literal(_) => "a literal".to_owned(),
            Kind::End => "the end of the file".to_owned(),
        };
        Fault::new(self.span(), format!("expected {wanted}, found {found}"))
    }

    /// One of the keywords was expected.
    pub fn expected_keyword(&self, keywords: &[&str]) -> Box<Fault> {
        self.expected(&format!("`{}`", keywords.join("`, `"))).suggest(self.text(0), keywords)
    }

    pub fn ident(&mut self, what: &str) -> Fallible<Ident> {
        match self.ahead(0).kind {
            Kind::Word(text) => Ok(Ident { text: text.to_owned(), span: self.advance() }),
            _ => Err(self.expected(what)),
        }
    }

    pub fn dotted(&mut self, what: &str) -> Fallible<Ident> {
        let mut name = self.ident(what)?;
        while self.text(0) == "." && self.is_word(1) {
            self.advance();
            name.text.push('.');
            name.text.push_str(self.text(0));
            name.span = name.span.to(self.advance());
        }
        Ok(name)
    }

    pub fn type_name(&mut self) -> Fallible<TypeName> {
        let name = self.dotted("a type")?;
        if self.text(0) == "<" {
            let help = format!("write `{}` alone", name.text);
            return Err(Fault::new(self.span(), "types are written without generic arguments").help(help));
        }
        let mut dimensions = 0;
        while dimensions < u8::MAX - 1 && self.eat("[") {
            self.expect("]")?;
            dimensions += 1;
        }
        Ok(TypeName { name, dimensions: dimensions + u8::from(self.eat("...")) })
    }

    pub fn integer(&mut self) -> Fallible<i64> {
        let Kind::Literal(Literal::Int(value)) = self.ahead(0).kind else { return Err(self.expected("a number")) };
        self.advance();
        Ok(value)
    }

    /// One or more items with commas between.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between, then `close`.
    pub fn list_until<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let items = if self.text(0) == close { Vec::new() } else { self.list(item)? };
        self.expect(close)?;
        Ok(items)
    }

    fn file(&mut self) -> Fallible<File> {
        let mut file = File::default();
        let start = self.span();
        if self.eat("heapspec") && self.integer()? != limits::FORMAT {
            let message = format!("this release reads only version {} of the property language", limits::FORMAT);
            return Err(Fault::new(self.since(start), message).help("use the release that the file was written for"));
        }
        if self.eat("package") {
            file.package = Some(self.dotted("a package")?);
            self.eat(";");
        }
        while self.eat("import") {
            let name = self.dotted("a class")?;
            if self.eat(".") {
                self.expect("*")?;
                file.wildcards.push(name);
            } else {
                file.imports.push(name);
            }
            self.eat(";");
        }
        while self.ahead(0).kind != Kind::End {
            if !self.eat("class") {
                return Err(self.expected("`class`").suggest(self.text(0), ["class", "import", "package"]));
            }
            file.classes.push(self.class()?);
        }
        Ok(file)
    }
}
