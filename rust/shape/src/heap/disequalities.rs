//! Numbers that are known to differ, which convex sets forget when they are joined.
//!
//! Only disequalities with the variables of the program are kept: that is what a search which passes a node by learns.

use super::{Edge, End, Heap, Id};
use heapspec_polyhedra::{Domain, Linear, Var};

#[derive(Clone, Default)]
pub(super) struct Disequalities {
    pub pairs: Vec<(Var, Var)>,
    /// No object of the segment has the variable's value in the numeric field with this index.
    pub avoided: Vec<(Id, usize, Var)>,
    /// The variables worth keeping disequalities with.
    pub probes: Vec<Var>,
}

impl Disequalities {
    /// Keeps what `other` knows too. True if something was lost.
    pub fn intersect(&mut self, other: &Disequalities) -> bool {
        let before = self.pairs.len() + self.avoided.len();
        self.pairs.retain(|pair| other.pairs.contains(pair));
        self.avoided.retain(|fact| other.avoided.contains(fact));
        self.pairs.len() + self.avoided.len() < before
    }
}

fn are_ordered<D: Domain>(state: &D, a: Var, b: Var) -> bool {
    [(a, b), (b, a)].into_iter().any(|(a, b)| state.upper(&(Linear::from(a) - b)).is_some_and(|bound| bound < 0))
}

impl<D: Domain> Heap<'_, D> {
    pub fn are_unequal(&self, a: Var, b: Var) -> bool {
        self.disequalities.pairs.contains(&(a, b))
            || self.disequalities.pairs.contains(&(b, a))
            || are_ordered(&self.values, a, b)
    }

    /// Makes strict each `<=` between numbers that differ.
    pub(super) fn tighten(&mut self) {
        for difference in self.disequalities.pairs.iter().flat_map(|&(a, b)| [Linear::from(a) - b, Linear::from(b) - a])
        {
            if self.values.upper(&difference) == Some(0) {
                self.values.assume(&(difference + 1));
            }
        }
    }

    /// The numeric fields and probes that differ in every object of the segments `parts`, and in the given numbers.
    pub(super) fn avoided_by(&self, parts: &[Id], numbers: Option<&[Var]>) -> Vec<(usize, Var)> {
        let fields = numbers.map_or(crate::layout::MAX_NUMBERS, <[Var]>::len);
        let mut found: Vec<_> =
            (0..fields).flat_map(|field| self.disequalities.probes.iter().map(move |&probe| (field, probe))).collect();
        found.retain(|&(field, probe)| numbers.is_none_or(|numbers| self.are_unequal(numbers[field], probe)));
        for &part in parts {
            let Some(segment) = self.segment(part).filter(|_| !found.is_empty()) else { return Vec::new() };
            let (each, own) = (self.whole_edge(part, Edge::Each), End::Source.vars(self.layout(segment)));
            found.retain(|&(field, probe)| {
                self.disequalities.avoided.contains(&(part, field, probe))
                    || own.get(field).is_some_and(|&own| are_ordered(&each, own, probe))
            });
        }
        found
    }

    pub fn set_avoided(&mut self, id: Id, avoided: &[(usize, Var)]) {
        self.disequalities.avoided.retain(|fact| fact.0 != id);
        self.disequalities.avoided.extend(avoided.iter().map(|&(field, probe)| (id, field, probe)));
    }

    pub(super) fn listed_as_avoided(&self, id: Id) -> Vec<(usize, Var)> {
        self.disequalities.avoided.iter().filter(|fact| fact.0 == id).map(|fact| (fact.1, fact.2)).collect()
    }
}
