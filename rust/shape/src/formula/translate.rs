//! From relational formulas and sets to first-order ones. A set is never built: a formula is said of each member.

use super::{Formula, Range, Term, Walk, slot};
use crate::heap::Width;
use heapspec_classes::{Method, Name, Program, Type};
use heapspec_logic::{BinaryOp, Comparison, Const, Expr, Location, Multiplicity, Num, Op, State, Var};
use std::cell::Cell;
use std::rc::Rc;

/// The most steps that one formula may take; nested unions multiply.
const FUEL: u32 = 4000;

pub(super) type Scope<'s> = &'s [(Var, Term)];
pub(super) type Body<'b> = &'b dyn Fn(Term) -> Formula;

pub(crate) struct Translator<'a> {
    pub(super) program: &'a Program,
    method: &'a Method,
    next_bound: Cell<usize>,
    fuel: Cell<u32>,
}

fn width(num: Num) -> Option<Width> {
    match num {
        Num::Int => Some(Width::Int),
        Num::Long => Some(Width::Long),
        Num::Float | Num::Double => None,
    }
}

/// Whether the set has at most one member, whatever the heap.
fn is_lone(set: &Expr) -> bool {
    match (set.op(), set.args()) {
        (Op::Const(_) | Op::This | Op::Param(_) | Op::Result | Op::Thrown | Op::Var(_) | Op::Empty(_), _) => true,
        (
            Op::Read(Location::Static(_), _) | Op::Arith(..) | Op::Cmp(..) | Op::Neg(_) | Op::Convert(..) | Op::Count,
            _,
        ) => true,
        (Op::Join, [object, field]) => is_lone(object) && matches!(field.op(), Op::Read(Location::Field(_), _)),
        (Op::Ite, [_, a, b]) => is_lone(a) && is_lone(b),
        (Op::Difference, [a, _]) | (Op::ByValue, [a]) => is_lone(a),
        _ => false,
    }
}

/// Whether the members can be found by following fields forwards.
pub(super) fn is_enumerable(e: &Expr) -> bool {
    match (e.op(), e.args()) {
        (Op::Extent(..) | Op::Transpose | Op::Range | Op::Iden(_), _) => false,
        (Op::Join, [a, _]) if a.arity() > 1 && e.arity() == 1 => false,
        (Op::Intersection, parts) => parts.iter().any(is_enumerable),
        (Op::Difference | Op::Comprehension(_) | Op::RangeRestrict, [a, _]) => is_enumerable(a),
        (_, parts) => parts.iter().all(|part| part.is_formula() || is_enumerable(part)),
    }
}

pub(super) fn same(a: Term, b: Term) -> Formula {
    match (&a, &b) {
        _ if a == b => Formula::Truth(true),
        (Term::Null, Term::Bound(..)) | (Term::Bound(..), Term::Null) => Formula::Truth(false),
        (plain, other) | (other, plain) if plain.is_plain() && other.ty().is_ref() => {
            Formula::Same(a.reference().clone(), b.reference().clone())
        }
        _ if a.ty().is_ref() && b.ty().is_ref() => Formula::Same(a, b),
        _ if a == Term::Null || b == Term::Null => Formula::Truth(false),
        _ => compare(a, Comparison::Eq, b),
    }
}

fn compare(a: Term, relation: Comparison, b: Term) -> Formula {
    let is_integer = |term: &Term| term.ty().is_int_like() || term.ty() == Type::Long;
    if is_integer(&a) && is_integer(&b) { Formula::Compare(a, relation, b) } else { Formula::Opaque }
}

fn bind(scope: Scope, var: Var, term: Term) -> Vec<(Var, Term)> {
    scope.iter().cloned().chain([(var, term)]).collect()
}

impl<'a> Translator<'a> {
    pub fn new(program: &'a Program, method: &'a Method) -> Self {
        Self { program, method, next_bound: Cell::new(0), fuel: Cell::new(0) }
    }

