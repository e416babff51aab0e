//! The universe: every object that a run can name, and the heaps that a call may start from.
//!
//! It plays the part of the thesis's relation bounds (section 5.3). The *scope* (section 3.3) is how many objects there
//! are of each class, and here also which fields and classes are spelled out. A *pool* is the objects of one class in
//! the starting heap. A value is *free* if it may be anything of its type.

mod changes;
mod constants;
mod exposure;
mod free;
mod generics;
mod held;
mod kinds;
mod narrowing;
mod objects;
mod scope;
mod start;
mod supply;
mod symmetry;

use heapspec_classes::{FieldRef, Name, Program};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::symbolic::{Atom, ObjectId};
use crate::task::Task;

pub use constants::constants_of;
pub use free::Candidates;
pub use generics::Generic;
pub use objects::{LONGEST_KNOWN_RUN, Origin, STATICS, box_key};
pub use scope::Scope;
pub use start::build_start;
pub use supply::Supply;

pub struct Universe<'a> {
    program: &'a Program,
    task: Task<'a>,
    all: Vec<objects::Object>,
    /// Paths that exclude each other number their new objects of one class alike, which keeps merged values small.
    allocated: FxHashMap<(Name, bool), Vec<ObjectId>>,
    /// Literals, cached boxes and `Class` objects, by their class and what they stand for.
    interned: FxHashMap<(Name, Name), ObjectId>,
    pub pools: start::Pools,
    /// What this run has found that it needs. If it grows, the run must be made again.
    pub scope: Scope,
    first_scope: usize,
    /// The classes that the program's code and the properties test for, with whether any test is more than a cast.
    named: FxHashMap<Name, bool>,
    pub assumed_calls: usize,
}

impl<'a> Universe<'a> {
    pub fn new(task: Task<'a>, scope: Scope) -> Universe<'a> {
        let (all, allocated, interned, pools, assumed_calls) = Default::default();
        let (program, first_scope) = (task.program, scope.size());
        let named = scope::named_in(task.contract);
        let mut universe =
            Universe { program, task, all, allocated, interned, pools, scope, first_scope, named, assumed_calls };
        universe.add(Name::object(), Origin::Constant);
        universe
    }

    pub fn has_outgrown_scope(&self) -> bool {
        self.scope.size() > self.first_scope
    }
}

/// The owner of a universe. A free reference may be a constant, and only code can make that, in this same universe.
pub trait Host<'a> {
    /// What a final static field holds once its class is initialised, if that is known.
    fn constant_in(&mut self, field: FieldRef) -> Option<Atom>;

    fn parts(&mut self) -> (&mut Universe<'a>, &mut Context);

    fn universe(&mut self) -> &mut Universe<'a> {
        self.parts().0
    }

    fn cx<'h>(&'h mut self) -> &'h mut Context
    where
        'a: 'h,
    {
        self.parts().1
    }
}
