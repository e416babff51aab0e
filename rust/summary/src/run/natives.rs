//! Calls that a contract or a model stands in for.

use heapspec_classes::{MethodRef, Name, Type, name};
use heapspec_ir::{ArrayKind, CallKind, Raised};
use heapspec_jdk::{Behaviour, Contract, Intrinsic, Mark, Question, Role, Trait};
use heapspec_logic::{Location, ModelField, Num};
use smallvec::smallvec;

use super::calls::Invocation;
use super::state::State;
use super::{Analysis, Outcome, Outcomes};
use crate::named;
use crate::term::{Args, Op, Term};
use crate::{Assumption, Cause, Reach};

/// What a `StringBuilder` or `StringBuffer` holds.
fn text() -> Location {
    Location::Model(ModelField { owner: name!("java/lang/AbstractStringBuilder"), name: name!("text"), arity: 2 })
}

fn returning(state: State, value: Term) -> Outcomes {
    smallvec![Outcome { state, value, threw: false }]
}

fn with_thrown(mut outcomes: Outcomes, thrown: Vec<(State, Term)>) -> Outcomes {
    outcomes.extend(thrown.into_iter().map(|(state, value)| Outcome { state, value, threw: true }));
    outcomes
}

impl Analysis<'_> {
    pub(super) fn apply_contract(
        &mut self,
        state: State,
        call: Invocation<'_>,
        method: MethodRef,
        contract: Contract,
    ) -> Outcomes {
        let intrinsic = heapspec_jdk::intrinsic(method).filter(|_| contract.behaviour == Behaviour::Exact);
        let allowed = if contract.behaviour == Behaviour::Mutates { Reach::Collections } else { Reach::Nothing };
        if (contract.is_assumed || intrinsic == Some(Intrinsic::WrapThrowable))
            && self.is_breached(call, method, allowed, call.site.kind == CallKind::Virtual)
        {
            return self.breached_call(state, call, method);
        }
        if contract.behaviour == Behaviour::Mutates && self.hands_over_unknown_code(call, method) {
            return self.breached_call(state, call, method);
        }
        if contract.is_assumed {
            self.note(Assumption::Contract(contract.source));
        }
        let arguments = call.arguments;
        let clobber = |reach, cause: Cause| Some((reach, cause.at(method)));
        match contract.behaviour {
            Behaviour::Function | Behaviour::Partial => {
                self.function(state, call, method, contract.behaviour == Behaviour::Partial)
            }
            Behaviour::Varies => self.named_call(state, method, arguments, None, false),
            Behaviour::Observes => self.named_call(state, method, arguments, None, true),
            Behaviour::Mutates => {
                self.named_call(state, method, arguments, clobber(Reach::Collections, Cause::Collection), true)
            }
            Behaviour::Open | Behaviour::Code => {
                self.named_call(state, method, arguments, clobber(Reach::NonFinal, Cause::OpenCall), true)
            }
            Behaviour::Anything => {
                self.named_call(state, method, arguments, clobber(Reach::Anything, Cause::Native), true)
            }
            Behaviour::Builds | Behaviour::Edits => {
                self.edit_text(state, method, arguments, contract.behaviour == Behaviour::Edits)
            }
            Behaviour::Exact => match intrinsic {
                Some(Intrinsic::GetClass) => returning(state, self.terms.class_of(arguments[0])),
                Some(Intrinsic::Clone) => self.shallow_copy(state, call, method),
                Some(Intrinsic::ArrayCopy) => self.array_copy(state, call),
                Some(own @ (Intrinsic::NewThrowable | Intrinsic::WrapThrowable)) => {
                    self.new_throwable(state, own, arguments)
                }
                _ => self.named_call(state, method, arguments, clobber(Reach::Anything, Cause::Native), true),
            },
        }
    }

    fn function(&mut self, state: State, call: Invocation<'_>, method: MethodRef, throws: bool) -> Outcomes {
        let mut arguments = Args::from_slice(call.arguments);
        if Trait::Builder.of(method.owner) {
            arguments[0] = self.load(&state, text(), arguments[0], Term::UNIT);
        }
        let returns_primitive = method.descriptor.as_bytes().iter().nth_back(1) == Some(&b')');
        let on_values = call.classes.iter().flatten().all(|&class| heapspec_jdk::is_value(Type::Ref(class)));
        let is_final = call.site.kind != CallKind::Virtual || heapspec_jdk::is_value(Type::Ref(method.owner));
        let is_repeatable = returns_primitive
            && on_values
            && is_final
            && !method.is_constructor()
            && !heapspec_jdk::facts(method).is(Mark::Unsteady);
        let symbol = if is_repeatable { 0 } else { self.terms.symbol() };
        let value = self.terms.call(symbol, method, &arguments);
        self.outcomes_of(state, value, throws)
    }

    fn edit_text(&mut self, state: State, method: MethodRef, arguments: &[Term], throws: bool) -> Outcomes {
        let (builder, mut arguments) = (arguments[0], Args::from_slice(arguments));
        arguments[0] = self.load(&state, text(), builder, Term::UNIT);
        let symbol = self.terms.symbol();
        let edited = self.terms.call(symbol, method, &arguments);
        let edited = self.limited(edited);
        let mut state = state;
        self.store(&mut state, text(), builder, Term::UNIT, edited);
        let mut outcomes = self.outcomes_of(state, edited, throws);
        outcomes.iter_mut().filter(|outcome| !outcome.threw).for_each(|outcome| outcome.value = builder);
        outcomes
    }

    /// The stack trace is not described, so all that is left is the message and the cause.
    fn new_throwable(&mut self, mut state: State, constructor: Intrinsic, arguments: &[Term]) -> Outcomes {
        let (this, mut thrown) = (arguments[0], Vec::new());
        let (message, cause) = match *arguments {
            [_, cause] if constructor == Intrinsic::WrapThrowable => {
                let to_string = Question::ToString.method();
                self.note(Assumption::Contract(to_string));
                let symbol = self.terms.symbol();
                let (text, null) = (self.terms.call(symbol, to_string, &[cause]), self.terms.is_null(cause));
                let (is_called, threw) = (self.terms.not(null), self.terms.intern(Op::Threw, &[text]));
                let fails = self.terms.and(is_called, threw);
                let (failing, passing) = self.split(state, fails);
                thrown.extend(failing.map(|failing| (failing, self.some_exception())));
                let Some(passing) = passing else { return with_thrown(Outcomes::new(), thrown) };
                state = passing;
                (self.terms.ite(null, Term::NULL, text), cause)
            }
            [_, message] => (message, this),
            [_, message, cause, ..] => (message, cause),
            _ => (Term::NULL, this),
        };
        for (role, value) in [(Role::Message, message), (Role::Cause, cause)] {
            self.store(&mut state, Location::Field(role.field()), this, Term::UNIT, value);
        }
        with_thrown(returning(state, Term::UNIT), thrown)
    }

    /// The element type of an argument that is known to be an array.
    fn element_type(&self, call: Invocation<'_>, position: usize) -> Option<Type> {
        let classes = [self.terms.declared_class(call.arguments[position]), call.classes[position]];
        classes.into_iter().flatten().find_map(|class| Type::Ref(class).element())
    }

    fn shallow_copy(&mut self, mut state: State, call: Invocation<'_>, method: MethodRef) -> Outcomes {
        let (original, symbol) = (call.arguments[0], self.terms.symbol());
        let unnamed = self.terms.call(symbol, named::shallow_copy(), &[original]);
        if let Some(element) = self.element_type(call, 0).or_else(|| Type::Ref(call.site.named_class).element()) {
            let exact = if element.is_ref() { self.element_class(original).map(Type::Ref) } else { Some(element) };
            let Some(element) = exact else { return returning(state, unnamed) };
            let length = self.terms.length(original);
            let copy = self.terms.allocate(element.array_class(), length);
            self.update(&mut state, Location::Elements(ArrayKind::of(element)), |analysis, heap| {
                analysis.terms.make(Op::Copy, &[heap, original, Term::ZERO, copy, Term::ZERO, length])
            });
            return returning(state, copy);
        }
        let (is_cloneable, mut thrown) = (self.terms.is(original, name!("java/lang/Cloneable")), Vec::new());
        let fails = self.terms.not(is_cloneable);
        if !self.raise(&mut state, fails, heapspec_jdk::refusal(method), &mut thrown) {
            return with_thrown(Outcomes::new(), thrown);
        }
        for field in self.terms.program.instance_fields(call.classes[0].unwrap_or_else(Name::object)) {
            let value = self.load(&state, Location::Field(field.id), original, Term::UNIT);
            self.store(&mut state, Location::Field(field.id), unnamed, Term::UNIT, value);
        }
        with_thrown(returning(state, unnamed), thrown)
    }

    fn array_copy(&mut self, mut state: State, call: Invocation<'_>) -> Outcomes {
        let method = call.site.method;
        let kinds = [0, 2].map(|position| self.element_type(call, position).map(ArrayKind::of));
        let (&[source, from, target, to, count], [Some(kind), Some(other)]) = (call.arguments, kinds) else {
            return self.copy_of_any_kind(state, call);
        };
        if kind != other {
            return self.copy_of_any_kind(state, call);
        }
        let mut thrown = Vec::new();
        let nulls = [source, target].map(|array| self.terms.is_null(array));
        let null = self.terms.or(nulls[0], nulls[1]);
        let mut faults = Args::from_iter([from, to, count].map(|number| self.terms.less(number, Term::ZERO)));
        for (array, start) in [(source, from), (target, to)] {
            let length = self.terms.length(array);
            let room = self.terms.sum(Num::Int, [(length, 1), (start, -1)]);
            faults.push(self.terms.less(room, count));
        }
        let outside = faults.into_iter().fold(Term::FALSE, |any, fault| self.terms.or(any, fault));
        if !self.raise(&mut state, null, Raised::NullPointer.class(), &mut thrown)
            || !self.raise(&mut state, outside, Raised::ArrayIndex.class(), &mut thrown)
        {
            return with_thrown(Outcomes::new(), thrown);
        }
        let reason = Cause::Native.at(method);
        if kind == ArrayKind::Ref && source != target && self.element_class(target) != Some(Name::object()) {
            let fails = self.terms.maybe(reason);
            self.raise(&mut state, fails, Raised::ArrayStore.class(), &mut thrown);
            // The elements before the one that does not fit have been copied.
            if let Some((failing, _)) = thrown.last_mut() {
                self.update(failing, Location::Elements(kind), |analysis, heap| {
                    analysis.terms.havoc(reason, heap, target, Term::ANY)
                });
            }
        }
        self.update(&mut state, Location::Elements(kind), |analysis, heap| {
            analysis.terms.make(Op::Copy, &[heap, source, from, target, to, count])
        });
        with_thrown(returning(state, Term::UNIT), thrown)
    }

    fn copy_of_any_kind(&mut self, mut state: State, call: Invocation<'_>) -> Outcomes {
        let reason = Cause::Native.at(call.site.method);
        let known = [0, 2]
            .into_iter()
            .find_map(|position| self.element_type(call, position))
            .map(|element| Location::Elements(ArrayKind::of(element)));
        for location in ArrayKind::ALL
            .map(Location::Elements)
            .into_iter()
            .filter(|&location| known.is_none_or(|known| known == location))
        {
            self.update(&mut state, location, |analysis, heap| {
                analysis.terms.havoc(reason, heap, call.arguments[2], Term::ANY)
            });
        }
        self.named_call(state, call.site.method, call.arguments, None, true)
    }
}
