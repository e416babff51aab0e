//! Terms: the entry to resolution, literals, and the forms that bind names.

use heapspec_classes::{Name, Type};
use heapspec_logic::{Const, Expr, Multiplicity, Op, State, Var};

use super::context::Resolver;
use super::remarks::Guard;
use super::types::{Sort, Typed};
use crate::limits;
use crate::syntax::ast::{Binary, Decl, Kind, Literal, Quantifier, Term};
use crate::text::{Fallible, Fault, Span};

/// The objects whose field a bare name should mean.
#[derive(Clone, Copy)]
pub struct Hint<'h> {
    pub owners: &'h Sort,
    /// After a dot a field beats a parameter.
    pub after_dot: bool,
}

/// A quantified variable, its domain, and the condition that `disj` puts on it.
struct Binding {
    var: Var,
    domain: Typed,
    distinct: Expr,
}

fn literal(literal: &Literal) -> Typed {
    let (constant, ty) = match *literal {
        Literal::Int(value) if i32::try_from(value).is_ok() => (Const::Integer(value), Type::Int),
        Literal::Int(value) | Literal::Long(value) => (Const::Integer(value), Type::Long),
        Literal::Char(unit) => (Const::Integer(unit.into()), Type::Char),
        Literal::Float(value) => (Const::float(value), Type::Float),
        Literal::Double(value) => (Const::double(value), Type::Double),
        Literal::String(ref units) => (Const::String(Name::from_utf16(units)), Type::string()),
    };
    Typed::one(Expr::constant(constant), ty)
}

