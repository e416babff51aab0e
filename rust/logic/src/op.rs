//! The operators and leaves, with what each one means.

use heapspec_classes::{FieldRef, MethodRef, Name, Type, name};
use heapspec_ir::{ArrayKind, BinaryOp, Comparison};
use serde::{Deserialize, Serialize};

/// The heap that a leaf reads: before or after the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum State {
    Pre,
    Post,
    /// For reads of objects: before the call, but after it for one that the call made.
    Earliest,
}

/// A constant. Different constants are different atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Const {
    Null,
    /// Any `boolean` (0 or 1), `byte`, `char`, `short`, `int` or `long`. Width belongs to operators, not to values.
    Integer(i64),
    /// The bits of a `float`. Every NaN has the bits of `f32::NAN`.
    Float(u32),
    /// The bits of a `double`. Every NaN has the bits of `f64::NAN`.
    Double(u64),
    String(Name),
    Class(Type),
}

/// The type in which arithmetic is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Num {
    Int,
    Long,
    Float,
    Double,
}

/// The integer types below `int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Narrow {
    Byte,
    Char,
    Short,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Multiplicity {
    No,
    Some,
    Lone,
    One,
}

/// A field that exists only in formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ModelField {
    pub owner: Name,
    pub name: Name,
    /// The number of columns, the owner's included.
    pub arity: u8,
}

/// The fields through which the bundled models show a collection's contents, and which concrete heaps answer from them.
impl ModelField {
    /// collection -> number of elements.
    pub fn collection_size() -> Self {
        Self { owner: name!("java/util/Collection"), name: name!("size"), arity: 2 }
    }

    /// list or deque -> index -> element.
    pub fn items() -> Self {
        Self { owner: name!("java/util/Collection"), name: name!("items"), arity: 3 }
    }

    /// set -> element.
    pub fn members() -> Self {
        Self { owner: name!("java/util/Collection"), name: name!("members"), arity: 2 }
    }

    /// map -> number of keys.
    pub fn map_size() -> Self {
        Self { owner: name!("java/util/Map"), name: name!("size"), arity: 2 }
    }

    pub fn sizes() -> [Self; 2] {
        [Self::collection_size(), Self::map_size()]
    }

    /// map -> key -> value.
    pub fn mapping() -> Self {
        Self { owner: name!("java/util/Map"), name: name!("mapping"), arity: 3 }
    }
}

/// A part of the heap that a call can change, seen as a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Location {
    /// object -> value. The reference names the class that declares the field.
    Field(FieldRef),
    /// One value.
    Static(FieldRef),
    /// array -> index -> value. Arrays of different kinds never alias, so each kind is a relation of its own.
    Elements(ArrayKind),
    /// object -> the field's columns.
    Model(ModelField),
}

impl Location {
    pub fn arity(self) -> u8 {
        match self {
            Self::Static(_) => 1,
            Self::Field(_) => 2,
            Self::Elements(_) => 3,
            Self::Model(field) => field.arity,
        }
    }
}

/// A variable. Two are the same only if all three parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Var {
    pub id: u32,
    pub name: Name,
    pub arity: u8,
}

impl Var {
    /// A variable for one atom or a set of atoms.
    pub fn new(name: &str, id: u32) -> Self {
        Self { id, name: Name::new(name), arity: 1 }
    }
}

/// Where objects are allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Site {
    /// The exact class of the objects.
    pub ty: Type,
    /// Tells the sites of one summary apart.
    pub id: u64,
}

/// A function of which only the name is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Function {
    /// What a call returns; the receiver is the first argument. The number tells apart calls that may answer differently.
    Method(MethodRef, u32),
    Named(Name),
}

