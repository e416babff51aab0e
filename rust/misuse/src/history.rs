//! What the paths of one exploration did, kept to explain a failure. The tables only grow, so paths share them.

use std::num::NonZeroU32;

use heapspec_classes::{MethodRef, Name};

use crate::value::Time;

pub type OriginId = Option<NonZeroU32>;
pub type SiteId = Option<NonZeroU32>;
pub type LineId = Option<NonZeroU32>;

/// The state that a value depends on: of several, the one written last.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub kind: OriginKind,
    pub field: Option<Name>,
    /// The class that declares the field.
    pub class: Option<Name>,
    /// Where it was written.
    pub site: SiteId,
    pub written: Time,
    pub read: Time,
    /// When its object was made; for an object from elsewhere, when it was written.
    pub born: Time,
    pub from_elsewhere: bool,
    /// It was written only because of something that the path guessed.
    pub is_conditional: bool,
    /// It was compared with a copy of itself, as a modification count is with the one that an iterator expects.
    pub is_version: bool,
    /// It is a test of a variable that holds several objects in turn, and says nothing of their other names.
    pub is_of_cursor: bool,
}

impl Origin {
    pub fn new(kind: OriginKind, site: SiteId, time: Time) -> Self {
        Self {
            kind,
            field: None,
            class: None,
            site,
            written: time,
            read: time,
            born: time,
            from_elsewhere: false,
            is_conditional: false,
            is_version: false,
            is_of_cursor: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OriginKind {
    /// A field as its constructor left it.
    Initial,
    /// A field that was written later.
    Changed,
    /// No state at all: a value that a guess chose.
    Guess,
    /// The class that an object was made with.
    Class,
    /// With the state that made the code choose it, as `poll` does for an empty queue.
    NullLiteral(OriginId),
    /// An unknown reference that the checked method compared with null.
    NullTest,
}

/// One run of a call or an assignment in code outside the JDK, or in the checked method.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The call that led to `method`.
    pub caller: SiteId,
    pub method: MethodRef,
    pub line: u32,
    pub callee: Option<MethodRef>,
    pub time: Time,
}

/// A source line on a path.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub previous: LineId,
    pub method: MethodRef,
    pub line: u32,
    pub depth: u32,
}

pub struct Table<T>(Vec<T>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Table<T> {
    pub fn add(&mut self, row: T) -> Option<NonZeroU32> {
        self.0.push(row);
        NonZeroU32::new(self.0.len() as u32)
    }

    pub fn get(&self, id: Option<NonZeroU32>) -> Option<T> {
        id.map(|id| self.0[id.get() as usize - 1])
    }

    /// The row `last` and those that `earlier` leads to, first to last.
    fn chain(&self, last: Option<NonZeroU32>, earlier: impl Fn(&T) -> Option<NonZeroU32>) -> Vec<T> {
        let mut rows: Vec<T> = std::iter::successors(self.get(last), |row| self.get(earlier(row))).collect();
        rows.reverse();
        rows
    }
}

#[derive(Default)]
pub struct History {
    pub origins: Table<Origin>,
    pub sites: Table<Site>,
    pub lines: Table<Line>,
    guess: OriginId,
}

impl History {
    pub fn guessed(&mut self) -> OriginId {
        if self.guess.is_none() {
            self.guess = self.origins.add(Origin::new(OriginKind::Guess, None, 0));
        }
        self.guess
    }

    pub fn is_guess(&self, origin: OriginId) -> bool {
        origin.is_some() && origin == self.guess
    }

    pub fn as_version(&mut self, origin: OriginId) -> OriginId {
        self.origins.add(Origin { is_version: true, ..self.origins.get(origin)? })
    }

    pub fn chosen_by(&mut self, null: OriginId, guard: OriginId) -> OriginId {
        match self.origins.get(null) {
            Some(origin @ Origin { kind: OriginKind::NullLiteral(None), .. }) if guard.is_some() => {
                self.origins.add(Origin { kind: OriginKind::NullLiteral(guard), ..origin })
            }
            _ => null,
        }
    }

    fn state_behind(&self, origin: OriginId) -> OriginId {
        match self.origins.get(origin)?.kind {
            OriginKind::NullLiteral(state) => state,
            OriginKind::NullTest | OriginKind::Class | OriginKind::Guess => None,
            OriginKind::Initial | OriginKind::Changed => origin,
        }
    }

    /// The state that a value computed from two others depends on.
    pub fn combine(&mut self, left: OriginId, right: OriginId) -> OriginId {
        let (left, right) = (self.state_behind(left), self.state_behind(right));
        let (Some(a), Some(b)) = (self.origins.get(left), self.origins.get(right)) else { return left.or(right) };
        let rank = |origin: &Origin| (origin.kind == OriginKind::Changed, origin.written);
        let (id, later) = if rank(&a) >= rank(&b) { (left, a) } else { (right, b) };
        let (born, read) = (a.born.min(b.born), a.read.max(b.read));
        if (born, read) == (later.born, later.read) { id } else { self.origins.add(Origin { born, read, ..later }) }
    }

    /// The calls that led to a site, from the checked method down, and the site itself.
    pub fn stack(&self, site: SiteId) -> Vec<Site> {
        self.sites.chain(site, |site| site.caller)
    }

    pub fn trace(&self, last: LineId) -> Vec<Line> {
        self.lines.chain(last, |line| line.previous)
    }
}
