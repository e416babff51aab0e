//! One cause is one finding, however many calls lead to it and however many lines it makes fail.

use heapspec_classes::{MethodRef, Name};
use heapspec_verdict::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::history::{History, Origin, OriginKind, Site};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cause {
    /// The innermost method that runs both the cause and the failure.
    home: MethodRef,
    /// The method, line and callee of each step from there to the cause.
    steps: Vec<(MethodRef, u32, Option<MethodRef>)>,
    field: Option<Name>,
}

impl Cause {
    /// `None` where no line tells it from another.
    pub(crate) fn of(history: &History, origin: Origin, failure: &[Site]) -> Option<Self> {
        let state = match origin.kind {
            OriginKind::NullLiteral(state) => history.origins.get(state).filter(|state| state.site.is_some()),
            _ => Some(origin),
        };
        let Origin { site, field, .. } = state.unwrap_or(origin);
        let sites = history.stack(site);
        let shared = shared_calls(failure, &sites);
        // State belongs to one object, but a `return null` is the same whichever call runs it.
        let first = if state.is_some() { shared } else { sites.len().checked_sub(1)? };
        let steps: Vec<_> = sites.get(first..)?.iter().map(|site| (site.method, site.line, site.callee)).collect();
        (steps.first()?.1 != 0).then_some(Self { home: failure.get(shared)?.method, steps, field })
    }
}

/// How many calls only lead to the place where a failure and its cause part.
pub(crate) fn shared_calls(failure: &[Site], cause: &[Site]) -> usize {
    let shared = failure.iter().zip(cause).take_while(|(a, b)| a.time == b.time).count();
    shared.min(failure.len().saturating_sub(1))
}

/// Keeps the worst finding of each cause, which then names the places of the others. It names them in a warning, as
/// that is no part of what a baseline knows it by.
pub fn one_per_cause(found: Vec<(Outcome, Option<Cause>)>) -> Vec<Outcome> {
    let at_home = |(outcome, cause): &(Outcome, Option<Cause>)| cause.clone().filter(|own| own.home == outcome.method);
    let own_mistakes: FxHashSet<Cause> = found.iter().filter_map(at_home).collect();
    let (mut groups, mut places) = (Vec::<Vec<(bool, Outcome)>>::new(), FxHashMap::default());
    for (outcome, cause) in found {
        let is_at_home = cause.as_ref().is_some_and(|cause| cause.home == outcome.method);
        // A method with no finding of its own fails because of what each caller did, as `pop` does when it is empty.
        let key = cause.map(|cause| (outcome.kind, (!own_mistakes.contains(&cause)).then_some(outcome.method), cause));
        let place = key.map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push((is_at_home, outcome));
    }
    let merged = |mut group: Vec<(bool, Outcome)>| {
        group.sort_by_key(|(is_at_home, own)| (std::cmp::Reverse(own.verdict), !is_at_home, own.location.clone()));
        let (_, mut kept) = group.remove(0);
        let others: Vec<String> = group.iter().map(|(_, other)| other.location.to_string()).collect();
        if !others.is_empty() {
            kept.warnings.push(format!("the same cause is behind {}", others.join(", ")));
        }
        kept
    };
    groups.into_iter().map(merged).collect()
}
