//! The translation of binary relations: fields, their closures, and what is built from those.

use super::translate::{Body, Scope, is_enumerable, latest, same};
use super::{Formula, Range, Term, Translator, Walk};
use heapspec_classes::{FieldRef, Name, Type};
use heapspec_logic::{Expr, Location, Op, State};
use std::rc::Rc;

impl Translator<'_> {
    /// The reference fields of which the relation is the union, all in one state.
    pub(super) fn fields(&self, r: &Expr) -> Option<(Vec<FieldRef>, State)> {
        match (r.op(), r.args()) {
            (Op::Read(Location::Field(field), state), _) if field.ty.is_ref() => Some((vec![field], state)),
            (Op::Union, [a, b]) => {
                let ((mut fields, state), (more, other)) = (self.fields(a)?, self.fields(b)?);
                fields.extend(more);
                fields.sort();
                fields.dedup();
                (state == other).then_some((fields, state))
            }
            (Op::DomainRestrict, [set, r]) => {
                let Op::Extent(Type::Ref(class), own) = set.op() else { return None };
                let covers = |field: &FieldRef| self.program.is_subtype(field.owner, class) == Some(true);
                self.fields(r).filter(|(fields, state)| latest(*state) == own && fields.iter().all(covers))
            }
            _ => None,
        }
    }

    fn walk(&self, from: Term, step: &Expr) -> Option<Walk> {
        let (fields, state) = self.fields(step).filter(|_| from.ty().is_ref() && from.reference() == &from)?;
        Some(Walk { from, fields, state, mark: 0 })
    }

    /// `body` holds of every member of `from.*step`.
    fn each_reached(&self, from: Term, step: &Expr, body: Body) -> Formula {
        if from == Term::Null {
            return body(from);
        }
        let Some(walk) = self.walk(from, step) else { return Formula::Opaque };
        let ty =
            if walk.fields.iter().all(|field| field.ty == walk.from.ty()) { walk.from.ty() } else { Type::object() };
        let of_null = body(Term::Null).not().and(Formula::Reaches(walk.clone(), Term::Null)).not();
        self.for_all(Range::Reached(walk), ty, body).and(of_null)
    }

    /// `body` holds of every member of `x.r`.
    pub(super) fn each_image(&self, x: Term, r: &Expr, scope: Scope, body: Body) -> Formula {
        let image = |r: &Expr, body: Body| self.each_image(x.clone(), r, scope, body);
        match (r.op(), r.args()) {
            _ if r.arity() != 2 || self.is_exhausted() => Formula::Opaque,
            (Op::Empty(_), _) => Formula::Truth(true),
            (Op::Read(Location::Field(field), state), _) => {
                self.instance(x.clone(), field.owner, state).implies(|| body(Term::Field(Rc::new(x), field, state)))
            }
            (Op::Iden(state), _) => self.instance(x.clone(), Name::object(), state).implies(|| body(x)),
            (Op::Union, [a, b]) => image(a, body).and(image(b, body)),
            (Op::Intersection, [a, b]) => {
                let (a, b) = if matches!(b.op(), Op::Iden(_)) || !is_enumerable(a) { (b, a) } else { (a, b) };
                image(a, &|y| self.related(x.clone(), y.clone(), b, scope).implies(|| body(y)))
            }
            (Op::Difference, [a, b]) => {
                image(a, &|y| self.related(x.clone(), y.clone(), b, scope).not().implies(|| body(y)))
            }
            (Op::Join, [a, b]) if a.arity() == 2 => image(a, &|y| self.each_image(y, b, scope, body)),
            (Op::Product, [a, b]) => self.member(x, a, scope).implies(|| self.each(b, scope, body)),
            (Op::DomainRestrict, [set, r]) => self.member(x.clone(), set, scope).implies(|| image(r, body)),
            (Op::RangeRestrict, [r, set]) => image(r, &|y| self.member(y.clone(), set, scope).implies(|| body(y))),
            (Op::Transpose, [r]) => self.each_preimage(x, r, scope, body),
            (Op::ReflexiveClosure, [step]) => self.each_reached(x, step, body),
            (Op::Closure, [step]) => image(step, &|y| self.each_reached(y, step, body)),
            _ => Formula::Opaque,
        }
    }

    /// `body` holds of every member of `r.y`.
    pub(super) fn each_preimage(&self, y: Term, r: &Expr, scope: Scope, body: Body) -> Formula {
        if let (Op::Transpose, [r]) = (r.op(), r.args()) {
            return self.each_image(y, r, scope, body);
        }
        self.each_source(r, scope, &|x| self.related(x.clone(), y.clone(), r, scope).implies(|| body(x)))
    }

    /// `body` holds of every member of some set that includes the first column of `r`.
    fn each_source(&self, r: &Expr, scope: Scope, body: Body) -> Formula {
        match (r.op(), r.args()) {
            _ if r.arity() != 2 || self.is_exhausted() => Formula::Opaque,
            (Op::Read(Location::Field(field), state), _) => self.each_instance(field.owner, state, body),
            (Op::Iden(state), _) => self.each_instance(Name::object(), state, body),
            (Op::DomainRestrict | Op::Product, [set, _]) => self.each(set, scope, body),
            (Op::Union, [a, b]) => self.each_source(a, scope, body).and(self.each_source(b, scope, body)),
            (Op::Intersection, [a, b]) => {
                let is_narrow = |r: &Expr| r.any(|part| matches!(part.op(), Op::DomainRestrict | Op::Product));
                let prefers_b = !is_narrow(a) && (is_narrow(b) || matches!(a.op(), Op::Iden(_)));
                self.each_source(if prefers_b { b } else { a }, scope, body)
            }
            (Op::Difference | Op::RangeRestrict | Op::Join, [r, _]) | (Op::Closure, [r]) => {
                self.each_source(r, scope, body)
            }
            _ => Formula::Opaque,
        }
    }

    pub(super) fn each_pair(&self, r: &Expr, scope: Scope, body: &dyn Fn(Term, Term) -> Formula) -> Formula {
        self.each_source(r, scope, &|x| self.each_image(x.clone(), r, scope, &|y| body(x.clone(), y)))
    }

    /// `x -> y in r`
    pub(super) fn related(&self, x: Term, y: Term, r: &Expr, scope: Scope) -> Formula {
        let related = |r: &Expr| self.related(x.clone(), y.clone(), r, scope);
        let some_image = |r: &Expr, body: Body| self.each_image(x.clone(), r, scope, &|z| body(z).not()).not();
        let reaches = |from: Term, step: &Expr| match self.walk(from, step) {
            Some(walk) if y.ty().is_ref() => Formula::Reaches(walk, y.clone()),
            _ => Formula::Opaque,
        };
        match (r.op(), r.args()) {
            _ if r.arity() != 2 || self.is_exhausted() => Formula::Opaque,
            (Op::ByValue, [r]) if x.is_plain() && y.is_plain() => related(r),
            (Op::Transpose, [r]) => self.related(y, x, r, scope),
            (op @ (Op::Closure | Op::ReflexiveClosure), [step]) if step.op() == Op::Transpose => {
                self.related(y, x, &Expr::unary(op, &step.args()[0]), scope)
            }
            (Op::ReflexiveClosure, [step]) => reaches(x.clone(), step),
            (Op::Closure, [step]) => some_image(step, &|z| reaches(z, step)),
            (Op::Union, [a, b]) => Formula::any([related(a), related(b)]),
            (Op::Intersection, [a, b]) => related(a).and(related(b)),
            (Op::Difference, [a, b]) => related(a).and(related(b).not()),
            (Op::Join, [a, b]) if a.arity() == 2 => some_image(a, &|z| self.related(z, y.clone(), b, scope)),
            (Op::Product, [a, b]) => self.member(x, a, scope).and(self.member(y, b, scope)),
            (Op::DomainRestrict, [set, r]) => self.member(x.clone(), set, scope).and(related(r)),
            (Op::RangeRestrict, [r, set]) => self.member(y.clone(), set, scope).and(related(r)),
            _ => some_image(r, &|z| same(z, y.clone())),
        }
    }
}
