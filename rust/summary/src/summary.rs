//! A method's summary, in the form that callers apply and the cache stores.

use heapspec_classes::{MethodRef, Name};
use heapspec_logic::Location;
use serde::{Deserialize, Serialize};

use crate::term::{Freezer, Frozen, Term, Terms};
use crate::{Assumption, Reach, Reason};

/// How a call ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Ending {
    Return,
    /// With a new exception of exactly this class.
    ThrowNew(Name),
    /// With some instance of this class.
    Throw(Name),
}

impl Ending {
    pub fn exception(self) -> Option<Name> {
        match self {
            Self::Return => None,
            Self::ThrowNew(class) | Self::Throw(class) => Some(class),
        }
    }
}

/// What may have changed unseen, and why.
pub(crate) type Clobber = Option<(Reach, Reason)>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Way {
    pub ending: Ending,
    pub condition: Term,
    /// `UNIT` unless a value is returned.
    pub result: Term,
    /// The final value of each location that was written.
    pub heaps: Vec<Term>,
    pub clobber: Clobber,
}

/// Read it through [`Summary::spec`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub(crate) method: MethodRef,
    pub(crate) terms: Frozen,
    /// Their conditions exclude one another.
    pub(crate) ways: Vec<Way>,
    /// The first few named calls that may change things.
    pub(crate) calls: Vec<Term>,
    /// In order.
    pub(crate) assumptions: Vec<Assumption>,
    /// Where its own code may write to objects that existed before, in order.
    pub(crate) writes: Vec<Location>,
}

impl Summary {
    /// Allows every behaviour.
    pub(crate) fn opaque(method: MethodRef, reason: Reason, terms: &mut Terms<'_>) -> Self {
        let throws = terms.maybe(reason);
        let result = if method.descriptor.ends_with('V') { Term::UNIT } else { terms.unknown(reason, Term::ANY) };
        let clobber = Some((Reach::Anything, reason));
        let ways = vec![
            Way { ending: Ending::Return, condition: terms.not(throws), result, heaps: Vec::new(), clobber },
            Way {
                ending: Ending::Throw(Name::throwable()),
                condition: throws,
                result: Term::UNIT,
                heaps: Vec::new(),
                clobber,
            },
        ];
        Self::freeze(method, terms, ways, &[])
    }

    pub(crate) fn freeze(method: MethodRef, terms: &Terms<'_>, mut ways: Vec<Way>, calls: &[Term]) -> Self {
        let mut freezer = Freezer::default();
        for way in &mut ways {
            for term in [&mut way.condition, &mut way.result].into_iter().chain(&mut way.heaps) {
                *term = freezer.add(terms, *term);
            }
        }
        let calls = calls.iter().map(|&call| freezer.add(terms, call)).collect();
        Self { method, terms: freezer.finish(), ways, calls, assumptions: Vec::new(), writes: Vec::new() }
    }

    pub fn method(&self) -> MethodRef {
        self.method
    }

    /// The widest of its ways' clobbers.
    pub(crate) fn clobber(&self) -> Clobber {
        self.ways.iter().map(|way| way.clobber).fold(None, wider)
    }
}

/// The first, unless the second reaches further.
pub(crate) fn wider(a: Clobber, b: Clobber) -> Clobber {
    if reach(b) > reach(a) { b } else { a }
}

pub(crate) fn reach(clobber: Clobber) -> Reach {
    clobber.map_or(Reach::Nothing, |(reach, _)| reach)
}
