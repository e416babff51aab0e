//! The grammar of the members and clauses that only bundled models have.

use super::ast::{Ident, Kind, LibraryMembers, Literal, Step, Term};
use super::lexer;
use super::parser::Parser;
use crate::Openness;
use crate::text::{Fallible, Fault};

impl Parser<'_> {
    pub fn library_member(&mut self, members: &mut LibraryMembers) -> Fallible<()> {
        let names = |parser: &mut Self| parser.list(|parser| parser.dotted("a name"));
        if self.eat("covers") {
            members.covers.extend(names(self)?);
        } else if self.eat("carries") {
            members.carries.extend(names(self)?);
        } else if self.eat("also") {
            members.also.extend(names(self)?);
        } else if self.eat("assumes") {
            members.assumes.push(self.sentence()?);
        } else if self.eat("stands") {
            self.expect("for")?;
            members.stands_for.extend(names(self)?);
        } else {
            self.expect("runs")?;
            let class = self.dotted("a class")?;
            self.expect(":")?;
            members.runs.push((class, names(self)?));
        }
        Ok(())
    }

    fn sentence(&mut self) -> Fallible<String> {
        let lexer::Kind::Literal(Literal::String(units)) = &self.ahead(0).kind else {
            return Err(self.expected("a text in quotes"));
        };
        let text = String::from_utf16_lossy(units);
        self.advance();
        Ok(text)
    }

    /// `name:`
    fn declared(&mut self) -> Fallible<Ident> {
        let name = self.ident("a name")?;
        self.expect(":").map(|()| name)
    }

    fn term_after(&mut self, word: &str) -> Fallible<Term> {
        self.expect(word)?;
        self.enclosed()
    }

    /// `object.field`
    fn place(&mut self) -> Fallible<(Term, Ident)> {
        let place = self.postfix()?;
        let unplaced = Fault::new(place.span, "expected `object.field`");
        let Kind::Dot(target, field) = *place.kind else { return Err(unplaced) };
        Ok((target, Ident { text: field.name().ok_or(unplaced)?.to_owned(), span: field.span }))
    }

    fn any(&mut self, source: Openness) -> Fallible<Step> {
        Ok(Step::Any { name: self.declared()?, ty: self.type_name()?, source, what: self.sentence()? })
    }

    pub fn step(&mut self) -> Fallible<Step> {
        let keyword = self.ident("a clause")?;
        Ok(match keyword.text.as_str() {
            "let" => Step::Let(self.ident("a name")?, self.term_after("=")?),
            "fresh" => {
                let name = self.ident("a name")?;
                if self.eat("like") {
                    return Ok(Step::FreshLike { name, array: self.enclosed()?, length: self.term_after("length")? });
                }
                self.expect(":")?;
                let ty = self.type_name()?;
                Step::Fresh { name, ty, length: self.eat("length").then(|| self.enclosed()).transpose()? }
            }
            "choose" => Step::Choose(self.declared()?, self.enclosed()?),
            "each" => Step::Each(self.declared()?, self.list(Self::type_name)?),
            "when" => Step::When(self.block()?),
            "otherwise" => Step::Otherwise,
            "says" => Step::Says(self.enclosed()?),
            "assumes" => Step::Assumes(self.sentence()?),
            "any" => self.any(Openness::Unknown)?,
            "computes" => self.any(Openness::Function)?,
            "draws" => self.any(Openness::Drawn)?,
            "copy" => Step::Copy(self.declared()?, self.enclosed()?),
            "constants" => Step::Constants(self.declared()?, self.enclosed()?),
            "moves" => Step::Moves([
                self.enclosed()?,
                self.term_after("from")?,
                self.term_after("at")?,
                self.term_after("to")?,
                self.term_after("at")?,
            ]),
            "halts" => Step::Halts,
            "sets" => {
                let (target, field) = self.place()?;
                Step::Sets { target, field, value: self.term_after("=")? }
            }
            "shared" => Step::Shared(self.declared()?, self.type_name()?),
            "keeps" => Step::Keeps(self.ident("a name")?, self.term_after("=")?),
            "asks" => Step::Asks(
                self.dotted("a method")?,
                self.term_after("of")?,
                self.eat("perhaps").then(|| self.block()).transpose()?,
            ),
            "fixes" => self.place().map(|(target, field)| Step::Fixes(target, field))?,
            "hides" => Step::Hides(self.enclosed()?),
            "finally" => Step::Finally,
            "then" => Step::Then,
            "inherits" => Step::Inherits,
            "repeats" => Step::Repeats,
            "returns" => Step::Returns(self.enclosed()?),
            "calls" => {
                let dispatch = !self.eat("exactly");
                let method = self.dotted("a method")?;
                self.expect("(")?;
                let parameters = self.list_until(")", Self::type_name)?;
                self.expect("[")?;
                Step::Calls { method, parameters, arguments: self.list_until("]", Self::enclosed)?, dispatch }
            }
            _ => return Err(Fault::new(keyword.span, "expected a clause")),
        })
    }
}
