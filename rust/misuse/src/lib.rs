//! Protocol and null findings, with no annotations and no list of known classes.
//!
//! Each method is run path by path, through the real bytecode of all that it calls. A search finds throws that an
//! object's state decides and dereferences of null; a second run, which guesses nothing, confirms them.

mod callers;
mod confirm;
mod explain;
mod facts;
mod filter;
mod heap;
mod history;
mod intent;
mod interpreter;
mod search;
mod suspicion;
mod terms;
mod value;
mod witness;

use facts::Facts;
use heapspec_classes::{MethodRef, Program};
use heapspec_verdict::Outcome;

/// Checks the methods of one program. Share it among threads: it remembers what they have in common.
pub struct Checker<'p> {
    facts: Facts<'p>,
}

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { facts: Facts::new(program) }
    }

    /// The method's findings, each named `protocol` or `null` and either `violated` or `possible`. All the work is done
    /// on the calling thread, so [`heapspec_classes::Trace::record`] sees all that they depend on.
    pub fn check(&self, method: MethodRef) -> Vec<Outcome> {
        let code = self.facts.code(method).filter(|code| filter::may_have_finding(code));
        code.map_or_else(Vec::new, |code| callers::findings(&self.facts, &code))
    }
}
