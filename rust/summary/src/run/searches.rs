//! Loops that walk a chain, change nothing, and stop at the first node that fails a test. That node has an exact term.

use rustc_hash::FxHashMap;

use super::loops::Turn;
use super::state::Flow;
use super::{Analysis, Frame};
use crate::named;
use crate::term::{Op, Term};

/// A larger test would crowd out all else, since every use of the node repeats it.
const MAX_TEST_SIZE: u32 = 60;

impl Analysis<'_> {
    /// Replaces the cursor of such a loop, in all that leaves the loop, by the node at which it stops.
    pub(super) fn complete_search(&mut self, frame: &mut Frame<'_>, entry: &Flow, turn: &mut Turn) {
        let Some((cursor, found)) = (0..entry.values.len()).find_map(|position| self.search(entry, turn, position))
        else {
            return;
        };
        let mut known = FxHashMap::from_iter([(cursor, found)]);
        let mut replace = |term: &mut Term| {
            if self.terms.newest(*term) >= turn.since {
                *term = self.terms.rewrite(*term, &mut known);
            }
        };
        let flows = turn.region.leaving.iter_mut().map(|(_, flow)| (&mut flow.state, &mut flow.values[..]));
        let outcomes = turn.region.outcomes.iter_mut().map(|it| (&mut it.state, std::slice::from_mut(&mut it.value)));
        for (state, values) in flows.chain(outcomes) {
            let heaps = state.heaps.iter_mut().map(|(_, heap)| heap);
            state.path.iter_mut().chain(heaps).chain(values).for_each(&mut replace);
        }
        frame.values.iter_mut().for_each(replace);
    }

    /// The parameter of the loop's head and its last value, if it is the cursor of a search.
    fn search(&mut self, entry: &Flow, turn: &Turn, position: usize) -> Option<(Term, Term)> {
        let (head, cursor) = (&turn.head.state, turn.head.values[position]);
        let link = self.link_followed(turn, position).filter(|&link| self.terms.newest(link) < turn.since)?;
        let Op::Unknown(symbol, reason) = self.terms.op(cursor) else { return None };
        let mut goes_on = Term::FALSE;
        for Flow { state, .. } in &turn.back {
            if symbol < turn.since || state.heaps != entry.state.heaps || state.epochs != entry.state.epochs {
                return None;
            }
            let steps = self.terms.all(state.path.strip_prefix(&head.path[..])?);
            goes_on = self.terms.or(goes_on, steps);
        }
        let node = self.terms.intern(Op::Cursor(symbol), &[]);
        let passes = self.terms.rewrite(goes_on, &mut FxHashMap::from_iter([(cursor, node)]));
        if self.terms.size(passes) > MAX_TEST_SIZE || !self.depends_only_on(node, passes, turn) {
            return None;
        }
        let found = self.terms.make(Op::Seek(symbol, reason), &[entry.values[position], link, passes]);
        (!self.terms.is_vague(found)).then_some((cursor, found))
    }

    /// Whether the test has the same answer for the same node in every turn.
    fn depends_only_on(&self, node: Term, test: Term, turn: &Turn) -> bool {
        let mut is_settled = true;
        self.terms.visit([test], |part| {
            let is_of_turn = self.terms.newest(part) >= turn.since;
            is_settled &= !is_of_turn
                || match self.terms.op(part) {
                    Op::Call(_, method) => named::is_consistent(method),
                    op => part == node || op.symbol().is_none(),
                };
            is_of_turn
        });
        is_settled
    }
}
