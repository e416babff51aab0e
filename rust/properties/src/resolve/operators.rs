//! Unary and binary operators, with their type rules.

use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Expr, Multiplicity, Num, Op};

use super::context::Resolver;
use super::remarks::Guard;
use super::terms::{Hint, WHOLE_FIELD, needs_arity, refuse_sum_as_set};
use super::types::{Sort, Typed, is_value_class};
use crate::syntax::ast::{Binary, Kind, Term, Unary};
use crate::text::{Fallible, Fault, Span};

/// Gives two relations one arity, which `none` can take on.
pub fn aligned(mut a: Typed, mut b: Typed, span: Span) -> Fallible<(Typed, Typed)> {
    let arity = a.arity().max(b.arity());
    for side in [&mut a, &mut b] {
        if side.expr.is_empty() && side.columns == [Sort::default()] {
            *side = Typed { expr: Expr::empty(arity as u8), columns: vec![Sort::default(); arity], single: false };
        }
    }
    if a.arity() == b.arity() {
        return Ok((a, b));
    }
    let fault = Fault::new(span, format!("{a} and {b} have different numbers of columns"));
    Err(if a.arity() + b.arity() == 3 { fault.help(WHOLE_FIELD) } else { fault })
}

/// Java's widening of a number to `to`.
pub fn widened(value: &Typed, to: Num) -> Expr {
    match value.first().number().unwrap_or(if to.is_integer() { Num::Int } else { to }) {
        from if from == to => value.expr.clone(),
        from => Expr::unary(Op::Convert(from, to), &value.expr),
    }
}

fn is_bare(term: &Term) -> bool {
    term.primed_name().is_some()
}

