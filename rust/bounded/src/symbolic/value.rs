//! A value is one of a few *atoms*, each under a *guard*: the condition under which it is that one.

use heapspec_circuit::Lit;
use heapspec_classes::Type;
use heapspec_logic::{Const, Num};
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

/// A bit vector plus a constant, wrapping at the vector's width. Symbol 0 is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub symbol: u32,
    pub offset: i64,
}

impl Term {
    pub fn constant(offset: i64) -> Term {
        Term { symbol: 0, offset }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.symbol == 0).then_some(self.offset)
    }
}

/// What a term's bits stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Integer,
    Float,
    Double,
    /// The code of a string's contents.
    Text,
}

impl Kind {
    pub fn of(num: Num) -> Kind {
        match num {
            Num::Int | Num::Long => Kind::Integer,
            Num::Float => Kind::Float,
            Num::Double => Kind::Double,
        }
    }
}

/// Different objects always differ, but different terms may be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Null,
    Object(ObjectId),
    Number(Kind, Term),
}

impl Atom {
    pub fn integer(value: i64) -> Atom {
        Atom::Number(Kind::Integer, Term::constant(value))
    }

    /// `None` for a string or a class.
    pub fn of_constant(constant: Const) -> Option<Atom> {
        match constant {
            Const::Null => Some(Atom::Null),
            Const::Integer(value) => Some(Atom::integer(value)),
            Const::Float(bits) => Some(Atom::Number(Kind::Float, Term::constant((bits as i32).into()))),
            Const::Double(bits) => Some(Atom::Number(Kind::Double, Term::constant(bits as i64))),
            Const::String(_) | Const::Class(_) => None,
        }
    }

    /// The number that this is in every execution.
    pub fn as_constant(self) -> Option<Const> {
        let Atom::Number(kind, term) = self else { return None };
        let bits = term.as_constant()?;
        match kind {
            Kind::Integer => Some(Const::Integer(bits)),
            Kind::Float => Some(Const::Float(bits as u32)),
            Kind::Double => Some(Const::Double(bits as u64)),
            Kind::Text => None,
        }
    }

    pub fn term(self) -> Option<Term> {
        if let Atom::Number(_, term) = self { Some(term) } else { None }
    }

    pub fn as_integer(self) -> Option<i64> {
        self.term()?.as_constant()
    }

    pub fn object(self) -> Option<ObjectId> {
        if let Atom::Object(object) = self { Some(object) } else { None }
    }

    pub fn is_symbolic(self) -> bool {
        self.term().is_some_and(|term| term.symbol != 0)
    }
}

/// Cases in the order of their atoms. On the path that holds the value at most one guard is true, and in code exactly
/// one. Keeping numbers apart in this way lets counters fold and lets keys be compared once for each pair.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value(pub SmallVec<[(Atom, Lit); 1]>);

impl From<Atom> for Value {
    fn from(atom: Atom) -> Value {
        Value(smallvec![(atom, Lit::TRUE)])
    }
}

impl From<ObjectId> for Value {
    fn from(object: ObjectId) -> Value {
        Atom::Object(object).into()
    }
}

impl Value {
    pub fn null() -> Value {
        Atom::Null.into()
    }

    pub fn integer(value: i64) -> Value {
        Atom::integer(value).into()
    }

    pub fn boolean(truth: Lit) -> Value {
        let cases = [(Atom::integer(0), !truth), (Atom::integer(1), truth)];
        Value(cases.into_iter().filter(|case| case.1 != Lit::FALSE).collect())
    }

    /// What a new field of this type holds.
    pub fn zero(ty: Type) -> Value {
        Num::of(ty).map_or(Atom::Null, |num| Atom::Number(Kind::of(num), Term::constant(0))).into()
    }

    pub fn cases(&self) -> impl Iterator<Item = (Atom, Lit)> + Clone {
        self.0.iter().copied()
    }

    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, Lit)> + Clone {
        self.cases().filter_map(|(atom, guard)| Some((atom.object()?, guard)))
    }

    pub fn guard_of(&self, atom: Atom) -> Lit {
        self.0.binary_search_by_key(&atom, |case| case.0).map_or(Lit::FALSE, |at| self.0[at].1)
    }

    pub fn only(&self) -> Option<Atom> {
        if let [(atom, _)] = self.0[..] { Some(atom) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.only()?.as_integer()
    }

    pub fn is_symbolic(&self) -> bool {
        self.cases().any(|(atom, _)| atom.is_symbolic())
    }

    /// The greatest case, if all are known integers.
    pub fn greatest(&self) -> Option<i64> {
        self.0.last()?.0.as_integer()
    }

    /// The value on a path that rules the other cases out.
    pub fn keeping(&self, mut keep: impl FnMut(Atom, Lit) -> bool) -> Value {
        let kept = Value(self.cases().filter(|&(atom, guard)| keep(atom, guard)).collect());
        kept.only().map_or(kept, Value::from)
    }

    pub fn without_null(&self) -> Value {
        self.keeping(|atom, _| atom != Atom::Null)
    }
}
