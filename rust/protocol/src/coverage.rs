//! Whether a heap shows anything new (§5.4). There are finitely many things to cover, so emulation ends.

use crate::emulation::{Emulation, World};
use crate::heap::{Heap, Id, NULL, Val};
use crate::predicate::{REACH, Truth};
use heapspec_classes::Type;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::{BuildHasher, Hash};

/// Numbers further apart than this look alike.
const NEAR: i64 = 2;
/// A guard that has had only one answer is walked towards from this far, so that a full buffer of 16 is found.
const FAR: i64 = 32;

/// How many sizes of the object under study are told apart.
const SIZES: usize = 6;

#[derive(Default)]
pub(crate) struct Coverage {
    seen: FxHashSet<u64>,
    sizes: FxHashSet<usize>,
    answers: FxHashSet<(usize, usize, Truth)>,
}

impl Coverage {
    fn is_new(&mut self, thing: impl Hash) -> bool {
        self.seen.insert(FxBuildHasher.hash_one(thing))
    }

    /// Whether an object is in a new state, seen closely, or two objects are in a new pair of states or newly linked.
    pub fn add(&mut self, emulation: &Emulation, world: &World) -> bool {
        // What follows from a havocked heap is mostly guesswork, so it has to show a guard's answer that no other does.
        let mut answers = world.held.iter().enumerate().flat_map(|(position, held)| {
            let guards = emulation.predicates[held.role].guards().enumerate();
            guards.map(move |(number, guard)| (held.role, number, guard.truth(emulation.view(world, position))))
        });
        if world.is_havocked && !answers.any(|answer| answer.2 != Truth::Unknown && !self.answers.contains(&answer)) {
            return false;
        }
        let mut is_new = false;
        let mut states = Vec::new();
        for (position, held) in world.held.iter().enumerate() {
            let view = emulation.view(world, position);
            let predicates = &emulation.predicates[held.role];
            let truths: Vec<Truth> = predicates.0.iter().map(|(predicate, _)| predicate.truth(view)).collect();
            let mut near = Vec::new();
            for (number, guard) in predicates.guards().enumerate() {
                self.answers.insert((held.role, number, guard.truth(view)));
                let is_settled =
                    [Truth::True, Truth::False].iter().all(|truth| self.answers.contains(&(held.role, number, *truth)));
                let distance = guard.distance(view);
                near.push(distance.map(|distance| distance.clamp(-NEAR, NEAR)));
                if !is_settled && distance.is_some_and(|distance| distance.abs() <= FAR) {
                    is_new |= self.is_new(("towards", held.role, number, distance));
                }
            }
            // The state "not empty" stands for every greater size, which shows only if the structure grows past it.
            if held.role == 0 && self.sizes.len() < SIZES {
                let parts = world.heap.reachable(std::iter::once(held.object));
                let size =
                    parts.iter().filter_map(|id| world.heap.get(*id)).map(|part| 1 + part.elements_in_use()).sum();
                is_new |= self.sizes.insert(size);
            }
            let mut fields = Vec::new();
            outline(&world.heap, held.object, held.role != 0, &mut fields);
            is_new |= self.is_new((held.role, &truths, near, fields));
            states.push((held.role, truths, world.heap.paths(held.object, REACH.min(2))));
        }
        for (a, b) in (0..states.len()).flat_map(|a| (0..states.len()).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let ((role, truths, paths), (other_role, other_truths, other_paths)) = (&states[a], &states[b]);
            let links = paths
                .iter()
                .filter_map(|(id, path)| Some((path, &other_paths.iter().find(|(other, _)| other == id)?.1)));
            let link = links.min_by_key(|(path, other)| path.len() + other.len());
            // With no other class to share an object of, two objects that are not linked never will be.
            is_new |= match link {
                None if emulation.predicates.len() == 1 => self.is_new(("another", role)),
                _ => self.is_new((role, truths, other_role, other_truths, link)),
            };
        }
        is_new
    }
}

/// Flags and which references are null. For a related object also its small counts, and those of its parts: it has no
/// guards of its own to say when a list has grown.
fn outline(heap: &Heap, object: Id, with_counts: bool, out: &mut Vec<u64>) {
    let owners = heap.paths(object, usize::from(with_counts));
    for (field, val) in owners.iter().filter_map(|(id, _)| heap.get(*id)).flat_map(|object| &object.fields) {
        let look = match *val {
            NULL => 0,
            Val::Object(Id::Shared(constant)) if field.ty != Type::object() && field.ty != Type::string() => {
                2 + i64::from(constant)
            }
            Val::Object(_) => 1,
            _ if with_counts || field.ty == Type::Boolean => val.number().map_or(0, |number| number.clamp(-1, NEAR)),
            _ => 0,
        };
        if look != 0 {
            out.push(FxBuildHasher.hash_one((field, look)));
        }
    }
    out.sort_unstable();
    out.dedup();
}
