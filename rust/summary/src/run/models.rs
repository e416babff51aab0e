//! Calls to which a bundled model is applied, because the receiver's class is known.

use heapspec_classes::{FieldRef, MethodRef, Name, Type};
use heapspec_ir::CallKind;
use heapspec_jdk::{Question, implied::calls_back};
use heapspec_logic::{Expr, Location, Op as Formula};
use heapspec_properties::{Allocation, Effect, Lookup};

use super::calls::Invocation;
use super::state::State;
use super::steps::Steps;
use super::{Analysis, GaveUp, Outcome, Outcomes};
use crate::contents::{has_rows, is_contents};
use crate::term::{Args, Op, Term};
use crate::{Assumption, Cause, Reach};

/// Code of the JDK with no more values than this only passes a call on, and is run on top of the models.
const MAX_DELEGATING: usize = 4;

/// An object that a model stands in for.
#[derive(Clone, Copy)]
pub(super) struct Modelled {
    /// For an iterator or a view, the class that the models give it, which need not be its real one.
    pub class: Name,
    /// The container that it is or belongs to, and the field that this is known by.
    container: Name,
    field: Option<FieldRef>,
}

/// What a model does in one state.
struct Plan {
    throws: Vec<(Name, Term)>,
    /// Each location, object and value.
    writes: Vec<(Location, Term, Term)>,
    /// `None` where it has no better name than the call's.
    result: Option<Term>,
    then: Option<(MethodRef, Args)>,
}

impl<'a> Analysis<'a> {
    /// What is known of the value, unless it is `null`.
    pub(super) fn modelled(&mut self, value: Term) -> Option<Modelled> {
        let models = &self.setting.boundary.models;
        if let Some(class) = self.terms.exact_class(value) {
            return models.is_container(class).then_some(Modelled { class, container: class, field: None });
        }
        match (self.terms.op(value), self.terms.args(value)) {
            (Op::Read, &[heap, ..]) => {
                let (Location::Field(field) | Location::Static(field)) = self.terms.location(heap) else { return None };
                let class = models.held_by(field)?;
                Some(Modelled { class, container: class, field: Some(field) })
            }
            _ => {
                let (maker, effect) = self.maker(value)?;
                let (_, class) =
                    effect.made().filter(|made| effect.fresh.len() == 1 && !models.is_container(made.1))?;
                Some(Modelled { class, ..maker })
            }
        }
    }

    /// The receiver and the model of the call that returned the value.
    fn maker(&mut self, value: Term) -> Option<(Modelled, &'a Effect)> {
        let (Op::Call(_, method), &[receiver, ..]) = (self.terms.op(value), self.terms.args(value)) else {
            return None;
        };
        let (program, models) = (self.terms.program, &self.setting.boundary.models);
        let maker = self.modelled(receiver)?;
        let is_its_own = program.is_subtype(maker.class, method.owner) == Some(true)
            && program.resolve_method(method).is_some_and(|method| !method.access.is_static());
        match models.dispatch(maker.class, method) {
            Lookup::Model(effect) if is_its_own && effect.supported.is_true() => Some((maker, effect)),
            _ => None,
        }
    }

    /// A hidden field that keeps the object which it was given when its iterator or view was made.
    pub(super) fn fixed_field(&mut self, object: Term, location: Location) -> Option<Term> {
        self.modelled(object).filter(|_| self.setting.boundary.models.is_fixed(location))?;
        let (_, effect) = self.maker(object)?;
        let made = Expr::var(effect.made()?.0);
        let given = &effect.assignments.iter().find(|it| it.location == location && it.target == made)?.value;
        let receiver = self.terms.args(object)[0];
        match (given.op(), given.args()) {
            (Formula::This, _) => Some(receiver),
            (Formula::Join, [this, field]) if let (Formula::This, Formula::Read(own, _)) = (this.op(), field.op()) => {
                self.fixed_field(receiver, own)
            }
            _ => None,
        }
    }

