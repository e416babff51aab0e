//! Calling contexts: analysing a callee again where its arguments settle what its summary had to leave open.

use heapspec_classes::MethodRef;
use heapspec_ir::CallKind;

use super::calls::Invocation;
use super::state::{Flow, State};
use super::{Analysis, GaveUp, Outcomes};
use crate::Summary;
use crate::term::{Op, Term};

const MAX_DEPTH: usize = 6;
const MAX_VALUES: usize = 120;
const BUDGET: u64 = 20_000;

impl Analysis<'_> {
    fn is_telling(&mut self, argument: Term) -> bool {
        match self.terms.op(argument) {
            Op::New(_, class) => !class.is_array(),
            Op::Call(..) if self.terms.exact_class(argument).is_some() => true,
            _ => argument == Term::NULL || self.modelled(argument).is_some(),
        }
    }

    /// The outcomes of running the target's code in this state, if that is called for and leaves no call open.
    pub(super) fn in_context(
        &mut self,
        state: &State,
        call: Invocation<'_>,
        target: MethodRef,
        summary: Option<&Summary>,
    ) -> Result<Option<Outcomes>, GaveUp> {
        let wanted = match summary {
            Some(summary) => summary.clobber().is_some() && call.arguments.iter().any(|&it| self.is_telling(it)),
            None => self.depth > 0 || call.site.kind == CallKind::Virtual && self.is_telling(call.arguments[0]),
        };
        if !wanted
            || self.depth >= MAX_DEPTH
            || self.depth == 0 && self.contexts_left == 0
            || !self.setting.boundary.is_readable(target)
        {
            return Ok(None);
        }
        let Some(body) =
            heapspec_ir::body(self.terms.program, target).ok().filter(|body| body.values.len() <= MAX_VALUES)
        else {
            return Ok(None);
        };
        let (notes, budget) = (self.notes.clone(), self.budget);
        if self.depth == 0 {
            self.contexts_left -= 1;
            self.budget = budget.min(self.terms.work + BUDGET);
        }
        self.depth += 1;
        let outcomes =
            self.run_body(body, Flow { state: state.clone(), values: call.arguments.iter().copied().collect() });
        self.depth -= 1;
        self.budget = budget;
        let outcomes =
            outcomes.ok().filter(|outcomes| outcomes.iter().all(|outcome| outcome.state.epochs == state.epochs));
        match outcomes {
            Some(outcomes) => Ok(Some(outcomes.into())),
            // The outermost attempt will be thrown away too.
            None if self.depth > 0 => Err(GaveUp),
            None => {
                self.notes = notes;
                Ok(None)
            }
        }
    }
}
