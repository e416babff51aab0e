//! The grammar of formulas, by precedence climbing.

use heapspec_logic::{Comparison, Multiplicity};

use super::ast::{Binary, Decl, Kind, Literal, Quantifier, Term, Unary};
use super::lexer;
use super::parser::Parser;
use crate::limits;
use crate::text::{Fallible, Fault, Span};

// Precedence, loosest first.
const OR: u8 = 1;
const IFF: u8 = 2;
const IMPLIES: u8 = 3;
const AND: u8 = 4;
const NOT: u8 = 5;
const COMPARE: u8 = 6;
const MULT: u8 = 7;
const PLUS: u8 = 8;
const COUNT: u8 = 9;
const OVERRIDE: u8 = 10;
const INTERSECT: u8 = 11;
const PRODUCT: u8 = 12;
const RESTRICT: u8 = 13;
const POSTFIX: u8 = 14;

const RESERVED: [&str; 7] = ["in", "and", "or", "implies", "iff", "else", "not"];

fn too_deep(span: Span) -> Box<Fault> {
    Fault::new(span, format!("this formula is nested deeper than the limit of {} levels", limits::NESTING))
}

fn multiplicity(word: &str) -> Option<Multiplicity> {
    Some(match word {
        "no" => Multiplicity::No,
        "some" => Multiplicity::Some,
        "lone" => Multiplicity::Lone,
        "one" => Multiplicity::One,
        _ => return None,
    })
}

