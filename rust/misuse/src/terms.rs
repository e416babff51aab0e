//! Unknown numbers, and what a path has assumed of them.

use heapspec_classes::{Name, Type};
use heapspec_ir::{BinaryOp, Comparison, Const};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::value::{Term, Val};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// The checked method's parameter at this position.
    Input(usize),
    Unknown,
    Binary(BinaryOp, Val, Val),
    Convert(Val),
    Compare(Val, Val),
    /// The answer to a question that has one answer for these operands, such as an unknown string's length.
    Answer(Name, SmallVec<[Val; 2]>),
}

struct TermInfo {
    definition: Definition,
    ty: Type,
    range: Range,
    /// It depends on nothing but the checked method's parameters.
    is_input: bool,
}

/// Only this many of a path's latest conditions are consulted.
const REMEMBERED: usize = 64;

/// Both ends are included.
type Range = (i128, i128);

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub left: Val,
    pub comparison: Comparison,
    pub right: Val,
}

#[derive(Default)]
pub struct Terms {
    terms: Vec<TermInfo>,
    known: FxHashMap<(Definition, Type), Term>,
}

pub fn range_of(ty: Type) -> Range {
    match ty {
        Type::Boolean => (0, 1),
        Type::Byte => (i8::MIN.into(), i8::MAX.into()),
        Type::Char => (0, u16::MAX.into()),
        Type::Short => (i16::MIN.into(), i16::MAX.into()),
        Type::Int => (i32::MIN.into(), i32::MAX.into()),
        _ => (i64::MIN.into(), i64::MAX.into()),
    }
}

/// `first - second` compared with `bound`. A missing term is zero.
struct Difference {
    terms: (Option<Term>, Option<Term>),
    comparison: Comparison,
    bound: i128,
}

impl Condition {
    pub fn negated(self) -> Self {
        Self { comparison: self.comparison.negated(), ..self }
    }

    /// Whether [`Self::difference`] keeps its meaning even where a sum wraps round.
    fn cannot_wrap(self) -> bool {
        [self.left, self.right].iter().all(|val| !matches!(val, Val::Sym(_, offset) if *offset != 0))
    }

    fn difference(self) -> Option<Difference> {
        let split = |val: Val| match val {
            Val::Sym(term, offset) => Some((Some(term), i128::from(offset))),
            _ => Some((None, i128::from(val.integer()?))),
        };
        let ((left, a), (right, b)) = (split(self.left)?, split(self.right)?);
        Some(match left.cmp(&right) {
            std::cmp::Ordering::Equal => Difference { terms: (None, None), comparison: self.comparison, bound: b - a },
            std::cmp::Ordering::Greater => {
                Difference { terms: (left, right), comparison: self.comparison, bound: b - a }
            }
            std::cmp::Ordering::Less => {
                Difference { terms: (right, left), comparison: self.comparison.swapped(), bound: a - b }
            }
        })
    }
}

impl Terms {
    pub fn unknown(&mut self, ty: Type) -> Val {
        Val::Sym(self.push(Definition::Unknown, ty, range_of(ty)), 0)
    }

    /// An unknown `int` that is not negative.
    pub fn unknown_size(&mut self) -> Val {
        Val::Sym(self.push(Definition::Unknown, Type::Int, (0, i32::MAX.into())), 0)
    }

    /// Equal definitions give one term.
    pub fn define(&mut self, definition: Definition, ty: Type) -> Val {
        let key = (definition, ty);
        if let Some(&term) = self.known.get(&key) {
            return Val::Sym(term, 0);
        }
        let range = match key.0 {
            Definition::Binary(BinaryOp::And, _, Val::Int(mask))
            | Definition::Binary(BinaryOp::And, Val::Int(mask), _)
                if mask >= 0 =>
            {
                (0, mask.into())
            }
            Definition::Compare(..) => (-1, 1),
            Definition::Answer(question, _) if question == "length" => (0, i32::MAX.into()),
            _ => range_of(ty),
        };
        let term = self.push(key.0.clone(), ty, range);
        self.known.insert(key, term);
        Val::Sym(term, 0)
    }

    fn push(&mut self, definition: Definition, ty: Type, range: Range) -> Term {
        let is_input = match definition {
            Definition::Input(_) => true,
            Definition::Unknown | Definition::Answer(..) => false,
            Definition::Convert(a) => self.is_computable(a),
            Definition::Binary(_, a, b) | Definition::Compare(a, b) => self.is_computable(a) && self.is_computable(b),
        };
        self.terms.push(TermInfo { definition, ty, range, is_input });
        Term(self.terms.len() as u32 - 1)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Val, right: Val, ty: Type) -> Val {
        if let (Some(a), Some(b)) = (left.constant(), right.constant()) {
            return op.apply(a, b).and_then(Val::of).unwrap_or_else(|| self.unknown(ty));
        }
        if matches!(ty, Type::Float | Type::Double) {
            return self.unknown(ty);
        }
        let shifted = |val: Val, by: Option<i64>| match val {
            Val::Sym(term, offset) => Some(Val::Sym(term, offset.checked_add(by?.try_into().ok()?)?)),
            _ => None,
        };
        let simple = match (op, left, right) {
            (BinaryOp::Add, ..) => shifted(left, right.integer()).or_else(|| shifted(right, left.integer())),
            (BinaryOp::Sub, Val::Sym(a, i), Val::Sym(b, j)) if a == b => Some(if ty == Type::Long {
                Val::Long(i64::from(i) - i64::from(j))
            } else {
                Val::Int(i.wrapping_sub(j))
            }),
            (BinaryOp::Sub, ..) => shifted(left, right.integer().and_then(i64::checked_neg)),
            _ => None,
        };
        simple.unwrap_or_else(|| self.define(Definition::Binary(op, left, right), ty))
    }