impl Resolver<'_> {
    pub fn term(&mut self, term: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        self.depth += 1;
        self.work += 1;
        let resolved = self.reach(0, term.span).and_then(|()| self.kind(term, hint));
        self.depth -= 1;
        let resolved = resolved?;
        if self.work.max(resolved.expr.size()) > limits::CLAUSE_SIZE {
            let message = format!("written out, this formula is over the limit of {} operators", limits::CLAUSE_SIZE);
            return Err(Fault::new(term.span, message));
        }
        if resolved.arity() > limits::ARITY {
            return Err(Fault::new(term.span, format!("this relation is over the limit of {} columns", limits::ARITY)));
        }
        Ok(resolved)
    }

    /// Notes that the formula goes this many levels below the present one.
    pub fn reach(&mut self, below: u32, span: Span) -> Fallible<()> {
        self.deepest = self.deepest.max(self.depth + below);
        if self.depth + below > limits::NESTING {
            let message =
                format!("written out, this formula is nested deeper than the limit of {} levels", limits::NESTING);
            return Err(Fault::new(span, message));
        }
        Ok(())
    }

    fn kind(&mut self, term: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        let span = term.span;
        match &*term.kind {
            Kind::Literal(value) => Ok(literal(value)),
            Kind::Name(name) => self.name(name, span, hint),
            Kind::Brackets(inner) => self.term(inner, hint),
            Kind::Prime(inner) => self.at(State::Post, span, |resolver| resolver.term(inner, hint)),
            Kind::Unary(operator, operand) => self.unary(*operator, operand, hint),
            Kind::Binary(operator, left, right) => self.binary(*operator, left, right, span, hint),
            Kind::Dot(left, right) => self.dot(left, right, hint),
            Kind::Index(head, arguments) => self.index(head, arguments, span),
            Kind::And(terms) => self.connective(Op::And, terms),
            Kind::Or(terms) => self.connective(Op::Or, terms),
            Kind::Else(condition, then, otherwise) => self.choice(condition, then, otherwise),
            Kind::Quantified(quantifier, decls, body) => self.quantified(*quantifier, decls, body),
            Kind::Let(name, value, body) => {
                let local = self.named(&name.text, value)?;
                self.locals.push(local);
                let body = self.term(body, None);
                self.locals.pop();
                body
            }
        }
    }

    /// Under a prime, or `old`.
    pub fn at<T>(&mut self, state: State, span: Span, run: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        match self.single_state {
            Some(why) => Err(Fault::new(span, why)),
            None => self.in_state(state, run),
        }
    }

    pub fn formula(&mut self, term: &Term) -> Fallible<Expr> {
        let resolved = self.term(term, None)?;
        as_formula(&resolved, term.span)
    }

    pub fn relation_term(&mut self, term: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        let resolved = self.term(term, hint)?;
        if resolved.arity() == 0 {
            let fault = Fault::new(term.span, "expected a value, found a formula");
            return Err(fault.help("formulas are compared with `<=>`; `f => true else false` makes a value of one"));
        }
        Ok(resolved)
    }

    /// A relation of one column.
    pub fn unary_term(&mut self, term: &Term) -> Fallible<Typed> {
        let resolved = self.relation_term(term, None)?;
        needs_arity(&resolved, 1, term.span)?;
        Ok(resolved)
    }

    /// A relation where a set of several members is what one expects.
    pub fn set_term(&mut self, term: &Term) -> Fallible<Typed> {
        let resolved = self.relation_term(term, None)?;
        refuse_sum_as_set(term, &resolved)?;
        Ok(resolved)
    }

    fn connective(&mut self, op: Op, terms: &[Term]) -> Fallible<Typed> {
        let formulas = terms.iter().map(|term| self.formula(term)).collect::<Fallible<Vec<_>>>()?;
        Ok(Typed::formula(Expr::new(op, formulas)))
    }

    fn choice(&mut self, condition: &Term, then: &Term, otherwise: &Term) -> Fallible<Typed> {
        let (span, condition) = (condition.span, self.formula(condition)?);
        let a = self.guarded(Guard::Condition(condition.clone()), |this| this.term(then, None))?;
        let b = self.guarded(Guard::Condition(condition.not()), |this| this.term(otherwise, None))?;
        if a.arity() == 0 || b.arity() == 0 {
            self.note_condition(&condition, span);
            return Ok(Typed::formula(condition.ite(&as_formula(&a, then.span)?, &as_formula(&b, otherwise.span)?)));
        }
        let (a, b) = super::operators::aligned(a, b, otherwise.span)?;
        let single = (a.single || a.expr.is_empty()) && (b.single || b.expr.is_empty());
        Ok(Typed { expr: condition.ite(&a.expr, &b.expr), columns: a.merged_columns(&b), single })
    }

    /// Binds a new variable until the caller drops it from the locals.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Var {
        let var = Var::new(name, self.binders);
        self.binders += 1;
        self.bind(name, Typed::one(Expr::var(var), sort));
        var
    }

    fn bindings(&mut self, decls: &[Decl]) -> Fallible<Vec<Binding>> {
        let mut bindings = Vec::new();
        for decl in decls {
            if decl.is_set {
                return Err(Fault::new(decl.domain.span, "a variable ranges over single values, not over sets"));
            }
            let domain = self.set_term(&decl.domain)?;
            needs_arity(&domain, 1, decl.domain.span)?;
            self.note_range(&domain.expr, decl.domain.span);
            let mut earlier = Vec::new();
            for name in &decl.names {
                super::names::refuse_reserved(name)?;
                let var = self.variable(&name.text, domain.first().clone());
                let differs =
                    earlier.iter().filter(|_| decl.disjoint).map(|&it| Expr::var(it).equals(&Expr::var(var)).not());
                let distinct = Expr::conjunction(differs);
                self.guards.extend([Guard::Member(var, domain.expr.clone()), Guard::Condition(distinct.clone())]);
                bindings.push(Binding { var, domain: domain.clone(), distinct });
                earlier.push(var);
            }
            if decl.disjoint {
                self.note_distinct(decl.domain.span);
            }
        }
        Ok(bindings)
    }

    fn quantified(&mut self, quantifier: Quantifier, decls: &[Decl], body: &Term) -> Fallible<Typed> {
        let (locals, binders) = (self.locals.len(), self.binders);
        let guards = self.guards.len();
        let resolved = self.bindings(decls).and_then(|bindings| Ok((bindings, self.term(body, None)?)));
        self.guards.truncate(guards);
        let (bindings, resolved) = resolved?;
        self.locals.truncate(locals);
        self.binders = binders;
        let distinct = Expr::conjunction(bindings.iter().map(|binding| binding.distinct.clone()));
        let nest = |op: &dyn Fn(Var) -> Op, innermost: Expr| {
            bindings.iter().rev().fold(innermost, |inner, it| Expr::binary(op(it.var), &it.domain.expr, &inner))
        };
        if quantifier == Quantifier::Sum {
            let num = self.number_type(&resolved, body.span)?;
            if !num.is_integer() {
                return Err(Fault::new(
                    body.span,
                    "a floating-point sum depends on its order, so `sum` takes integers",
                ));
            }
            return Ok(Typed::one(
                nest(&|var| Op::Sum(var, num), distinct.ite(&resolved.expr, &Expr::int(0))),
                num.ty(),
            ));
        }
        let condition = as_formula(&resolved, body.span)?;
        let tuples = || {
            let too_wide = || Fault::new(body.span, format!("this is over the limit of {} variables", limits::ARITY));
            (bindings.len() <= limits::ARITY)
                .then(|| nest(&Op::Comprehension, distinct.and(&condition)))
                .ok_or_else(too_wide)
        };
        Ok(Typed::formula(match quantifier {
            Quantifier::All => nest(&Op::All, distinct.implies(&condition)),
            Quantifier::Mult(Multiplicity::Some) => nest(&Op::Exists, distinct.and(&condition)),
            Quantifier::Mult(Multiplicity::No) => nest(&Op::Exists, distinct.and(&condition)).not(),
            Quantifier::Mult(how_many) => Expr::unary(Op::Mult(how_many), &tuples()?),
            Quantifier::Sum | Quantifier::Comprehension => {
                let columns = bindings.iter().map(|binding| binding.domain.first().clone()).collect();
                return Ok(Typed { expr: tuples()?, columns, single: false });
            }
        }))
    }
}

