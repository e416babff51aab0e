//! Symmetry breaking (section 5.4). Numbers each pool's objects in the order in which one fixed walk meets them. Every
//! heap has such a numbering, so none is lost, and the walk also tells which objects exist.

use heapspec_circuit::Lit;

use super::free::Slot;
use super::objects::Guards;
use super::{Origin, Universe};
use crate::context::Context;
use crate::symbolic::{Atom, ObjectId, Value};

/// Each object of the starting heap, with its places.
type Slots = [(ObjectId, Vec<Slot>)];

impl Universe<'_> {
    /// The walk covers all that `this` reaches before it turns to the other roots, so the numbering of a structure does
    /// not depend on where in it an argument points.
    pub(super) fn break_symmetry(&mut self, cx: &mut Context, this: Option<&Value>, roots: &[Slot], slots: &Slots) {
        let mut met: Guards = self.pools.objects().map(|object| (object, Lit::FALSE)).collect();
        let rounds = self.rounds_needed(slots);
        for (object, guard) in this.into_iter().flat_map(Value::objects) {
            met.entry(object).and_modify(|met| *met = guard);
        }
        self.walk(cx, &mut met, slots, rounds);
        for root in roots {
            if self.visit(cx, &mut met, Lit::TRUE, root) {
                self.walk(cx, &mut met, slots, rounds);
            }
        }
        for (object, _) in slots {
            if let Origin::Before { exists, .. } = &mut self[*object].origin {
                *exists = met[object];
            }
        }
        let owned = slots.iter().flat_map(|(object, slots)| slots.iter().map(|slot| (met[object], slot)));
        for (owner_exists, (_, cases)) in roots.iter().map(|root| (Lit::TRUE, root)).chain(owned) {
            for &(atom, guard) in cases {
                if let Some(&exists) = atom.object().and_then(|object| met.get(&object)) {
                    cx.assume_any(&[!guard, owner_exists]);
                    cx.assume_any(&[!guard, exists]);
                }
            }
        }
    }

    /// The object's pool, if a place of this type can be the first to reach it.
    fn brought_in(&self, slot: &Slot, atom: Atom) -> Option<(ObjectId, usize)> {
        let pool = self.pool_of(atom.object()?)?;
        self.pools.declared.get(&slot.0)?.contains(&pool).then_some((atom.object()?, pool))
    }

    /// A round visits the pools in order. Only an object that is met from a later pool can need one more.
    fn rounds_needed(&self, slots: &Slots) -> usize {
        let is_met_late = |target: ObjectId| {
            let later = slots.iter().filter(|entry| self.pool_of(entry.0) > self.pool_of(target));
            later.flat_map(|entry| &entry.1).any(|slot| self.brought_in(slot, Atom::Object(target)).is_some())
        };
        1 + slots.iter().filter(|entry| !entry.1.is_empty() && is_met_late(entry.0)).count()
    }

    /// `met` is whether the walk has met each object.
    fn walk(&mut self, cx: &mut Context, met: &mut Guards, slots: &Slots, rounds: usize) {
        for _ in 0..rounds {
            for (object, its_slots) in slots {
                let is_met = met[object];
                for slot in its_slots.iter().filter(|_| is_met != Lit::FALSE) {
                    self.visit(cx, met, is_met, slot);
                }
            }
        }
    }

    /// Gives whether the place can bring in any object.
    fn visit(&mut self, cx: &mut Context, met: &mut Guards, is_visited: Lit, slot: &Slot) -> bool {
        let mut newly = Vec::new();
        for &(atom, guard) in &slot.1 {
            let Some((object, pool)) = self.brought_in(slot, atom) else { continue };
            let previous = (object != self.pools.all[pool].objects[0]).then(|| met[&ObjectId(object.0 - 1)]);
            if let Some(previous) = previous.filter(|&previous| previous != Lit::TRUE) {
                cx.assume_any(&[!is_visited, !guard, previous]);
            }
            if previous != Some(Lit::FALSE) {
                newly.push((object, cx.or_both(met[&object], is_visited, guard)));
            }
        }
        let brings_any = !newly.is_empty();
        met.extend(newly);
        brings_any
    }
}
