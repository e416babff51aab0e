//! The circuit behind the symbolic values: choosing between them and comparing them.

use std::ops::Range;

use heapspec_circuit::{Bits, Circuit, Lit};
use heapspec_logic::Num;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Atom, Kind, Term, Value};

/// A number with more cases than this becomes one bit vector.
const MAX_CASES: usize = 64;
/// Two values with more pairs of unknown terms than this are compared as bit vectors.
const MAX_SYMBOLIC_PAIRS: usize = 100;

#[derive(Default)]
pub struct Algebra {
    pub circuit: Circuit,
    /// Symbol `n` is entry `n - 1`. Each is 32 or 64 bits wide.
    symbols: IndexSet<Bits, FxBuildHasher>,
    pub(super) equal_terms: FxHashMap<(Term, Term), Lit>,
    pub(super) less_terms: FxHashMap<(Term, Term), Lit>,
    /// The integers that the call starts from.
    pub(super) inputs: Vec<Term>,
    /// How many of `inputs`, from the first, the solver has been told are ordered.
    pub(super) ordered_inputs: usize,
    pub applications: Vec<(&'static str, Vec<Bits>, Bits)>,
    /// Two unknown numbers have been multiplied or divided, which makes every question that needs it slow.
    pub is_nonlinear: bool,
    /// Inputs that stand for a value which is really determined, with what they stand for.
    approximations: Vec<(Range<usize>, &'static str)>,
}

impl Algebra {
    /// A number with these bits.
    pub fn number(&mut self, kind: Kind, bits: Bits) -> Value {
        let term = match bits.as_constant() {
            Some(value) => Term::constant(value),
            None => {
                let bits = bits.resized(if bits.width() > 32 { 64 } else { 32 });
                Term { symbol: self.symbols.insert_full(bits).0 as u32 + 1, offset: 0 }
            }
        };
        Atom::Number(kind, term).into()
    }

    /// An integer that the call starts from.
    pub fn input_number(&mut self, bits: Bits) -> Value {
        let value = self.number(Kind::Integer, bits);
        self.inputs.extend(value.only().and_then(Atom::term));
        value
    }

    /// Free bits in place of a value that is not worked out.
    pub fn approximate(&mut self, width: usize, what: &'static str) -> Bits {
        let first = self.circuit.size();
        self.approximations.push((first..first + width, what));
        self.circuit.input_bits(width)
    }

    /// What an input stands in for, if it is not worked out.
    pub fn approximated_by(&self, input: Lit) -> Option<&'static str> {
        let at = self.approximations.partition_point(|(gates, _)| gates.end <= input.gate());
        self.approximations.get(at).filter(|(gates, _)| gates.contains(&input.gate())).map(|entry| entry.1)
    }

    pub(super) fn num_of(&self, term: Term) -> Num {
        let wide = match term.as_constant() {
            Some(value) => i32::try_from(value).is_err(),
            None => self.symbols[term.symbol as usize - 1].width() > 32,
        };
        if wide { Num::Long } else { Num::Int }
    }

    /// The guards of a value and the bits of its symbols.
    pub fn lits_of(&self, value: &Value) -> Vec<Lit> {
        let symbols = value.cases().filter_map(|case| (case.0.term()?.symbol as usize).checked_sub(1));
        symbols
            .flat_map(|symbol| self.symbols[symbol].0.iter().copied())
            .chain(value.cases().map(|case| case.1))
            .collect()
    }

    pub fn term_bits(&mut self, term: Term, width: usize) -> Bits {
        let Some(index) = (term.symbol as usize).checked_sub(1) else { return Bits::constant(term.offset, width) };
        let symbol = &self.symbols[index];
        match term.offset {
            0 => symbol.resized(width),
            offset => self.circuit.add(symbol, &Bits::constant(offset, symbol.width())).resized(width),
        }
    }

    /// The width that holds every case.
    pub fn width(&self, value: &Value) -> usize {
        let wide = value.cases().filter_map(|case| case.0.term()).any(|term| self.num_of(term) == Num::Long);
        if wide { 64 } else { 32 }
    }

    /// As wide as the widest case.
    pub fn all_bits(&mut self, value: &Value) -> Bits {
        self.bits(value, self.width(value))
    }

    pub fn bits(&mut self, value: &Value, width: usize) -> Bits {
        let mut terms = value.0.iter().rev().filter_map(|&(atom, guard)| Some((atom.term()?, guard)));
        let last = terms.next().map_or(Term::constant(0), |case| case.0);
        let otherwise = self.term_bits(last, width);
        terms.fold(otherwise, |otherwise, (term, guard)| {
            let then = self.term_bits(term, width);
            self.circuit.select(guard, &then, &otherwise)
        })
    }

    /// `earlier`, or both of `a` and `b`.
    pub fn or_both(&mut self, earlier: Lit, a: Lit, b: Lit) -> Lit {
        let both = self.circuit.and(a, b);
        self.circuit.or(earlier, both)
    }

    /// The cases, each only where `condition` holds too.
    pub fn only_if<K>(&mut self, condition: Lit, cases: impl IntoIterator<Item = (K, Lit)>) -> Vec<(K, Lit)> {
        cases.into_iter().map(|(key, guard)| (key, self.circuit.and(condition, guard))).collect()
    }

    /// Sorts the cases, and joins those with one key.
    pub fn joined<K: Ord>(&mut self, cases: impl IntoIterator<Item = (K, Lit)>) -> Vec<(K, Lit)> {
        let mut cases: Vec<(K, Lit)> = cases.into_iter().filter(|case| case.1 != Lit::FALSE).collect();
        cases.sort_by(|a, b| a.0.cmp(&b.0));
        cases.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 = self.circuit.or(first.1, later.1);
            }
            same
        });
        cases
    }

    /// A value from cases of which exactly one holds.
    pub fn value(&mut self, cases: impl IntoIterator<Item = (Atom, Lit)>) -> Value {
        let cases = self.joined(cases);
        self.compact(Value(cases.into()))
    }

    /// One of several values, of whose guards exactly one holds.
    pub fn one_of(&mut self, options: &[(Value, Lit)]) -> Value {
        match options {
            [] => Value::default(),
            [(first, _), rest @ ..] if rest.iter().all(|option| option.0 == *first) => first.clone(),
            _ => {
                let cases =
                    Vec::from_iter(options.iter().flat_map(|(value, outer)| self.only_if(*outer, value.cases())));
                self.value(cases)
            }
        }
    }

    pub fn choose(&mut self, condition: Lit, then: &Value, otherwise: &Value) -> Value {
        if condition == Lit::TRUE || then == otherwise {
            return then.clone();
        }
        if condition == Lit::FALSE {
            return otherwise.clone();
        }
        let mut atoms: SmallVec<[Atom; 8]> = then.cases().chain(otherwise.cases()).map(|case| case.0).collect();
        atoms.sort_unstable();
        atoms.dedup();
        let cases = atoms
            .into_iter()
            .map(|atom| (atom, self.circuit.ite(condition, then.guard_of(atom), otherwise.guard_of(atom))));
        let value = Value(cases.filter(|case| case.1 != Lit::FALSE).collect());
        self.compact(value)
    }

    fn compact(&mut self, value: Value) -> Value {
        match value.0[..] {
            [(atom, _)] => atom.into(),
            [(Atom::Number(kind, _), _), ..] if value.0.len() > MAX_CASES => {
                let bits = self.all_bits(&value);
                self.number(kind, bits)
            }
            _ => value,
        }
    }

    pub fn same(&mut self, a: Atom, b: Atom) -> Lit {
        match (a, b) {
            (Atom::Number(left, a), Atom::Number(right, b)) if left == right => self.same_terms(a, b),
            _ => Lit::constant(a == b),
        }
    }

    pub fn same_terms(&mut self, a: Term, b: Term) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a.symbol == b.symbol {
            return Lit::constant(a == b);
        }
        let num = self.num_of(b);
        if b.offset != 0 && self.num_of(a) == num {
            return self
                .same_terms(Term { offset: num.wrap(a.offset.wrapping_sub(b.offset)), ..a }, Term { offset: 0, ..b });
        }
        if let Some(&known) = self.equal_terms.get(&(a, b)) {
            return known;
        }
        let (left, right) = self.aligned(a, b);
        let equal = self.circuit.equal(&left, &right);
        self.equal_terms.insert((a, b), equal);
        equal
    }

    pub fn less_terms(&mut self, a: Term, b: Term) -> Lit {
        if a == b || a.symbol == 0 && b.symbol == 0 {
            return Lit::constant(a.offset < b.offset);
        }
        if let Some(&known) = self.less_terms.get(&(a, b)) {
            return known;
        }
        let (left, right) = self.aligned(a, b);
        let less = self.circuit.less(&left, &right);
        self.less_terms.insert((a, b), less);
        less
    }

    fn aligned(&mut self, a: Term, b: Term) -> (Bits, Bits) {
        let width = if self.num_of(a).max(self.num_of(b)) == Num::Long { 64 } else { 32 };
        (self.term_bits(a, width), self.term_bits(b, width))
    }

    pub fn equal(&mut self, a: &Value, b: &Value) -> Lit {
        if a == b {
            return Lit::TRUE;
        }
        if !a.is_symbolic() && !b.is_symbolic() {
            return a.cases().fold(Lit::FALSE, |equal, (atom, guard)| self.or_both(equal, guard, b.guard_of(atom)));
        }
        self.compare(a, b, Algebra::same_terms, Circuit::equal)
    }

    /// `a < b`, of integers.
    pub fn less(&mut self, a: &Value, b: &Value) -> Lit {
        self.compare(a, b, Algebra::less_terms, Circuit::less)
    }

    fn compare(
        &mut self,
        a: &Value,
        b: &Value,
        of_terms: fn(&mut Algebra, Term, Term) -> Lit,
        of_bits: fn(&mut Circuit, &Bits, &Bits) -> Lit,
    ) -> Lit {
        let unknown = |value: &Value| value.cases().filter(|case| case.0.is_symbolic()).count();
        if unknown(a) * unknown(b) > MAX_SYMBOLIC_PAIRS {
            let width = self.width(a).max(self.width(b));
            let (a, b) = (self.bits(a, width), self.bits(b, width));
            return of_bits(&mut self.circuit, &a, &b);
        }
        self.test(a, |this, x| {
            this.test(b, |this, y| x.term().zip(y.term()).map_or(Lit::FALSE, |(x, y)| of_terms(this, x, y)))
        })
    }

    /// Whether the case that holds passes a test.
    pub fn test(&mut self, value: &Value, mut passes: impl FnMut(&mut Algebra, Atom) -> Lit) -> Lit {
        let answers: SmallVec<[(Lit, Lit); 8]> =
            value.cases().map(|(atom, guard)| (guard, passes(self, atom))).collect();
        // Exactly one case holds, so it is enough to name the fewer of those that pass and those that fail.
        let negated = 2 * answers.iter().filter(|answer| answer.1 == Lit::TRUE).count() > answers.len();
        let add = |any, (guard, answer): (Lit, Lit)| self.or_both(any, guard, answer.negated_if(negated));
        answers.into_iter().fold(Lit::FALSE, add).negated_if(negated)
    }

    /// Whether an integer is not zero.
    pub fn is_true(&mut self, value: &Value) -> Lit {
        !self.equal(value, &Value::integer(0))
    }

    /// The value as known integers, wherever it lies in `range`; and whether it does.
    pub fn enumerate(&mut self, value: &Value, range: Range<i64>) -> (Value, Lit) {
        let cases: Vec<_> = if value.is_symbolic() {
            range.map(|known| (Atom::integer(known), self.equal(value, &Value::integer(known)))).collect()
        } else {
            value.cases().filter(|case| case.0.as_integer().is_some_and(|known| range.contains(&known))).collect()
        };
        let complete = !value.is_symbolic() && cases.len() == value.0.len();
        let inside = if complete { Lit::TRUE } else { self.circuit.any(cases.iter().map(|case| case.1)) };
        (Value(cases.into()).keeping(|_, guard| guard != Lit::FALSE), inside)
    }

    /// How many of `lits` are true.
    pub fn count(&mut self, lits: &[Lit]) -> Value {
        let certain = lits.iter().filter(|&&lit| lit == Lit::TRUE).count();
        let open: Vec<Lit> = lits.iter().copied().filter(|lit| lit.as_constant().is_none()).collect();
        let more = self.circuit.more_than(open.iter().copied(), open.len() + 1);
        let cases: Vec<_> = (0..more.len())
            .map(|count| {
                let at_least = if count == 0 { Lit::TRUE } else { more[count - 1] };
                (Atom::integer((certain + count) as i64), self.circuit.and(at_least, !more[count]))
            })
            .collect();
        self.value(cases)
    }
}