impl Resolver<'_> {
    pub fn number_type(&self, value: &Typed, span: Span) -> Fallible<Num> {
        needs_arity(value, 1, span)?;
        let num = value.first().possible_number(self.program());
        num.ok_or_else(|| Fault::new(span, format!("expected a number, found {value}")))
    }

    /// Two numbers in their common type.
    pub fn promoted(&self, a: &Typed, b: &Typed, spans: [Span; 2]) -> Fallible<(Expr, Expr, Num)> {
        let num = self.number_type(a, spans[0])?.max(self.number_type(b, spans[1])?);
        Ok((widened(a, num), widened(b, num), num))
    }

    pub fn unary(&mut self, operator: Unary, operand: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        let resolved = match operator {
            Unary::Not => Typed::formula(self.formula(operand)?.not()),
            Unary::Mult(how_many) => Typed::formula(Expr::unary(Op::Mult(how_many), &self.set_term(operand)?.expr)),
            Unary::Count => Typed::one(self.set_term(operand)?.expr.count(), Type::Int),
            Unary::Negate => {
                let value = self.relation_term(operand, None)?;
                let num = self.number_type(&value, operand.span)?;
                Typed::one(Expr::unary(Op::Neg(num), &value.expr), num.ty())
            }
            Unary::Transpose => {
                let after_dot = hint.is_some_and(|hint| hint.after_dot);
                let anything = Sort::from(Type::object());
                let value = self.relation_term(operand, after_dot.then_some(Hint { owners: &anything, after_dot }))?;
                needs_arity(&value, 2, operand.span)?;
                let columns = vec![value.last().clone(), value.first().clone()];
                Typed { expr: Expr::unary(Op::Transpose, &value.expr), columns, single: false }
            }
            Unary::Closure => {
                let step = self.closure_step(operand, hint)?;
                Typed { expr: step.expr.closure(), single: false, ..step }
            }
            Unary::ReflexiveClosure => {
                let step = self.closure_step(operand, hint)?;
                let either = step.first().with(step.last());
                let either = hint.map_or(either.clone(), |hint| hint.owners.with(&either));
                Typed { expr: step.expr.reflexive_closure(), columns: vec![either; 2], single: false }
            }
        };
        if matches!(operator, Unary::Not | Unary::Mult(Multiplicity::No)) {
            self.note_denied(operand);
        }
        Ok(resolved)
    }

    /// A step may lead to objects of another class, whose fields of the same names then count too.
    fn closure_step(&mut self, operand: &Term, hint: Option<Hint>) -> Fallible<Typed> {
        let mut step = self.relation_term(operand, hint)?;
        needs_arity(&step, 2, operand.span)?;
        let Some(Hint { owners, after_dot }) = hint else { return Ok(step) };
        if after_dot && !owners.overlaps(step.first(), self.program()) {
            return Err(Fault::new(operand.span, format!("this leads nowhere from `{owners}`: it is {step}")));
        }
        let mut owners = owners.clone();
        loop {
            let wider = owners.with(step.last());
            if wider.types.len() == owners.types.len() {
                return Ok(step);
            }
            owners = wider;
            step = self.relation_term(operand, Some(Hint { owners: &owners, after_dot }))?;
            needs_arity(&step, 2, operand.span)?;
        }
    }

    /// Two operands of one arity. Each picks among the fields that a bare name in the other could be.
    fn pair(&mut self, left: &Term, right: &Term, span: Span, hint: Option<Hint>) -> Fallible<(Typed, Typed)> {
        let mut a = self.relation_term(left, hint)?;
        let from_left = (a.arity() > 1).then(|| Hint { owners: a.first(), after_dot: false });
        let b = self.relation_term(right, hint.filter(|hint| hint.after_dot).or(from_left).or(hint))?;
        if hint.is_none() && is_bare(left) && a.arity() > 1 && b.arity() > 1 && a.first().types.len() > 1 {
            a = self.relation_term(left, Some(Hint { owners: b.first(), after_dot: false }))?;
        }
        aligned(a, b, span)
    }

    /// A `fun` is checked once against its declared types, so a call may pass what never matches.
    pub fn needs_overlap(&self, a: &Sort, b: &Sort, span: Span) -> Fallible<()> {
        if self.inlining.is_empty() && !a.overlaps(b, self.program()) {
            return Err(Fault::new(span, format!("`{a}` and `{b}` have no value in common")));
        }
        Ok(())
    }

    fn needs_overlaps(&self, a: &Typed, b: &Typed, span: Span) -> Fallible<()> {
        a.columns.iter().zip(&b.columns).try_for_each(|(a, b)| self.needs_overlap(a, b, span))
    }

    pub fn binary(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
        span: Span,
        hint: Option<Hint>,
    ) -> Fallible<Typed> {
        let op = match operator {
            Binary::And => Op::And,
            Binary::Or => Op::Or,
            Binary::Implies => {
                let condition = self.formula(left)?;
                self.note_condition(&condition, left.span);
                let implied = self.guarded(Guard::Condition(condition.clone()), |this| this.formula(right))?;
                return Ok(Typed::formula(Expr::binary(Op::Implies, &condition, &implied)));
            }
            Binary::Iff => Op::Iff,
            Binary::Eq | Binary::NotEq | Binary::In | Binary::NotIn => {
                return self.membership(operator, left, right, span);
            }
            Binary::Plus | Binary::Minus => return self.plus_or_minus(operator, left, right, span, hint),
            Binary::Intersection | Binary::Override => return self.overlapping(operator, left, right, span, hint),
            Binary::DomainRestrict | Binary::RangeRestrict => return self.restriction(operator, left, right, span),
            Binary::Compare(comparison) => {
                let (a, b) = (self.relation_term(left, None)?, self.relation_term(right, None)?);
                let (a, b, _) = self.promoted(&a, &b, [left.span, right.span])?;
                return Ok(Typed::formula(a.compare(comparison, &b)));
            }
            Binary::Product => {
                let (a, b) = (self.relation_term(left, None)?, self.relation_term(right, None)?);
                let columns = [a.columns, b.columns].concat();
                return Ok(Typed { expr: a.expr.product(&b.expr), columns, single: b.single });
            }
        };
        Ok(Typed::formula(Expr::binary(op, &self.formula(left)?, &self.formula(right)?)))
    }

    fn membership(&mut self, operator: Binary, left: &Term, right: &Term, span: Span) -> Fallible<Typed> {
        let (a, b) = self.pair(left, right, span, None)?;
        let is_equality = matches!(operator, Binary::Eq | Binary::NotEq);
        if !is_equality || !a.single {
            refuse_sum_as_set(right, &b)?;
        }
        if is_equality && !b.single {
            refuse_sum_as_set(left, &a)?;
        }
        if operator == Binary::In {
            self.note_membership(&a, &b, span);
        }
        let holds = if is_equality
            && a.arity() == 1
            && a.single
            && b.single
            && a.first().number().and(b.first().number()).is_some()
        {
            let (a, b, _) = self.promoted(&a, &b, [left.span, right.span])?;
            a.equals(&b)
        } else {
            self.needs_overlaps(&a, &b, span)?;
            if is_equality { a.expr.equals(&b.expr) } else { subset(&a, &b) }
        };
        Ok(Typed::formula(if matches!(operator, Binary::Eq | Binary::In) { holds } else { holds.not() }))
    }

    fn plus_or_minus(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
        span: Span,
        hint: Option<Hint>,
    ) -> Fallible<Typed> {
        let (a, b) = self.pair(left, right, span, hint)?;
        let is_plus = operator == Binary::Plus;
        let may_count =
            |it: &Typed| it.arity() == 1 && it.single && it.first().possible_number(self.program()).is_some();
        if may_count(&a) && may_count(&b) && a.first().number().or(b.first().number()).is_some() {
            let (a, b, num) = self.promoted(&a, &b, [left.span, right.span])?;
            return Ok(Typed::one(a.arith(if is_plus { BinaryOp::Add } else { BinaryOp::Sub }, num, &b), num.ty()));
        }
        if !matches!(*left.kind, Kind::Brackets(_)) {
            refuse_sum_as_set(left, &a)?;
        }
        self.note_set_operation([&a, &b], span);
        if is_plus {
            return Ok(Typed { expr: a.expr.union(&b.expr), columns: a.merged_columns(&b), single: false });
        }
        self.needs_overlaps(&a, &b, span)?;
        Ok(Typed { expr: a.expr.difference(&b.expr), columns: a.columns, single: false })
    }

    fn overlapping(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
        span: Span,
        hint: Option<Hint>,
    ) -> Fallible<Typed> {
        let (a, b) = self.pair(left, right, span, hint)?;
        if operator == Binary::Override {
            self.needs_overlap(a.first(), b.first(), span)?;
            let single = a.single && b.single && a.arity() == 2;
            return Ok(Typed { expr: a.expr.overridden(&b.expr), columns: a.merged_columns(&b), single });
        }
        self.needs_overlaps(&a, &b, span)?;
        self.note_membership(&a, &b, span);
        self.note_membership(&b, &a, span);
        refuse_sum_as_set(left, &a).and(refuse_sum_as_set(right, &b))?;
        let columns = a.columns.iter().zip(&b.columns).map(|(a, b)| a.meet(b, self.program())).collect();
        Ok(Typed { expr: a.expr.intersection(&b.expr), columns, single: false })
    }

    fn restriction(&mut self, operator: Binary, left: &Term, right: &Term, span: Span) -> Fallible<Typed> {
        if operator == Binary::DomainRestrict {
            let set = self.unary_term(left)?;
            let mut relation = self.relation_term(right, Some(Hint { owners: set.first(), after_dot: true }))?;
            self.needs_overlap(set.first(), relation.first(), span)?;
            relation.expr = Expr::binary(Op::DomainRestrict, &set.expr, &relation.expr);
            relation.columns[0] = relation.first().meet(set.first(), self.program());
            return Ok(relation);
        }
        let (mut relation, set) = (self.relation_term(left, None)?, self.unary_term(right)?);
        self.needs_overlap(relation.last(), set.first(), span)?;
        relation.expr = Expr::binary(Op::RangeRestrict, &relation.expr, &set.expr);
        let last = relation.arity() - 1;
        relation.columns[last] = relation.last().meet(set.first(), self.program());
        Ok(relation)
    }
}

/// A box's class cannot be told from its number, so `x in Integer` asks the object itself.
fn subset(a: &Typed, b: &Typed) -> Expr {
    if let ((Op::ByValue, [object]), (Op::ByValue, [extent])) =
        ((a.expr.op(), a.expr.args()), (b.expr.op(), b.expr.args()))
        && let Op::Extent(ty @ Type::Ref(class), _) = extent.op()
        && a.single
        && is_value_class(class)
    {
        return object.no().or(&object.instance_of(ty));
    }
    a.expr.within(&b.expr)
}
