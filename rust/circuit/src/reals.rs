//! IEEE 754 arithmetic as the JVM does it: to nearest, ties to even, with one NaN. An operand of 32 bits is a `float`,
//! and one of 64 a `double`.

use crate::{Bits, Circuit, Lit};

/// Holds the exponent of any product or quotient.
const EXPONENT_WIDTH: usize = 14;
/// A remainder is worked out where the operands' exponents differ by less than this.
const REMAINDER_STEPS: i64 = 64;

/// How a number is made whole.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rounding {
    Down,
    Up,
    Nearest,
}

/// If it is finite, its magnitude is `digits` times two to the `exponent`.
#[derive(Clone)]
struct Real {
    is_negative: Lit,
    digits: Bits,
    exponent: Bits,
    is_infinite: Lit,
    is_nan: Lit,
}

/// The digits of a number this wide, with the hidden one.
fn precision(width: usize) -> usize {
    if width == 64 { 53 } else { 24 }
}

fn bias(width: usize) -> i64 {
    if width == 64 { 1023 } else { 127 }
}

fn exponent_of(value: i64) -> Bits {
    Bits::constant(value, EXPONENT_WIDTH)
}

/// With `count` zeros below.
fn raised(bits: &Bits, count: usize) -> Bits {
    Bits([&vec![Lit::FALSE; count], &bits.0[..]].concat())
}

impl Circuit {
    pub fn real_add(&mut self, a: &Bits, b: &Bits) -> Bits {
        let width = a.width();
        let swaps = self.less_unsigned(&a.resized(width - 1), &b.resized(width - 1));
        let [large, small] = [(b, a), (a, b)].map(|(then, otherwise)| {
            let bits = self.select(swaps, then, otherwise);
            self.unpack(&bits)
        });
        let [high, low] = [&large, &small].map(|it| raised(&it.digits, 3).resized_unsigned(precision(width) + 4));
        let distance = self.subtract(&large.exponent, &small.exponent);
        let low = self.lowered(&low, &distance);
        let subtracts = self.xor(a.sign(), b.sign());
        let low = self.negate_if(subtracts, &low);
        let digits = self.add(&high, &low);
        let (is_zero, both_negative) = (self.is_zero(&digits), self.and(a.sign(), b.sign()));
        let cancels = self.and(subtracts, small.is_infinite);
        let sum = Real {
            is_negative: self.ite(is_zero, both_negative, large.is_negative),
            digits,
            exponent: self.add(&large.exponent, &exponent_of(-3)),
            is_infinite: large.is_infinite,
            is_nan: self.or(large.is_nan, cancels),
        };
        self.pack(sum, width)
    }

    pub fn real_subtract(&mut self, a: &Bits, b: &Bits) -> Bits {
        let mut negated = b.clone();
        negated.0[b.width() - 1] = !b.sign();
        self.real_add(a, &negated)
    }

    pub fn real_multiply(&mut self, a: &Bits, b: &Bits) -> Bits {
        let (x, y, wide) = (self.unpack(a), self.unpack(b), 2 * precision(a.width()));
        let is_infinite = self.or(x.is_infinite, y.is_infinite);
        let zeros = [&x, &y].map(|it| self.is_zero(&it.digits));
        let has_zero = self.any(zeros);
        let is_undefined = self.and(is_infinite, has_zero);
        let product = Real {
            is_negative: self.xor(a.sign(), b.sign()),
            digits: self.multiply(&x.digits.resized_unsigned(wide), &y.digits.resized_unsigned(wide)),
            exponent: self.add(&x.exponent, &y.exponent),
            is_infinite,
            is_nan: self.any([x.is_nan, y.is_nan, is_undefined]),
        };
        self.pack(product, a.width())
    }

    pub fn real_divide(&mut self, a: &Bits, b: &Bits) -> Bits {
        let ([x, y], steps) = ([a, b].map(|bits| self.unpack_normal(bits)), precision(a.width()) + 3);
        let (mut rest, mut digits) = (x.digits.resized_unsigned(x.digits.width() + 1), Vec::new());
        for _ in 0..steps {
            let (less, fits) = self.take_away(&rest, &y.digits);
            digits.push(self.and(fits, !y.is_infinite));
            rest = raised(&less, 1).resized(rest.width());
        }
        let is_inexact = !self.is_zero(&rest);
        digits.push(self.and(is_inexact, !y.is_infinite));
        digits.reverse();
        let [x_is_zero, y_is_zero] = [&x, &y].map(|it| self.is_zero(&it.digits));
        let undefined = [self.and(x_is_zero, y_is_zero), self.and(x.is_infinite, y.is_infinite)];
        let exponent = self.subtract(&x.exponent, &y.exponent);
        let quotient = Real {
            is_negative: self.xor(a.sign(), b.sign()),
            digits: Bits(digits),
            exponent: self.add(&exponent, &exponent_of(-(steps as i64))),
            is_infinite: self.or(x.is_infinite, y_is_zero),
            is_nan: self.any([x.is_nan, y.is_nan, undefined[0], undefined[1]]),
        };
        self.pack(quotient, a.width())
    }

