//! The one result type that every analysis gives, and the concrete heaps of a counterexample.

mod counterexample;
mod heap;
mod outcome;

pub use counterexample::{AssumedCall, Counterexample, Exit, Given, Step};
pub use heap::{Contents, Heap, Object, ObjectId, Value};
pub use outcome::{Bounds, Location, Outcome, Related, Statement, Verdict};
