//! Sets of values, which bound what is not known exactly, and the widening of unions to closures (§3.1).

use heapspec_logic::{Const, Location, Op as Formula};
use rustc_hash::FxHashMap;

use super::{Args, Op, Symbol, Term, Terms};

/// A bound larger than this tells a reader nothing.
const MAX_SET_SIZE: u32 = 120;

impl Terms<'_> {
    pub fn members<'t>(&'t self, set: &'t Term) -> &'t [Term] {
        if self.op(*set) == Op::Union { self.args(*set) } else { std::slice::from_ref(set) }
    }

    /// Whether it is one value rather than a set of unknown size.
    pub fn is_value(&self, set: Term) -> bool {
        !matches!(
            self.op(set),
            Op::Any | Op::Union | Op::Image | Op::Reach | Op::NonNull | Op::Fresh(_) | Op::Natural | Op::Relational(_)
        )
    }

    pub fn union(&mut self, sets: &[Term]) -> Term {
        let mut members: Args = sets.iter().flat_map(|set| self.members(set)).copied().collect();
        members.sort_unstable();
        members.dedup();
        match members[..] {
            _ if members.contains(&Term::ANY) => Term::ANY,
            [only] => only,
            _ => self.intern(Op::Union, &members),
        }
    }

    /// Every value that the heap holds for a member of the set, and perhaps more.
    pub fn image(&mut self, heap: Term, set: Term) -> Term {
        let is_array = matches!(self.location(heap), Location::Elements(_));
        let members = Args::from_slice(self.members(&set));
        let image = |member| match self.op(member) {
            _ if member == Term::NULL => Term::EMPTY,
            Op::Any | Op::Fresh(_) => Term::ANY,
            Op::Reach if self.args(member)[1..].contains(&heap) => member,
            _ if self.is_value(member) && !is_array => self.read(heap, member, Term::UNIT),
            _ => self.intern(Op::Image, &[heap, member]),
        };
        let images: Args = members.into_iter().map(image).collect();
        self.union(&images)
    }

    pub fn reach(&mut self, set: Term, steps: &[Term]) -> Term {
        if steps.is_empty() || [Term::NULL, Term::EMPTY, Term::ANY].contains(&set) {
            return set;
        }
        let mut args = Args::from_slice(steps);
        args.sort_unstable();
        args.dedup();
        args.insert(0, set);
        self.intern(Op::Reach, &args)
    }

    pub fn non_null(&mut self, set: Term) -> Term {
        if set == Term::NULL { Term::EMPTY } else { self.intern(Op::NonNull, &[set]) }
    }

    pub fn member(&mut self, value: Term, set: Term) -> Term {
        if self.is_outside(value, set) {
            return Term::FALSE;
        }
        if let (Op::NonNull, &[inner]) = (self.op(set), self.args(set))
            && self.op(inner) == Op::Reach
            && self.args(inner)[0] == value
        {
            let null = self.is_null(value);
            return self.not(null);
        }
        self.intern(Op::Member, &[value, set])
    }

    /// Whether the value is in the set in no state.
    pub fn is_outside(&self, value: Term, set: Term) -> bool {
        let made = if let Op::New(symbol, _) = self.op(value) { symbol } else { 0 };
        self.members(&set).iter().all(|&member| match self.op(member) {
            Op::Any | Op::Natural => false,
            Op::Fresh(_) => made > 0 || self.newest(value) == 0,
            Op::NonNull => value == Term::NULL || self.is_outside(value, self.args(member)[0]),
            Op::Image | Op::Reach => self.newest(member) < made && !self.has_open_set(member),
            _ => self.are_distinct(value, member),
        })
    }

    /// Whether it is a choice, or follows fields from one.
    fn starts_with_choice(&self, term: Term) -> bool {
        match (self.op(term), self.args(term)) {
            (Op::Read, &[_, from, Term::UNIT]) | (Op::Image, &[_, from]) | (Op::Reach, &[from, ..]) => {
                self.starts_with_choice(from)
            }
            (Op::Union, members) => members.iter().any(|&member| self.starts_with_choice(member)),
            (op, _) => op == Op::Ite,
        }
    }

    pub fn has_open_set(&self, set: Term) -> bool {
        match self.op(set) {
            Op::Any | Op::Fresh(_) => true,
            Op::Union | Op::Image | Op::Reach | Op::NonNull => self.args(set).iter().any(|&arg| self.has_open_set(arg)),
            _ => false,
        }
    }

    /// Adds `more` to a bound in this round of a fixpoint, and says whether it grew. From round `unions` on it is
    /// widened, and a few rounds later given up, so that the fixpoint is reached.
    pub fn grow(&mut self, bound: &mut Term, more: Term, round: usize, unions: usize) -> bool {
        let mut grown = self.union(&[*bound, more]);
        if grown != *bound && round >= unions {
            grown = self.widen(grown);
        }
        if grown != *bound && (round > unions + 3 || self.size(grown) > MAX_SET_SIZE) {
            grown = Term::ANY;
        }
        std::mem::replace(bound, grown) != grown
    }

    /// A superset in which `x + x.r + x.r.r` has become `x.*r`.
    fn widen(&mut self, set: Term) -> Term {
        let (mut seeds, mut steps, mut apart) = (Vec::new(), Vec::new(), Vec::new());
        let mut known = self.members(&set).to_vec();
        for &member in self.members(&set) {
            match (self.op(member), self.args(member)) {
                (Op::Reach, [start, rest @ ..]) => {
                    seeds.extend(self.members(start));
                    steps.extend(rest);
                }
                (Op::Any | Op::Fresh(_) | Op::Natural | Op::Const(Const::Null | Const::Integer(_)), _) => {
                    apart.push(member)
                }
                _ => seeds.push(member),
            }
        }
        known.extend(&seeds);
        seeds.retain(|&seed| !self.derives_from(seed, &known, &mut steps));
        let roots = self.union(&seeds);
        apart.push(self.reach(roots, &steps));
        self.union(&apart)
    }

    /// Whether following fields from one of `known` gives `member`; if so, adds those fields.
    fn derives_from(&self, member: Term, known: &[Term], steps: &mut Vec<Term>) -> bool {
        let (Op::Read | Op::Image, &[heap, from, ..]) = (self.op(member), self.args(member)) else { return false };
        let derives = matches!(self.location(heap), Location::Field(_))
            && (known.contains(&from) || self.derives_from(from, known, steps));
        if derives {
            steps.push(heap);
        }
        derives
    }
}