    /// Java's `%`, and whether that is right: it is unless `a` is some 2^64 times `b` or more.
    pub fn real_remainder(&mut self, a: &Bits, b: &Bits) -> (Bits, Lit) {
        let [x, y] = [a, b].map(|bits| self.unpack_normal(bits));
        let distance = self.subtract(&x.exponent, &y.exponent);
        let mut rest = self.take_away(&x.digits.resized_unsigned(x.digits.width() + 1), &y.digits).0;
        for step in 1..REMAINDER_STEPS {
            let less = self.take_away(&raised(&rest, 1).resized(rest.width()), &y.digits).0;
            let is_done = self.less(&distance, &exponent_of(step));
            rest = self.select(is_done, &rest, &less);
        }
        let y_is_zero = self.is_zero(&y.digits);
        let is_nan = self.any([x.is_nan, y.is_nan, x.is_infinite, y_is_zero]);
        let real = Real { digits: rest, exponent: y.exponent, is_infinite: Lit::FALSE, is_nan, ..x };
        let (remainder, is_below) = (self.pack(real, a.width()), self.or(distance.sign(), y.is_infinite));
        let (is_kept, is_near) = (self.and(is_below, !is_nan), self.less(&distance, &exponent_of(REMAINDER_STEPS)));
        (self.select(is_kept, a, &remainder), self.or(is_near, is_nan))
    }

    pub fn real_root(&mut self, a: &Bits) -> Bits {
        let (x, steps) = (self.unpack_normal(a), precision(a.width()) + 3);
        // The digits are raised so far that the exponent is even, and the root has two more than are kept.
        let [low, high] = [1, 2].map(|more| raised(&x.digits, steps + more).resized_unsigned(2 * steps));
        let exponent = self.add(&x.exponent, &exponent_of(-(steps as i64) - 1));
        let radicand = self.select(exponent.0[0], &high, &low);
        let (mut root, mut rest) = (Bits(Vec::new()), Bits(Vec::new()));
        for pair in radicand.0.rchunks(2) {
            let trial = Bits([&[Lit::TRUE, Lit::FALSE], &root.0[..]].concat());
            let wider = Bits([pair, &rest.0[..]].concat()).resized_unsigned(trial.width() + 1);
            let fits;
            (rest, fits) = self.take_away(&wider, &trial);
            root.0.insert(0, fits);
        }
        root.0.insert(0, !self.is_zero(&rest));
        let (half, is_zero) = (Bits(exponent.0[1..].to_vec()).resized(EXPONENT_WIDTH), self.is_zero(&x.digits));
        let is_undefined = self.and(x.is_negative, !is_zero);
        let (exponent, is_nan) = (self.add(&half, &exponent_of(-1)), self.or(x.is_nan, is_undefined));
        self.pack(Real { digits: root, exponent, is_nan, ..x }, a.width())
    }

    /// `Math.floor`, `ceil` or `rint`.
    pub fn real_whole(&mut self, a: &Bits, rounding: Rounding) -> Bits {
        let x = self.unpack(a);
        let distance = self.negate_if(x.exponent.sign(), &x.exponent);
        let scaled = self.lowered(&raised(&x.digits, 2), &distance);
        let (rest, half, whole) = (scaled.0[0], scaled.0[1], Bits(scaled.0[2..].to_vec()));
        let grows = if rounding == Rounding::Nearest {
            let breaks_tie = self.or(rest, whole.0[0]);
            self.and(half, breaks_tie)
        } else {
            let has_fraction = self.or(rest, half);
            self.and(has_fraction, x.is_negative.negated_if(rounding == Rounding::Up))
        };
        let digits = self.add(&whole, &Bits(vec![grows]).resized_unsigned(whole.width()));
        let kept = Real {
            digits: self.select(x.exponent.sign(), &digits, &x.digits),
            exponent: self.select(x.exponent.sign(), &exponent_of(0), &x.exponent),
            ..x
        };
        self.pack(kept, a.width())
    }

    /// The `float` or `double` nearest to a signed integer.
    pub fn real_of_integer(&mut self, a: &Bits, width: usize) -> Bits {
        let (digits, exponent) = (self.negate_if(a.sign(), a), exponent_of(0));
        self.pack(Real { is_negative: a.sign(), digits, exponent, is_infinite: Lit::FALSE, is_nan: Lit::FALSE }, width)
    }

    pub fn real_resized(&mut self, a: &Bits, width: usize) -> Bits {
        let real = self.unpack(a);
        self.pack(real, width)
    }

