//! Relational summaries: what each method does to the heap, as formulas over the state before the call.
//!
//! It follows Taghdiri, Seater and Jackson, "Lightweight Extraction of Syntactic Specifications" (FSE 2006), whose
//! sections the modules cite. A method is run on symbolic values, with each field as a relation. A value that is not known exactly is
//! *bounded* from above by a set of values, and a field that may have changed keeps a *frame*: the objects at which it
//! has not. *Widening* replaces a term that grows, in a loop or past a limit, with a closure or an unknown. A call that
//! is not read is *named*: the spec speaks of its result, and of the *contract* that it is assumed to keep. A *breach* is
//! code in sight that breaks such a contract.
//!
//! [`Summaries::compute`] summarises some methods and what they call, bottom-up and in parallel. [`Summary::spec`]
//! gives one as formulas, [`Summaries::check`] tests that against a real run, and [`alloy`] writes it for people and for the
//! Alloy Analyzer.

pub mod alloy;
mod assumption;
mod boundary;
mod cache;
mod check;
pub mod contents;
mod given;
mod limits;
mod models;
mod named;
mod overrides;
mod reason;
mod run;
mod spec;
mod summaries;
mod summary;
mod term;
mod translate;
mod view;

pub use assumption::Assumption;
pub use boundary::Reach;
pub use cache::Cache;
pub use check::{Check, Run};
pub use limits::Limits;
pub use reason::{Cause, Reason};
pub use spec::{Allocation, Bounds, Exit, NamedCall, Precision, Spec};
pub use summaries::Summaries;
pub use summary::{Ending, Summary};
