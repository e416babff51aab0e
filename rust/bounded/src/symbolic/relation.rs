//! Relations as lists of guarded tuples: a sparse form of the Boolean matrices of section 5.4.

use heapspec_circuit::Lit;
use smallvec::{SmallVec, smallvec};

use super::{Algebra, Atom, Value};

pub type Tuple = SmallVec<[Atom; 2]>;

/// The tuples are sorted. Two with unknown numbers in them may turn out to be the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    pub tuples: Vec<(Tuple, Lit)>,
    /// The other columns determine the last, so a set has at most one member.
    pub functional: bool,
}

impl Default for Relation {
    fn default() -> Relation {
        Relation { tuples: Vec::new(), functional: true }
    }
}

impl From<&Value> for Relation {
    fn from(value: &Value) -> Relation {
        Relation { tuples: value.cases().map(|(atom, guard)| (smallvec![atom], guard)).collect(), functional: true }
    }
}

impl Relation {
    /// The first column.
    pub fn atoms(&self) -> impl Iterator<Item = (Atom, Lit)> + Clone {
        self.tuples.iter().map(|(tuple, guard)| (tuple[0], *guard))
    }

    pub fn guards(&self) -> impl Iterator<Item = Lit> {
        self.tuples.iter().map(|tuple| tuple.1)
    }

    /// The tuples, with a first column added.
    pub fn after(self, first: Atom) -> impl Iterator<Item = (Tuple, Lit)> {
        self.tuples.into_iter().map(move |(rest, guard)| (concatenated(&[first], &rest), guard))
    }

    fn is_symbolic(&self) -> bool {
        self.tuples.iter().any(|(tuple, _)| is_symbolic(tuple))
    }

    /// The tuples whose first columns may equal `prefix`.
    fn candidates(&self, prefix: &[Atom]) -> &[(Tuple, Lit)] {
        let known = &prefix[..prefix.iter().take_while(|atom| atom.term().is_none()).count()];
        let from = self.tuples.partition_point(|(tuple, _)| tuple[..known.len()] < *known);
        let count = self.tuples[from..].partition_point(|(tuple, _)| tuple.starts_with(known));
        &self.tuples[from..from + count]
    }

    fn guard_of(&self, tuple: &[Atom]) -> Lit {
        self.tuples.binary_search_by(|own| own.0[..].cmp(tuple)).map_or(Lit::FALSE, |at| self.tuples[at].1)
    }
}

fn is_symbolic(tuple: &[Atom]) -> bool {
    tuple.iter().any(|atom| atom.is_symbolic())
}

fn concatenated(a: &[Atom], b: &[Atom]) -> Tuple {
    a.iter().chain(b).copied().collect()
}

impl Algebra {
    pub fn relation(&mut self, tuples: impl IntoIterator<Item = (Tuple, Lit)>, functional: bool) -> Relation {
        let tuples = self.joined(tuples);
        Relation { functional: functional || tuples.len() <= 1, tuples }
    }

    pub fn set(&mut self, atoms: impl IntoIterator<Item = (Atom, Lit)>, functional: bool) -> Relation {
        self.relation(atoms.into_iter().map(|(atom, guard)| (smallvec![atom], guard)), functional)
    }

    /// Whether `prefix` equals the first columns of `tuple`.
    fn starts_with(&mut self, tuple: &[Atom], prefix: &[Atom]) -> Lit {
        prefix.iter().zip(tuple).fold(Lit::TRUE, |so_far, (&a, &b)| {
            let same = if so_far == Lit::FALSE { Lit::FALSE } else { self.same(a, b) };
            self.circuit.and(so_far, same)
        })
    }

    fn any_starts_with(&mut self, tuples: &[(Tuple, Lit)], prefix: &[Atom]) -> Lit {
        tuples.iter().fold(Lit::FALSE, |found, (tuple, guard)| {
            let same = self.starts_with(tuple, prefix);
            self.or_both(found, *guard, same)
        })
    }

    /// Whether some tuple starts with `prefix`.
    pub fn contains(&mut self, relation: &Relation, prefix: &[Atom]) -> Lit {
        self.any_starts_with(relation.candidates(prefix), prefix)
    }

    pub fn filter(&mut self, relation: &Relation, mut keep: impl FnMut(&mut Algebra, &[Atom]) -> Lit) -> Relation {
        let tuples = relation.tuples.iter().filter_map(|(tuple, guard)| {
            let kept = keep(self, tuple);
            Some((tuple.clone(), self.circuit.and(*guard, kept))).filter(|tuple| tuple.1 != Lit::FALSE)
        });
        Relation { tuples: tuples.collect(), functional: relation.functional }
    }

    pub fn union(&mut self, a: &Relation, b: &Relation) -> Relation {
        match (a.tuples.is_empty(), b.tuples.is_empty()) {
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ => self.relation(a.tuples.iter().chain(&b.tuples).cloned(), false),
        }
    }

    pub fn overridden(&mut self, a: &Relation, b: &Relation) -> Relation {
        let kept = self.filter(a, |this, tuple| !this.contains(b, &tuple[..1]));
        let binary = b.tuples.iter().all(|(tuple, _)| tuple.len() > 1);
        self.relation(kept.tuples.into_iter().chain(b.tuples.iter().cloned()), binary && a.functional && b.functional)
    }

