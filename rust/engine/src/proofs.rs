//! Proofs, for heaps of every size, of what the bounded search leaves standing.

use std::cell::LazyCell;

use heapspec_bounded::Checker;
use heapspec_logic::{Expr, Op};
use heapspec_properties::{Clause, Contract, Exits, Invariant, Remarks, Source};
use heapspec_summary::Precision;
use heapspec_verdict::{Kind, Outcome, Verdict};

/// The `objects` with which a return is looked for, where none is within the bounds.
const LARGER_INPUT: u32 = 16;

struct Proof {
    name: String,
    how: &'static str,
    assumptions: Vec<String>,
}

/// From the method's summary, then by shape analysis.
fn prove(checker: &Checker<'_>, contract: &Contract, is_wanted: impl Fn(&str) -> bool) -> Vec<Proof> {
    let (program, properties, mut proofs) = (checker.program, checker.properties, Vec::new());
    if let Some(spec) = checker.summaries.spec_for_proofs(contract.method) {
        let assumptions: Vec<String> = spec.assumptions.iter().map(ToString::to_string).collect();
        let how = "follows from the method's summary, for heaps of every size";
        let names = heapspec_prover::prove(program, properties, contract, &spec, &is_wanted);
        proofs.extend(names.into_iter().map(|name| Proof { name, how, assumptions: assumptions.clone() }));
    }
    let is_open = |name: &str| is_wanted(name) && proofs.iter().all(|proof| proof.name != name);
    let shown = heapspec_shape::prove(program, properties, contract, is_open);
    let how = "shown by shape analysis, for heaps of every size";
    proofs.extend(shown.names.into_iter().map(|name| Proof { name, how, assumptions: shown.assumptions.clone() }));
    proofs
}

/// Turns each result that is not refuted and can be proved into `proved`, or into `vacuous` if the proof is of nothing.
pub(crate) fn strengthen(checker: &Checker<'_>, contract: &Contract, outcomes: &mut [Outcome]) {
    let is_standing = |name: &str| {
        let kind = Kind::of_clause(name);
        let is_ensures = contract.ensures.iter().any(|it| it.name == name);
        outcomes.iter().filter(|it| it.kind == kind).any(|it| {
            matches!(it.verdict, Verdict::Holds | Verdict::Unknown) || it.verdict == Verdict::Vacuous && is_ensures
        })
    };
    let returns_later = LazyCell::new(|| returns_only_beyond_bounds(checker, contract));
    for Proof { name, how, assumptions } in prove(checker, contract, is_standing) {
        let Some(outcome) = outcomes.iter_mut().find(|it| it.kind == Kind::of_clause(&name)) else { continue };
        if outcome.verdict == Verdict::Vacuous && !*returns_later {
            continue;
        }
        let premises = contract.premises(&name);
        let mut is_unmet: Vec<bool> = premises.iter().map(|it| outcome.warnings.contains(&it.warning)).collect();
        let (mut verdict, mut message) = (Verdict::Proved, how.to_owned());
        // A search that was not decided has not shown that the clause speaks of any execution.
        if outcome.verdict != Verdict::Holds {
            let exits = contract.checks().iter().find(|it| it.name == name).map_or(Exits::All, |it| it.exits);
            let conditions = premises.iter().map(|it| it.formula.clone()).chain([Expr::truth(true)]);
            is_unmet = never_met(checker, contract, exits, conditions.collect());
            if is_unmet.pop() == Some(true) {
                let ending = if exits == Exits::Normal { "returns" } else { "ends" };
                verdict = Verdict::Vacuous;
                message = format!("nothing was checked: no execution that meets the assumptions {ending}");
                is_unmet.clear();
            }
        }
        let mut warnings: Vec<String> =
            premises.iter().zip(is_unmet).filter(|it| it.1).map(|it| it.0.warning.clone()).collect();
        if outcome.kind == Kind::Assert {
            warnings.append(&mut outcome.warnings);
        }
        *outcome = Outcome {
            statement: outcome.statement.take(),
            assumptions,
            refinements: outcome.refinements,
            warnings,
            ..Outcome::new(outcome.method, outcome.kind, verdict, outcome.location.clone(), message)
        };
    }
}

/// Whether the method throws on all small inputs, and is known to return on some larger one.
fn returns_only_beyond_bounds(checker: &Checker<'_>, contract: &Contract) -> bool {
    let is_reached = |exits, objects| {
        let mut probe = denying(contract, exits, vec![Expr::truth(true)]);
        probe.bounds.objects = Some(objects);
        let others: Vec<Kind> =
            probe.checks().iter().map(|it| Kind::of_clause(&it.name)).filter(|it| it.name() != "0").collect();
        checker.check(&probe, &others).iter().any(|it| it.kind.name() == "0" && it.verdict == Verdict::Violated)
    };
    let spec = checker.summaries.spec_for_proofs(contract.method);
    // Where the prover reads all of the summary and of the assumptions exactly, it can tell that no return is possible.
    let is_open = |part: &Expr| {
        part.op().binder().is_some() || matches!(part.op(), Op::Closure | Op::ReflexiveClosure | Op::Count | Op::Image)
    };
    let is_exact = spec.is_some_and(|spec| spec.precision == Precision::Exact && spec.assumptions.is_empty())
        && !contract.assumptions().iter().any(|assumption| assumption.any(is_open));
    let objects = contract.bounds.objects();
    is_reached(Exits::All, objects) && (is_exact || is_reached(Exits::Normal, objects.max(LARGER_INPUT)))
}

/// The contract with clauses that deny the conditions at these exits, in place of its `ensures`. They are named by
/// their positions, as no clause of a property file can be.
fn denying(contract: &Contract, exits: Exits, conditions: Vec<Expr>) -> Contract {
    let mut probe = Contract { ensures: Vec::new(), ..contract.clone() };
    for (position, condition) in conditions.iter().enumerate() {
        let (name, formula, source, remarks) =
            (position.to_string(), condition.not(), Source::default(), Remarks::default());
        match exits {
            Exits::Normal => probe.ensures.push(Clause { name, formula, source, remarks }),
            Exits::All => {
                probe.invariants.push(Invariant { name, before: Expr::truth(true), after: formula, source, remarks })
            }
        }
    }
    probe
}

/// For each condition, whether it can be proved false at all these exits.
fn never_met(checker: &Checker<'_>, contract: &Contract, exits: Exits, conditions: Vec<Expr>) -> Vec<bool> {
    let count = conditions.len();
    let proofs = prove(checker, &denying(contract, exits, conditions), |name| name.parse::<usize>().is_ok());
    (0..count).map(|position| proofs.iter().any(|proof| proof.name.parse() == Ok(position))).collect()
}
