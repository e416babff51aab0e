//! The JVM's arithmetic on symbolic values. Integers are exact. Floating point is exact on constants, in negation
//! and in comparison; any other result is an uninterpreted function of its operands.

use heapspec_circuit::{Bits, Circuit, Lit};
use heapspec_classes::Type;
use heapspec_logic::{BinaryOp, Comparison, Const, Narrow, Num};

use super::{Algebra, Atom, Kind, Term, Value};

/// The most pairs of cases that an operation works out one by one.
const MAX_CONSTANT_PAIRS: usize = 1024;
const MAX_OFFSET_PAIRS: usize = 16;

const FLOATING_POINT: &str = "floating-point arithmetic";

/// In bits.
pub fn width_of(ty: Type) -> usize {
    match ty {
        Type::Boolean => 1,
        Type::Byte => 8,
        Type::Char | Type::Short => 16,
        Type::Int | Type::Float | Type::Ref(_) => 32,
        Type::Long | Type::Double => 64,
    }
}

impl Algebra {
    /// The result case by case, where there are few and `fold` needs no gates for any.
    fn folded(&mut self, a: &Value, b: &Value, fold: impl Fn(&Self, Atom, Atom) -> Option<Atom>) -> Option<Value> {
        let limit = if a.is_symbolic() || b.is_symbolic() { MAX_OFFSET_PAIRS } else { MAX_CONSTANT_PAIRS };
        let pairs = (a.0.len() * b.0.len() <= limit).then(|| a.cases().flat_map(|x| b.cases().map(move |y| (x, y))))?;
        let atoms = pairs.clone().map(|(x, y)| fold(self, x.0, y.0)).collect::<Option<Vec<_>>>()?;
        let cases: Vec<_> =
            atoms.into_iter().zip(pairs).map(|(atom, (x, y))| (atom, self.circuit.and(x.1, y.1))).collect();
        Some(self.value(cases))
    }

    /// -1, 0 or 1, and `if_unordered` if either is NaN.
    pub fn sign_of_order(&mut self, num: Num, if_unordered: i8, a: &Value, b: &Value) -> Value {
        let fold = |_: &Self, a: Atom, b: Atom| {
            Atom::of_constant(a.as_constant()?.compared(b.as_constant()?, if_unordered).unwrap_or(Const::Integer(0)))
        };
        self.folded(a, b, fold).unwrap_or_else(|| {
            let (less, greater, unordered) = self.order(num, a, b);
            let below = if if_unordered < 0 { self.circuit.or(less, unordered) } else { less };
            let above = if if_unordered > 0 { self.circuit.or(greater, unordered) } else { greater };
            let equal = self.circuit.and(!below, !above);
            self.value([(Atom::integer(-1), below), (Atom::integer(0), equal), (Atom::integer(1), above)])
        })
    }