    /// `None` where no model applies, or where it would say no more than a named call does.
    pub(super) fn call_model(&mut self, state: &State, call: Invocation<'_>) -> Result<Option<Outcomes>, GaveUp> {
        let (boundary, method) = (&self.setting.boundary, call.site.method);
        if !self.terms.program.try_class(method.owner).is_some_and(|owner| owner.is_jdk) {
            return Ok(None);
        }
        let receiver = (call.site.kind != CallKind::Static).then(|| self.modelled(call.arguments[0])).flatten();
        let Some(receiver) = receiver else {
            let effect = boundary.applied_single(method).filter(|_| call.site.kind != CallKind::Virtual);
            let outcomes = effect.and_then(|effect| self.apply_model(state, call, (method, call.arguments), effect));
            return Ok(outcomes.inspect(|_| self.note(Assumption::Model(method.owner))));
        };
        let outcomes = if method.is_constructor() {
            (method.owner == receiver.class).then(|| self.construct(state, call))
        } else {
            match boundary.models.dispatch(receiver.class, method) {
                Lookup::Model(effect) => self.apply_model(state, call, (method, call.arguments), effect),
                Lookup::Bytecode(target) if self.only_delegates(receiver, method, target) => {
                    self.in_context(state, call, target, None)?
                }
                _ => None,
            }
        };
        if outcomes.is_some() {
            self.note(Assumption::Model(receiver.container));
            receiver.field.into_iter().for_each(|field| self.note(Assumption::Holds(field, receiver.container)));
        }
        Ok(outcomes)
    }

    fn only_delegates(&self, receiver: Modelled, method: MethodRef, target: MethodRef) -> bool {
        let program = self.terms.program;
        receiver.class == receiver.container
            && !self.setting.boundary.is_behind_model(target.owner)
            && program.dispatch(receiver.class, method).is_some_and(|real| real.id == target)
            && heapspec_ir::body(program, target).is_ok_and(|body| body.values.len() <= MAX_DELEGATING)
    }

    /// Where the model falls short, as it does in copying, the new collection may hold anything. The constructor's
    /// summary then gives what else may change, and its writes, which are behind the model, are left out.
    fn construct(&mut self, state: &State, call: Invocation<'_>) -> Outcomes {
        let (program, models, method) = (self.terms.program, &self.setting.boundary.models, call.site.method);
        if let Lookup::Model(effect) = models.library.lookup(program, method.owner, method)
            && effect.is_relational()
            && let Some(outcomes) = self.apply_model(state, call, (method, call.arguments), effect)
        {
            return outcomes;
        }
        let Some(summary) = (self.callees)(method) else { return self.call_unresolved(state.clone(), call, method) };
        if self.misleads(call, summary) {
            return self.breached_call(state.clone(), call, method);
        }
        summary.assumptions.iter().for_each(|&assumed| self.note(assumed));
        let (mut state, reason) = (state.clone(), Cause::Model.at(method));
        let fields = models.library.class(program, method.owner).into_iter().flat_map(|class| &class.fields);
        for location in fields.map(|decl| Location::Model(decl.field)).filter(|&location| is_contents(location)) {
            let held = self.terms.unknown(reason, Term::ANY);
            self.store(&mut state, location, call.arguments[0], Term::UNIT, held);
        }
        self.named_call(state, method, call.arguments, summary.clobber(), true)
    }

