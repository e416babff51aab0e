//! Two's-complement bit vectors with the JVM's arithmetic.

use crate::{Circuit, Lit};

/// A number of at most 64 bits, least significant first. Operands must be equally wide.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Bits(pub Vec<Lit>);

impl Bits {
    pub fn constant(value: i64, width: usize) -> Bits {
        Bits((0..width).map(|bit| Lit::constant(value >> bit.min(63) & 1 == 1)).collect())
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn sign(&self) -> Lit {
        self.0[self.width() - 1]
    }

    pub fn as_constant(&self) -> Option<i64> {
        let known = self.0.iter().all(|bit| bit.as_constant().is_some());
        known.then(|| self.evaluate(|bit| bit == Lit::TRUE))
    }

    /// The signed value, given that of each bit.
    pub fn evaluate(&self, mut value_of: impl FnMut(Lit) -> bool) -> i64 {
        let sign = -i64::from(value_of(self.sign()));
        self.0.iter().rev().fold(sign, |value, &bit| value << 1 | i64::from(value_of(bit)))
    }

    /// Truncates, or extends with the sign.
    pub fn resized(&self, width: usize) -> Bits {
        self.padded(width, self.sign())
    }

    /// Truncates, or extends with zeros.
    pub fn resized_unsigned(&self, width: usize) -> Bits {
        self.padded(width, Lit::FALSE)
    }

    pub fn inverted(&self) -> Bits {
        Bits(self.0.iter().map(|&bit| !bit).collect())
    }

    fn padded(&self, width: usize, fill: Lit) -> Bits {
        let mut bits = self.0.clone();
        bits.resize(width, fill);
        Bits(bits)
    }
}

impl Circuit {
    pub fn input_bits(&mut self, width: usize) -> Bits {
        Bits((0..width).map(|_| self.input()).collect())
    }

    /// Applies a gate such as [`Circuit::and`] bit by bit.
    pub fn bitwise(&mut self, a: &Bits, b: &Bits, mut gate: impl FnMut(&mut Circuit, Lit, Lit) -> Lit) -> Bits {
        debug_assert_eq!(a.width(), b.width());
        Bits(a.0.iter().zip(&b.0).map(|(&x, &y)| gate(self, x, y)).collect())
    }

    pub fn select(&mut self, condition: Lit, then: &Bits, otherwise: &Bits) -> Bits {
        self.bitwise(then, otherwise, |circuit, x, y| circuit.ite(condition, x, y))
    }

    pub fn equal(&mut self, a: &Bits, b: &Bits) -> Lit {
        // From the top, so that comparisons with small constants share their high bits.
        let same = self.bitwise(a, b, Circuit::iff);
        self.all(same.0.into_iter().rev())
    }

    pub fn less_unsigned(&mut self, a: &Bits, b: &Bits) -> Lit {
        a.0.iter().zip(&b.0).fold(Lit::FALSE, |less, (&x, &y)| self.majority(!x, y, less))
    }

    pub fn less(&mut self, a: &Bits, b: &Bits) -> Lit {
        let biased = |bits: &Bits| {
            let mut biased = bits.clone();
            biased.0[bits.width() - 1] = !bits.sign();
            biased
        };
        self.less_unsigned(&biased(a), &biased(b))
    }

    pub fn add(&mut self, a: &Bits, b: &Bits) -> Bits {
        self.add_with_carry(a, b, Lit::FALSE).0
    }

    pub fn subtract(&mut self, a: &Bits, b: &Bits) -> Bits {
        self.add_with_carry(a, &b.inverted(), Lit::TRUE).0
    }

    pub fn negate(&mut self, a: &Bits) -> Bits {
        self.negate_if(Lit::TRUE, a)
    }

    pub fn multiply(&mut self, a: &Bits, b: &Bits) -> Bits {
        // The operand with fewer possible ones picks the rows; a tie is broken so that
        // `a * b` and `b * a` are one circuit.
        let rows = |bits: &Bits| bits.0.iter().filter(|&&bit| bit != Lit::FALSE).count();
        let (a, b) = if (rows(a), &a.0) < (rows(b), &b.0) { (b, a) } else { (a, b) };
        let mut product = Bits::constant(0, a.width());
        for (shift, &bit) in b.0.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
            let row = (0..a.width()).map(|i| match i.checked_sub(shift) {
                Some(source) => self.and(bit, a.0[source]),
                None => Lit::FALSE,
            });
            let row = Bits(row.collect());
            product = self.add(&product, &row);
        }
        product
    }

