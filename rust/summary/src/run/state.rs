//! The state on one path: how it forks, merges and is kept small.

use heapspec_logic::Location;
use smallvec::{SmallVec, smallvec};

use super::{Analysis, Outcome};
use crate::summary::Clobber;
use crate::term::{Generaliser, Op, Term, Terms};
use crate::{Cause, Reach, Reason};

/// A longer path has its second half folded into one formula.
const MAX_PATH: usize = 96;

const REACHES: [Reach; 3] = [Reach::Collections, Reach::NonFinal, Reach::Anything];

#[derive(Clone, Default)]
pub(super) struct State {
    /// The decisions that led here. The paths of two live states never both hold.
    pub path: SmallVec<[Term; 12]>,
    /// The locations written since they were last clobbered, by their `Initial` term, in its order.
    pub heaps: SmallVec<[(Term, Term); 4]>,
    /// For each of `REACHES`, a `Maybe` that stands for the last call that reached that far.
    pub epochs: [Option<Term>; 3],
}

/// A state with the values that travel along an edge.
#[derive(Clone)]
pub(super) struct Flow {
    pub state: State,
    pub values: SmallVec<[Term; 4]>,
}

impl State {
    pub fn written(&self, initial: Term) -> Option<Term> {
        self.heaps.binary_search_by_key(&initial, |&(key, _)| key).ok().map(|at| self.heaps[at].1)
    }

    /// The value of a location that is not among `heaps`, and that calls of this reach change.
    pub fn unwritten(&self, terms: &mut Terms<'_>, initial: Term, reach: Reach) -> Term {
        let epoch = REACHES.iter().zip(self.epochs).find_map(|(&own, epoch)| epoch.filter(|_| own == reach));
        match epoch.map(|epoch| terms.op(epoch)) {
            Some(Op::Maybe(symbol, reason)) => terms.intern(Op::Clobbered(symbol, reason), &[initial]),
            _ => initial,
        }
    }

    pub fn set(&mut self, initial: Term, heap: Term) {
        match self.heaps.binary_search_by_key(&initial, |&(key, _)| key) {
            Ok(at) => self.heaps[at].1 = heap,
            Err(at) => self.heaps.insert(at, (initial, heap)),
        }
    }
}

