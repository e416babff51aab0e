//! Constructors. They fold only what needs no thought: constants, empty operands and equal operands.

use heapspec_classes::{FieldRef, Name, Type};

use crate::expr::Args;
use crate::{ArrayKind, BinaryOp, Comparison, Const, Expr, Location, Multiplicity, Num, Op, State, Var};

impl Expr {
    /// The operator applied to the arguments, trivially folded.
    ///
    /// # Panics
    /// If the operator does not take such arguments.
    #[track_caller]
    pub fn new(op: Op, args: impl IntoIterator<Item = Expr>) -> Self {
        let mut args: Args = args.into_iter().collect();
        if let Op::And | Op::Or = op {
            let (unit, zero) = if op == Op::And { (Op::True, Op::False) } else { (Op::False, Op::True) };
            if args.iter().any(|arg| arg.op() == zero) {
                return Self::leaf(zero);
            }
            args.retain(|arg| arg.op() != unit);
            args.dedup();
            match &args[..] {
                [] => return Self::leaf(unit),
                [only] if only.is_formula() => return only.clone(),
                _ => {}
            }
        }
        let expr = Self::raw(op, args);
        fold(&expr).unwrap_or(expr)
    }

    #[track_caller]
    pub fn leaf(op: Op) -> Self {
        Self::raw(op, [])
    }

    #[track_caller]
    pub fn unary(op: Op, a: &Expr) -> Self {
        Self::new(op, [a.clone()])
    }

    #[track_caller]
    pub fn binary(op: Op, a: &Expr, b: &Expr) -> Self {
        Self::new(op, [a.clone(), b.clone()])
    }

    /// The formula that is always true, or always false.
    pub fn truth(holds: bool) -> Self {
        Self::leaf(if holds { Op::True } else { Op::False })
    }

    pub fn constant(constant: Const) -> Self {
        Self::leaf(Op::Const(constant))
    }

    pub fn null() -> Self {
        Self::constant(Const::Null)
    }

    /// A value of any integer type.
    pub fn int(value: i64) -> Self {
        Self::constant(Const::Integer(value))
    }

    /// A value of Java's `boolean`: 1 or 0.
    pub fn boolean(value: bool) -> Self {
        Self::int(value.into())
    }

    pub fn string(text: Name) -> Self {
        Self::constant(Const::String(text))
    }

    pub fn this() -> Self {
        Self::leaf(Op::This)
    }

    pub fn param(position: u16) -> Self {
        Self::leaf(Op::Param(position))
    }

    pub fn result() -> Self {
        Self::leaf(Op::Result)
    }

    pub fn var(var: Var) -> Self {
        Self::leaf(Op::Var(var))
    }

    pub fn empty(arity: u8) -> Self {
        Self::leaf(Op::Empty(arity))
    }

    pub fn read(location: Location, state: State) -> Self {
        Self::leaf(Op::Read(location, state))
    }

    /// An instance field, as a relation.
    pub fn field(field: FieldRef, state: State) -> Self {
        Self::read(Location::Field(field), state)
    }

    /// `self[index]`, of an array.
    pub fn element(&self, index: &Expr, kind: ArrayKind, state: State) -> Self {
        index.join(&self.join(&Self::read(Location::Elements(kind), state)))
    }

    /// `self.length`, of an array.
    pub fn length(&self) -> Self {
        self.join(&Self::leaf(Op::Length))
    }

    pub fn join(&self, other: &Expr) -> Self {
        Self::binary(Op::Join, self, other)
    }

    pub fn product(&self, other: &Expr) -> Self {
        Self::binary(Op::Product, self, other)
    }

    pub fn union(&self, other: &Expr) -> Self {
        Self::binary(Op::Union, self, other)
    }

    pub fn intersection(&self, other: &Expr) -> Self {
        Self::binary(Op::Intersection, self, other)
    }

    pub fn difference(&self, other: &Expr) -> Self {
        Self::binary(Op::Difference, self, other)
    }

    /// `self ++ other`
    pub fn overridden(&self, other: &Expr) -> Self {
        Self::binary(Op::Override, self, other)
    }

    pub fn closure(&self) -> Self {
        Self::unary(Op::Closure, self)
    }

    pub fn reflexive_closure(&self) -> Self {
        Self::unary(Op::ReflexiveClosure, self)
    }

    pub fn count(&self) -> Self {
        Self::unary(Op::Count, self)
    }

    /// `self => then else otherwise`
    pub fn ite(&self, then: &Expr, otherwise: &Expr) -> Self {
        Self::new(Op::Ite, [self.clone(), then.clone(), otherwise.clone()])
    }

    pub fn arith(&self, op: BinaryOp, num: Num, other: &Expr) -> Self {
        Self::binary(Op::Arith(op, num), self, other)
    }

