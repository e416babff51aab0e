//! Finds the failures that a method may end in, and tries to confirm each.

use std::collections::BTreeMap;
use std::sync::Arc;

use heapspec_classes::{MethodRef, Type};
use heapspec_ir::Comparison;

use crate::cause::Cause;
use crate::confirm::{Confirmation, Unconfirmed, confirm};
use crate::facts::{Code, Facts};
use crate::heap::Identity;
use crate::history::{OriginKind, Site};
use crate::interpreter::{Arguments, Blame, End, Fault, FaultKind, Interpreter, Mode};
use crate::suspicion::Suspicion;
use crate::terms::Condition;
use crate::value::Id;
use crate::{intent, witness};

/// For one failing call: how many paths to it are kept, and how many are tried for arguments.
const PATHS_KEPT: usize = 3;
const PATHS_TRIED: u32 = 16;

#[derive(Clone)]
pub struct Finding {
    pub suspicion: Suspicion,
    pub confirmation: Option<Confirmation>,
}

#[derive(Default)]
pub struct Exploration {
    /// One for each failing line of the owner, in order.
    pub findings: Vec<Finding>,
    /// The lines of the owner at which a misuse was raised, caught or not.
    pub raised: Vec<u32>,
    pub is_complete: bool,
}

impl Suspicion {
    /// The failing line in the method that is to blame.
    pub fn line(&self) -> u32 {
        owner_line(&self.failure, self.blame)
    }
}

fn owner_line(failure: &[Site], blame: Blame) -> u32 {
    let own = failure.iter().rfind(|site| site.method == blame.owner.0 && blame.owner.1 > 0);
    own.or(failure.first()).map_or(0, |site| site.line)
}

/// Runs `root`, and gives the misuses for which `owner` is to blame: `root` itself, or a method that it calls.
pub fn explore<'p>(facts: &Facts<'p>, root: &Arc<Code<'p>>, owner: MethodRef) -> Exploration {
    let is_owned = |blame: &Blame| blame.owner.0 == owner && (blame.owner.1 == 0) == (owner == root.method.id);
    let types: Vec<Type> = root.method.argument_types().collect();
    let mut by_place = BTreeMap::<_, (u32, Vec<Suspicion>)>::new();
    let mut interpreter = Interpreter::new(facts, Arc::clone(root), Mode::Search, None);
    while let Some(end) = interpreter.next_path() {
        let End::Threw(exception) = end else { continue };
        let Some(fault) = interpreter.path.heap[exception].fault.map(|index| interpreter.faults[index as usize]) else {
            continue;
        };
        let Some(blame) = fault.blame.filter(is_owned).filter(|blame| intent::is_misuse(facts.program, &fault, blame))
        else {
            continue;
        };
        let failure = interpreter.history.stack(fault.site);
        let line = owner_line(&failure, blame);
        // Without line numbers, each instruction is its own place.
        let (tried, kept) = by_place.entry((line, (line == 0).then_some(fault.position), blame.kind)).or_default();
        *tried += 1;
        if *tried <= PATHS_TRIED
            && let Some(suspicion) = suspect(facts, &interpreter, &types, fault, blame)
        {
            if !kept.iter().any(|old| old.arguments == suspicion.arguments && rank(old) <= rank(&suspicion)) {
                kept.push(suspicion);
            }
            kept.sort_by_key(rank);
            kept.truncate(PATHS_KEPT);
        }
    }
    let blamed = interpreter.faults.iter().filter_map(|fault| Some((fault.site, fault.blame.filter(is_owned)?)));
    let raised = blamed.map(|(site, blame)| owner_line(&interpreter.history.stack(site), blame)).collect();
    let is_complete = interpreter.is_complete();
    for suspicion in by_place.values_mut().flat_map(|(_, kept)| kept) {
        suspicion.is_defensive |=
            suspicion.is_absent_for_some_numbers && interpreter.may_pass(suspicion.fault.position);
    }
    let findings = by_place.into_values().filter_map(|(_, kept)| judge(facts, root, kept)).collect();
    Exploration { findings, raised, is_complete }
}