    fn plan(&mut self, state: &State, (method, arguments): (MethodRef, &[Term]), effect: &Effect) -> Option<Plan> {
        let (models, types) = (&self.setting.boundary.models, method.signature().params);
        let mut steps = Steps::new(self, state, (arguments, &types), Cause::Model.at(method));
        let supported = steps.term(&effect.supported);
        steps.analysis.terms.decide(&state.path, supported).filter(|&holds| holds)?;
        for (var, allocation) in &effect.fresh {
            match *allocation {
                Allocation::Instance(Type::Ref(class)) if models.is_container(class) => {
                    let object = steps.analysis.terms.allocate(class, Term::UNIT);
                    steps.bind(*var, object);
                }
                Allocation::Instance(_) => {}
                _ => return None,
            }
        }
        let mut plan = Plan { throws: Vec::new(), writes: Vec::new(), result: None, then: None };
        for (class, condition) in &effect.throws {
            plan.throws.push((class.class()?, steps.term(condition)));
        }
        let is_hidden = |location| matches!(location, Location::Model(_)) && !is_contents(location);
        for assignment in effect.assignments.iter().filter(|assignment| !is_hidden(assignment.location)) {
            let location = assignment.location;
            let object = steps.one(&assignment.target).filter(|&object| steps.has(object, location))?;
            let value = if has_rows(location) { steps.term(&assignment.value) } else { steps.value(&assignment.value) };
            plan.writes.push((location, object, value));
        }
        if let Some(then) = &effect.then {
            let arguments = then.arguments.iter().map(|argument| steps.one(argument)).collect::<Option<_>>()?;
            plan.then = Some((then.method, then.dispatch.then_some(arguments)?));
        }
        plan.result = effect.result.as_ref().map(|result| steps.value(result));
        let is_blank =
            |&result: &Term| matches!(self.terms.op(result), Op::Unknown(..)) && self.terms.args(result) == [Term::ANY];
        plan.result = plan.result.filter(|result| !is_blank(result));
        Some(plan)
    }

    /// `step` is the method and the arguments: the call's own, or those of a call that its model goes on to.
    fn apply_model(
        &mut self,
        before: &State,
        call: Invocation<'_>,
        step: (MethodRef, &[Term]),
        effect: &Effect,
    ) -> Option<Outcomes> {
        let plan = self.plan(before, step, effect)?;
        let asks_keys = calls_back(effect);
        let assigns = effect.changes_state();
        if asks_keys && (!assigns || self.is_breached(call, call.site.method, Reach::Nothing, false)) {
            return None;
        }
        let (mut state, mut thrown) = (before.clone(), Vec::new());
        let symbol = self.terms.symbol();
        let named = self.terms.call(symbol, step.0, step.1);
        let goes_on = plan.throws.iter().all(|&(class, fails)| self.raise(&mut state, fails, class, &mut thrown));
        let mut outcomes: Outcomes =
            thrown.into_iter().map(|(state, value)| Outcome { state, value, threw: true }).collect();
        if !goes_on {
            return Some(outcomes);
        }
        effect.asks.iter().for_each(|ask| self.note(Assumption::Contract(ask.method)));
        if asks_keys {
            let (failing, passing) = self.ask_keys(state, named, &plan);
            outcomes.extend(failing);
            let Some(passing) = passing else { return Some(outcomes) };
            state = passing;
        }
        for &(location, object, value) in &plan.writes {
            self.store(&mut state, location, object, Term::UNIT, value);
        }
        // An unknown result tells less than the call's name, unless it has a bound or follows a change.
        let result = plan.result.filter(|&result| assigns || !self.terms.is_vague(result)).unwrap_or(named);
        let Some((method, arguments)) = plan.then else {
            outcomes.push(Outcome { state, value: result, threw: false });
            return Some(outcomes);
        };
        let class = self.modelled(*arguments.first()?)?.class;
        let Lookup::Model(next) = self.setting.boundary.models.dispatch(class, method) else { return None };
        for outcome in self.apply_model(&state, call, (method, &arguments), next)? {
            let is_replaced = effect.result.is_some() && !outcome.threw;
            outcomes.push(Outcome { value: if is_replaced { result } else { outcome.value }, ..outcome });
        }
        Some(outcomes)
    }

    /// A key's `equals` or `hashCode` may throw, and may do so when the change is half made.
    fn ask_keys(&mut self, state: State, call: Term, plan: &Plan) -> (Option<Outcome>, Option<State>) {
        for question in [Question::Equals, Question::HashCode] {
            self.note(Assumption::Contract(question.method()));
        }
        let threw = self.terms.intern(Op::Threw, &[call]);
        let (failing, passing) = self.split(state, threw);
        let failing = failing.map(|mut state| {
            let reason = self.reason(Cause::Exception);
            for &(location, object, _) in &plan.writes {
                self.update(&mut state, location, |analysis, heap| {
                    analysis.terms.havoc(reason, heap, object, Term::ANY)
                });
            }
            Outcome { state, value: self.some_exception(), threw: true }
        });
        (failing, passing)
    }
}
