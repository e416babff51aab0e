//! The meaning of each operator.

use heapspec_classes::Type;

use super::{Atom, Decided, Evaluator, Relation, Undecided};
use crate::{Const, Expr, Multiplicity, Op};

/// The most tuples that a range or a product is listed for.
const MOST_TUPLES: usize = 1 << 22;

fn listable(tuples: usize) -> Decided<()> {
    if tuples > MOST_TUPLES { Err(Undecided(format!("it has a relation of {tuples} tuples"))) } else { Ok(()) }
}

impl Evaluator<'_> {
    fn number(&mut self, expr: &Expr) -> Decided<Option<Const>> {
        Ok(self.value(expr)?.only().and_then(Atom::number))
    }

    fn bounds(&mut self, from: &Expr, to: &Expr) -> Decided<std::ops::Range<i64>> {
        let (from, to) =
            (self.value(from)?.only().and_then(Atom::integer), self.value(to)?.only().and_then(Atom::integer));
        Ok(from.zip(to).map_or(0..0, |(from, to)| from..to))
    }

    pub(super) fn values_of(&mut self, relation: &Relation) -> Relation {
        Relation::new(relation.arity(), relation.atoms().iter().map(|&atom| self.by_value(atom)).collect())
    }

    /// Whether some item gives `wanted`. One that does outweighs those that are undecided.
    fn finds<T>(
        &mut self,
        wanted: bool,
        items: impl IntoIterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Decided<bool>,
    ) -> Decided<bool> {
        let mut found = Ok(false);
        for item in items {
            match test(self, item) {
                Ok(truth) if truth == wanted => return Ok(true),
                Err(why) if self.fuel == 0 => return Err(why),
                Err(why) => found = found.and(Err(why)),
                Ok(_) => {}
            }
        }
        found
    }

    fn subset(&mut self, a: &Expr, b: &Expr) -> Decided<bool> {
        let members = self.value(a)?;
        match (b.op(), b.args()) {
            _ if members.is_empty() => return Ok(true),
            (Op::Range, [from, to]) => {
                let range = self.bounds(from, to)?;
                return Ok(members.atoms().iter().all(|atom| atom.integer().is_some_and(|it| range.contains(&it))));
            }
            (Op::Join, [start, closure])
                if start == a && closure.op() == Op::Closure && closure.free_vars().is_empty() =>
            {
                if let Some(start) = members.only()
                    && self.reaches_no_cycle(start, &closure.args()[0]) == Ok(true)
                {
                    return Ok(false);
                }
            }
            _ => {}
        }
        let container = self.value(b)?;
        self.spend(members.len())?;
        Ok(members.tuples().all(|tuple| container.has(tuple)))
    }

    pub(super) fn formula(&mut self, formula: &Expr) -> Decided<bool> {
        Ok(match (formula.op(), formula.args()) {
            (Op::Not, [f]) => !self.truth(f)?,
            (Op::And, all) => !self.finds(false, all, Self::truth)?,
            (Op::Or, all) => self.finds(true, all, Self::truth)?,
            (Op::Implies, [f, g]) => {
                self.finds(true, [(f, false), (g, true)], |it, (part, sign)| Ok(it.truth(part)? == sign))?
            }
            (Op::Iff, [f, g]) => self.truth(f)? == self.truth(g)?,
            (Op::Ite | Op::Let(_), _) => !self.operator(formula)?.is_empty(),
            (op @ (Op::All(var) | Op::Exists(var)), [domain, body]) => {
                let (domain, wanted) = (self.value(domain)?, matches!(op, Op::Exists(_)));
                let test = |it: &mut Self, &atom| it.with(var, Relation::single(atom), |it| it.truth(body));
                self.finds(wanted, domain.atoms(), test)? == wanted
            }
            (Op::Eq, [a, b]) => self.value(a)? == self.value(b)?,
            (Op::In, [a, b]) => self.subset(a, b)?,
            (Op::Compare(comparison), [a, b]) => {
                self.number(a)?.zip(self.number(b)?).is_some_and(|(a, b)| a.satisfies(comparison, b))
            }
            (Op::Mult(how_many), [a]) => match (how_many, self.value(a)?.len()) {
                (Multiplicity::No, count) => count == 0,
                (Multiplicity::Some, count) => count > 0,
                (Multiplicity::Lone, count) => count <= 1,
                (Multiplicity::One, count) => count == 1,
            },
            (Op::InstanceOf(ty), [set]) => {
                let set = self.value(set)?;
                self.finds(true, set.atoms(), |it, &atom| it.is_instance(atom, ty))?
            }
            (Op::JavaEquals, [a, b]) => match self.value(a)?.only().zip(self.value(b)?.only()) {
                Some((a, b)) => self.java_equals(a, b)?,
                None => false,
            },
            (op, _) => op == Op::True,
        })
    }

    pub(super) fn operator(&mut self, expr: &Expr) -> Decided<Relation> {
        let arity = usize::from(expr.arity());
        let number = match (expr.op(), expr.args()) {
            (Op::Apply(_), _) | (_, []) => return self.leaf(expr),
            (Op::Join, [a, b]) => return self.join(a, b),
            (Op::Closure | Op::ReflexiveClosure, _) => return self.closure(expr),
            (Op::Ite, [condition, a, b]) => {
                return match self.truth(condition) {
                    Ok(holds) => self.value(if holds { a } else { b }),
                    Err(why) => self.value(a).ok().filter(|a| self.value(b).as_ref() == Ok(a)).ok_or(why),
                };
            }
            (Op::Let(var), [value, body]) => {
                let value = self.value(value)?;
                return self.with(var, value, |it| it.value(body));
            }
            (Op::Comprehension(var), [domain, body]) => {
                let mut atoms = Vec::new();
                for &atom in self.value(domain)?.atoms() {
                    let rest = self.with(var, Relation::single(atom), |it| it.value(body))?;
                    rest.tuples().for_each(|tuple| atoms.extend([atom].iter().chain(&tuple[..arity - 1])));
                    listable(atoms.len() / arity)?;
                }
                return Ok(Relation::new(arity, atoms));
            }
            (Op::Range, [from, to]) => {
                let range = self.bounds(from, to)?;
                listable(range.size_hint().0)?;
                return Ok(Relation::set(range.map(Atom::Integer)));
            }
            (Op::Sum(var, num), [domain, term]) => {
                let mut sum = 0_i64;
                for &atom in self.value(domain)?.atoms() {
                    let term = self.with(var, Relation::single(atom), |it| it.value(term))?;
                    sum = sum.wrapping_add(term.only().and_then(Atom::integer).unwrap_or(0));
                }
                Some(Const::Integer(num.wrap(sum)))
            }
            (Op::Arith(op, num), [a, b]) => self.number(a)?.zip(self.number(b)?).and_then(|(a, b)| a.arith(op, num, b)),
            (Op::Cmp(_, unordered), [a, b]) => {
                self.number(a)?.zip(self.number(b)?).and_then(|(a, b)| a.compared(b, unordered))
            }
            (Op::Neg(num), [a]) => self.number(a)?.and_then(|a| a.negated(num)),
            (Op::Convert(_, to), [a]) => self.number(a)?.and_then(|a| a.converted(to)),
            (Op::Narrow(to), [a]) => self.value(a)?.only().and_then(Atom::integer).map(|a| Const::Integer(to.apply(a))),
            (op, [a]) => return self.value(a).map(|a| self.on_one(op, &a)),
            (op, [a, .., b]) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.spend(a.len())?;
                return on_two(op, &a, &b);
            }
        };
        Ok(number.map_or(Relation::empty(1), |number| Relation::single(self.constant(number))))
    }

    fn on_one(&mut self, op: Op, a: &Relation) -> Relation {
        let integers = || a.atoms().iter().copied().filter(|atom| atom.integer().is_some());
        match op {
            Op::Transpose => Relation::new(2, a.tuples().flat_map(|pair| [pair[1], pair[0]]).collect()),
            Op::Domain => Relation::set(a.tuples().map(|tuple| tuple[0])),
            Op::Image => Relation::set(a.tuples().map(|tuple| tuple[a.arity() - 1])),
            Op::Count => Relation::single(Atom::Integer(a.len() as i64)),
            Op::Min => Relation::set(integers().next()),
            Op::Max => Relation::set(integers().next_back()),
            Op::ClassOf => Relation::set(
                a.atoms().iter().filter_map(|&atom| self.class_of(atom)).map(|it| Atom::Class(Type::Ref(it))),
            ),
            _ => self.values_of(a),
        }
    }
}

fn on_two(op: Op, a: &Relation, b: &Relation) -> Decided<Relation> {
    Ok(match op {
        Op::Union => a.union(b),
        Op::Intersection => a.filter(|tuple| b.has(tuple)),
        Op::Difference => a.filter(|tuple| !b.has(tuple)),
        Op::Override => a.filter(|tuple| !b.has(&tuple[..1])).union(b),
        Op::DomainRestrict => b.filter(|tuple| a.has(&tuple[..1])),
        Op::RangeRestrict => a.filter(|tuple| b.has(&tuple[tuple.len() - 1..])),
        _ => {
            listable(a.len().saturating_mul(b.len()))?;
            let pairs = a.tuples().flat_map(|left| b.tuples().flat_map(move |right| left.iter().chain(right)));
            Relation::new(a.arity() + b.arity(), pairs.copied().collect())
        }
    })
}