impl Parser<'_> {
    fn term(&self, start: Span, kind: Kind) -> Fallible<Term> {
        let deepest = |terms: &[Term]| terms.iter().map(|term| term.depth).max().unwrap_or(0);
        let below = match &kind {
            Kind::Literal(_) | Kind::Name(_) => 0,
            Kind::Brackets(a) | Kind::Prime(a) | Kind::Unary(_, a) => a.depth,
            Kind::Binary(_, a, b) | Kind::Dot(a, b) | Kind::Let(_, a, b) => a.depth.max(b.depth),
            Kind::Index(a, terms) => a.depth.max(deepest(terms)),
            Kind::And(terms) | Kind::Or(terms) => deepest(terms),
            Kind::Else(a, b, c) => a.depth.max(b.depth).max(c.depth),
            Kind::Quantified(_, decls, body) => decls
                .iter()
                .rev()
                .fold(body.depth, |depth, decl| depth.max(decl.domain.depth) + decl.names.len() as u32),
        };
        if below >= limits::NESTING {
            return Err(too_deep(start));
        }
        Ok(Term { kind: Box::new(kind), span: self.since(start), depth: below + 1 })
    }

    fn nested(&mut self, in_block: bool, parse: impl FnOnce(&mut Self) -> Fallible<Term>) -> Fallible<Term> {
        if self.depth >= 2 * limits::NESTING {
            return Err(too_deep(self.span()));
        }
        let outer = std::mem::replace(&mut self.in_block, in_block);
        self.depth += 1;
        let term = parse(self);
        self.depth -= 1;
        self.in_block = outer;
        term
    }

    /// An expression that some bracket or keyword ends.
    pub fn enclosed(&mut self) -> Fallible<Term> {
        self.nested(false, |parser| parser.climb(OR))
    }

    fn operand(&mut self, loosest: u8) -> Fallible<Term> {
        self.nested(self.in_block, |parser| parser.climb(loosest))
    }

    pub fn block(&mut self) -> Fallible<Term> {
        let start = self.span();
        self.expect("{")?;
        let mut formulas = Vec::new();
        while !self.eat("}") {
            formulas.push(self.nested(true, |parser| parser.climb(OR))?);
            self.eat(";");
        }
        self.term(start, Kind::And(formulas))
    }

    /// The operator ahead, its precedence and its length in tokens.
    fn infix(&self) -> Fallible<Option<(Binary, u8, usize)>> {
        let compare = |comparison| (Binary::Compare(comparison), COMPARE, 1);
        let missing = |instead: &str| {
            let message = format!("there is no operator `{}` between two values", self.text(0));
            Err(Fault::new(self.span(), message).help(format!("write `{instead}`")))
        };
        Ok(Some(match self.text(0) {
            "||" | "or" => (Binary::Or, OR, 1),
            "<=>" | "iff" => (Binary::Iff, IFF, 1),
            "=>" | "implies" => (Binary::Implies, IMPLIES, 1),
            "&&" | "and" => (Binary::And, AND, 1),
            "in" => (Binary::In, COMPARE, 1),
            "!" | "not" if self.text(1) == "in" => (Binary::NotIn, COMPARE, 2),
            "!" | "not" if self.text(1) == "=" => (Binary::NotEq, COMPARE, 2),
            "=" => (Binary::Eq, COMPARE, 1),
            "!=" => (Binary::NotEq, COMPARE, 1),
            "<" => compare(Comparison::Lt),
            "<=" | "=<" => compare(Comparison::Le),
            ">" => compare(Comparison::Gt),
            ">=" => compare(Comparison::Ge),
            "+" => (Binary::Plus, PLUS, 1),
            "-" if self.in_block && self.ahead(0).starts_line && self.span().end == self.ahead(1).span.start => {
                return Ok(None);
            }
            "-" => (Binary::Minus, PLUS, 1),
            "++" => (Binary::Override, OVERRIDE, 1),
            "&" => (Binary::Intersection, INTERSECT, 1),
            "->" => (Binary::Product, PRODUCT, 1),
            "<:" => (Binary::DomainRestrict, RESTRICT, 1),
            ":>" => (Binary::RangeRestrict, RESTRICT, 1),
            "==" => return missing("a = b"),
            "*" if !self.ahead(0).starts_line => return missing("mul[a, b]"),
            "/" => return missing("div[a, b]"),
            "%" => return missing("rem[a, b]"),
            _ => return Ok(None),
        }))
    }

    fn climb(&mut self, loosest: u8) -> Fallible<Term> {
        let start = self.span();
        let mut left = self.prefix()?;
        while let Some((operator, precedence, length)) = self.infix()?.filter(|&(_, it, _)| it >= loosest) {
            for _ in 0..length {
                self.advance();
            }
            let right = self.operand(if operator == Binary::Implies { IMPLIES } else { precedence + 1 })?;
            let kind = match operator {
                Binary::Implies if self.eat("else") => Kind::Else(left, right, self.operand(IMPLIES)?),
                Binary::And => Kind::And(self.chain(operator, precedence, vec![left, right])?),
                Binary::Or => Kind::Or(self.chain(operator, precedence, vec![left, right])?),
                _ => Kind::Binary(operator, left, right),
            };
            left = self.term(start, kind)?;
        }
        Ok(left)
    }

    /// A run of `&&` or `||` is one level, however long.
    fn chain(&mut self, operator: Binary, precedence: u8, mut operands: Vec<Term>) -> Fallible<Vec<Term>> {
        while self.infix()?.is_some_and(|(next, ..)| next == operator) {
            self.advance();
            operands.push(self.operand(precedence + 1)?);
        }
        Ok(operands)
    }

    /// Whether `[disj] a, b:` is at this distance.
    fn declares(&self, mut distance: usize) -> bool {
        if self.text(distance) == "disj" && self.is_word(distance + 1) {
            return true;
        }
        while self.is_word(distance) && self.text(distance + 1) == "," {
            distance += 2;
        }
        self.is_word(distance) && self.text(distance + 1) == ":"
    }

    pub fn decl(&mut self) -> Fallible<Decl> {
        let disjoint = self.is_word(1) && self.eat("disj");
        let names = self.list(|parser| parser.ident("a name"))?;
        self.expect(":")?;
        let is_set = (self.is_word(1) || self.text(1) == "(") && self.eat("set");
        if self.is_word(1) {
            self.eat("one");
        }
        Ok(Decl { disjoint, names, is_set, domain: self.nested(false, |parser| parser.climb(PLUS))? })
    }

    fn body(&mut self) -> Fallible<Term> {
        match self.text(0) {
            "{" => self.block(),
            _ if self.eat("|") => self.operand(OR),
            _ => Err(self.expected("`|` or `{`")),
        }
    }

    fn prefix(&mut self) -> Fallible<Term> {
        let start = self.span();
        let word = self.text(0);
        let quantifier = match word {
            "all" => Some(Quantifier::All),
            "sum" => Some(Quantifier::Sum),
            _ => multiplicity(word).map(Quantifier::Mult),
        };
        if let Some(quantifier) = quantifier.filter(|_| self.declares(1)) {
            self.advance();
            let kind = Kind::Quantified(quantifier, self.list(Self::decl)?, self.body()?);
            return self.term(start, kind);
        }
        if word == "let" && self.is_word(1) {
            self.advance();
            return self.bindings(start);
        }
        let (operator, precedence) = match (word, multiplicity(word)) {
            ("!" | "not", _) => (Unary::Not, NOT),
            ("#", _) => (Unary::Count, COUNT),
            ("-", _) => (Unary::Negate, POSTFIX),
            (_, Some(how_many)) => (Unary::Mult(how_many), MULT),
            _ => return self.postfix(),
        };
        self.advance();
        let kind = match (operator, self.ahead(0).kind.clone()) {
            (Unary::Negate, lexer::Kind::Literal(Literal::Int(value))) => {
                self.advance();
                Kind::Literal(Literal::Int(value.wrapping_neg()))
            }
            (Unary::Negate, lexer::Kind::Literal(Literal::Long(value))) => {
                self.advance();
                Kind::Literal(Literal::Long(value.wrapping_neg()))
            }
            _ => Kind::Unary(operator, self.operand(precedence)?),
        };
        self.term(start, kind)
    }

    fn bindings(&mut self, start: Span) -> Fallible<Term> {
        let name = self.ident("a name")?;
        self.expect("=")?;
        let value = self.enclosed()?;
        let body = if self.eat(",") { self.nested(self.in_block, |it| it.bindings(start))? } else { self.body()? };
        self.term(start, Kind::Let(name, value, body))
    }

    pub fn postfix(&mut self) -> Fallible<Term> {
        let start = self.span();
        let mut term = self.primed(false)?;
        loop {
            let kind = if self.eat(".") {
                Kind::Dot(term, self.primed(true)?)
            } else if self.eat("[") {
                Kind::Index(term, self.list_until("]", Self::enclosed)?)
            } else if self.eat("'") {
                Kind::Prime(term)
            } else if self.text(0) == "(" && self.since(start).end == self.span().start && term.path().is_some() {
                let help = "read the field instead; the arguments of a `fun` or `pred` go in square brackets";
                return Err(Fault::new(self.span(), "a formula cannot call a Java method").help(help));
            } else {
                return Ok(term);
            };
            term = self.term(start, kind)?;
        }
    }

    fn primed(&mut self, after_dot: bool) -> Fallible<Term> {
        let start = self.span();
        let term = self.primary(after_dot)?;
        if self.eat("'") { self.term(start, Kind::Prime(term)) } else { Ok(term) }
    }

    /// After a dot even a keyword is a name, since Java lets a field be called `in` or `one`.
    fn primary(&mut self, after_dot: bool) -> Fallible<Term> {
        let start = self.span();
        let kind = match self.ahead(0).kind.clone() {
            lexer::Kind::Literal(Literal::Int(i64::MIN) | Literal::Long(i64::MIN)) => {
                return Err(Fault::new(start, "this is not a number that Java can hold"));
            }
            lexer::Kind::Literal(literal) => {
                self.advance();
                Kind::Literal(literal)
            }
            lexer::Kind::Word(word) if after_dot || !RESERVED.contains(&word) => {
                self.advance();
                Kind::Name(word.to_owned())
            }
            lexer::Kind::Symbol(symbol @ ("~" | "^" | "*")) => {
                self.advance();
                let operator = match symbol {
                    "~" => Unary::Transpose,
                    "^" => Unary::Closure,
                    _ => Unary::ReflexiveClosure,
                };
                Kind::Unary(operator, self.nested(false, |parser| parser.primary(true))?)
            }
            lexer::Kind::Symbol("(") => {
                self.advance();
                let inner = self.enclosed()?;
                self.expect(")")?;
                Kind::Brackets(inner)
            }
            lexer::Kind::Symbol("{") if self.declares(1) => {
                self.advance();
                let kind = Kind::Quantified(Quantifier::Comprehension, self.list(Self::decl)?, self.body()?);
                self.expect("}")?;
                kind
            }
            lexer::Kind::Symbol("{") => return self.block(),
            _ => return Err(self.expected("a formula or a value")),
        };
        self.term(start, kind)
    }
}