    pub fn translate(&self, formula: &Expr) -> Formula {
        self.fuel.set(FUEL);
        self.formula(formula, &[])
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(1));
        self.fuel.get() == 0
    }

    pub(super) fn formula(&self, e: &Expr, scope: Scope) -> Formula {
        let part = |e: &Expr| self.formula(e, scope);
        let nothing: Body = &|_| Formula::Truth(false);
        match (e.op(), e.args()) {
            _ if self.is_exhausted() => Formula::Opaque,
            (Op::True, _) => Formula::Truth(true),
            (Op::False, _) => Formula::Truth(false),
            (Op::Not, [f]) => part(f).not(),
            (Op::And, parts) => Formula::all(parts.iter().map(part)),
            (Op::Or, parts) => Formula::any(parts.iter().map(part)),
            (Op::Implies, [f, g]) => part(f).implies(|| part(g)),
            (Op::Iff, [f, g]) => part(f).iff(part(g)),
            (Op::Ite, [f, g, h]) => part(f).implies(|| part(g)).and(part(f).not().implies(|| part(h))),
            (Op::Let(var), [value, body]) => part(&body.substitute_var(var, value)),
            (Op::All(var), [set, f]) => self.each(set, scope, &|x| self.formula(f, &bind(scope, var, x))),
            (Op::Exists(var), [set, f]) => self.some(set, scope, &|x| self.formula(f, &bind(scope, var, x))),
            (Op::In, [a, b]) => self.subset(a, b, scope),
            (Op::Eq, [a, b]) if is_lone(a) && is_lone(b) => {
                let both = self.some(a, scope, &|x| self.some(b, scope, &|y| same(x.clone(), y)));
                Formula::any([both, self.each(a, scope, nothing).and(self.each(b, scope, nothing))])
            }
            (Op::Eq, [a, b]) => self.subset(a, b, scope).and(self.subset(b, a, scope)),
            (Op::Compare(comparison), [a, b]) if is_lone(a) && is_lone(b) => {
                self.some(a, scope, &|x| self.some(b, scope, &|y| compare(x.clone(), comparison, y)))
            }
            (Op::Mult(multiplicity), [set]) => {
                let no = || match set.arity() {
                    1 => self.each(set, scope, nothing),
                    _ => self.each_pair(set, scope, &|_, _| Formula::Truth(false)),
                };
                let lone = || self.each(set, scope, &|x| self.each(set, scope, &|y| same(x.clone(), y)));
                match multiplicity {
                    Multiplicity::No => no(),
                    Multiplicity::Some => no().not(),
                    Multiplicity::Lone => lone(),
                    Multiplicity::One => no().not().and(lone()),
                }
            }
            (Op::InstanceOf(Type::Ref(class)), [set]) => {
                self.some(set, scope, &|x| self.instance(x, class, State::Post))
            }
            _ => Formula::Opaque,
        }
    }

    fn subset(&self, a: &Expr, b: &Expr, scope: Scope) -> Formula {
        match a.arity() {
            1 => self.each(a, scope, &|x| self.member(x, b, scope)),
            _ => self.each_pair(a, scope, &|x, y| self.related(x, y, b, scope)),
        }
    }

    pub(super) fn instance(&self, x: Term, class: Name, state: State) -> Formula {
        match x {
            Term::Null => Formula::Truth(false),
            // Boxed numbers are instances too.
            _ if !x.ty().is_ref() || x.reference() != &x => Formula::Opaque,
            _ => Formula::Instance(x, class, latest(state)),
        }
    }

    /// `body` holds of every object in the range, all of which are of type `ty`.
    pub(super) fn for_all(&self, range: Range, ty: Type, body: Body) -> Formula {
        let var = self.next_bound.replace(self.next_bound.get() + 1);
        match body(Term::Bound(var, ty)) {
            Formula::Truth(true) => Formula::Truth(true),
            body => Formula::All(var, range, Box::new(body)),
        }
    }

    pub(super) fn some(&self, set: &Expr, scope: Scope, body: Body) -> Formula {
        self.each(set, scope, &|x| body(x).not()).not()
    }

    /// `body` holds of every member of the set.
    pub(super) fn each(&self, set: &Expr, scope: Scope, body: Body) -> Formula {
        let each = |set: &Expr, body: Body| self.each(set, scope, body);
        let argument = |at: usize| match self.method.argument_types().nth(at) {
            Some(ty) => body(Term::Slot(slot::ARGUMENTS + at, ty)),
            None => Formula::Opaque,
        };
        match (set.op(), set.args()) {
            _ if set.arity() != 1 || self.is_exhausted() => Formula::Opaque,
            (Op::Empty(_), _) => Formula::Truth(true),
            (Op::Const(Const::Null), _) => body(Term::Null),
            (Op::Const(Const::Integer(n)), _) => body(Term::Integer(n)),
            (Op::This, _) if !self.method.access.is_static() => argument(0),
            (Op::Param(at), _) => argument(usize::from(at) + usize::from(!self.method.access.is_static())),
            (Op::Result, _) => {
                self.method.signature.result.map_or(Formula::Opaque, |ty| body(Term::Slot(slot::RESULT, ty)))
            }
            (Op::Thrown, _) => {
                let thrown = Term::Slot(slot::THROWN, Type::Ref(Name::throwable()));
                same(thrown.clone(), Term::Null).not().implies(|| body(thrown))
            }
            (Op::Var(var), _) => {
                scope.iter().rfind(|own| own.0 == var).map_or(Formula::Opaque, |own| body(own.1.clone()))
            }
            (Op::Read(Location::Static(field), state), _) => {
                body(Term::Field(Rc::new(Term::Slot(slot::STATICS, Type::object())), field, state))
            }
            (Op::Extent(Type::Ref(class), state), _) => self.each_instance(class, state, body),
            (Op::ByValue, [a]) => {
                each(a, &|x| body(if x.is_plain() || !x.ty().is_ref() { x } else { Term::Contents(Rc::new(x)) }))
            }
            (Op::Union, [a, b]) => each(a, body).and(each(b, body)),
            (Op::Intersection, [a, b]) => {
                let (a, b) = if is_enumerable(a) || !is_enumerable(b) { (a, b) } else { (b, a) };
                each(a, &|x| self.member(x.clone(), b, scope).implies(|| body(x)))
            }
            (Op::Difference, [a, b]) => each(a, &|x| self.member(x.clone(), b, scope).not().implies(|| body(x))),
            (Op::Ite, [f, a, b]) => {
                let condition = self.formula(f, scope);
                condition.clone().implies(|| each(a, body)).and(condition.not().implies(|| each(b, body)))
            }
            (Op::Comprehension(var), [a, f]) => {
                each(a, &|x| self.formula(f, &bind(scope, var, x.clone())).implies(|| body(x)))
            }
            (Op::Let(var), [value, inner]) => each(&inner.substitute_var(var, value), body),
            (Op::Join, [a, r]) if a.arity() == 1 => each(a, &|x| self.each_image(x, r, scope, body)),
            (Op::Join, [r, a]) => each(a, &|x| self.each_preimage(x, r, scope, body)),
            (Op::Arith(op, num), [a, b]) if is_lone(a) && is_lone(b) => {
                each(a, &|x| each(b, &|y| self.arithmetic(op, num, x.clone(), y, body)))
            }
            (Op::Cmp(num, _), [a, b]) if num.is_integer() && is_lone(a) && is_lone(b) => each(a, &|x| {
                let case =
                    |y: &Term, test, sign| compare(x.clone(), test, y.clone()).implies(|| body(Term::Integer(sign)));
                each(b, &|y| {
                    case(&y, Comparison::Lt, -1).and(case(&y, Comparison::Eq, 0)).and(case(&y, Comparison::Gt, 1))
                })
            }),
            (Op::Neg(num), [a]) if is_lone(a) => {
                each(a, &|x| self.arithmetic(BinaryOp::Sub, num, Term::Integer(0), x, body))
            }
            (Op::Convert(Num::Int, Num::Long), [a]) if is_lone(a) => each(a, body),
            (Op::Count, [a]) => self.count(a, scope, body).unwrap_or(Formula::Opaque),
            _ => Formula::Opaque,
        }
    }

    pub(super) fn each_instance(&self, class: Name, state: State, body: Body) -> Formula {
        let guarded = |x: Term| self.instance(x.clone(), class, state).implies(|| body(x));
        self.for_all(Range::Everything(latest(state)), Type::Ref(class), &guarded)
    }

    fn arithmetic(&self, op: BinaryOp, num: Num, a: Term, b: Term, body: Body) -> Formula {
        let fits = |term: &Term| match term {
            Term::Integer(n) => num == Num::Long || i32::try_from(*n).is_ok(),
            _ => term.ty().is_int_like() || (term.ty() == Type::Long && num == Num::Long),
        };
        let Some(width) = width(num).filter(|_| fits(&a) && fits(&b)) else { return Formula::Opaque };
        let divides = matches!(op, BinaryOp::Div | BinaryOp::Rem);
        let defined = if divides { same(b.clone(), Term::Integer(0)).not() } else { Formula::Truth(true) };
        defined.implies(|| body(Term::Arith(op, width, Rc::new(a), Rc::new(b))))
    }

    /// `body` holds of the size of a set of the form `x.*fields - null`.
    fn count(&self, set: &Expr, scope: Scope, body: Body) -> Option<Formula> {
        let (reached, class) = match (set.op(), set.args()) {
            (Op::Difference, [reached, null]) if null.is_null() => (reached, Name::object()),
            (Op::Intersection, [a, b]) => match (a.op(), b.op()) {
                (Op::Extent(Type::Ref(class), state), _) if !b.reads(other(state)) => (b, class),
                (_, Op::Extent(Type::Ref(class), state)) if !a.reads(other(state)) => (a, class),
                _ => return None,
            },
            _ => return None,
        };
        let (Op::Join, [root, closure]) = (reached.op(), reached.args()) else { return None };
        let (root, step) = match (closure.op(), closure.args()) {
            (Op::ReflexiveClosure, [step]) => (root.clone(), step),
            (Op::Closure, [step]) => (root.join(step), step),
            _ => return None,
        };
        let (fields, state) = self.fields(step).filter(|_| is_lone(&root))?;
        let is_counted = |ty: Type| ty.class().is_some_and(|own| self.program.is_subtype(own, class) == Some(true));
        let counted = |from: Term| {
            if is_counted(from.ty()) && fields.iter().all(|field| is_counted(field.ty)) {
                body(Term::Count(Rc::new(Walk { from, fields: fields.clone(), state, mark: 0 })))
            } else {
                Formula::Opaque
            }
        };
        let no_root = self.each(&root, scope, &|_| Formula::Truth(false));
        Some(self.each(&root, scope, &counted).and(no_root.implies(|| body(Term::Integer(0)))))
    }

    pub(super) fn member(&self, x: Term, set: &Expr, scope: Scope) -> Formula {
        let member = |set: &Expr| self.member(x.clone(), set, scope);
        match (set.op(), set.args()) {
            _ if self.is_exhausted() => Formula::Opaque,
            (Op::Extent(Type::Ref(class), state), _) => self.instance(x, class, state),
            (Op::ByValue, [a]) if x.is_plain() => member(a),
            (Op::Union, [a, b]) => Formula::any([member(a), member(b)]),
            (Op::Intersection, [a, b]) => member(a).and(member(b)),
            (Op::Difference, [a, b]) => member(b).not().and(member(a)),
            (Op::Comprehension(var), [a, f]) => member(a).and(self.formula(f, &bind(scope, var, x.clone()))),
            (Op::Range, [low, high]) if is_lone(low) && is_lone(high) => {
                let above = self.some(low, scope, &|low| compare(low, Comparison::Le, x.clone()));
                above.and(self.some(high, scope, &|high| compare(x.clone(), Comparison::Lt, high)))
            }
            (Op::Join, [a, r]) if a.arity() == 1 => {
                self.some(a, scope, &|from| self.related(from, x.clone(), r, scope))
            }
            (Op::Join, [r, a]) if a.arity() == 1 => self.some(a, scope, &|to| self.related(x.clone(), to, r, scope)),
            _ => self.some(set, scope, &|y| same(x.clone(), y)),
        }
    }
}

/// The state that has every object that a read in `state` can find.
pub(super) fn latest(state: State) -> State {
    if state == State::Earliest { State::Post } else { state }
}

fn other(state: State) -> State {
    if state == State::Pre { State::Post } else { State::Pre }
}