    /// Whether the checked method's parameters fix this number.
    pub fn is_computable(&self, val: Val) -> bool {
        match val {
            Val::Sym(term, _) => self.terms[term.0 as usize].is_input,
            Val::Ref(_) => false,
            _ => true,
        }
    }

    /// Whether the checked method's parameters fix this number, and it is more than a truth value.
    pub fn is_input_number(&self, val: Val) -> bool {
        matches!(val, Val::Sym(term, _) if self.is_computable(val) && self.terms[term.0 as usize].ty != Type::Boolean)
    }

    /// The truth of `condition`, where `assumed` settles it. Unless `exact`, sums are taken not to wrap round.
    pub fn decide(&self, assumed: &[Condition], condition: Condition, exact: bool) -> Option<bool> {
        let asked = condition.difference()?;
        let is_equality = matches!(asked.comparison, Comparison::Eq | Comparison::Ne);
        if exact && !condition.cannot_wrap() && !(is_equality && asked.terms == (None, None)) {
            return None;
        }
        let known: SmallVec<[Difference; 8]> = assumed[assumed.len().saturating_sub(REMEMBERED)..]
            .iter()
            .filter(|fact| !exact || fact.cannot_wrap())
            .filter_map(|fact| fact.difference())
            .filter(|fact| {
                fact.terms == asked.terms || fact.terms == (asked.terms.1, None) || fact.terms == (asked.terms.0, None)
            })
            .collect();
        let single = |term: Option<Term>| {
            term.map_or((0, 0), |term| narrowed(self.terms[term.0 as usize].range, &known, (Some(term), None)))
        };
        let (first, second) = (single(asked.terms.0), single(asked.terms.1));
        let (low, high) = narrowed((first.0 - second.1, first.1 - second.0), &known, asked.terms);
        if !is_equality {
            let at_low = asked.comparison.holds(low.cmp(&asked.bound));
            return (at_low == asked.comparison.holds(high.cmp(&asked.bound))).then_some(at_low);
        }
        let equal = if !(low..=high).contains(&asked.bound) || excludes(&known, asked.terms, asked.bound) {
            false
        } else {
            (low == high).then_some(true)?
        };
        Some(equal == (asked.comparison == Comparison::Eq))
    }

    /// The value under these parameters, if they fix it. Each step spends `fuel`, as terms may share operands.
    pub fn evaluate(&self, val: Val, inputs: &[i64], fuel: &mut u32) -> Option<Const> {
        let Val::Sym(term, offset) = val else { return val.constant() };
        *fuel = fuel.checked_sub(1)?;
        let info = &self.terms[term.0 as usize];
        let mut operand = |val: Val| self.evaluate(val, inputs, fuel);
        let base = match info.definition {
            Definition::Input(position) if info.ty == Type::Long => Const::Long(inputs[position]),
            Definition::Input(position) => Const::Int(inputs[position] as i32),
            Definition::Binary(op, a, b) => op.apply(operand(a)?, operand(b)?)?,
            Definition::Convert(a) => operand(a)?.converted(info.ty)?,
            Definition::Compare(a, b) => operand(a)?.compared(operand(b)?, 0)?,
            Definition::Unknown | Definition::Answer(..) => return None,
        };
        let offset = if info.ty == Type::Long { Const::Long(offset.into()) } else { Const::Int(offset) };
        BinaryOp::Add.apply(base, offset)
    }
}

fn excludes(known: &[Difference], terms: (Option<Term>, Option<Term>), value: i128) -> bool {
    known.iter().any(|fact| fact.terms == terms && fact.comparison == Comparison::Ne && fact.bound == value)
}

fn narrowed((mut low, mut high): Range, known: &[Difference], terms: (Option<Term>, Option<Term>)) -> Range {
    for fact in known.iter().filter(|fact| fact.terms == terms) {
        match fact.comparison {
            Comparison::Eq => (low, high) = (fact.bound, fact.bound),
            Comparison::Lt => high = high.min(fact.bound - 1),
            Comparison::Le => high = high.min(fact.bound),
            Comparison::Gt => low = low.max(fact.bound + 1),
            Comparison::Ge => low = low.max(fact.bound),
            Comparison::Ne => {}
        }
    }
    while low < high && excludes(known, terms, low) {
        low += 1;
    }
    while low < high && excludes(known, terms, high) {
        high -= 1;
    }
    (low, high)
}
