//! Lower and upper bounds of terms with unknown parts.

use heapspec_classes::Type;
use heapspec_logic::{Expr, Location, Op as Formula, Site, State, Var};
use rustc_hash::FxHashMap;

use super::Translator;
use crate::Bounds;
use crate::contents::has_rows;
use crate::term::{Op, Term};

fn union(a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
    Some(a?.union(&b?))
}

/// A set to follow fields from: the fields of new objects that have no name are not described.
fn described(objects: Expr) -> Option<Expr> {
    (!objects.mentions_fresh() || !objects.any(|part| matches!(part.op(), Formula::FreshSet(_)))).then_some(objects)
}

/// The relation without the tuples of these objects.
pub(super) fn without(relation: &Expr, objects: &Expr) -> Expr {
    if let (Formula::Difference, [whole, removed]) = (relation.op(), relation.args())
        && let (Formula::DomainRestrict, [earlier, same]) = (removed.op(), removed.args())
        && same == whole
    {
        return without(whole, &earlier.union(objects));
    }
    relation.difference(&Expr::binary(Formula::DomainRestrict, objects, relation))
}

impl Translator<'_> {
    /// A formula that follows from the term's being true or, if not `holds`, false.
    pub(super) fn consequence(&mut self, formula: Term, holds: bool) -> Expr {
        match (self.terms.op(formula), self.terms.args(formula)) {
            _ if !self.terms.is_vague(formula) && holds => self.exact(formula),
            _ if !self.terms.is_vague(formula) => self.negation(formula),
            (Op::Not, &[inner]) => self.consequence(inner, !holds),
            (Op::And, args) => {
                let parts: Vec<Expr> = args.iter().map(|&arg| self.consequence(arg, holds)).collect();
                Expr::new(if holds { Formula::And } else { Formula::Or }, parts)
            }
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (self.consequence(a, holds), self.consequence(b, holds));
                match self.known(condition) {
                    Some(known) if a.is_true() => known.or(&b),
                    Some(_) if b.is_true() => self.negation(condition).or(&a),
                    Some(known) => known.ite(&a, &b),
                    None => a.or(&b),
                }
            }
            _ => Expr::truth(true),
        }
    }

    pub(super) fn value_bounds(&mut self, value: Term) -> Bounds {
        match self.known(value) {
            Some(exact) => Bounds::Exact(exact),
            None => self
                .values(value)
                .map_or(Bounds::Any, |upper| Bounds::Between { lower: Expr::empty(1), upper: Some(upper) }),
        }
    }

    /// A set that holds the value, or that includes the set.
    fn values(&mut self, term: Term) -> Option<Expr> {
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::Any | Op::Natural, _) => None,
            (Op::Fresh(class), _) => Some(Expr::leaf(Formula::FreshSet(Site { ty: Type::Ref(class), id: 0 }))),
            (Op::Union, members) => {
                members.iter().try_fold(Expr::empty(1), |all, &member| Some(all.union(&self.values(member)?)))
            }
            (Op::NonNull, &[set]) => Some(self.values(set)?.difference(&Expr::null())),
            (Op::Reach, &[start, ref steps @ ..]) => {
                let steps = steps.iter().try_fold(Expr::empty(2), |all, &step| Some(all.union(&self.known(step)?)))?;
                Some(described(self.values(start)?)?.join(&steps.reflexive_closure()))
            }
            (Op::Image, &[heap, objects]) => self.held(heap, objects, None),
            _ if let Some(exact) = self.known(term) => Some(exact),
            (Op::Read, &[heap, object, index]) => self.held(heap, object, Some(index)),
            (Op::Unknown(..), &[within]) => self.values(within).map(|within| self.narrowed(term, within)),
            (Op::Ite, &[condition, a, b]) => {
                let (a, b) = (self.values(a)?, self.values(b)?);
                Some(self.known(condition).map_or_else(|| a.union(&b), |condition| condition.ite(&a, &b)))
            }
            _ => None,
        }
    }

    fn held(&mut self, heap: Term, objects: Term, index: Option<Term>) -> Option<Expr> {
        match (self.terms.op(heap), self.terms.args(heap)) {
            (Op::Initial(location @ Location::Static(_)), _) => Some(Expr::read(location, State::Pre)),
            (Op::Initial(location), _) => {
                let held = described(self.values(objects)?)?.join(&Expr::read(location, State::Pre));
                if let Location::Elements(_) = location { Some(self.known(index?)?.join(&held)) } else { Some(held) }
            }
            (Op::Write | Op::WriteAll | Op::Havoc(..), &[below, .., value]) => {
                union(self.held(below, objects, index), self.values(value))
            }
            (Op::Ite, &[_, a, b]) => union(self.held(a, objects, index), self.held(b, objects, index)),
            _ => None,
        }
    }

    /// The members of `within` that pass the exit's tests of this unknown, such as the condition that ended its loop.
    fn narrowed(&mut self, unknown: Term, within: Expr) -> Expr {
        let terms = self.terms;
        let tests_it_alone = |&fact: &Term| {
            let mut alone = terms.is_vague(fact);
            terms.visit([fact], |part| {
                // A named call is declared outside the comprehension, so its arguments cannot be the variable.
                let is_called = matches!(terms.op(part), Op::Call(..)) && terms.is_vague(part);
                alone &= part == unknown || terms.op(part).reason().is_none() && !is_called;
                alone && part != unknown && terms.is_vague(part)
            });
            alone
        };
        let tests: Vec<Term> = self.facts.iter().copied().filter(tests_it_alone).collect();
        if tests.is_empty() || described(within.clone()).is_none() {
            return within;
        }
        let var = Var::new("x_", 1);
        let done = std::mem::replace(&mut self.done, FxHashMap::from_iter([(unknown, Expr::var(var))]));
        let test = Expr::conjunction(tests.into_iter().map(|test| self.exact(test)).collect::<Vec<_>>());
        self.done = done;
        Expr::comprehension(var, &within, &test)
    }

    pub(super) fn heap_bounds(&mut self, heap: Term) -> Bounds {
        let (lower, upper) = self.between(heap);
        match upper {
            Some(upper) if upper == lower => Bounds::Exact(upper),
            None if lower.is_empty() => Bounds::Any,
            upper => Bounds::Between { lower, upper },
        }
    }

    fn between(&mut self, heap: Term) -> (Expr, Option<Expr>) {
        let nothing = Expr::empty(self.terms.location(heap).arity());
        let (op, args) = (self.terms.op(heap), self.terms.args(heap));
        let (objects, values) = match (op, args) {
            _ if let Some(exact) = self.known(heap) => return (exact.clone(), Some(exact)),
            (Op::Ite, &[condition, a, b]) => {
                let ((a_lower, a_upper), (b_lower, b_upper)) = (self.between(a), self.between(b));
                return match self.known(condition) {
                    Some(known) => {
                        (known.ite(&a_lower, &b_lower), a_upper.zip(b_upper).map(|(a, b)| known.ite(&a, &b)))
                    }
                    None => (a_lower.intersection(&b_lower), union(a_upper, b_upper)),
                };
            }
            (Op::Write, &[_, _, object, _, value]) | (Op::WriteAll | Op::Havoc(..), &[_, object, value]) => {
                (object, value)
            }
            (Op::Copy, &[_, _, _, target, ..]) => (target, Term::ANY),
            _ => return (nothing, None),
        };
        let (lower, upper) = self.between(args[0]);

        if self.terms.members(&objects).iter().all(|&object| self.is_unnamed(object)) {
            return (lower, upper);
        }
        let is_row = has_rows(self.terms.location(heap));
        if is_row && let Some(range) = self.row_written(heap, (lower.clone(), upper.clone())) {
            return range;
        }
        let is_strong = matches!(op, Op::Write | Op::WriteAll) || op == Op::Copy && upper.as_ref() == Some(&lower);
        if is_strong && args[1..].iter().all(|&arg| arg == Term::UNIT || self.known(arg).is_some()) {
            return (self.written(&lower, heap), upper.map(|upper| self.written(&upper, heap)));
        }
        let values = (!is_row && nothing.arity() < 3).then(|| self.values(values)).flatten();
        if nothing.arity() == 1 {
            let is_certain = op == Op::Write && args[1] == Term::TRUE;
            return (nothing, if is_certain { values } else { union(upper, values) });
        }
        let Some(targets) = self.values(objects) else { return (nothing, None) };
        let is_certain = op == Op::Write && args[1] == Term::TRUE && self.known(objects).is_some();
        let added = |(upper, values): (Expr, Expr)| {
            Expr::binary(if is_certain { Formula::Override } else { Formula::Union }, &upper, &targets.product(&values))
        };
        (without(&lower, &targets), upper.zip(values).map(added))
    }

    fn is_unnamed(&self, object: Term) -> bool {
        match self.terms.op(object) {
            Op::Unknown(..) => {
                self.terms.members(&self.terms.args(object)[0]).iter().all(|&member| self.is_unnamed(member))
            }
            op => matches!(op, Op::Fresh(_)),
        }
    }
}