impl Analysis<'_> {
    pub(super) fn reason(&self, cause: Cause) -> Reason {
        cause.at(self.method)
    }

    pub(super) fn reach_needed(&mut self, initial: Term) -> Reach {
        *self
            .reach_needed
            .entry(initial)
            .or_insert_with(|| self.setting.boundary.reach_needed(self.terms.location(initial)))
    }

    /// The value of a location, given by its `Initial` term.
    pub(super) fn heap(&mut self, state: &State, initial: Term) -> Term {
        match state.written(initial) {
            Some(heap) => heap,
            None if state.epochs[0].is_none() => initial,
            None => {
                let reach = self.reach_needed(initial);
                state.unwritten(&mut self.terms, initial, reach)
            }
        }
    }

    pub(super) fn load(&mut self, state: &State, location: Location, object: Term, index: Term) -> Term {
        let initial = self.terms.initial(location);
        let heap = self.heap(state, initial);
        let value = self.terms.read(heap, object, index);
        self.terms.settled(&state.path, value)
    }

    pub(super) fn store(&mut self, state: &mut State, location: Location, object: Term, index: Term, value: Term) {
        self.update(state, location, |analysis, heap| analysis.terms.write(heap, Term::TRUE, object, index, value));
    }

    pub(super) fn update(
        &mut self,
        state: &mut State,
        location: Location,
        change: impl FnOnce(&mut Self, Term) -> Term,
    ) {
        let initial = self.terms.initial(location);
        let before = self.heap(state, initial);
        let after = change(self, before);
        state.set(initial, self.limited_heap(after));
    }

    /// Forgets every location that a call of this reach can change.
    pub(super) fn clobber(&mut self, state: &mut State, clobber: Clobber) {
        let Some((reach, reason)) = clobber else { return };
        self.note_writes(state);
        state.heaps.retain(|&mut (initial, _)| self.reach_needed(initial) > reach);
        let epoch = Some(self.terms.maybe(reason));
        REACHES.iter().zip(&mut state.epochs).filter(|(own, _)| **own <= reach).for_each(|(_, slot)| *slot = epoch);
    }

    /// What was clobbered on the way from one state's epochs to another's.
    pub(super) fn clobber_between(&self, before: &[Option<Term>; 3], after: &[Option<Term>; 3]) -> Clobber {
        let level = (0..REACHES.len()).rfind(|&level| before[level] != after[level])?;
        Some((REACHES[level], self.terms.op(after[level]?).reason()?))
    }

    /// Notes the locations at which the state has written to objects that existed before the method.
    pub(super) fn note_writes(&mut self, state: &State) {
        for &(initial, heap) in &state.heaps {
            let location = self.terms.location(initial);
            if !self.notes.writes.contains(&location) && self.writes_old_object(heap) {
                self.notes.writes.push(location);
            }
        }
    }

    fn writes_old_object(&self, heap: Term) -> bool {
        let is_old = |&object: &Term| self.terms.members(&object).iter().any(|&member| !self.terms.is_new(member));
        match (self.terms.op(heap), self.terms.args(heap)) {
            (Op::Write, [below, _, object, ..])
            | (Op::WriteAll | Op::Havoc(..), [below, object, _])
            | (Op::Copy, [below, _, _, object, ..]) => is_old(object) || self.writes_old_object(*below),
            (Op::Ite, &[_, a, b]) => self.writes_old_object(a) || self.writes_old_object(b),
            _ => false,
        }
    }

    /// The state with the formula assumed, unless it cannot hold there.
    pub(super) fn assume(&mut self, mut state: State, formula: Term) -> Option<State> {
        match self.terms.given(&state.path, formula) {
            Term::FALSE => return None,
            formula => self.extend_path(&mut state, formula),
        }
        Some(state)
    }

    fn extend_path(&mut self, state: &mut State, formula: Term) {
        if formula == Term::TRUE {
            return;
        }
        if state.path.len() >= MAX_PATH {
            let folded = self.terms.all(&state.path[MAX_PATH / 2..]);
            state.path.truncate(MAX_PATH / 2);
            state.path.push(self.limited(folded));
        }
        state.path.push(self.limited(formula));
    }

    /// The states in which the formula holds and fails.
    pub(super) fn split(&mut self, mut state: State, formula: Term) -> (Option<State>, Option<State>) {
        match self.terms.given(&state.path, formula) {
            Term::TRUE => (Some(state), None),
            Term::FALSE => (None, Some(state)),
            formula => {
                let (formula, mut other) = (self.limited(formula), state.clone());
                let opposite = self.terms.not(formula);
                self.extend_path(&mut state, formula);
                self.extend_path(&mut other, opposite);
                (Some(state), Some(other))
            }
        }
    }

    /// A formula or value within the size limit.
    pub(super) fn limited(&mut self, term: Term) -> Term {
        if self.terms.size(term) <= self.setting.limits.size {
            return term;
        }
        let reason = self.reason(Cause::TooLarge);
        if self.terms.is_formula(term) {
            return self.terms.maybe(reason);
        }
        let within = self.small_bound(&[term]);
        self.terms.unknown(reason, within)
    }

    fn small_bound(&mut self, terms: &[Term]) -> Term {
        let bound = Generaliser::new(u32::MAX, []).bound_all(&mut self.terms, terms);
        if self.terms.size(bound) * 2 > self.setting.limits.size { Term::ANY } else { bound }
    }

    pub(super) fn limited_heap(&mut self, heap: Term) -> Term {
        if self.terms.size(heap) <= self.setting.limits.size {
            return heap;
        }
        let mut base = heap;
        while !matches!(self.terms.op(base), Op::Initial(_) | Op::Clobbered(..)) {
            base = self.terms.args(base)[if self.terms.op(base) == Op::Ite { 2 } else { 0 }];
        }
        let (mut objects, mut values) = (Vec::new(), Vec::new());
        self.terms.writes_since(base, heap, &mut objects, &mut values);
        let (objects, values) = (self.small_bound(&objects), self.small_bound(&values));
        self.terms.havoc(self.reason(Cause::TooLarge), base, objects, values)
    }

    /// One flow that stands for all of these. Those that parted last are merged first, so that each choice in the
    /// result is the branch that the code took.
    pub(super) fn merge(&mut self, mut flows: Vec<Flow>) -> Option<Flow> {
        if flows.len() <= 1 {
            return flows.pop();
        }
        flows.sort_by(|a, b| a.state.path.cmp(&b.state.path));
        let mut stack: Vec<(usize, Flow)> = Vec::new();
        for flow in flows {
            let shared = stack.last().map_or(0, |(_, top)| shared_length(&top.state, &flow.state));
            self.merge_deeper(&mut stack, shared);
            stack.push((shared, flow));
        }
        self.merge_deeper(&mut stack, 0);
        stack.pop().map(|(_, flow)| flow)
    }

    /// Each entry holds the length of path that it shares with the one below it.
    fn merge_deeper(&mut self, stack: &mut Vec<(usize, Flow)>, depth: usize) {
        while stack.len() > 1
            && let Some((_, top)) = stack.pop_if(|(shared, _)| *shared >= depth)
            && let Some((shared, below)) = stack.pop()
        {
            stack.push((shared, self.merge_two(below, top)));
        }
    }

    fn merge_two(&mut self, a: Flow, b: Flow) -> Flow {
        let shared = shared_length(&a.state, &b.state);
        let mut state = State { path: SmallVec::from_slice(&a.state.path[..shared]), ..State::default() };
        let choice = self.merge_paths(&mut state, &a.state.path[shared..], &b.state.path[shared..]);
        let mut keys: SmallVec<[Term; 8]> = a.state.heaps.iter().chain(&b.state.heaps).map(|&(key, _)| key).collect();
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            let (left, right) = (self.heap(&a.state, key), self.heap(&b.state, key));
            let heap = self.terms.choose_heap(choice, left, right);
            state.heaps.push((key, self.limited_heap(heap)));
        }
        for (level, (left, right)) in a.state.epochs.into_iter().zip(b.state.epochs).enumerate() {
            let reason = left.max(right).and_then(|epoch| self.terms.op(epoch).reason());
            state.epochs[level] = if left == right { left } else { reason.map(|reason| self.terms.maybe(reason)) };
        }
        let choose = |(left, right)| {
            let value = self.terms.ite(choice, left, right);
            self.limited(value)
        };
        Flow { values: a.values.into_iter().zip(b.values).map(choose).collect(), state }
    }

    /// Adds to the state's path that one of the two was taken, and gives a formula that says it was the first.
    fn merge_paths(&mut self, state: &mut State, a: &[Term], b: &[Term]) -> Term {
        let common: SmallVec<[Term; 8]> = a.iter().copied().filter(|step| b.contains(step)).collect();
        let branch = a.first().zip(b.first()).filter(|&(&first, &second)| self.terms.are_opposite(first, second));
        let [left, right] = [a, b].map(|steps| {
            let own = steps.iter().skip(usize::from(branch.is_some())).filter(|step| !common.contains(step));
            let all = self.terms.all(&own.copied().collect::<SmallVec<[Term; 8]>>());
            self.limited(all)
        });
        let (choice, either) = match branch {
            Some((&first, _)) => (first, self.terms.ite(first, left, right)),
            None => {
                let cost = |formula| (self.terms.is_vague(formula), self.terms.size(formula));
                (if cost(right) < cost(left) { self.terms.not(right) } else { left }, self.terms.or(left, right))
            }
        };
        for step in std::iter::once(either).chain(common) {
            self.extend_path(state, step);
        }
        choice
    }

    /// Merges the outcomes that return, and hands on those that throw.
    pub(super) fn gather(
        &mut self,
        outcomes: impl IntoIterator<Item = Outcome>,
        thrown: &mut Vec<(State, Term)>,
    ) -> Option<(State, Term)> {
        let mut returned = Vec::new();
        for Outcome { state, value, threw } in outcomes {
            if threw {
                thrown.push((state, value));
            } else {
                returned.push(Flow { state, values: smallvec![value] });
            }
        }
        self.merge(returned).map(|flow| (flow.state, flow.values[0]))
    }
}

fn shared_length(a: &State, b: &State) -> usize {
    a.path.iter().zip(&b.path).take_while(|(a, b)| a == b).count()
}