    /// Java's cast to `int` or `long`: towards zero, and to the nearest that there is.
    pub fn integer_of_real(&mut self, a: &Bits, width: usize) -> Bits {
        let x = self.unpack(a);
        let distance = self.subtract(&exponent_of(width as i64), &x.exponent);
        let scaled = self.lowered(&raised(&x.digits, width + 1), &distance);
        let top = width as i64 - precision(a.width()) as i64;
        let (fits, whole) = (self.less(&x.exponent, &exponent_of(top)), Bits(scaled.0[1..=width].to_vec()));
        let whole = self.negate_if(x.is_negative, &whole);
        let extreme = Bits([vec![!x.is_negative; width - 1], vec![x.is_negative]].concat());
        let integer = self.select(fits, &whole, &extreme);
        self.select(x.is_nan, &Bits::constant(0, width), &integer)
    }

    fn is_zero(&mut self, bits: &Bits) -> Lit {
        !self.any(bits.0.iter().copied())
    }

    /// `a - b` if that is not negative and otherwise `a`, and which. `b` is the narrower.
    fn take_away(&mut self, a: &Bits, b: &Bits) -> (Bits, Lit) {
        let (difference, fits) = self.add_with_carry(a, &b.resized_unsigned(a.width()).inverted(), Lit::TRUE);
        (self.select(fits, &difference, a), fits)
    }

    /// Shifted down by an unsigned distance. The lowest bit also tells whether a one was lost.
    fn lowered(&mut self, bits: &Bits, distance: &Bits) -> Bits {
        let (width, stages) = (bits.width(), bits.width().ilog2() as usize + 1);
        let is_far = self.any(distance.0[stages..].iter().copied());
        (0..stages).fold(bits.clone(), |bits, stage| {
            let (lost, kept) = bits.0.split_at(width.min((1 << stage) + 1));
            let moved = Bits([&[self.any(lost.iter().copied())], kept].concat()).resized_unsigned(width);
            let is_taken = self.or(is_far, distance.0[stage]);
            self.select(is_taken, &moved, &bits)
        })
    }

    fn unpack(&mut self, bits: &Bits) -> Real {
        let width = bits.width();
        let (fraction, field) = bits.0[..width - 1].split_at(precision(width) - 1);
        let (is_normal, is_special) = (self.any(field.iter().copied()), self.all(field.iter().copied()));
        let has_fraction = self.any(fraction.iter().copied());
        let mut biased = Bits(field.to_vec()).resized_unsigned(EXPONENT_WIDTH);
        biased.0[0] = self.or(biased.0[0], !is_normal);
        Real {
            is_negative: bits.sign(),
            digits: Bits([fraction, &[is_normal]].concat()),
            exponent: self.add(&biased, &exponent_of(-bias(width) - fraction.len() as i64)),
            is_infinite: self.and(is_special, !has_fraction),
            is_nan: self.and(is_special, has_fraction),
        }
    }

    fn unpack_normal(&mut self, bits: &Bits) -> Real {
        let real = self.unpack(bits);
        self.normalised(real)
    }

    /// With a one as its top digit, unless it is zero.
    fn normalised(&mut self, mut real: Real) -> Real {
        let (width, mut distance) = (real.digits.width(), exponent_of(0));
        for stage in (0..=width.ilog2() as usize).rev() {
            let has_room = !self.any(real.digits.0[width - (1 << stage)..].iter().copied());
            real.digits = self.select(has_room, &raised(&real.digits, 1 << stage).resized(width), &real.digits);
            distance.0[stage] = has_room;
        }
        Real { exponent: self.subtract(&real.exponent, &distance), ..real }
    }

    /// Rounds.
    fn pack(&mut self, real: Real, width: usize) -> Bits {
        let (real, kept) = (self.normalised(real), precision(width));
        let is_zero = !real.digits.sign();
        let biased = self.add(&real.exponent, &exponent_of(real.digits.width() as i64 - 1 + bias(width)));
        let padded = raised(&real.digits, kept + 2);
        let (low, high) = padded.0.split_at(padded.width() - kept - 1);
        let digits = Bits([&[self.any(low.iter().copied())], high].concat());
        let shortfall = self.subtract(&exponent_of(1), &biased);
        let distance = self.select(shortfall.sign(), &exponent_of(0), &shortfall);
        let digits = self.lowered(&digits, &distance);
        let field = self.select(digits.sign(), &biased, &exponent_of(0));
        let magnitude = Bits([&digits.0[2..kept + 1], &field.0[..width - kept]].concat());
        let breaks_tie = self.or(digits.0[0], digits.0[2]);
        let grows = self.and(digits.0[1], breaks_tie);
        let magnitude = self.add_with_carry(&magnitude, &Bits::constant(0, width - 1), grows).0;

        let is_huge = self.less(&exponent_of(2 * bias(width)), &biased);
        let overflows = self.and(is_huge, !is_zero);
        let (is_infinite, infinity) = (self.or(real.is_infinite, overflows), (2 * bias(width) + 1) << (kept - 1));
        let mut bits = self.select(is_infinite, &Bits::constant(infinity, width - 1), &magnitude);
        bits.0.push(real.is_negative);
        self.select(real.is_nan, &Bits::constant(infinity | 1 << (kept - 2), width), &bits)
    }
}
