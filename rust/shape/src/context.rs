//! What one run of the analysis shares: the program, the linked structures that it summarises, and its budget.

use crate::layout::Layout;
use heapspec_classes::{Name, Program};
use std::cell::Cell;

pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub layouts: &'a [Layout],
    /// Whether segments carry their number of nodes.
    pub counts: bool,
    /// Some arithmetic was more than adding a constant, so polyhedra may know more than zones.
    pub beyond_zones: Cell<bool>,
    budget: Cell<u64>,
    stopped: Cell<Option<Stop>>,
}

/// Why a run ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Budget,
    Unsupported(&'static str),
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, layouts: &'a [Layout], counts: bool, budget: u64) -> Self {
        Self {
            program,
            layouts,
            counts,
            beyond_zones: Cell::new(false),
            budget: Cell::new(budget),
            stopped: Cell::new(None),
        }
    }

    pub fn spend(&self, work: u64) {
        self.budget.set(self.budget.get().saturating_sub(work));
        if self.budget.get() == 0 && !self.is_stopped() {
            self.stopped.set(Some(Stop::Budget));
        }
    }

    pub fn budget_left(&self) -> u64 {
        self.budget.get()
    }

    pub fn give_up(&self, reason: &'static str) {
        if !self.is_stopped() {
            self.stopped.set(Some(Stop::Unsupported(reason)));
        }
    }

    /// Once this is true, operations may drop cases, so nothing may be concluded from the absence of one.
    pub fn is_stopped(&self) -> bool {
        self.stopped.get().is_some()
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stopped.get()
    }

    pub fn is_subtype(&self, sub: Name, sup: Name) -> bool {
        self.program.is_subtype(sub, sup) == Some(true)
    }

    pub fn is_jdk(&self, class: Name) -> bool {
        self.program.class(class).is_some_and(|class| class.is_jdk)
    }

    /// False only if no object is an instance of both.
    pub fn may_overlap(&self, a: Name, b: Name) -> bool {
        let is_interface =
            |name: Name| !name.is_array() && self.program.class(name).is_none_or(|c| c.access.is_interface());
        let is_final = |name: Name| !name.is_array() && self.program.class(name).is_some_and(|c| c.access.is_final());
        self.program.is_subtype(a, b) != Some(false)
            || self.program.is_subtype(b, a) != Some(false)
            || (a.is_array() && b.is_array())
            || (is_interface(a) && !is_final(b))
            || (is_interface(b) && !is_final(a))
    }

    /// The number of the layout that objects of this class follow.
    pub fn layout_of(&self, class: Name) -> Option<usize> {
        self.layouts.iter().position(|layout| self.is_subtype(class, layout.class))
    }
}
