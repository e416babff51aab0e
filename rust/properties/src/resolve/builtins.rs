//! The functions that every formula can call.

use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Expr, Function, Narrow, Num, Op, State};

use super::context::Resolver;
use super::operators::aligned;
use super::terms::needs_arity;
use super::types::Typed;
use crate::ModelFunction;
use crate::syntax::ast::Term;
use crate::text::{Fallible, Fault, Span};

#[derive(Clone, Copy)]
enum Builtin {
    Arith(BinaryOp),
    Cmp(i8),
    Convert(Num),
    Narrow(Narrow, Type),
    Extreme(Op),
    Project(Op),
    Sets(Op),
    Range,
    Old,
    Equal,
    Same,
    Instance,
    ClassOf,
    ByValue,
}

/// Each with its number of arguments.
const BUILTINS: [(&str, usize, Builtin); 33] = [
    ("plus", 2, Builtin::Arith(BinaryOp::Add)),
    ("minus", 2, Builtin::Arith(BinaryOp::Sub)),
    ("mul", 2, Builtin::Arith(BinaryOp::Mul)),
    ("div", 2, Builtin::Arith(BinaryOp::Div)),
    ("rem", 2, Builtin::Arith(BinaryOp::Rem)),
    ("shl", 2, Builtin::Arith(BinaryOp::Shl)),
    ("shr", 2, Builtin::Arith(BinaryOp::Shr)),
    ("ushr", 2, Builtin::Arith(BinaryOp::Ushr)),
    ("bitAnd", 2, Builtin::Arith(BinaryOp::And)),
    ("bitOr", 2, Builtin::Arith(BinaryOp::Or)),
    ("bitXor", 2, Builtin::Arith(BinaryOp::Xor)),
    ("cmpl", 2, Builtin::Cmp(-1)),
    ("cmpg", 2, Builtin::Cmp(1)),
    ("toInt", 1, Builtin::Convert(Num::Int)),
    ("toLong", 1, Builtin::Convert(Num::Long)),
    ("toFloat", 1, Builtin::Convert(Num::Float)),
    ("toDouble", 1, Builtin::Convert(Num::Double)),
    ("toByte", 1, Builtin::Narrow(Narrow::Byte, Type::Byte)),
    ("toChar", 1, Builtin::Narrow(Narrow::Char, Type::Char)),
    ("toShort", 1, Builtin::Narrow(Narrow::Short, Type::Short)),
    ("min", 1, Builtin::Extreme(Op::Min)),
    ("max", 1, Builtin::Extreme(Op::Max)),
    ("domain", 1, Builtin::Project(Op::Domain)),
    ("image", 1, Builtin::Project(Op::Image)),
    ("union", 2, Builtin::Sets(Op::Union)),
    ("except", 2, Builtin::Sets(Op::Difference)),
    ("range", 2, Builtin::Range),
    ("old", 1, Builtin::Old),
    ("equal", 2, Builtin::Equal),
    ("same", 2, Builtin::Same),
    ("instance", 2, Builtin::Instance),
    ("classOf", 1, Builtin::ClassOf),
    ("byValue", 1, Builtin::ByValue),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    BUILTINS.into_iter().map(|(name, ..)| name)
}

