//! Reads and writes. A heap term is the value of one location: a field, a static field or one kind of array element.

use heapspec_classes::Type;
use heapspec_logic::{ArrayKind, Const, Location, Num};
use smallvec::SmallVec;

use super::{Op, Term, Terms};
use crate::Reason;
use crate::contents::{has_rows, is_size};

impl Terms<'_> {
    pub fn initial(&mut self, location: Location) -> Term {
        self.intern(Op::Initial(location), &[])
    }

    pub fn location(&self, mut heap: Term) -> Location {
        loop {
            heap = match self.op(heap) {
                Op::Initial(location) => return location,
                Op::Ite => self.args(heap)[2],
                _ => self.args(heap)[0],
            };
        }
    }

    fn default_value(&mut self, location: Location) -> Term {
        match location {
            Location::Field(field) | Location::Static(field) => match field.ty {
                Type::Ref(_) => Term::NULL,
                Type::Float => self.constant(Const::Float(0)),
                Type::Double => self.constant(Const::Double(0)),
                _ => Term::ZERO,
            },
            _ if has_rows(location) => self.empty_row(location),
            _ if is_size(location) => Term::ZERO,
            Location::Elements(ArrayKind::Ref) | Location::Model(_) => Term::NULL,
            Location::Elements(ArrayKind::Float) => self.constant(Const::Float(0)),
            Location::Elements(ArrayKind::Double) => self.constant(Const::Double(0)),
            Location::Elements(_) => Term::ZERO,
        }
    }

    fn same_cell(&mut self, (object, index): (Term, Term), (other, other_index): (Term, Term)) -> Term {
        let same_object = self.equal(object, other);
        if same_object == Term::FALSE {
            return same_object;
        }
        let same_index = self.equal(index, other_index);
        self.and(same_object, same_index)
    }

    /// Whether `from <= index < from + count`.
    fn in_range(&mut self, index: Term, from: Term, count: Term) -> Term {
        let end = self.sum(Num::Int, [(from, 1), (count, 1)]);
        let (before, below) = (self.less(index, from), self.less(index, end));
        let after = self.not(before);
        self.and(after, below)
    }

    pub fn read(&mut self, heap: Term, object: Term, index: Term) -> Term {
        self.work += 1;
        if self.newest(object) > 0 && self.has_plain_branch(object) {
            return self.in_branches(object, |terms, branch| terms.read(heap, branch, index));
        }
        let (op, args) = self.parts(heap);
        let (hit, value, below) = match (op, &args[..], self.op(object)) {
            (Op::Write, &[below, guard, written, at, value], _) => {
                let same = self.same_cell((object, index), (written, at));
                (self.and(guard, same), value, below)
            }
            (Op::WriteAll, &[below, set, value], _) => (self.member(object, set), value, below),
            (Op::Copy, &[below, source, from, target, to, count], _) => {
                let same = self.equal(object, target);
                let inside = self.in_range(index, to, count);
                let hit = self.and(same, inside);
                if hit == Term::FALSE {
                    return self.read(below, object, index);
                }
                // Reading through a chain of copies doubles the work at each of them.
                if self.size(below) > 60 {
                    return self.intern(Op::Read, &[heap, object, index]);
                }
                let shifted = self.sum(Num::Int, [(index, 1), (to, -1), (from, 1)]);
                (hit, self.read(below, source, shifted), below)
            }
            (Op::Ite, &[condition, a, b], _) => (condition, self.read(a, object, index), b),
            (Op::Havoc(..), &[below, objects, _], _) if self.is_outside(object, objects) => {
                (Term::FALSE, object, below)
            }
            (Op::Havoc(changed, _) | Op::Clobbered(changed, _), _, Op::New(made, _)) if made > changed => {
                return self.default_value(self.location(heap));
            }
            (Op::Initial(location), _, Op::New(..)) => return self.default_value(location),
            _ => return self.intern(Op::Read, &[heap, object, index]),
        };
        if hit == Term::TRUE {
            return value;
        }
        let otherwise = self.read(below, object, index);
        self.ite(hit, value, otherwise)
    }

    pub fn write(&mut self, heap: Term, guard: Term, object: Term, index: Term, value: Term) -> Term {
        if guard == Term::FALSE || object == Term::NULL {
            return heap;
        }
        if self.newest(object) > 0 && self.has_plain_branch(object) {
            let (_, args) = self.parts(object);
            let opposite = self.not(args[0]);
            return [(args[0], args[1]), (opposite, args[2])].into_iter().fold(heap, |heap, (condition, branch)| {
                let guard = self.and(guard, condition);
                self.write(heap, guard, branch, index, value)
            });
        }
        let mut value = self.settled(&[guard], value);
        let (mut heap, mut guard) = (heap, guard);
        if let (Op::Write, &[below, earlier, written, at, old]) = (self.op(heap), self.args(heap))
            && (written, at) == (object, index)
        {
            (heap, value, guard) = (below, self.ite(guard, value, old), self.or(earlier, guard));
        }
        if guard == Term::TRUE {
            heap = self.without_cell(heap, object, index);
        }
        // What is saved and restored leaves no trace.
        let present = self.read(heap, object, index);
        if self.settled(&[guard], present) == value {
            return heap;
        }
        if let (Op::Ite, &[condition, a, b]) = (self.op(value), self.args(value))
            && (a == present || b == present)
        {
            let (condition, other) = if b == present { (condition, a) } else { (self.not(condition), b) };
            (guard, value) = (self.and(guard, condition), other);
        }
        if guard == Term::FALSE { heap } else { self.intern(Op::Write, &[heap, guard, object, index, value]) }
    }

    /// The heap without the writes that a write to this cell hides.
    fn without_cell(&mut self, heap: Term, object: Term, index: Term) -> Term {
        let (op, mut args) = self.parts(heap);
        if op != Op::Write {
            return heap;
        }
        let below = self.without_cell(args[0], object, index);
        if (args[2], args[3]) == (object, index) {
            return below;
        }
        if below == args[0] {
            return heap;
        }
        args[0] = below;
        self.intern(Op::Write, &args)
    }

    /// The heap and each heap below it, as far as they are plain writes.
    fn layers(&self, heap: Term) -> SmallVec<[Term; 8]> {
        std::iter::successors(Some(heap), |&heap| (self.op(heap) == Op::Write).then(|| self.args(heap)[0])).collect()
    }

    /// `condition ? a : b`, as guarded writes on what the two have in common.
    pub fn choose_heap(&mut self, condition: Term, a: Term, b: Term) -> Term {
        if a == b {
            return a;
        }
        let (mut left, mut right) = (self.layers(a), self.layers(b));
        let mut common = None;
        while !left.is_empty() && left.last() == right.last() {
            common = left.pop().and(right.pop());
        }
        let Some(mut heap) = common else { return self.ite(condition, a, b) };
        let opposite = self.not(condition);
        // Writes that both make are kept once, with no guard; the two lists exclude each other, so any order will do.
        while let Some(&layer) = left.last().or(right.last()) {
            let (_, write) = self.parts(layer);
            let shared = right.iter().rposition(|&other| self.args(other)[2..4] == write[2..4]);
            let (guard, write) = match shared {
                _ if left.is_empty() => (self.and(opposite, write[1]), right.pop().map(|_| write)),
                None => (self.and(condition, write[1]), left.pop().map(|_| write)),
                Some(position) => {
                    let (_, mut other) = self.parts(right.remove(right.len() - 1));
                    if position == right.len() {
                        left.pop();
                        other[4] = self.ite(condition, write[4], other[4]);
                        (self.ite(condition, write[1], other[1]), Some(other))
                    } else {
                        (self.and(opposite, other[1]), Some(other))
                    }
                }
            };
            if let Some(write) = write {
                heap = self.write(heap, guard, write[2], write[3], write[4]);
            }
        }
        heap
    }

    pub fn havoc(&mut self, reason: Reason, heap: Term, objects: Term, values: Term) -> Term {
        let symbol = self.symbol();
        self.make(Op::Havoc(symbol, reason), &[heap, objects, values])
    }

    /// Like [`Self::writes_since`], where later writes may have hidden or rearranged the last writes of `start`.
    pub fn writes_between(&self, start: Term, end: Term, objects: &mut Vec<Term>, values: &mut Vec<Term>) {
        let later = self.layers(end);
        let earlier = self.layers(start);
        let common = earlier.iter().position(|layer| later.contains(layer));
        match common {
            Some(depth) if depth > 0 => {
                self.writes_since(earlier[depth], end, objects, values);
                // A cell whose write is gone has its older value back.
                objects.extend(earlier[..depth].iter().map(|&layer| self.args(layer)[2]));
                values.push(Term::ANY);
            }
            _ => self.writes_since(start, end, objects, values),
        }
    }

    /// Adds the objects that were written on the way from `base` to `heap`, and the values that they were given.
    pub fn writes_since(&self, base: Term, heap: Term, objects: &mut Vec<Term>, values: &mut Vec<Term>) {
        let mut heap = heap;
        while heap != base {
            let (object, value) = match (self.op(heap), self.args(heap)) {
                (Op::Write, &[_, _, object, _, value]) => (object, value),
                (Op::WriteAll | Op::Havoc(..), &[_, object, value]) => (object, value),
                (Op::Copy, &[_, _, _, target, ..]) => (target, Term::ANY),
                (Op::Ite, &[_, a, b]) => {
                    self.writes_since(base, a, objects, values);
                    heap = b;
                    continue;
                }
                _ => {
                    objects.push(Term::ANY);
                    values.push(Term::ANY);
                    return;
                }
            };
            objects.push(object);
            values.push(value);
            heap = self.args(heap)[0];
        }
    }
}
