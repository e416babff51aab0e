//! The relational operators.

use heapspec_circuit::Lit;
use heapspec_logic::{Const, Expr, Location, Op, State};
use heapspec_properties::ModelFunction;

use super::Translator;
use crate::symbolic::{Atom, Relation, Tuple, Value};

/// Whether it is cheaper to ask of each tuple if it belongs, than to list the members: there may be very many, or they
/// may lie in parts of the heap that nothing else needs.
pub(super) fn is_best_tested(expr: &Expr) -> bool {
    match (expr.op(), expr.args()) {
        (Op::Range | Op::Extent(..) | Op::Iden(_), _) => true,
        (Op::Union | Op::Intersection | Op::Difference | Op::Product | Op::ByValue, operands) => {
            operands.iter().any(is_best_tested)
        }
        _ => false,
    }
}

impl Translator<'_, '_> {
    pub(super) fn translate_relation(&mut self, expr: &Expr, is_followed: bool) -> Relation {
        match (expr.op(), expr.args()) {
            (Op::Const(Const::String(text)), _) => {
                self.executor.universe.observe_value(&mut self.executor.cx, heapspec_classes::Name::string());
                Relation::from(&self.executor.strings().text(text))
            }
            (Op::Const(constant), _) => Relation::from(&self.executor.constant(constant)),
            (Op::This, _) => Relation::from(&self.env.this),
            (Op::Param(position), _) => {
                self.env.parameters.get(usize::from(position)).map(Relation::from).unwrap_or_default()
            }
            (Op::Result, _) => Relation::from(&self.env.result),
            (Op::Thrown, _) => Relation::from(&self.env.thrown),
            (Op::Empty(_), _) => Relation::default(),
            (Op::Read(..) | Op::Length | Op::Extent(..) | Op::Iden(_), _) => self.read_whole(expr.op(), is_followed),
            (Op::Join, [a, b]) => self.join(a, b),
            (Op::Product, [a, b]) => {
                let (a, b) = (self.relation(a), self.relation(b));
                self.executor.cx.product(&a, &b)
            }
            (Op::Union, [a, b]) => {
                let (a, b) = (self.tuples(a, is_followed), self.tuples(b, is_followed));
                self.executor.cx.union(&a, &b)
            }
            (Op::Intersection, [a, b]) if is_best_tested(a) && !is_best_tested(b) => self.keep(b, 0, a, false),
            (Op::Intersection, [a, b]) => self.keep(a, 0, b, false),
            (Op::Difference, [a, b]) => self.keep(a, 0, b, true),
            (Op::DomainRestrict, [set, relation]) => {
                let relation = self.tuples(relation, is_followed);
                self.restrict(&relation, 0, set, false)
            }
            (Op::RangeRestrict, [relation, set]) => self.keep(relation, usize::from(relation.arity()) - 1, set, false),
            (Op::Override, [a, b]) => {
                let (a, b) = (self.tuples(a, is_followed), self.relation(b));
                self.executor.cx.overridden(&a, &b)
            }
            (op @ (Op::Domain | Op::Image), [inner]) => {
                let column = if op == Op::Domain { 0 } else { usize::from(inner.arity()) - 1 };
                let inner = self.relation(inner);
                self.executor.cx.set(inner.tuples.iter().map(|(tuple, guard)| (tuple[column], *guard)), false)
            }
            (Op::Transpose, [inner]) => {
                let inner = self.relation(inner);
                self.executor.cx.transpose(&inner)
            }
            (Op::Closure, [inner]) => {
                let inner = self.tuples(inner, is_followed);
                self.executor.cx.closure(&inner)
            }
            (Op::ReflexiveClosure, [inner]) => {
                let closure = self.tuples(&Expr::raw(Op::Closure, [inner.clone()]), is_followed);
                let state = if inner.reads(State::Post) { State::Post } else { State::Pre };
                let mut identity = self.read_whole(Op::Iden(state), false);
                identity.tuples.insert(0, (Tuple::from([Atom::Null; 2]), Lit::TRUE));
                self.executor.cx.union(&closure, &identity)
            }
            (Op::Ite, [condition, then, otherwise]) => {
                let condition = self.formula(condition);
                let (then, otherwise) =
                    (self.relation_under(condition, then), self.relation_under(!condition, otherwise));
                self.executor.cx.choose_relation(condition, &then, &otherwise)
            }
            (Op::Comprehension(variable), [domain, body]) => self.comprehension(variable, domain, body),
            (Op::ByValue, [inner]) => {
                let tuples = self.tuples(inner, is_followed);
                self.by_value(&tuples)
            }
            (Op::ClassOf, [set]) => {
                let set = self.relation(set);
                let class =
                    |(atom, guard): (Atom, Lit)| self.executor.class_objects(&atom.into()).only().zip(Some(guard));
                let classes: Vec<_> = set.atoms().flat_map(class).collect();
                self.executor.cx.set(classes, set.functional)
            }
            (op, [argument]) if let Some(intrinsic) = ModelFunction::of(op) => {
                let argument = self.relation(argument);
                let argument = Value(argument.atoms().collect());
                Relation::from(&self.executor.intrinsic(intrinsic, &self.env.before, &argument))
            }
            _ => self.translate_number(expr),
        }
    }

    fn comprehension(&mut self, variable: heapspec_logic::Var, domain: &Expr, body: &Expr) -> Relation {
        let domain = self.relation(domain);
        let rows = self.for_each(variable, &domain, |this| match body.is_formula() {
            true => Relation { tuples: vec![(Tuple::new(), this.formula(body))], functional: domain.functional },
            false => Relation::clone(&this.relation(body)),
        });
        let functional = rows.iter().all(|row| row.2.functional);
        let rows = rows.into_iter().flat_map(|(atom, guard, row)| self.executor.cx.only_if(guard, row.after(atom)));
        let tuples: Vec<_> = rows.collect();
        self.executor.cx.relation(tuples, functional)
    }