/// The likeliest to be confirmed first, and among those the shortest.
fn rank(suspicion: &Suspicion) -> (bool, bool, bool, bool, usize) {
    let Suspicion { is_defensive, is_certain, is_credible, arguments, trace, .. } = suspicion;
    (*is_defensive, !is_certain, !is_credible, arguments.nulls.contains(&true), trace.len())
}

/// `None` if no arguments are found that take the path.
fn suspect(
    facts: &Facts<'_>,
    interpreter: &Interpreter<'_, '_>,
    types: &[Type],
    fault: Fault,
    blame: Blame,
) -> Option<Suspicion> {
    let (path, terms) = (&interpreter.path, &interpreter.terms);
    let numbers = witness::solve(terms, &path.conditions, types)?;
    let nulls =
        (0..types.len() as u32).map(|position| matches!(path.heap[Id(position)].identity, Identity::Null(_))).collect();
    let is_on_input =
        |condition: &Condition| terms.is_computable(condition.left) && terms.is_computable(condition.right);
    let is_range = |condition: &Condition| {
        condition.comparison != Comparison::Eq
            && is_on_input(condition)
            && (terms.is_input_number(condition.left) || terms.is_input_number(condition.right))
    };
    let failure = interpreter.history.stack(fault.site);
    let mut suspicion = Suspicion {
        fault,
        blame,
        root_cause: Cause::of(&interpreter.history, blame.origin, &failure),
        failure,
        cause: interpreter.history.stack(blame.origin.site),
        trace: interpreter.history.trace(fault.line),
        // A method that only returns null is there to be overridden.
        arguments: Arguments {
            numbers,
            nulls,
            chosen: None,
            have_declared_classes: !matches!(blame.origin.kind, OriginKind::NullLiteral(_)),
        },
        needs_arguments: path.tested_parameter || path.conditions.iter().any(is_on_input),
        is_defensive: blame.origin.kind != OriginKind::Changed && intent::is_unlisted_value(&path.conditions),
        is_absent_for_some_numbers: false,
        is_certain: path.doubt == 0,
        is_credible: false,
    };
    if intent::is_absence(facts.program, &suspicion) {
        let call = suspicion.cause.iter().rfind(|site| site.method == blame.owner.0);
        suspicion.is_absent_for_some_numbers = path.conditions.iter().any(is_range)
            || call.is_some_and(|call| path.calls_that_tested_numbers.contains(&call.time));
        suspicion.is_defensive |= path.indexed_by_input;
    }
    suspicion.is_credible = intent::is_credible(facts.program, &suspicion);
    let is_noise = intent::is_deliberate(&suspicion)
        || (!suspicion.is_certain || suspicion.needs_arguments && blame.kind == FaultKind::Protocol)
            && intent::is_internal(&suspicion);
    (!is_noise).then_some(suspicion)
}

fn judge<'p>(facts: &Facts<'p>, root: &Arc<Code<'p>>, paths: Vec<Suspicion>) -> Option<Finding> {
    let mut unconfirmed = None;
    for mut suspicion in paths {
        if suspicion.blame.kind == FaultKind::Null && intent::needs_null_argument(&suspicion) {
            continue;
        }
        let is_reported = match confirm(facts, root, &mut suspicion) {
            Ok(confirmation) if !suspicion.fault.is_wrapped && !suspicion.is_defensive => {
                return Some(Finding { suspicion, confirmation: Some(confirmation) });
            }
            Ok(_) => true,
            Err(Unconfirmed::Refuted) => false,
            Err(Unconfirmed::Undecided) => suspicion.is_credible,
        };
        unconfirmed = unconfirmed.or(is_reported.then_some(suspicion));
    }
    unconfirmed.map(|suspicion| Finding { suspicion, confirmation: None })
}
