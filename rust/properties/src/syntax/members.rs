//! The grammar of a class's members and a method's clauses.

use super::ast::{Bound, Class, Clause, Fun, Ident, LibraryMembers, Method, Model, Named};
use super::parser::{Dialect, Parser};
use crate::Shape;
use crate::text::{Fallible, Span};

impl Parser<'_> {
    pub fn class(&mut self) -> Fallible<Class> {
        let mut class = Class {
            name: self.dotted("a class")?,
            funs: Vec::new(),
            invariants: Vec::new(),
            models: Vec::new(),
            bounds: Vec::new(),
            methods: Vec::new(),
            library: LibraryMembers::default(),
        };
        self.expect("{")?;
        while !self.eat("}") {
            let start = self.span();
            match self.text(0) {
                "fun" | "pred" => class.funs.push(self.fun()?),
                "invariant" => class.invariants.push(self.named("a name for the invariant")?),
                "model" => class.models.push(self.model()?),
                "bounds" => class.bounds.extend(self.bounds()?),
                "assumed" | "method" => class.methods.push(self.method(start)?),
                _ if self.dialect == Dialect::Library => self.library_member(&mut class.library)?,
                _ => {
                    return Err(self.expected_keyword(&[
                        "fun",
                        "pred",
                        "invariant",
                        "model",
                        "bounds",
                        "assumed",
                        "method",
                        "}",
                    ]));
                }
            }
        }
        Ok(class)
    }

    fn fun(&mut self) -> Fallible<Fun> {
        let is_pred = self.text(0) == "pred";
        self.advance();
        let name = self.ident("a name")?;
        let parameters = if self.eat("[") { self.list_until("]", Self::decl)? } else { Vec::new() };
        if is_pred {
            return Ok(Fun { name, is_pred, parameters, body: self.block()? });
        }
        if self.text(0) == ":" {
            return Err(self.expected("`{`").help("a `fun` has no declared result type"));
        }
        self.expect("{")?;
        let body = self.enclosed()?;
        self.expect("}")?;
        Ok(Fun { name, is_pred, parameters, body })
    }

    fn named(&mut self, what: &str) -> Fallible<Named> {
        let start = self.advance();
        Ok(Named { name: self.ident(what)?, body: self.block()?, span: self.since(start) })
    }

    fn model(&mut self) -> Fallible<Model> {
        self.advance();
        let name = self.ident("a name")?;
        self.expect(":")?;
        let hidden = self.dialect == Dialect::Library && self.eat("hidden");
        let shapes = [("set", Shape::Set), ("lone", Shape::Lone), ("one", Shape::One), ("seq", Shape::Seq)];
        let allowed = if self.dialect == Dialect::Library { &shapes[..] } else { &shapes[..3] };
        let written = allowed.iter().find(|(word, _)| self.eat(word)).map(|&(_, shape)| shape);
        let mut columns = vec![self.type_name()?];
        let mut is_map = false;
        while self.eat("->") {
            is_map = self.eat("lone");
            columns.push(self.type_name()?);
        }
        let unwritten = match (columns.len(), is_map) {
            (1, _) => Shape::One,
            (_, true) => Shape::Map,
            (_, false) => Shape::Set,
        };
        let shape = written.filter(|&shape| !(is_map && shape == Shape::Set)).unwrap_or(unwritten);
        Ok(Model { name, shape, columns, hidden })
    }

    fn bounds(&mut self) -> Fallible<Vec<Bound>> {
        self.advance();
        self.list(|parser| {
            let start = parser.span();
            Ok(Bound { what: parser.type_name()?, count: parser.integer()?, span: parser.since(start) })
        })
    }

    fn method(&mut self, start: Span) -> Fallible<Method> {
        let assumed = self.eat("assumed");
        self.expect("method")?;
        let name = self.ident("a method's name")?;
        let is_library = self.dialect == Dialect::Library;
        let other_names =
            if is_library && self.eat(",") { self.list(|it| it.ident("a method's name"))? } else { Vec::new() };
        self.expect("(")?;
        let listed = self.list_until(")", |parser| match is_library && parser.eat("...") {
            true => Ok(None),
            false => Ok(Some((parser.type_name()?, parser.ident("a name for the parameter")?))),
        })?;
        let is_open = listed.iter().any(Option::is_none);
        let parameters = listed.into_iter().flatten().collect();
        let head = self.since(start);
        self.expect("{")?;
        let mut clauses = Vec::new();
        while !self.eat("}") {
            clauses.push(self.clause()?);
        }
        Ok(Method { name, other_names, assumed, parameters, is_open, head, clauses })
    }

    fn clause(&mut self) -> Fallible<Clause> {
        let start = self.span();
        Ok(match self.text(0) {
            "requires" => {
                let name = Ident { text: "requires".to_owned(), span: self.advance() };
                Clause::Requires(Named { name, body: self.block()?, span: self.since(start) })
            }
            "ensures" => Clause::Ensures(self.named("a name for the `ensures`")?),
            "bounds" => Clause::Bounds(self.bounds()?),
            "throws" => {
                self.advance();
                if self.eat("nothing") {
                    return Ok(Clause::ThrowsNothing(self.since(start)));
                }
                let class = self.type_name()?;
                self.expect("when").map_err(|fault| fault.suggest(&class.name.text, ["nothing"]))?;
                Clause::Throws(class, self.block()?, self.since(start))
            }
            "modifies" => {
                self.advance();
                let fields = if self.eat("nothing") { Vec::new() } else { self.list(|it| it.dotted("a field"))? };
                Clause::Modifies(fields, self.since(start))
            }
            _ if self.dialect == Dialect::Library => Clause::Step(self.step()?, self.since(start)),
            _ => return Err(self.expected_keyword(&["requires", "ensures", "throws", "modifies", "bounds", "}"])),
        })
    }
}
