//! From the outcomes of a body to its summary: one way out for each kind of ending.

use heapspec_classes::Name;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::garbage::Collector;
use super::state::{Flow, State};
use super::widening::Widening;
use super::{Analysis, Outcome};
use crate::summary::{Ending, Way, reach};
use crate::term::{Op, Term};
use crate::{Cause, Reach, Summary};

/// What is already inexact gets this fraction of the size limit.
const INEXACT_SHARE: u32 = 12;

impl Analysis<'_> {
    pub(super) fn finish(&mut self, mut outcomes: Vec<Outcome>) -> Summary {
        let mut groups: Vec<Group> = Vec::new();
        outcomes.reverse();
        while let Some(Outcome { mut state, value, threw }) = outcomes.pop() {
            if let (true, Op::Ite, &[condition, a, b]) = (threw, self.terms.op(value), self.terms.args(value))
                && self.terms.exact_class(value).is_none()
            {
                let (holds, fails) = self.split(state, condition);
                let cases = [(fails, b), (holds, a)].into_iter();
                outcomes.extend(cases.filter_map(|(state, value)| Some(Outcome { state: state?, value, threw })));
                continue;
            }
            let ending = if threw { self.exceptional_ending(&mut state, value) } else { Ending::Return };
            let key = (ending, reach(self.clobber_between(&[None; 3], &state.epochs)));
            let returns_value = !threw && !self.method.descriptor.ends_with('V');
            let flow = Flow { state, values: smallvec![if returns_value { value } else { Term::UNIT }] };
            match groups.iter_mut().find(|(own, _)| *own == key) {
                Some((_, flows)) => flows.push(flow),
                None => groups.push((key, vec![flow])),
            }
        }
        let mut ways = Vec::new();
        for ((ending, _), flows) in pooled(groups) {
            ways.extend(self.merge(flows).and_then(|flow| self.way(ending, flow)));
        }
        self.limit_allocations(&mut ways);
        let mut notes = std::mem::take(&mut self.notes);
        notes.assumptions.sort_unstable();
        notes.writes.sort_unstable();
        if ways.iter().all(|way| way.clobber.is_none()) {
            notes.calls.clear();
        }
        // A call's arguments are only for reading, so they keep no object alive.
        let calls: Vec<Term> = notes.calls.iter().map(|&call| self.without_allocations(call)).collect();
        Summary {
            assumptions: notes.assumptions,
            writes: notes.writes,
            ..Summary::freeze(self.method, &self.terms, ways, &calls)
        }
    }

    fn without_allocations(&mut self, call: Term) -> Term {
        let mut made = Vec::new();
        self.terms.visit([call], |term| {
            made.extend(matches!(self.terms.op(term), Op::New(..)).then_some(term));
            self.terms.newest(term) > 0
        });
        let reason = self.reason(Cause::Allocations);
        let mut replaced = made.into_iter().map(|object| (object, self.terms.unknown(reason, Term::ANY))).collect();
        self.terms.rewrite(call, &mut replaced)
    }

    fn exceptional_ending(&mut self, state: &mut State, exception: Term) -> Ending {
        let Some(class) = self.terms.exact_class(exception) else {
            let tested = state.path.iter().rev().find_map(|&step| match self.terms.op(step) {
                Op::Is(class) if self.terms.args(step) == [exception] => Some(class),
                _ => None,
            });
            let is_exception = |&class: &Name| self.terms.program.is_subtype(class, Name::throwable()) == Some(true);
            return Ending::Throw(
                tested.or(self.terms.declared_class(exception)).filter(is_exception).unwrap_or_else(Name::throwable),
            );
        };
        let mut made = Vec::new();
        self.terms.visit([exception], |term| {
            made.extend(self.terms.allocation(term));
            self.terms.op(term) == Op::Ite
        });
        if made.is_empty() {
            return Ending::ThrowNew(class);
        }
        let collector = self.collect_garbage(state, Term::UNIT);
        if made.iter().any(|&object| collector.is_live(object)) {
            Ending::Throw(class)
        } else {
            Ending::ThrowNew(class)
        }
    }

    fn collect_garbage(&mut self, state: &mut State, result: Term) -> Collector {
        let heaps: Vec<Term> = state.heaps.iter().map(|&(_, heap)| heap).collect();
        let roots: Vec<Term> = state.path.iter().copied().chain([result]).collect();
        let collector = Collector::new(&self.terms, &roots, &heaps);
        for (_, heap) in state.heaps.iter_mut().filter(|(_, heap)| self.terms.newest(*heap) > 0).collect::<Vec<_>>() {
            *heap = collector.sweep(&mut self.terms, *heap);
        }
        collector
    }

    fn way(&mut self, ending: Ending, Flow { mut state, values }: Flow) -> Option<Way> {
        let mut condition = self.terms.all(&state.path);
        if condition == Term::FALSE {
            return None;
        }
        let mut steps = self.terms.conjuncts(&condition).to_vec();
        // A later test often settles an earlier one: `p = null or p in T`, then `p != null`.
        for position in 0..steps.len() {
            steps[position] = self.terms.given(&steps[position + 1..], steps[position]);
        }
        condition = self.terms.all(&steps);
        let mut steps = self.terms.conjuncts(&condition).to_vec();
        let mut known = FxHashMap::default();
        for &step in
            steps.iter().filter(|_| !state.heaps.is_empty() || !values.iter().all(|&value| value == Term::UNIT))
        {
            known.extend([(step, Term::TRUE), (self.terms.not(step), Term::FALSE)]);
        }
        let mut result = values[0];
        if !known.is_empty() {
            result = self.terms.rewrite(result, &mut known);
            state.heaps.iter_mut().for_each(|(_, heap)| *heap = self.terms.rewrite(*heap, &mut known));
        }
        self.note_writes(&state);
        let clobber = self.clobber_between(&[None; 3], &state.epochs);
        let room = self.setting.limits.size / INEXACT_SHARE;
        state.heaps.retain(|&mut (initial, heap)| {
            self.reach_needed(initial) > reach(clobber) || ending == Ending::Return && self.terms.size(heap) <= room
        });
        if clobber.is_some() && steps.iter().any(|&step| self.terms.newest(step) > 0) {
            // What the calls answered on the way is of little use once anything may have changed.
            steps.retain(|&step| self.terms.newest(step) == 0);
            steps.push(self.terms.maybe(self.reason(Cause::Exception)));
            condition = self.terms.all(&steps);
        }
        let mut widening = Widening::new(self.reason(Cause::Exception));
        result = widening.term(&mut self.terms, result);
        state.heaps.iter_mut().for_each(|(_, heap)| *heap = widening.term(&mut self.terms, *heap));
        condition =
            widening.condition(&mut self.terms, condition, state.heaps.iter().map(|&(_, heap)| heap).chain([result]));
        let is_exact = clobber.is_none() && !self.terms.is_vague(condition);
        condition = self.shortened(condition, if is_exact { self.setting.limits.size } else { room });
        state.path = smallvec![condition];
        if state.heaps.iter().any(|&(_, heap)| self.terms.newest(heap) > 0) {
            self.collect_garbage(&mut state, result);
        }
        let mut heaps = Vec::new();
        for &(initial, heap) in &state.heaps {
            let needed = self.reach_needed(initial);
            heaps.extend((heap != state.unwritten(&mut self.terms, initial, needed)).then_some(heap));
        }
        Some(Way { ending, condition, result, heaps, clobber })
    }

    /// The conjuncts that fit in the room, and a symbol for the rest.
    fn shortened(&mut self, condition: Term, mut room: u32) -> Term {
        if self.terms.size(condition) <= room {
            return condition;
        }
        let mut kept = self.terms.conjuncts(&condition).to_vec();
        kept.retain(|&step| room.checked_sub(self.terms.size(step)).map(|left| room = left).is_some());
        kept.push(self.terms.maybe(self.reason(Cause::TooLarge)));
        self.terms.all(&kept)
    }

    /// Names only the first few new objects of each class.
    fn limit_allocations(&mut self, ways: &mut [Way]) {
        let mut made = Vec::new();
        self.terms.visit(
            ways.iter().flat_map(|way| way.heaps.iter().chain([&way.condition, &way.result])).copied(),
            |term| {
                if let Op::New(symbol, class) = self.terms.op(term) {
                    made.push((symbol, class, term));
                }
                self.terms.newest(term) > 0
            },
        );
        made.sort_unstable_by_key(|&(symbol, _, term)| (symbol, term));
        let (mut counts, mut demoted) = (FxHashMap::<Name, usize>::default(), FxHashMap::default());
        for same in made.chunk_by(|a, b| a.0 == b.0) {
            let count = counts.entry(same[0].1).or_default();
            *count += 1;
            if *count > self.setting.limits.allocations {
                let fresh = self.terms.intern(Op::Fresh(same[0].1), &[]);
                let unknown = self.terms.unknown(self.reason(Cause::Allocations), fresh);
                demoted.extend(same.iter().map(|&(.., term)| (term, unknown)));
            }
        }
        if !demoted.is_empty() {
            for term in
                ways.iter_mut().flat_map(|way| way.heaps.iter_mut().chain([&mut way.condition, &mut way.result]))
            {
                *term = self.terms.rewrite(*term, &mut demoted);
            }
        }
    }
}

type Group = ((Ending, Reach), Vec<Flow>);

/// After a call that may change things and throw anything, other exceptions are not worth telling apart.
fn pooled(mut groups: Vec<Group>) -> Vec<Group> {
    let anything = Ending::Throw(Name::throwable());
    for reach in [Reach::Collections, Reach::NonFinal, Reach::Anything] {
        if groups.iter().any(|(key, _)| *key == (anything, reach)) {
            let thrown = groups.extract_if(.., |((ending, own), _)| *ending != Ending::Return && *own == reach);
            let flows = thrown.flat_map(|(_, flows)| flows).collect();
            groups.push(((anything, reach), flows));
        }
    }
    groups
}
