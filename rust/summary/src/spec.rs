//! A summary as formulas.

use std::fmt;

use heapspec_classes::MethodRef;
use heapspec_logic::{Expr, Location, Site};
use serde::{Deserialize, Serialize};

use crate::{Assumption, Ending, Reach, Reason};

/// Every call that ends, and in which the `assumptions` hold, satisfies all that one of the `exits` says.
///
/// Each formula is over the state **before** the call: `This`, `Param`, `Read(_, Pre)` and `Length`, and also
///
/// - `Fresh(site)`: one of the exit's [`Allocation`]s. These are distinct, did not exist before, and in the relations
///   of the pre-state hold their default values. One that no caller can reach may not have been allocated at all.
/// - `FreshSet(site)`: the new objects of the class `site.ty`. Nothing is said of the fields of a new object that is
///   not an allocation; in the pre-state's relations they hold arbitrary values.
/// - `Apply(Method(method, n), arguments)`: what a named call returned. It can be any value, even a new object. Equal
///   expressions are the same call. `Apply(Named("threw"), [call])` is 1 if that call threw, and else 0. Under a
///   comprehension, which is the test of a search, it is one call for each value of its arguments.
///
/// The model fields of [`crate::contents`] are described only in *containers*: the objects of exactly a class, such as
/// `ArrayList`, of which [`crate::Summaries::is_container`] holds. A view changes with its container, and so do the
/// JDK's own fields and arrays behind it, whatever an exit says.
///
/// Integers and booleans are as in `heapspec_logic`; `=` on references is identity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub method: MethodRef,
    /// Empty if the method never ends.
    pub exits: Vec<Exit>,
    /// The first few named calls that may change things. They are why an exit has `others`.
    pub calls: Vec<NamedCall>,
    /// Where the method's own code, and that of the callees that were summarised, may write to old objects.
    pub writes: Vec<Location>,
    pub assumptions: Vec<Assumption>,
    pub precision: Precision,
    /// Why it is not exact; empty if it is.
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exit {
    pub ending: Ending,
    /// Holds whenever this exit is taken.
    pub condition: Expr,
    /// The condition holds *only* when this exit is taken, or when the call does not end.
    pub condition_is_exact: bool,
    /// `None` unless a value is returned.
    pub result: Option<Bounds>,
    /// The value of each location afterwards, as a whole relation.
    pub changes: Vec<(Location, Bounds)>,
    /// Which of the locations that are not in `changes` may have changed; see [`crate::Summaries::may_change`].
    pub others: Reach,
    pub allocations: Vec<Allocation>,
}

/// What is known of a value or a relation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bounds {
    Exact(Expr),
    /// It includes `lower`, which may be empty, and lies within `upper`, if there is one.
    Between {
        lower: Expr,
        upper: Option<Expr>,
    },
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocation {
    pub site: Site,
    /// Of an array, where it is known.
    pub length: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedCall {
    pub method: MethodRef,
    /// The receiver first; `None` where one is not known.
    pub arguments: Vec<Option<Expr>>,
}

/// What a spec says of the result and of the fields that may be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Precision {
    /// An equality for each.
    Exact,
    /// At least one has a bound narrower than its type.
    Bounded,
    /// Only which fields may change: those listed, and those that its named calls can reach.
    Frame,
    /// Anything may change.
    Opaque,
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Bounded => "bounded",
            Self::Frame => "frame",
            Self::Opaque => "opaque",
        })
    }
}

impl Bounds {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match self {
            Self::Exact(value) => (Some(value), None),
            Self::Between { lower, upper } => (Some(lower), upper.as_ref()),
            Self::Any => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// The formula that says that `value` is within these bounds.
    pub fn admits(&self, value: &Expr) -> Expr {
        match self {
            Self::Exact(exact) => value.equals(exact),
            Self::Between { lower, upper } => {
                Expr::conjunction(upper.iter().map(|upper| value.within(upper)).chain([lower.within(value)]))
            }
            Self::Any => Expr::truth(true),
        }
    }
}

impl Exit {
    /// The bounds of the result and of each change.
    pub fn bounds(&self) -> impl Iterator<Item = &Bounds> {
        self.result.iter().chain(self.changes.iter().map(|(_, bounds)| bounds))
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let lengths = self.allocations.iter().filter_map(|allocation| allocation.length.as_ref());
        std::iter::once(&self.condition).chain(self.bounds().flat_map(Bounds::formulas)).chain(lengths)
    }

    pub fn change(&self, location: Location) -> Option<&Bounds> {
        self.changes.iter().find(|(own, _)| *own == location).map(|(_, bounds)| bounds)
    }
}

impl Precision {
    pub(crate) fn of(exits: &[Exit]) -> Self {
        let bounds = || exits.iter().flat_map(Exit::bounds);
        match exits.iter().map(|exit| exit.others).max() {
            Some(Reach::Anything) => Self::Opaque,
            Some(Reach::Collections | Reach::NonFinal) => Self::Frame,
            _ if bounds().all(|bounds| matches!(bounds, Bounds::Exact(_))) => Self::Exact,
            _ if bounds().any(|bounds| *bounds != Bounds::Any) => Self::Bounded,
            _ => Self::Frame,
        }
    }
}