    /// Java's quotient and remainder. Both are arbitrary when `b` is zero.
    pub fn divide(&mut self, a: &Bits, b: &Bits) -> (Bits, Bits) {
        let (dividend, divisor) = (self.negate_if(a.sign(), a), self.negate_if(b.sign(), b));
        let (quotient, remainder) = self.divide_unsigned(&dividend, &divisor);
        let opposite = self.xor(a.sign(), b.sign());
        (self.negate_if(opposite, &quotient), self.negate_if(a.sign(), &remainder))
    }

    /// `a << distance`. As on the JVM, only the low bits of `distance` count.
    pub fn shift_left(&mut self, a: &Bits, distance: &Bits) -> Bits {
        let reversed = Bits(a.0.iter().rev().copied().collect());
        let mut shifted = self.shift_down(&reversed, distance, Lit::FALSE);
        shifted.0.reverse();
        shifted
    }

    /// `a >> distance`.
    pub fn shift_right(&mut self, a: &Bits, distance: &Bits) -> Bits {
        self.shift_down(a, distance, a.sign())
    }

    /// `a >>> distance`.
    pub fn shift_right_unsigned(&mut self, a: &Bits, distance: &Bits) -> Bits {
        self.shift_down(a, distance, Lit::FALSE)
    }

    fn shift_down(&mut self, a: &Bits, distance: &Bits, fill: Lit) -> Bits {
        let stages = a.width().ilog2() as usize;
        distance.0.iter().take(stages).enumerate().fold(a.clone(), |bits, (stage, &taken)| {
            let moved = Bits(bits.0[1 << stage..].to_vec()).padded(a.width(), fill);
            self.select(taken, &moved, &bits)
        })
    }

    fn divide_unsigned(&mut self, a: &Bits, b: &Bits) -> (Bits, Bits) {
        let width = a.width();
        // The remainder is below the divisor, so it needs no more bits than that can have.
        let used = b.0.iter().rposition(|&bit| bit != Lit::FALSE).map_or(1, |top| top + 1);
        if b.0[..used - 1].iter().all(|&bit| bit == Lit::FALSE) {
            let (low, high) = a.0.split_at(used - 1);
            let widen = |bits: &[Lit]| Bits(bits.to_vec()).resized_unsigned(width);
            return (widen(high), widen(low));
        }
        let subtrahend = b.resized_unsigned(used + 1).inverted();
        let mut quotient = Bits::constant(0, width);
        let mut remainder = Bits::constant(0, used);
        for position in (0..width).rev() {
            remainder.0.insert(0, a.0[position]);
            let (difference, fits) = self.add_with_carry(&remainder, &subtrahend, Lit::TRUE);
            quotient.0[position] = fits;
            remainder = self.select(fits, &difference, &remainder);
            remainder.0.pop();
        }
        (quotient, remainder.resized_unsigned(width))
    }

    pub fn negate_if(&mut self, condition: Lit, a: &Bits) -> Bits {
        // Negation flips every bit above the lowest one.
        let mut seen_one = Lit::FALSE;
        let bits = a.0.iter().map(|&bit| {
            let flip = self.and(condition, seen_one);
            seen_one = self.or(seen_one, bit);
            self.xor(bit, flip)
        });
        Bits(bits.collect())
    }

    pub(crate) fn add_with_carry(&mut self, a: &Bits, b: &Bits, mut carry: Lit) -> (Bits, Lit) {
        let sum = self.bitwise(a, b, |circuit, x, y| {
            let differ = circuit.xor(x, y);
            let bit = circuit.xor(differ, carry);
            carry = circuit.majority(x, y, carry);
            bit
        });
        (sum, carry)
    }

    fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (Lit::FALSE, other) => self.and(other, c),
            (Lit::TRUE, other) => self.or(other, c),
            (a, b) if c == Lit::FALSE => self.and(a, b),
            (a, b) if c == Lit::TRUE => self.or(a, b),
            (a, b) => {
                let differ = self.xor(a, b);
                self.ite(differ, c, a)
            }
        }
    }
}