/// An operator. Brackets give the arguments: `f` and `g` are formulas, the others relations.
///
/// An operand that must be a number is a set of exactly one. Otherwise arithmetic is empty and comparison false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    True,
    False,
    Const(Const),
    This,
    /// A parameter by its declared position, from 0; `this` is not counted.
    Param(u16),
    Result,
    /// The exception with which the call ends; empty on a normal return.
    Thrown,
    Var(Var),
    /// The empty relation of an arity.
    Empty(u8),
    Read(Location, State),
    /// array -> length.
    Length,
    /// The instances of a type, without `null`. Before the call: those that `this`, the arguments and static fields
    /// reach. After it: those, and the new ones that they or the result reach. `univ` is the extent of `Object`.
    Extent(Type, State),
    /// Each object of `univ` to itself.
    Iden(State),
    /// One object that the call allocates.
    Fresh(Site),
    /// Any number of objects that the call allocates.
    FreshSet(Site),

    /// `[a, b]`
    Join,
    /// `[a, b]`
    Product,
    /// `[a, b]`
    Union,
    /// `[a, b]`
    Intersection,
    /// `[a, b]`
    Difference,
    /// `[a, b]`: `a ++ b`.
    Override,
    /// `[set, r]`: `set <: r`.
    DomainRestrict,
    /// `[r, set]`: `r :> set`.
    RangeRestrict,
    /// `[r]`
    Transpose,
    /// `[r]`: the set of atoms in its first column.
    Domain,
    /// `[r]`: the set of atoms in its last column.
    Image,
    /// `[r]`: `^r`.
    Closure,
    /// `[r]`: `*r`. It relates every atom to itself, `null` too, so `x.*r` is `x + x.^r`.
    ReflexiveClosure,
    /// `[f, a, b]`: chooses between two relations or two formulas.
    Ite,
    /// `[domain, f]`: `{ x: domain | f }`. With a relation for `f`, the union of `x -> f` over the domain, which is how
    /// `{ x: a, y: b | f }` is written.
    Comprehension(Var),
    /// `[value, body]`
    Let(Var),
    /// `[r]`: `r` with each box replaced by its number and each string by its text. Without it, they compare by identity.
    ByValue,
    /// `[set]`: the `Class` objects of its members.
    ClassOf,
    /// `[arguments...]`: one value.
    Apply(Function),

    /// `[a, b]`. A shift's distance is an `int`. Integer division by zero has no value.
    Arith(BinaryOp, Num),
    /// `[a, b]`: -1, 0 or 1, and the given number if either is NaN.
    Cmp(Num, i8),
    /// `[a]`
    Neg(Num),
    /// `[a]`: from the first type to the second.
    Convert(Num, Num),
    /// `[a]`: `i2b`, `i2c`, `i2s`.
    Narrow(Narrow),
    /// `[r]`: the number of tuples.
    Count,
    /// `[domain, number]`. An empty term adds nothing.
    Sum(Var, Num),
    /// `[set]`: its least integer, if any.
    Min,
    /// `[set]`: its greatest integer, if any.
    Max,
    /// `[a, b]`: the integers from `a` up to but not including `b`.
    Range,

    /// `[a, b]`: the same tuples. For floating point that is the same bits; Java's `==` is `Cmp = 0`.
    Eq,
    /// `[a, b]`: subset.
    In,
    /// `[a, b]`: an order of numbers. Equality is [`Op::Eq`].
    Compare(Comparison),
    /// `[r]`
    Mult(Multiplicity),
    /// `[set]`: some member is an instance of the type. On one value, Java's `instanceof`.
    InstanceOf(Type),
    /// `[a, b]`: `Objects.equals(a, b)`, of two single values.
    JavaEquals,
    /// `[f]`
    Not,
    /// `[f, g, ...]`
    And,
    /// `[f, g, ...]`
    Or,
    /// `[f, g]`
    Implies,
    /// `[f, g]`
    Iff,
    /// `[domain, f]`
    All(Var),
    /// `[domain, f]`
    Exists(Var),
}

impl Op {
    /// The variable that this operator binds in its second argument.
    pub fn binder(self) -> Option<Var> {
        match self {
            Self::Comprehension(var) | Self::Let(var) | Self::Sum(var, _) | Self::All(var) | Self::Exists(var) => {
                Some(var)
            }
            _ => None,
        }
    }

    /// The same operator, binding `var`.
    pub(crate) fn rebound(self, var: Var) -> Self {
        match self {
            Self::Comprehension(_) => Self::Comprehension(var),
            Self::Let(_) => Self::Let(var),
            Self::Sum(_, num) => Self::Sum(var, num),
            Self::All(_) => Self::All(var),
            Self::Exists(_) => Self::Exists(var),
            other => other,
        }
    }

    /// The arity of this operator applied to arguments of these arities, if it takes them.
    pub fn arity(self, args: &[u8]) -> Option<u8> {
        use Op::*;
        match (self, args) {
            (True | False, []) => Some(0),
            (Const(_) | This | Param(_) | Result | Thrown | Extent(..) | Fresh(_) | FreshSet(_), []) => Some(1),
            (Var(var), []) => Some(var.arity),
            (Empty(arity @ 1..), []) => Some(arity),
            (Read(location, _), []) => Some(location.arity()),
            (Length | Iden(_), []) => Some(2),
            (Join, &[a @ 1..=255, b @ 1..=255]) => (a - 1).checked_add(b - 1).filter(|&arity| arity > 0),
            (Product, &[a @ 1..=255, b @ 1..=255]) => a.checked_add(b),
            (Union | Intersection | Difference | Override, &[a @ 1..=255, b]) | (Ite, &[0, a, b]) if a == b => Some(a),
            (DomainRestrict, &[1, r @ 1..=255]) | (RangeRestrict, &[r @ 1..=255, 1]) | (ByValue, &[r @ 1..=255]) => {
                Some(r)
            }
            (Transpose | Closure | ReflexiveClosure, [2]) => Some(2),
            (Comprehension(var), &[1, body]) if var.arity == 1 => body.checked_add(1),
            (Let(var), &[value, body]) if var.arity == value => Some(body),
            (Apply(_), _) if !args.contains(&0) => Some(1),
            (Arith(..) | Cmp(..) | Range, [1, 1]) | (Count | Domain | Image, [1..=255]) => Some(1),
            (Neg(_) | Convert(..) | Narrow(_) | Min | Max | ClassOf, [1]) => Some(1),
            (Sum(var, _), [1, 1]) if var.arity == 1 => Some(1),
            (Eq | In, &[a @ 1..=255, b]) if a == b => Some(0),
            (Compare(Comparison::Eq | Comparison::Ne), _) => None,
            (Compare(_) | JavaEquals, [1, 1]) | (Mult(_), [1..=255]) | (InstanceOf(_), [1]) => Some(0),
            (Not, [0]) | (Implies | Iff, [0, 0]) => Some(0),
            (And | Or, [_, _, ..]) if args.iter().all(|&arity| arity == 0) => Some(0),
            (All(var) | Exists(var), [1, 0]) if var.arity == 1 => Some(0),
            _ => None,
        }
    }
}
