//! Tells a mistake from what the code means to do, and a credible suspicion from a guess.

use heapspec_classes::{Constant, Method, Name, Program, name};
use heapspec_ir::{Body, Comparison, Const, Op};
use heapspec_jdk::Trait;

use crate::history::{OriginKind, Site};
use crate::interpreter::{Blame, Fault, FaultKind};
use crate::suspicion::Suspicion;
use crate::terms::Condition;

const CHECKING_VERBS: [&str; 10] =
    ["assert", "check", "ensure", "expect", "fail", "fatal", "require", "throw", "validate", "verify"];

pub fn is_misuse(program: &Program, fault: &Fault, blame: &Blame) -> bool {
    let refuses_argument = Trait::BadArgument.of(fault.exception) && blame.origin.kind == OriginKind::Initial;
    !refuses_argument && !Trait::SelfCheck.inherited_by(program, fault.exception)
}

/// Whether one call both set the state and failed on it, so that its caller did nothing in between.
pub fn is_internal(suspicion: &Suspicion) -> bool {
    let Blame { kind, origin, owner, .. } = suspicion.blame;
    let from_owner =
        |sites: &'_ [Site]| sites.iter().copied().skip_while(|site| site.method != owner.0).collect::<Vec<_>>();
    let (failure, cause) = (from_owner(&suspicion.failure), from_owner(&suspicion.cause));
    // A helper or a callback that uses the object is a client too.
    let is_own_work = |site: &Site| kind == FaultKind::Protocol && Some(site.method.owner) == origin.class;
    failure.first().zip(cause.first()).is_some_and(|(failure, cause)| failure.time == cause.time)
        && cause[1..].iter().all(is_own_work)
}

/// Whether an argument is none of the several values that the code tests for, as in the `default` of a `switch`.
pub fn is_unlisted_value(conditions: &[Condition]) -> bool {
    let excluded =
        |condition: &&Condition| condition.comparison == Comparison::Ne && condition.right.integer().is_some();
    conditions.iter().filter(excluded).any(|one| {
        let on_it = || conditions.iter().filter(|other| other.left == one.left);
        on_it().filter(excluded).any(|other| other.right != one.right)
            && on_it().all(|other| other.comparison != Comparison::Eq)
    })
}

/// `checkIn` and `checkOut` are what pools do, and no checks.
pub fn is_named_like_a_check(name: Name) -> bool {
    let starts_with = |verb: &&str| name.strip_prefix(verb).is_some_and(|rest| !rest.starts_with(char::is_lowercase));
    name.contains("Throw") || CHECKING_VERBS.iter().any(starts_with) && !matches!(name.as_str(), "checkIn" | "checkOut")
}

/// Whether something is missing that nothing took away. If numbers from the caller decide that, as a count of 0 leaves
/// a list empty, the method may simply not be meant for those numbers.
pub fn is_absence(program: &Program, suspicion: &Suspicion) -> bool {
    let origin = suspicion.blame.origin;
    let is_as_made = suspicion.blame.kind == FaultKind::Null
        && !origin.from_elsewhere
        && suspicion.cause.first().is_some_and(|call| call.time <= origin.born);
    let is_untouched = match origin.kind {
        OriginKind::Initial | OriginKind::NullLiteral(_) => true,
        OriginKind::Changed => is_as_made,
        _ => false,
    };
    is_untouched && has_run_out(program, &suspicion.fault)
}

fn has_run_out(program: &Program, fault: &Fault) -> bool {
    Trait::Exhaustion.inherited_by(program, fault.exception) && !Trait::BadThreadState.of(fault.exception)
}

/// Whether the failing call is there to throw, as `orElseThrow` and `validate` are, or refuses the caller's arguments.
pub fn is_deliberate(suspicion: &Suspicion) -> bool {
    let call =
        suspicion.failure.iter().find(|site| site.method == suspicion.blame.owner.0).and_then(|site| site.callee);
    let Suspicion { fault, blame, arguments, .. } = suspicion;
    // A constructor that hands its arguments to its own setters has them checked there.
    let refuses_arguments = Trait::BadArgument.of(fault.exception)
        || blame.origin.kind == OriginKind::Initial
            && (arguments.nulls.contains(&true) || blame.owner.0.is_constructor());
    suspicion.blame.kind == FaultKind::Protocol
        && (call.is_some_and(|call| is_named_like_a_check(call.name)) || suspicion.needs_arguments && refuses_arguments)
}

pub fn is_credible(program: &Program, suspicion: &Suspicion) -> bool {
    let Suspicion { fault, blame, .. } = suspicion;
    if blame.kind == FaultKind::Null {
        return !blame.is_doubted;
    }
    if has_run_out(program, fault) {
        return !blame.is_history_doubted;
    }
    let is_about_state = Trait::BadState.inherited_by(program, fault.exception);
    let is_unprepared = blame.is_doubted_in_making && is_about_state;
    let is_plain = blame.origin.is_version
        || !blame.origin.is_conditional && (!blame.is_guessed || is_about_state && !blame.origin.from_elsewhere);
    !blame.is_doubted || (blame.origin.kind == OriginKind::Changed || is_unprepared) && is_plain
}

/// Answering a null argument with a `NullPointerException` is no mistake, unless it is straight after a test for null.
pub fn needs_null_argument(suspicion: &Suspicion) -> bool {
    suspicion.arguments.nulls.contains(&true) && suspicion.blame.origin.kind != OriginKind::NullTest
}

/// Whether the method says that it may throw an unchecked exception, or names the class as a test that expects it does.
pub fn is_expected(program: &Program, method: &Method, body: &Body, exception: Name) -> bool {
    let covers = |class: Name| class != Name::object() && program.is_subtype(exception, class) == Some(true);
    let is_unchecked = |class: &Name| program.is_subtype(*class, name!("java/lang/RuntimeException")) == Some(true);
    let mut annotated = method.annotations.iter().flat_map(|annotation| &annotation.values);
    annotated.any(|(element, value)| {
        element.starts_with("expected") && matches!(value, Constant::Class(class) if covers(*class))
    }) || body.insts().any(|inst| matches!(inst.op, Op::Const(Const::Class(class)) if covers(class)))
        || method.declared_exceptions.iter().filter(|class| is_unchecked(class)).any(|&class| {
            class == exception
                && ![Trait::BadState, Trait::Interference].iter().any(|signal| signal.inherited_by(program, class))
        })
}
