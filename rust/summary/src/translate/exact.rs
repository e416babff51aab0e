//! Terms with no unknown part.

use heapspec_classes::{Type, name};
use heapspec_logic::{BinaryOp, Comparison, Expr, Function, Location, Num, Op as Formula, Site, State, Var};

use super::Translator;
use super::rows::with_contents;
use crate::contents::has_rows;
use crate::term::{Op, Term};

impl Translator<'_> {
    pub(super) fn exact(&mut self, term: Term) -> Expr {
        if let Some(done) = self.done.get(&term) {
            return done.clone();
        }
        let expr = self.translate(term);
        self.done.insert(term, expr.clone());
        expr
    }

    fn applied(&mut self, op: Formula, args: &[Term]) -> Expr {
        let args: smallvec::SmallVec<[Expr; 3]> = args.iter().map(|&arg| self.exact(arg)).collect();
        Expr::new(op, args)
    }

    fn translate(&mut self, term: Term) -> Expr {
        let args = self.terms.args(term);
        match self.terms.op(term) {
            Op::True => Expr::truth(true),
            Op::False => Expr::truth(false),
            Op::Not => self.negation(args[0]),
            Op::And => self.applied(Formula::And, args),
            Op::Equal => self.applied(Formula::Eq, args),
            Op::Less => self.comparison(Comparison::Lt, args),
            Op::Is(class) => self.applied(Formula::InstanceOf(Type::Ref(class)), args),
            Op::Member => self.applied(Formula::In, args),
            Op::Threw => self.applied(Formula::Apply(Function::Named(name!("threw"))), args).equals(&Expr::int(1)),
            Op::Ite => self.applied(Formula::Ite, args),
            Op::Const(constant) => Expr::constant(constant),
            Op::This(_) => Expr::this(),
            Op::Param(position, _) => Expr::param(position),
            Op::New(symbol, class) => {
                self.lengths.insert(symbol.into(), args[0]);
                Expr::leaf(Formula::Fresh(Site { ty: Type::Ref(class), id: symbol.into() }))
            }
            Op::Call(symbol, method) => self.applied(Formula::Apply(Function::Method(method, symbol)), args),
            Op::Sum(num) => self.sum(num, args),
            Op::Scale(num, _) => self.sum(num, &[term]),
            Op::Arith(op, num) => self.applied(Formula::Arith(op, num), args),
            Op::Cmp(num, unordered) => self.applied(Formula::Cmp(num, unordered), args),
            Op::Negate(num) => self.applied(Formula::Neg(num), args),
            Op::Convert(from, to) => self.applied(Formula::Convert(from, to), args),
            Op::Narrow(to) => self.applied(Formula::Narrow(to), args),
            Op::Length => self.exact(args[0]).length(),
            Op::ClassOf => self.applied(Formula::ClassOf, args),
            Op::Read => {
                let heap = self.exact(args[0]);
                args[1..].iter().filter(|&&key| key != Term::UNIT).fold(heap, |held, &key| self.exact(key).join(&held))
            }
            Op::Initial(location) => Expr::read(location, State::Pre),
            Op::Write | Op::WriteAll | Op::Copy => {
                let below = self.exact(args[0]);
                self.written(&below, term)
            }
            Op::NonNull => self.exact(args[0]).difference(&Expr::null()),
            Op::Reach => {
                let steps = args[1..].iter().fold(Expr::empty(2), |steps, &step| steps.union(&self.exact(step)));
                self.exact(args[0]).join(&steps.reflexive_closure())
            }
            Op::At => self.exact(args[1]).join(&self.exact(args[0])),
            Op::Relational(op) => self.applied(op, args),
            Op::Cursor(_) => Expr::var(cursor()),
            Op::Seek(..) => {
                let (start, link) = (self.exact(args[0]), self.exact(args[1]));
                let passed =
                    Expr::comprehension(cursor(), &start.join(&link.reflexive_closure()), &self.exact(args[2]));
                let taken = Expr::binary(Formula::DomainRestrict, &passed, &link);
                start.join(&taken.reflexive_closure()).difference(&passed)
            }
            Op::Union if args.is_empty() => Expr::empty(1),
            op => unreachable!("{op:?} has no exact formula"),
        }
    }

    fn comparison(&mut self, comparison: Comparison, args: &[Term]) -> Expr {
        let (a, b) = (self.exact(args[0]), self.exact(args[1]));
        if a.as_const().is_some() { b.compare(comparison.swapped(), &a) } else { a.compare(comparison, &b) }
    }

    pub(super) fn negation(&mut self, formula: Term) -> Expr {
        let args = self.terms.args(formula);
        match self.terms.op(formula) {
            Op::Not => self.exact(args[0]),
            Op::Less => self.comparison(Comparison::Ge, args),
            Op::And => Expr::disjunction(args.iter().map(|&arg| self.negation(arg)).collect::<Vec<_>>()),
            _ => self.exact(formula).not(),
        }
    }

    /// What is added comes before what is subtracted.
    fn sum(&mut self, num: Num, args: &[Term]) -> Expr {
        let part = |&arg: &Term| match (self.terms.op(arg), self.terms.as_integer(arg)) {
            (Op::Scale(own, factor), _) if own == num => (factor, Some(self.terms.args(arg)[0])),
            (_, Some(constant)) => (constant, None),
            _ => (1, Some(arg)),
        };
        let is_subtracted = |factor: i64| factor < 0 && num.wrap(factor.wrapping_neg()) > 0;
        let mut parts: Vec<(i64, Option<Term>)> = args.iter().map(part).collect();
        parts.sort_by_key(|&(factor, _)| is_subtracted(factor));
        let mut total: Option<Expr> = None;
        for (factor, term) in parts {
            let size = Expr::int(if is_subtracted(factor) { -factor } else { factor });
            let part = match term.map(|term| self.exact(term)) {
                None => size,
                Some(value) if size.as_integer() == Some(1) => value,
                Some(value) => size.arith(BinaryOp::Mul, num, &value),
            };
            total = Some(match (total, is_subtracted(factor)) {
                (None, false) => part,
                (None, true) => Expr::unary(Formula::Neg(num), &part),
                (Some(total), subtracted) => {
                    total.arith(if subtracted { BinaryOp::Sub } else { BinaryOp::Add }, num, &part)
                }
            });
        }
        total.unwrap_or_else(|| Expr::int(0))
    }

    /// `below` after the write at the top of `heap`, all of whose other arguments are known.
    pub(super) fn written(&mut self, below: &Expr, heap: Term) -> Expr {
        let known: smallvec::SmallVec<[Expr; 5]> =
            self.terms.args(heap)[1..].iter().filter(|&&arg| arg != Term::UNIT).map(|&arg| self.exact(arg)).collect();
        match (self.terms.op(heap), self.terms.location(heap), &known[..]) {
            (Op::Write, Location::Static(_), [guard, value]) => guard.ite(value, below),
            (Op::Write, location, [guard, object, row]) if has_rows(location) => {
                guard.ite(&with_contents(below, object, row), below)
            }
            (Op::Write, _, [guard, object, value]) => guarded(below, guard, &object.product(value)),
            (Op::Write, _, [guard, array, index, value]) => {
                with_row(below, array, |row| guarded(row, guard, &index.product(value)))
            }
            (Op::WriteAll, _, [objects, value]) => below.overridden(&objects.product(value)),
            (Op::Copy, _, [source, from, target, to, count]) => {
                let index = Var::new("i_", 0);
                let plus = |a: &Expr, b: &Expr| {
                    if a.as_integer() == Some(0) { b.clone() } else { a.arith(BinaryOp::Add, Num::Int, b) }
                };
                let offset = if to.as_integer() == Some(0) {
                    Expr::var(index)
                } else {
                    Expr::var(index).arith(BinaryOp::Sub, Num::Int, to)
                };
                let value = plus(from, &offset).join(&source.join(below));
                let copied = Expr::comprehension(index, &Expr::binary(Formula::Range, to, &plus(to, count)), &value);
                with_row(below, target, |row| row.overridden(&copied))
            }
            (op, ..) => unreachable!("{op:?} is no write"),
        }
    }
}

/// One variable serves every search, since the test of one never speaks of another's cursor.
fn cursor() -> Var {
    Var::new("x_", 2)
}

fn guarded(below: &Expr, guard: &Expr, tuple: &Expr) -> Expr {
    if below.args().is_empty() {
        guard.ite(&below.overridden(tuple), below)
    } else {
        below.overridden(&guard.ite(tuple, &Expr::empty(2)))
    }
}

/// The arrays, with one's contents changed. Writes to one array in a row share one override.
fn with_row(arrays: &Expr, array: &Expr, change: impl FnOnce(&Expr) -> Expr) -> Expr {
    if let (Formula::Override, [earlier, last]) = (arrays.op(), arrays.args())
        && let (Formula::Product, [same, row]) = (last.op(), last.args())
        && same == array
    {
        return earlier.overridden(&array.product(&change(row)));
    }
    arrays.overridden(&array.product(&change(&array.join(arrays))))
}
