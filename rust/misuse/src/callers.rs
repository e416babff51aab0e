//! A private method, a lambda or an anonymous class runs only as its own source file runs it. What is found in one
//! is therefore judged by running its callers, which may never pass the bad argument or may expect the exception.
//! Code that a compiler made counts only where the programmer's code calls it.

use std::sync::Arc;

use heapspec_classes::{Class, Handle, Linkage, MethodRef, Name, Program};
use heapspec_ir::{Call, CallKind, Const, Op, Value};
use heapspec_verdict::Outcome;
use rustc_hash::FxHashSet;

use crate::cause::Cause;
use crate::explain::explain;
use crate::facts::{Code, Facts};
use crate::intent::is_expected;
use crate::search::{Exploration, Finding, explore};

const MOST_CALLERS: usize = 8;
/// How many methods that a compiler made may lie between the programmer's code and a finding.
const MOST_STUBS: usize = 4;

struct Caller<'p> {
    code: Arc<Code<'p>>,
    /// It makes an object of this class, which calls the method later.
    through: Option<&'p Class>,
}

pub fn findings<'p>(facts: &Facts<'p>, code: &Arc<Code<'p>>) -> Vec<(Outcome, Option<Cause>)> {
    let (program, method) = (facts.program, code.method.id);
    let mut own = explore(facts, code, method).findings;
    own.retain(|finding| !is_expected(program, code.method, code.body, finding.suspicion.fault.exception));
    if own.is_empty() || !is_programmers(facts, code, MOST_STUBS) {
        return Vec::new();
    }
    let callers = callers_of(facts, code);
    let mut runs: Vec<Exploration> =
        callers.iter().take(MOST_CALLERS).map(|caller| explore(facts, &caller.code, method)).collect();
    let judged = own.into_iter().filter_map(|finding| match callers.is_empty() {
        true => Some(finding),
        false if is_local(program, code) => in_context(facts, finding, &callers, &mut runs),
        // The rest of the package may call it too, so these callers can only cast doubt.
        false => {
            let is_reached = in_context(facts, finding.clone(), &callers, &mut runs).is_some();
            Some(Finding { confirmation: finding.confirmation.filter(|_| is_reached), ..finding })
        }
    });
    // One doubtful cause is reported once, however many calls it could make fail.
    let mut causes = FxHashSet::default();
    let is_new = |Finding { suspicion, confirmation }: &Finding| {
        confirmation.is_some() || causes.insert((suspicion.blame.kind, suspicion.cause.first().map(|site| site.line)))
    };
    judged.filter(is_new).map(|finding| (explain(program, method, &finding), finding.suspicion.root_cause)).collect()
}

/// Whether the programmer wrote it, as a method or as a lambda's body, or calls it.
fn is_programmers<'p>(facts: &Facts<'p>, code: &Code<'p>, stubs: usize) -> bool {
    let leads_here = |caller: &Caller<'p>| {
        caller.through.map_or_else(|| is_programmers(facts, &caller.code, stubs - 1), Class::is_lambda)
    };
    !is_compiler_made(facts, code) || stubs > 0 && callers_in_file(facts, code.method.id).iter().any(leads_here)
}

/// Not all that a compiler adds is marked synthetic. Some of it is annotated, and some just has no source lines.
fn is_compiler_made(facts: &Facts<'_>, code: &Code<'_>) -> bool {
    let has_lines = |code: &Code<'_>| code.body.insts().any(|inst| inst.line != 0);
    let Some(class) = facts.program.class(code.method.id.owner) else { return false };
    code.method.access.is_synthetic()
        || code.method.annotations.iter().any(|annotation| annotation.class.ends_with("/Generated"))
        || is_template(class, code)
        || !has_lines(code)
            && class.methods.iter().any(|method| facts.code(method.id).is_some_and(|code| has_lines(&code)))
}

/// Kotlin keeps a copy of a function to inline, in which it calls a method on a bare null that inlining replaces.
fn is_template(class: &Class, Code { body, method, .. }: &Code<'_>) -> bool {
    let is_bare = |&value: &Value| body[value].name.is_none() && body.constant(value) == Some(Const::Null);
    let is_on_null = |call: &Call| call.kind == CallKind::Virtual && call.arguments.first().is_some_and(is_bare);
    // Without the names of local variables, one that holds null looks the same.
    body.insts().any(|inst| matches!(&inst.op, Op::Call(call) if is_on_null(call)))
        && class.code(method).is_ok_and(|code| !code.variables.is_empty())
}

