//! Linear expressions.

use smallvec::SmallVec;
use std::ops::{Add, Sub};

/// An integer variable. Its number means nothing to the domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A sum of multiples of variables and a constant. Callers keep the numbers well within `i128`: they come from Java's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    terms: SmallVec<[(Var, i128); 3]>,
    constant: i128,
}

impl Linear {
    /// The variables with their coefficients: ascending, and none zero.
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    pub fn scaled(&self, factor: i128) -> Self {
        let terms = self.terms.iter().map(|&(var, k)| (var, k * factor)).filter(|term| term.1 != 0).collect();
        Self { terms, constant: self.constant * factor }
    }

    /// An expression that is at most zero for the same integers, with coprime coefficients.
    pub(crate) fn tightened(&self) -> Self {
        let divisor = self.terms.iter().fold(0, |all, term| gcd(all, term.1.unsigned_abs())) as i128;
        if divisor <= 1 {
            return self.clone();
        }
        let terms = self.terms.iter().map(|&(var, k)| (var, k / divisor)).collect();
        Self { terms, constant: -(-self.constant).div_euclid(divisor) }
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Self {
        Self { terms: smallvec::smallvec![(var, 1)], constant: 0 }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Linear;

    fn add(mut self, other: T) -> Linear {
        let other = other.into();
        self.constant += other.constant;
        for (var, k) in other.terms {
            match self.terms.binary_search_by_key(&var, |term| term.0) {
                Ok(at) => self.terms[at].1 += k,
                Err(at) => self.terms.insert(at, (var, k)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Linear;

    fn sub(self, other: T) -> Linear {
        self.add(other.into().scaled(-1))
    }
}
