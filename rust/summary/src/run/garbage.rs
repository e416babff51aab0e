//! Dropping the writes to new objects that no caller can reach.

use rustc_hash::FxHashSet;

use crate::term::{Args, Op, Symbol, Term, Terms};

/// Finds the allocations that matter to a way out of a method.
pub(super) struct Collector {
    seen: FxHashSet<Term>,
    /// The allocations reached.
    live: FxHashSet<Symbol>,
    /// The objects, other than allocations, that are read or written and that may be new; each with its location's
    /// `Initial` term. Dropping a write that one of them may alias would change what it is said to hold.
    suspects: Vec<(Term, Term)>,
}

fn base(terms: &Terms<'_>, mut heap: Term) -> Term {
    while !matches!(terms.op(heap), Op::Initial(_)) {
        heap = terms.args(heap)[if terms.op(heap) == Op::Ite { 2 } else { 0 }];
    }
    heap
}

fn written_object(op: Op, args: &[Term]) -> Option<Term> {
    match op {
        Op::Write => Some(args[2]),
        Op::WriteAll | Op::Havoc(..) => Some(args[1]),
        Op::Copy => Some(args[3]),
        _ => None,
    }
}

impl Collector {
    /// Marks what the roots reach through the heaps.
    pub fn new(terms: &Terms<'_>, roots: &[Term], heaps: &[Term]) -> Self {
        let mut collector = Self { seen: FxHashSet::default(), live: FxHashSet::default(), suspects: Vec::new() };
        roots.iter().for_each(|&root| collector.mark(terms, root));
        loop {
            let before = (collector.live.len(), collector.suspects.len());
            heaps.iter().for_each(|&heap| collector.mark_writes(terms, heap, base(terms, heap)));
            if before == (collector.live.len(), collector.suspects.len()) {
                return collector;
            }
        }
    }

    fn mark(&mut self, terms: &Terms<'_>, term: Term) {
        if terms.newest(term) == 0 || !self.seen.insert(term) {
            return;
        }
        let (op, args) = (terms.op(term), terms.args(term));
        self.live.extend(terms.allocation(term));
        if let Op::Read | Op::Image | Op::Copy = op {
            self.suspect(terms, base(terms, args[0]), args[1]);
        }
        if let Op::Reach = op {
            args[1..].iter().for_each(|&step| self.suspect(terms, base(terms, step), term));
        }
        if let Op::Seek(..) = op {
            self.suspect(terms, base(terms, args[1]), term);
        }
        args.iter().for_each(|&arg| self.mark(terms, arg));
    }

    fn suspect(&mut self, terms: &Terms<'_>, location: Term, object: Term) {
        if terms.newest(object) > 0
            && terms.allocation(object).is_none()
            && !self.suspects.contains(&(location, object))
        {
            self.suspects.push((location, object));
        }
    }

    fn is_dead(&self, terms: &Terms<'_>, location: Term, object: Term) -> bool {
        let mut suspects = self.suspects.iter().filter(|(own, _)| *own == location).map(|&(_, suspect)| suspect);
        match terms.allocation(object) {
            Some(made) => !self.is_live(made) && suspects.all(|suspect| terms.is_outside(object, suspect)),
            None => matches!(terms.op(object), Op::Fresh(_)) && suspects.next().is_none(),
        }
    }

    fn is_dropped(&self, terms: &Terms<'_>, location: Term, objects: Term) -> bool {
        terms.members(&objects).iter().all(|&object| self.is_dead(terms, location, object))
    }

    fn mark_writes(&mut self, terms: &Terms<'_>, heap: Term, location: Term) {
        let (op, args) = (terms.op(heap), terms.args(heap));
        if let (Op::Ite, &[condition, a, b]) = (op, args) {
            self.mark(terms, condition);
            self.mark_writes(terms, a, location);
            self.mark_writes(terms, b, location);
        } else if let Some(object) = written_object(op, args) {
            if self.is_dropped(terms, location, object) {
                return self.mark_writes(terms, args[0], location);
            }
            if op == Op::Copy {
                // It reads its source from the heap below, so that must stay whole.
                self.suspect(terms, location, args[1]);
            }
            if !matches!(op, Op::Havoc(..)) {
                self.suspect(terms, location, object);
            }
            args[1..].iter().for_each(|&arg| self.mark(terms, arg));
            self.mark_writes(terms, args[0], location);
        }
    }

    pub fn is_live(&self, allocation: Symbol) -> bool {
        self.live.contains(&allocation)
    }

    /// The heap without the writes that do not matter.
    pub fn sweep(&self, terms: &mut Terms<'_>, heap: Term) -> Term {
        let (op, mut args): (Op, Args) = terms.parts(heap);
        if let (Op::Ite, &[condition, a, b]) = (op, &args[..]) {
            let (left, right) = (self.sweep(terms, a), self.sweep(terms, b));
            return if (left, right) == (a, b) { heap } else { terms.choose_heap(condition, left, right) };
        }
        let Some(object) = written_object(op, &args) else { return heap };
        let below = self.sweep(terms, args[0]);
        if self.is_dropped(terms, base(terms, below), object) {
            return below;
        }
        if below == std::mem::replace(&mut args[0], below) { heap } else { terms.make(op, &args) }
    }
}
