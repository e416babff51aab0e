//! Instructions and terminators.

use heapspec_classes::{FieldRef, MethodRef, Name, Signature, Type};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::{BinaryOp, Comparison, Edge, Raised, Value};

pub type Values = SmallVec<[Value; 4]>;

/// Floating-point numbers are kept as their bits. Booleans, bytes, chars and shorts are `Int`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Const {
    Null,
    Int(i32),
    Long(i64),
    Float(u32),
    Double(u64),
    /// The interned string; see [`Name::utf16`].
    String(Name),
    /// The `Class` object of a class or array type.
    Class(Name),
}

/// Only [`Op::Check`], [`Op::Cast`], [`Op::Call`] and [`Op::Dynamic`] can throw. Every other operation comes after the
/// checks that make it safe: its object is not null, its index in range, its divisor not zero.
///
/// Fields and called methods are resolved to the class that declares them, unless a missing class prevents that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Const(Const),
    /// In the result's type. The distance of a shift is an `int`.
    Binary(BinaryOp, Value, Value),
    Negate(Value),
    /// Java's cast of a number to the result's type.
    Convert(Value),
    /// -1, 0 or 1 for two longs, floats or doubles, and `unordered` if either is NaN.
    Compare {
        left: Value,
        right: Value,
        unordered: i8,
    },
    /// An object with default field values. Its constructor is a separate call.
    New(Name),
    /// An array of the class `class`. With several lengths, nested arrays are made too.
    NewArray {
        class: Name,
        lengths: Values,
    },
    GetField(Value, FieldRef),
    PutField(Value, FieldRef, Value),
    GetStatic(FieldRef),
    PutStatic(FieldRef, Value),
    ArrayLength(Value),
    ArrayLoad {
        array: Value,
        index: Value,
        kind: ArrayKind,
    },
    ArrayStore {
        array: Value,
        index: Value,
        value: Value,
        kind: ArrayKind,
    },
    /// 0 for null.
    InstanceOf(Value, Name),
    /// The same reference with a narrower type. Throws `ClassCastException` unless it is null or an instance.
    Cast(Value, Name),
    Check(Check),
    Call(Call),
    /// A new string of these parts, each a `String` (maybe null) or a primitive of the given type. It calls nothing:
    /// other objects have been through `String.valueOf`.
    Concat(Vec<(Value, Type)>),
    /// Taking or releasing a lock, which has no effect on one thread.
    Monitor {
        object: Value,
        enter: bool,
    },
    /// An `invokedynamic` or a constant that `bootstrap` links in a way unknown to us. It may do anything.
    Dynamic {
        bootstrap: MethodRef,
        /// A name for the code that it is linked to, with the site's own types. No class declares it.
        linked: MethodRef,
        arguments: Values,
    },
    /// A constant `MethodHandle` or `MethodType`: some object of the result's type.
    OpaqueConst,
}

/// Which arrays an instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ArrayKind {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    Ref,
}

