//! Calls (§3.2): applying a summary, choosing among targets, and keeping a call by name.

use heapspec_classes::{MethodRef, Name};
use heapspec_ir::{Call, CallKind};
use heapspec_logic::Location;
use smallvec::smallvec;

use super::state::State;
use super::{Analysis, Frame, GaveUp, Outcome, Outcomes};
use crate::boundary::Boundary;
use crate::summary::{Clobber, Ending, wider};
use crate::term::{Importer, Op, Scope, Term, Terms};
use crate::{Assumption, Cause, Reach, Summary};

/// A virtual call with at most this many targets is split into a case for each.
const MAX_CASES: usize = 3;

/// A spec lists at most this many of the calls that change things.
const MAX_LISTED_CALLS: usize = 6;

struct CallSite<'s> {
    boundary: &'s Boundary<'s>,
    state: &'s State,
    arguments: &'s [Term],
    receivers: usize,
}

impl Scope for CallSite<'_> {
    fn argument(&self, parameter: Op) -> Option<Term> {
        let position = if let Op::Param(position, _) = parameter { usize::from(position) + self.receivers } else { 0 };
        self.arguments.get(position).copied()
    }

    fn heap(&self, terms: &mut Terms<'_>, location: Location) -> Term {
        let initial = terms.initial(location);
        match self.state.written(initial) {
            Some(heap) => heap,
            None if self.state.epochs[0].is_none() => initial,
            None => self.state.unwritten(terms, initial, self.boundary.reach_needed(location)),
        }
    }

    fn known(&self) -> &[Term] {
        &self.state.path
    }
}

/// A call, with its arguments' values.
#[derive(Clone, Copy)]
pub(super) struct Invocation<'i> {
    pub caller: MethodRef,
    pub site: &'i Call,
    pub arguments: &'i [Term],
    /// The declared class of each argument in the caller's code.
    pub classes: &'i [Option<Name>],
}

