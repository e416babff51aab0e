//! Proofs, for heaps of every size, of what the bounded search leaves standing.

use heapspec_bounded::Checker;
use heapspec_logic::Expr;
use heapspec_properties::{Clause, Contract, Exits, Invariant, Remarks, Source};
use heapspec_verdict::{Kind, Outcome, Verdict};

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

/// Turns each `holds` and `unknown` that can be proved into `proved`, or into `vacuous` if the proof is of nothing.
pub(crate) fn strengthen(checker: &Checker<'_>, contract: &Contract, outcomes: &mut [Outcome]) {
    let is_standing = |name: &str| {
        let kind = Kind::of_clause(name);
        outcomes.iter().any(|it| it.kind == kind && matches!(it.verdict, Verdict::Holds | Verdict::Unknown))
    };
    for Proof { name, how, assumptions } in prove(checker, contract, is_standing) {
        let Some(outcome) = outcomes.iter_mut().find(|it| it.kind == Kind::of_clause(&name)) else { continue };
        let premises = contract.premises(&name);
        let mut is_unmet: Vec<bool> = premises.iter().map(|it| outcome.warnings.contains(&it.warning)).collect();
        let (mut verdict, mut message) = (Verdict::Proved, how.to_owned());
        // A search that was not decided has not shown that the clause speaks of any execution.
        if outcome.verdict == Verdict::Unknown {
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
        *outcome = Outcome {
            statement: outcome.statement.take(),
            assumptions,
            refinements: outcome.refinements,
            warnings: premises.iter().zip(is_unmet).filter(|it| it.1).map(|it| it.0.warning.clone()).collect(),
            ..Outcome::new(outcome.method, outcome.kind, verdict, outcome.location.clone(), message)
        };
    }
}

/// For each condition, whether it can be proved false at all these exits.
fn never_met(checker: &Checker<'_>, contract: &Contract, exits: Exits, conditions: Vec<Expr>) -> Vec<bool> {
    // No property file can give a clause such a name.
    let names: Vec<String> = (0..conditions.len()).map(|position| position.to_string()).collect();
    let mut probe = Contract { ensures: Vec::new(), ..contract.clone() };
    for (name, condition) in names.iter().cloned().zip(conditions) {
        let (formula, source, remarks) = (condition.not(), Source::default(), Remarks::default());
        match exits {
            Exits::Normal => probe.ensures.push(Clause { name, formula, source, remarks }),
            Exits::All => {
                probe.invariants.push(Invariant { name, before: Expr::truth(true), after: formula, source, remarks })
            }
        }
    }
    let proofs = prove(checker, &probe, |name| names.iter().any(|own| own == name));
    names.iter().map(|name| proofs.iter().any(|proof| proof.name == *name)).collect()
}
