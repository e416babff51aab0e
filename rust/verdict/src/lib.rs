//! The one result type that every analysis gives, and the concrete heaps of a counterexample.

mod counterexample;
mod heap;
mod kind;
mod outcome;

pub use counterexample::{AssumedCall, Counterexample, Exit, HashOrder, Reply, Steering, Step};
pub use heap::{Contents, Heap, Object, ObjectId, Value};
pub use kind::{FindingKind, Kind};
pub use outcome::{Approximation, Bounds, Location, Outcome, Related, Statement, Verdict};