/// Throws a new [`Check::exception`] unless it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    NonNull(Value),
    InBounds {
        array: Value,
        index: Value,
    },
    /// Of an `int` or `long` divisor.
    NonZero(Value),
    /// Of a new array's length.
    NonNegative(Value),
    /// The value is null or an instance of the array's real element class.
    Storable {
        array: Value,
        value: Value,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub kind: CallKind,
    /// For a virtual call, the declaration: it may be abstract or overridden.
    pub method: MethodRef,
    /// The class that the code names. The receiver is an instance of it.
    pub named_class: Name,
    /// The receiver, which has been checked for null, comes first.
    pub arguments: Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallKind {
    Static,
    /// Runs exactly that instance method: a constructor, a `super` call, or a private or final method.
    Direct,
    /// Chosen by the receiver's class; see `Program::dispatch`.
    Virtual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Terminator {
    Jump(Edge),
    /// Compares two ints, two longs, or two references (`Eq` and `Ne` only).
    Branch {
        comparison: Comparison,
        left: Value,
        right: Value,
        then: Edge,
        otherwise: Edge,
    },
    Switch {
        value: Value,
        cases: Vec<(i32, Edge)>,
        default: Edge,
    },
    Return(Option<Value>),
    /// Leaves the method with an exception that is not null. A `throw` inside a `try` is a jump to its handlers.
    Throw(Value),
}

impl Const {
    pub fn ty(self) -> Type {
        match self {
            Self::Null => Type::object(),
            Self::Int(_) => Type::Int,
            Self::Long(_) => Type::Long,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
            Self::String(_) => Type::string(),
            Self::Class(_) => Type::class_object(),
        }
    }

    /// The same constant from a class's pool, where it is a plain one.
    pub fn from_pool(constant: heapspec_classes::Constant) -> Option<Self> {
        use heapspec_classes::Constant;
        Some(match constant {
            Constant::Int(number) => Self::Int(number),
            Constant::Long(number) => Self::Long(number),
            Constant::Float(bits) => Self::Float(bits),
            Constant::Double(bits) => Self::Double(bits),
            Constant::String(text) => Self::String(text),
            Constant::Class(class) => Self::Class(class),
            Constant::MethodType(_) | Constant::Handle(_) | Constant::Dynamic { .. } => return None,
        })
    }
}

impl ArrayKind {
    pub const ALL: [Self; 9] = [
        Self::Boolean,
        Self::Byte,
        Self::Char,
        Self::Short,
        Self::Int,
        Self::Long,
        Self::Float,
        Self::Double,
        Self::Ref,
    ];

    pub fn of(element: Type) -> Self {
        match element {
            Type::Boolean => Self::Boolean,
            Type::Byte => Self::Byte,
            Type::Char => Self::Char,
            Type::Short => Self::Short,
            Type::Int => Self::Int,
            Type::Long => Self::Long,
            Type::Float => Self::Float,
            Type::Double => Self::Double,
            Type::Ref(_) => Self::Ref,
        }
    }

    /// `Object` for arrays of references.
    pub fn element(self) -> Type {
        match self {
            Self::Boolean => Type::Boolean,
            Self::Byte => Type::Byte,
            Self::Char => Type::Char,
            Self::Short => Type::Short,
            Self::Int => Type::Int,
            Self::Long => Type::Long,
            Self::Float => Type::Float,
            Self::Double => Type::Double,
            Self::Ref => Type::object(),
        }
    }
}

impl Check {
    pub fn exception(self) -> Name {
        match self {
            Self::NonNull(_) => Raised::NullPointer.class(),
            Self::InBounds { .. } => Raised::ArrayIndex.class(),
            Self::NonZero(_) => Raised::Arithmetic.class(),
            Self::NonNegative(_) => Raised::NegativeSize.class(),
            Self::Storable { .. } => Raised::ArrayStore.class(),
        }
    }
}

/// The operands of `$op`, as references of the kind that `$op` is and `$iter` gives.
macro_rules! operands {
    ($op:expr, $iter:ident) => {
        match $op {
            Op::Const(_) | Op::New(_) | Op::GetStatic(_) | Op::OpaqueConst => smallvec![],
            Op::Negate(a)
            | Op::Convert(a)
            | Op::GetField(a, _)
            | Op::PutStatic(_, a)
            | Op::ArrayLength(a)
            | Op::InstanceOf(a, _)
            | Op::Cast(a, _)
            | Op::Monitor { object: a, .. }
            | Op::Check(Check::NonNull(a) | Check::NonZero(a) | Check::NonNegative(a)) => smallvec![a],
            Op::Binary(_, a, b)
            | Op::Compare { left: a, right: b, .. }
            | Op::PutField(a, _, b)
            | Op::ArrayLoad { array: a, index: b, .. }
            | Op::Check(Check::InBounds { array: a, index: b } | Check::Storable { array: a, value: b }) => {
                smallvec![a, b]
            }
            Op::ArrayStore { array, index, value, .. } => smallvec![array, index, value],
            Op::NewArray { lengths: all, .. }
            | Op::Call(Call { arguments: all, .. })
            | Op::Dynamic { arguments: all, .. } => all.$iter().collect(),
            Op::Concat(parts) => parts.$iter().map(|(part, _)| part).collect(),
        }
    };
}

impl Op {
    pub(crate) fn dynamic(bootstrap: MethodRef, signature: &Signature, arguments: Values) -> Self {
        let linked = MethodRef { name: Name::new("<dynamic>"), descriptor: signature.descriptor(), ..bootstrap };
        Self::Dynamic { bootstrap, linked, arguments }
    }

    pub fn operands(&self) -> Values {
        let operands: SmallVec<[&Value; 4]> = operands!(self, iter);
        operands.into_iter().copied().collect()
    }

    pub(crate) fn operands_mut(&mut self) -> SmallVec<[&mut Value; 4]> {
        operands!(self, iter_mut)
    }

    pub fn can_throw(&self) -> bool {
        matches!(self, Self::Check(_) | Self::Cast(..) | Self::Call(_) | Self::Dynamic { .. })
    }

    /// The exception that the JVM itself raises here.
    pub fn implicit_exception(&self) -> Option<Name> {
        match self {
            Self::Check(check) => Some(check.exception()),
            Self::Cast(..) => Some(Raised::ClassCast.class()),
            _ => None,
        }
    }

    /// The class that the JVM initialises first, if it has not yet.
    pub fn initialises(&self) -> Option<Name> {
        match self {
            Self::New(class) => Some(*class),
            Self::GetStatic(field) | Self::PutStatic(field, _) => Some(field.owner),
            Self::Call(Call { kind: CallKind::Static, method, .. }) => Some(method.owner),
            _ => None,
        }
    }
}

macro_rules! edges {
    ($terminator:expr, $iter:ident) => {
        match $terminator {
            Terminator::Jump(edge) => smallvec![edge],
            Terminator::Branch { then, otherwise, .. } => smallvec![then, otherwise],
            Terminator::Switch { cases, default, .. } => cases.$iter().map(|(_, edge)| edge).chain([default]).collect(),
            Terminator::Return(_) | Terminator::Throw(_) => smallvec![],
        }
    };
}

impl Terminator {
    pub fn edges(&self) -> SmallVec<[&Edge; 2]> {
        edges!(self, iter)
    }

    pub(crate) fn edges_mut(&mut self) -> SmallVec<[&mut Edge; 2]> {
        edges!(self, iter_mut)
    }

    /// The values that it reads, without the arguments of its edges.
    pub fn operands(&self) -> Values {
        match *self {
            Self::Jump(_) | Self::Return(None) => smallvec![],
            Self::Branch { left, right, .. } => smallvec![left, right],
            Self::Switch { value, .. } | Self::Return(Some(value)) | Self::Throw(value) => smallvec![value],
        }
    }

    pub(crate) fn operands_mut(&mut self) -> SmallVec<[&mut Value; 2]> {
        match self {
            Self::Jump(_) | Self::Return(None) => smallvec![],
            Self::Branch { left, right, .. } => smallvec![left, right],
            Self::Switch { value, .. } | Self::Return(Some(value)) | Self::Throw(value) => smallvec![value],
        }
    }
}
