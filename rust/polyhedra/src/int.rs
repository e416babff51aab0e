//! Exact integers that stay in an `i64` while they can.

use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, Gcd};
use std::cmp::Ordering;

/// `Big` only ever holds a number outside `i64`, so equal numbers are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Int {
    Small(i64),
    Big(Box<IBig>),
}

impl Int {
    pub const ZERO: Int = Int::Small(0);
    pub const ONE: Int = Int::Small(1);

    fn big(&self) -> IBig {
        match self {
            Int::Small(n) => IBig::from(*n),
            Int::Big(n) => (**n).clone(),
        }
    }

    fn shrink(n: IBig) -> Int {
        i64::try_from(&n).map_or_else(|_| Int::Big(Box::new(n)), Int::Small)
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Int::Small(0))
    }

    pub fn sign(&self) -> Ordering {
        match self {
            Int::Small(n) => n.cmp(&0),
            Int::Big(n) => (**n).cmp(&IBig::ZERO),
        }
    }

    pub fn negated(&self) -> Int {
        match self {
            Int::Small(n) => Int::from(-i128::from(*n)),
            Int::Big(n) => Int::shrink(-&**n),
        }
    }

    /// `a * b - c * d`
    pub fn cross(a: &Int, b: &Int, c: &Int, d: &Int) -> Int {
        match (a, b, c, d) {
            (&Int::Small(a), &Int::Small(b), &Int::Small(c), &Int::Small(d)) => {
                // Each product is above -2^126 and at most 2^126, so the difference fits.
                Int::from(i128::from(a) * i128::from(b) - i128::from(c) * i128::from(d))
            }
            _ => Int::shrink(a.big() * b.big() - c.big() * d.big()),
        }
    }

    pub fn dot(a: &[Int], b: &[Int]) -> Int {
        let small = a.iter().zip(b).try_fold(0i128, |sum, pair| match pair {
            (&Int::Small(x), &Int::Small(y)) => sum.checked_add(i128::from(x) * i128::from(y)),
            _ => None,
        });
        small.map_or_else(|| Int::shrink(a.iter().zip(b).map(|(x, y)| x.big() * y.big()).sum()), Int::from)
    }

    pub fn gcd(&self, other: &Int) -> Int {
        let (Int::Small(a), Int::Small(b)) = (self, other) else {
            return Int::shrink(self.big().gcd(other.big()).into());
        };
        let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
        while b != 0 {
            (a, b) = (b, a % b);
        }
        Int::from(i128::from(a))
    }

    /// The quotient by a positive number, rounded down.
    pub fn floor_div(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (Int::Small(a), Int::Small(b)) => Int::Small(a.div_euclid(*b)),
            _ => Int::shrink(self.big().div_euclid(divisor.big())),
        }
    }

    pub fn to_i128(&self) -> Option<i128> {
        match self {
            Int::Small(n) => Some(i128::from(*n)),
            Int::Big(n) => i128::try_from(&**n).ok(),
        }
    }
}

impl From<i128> for Int {
    fn from(n: i128) -> Int {
        i64::try_from(n).map_or_else(|_| Int::Big(Box::new(IBig::from(n))), Int::Small)
    }
}
