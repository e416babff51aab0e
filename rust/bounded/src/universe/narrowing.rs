//! Drops from the starting heap what the assumptions rule out, before any code runs on it. A list's `next` is then
//! nearly constant, and a `size` that an invariant ties to the heap is one of a few known numbers.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_logic::{Expr, Location};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::{Machine, STATICS};
use crate::symbolic::{Atom, Key, Kind, Value};

const CONFLICTS: u64 = 3000;
/// Propagations for finding the cases that are impossible.
const WORK: u64 = 10_000_000;
/// Arguments with more combinations than this are run together rather than one by one.
const MAX_COMBINATIONS: usize = 512;

impl Machine<'_> {
    /// Gives whether anything changed.
    pub fn narrow(&mut self, arguments: &mut [Value]) -> bool {
        let mut places: Vec<(Lit, Value)> = arguments.iter().map(|value| (Lit::TRUE, value.clone())).collect();
        let mut tuples: Vec<(Lit, Lit)> = Vec::new();
        let owners: Vec<_> = self.pools.objects().chain([STATICS]).collect();
        let read: Vec<Location> = self.contract.assumptions().iter().flat_map(Expr::locations).map(|it| it.0).collect();
        for &object in &owners {
            let (exists, base) = (self.existed(object), &self.objects[object].base);
            let is_read = |key: Key| match key {
                Key::Field(field) => read.contains(&Location::Field(field)) || read.contains(&Location::Static(field)),
                _ => true,
            };
            let fields = base.values.iter().filter(|entry| is_read(entry.0)).map(|entry| &entry.1);
            let cells = base.cells.values().filter(|_| read.contains(&Location::Elements(self.element_kind(object))));
            places.extend(fields.chain(cells).map(|value| (exists, value.clone())));
            let models = base.models.iter().filter(|entry| read.contains(&Location::Model(entry.0)));
            tuples.extend(models.flat_map(|entry| entry.1.guards()).map(|guard| (exists, guard)));
        }
        let split: Vec<Value> = places.iter().map(|(exists, value)| self.split_if_small(*exists, value)).collect();
        let cases = places.iter().zip(&split).flat_map(|(place, value)| value.cases().map(|case| (place.0, case.1)));
        let impossible = self.impossible(cases.chain(tuples).collect());
        let mut narrowed = FxHashMap::default();
        for ((exists, old), split) in places.into_iter().zip(split) {
            let new = split.keeping(|_, guard| !impossible.contains(&(exists, guard)));
            // Nothing is left of a value in an object that cannot exist.
            let new = if new.0.is_empty() {
                split.cases().take(1).map(|case| case.0.into()).next().unwrap_or(new)
            } else {
                new
            };
            if new != old {
                narrowed.insert(old, new);
            }
        }
        let replace = |value: &mut Value| *value = narrowed.get(value).unwrap_or(value).clone();
        arguments.iter_mut().for_each(replace);
        for object in owners {
            let exists = self.existed(object);
            let base = self.objects.base_mut(object);
            base.values.iter_mut().map(|entry| &mut entry.1).chain(base.cells.values_mut()).for_each(replace);
            for (_, relation) in &mut base.models {
                Rc::make_mut(relation).tuples.retain(|tuple| !impossible.contains(&(exists, tuple.1)));
            }
        }
        !narrowed.is_empty() || !impossible.is_empty()
    }

    /// A number as known cases, if the assumptions keep it small.
    fn split_if_small(&mut self, exists: Lit, value: &Value) -> Value {
        let is_unknown_integer = matches!(value.only(), Some(Atom::Number(Kind::Integer, term)) if term.symbol != 0);
        let is_constrained = self.bounds.bits.is_some()
            || self.algebra.lits_of(value).into_iter().any(|bit| bit != Lit::TRUE && self.solver.knows(bit));
        if is_unknown_integer && is_constrained {
            let range = -8..(self.pools.objects().count() as i64 + 1).clamp(17, 48);
            let below = self.algebra.less(value, &Value::integer(range.start));
            let inside = self.algebra.less(value, &Value::integer(range.end));
            let outside = self.or(below, !inside);
            let escapes = self.and(exists, outside);
            if self.is_satisfiable(escapes, CONFLICTS) == Some(false) {
                let cases = self.algebra.enumerate(value, range).0;
                self.solver.load(&self.algebra.circuit, &self.algebra.lits_of(&cases));
                return cases;
            }
        }
        value.clone()
    }

    /// The pairs of literals that are never both true. Empty if that takes too long to find out.
    fn impossible(&mut self, mut open: Vec<(Lit, Lit)>) -> FxHashSet<(Lit, Lit)> {
        open.retain(|pair| pair.1 != Lit::TRUE && self.solver.knows(pair.1));
        let last_work = self.solver.work() + WORK;
        while self.solver.work() < last_work {
            open.retain(|&(exists, guard)| !self.solver.is_witnessed(&self.algebra.circuit, &[exists, guard]));
            let both: Vec<Lit> = open.iter().map(|&(exists, guard)| self.and(exists, guard)).collect();
            match self.solver.is_any_satisfiable(&self.algebra.circuit, &both, CONFLICTS) {
                Some(true) => {}
                Some(false) => return open.into_iter().collect(),
                None => break,
            }
        }
        FxHashSet::default()
    }

    /// Each combination of arguments with its condition, if they are a few known numbers and there is no heap. Running
    /// those one by one is plain interpretation.
    pub fn combinations(&mut self, arguments: &[Value]) -> Option<Vec<(Vec<Value>, Vec<Lit>)>> {
        if self.pools.objects().next().is_some() || arguments.iter().any(Value::is_symbolic) {
            return None;
        }
        let mut combinations = vec![(Vec::new(), Vec::new())];
        for argument in arguments {
            let mut longer = Vec::new();
            for ((values, conditions), (atom, guard)) in
                combinations.iter().flat_map(|it| argument.cases().map(move |case| (it, case)))
            {
                let conditions = [&conditions[..], &[guard]].concat();
                if self.solver.is_satisfiable(&self.algebra.circuit, &conditions, CONFLICTS) != Some(false) {
                    longer.push(([&values[..], &[atom.into()]].concat(), conditions));
                }
            }
            combinations = Some(longer).filter(|longer| longer.len() <= MAX_COMBINATIONS)?;
        }
        Some(combinations)
    }
}
