//! The JVM's arithmetic on constants, shared by folding and evaluation.

use std::cmp::Ordering;

use heapspec_classes::Type;

use crate::{Arith, Comparison, Const, Narrow, Num};

impl Const {
    pub fn float(value: f32) -> Self {
        Self::Float(if value.is_nan() { f32::NAN } else { value }.to_bits())
    }

    pub fn double(value: f64) -> Self {
        Self::Double(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }

    fn real(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Float(bits) => Some(f32::from_bits(bits).into()),
            Self::Double(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn order(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(&b)),
            _ => self.real()?.partial_cmp(&other.real()?),
        }
    }

    /// Java's cast to `to`; `None` if this is no number.
    pub fn converted(self, to: Num) -> Option<Self> {
        Some(match (self, to) {
            (Self::Integer(value), Num::Int | Num::Long) => Self::Integer(to.wrap(value)),
            (Self::Integer(value), Num::Float) => Self::float(value as f32),
            (_, Num::Int) => Self::Integer((self.real()? as i32).into()),
            (_, Num::Long) => Self::Integer(self.real()? as i64),
            (_, Num::Float) => Self::float(self.real()? as f32),
            (_, Num::Double) => Self::double(self.real()?),
        })
    }

    pub fn negated(self, num: Num) -> Option<Self> {
        match (self, num) {
            (Self::Integer(value), Num::Int | Num::Long) => Some(Self::Integer(num.wrap(value.wrapping_neg()))),
            (_, Num::Float | Num::Double) => Self::double(-self.real()?).converted(num),
            _ => None,
        }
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
    pub fn apply(self, value: i64) -> i64 {
        match self {
            Self::Byte => (value as i8).into(),
            Self::Char => (value as u16).into(),
            Self::Short => (value as i16).into(),
        }
    }
}

impl Comparison {
    /// False when an operand is NaN or no number.
    pub fn apply(self, a: Const, b: Const) -> bool {
        a.order(b).is_some_and(|order| match self {
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        })
    }

    /// The comparison with its operands exchanged.
    pub fn swapped(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// The opposite comparison, of two single integers.
    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}

impl Arith {
    /// `None` for integer division by zero, and for operands that are not of the type.
    pub fn apply(self, num: Num, a: Const, b: Const) -> Option<Const> {
        if let Self::CmpL | Self::CmpG = self {
            a.real().and(b.real())?;
            let unordered = if self == Self::CmpL { -1 } else { 1 };
            return Some(Const::Integer(a.order(b).map_or(unordered, |order| order as i64)));
        }
        match (a, b) {
            (Const::Integer(a), Const::Integer(b)) if num.is_integer() => {
                self.on_integers(num, num.wrap(a), num.wrap(b)).map(|value| Const::Integer(num.wrap(value)))
            }
            _ if num.is_integer() => None,
            // A double has over twice a float's precision, so rounding twice gives the float's own result.
            _ => Const::double(self.on_reals(a.real()?, b.real()?)?).converted(num),
        }
    }

    fn on_integers(self, num: Num, a: i64, b: i64) -> Option<i64> {
        let distance = b as u32 & if num == Num::Int { 31 } else { 63 };
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div | Self::Rem if b == 0 => return None,
            Self::Div => a.wrapping_div(b),
            Self::Rem => a.wrapping_rem(b),
            Self::Shl => a << distance,
            Self::Shr => a >> distance,
            Self::Ushr if num == Num::Int => (a as u32 >> distance).into(),
            Self::Ushr => (a as u64 >> distance) as i64,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::CmpL | Self::CmpG => a.cmp(&b) as i64,
        })
    }

    fn on_reals(self, a: f64, b: f64) -> Option<f64> {
        match self {
            Self::Add => Some(a + b),
            Self::Sub => Some(a - b),
            Self::Mul => Some(a * b),
            Self::Div => Some(a / b),
            Self::Rem => Some(a % b),
            _ => None,
        }
    }
}