    pub fn product(&mut self, a: &Relation, b: &Relation) -> Relation {
        let pairs = a.tuples.iter().flat_map(|x| b.tuples.iter().map(move |y| (x, y)));
        let tuples: Vec<_> = pairs.map(|(x, y)| (concatenated(&x.0, &y.0), self.circuit.and(x.1, y.1))).collect();
        self.relation(tuples, b.functional)
    }

    pub fn join(&mut self, a: &Relation, b: &Relation) -> Relation {
        let mut tuples = Vec::new();
        for (left, left_guard) in &a.tuples {
            let (kept, shared) = left.split_at(left.len() - 1);
            for (right, right_guard) in b.candidates(shared) {
                let meet = self.same(shared[0], right[0]);
                if meet != Lit::FALSE {
                    tuples.push((concatenated(kept, &right[1..]), self.circuit.all([*left_guard, *right_guard, meet])));
                }
            }
        }
        let keeps_last = b.tuples.iter().all(|(tuple, _)| tuple.len() > 1);
        self.relation(tuples, keeps_last && a.functional && b.functional)
    }

    pub fn transpose(&mut self, relation: &Relation) -> Relation {
        self.relation(relation.tuples.iter().map(|(tuple, guard)| (smallvec![tuple[1], tuple[0]], *guard)), false)
    }

    /// Warshall's algorithm.
    pub fn closure(&mut self, relation: &Relation) -> Relation {
        let mut atoms: Vec<Atom> = relation.tuples.iter().flat_map(|(tuple, _)| tuple.clone()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let size = atoms.len();
        let pair = |at: usize| -> Tuple { smallvec![atoms[at / size], atoms[at % size]] };
        let mut reaches: Vec<Lit> = if relation.is_symbolic() {
            (0..size * size).map(|at| self.contains(relation, &pair(at))).collect()
        } else {
            (0..size * size).map(|at| relation.guard_of(&pair(at))).collect()
        };
        for via in 0..size {
            for from in (0..size).filter(|&from| from != via) {
                let first = reaches[from * size + via];
                for to in (0..size).filter(|&to| to != via && first != Lit::FALSE) {
                    let through = self.circuit.and(first, reaches[via * size + to]);
                    reaches[from * size + to] = self.circuit.or(reaches[from * size + to], through);
                }
            }
        }
        self.relation(reaches.into_iter().enumerate().map(|(at, guard)| (pair(at), guard)), false)
    }

    pub fn choose_relation(&mut self, condition: Lit, then: &Relation, otherwise: &Relation) -> Relation {
        let mut tuples: Vec<&Tuple> = then.tuples.iter().chain(&otherwise.tuples).map(|tuple| &tuple.0).collect();
        tuples.sort_unstable();
        tuples.dedup();
        let guarded = |tuple: &Tuple| {
            (tuple.clone(), self.circuit.ite(condition, then.guard_of(tuple), otherwise.guard_of(tuple)))
        };
        let tuples: Vec<_> = tuples.into_iter().map(guarded).collect();
        self.relation(tuples, then.functional && otherwise.functional)
    }

    pub fn subset(&mut self, a: &Relation, b: &Relation) -> Lit {
        a.tuples.iter().fold(Lit::TRUE, |all, (tuple, guard)| {
            let found = if b.guard_of(tuple) == *guard { Lit::TRUE } else { self.contains(b, tuple) };
            let included = self.circuit.implies(*guard, found);
            self.circuit.and(all, included)
        })
    }

    pub fn same_tuples(&mut self, a: &Relation, b: &Relation) -> Lit {
        let (forward, backward) = (self.subset(a, b), self.subset(b, a));
        self.circuit.and(forward, backward)
    }

    /// The same relation, with no two tuples both present and equal.
    pub fn distinct(&mut self, relation: &Relation) -> Relation {
        if !relation.is_symbolic() {
            return relation.clone();
        }
        let mut position = 0;
        self.filter(relation, |this, tuple| {
            position += 1;
            !this.any_starts_with(&relation.tuples[..position - 1], tuple)
        })
    }

    /// One literal for each tuple that may be present, or for each argument of a function.
    pub fn presences(&mut self, relation: &Relation) -> Vec<Lit> {
        if !relation.functional {
            return self.distinct(relation).guards().collect();
        }
        let arguments = relation.tuples.iter().map(|(tuple, guard)| (Tuple::from(&tuple[..tuple.len() - 1]), *guard));
        let arguments = self.relation(arguments, false);
        self.distinct(&arguments).guards().collect()
    }

    /// A set's member, and whether it has exactly one.
    pub fn member(&mut self, set: &Relation) -> (Value, Lit) {
        // Equal terms can both be present even in a set of one.
        let set = if set.functional && set.tuples.len() == 1 { set } else { &self.distinct(set) };
        let one = if set.functional {
            self.circuit.any(set.guards())
        } else {
            let more = self.circuit.more_than(set.guards(), 2);
            self.circuit.and(more[0], !more[1])
        };
        let value = Value(set.atoms().collect());
        (value.only().map_or(value, Value::from), one)
    }
}
