//! An IDE problem: how many bits, sign included, each `int` variable may need.

use super::distributive::{Distributive, FACTS, Flow, Problem, copy, variable};
use crate::atom::{Atom, EPSILON, Function, Var};
use crate::bottom_up::Summaries;
use crate::domain::Facts;
use crate::flow::{Exit, Step};
use heapspec_classes::{MethodRef, Type};

const FULL: i32 = 32;

pub struct Widths;

impl Default for Distributive<Widths> {
    fn default() -> Self {
        Distributive::new(Widths, Vec::new())
    }
}

fn bits(value: i64) -> i32 {
    (65 - (value ^ (value >> 63)).leading_zeros() as i32).min(FULL)
}

fn bits_of(ty: Type) -> i32 {
    match ty {
        Type::Boolean => 2,
        Type::Byte => 8,
        Type::Short => 16,
        Type::Char => 17,
        _ => FULL,
    }
}

/// The edge function of `scale * x + offset`. What overflows needs every bit.
fn through(scale: i32, offset: i32) -> Function {
    Function::table((1..=FULL).map(|width| {
        let (least, greatest) = (-1i64 << (width - 1), (1i64 << (width - 1)) - 1);
        let needed = |x: i64| bits(i64::from(scale) * x + i64::from(offset));
        (Atom::Int(width), Atom::Int(needed(least).max(needed(greatest))))
    }))
}

impl Problem for Widths {
    fn values(&self) -> Option<Facts> {
        Some(Facts::Integers)
    }

    fn flows(&self, step: &Step) -> Vec<Flow> {
        let generate = |to, width| Flow::Generate(variable(to), Atom::Int(width));
        match *step {
            Step::Copy { to, from } => vec![copy(variable(from), variable(to))],
            Step::Linear { to, from, scale, offset } => {
                vec![Flow::Edge(variable(from), variable(to), through(scale, offset))]
            }
            Step::Number { to, value } => vec![generate(to, bits(value.into()))],
            Step::Load { to, field: Some(field), .. } => vec![generate(to, bits_of(field.ty))],
            Step::Load { to, .. } | Step::Compute { to, .. } | Step::UnknownCode { to, .. } => vec![generate(to, FULL)],
            _ => Vec::new(),
        }
    }
}

impl Summaries<'_, Distributive<Widths>> {
    /// How many bits hold every `int` that `method` can return.
    pub fn result_width(&self, method: MethodRef) -> Option<u32> {
        method.signature().result.filter(|ty| ty.is_int_like())?;
        let mut context = self.domain().empty();
        for formal in self.procedure(method)?.formals() {
            context.insert(FACTS, &[Atom::Var(formal), EPSILON], Some(Atom::Int(FULL)));
        }
        let after = self.get(method)?.apply(self.domain(), Exit::Return, &context);
        match after.first()?.value(FACTS, &[Atom::Var(Var::Result), EPSILON])? {
            Atom::Int(width) => u32::try_from(width).ok(),
            _ => None,
        }
    }
}