fn in_context<'p>(
    facts: &Facts<'p>,
    own: Finding,
    callers: &[Caller<'p>],
    runs: &mut [Exploration],
) -> Option<Finding> {
    let (program, line, exception) = (facts.program, own.suspicion.line(), own.suspicion.fault.exception);
    let (mut escapes, mut all_catch) = (false, callers.len() == runs.len());
    for (caller, run) in callers.iter().zip(runs.iter_mut()) {
        if is_expected(program, caller.code.method, caller.code.body, exception) {
            continue;
        }
        let same = run.findings.iter().position(|finding| {
            finding.suspicion.line() == line && finding.suspicion.blame.kind == own.suspicion.blame.kind
        });
        if let Some(index) = same {
            let stands_alone = !run.findings[index].suspicion.needs_arguments || !is_local(program, &caller.code);
            // Whoever calls a local caller may in turn catch the exception.
            let is_uncaught =
                || !is_local(program, &caller.code) || callers_of(facts, &caller.code).iter().all(lets_all_through);
            if run.findings[index].confirmation.is_some() && stands_alone && is_uncaught() {
                return Some(run.findings.swap_remove(index));
            }
        }
        escapes |= same.is_some();
        let is_caught =
            run.raised.contains(&line) || caller.through.is_some_and(|class| may_be_expected_to_throw(program, class));
        let is_avoided = caller.through.is_none()
            && own.suspicion.needs_arguments
            && (run.is_complete || own.suspicion.blame.origin.kind != crate::history::OriginKind::Changed);
        all_catch &= is_caught || is_avoided;
    }
    if all_catch && !escapes {
        return None;
    }
    let is_unconditional = !own.suspicion.needs_arguments
        && callers.iter().all(|caller| lets_all_through(caller) && !is_local(program, &caller.code));
    Some(Finding { confirmation: own.confirmation.filter(|_| is_unconditional), ..own })
}

fn lets_all_through(caller: &Caller<'_>) -> bool {
    caller.through.is_none() && caller.code.body.insts().all(|inst| inst.on_throw.is_none())
}

/// Test libraries take the code that should throw as an interface of their own, whose method may throw anything.
fn may_be_expected_to_throw(program: &Program, class: &Class) -> bool {
    class.interfaces.iter().any(|&name| match program.class(name) {
        Some(interface) => {
            let mut thrown = interface.methods.iter().flat_map(|method| &method.declared_exceptions);
            !interface.is_jdk && thrown.any(|&class| class == Name::throwable() || class == "java/lang/Exception")
        }
        None => true,
    })
}

fn is_anonymous(class: &Class) -> bool {
    class.enclosing.is_some() && class.name.rsplit('$').next().is_some_and(|last| last.parse::<u32>().is_ok())
}

fn is_local(program: &Program, code: &Code<'_>) -> bool {
    let method = code.method;
    method.access.is_private()
        || method.access.is_synthetic()
        || method.id.name.starts_with("$anonfun$")
        || program.class(method.id.owner).is_some_and(is_anonymous)
}

/// Those in its own source file. Empty for a method that any code may call.
fn callers_of<'p>(facts: &Facts<'p>, callee: &Code<'p>) -> Vec<Caller<'p>> {
    let is_open = callee.method.access.is_exported() && !is_local(facts.program, callee);
    if is_open { Vec::new() } else { callers_in_file(facts, callee.method.id) }
}

fn callers_in_file<'p>(facts: &Facts<'p>, target: MethodRef) -> Vec<Caller<'p>> {
    let methods = facts.nest(target.owner).into_iter().flat_map(|class| &class.methods);
    let codes = methods.filter(|method| method.id != target).filter_map(|method| facts.code(method.id));
    let as_caller = |code: Arc<Code<'p>>| {
        let through = code.body.insts().find_map(|inst| match &inst.op {
            Op::Call(call) if call.method == target => Some(None),
            Op::New(class) => facts.program.class(*class).filter(|class| calls_later(class, target)).map(Some),
            _ => None,
        })?;
        Some(Caller { code, through })
    };
    codes.filter_map(as_caller).collect()
}

fn calls_later(class: &Class, target: MethodRef) -> bool {
    match &class.linkage {
        Some(Linkage::Lambda(lambda)) => matches!(
            lambda.target,
            Handle::Static(method) | Handle::Special(method) | Handle::Virtual(method) | Handle::Constructor(method) if method == target
        ),
        _ => class.name == target.owner && is_anonymous(class) && !target.is_constructor(),
    }
}