fn as_formula(resolved: &Typed, span: Span) -> Fallible<Expr> {
    let is_boolean = resolved.arity() == 1 && resolved.first().is_boolean();
    let fault = || Fault::new(span, format!("expected a formula, found a value of type {resolved}"));
    match resolved.expr.as_integer() {
        _ if resolved.arity() == 0 => Ok(resolved.expr.clone()),
        Some(value) if is_boolean => Ok(Expr::truth(value != 0)),
        _ if is_boolean => Err(fault().help("compare it: add `= true`")),
        _ => Err(fault()),
    }
}

pub fn needs_arity(resolved: &Typed, arity: usize, span: Span) -> Fallible<()> {
    if resolved.arity() == arity {
        return Ok(());
    }
    let wanted = if arity == 1 { "a value or a set".to_owned() } else { format!("a relation of {arity} columns") };
    let fault = Fault::new(span, format!("expected {wanted}, found {resolved}"));
    Err(match resolved.expr.op() {
        Op::Read(..) | Op::ByValue if arity == 1 && resolved.arity() == 2 => fault.help(WHOLE_FIELD),
        _ => fault,
    })
}

pub const WHOLE_FIELD: &str = "a bare field name is the field of all objects; for one object, write `this.` before it";

/// `1 + 2` where a set is expected could be the sum or the union.
pub fn refuse_sum_as_set(term: &Term, resolved: &Typed) -> Fallible<()> {
    let (sum, union) = match &*term.kind {
        Kind::Brackets(inner) => return refuse_sum_as_set(inner, resolved),
        Kind::Binary(Binary::Plus, ..) => ("plus", "union"),
        Kind::Binary(Binary::Minus, ..) => ("minus", "except"),
        _ => return Ok(()),
    };
    if !resolved.single {
        return Ok(());
    }
    let help = format!("write `{sum}[a, b]` for the number, or `{union}[a, b]` for the set");
    Err(Fault::new(term.span, "this could be arithmetic or an operation on sets").help(help))
}
