//! Predicates over the fields of an object and of the objects that it refers to (§3.1).

use crate::heap::{Heap, Id, NULL, Path, Val};
use crate::run::trace::{Place, Side, Test};
use heapspec_classes::{FieldRef, Program, Type};
use heapspec_ir::{Comparison, Const};

/// How many fields may lead from an object to one whose field a predicate reads.
pub(crate) const REACH: usize = 3;

/// What is read of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reading {
    Value,
    Bits(i32),
    Length,
    /// The array's element at the index that this field of the same object holds.
    Element(FieldRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constant {
    pub val: Val,
    /// The static field that holds it, if it is an object.
    pub name: Option<FieldRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    /// Leads to the object whose field is read.
    pub prefix: Path,
    pub field: FieldRef,
    pub reading: Reading,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    Access(Access),
    Constant(Constant),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Predicate {
    pub left: Access,
    /// `Eq`, `Lt` or `Le`: a predicate and its negation are one.
    pub comparison: Comparison,
    pub right: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Truth {
    True,
    False,
    /// True of some buddies and false of others: the paper's `*`.
    Mixed,
    /// A field on the way is null, or there is no buddy.
    Undefined,
    Unknown,
}

pub(crate) fn compare(left: Val, comparison: Comparison, right: Val) -> Option<bool> {
    match (left.number(), right.number()) {
        (Some(left), Some(right)) => Some(comparison.holds(left.cmp(&right))),
        _ if left == Val::Unknown || right == Val::Unknown => None,
        _ => Some((left == right) == (comparison == Comparison::Eq)),
    }
}

/// One object of one heap.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap,
    pub object: Id,
}

impl View<'_> {
    /// The value at the end of `path`; `None` if it does not lead that far.
    pub fn follow(&self, path: &[FieldRef]) -> Option<Val> {
        path.iter().try_fold(Val::Object(self.object), |val, field| {
            if val == Val::Unknown {
                return Some(val);
            }
            let object = self.heap.get(val.object()?)?;
            let has_field = object.class == field.owner || self.program.supertypes(object.class).contains(&field.owner);
            has_field.then(|| object.get(*field))
        })
    }

    pub fn read(&self, access: &Access) -> Option<Val> {
        let owner = match self.follow(&access.prefix)? {
            Val::Unknown => return Some(Val::Unknown),
            owner => View { object: owner.object()?, ..*self },
        };
        let val = owner.follow(&[access.field])?;
        let array = || self.heap.get(val.object()?);
        match access.reading {
            _ if val == Val::Unknown => Some(val),
            Reading::Value => Some(val),
            Reading::Bits(mask) => Some(Val::int(val.number()? as i32 & mask)),
            // The only arrays that objects share are empty ones.
            Reading::Length if val != NULL => Some(Val::int(array().map_or(0, |array| array.length as i32))),
            Reading::Length => None,
            Reading::Element(index) => match owner.follow(&[index])? {
                Val::Unknown => Some(Val::Unknown),
                index => array().zip(index.index()).filter(|(a, at)| *at < a.length).map(|(a, at)| a.element(at)),
            },
        }
    }
}

impl Access {
    pub fn new(place: Place, paths: &[(Id, Path)]) -> Option<Access> {
        let (_, prefix) = paths.iter().find(|(id, _)| *id == place.object)?;
        Some(Access { prefix: prefix.clone(), field: place.field, reading: place.reading })
    }

    pub fn path(&self) -> Path {
        [&self.prefix[..], &[self.field]].concat()
    }

    pub fn text(&self, root: &str) -> String {
        let path = format!("{root}{}", path_text(&self.path()));
        match self.reading {
            Reading::Value => path,
            Reading::Bits(mask) => format!("({path} & {mask:#x})"),
            Reading::Length => format!("{path}.length"),
            Reading::Element(index) => format!("{path}[{root}{}]", path_text(&[&self.prefix[..], &[index]].concat())),
        }
    }
}

/// The path as Java writes it; the compiler's `this$0` is `Outer.this`.
pub(crate) fn path_text(path: &[FieldRef]) -> String {
    let step = |field: &FieldRef| match field.ty.class() {
        Some(outer) if field.name.starts_with("this$") => format!("{}.this", outer.simple_name()),
        _ => field.name.to_string(),
    };
    path.iter().map(step).collect::<Vec<_>>().join(".")
}

impl Predicate {
    /// The test, as a predicate of the object from which `paths` start.
    pub fn new(test: &Test, paths: &[(Id, Path)]) -> Option<Predicate> {
        let (mut left, mut comparison) = (Access::new(test.left, paths)?, test.comparison);
        let right = match test.right {
            Side::Constant(constant) => Operand::Constant(constant),
            Side::Place(place) => {
                let mut right = Access::new(place, paths).filter(|right| *right != left)?;
                if (right.prefix.len(), right.field.name) < (left.prefix.len(), left.field.name) {
                    std::mem::swap(&mut left, &mut right);
                    comparison = comparison.swapped();
                }
                Operand::Access(right)
            }
        };
        if matches!(comparison, Comparison::Ne | Comparison::Ge | Comparison::Gt) {
            comparison = comparison.negated();
        }
        Some(Predicate { left, comparison, right })
    }

    fn operands(&self, view: View) -> Option<(Val, Val)> {
        let right = match &self.right {
            Operand::Access(access) => view.read(access)?,
            Operand::Constant(constant) => constant.val,
        };
        Some((view.read(&self.left)?, right))
    }

    pub fn truth(&self, view: View) -> Truth {
        match self.operands(view).map(|(left, right)| compare(left, self.comparison, right)) {
            None => Truth::Undefined,
            Some(None) => Truth::Unknown,
            Some(Some(true)) => Truth::True,
            Some(Some(false)) => Truth::False,
        }
    }

    /// How far apart the two numbers are that it compares.
    pub fn distance(&self, view: View) -> Option<i64> {
        let (left, right) = self.operands(view)?;
        Some(left.number()?.saturating_sub(right.number()?))
    }

    pub fn is_constant_equality(&self) -> bool {
        self.comparison == Comparison::Eq && matches!(self.right, Operand::Constant(_))
    }

    pub fn accesses(&self) -> impl Iterator<Item = &Access> {
        std::iter::once(&self.left).chain(if let Operand::Access(right) = &self.right { Some(right) } else { None })
    }

    /// The path to the other object, when the predicate relates a field of the object to one of that.
    pub fn buddy(&self) -> Option<&[FieldRef]> {
        match &self.right {
            Operand::Access(right) if self.left.prefix.is_empty() && !right.prefix.is_empty() => Some(&right.prefix),
            _ => None,
        }
    }

    /// The weakest precondition under `written = source`, when the predicate compares what lies there with a constant.
    pub fn before_copy(&self, written: &Access, source: &Access) -> Option<Predicate> {
        let mut prefix = [&source.path()[..], self.left.path().strip_prefix(&written.path()[..])?].concat();
        let field = prefix.pop()?;
        let repeats = (0..prefix.len()).any(|at| prefix[..at].contains(&prefix[at]));
        let is_wanted = matches!(self.right, Operand::Constant(_)) && !repeats && prefix.len() <= REACH;
        is_wanted.then(|| Predicate { left: Access { prefix, field, reading: self.left.reading }, ..self.clone() })
    }

    /// The predicate or its negation as a Java expression, with `root` before each path.
    pub fn text(&self, holds: bool, root: &str) -> String {
        let comparison = if holds { self.comparison } else { self.comparison.negated() };
        let left = self.left.text(root);
        let right = match &self.right {
            Operand::Access(access) => access.text(root),
            Operand::Constant(Constant { name: Some(field), .. }) => field.name.to_string(),
            Operand::Constant(Constant { val, .. }) => {
                val.number().map_or("null".to_owned(), |number| number.to_string())
            }
        };
        match self.right {
            Operand::Constant(Constant { val: Val::Const(Const::Int(number)), .. })
                if self.left.field.ty == Type::Boolean && self.comparison == Comparison::Eq =>
            {
                if holds == (number == 0) { format!("!{left}") } else { left }
            }
            _ => format!("{left} {} {right}", comparison.symbol()),
        }
    }
}