    /// Arbitrary where an integer is divided by zero.
    pub fn arithmetic(&mut self, op: BinaryOp, num: Num, a: &Value, b: &Value) -> Value {
        if let Some(folded) = self.folded(a, b, |algebra, a, b| algebra.fold(op, num, a, b)) {
            return folded;
        }
        let is_product = num.is_integer() && matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem);
        self.is_nonlinear |= is_product && a.is_symbolic() && b.is_symbolic();
        let (a, b) = (self.bits(a, width_of(num.ty())), self.bits(b, width_of(num.ty())));
        let circuit = &mut self.circuit;
        let bits = match op {
            _ if !num.is_integer() => return self.uninterpreted_real(op.symbol(), num, vec![a, b]),
            BinaryOp::Add => circuit.add(&a, &b),
            BinaryOp::Sub => circuit.subtract(&a, &b),
            BinaryOp::Mul => circuit.multiply(&a, &b),
            BinaryOp::Div => circuit.divide(&a, &b).0,
            BinaryOp::Rem => circuit.divide(&a, &b).1,
            BinaryOp::Shl => circuit.shift_left(&a, &b),
            BinaryOp::Shr => circuit.shift_right(&a, &b),
            BinaryOp::Ushr => circuit.shift_right_unsigned(&a, &b),
            BinaryOp::And => circuit.bitwise(&a, &b, Circuit::and),
            BinaryOp::Or => circuit.bitwise(&a, &b, Circuit::or),
            BinaryOp::Xor => circuit.bitwise(&a, &b, Circuit::xor),
        };
        self.number(Kind::Integer, bits)
    }

    pub fn plus(&mut self, a: &Value, b: &Value) -> Value {
        self.arithmetic(BinaryOp::Add, Num::Int, a, b)
    }

    /// The result, where it needs no gates.
    fn fold(&self, op: BinaryOp, num: Num, a: Atom, b: Atom) -> Option<Atom> {
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return Atom::of_constant(a.arith(op, num, b).unwrap_or(Const::Integer(0)));
        }
        let (a, b) = a.term().zip(b.term()).filter(|_| num.is_integer())?;
        let (symbol, offset) = match op {
            BinaryOp::Add if a.symbol == 0 || b.symbol == 0 => (a.symbol + b.symbol, a.offset.wrapping_add(b.offset)),
            BinaryOp::Sub if b.symbol == 0 => (a.symbol, a.offset.wrapping_sub(b.offset)),
            BinaryOp::Sub if a.symbol == b.symbol => (0, a.offset.wrapping_sub(b.offset)),
            _ => return None,
        };
        let wraps_alike = [a, b].into_iter().all(|term| term.symbol == 0 || self.num_of(term) == num);
        wraps_alike.then_some(Atom::Number(Kind::Integer, Term { symbol, offset: num.wrap(offset) }))
    }

    /// Whether `a` is below `b`, above it, or not comparable with it.
    fn order(&mut self, num: Num, a: &Value, b: &Value) -> (Lit, Lit, Lit) {
        if num.is_integer() {
            return (self.less(a, b), self.less(b, a), Lit::FALSE);
        }
        let [(a, a_is_nan), (b, b_is_nan)] = [a, b].map(|value| {
            // Sign and magnitude order as the signed integer does, and the two zeros become one.
            let bits = self.bits(value, width_of(num.ty()));
            let magnitude = bits.resized(bits.width() - 1).resized_unsigned(bits.width());
            let negative = self.circuit.negate(&magnitude);
            (self.circuit.select(bits.sign(), &negative, &magnitude), self.is_nan(&bits))
        });
        let unordered = self.circuit.or(a_is_nan, b_is_nan);
        let (less, greater) = (self.circuit.less(&a, &b), self.circuit.less(&b, &a));
        (self.circuit.and(!unordered, less), self.circuit.and(!unordered, greater), unordered)
    }

    pub fn comparison(&mut self, comparison: Comparison, num: Num, a: &Value, b: &Value) -> Lit {
        match comparison {
            Comparison::Gt | Comparison::Ge => self.comparison(comparison.swapped(), num, b, a),
            Comparison::Eq | Comparison::Ne => {
                let (less, greater, unordered) = self.order(num, a, b);
                (!self.circuit.any([less, greater, unordered])).negated_if(comparison == Comparison::Ne)
            }
            Comparison::Lt if num.is_integer() => self.less(a, b),
            Comparison::Le if num.is_integer() => !self.less(b, a),
            Comparison::Lt => self.order(num, a, b).0,
            Comparison::Le => {
                let (_, greater, unordered) = self.order(num, a, b);
                !self.circuit.or(greater, unordered)
            }
        }
    }

    pub fn negate(&mut self, num: Num, a: &Value) -> Value {
        if num.is_integer() {
            return self.arithmetic(BinaryOp::Sub, num, &Value::integer(0), a);
        }
        let mut bits = self.bits(a, width_of(num.ty()));
        bits.0[width_of(num.ty()) - 1] = !bits.sign();
        self.real(num, &bits)
    }

    pub fn convert(&mut self, from: Num, to: Num, a: &Value) -> Value {
        if let Some(folded) = self.map_constants(a, |constant| constant.converted(to)) {
            return folded;
        }
        if from == to || to.is_integer() && from.is_integer() && self.width(a) <= width_of(to.ty()) {
            return a.clone();
        }
        let bits = self.bits(a, width_of(from.ty()));
        match (from, to) {
            (Num::Long, Num::Int) => self.number(Kind::Integer, bits.resized(32)),
            _ => self.uninterpreted_real(CONVERSIONS[from as usize][to as usize], to, vec![bits]),
        }
    }

    pub fn narrow(&mut self, to: Narrow, a: &Value) -> Value {
        let narrowed =
            |constant| if let Const::Integer(value) = constant { Some(Const::Integer(to.apply(value))) } else { None };
        self.map_constants(a, narrowed).unwrap_or_else(|| {
            let bits = self.bits(a, if to == Narrow::Byte { 8 } else { 16 });
            self.number(Kind::Integer, if to == Narrow::Char { bits.resized_unsigned(32) } else { bits })
        })
    }

    fn map_constants(&mut self, value: &Value, map: impl Fn(Const) -> Option<Const>) -> Option<Value> {
        let cases = value.cases().map(|(atom, guard)| Some((Atom::of_constant(map(atom.as_constant()?)?)?, guard)));
        cases.collect::<Option<Vec<_>>>().map(|cases| self.value(cases))
    }

    /// The `float` or `double` with these bits. All NaNs become one.
    pub fn real(&mut self, num: Num, bits: &Bits) -> Value {
        let nan = if num == Num::Float { f32::NAN.to_bits().into() } else { f64::NAN.to_bits() as i64 };
        let is_nan = self.is_nan(bits);
        let bits = self.circuit.select(is_nan, &Bits::constant(nan, bits.width()), bits);
        self.number(Kind::of(num), bits)
    }

    /// A value keeps one NaN for all, and the JVM's may have any sign and fraction.
    pub fn raw_bits(&mut self, real: &Value, width: usize) -> Bits {
        let bits = self.bits(real, width);
        let is_nan = self.is_nan(&bits);
        if is_nan == Lit::FALSE {
            return bits;
        }
        let other = self.approximate(width, "the bits of a NaN");
        let is_other_nan = self.is_nan(&other);
        let takes_other = self.circuit.and(is_nan, is_other_nan);
        self.circuit.select(takes_other, &other, &bits)
    }

    fn is_nan(&mut self, bits: &Bits) -> Lit {
        let (fraction, exponent) = bits.0[..bits.width() - 1].split_at(if bits.width() == 64 { 52 } else { 23 });
        let (some, all) = (self.circuit.any(fraction.iter().copied()), self.circuit.all(exponent.iter().copied()));
        self.circuit.and(some, all)
    }

    fn uninterpreted_real(&mut self, function: &'static str, num: Num, operands: Vec<Bits>) -> Value {
        let bits = self.uninterpreted(function, operands, width_of(num.ty()), FLOATING_POINT);
        if num.is_integer() { self.number(Kind::Integer, bits) } else { self.real(num, &bits) }
    }

    /// Any result, but the same one for equal operands.
    pub fn uninterpreted(
        &mut self,
        function: &'static str,
        operands: Vec<Bits>,
        width: usize,
        what: &'static str,
    ) -> Bits {
        let widths = |operands: &[Bits]| operands.iter().map(Bits::width).collect::<Vec<_>>();
        let comparable = |call: &&(&str, Vec<Bits>, Bits)| call.0 == function && widths(&call.1) == widths(&operands);
        let earlier: Vec<_> = self.applications.iter().filter(comparable).cloned().collect();
        if let Some(call) = earlier.iter().find(|call| call.1 == operands) {
            return call.2.clone();
        }
        let mut result = self.approximate(width, what);
        for (_, their_operands, their_result) in earlier.iter().take(MAX_OFFSET_PAIRS) {
            let equal: Vec<Lit> = operands.iter().zip(their_operands).map(|(a, b)| self.circuit.equal(a, b)).collect();
            let equal = self.circuit.all(equal);
            result = self.circuit.select(equal, their_result, &result);
        }
        self.applications.push((function, operands, result.clone()));
        result
    }
}

const CONVERSIONS: [[&str; 4]; 4] =
    [["", "", "i2f", "i2d"], ["", "", "l2f", "l2d"], ["f2i", "f2l", "", "f2d"], ["d2i", "d2l", "d2f", ""]];