/// Bounds terms by sets that mention no symbol from `since` on, so that they hold in every turn of a loop or at
/// every depth of a recursion.
pub(crate) struct Generaliser {
    since: Symbol,
    /// The bounds so far of the values, and of the values in the heaps, that the loop changes.
    assumed: FxHashMap<Term, Term>,
    done: FxHashMap<Term, Term>,
}

impl Generaliser {
    pub fn new(since: Symbol, assumed: impl IntoIterator<Item = (Term, Term)>) -> Self {
        Self { since, assumed: assumed.into_iter().collect(), done: FxHashMap::default() }
    }

    pub fn bound_all(&mut self, terms: &mut Terms<'_>, parts: &[Term]) -> Term {
        let bounds: Args = parts.iter().map(|&part| self.bound(terms, part)).collect();
        let union = terms.union(&bounds);
        if terms.size(union) > MAX_SET_SIZE { Term::ANY } else { union }
    }

    fn bound(&mut self, terms: &mut Terms<'_>, term: Term) -> Term {
        if let Some(&bound) = self.assumed.get(&term).or_else(|| self.done.get(&term)) {
            return bound;
        }
        let (op, args) = terms.parts(term);
        let is_fixed = |terms: &Terms<'_>, term| terms.newest(term) < self.since;
        let bound = match (op, &args[..]) {
            (Op::Ite, [_, branches @ ..]) | (Op::Union, branches) => self.bound_all(terms, branches),
            _ if is_fixed(terms, term) && !terms.starts_with_choice(term) => term,
            (Op::Unknown(..) | Op::NonNull, within) => self.bound_all(terms, within),
            (Op::Seek(..), &[start, link, _]) => {
                let chain = terms.reach(start, &[link]);
                self.bound(terms, chain)
            }
            (Op::At, &[row, _]) if is_fixed(terms, row) && !terms.is_vague(row) => {
                terms.relational(Formula::Image, &[row])
            }
            (Op::New(_, class), _) => terms.intern(Op::Fresh(class), &[]),
            (Op::Read | Op::Image, &[heap, from, ..]) => {
                let objects = self.bound(terms, from);
                self.held(terms, heap, objects)
            }
            (Op::Reach, &[start, ref steps @ ..]) if steps.iter().all(|&step| is_fixed(terms, step)) => {
                let start = self.bound(terms, start);
                if terms.has_open_set(start) { Term::ANY } else { terms.reach(start, steps) }
            }
            _ => Term::ANY,
        };
        self.done.insert(term, bound);
        bound
    }

    /// Bounds what the heap holds for the objects.
    fn held(&mut self, terms: &mut Terms<'_>, heap: Term, objects: Term) -> Term {
        if terms.newest(heap) < self.since {
            return terms.image(heap, objects);
        }
        let (op, args) = terms.parts(heap);
        let (below, values) = match (op, &args[..]) {
            (Op::Havoc(..), &[below, ..]) if let Some(&values) = self.assumed.get(&heap) => (below, values),
            (Op::Write | Op::WriteAll | Op::Havoc(..), &[below, .., value]) => (below, self.bound(terms, value)),
            (Op::Ite, &[_, a, b]) => (b, self.held(terms, a, objects)),
            _ => return Term::ANY,
        };
        let earlier = self.held(terms, below, objects);
        terms.union(&[earlier, values])
    }
}
