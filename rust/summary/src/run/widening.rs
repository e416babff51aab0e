//! Replacing the parts of a summary that tell a caller nothing by single symbols, which keeps summaries small.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Reason;
use crate::term::{Args, Op, Term, Terms};

/// A term with an unknown part is kept only if it is this small.
const MAX_KEPT: u32 = 48;

pub(super) struct Widening {
    /// For the symbols that stand for no unknown part.
    reason: Reason,
    done: FxHashMap<Term, Term>,
    /// While a condition is widened: the unknowns and calls that the result and the heaps depend on.
    wanted: Option<FxHashSet<Term>>,
}

impl Widening {
    pub fn new(reason: Reason) -> Self {
        Self { reason, done: FxHashMap::default(), wanted: None }
    }

    /// Keeps of a condition what is known of the pre-state, and what it says of the unknowns in `outcome`.
    pub fn condition(
        mut self,
        terms: &mut Terms<'_>,
        condition: Term,
        outcome: impl IntoIterator<Item = Term>,
    ) -> Term {
        let mut wanted = FxHashSet::default();
        terms.visit(outcome, |term| {
            wanted.extend(matches!(terms.op(term), Op::Threw | Op::Unknown(..)).then_some(term));
            terms.newest(term) > 0
        });
        self.wanted = Some(wanted);
        self.done.retain(|&term, _| !terms.is_formula(term));
        self.term(terms, condition)
    }

    pub fn term(&mut self, terms: &mut Terms<'_>, term: Term) -> Term {
        let is_connective = matches!(terms.op(term), Op::And | Op::Not | Op::Threw)
            || terms.op(term) == Op::Ite && terms.is_formula(term);
        if !(terms.is_vague(term) || self.wanted.is_some() && is_connective) {
            return term;
        }
        if let Some(&done) = self.done.get(&term) {
            return done;
        }
        let widened = if terms.is_formula(term) { self.formula(terms, term) } else { self.value(terms, term) };
        self.done.insert(term, widened);
        widened
    }

    fn cause(&self, terms: &Terms<'_>, mut term: Term) -> Reason {
        loop {
            match (terms.op(term).reason(), terms.args(term).iter().find(|&&arg| terms.is_vague(arg))) {
                (None, Some(&arg)) => term = arg,
                (reason, _) => return reason.unwrap_or(self.reason),
            }
        }
    }

    fn formula(&mut self, terms: &mut Terms<'_>, formula: Term) -> Term {
        let (op, args) = terms.parts(formula);
        let is_blank = |terms: &Terms<'_>, part: Term| {
            matches!(terms.op(if terms.op(part) == Op::Not { terms.args(part)[0] } else { part }), Op::Maybe(..))
        };
        match op {
            Op::Maybe(..) => return formula,
            Op::Not | Op::And | Op::Ite => {
                let mut parts: Args = args.iter().map(|&arg| self.term(terms, arg)).collect();
                let blanks = parts.iter().filter(|&&part| is_blank(terms, part)).count();
                if op == Op::And && blanks > 1 {
                    parts.retain(|part| !is_blank(terms, *part));
                    parts.push(terms.maybe(self.cause(terms, formula)));
                }
                if op != Op::Ite || !parts[1..].iter().all(|&part| is_blank(terms, part)) {
                    return if parts == args { formula } else { terms.make(op, &parts) };
                }
            }
            _ if self.is_wanted(terms, formula) => return formula,
            _ => {}
        }
        terms.maybe(self.cause(terms, formula))
    }

    fn is_wanted(&self, terms: &Terms<'_>, atom: Term) -> bool {
        let Some(wanted) = &self.wanted else { return false };
        if !terms.is_vague(atom) {
            // Whether the test threw at the node found says which exit a search takes.
            let mut is_of_search = false;
            terms.visit([atom], |part| {
                is_of_search |= matches!(terms.op(part), Op::Seek(..));
                terms.newest(part) > 0
            });
            return is_of_search || wanted.contains(&atom);
        }
        let mut is_wanted = terms.size(atom) <= MAX_KEPT;
        terms.visit([atom], |part| {
            is_wanted &= wanted.contains(&part) || terms.op(part).reason().is_none();
            is_wanted && terms.is_vague(part) && !wanted.contains(&part)
        });
        is_wanted
    }

    fn value(&mut self, terms: &mut Terms<'_>, value: Term) -> Term {
        let (op, args) = terms.parts(value);
        let is_kept = match op {
            Op::Unknown(..) | Op::New(..) | Op::Clobbered(..) => return value,
            Op::Havoc(..) | Op::WriteAll => {
                let below = self.term(terms, args[0]);
                return terms.make(op, &[below, args[1], args[2]]);
            }
            Op::Read if Self::is_bounded(terms, value) && terms.size(value) <= MAX_KEPT => return value,
            Op::Ite | Op::Write | Op::Copy => true,
            // The parts of a comprehension depend on its variable, which no unknown does.
            Op::Relational(op) => op.binder().is_none(),
            _ => terms.allocation(value).is_some(),
        };
        if is_kept {
            let parts: Args = args.iter().map(|&arg| self.term(terms, arg)).collect();
            let is_blank = |&part: &Term| matches!(terms.op(part), Op::Unknown(..)) && terms.args(part) == [Term::ANY];
            let is_lost = op == Op::Ite && parts[1..].iter().any(is_blank) && terms.is_vague(parts[0]);
            if !is_lost {
                return terms.make(op, &parts);
            }
        }
        let within = if terms.are_distinct(value, Term::NULL) { terms.non_null(Term::ANY) } else { Term::ANY };
        terms.unknown(self.cause(terms, value), within)
    }

    /// Whether a read follows fields from something that has a bound, in heaps that have one.
    fn is_bounded(terms: &Terms<'_>, value: Term) -> bool {
        let mut is_bounded = true;
        terms.visit([value], |part| {
            is_bounded &=
                part != Term::ANY && !matches!(terms.op(part), Op::Clobbered(..) | Op::Call(..) | Op::Natural);
            is_bounded && terms.is_vague(part)
        });
        is_bounded
    }
}
