//! The IR's arithmetic, on the constants of formulas. Those have no width of their own: the operator gives it.

use heapspec_classes::Type;
use heapspec_ir::{self as ir, BinaryOp, Comparison};

use crate::{Const, Narrow, Num};

impl From<ir::Const> for Const {
    fn from(constant: ir::Const) -> Self {
        match constant {
            ir::Const::Null => Self::Null,
            ir::Const::Int(value) => Self::Integer(value.into()),
            ir::Const::Long(value) => Self::Integer(value),
            ir::Const::Float(bits) => Self::float(f32::from_bits(bits)),
            ir::Const::Double(bits) => Self::double(f64::from_bits(bits)),
            ir::Const::String(text) => Self::String(text),
            ir::Const::Class(class) => Self::Class(Type::Ref(class)),
        }
    }
}

/// Each operation gives `None` for what is no number of its type.
impl Const {
    pub fn float(value: f32) -> Self {
        Self::Float(if value.is_nan() { f32::NAN } else { value }.to_bits())
    }

    pub fn double(value: f64) -> Self {
        Self::Double(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    fn cast(self, to: Num) -> Option<ir::Const> {
        match self {
            Self::Integer(value) => ir::Const::Long(value),
            Self::Float(bits) => ir::Const::Float(bits),
            Self::Double(bits) => ir::Const::Double(bits),
            Self::Null | Self::String(_) | Self::Class(_) => return None,
        }
        .converted(to.ty())
    }

    fn operand(self, num: Num) -> Option<ir::Const> {
        self.cast(num).filter(|_| !num.is_integer() || matches!(self, Self::Integer(_)))
    }

    /// Java's cast to `to`.
    pub fn converted(self, to: Num) -> Option<Self> {
        self.cast(to).map(Self::from)
    }

    pub fn negated(self, num: Num) -> Option<Self> {
        self.operand(num)?.negated().map(Self::from)
    }

    /// Also `None` for an integer division by zero.
    pub fn arith(self, op: BinaryOp, num: Num, other: Self) -> Option<Self> {
        op.apply(self.operand(num)?, other.operand(num)?).map(Self::from)
    }

    /// The value of [`crate::Op::Cmp`].
    pub fn compared(self, other: Self, unordered: i8) -> Option<Self> {
        let num = if let (Self::Integer(_), Self::Integer(_)) = (self, other) { Num::Long } else { Num::Double };
        self.cast(num)?.compared(other.cast(num)?, unordered).map(Self::from)
    }

    /// False when an operand is NaN or no number.
    pub fn satisfies(self, comparison: Comparison, other: Self) -> bool {
        matches!(self.compared(other, i8::MAX), Some(Self::Integer(sign @ -1..=1)) if comparison.holds(sign.cmp(&0)))
    }
}

impl Num {
    /// The type in which the JVM computes with a primitive type.
    pub fn of(ty: Type) -> Option<Self> {
        match ty.computational() {
            Type::Int => Some(Self::Int),
            Type::Long => Some(Self::Long),
            Type::Float => Some(Self::Float),
            Type::Double => Some(Self::Double),
            _ => None,
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Int => Type::Int,
            Self::Long => Type::Long,
            Self::Float => Type::Float,
            Self::Double => Type::Double,
        }
    }

    /// Cuts an integer to this type's width.
    pub fn wrap(self, value: i64) -> i64 {
        if self == Self::Int { (value as i32).into() } else { value }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Long)
    }
}

impl Narrow {
    pub fn of(ty: Type) -> Option<Self> {
        match ty {
            Type::Byte => Some(Self::Byte),
            Type::Char => Some(Self::Char),
            Type::Short => Some(Self::Short),
            _ => None,
        }
    }

    pub fn apply(self, value: i64) -> i64 {
        match self {
            Self::Byte => (value as i8).into(),
            Self::Char => (value as u16).into(),
            Self::Short => (value as i16).into(),
        }
    }
}