impl Analysis<'_> {
    pub(super) fn call(
        &mut self,
        state: State,
        frame: &Frame<'_>,
        site: &Call,
        arguments: &[Term],
    ) -> Result<Outcomes, GaveUp> {
        let classes: smallvec::SmallVec<[_; 5]> =
            site.arguments.iter().map(|&value| frame.body.ty(value).class()).collect();
        let call = Invocation { caller: frame.body.method, site, arguments, classes: &classes };
        if let Some(outcomes) = self.call_model(&state, call)? {
            return Ok(outcomes);
        }
        if site.kind != CallKind::Virtual || site.named_class.is_array() && site.method.name == "clone" {
            return self.call_target(state, call, site.method);
        }
        let program = self.terms.program;
        if let Some(class) = self.terms.exact_class(arguments[0])
            && let Some(target) = program.dispatch(class, site.method)
        {
            return self.call_target(state, call, target.id);
        }
        match self.setting.graph.targets(site).filter(|_| self.depth == 0) {
            Some(&[only]) => self.call_target(state, call, only),
            Some(targets) => match self.cases(targets) {
                Some(cases) => self.call_cases(state, call, &cases),
                None => Ok(self.call_any(state, call, targets)),
            },
            None => Ok(self.call_unresolved(state, call, site.method)),
        }
    }

    fn call_target(&mut self, state: State, call: Invocation<'_>, target: MethodRef) -> Result<Outcomes, GaveUp> {
        if self.runs_own_fill_in(call, target) {
            return Ok(self.breached_call(state, call, target));
        }
        if let Some(contract) = self.setting.boundary.contract(call.caller, target) {
            return Ok(self.apply_contract(state, call, target, contract));
        }
        let summary = (self.callees)(target);
        if let Some(outcomes) = self.in_context(&state, call, target, summary)? {
            return Ok(outcomes);
        }
        Ok(match summary {
            Some(summary) if self.misleads(call, summary) => self.breached_call(state, call, target),
            Some(summary) => self.apply(&state, call, summary),
            None => self.call_unresolved(state, call, target),
        })
    }

    /// Whether the summary rests on contracts that these arguments break.
    pub(super) fn misleads(&mut self, call: Invocation<'_>, summary: &Summary) -> bool {
        let allowed = crate::summary::reach(summary.clobber());
        summary.assumptions.iter().any(|assumed| assumed.contract().is_some())
            && allowed < Reach::Anything
            && self.is_breached(call, summary.method, allowed.min(Reach::Collections), false)
    }

    pub(super) fn breached_call(&mut self, mut state: State, call: Invocation<'_>, method: MethodRef) -> Outcomes {
        let reason = Cause::Breach.at(method);
        self.forget_constructed(&mut state, method, call.arguments, reason);
        self.named_call(state, method, call.arguments, Some((Reach::NonFinal, reason)), true)
    }

    /// A call whose code is not read here.
    pub(super) fn call_unresolved(&mut self, mut state: State, call: Invocation<'_>, method: MethodRef) -> Outcomes {
        let program = self.terms.program;
        if call.site.kind == CallKind::Virtual
            && let Some(contract) = heapspec_jdk::contracts::of_overrides(self.setting.boundary.program, method)
        {
            return self.apply_contract(state, call, method, contract);
        }
        let clobber = match program.resolve_method(method) {
            None => (Reach::Anything, Cause::Missing.at(method)),
            Some(declared) if declared.access.is_native() => (Reach::Anything, Cause::Native.at(method)),
            Some(_) => (Reach::NonFinal, Cause::OpenCall.at(method)),
        };
        self.forget_constructed(&mut state, method, call.arguments, clobber.1);
        self.named_call(state, method, call.arguments, Some(clobber), true)
    }

    /// A constructor is the one kind of method that sets final fields.
    fn forget_constructed(&mut self, state: &mut State, method: MethodRef, arguments: &[Term], reason: crate::Reason) {
        let fields = self.terms.program.instance_fields(method.owner);
        for field in fields.filter(|field| method.is_constructor() && field.access.is_final()) {
            self.update(state, Location::Field(field.id), |analysis, heap| {
                analysis.terms.havoc(reason, heap, arguments[0], Term::ANY)
            });
        }
    }

    /// The targets in an order in which the first whose class the receiver has is the one that runs.
    fn cases(&self, targets: &[MethodRef]) -> Option<Vec<MethodRef>> {
        let program = self.terms.program;
        let is_plain = |target: &MethodRef| {
            program.class(target.owner).is_some_and(|class| !class.access.is_interface() && !class.is_lambda())
        };
        if targets.len() > MAX_CASES || targets.iter().filter(|target| !is_plain(target)).count() > 1 {
            return None;
        }
        let mut cases = targets.to_vec();
        cases.sort_by_key(|target| std::cmp::Reverse((is_plain(target), program.superclasses(target.owner).count())));
        Some(cases)
    }

    fn call_cases(&mut self, state: State, call: Invocation<'_>, cases: &[MethodRef]) -> Result<Outcomes, GaveUp> {
        let (mut outcomes, mut rest) = (Outcomes::new(), Some(state));
        for (position, &target) in cases.iter().enumerate() {
            let Some(state) = rest else { break };
            let test =
                if position + 1 == cases.len() { Term::TRUE } else { self.terms.is(call.arguments[0], target.owner) };
            let (holds, fails) = self.split(state, test);
            if let Some(state) = holds {
                outcomes.extend(self.call_target(state, call, target)?);
            }
            rest = fails;
        }
        Ok(outcomes)
    }

    /// A named call that changes what any of its targets may.
    fn call_any(&mut self, mut state: State, call: Invocation<'_>, targets: &[MethodRef]) -> Outcomes {
        let method = call.site.method;
        let summaries: Option<Vec<&Summary>> = targets.iter().map(|&target| (self.callees)(target)).collect();
        let clobber = summaries.iter().flatten().map(|summary| summary.clobber()).fold(None, wider);
        let Some(summaries) = summaries.filter(|_| crate::summary::reach(clobber) < Reach::NonFinal) else {
            return self.call_unresolved(state, call, method);
        };
        if summaries.iter().any(|summary| self.misleads(call, summary)) {
            return self.breached_call(state, call, method);
        }
        let mut writes: Vec<Location> = summaries.iter().flat_map(|summary| &summary.writes).copied().collect();
        writes.sort_unstable();
        writes.dedup();
        let reason = Cause::Dispatch.at(method);
        for location in writes {
            self.update(&mut state, location, |analysis, heap| {
                analysis.terms.havoc(reason, heap, Term::ANY, Term::ANY)
            });
        }
        summaries.iter().flat_map(|summary| &summary.assumptions).for_each(|&assumed| self.note(assumed));
        let throws = summaries.iter().flat_map(|summary| &summary.ways).any(|way| way.ending != Ending::Return);
        self.named_call(state, method, call.arguments, clobber, throws)
    }

    pub(super) fn note(&mut self, assumption: Assumption) {
        if !self.notes.assumptions.contains(&assumption) {
            self.notes.assumptions.push(assumption);
        }
    }

    fn note_call(&mut self, call: Term) {
        if self.notes.calls.len() < MAX_LISTED_CALLS && self.terms.size(call) < 60 {
            self.notes.calls.push(call);
        }
    }

    pub(super) fn named_call(
        &mut self,
        mut state: State,
        method: MethodRef,
        arguments: &[Term],
        clobber: Clobber,
        throws: bool,
    ) -> Outcomes {
        let symbol = self.terms.symbol();
        let call = self.terms.call(symbol, method, arguments);
        if clobber.is_some() {
            self.note_call(call);
            self.clobber(&mut state, clobber);
        }
        self.outcomes_of(state, call, throws)
    }

    /// A named call returns its value or, if it can, throws.
    pub(super) fn outcomes_of(&mut self, state: State, call: Term, throws: bool) -> Outcomes {
        if !throws {
            return smallvec![Outcome { state, value: call, threw: false }];
        }
        let threw = self.terms.intern(Op::Threw, &[call]);
        let (failing, passing) = self.split(state, threw);
        let failing = failing.map(|state| Outcome { state, value: self.some_exception(), threw: true });
        failing.into_iter().chain(passing.map(|state| Outcome { state, value: call, threw: false })).collect()
    }

    pub(super) fn some_exception(&mut self) -> Term {
        let any = self.terms.non_null(Term::ANY);
        self.terms.unknown(self.reason(Cause::Exception), any)
    }

    fn apply(&mut self, before: &State, call: Invocation<'_>, summary: &Summary) -> Outcomes {
        let receivers = usize::from(call.site.kind != CallKind::Static);
        let scope = CallSite { boundary: &self.setting.boundary, state: before, arguments: call.arguments, receivers };
        let mut importer = Importer::new(&mut self.terms, &summary.terms, scope);
        let mut outcomes = Outcomes::new();
        let mut clobbered = false;
        for way in &summary.ways {
            let condition = importer.import(&mut self.terms, way.condition);
            let Some(mut state) = (condition != Term::FALSE).then(|| self.assume(before.clone(), condition)).flatten()
            else {
                continue;
            };
            clobbered |= way.clobber.is_some();
            self.clobber(&mut state, way.clobber);
            for &heap in &way.heaps {
                let heap = importer.import(&mut self.terms, heap);
                let initial = self.terms.initial(self.terms.location(heap));
                state.set(initial, self.limited_heap(heap));
            }
            let value = match way.ending {
                Ending::Return => importer.import(&mut self.terms, way.result),
                Ending::ThrowNew(class) => self.new_exception(class),
                Ending::Throw(class) => {
                    let exception = self.some_exception();
                    if class != Name::throwable() {
                        state.path.push(self.terms.is(exception, class));
                    }
                    exception
                }
            };
            outcomes.push(Outcome { state, value, threw: way.ending != Ending::Return });
        }
        summary.assumptions.iter().for_each(|&assumed| self.note(assumed));
        if clobbered {
            for &call in summary.calls.iter().take(MAX_LISTED_CALLS - self.notes.calls.len()) {
                let call = importer.import(&mut self.terms, call);
                self.note_call(call);
            }
            let unseen: Vec<Location> =
                summary.writes.iter().copied().filter(|location| !self.notes.writes.contains(location)).collect();
            self.notes.writes.extend(unseen);
        }
        outcomes
    }
}
