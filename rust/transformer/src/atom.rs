//! The atomic values that facts are made of (§3.1), and the function symbols on them (Definition 3.9).

use heapspec_classes::{FieldRef, MethodRef};
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// A variable, as one method sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    /// A parameter; the receiver is number 0.
    Formal(u32),
    /// Stands for the owner of the static fields.
    Statics,
    /// A variable of some caller. Summaries never name one; they reach it through a column.
    Outer(u32),
    /// What the method returns.
    Result,
    /// A value that the method computes.
    Local(u32),
    /// A callee's parameter, for the duration of one call.
    Argument(u32),
    /// A callee's result, for the duration of one call.
    Returned,
}

impl Var {
    /// Whether the variable comes into being after the method is entered, so that no fact at the entry names it.
    pub fn is_private(self) -> bool {
        !matches!(self, Var::Formal(_) | Var::Statics | Var::Outer(_))
    }
}

/// One instruction of one method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub method: MethodRef,
    /// Tells apart the sites of one method.
    pub index: u32,
    pub line: u32,
}

/// One column's value in a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Var(Var),
    Field(FieldRef),
    Int(i32),
    Site(Site),
    /// A program-independent value, such as the missing field of an access path of length 0.
    Mark(&'static str),
}

/// The field of the access path that is just a variable.
pub const EPSILON: Atom = Atom::Mark("ε");

/// A function that a term may apply without evaluating it. Each kind is closed under composition, which bounds terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// `scale * x + offset`, wrapping as `int` does.
    Linear { scale: i32, offset: i32 },
    /// The identity, except on the listed atoms.
    Table(Arc<BTreeMap<Atom, Atom>>),
}

impl Function {
    pub fn table(entries: impl IntoIterator<Item = (Atom, Atom)>) -> Function {
        Function::Table(Arc::new(entries.into_iter().filter(|(from, to)| from != to).collect()))
    }

    pub fn at(&self, atom: Atom) -> Atom {
        match (self, atom) {
            (Function::Linear { scale, offset }, Atom::Int(x)) => {
                Atom::Int(scale.wrapping_mul(x).wrapping_add(*offset))
            }
            (Function::Linear { .. }, _) => atom,
            (Function::Table(table), _) => table.get(&atom).copied().unwrap_or(atom),
        }
    }

    pub fn is_identity(&self) -> bool {
        match self {
            Function::Linear { scale, offset } => (*scale, *offset) == (1, 0),
            Function::Table(table) => table.is_empty(),
        }
    }

    /// This function applied to the result of `first`, when both are of one kind.
    pub fn after(&self, first: &Function) -> Option<Function> {
        match (self, first) {
            (&Function::Linear { scale, offset }, &Function::Linear { scale: inner, offset: shift }) => {
                let offset = scale.wrapping_mul(shift).wrapping_add(offset);
                Some(Function::Linear { scale: scale.wrapping_mul(inner), offset })
            }
            (Function::Table(outer), Function::Table(inner)) => {
                Some(Function::table(outer.keys().chain(inner.keys()).map(|&key| (key, self.at(first.at(key))))))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Var::Formal(index) => write!(f, "p{index}"),
            Var::Statics => f.write_str("static"),
            Var::Outer(index) => write!(f, "outer{index}"),
            Var::Result => f.write_str("result"),
            Var::Local(index) => write!(f, "v{index}"),
            Var::Argument(index) => write!(f, "argument{index}"),
            Var::Returned => f.write_str("returned"),
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Atom::Var(var) => var.fmt(f),
            Atom::Field(field) => write!(f, "{}", field.name),
            Atom::Int(value) => value.fmt(f),
            Atom::Site(site) => write!(f, "{}:{}", site.method.name, site.line),
            Atom::Mark(mark) => f.write_str(mark),
        }
    }
}
