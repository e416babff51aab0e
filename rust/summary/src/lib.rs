//! Relational summaries: what each method does to the heap, as formulas over the state before the call.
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
