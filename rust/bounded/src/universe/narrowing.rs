//! Drops from the starting heap what the assumptions rule out, before any code runs on it. A list's `next` is then
//! nearly constant, and a `size` that an invariant ties to the heap is one of a few known numbers.

use std::rc::Rc;

use heapspec_circuit::Lit;
use heapspec_logic::{Expr, Location};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{STATICS, Universe};
use crate::context::Context;
use crate::symbolic::{Atom, Key, Kind, Value};

const CONFLICTS: u64 = 3000;
/// Propagations for finding the cases that are impossible.
const WORK: u64 = 10_000_000;
/// Arguments with more combinations than this are run together rather than one by one.
const MAX_COMBINATIONS: usize = 512;

impl Universe<'_> {
    /// Gives whether anything changed.
    pub fn narrow(&mut self, cx: &mut Context, arguments: &mut [Value]) -> bool {
        let mut places: Vec<(Lit, Value)> = arguments.iter().map(|value| (Lit::TRUE, value.clone())).collect();
        let mut tuples: Vec<(Lit, Lit)> = Vec::new();
        let owners: Vec<_> = self.pools.objects().chain([STATICS]).collect();
        let read: Vec<Location> =
            self.task.contract.assumptions().iter().flat_map(Expr::locations).map(|it| it.0).collect();
        for &object in &owners {
            let (exists, base) = (self.existed(object), &self[object].base);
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
        let split: Vec<Value> = places.iter().map(|(exists, value)| self.split_if_small(cx, *exists, value)).collect();
        let cases = places.iter().zip(&split).flat_map(|(place, value)| value.cases().map(|case| (place.0, case.1)));
        let impossible = impossible(cx, cases.chain(tuples).collect());
        let mut narrowed = FxHashMap::default();
        for ((exists, old), split) in places.into_iter().zip(split) {
            let new = split.keeping(|_, guard| !impossible.contains(&(exists, guard)));
            // Nothing is left of a value in an object that cannot exist.
            let new = split.0.first().filter(|_| new.0.is_empty()).map_or(new, |case| case.0.into());
            if new != old {
                narrowed.insert(old, new);
            }
        }
        let replace = |value: &mut Value| *value = narrowed.get(value).unwrap_or(value).clone();
        arguments.iter_mut().for_each(replace);
        for object in owners {
            let exists = self.existed(object);
            let base = self.base_mut(object);
            base.values.iter_mut().map(|entry| &mut entry.1).chain(base.cells.values_mut()).for_each(replace);
            for (_, relation) in &mut base.models {
                Rc::make_mut(relation).tuples.retain(|tuple| !impossible.contains(&(exists, tuple.1)));
            }
        }
        !narrowed.is_empty() || !impossible.is_empty()
    }

    /// A number as known cases, if the assumptions keep it small.
    fn split_if_small(&mut self, cx: &mut Context, exists: Lit, value: &Value) -> Value {
        let is_unknown_integer = matches!(value.only(), Some(Atom::Number(Kind::Integer, term)) if term.symbol != 0);
        let is_constrained = self.task.bounds.bits.is_some()
            || cx.lits_of(value).into_iter().any(|bit| bit != Lit::TRUE && cx.solver.knows(bit));
        if is_unknown_integer && is_constrained {
            let range = -8..(self.pools.objects().count() as i64 + 1).clamp(17, 48);
            let below = cx.less(value, &Value::integer(range.start));
            let inside = cx.less(value, &Value::integer(range.end));
            let outside = cx.or(below, !inside);
            let escapes = cx.and(exists, outside);
            if cx.is_satisfiable(escapes, CONFLICTS) == Some(false) {
                let cases = cx.enumerate(value, range).0;
                cx.solver.load(&cx.algebra.circuit, &cx.lits_of(&cases));
                return cases;
            }
        }
        value.clone()
    }

    /// Each combination of arguments with its condition, if they are a few known numbers and there is no heap. Running
    /// those one by one is plain interpretation.
    pub fn combinations(&mut self, cx: &mut Context, arguments: &[Value]) -> Option<Vec<(Vec<Value>, Vec<Lit>)>> {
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
                if cx.solver.is_satisfiable(&cx.algebra.circuit, &conditions, CONFLICTS) != Some(false) {
                    longer.push(([&values[..], &[atom.into()]].concat(), conditions));
                }
            }
            combinations = Some(longer).filter(|longer| longer.len() <= MAX_COMBINATIONS)?;
        }
        Some(combinations)
    }
}

/// The pairs of literals that are never both true. Empty if that takes too long to find out.
fn impossible(cx: &mut Context, mut open: Vec<(Lit, Lit)>) -> FxHashSet<(Lit, Lit)> {
    open.retain(|pair| pair.1 != Lit::TRUE && cx.solver.knows(pair.1));
    let last_work = cx.solver.work() + WORK;
    while cx.solver.work() < last_work {
        open.retain(|&(exists, guard)| !cx.is_witnessed(&[exists, guard]));
        let both: Vec<Lit> = open.iter().map(|&(exists, guard)| cx.and(exists, guard)).collect();
        match cx.solver.is_any_satisfiable(&cx.algebra.circuit, &both, CONFLICTS) {
            Some(true) => {}
            Some(false) => return open.into_iter().collect(),
            None => break,
        }
    }
    FxHashSet::default()
}