    /// The formula `self = other`.
    pub fn equals(&self, other: &Expr) -> Self {
        Self::binary(Op::Eq, self, other)
    }

    /// The formula `self in other`.
    pub fn within(&self, other: &Expr) -> Self {
        Self::binary(Op::In, self, other)
    }

    pub fn compare(&self, comparison: Comparison, other: &Expr) -> Self {
        Self::binary(Op::Compare(comparison), self, other)
    }

    pub fn some(&self) -> Self {
        Self::unary(Op::Mult(Multiplicity::Some), self)
    }

    pub fn no(&self) -> Self {
        Self::unary(Op::Mult(Multiplicity::No), self)
    }

    pub fn instance_of(&self, ty: Type) -> Self {
        Self::unary(Op::InstanceOf(ty), self)
    }

    pub fn not(&self) -> Self {
        Self::unary(Op::Not, self)
    }

    pub fn and(&self, other: &Expr) -> Self {
        Self::binary(Op::And, self, other)
    }

    pub fn or(&self, other: &Expr) -> Self {
        Self::binary(Op::Or, self, other)
    }

    pub fn implies(&self, other: &Expr) -> Self {
        Self::binary(Op::Implies, self, other)
    }

    pub fn iff(&self, other: &Expr) -> Self {
        Self::binary(Op::Iff, self, other)
    }

    pub fn conjunction(formulas: impl IntoIterator<Item = Expr>) -> Self {
        Self::new(Op::And, formulas)
    }

    pub fn disjunction(formulas: impl IntoIterator<Item = Expr>) -> Self {
        Self::new(Op::Or, formulas)
    }

    /// `all var: domain | body`
    pub fn for_all(var: Var, domain: &Expr, body: &Expr) -> Self {
        Self::binary(Op::All(var), domain, body)
    }

    /// `some var: domain | body`
    pub fn exists(var: Var, domain: &Expr, body: &Expr) -> Self {
        Self::binary(Op::Exists(var), domain, body)
    }

    /// `{ var: domain | body }`
    pub fn comprehension(var: Var, domain: &Expr, body: &Expr) -> Self {
        Self::binary(Op::Comprehension(var), domain, body)
    }
}

fn fold(expr: &Expr) -> Option<Expr> {
    use Op::*;
    let nothing = || Expr::empty(expr.arity());
    Some(match (expr.op(), expr.args()) {
        (Not, [f]) => match (f.op(), f.args()) {
            (True | False, _) => Expr::truth(f.is_false()),
            (Not, [g]) => g.clone(),
            _ => return None,
        },
        (Implies, [f, g]) if f.is_false() || g.is_true() => Expr::truth(true),
        (Implies | Iff, [f, g]) if f.is_true() => g.clone(),
        (Ite, [f, a, b]) if f.is_true() || a == b => a.clone(),
        (Ite, [f, _, b]) if f.is_false() => b.clone(),
        (Eq | In | Iff, [a, b]) if a == b => Expr::truth(true),
        (In, [a, _]) if a.is_empty() => Expr::truth(true),
        (Eq | In, [a, b]) => Expr::truth(a.as_const()? == b.as_const()?),
        (Join | Product | Intersection | DomainRestrict | RangeRestrict, [a, b]) if a.is_empty() || b.is_empty() => {
            nothing()
        }
        (Union | Intersection | Override, [a, b]) if a == b => a.clone(),
        (Union | Difference | Override, [a, b]) if b.is_empty() => a.clone(),
        (Union | Override, [a, b]) if a.is_empty() => b.clone(),
        (Difference, [a, b]) if a.is_empty() || a == b => nothing(),
        (Mult(how_many), [a]) if a.is_empty() => Expr::truth(matches!(how_many, Multiplicity::No | Multiplicity::Lone)),
        (Comprehension(_), [domain, f]) if f.is_true() => domain.clone(),
        (ByValue, [a]) if a.is_empty() || a.as_const().is_some() || a.op() == ByValue => a.clone(),
        (InstanceOf(_), [a]) if a.is_null() => Expr::truth(false),
        (Arith(op, num), [a, b]) => Expr::constant(a.as_const()?.arith(op, num, b.as_const()?)?),
        (Cmp(_, unordered), [a, b]) => Expr::constant(a.as_const()?.compared(b.as_const()?, unordered)?),
        (Neg(num), [a]) => Expr::constant(a.as_const()?.negated(num)?),
        (Convert(Num::Int, Num::Long), [a]) => a.clone(),
        (Convert(_, to), [a]) => Expr::constant(a.as_const()?.converted(to)?),
        (Narrow(to), [a]) => Expr::int(to.apply(a.as_integer()?)),
        (Compare(comparison), [a, b]) => Expr::truth(a.as_const()?.satisfies(comparison, b.as_const()?)),
        _ => return None,
    })
}
