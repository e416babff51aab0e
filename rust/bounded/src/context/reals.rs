//! Floating-point results start as uninterpreted functions of their operands, which is enough for most properties.
//! Their circuits are large, and are added only once some answer depends on one.

use heapspec_circuit::{Bits, Circuit, Lit, Rounding};

use super::Context;

/// No more results are worked out once their circuits have this many gates.
const MAX_GATES: usize = 400_000;

/// The result, and where it is right.
fn work_out(circuit: &mut Circuit, function: &str, operands: &[Bits], width: usize) -> Option<(Bits, Lit)> {
    // A model's function is `Class#method`.
    let result = match (function.rsplit('#').next()?, operands) {
        ("+", [a, b]) => circuit.real_add(a, b),
        ("-", [a, b]) => circuit.real_subtract(a, b),
        ("*", [a, b]) => circuit.real_multiply(a, b),
        ("/", [a, b]) => circuit.real_divide(a, b),
        ("%", [a, b]) => return Some(circuit.real_remainder(a, b)),
        ("sqrt", [a]) => circuit.real_root(a),
        ("floor", [a]) => circuit.real_whole(a, Rounding::Down),
        ("ceil", [a]) => circuit.real_whole(a, Rounding::Up),
        ("pow", [a, b]) => Bits::constant(whole_power(a.as_constant()?, b.as_constant()?)?.to_bits() as i64, 64),
        ("rint", [a]) => circuit.real_whole(a, Rounding::Nearest),
        ("i2f" | "i2d" | "l2f" | "l2d", [a]) => circuit.real_of_integer(a, width),
        ("f2i" | "f2l" | "d2i" | "d2l", [a]) => circuit.integer_of_real(a, width),
        ("f2d" | "d2f", [a]) => circuit.real_resized(a, width),
        _ => return None,
    };
    Some((result, Lit::TRUE))
}

/// `Math.pow` is exact on whole numbers whose power a `double` can hold.
fn whole_power(base: i64, exponent: i64) -> Option<f64> {
    let [base, exponent] = [base, exponent].map(|bits| f64::from_bits(bits as u64));
    let whole = |real: f64| {
        Some(real as i64).filter(|&number| (number as f64).to_bits() == real.to_bits() && number != i64::MAX)
    };
    let power = i128::from(whole(base)?).checked_pow(whole(exponent)?.try_into().ok()?)?;
    Some(power as f64).filter(|&real| real as i128 == power && power != i128::MAX)
}

/// Which results of uninterpreted functions have been looked at, and the gates that were built for them.
#[derive(Default)]
pub struct Reals {
    settled: rustc_hash::FxHashSet<usize>,
    gates: usize,
}

impl Context {
    /// Tells the solver the results that `question` depends on. Gives whether it learnt any.
    pub fn settle_reals(&mut self, question: Lit) -> bool {
        let count = self.algebra.applications.len();
        if count == self.reals.settled.len() {
            return false;
        }
        let mut read = self.gates_read(&[&[question], &self.operands[..]].concat());
        let mut has_learnt = false;
        for index in (0..count).rev() {
            let (function, operands, result) = self.algebra.applications[index].clone();
            // Its own inputs are the last under it: the others tell whether an earlier result is the same.
            let own =
                if self.reals.settled.contains(&index) { None } else { self.gates_read(&result.0[..1]).pop_last() };
            let is_read = own.is_some_and(|first| read.range(first..first + result.width()).next().is_some());
            if !is_read || self.reals.gates > MAX_GATES {
                continue;
            }
            self.reals.settled.insert(index);
            let (first_gate, circuit) = (self.algebra.circuit.size(), &mut self.algebra.circuit);
            let Some((exact, is_right)) = work_out(circuit, function, &operands, result.width()) else { continue };
            for (&bit, &value) in result.0.iter().zip(&exact.0) {
                self.assume_any(&[!is_right, !bit, value]);
                self.assume_any(&[!is_right, bit, !value]);
            }
            let operands: Vec<Lit> = operands.into_iter().flat_map(|bits| bits.0).collect();
            read.extend(self.gates_read(&operands));
            self.operands.extend(operands);
            self.reals.gates += self.algebra.circuit.size() - first_gate;
            has_learnt = true;
        }
        has_learnt
    }
}
