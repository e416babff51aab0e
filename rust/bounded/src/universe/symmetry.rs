//! Numbers each pool's objects in the order in which one fixed walk meets them. Every heap has such a numbering, so
//! none is lost, and the walk also tells which objects exist.

use heapspec_circuit::Lit;
use rustc_hash::FxHashMap;

use super::free::Slot;
use crate::machine::{Machine, Origin};
use crate::symbolic::{Atom, ObjectId, Value};

/// Whether the walk has met each object.
type Met = FxHashMap<ObjectId, Lit>;

impl Machine<'_> {
    /// The walk covers all that `this` reaches before it turns to the other roots, so the numbering of a structure does
    /// not depend on where in it an argument points.
    pub(super) fn break_symmetry(&mut self, this: Option<&Value>, roots: &[Slot], slots: &[(ObjectId, Vec<Slot>)]) {
        let mut met: Met = self.pools.objects().map(|object| (object, Lit::FALSE)).collect();
        let rounds = self.rounds_needed(slots);
        for (object, guard) in this.into_iter().flat_map(Value::objects) {
            met.entry(object).and_modify(|met| *met = guard);
        }
        self.walk(&mut met, slots, rounds);
        for root in roots {
            if self.visit(&mut met, Lit::TRUE, root) {
                self.walk(&mut met, slots, rounds);
            }
        }
        for (object, _) in slots {
            if let Origin::Before { exists, .. } = &mut self.objects[*object].origin {
                *exists = met[object];
            }
        }
        let owned = slots.iter().flat_map(|(object, slots)| slots.iter().map(|slot| (met[object], slot)));
        for (owner_exists, (_, cases)) in roots.iter().map(|root| (Lit::TRUE, root)).chain(owned) {
            for &(atom, guard) in cases {
                if let Some(&exists) = atom.object().and_then(|object| met.get(&object)) {
                    self.solver.assert_clause(&self.algebra.circuit, &[!guard, owner_exists]);
                    self.solver.assert_clause(&self.algebra.circuit, &[!guard, exists]);
                }
            }
        }
    }

    /// The object's pool, if a place of this type can be the first to reach it.
    fn brought_in(&self, slot: &Slot, atom: Atom) -> Option<(ObjectId, usize)> {
        let Origin::Before { pool, .. } = self.objects[atom.object()?].origin else { return None };
        self.pools.declared.get(&slot.0)?.contains(&pool).then_some((atom.object()?, pool))
    }

    /// A round visits the pools in order. Only an object that is met from a later pool can need one more.
    fn rounds_needed(&self, slots: &[(ObjectId, Vec<Slot>)]) -> usize {
        let is_met_late = |target: ObjectId, pool: usize| {
            let later = slots.iter().filter(
                |(owner, _)| matches!(self.objects[*owner].origin, Origin::Before { pool: own, .. } if own > pool),
            );
            later.flat_map(|entry| &entry.1).any(|slot| self.brought_in(slot, Atom::Object(target)).is_some())
        };
        let owners = slots.iter().filter(|entry| !entry.1.is_empty());
        1 + owners.filter(|entry| matches!(self.objects[entry.0].origin, Origin::Before { pool, .. } if is_met_late(entry.0, pool))).count()
    }

    fn walk(&mut self, met: &mut Met, slots: &[(ObjectId, Vec<Slot>)], rounds: usize) {
        for _ in 0..rounds {
            for (object, its_slots) in slots {
                let is_met = met[object];
                for slot in its_slots.iter().filter(|_| is_met != Lit::FALSE) {
                    self.visit(met, is_met, slot);
                }
            }
        }
    }

    /// Gives whether the place can bring in any object.
    fn visit(&mut self, met: &mut Met, is_visited: Lit, slot: &Slot) -> bool {
        let mut newly = Vec::new();
        for &(atom, guard) in &slot.1 {
            let Some((object, pool)) = self.brought_in(slot, atom) else { continue };
            let previous = (object != self.pools.all[pool].objects[0]).then(|| met[&ObjectId(object.0 - 1)]);
            if let Some(previous) = previous.filter(|&previous| previous != Lit::TRUE) {
                self.solver.assert_clause(&self.algebra.circuit, &[!is_visited, !guard, previous]);
            }
            if previous != Some(Lit::FALSE) {
                let here = self.and(is_visited, guard);
                newly.push((object, self.or(met[&object], here)));
            }
        }
        let brings_any = !newly.is_empty();
        met.extend(newly);
        brings_any
    }
}
