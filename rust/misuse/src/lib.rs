//! Protocol and null findings, with no annotations and no list of known classes.
//!
//! Each method is run path by path, through the real bytecode of all that it calls. A search finds throws that an
//! object's state decides and dereferences of null; a second run, which guesses nothing, confirms them. This
//! follows no paper, and its terms are its own:
//!
//! - A *client* is code outside the JDK. *Unseen* code is not run, and may *havoc* all that it can reach.
//! - A value's *origin* is the field write, null literal or test for null that it depends on.
//! - A *fault* is an exception on one path. Its *blame* names the origin that decided it, and the *owner*: the
//!   innermost running method that was already running when the objects were made.
//! - A path is in *doubt* once it assumes something that the arguments do not control.
//! - A *suspicion* is a path to a blamed fault. It is *credible* if no doubt explains it away, and *defensive* if it
//!   needs arguments that the method may not be meant for.
//! - A *finding* is a suspicion that is *confirmed* (`violated`), or else credible (`possible`). Its *cause* is the
//!   step that made it fail; findings with one cause are reported as one.

mod callers;
mod cause;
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

pub use cause::{Cause, one_per_cause};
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
    /// [`one_per_cause`] merges those of all methods.
    pub fn check(&self, method: MethodRef) -> Vec<(Outcome, Option<Cause>)> {
        let code = self.facts.code(method).filter(|code| filter::may_have_finding(code));
        code.map_or_else(Vec::new, |code| callers::findings(&self.facts, &code))
    }
}
