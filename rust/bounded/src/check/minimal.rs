//! Shrinks a counterexample: one that a JVM can repeat if there is one, then fewest objects, then smallest numbers.

use heapspec_circuit::{Answer, Lit, Model};

use crate::executor::Executor;
use crate::refinement::Search;
use crate::symbolic::{Atom, Kind, Value};

/// Propagations for one step, and for all of them. A step that runs out is skipped.
const STEP_WORK: u64 = 2_000_000;
const TOTAL_WORK: u64 = 10_000_000;

struct Shrinker<'s, 'a> {
    executor: &'s mut Executor<'a>,
    search: &'s mut Search,
    /// What has been won so far.
    kept: Vec<Lit>,
    model: Model,
    last_work: u64,
}

pub fn minimise(executor: &mut Executor, search: &mut Search, violated: Lit, model: Model) -> Model {
    let last_work = search.work(executor) + TOTAL_WORK;
    let Executor { task, universe, cx, record, .. } = executor;
    let (objects, stand_ins) = (universe.presences(|_| true), universe.presences(|class| task.is_stand_in(class)));
    let unreplayable = record.unreplayable.iter().map(|entry| entry.0).collect();
    let obstacles = [unreplayable, record.intricate.clone(), stand_ins, cx.rarities.clone()];
    let obstacles = obstacles.map(|lits| cx.circuit.any(lits));
    let mut shrinker = Shrinker { executor, search, kept: vec![violated], model, last_work };
    for obstacle in obstacles {
        shrinker.try_for(!obstacle);
    }

    shrinker.fewest(&objects);
    shrinker.fewest(&shrinker.executor.cx.sizes.clone());
    for number in shrinker.executor.cx.numbers.clone() {
        shrinker.smallest(&number);
    }
    shrinker.model
}

impl Shrinker<'_, '_> {
    fn holds(&mut self, lit: Lit) -> bool {
        self.model.value(&self.executor.cx.circuit, lit)
    }

    /// Keeps `wish` if some counterexample has it along with all that was kept before.
    fn try_for(&mut self, wish: Lit) -> bool {
        self.kept.push(wish);
        if self.holds(wish) {
            return true;
        }
        let work = self.search.work(self.executor);
        if work < self.last_work
            && let Answer::Sat(model) = self.search.solve(self.executor, &self.kept, work + STEP_WORK)
        {
            self.model = model;
            return true;
        }
        self.kept.pop();
        false
    }

    fn fewest(&mut self, lits: &[Lit]) {
        let count = lits.iter().filter(|&&lit| self.holds(lit)).count();
        let more = self.executor.cx.circuit.more_than(lits.iter().copied(), count + 1);
        more.into_iter().rev().all(|too_many| self.try_for(!too_many));
    }

    fn smallest(&mut self, number: &Value) {
        let algebra = &mut self.executor.cx.algebra;
        let bits = algebra.all_bits(number);
        let is_zero = !algebra.circuit.any(bits.0.iter().copied());
        let is_integer = matches!(number.only(), Some(Atom::Number(Kind::Integer, _)));
        if self.try_for(is_zero) {
            return;
        }
        // -1 has the inverse 0, so the order is 0, -1, 1, -2, with the sign settled last.
        let circuit = &mut self.executor.cx.circuit;
        let magnitude: Vec<Lit> =
            bits.0.iter().map(|&bit| if is_integer { circuit.xor(bit, bits.sign()) } else { bit }).collect();
        let is_one = circuit.equal(&bits, &heapspec_circuit::Bits::constant(1, bits.width()));
        if self.try_for(is_one) {
            return;
        }
        let mut width = magnitude.len();
        for fewer in [2, 4, 8, 16] {
            let high = self.executor.cx.circuit.any(magnitude[fewer..].iter().copied());
            if self.try_for(!high) {
                width = fewer;
                break;
            }
        }
        for &bit in magnitude[..width].iter().rev().chain([&bits.sign()]) {
            self.try_for(!bit);
        }
    }
}
