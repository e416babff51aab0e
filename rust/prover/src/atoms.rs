//! Symbolic atoms, and uninterpreted functions of them.

use heapspec_circuit::{Bits, Circuit, Lit};
use heapspec_classes::Type;
use heapspec_logic::{Comparison, Expr, Location, State};
use rustc_hash::FxHashMap;

/// Enough to tell apart as many objects as one circuit may name.
const IDENTITY_BITS: usize = 12;
const MAX_ATOMS: usize = 1 << (IDENTITY_BITS - 1);
const MAX_GATES: usize = 1_000_000;

/// An integer, or else `null`, an object or a floating-point number, of which only the identity is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Encoding {
    is_integer: Lit,
    /// 64 of them. `null` is 0.
    bits: Bits,
}

/// The name of an uninterpreted function or predicate.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Read(Location, State),
    /// What a property sees in the old heap at an object that was not there.
    Absent(Location),
    Length,
    /// In the extent of `Object` before the call.
    Old,
    /// Allocated by the call.
    New,
    Instance(Type),
    Exactly(Type),
    /// A collection whose contents the spec describes.
    Container,
    ByValue,
    Compare(Comparison),
    /// The meaning of an expression, given its free variables. The flag tells the spec's view from the property's.
    Meaning(Expr, bool),
}

pub(crate) struct Atoms {
    pub circuit: Circuit,
    /// True of every real execution.
    pub axioms: Vec<Lit>,
    encodings: Vec<Encoding>,
    known: FxHashMap<Encoding, Atom>,
    functions: FxHashMap<Symbol, Vec<(Vec<Atom>, Atom)>>,
    predicates: FxHashMap<Symbol, Vec<(Vec<Atom>, Lit)>>,
}

impl Atom {
    pub const NULL: Self = Self(0);
}

impl Atoms {
    pub fn new() -> Self {
        let mut atoms = Self {
            circuit: Circuit::new(),
            axioms: Vec::new(),
            encodings: Vec::new(),
            known: FxHashMap::default(),
            functions: FxHashMap::default(),
            predicates: FxHashMap::default(),
        };
        atoms.intern(Lit::FALSE, Bits::constant(0, 64));
        atoms
    }

    /// Past this, nothing is proved.
    pub fn is_exhausted(&self) -> bool {
        self.encodings.len() > MAX_ATOMS || self.circuit.size() > MAX_GATES
    }

    /// Past this, nothing optional is added.
    pub fn is_crowded(&self) -> bool {
        self.encodings.len() > MAX_ATOMS / 4 || self.circuit.size() > MAX_GATES / 8
    }

    fn intern(&mut self, is_integer: Lit, bits: Bits) -> Atom {
        *self.known.entry(Encoding { is_integer, bits }).or_insert_with_key(|encoding| {
            self.encodings.push(encoding.clone());
            Atom(self.encodings.len() - 1)
        })
    }

    /// The integer with these signed bits.
    pub fn integer(&mut self, bits: &Bits) -> Atom {
        self.intern(Lit::TRUE, bits.resized(64))
    }

    pub fn is_integer(&self, atom: Atom) -> Lit {
        self.encodings[atom.0].is_integer
    }

    pub fn bits(&self, atom: Atom) -> Bits {
        self.encodings[atom.0].bits.clone()
    }

    /// Any value of a type, or with none, any atom.
    pub fn any(&mut self, ty: Option<Type>) -> Atom {
        let (is_integer, width, signed) = match ty {
            None => (self.circuit.input(), 64, true),
            Some(Type::Boolean) => (Lit::TRUE, 1, false),
            Some(Type::Byte) => (Lit::TRUE, 8, true),
            Some(Type::Char) => (Lit::TRUE, 16, false),
            Some(Type::Short) => (Lit::TRUE, 16, true),
            Some(Type::Int) => (Lit::TRUE, 32, true),
            Some(Type::Long) => (Lit::TRUE, 64, true),
            Some(Type::Float | Type::Double | Type::Ref(_)) => (Lit::FALSE, IDENTITY_BITS, false),
        };
        let bits = self.circuit.input_bits(width);
        self.intern(is_integer, if signed { bits.resized(64) } else { bits.resized_unsigned(64) })
    }

    pub fn same(&mut self, a: Atom, b: Atom) -> Lit {
        let (a, b) = (&self.encodings[a.0], &self.encodings[b.0]);
        let same_kind = self.circuit.iff(a.is_integer, b.is_integer);
        if same_kind == Lit::FALSE {
            return same_kind;
        }
        let same_bits = self.circuit.equal(&a.bits, &b.bits);
        self.circuit.and(same_kind, same_bits)
    }

    pub fn all_same(&mut self, a: &[Atom], b: &[Atom]) -> Lit {
        let each: Vec<Lit> = a.iter().zip(b).map(|(&a, &b)| self.same(a, b)).collect();
        self.circuit.all(each)
    }

    pub fn select(&mut self, condition: Lit, then: Atom, otherwise: Atom) -> Atom {
        let (then, otherwise) = (&self.encodings[then.0], &self.encodings[otherwise.0]);
        let is_integer = self.circuit.ite(condition, then.is_integer, otherwise.is_integer);
        let bits = self.circuit.select(condition, &then.bits, &otherwise.bits);
        self.intern(is_integer, bits)
    }

    pub fn imply(&mut self, condition: Lit, consequence: Lit) {
        let axiom = self.circuit.implies(condition, consequence);
        self.axioms.push(axiom);
    }

    /// Some value of `ty` that depends on the arguments alone.
    pub fn function(&mut self, symbol: Symbol, arguments: &[Atom], ty: Option<Type>) -> Atom {
        let earlier = self.functions.get(&symbol).cloned().unwrap_or_default();
        if let Some((_, value)) = earlier.iter().find(|(own, _)| own == arguments) {
            return *value;
        }
        let value = self.any(ty);
        for (own, other) in earlier.iter().filter(|(own, _)| own.len() == arguments.len()) {
            let (same_arguments, same_value) = (self.all_same(own, arguments), self.same(*other, value));
            self.imply(same_arguments, same_value);
        }
        self.functions.entry(symbol).or_default().push((arguments.to_vec(), value));
        value
    }

    /// Some truth value that depends on the arguments alone, and whether this is its first use.
    pub fn introduce(&mut self, symbol: Symbol, arguments: &[Atom]) -> (Lit, bool) {
        let earlier = self.predicates.get(&symbol).cloned().unwrap_or_default();
        if let Some((_, holds)) = earlier.iter().find(|(own, _)| own == arguments) {
            return (*holds, false);
        }
        let holds = self.circuit.input();
        for (own, other) in earlier.iter().filter(|(own, _)| own.len() == arguments.len()) {
            let (same_arguments, agree) = (self.all_same(own, arguments), self.circuit.iff(*other, holds));
            self.imply(same_arguments, agree);
        }
        self.predicates.entry(symbol).or_default().push((arguments.to_vec(), holds));
        (holds, true)
    }

    pub fn predicate(&mut self, symbol: Symbol, arguments: &[Atom]) -> Lit {
        self.introduce(symbol, arguments).0
    }
}