    fn keep(&mut self, relation: &Expr, from: usize, test: &Expr, negated: bool) -> Relation {
        let relation = self.relation(relation);
        self.restrict(&relation, from, test, negated)
    }

    /// The tuples whose columns starting at `from` are in `test`, or are not.
    pub(super) fn restrict(&mut self, relation: &Relation, from: usize, test: &Expr, negated: bool) -> Relation {
        let columns = from..from + usize::from(test.arity());
        if !is_best_tested(test) {
            let members = self.relation(test);
            return self.executor.cx.filter(relation, |algebra, tuple| {
                algebra.contains(&members, &tuple[columns.clone()]).negated_if(negated)
            });
        }
        let tuples = relation.tuples.iter().map(|(tuple, guard)| {
            let belongs = self.under(*guard, |this| this.belongs(&tuple[columns.clone()], test));
            (tuple.clone(), self.executor.cx.and(*guard, belongs.negated_if(negated)))
        });
        let tuples: Vec<_> = tuples.collect();
        self.executor.cx.relation(tuples, relation.functional)
    }

    fn belongs(&mut self, tuple: &[Atom], expr: &Expr) -> Lit {
        match (expr.op(), expr.args()) {
            (Op::ByValue, [inner]) if tuple.iter().all(|atom| atom.term().is_none()) => self.belongs(tuple, inner),
            (op, _) if op == Op::ByValue || !is_best_tested(expr) => {
                let members = self.relation(expr);
                self.executor.cx.contains(&members, tuple)
            }
            (Op::Range, [from, to]) => self.in_range(tuple[0], from, to),
            (Op::Extent(ty, state), _) => self.in_extent(tuple[0], ty, state),
            (Op::Iden(state), _) if tuple[0] == tuple[1] => {
                self.in_extent(tuple[0], heapspec_classes::Type::object(), state)
            }
            (op, [a, b]) => {
                let (first, second) = if op == Op::Product { tuple.split_at(a.arity().into()) } else { (tuple, tuple) };
                let (in_a, in_b) = (self.belongs(first, a), self.belongs(second, b));
                if op == Op::Union {
                    self.executor.cx.or(in_a, in_b)
                } else {
                    self.executor.cx.and(in_a, in_b.negated_if(op == Op::Difference))
                }
            }
            _ => Lit::FALSE,
        }
    }

    fn join(&mut self, a: &Expr, b: &Expr) -> Relation {
        if let (Op::Join, [arrays, elements]) = (b.op(), b.args())
            && let (1, 1, Op::Read(Location::Elements(kind), state)) = (a.arity(), arrays.arity(), elements.op())
        {
            let (indices, arrays) = (self.relation(a), self.relation(arrays));
            return self.elements_at(&arrays, &indices, kind, state);
        }
        if let (Op::ReflexiveClosure, [inner]) = (a.op(), a.args()) {
            let (closure, right) = (self.relation(&Expr::raw(Op::Closure, [inner.clone()])), self.relation(b));
            let further = self.executor.cx.join(&closure, &right);
            return self.executor.cx.union(&right, &further);
        }
        let left = self.relation(a);
        if b.arity() == 1 && is_best_tested(b) {
            let last = usize::from(a.arity()) - 1;
            let kept = self.restrict(&left, last, b, false).tuples.into_iter();
            return self.executor.cx.relation(kept.map(|(tuple, guard)| (Tuple::from(&tuple[..last]), guard)), false);
        }
        self.follow(&left, b)
    }

    /// `left.right`, reading the heap only at the objects that `left` ends in.
    fn follow(&mut self, left: &Relation, right: &Expr) -> Relation {
        let right = match (right.op(), right.args()) {
            (Op::Read(Location::Static(_), _), _) => self.relation(right),
            (op @ (Op::Read(..) | Op::Length), _) => {
                let ends = left.tuples.iter().filter_map(|(tuple, guard)| Some((tuple.last()?.object()?, *guard)));
                let ends = self.executor.cx.joined(ends);
                self.read_at(op, &ends, false).into()
            }
            (Op::ReflexiveClosure, [inner]) => {
                let further = self.follow(left, &Expr::raw(Op::Closure, [inner.clone()]));
                return self.executor.cx.union(left, &further);
            }
            (Op::Union, [a, b]) => {
                let (a, b) = (self.follow(left, a), self.follow(left, b));
                return self.executor.cx.union(&a, &b);
            }
            _ => self.tuples(right, true),
        };
        self.executor.cx.join(left, &right)
    }

    /// Replaces each box by its number and each string by its text. Neither ever changes, so any heap that has it will do.
    fn by_value(&mut self, relation: &Relation) -> Relation {
        let mut tuples = Vec::new();
        let mut functional = relation.functional;
        for (tuple, guard) in &relation.tuples {
            let mut row = Relation { tuples: vec![(Tuple::new(), *guard)], functional: true };
            for (column, &atom) in tuple.iter().enumerate() {
                let place = atom.object().and_then(|object| Some((object, self.executor.universe.value_key(object)?)));
                functional &= place.is_none() || column + 1 == tuple.len();
                let value =
                    place.map_or(Value::from(atom), |(object, key)| self.executor.get(&self.env.after, object, key));
                row = self.executor.cx.product(&row, &Relation::from(&value));
            }
            tuples.extend(row.tuples);
        }
        self.executor.cx.relation(tuples, functional)
    }
}
