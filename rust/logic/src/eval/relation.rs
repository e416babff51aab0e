//! Concrete relations.

use std::rc::Rc;

use heapspec_classes::Type;
use heapspec_verdict::{ObjectId, Value};

use crate::Const;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Null,
    Object(ObjectId),
    Integer(i64),
    Float(u32),
    Double(u64),
    /// A string taken by value, numbered by the evaluator.
    Text(u32),
    Class(Type),
    /// An exception of which only the class is known.
    Exception(Type),
}

impl From<Value> for Atom {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Boolean(value) => Self::Integer(value.into()),
            Value::Int(value) => Self::Integer(value.into()),
            Value::Long(value) => Self::Integer(value),
            Value::Float(bits) if f32::from_bits(bits).is_nan() => Self::Float(f32::NAN.to_bits()),
            Value::Float(bits) => Self::Float(bits),
            Value::Double(bits) if f64::from_bits(bits).is_nan() => Self::Double(f64::NAN.to_bits()),
            Value::Double(bits) => Self::Double(bits),
            Value::Ref(id) => Self::Object(id),
        }
    }
}

impl Atom {
    pub fn number(self) -> Option<Const> {
        match self {
            Self::Integer(value) => Some(Const::Integer(value)),
            Self::Float(bits) => Some(Const::Float(bits)),
            Self::Double(bits) => Some(Const::Double(bits)),
            _ => None,
        }
    }

    pub fn integer(self) -> Option<i64> {
        if let Self::Integer(value) = self { Some(value) } else { None }
    }
}

/// A set of tuples of one arity, in order. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    arity: usize,
    atoms: Atoms,
}

/// Most relations met are single values, which need no allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Atoms {
    None,
    One(Atom),
    Many(Rc<[Atom]>),
}

impl Relation {
    pub fn empty(arity: usize) -> Self {
        Self { arity, atoms: Atoms::None }
    }

    pub fn single(atom: Atom) -> Self {
        Self { arity: 1, atoms: Atoms::One(atom) }
    }

    pub fn set(atoms: impl IntoIterator<Item = Atom>) -> Self {
        Self::new(1, atoms.into_iter().collect())
    }

    /// `atoms` holds the tuples end to end, in any order, and may repeat them.
    pub fn new(arity: usize, mut atoms: Vec<Atom>) -> Self {
        if arity == 1 {
            atoms.sort();
            atoms.dedup();
        } else if !atoms.chunks(arity).is_sorted_by(|a, b| a < b) {
            let mut tuples: Vec<&[Atom]> = atoms.chunks(arity).collect();
            tuples.sort();
            tuples.dedup();
            atoms = tuples.concat();
        }
        let atoms = match atoms[..] {
            [] => Atoms::None,
            [only] => Atoms::One(only),
            _ => Atoms::Many(atoms.into()),
        };
        Self { arity, atoms }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The tuples end to end.
    pub fn atoms(&self) -> &[Atom] {
        match &self.atoms {
            Atoms::None => &[],
            Atoms::One(atom) => std::slice::from_ref(atom),
            Atoms::Many(atoms) => atoms,
        }
    }

    pub fn tuples(&self) -> impl Iterator<Item = &[Atom]> {
        self.atoms().chunks(self.arity)
    }

    pub fn len(&self) -> usize {
        self.atoms().len() / self.arity
    }

    pub fn is_empty(&self) -> bool {
        self.atoms().is_empty()
    }

    /// Its member, if it is a set of one.
    pub fn only(&self) -> Option<Atom> {
        if let Atoms::One(atom) = self.atoms { Some(atom) } else { None }
    }

    /// The tuples that begin with `prefix`.
    pub fn starting_with(&self, prefix: &[Atom]) -> impl Iterator<Item = &[Atom]> {
        let atoms = self.atoms();
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            if atoms[middle * self.arity..][..prefix.len()] < *prefix {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        atoms[low * self.arity..].chunks(self.arity).take_while(move |tuple| tuple.starts_with(prefix))
    }

    /// Whether some tuple begins with `prefix`.
    pub fn has(&self, prefix: &[Atom]) -> bool {
        self.starting_with(prefix).next().is_some()
    }

    pub(super) fn filter(&self, keep: impl Fn(&[Atom]) -> bool) -> Self {
        Self::new(self.arity, self.tuples().filter(|tuple| keep(tuple)).flatten().copied().collect())
    }

    pub(super) fn union(&self, other: &Self) -> Self {
        Self::new(self.arity, [self.atoms(), other.atoms()].concat())
    }
}
