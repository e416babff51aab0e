//! The warnings that a written clause gives its results.

use heapspec_properties::Contract;
use heapspec_verdict::{Kind, Outcome, Verdict};

/// Adds each clause's cautions, and keeps of its unmet premises only the first that is worth a warning. An invariant
/// has rightly nothing to check after some methods, such as a `clear`, so its premise must be unmet after all.
pub(crate) fn settle_warnings(contracts: &[Contract], outcomes: &mut [Outcome]) {
    let found: Vec<_> = outcomes.iter().map(|it| (it.method.owner, it.kind, it.verdict, it.warnings.clone())).collect();
    for outcome in outcomes {
        let Some(contract) = contracts.iter().find(|it| it.method == outcome.method) else { continue };
        let name = outcome.kind.to_string();
        let is_invariant = contract.invariants.iter().any(|it| Kind::of_clause(&it.name) == outcome.kind);
        let is_met_elsewhere = |warning: &String| {
            let mut others = found.iter().filter(|it| (it.0, it.1) == (outcome.method.owner, outcome.kind));
            is_invariant && others.any(|it| it.2 != Verdict::Vacuous && !it.3.contains(warning))
        };
        let all: Vec<&String> = contract.premises(&name).iter().map(|it| &it.warning).collect();
        let first = all.iter().find(|it| outcome.warnings.contains(it) && !is_met_elsewhere(it));
        outcome.warnings.retain(|warning| !all.contains(&warning) || Some(&warning) == first);
        outcome.warnings.extend(contract.cautions(&name).cloned());
    }
}
