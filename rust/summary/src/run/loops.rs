//! Loops (§3.2 and §3.5). One turn is run from a state that stands for the start of every turn.

use heapspec_ir::Loop;
use heapspec_logic::Num;
use rustc_hash::FxHashMap;

use super::state::{Flow, State};
use super::{Analysis, Frame, GaveUp, Region};
use crate::Cause;
use crate::summary::{Clobber, reach, wider};
use crate::term::{Generaliser, Op, Symbol, Term};

/// Finding bounds doubles the work at each level, so loops nested deeper than this get none.
const MAX_BOUNDED_DEPTH: usize = 4;

/// What the turns of a loop change.
#[derive(Clone, Default)]
pub(super) struct Changes {
    /// By their `Initial` terms.
    locations: Vec<Term>,
    clobber: Clobber,
}

#[derive(Clone, PartialEq)]
struct Bounds {
    /// For each parameter of the loop's head; `None` if it keeps its first value.
    values: Vec<Option<Term>>,
    /// For each changed location, the objects written and the values written to them.
    writes: Vec<(Term, Term)>,
}

/// One run of the loop's blocks.
pub(super) struct Turn {
    /// Every symbol made in the turn is at least this.
    pub since: Symbol,
    pub head: Flow,
    pub back: Vec<Flow>,
    pub region: Region,
}

/// A field to which every turn gives the same value, at the cursor and nowhere else.
struct Fill {
    /// Its heap before the loop, and at the start of a turn.
    before: Term,
    start: Term,
    value: Term,
}

