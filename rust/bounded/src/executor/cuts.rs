//! Where `unroll` ends an execution.

use heapspec_circuit::Lit;

use super::{Executor, State};

#[derive(Default)]
pub struct Cuts {
    /// The paths that were cut off, each with the loop or the recursion that it was in.
    pub paths: Vec<(Lit, String)>,
    /// Set in a run that only measures: it goes past `unroll` while no input decides whether to, and this is how far.
    pub most_turns: Option<u32>,
}

impl Executor<'_> {
    /// `is_certain` says that the last turn of the loop or recursion did not depend on the inputs.
    pub(super) fn may_repeat(&mut self, turns: u32, is_certain: bool) -> bool {
        if let Some(most) = self.cuts.most_turns.as_mut().filter(|_| is_certain) {
            *most = turns.max(*most);
            return true;
        }
        turns <= self.task.bounds.unroll()
    }

    /// At the loop that starts on this line of the running method, or else at a recursive call.
    pub(super) fn cut_off(&mut self, state: &State, loop_line: Option<u32>) {
        let Some(shown) = self.stack.iter().rposition(|frame| !self.task.is_platform(frame.0.owner)) else { return };
        let (method, _, line) = self.stack[shown];
        let place = match loop_line {
            _ if shown + 1 < self.stack.len() => format!("the call in {method}, line {line}"),
            Some(line) => format!("the loop in {method}, line {line}"),
            None => format!("the recursion in {method}, line {line}"),
        };
        self.cuts.paths.push((state.path.lit(), place));
    }
}
