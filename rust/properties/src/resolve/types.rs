//! The types of expressions: for each column, what it may hold.

use std::fmt;

use heapspec_classes::{Name, Program, Type, name};
use heapspec_logic::{Expr, Num};

use super::generics::Generic;

/// What a column may hold. With no types it holds nothing, or only `null`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sort {
    pub types: Vec<Generic>,
    /// Set by the literal; every reference type may hold `null` anyway.
    pub null: bool,
}

impl<T: Into<Generic>> From<T> for Sort {
    fn from(ty: T) -> Self {
        Self { types: vec![ty.into()], null: false }
    }
}

/// The primitive type itself, or the one in the box.
fn primitive(ty: Type) -> Option<Type> {
    ty.class().map_or(Some(ty), Type::unboxed)
}

/// Whether its values are compared by content.
pub fn is_value_class(class: Name) -> bool {
    class == Name::string() || Type::unboxed(class).is_some()
}

fn may_be_box(program: &Program, ty: Type) -> bool {
    ty.class().is_some_and(|class| program.is_subtype(name!("java/lang/Integer"), class) == Some(true))
}

/// Whether one value can have both types. Where a class is missing, it can.
pub fn types_overlap(program: &Program, a: Type, b: Type) -> bool {
    let related = |a, b| program.is_subtype(a, b) != Some(false) || program.is_subtype(b, a) != Some(false);
    let may_implement = |class: Name, interface: Name| {
        program.try_class(interface).is_some_and(|it| it.access.is_interface())
            && program.try_class(class).is_some_and(|it| !it.access.is_final())
    };
    match (primitive(a), primitive(b), a, b) {
        (Some(a), Some(b), ..) => {
            let family = |ty: Type| (ty == Type::Boolean, ty == Type::Float, ty == Type::Double);
            family(a) == family(b)
        }
        (Some(value), None, _, Type::Ref(class)) | (None, Some(value), Type::Ref(class), _) => {
            value.boxed().is_some_and(|boxed| related(boxed, class))
        }
        (.., Type::Ref(x), Type::Ref(y)) => match (a.element(), b.element()) {
            (Some(a), Some(b)) if a.is_ref() && b.is_ref() => types_overlap(program, a, b),
            _ => related(x, y) || may_implement(x, y) || may_implement(y, x),
        },
        _ => false,
    }
}

impl Sort {
    pub fn only_null() -> Self {
        Self { types: Vec::new(), null: true }
    }

    pub fn with(&self, other: &Sort) -> Sort {
        let mut types = self.types.clone();
        for ty in &other.types {
            match types.iter_mut().find(|own| own.ty == ty.ty) {
                None => types.push(ty.clone()),
                Some(own) if own != ty => own.arguments.clear(),
                Some(_) => {}
            }
        }
        Sort { types, null: self.null || other.null }
    }

    /// What both may hold.
    pub fn meet(&self, other: &Sort, program: &Program) -> Sort {
        let mut common = Sort { types: Vec::new(), null: self.null || other.null };
        for (a, b) in self.types.iter().flat_map(|a| other.types.iter().map(move |b| (a, b))) {
            let keeps = |a: Type, b: Type| match (a, b) {
                (Type::Ref(a), Type::Ref(b)) => a == b || program.is_subtype(b, a) != Some(true),
                _ => !a.is_ref(),
            };
            if types_overlap(program, a.ty, b.ty) {
                let narrower = if keeps(a.ty, b.ty) { a } else { b };
                common = common.with(&narrower.clone().into());
            }
        }
        common
    }

    /// False only if comparing the two is surely a mistake.
    pub fn overlaps(&self, other: &Sort, program: &Program) -> bool {
        let is_nothing = |sort: &Sort| sort.types.is_empty() && !sort.null;
        let takes_null = |sort: &Sort| sort.null || sort.types.iter().any(|it| it.ty.is_ref());
        is_nothing(self)
            || is_nothing(other)
            || (self.null && takes_null(other))
            || (other.null && takes_null(self))
            || self.types.iter().any(|a| other.types.iter().any(|b| types_overlap(program, a.ty, b.ty)))
    }

    /// The widest type of its numbers, if it holds numbers and nothing else.
    pub fn number(&self) -> Option<Num> {
        let nums = self.types.iter().map(|it| primitive(it.ty).filter(|&ty| ty != Type::Boolean).and_then(Num::of));
        nums.collect::<Option<Vec<_>>>()?.into_iter().max()
    }

    /// Like [`Self::number`], but an `Object` is taken for an `int`.
    pub fn possible_number(&self, program: &Program) -> Option<Num> {
        let is_open = self.types.iter().any(|it| may_be_box(program, it.ty)) || *self == Self::default();
        self.number().or(is_open.then_some(Num::Int))
    }

    pub fn is_boolean(&self) -> bool {
        !self.types.is_empty() && self.types.iter().all(|it| primitive(it.ty) == Some(Type::Boolean))
    }

    /// Whether it may hold a box or a string.
    pub fn may_hold_values(&self, program: &Program) -> bool {
        let classes = || self.types.iter().filter_map(|it| it.ty.class());
        classes().any(|class| is_value_class(class) || program.is_subtype(Name::string(), class) == Some(true))
            || self.types.iter().any(|it| may_be_box(program, it.ty))
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |it: &Generic| it.ty.class().map_or_else(|| it.ty.to_string(), Name::simple_name);
        match &self.types[..] {
            [] => f.write_str(if self.null { "null" } else { "none" }),
            types => f.write_str(&types.iter().map(name).collect::<Vec<_>>().join(" + ")),
        }
    }
}

/// A resolved expression with its type. A formula has no columns.
#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub columns: Vec<Sort>,
    /// The other columns determine the last; so a set has at most one member.
    pub single: bool,
}

impl Typed {
    pub fn formula(expr: Expr) -> Self {
        Self { expr, columns: Vec::new(), single: false }
    }

    pub fn one(expr: Expr, sort: impl Into<Sort>) -> Self {
        Self { expr, columns: vec![sort.into()], single: true }
    }

    pub fn set(expr: Expr, sort: impl Into<Sort>) -> Self {
        Self { expr, columns: vec![sort.into()], single: false }
    }

    pub fn arity(&self) -> usize {
        self.columns.len()
    }

    /// Of a relation.
    pub fn first(&self) -> &Sort {
        &self.columns[0]
    }

    /// Of a relation.
    pub fn last(&self) -> &Sort {
        &self.columns[self.columns.len() - 1]
    }

    /// Of relations of one arity.
    pub fn merged_columns(&self, other: &Typed) -> Vec<Sort> {
        self.columns.iter().zip(&other.columns).map(|(a, b)| a.with(b)).collect()
    }

    /// Of relations with more than two columns between them.
    pub fn join(&self, other: &Typed) -> Typed {
        let columns = self.columns[..self.arity() - 1].iter().chain(&other.columns[1..]).cloned().collect();
        Typed { expr: self.expr.join(&other.expr), columns, single: self.single && other.single }
    }

    /// The union of the alternatives that one name has: all of one arity, and each for objects of its own class.
    pub fn alternatives(all: impl IntoIterator<Item = Typed>) -> Option<Typed> {
        all.into_iter().reduce(|a, b| Typed {
            expr: a.expr.union(&b.expr),
            columns: a.merged_columns(&b),
            single: a.single && b.single,
        })
    }
}

impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.columns.is_empty() {
            return f.write_str("a formula");
        }
        write!(f, "`{}`", self.columns.iter().map(Sort::to_string).collect::<Vec<_>>().join(" -> "))
    }
}
