//! Finds arguments that take a path. The search is incomplete; what it finds is run before it is believed.

use heapspec_classes::Type;

use crate::terms::{Condition, Terms, range_of};
use crate::value::Val;

const FUEL: u32 = 200_000;
const SMALL: i64 = 8;

/// A number for each of `types` under which all the conditions hold; 0 for those that are not integers.
pub fn solve(terms: &Terms, conditions: &[Condition], types: &[Type]) -> Option<Vec<i64>> {
    let conditions: Vec<Condition> =
        conditions.iter().copied().filter(|c| terms.is_computable(c.left) && terms.is_computable(c.right)).collect();
    let mut search = Search { terms, conditions: &conditions, types, fuel: FUEL };
    let starts = [0, 1, 2, -1, 3, 7, 100];
    starts.into_iter().find_map(|start| search.descend(types.iter().map(|&ty| clamp(start, ty)).collect()))
}

fn clamp(number: i128, ty: Type) -> i64 {
    let (low, high) = if ty.is_int_like() || ty == Type::Long { range_of(ty) } else { (0, 0) };
    number.clamp(low, high) as i64
}

struct Search<'a> {
    terms: &'a Terms,
    conditions: &'a [Condition],
    types: &'a [Type],
    fuel: u32,
}

impl Search<'_> {
    fn gap(&mut self, condition: Condition, inputs: &[i64]) -> Option<i128> {
        let mut side = |val: Val| Val::of(self.terms.evaluate(val, inputs, &mut self.fuel)?)?.integer().map(i128::from);
        Some(side(condition.left)? - side(condition.right)?)
    }

    fn broken(&mut self, inputs: &[i64]) -> Vec<Condition> {
        let conditions = self.conditions.iter().copied();
        conditions.filter(|&c| !self.gap(c, inputs).is_some_and(|gap| c.comparison.holds(gap.cmp(&0)))).collect()
    }

    /// Changes one input at a time, for as long as that mends more conditions than it breaks.
    fn descend(&mut self, mut inputs: Vec<i64>) -> Option<Vec<i64>> {
        let mut broken = self.broken(&inputs);
        while !broken.is_empty() {
            let mut best = None;
            for position in 0..inputs.len() {
                for candidate in self.candidates(&broken, &inputs, position) {
                    let mut changed = inputs.clone();
                    changed[position] = candidate;
                    let left = self.broken(&changed);
                    if left.len() < best.as_ref().map_or(broken.len(), |(_, fewest): &(_, Vec<_>)| fewest.len()) {
                        best = Some((changed, left));
                    }
                }
            }
            (inputs, broken) = best.filter(|_| self.fuel > 0)?;
        }
        Some(inputs)
    }

    /// Small numbers, and those round the point where a broken condition would turn if it were linear.
    fn candidates(&mut self, broken: &[Condition], inputs: &[i64], position: usize) -> Vec<i64> {
        let (ty, current) = (self.types[position], i128::from(inputs[position]));
        let mut wanted: Vec<i128> = (0..=i128::from(SMALL)).flat_map(|number| [number, -number]).collect();
        for &condition in broken.iter().take(4) {
            let mut moved = inputs.to_vec();
            moved[position] = inputs[position].wrapping_add(1);
            let (Some(gap), Some(next)) = (self.gap(condition, inputs), self.gap(condition, &moved)) else { continue };
            if let Some(steps) = gap.checked_div(gap - next) {
                wanted.extend([0, 1, -1, 2, -2].map(|near| current + steps + near));
            }
        }
        wanted.extend((4..31).map(|bit| current ^ (1 << bit)));
        let mut candidates: Vec<i64> = wanted.into_iter().map(|number| clamp(number, ty)).collect();
        candidates.sort_by_key(|number| (number.unsigned_abs(), *number < 0));
        candidates.dedup();
        candidates
    }
}
