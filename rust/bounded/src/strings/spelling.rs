//! The string functions as circuits over a text's length and its first few characters.

use heapspec_circuit::{Bits, Circuit, Lit};

use super::LENGTH_BITS;

pub const CHAR_BITS: usize = 16;

#[derive(Clone)]
pub struct Spelling {
    /// 32 bits wide.
    pub length: Bits,
    /// Zero past the end.
    pub chars: Vec<Bits>,
}

pub enum Operand {
    Text(Spelling),
    Number(Bits),
}

/// States what is true of texts that are each spelled out to `width` characters.
pub struct Speller<'c> {
    pub circuit: &'c mut Circuit,
    pub width: usize,
    pub facts: Vec<Lit>,
}

fn int(value: i64) -> Bits {
    Bits::constant(value, 32)
}

fn unit(value: i64) -> Bits {
    Bits::constant(value, CHAR_BITS)
}

impl Speller<'_> {
    pub fn known(&self, units: &[u16]) -> Spelling {
        let chars = (0..self.width).map(|at| unit(units.get(at).copied().unwrap_or(0).into()));
        Spelling { length: int(units.len() as i64), chars: chars.collect() }
    }

    /// Leaves out what lies past the end.
    pub fn cut(&mut self, length: Bits, chars: &[Bits]) -> Spelling {
        let chars = (0..self.width).map(|at| {
            let is_inside = self.circuit.less(&int(at as i64), &length);
            self.circuit.select(is_inside, chars.get(at).unwrap_or(&unit(0)), &unit(0))
        });
        Spelling { chars: chars.collect(), length }
    }

    /// Two texts are the same if they are spelled alike to their ends, and only if they are spelled alike.
    pub fn tie(&mut self, is_same: Lit, a: &Spelling, b: &Spelling) {
        let is_alike = self.alike(a, b);
        let is_short = self.is_short(b);
        let is_sure = self.circuit.and(is_alike, is_short);
        self.say(is_same, is_alike);
        self.say(is_sure, is_same);
    }

    /// Ties a result to its arguments, and gives where that leaves it no freedom that a call could show.
    pub fn define(&mut self, function: &str, arguments: &[Operand], result: &Operand) -> Option<Lit> {
        match result {
            Operand::Text(result) => {
                let is_exact = self.define_text(function, arguments, result)?;
                let is_short = self.is_short(result);
                Some(self.circuit.and(is_exact, is_short))
            }
            Operand::Number(result) => {
                let (value, is_exact) = self.number(function, arguments, result)?;
                let is_equal = self.circuit.equal(result, &value.resized_unsigned(result.width()));
                self.say(is_exact, is_equal);
                Some(is_exact)
            }
        }
    }

    fn define_text(&mut self, function: &str, arguments: &[Operand], result: &Spelling) -> Option<Lit> {
        use Operand::{Number, Text};
        // Where the call returns, and where its characters are then known.
        let (value, mut is_valid, is_exact) = match (function, arguments) {
            ("concat", [Text(a), Text(b)]) => {
                let moved = self.shifted(&b.chars, &a.length, 1);
                let chars = a.chars.iter().zip(&moved).map(|(x, y)| self.circuit.bitwise(x, y, Circuit::or)).collect();
                (Spelling { chars, length: self.circuit.add(&a.length, &b.length) }, Lit::TRUE, Lit::TRUE)
            }
            ("substring", [Text(a), Number(from), Number(to)]) => {
                let faults = [from.sign(), self.circuit.less(to, from), self.circuit.less(&a.length, to)];
                (self.part(a, from, to), !self.circuit.any(faults), self.is_spelled_to(to))
            }
            ("resize", [Text(a), Number(length)]) => (self.cut(length.clone(), &a.chars), Lit::TRUE, Lit::TRUE),
            ("chars", [Number(count), units @ ..]) => {
                let units = units.iter().map(|it| if let Number(c) = it { c.resized(CHAR_BITS) } else { unit(0) });
                let units: Vec<Bits> = units.collect();
                (self.cut(count.clone(), &units), !self.circuit.less(&int(units.len() as i64), count), Lit::TRUE)
            }
            ("decimal", [Number(number)]) => (self.decimal(number), Lit::TRUE, Lit::TRUE),
            ("replace", [Text(a), Number(old), Number(new)]) => {
                let chars = a.chars.iter().map(|c| {
                    let is_old = self.circuit.equal(c, &old.resized(CHAR_BITS));
                    self.circuit.select(is_old, &new.resized(CHAR_BITS), c)
                });
                let chars: Vec<Bits> = chars.collect();
                (self.cut(a.length.clone(), &chars), Lit::TRUE, Lit::TRUE)
            }
            ("replace", [Text(a), Text(old), Text(_)]) => {
                let (at, is_sure) = self.search(a, old, &int(0), true);
                let is_absent = self.circuit.and(is_sure, at.sign());
                return Some(self.say_spelled(is_absent, result, a));
            }
            ("reverse", [Text(a)]) => {
                let padding = self.circuit.subtract(&int(self.width as i64), &a.length);
                let chars = self.shifted(&Vec::from_iter(a.chars.iter().rev().cloned()), &padding, -1);
                (Spelling { chars, length: a.length.clone() }, Lit::TRUE, self.is_short_ascii(a))
            }
            ("toLowerCase" | "toUpperCase", [Text(a)]) => {
                let (value, is_exact) = (self.in_case(a, function == "toUpperCase"), self.is_short_ascii(a));
                return Some(self.say_spelled(is_exact, result, &value));
            }
            ("trim" | "strip", [Text(a)]) => {
                let is_exact = if function == "trim" { self.is_short(a) } else { self.is_short_ascii(a) };
                let (value, grows) =
                    (self.trimmed(a, function == "trim"), self.circuit.less(&a.length, &result.length));
                self.say(Lit::TRUE, !grows);
                return Some(self.say_spelled(is_exact, result, &value));
            }
            _ => return None,
        };
        let fits = self.circuit.less_unsigned(&value.length, &int(1 << LENGTH_BITS));
        is_valid = self.circuit.and(is_valid, fits);
        let (has_length, is_known) =
            (self.circuit.equal(&result.length, &value.length), self.circuit.and(is_valid, is_exact));
        self.say(is_valid, has_length);
        self.say_spelled(is_known, result, &value);
        Some(self.circuit.or(!is_valid, is_exact))
    }

    /// The result, and where it is right.
    fn number(&mut self, function: &str, arguments: &[Operand], result: &Bits) -> Option<(Bits, Lit)> {
        use Operand::{Number, Text};
        Some(match (function, arguments) {
            ("charAt", [Text(a), Number(at)]) => {
                let exact =
                    [at.sign(), self.circuit.less(at, &int(self.width as i64)), !self.circuit.less(at, &a.length)];
                (self.shifted(&a.chars, at, -1).swap_remove(0), self.circuit.any(exact))
            }
            ("startsWith", [Text(a), Text(b)]) => {
                let (may_start, is_short) = (self.may_occur(a, b, 0), self.is_short(b));
                (Bits(vec![may_start]), self.circuit.or(!may_start, is_short))
            }
            ("endsWith", [Text(a), Text(b)]) => {
                let start = self.circuit.subtract(&a.length, &b.length);
                let tail = self.part(a, &start, &a.length);
                let (is_tail, exact) = (self.alike(&tail, b), [start.sign(), self.is_short(a)]);
                (Bits(vec![self.circuit.and(is_tail, !start.sign())]), self.circuit.any(exact))
            }
            ("indexOf" | "lastIndexOf", [Text(a), Text(b), Number(from)]) => {
                let last = self.circuit.subtract(&a.length, &b.length);
                let (is_absent, is_late) = (self.circuit.equal(result, &int(-1)), self.circuit.less(&last, result));
                self.say(!is_absent, !is_late);
                self.say(!is_absent, !result.sign());
                self.search(a, b, from, function == "indexOf")
            }
            ("compareTo", [Text(a), Text(b)]) => {
                let short = [self.is_short(a), self.is_short(b)];
                let (mut order, mut is_exact) = (self.circuit.subtract(&a.length, &b.length), self.circuit.any(short));
                for (at, (x, y)) in a.chars.iter().zip(&b.chars).enumerate().rev() {
                    let conditions = [self.has(a, at), self.has(b, at), !self.circuit.equal(x, y)];
                    let differs = self.circuit.all(conditions);
                    let [x, y] = [x, y].map(|c| c.resized_unsigned(CHAR_BITS + 1));
                    let difference = self.circuit.subtract(&x, &y).resized(32);
                    (order, is_exact) =
                        (self.circuit.select(differs, &difference, &order), self.circuit.or(is_exact, differs));
                }
                (order, is_exact)
            }
            ("compareToIgnoreCase", [Text(a), Text(b)]) => {
                let lowered = [a, b].map(|it| Text(self.in_case(it, false)));
                let plain = [a, b].map(|it| self.is_short_ascii(it));
                (self.number("compareTo", &lowered, result)?.0, self.circuit.all(plain))
            }
            ("equalsIgnoreCase", [Text(a), Text(b)]) => {
                let ([x, y], plain) =
                    ([a, b].map(|it| self.in_case(it, false)), [a, b].map(|it| self.is_short_ascii(it)));
                let (is_plain, is_as_long) = (self.circuit.all(plain), self.circuit.equal(&a.length, &b.length));
                (Bits(vec![self.alike(&x, &y)]), self.circuit.or(is_plain, !is_as_long))
            }
            ("isInt" | "isLong" | "parseInt" | "parseLong", [Text(a)]) => {
                let (value, is_number, is_exact) = self.parsed(a, if function.ends_with("Int") { 32 } else { 64 });
                if function.starts_with("is") {
                    (Bits(vec![is_number]), is_exact)
                } else {
                    (self.circuit.select(is_number, &value, result), is_exact)
                }
            }
            ("hashCode", [Text(a)]) => {
                let mut hash = int(0);
                for (at, c) in a.chars.iter().enumerate() {
                    let (raised, is_inside) = (self.circuit.shift_left(&hash, &int(5)), self.has(a, at));
                    let scaled = self.circuit.subtract(&raised, &hash);
                    let next = self.circuit.add(&scaled, &c.resized_unsigned(32));
                    hash = self.circuit.select(is_inside, &next, &hash);
                }
                (hash, self.is_short(a))
            }
            _ => return None,
        })
    }

    fn search(&mut self, text: &Spelling, part: &Spelling, from: &Bits, is_forward: bool) -> (Bits, Lit) {
        let (mut found, mut is_exact) = (int(-1), self.is_short(text));
        let is_past = self.circuit.less(&text.length, from);
        let from = self.circuit.select(is_past, &text.length, from);
        // A later choice replaces an earlier one.
        for step in 0..=self.width {
            let at = if is_forward { self.width - step } else { step };
            let here = int(at as i64);
            let is_skipped = if is_forward { self.circuit.less(&here, &from) } else { self.circuit.less(&from, &here) };
            let is_seen = !self.circuit.less(&int((self.width - at) as i64), &part.length);
            let may_occur = self.may_occur(text, part, at);
            let occurs = self.circuit.all([!is_skipped, is_seen, may_occur]);
            found = self.circuit.select(occurs, &here, &found);
            is_exact = if is_forward { self.circuit.or(is_exact, occurs) } else { is_exact };
        }
        (found, is_exact)
    }

    /// `part` fits at this place, and no character that is spelled out differs.
    fn may_occur(&mut self, text: &Spelling, part: &Spelling, at: usize) -> Lit {
        let end = self.circuit.add(&part.length, &int(at as i64));
        let mut agrees = !self.circuit.less(&text.length, &end);
        for (offset, (x, y)) in text.chars[at..].iter().zip(&part.chars).enumerate() {
            let is_inside = self.has(part, offset);
            if is_inside != Lit::FALSE {
                let is_equal = self.circuit.equal(x, y);
                let here = self.circuit.implies(is_inside, is_equal);
                agrees = self.circuit.and(agrees, here);
            }
        }
        agrees
    }

    fn part(&mut self, text: &Spelling, from: &Bits, to: &Bits) -> Spelling {
        let (length, chars) = (self.circuit.subtract(to, from), self.shifted(&text.chars, from, -1));
        self.cut(length, &chars)
    }

    fn trimmed(&mut self, text: &Spelling, drops_controls: bool) -> Spelling {
        let (mut from, mut to, mut has_begun) = (int(0), int(0), Lit::FALSE);
        for (at, c) in text.chars.iter().enumerate() {
            let blanks = if drops_controls { &[(0, 32)][..] } else { &[(9, 13), (28, 32)] };
            let mut dropped = Vec::from_iter(blanks.iter().map(|&(low, high)| self.is_between(c, low, high)));
            dropped.push(!self.has(text, at));
            let is_kept = !self.circuit.any(dropped);
            let is_first = self.circuit.and(is_kept, !has_begun);
            from = self.circuit.select(is_first, &int(at as i64), &from);
            to = self.circuit.select(is_kept, &int(at as i64 + 1), &to);
            has_begun = self.circuit.or(has_begun, is_kept);
        }
        self.part(text, &from, &to)
    }

    fn in_case(&mut self, text: &Spelling, is_upper: bool) -> Spelling {
        let (mut changed, first) = (text.clone(), i64::from(if is_upper { b'a' } else { b'A' }));
        for c in &mut changed.chars {
            let is_other_case = self.is_between(c, first, first + 25);
            c.0[5] = self.circuit.xor(c.0[5], is_other_case);
        }
        changed
    }

    /// Doubles a decimal number once for each bit, which needs no division.
    fn decimal(&mut self, number: &Bits) -> Spelling {
        let mut digits = vec![Bits::constant(0, 4); if number.width() > 32 { 19 } else { 10 }];
        for mut carry in self.circuit.negate_if(number.sign(), number).0.into_iter().rev() {
            for digit in digits.iter_mut().rev() {
                let overflows = self.circuit.less_unsigned(&Bits::constant(4, 4), digit);
                let adjusted = self.circuit.add(digit, &Bits(vec![overflows, overflows, Lit::FALSE, Lit::FALSE]));
                (*digit, carry) = (Bits([&[carry], &adjusted.0[..3]].concat()), overflows);
            }
        }
        let mut zeros = int(digits.len() as i64 - 1);
        for (at, digit) in digits.iter().enumerate().rev() {
            let counts = self.circuit.any(digit.0.iter().copied());
            zeros = self.circuit.select(counts, &int(at as i64), &zeros);
        }
        let sign = Bits(vec![number.sign()]).resized_unsigned(32);
        let chars = digits.iter().map(|digit| Bits([&digit.0[..], &unit(b'0'.into()).0[4..]].concat()));
        let chars: Vec<Bits> = std::iter::once(unit(0)).chain(chars).collect();
        let start = self.circuit.add(&zeros, &int(1));
        let start = self.circuit.subtract(&start, &sign);
        let (length, mut chars) =
            (self.circuit.subtract(&int(chars.len() as i64), &start), self.shifted(&chars, &start, -1));
        chars[0] = self.circuit.select(number.sign(), &unit(b'-'.into()), &chars[0]);
        self.cut(length, &chars)
    }

    /// The number of `width` bits that a text is the decimal form of, whether there is one, and where that is right.
    /// Other scripts have digits too.
    fn parsed(&mut self, text: &Spelling, width: usize) -> (Bits, Lit, Lit) {
        let [is_minus, is_plus] = [b'-', b'+'].map(|sign| self.circuit.equal(&text.chars[0], &unit(sign.into())));
        let is_signed = self.circuit.or(is_minus, is_plus);
        let (mut magnitude, mut overflows, mut strays) = (Bits::constant(0, width), Vec::new(), Vec::new());
        for (at, c) in text.chars.iter().enumerate() {
            let (is_inside, is_sign) = (self.has(text, at), if at == 0 { is_signed } else { Lit::FALSE });
            let (is_digit, is_beyond) =
                (self.is_between(c, b'0'.into(), b'9'.into()), self.circuit.any(c.0[7..].iter().copied()));
            strays.push(self.circuit.all([is_inside, !is_sign, !is_digit, !is_beyond]));
            let times = |shift| Bits([&vec![Lit::FALSE; shift][..], &magnitude.0].concat()).resized_unsigned(width + 4);
            let tenfold = self.circuit.add(&times(3), &times(1));
            let next = self.circuit.add(&tenfold, &Bits(c.0[..4].to_vec()).resized_unsigned(width + 4));
            let carries = self.circuit.any(next.0[width..].iter().copied());
            overflows.push(self.circuit.and(is_digit, carries));
            magnitude = self.circuit.select(is_digit, &Bits(next.0[..width].to_vec()), &magnitude);
        }
        let (value, has_rest) =
            (self.circuit.negate_if(is_minus, &magnitude), self.circuit.any(magnitude.0[..width - 1].iter().copied()));
        let is_lowest = self.circuit.and(is_minus, !has_rest);
        overflows.push(self.circuit.and(magnitude.sign(), !is_lowest));
        let (has_one, has_two) = (self.has(text, 0), self.has(text, 1));
        let (is_only_sign, has_stray) = (self.circuit.and(is_signed, !has_two), self.circuit.any(strays));
        let is_number = !self.circuit.any(overflows.into_iter().chain([!has_one, is_only_sign, has_stray]));
        let is_plain = self.is_short_ascii(text);
        (value, is_number, self.circuit.or(is_plain, has_stray))
    }

    /// Towards the end for a `direction` of 1, and towards the start for -1. `distance` is unsigned.
    fn shifted(&mut self, chars: &[Bits], distance: &Bits, direction: isize) -> Vec<Bits> {
        let stages = chars.len().ilog2() as usize + 1;
        let is_far = self.circuit.any(distance.0[stages..].iter().copied());
        (0..stages).fold(chars.to_vec(), |chars, stage| {
            let is_taken = self.circuit.or(is_far, distance.0[stage]);
            let source = |at: usize| chars.get(at.checked_add_signed(-direction << stage)?).cloned();
            (0..chars.len())
                .map(|at| self.circuit.select(is_taken, &source(at).unwrap_or(unit(0)), &chars[at]))
                .collect()
        })
    }

    fn has(&mut self, text: &Spelling, index: usize) -> Lit {
        self.circuit.less(&int(index as i64), &text.length)
    }

    fn is_spelled_to(&mut self, end: &Bits) -> Lit {
        !self.circuit.less(&int(self.width as i64), end)
    }

    fn is_short(&mut self, text: &Spelling) -> Lit {
        self.is_spelled_to(&text.length)
    }

    fn is_short_ascii(&mut self, text: &Spelling) -> Lit {
        let (is_short, high) = (self.is_short(text), text.chars.iter().flat_map(|c| &c.0[7..]));
        self.circuit.all(high.map(|&bit| !bit).chain([is_short]))
    }

    fn is_between(&mut self, c: &Bits, low: i64, high: i64) -> Lit {
        let outside = [self.circuit.less_unsigned(c, &unit(low)), self.circuit.less_unsigned(&unit(high), c)];
        !self.circuit.any(outside)
    }

    fn alike(&mut self, a: &Spelling, b: &Spelling) -> Lit {
        let is_as_long = self.circuit.equal(&a.length, &b.length);
        // Past the end of a text of known length, both are zero.
        let count = b.length.as_constant().map_or(self.width, |length| length as usize);
        let equal: Vec<Lit> = a.chars.iter().zip(&b.chars).take(count).map(|(x, y)| self.circuit.equal(x, y)).collect();
        self.circuit.all(equal.into_iter().chain([is_as_long]))
    }

    fn say(&mut self, condition: Lit, fact: Lit) {
        self.facts.push(self.circuit.implies(condition, fact));
    }

    /// Gives back the condition.
    fn say_spelled(&mut self, condition: Lit, result: &Spelling, value: &Spelling) -> Lit {
        let is_alike = self.alike(result, value);
        self.say(condition, is_alike);
        condition
    }
}
