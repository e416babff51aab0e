//! The JVM's arithmetic on constants.

use std::cmp::Ordering;

use heapspec_classes::Type;
use serde::{Deserialize, Serialize};

use crate::Const;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    Ushr,
    And,
    Or,
    Xor,
}

/// Numbers compare as signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

macro_rules! integral {
    ($op:expr, $a:expr, $b:expr) => {
        match $op {
            BinaryOp::Add => $a.wrapping_add($b),
            BinaryOp::Sub => $a.wrapping_sub($b),
            BinaryOp::Mul => $a.wrapping_mul($b),
            BinaryOp::Div | BinaryOp::Rem if $b == 0 => return None,
            BinaryOp::Div => $a.wrapping_div($b),
            BinaryOp::Rem => $a.wrapping_rem($b),
            BinaryOp::Shl => $a.wrapping_shl($b as u32),
            BinaryOp::Shr => $a.wrapping_shr($b as u32),
            BinaryOp::Ushr => $a.cast_unsigned().wrapping_shr($b as u32).cast_signed(),
            BinaryOp::And => $a & $b,
            BinaryOp::Or => $a | $b,
            BinaryOp::Xor => $a ^ $b,
        }
    };
}

macro_rules! floating {
    ($op:expr, $a:expr, $b:expr) => {
        match $op {
            BinaryOp::Add => $a + $b,
            BinaryOp::Sub => $a - $b,
            BinaryOp::Mul => $a * $b,
            BinaryOp::Div => $a / $b,
            BinaryOp::Rem => $a % $b,
            _ => return None,
        }
    };
}

impl BinaryOp {
    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::Shr | Self::Ushr)
    }

    /// Java's operator.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Ushr => ">>>",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
        }
    }

    /// `None` for an integer division by zero, and for operands of the wrong types.
    pub fn apply(self, left: Const, right: Const) -> Option<Const> {
        Some(match (left, right) {
            (Const::Int(a), Const::Int(b)) => Const::Int(integral!(self, a, b)),
            (Const::Long(a), Const::Long(b)) => Const::Long(integral!(self, a, b)),
            (Const::Long(a), Const::Int(b)) if self.is_shift() => Const::Long(integral!(self, a, i64::from(b))),
            (Const::Float(a), Const::Float(b)) => {
                Const::Float(floating!(self, f32::from_bits(a), f32::from_bits(b)).to_bits())
            }
            (Const::Double(a), Const::Double(b)) => {
                Const::Double(floating!(self, f64::from_bits(a), f64::from_bits(b)).to_bits())
            }
            _ => return None,
        })
    }
}

impl Comparison {
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The test that holds exactly when this one has the truth value `truth`.
    pub fn when(self, truth: bool) -> Self {
        if truth { self } else { self.negated() }
    }

    /// The same test with its operands exchanged.
    pub fn swapped(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// Whether it holds of two operands in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }

    /// Java's operator.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}

/// Rust's `as` wraps and saturates as Java's casts do. Java narrows below `int` by way of `int`.
macro_rules! cast {
    ($number:expr, $to:expr) => {
        match $to {
            Type::Boolean => Const::Int($number as i32 & 1),
            Type::Byte => Const::Int(($number as i32 as i8).into()),
            Type::Char => Const::Int(($number as i32 as u16).into()),
            Type::Short => Const::Int(($number as i32 as i16).into()),
            Type::Int => Const::Int($number as i32),
            Type::Long => Const::Long($number as i64),
            Type::Float => Const::Float(($number as f32).to_bits()),
            Type::Double => Const::Double(($number as f64).to_bits()),
            Type::Ref(_) => return None,
        }
    };
}

/// Each gives `None` for what is not a number.
impl Const {
    /// The result of [`crate::Op::Negate`].
    pub fn negated(self) -> Option<Self> {
        Some(match self {
            Self::Int(number) => Self::Int(number.wrapping_neg()),
            Self::Long(number) => Self::Long(number.wrapping_neg()),
            Self::Float(bits) => Self::Float((-f32::from_bits(bits)).to_bits()),
            Self::Double(bits) => Self::Double((-f64::from_bits(bits)).to_bits()),
            _ => return None,
        })
    }

    /// The result of [`crate::Op::Convert`].
    pub fn converted(self, to: Type) -> Option<Self> {
        Some(match self {
            Self::Int(number) => cast!(number, to),
            Self::Long(number) => cast!(number, to),
            Self::Float(bits) => cast!(f32::from_bits(bits), to),
            Self::Double(bits) => cast!(f64::from_bits(bits), to),
            _ => return None,
        })
    }

    /// The result of [`crate::Op::Compare`].
    pub fn compared(self, right: Self, unordered: i8) -> Option<Self> {
        let order = match (self, right) {
            (Self::Long(a), Self::Long(b)) => Some(a.cmp(&b)),
            (Self::Float(a), Self::Float(b)) => f32::from_bits(a).partial_cmp(&f32::from_bits(b)),
            (Self::Double(a), Self::Double(b)) => f64::from_bits(a).partial_cmp(&f64::from_bits(b)),
            _ => return None,
        };
        Some(Self::Int(order.map_or(unordered, |order| order as i8).into()))
    }
}
