//! From the clauses of a modelled method to its [`Effect`].

use std::sync::Arc;

use heapspec_classes::{MethodRef, Name, Type};
use heapspec_logic::{Expr, Location, Op};

use crate::resolve::context::Resolver;
use crate::resolve::contracts::exception;
use crate::resolve::types::Typed;
use crate::syntax::ast::{self, Clause, Ident, Step, Term, TypeName};
use crate::text::{Fallible, Fault};
use crate::{Allocation, Ask, Assignment, Call, Effect, Otherwise, Primitive};

fn split_at(clauses: &[Clause], is_mark: fn(&Step) -> bool) -> (&[Clause], Option<&[Clause]>) {
    let mut parts = clauses.splitn(2, |clause| matches!(clause, Clause::Step(step, _) if is_mark(step)));
    (parts.next().unwrap_or_default(), parts.next())
}

impl Resolver<'_> {
    pub(crate) fn effect(&mut self, method: MethodRef, written: &ast::Method) -> Fallible<Effect> {
        let types = method.signature().params;
        if let Some((_, name)) =
            written.parameters.first().filter(|_| written.has(|step| matches!(step, Step::Repeats)))
        {
            let slots =
                (0..types.len() as u16).map(|position| Expr::int(position.into()).product(&Expr::param(position)));
            let expr = slots.fold(Expr::empty(2), |all, slot| all.union(&slot));
            self.bind(&name.text, Typed { expr, columns: vec![Type::Int.into(), Type::object().into()], single: true });
        } else {
            for (position, ((_, name), ty)) in (0..).zip(written.parameters.iter().zip(types)) {
                self.bind(&name.text, Typed::one(Expr::param(position), ty));
            }
        }
        self.case(method, written, &written.clauses)
    }

    /// The clauses up to the first `otherwise`. Those after it are for the calls that a `when` leaves.
    fn case(&mut self, method: MethodRef, written: &ast::Method, clauses: &[Clause]) -> Fallible<Effect> {
        let (own, rest) = split_at(clauses, |step| matches!(step, Step::Otherwise));
        let mut effect = Effect {
            name: method.to_string(),
            assumptions: Vec::new(),
            primitives: Vec::new(),
            message: None,
            supported: Expr::truth(true),
            throws: Vec::new(),
            asks: Vec::new(),
            fresh: Vec::new(),
            choices: Vec::new(),
            assignments: Vec::new(),
            fixed: Vec::new(),
            hidden: Vec::new(),
            then: None,
            result: None,
        };
        let (own, returned) = split_at(own, |step| matches!(step, Step::Then));
        let (own, finally) = split_at(own, |step| matches!(step, Step::Finally));
        for clause in own {
            match clause {
                Clause::Requires(named) => effect.supported = effect.supported.and(&self.formula(&named.body)?),
                Clause::Throws(class, when, _) => {
                    effect.throws.push((exception(class, self.scope)?, self.formula(when)?))
                }
                Clause::Step(Step::When(condition), _) => {
                    let otherwise = match rest {
                        Some(rest) => Otherwise::Model(Arc::new(self.clone().case(method, written, rest)?)),
                        None => Otherwise::Bytecode(method),
                    };
                    effect.primitives.push(Primitive::When { condition: self.formula(condition)?, otherwise });
                }
                Clause::Step(step, _) => self.step(&mut effect, step)?,
                _ => {
                    return Err(Fault::new(
                        written.head,
                        "a bundled model says what happens with `sets` and `returns`",
                    ));
                }
            }
        }
        if let Some(call) = &mut effect.then {
            call.finally = finally.map(|steps| self.case(method, written, steps).map(Arc::new)).transpose()?;
            if let Some(steps) = returned {
                let answer = self.variable("answer", call.method.signature().result.unwrap_or(Type::Int).into());
                call.returned = Some((answer, Arc::new(self.case(method, written, steps)?)));
            }
        }
        Ok(effect)
    }

    fn step(&mut self, effect: &mut Effect, step: &Step) -> Fallible<()> {
        match step {
            Step::Inherits | Step::Repeats | Step::Each(..) | Step::When(_) | Step::Otherwise => {}
            Step::Finally | Step::Then => {}
            Step::Shared(name, ty) => {
                let ty = self.scope.ty(ty)?;
                effect
                    .fresh
                    .push((self.variable(&name.text, ty.into()), Allocation::Shared(ty, Name::new(&name.text))));
            }
            Step::Asks(method, receivers, perhaps) => effect.asks.push(Ask {
                method: self.callee(method, &[])?,
                receivers: self.unary_term(receivers)?.expr,
                is_sure: perhaps.as_ref().map_or(Ok(Expr::truth(false)), |it| self.formula(it))?.not(),
            }),
            Step::Fixes(target, field) => match self.place(target, field)? {
                (target, Location::Model(field)) => effect.fixed.push((target, field)),
                _ => return Err(Fault::new(field.span, "expected a model field")),
            },
            Step::Hides(objects) => effect.hidden.push(self.unary_term(objects)?.expr),
            Step::Says(message) => effect.message = Some(self.unary_term(message)?.expr),
            Step::Assumes(sentence) => effect.assumptions.push(sentence.clone()),
            Step::Halts => effect.primitives.push(Primitive::Halt),
            Step::Any { name, ty, source, what } => {
                let ty = self.scope.ty(ty)?;
                let var = self.variable(&name.text, ty.into());
                effect.primitives.push(Primitive::Any { var, ty, source: *source, what: Name::new(what) });
            }
            Step::Copy(name, value) | Step::Keeps(name, value) => {
                let value = self.unary_term(value)?;
                let primitive = if matches!(step, Step::Copy(..)) { Primitive::Copy } else { Primitive::Keep };
                effect.primitives.push(primitive(self.variable(&name.text, value.first().clone()), value.expr));
            }
            Step::Constants(name, of) => {
                let (of, constant) = (self.unary_term(of)?.expr, Type::Ref(Name::new("java/lang/Enum")));
                let var = self.variable(&name.text, constant.into());
                self.bind(&name.text, Typed::set(Expr::var(var), constant));
                effect.primitives.push(Primitive::Constants(var, of));
            }
            Step::Moves(terms) => {
                let [count, source, from, target, to] =
                    terms.each_ref().map(|it| self.unary_term(it).map(|it| it.expr));
                let (count, source, from, target, to) = (count?, source?, from?, target?, to?);
                effect.primitives.push(Primitive::CopyElements { count, source, from, target, to });
            }
            Step::Let(name, value) => {
                let local = self.named(&name.text, value)?;
                self.locals.push(local);
            }
            Step::Fresh { name, ty, length } => {
                let ty = self.scope.ty(ty)?;
                let allocation = match length {
                    Some(length) => Allocation::Array { ty, length: self.unary_term(length)?.expr },
                    None => Allocation::Instance(ty),
                };
                effect.fresh.push((self.variable(&name.text, ty.into()), allocation));
            }
            Step::FreshLike { name, array, length } => {
                let (array, length) = (self.unary_term(array)?, self.unary_term(length)?.expr);
                let var = self.variable(&name.text, array.first().clone());
                effect.fresh.push((var, Allocation::ArrayLike { array: array.expr, length }));
            }
            Step::Choose(name, set) => {
                let set = self.unary_term(set)?;
                effect.choices.push((self.variable(&name.text, set.first().clone()), set.expr));
            }
            Step::Sets { target, field, value } => effect.assignments.push(self.assignment(target, field, value)?),
            Step::Returns(value) => {
                let value = self.term(value, None)?.expr;
                effect.result = Some(if value.is_formula() { value.ite(&Expr::int(1), &Expr::int(0)) } else { value });
            }
            Step::Calls { method, parameters, arguments, dispatch } => {
                let arguments = arguments.iter().map(|it| Ok(self.unary_term(it)?.expr)).collect::<Fallible<_>>()?;
                let method = self.callee(method, parameters)?;
                effect.then = Some(Call { method, dispatch: *dispatch, arguments, finally: None, returned: None });
            }
        }
        Ok(())
    }

    fn place(&mut self, target: &Term, field: &Ident) -> Fallible<(Expr, Location)> {
        let target = self.unary_term(target)?;
        let read = match &*field.text {
            "elems" => self.indexable(&target, field.span)?,
            name => self.member(&target, name, field.span)?,
        };
        let location = read.and_then(|read| match read.expr.args().last()?.op() {
            Op::Read(location, _) => Some(location),
            _ => None,
        });
        Ok((target.expr, location.ok_or_else(|| Fault::new(field.span, "expected one field, or an array's `elems`"))?))
    }

    fn assignment(&mut self, target: &Term, field: &Ident, value: &Term) -> Fallible<Assignment> {
        let (target, location) = self.place(target, field)?;
        let arity = location.arity() - 1;
        match self.relation_term(value, None)?.expr {
            assigned if assigned.is_empty() => Ok(Assignment { location, target, value: Expr::empty(arity) }),
            assigned if assigned.arity() == arity => Ok(Assignment { location, target, value: assigned }),
            _ => Err(Fault::new(value.span, format!("expected a relation of {arity} columns"))),
        }
    }

    fn callee(&self, name: &Ident, parameters: &[TypeName]) -> Fallible<MethodRef> {
        let types = parameters.iter().map(|ty| self.scope.ty(ty)).collect::<Fallible<Vec<Type>>>()?;
        let found = name.text.rsplit_once('.').and_then(|(class, method)| {
            self.scope.find(class)?.methods.iter().find(|it| it.id.name == method && it.signature.params == types)
        });
        found.map(|method| method.id).ok_or_else(|| Fault::new(name.span, "there is no such method"))
    }
}
