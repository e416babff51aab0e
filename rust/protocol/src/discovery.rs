//! The predicates that matter to a class (§3.2), found in what its methods test and write as they run.

use crate::heap::{Heap, Id};
use crate::predicate::{Access, Predicate, REACH, Reading};
use crate::run::trace::{Place, Test, Trace};

const MAX_PREDICATES: usize = 24;

/// Why a predicate matters, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relevance {
    /// It chooses between throwing and going on.
    Guard,
    /// It is the weakest precondition of a guard under an assignment.
    Precondition,
    /// It decides whether a guard, or a write to a guard's field, is reached.
    Control,
}

/// A class's predicates, in the order of their discovery.
#[derive(Default)]
pub(crate) struct Predicates(pub Vec<(Predicate, Relevance)>);

impl Predicates {
    /// Learns from a call on `receiver` that started from `heap`. Gives the predicates that chose its throw.
    pub fn learn(&mut self, heap: &Heap, receiver: Id, trace: &Trace) -> Vec<usize> {
        if trace.guards.is_empty() && trace.approaches.is_empty() && trace.stores.is_empty() {
            return Vec::new();
        }
        let paths = heap.paths(receiver, REACH);
        let predicates =
            |tests: &[Test]| tests.iter().filter_map(|test| Predicate::new(test, &paths)).collect::<Vec<_>>();
        self.add_all(predicates(&trace.guards), Relevance::Guard);
        if !trace.guards.is_empty() {
            self.add_all(predicates(&trace.approaches), Relevance::Control);
        }
        for store in &trace.stores {
            let place = Place { object: store.object, field: store.field, reading: Reading::Value };
            let Some(written) = Access::new(place, &paths) else { continue };
            let needed = || self.0.iter().filter(|(_, why)| *why != Relevance::Control).map(|(predicate, _)| predicate);
            let is_needed =
                needed().flat_map(Predicate::accesses).any(|access| access.path().starts_with(&written.path()));
            let source = store.from.and_then(|from| Access::new(from, &paths));
            let preconditions =
                needed().filter_map(|predicate| predicate.before_copy(&written, source.as_ref()?)).collect();
            self.add_all(preconditions, Relevance::Precondition);
            if is_needed {
                self.add_all(predicates(&store.after), Relevance::Control);
            }
        }
        let position = |cause: &Predicate| self.0.iter().position(|(known, _)| known == cause);
        predicates(&trace.cause).iter().filter_map(position).collect()
    }

    fn add_all(&mut self, predicates: Vec<Predicate>, relevance: Relevance) {
        // Lesser predicates leave room for the guards that are yet to be found.
        let room = if relevance == Relevance::Guard { MAX_PREDICATES } else { MAX_PREDICATES / 2 };
        for predicate in predicates {
            match self.0.iter().position(|(known, _)| *known == predicate) {
                Some(at) => self.0[at].1 = relevance.min(self.0[at].1),
                None if self.0.len() < room => self.0.push((predicate, relevance)),
                None => {}
            }
        }
    }

    pub fn guards(&self) -> impl Iterator<Item = &Predicate> {
        self.0.iter().filter(|(_, why)| *why == Relevance::Guard).map(|(predicate, _)| predicate)
    }
}
