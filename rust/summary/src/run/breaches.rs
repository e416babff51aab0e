//! Calls at which a contract is not assumed, because the code that would run is in sight and breaks it.

use std::collections::BTreeSet;

use heapspec_classes::{MethodRef, Name};
use heapspec_ir::{Body, CallKind, Inst, Op, Value};
use heapspec_jdk::{Mark, Question, Trait, is_value};
use heapspec_logic::Location;

use super::Analysis;
use super::calls::Invocation;
use crate::Reach;
use crate::overrides::{Search, is_jdk};
use crate::term::{self, Term};

/// Through how many arrays and wrappers an argument is looked.
const PACKING_DEPTH: usize = 2;

/// The classes of what the code puts into a value that it makes to pass on, such as an array of varargs or a `List.of`.
fn packed_in(body: &Body, value: Value, depth: usize) -> Vec<Name> {
    let stored = |inst: &Inst| match inst.op {
        Op::ArrayStore { array, value: item, .. } if array == value => Some(item),
        _ => None,
    };
    let items: Vec<Value> = match body.inst_of(value).map(|inst| &inst.op) {
        _ if depth == 0 => Vec::new(),
        Some(Op::NewArray { .. }) => body.insts().filter_map(stored).collect(),
        Some(Op::Call(call))
            if call.kind == CallKind::Static && Trait::Reserved.of(call.method.owner) && !is_value(body.ty(value)) =>
        {
            call.arguments.to_vec()
        }
        _ => Vec::new(),
    };
    items
        .into_iter()
        .flat_map(|item| body.ty(item).class().into_iter().chain(packed_in(body, item, depth - 1)))
        .collect()
}

impl Analysis<'_> {
    fn breaks_contract(&mut self, class: Name, allowed: Reach, is_wanted: impl Fn(Name) -> bool) -> bool {
        let (boundary, receivers) = (&self.setting.boundary, &BTreeSet::new());
        Search { boundary, allowed, receivers }.in_class(class, is_wanted)
    }

    /// A sorted collection keeps its comparator, so any later call may run it.
    pub(super) fn makes_writing_comparator(&mut self, body: &Body) -> bool {
        body.insts().any(|inst| {
            matches!(inst.op, Op::New(class) if self.breaks_contract(class, Reach::Nothing, |name| name == Question::Compare.method().name))
        })
    }

    /// Whether the callee, which is taken to change only what is `allowed`, is handed code that changes more.
    /// `is_named` says that a contract stands in for whichever override the receiver has.
    pub(super) fn is_breached(
        &mut self,
        call: Invocation<'_>,
        callee: MethodRef,
        allowed: Reach,
        is_named: bool,
    ) -> bool {
        let (program, params) = (self.terms.program, callee.signature().params);
        let receivers = usize::from(call.site.kind != CallKind::Static);
        let is_run = |name: Name| Mark::Hook.may_be_on(name) || is_named && callee.name == name;
        self.has_writing_comparator
            || receivers == 1 && self.field_breaks_contract(call.arguments[0], callee, allowed, is_run)
            || self.argument_classes(call).into_iter().any(|(position, class)| {
                match position.checked_sub(receivers).map(|position| params.get(position).and_then(|ty| ty.class())) {
                    None => self.breaks_contract(class, allowed, is_run),
                    Some(Some(declared)) if is_jdk(program, declared) => {
                        let is_function = Trait::Active.of(declared);
                        self.breaks_contract(class, allowed, |name| is_function || Mark::Callback.may_be_on(name))
                    }
                    Some(_) => false,
                }
            })
    }

    /// Whether an argument is a function whose code is not in sight, and so may do anything.
    pub(super) fn hands_over_unknown_code(&mut self, call: Invocation<'_>, callee: MethodRef) -> bool {
        callee.signature().params.iter().rev().zip(call.arguments.iter().rev()).any(|(ty, &argument)| {
            ty.class().is_some_and(|class| Trait::Active.of(class)) && self.terms.exact_class(argument).is_none()
        })
    }

    /// Whether the receiver is read from a field, and what its class stores there breaks the contract.
    fn field_breaks_contract(
        &mut self,
        receiver: Term,
        callee: MethodRef,
        allowed: Reach,
        is_run: impl Fn(Name) -> bool,
    ) -> bool {
        let (term::Op::Read, &[heap, ..]) = (self.terms.op(receiver), self.terms.args(receiver)) else { return false };
        let (Location::Field(field) | Location::Static(field)) = self.terms.location(heap) else { return false };
        let Some(stored) = self.setting.boundary.models.stored_in(field) else { return false };
        stored.has_access_order && allowed == Reach::Nothing && Mark::Reorders.may_be_on(callee.name)
            || stored.classes.iter().any(|&class| self.breaks_contract(class, allowed, &is_run))
            || stored
                .parts
                .iter()
                .any(|&class| self.breaks_contract(class, allowed, |name| name == Question::Compare.method().name))
    }

    /// Whether it is a constructor of the JDK that may run an override of `fillInStackTrace` which writes or throws.
    pub(super) fn runs_own_fill_in(&mut self, call: Invocation<'_>, callee: MethodRef) -> bool {
        let (program, fill) = (self.terms.program, heapspec_jdk::fill_in_stack_trace());
        let only_reads = |op: &Op| match op {
            Op::Call(call) => {
                call.kind != CallKind::Virtual && call.method.name == fill.name && is_jdk(program, call.method.owner)
            }
            _ => matches!(op, Op::Const(_) | Op::GetField(..) | Op::GetStatic(_)),
        };
        let does_more = |&class: &Name| {
            let own = program.dispatch(class, fill).filter(|own| !is_jdk(program, own.id.owner));
            own.is_some_and(|own| {
                !heapspec_ir::body(program, own.id).is_ok_and(|it| it.insts().all(|it| only_reads(&it.op)))
            })
        };
        let is_exception = |class| program.is_subtype(class, Name::throwable()) == Some(true);
        callee.is_constructor()
            && call.caller.is_constructor()
            && is_jdk(program, callee.owner)
            && !is_jdk(program, call.caller.owner)
            && is_exception(callee.owner)
            && is_exception(call.caller.owner)
            && program.subtypes(call.caller.owner, usize::MAX).iter().flatten().any(does_more)
    }

    /// What the caller's code and the arguments' values say of their classes, by position.
    fn argument_classes(&self, call: Invocation<'_>) -> Vec<(usize, Name)> {
        let classes = call.arguments.iter().zip(call.classes).enumerate().flat_map(|(position, (&value, &class))| {
            [self.terms.declared_class(value), class].into_iter().flatten().map(move |class| (position, class))
        });
        let mut classes: Vec<_> = classes.collect();
        if let Ok(body) = heapspec_ir::body(self.terms.program, call.caller) {
            for (position, &argument) in
                call.site.arguments.iter().enumerate().skip(usize::from(call.site.kind != CallKind::Static))
            {
                classes.extend(packed_in(body, argument, PACKING_DEPTH).into_iter().map(|class| (position, class)));
            }
        }
        classes.dedup();
        classes
    }
}