impl Analysis<'_> {
    pub(super) fn run_loop(&mut self, frame: &mut Frame<'_>, nest: &Loop, entry: Flow) -> Result<Region, GaveUp> {
        let mut changes = frame.loops.remove(&nest.head).unwrap_or_default();
        let listed = self.notes.calls.len();
        let (mut turn, open) = loop {
            let writes = vec![(Term::ANY, Term::ANY); changes.locations.len()];
            let open = Bounds { values: vec![Some(Term::ANY); entry.values.len()], writes };
            self.notes.calls.truncate(listed);
            let turn = self.run_turn(frame, nest, &entry, &changes, &open)?;
            if !self.find_changes(&turn, &mut changes) {
                break (turn, open);
            }
        };
        if frame.body.loops_around(nest.head).count() <= MAX_BOUNDED_DEPTH {
            let bounds = self.find_bounds(&entry, &changes, &turn);
            if bounds != open {
                self.notes.calls.truncate(listed);
                turn = self.run_turn(frame, nest, &entry, &changes, &bounds)?;
            }
        }
        self.complete_traversals(&entry, &changes, &mut turn);
        self.complete_search(frame, &entry, &mut turn);
        frame.loops.insert(nest.head, changes);
        Ok(turn.region)
    }

    fn run_turn(
        &mut self,
        frame: &mut Frame<'_>,
        nest: &Loop,
        entry: &Flow,
        changes: &Changes,
        bounds: &Bounds,
    ) -> Result<Turn, GaveUp> {
        let (since, reason) = (self.terms.symbol(), Cause::Loop.at(frame.body.method));
        let mut head = entry.clone();
        self.clobber(&mut head.state, changes.clobber);
        for (&initial, &(objects, values)) in changes.locations.iter().zip(&bounds.writes) {
            let before = self.heap(&head.state, initial);
            head.state.set(initial, self.terms.havoc(reason, before, objects, values));
        }
        for (value, bound) in head.values.iter_mut().zip(&bounds.values) {
            *value = bound.map_or(*value, |within| self.terms.unknown(reason, within));
        }
        let mut region = self.run_region(frame, nest.range(), head.clone())?;
        Ok(Turn { since, head, back: std::mem::take(&mut region.arrived[0]), region })
    }

    /// Adds what the turn changed, and says whether any of it is news.
    fn find_changes(&mut self, turn: &Turn, changes: &mut Changes) -> bool {
        let before = (changes.locations.len(), reach(changes.clobber));
        for back in &turn.back {
            changes.clobber = wider(changes.clobber, self.clobber_between(&turn.head.state.epochs, &back.state.epochs));
        }
        for back in &turn.back {
            if changes.clobber.is_some() {
                self.note_writes(&back.state);
            }
            for &(initial, _) in &back.state.heaps {
                if changes.locations.contains(&initial) || self.reach_needed(initial) <= reach(changes.clobber) {
                    continue;
                }
                // The fields of an object from an earlier turn are not described, so filling them in is no change.
                let (objects, _) = self.writes_in_turn(turn, std::slice::from_ref(back), initial);
                if !objects.iter().all(|&object| self.terms.allocation(object).is_some_and(|made| made >= turn.since)) {
                    changes.locations.push(initial);
                }
            }
        }
        before != (changes.locations.len(), reach(changes.clobber))
    }

    fn writes_in_turn(&mut self, turn: &Turn, back: &[Flow], initial: Term) -> (Vec<Term>, Vec<Term>) {
        let (mut objects, mut values) = (Vec::new(), Vec::new());
        let start = self.heap(&turn.head.state, initial);
        for flow in back {
            let end = self.heap(&flow.state, initial);
            self.terms.writes_between(start, end, &mut objects, &mut values);
        }
        (objects, values)
    }

    /// The least bounds that hold at the start and that a turn preserves, widened after a few rounds.
    fn find_bounds(&mut self, entry: &Flow, changes: &Changes, turn: &Turn) -> Bounds {
        let writes: Vec<_> =
            changes.locations.iter().map(|&initial| self.writes_in_turn(turn, &turn.back, initial)).collect();
        // Each symbol of the head, with its bound so far and the terms that flow into it.
        let mut variables: Vec<(Term, Term, Vec<Term>)> = Vec::new();
        let mut is_steady = Vec::new();
        for (position, (&symbol, &first)) in turn.head.values.iter().zip(&entry.values).enumerate() {
            let next: Vec<Term> = turn.back.iter().map(|back| back.values[position]).collect();
            is_steady.push(next.iter().all(|&next| next == symbol || next == first));
            variables.push(if self.counts_up(turn, position, first) {
                (symbol, self.terms.intern(Op::Natural, &[]), Vec::new())
            } else {
                (symbol, first, next)
            });
        }
        for (&initial, (_, values)) in changes.locations.iter().zip(&writes) {
            variables.push((self.heap(&turn.head.state, initial), Term::EMPTY, values.clone()));
        }
        let mut round = 0;
        let mut generaliser = loop {
            round += 1;
            let mut generaliser =
                Generaliser::new(turn.since, variables.iter().map(|&(symbol, bound, _)| (symbol, bound)));
            let mut grew = false;
            for (_, bound, sources) in &mut variables {
                let more = generaliser.bound_all(&mut self.terms, sources);
                grew |= self.terms.grow(bound, more, round, self.setting.limits.unions);
            }
            if !grew {
                break generaliser;
            }
        };
        let (values, held) = variables.split_at(entry.values.len());
        let value = |position: usize| {
            Some(values[position].1).filter(|&bound| !is_steady[position] && bound != entry.values[position])
        };
        Bounds {
            values: (0..values.len()).map(value).collect(),
            writes: writes
                .iter()
                .zip(held)
                .map(|((objects, _), held)| (generaliser.bound_all(&mut self.terms, objects), held.1))
                .collect(),
        }
    }

    /// Whether the variable starts at 0 or more and goes up by one only while it is below something, so never wraps.
    fn counts_up(&mut self, turn: &Turn, position: usize, first: Term) -> bool {
        let counter = turn.head.values[position];
        let successor = self.terms.sum(Num::Int, [(counter, 1), (Term::ONE, 1)]);
        let terms = &self.terms;
        let is_below = |&step: &Term| terms.op(step) == Op::Less && terms.args(step)[0] == counter;
        let steps = |back: &Flow| back.values[position] == successor && back.state.path.iter().any(is_below);
        terms.is_natural(first) && !turn.back.is_empty() && turn.back.iter().all(steps)
    }

    /// Where a cursor has run off the end of a chain, each turn's write of a fixed value has hit the whole chain.
    fn complete_traversals(&mut self, entry: &Flow, changes: &Changes, turn: &mut Turn) {
        for (position, (&cursor, &first)) in turn.head.values.iter().zip(&entry.values).enumerate() {
            let Some(link) = self.link_followed(turn, position).filter(|_| cursor != first) else { continue };
            let fills = self.fills(entry, changes, turn, cursor);
            // A walk that cuts each link behind it still meets every node, on a cycle too.
            let cut = fills.iter().find(|fill| fill.start == link && fill.value == Term::NULL).map(|fill| fill.before);
            let Some(link) = cut.or((self.terms.newest(link) < turn.since).then_some(link)) else { continue };
            let chain = self.terms.reach(first, &[link]);
            let chain = self.terms.non_null(chain);
            let mut known = FxHashMap::from_iter([(cursor, Term::NULL)]);
            for fill in fills {
                known.insert(fill.start, self.terms.make(Op::WriteAll, &[fill.before, chain, fill.value]));
            }
            let at_end = self.terms.is_null(cursor);
            let leaving = turn.region.leaving.iter_mut().map(|(_, flow)| &mut flow.state);
            for state in leaving.chain(turn.region.outcomes.iter_mut().map(|outcome| &mut outcome.state)) {
                self.complete_traversal(state, at_end, &mut known);
            }
        }
    }

    /// The heap along which every turn takes this parameter of the loop's head one step.
    pub(super) fn link_followed(&self, turn: &Turn, position: usize) -> Option<Term> {
        let step = |back: &Flow| match (self.terms.op(back.values[position]), self.terms.args(back.values[position])) {
            (Op::Read, &[link, from, Term::UNIT]) if from == turn.head.values[position] => Some(link),
            _ => None,
        };
        same_for_all(turn.back.iter().map(step))
    }

    fn fills(&mut self, entry: &Flow, changes: &Changes, turn: &Turn, cursor: Term) -> Vec<Fill> {
        let mut fills = Vec::new();
        for &initial in changes.locations.iter().filter(|_| changes.clobber.is_none()) {
            let (before, start) = (self.heap(&entry.state, initial), self.heap(&turn.head.state, initial));
            let written = |back: &Flow| {
                let end = back.state.written(initial)?;
                match (self.terms.op(end), self.terms.args(end)) {
                    (Op::Write, &[below, Term::TRUE, object, Term::UNIT, value])
                        if (below, object) == (start, cursor) =>
                    {
                        Some(value)
                    }
                    _ => None,
                }
            };
            let value = same_for_all(turn.back.iter().map(written));
            fills.extend(value.filter(|&value| self.terms.newest(value) < turn.since).map(|value| Fill {
                before,
                start,
                value,
            }));
        }
        fills
    }

    fn complete_traversal(&mut self, state: &mut State, at_end: Term, known: &mut FxHashMap<Term, Term>) {
        if state.path.contains(&at_end) {
            state.heaps.iter_mut().for_each(|(_, heap)| *heap = self.terms.rewrite(*heap, known));
        }
    }
}

fn same_for_all(mut terms: impl Iterator<Item = Option<Term>>) -> Option<Term> {
    let first = terms.next()?;
    first.filter(|_| terms.all(|term| term == first))
}