impl Resolver<'_> {
    pub fn builtin(&mut self, name: &str, arguments: &[&Term], span: Span) -> Option<Fallible<Typed>> {
        if let (Some(intrinsic), [argument], true) = (ModelFunction::named(name), arguments, self.in_library) {
            return Some(self.intrinsic(intrinsic, name, argument));
        }
        let (_, wanted, builtin) = BUILTINS.into_iter().find(|(own, ..)| *own == name)?;
        if arguments.len() == wanted {
            return Some(self.apply(builtin, arguments[0], arguments[wanted - 1]));
        }
        let fault = Fault::new(span, format!("`{name}` takes {}", ["one argument", "two arguments"][wanted - 1]));
        Some(Err(match builtin {
            Builtin::Extreme(_) => fault.help(format!("of two numbers: `{name}[union[a, b]]`")),
            _ => fault,
        }))
    }

    fn intrinsic(&mut self, intrinsic: ModelFunction, name: &str, argument: &Term) -> Fallible<Typed> {
        let value = Expr::unary(Op::Apply(Function::Named(name.into())), &self.unary_term(argument)?.expr);
        Ok(match intrinsic {
            ModelFunction::IdentityHash => Typed::one(value, Type::Int),
            ModelFunction::TextRank => Typed::one(value, Type::Long),
            ModelFunction::Listable => Typed::formula(value.equals(&Expr::int(1))),
        })
    }

    fn integer(&mut self, term: &Term) -> Fallible<(Typed, Num)> {
        let value = self.relation_term(term, None)?;
        match self.number_type(&value, term.span)? {
            num if num.is_integer() => Ok((value, num)),
            _ => Err(Fault::new(term.span, format!("expected an integer, found {value}"))),
        }
    }

    /// The object itself, where a box or string would otherwise be taken by value.
    fn object(&mut self, term: &Term) -> Fallible<Expr> {
        let value = self.unary_term(term)?;
        match (value.expr.op(), value.expr.args()) {
            (Op::ByValue, [object]) => Ok(object.clone()),
            _ if self.in_library || !value.first().may_hold_values(self.program()) => Ok(value.expr),
            _ => Err(Fault::new(term.span, "this may be a box or a string, and only its value is known here")
                .help("name the object directly, as a parameter or `x.field`")),
        }
    }

    fn promoted_terms(&mut self, first: &Term, last: &Term) -> Fallible<(Expr, Expr, Num)> {
        let (a, b) = (self.relation_term(first, None)?, self.relation_term(last, None)?);
        self.promoted(&a, &b, [first.span, last.span])
    }

    /// With one argument, `first` and `last` are the same.
    fn apply(&mut self, builtin: Builtin, first: &Term, last: &Term) -> Fallible<Typed> {
        Ok(match builtin {
            Builtin::Arith(op @ (BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr)) => {
                let ((value, num), (distance, width)) = (self.integer(first)?, self.integer(last)?);
                let distance = converted(&distance.expr, width, Num::Int);
                Typed::one(value.expr.arith(op, num, &distance), num.ty())
            }
            Builtin::Arith(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor)) => {
                let ((a, left), (b, right)) = (self.integer(first)?, self.integer(last)?);
                Typed::one(a.expr.arith(op, left.max(right), &b.expr), left.max(right).ty())
            }
            Builtin::Arith(op) => {
                let (a, b, num) = self.promoted_terms(first, last)?;
                Typed::one(a.arith(op, num, &b), num.ty())
            }
            Builtin::Cmp(unordered) => {
                let (a, b, num) = self.promoted_terms(first, last)?;
                Typed::one(Expr::binary(Op::Cmp(num, unordered), &a, &b), Type::Int)
            }
            Builtin::Convert(to) => Typed::one(self.cast(first, to)?, to.ty()),
            Builtin::Narrow(to, ty) => Typed::one(Expr::unary(Op::Narrow(to), &self.cast(first, Num::Int)?), ty),
            Builtin::Extreme(op) => {
                let (set, num) = self.integer(first)?;
                super::terms::refuse_sum_as_set(first, &set)?;
                Typed::one(Expr::unary(op, &set.expr), num.ty())
            }
            Builtin::Project(op) => {
                let relation = self.relation_term(first, None)?;
                let column = if op == Op::Domain { relation.first() } else { relation.last() };
                Typed::set(Expr::unary(op, &relation.expr), column.clone())
            }
            Builtin::Sets(op) => {
                let (a, b) = aligned(self.relation_term(first, None)?, self.relation_term(last, None)?, last.span)?;
                Typed { expr: Expr::binary(op, &a.expr, &b.expr), columns: a.merged_columns(&b), single: false }
            }
            Builtin::Range => {
                let ((from, left), (to, right)) = (self.integer(first)?, self.integer(last)?);
                Typed::set(Expr::binary(Op::Range, &from.expr, &to.expr), left.max(right).ty())
            }
            Builtin::Old => self.at(State::Pre, first.span, |resolver| resolver.term(first, None))?,
            Builtin::Equal => Typed::formula(Expr::binary(
                Op::JavaEquals,
                &self.unary_term(first)?.expr,
                &self.unary_term(last)?.expr,
            )),
            Builtin::ByValue => {
                let value = self.relation_term(first, None)?;
                Typed { expr: Expr::unary(Op::ByValue, &value.expr), ..value }
            }
            Builtin::Same => Typed::formula(self.object(first)?.equals(&self.object(last)?)),
            Builtin::Instance => {
                let ty = self.spelled_type(last).filter(|ty| ty.is_ref());
                let ty = ty.ok_or_else(|| Fault::new(last.span, "expected a class that exists"))?;
                Typed::formula(self.object(first)?.instance_of(ty))
            }
            Builtin::ClassOf => Typed::one(Expr::unary(Op::ClassOf, &self.object(first)?), Type::class_object()),
        })
    }

    fn cast(&mut self, term: &Term, to: Num) -> Fallible<Expr> {
        let value = self.relation_term(term, None)?;
        needs_arity(&value, 1, term.span)?;
        // An `Object` may hold a `Long`, and an `int` is the same number as one.
        let from = self.number_type(&value, term.span)?;
        Ok(converted(&value.expr, value.first().number().map_or(Num::Long, |_| from), to))
    }
}

fn converted(value: &Expr, from: Num, to: Num) -> Expr {
    if from == to { value.clone() } else { Expr::unary(Op::Convert(from, to), value) }
}
