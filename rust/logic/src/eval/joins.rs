//! Joins and closures. They walk from the left operand, so that their cost follows what is reached, not the heap.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Decided, Evaluator, Relation};
use crate::{Expr, Op};

impl Evaluator<'_> {
    pub(super) fn join(&mut self, left: &Expr, right: &Expr) -> Decided<Relation> {
        let from = self.value(left)?;
        if let Some(slot) = self.indexed(&from, right)? {
            return Ok(slot);
        }
        let arity = from.arity() + usize::from(right.arity()) - 2;
        let (mut atoms, mut row) = (Vec::new(), Vec::new());
        if let (1, Op::Closure | Op::ReflexiveClosure) = (from.arity(), right.op()) {
            self.walk(from.atoms(), right, &mut atoms)?;
            return Ok(Relation::new(1, atoms));
        }
        for (&last, prefix) in from.tuples().filter_map(<[Atom]>::split_last) {
            row.clear();
            if right.arity() == 1 {
                atoms.extend(self.value(right)?.has(&[last]).then_some(prefix).into_iter().flatten());
            } else {
                self.row(last, right, &mut row)?;
                row.chunks(usize::from(right.arity()) - 1).for_each(|rest| atoms.extend(prefix.iter().chain(rest)));
            }
            self.spend(1 + row.len())?;
        }
        Ok(Relation::new(arity, atoms))
    }

    /// `index.(container.contents)` for one index and one container.
    fn indexed(&mut self, index: &Relation, row: &Expr) -> Decided<Option<Relation>> {
        let by_value = row.op() == Op::ByValue;
        let row = if by_value { &row.args()[0] } else { row };
        let (Some(index), Op::Join, [container, contents]) = (index.only(), row.op(), row.args()) else {
            return Ok(None);
        };
        if container.arity() != 1 || contents.arity() != 3 || self.given.contains_key(contents) {
            return Ok(None);
        }
        let slot = self.value(container)?.only().and_then(|container| self.slot(container, index, contents.op()));
        Ok(slot.map(|slot| if by_value { self.values_of(&slot) } else { slot }))
    }

    /// Appends the tuples of `atom.relation`, which has at least two columns. They may repeat.
    fn row(&mut self, atom: Atom, relation: &Expr, row: &mut Vec<Atom>) -> Decided<()> {
        self.spend(1)?;
        match (relation.op(), relation.args()) {
            _ if self.given.contains_key(relation) => {}
            (leaf @ (Op::Read(..) | Op::Length), _) => return self.read_row(atom, leaf, row),
            (Op::Closure | Op::ReflexiveClosure, _) => return self.walk(&[atom], relation, row),
            // Beyond this size, sharing could make the descent far longer than evaluating each part once.
            _ if relation.size() > 256 => {}
            (Op::Union, [a, b]) => return self.row(atom, a, row).and_then(|()| self.row(atom, b, row)),
            (Op::Override, [a, b]) => {
                let before = row.len();
                self.row(atom, b, row)?;
                return if row.len() == before { self.row(atom, a, row) } else { Ok(()) };
            }
            (Op::Ite, [condition, a, b]) => {
                let chosen = if self.truth(condition)? { a } else { b };
                return self.row(atom, chosen, row);
            }
            (Op::ByValue, [field]) if matches!(field.op(), Op::Read(..)) => {
                let before = row.len();
                self.row(atom, field, row)?;
                row[before..].iter_mut().for_each(|held| *held = self.by_value(*held));
                return Ok(());
            }
            _ => {}
        }
        row.extend(self.value(relation)?.starting_with(&[atom]).flat_map(|tuple| &tuple[1..]));
        Ok(())
    }

    /// Appends `from.closure`, for either kind of closure.
    fn walk(&mut self, from: &[Atom], closure: &Expr, reached: &mut Vec<Atom>) -> Decided<()> {
        let step = &closure.args()[0];
        let mut pending = Vec::new();
        if closure.op() == Op::ReflexiveClosure {
            pending.extend(from);
        } else {
            from.iter().try_for_each(|&atom| self.row(atom, step, &mut pending))?;
        }
        let mut seen = FxHashSet::default();
        while let Some(atom) = pending.pop() {
            if seen.insert(atom) {
                reached.push(atom);
                self.row(atom, step, &mut pending)?;
            }
        }
        Ok(())
    }

    /// Either closure as a whole relation.
    pub(super) fn closure(&mut self, closure: &Expr) -> Decided<Relation> {
        let mut starts = self.value(&closure.args()[0])?.atoms().to_vec();
        if closure.op() == Op::ReflexiveClosure {
            let state = if closure.reads(crate::State::Post) { crate::State::Post } else { crate::State::Pre };
            starts.extend(self.value(&Expr::leaf(Op::Iden(state)))?.atoms());
            starts.push(Atom::Null);
        }
        let (mut atoms, mut reached) = (Vec::new(), Vec::new());
        for &start in Relation::set(starts).atoms() {
            reached.clear();
            self.walk(&[start], closure, &mut reached)?;
            atoms.extend(reached.iter().flat_map(|&end| [start, end]));
        }
        Ok(Relation::new(2, atoms))
    }

    /// Whether no cycle of a closed relation can be reached from `start`. What one search learns serves the next, which
    /// makes `no e: nodes | e in e.^next` linear.
    pub(super) fn reaches_no_cycle(&mut self, start: Atom, step: &Expr) -> Decided<bool> {
        // An atom maps to true once all below it is searched, and stays false if the search ends in a cycle.
        let mut finished: FxHashMap<Atom, bool> = self.acyclic.remove(step).unwrap_or_default();
        let (mut pending, mut successors) = (vec![(start, false)], Vec::new());
        let mut is_acyclic = true;
        while let Some((atom, leaving)) = pending.pop().filter(|_| is_acyclic) {
            if leaving {
                finished.insert(atom, true);
            } else if let Some(&is_finished) = finished.get(&atom) {
                is_acyclic = is_finished;
            } else {
                finished.insert(atom, false);
                pending.push((atom, true));
                self.row(atom, step, &mut successors)?;
                pending.extend(successors.drain(..).map(|next| (next, false)));
            }
        }
        self.acyclic.insert(step.clone(), finished);
        Ok(is_acyclic)
    }
}
