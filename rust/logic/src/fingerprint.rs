//! What an operator adds to the hash of its node.

use crate::{Const, Function, Location, Op, Var};

impl Op {
    /// Three words that identify the operator in every run.
    pub(crate) fn fingerprint(self) -> [u64; 3] {
        let words = |tag: u64, small: u64, a: u64, b: u64| [tag | small << 8, a, b];
        let plain = |tag| words(tag, 0, 0, 0);
        let of_var = |tag, small: u64, var: Var| {
            words(tag, small << 8 | u64::from(var.arity), var.name.stable_hash(), var.id.into())
        };
        match self {
            Self::True => plain(0),
            Self::False => plain(1),
            Self::Const(Const::Null) => plain(2),
            Self::Const(Const::Integer(value)) => words(3, 0, value as u64, 0),
            Self::Const(Const::Float(bits)) => words(4, 0, bits.into(), 0),
            Self::Const(Const::Double(bits)) => words(5, 0, bits, 0),
            Self::Const(Const::String(text)) => words(6, 0, text.stable_hash(), 0),
            Self::Const(Const::Class(ty)) => words(7, 0, ty.stable_hash(), 0),
            Self::This => plain(8),
            Self::Param(position) => words(9, position.into(), 0, 0),
            Self::Result => plain(10),
            Self::Thrown => plain(11),
            Self::Var(var) => of_var(12, 0, var),
            Self::Empty(arity) => words(13, arity.into(), 0, 0),
            Self::Read(Location::Field(field), state) => words(14, state as u64, field.stable_hash(), 0),
            Self::Read(Location::Static(field), state) => words(15, state as u64, field.stable_hash(), 0),
            Self::Read(Location::Elements(kind), state) => words(16, state as u64, kind as u64, 0),
            Self::Read(Location::Model(field), state) => {
                let small = u64::from(field.arity) << 8 | state as u64;
                words(17, small, field.owner.stable_hash(), field.name.stable_hash())
            }
            Self::Length => plain(18),
            Self::Extent(ty, state) => words(19, state as u64, ty.stable_hash(), 0),
            Self::Iden(state) => words(20, state as u64, 0, 0),
            Self::Fresh(site) => words(21, 0, site.ty.stable_hash(), site.id),
            Self::FreshSet(site) => words(22, 0, site.ty.stable_hash(), site.id),
            Self::Join => plain(23),
            Self::Product => plain(24),
            Self::Union => plain(25),
            Self::Intersection => plain(26),
            Self::Difference => plain(27),
            Self::Override => plain(28),
            Self::DomainRestrict => plain(29),
            Self::RangeRestrict => plain(30),
            Self::Transpose => plain(31),
            Self::Closure => plain(32),
            Self::ReflexiveClosure => plain(33),
            Self::Ite => plain(34),
            Self::Comprehension(var) => of_var(35, 0, var),
            Self::Let(var) => of_var(36, 0, var),
            Self::ByValue => plain(37),
            Self::ClassOf => plain(38),
            Self::Apply(Function::Method(method, call)) => words(39, call.into(), method.stable_hash(), 0),
            Self::Apply(Function::Named(name)) => words(40, 0, name.stable_hash(), 0),
            Self::Arith(op, num) => words(41, op as u64, num as u64, 0),
            Self::Cmp(num, unordered) => words(41, 11 + u64::from(unordered > 0), num as u64, 0),
            Self::Neg(num) => words(42, num as u64, 0, 0),
            Self::Convert(from, to) => words(43, from as u64, to as u64, 0),
            Self::Narrow(to) => words(44, to as u64, 0, 0),
            Self::Count => plain(45),
            Self::Sum(var, num) => of_var(46, num as u64, var),
            Self::Min => plain(47),
            Self::Max => plain(48),
            Self::Range => plain(49),
            Self::Eq => plain(50),
            Self::In => plain(51),
            Self::Compare(comparison) => words(52, (comparison as u64).wrapping_sub(2), 0, 0),
            Self::Mult(multiplicity) => words(53, multiplicity as u64, 0, 0),
            Self::InstanceOf(ty) => words(54, 0, ty.stable_hash(), 0),
            Self::JavaEquals => plain(55),
            Self::Not => plain(56),
            Self::And => plain(57),
            Self::Or => plain(58),
            Self::Implies => plain(59),
            Self::Iff => plain(60),
            Self::All(var) => of_var(61, 0, var),
            Self::Exists(var) => of_var(62, 0, var),
            Self::Domain => plain(63),
            Self::Image => plain(64),
        }
    }
}
